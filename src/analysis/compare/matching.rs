//! Which leaf of one tree is which leaf of another.

use super::{Keyed, both, keys::namesakes, taxa::Pairing};
use crate::store::{NONE, NodeId};

pub struct Matching {
    /// For each leaf of each tree, the rank of the same leaf in the other, or [`NONE`].
    pub mates: [Vec<u32>; 2],
    pub shared: u32,
    /// Leaves that are left out because both trees have their name and at least one of them repeats it.
    pub ambiguous: [u32; 2],
    /// One of those, in the first tree.
    pub repeated: Option<NodeId>,
}

impl Matching {
    pub fn new(trees: [&Keyed; 2]) -> Matching {
        if trees[0].rule.by.uses_synonyms() {
            let mates = Pairing::new(trees).leaf_mates().clone();
            let shared = mates[0].iter().filter(|&&mate| mate != NONE).count() as u32;
            return Matching {
                mates,
                shared,
                ambiguous: [0; 2],
                repeated: None,
            };
        }
        let sorted = both(trees[0].tree.leaf_nodes().len(), |side| {
            trees[side].leaves()
        });
        let mates = trees.map(|keyed| vec![NONE; keyed.tree.leaf_nodes().len()]);
        let mut matching = Matching {
            mates,
            shared: 0,
            ambiguous: [0; 2],
            repeated: None,
        };
        for runs in namesakes(sorted) {
            if let [&[a], &[b]] = runs {
                (
                    matching.mates[0][a as u32 as usize],
                    matching.mates[1][b as u32 as usize],
                ) = (b as u32, a as u32);
                matching.shared += 1;
            } else {
                matching.ambiguous =
                    [0, 1].map(|side| matching.ambiguous[side] + runs[side].len() as u32);
                matching
                    .repeated
                    .get_or_insert(trees[0].tree.leaf_nodes()[runs[0][0] as u32 as usize]);
            }
        }
        matching
    }
}
