mod deadline;
mod layouts;
mod picture;
mod views;
