//! From what a command calls a node to the node, in each shown tree.
//!
//! `#` is the selection. `#12` is node 12 of the first tree shown, and `2#12` that of tree 2.
//! `2#Homo` is a name that is looked for in tree 2 alone. Anything else is looked for in every
//! tree.

use anyhow::{Context, Result, bail, ensure};

use super::{Editor, Effect};
use crate::{
    analysis::find::{find, first_unknown},
    base::text::{counted, plain, shortened, suggestion},
    store::{LeafRange, NodeId},
    view::{
        snapshot::{PanelNode, Snapshot},
        state::{PerPanel, TreeNumber},
    },
};

/// The most trees that are read for a name like one that was not found.
const MOST_READ_FOR_A_SUGGESTION: usize = 8;

impl Editor<'_> {
    /// The node that `name` stands for in each tree that has one. There is at least one.
    pub fn all_named(&mut self, name: &str) -> Result<Vec<PanelNode>> {
        let snapshot = self.snapshot;
        if name == "#" {
            return Ok(vec![snapshot.selection().context("nothing is selected")?]);
        }
        if let Some((tree, node)) = parse_numbered(name, snapshot) {
            return Ok(vec![numbered_node(snapshot, tree, node)?]);
        }

        let mut nodes = Vec::new();
        let mut most_namesakes = 1;
        for (index, panel) in snapshot.panels.indexed() {
            // A node's own name may look like one with a tree's number before it.
            let name_match = find(&panel.tree, name)
                .or_else(|| find(&panel.tree, name_in_tree(name, panel.number)?));
            if let Some(name_match) = name_match {
                nodes.push(snapshot.node(index, name_match.node)?);
                most_namesakes = most_namesakes.max(name_match.namesakes);
            }
        }
        if nodes.is_empty() {
            let trees = snapshot
                .panels
                .iter()
                .take(MOST_READ_FOR_A_SUGGESTION)
                .map(|panel| &panel.tree);
            let name = snapshot
                .panels
                .first()
                .map_or(name, |panel| first_unknown(&panel.tree, name));
            let names = trees.flat_map(|tree| tree.ids().map(|id| tree.name(id)));
            bail!(
                "no node is called \"{}\"{}",
                shortened(name, 60),
                suggestion(name, names)
            );
        }
        if most_namesakes > 1 {
            self.reply.warnings.push(format!(
                "{} are called \"{}\"; taking the one with most leaves",
                counted(most_namesakes, "node", "nodes"),
                shortened(name, 60)
            ));
        }
        Ok(nodes)
    }

    /// The node that `name` stands for in the first tree that has one.
    pub fn first_named(&mut self, name: &str) -> Result<PanelNode> {
        Ok(self.all_named(name)?[0])
    }

    /// The command `names`.
    pub(super) fn list_leaf_names(&mut self, name: &str) -> Result<()> {
        let node = self.first_named(name)?;
        let tree = &self.snapshot.panels[node.panel].tree;
        let mut lines = String::new();
        for &leaf in &tree.leaf_nodes()[node.geometry.leaves().indices()] {
            lines.push_str(&plain(tree.name(leaf)));
            lines.push('\n');
        }
        self.reply.effect = Some(Effect::Text(lines));
        Ok(())
    }
}

fn parse_numbered(name: &str, snapshot: &Snapshot) -> Option<(TreeNumber, NodeId)> {
    let (tree, node) = name.split_once('#')?;
    let tree = if tree.is_empty() {
        snapshot.panels.first()?.number
    } else {
        tree.parse().ok()?
    };
    Some((tree, NodeId(node.parse().ok()?)))
}

fn numbered_node(snapshot: &Snapshot, tree: TreeNumber, node: NodeId) -> Result<PanelNode> {
    let panel = snapshot.view.panel_of(tree)?;
    let count = snapshot.panels[panel].tree.summary().nodes;
    ensure!(
        node.0 < count,
        "tree {tree} has no node {}: its nodes are numbered 0 to {}",
        node.0,
        count - 1
    );
    snapshot.node(panel, node)
}

/// The rest of a name that starts with this tree's number and `#`.
pub(super) fn name_in_tree(name: &str, tree: TreeNumber) -> Option<&str> {
    let (number, rest) = name.split_once('#')?;
    (number.parse() == Ok(tree)).then_some(rest)
}
