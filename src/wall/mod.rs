//! A display wall: one coordinator that owns the view, and nodes that draw its tiles.
//! `docs/wall.md` is the manual.
//!
//! Here a *node* is a process, not a node of a tree, and a *tile* is a rectangle of the wall that
//! one window shows. Coordinates are on the wall's pixel grid, whose origin is the top left corner
//! of the tiles' bounding box, unless a name says that they are a window's, a monitor's or a
//! desktop's.

pub mod coordinator;
pub mod file;
mod frame_axes;
mod message;
mod net;
pub mod node;
pub mod secret;
mod tunnel;

/// Identifies this build. A node of any other is refused, since it might draw other pixels.
const BUILD: &str = concat!(
    env!("CARGO_PKG_VERSION"),
    " (source ",
    env!("TREEWALL_SOURCE"),
    ")"
);
