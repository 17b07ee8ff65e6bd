//! From parents and lengths to positions and the lists that the walk searches. Two passes, no recursion.

use std::io;

use memmap2::MmapMut;

use super::{
    ChildEntry, Draft, LeafRank, NONE, Node, NodeId, Step, Summary, X_ONE, reach, records::ON_PATH,
};

/// A node with more children than this keeps them in a list.
const WIDE: u32 = 8;
/// A heavy path longer than this is kept as an array.
const LONG: u32 = 32;

pub struct Index {
    pub summary: Summary,
    pub nodes: Records,
    pub leaf_nodes: Vec<NodeId>,
    pub reach: Vec<u32>,
    pub kids: Vec<ChildEntry>,
    pub steps: Vec<Step>,
}

pub enum Records {
    Few(Vec<Node>),
    Many(MmapMut),
}

impl Records {
    fn zeroed(count: usize) -> io::Result<Records> {
        if count < 1 << 16 {
            return Ok(Records::Few(bytemuck::zeroed_vec(count)));
        }
        let memory = MmapMut::map_anon(count * size_of::<Node>())?;
        // Page faults would otherwise cost more than both passes.
        #[cfg(target_os = "linux")]
        let _ = memory.advise(memmap2::Advice::HugePage);
        Ok(Records::Many(memory))
    }

    pub fn all(&mut self) -> &mut [Node] {
        match self {
            Records::Few(nodes) => nodes,
            Records::Many(memory) => bytemuck::cast_slice_mut(memory),
        }
    }
}

/// What is known of a node from the children seen so far, the last child first.
struct Family {
    parent: NodeId,
    last_y: u64,
    hi: LeafRank,
    end: u32,
    max_x: u32,
    degree: u32,
    heavy: Heavy,
}

#[derive(Clone, Copy)]
struct Heavy {
    node: u32,
    size: u32,
    path: u32,
}

pub fn build(draft: &Draft) -> io::Result<Index> {
    let mut memory = Records::zeroed(draft.len())?;
    let nodes = memory.all();
    let summary = measure(draft, nodes);
    let mut leaf_nodes = vec![NodeId::ROOT; summary.leaves as usize];
    let mut reach = vec![0; reach::stored_length(leaf_nodes.len())];
    let (mut families, mut wide, mut heads) = (Vec::<Family>::new(), Vec::new(), Vec::new());
    let mut below_y = 0u64;
    for (v, node) in nodes.iter_mut().enumerate().rev() {
        let id = NodeId(v as u32);
        let distance = if summary.levels == 1 {
            f64::from(node.side)
        } else {
            f64::from_bits(node.y)
        };
        // Rounded up, so that a node exactly on a column's edge lies in that column.
        let exact = distance / summary.span * f64::from(X_ONE);
        let x = exact as u32 + u32::from(f64::from(exact as u32) < exact);
        let mut path = 1;
        *node = match families.pop_if(|family| family.parent == id) {
            Some(family) => {
                if family.degree > WIDE {
                    wide.push(id);
                }
                path += family.heavy.path;
                let y = below_y.midpoint(family.last_y);
                Node {
                    y,
                    x,
                    max_x: family.max_x,
                    first_leaf: node.first_leaf,
                    end_leaf: family.hi,
                    end: family.end,
                    side: NONE,
                }
            }
            None => {
                (
                    leaf_nodes[node.first_leaf.index()],
                    reach[node.first_leaf.index()],
                ) = (id, x);
                Node {
                    y: Node::leaf_y(node.first_leaf),
                    x,
                    max_x: x,
                    first_leaf: node.first_leaf,
                    end_leaf: node.first_leaf + 1,
                    end: id.0 + 1,
                    side: NONE,
                }
            }
        };
        below_y = node.y;
        let (parent, mut light) = (
            draft.parents[v],
            Heavy {
                node: id.0,
                size: node.end - id.0,
                path,
            },
        );
        match families.last_mut() {
            Some(family) if family.parent == parent => {
                family.degree += 1;
                family.max_x = family.max_x.max(node.max_x);
                if light.size > family.heavy.size {
                    std::mem::swap(&mut light, &mut family.heavy);
                }
            }
            _ if v == 0 => {}
            _ => {
                let Node {
                    y: last_y,
                    end_leaf: hi,
                    end,
                    max_x,
                    ..
                } = *node;
                families.push(Family {
                    parent,
                    last_y,
                    hi,
                    end,
                    max_x,
                    degree: 1,
                    heavy: light,
                });
                continue;
            }
        }
        if light.path > LONG {
            heads.push(NodeId(light.node));
        }
    }
    reach::build(&mut reach, leaf_nodes.len());
    let kids = list_kids(nodes, &wide);
    let steps = list_paths(nodes, &heads);
    Ok(Index {
        summary,
        nodes: memory,
        leaf_nodes,
        reach,
        kids,
        steps,
    })
}

/// Sets `lo`, and leaves each node's distance from the root in `y` and its level in `side`.
fn measure(draft: &Draft, nodes: &mut [Node]) -> Summary {
    let mut summary = Summary {
        nodes: draft.len() as u32,
        ..Summary::default()
    };
    for v in 1..nodes.len() {
        let (parent, length) = (draft.parents[v].index(), draft.lengths[v]);
        summary.leaves += u32::from(parent != v - 1);
        if !length.is_nan() {
            summary.measured += 1;
            summary.negative += u32::from(length < 0.0);
            summary.total_length += length;
        }
        let (distance, level) = (
            (f64::from_bits(nodes[parent].y) + length.max(0.0)).min(f64::MAX),
            nodes[parent].side + 1,
        );
        (nodes[v].y, nodes[v].side, nodes[v].first_leaf) =
            (distance.to_bits(), level, LeafRank(summary.leaves));
        summary.span = summary.span.max(distance);
        summary.depth = summary.depth.max(level);
    }
    summary.leaves += 1;
    if draft.levels || summary.span == 0.0 {
        (summary.levels, summary.span) = (1, f64::from(summary.depth.max(1)));
    }
    summary
}

fn children(nodes: &[Node], parent: NodeId) -> impl Iterator<Item = NodeId> {
    let inside = move |child: u32| (child < nodes[parent.index()].end).then_some(NodeId(child));
    std::iter::successors(inside(parent.0 + 1), move |child| {
        inside(nodes[child.index()].end)
    })
}

fn list_kids(nodes: &mut [Node], wide: &[NodeId]) -> Vec<ChildEntry> {
    let mut kids = Vec::new();
    for &parent in wide.iter().rev() {
        let start = kids.len();
        kids.push(ChildEntry {
            node: parent,
            first_leaf: LeafRank::FIRST,
        });
        kids.extend(children(nodes, parent).map(|node| ChildEntry {
            node,
            first_leaf: nodes[node.index()].first_leaf,
        }));
        kids[start].first_leaf = LeafRank((kids.len() - start - 1) as u32);
        nodes[parent.index()].side = start as u32;
    }
    kids
}

fn list_paths(nodes: &mut [Node], heads: &[NodeId]) -> Vec<Step> {
    let mut steps = Vec::new();
    for &head in heads.iter().rev() {
        let (start, mut next) = (steps.len(), Some(head));
        while let Some(node) = next {
            let Node {
                first_leaf: lo,
                end_leaf: hi,
                x,
                side: kids,
                ..
            } = nodes[node.index()];
            nodes[node.index()].side = steps.len() as u32 | ON_PATH;
            steps.push(Step {
                node,
                first_leaf: lo,
                end_leaf: hi,
                x,
                kids,
                end: 0,
            });
            // The last of equal children, as in `build`.
            next = children(nodes, node).max_by_key(|child| nodes[child.index()].end - child.0);
        }
        let end = steps.len() as u32;
        steps[start..].iter_mut().for_each(|step| step.end = end);
    }
    steps
}
