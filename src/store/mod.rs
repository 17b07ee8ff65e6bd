//! The mapped `.twt` file: building, opening, verifying and caching it. `docs/twt.md` gives its
//! layout, which is a released format.
//!
//! A reader fills a [`Draft`]. A [`TwtWriter`] indexes that and writes it as columns, each a
//! section of the file. [`Twt::open`] maps the file, and each [`Tree`] reads its columns in place.

pub mod cache;
mod cell_kind;
pub mod cells;
mod columns;
mod container;
mod draft;
mod geometry;
mod index;
mod kind;
mod label;
mod leaf_rank;
mod mapping;
pub mod note;
pub mod parts;
mod preamble;
mod pyramid;
mod records;
pub mod support;
mod taxon;
mod tree;
mod twt;
mod writer;

pub use cell_kind::{AMINO_ACIDS_ONLY, CellKind};
pub use cells::{Alphabet, Cells};
pub use container::MAGIC;
pub use draft::{Draft, MAX_LABEL, MAX_NODES, TextSpan};
pub use geometry::Geometry;
pub use index::MAX_UNLISTED_CHILDREN;
pub use label::Label;
pub use leaf_rank::{LeafRange, LeafRank};
pub use note::attributes;
pub use preamble::{BadWeight, UNROOTED_COMMENT};
pub use pyramid::MaxPyramid;
pub use records::{ChildEntry, NONE, Node, NodeId, PathStep, Summary, X_ONE};
pub use taxon::{AliasKind, TaxonKey, rank_of_letter, rank_of_prefix};
pub use tree::{Damaged, Tree};
pub use twt::{About, Twt};
pub use writer::TwtWriter;
