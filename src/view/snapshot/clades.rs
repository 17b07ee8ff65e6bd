//! Between the clades that the view keeps, which are in terms of the file, and the nodes of a tree
//! as it is shown.
//!
//! Rerooting turns round every edge on the path from the old root to the new one. What was below
//! such an edge is then everything but a subtree, so a kept clade is one side of an edge, and not
//! simply a node.

use super::Panel;
use crate::{
    analysis::find,
    store::NodeId,
    view::state::{Clade, PanelIndex, PerPanel},
};

/// Where a kept clade is in a shown tree.
#[derive(Clone, Copy)]
pub struct CladeEdge {
    /// The node below the clade's edge.
    pub below: NodeId,
    /// The clade is all but that node's subtree.
    pub inverted: bool,
}

/// Some nodes of one tree, in no order and perhaps with repeats.
#[derive(Default)]
pub struct ChosenNodes {
    /// Nodes without their subtrees.
    pub singles: Vec<NodeId>,
    /// The tops of whole subtrees.
    pub tops: Vec<NodeId>,
}

impl ChosenNodes {
    pub fn append(&mut self, other: ChosenNodes) {
        self.singles.extend(other.singles);
        self.tops.extend(other.tops);
    }
}

impl Panel {
    /// The clade below a node of the shown tree.
    pub fn clade_of(&self, id: NodeId) -> Clade {
        let original = &*self.original;
        let origin = self.tree.origin(id).unwrap_or(NodeId::ROOT);
        // Above a node whose edge was turned lies what was its child toward the new root.
        let child_toward_root = self
            .rooting
            .filter(|rooting| id != NodeId::ROOT && rooting.reverses_edge_above(original, origin))
            .and_then(|rooting| {
                original
                    .children(origin)
                    .find(|&child| original.clade_contains(child, rooting.node))
            });
        let node = child_toward_root.unwrap_or(origin);
        Clade {
            tree: self.number,
            node,
            outside: child_toward_root.is_some(),
            name: find::describe(original, node),
        }
    }

    /// The edge of the shown tree that bounds a clade of this panel's.
    pub fn edge_of(&self, clade: &Clade) -> CladeEdge {
        let unturned = |below| CladeEdge {
            below,
            inverted: clade.outside,
        };
        if clade.node == NodeId::ROOT {
            return unturned(NodeId::ROOT);
        }
        let Some(image) = self.tree.image(clade.node) else {
            return unturned(NodeId::ROOT);
        };
        if !self
            .rooting
            .is_some_and(|rooting| rooting.reverses_edge_above(&self.original, clade.node))
        {
            return unturned(image);
        }
        let was_above = |&child: &NodeId| {
            self.tree
                .origin(child)
                .is_some_and(|origin| !self.original.clade_contains(clade.node, origin))
        };
        match self.tree.children(image).find(was_above) {
            Some(below) => CladeEdge {
                below,
                inverted: !clade.outside,
            },
            None => unturned(NodeId::ROOT),
        }
    }

    /// Adds the nodes of the shown tree that make up a clade of this panel's.
    pub fn gather(&self, clade: &Clade, nodes: &mut ChosenNodes) {
        let CladeEdge {
            mut below,
            inverted,
        } = self.edge_of(clade);
        if !inverted {
            nodes.tops.push(below);
            return;
        }
        for above in self.tree.ancestors(below) {
            nodes
                .tops
                .extend(self.tree.children(above).filter(|&child| child != below));
            nodes.singles.push(above);
            below = above;
        }
    }
}

impl Clade {
    /// The panel that the clade is in, and the clade there. If its own tree is hidden, it is found
    /// by name in `near`.
    pub fn home(&self, panels: &[Panel], near: PanelIndex) -> Option<(PanelIndex, Clade)> {
        if let Some(panel) = panels.panel_where(|panel| panel.number == self.tree) {
            return Some((panel, self.clone()));
        }
        let namesake = find::find(&panels[near].original, &self.name)?;
        let clade = Clade {
            tree: panels[near].number,
            node: namesake.node,
            ..self.clone()
        };
        Some((near, clade))
    }
}
