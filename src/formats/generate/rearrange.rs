//! Makes a variant of a synthetic tree, to compare with the tree that it came from.
//!
//! Clades that do not overlap are picked at random. Some are pruned and grafted on elsewhere, and
//! the others stay and have their leaves renamed.

use std::collections::HashMap;

use fastrand::Rng;

use crate::store::{Damaged, Draft, NodeId, Tree};

/// A random clade may overlap an earlier one, so this many are drawn for each that is wanted.
const DRAWS_PER_CLADE: u64 = 8;
/// After this many unsuitable places, a clade is grafted on above the root.
const GRAFT_ATTEMPTS: usize = 1000;
/// The length of the branch above the node that a graft adds.
const GRAFT_LENGTH: f64 = 0.01;
const RENAMED_SUFFIX: &str = "_nova";

/// How much a tree is changed. It is part of the example's key in the cache.
#[derive(Clone, Copy, Debug, Default, serde::Serialize)]
pub struct Moves {
    /// The number of clades that move.
    pub count: u32,
    /// The most leaves in a clade that is changed.
    pub largest: u32,
    /// This many more clades stay where they are, and their leaves get other names.
    pub renamed: u32,
}

/// What happens to a node of the original tree.
#[derive(Clone, Copy, PartialEq)]
enum Change {
    None,
    /// It is the sibling of a picked clade, and may not be picked, so that its parent keeps a
    /// child.
    Pinned,
    /// It is the top of a clade that moves.
    Moved,
    /// It is the top of a clade whose leaves are renamed.
    Renamed,
    /// It lies inside a clade that moves or is renamed.
    Inherited,
}

impl Change {
    fn is_unchanged(self) -> bool {
        matches!(self, Change::None | Change::Pinned)
    }
}

/// For a node of the original tree, the tops of the clades that are grafted onto its branch.
type Grafts = HashMap<NodeId, Vec<NodeId>>;

/// A copy of `tree` with the moves made. A small tree may have room for fewer than were asked for.
pub fn rearranged(tree: &Tree, moves: Moves, rng: &mut Rng) -> Result<Draft, Damaged> {
    let mut changes = vec![Change::None; tree.summary().nodes as usize];
    let picked = pick_clades(tree, moves, &mut changes, rng)?;
    let mut grafts = Grafts::new();
    for &top in picked.iter().take(moves.count as usize) {
        let place = random_unchanged_node(&changes, rng).unwrap_or(NodeId::ROOT);
        grafts.entry(place).or_default().push(top);
    }
    Ok(copy_with_changes(tree, &changes, grafts))
}

/// Marks the clades to change in `changes`, and returns their tops, with those that move first.
fn pick_clades(
    tree: &Tree,
    moves: Moves,
    changes: &mut [Change],
    rng: &mut Rng,
) -> Result<Vec<NodeId>, Damaged> {
    let wanted = moves.count + moves.renamed;
    let mut picked = Vec::new();
    // The loop does not stop when it has enough, since the grafts depend on the state of `rng`.
    for _ in 0..DRAWS_PER_CLADE * u64::from(wanted) {
        let top = random_clade(tree, moves.largest, rng);
        let clade = top.index()..tree.node(top)?.end as usize;
        let Some(parent) = tree.parent(top) else {
            continue;
        };
        let Some(sibling) = tree.children(parent).find(|&child| child != top) else {
            continue;
        };
        let can_pick = changes[sibling.index()].is_unchanged()
            && picked.len() < wanted as usize
            && changes[clade.clone()]
                .iter()
                .all(|&change| change == Change::None);
        if !can_pick {
            continue;
        }
        changes[clade].fill(Change::Inherited);
        changes[top.index()] = if picked.len() < moves.count as usize {
            Change::Moved
        } else {
            Change::Renamed
        };
        changes[sibling.index()] = Change::Pinned;
        picked.push(top);
    }
    Ok(picked)
}

/// The top of the largest clade around a random leaf that is within a random size. The size is
/// log-uniform up to `max_leaves`, so that there are changes at every scale.
fn random_clade(tree: &Tree, max_leaves: u32, rng: &mut Rng) -> NodeId {
    let leaves = tree.leaf_nodes();
    let leaf = leaves[rng.usize(..leaves.len())];
    let size = f64::from(max_leaves).powf(rng.f64());
    let fits = |&ancestor: &NodeId| {
        tree.node(ancestor)
            .is_ok_and(|node| f64::from(node.leaf_count()) <= size)
    };
    tree.ancestors(leaf).take_while(fits).last().unwrap_or(leaf)
}

fn random_unchanged_node(changes: &[Change], rng: &mut Rng) -> Option<NodeId> {
    std::iter::repeat_with(|| NodeId(rng.u32(..changes.len() as u32)))
        .take(GRAFT_ATTEMPTS)
        .find(|node| changes[node.index()].is_unchanged())
}

/// A node of the original tree that is not copied yet.
struct PendingCopy {
    original: NodeId,
    /// Its parent in the new tree.
    parent: NodeId,
    in_renamed_clade: bool,
}

fn copy_with_changes(tree: &Tree, changes: &[Change], mut grafts: Grafts) -> Draft {
    let mut draft = Draft::default();
    let mut stack = vec![PendingCopy {
        original: NodeId::ROOT,
        parent: NodeId::ROOT,
        in_renamed_clade: false,
    }];
    while let Some(pending) = stack.pop() {
        let original = pending.original;
        let node = draft.add(pending.parent);
        let child = |original, in_renamed_clade| PendingCopy {
            original,
            parent: node,
            in_renamed_clade,
        };
        if let Some(graft) = grafts.get_mut(&original).and_then(Vec::pop) {
            // The new node joins the graft to the original, which is then visited again.
            draft.set_length(node, Some(GRAFT_LENGTH));
            stack.push(child(graft, false));
            stack.push(child(original, false));
            continue;
        }
        let is_renamed = pending.in_renamed_clade || changes[original.index()] == Change::Renamed;
        draft.set_length(node, tree.length(original));
        let label = tree.raw_label(original);
        if is_renamed && tree.is_leaf(original) {
            draft.set_label(node, [label, RENAMED_SUFFIX].concat().as_bytes());
        } else {
            draft.set_label(node, label.as_bytes());
        }
        let first_child = stack.len();
        for original_child in tree.children(original) {
            if changes[original_child.index()] != Change::Moved {
                stack.push(child(original_child, is_renamed));
            }
        }
        stack[first_child..].reverse();
    }
    draft
}
