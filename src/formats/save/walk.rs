//! The depth-first walk that all writers share.
//!
//! Nodes are stored in preorder, so the walk is a loop over a range of ids. A stack of the open
//! ancestors tells when each of them ends.

use anyhow::Result;

use super::TextOutput;
use crate::store::{Damaged, NodeId, Tree};

/// An event of the walk. The top of the clade has depth 0.
pub enum Step {
    /// The walk reaches a node, before any of its children.
    Enter {
        id: NodeId,
        depth: usize,
        /// This is also true of the top.
        is_first_child: bool,
        is_leaf: bool,
    },
    /// The walk is done with a node's children. A leaf has no such step.
    Leave { id: NodeId, depth: usize },
}

/// A node that has been entered and not yet left.
struct Ancestor {
    id: NodeId,
    /// The first id after its subtree.
    end: u32,
}

/// Calls `visit` for each step through the clade of `top`, with the text to append to.
#[inline]
pub fn walk(
    tree: &Tree,
    top: NodeId,
    out: &mut TextOutput,
    mut visit: impl FnMut(&mut String, Step),
) -> Result<()> {
    let subtree_end = |id| match tree.node(id) {
        Ok(node) => Ok(node.end),
        Err(damaged) => Err(tree.explain(damaged)),
    };
    let mut ancestors: Vec<Ancestor> = Vec::new();
    for id in (top.0..subtree_end(top)?).map(NodeId) {
        let end = subtree_end(id)?;
        let parent = ancestors.last();
        if parent.is_some_and(|parent| end > parent.end) {
            return Err(tree.explain(Damaged));
        }
        let is_leaf = end == id.0 + 1;
        let enter = Step::Enter {
            id,
            depth: ancestors.len(),
            is_first_child: parent.is_none_or(|parent| id.0 == parent.id.0 + 1),
            is_leaf,
        };
        visit(&mut out.text, enter);
        if is_leaf {
            while let Some(finished) = ancestors.pop_if(|ancestor| ancestor.end == end) {
                let leave = Step::Leave {
                    id: finished.id,
                    depth: ancestors.len(),
                };
                visit(&mut out.text, leave);
            }
        } else {
            ancestors.push(Ancestor { id, end });
        }
        out.end_node()?;
    }
    Ok(())
}
