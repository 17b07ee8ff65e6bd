//! The order of one tree's children while it is untangled, and the choice of a better one at each
//! node.
//!
//! Two children are tried both ways round. More are sorted by the mean and by the median of their
//! lines' ends, and the best of those two orders and the present one is kept. The tree itself is
//! rewritten only once, at the end.

use std::sync::Arc;

use anyhow::Result;

use super::lines::{Average, Lines, WeightedCentre};
use crate::{
    analysis::{
        compare::induced::{CladeId, HeavyPath, InducedTree},
        reshape::derive_tree,
        scaffold::Scaffold,
    },
    store::{About, NodeId, Tree, cache::Key},
};

/// A tree with its children in an order that can change.
pub(super) struct TreeOrder {
    /// It has all the leaves, and its own order never changes.
    pub induced: InducedTree,
    /// For each clade, a number that orders it among its siblings.
    sibling_keys: Vec<u32>,
    /// For each leaf, by its rank in the original tree, its row in the present order.
    pub leaf_rows: Vec<u32>,
}

impl TreeOrder {
    pub fn new(tree: &Tree) -> Result<TreeOrder> {
        let mut order = TreeOrder {
            induced: InducedTree::new(tree, |_| true).map_err(|error| tree.explain(error))?,
            sibling_keys: Vec::new(),
            leaf_rows: Vec::new(),
        };
        order.reset();
        Ok(order)
    }

    /// Goes back to the original tree's order.
    pub fn reset(&mut self) {
        self.sibling_keys = self
            .induced
            .clades
            .iter()
            .map(|clade| clade.node.0)
            .collect();
        self.leaf_rows = (0..self.induced.leaf_ranks.len() as u32).collect();
    }

    /// Gives each node the best order that is found for its children, against the lines to these
    /// neighbours.
    pub fn improve(&mut self, neighbours: &mut [Lines]) {
        let mut chooser = OrderChooser {
            tree: &self.induced,
            neighbours,
            children: Vec::new(),
            candidate: Vec::new(),
        };
        for path in self.induced.heavy_paths() {
            if !path.is_single_leaf() {
                chooser.improve_path(path, &mut self.sibling_keys);
            }
        }
        self.update_leaf_rows();
    }

    fn update_leaf_rows(&mut self) {
        let tree = &self.induced;
        let mut first_rows = vec![0; tree.clades.len()];
        let mut children = Vec::new();
        for (id, clade) in tree.ids().zip(&tree.clades) {
            let mut row = first_rows[id.index()];
            // Every clade of a heavy path writes here, and the leaf does so last.
            let leaf = tree.leaf_ranks[clade.start as usize];
            self.leaf_rows[leaf.index()] = row;
            list_children(tree, id, &self.sibling_keys, &mut children);
            for &child in &children {
                first_rows[child.index()] = row;
                row += tree[child].size();
            }
        }
    }

    /// The original tree in the present order.
    pub fn apply(&self, tree: &Arc<Tree>) -> Result<Arc<Tree>> {
        if self.leaf_rows.is_sorted() {
            return Ok(tree.clone());
        }
        let rows_hash = xxhash_rust::xxh3::xxh3_128(bytemuck::cast_slice(&self.leaf_rows));
        let key = Key::new("untangled", (rows_hash, tree.derivation_hash()));
        derive_tree(tree, key, |writer| {
            let scaffold = self.sorted_scaffold(tree)?;
            writer.add(scaffold.to_draft().mapped_to_original_of(tree))?;
            Ok(About::default())
        })
    }

    fn sorted_scaffold<'a>(&self, tree: &'a Tree) -> Result<Scaffold<'a>> {
        let mut scaffold = Scaffold::new(tree).map_err(|error| tree.explain(error))?;
        let sibling_key = |node: &NodeId| {
            let clade = self.induced.clade_of_node[node.index()];
            self.sibling_keys.get(clade.index())
        };
        for node in tree.ids() {
            scaffold.children_mut(node).sort_by_key(sibling_key);
        }
        Ok(scaffold)
    }
}

/// Fills `children` with those of a clade, in their present order.
fn list_children(
    tree: &InducedTree,
    parent: CladeId,
    sibling_keys: &[u32],
    children: &mut Vec<CladeId>,
) {
    children.clear();
    children.extend(tree.children(parent));
    children.sort_unstable_by_key(|child| sibling_keys[child.index()]);
}

/// Chooses the order of one node's children after another, with buffers that serve them all.
struct OrderChooser<'a> {
    tree: &'a InducedTree,
    neighbours: &'a mut [Lines],
    /// The present node's children, in the best order so far.
    children: Vec<CladeId>,
    /// The same children, in an order that is being tried.
    candidate: Vec<CladeId>,
}

impl OrderChooser<'_> {
    /// Climbs a path, so that each node's heavy child has the lines of the last one's, and some
    /// more.
    fn improve_path(&mut self, path: HeavyPath, sibling_keys: &mut [u32]) {
        let path_start = self.tree[path.top].start as usize;
        let mut added_end = path_start;
        for id in path.upward().skip(1) {
            let heavy = id.heavy_child();
            let heavy_end = self.tree[heavy].end as usize;
            for lines in self.neighbours.iter_mut() {
                lines.add_to_heavy(added_end..heavy_end);
            }
            added_end = heavy_end;
            list_children(self.tree, id, sibling_keys, &mut self.children);
            if self.reorder_children(heavy) {
                for (key, child) in (0..).zip(&self.children) {
                    sibling_keys[child.index()] = key;
                }
            }
        }
        for lines in self.neighbours.iter_mut() {
            lines.clear_heavy(path_start..added_end);
        }
    }

    /// Puts `children` in an order with fewer crossings, and says whether it found one.
    fn reorder_children(&mut self, heavy: CladeId) -> bool {
        let present = crossings(self.neighbours, self.tree, &self.children, heavy);
        if present == 0 {
            return false;
        }
        let mut fewest = present;
        if self.children.len() == 2 {
            self.candidate.clear();
            self.candidate.extend(self.children.iter().rev());
            fewest = self.adopt_candidate_if_better(heavy, fewest);
        } else {
            for average in [Average::Mean, Average::Median] {
                self.propose_sorted(heavy, average);
                fewest = self.adopt_candidate_if_better(heavy, fewest);
            }
        }
        fewest < present
    }

    /// Takes the crossings that `children` has, and returns those that it has afterward.
    fn adopt_candidate_if_better(&mut self, heavy: CladeId, fewest: u64) -> u64 {
        let crossings = crossings(self.neighbours, self.tree, &self.candidate, heavy);
        if crossings < fewest {
            std::mem::swap(&mut self.children, &mut self.candidate);
        }
        crossings.min(fewest)
    }

    /// Makes the candidate the children in the order of their lines' average ends.
    fn propose_sorted(&mut self, heavy: CladeId, average: Average) {
        let mut centres = Vec::with_capacity(self.children.len());
        let mut centre = 0.0;
        for &child in &self.children {
            // A child with no lines stays behind the one before it.
            centre = self.centre(child, heavy, average).unwrap_or(centre);
            centres.push((centre, child));
        }
        centres.sort_by(|(one, _), (other, _)| one.total_cmp(other));
        self.candidate.clear();
        self.candidate
            .extend(centres.iter().map(|&(_, child)| child));
    }

    /// Where a child's lines end in all neighbours, as a share of their heights. None if it has no
    /// lines.
    fn centre(&self, child: CladeId, heavy: CladeId, average: Average) -> Option<f64> {
        let mut total = WeightedCentre::default();
        for lines in self.neighbours.iter() {
            let centre = if child == heavy {
                lines.heavy_centre(average)
            } else {
                lines.light_centre(self.tree[child].positions(), average)
            };
            total.sum += centre.sum;
            total.line_count += centre.line_count;
        }
        (total.line_count > 0.0).then(|| total.sum / total.line_count)
    }
}

fn crossings(
    neighbours: &mut [Lines],
    tree: &InducedTree,
    children: &[CladeId],
    heavy: CladeId,
) -> u64 {
    neighbours
        .iter_mut()
        .map(|lines| lines.crossings(tree, children, heavy))
        .sum()
}
