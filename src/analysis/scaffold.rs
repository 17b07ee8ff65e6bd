//! A tree's topology in memory, where it can be rerooted and reordered, and then made a draft.
//!
//! Only the lists of children are copied, all into one array. Labels, lengths and comments stay in
//! the tree's file until the draft is made.
//!
//! Rerooting reverses the edges between the old root and the new one. A file keeps what it says of
//! an edge with the node below it, so for those edges that moves to the other end. [`Attachments`]
//! knows which values those are.

use std::{collections::HashMap, ops::Range};

use super::{
    attachment::{Attachments, ChosenSubjects, EdgeSources, Subject},
    rooting::{Rooting, first_fork},
};
use crate::store::{Damaged, Draft, NodeId, Tree};

/// The edge above a node.
#[derive(Clone, Copy)]
struct Edge {
    length: Option<f64>,
    sources: EdgeSources,
}

impl Edge {
    /// The edge that is above the node in the tree's file.
    fn above(tree: &Tree, node: NodeId) -> Edge {
        Edge {
            length: tree.length(node),
            sources: EdgeSources::only(node),
        }
    }

    fn scaled(self, share: f64) -> Edge {
        Edge {
            length: self.length.map(|length| length * share),
            ..self
        }
    }

    /// One edge in place of this one and that above `sibling`, where the root between them goes.
    fn merged_across_root(self, tree: &Tree, sibling: NodeId) -> Edge {
        let length = match (self.length, tree.length(sibling)) {
            (Some(first), Some(second)) => Some(first + second),
            (first, second) => first.or(second),
        };
        // A leaf's edge is in every tree, so what the other half says of the split is no news.
        let merged = (!tree.is_leaf(sibling)).then_some(self.sources.main);
        Edge {
            length,
            sources: EdgeSources {
                main: sibling,
                merged,
            },
        }
    }
}

/// The edges that rerooting has changed, by the node that is now below each.
type ChangedEdges = HashMap<NodeId, Edge, foldhash::fast::RandomState>;

/// A topology as the parent of each node, which is the form in which it is rerooted.
struct ParentLinks {
    root: NodeId,
    /// It has one entry more than the tree has nodes, for a new root. The root, and any node that
    /// is not in use, has [`NodeId::NONE`].
    parents: Vec<NodeId>,
    changed_edges: ChangedEdges,
}

impl ParentLinks {
    fn of(tree: &Tree) -> Result<ParentLinks, Damaged> {
        let mut parents = vec![NodeId::NONE; tree.summary().nodes as usize + 1];
        for id in tree.ids().skip(1) {
            parents[id.index()] = tree.parent(id).ok_or(Damaged)?;
        }
        Ok(ParentLinks {
            root: NodeId::ROOT,
            parents,
            changed_edges: ChangedEdges::default(),
        })
    }

    /// It does nothing unless the rooting's node lies below the tree's first fork.
    fn reroot(&mut self, tree: &Tree, rooting: Rooting, attachments: &Attachments) {
        // A chain of single children at the old root would dangle as a false leaf, so it goes.
        let old_root = first_fork(tree);
        if rooting.node <= old_root || rooting.node.0 >= tree.summary().nodes {
            return;
        }
        self.parents[..=old_root.index()].fill(NodeId::NONE);

        self.root = NodeId(tree.summary().nodes);
        let split_edge = Edge::above(tree, rooting.node);
        self.attach(rooting.node, self.root, split_edge.scaled(rooting.share));

        // Each ancestor in turn is hung below the last, by the edge that led up to it.
        let mut new_parent = self.root;
        let mut came_from = rooting.node;
        let mut edge = split_edge.scaled(1.0 - rooting.share);
        let ancestors = tree.ancestors(rooting.node);
        for ancestor in ancestors.take_while(|&ancestor| ancestor >= old_root) {
            if ancestor == old_root
                && attachments.name_about(Subject::Node, old_root).is_empty()
                && let Some(sibling) = only_other_child(tree, old_root, came_from)
            {
                // The old root would be left with one child, so its two edges become one.
                self.attach(sibling, new_parent, edge.merged_across_root(tree, sibling));
                break;
            }
            self.attach(ancestor, new_parent, edge);
            new_parent = ancestor;
            came_from = ancestor;
            edge = Edge::above(tree, ancestor);
        }
    }

    fn attach(&mut self, node: NodeId, parent: NodeId, edge: Edge) {
        self.parents[node.index()] = parent;
        self.changed_edges.insert(node, edge);
    }
}

/// The child of `parent` besides `child`, if there is exactly one.
fn only_other_child(tree: &Tree, parent: NodeId, child: NodeId) -> Option<NodeId> {
    let mut others = tree.children(parent).filter(|&other| other != child);
    let first = others.next()?;
    others.next().is_none().then_some(first)
}

/// The children of all nodes, list after list.
struct ChildLists {
    /// Where each node's list starts, and lastly where the last one ends.
    starts: Vec<u32>,
    children: Vec<NodeId>,
}

impl ChildLists {
    /// A counting sort of the nodes by their parents. In each list, the nodes for which `goes_last`
    /// holds come after the others.
    fn new(parents: &[NodeId], goes_last: impl Fn(NodeId) -> bool) -> ChildLists {
        // The counts are shifted by two, so that their sums leave the start of each node's list in
        // `starts[node + 1]`. That is the list's cursor, and ends up as the start of the next list.
        let mut starts = vec![0u32; parents.len() + 2];
        for &parent in parents {
            if parent != NodeId::NONE {
                starts[parent.index() + 2] += 1;
            }
        }
        for index in 2..starts.len() {
            starts[index] += starts[index - 1];
        }
        let child_count = starts.pop().unwrap_or(0);

        let mut children = vec![NodeId::ROOT; child_count as usize];
        for is_last_round in [false, true] {
            for (node, &parent) in (0..).map(NodeId).zip(parents) {
                if parent != NodeId::NONE && goes_last(node) == is_last_round {
                    let cursor = &mut starts[parent.index() + 1];
                    children[*cursor as usize] = node;
                    *cursor += 1;
                }
            }
        }
        ChildLists { starts, children }
    }

    fn range(&self, node: NodeId) -> Range<usize> {
        self.starts[node.index()] as usize..self.starts[node.index() + 1] as usize
    }
}

/// A tree whose children can be reordered, perhaps under a new root.
///
/// Nodes keep the numbers that they have in the tree, so they are no longer in preorder. A new root
/// takes the number after the last.
pub struct Scaffold<'a> {
    tree: &'a Tree,
    root: NodeId,
    lists: ChildLists,
    changed_edges: ChangedEdges,
    /// There if the tree is rerooted.
    attachments: Option<Attachments<'a>>,
}

/// A node that is waiting to be added to a draft.
struct PendingNode {
    node: NodeId,
    parent_in_draft: NodeId,
}

impl<'a> Scaffold<'a> {
    pub fn new(tree: &'a Tree) -> Result<Self, Damaged> {
        let links = ParentLinks::of(tree)?;
        Ok(Scaffold {
            tree,
            root: links.root,
            lists: ChildLists::new(&links.parents, |_| false),
            changed_edges: links.changed_edges,
            attachments: None,
        })
    }

    pub fn rerooted(
        tree: &'a Tree,
        rooting: Rooting,
        subjects: &'a ChosenSubjects,
    ) -> Result<Self, Damaged> {
        let attachments = Attachments::new(tree, subjects);
        let mut links = ParentLinks::of(tree)?;
        links.reroot(tree, rooting, &attachments);
        // A former parent comes after the children that stay.
        let is_former_parent = |node| rooting.reverses_edge_above(tree, node);
        Ok(Scaffold {
            tree,
            root: links.root,
            lists: ChildLists::new(&links.parents, is_former_parent),
            changed_edges: links.changed_edges,
            attachments: Some(attachments),
        })
    }

    /// The length of a table with an entry for each node, a new root included.
    pub fn len(&self) -> usize {
        self.lists.starts.len() - 1
    }

    pub fn children(&self, node: NodeId) -> &[NodeId] {
        &self.lists.children[self.lists.range(node)]
    }

    /// A node's children, to be reordered.
    pub fn children_mut(&mut self, node: NodeId) -> &mut [NodeId] {
        let range = self.lists.range(node);
        &mut self.lists.children[range]
    }

    /// Every node after its children: the reverse of a breadth-first order.
    pub fn bottom_up(&self) -> Vec<NodeId> {
        let mut order = vec![self.root];
        let mut visited = 0;
        while let Some(&node) = order.get(visited) {
            order.extend(self.children(node));
            visited += 1;
        }
        order.reverse();
        order
    }

    /// Sorts the children of every node. The sort is stable, and asks for each key at most once.
    pub fn sort_by_key<K: Ord>(&mut self, key: impl Fn(NodeId) -> K) {
        for bounds in self.lists.starts.windows(2) {
            let start = bounds[0] as usize;
            let end = bounds[1] as usize;
            if end - start > 1 {
                self.lists.children[start..end].sort_by_cached_key(|&child| key(child));
            }
        }
    }

    /// The tree as it now stands, with the maps between its nodes and those of the tree it was
    /// made from.
    pub fn to_draft(&self) -> Draft {
        let mut draft = Draft::default();
        draft.preamble = if self.root == NodeId::ROOT {
            self.tree.preamble().into()
        } else {
            self.tree.rooted_preamble()
        };
        draft.image = vec![NodeId::NONE; self.tree.summary().nodes as usize];

        let mut stack = vec![PendingNode {
            node: self.root,
            parent_in_draft: NodeId::ROOT,
        }];
        while let Some(pending) = stack.pop() {
            let old = pending.node;
            let new = draft.add(pending.parent_in_draft);
            stack.extend(self.children(old).iter().rev().map(|&child| PendingNode {
                node: child,
                parent_in_draft: new,
            }));
            if let Some(image) = draft.image.get_mut(old.index()) {
                *image = new;
                draft.origin.push(old);
                self.copy_node(old, &mut draft, new);
            } else {
                // This is a new root, which has nothing to copy.
                draft.origin.push(NodeId::NONE);
            }
        }
        draft
    }

    /// Gives the draft's node `new` what is about the tree's node `old`, and about the edge that is
    /// now above it.
    #[inline]
    fn copy_node(&self, old: NodeId, draft: &mut Draft, new: NodeId) {
        let tree = self.tree;
        draft.copy_taxon(new, tree, old);
        let changed_edge = self.changed_edges.get(&old);
        draft.set_length(
            new,
            changed_edge.map_or(tree.length(old), |edge| edge.length),
        );
        if let Some(edge) = changed_edge
            && edge.sources != EdgeSources::only(old)
            && let Some(attachments) = &self.attachments
        {
            let texts = attachments.texts(old, edge.sources);
            draft.set_label(new, texts.label.as_bytes());
            draft.add_note(new, texts.note.as_bytes());
        } else {
            draft.set_label(new, tree.raw_label(old).as_bytes());
            draft.add_note(new, tree.note(old).as_bytes());
        }
    }
}
