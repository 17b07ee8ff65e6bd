//! Properties over generated inputs. The seed is fixed, and an input that fails is shrunk before it is shown.

use proptest::{
    collection::vec,
    prelude::*,
    sample::select,
    test_runner::{Config, RngSeed, TestRunner},
};

/// `property` fails by panicking, as a test does.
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

/// The item of a list of `count` that lies at a share of it.
pub fn index_at(share: f64, count: usize) -> usize {
    ((share * count as f64) as usize).min(count - 1)
}

/// Neighbouring subtrees become the children of a new node.
#[derive(Clone, Debug)]
struct Join {
    /// Where, as a share of the subtrees that there are.
    place: f64,
    children: usize,
    /// Above the new node, and above the leaf with this join's number.
    lengths: [f64; 2],
}

/// The shape of a tree, for any leaves: with wide nodes, one-child nodes, and lengths that are often zero.
#[derive(Clone, Debug)]
pub struct Topology {
    /// What they leave unjoined hangs from the root.
    joins: Vec<Join>,
    /// Most joins take in the last, which makes long paths.
    is_deep: bool,
}

impl Topology {
    /// With joins for up to about so many leaves.
    pub fn any(leaves: usize) -> impl Strategy<Value = Topology> {
        let length = || prop_oneof![1 => Just(0.0), 1 => Just(0.001), 2 => 0.0..1.0];
        let join = (
            0.0..1.0,
            select(&[2, 2, 2, 1, 3, 12][..]),
            [length(), length()],
        );
        let join = join.prop_map(|(place, children, lengths)| Join {
            place,
            children,
            lengths,
        });
        (vec(join, 0..=leaves), any::<bool>())
            .prop_map(|(joins, is_deep)| Topology { joins, is_deep })
    }

    /// The leaves are named `t` and their number, in this order.
    pub fn newick(&self, leaves: impl IntoIterator<Item = u32>) -> String {
        let leaf_lengths = self
            .joins
            .iter()
            .map(|join| join.lengths[1])
            .chain([1.0])
            .cycle();
        let mut subtrees: Vec<String> = leaves
            .into_iter()
            .zip(leaf_lengths)
            .map(|(leaf, length)| format!("t{leaf}:{length}"))
            .collect();
        let mut first = 0;
        for (number, join) in self.joins.iter().enumerate() {
            if subtrees.len() == 1 {
                break;
            }
            let children = join.children.min(subtrees.len());
            first = match self.is_deep && number % 20 > 0 {
                true => first - index_at(join.place, children).min(first),
                false => index_at(join.place, subtrees.len()),
            };
            first = first.min(subtrees.len() - children);
            let joined = format!(
                "({}):{}",
                subtrees[first..first + children].join(","),
                join.lengths[0]
            );
            subtrees.splice(first..first + children, [joined]);
        }
        format!("({});", subtrees.join(","))
    }
}
