//! Trees compared clade by clade, as in TreeJuxtaposer: a node differs unless another tree has a
//! node with the same leaves, and its counterpart there is the node with the most similar set of
//! them.

use anyhow::Result;

use super::{Correspondence, DIFFERENCE_COLOR, DIFFERENCES, Direction, UNSHARED, grades};
use crate::{
    analysis::compare::{Comparison, DirectedPair, PairSummary, TreePair, diagnose_few_matches},
    base::{
        Color, Progress,
        text::{Count, counted},
    },
    store::{LeafRank, NodeId},
    view::{
        snapshot::{Banner, ChosenNodes, Marks, PanelNode, Snapshot, details::title},
        state::{PanelIndex, PerPanel, TreeNumber, View},
    },
};

const UNSHARED_COLOR: Color = Color::hex(0xb8a2ee);
/// The most pairs that are described one by one.
const MOST_DESCRIBED: usize = 8;
/// Up to so many differing nodes are quicker to match one by one than all nodes are together.
const MOST_MATCHED_ALONE: usize = 8;

/// Up to so many leaves in all the trees, their best matches take about a second at worst, and are
/// found unasked.
const MOST_LEAVES_FOR_DETAIL: u64 = 500_000;

/// Whether the view waits for the best matches, so as to grade the differences and find the moves.
pub fn has_detail(view: &View, comparison: &Comparison) -> bool {
    let settings = &view.compare;
    let is_asked_for = settings.moves.is_some_and(|count| count > 0) || settings.support > 0.0;
    let trees = comparison.trees.iter();
    let leaves: u64 = trees
        .map(|keyed| u64::from(keyed.tree.summary().leaves))
        .sum();
    is_asked_for || (leaves <= MOST_LEAVES_FOR_DETAIL && comparison.trees.len() <= MOST_DESCRIBED)
}

/// The group of the differences whose scores lie in a range.
struct ScoreClass {
    name: &'static str,
    scores: std::ops::Range<f32>,
    color: Color,
}

const SCORE_CLASSES: [ScoreClass; 4] = [
    ScoreClass {
        name: "score below 0.5",
        scores: 0.0..0.5,
        color: Color::hex(0x8e0152),
    },
    ScoreClass {
        name: "0.5 to 0.75",
        scores: 0.5..0.75,
        color: Color::hex(0xd7191c),
    },
    ScoreClass {
        name: "0.75 to 0.9",
        scores: 0.75..0.9,
        color: Color::hex(0xf4813a),
    },
    ScoreClass {
        name: "0.9 to 1",
        scores: 0.9..1.0,
        color: Color::hex(0xe5c229),
    },
];

pub(super) fn is_score_group(group: &str) -> bool {
    SCORE_CLASSES.iter().any(|class| class.name == group)
}

/// The panels that a panel is compared with.
fn opponents(view: &View, panel: PanelIndex) -> impl Iterator<Item = PanelIndex> {
    let reference = view.reference();
    let is_compared =
        move |other| view.compare.all_pairs || panel == reference || other == reference;
    view.panels
        .panel_indices()
        .filter(move |&other| other != panel && is_compared(other))
}

struct Difference {
    node: NodeId,
    /// Of its worst match among the trees in which it differs. It is 0 where no scores were asked
    /// for.
    score: f32,
}

/// The groups of a panel's differences, and of its leaves that some other tree lacks. None is
/// hidden yet.
pub fn difference_groups(
    view: &View,
    comparison: &Comparison,
    panel: PanelIndex,
    progress: &Progress,
) -> Result<Vec<Marks>> {
    let tree = &comparison.trees[panel].tree;
    let directed_pairs: Vec<DirectedPair> = opponents(view, panel)
        .map(|other| comparison.directed_pair(panel.index(), other.index()))
        .collect::<Result<_>>()?;
    let differences = find_differences(view, &directed_pairs, tree.ids(), progress);
    let scored_within = |scores: &std::ops::Range<f32>| {
        let within = differences
            .iter()
            .filter(|difference| scores.contains(&difference.score));
        within.map(|difference| difference.node).collect()
    };

    let mut groups = vec![Marks::automatic(
        DIFFERENCES,
        DIFFERENCE_COLOR,
        tree,
        scored_within(&(0.0..1.0)),
    )?];
    if view.compare.scores {
        for class in &SCORE_CLASSES {
            groups.push(Marks::automatic(
                class.name,
                class.color,
                tree,
                scored_within(&class.scores),
            )?);
        }
    }
    let is_unshared = |rank: usize| {
        directed_pairs
            .iter()
            .any(|directed_pair| directed_pair.mates()[rank] == LeafRank::NONE)
    };
    let leaves = tree.leaf_nodes().iter().enumerate();
    let unshared = leaves
        .filter(|&(rank, _)| is_unshared(rank))
        .map(|(_, &leaf)| leaf);
    let mut unshared = Marks::automatic(UNSHARED, UNSHARED_COLOR, tree, unshared.collect())?;
    if has_detail(view, comparison) {
        for directed_pair in &directed_pairs {
            directed_pair.pair.find_best_matches(progress);
        }
        let differing = &groups[0].set.singles;
        groups[0].grades =
            grades::of_differences(tree, differing, &directed_pairs, view.compare.support)?;
        unshared.grades = grades::of_unshared(&unshared.set);
    }
    groups.push(unshared);
    Ok(groups)
}

fn find_differences(
    view: &View,
    directed_pairs: &[DirectedPair],
    nodes: impl Iterator<Item = NodeId>,
    progress: &Progress,
) -> Vec<Difference> {
    let settings = &view.compare;
    // Best matches cost far more than exact ones, so they are found only if something depends on a
    // score.
    let needs_scores = settings.scores || settings.threshold < 1.0;
    if needs_scores {
        for directed_pair in directed_pairs {
            directed_pair.pair.find_best_matches(progress);
        }
    }
    let score_in = |directed_pair: &DirectedPair, node| {
        if needs_scores {
            directed_pair
                .best_match(node, false)
                .map_or(0.0, |best| best.score)
        } else {
            0.0
        }
    };
    let difference_at = |node| {
        let differing = directed_pairs
            .iter()
            .filter(|directed_pair| directed_pair.differs(node, settings.unrooted));
        let score = differing
            .map(|directed_pair| score_in(directed_pair, node))
            .reduce(f32::min)?;
        (score < settings.threshold as f32).then_some(Difference { node, score })
    };
    nodes.filter_map(difference_at).collect()
}

/// The best matches of some nodes.
pub(super) fn cross_over(
    direction: Direction,
    nodes: &[NodeId],
    progress: &Progress,
) -> Result<ChosenNodes> {
    let directed_pair = direction
        .comparison
        .directed_pair(direction.from.index(), direction.to.index())?;
    let mut differing = nodes
        .iter()
        .filter(|&&node| directed_pair.differs(node, false));
    if differing.nth(MOST_MATCHED_ALONE).is_some() {
        directed_pair.pair.find_best_matches(progress);
    }
    let mut matches: Vec<NodeId> = nodes
        .iter()
        .filter_map(|&node| directed_pair.best_match(node, false))
        .map(|best| best.node)
        .collect();
    matches.sort_unstable();
    matches.dedup();

    let back = directed_pair.reversed();
    let tree = back.tree();
    let matched_leaves: Vec<NodeId> = matches
        .iter()
        .copied()
        .filter(|&node| tree.is_leaf(node))
        .collect();
    let matched_before = |id: u32| matched_leaves.partition_point(|leaf| leaf.0 < id);
    // A match whose shared leaves are all marked is a whole clade, with whatever else it holds.
    let is_whole = |&node: &NodeId| {
        let end = tree.node(node).map_or(node.0, |record| record.end);
        matched_before(end) - matched_before(node.0) == back.shared_leaves(node) as usize
    };
    let (tops, singles) = matches.into_iter().partition(is_whole);
    Ok(ChosenNodes { singles, tops })
}

/// The node of another tree that corresponds best to one.
#[derive(Clone, Copy)]
pub struct BestMatch {
    pub node: PanelNode,
    /// From 0 to 1, which means the same leaves.
    pub score: f32,
}

/// None while comparing is off, or if the other tree has none of the node's leaves.
pub fn best_match(snapshot: &Snapshot, node: PanelNode, other: PanelIndex) -> Option<BestMatch> {
    if !snapshot.view.compare.on || node.panel == other {
        return None;
    }
    let directed_pair = snapshot
        .comparison
        .as_ref()?
        .directed_pair(node.panel.index(), other.index())
        .ok()?;
    let best = directed_pair.best_match(node.id(), snapshot.view.compare.unrooted)?;
    Some(BestMatch {
        node: snapshot.node(other, best.node).ok()?,
        score: best.score,
    })
}

pub(super) fn correspondence(
    snapshot: &Snapshot,
    node: PanelNode,
    other: PanelIndex,
) -> Correspondence {
    let Some(best) = best_match(snapshot, node, other) else {
        return Correspondence::in_panel(snapshot, other, "none of its leaves".into(), None);
    };
    let name = title(&snapshot.panels[other].tree, best.node.id());
    let text = if best.score == 1.0 {
        format!("exact: {name}")
    } else {
        // Rounding must not make it read as 1.
        format!("score {:.3}: {name}", best.score.min(0.999))
    };
    Correspondence::in_panel(snapshot, other, text, Some(best.node))
}

/// The shared leaves and the distance of the trees, or their ranges over several pairs.
pub fn banner(view: &View, comparison: &Comparison) -> Result<Banner> {
    let mut banner = Banner::default();
    let mut shared_leaves = Vec::new();
    let mut distances = Vec::new();
    for first in view.panels.panel_indices() {
        for second in opponents(view, first).filter(|&second| second > first) {
            let pair = comparison.pair(first.index(), second.index())?;
            let summary = pair.summary();
            let numbers = [first, second].map(|panel| view.panels[panel].tree);
            let [a, b] = numbers;
            banner.pairs.push(pair.clone());
            shared_leaves.push(summary.shared_leaves);
            distances.extend(summary.distance(view.compare.unrooted));
            if summary.has_few_matches() && banner.warnings.len() < MOST_DESCRIBED {
                banner.warnings.push(few_shared_warning(pair, numbers));
            }
            banner.headline = leaves_in_words(summary, numbers);
            if banner.notes.len() < MOST_DESCRIBED {
                banner
                    .notes
                    .push(format!("Trees {a} and {b}: {}", banner.headline));
            }
        }
    }
    if banner.pairs.len() > 1 {
        let against = if view.compare.all_pairs {
            "All pairs".into()
        } else {
            format!("Against tree {}", view.panels[view.reference()].tree)
        };
        banner.headline = format!(
            "{against}: {} shared leaves",
            range_in_words(&shared_leaves)
        );
    }
    let rooting = if view.compare.unrooted {
        "unrooted"
    } else {
        "rooted"
    };
    banner.headline += &format!(
        ". Robinson-Foulds distance {}, {rooting}.",
        range_in_words(&distances)
    );
    Ok(banner)
}

fn range_in_words(values: &[u32]) -> String {
    let (Some(&least), Some(&most)) = (values.iter().min(), values.iter().max()) else {
        return "unknown".into();
    };
    if least < most {
        format!("{} to {}", Count(least.into()), Count(most.into()))
    } else {
        Count(least.into()).to_string()
    }
}

/// "40 shared leaves, 3 only in tree 1, 0 only in tree 2, 0 ambiguous".
pub fn leaves_in_words(summary: &PairSummary, [a, b]: [TreeNumber; 2]) -> String {
    let shared = counted(summary.shared_leaves, "shared leaf", "shared leaves");
    let only_a = Count(summary.only_a.into());
    let only_b = Count(summary.only_b.into());
    let ambiguous = Count((summary.ambiguous_a + summary.ambiguous_b).into());
    format!("{shared}, {only_a} only in tree {a}, {only_b} only in tree {b}, {ambiguous} ambiguous")
}

/// For two trees with few leaves in common, with a guess at why.
pub fn few_shared_warning(pair: &TreePair, [a, b]: [TreeNumber; 2]) -> String {
    let shared = match pair.summary().shared_leaves {
        0 => "no leaf".into(),
        count => format!("only {}", counted(count, "leaf", "leaves")),
    };
    format!(
        "Trees {a} and {b} share {shared}; a mapping table or a metadata column can match them. {}",
        diagnose_few_matches(pair)
    )
}
