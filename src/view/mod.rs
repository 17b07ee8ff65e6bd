//! The state of the view, the commands that change it, and what it comes to for a set of open files.

pub mod accordion;
mod axes;
mod clade;
pub mod command;
pub mod comparing;
pub mod control;
pub mod details;
mod edit;
mod follow;
mod groups;
pub mod layouts;
mod library;
pub mod marks;
mod memo;
mod navigate;
mod opening;
mod output;
pub mod recovery;
mod resolve;
pub mod saved;
mod session;
mod snapshot;
mod state;
#[cfg(test)]
mod tests;

pub use accordion::Accordion;
#[cfg(feature = "wall")]
pub use axes::Growth;
pub use axes::{Axes, Motion};
pub use command::Command;
pub use layouts::{Layout, LayoutData};
pub use library::TreeList;
pub use opening::Opening;
pub use session::{Effect, Reply, Session};
pub use snapshot::{Coloring, Marks, Panel, Snapshot};
pub use state::{Comparing, Display, Group, SEARCH, Theme, View};
