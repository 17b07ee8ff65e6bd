//! Reads all that is shown of a hovered or selected node, so that the presenting thread need not.

use std::sync::Arc;

use crate::{
    base::text::is_machine_id,
    scene::Picked,
    store::Tree,
    view::{PanelNode, Snapshot, View, comparing::correspondences, details::Details},
};

/// A node with all that there is to say of it. Using it touches no file.
pub struct InspectedNode {
    /// The tree of every panel, when the node was read.
    trees: Vec<Arc<Tree>>,
    pub details: Details,
    pub node: PanelNode,
    /// The nodes that correspond to it in the other panels.
    pub counterparts: Vec<PanelNode>,
    /// The column, if a cell of an alignment was pointed at.
    pub column: Option<u32>,
}

impl InspectedNode {
    /// Reads the trees' files, and so may wait for the disk. None if the node cannot be read.
    pub(super) fn read(snapshot: &Snapshot, picked: Picked) -> Option<InspectedNode> {
        let panel = snapshot.panels.get(picked.panel.index())?;
        let node = snapshot.node(picked.panel, picked.node).ok()?;

        let mut details = Details::of(panel, picked.node);
        if let Some(alignment) = &snapshot.alignment
            && let Some(column) = picked.column
            && let Some(cell_facts) = alignment.facts(node.geometry.first_leaf, column)
        {
            details.facts = cell_facts;
        }

        let mut counterparts = Vec::new();
        for correspondence in correspondences(snapshot, node) {
            details.facts.push(correspondence.fact);
            if let Some(counterpart) = correspondence.node {
                counterparts.push(counterpart);
            }
        }

        // A tooltip has room for few attributes, so those in use come first.
        details
            .attributes
            .sort_by_key(|attribute| !uses_field(&snapshot.view, &attribute.label));

        // A path of ids would only make the tooltip larger.
        details.path.retain(|name| !is_machine_id(name));
        if details.path == ["…"] {
            details.path.clear();
        }

        let trees = snapshot.panels.iter().map(|panel| panel.tree.clone());
        Some(InspectedNode {
            trees: trees.collect(),
            details,
            node,
            counterparts,
            column: picked.column,
        })
    }

    /// Whether the snapshot shows the trees that this was read from, each in the same panel.
    pub(super) fn belongs_to(&self, snapshot: &Snapshot) -> bool {
        let shown_trees = snapshot.panels.iter().map(|panel| Arc::as_ptr(&panel.tree));
        self.trees.iter().map(Arc::as_ptr).eq(shown_trees)
    }
}

/// Whether the view colours by this field, has a strip for it, or searches in it.
fn uses_field(view: &View, field: &str) -> bool {
    let searched = view.query().and_then(|query| query.column.as_ref());
    let mut used_fields = view.drawn_columns().chain(searched);
    used_fields.any(|used| used.eq_ignore_ascii_case(field))
}
