//! The view: a small value which, with its files, determines every pixel.
//!
//! Undo keeps copies of it, and a saved view is this value as TOML. So the serde names in this
//! folder are a stored format, which `docs/views.md` describes. Nothing here reads a tree.

pub mod accordion;
mod camera;
mod clade;
mod comparing;
mod display;
mod group;
mod indices;
mod layout;
mod layout_settings;
mod panel;
mod sets;
mod tree_list;
mod view;

pub use accordion::Accordion;
pub use camera::Camera;
pub use clade::Clade;
pub use comparing::{ChangeKind, Comparing, Untangle};
pub use display::{Display, Theme};
pub use group::{Group, SEARCH};
pub use indices::{PanelIndex, PerPanel, TreeNumber};
pub use layout::{Abilities, Arrangement, Counterpart, Layout};
pub use layout_settings::{LayoutSettings, Settings, SettingsType, check_range};
pub use panel::{Grow, PanelState, Root};
pub use sets::{ConsensusOf, Sample};
pub use tree_list::TreeList;
pub use view::{File, View};
