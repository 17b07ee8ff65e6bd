//! What a comparison adds to a snapshot: marks for differences, marks that cross over, and a verdict in words.

use std::sync::Arc;

use anyhow::Result;
use serde::{Deserialize, Serialize};

use super::{
    LayoutData, Marks, Snapshot, View,
    command::CompareSetting,
    details::title,
    layouts::{graph, taxa},
    marks::NodeGeometry,
};
use crate::{
    analysis::compare::{Comparison, Facing, Pair, Summary, diagnose},
    base::{
        Color, Progress,
        text::{Count, counted},
    },
    store::{LeafRank, NodeId, Peaks},
};

pub const DIFFERENCES: &str = "differences";
pub const UNSHARED: &str = "unshared";
pub const SELECTION: &str = "selection";
pub const RED: Color = Color::hex(0xd7191c);
const VIOLET: Color = Color::hex(0xb8a2ee);
/// Each with the score that it ends at.
const SCORES: [(&str, f32, u32); 4] = [
    ("score below 0.5", 0.5, 0x8e0152),
    ("0.5 to 0.75", 0.75, 0xd7191c),
    ("0.75 to 0.9", 0.9, 0xf4813a),
    ("0.9 to 1", 1.0, 0xe5c229),
];
/// Pairs that are described one by one.
const DESCRIBED: usize = 8;
/// The most trees in which one node is looked for.
const LINKED: usize = 32;

/// Whether the comparison uses this name for a group of its own.
pub fn is_reserved(name: &str) -> bool {
    [DIFFERENCES, UNSHARED, SELECTION].contains(&name)
        || taxa::CHANGES.iter().any(|kind| kind.0 == name)
        || SCORES.iter().any(|class| class.0 == name)
}

pub fn change(view: &mut View, setting: CompareSetting) -> Result<()> {
    let compare = &mut view.compare;
    match setting {
        CompareSetting::On | CompareSetting::Off => compare.on = setting == CompareSetting::On,
        CompareSetting::Reference { tree } => {
            view.panel_of(tree)?;
            (view.compare.reference, view.compare.all_pairs) = (Some(tree), false);
        }
        CompareSetting::AllPairs => compare.all_pairs = true,
        CompareSetting::Threshold { score } => compare.threshold = score,
        CompareSetting::Differences(switch) => compare.differences = switch.on,
        CompareSetting::Unshared(switch) => compare.unshared = switch.on,
        CompareSetting::Scores(switch) => compare.scores = switch.on,
        CompareSetting::Unrooted(switch) => compare.unrooted = switch.on,
        CompareSetting::CountUnshared(switch) => compare.count_unshared = switch.on,
        CompareSetting::Link(switch) => compare.link = switch.on,
    }
    Ok(())
}

/// The panels that a panel's differences are from.
fn opponents(view: &View, panel: usize) -> impl Iterator<Item = usize> {
    let reference = view.reference();
    (0..view.panels.len()).filter(move |&other| {
        other != panel && (view.compare.all_pairs || panel == reference || other == reference)
    })
}

/// The differences of a panel, and its leaves that some other tree lacks. None is hidden yet.
pub fn differences(
    view: &View,
    comparison: &Comparison,
    panel: usize,
    progress: &Progress,
) -> Result<Vec<Marks>> {
    let (settings, tree) = (&view.compare, &comparison.trees[panel].tree);
    let facings = opponents(view, panel)
        .map(|other| comparison.facing(panel, other))
        .collect::<Result<Vec<Facing>>>()?;
    let scored = settings.scores || settings.threshold < 1.0;
    facings
        .iter()
        .filter(|_| scored)
        .for_each(|facing| facing.pair.find_best(progress));
    let score = |id: NodeId| {
        let differing = facings
            .iter()
            .filter(|facing| facing.differs(id, settings.unrooted));
        let least = differing
            .map(|facing| {
                if scored {
                    facing.best(id, false).map_or(0.0, |best| best.1)
                } else {
                    0.0
                }
            })
            .reduce(f32::min);
        Some((
            id,
            least.filter(|&least| least < settings.threshold as f32)?,
        ))
    };
    let differing: Vec<(NodeId, f32)> = tree.ids().filter_map(score).collect();
    let marks = |name: &str, color, nodes: Vec<NodeId>| Marks::automatic(name, color, tree, nodes);
    let between = |from: f32, to: f32| {
        differing
            .iter()
            .filter(|node| (from..to).contains(&node.1))
            .map(|node| node.0)
            .collect()
    };
    let mut all = vec![marks(DIFFERENCES, RED, between(0.0, 1.0))];
    for (at, &(name, end, color)) in SCORES.iter().enumerate().filter(|_| settings.scores) {
        all.push(marks(
            name,
            Color::hex(color),
            between(
                at.checked_sub(1).map_or(0.0, |before| SCORES[before].1),
                end,
            ),
        ));
    }
    let lacking = tree.leaf_nodes().iter().enumerate().filter(|&(rank, _)| {
        facings
            .iter()
            .any(|facing| facing.mates()[rank] == LeafRank::NONE)
    });
    all.push(marks(
        UNSHARED,
        VIOLET,
        lacking.map(|leaf| *leaf.1).collect(),
    ));
    all.into_iter().collect()
}

pub fn is_hidden(view: &View, marks: &Marks) -> bool {
    match &*marks.name {
        UNSHARED | taxa::ADDED | taxa::REMOVED => !view.compare.unshared,
        name => {
            !view.compare.differences
                || name == DIFFERENCES && view.compare.scores && view.layout.is_rectangular()
        }
    }
}

/// The best matches of some nodes: single nodes, and the tops of clades.
pub fn cross_over(facing: Facing, nodes: &[NodeId], progress: &Progress) -> [Vec<NodeId>; 2] {
    // A few nodes are quicker to match one by one than all are.
    if nodes
        .iter()
        .filter(|&&node| facing.differs(node, false))
        .nth(8)
        .is_some()
    {
        facing.pair.find_best(progress);
    }
    let mut matches: Vec<NodeId> = nodes
        .iter()
        .filter_map(|&node| facing.best(node, false))
        .map(|best| best.0)
        .collect();
    matches.sort_unstable();
    matches.dedup();
    let tree = facing.turned().tree();
    let leaves: Vec<NodeId> = matches
        .iter()
        .copied()
        .filter(|&node| tree.is_leaf(node))
        .collect();
    // A match whose shared leaves are all marked is a clade, with whatever else it holds.
    let is_whole = |&node: &NodeId| {
        let [first, end] = [node.0, tree.node(node).map_or(node.0, |found| found.end)]
            .map(|id| leaves.partition_point(|leaf| leaf.0 < id));
        end - first == facing.turned().shared_leaves(node) as usize
    };
    let (tops, singles) = matches.into_iter().partition(is_whole);
    [singles, tops]
}

/// The node of another panel that corresponds best to one, and its score.
pub fn counterpart(
    now: &Snapshot,
    from: usize,
    node: NodeId,
    to: usize,
) -> Option<(NodeGeometry, f32)> {
    let facing = now
        .comparison
        .as_ref()
        .filter(|_| now.view.compare.on && from != to)?
        .facing(from, to)
        .ok()?;
    let (other, score) = facing.best(node, now.view.compare.unrooted)?;
    Some((NodeGeometry::of(&now.panels[to].tree, other).ok()?, score))
}

/// A caption and a text, with the panel and the node that it is about.
pub type Fact = ((String, String), Option<(usize, NodeGeometry)>);

/// What a node is in the other trees.
pub fn counterparts(now: &Snapshot, from: usize, node: NodeId) -> Vec<Fact> {
    let others = (0..now.panels.len())
        .filter(|&to| to != from && now.banner.is_some())
        .take(LINKED);
    let fact = |to: usize, (text, spot): (String, Option<NodeGeometry>)| {
        (
            (format!("in tree {}", now.panels[to].number), text),
            spot.map(|spot| (to, spot)),
        )
    };
    let best = |to: usize| {
        let found = counterpart(now, from, node, to);
        // Only an exact match reads as 1.
        let score = |score: f32| {
            if score == 1.0 {
                "exact".into()
            } else {
                format!("score {:.3}", score.min(0.999))
            }
        };
        let text = found.map(|(spot, found)| {
            format!(
                "{}: {}",
                score(found),
                title(&now.panels[to].tree, spot.node)
            )
        });
        fact(
            to,
            (
                text.unwrap_or("none of its leaves".into()),
                found.map(|found| found.0),
            ),
        )
    };
    let taxa = |to: usize| {
        taxa::counterparts(now, from, node, to)
            .into_iter()
            .map(move |found| fact(to, found))
    };
    match &now.layout_data {
        LayoutData::Trees | LayoutData::Alignment(_) => others.map(best).collect(),
        LayoutData::Icicles(_) => others.flat_map(taxa).collect(),
        LayoutData::Graph(merged) => {
            let siblings = merged
                .graph
                .taxon(from, node)
                .and_then(|at| graph::siblings(&merged.graph, &now.panels, at));
            others
                .flat_map(taxa)
                .chain(siblings.map(|fact| (fact, None)))
                .collect()
        }
        LayoutData::Stack(stack) => {
            let tree = (
                "tree".into(),
                crate::base::text::shortened(&now.panels[from].title, 80),
            );
            [tree]
                .into_iter()
                .chain(stack.frequency(now, from, node))
                .map(|fact| (fact, None))
                .collect()
        }
    }
}

/// The selection in a sentence, with how it corresponds in the first other trees.
pub fn describe_selection(now: &Snapshot) -> Option<String> {
    let (panel, spot) = now.selection()?;
    let (shown, leaves) = (
        &now.panels[panel],
        counted(spot.leaf_count(), "leaf", "leaves"),
    );
    let others: String = counterparts(now, panel, spot.node)
        .into_iter()
        .take(2)
        .map(|((place, text), _)| format!("; {place}, {text}"))
        .collect();
    Some(format!(
        "{} in tree {}, {leaves}{others}",
        title(&shown.tree, spot.node),
        shown.number
    ))
}

/// How the trees compare, in plain text.
#[derive(Default, Serialize, Deserialize)]
pub struct Banner {
    #[serde(skip)]
    pub pairs: Vec<Arc<Pair>>,
    /// For the top of the picture.
    pub headline: String,
    pub notes: Vec<String>,
    /// One for each pair that has few leaves in common.
    pub warnings: Vec<String>,
}

impl Banner {
    pub fn new(view: &View, comparison: &Comparison) -> Result<Banner> {
        let (mut verdict, mut shared, mut distances) = (Banner::default(), Vec::new(), Vec::new());
        for (a, b) in (0..view.panels.len()).flat_map(|a| {
            opponents(view, a)
                .filter(move |&b| b > a)
                .map(move |b| (a, b))
        }) {
            let (pair, numbers) = (
                comparison.pair(a, b)?,
                [a, b].map(|panel| view.panels[panel].tree),
            );
            let summary = pair.summary();
            verdict.pairs.push(pair.clone());
            shared.push(summary.shared_leaves);
            distances.extend(summary.distance(view.compare.unrooted));
            if summary.few_match() && verdict.warnings.len() < DESCRIBED {
                verdict.warnings.push(few_match(pair, numbers));
            }
            if verdict.notes.len() < DESCRIBED {
                verdict.notes.push(format!(
                    "Trees {} and {}: {}",
                    numbers[0],
                    numbers[1],
                    leaves(summary, numbers)
                ));
            }
            verdict.headline = leaves(summary, numbers);
        }
        let range = |values: &[u32]| match (values.iter().min(), values.iter().max()) {
            (Some(&least), Some(&most)) if least < most => {
                format!("{} to {}", Count(least.into()), Count(most.into()))
            }
            (least, _) => least.map_or("unknown".into(), |&least| Count(least.into()).to_string()),
        };
        if shared.len() > 1 {
            let against = if view.compare.all_pairs {
                "All pairs".into()
            } else {
                format!("Against tree {}", view.panels[view.reference()].tree)
            };
            verdict.headline = format!("{against}: {} shared leaves", range(&shared));
        }
        verdict.headline += &format!(
            ". Robinson-Foulds distance {}, {}.",
            range(&distances),
            if view.compare.unrooted {
                "unrooted"
            } else {
                "rooted"
            }
        );
        Ok(verdict)
    }
}

/// "40 shared leaves, 3 only in tree 1, 0 only in tree 2".
pub fn leaves(summary: &Summary, [a, b]: [usize; 2]) -> String {
    let [only_a, only_b, ambiguous] = [
        summary.only_a,
        summary.only_b,
        summary.ambiguous_a + summary.ambiguous_b,
    ]
    .map(|count| Count(count.into()));
    let shared = counted(summary.shared_leaves, "shared leaf", "shared leaves");
    format!("{shared}, {only_a} only in tree {a}, {only_b} only in tree {b}, {ambiguous} ambiguous")
}

pub fn few_match(pair: &Pair, [a, b]: [usize; 2]) -> String {
    let share = match pair.summary().shared_leaves {
        0 => "no leaf".into(),
        count => format!("only {}", counted(count, "leaf", "leaves")),
    };
    format!(
        "Trees {a} and {b} share {share}; a mapping table or a metadata column can match them. {}",
        diagnose(pair)
    )
}

/// The lines between the same leaves of two trees, from one of them.
#[derive(Serialize, Deserialize)]
pub struct Links {
    /// For each leaf, its rank in the other tree, or [`NONE`].
    pub mates: Vec<LeafRank>,
    /// Their maxima are the lines that end lowest and highest. A leaf with no line has 0.
    pub extremes: [Peaks; 2],
}

impl Links {
    /// From this side, and from the other.
    pub fn both(facing: Facing) -> [Links; 2] {
        [facing, facing.turned()].map(Links::new)
    }

    fn new(facing: Facing) -> Links {
        let mates = facing.mates();
        Links {
            mates: mates.into(),
            extremes: [
                Peaks::new(mates.iter().map(|mate| mate.0.wrapping_add(1))),
                Peaks::new(mates.iter().map(|mate| !mate.0)),
            ],
        }
    }
}
