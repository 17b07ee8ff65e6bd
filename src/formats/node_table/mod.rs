//! Trees as a table with a row for each node, in preorder, and a column for each attribute.
//!
//! The columns are the [`FIXED_TITLES`], then the parts of a taxon that any node has, then the
//! attributes, and last the comments that fit no column. A tree that is written so reads back with
//! all that it had, though a node's attributes may be regrouped.

mod read;
mod write;

pub use self::{read::import, write::write};

/// The titles of the first columns, by which the format is known.
const FIXED_TITLES: [&str; 6] = ["tree", "node", "parent", "name", "length", "support"];
/// The column of a node's comments that no other column takes.
const COMMENTS_TITLE: &str = "comments";
/// The column that has, in a root's row, the comments before the tree.
const TREE_COMMENTS_TITLE: &str = "tree_comments";
/// Stands in front of the title of an attribute that would be taken for one of the table's own
/// columns, or that itself starts with this mark.
const ATTRIBUTE_MARK: char = '&';

/// Whether a table with this header is a table of nodes.
pub fn is_header(header: &[String]) -> bool {
    header.iter().take(FIXED_TITLES.len()).eq(FIXED_TITLES)
}
