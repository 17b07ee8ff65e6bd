//! Tests of the built program.
#![allow(clippy::unwrap_used)]

mod cli;
mod display;
mod released;
mod sandbox;
mod window;
