//! A tree that can be rerooted and reordered in memory, and then written out as a draft.

use std::{borrow::Cow, cmp::Ordering, collections::HashMap};

use super::reshape::Rooting;
use crate::store::{
    Damaged, Draft, Label, NONE, NodeId, Tree,
    note::{attributes, comments, is_only_attributes, is_support_pair, push_attribute, unescaped},
};

/// An edge that rerooting has changed.
#[derive(Clone, Copy)]
struct Edge {
    length: Option<f64>,
    /// The node whose support it carries.
    source: NodeId,
}

/// Nodes keep their numbers. A new root takes the number after the last.
pub struct Scaffold<'a> {
    tree: &'a Tree,
    root: u32,
    starts: Vec<u32>,
    children: Vec<u32>,
    changed: HashMap<u32, Edge, foldhash::fast::RandomState>,
}

impl<'a> Scaffold<'a> {
    pub fn new(tree: &'a Tree, rooting: Option<Rooting>) -> Result<Self, Damaged> {
        let parents = tree
            .ids()
            .skip(1)
            .map(|id| tree.parent(id).map(|parent| parent.0).ok_or(Damaged));
        let mut up: Vec<u32> = [Ok(NONE)]
            .into_iter()
            .chain(parents)
            .chain([Ok(NONE)])
            .collect::<Result<_, _>>()?;
        let mut scaffold = Scaffold {
            tree,
            root: 0,
            starts: vec![],
            children: vec![],
            changed: HashMap::default(),
        };
        if let Some(rooting) = rooting {
            scaffold.reroot(rooting, &mut up);
        }
        let mut starts = vec![0; up.len() + 2];
        up.iter()
            .filter(|&&parent| parent != NONE)
            .for_each(|&parent| starts[parent as usize + 2] += 1);
        (2..starts.len()).for_each(|at| starts[at] += starts[at - 1]);
        scaffold.children = vec![0; starts[up.len() + 1] as usize];
        // A former parent comes after the children that stay.
        let turned = |node: u32| rooting.is_some_and(|at| at.turns(tree, NodeId(node)));
        for last in [false, true] {
            for (node, &parent) in (0..)
                .zip(&up)
                .filter(|&(node, &parent)| parent != NONE && turned(node) == last)
            {
                scaffold.children[starts[parent as usize + 1] as usize] = node;
                starts[parent as usize + 1] += 1;
            }
        }
        scaffold.starts = starts;
        Ok(scaffold)
    }

    fn reroot(&mut self, Rooting { node, share }: Rooting, up: &mut [u32]) {
        let tree = self.tree;
        // A chain of single children at the old root would dangle as a false leaf, so it goes.
        let top = first_fork(tree);
        if node <= top || node.0 >= tree.summary().nodes {
            return;
        }
        up[..=top.index()].fill(NONE);
        self.root = tree.summary().nodes;
        up[node.index()] = self.root;
        self.changed.insert(
            node.0,
            Edge {
                length: tree.length(node).map(|length| length * share),
                source: node,
            },
        );
        let mut edge = Edge {
            length: tree.length(node).map(|length| length * (1.0 - share)),
            source: node,
        };
        let mut parent = self.root;
        for turned in tree.ancestors(node).take_while(|&ancestor| ancestor >= top) {
            let others: Vec<NodeId> = tree
                .children(turned)
                .filter(|&child| child != edge.source)
                .take(2)
                .collect();
            if let ([only], true) = (&others[..], turned == top && tree.name(top).is_empty()) {
                // The old root would be left with one child: its two edges become one.
                let length = [edge.length, tree.length(*only)]
                    .into_iter()
                    .flatten()
                    .reduce(|a, b| a + b);
                let source = if tree.support(*only).is_some() || tree.is_leaf(*only) {
                    *only
                } else {
                    edge.source
                };
                up[only.index()] = parent;
                self.changed.insert(only.0, Edge { length, source });
                break;
            }
            up[turned.index()] = parent;
            self.changed.insert(turned.0, edge);
            (parent, edge) = (
                turned.0,
                Edge {
                    length: tree.length(turned),
                    source: turned,
                },
            );
        }
    }

    /// One more than the largest node number.
    pub fn len(&self) -> usize {
        self.starts.len() - 2
    }

    pub fn children(&self, node: u32) -> &[u32] {
        &self.children[self.starts[node as usize] as usize..self.starts[node as usize + 1] as usize]
    }

    /// Every node after its children.
    pub fn bottom_up(&self) -> Vec<u32> {
        let (mut order, mut next) = (vec![self.root], 0);
        while let Some(&node) = order.get(next) {
            order.extend(self.children(node));
            next += 1;
        }
        order.reverse();
        order
    }

    /// Stable.
    pub fn sort_children(&mut self, node: u32, compare: impl Fn(u32, u32) -> Ordering) {
        let range = self.starts[node as usize] as usize..self.starts[node as usize + 1] as usize;
        self.children[range].sort_by(|&a, &b| compare(a, b));
    }

    /// The children of every node. Stable.
    pub fn sort_by_key<K: Ord>(&mut self, key: impl Fn(NodeId) -> K) {
        for ends in self
            .starts
            .windows(2)
            .take(self.len())
            .filter(|ends| ends[1] - ends[0] > 1)
        {
            self.children[ends[0] as usize..ends[1] as usize]
                .sort_by_cached_key(|&child| key(NodeId(child)));
        }
    }

    pub fn draft(&self) -> Draft {
        let (tree, mut draft, mut label) = (self.tree, Draft::default(), String::new());
        draft.preamble = tree.preamble().into();
        draft.image = vec![NodeId(NONE); tree.summary().nodes as usize];
        let mut stack = vec![(self.root, NodeId::ROOT)];
        while let Some((node, parent)) = stack.pop() {
            let (old, new) = (NodeId(node), draft.add(parent));
            stack.extend(self.children(node).iter().rev().map(|&child| (child, new)));
            let Some(image) = draft.image.get_mut(old.index()) else {
                draft.origin.push(NodeId(NONE));
                continue;
            };
            *image = new;
            draft.origin.push(old);
            let Edge { length, source } = self.changed.get(&node).copied().unwrap_or(Edge {
                length: tree.length(old),
                source: old,
            });
            draft.set_length(new, length);
            draft.copy_taxon(new, tree, old);
            if source == old {
                draft.set_label(new, tree.raw_label(old).as_bytes());
                draft.add_note(new, tree.note(old).as_bytes());
                continue;
            }
            label.clear();
            Label {
                name: tree.name(old),
                support: tree.label(source).support,
            }
            .write(&mut label);
            draft.set_label(new, label.as_bytes());
            for (note, of_edge) in [(tree.note(old), false), (tree.note(source), true)] {
                comments(note)
                    .for_each(|comment| draft.add_note(new, share(comment, of_edge).as_bytes()));
            }
        }
        draft
    }
}

/// What of a comment belongs to the edge, which is its support values; or else to the node.
fn share(comment: &str, of_edge: bool) -> Cow<'_, str> {
    let is_support = |&(key, value): &(&str, &str)| is_support_pair(key, value);
    let supports = attributes(comment).filter(is_support).count();
    if supports == 0 || supports == attributes(comment).count() || !is_only_attributes(comment) {
        return if (supports > 0) == of_edge {
            comment
        } else {
            ""
        }
        .into();
    }
    let (mut own, pairs) = (
        String::new(),
        attributes(comment).filter(|pair| is_support(pair) == of_edge),
    );
    pairs.for_each(|(key, value)| push_attribute(&mut own, &unescaped(key), &unescaped(value)));
    own.into()
}

/// The highest node that has not exactly one child.
pub fn first_fork(tree: &Tree) -> NodeId {
    tree.ids()
        .find(|&id| tree.children(id).take(2).count() != 1)
        .unwrap_or(NodeId::ROOT)
}
