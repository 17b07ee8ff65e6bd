mod deadline;
mod picture;
