//! A tree cut down to some of its leaves, with no one-child node, and with each node's largest child first.
//!
//! Nodes are in preorder, so a clade is an interval of leaf positions, and a heavy path is a run of nodes that share
//! their first leaf.

use std::ops::Range;

use crate::store::{Damaged, NONE, NodeId, Tree};

#[derive(Clone, Copy, Default)]
pub struct Clade {
    pub lo: u32,
    pub hi: u32,
    /// The node after its subtree.
    pub end: u32,
    /// The deepest of the tree's nodes that come down to this one.
    pub node: u32,
}

impl Clade {
    pub fn size(self) -> u32 {
        self.hi - self.lo
    }

    pub fn leaves(self) -> Range<usize> {
        self.lo as usize..self.hi as usize
    }
}

pub struct Induced {
    /// Empty if no leaf is kept.
    pub clades: Vec<Clade>,
    /// The rank in the tree of the leaf at each position.
    pub ranks: Vec<u32>,
    /// For each node of the tree, the clade that it comes down to, or [`NONE`].
    pub of_node: Vec<u32>,
}

#[derive(Clone, Copy, Default)]
struct Tally {
    leaves: u32,
    /// The clades in the subtree.
    clades: u32,
    /// The child with most leaves; for a leaf, its rank.
    heavy: u32,
    is_leaf: bool,
}

impl Induced {
    /// Trusts nothing in the tree's file but that a parent comes before its children.
    pub fn new(tree: &Tree, kept: impl Fn(usize) -> bool) -> Result<Induced, Damaged> {
        let mut tallies = vec![Tally::default(); tree.summary().nodes as usize];
        for (rank, leaf) in tree
            .leaf_nodes()
            .iter()
            .enumerate()
            .filter(|leaf| kept(leaf.0))
        {
            let tally = tallies
                .get_mut(leaf.index())
                .filter(|tally| !tally.is_leaf)
                .ok_or(Damaged)?;
            *tally = Tally {
                leaves: 1,
                clades: 1,
                heavy: rank as u32,
                is_leaf: true,
            };
        }
        let parent = |node: usize| {
            tree.parent(NodeId(node as u32))
                .map(NodeId::index)
                .ok_or(Damaged)
        };
        for node in (1..tallies.len()).rev() {
            let (own, at) = (tallies[node], parent(node)?);
            let mut above = tallies[at];
            if own.leaves == 0 {
                continue;
            } else if above.is_leaf {
                return Err(Damaged);
            }
            let largest = if above.leaves == 0 {
                0
            } else {
                tallies[above.heavy as usize].leaves
            };
            // A node becomes a clade of its own with its second child.
            above.clades += own.clades + u32::from(largest > 0 && largest == above.leaves);
            (above.leaves, above.heavy) = (
                above.leaves + own.leaves,
                if own.leaves >= largest {
                    node as u32
                } else {
                    above.heavy
                },
            );
            tallies[at] = above;
        }
        let mut induced = Induced {
            clades: vec![Clade::default(); tallies[0].clades as usize],
            ranks: vec![0; tallies[0].leaves as usize],
            of_node: vec![NONE; tallies.len()],
        };
        // Until its last child is placed, a clade's `hi` and `end` say where the next light child goes.
        for (node, own) in tallies.iter().enumerate().filter(|node| node.1.leaves > 0) {
            let (id, lo) = if node == 0 {
                (0, 0)
            } else {
                induced.place(node, own, parent(node)?, &tallies)
            };
            let heavy = if own.is_leaf {
                Tally { clades: 0, ..*own }
            } else {
                tallies[own.heavy as usize]
            };
            induced.clades[id as usize] = Clade {
                lo,
                hi: lo + heavy.leaves,
                end: id + 1 + heavy.clades,
                node: node as u32,
            };
            induced.of_node[node] = id;
            if own.is_leaf {
                induced.ranks[lo as usize] = own.heavy;
            }
        }
        Ok(induced)
    }

    fn place(&mut self, node: usize, own: &Tally, parent: usize, tallies: &[Tally]) -> (u32, u32) {
        let id = self.of_node[parent];
        let above = &mut self.clades[id as usize];
        if tallies[parent].heavy as usize == node {
            return (
                id + u32::from(own.leaves < tallies[parent].leaves),
                above.lo,
            );
        }
        let place = (above.end, above.hi);
        (above.end, above.hi) = (above.end + own.clades, above.hi + own.leaves);
        place
    }

    /// The heavy child first.
    pub fn children(&self, id: usize) -> impl Iterator<Item = usize> + Clone {
        let inside = move |child: usize| (child < self.clades[id].end as usize).then_some(child);
        std::iter::successors(inside(id + 1), move |&child| {
            inside(self.clades[child].end as usize)
        })
    }

    /// Each from its top down to its leaf.
    pub fn paths(&self) -> impl Iterator<Item = Range<usize>> {
        self.clades
            .chunk_by(|a, b| a.lo == b.lo)
            .scan(0, |next, path| {
                Some(std::mem::replace(next, *next + path.len())..*next)
            })
    }

    /// A value for each clade, from those of the positions.
    pub fn fold<T: Copy + Default>(
        &self,
        leaf: impl Fn(usize) -> T,
        join: impl Fn(T, T) -> T,
    ) -> Vec<T> {
        let mut values = vec![T::default(); self.clades.len()];
        for (id, clade) in self.clades.iter().enumerate().rev() {
            values[id] = self
                .children(id)
                .map(|child| values[child])
                .reduce(&join)
                .unwrap_or_else(|| leaf(clade.lo as usize));
        }
        values
    }
}
