//! A clade as the view keeps it: in terms of the tree in the file, so that it outlasts rerooting and reordering.

use serde::{Deserialize, Serialize};

use super::Panel;
use crate::{analysis::find, store::NodeId};

/// One side of the edge above a node of the original tree.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Clade {
    /// Counted from 1 across the files.
    pub tree: usize,
    pub node: NodeId,
    /// The side away from the node's own subtree, which is a clade only after rerooting.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub outside: bool,
    /// Finds the node again if the file has changed.
    pub name: String,
}

impl Clade {
    /// The clade below a node of the tree as it is shown.
    pub fn of(shown: &Panel, id: NodeId) -> Clade {
        let (original, origin) = (
            &*shown.original,
            shown.tree.origin(id).unwrap_or(NodeId::ROOT),
        );
        let rooting = shown
            .rooting
            .filter(|rooting| id != NodeId::ROOT && rooting.turns(original, origin));
        let toward_root = rooting.and_then(|at| {
            original
                .children(origin)
                .find(|&child| original.holds(child, at.node))
        });
        let node = toward_root.unwrap_or(origin);
        Clade {
            tree: shown.number,
            node,
            outside: toward_root.is_some(),
            name: find::describe(original, node),
        }
    }

    /// The panel that the clade is in, and the clade there. If its tree is hidden, it is found by name in `near`.
    pub fn home(&self, panels: &[Panel], near: usize) -> Option<(usize, Clade)> {
        let own = panels
            .iter()
            .position(|shown| shown.number == self.tree)
            .map(|panel| (panel, self.clone()));
        own.or_else(|| {
            let found = find::find(&panels[near].original, &self.name)?;
            Some((
                near,
                Clade {
                    tree: panels[near].number,
                    node: found.node,
                    ..self.clone()
                },
            ))
        })
    }

    /// The node of the shown tree below the same edge, and whether the clade is all but that node's subtree.
    pub fn edge(&self, shown: &Panel) -> (NodeId, bool) {
        let (tree, original) = (&*shown.tree, &*shown.original);
        let image = tree.image(self.node).filter(|_| self.node != NodeId::ROOT);
        let Some(image) = image else {
            return (NodeId::ROOT, self.outside);
        };
        if !shown
            .rooting
            .is_some_and(|rooting| rooting.turns(original, self.node))
        {
            return (image, self.outside);
        }
        let was_above = |&child: &NodeId| {
            tree.origin(child)
                .is_some_and(|origin| !original.holds(self.node, origin))
        };
        tree.children(image)
            .find(was_above)
            .map_or((NodeId::ROOT, self.outside), |child| (child, !self.outside))
    }

    /// Adds the nodes of the shown tree that make up the clade.
    pub fn gather(&self, shown: &Panel, singles: &mut Vec<NodeId>, tops: &mut Vec<NodeId>) {
        let (mut below, inverted) = self.edge(shown);
        if !inverted {
            return tops.push(below);
        }
        for above in shown.tree.ancestors(below) {
            tops.extend(shown.tree.children(above).filter(|&child| child != below));
            singles.push(above);
            below = above;
        }
    }
}
