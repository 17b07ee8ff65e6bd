//! Tests of the built program, run as a user would run it.
//!
//! They are all in one binary. `sandbox`, `served`, `display` and `browser` hold no tests: they
//! start the program and what it talks to, and end those processes when a test is over.
#![allow(clippy::unwrap_used)]

mod browser;
mod cli;
mod display;
mod faults;
mod formats;
mod other_readers;
mod page;
mod pictures;
mod presenting;
mod released;
mod remote;
mod sandbox;
mod served;
mod structure;
#[cfg(feature = "wall")]
mod wall;
mod wayland;
mod window;
