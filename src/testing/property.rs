//! Properties over generated inputs. The seed is fixed, and an input that fails is shrunk before it
//! is shown.

use proptest::{
    collection::vec,
    prelude::*,
    sample::select,
    test_runner::{Config, RngSeed, TestRunner},
};

use super::trees::join_subtrees;

/// Holds a property to so many generated inputs. It fails by panicking, as a test does.
#[track_caller]
pub fn for_all<S: Strategy>(cases: u32, inputs: S, property: impl Fn(S::Value)) {
    let config = Config {
        cases,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        max_shrink_iters: 2000,
        ..Config::default()
    };
    let outcome = TestRunner::new(config).run(&inputs, |input| {
        property(input);
        Ok(())
    });
    if let Err(failure) = outcome {
        panic!("{failure}");
    }
}

/// A share from 0 to 1, which is often one of its ends.
pub fn share() -> impl Strategy<Value = f64> {
    prop_oneof![1 => Just(0.0), 1 => Just(1.0), 2 => 0.0..1.0]
}

/// The index that lies at a share of a list of `count` items. With shares, an input can choose from
/// a list whose length is not known until the property runs.
pub fn index_at(share: f64, count: usize) -> usize {
    ((share * count as f64) as usize).min(count - 1)
}

/// Neighbouring subtrees become the children of a new node.
#[derive(Clone, Debug)]
struct Join {
    /// Where, as a share of the subtrees that there are.
    place: f64,
    children: usize,
    /// The length above the new node.
    length: f64,
    /// The length above the leaf that has this join's place in the list.
    leaf_length: f64,
}

impl Join {
    fn any() -> impl Strategy<Value = Join> {
        let children = select(&[2, 2, 2, 1, 3, 12][..]);
        let length = || prop_oneof![1 => Just(0.0), 1 => Just(0.001), 2 => 0.0..1.0];
        (0.0..1.0, children, [length(), length()]).prop_map(
            |(place, children, [length, leaf_length])| Join {
                place,
                children,
                length,
                leaf_length,
            },
        )
    }
}

/// The shape of a tree, for any leaves: with wide nodes, one-child nodes, and lengths that are
/// often zero.
///
/// It is a list of joins, and any such list is a tree. So a failure can be shrunk by dropping
/// joins.
#[derive(Clone, Debug)]
pub struct Topology {
    /// What they leave unjoined hangs from the root.
    joins: Vec<Join>,
    /// 19 joins in 20 take in the node that the one before made, which makes long paths.
    is_deep: bool,
}

impl Topology {
    /// With joins for up to about so many leaves.
    pub fn any(leaves: usize) -> impl Strategy<Value = Topology> {
        (vec(Join::any(), 0..=leaves), any::<bool>())
            .prop_map(|(joins, is_deep)| Topology { joins, is_deep })
    }

    /// The leaves are named `t` and their number, in this order.
    pub fn newick(&self, leaves: impl IntoIterator<Item = u32>) -> String {
        // One more length keeps the cycle from being empty.
        let leaf_lengths = self.joins.iter().map(|join| join.leaf_length).chain([1.0]);
        let mut subtrees: Vec<String> = leaves
            .into_iter()
            .zip(leaf_lengths.cycle())
            .map(|(leaf, length)| format!("t{leaf}:{length}"))
            .collect();
        // Where the latest join has put its node among the subtrees.
        let mut latest: usize = 0;
        for (number, join) in self.joins.iter().enumerate() {
            if subtrees.len() == 1 {
                break;
            }
            let children = join.children.min(subtrees.len());
            let takes_in_latest = self.is_deep && number % 20 > 0;
            let first = if takes_in_latest {
                latest.saturating_sub(index_at(join.place, children))
            } else {
                index_at(join.place, subtrees.len())
            };
            latest = join_subtrees(&mut subtrees, first, children, join.length);
        }
        format!("({});", subtrees.join(","))
    }
}
