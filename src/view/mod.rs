//! The state of the view, the commands that change it, and what it comes to for a set of open
//! files.
//!
//! Data flows one way. A [`Command`] edits a copy of the [`View`], the view is resolved to a
//! [`Snapshot`], and the [`Session`] publishes that. The modules use each other in one direction
//! too: `docs/design.md` gives their order, and a test holds them to it.

mod coloring;
pub mod command;
pub mod edit;
mod library;
pub mod memo;
pub mod recovery;
pub mod resolve;
mod session;
pub mod snapshot;
pub mod state;
#[cfg(test)]
mod tests;
pub mod tracks;

pub use coloring::Coloring;
pub use command::Command;
pub use edit::{Effect, Opening, Reply, saved};
pub use resolve::USUAL_RIBBON_COUNT;
pub use session::Session;
pub use snapshot::{
    Axes, AxesAnimation, Growth, Marks, Panel, PanelNode, Snapshot, comparing, control, details,
    marks,
};
pub use state::{
    Accordion, Camera, ChangeKind, Display, Group, Layout, PanelIndex, PerPanel, SEARCH, Sample,
    Theme, TreeList, TreeNumber, View,
};
