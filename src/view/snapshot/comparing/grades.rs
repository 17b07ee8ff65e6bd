//! Sorting differences by how much they matter, so that slight ones can be drawn faintly.
//!
//! A difference weighs the number of leaves by which a clade and its best match differ. A swap of
//! two tips then weighs 1, and so does each clade that a single leaf has left; a swap of two phyla
//! weighs thousands. Grades go by the logarithm of that, against the tree's largest, so the largest
//! differences of any pair are strong.

use std::sync::Arc;

use anyhow::Result;

use crate::{
    analysis::compare::DirectedPair,
    store::{NodeId, Tree},
    view::snapshot::{Grade, Strength, marks::MarkSet},
};

/// The shares of the largest weight's logarithm from which a difference is moderate, and large.
const MODERATE_FROM: f32 = 0.38;
const LARGE_FROM: f32 = 0.65;
/// With no more marks than this, each can be strong without hiding another.
const MOST_UNGRADED: usize = 40;
/// So many nodes tell whether a tree's supports go up to 1 or to 100.
const SAMPLED_NODES: usize = 5000;

/// Tells whether an edge of one tree has enough support.
#[derive(Clone, Copy)]
pub struct SupportTest<'a> {
    tree: &'a Tree,
    /// On the tree's own scale. None if there is no threshold, or the tree has no supports.
    least: Option<f64>,
}

impl<'a> SupportTest<'a> {
    /// A `percent` of 0 is no threshold.
    pub fn new(tree: &'a Tree, percent: f64) -> Self {
        if percent == 0.0 {
            return SupportTest { tree, least: None };
        }
        let values = tree
            .ids()
            .take(SAMPLED_NODES)
            .filter_map(|node| support_value(tree, node));
        let scaled = |greatest: f64| {
            if greatest <= 1.0 {
                percent / 100.0
            } else {
                percent
            }
        };
        SupportTest {
            tree,
            least: values.reduce(f64::max).map(scaled),
        }
    }

    pub fn applies(self) -> bool {
        self.least.is_some()
    }

    fn passes(self, node: NodeId) -> bool {
        let value_and_least = support_value(self.tree, node).zip(self.least);
        value_and_least.is_some_and(|(value, least)| value >= least)
    }

    /// Whether there is a threshold to apply, and the edges above both nodes fall short of it.
    pub fn neither(tests: [SupportTest; 2], nodes: [NodeId; 2]) -> bool {
        let passes = tests[0].passes(nodes[0]) || tests[1].passes(nodes[1]);
        tests.iter().any(|test| test.applies()) && !passes
    }
}

/// Of several values, the last counts.
fn support_value(tree: &Tree, node: NodeId) -> Option<f64> {
    let last = tree.support(node)?.rsplit('/').next()?;
    last.trim_end_matches('%').parse().ok()
}

/// The grades of a tree's differing nodes, from the faintest. The pairs have their best matches.
pub(super) fn of_differences(
    tree: &Tree,
    nodes: &[NodeId],
    pairs: &[DirectedPair],
    support_percent: f64,
) -> Result<Vec<Grade>> {
    // None where no tree supports the difference.
    let mut weights: Vec<Option<f32>> = vec![None; nodes.len()];
    for pair in pairs {
        let trees = [tree, pair.reversed().tree()];
        let tests = trees.map(|tree| SupportTest::new(tree, support_percent));
        for (&node, weight) in nodes.iter().zip(&mut weights) {
            if let Some(best) = pair.best_match(node, false)
                && best.score < 1.0
                && !SupportTest::neither(tests, [node, best.node])
            {
                let both = pair.shared_leaves(node) + pair.reversed().shared_leaves(best.node);
                // This is the size of the symmetric difference, by the definition of the score.
                let misplaced = both as f32 * (1.0 - best.score) / (1.0 + best.score);
                *weight = Some(weight.unwrap_or(0.0).max(misplaced.ln_1p()));
            }
        }
    }
    let greatest = weights.iter().flatten().copied().fold(0.0, f32::max);
    let strength_of = |weight: Option<f32>| match weight {
        None => Strength::Unsupported,
        Some(_) if nodes.len() <= MOST_UNGRADED => Strength::Large,
        Some(weight) if weight >= LARGE_FROM * greatest => Strength::Large,
        Some(weight) if weight >= MODERATE_FROM * greatest => Strength::Moderate,
        Some(_) => Strength::Slight,
    };
    let mut grades = Vec::new();
    for strength in Strength::OF_DIFFERENCES {
        let weighed = nodes.iter().zip(&weights);
        let members = weighed.filter(|&(_, &weight)| strength_of(weight) == strength);
        let members: Vec<NodeId> = members.map(|(&node, _)| node).collect();
        if !members.is_empty() {
            let set =
                MarkSet::new(tree, members, Vec::new()).map_err(|damaged| tree.explain(damaged))?;
            grades.push(Grade {
                strength,
                set: Arc::new(set),
            });
        }
    }
    Ok(grades)
}

/// Many unshared leaves are all drawn thinly, since they are not what changed among the rest.
pub(super) fn of_unshared(set: &Arc<MarkSet>) -> Vec<Grade> {
    if set.singles.len() <= MOST_UNGRADED {
        return Vec::new();
    }
    vec![Grade {
        strength: Strength::Incidental,
        set: set.clone(),
    }]
}
