//! Classifications compared node by node: marks for what changed, marks that cross over, and the changes in words.

use anyhow::Result;

use crate::{
    analysis::compare::{Changes, Comparison, change},
    base::{
        Color,
        text::{Count, shortened},
    },
    store::{NodeId, Tree},
    view::{Marks, Snapshot, View, comparing::Banner, details::title, marks::NodeGeometry},
};

pub const MOVED: &str = "moved";
pub const ADDED: &str = "added";
pub const REMOVED: &str = "removed";
/// The groups of changes, the highest priority first.
pub const CHANGES: [(&str, u8, u32); 5] = [
    (MOVED, change::MOVED, 0xd7191c),
    ("renamed", change::RENAMED, 0x8060d8),
    ("reranked", change::RERANKED, 0x00929e),
    (REMOVED, change::ALONE, 0x8c5a2b),
    (ADDED, change::ALONE, 0x3fa35b),
];
/// The most synonyms that are followed into one classification.
const FOLLOWED: usize = 12;

/// A classification's changes from the one before it, and what the next lacks. The first shows its changes to the next.
pub fn changes(comparison: &Comparison, panel: usize) -> Result<Vec<Marks>> {
    let (before, after) = (
        panel.checked_sub(1),
        Some(panel + 1).filter(|&next| next < comparison.trees.len()),
    );
    let marks = |(name, bit, color): (&str, u8, u32)| {
        let other = match name {
            ADDED => before,
            REMOVED => after,
            _ => before.or(after),
        };
        let changed = other
            .into_iter()
            .flat_map(|other| comparison.linked(panel, other).changed());
        let nodes = changed
            .filter(|node| node.1 & bit != 0)
            .map(|node| node.0)
            .collect();
        Marks::automatic(
            name,
            Color::hex(color),
            &comparison.trees[panel].tree,
            nodes,
        )
    };
    CHANGES.into_iter().map(marks).collect()
}

/// The taxa of panel `to` that the nodes of panel `from` are linked to: single nodes, and the tops of whole clades.
pub fn cross_over(
    comparison: &Comparison,
    [from, to]: [usize; 2],
    nodes: &[NodeId],
) -> [Vec<NodeId>; 2] {
    let (linked, tree) = (comparison.linked(from, to), &comparison.trees[to].tree);
    let mut found: Vec<NodeId> = nodes.iter().flat_map(|&node| linked.all(node)).collect();
    found.sort_unstable();
    found.dedup();
    let (mut singles, mut tops, mut at) = (Vec::new(), Vec::new(), 0);
    while let Some(&node) = found.get(at) {
        let size = tree.node(node).map_or(1, |own| own.end - node.0);
        let whole = found.get(at + size as usize - 1) == Some(&NodeId(node.0 + size - 1));
        if whole { &mut tops } else { &mut singles }.push(node);
        at += if whole { size as usize } else { 1 };
    }
    [singles, tops]
}

/// "3 added, 0 removed, 1 moved, 0 renamed, 0 reranked".
pub fn in_words(
    Changes {
        added,
        removed,
        moved,
        renamed,
        reranked,
    }: Changes,
) -> String {
    let [added, removed, moved, renamed, reranked] =
        [added, removed, moved, renamed, reranked].map(|n| Count(n.into()));
    format!(
        "{added} added, {removed} removed, {moved} moved, {renamed} renamed, {reranked} reranked"
    )
}

pub fn verdict(view: &View, comparison: &Comparison) -> Banner {
    let (mut verdict, mut all, by) = (
        Banner::default(),
        Changes::default(),
        view.compare.by.in_words(),
    );
    for (at, pair) in view.panels.windows(2).enumerate() {
        let own = comparison.linked(at, at + 1).pairing.changes();
        verdict.notes.push(format!(
            "Trees {} and {}, by {by}: {}",
            pair[0].tree,
            pair[1].tree,
            in_words(own)
        ));
        (all.added, all.removed, all.moved) = (
            all.added + own.added,
            all.removed + own.removed,
            all.moved + own.moved,
        );
        (all.renamed, all.reranked) = (all.renamed + own.renamed, all.reranked + own.reranked);
    }
    let steps = if view.panels.len() > 2 {
        ", from each to the next"
    } else {
        ""
    };
    Banner {
        headline: format!("Matched by {by}{steps}: {}.", in_words(all)),
        ..verdict
    }
}

/// What a taxon is in another classification, in words, with each node that it is there.
pub fn counterparts(
    now: &Snapshot,
    from: usize,
    node: NodeId,
    to: usize,
) -> Vec<(String, Option<NodeGeometry>)> {
    let Some(linked) = now
        .comparison
        .as_ref()
        .map(|comparison| comparison.linked(from, to))
    else {
        return Vec::new();
    };
    let (own, tree): (&Tree, &Tree) = (&now.panels[from].tree, &now.panels[to].tree);
    let describe = |other: NodeId| {
        let name = if tree.name(other) == own.name(node) {
            "the same".into()
        } else {
            title(tree, other)
        };
        let rank =
            Some(tree.rank(other)).filter(|rank| !rank.is_empty() && *rank != own.rank(node));
        let rank = rank.map_or(String::new(), |rank| {
            format!(", as {}", shortened(rank, 30))
        });
        let moved =
            linked.bits()[node.index()] & change::MOVED != 0 || linked.mate(node) != Some(other);
        let parent = tree
            .parent(other)
            .filter(|_| moved)
            .map(|parent| format!(", in {}", title(tree, parent)));
        (
            format!("{name}{rank}{}", parent.unwrap_or_default()),
            NodeGeometry::of(tree, other).ok(),
        )
    };
    let found: Vec<_> = linked.all(node).take(FOLLOWED).map(describe).collect();
    if found.is_empty() {
        vec![("absent".into(), None)]
    } else {
        found
    }
}
