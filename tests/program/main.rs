//! Tests of the built program.
#![allow(clippy::unwrap_used)]

mod browser;
mod cli;
mod display;
mod formats;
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
