//! One tree of a set, cut down to the common leaves: each leaf's nearest relatives, and the number
//! of edges between any two leaves.
//!
//! The nearest leaves of all nodes are found in two passes, one upward and one downward. A distance
//! is found by climbing heavy paths, in logarithmic time even in a ladder.

use super::{CommonLeaves, clades::TreeClades};
use crate::{analysis::compare::KeyedTree, store::NodeId};

/// How many relatives a leaf has, in a tree that has enough leaves.
pub(super) const RELATIVES: usize = 5;

/// A common leaf's number. They are numbered in the order of their keys' hashes, which is the same
/// in every tree, however it is rooted and ordered.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct CommonLeaf(pub u32);

/// A leaf as seen from some node. Of two, the nearer is the lesser.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Relative {
    pub edges: u32,
    pub leaf: CommonLeaf,
}

impl Relative {
    /// It fills the end of a list.
    const NONE: Relative = Relative {
        edges: u32::MAX,
        leaf: CommonLeaf(u32::MAX),
    };
}

/// The leaves nearest to a node, from the nearest on. A leaf's own list starts with itself.
#[derive(Clone, Copy)]
struct Nearest([Relative; RELATIVES + 1]);

impl Nearest {
    const EMPTY: Nearest = Nearest([Relative::NONE; RELATIVES + 1]);

    /// Takes in the leaves of a node that is one edge away. One that is listed already is nearer
    /// than it is by way of that node.
    fn add_neighbour(&mut self, neighbour: Nearest) {
        for relative in neighbour.0 {
            let candidate = Relative {
                edges: relative.edges.saturating_add(1),
                leaf: relative.leaf,
            };
            if candidate >= self.0[RELATIVES] {
                break;
            }
            if self.0.iter().all(|listed| listed.leaf != candidate.leaf) {
                let place = self.0.partition_point(|&listed| listed < candidate);
                self.0.copy_within(place..RELATIVES, place + 1);
                self.0[place] = candidate;
            }
        }
    }
}

/// A leaf or a fork of the cut tree. Vertices are numbered with each after its parent.
#[derive(Clone, Copy, Default)]
struct Vertex {
    /// The top's is itself.
    parent: u32,
    depth: u32,
    /// The top of its heavy path, on which each vertex has most of its parent's leaves.
    path_top: u32,
}

/// The relatives and distances of the common leaves in one tree.
pub(super) struct Kinship {
    vertices: Vec<Vertex>,
    /// For each vertex.
    nearest: Vec<Nearest>,
    /// For each common leaf.
    leaf_vertices: Vec<u32>,
}

impl Kinship {
    /// A root with two children is a vertex, unless the tree is `unrooted`.
    pub fn new(keyed: &KeyedTree, common: &CommonLeaves, unrooted: bool) -> Kinship {
        let TreeClades { clades, top_down } = TreeClades::new(keyed, common, unrooted);
        let mut vertices = vec![Vertex::default()];
        let mut vertex_of_node = vec![0; clades.len()];
        for node in top_down {
            let clade = &clades[node.index()];
            let Some(parent_clade) = clades.get(clade.parent.index()) else {
                continue;
            };
            let parent = vertex_of_node[clade.parent.index()];
            if clade.size == 0 || clade.size == parent_clade.size {
                vertex_of_node[node.index()] = parent;
                continue;
            }
            let vertex = vertices.len() as u32;
            let above = vertices[parent as usize];
            let is_heavy = clade.size > parent_clade.size / 2;
            vertices.push(Vertex {
                parent,
                depth: above.depth + 1,
                path_top: if is_heavy { above.path_top } else { vertex },
            });
            vertex_of_node[node.index()] = vertex;
        }
        drop(clades);

        let vertex_of = |leaf: NodeId| vertex_of_node.get(leaf.index()).copied().unwrap_or(0);
        let leaf_vertices: Vec<u32> = common_leaf_nodes(keyed, common).map(vertex_of).collect();
        Kinship {
            nearest: nearest_leaves(&vertices, &leaf_vertices),
            vertices,
            leaf_vertices,
        }
    }

    /// The other leaves that are fewest edges away from a leaf.
    pub fn relatives(&self, leaf: CommonLeaf) -> impl Iterator<Item = Relative> {
        let Nearest(list) = self.nearest[self.vertex_of(leaf) as usize];
        let others = list.into_iter().skip(1);
        others.take_while(|&relative| relative != Relative::NONE)
    }

    pub fn edges_between(&self, one: CommonLeaf, other: CommonLeaf) -> u32 {
        let vertex = |number: u32| self.vertices[number as usize];
        let leaves = [one, other].map(|leaf| vertex(self.vertex_of(leaf)));
        let mut ends = leaves;
        while ends[0].path_top != ends[1].path_top {
            let tops = ends.map(|end| vertex(end.path_top));
            let lower = usize::from(tops[1].depth > tops[0].depth);
            ends[lower] = vertex(tops[lower].parent);
        }
        let ancestor_depth = ends[0].depth.min(ends[1].depth);
        leaves.iter().map(|leaf| leaf.depth - ancestor_depth).sum()
    }

    fn vertex_of(&self, leaf: CommonLeaf) -> u32 {
        self.leaf_vertices[leaf.0 as usize]
    }
}

/// A tree's node of each common leaf, in the order of their numbers.
pub(super) fn common_leaf_nodes(
    keyed: &KeyedTree,
    common: &CommonLeaves,
) -> impl Iterator<Item = NodeId> {
    let entries = keyed.leaf_entries().iter();
    entries
        .filter(|entry| common.rank_of(entry.hash()).is_some())
        .map(|entry| keyed.tree.leaf_nodes()[entry.leaf().index()])
}

/// For each vertex, the nearest leaves: first of those below it, and then of all.
fn nearest_leaves(vertices: &[Vertex], leaf_vertices: &[u32]) -> Vec<Nearest> {
    let mut nearest = vec![Nearest::EMPTY; vertices.len()];
    for (leaf, &vertex) in (0..).map(CommonLeaf).zip(leaf_vertices) {
        nearest[vertex as usize].0[0] = Relative { edges: 0, leaf };
    }
    for child in (1..vertices.len()).rev() {
        let below = nearest[child];
        nearest[vertices[child].parent as usize].add_neighbour(below);
    }
    for child in 1..vertices.len() {
        let above = nearest[vertices[child].parent as usize];
        nearest[child].add_neighbour(above);
    }
    nearest
}
