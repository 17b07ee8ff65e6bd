//! The mapped `.twt` file: build, open, verify and cache. `docs/twt.md` gives its layout.

pub mod cache;
pub mod cells;
mod container;
mod draft;
mod index;
mod label;
mod leaf_rank;
mod mapping;
pub mod note;
pub mod parts;
mod reach;
mod records;
mod taxon;
mod tree;
mod twt;

pub use cells::{Alphabet, Cells};
pub use container::MAGIC;
pub use draft::{Draft, MAX_LABEL, MAX_NODES, Span};
pub use label::{Label, is_support};
pub use leaf_rank::{LeafRange, LeafRank};
pub use note::{attributes, support_in_note};
pub use reach::Peaks;
pub use records::{ChildEntry, NONE, Node, NodeId, Step, Summary, X_ONE};
pub use taxon::{Aliases, TAXON_KEYS};
pub use tree::{Damaged, Geometry, Tree};
pub use twt::{About, Twt, TwtWriter};
