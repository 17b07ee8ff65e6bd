//! How much each tree of a set counts. MrBayes and PAUP* write one weighted tree for many samples,
//! or for one of several equally good trees.

use std::sync::Arc;

use anyhow::{Result, bail, ensure};

use crate::{
    analysis::compare::KeyedTree,
    base::text::{counted, shortened},
    store::BadWeight,
};

/// A weight for each tree.
pub(super) struct Weights {
    pub of_trees: Vec<f64>,
    pub total: f64,
    /// How many of the trees have theirs from their file. The others count as 1.
    pub given: usize,
}

impl Weights {
    pub fn equal(tree_count: usize) -> Weights {
        Weights {
            of_trees: vec![1.0; tree_count],
            total: tree_count as f64,
            given: 0,
        }
    }

    pub fn from_files(trees: &[Arc<KeyedTree>]) -> Result<Weights> {
        let mut weights = Weights::equal(trees.len());
        for (index, keyed) in trees.iter().enumerate() {
            match keyed.tree.weight() {
                Ok(None) => {}
                Ok(Some(weight)) => {
                    weights.of_trees[index] = weight;
                    weights.given += 1;
                }
                Err(BadWeight(text)) => bail!(
                    "tree {} of the set has the weight \"{}\", which is no number from 0 up; \
                     --ignore-weights counts each tree once",
                    index + 1,
                    shortened(text, 40)
                ),
            }
        }
        weights.total = weights.of_trees.iter().sum();
        ensure!(
            weights.total > 0.0 && weights.total.is_finite(),
            "the trees' weights add up to {}; --ignore-weights counts each tree once",
            weights.total
        );
        Ok(weights)
    }

    /// Weights from a file and the default of 1 need not be on one scale.
    pub fn warning(&self) -> Option<String> {
        let unweighted = self.of_trees.len() - self.given;
        if self.given == 0 || unweighted == 0 {
            return None;
        }
        Some(format!(
            "{} no weight beside others that have, and so the weight 1; --ignore-weights counts \
             each tree once",
            counted(unweighted, "tree has", "trees have")
        ))
    }
}
