//! A synthetic tree with some clades moved, to compare with the tree that it came from.

use std::collections::HashMap;

use crate::store::{Damaged, Draft, NodeId, Tree};

#[derive(Clone, Copy, Debug, Default, serde::Serialize)]
pub struct Moves {
    pub count: u32,
    /// In leaves.
    pub largest: u32,
    /// This many more clades stay where they are, and get other names.
    pub renamed: u32,
}

#[derive(Clone, Copy, PartialEq)]
enum Fate {
    Stays,
    /// It stays, so that its parent keeps a child.
    Anchors,
    Moves,
    Renamed,
    /// It lies inside a clade that moves or is renamed.
    Follows,
}

pub fn draft(tree: &Tree, moves: Moves, rng: &mut fastrand::Rng) -> Result<Draft, Damaged> {
    let (leaves, mut fates, mut picked) = (
        tree.leaf_nodes(),
        vec![Fate::Stays; tree.summary().nodes as usize],
        Vec::new(),
    );
    for _ in 0..8 * u64::from(moves.count + moves.renamed) {
        let (leaf, size) = (
            leaves[rng.usize(..leaves.len())],
            f64::from(moves.largest).powf(rng.f64()),
        );
        let top = tree
            .ancestors(leaf)
            .take_while(|&id| {
                tree.node(id)
                    .is_ok_and(|node| f64::from(node.leaf_count()) <= size)
            })
            .last()
            .unwrap_or(leaf);
        let (clade, Some(parent)) = (top.index()..tree.node(top)?.end as usize, tree.parent(top))
        else {
            continue;
        };
        let sibling = tree
            .children(parent)
            .find(|&child| child != top)
            .filter(|child| matches!(fates[child.index()], Fate::Stays | Fate::Anchors));
        if let Some(sibling) = sibling.filter(|_| {
            picked.len() < (moves.count + moves.renamed) as usize
                && fates[clade.clone()].iter().all(|&fate| fate == Fate::Stays)
        }) {
            fates[clade].fill(Fate::Follows);
            (fates[top.index()], fates[sibling.index()]) = (
                if picked.len() < moves.count as usize {
                    Fate::Moves
                } else {
                    Fate::Renamed
                },
                Fate::Anchors,
            );
            picked.push(top);
        }
    }
    let mut grafts: HashMap<NodeId, Vec<NodeId>> = HashMap::new();
    for &top in picked.iter().take(moves.count as usize) {
        let mut places =
            std::iter::repeat_with(|| NodeId(rng.u32(..tree.summary().nodes))).take(1000);
        let place =
            places.find(|place| matches!(fates[place.index()], Fate::Stays | Fate::Anchors));
        grafts
            .entry(place.unwrap_or(NodeId::ROOT))
            .or_default()
            .push(top);
    }
    let (mut draft, mut stack) = (Draft::default(), vec![(NodeId::ROOT, NodeId::ROOT, false)]);
    while let Some((old, parent, renamed)) = stack.pop() {
        let (new, renamed) = (
            draft.add(parent),
            renamed || fates[old.index()] == Fate::Renamed,
        );
        if let Some(graft) = grafts.get_mut(&old).and_then(Vec::pop) {
            draft.set_length(new, Some(0.01));
            stack.extend([(graft, new, false), (old, new, false)]);
            continue;
        }
        draft.set_length(new, tree.length(old));
        draft.set_label(
            new,
            [
                tree.raw_label(old),
                if renamed && tree.is_leaf(old) {
                    "_nova"
                } else {
                    ""
                },
            ]
            .concat()
            .as_bytes(),
        );
        let first = stack.len();
        stack.extend(
            tree.children(old)
                .filter(|child| fates[child.index()] != Fate::Moves)
                .map(|child| (child, new, renamed)),
        );
        stack[first..].reverse();
    }
    Ok(draft)
}
