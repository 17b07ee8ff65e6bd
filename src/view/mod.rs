//! The state of the view, the commands that change it, and what it comes to for a set of open files.

pub mod accordion;
mod axes;
mod clade;
pub mod command;
pub mod details;
mod groups;
mod library;
pub mod marks;
mod navigate;
pub mod recovery;
mod resolve;
pub mod saved;
mod session;
mod snapshot;
mod state;
#[cfg(test)]
mod tests;

pub use accordion::Accordion;
pub use axes::{Axes, Motion};
pub use command::Command;
pub use library::TreeList;
pub use session::{Effect, Opening, Reply, Session};
pub use snapshot::{Coloring, Marks, Shown, Snapshot};
pub use state::{Display, SEARCH, Theme, View};
