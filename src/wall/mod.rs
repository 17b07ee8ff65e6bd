//! A display wall: one coordinator that owns the view, and nodes that draw its tiles. `docs/wall.md` is the manual.

pub mod coordinator;
pub mod file;
mod message;
mod net;
pub mod node;
pub mod secret;
mod tunnel;

use crate::base::spawn;

/// Nodes and coordinator must be the same, or they would not draw the same pixels.
const BUILD: &str = concat!(
    env!("CARGO_PKG_VERSION"),
    " (source ",
    env!("TREEWALL_SOURCE"),
    ")"
);
