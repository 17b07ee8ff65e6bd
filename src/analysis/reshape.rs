//! Rerooted and reordered trees. Each is one more mapped file, with a map back to the original's nodes.

use std::sync::Arc;

use anyhow::Result;
use serde::{Deserialize, Serialize};

pub use super::scaffold::first_fork;
use super::{ranks::RankOrder, scaffold::Scaffold};
use crate::{
    base::{Phase, Progress, text::alphabetical},
    store::{
        About, LeafRank, Node, NodeId, Tree, Twt, TwtWriter,
        cache::{Cache, Key},
    },
};

/// A smaller tree is reshaped again in a few milliseconds, and is kept in memory only.
const WORTH_CACHING: u32 = 50_000;

/// A point on the edge above a node of the original tree.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Rooting {
    pub node: NodeId,
    /// How far up the edge, from 0 to 1.
    pub share: f64,
}

impl Rooting {
    /// Whether the edge above `node` of the original tree points the other way after rerooting.
    pub fn turns(&self, original: &Tree, node: NodeId) -> bool {
        node < self.node && original.holds(node, self.node)
    }

    /// Halfway between the two leaves that are farthest apart. Where there are no lengths, each edge counts 1.
    pub fn midpoint(tree: &Tree) -> Option<Rooting> {
        let length = |id| {
            if tree.summary().levels == 1 {
                1.0
            } else {
                tree.length(id).unwrap_or(0.0).max(0.0)
            }
        };
        let mut deepest: Vec<Option<(f64, NodeId)>> = vec![None; tree.summary().nodes as usize];
        let mut widest = (0.0, None);
        for id in tree.ids().rev() {
            let Some(parent) = tree.parent(id) else {
                continue;
            };
            let (height, leaf) = deepest[id.index()]
                .map_or((length(id), id), |(below, leaf)| (below + length(id), leaf));
            let (other, other_leaf) = deepest[parent.index()].unwrap_or((f64::NEG_INFINITY, leaf));
            if height + other > widest.0 {
                widest = (
                    height + other,
                    Some(if height > other { leaf } else { other_leaf }),
                );
            }
            if height > other {
                deepest[parent.index()] = Some((height, leaf));
            }
        }
        let (mut left, mut node) = (widest.0 / 2.0, widest.1?);
        while let Some(parent) = tree
            .parent(node)
            .filter(|&parent| left > length(node) && parent != NodeId::ROOT)
        {
            (left, node) = (left - length(node), parent);
        }
        Some(Rooting {
            node,
            share: if length(node) > 0.0 {
                (left / length(node)).min(1.0)
            } else {
                0.5
            },
        })
    }
}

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

/// A root and an order for a tree, from which another is derived.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize)]
pub struct Reshaping {
    pub root: Option<Rooting>,
    pub order: Order,
    /// Place nodes by level even if there are lengths.
    pub levels: bool,
    /// Whatever the order, a node's leaves come after its other children.
    pub leaves_last: bool,
}

impl Reshaping {
    pub fn key(self) -> Key {
        Key::new("reshaped", self)
    }

    pub fn apply(mut self, tree: &Arc<Tree>, progress: &Progress) -> Result<Arc<Tree>> {
        self.levels &= tree.summary().levels == 0;
        if self.order == Order::Selection {
            self.order = Order::File;
        }
        if self == Reshaping::default() {
            return Ok(tree.clone());
        }
        let derived = derive(tree, self.key(), |out| {
            progress.begin(Phase::Reshaping, 0);
            let mut draft = self.scaffold(tree)?.draft();
            draft.levels = self.levels;
            out.add(draft)?;
            progress.end();
            Ok(About::default())
        });
        tree.release();
        derived
    }

    pub(super) fn scaffold(self, tree: &Tree) -> Result<Scaffold<'_>> {
        let mut scaffold = Scaffold::new(tree, self.root).map_err(|e| tree.explain(e))?;
        match self.order {
            Order::File | Order::Selection => {}
            Order::Rank => {
                let order = RankOrder::new(&[tree]);
                scaffold.sort_by_key(|node| order.place(0, tree, node).wrapping_sub(1));
            }
            _ => self.sort_by_contents(tree, &mut scaffold),
        }
        if self.leaves_last {
            scaffold.sort_by_key(|node| tree.is_leaf(node));
        }
        Ok(scaffold)
    }

    fn sort_by_contents(self, tree: &Tree, scaffold: &mut Scaffold) {
        // For each node its count of leaves, or the node whose name it goes by.
        let mut keys = vec![0; scaffold.len()];
        for node in scaffold.bottom_up() {
            let key = |child: u32| keys[child as usize];
            let name = |child: u32| tree.name(NodeId(key(child)));
            scaffold.sort_children(node, |a, b| match self.order {
                Order::Name => alphabetical(name(a), name(b)),
                Order::LargeFirst => key(b).cmp(&key(a)),
                _ => key(a).cmp(&key(b)),
            });
            let children = scaffold.children(node);
            keys[node as usize] = match self.order {
                Order::Name => children
                    .first()
                    .filter(|_| tree.name(NodeId(node)).is_empty())
                    .map_or(node, |&c| key(c)),
                _ => children.iter().map(|&child| key(child)).sum::<u32>().max(1),
            };
        }
    }
}

/// The tree with the children that have the largest share of `marked` leaves first. `recipe` stands for those.
pub fn marked_first(
    tree: &Tree,
    marked: impl Fn(std::ops::Range<LeafRank>) -> u32,
    recipe: u128,
    leaves_last: bool,
) -> Result<Arc<Tree>> {
    derive(
        tree,
        Key::new("marked first", (recipe, leaves_last, tree.derivation())),
        |out| {
            let mut scaffold = Scaffold::new(tree, None).map_err(|e| tree.explain(e))?;
            let share = |node: &Node| {
                (u64::from(marked(node.leaves())) << 32) / u64::from(node.leaf_count())
            };
            scaffold.sort_by_key(|id| {
                (
                    leaves_last && tree.is_leaf(id),
                    std::cmp::Reverse(tree.node(id).map_or(0, share)),
                )
            });
            out.add(scaffold.draft().through(tree))?;
            Ok(About::default())
        },
    )
}

/// The one tree that `fill` writes, from the cache if `tree` and `recipe` have been seen together before.
pub(super) fn derive(
    tree: &Tree,
    recipe: Key,
    fill: impl FnMut(&mut TwtWriter) -> Result<About>,
) -> Result<Arc<Tree>> {
    let mut file = match tree.summary().nodes {
        ..WORTH_CACHING => Twt::in_memory(fill)?,
        _ => Cache::of_user().get(Key::new("derived", (tree.content_hash(), recipe)), fill)?,
    };
    Ok(file.trees.swap_remove(0))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{newick, parse};

    fn reshaped(text: &str, reshaping: impl FnOnce(&Tree) -> Reshaping) -> String {
        let tree = parse(text);
        newick(&reshaping(&tree).apply(&tree, &Progress::default()).unwrap())
    }

    fn rerooted(text: &str, node: u32) -> String {
        reshaped(text, |_| Reshaping {
            root: Some(Rooting {
                node: NodeId(node),
                share: 0.5,
            }),
            ..Default::default()
        })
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
        let midpoint = |tree: &Tree| Reshaping {
            root: Rooting::midpoint(tree),
            ..Default::default()
        };
        assert_eq!(
            reshaped("((a:8,b:1):1,c:1,d:3);", midpoint),
            "(a:6,(b:1,(c:1,d:3):1):2);"
        );
    }

    #[test]
    fn orders() {
        let ordered = |order| {
            reshaped("((z,(y,B)),c,(x,a)m);", |_| Reshaping {
                order,
                ..Default::default()
            })
        };
        assert_eq!(ordered(Order::Name), "(((B,y),z),c,(a,x)m);");
        assert_eq!(ordered(Order::SmallFirst), "(c,(x,a)m,(z,(y,B)));");
        assert_eq!(ordered(Order::LargeFirst), "(((y,B),z),(x,a)m,c);");
    }
}
