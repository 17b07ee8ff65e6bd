//! Tests of whole scenes, from commands to pixels.

mod deadline;
mod layouts;
mod picture;
mod tanglegram;
mod views;
