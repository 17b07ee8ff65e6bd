//! From a draft's parents and lengths to positions, and to the lists that the walk searches.
//!
//! There are two passes over the nodes, and no recursion, since a tree may be millions deep.
//!
//! 1. In preorder, each node gets what depends on its ancestors: its distance from the root, its
//!    level and its first leaf.
//! 2. In reverse preorder, each gets what depends on its descendants. A stack holds the parents of
//!    which some children have been seen.
//!
//! The first pass leaves its results in the nodes' own records, so it needs no arrays of its own.
//! The child lists and heavy paths are then written for the few nodes that need them.

use std::io;

use memmap2::MmapMut;

use super::{
    ChildEntry, Draft, LeafRank, NONE, Node, NodeId, PathStep, Summary, X_ONE, pyramid,
    records::ON_HEAVY_PATH,
};

/// A node with more children than this gets a child list.
pub const MAX_UNLISTED_CHILDREN: u32 = 8;
/// A heavy path with more nodes than this is stored as an array.
const MAX_UNLISTED_PATH_NODES: u32 = 32;
/// From so many nodes on, their records get a mapping of their own, which can have large pages.
const MIN_MAPPED_NODES: usize = 1 << 16;

/// The columns that are computed from a draft.
pub struct Index {
    pub summary: Summary,
    pub nodes: NodeBuffer,
    pub leaf_nodes: Vec<NodeId>,
    pub leaf_x_pyramid: Vec<u32>,
    pub child_lists: Vec<ChildEntry>,
    pub path_steps: Vec<PathStep>,
}

/// The memory that holds the nodes' records.
pub enum NodeBuffer {
    Heap(Vec<Node>),
    Mapped(MmapMut),
}

impl NodeBuffer {
    fn zeroed(node_count: usize) -> io::Result<NodeBuffer> {
        if node_count < MIN_MAPPED_NODES {
            return Ok(NodeBuffer::Heap(bytemuck::zeroed_vec(node_count)));
        }
        let memory = MmapMut::map_anon(node_count * size_of::<Node>())?;
        // With small pages, the page faults would cost more than both passes.
        #[cfg(target_os = "linux")]
        let _ = memory.advise(memmap2::Advice::HugePage);
        Ok(NodeBuffer::Mapped(memory))
    }

    pub fn as_mut_slice(&mut self) -> &mut [Node] {
        match self {
            NodeBuffer::Heap(nodes) => nodes,
            NodeBuffer::Mapped(memory) => bytemuck::cast_slice_mut(memory),
        }
    }
}

/// Indexes a draft that has at least one node. It fails only if there is no memory to map.
pub fn build(draft: &Draft) -> io::Result<Index> {
    let mut buffer = NodeBuffer::zeroed(draft.len())?;
    let nodes = buffer.as_mut_slice();
    let summary = measure_from_root(draft, nodes);

    let leaf_count = summary.leaves as usize;
    let mut leaf_nodes = vec![NodeId::ROOT; leaf_count];
    let mut leaf_x_pyramid = vec![0; pyramid::stored_length(leaf_count)];
    let to_list = place_from_leaves(draft, &summary, nodes, &mut leaf_nodes, &mut leaf_x_pyramid);
    pyramid::fill_upper_levels(&mut leaf_x_pyramid, leaf_count);

    // The child lists come first, because a path's step takes over the index of its node's list.
    let child_lists = list_children(nodes, &to_list.wide_nodes);
    let path_steps = list_heavy_paths(nodes, &to_list.long_path_heads);
    Ok(Index {
        summary,
        nodes: buffer,
        leaf_nodes,
        leaf_x_pyramid,
        child_lists,
        path_steps,
    })
}

/// How far a node is from the root. Between the passes, it is kept in two fields of the node's
/// record that only the second pass fills in. A zeroed record holds the root's.
#[derive(Clone, Copy)]
struct Depth {
    distance: f64,
    level: u32,
}

impl Depth {
    #[inline]
    fn load(node: &Node) -> Depth {
        Depth {
            distance: f64::from_bits(node.y),
            level: node.list_index,
        }
    }

    #[inline]
    fn store(self, node: &mut Node) {
        node.y = self.distance.to_bits();
        node.list_index = self.level;
    }

    /// The depth at the lower end of an edge. A negative or absent (NaN) length counts as 0, and
    /// the sum stays finite.
    #[inline]
    fn below_edge(self, length: f64) -> Depth {
        Depth {
            distance: (self.distance + length.max(0.0)).min(f64::MAX),
            level: self.level + 1,
        }
    }

    /// It is rounded up, so that a node exactly on the edge of a pixel column lies in that column.
    #[inline]
    fn x(self, summary: &Summary) -> u32 {
        let distance = if summary.is_placed_by_level() {
            f64::from(self.level)
        } else {
            self.distance
        };
        let exact = distance / summary.span * f64::from(X_ONE);
        let rounded_down = exact as u32;
        rounded_down + u32::from(f64::from(rounded_down) < exact)
    }
}

/// The first pass. It gives each node its first leaf and its [`Depth`], and sums up the tree.
fn measure_from_root(draft: &Draft, nodes: &mut [Node]) -> Summary {
    let mut summary = Summary {
        nodes: draft.len() as u32,
        ..Summary::default()
    };
    let mut leaves_before = 0;
    for index in 1..nodes.len() {
        let parent = draft.parents[index].index();
        let length = draft.lengths[index];
        let follows_a_leaf = parent != index - 1;
        leaves_before += u32::from(follows_a_leaf);
        if !length.is_nan() {
            summary.edges_with_length += 1;
            summary.negative_edges += u32::from(length < 0.0);
            summary.total_length += length;
        }
        let depth = Depth::load(&nodes[parent]).below_edge(length);
        depth.store(&mut nodes[index]);
        nodes[index].first_leaf = LeafRank(leaves_before);
        summary.span = summary.span.max(depth.distance);
        summary.depth = summary.depth.max(depth.level);
    }
    // The last node is a leaf too, and no node follows it.
    summary.leaves = leaves_before + 1;
    if draft.place_by_level || summary.span == 0.0 {
        summary.placed_by_level = 1;
        summary.span = f64::from(summary.depth.max(1));
    }
    summary
}

/// A finished subtree, as its parent weighs it against its siblings.
#[derive(Clone, Copy)]
struct Subtree {
    root: NodeId,
    node_count: u32,
    /// The nodes on the heavy path from its root down.
    path_nodes: u32,
}

/// What is known of a parent from its children so far. They are seen from the last to the first.
struct OpenParent {
    id: NodeId,
    last_child_y: u64,
    end_leaf: LeafRank,
    end: u32,
    max_x: u32,
    child_count: u32,
    /// The child with the most nodes, and of equal ones the last in preorder.
    heavy_child: Subtree,
}

impl OpenParent {
    #[inline]
    fn with_last_child(id: NodeId, child: &Node, subtree: Subtree) -> OpenParent {
        OpenParent {
            id,
            last_child_y: child.y,
            end_leaf: child.end_leaf,
            end: child.end,
            max_x: child.max_x,
            child_count: 1,
            heavy_child: subtree,
        }
    }

    /// Takes in an earlier child. Of that and the heavy child so far, it returns the lighter.
    #[inline]
    fn add_child(&mut self, child: &Node, subtree: Subtree) -> Subtree {
        self.child_count += 1;
        self.max_x = self.max_x.max(child.max_x);
        if subtree.node_count > self.heavy_child.node_count {
            std::mem::replace(&mut self.heavy_child, subtree)
        } else {
            subtree
        }
    }

    /// The parent's record, once all its children have been seen.
    #[inline]
    fn record(&self, first_leaf: LeafRank, x: u32, first_child_y: u64) -> Node {
        Node {
            y: first_child_y.midpoint(self.last_child_y),
            x,
            max_x: self.max_x,
            first_leaf,
            end_leaf: self.end_leaf,
            end: self.end,
            list_index: NONE,
        }
    }
}

#[inline]
fn leaf_record(id: NodeId, leaf: LeafRank, x: u32) -> Node {
    Node {
        y: Node::leaf_y(leaf),
        x,
        max_x: x,
        first_leaf: leaf,
        end_leaf: leaf + 1,
        end: id.0 + 1,
        list_index: NONE,
    }
}

/// The nodes that need a list, in the order in which the second pass found that out.
struct NodesToList {
    /// Those with more than [`MAX_UNLISTED_CHILDREN`].
    wide_nodes: Vec<NodeId>,
    /// The top node of each heavy path with more than [`MAX_UNLISTED_PATH_NODES`].
    long_path_heads: Vec<NodeId>,
}

/// The second pass. It completes each record but for its list index, and fills in each leaf's node
/// and x.
fn place_from_leaves(
    draft: &Draft,
    summary: &Summary,
    nodes: &mut [Node],
    leaf_nodes: &mut [NodeId],
    leaf_xs: &mut [u32],
) -> NodesToList {
    let mut open_parents: Vec<OpenParent> = Vec::new();
    let mut wide_nodes = Vec::new();
    let mut long_path_heads = Vec::new();
    // The y of the next node in preorder, which for an inner node is its first child.
    let mut next_node_y = 0;

    for (index, node) in nodes.iter_mut().enumerate().rev() {
        let id = NodeId(index as u32);
        let x = Depth::load(node).x(summary);
        let first_leaf = node.first_leaf;
        let mut path_nodes = 1;
        if let Some(inner) = open_parents.pop_if(|open| open.id == id) {
            if inner.child_count > MAX_UNLISTED_CHILDREN {
                wide_nodes.push(id);
            }
            path_nodes += inner.heavy_child.path_nodes;
            *node = inner.record(first_leaf, x, next_node_y);
        } else {
            leaf_nodes[first_leaf.index()] = id;
            leaf_xs[first_leaf.index()] = x;
            *node = leaf_record(id, first_leaf, x);
        }
        next_node_y = node.y;

        let parent = draft.parents[index];
        let subtree = Subtree {
            root: id,
            node_count: node.end - id.0,
            path_nodes,
        };
        // A heavy path starts at the root, and at each child that has a heavier sibling.
        let path_head = match open_parents.last_mut() {
            Some(open) if open.id == parent => open.add_child(node, subtree),
            _ if index == NodeId::ROOT.index() => subtree,
            _ => {
                open_parents.push(OpenParent::with_last_child(parent, node, subtree));
                continue;
            }
        };
        if path_head.path_nodes > MAX_UNLISTED_PATH_NODES {
            long_path_heads.push(path_head.root);
        }
    }
    NodesToList {
        wide_nodes,
        long_path_heads,
    }
}

fn children(nodes: &[Node], parent: NodeId) -> impl Iterator<Item = NodeId> {
    let end = nodes[parent.index()].end;
    let child_at = move |number: u32| (number < end).then_some(NodeId(number));
    std::iter::successors(child_at(parent.0 + 1), move |child| {
        child_at(nodes[child.index()].end)
    })
}

/// The child with the most nodes. Of equal ones it is the last, as in [`OpenParent`].
fn heavy_child(nodes: &[Node], parent: NodeId) -> Option<NodeId> {
    children(nodes, parent).max_by_key(|child| nodes[child.index()].end - child.0)
}

/// Makes the child lists, and points each wide node at its own.
fn list_children(nodes: &mut [Node], wide_nodes: &[NodeId]) -> Vec<ChildEntry> {
    let mut entries = Vec::new();
    for &parent in wide_nodes.iter().rev() {
        let head = entries.len();
        entries.push(ChildEntry::list_head(parent, 0));
        entries.extend(children(nodes, parent).map(|child| ChildEntry {
            node: child,
            first_leaf: nodes[child.index()].first_leaf,
        }));
        let child_count = entries.len() - head - 1;
        entries[head] = ChildEntry::list_head(parent, child_count);
        nodes[parent.index()].list_index = head as u32;
    }
    entries
}

/// Makes the steps of the long heavy paths, and points each node on them at its own.
fn list_heavy_paths(nodes: &mut [Node], heads: &[NodeId]) -> Vec<PathStep> {
    let mut steps = Vec::new();
    for &head in heads.iter().rev() {
        let path_start = steps.len();
        let mut next = Some(head);
        while let Some(id) = next {
            let node = &mut nodes[id.index()];
            let step_index = steps.len() as u32;
            steps.push(PathStep {
                node: id,
                first_leaf: node.first_leaf,
                end_leaf: node.end_leaf,
                x: node.x,
                child_list: node.list_index,
                path_end: 0,
            });
            node.list_index = step_index | ON_HEAVY_PATH;
            next = heavy_child(nodes, id);
        }
        let path_end = steps.len() as u32;
        for step in &mut steps[path_start..] {
            step.path_end = path_end;
        }
    }
    steps
}
