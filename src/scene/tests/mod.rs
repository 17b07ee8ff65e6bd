mod deadline;
mod layouts;
mod picture;
