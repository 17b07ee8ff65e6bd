//! Trees from text and from seeds, and back to text.

use std::sync::Arc;

use crate::{
    base::Progress,
    formats::{
        self,
        generate::{self, Recipe, Shape},
        save::{self, Format},
    },
    store::{Tree, Twt},
};

/// Reads the bytes as if they were a file called `test.nwk`.
pub fn try_parse(text: &[u8]) -> anyhow::Result<Twt> {
    formats::from_bytes(text, "test.nwk", &Default::default())
}

/// The first tree of the text.
pub fn parse(text: &str) -> Arc<Tree> {
    try_parse(text.as_bytes()).unwrap().trees.remove(0)
}

/// The tree as Newick, without the line's end.
pub fn newick(tree: &Tree) -> String {
    let mut text = Vec::new();
    let whole_tree = [save::Clade::whole(tree)];
    save::write(&whole_tree, Format::Newick, &mut text, &Progress::default()).unwrap();
    String::from_utf8(text).unwrap().trim_end().into()
}

/// A tree from the generator, held in memory.
pub fn generated(shape: Shape, leaves: u32, seed: u64) -> Arc<Tree> {
    let recipe = Recipe {
        shape,
        leaves,
        seed,
    };
    let mut file =
        Twt::in_memory(|out| generate::write(recipe, out, &Progress::default())).unwrap();
    file.trees.remove(0)
}

/// The Newick of an awkward tree: it has wide nodes, one-child nodes, and lengths that are often
/// zero. Its leaves are named `t` and their number, in this order.
///
/// This is for a test that needs one fixed tree, and the tree of a seed depends on the order in
/// which numbers are drawn here. A property takes a [`Topology`](super::property::Topology)
/// instead, which shrinks.
pub fn ragged_newick(rng: &mut fastrand::Rng, leaves: impl IntoIterator<Item = u32>) -> String {
    const CHILD_COUNTS: [usize; 6] = [1, 2, 2, 2, 3, 12];
    let mut subtrees: Vec<String> = leaves
        .into_iter()
        .map(|leaf| format!("t{leaf}:{}", random_length(rng)))
        .collect();
    let is_deep = rng.bool();
    // Where the latest join has put its node among the subtrees.
    let mut latest = 0;
    while subtrees.len() > 1 {
        let children = CHILD_COUNTS[rng.usize(..CHILD_COUNTS.len())].min(subtrees.len());
        // In a deep tree, 19 joins in 20 take in the latest node, which makes long paths.
        let takes_in_latest = is_deep && rng.u8(..20) > 0;
        let first = if takes_in_latest {
            latest - rng.usize(..=latest.min(children - 1))
        } else {
            rng.usize(..subtrees.len())
        };
        latest = join_subtrees(&mut subtrees, first, children, random_length(rng));
    }
    format!("({});", subtrees[0])
}

fn random_length(rng: &mut fastrand::Rng) -> f64 {
    let choices = [0.0, 0.001, rng.f64(), rng.f64()];
    choices[rng.usize(..choices.len())]
}

/// Replaces neighbouring subtrees with a new node above them, and gives its index. They start at
/// `first`, or earlier if too few follow that.
pub(super) fn join_subtrees(
    subtrees: &mut Vec<String>,
    first: usize,
    children: usize,
    length: f64,
) -> usize {
    let first = first.min(subtrees.len() - children);
    let joined = first..first + children;
    let parent = format!("({}):{length}", subtrees[joined.clone()].join(","));
    subtrees.splice(joined, [parent]);
    first
}
