//! Classifications compared taxon by taxon, each with the next: what was added, removed, moved,
//! renamed or reranked.

use anyhow::Result;

use super::{Correspondence, Direction};
use crate::{
    analysis::compare::{ChangeCounts, Comparison, change},
    base::{
        Color,
        text::{Count, shortened},
    },
    store::NodeId,
    view::{
        snapshot::{Banner, ChosenNodes, Marks, PanelNode, Snapshot, details::title},
        state::{PanelIndex, View},
    },
};

pub const MOVED: &str = "moved";
pub const ADDED: &str = "added";
pub const REMOVED: &str = "removed";

/// The most synonyms that are followed into one classification.
const MOST_SYNONYMS: usize = 12;

/// The group of the taxa that changed in one way.
pub struct ChangeGroup {
    pub name: &'static str,
    /// One of the bits in [`change`].
    pub bit: u8,
    color: Color,
}

/// The highest priority first.
pub const CHANGE_GROUPS: [ChangeGroup; 5] = [
    ChangeGroup {
        name: MOVED,
        bit: change::MOVED,
        color: Color::hex(0xd7191c),
    },
    ChangeGroup {
        name: "renamed",
        bit: change::RENAMED,
        color: Color::hex(0x8060d8),
    },
    ChangeGroup {
        name: "reranked",
        bit: change::RERANKED,
        color: Color::hex(0x00929e),
    },
    ChangeGroup {
        name: REMOVED,
        bit: change::UNMATCHED,
        color: Color::hex(0x8c5a2b),
    },
    ChangeGroup {
        name: ADDED,
        bit: change::UNMATCHED,
        color: Color::hex(0x3fa35b),
    },
];

pub(super) fn is_change_group(name: &str) -> bool {
    CHANGE_GROUPS.iter().any(|group| group.name == name)
}

/// A classification's changes from the one before it, and what the next lacks. The first shows its
/// changes to the next.
pub fn change_groups(comparison: &Comparison, panel: PanelIndex) -> Result<Vec<Marks>> {
    let index = panel.index();
    let previous = index.checked_sub(1);
    let next = Some(index + 1).filter(|&next| next < comparison.trees.len());
    let mut groups = Vec::new();
    for group in &CHANGE_GROUPS {
        let compared_with = match group.name {
            ADDED => previous,
            REMOVED => next,
            _ => previous.or(next),
        };
        let mut nodes = Vec::new();
        if let Some(other) = compared_with {
            let changed_nodes = comparison.directed_pairing(index, other).changed_nodes();
            nodes.extend(
                changed_nodes
                    .filter(|changed| changed.bits & group.bit != 0)
                    .map(|changed| changed.node),
            );
        }
        groups.push(Marks::automatic(
            group.name,
            group.color,
            &comparison.trees[panel].tree,
            nodes,
        )?);
    }
    Ok(groups)
}

/// The taxa of the second classification that some of the first are linked to.
pub(super) fn cross_over(direction: Direction, nodes: &[NodeId]) -> ChosenNodes {
    let Direction {
        comparison,
        from,
        to,
    } = direction;
    let pairing = comparison.directed_pairing(from.index(), to.index());
    let tree = &comparison.trees[to].tree;
    let mut taxa: Vec<NodeId> = nodes
        .iter()
        .flat_map(|&node| pairing.counterparts(node))
        .collect();
    taxa.sort_unstable();
    taxa.dedup();

    let mut chosen = ChosenNodes::default();
    let mut rest = &taxa[..];
    while let Some(&taxon) = rest.first() {
        // In preorder a subtree is a run of numbers, so it is all there if its last node is in its
        // place.
        let size = tree.node(taxon).map_or(1, |record| record.end - taxon.0);
        if rest.get(size as usize - 1) == Some(&NodeId(taxon.0 + size - 1)) {
            chosen.tops.push(taxon);
            rest = &rest[size as usize..];
        } else {
            chosen.singles.push(taxon);
            rest = &rest[1..];
        }
    }
    chosen
}

/// "3 added, 0 removed, 1 moved, 0 renamed, 0 reranked".
pub fn changes_in_words(changes: ChangeCounts) -> String {
    format!(
        "{} added, {} removed, {} moved, {} renamed, {} reranked",
        Count(changes.added.into()),
        Count(changes.removed.into()),
        Count(changes.moved.into()),
        Count(changes.renamed.into()),
        Count(changes.reranked.into())
    )
}

/// The changes from each classification to the next, and their sum.
pub fn banner(view: &View, comparison: &Comparison) -> Banner {
    let matched_by = view.compare.by.in_words();
    let mut notes = Vec::new();
    let mut total = ChangeCounts::default();
    for (index, pair) in view.panels.windows(2).enumerate() {
        let changes = comparison
            .directed_pairing(index, index + 1)
            .pairing
            .change_counts();
        notes.push(format!(
            "Trees {} and {}, by {matched_by}: {}",
            pair[0].tree,
            pair[1].tree,
            changes_in_words(changes)
        ));
        total.added += changes.added;
        total.removed += changes.removed;
        total.moved += changes.moved;
        total.renamed += changes.renamed;
        total.reranked += changes.reranked;
    }
    let steps = if view.panels.len() > 2 {
        ", from each to the next"
    } else {
        ""
    };
    let headline = format!(
        "Matched by {matched_by}{steps}: {}.",
        changes_in_words(total)
    );
    Banner {
        headline,
        notes,
        ..Banner::default()
    }
}

/// Each thing that a taxon is in another classification, with its new name, rank or parent.
pub(super) fn correspondences(
    snapshot: &Snapshot,
    taxon: PanelNode,
    other: PanelIndex,
) -> Vec<Correspondence> {
    let Some(comparison) = &snapshot.comparison else {
        return Vec::new();
    };
    let pairing = comparison.directed_pairing(taxon.panel.index(), other.index());
    let id = taxon.id();
    let here = &*snapshot.panels[taxon.panel].tree;
    let there = &*snapshot.panels[other].tree;
    let describe = |mate: NodeId| {
        let mut text = if there.name(mate) == here.name(id) {
            "the same".into()
        } else {
            title(there, mate)
        };
        let rank = there.rank(mate);
        if !rank.is_empty() && rank != here.rank(id) {
            text += &format!(", as {}", shortened(rank, 30));
        }
        let is_elsewhere = pairing.change_bits()[id.index()] & change::MOVED != 0
            || pairing.mate(id) != Some(mate);
        if is_elsewhere && let Some(parent) = there.parent(mate) {
            text += &format!(", in {}", title(there, parent));
        }
        Correspondence::in_panel(snapshot, other, text, snapshot.node(other, mate).ok())
    };
    let mut all: Vec<_> = pairing
        .counterparts(id)
        .take(MOST_SYNONYMS)
        .map(describe)
        .collect();
    if all.is_empty() {
        all.push(Correspondence::in_panel(
            snapshot,
            other,
            "absent".into(),
            None,
        ));
    }
    all
}
