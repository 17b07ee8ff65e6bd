//! Rerooted and reordered trees.
//!
//! Each is written as one more mapped file, with a map back to the original's nodes. So drawing,
//! searching and comparing treat it as they do any tree, and a large one is kept in the cache.

use std::{
    cmp::{Ordering, Reverse},
    ops::Range,
    sync::Arc,
};

use anyhow::Result;
use serde::{Deserialize, Serialize};

pub use super::rooting::{Rooting, UnrootedSign, first_fork, unrooted_warning};
use super::{attachment::ChosenSubjects, ranks::RankOrder, scaffold::Scaffold};
use crate::{
    base::{Phase, Progress, text::alphabetical},
    store::{
        About, LeafRank, Node, NodeId, Tree, Twt, TwtWriter,
        cache::{Cache, Key},
    },
};

/// A tree with fewer nodes is reshaped again in a few milliseconds, and is kept in memory only.
const MIN_CACHED_NODES: u32 = 50_000;

// The order of each node's children. The variants' doc comments are help text, and their positions
// go into the keys of cached files.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, clap::ValueEnum)]
#[serde(rename_all = "kebab-case")]
pub enum Order {
    /// As in the file
    #[default]
    File,
    /// Alphabetically; a clade with no name goes by its first
    Name,
    /// Clades with fewer leaves first
    SmallFirst,
    /// Clades with more leaves first
    LargeFirst,
    /// Higher ranks first
    Rank,
    /// Those with the largest share of marked leaves first
    Selection,
}

/// A root and an order for a tree, from which another is derived. The default changes nothing.
///
/// Its fields, in this order, go into the key of the cached file.
#[derive(Clone, Debug, Default, PartialEq, Serialize)]
pub struct Reshaping {
    /// None keeps the root that the tree has.
    pub root: Option<Rooting>,
    /// What the user has said of the values that a new root may have to move.
    pub subjects: ChosenSubjects,
    pub order: Order,
    /// Whether nodes are placed by level even if there are lengths.
    pub levels: bool,
    /// Whether a node's leaves come after its other children, whatever the order.
    pub leaves_last: bool,
}

impl Reshaping {
    /// Stands for this reshaping, whichever tree it is applied to.
    pub fn key(&self) -> Key {
        Key::new("reshaped", self)
    }

    /// The reshaped tree, which is `tree` itself if there is nothing to change.
    pub fn apply(mut self, tree: &Arc<Tree>, progress: &Progress) -> Result<Arc<Tree>> {
        // Settings that make no difference here are dropped, so that they cause no new file.
        let is_placed_by_length = tree.summary().placed_by_level == 0;
        self.levels &= is_placed_by_length;
        if self.root.is_none() {
            self.subjects.clear();
        }
        if self.order == Order::Selection {
            // That order depends on the marks, and `marked_first` applies it afterwards.
            self.order = Order::File;
        }
        if self == Reshaping::default() {
            return Ok(tree.clone());
        }
        let reshaped = derive_tree(tree, self.key(), |writer| {
            self.write_reshaped(tree, writer, progress)
        });
        tree.release();
        reshaped
    }

    fn write_reshaped(
        &self,
        tree: &Tree,
        writer: &mut TwtWriter,
        progress: &Progress,
    ) -> Result<About> {
        progress.begin(Phase::Reshaping, 0);
        let mut draft = self.scaffold(tree)?.to_draft();
        draft.place_by_level = self.levels;
        writer.add(draft)?;
        progress.end();
        Ok(About::default())
    }

    /// The tree rerooted and reordered, but not yet written.
    fn scaffold<'a>(&'a self, tree: &'a Tree) -> Result<Scaffold<'a>> {
        let scaffold = match self.root {
            Some(rooting) => Scaffold::rerooted(tree, rooting, &self.subjects),
            None => Scaffold::new(tree),
        };
        let mut scaffold = scaffold.map_err(|error| tree.explain(error))?;
        match self.order {
            Order::File | Order::Selection => {}
            Order::Name => sort_by_name(&mut scaffold, tree),
            Order::SmallFirst => sort_by_leaf_count(&mut scaffold, |left, right| left.cmp(&right)),
            Order::LargeFirst => sort_by_leaf_count(&mut scaffold, |left, right| right.cmp(&left)),
            Order::Rank => sort_by_rank(&mut scaffold, tree),
        }
        if self.leaves_last {
            scaffold.sort_by_key(|node| tree.is_leaf(node));
        }
        Ok(scaffold)
    }
}

/// A clade with no name goes by the name of its first child, once its children have been sorted.
fn sort_by_name(scaffold: &mut Scaffold, tree: &Tree) {
    // For each node, the node whose name it goes by.
    let mut named_after = vec![NodeId::ROOT; scaffold.len()];
    for node in scaffold.bottom_up() {
        let name = |child: NodeId| tree.name(named_after[child.index()]);
        scaffold
            .children_mut(node)
            .sort_by(|&left, &right| alphabetical(name(left), name(right)));
        named_after[node.index()] = match scaffold.children(node).first() {
            Some(first_child) if tree.name(node).is_empty() => named_after[first_child.index()],
            _ => node,
        };
    }
}

/// The leaves are counted afresh, since rerooting changes the clades.
fn sort_by_leaf_count(scaffold: &mut Scaffold, compare: impl Fn(u32, u32) -> Ordering) {
    let mut leaf_counts = vec![0; scaffold.len()];
    for node in scaffold.bottom_up() {
        let leaf_count = |child: &NodeId| leaf_counts[child.index()];
        let children = scaffold.children_mut(node);
        children.sort_by(|left, right| compare(leaf_count(left), leaf_count(right)));
        let leaves_below: u32 = children.iter().map(leaf_count).sum();
        leaf_counts[node.index()] = leaves_below.max(1);
    }
}

fn sort_by_rank(scaffold: &mut Scaffold, tree: &Tree) {
    let ranks = RankOrder::new(&[tree]);
    // A node with no rank has place 0, which wraps around so that it comes last.
    scaffold.sort_by_key(|node| ranks.place(0, tree, node).wrapping_sub(1));
}

/// The tree with those children first that have the largest share of marked leaves.
///
/// `count_marked` counts the marked leaves in a range, and `marks_hash` stands for the marks in the
/// key of the cached file.
pub fn marked_first(
    tree: &Tree,
    count_marked: impl Fn(Range<LeafRank>) -> u32,
    marks_hash: u128,
    leaves_last: bool,
) -> Result<Arc<Tree>> {
    // The share is in 32.32 fixed point, so that it can be a sort key.
    let marked_share =
        |node: &Node| (u64::from(count_marked(node.leaves())) << 32) / u64::from(node.leaf_count());
    let sort_key = |id: NodeId| {
        let goes_last = leaves_last && tree.is_leaf(id);
        (goes_last, Reverse(tree.node(id).map_or(0, marked_share)))
    };
    let recipe = Key::new(
        "marked first",
        (marks_hash, leaves_last, tree.derivation_hash()),
    );
    derive_tree(tree, recipe, |writer| {
        let mut scaffold = Scaffold::new(tree).map_err(|error| tree.explain(error))?;
        scaffold.sort_by_key(sort_key);
        writer.add(scaffold.to_draft().mapped_to_original_of(tree))?;
        Ok(About::default())
    })
}

/// The one tree that `fill` writes. `recipe` stands for all that it depends on besides the content
/// of `tree`, and a large tree comes from the cache if the two have been seen together before.
pub(super) fn derive_tree(
    tree: &Tree,
    recipe: Key,
    fill: impl FnMut(&mut TwtWriter) -> Result<About>,
) -> Result<Arc<Tree>> {
    let mut file = if tree.summary().nodes < MIN_CACHED_NODES {
        Twt::in_memory(fill)?
    } else {
        let key = Key::new("derived", (tree.content_hash(), recipe));
        Cache::of_user().get_or_create(key, fill)?
    };
    Ok(file.trees.swap_remove(0))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{newick, parse};

    fn reshaped(tree: &Arc<Tree>, root: Option<Rooting>, order: Order) -> String {
        let reshaping = Reshaping {
            root,
            order,
            ..Reshaping::default()
        };
        newick(&reshaping.apply(tree, &Progress::default()).unwrap())
    }

    /// The tree rooted halfway along the edge above a node.
    fn rerooted(text: &str, node: u32) -> String {
        let rooting = Rooting {
            node: NodeId(node),
            share: 0.5,
        };
        reshaped(&parse(text), Some(rooting), Order::File)
    }

    #[test]
    fn support_stays_with_its_split() {
        assert_eq!(
            rerooted("((a:1,b:1)90:1,(c:1,d:1)70:1,e:1);", 2),
            "(a:0.5,(b:1,((c:1,d:1)70:1,e:1)90:1):0.5);"
        );
        assert_eq!(
            rerooted("(((a,b)[95],c)[80],d,e);", 2),
            "((a,b)[95],(c,(d,e)[80])[95]);"
        );
    }

    #[test]
    fn an_old_root_of_two_edges_goes() {
        assert_eq!(
            rerooted("((a:1,b:1)90:2,(c:1,d:1):3);", 2),
            "(a:0.5,(b:1,(c:1,d:1)90:5):0.5);"
        );
        assert_eq!(rerooted("(((a,b),c));", 3), "(a,(b,c));");
    }

    #[test]
    fn the_midpoint_halves_the_longest_path() {
        let tree = parse("((a:8,b:1):1,c:1,d:3);");
        assert_eq!(
            reshaped(&tree, Rooting::midpoint(&tree), Order::File),
            "(a:6,(b:1,(c:1,d:3):1):2);"
        );
    }

    #[test]
    fn children_are_sorted_by_name_or_by_size() {
        let tree = parse("((z,(y,B)),c,(x,a)m);");
        let sorted = |order| reshaped(&tree, None, order);
        assert_eq!(sorted(Order::Name), "(((B,y),z),c,(a,x)m);");
        assert_eq!(sorted(Order::SmallFirst), "(c,(x,a)m,(z,(y,B)));");
        assert_eq!(sorted(Order::LargeFirst), "(((y,B),z),(x,a)m,c);");
    }
}
