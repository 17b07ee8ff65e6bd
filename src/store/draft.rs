//! A tree being put together in memory, by a reader, the generator or a reshaping.

use super::{NONE, NodeId, Tree, taxon::TaxaDraft};

/// Node numbers leave one bit free for [`super::Node::side`], with room for the lists' own entries.
pub const MAX_NODES: usize = 1_500_000_000;

/// The longest label or comment, in bytes.
pub const MAX_LABEL: usize = (1 << 24) - 1;

/// A piece of [`Draft::text`]: its start in the high 40 bits, its length in the low 24.
#[derive(Clone, Copy, Default)]
pub struct Span(u64);

impl Span {
    pub fn is_empty(self) -> bool {
        self.0 as usize & MAX_LABEL == 0
    }
}

/// Nodes are added in preorder. Labels and notes may follow in any order.
#[derive(Default)]
pub struct Draft {
    /// The root is its own parent.
    pub(super) parents: Vec<NodeId>,
    /// NaN where absent.
    pub(super) lengths: Vec<f64>,
    pub(super) labels: Vec<Span>,
    pub(super) notes: Vec<(NodeId, Span)>,
    pub(super) taxa: TaxaDraft,
    text: Vec<u8>,
    /// Comments that stand before the tree, such as `[&R]`.
    pub preamble: String,
    /// Place nodes by level even if there are lengths.
    pub levels: bool,
    /// For a derived tree: each node's number in the original, and the reverse.
    pub origin: Vec<NodeId>,
    pub image: Vec<NodeId>,
}

impl Draft {
    pub fn len(&self) -> usize {
        self.parents.len()
    }

    /// Whether writing it pays for a second thread.
    pub fn is_large(&self) -> bool {
        self.len() >= 50_000
    }

    /// Makes room for a small tree at once. In a set of thousands, growing takes a tenth of the time.
    pub fn reserve(&mut self) {
        const NODES: usize = 128;
        self.parents.reserve(NODES);
        self.lengths.reserve(NODES);
        self.labels.reserve(NODES);
        self.notes.reserve(NODES);
        self.text.reserve(64 * NODES);
    }

    /// Adds the next node in preorder. The first one is the root, and its `parent` is itself.
    #[inline]
    pub fn add(&mut self, parent: NodeId) -> NodeId {
        self.parents.push(parent);
        self.lengths.push(f64::NAN);
        self.labels.push(Span::default());
        NodeId(self.parents.len() as u32 - 1)
    }

    #[inline]
    pub fn parent(&self, node: NodeId) -> NodeId {
        self.parents[node.index()]
    }

    #[inline]
    pub fn set_length(&mut self, node: NodeId, length: Option<f64>) {
        self.lengths[node.index()] = length.unwrap_or(f64::NAN);
    }

    /// `label` is UTF-8.
    #[inline]
    pub fn set_label(&mut self, node: NodeId, label: &[u8]) {
        self.labels[node.index()] = self.keep(label);
    }

    #[inline]
    pub fn set_kept_label(&mut self, node: NodeId, label: Span) {
        self.labels[node.index()] = label;
    }

    #[inline]
    pub fn label(&self, node: NodeId) -> &[u8] {
        self.text(self.labels[node.index()])
    }

    pub fn length(&self, node: NodeId) -> Option<f64> {
        Some(self.lengths[node.index()]).filter(|length| !length.is_nan())
    }

    pub fn ids(&self) -> impl Iterator<Item = NodeId> + Clone + use<> {
        (0..self.len() as u32).map(NodeId)
    }

    /// So far.
    #[inline]
    pub fn is_leaf(&self, node: NodeId) -> bool {
        self.parents.get(node.index() + 1) != Some(&node)
    }

    pub fn add_kept_note(&mut self, node: NodeId, note: Span) {
        self.notes.push((node, note));
    }

    /// Appends to the node's comments. `note` is UTF-8, with its brackets.
    pub fn add_note(&mut self, node: NodeId, note: &[u8]) {
        if !note.is_empty() {
            let span = self.keep(note);
            self.notes.push((node, span));
        }
    }

    /// Makes a draft derived from `middle`, which is itself derived, map to the original of them both.
    pub fn through(mut self, middle: &Tree) -> Draft {
        let none = NodeId(NONE);
        self.origin
            .iter_mut()
            .for_each(|node| *node = middle.origin(*node).unwrap_or(none));
        let image = |original| {
            middle
                .image(NodeId(original))
                .and_then(|node| self.image.get(node.index()).copied())
        };
        self.image = (0..middle.original_nodes())
            .map(|original| image(original).unwrap_or(none))
            .collect();
        self.levels = middle.summary().levels == 1;
        self
    }

    /// Stores UTF-8 text for a node that may not be there yet.
    #[inline]
    pub fn keep(&mut self, text: &[u8]) -> Span {
        let text = &text[..text.len().min(MAX_LABEL)];
        let span = Span((self.text.len() as u64) << 24 | text.len() as u64);
        self.text.extend_from_slice(text);
        span
    }

    #[inline]
    pub(super) fn first_byte(&self, span: Span) -> u8 {
        self.text.get((span.0 >> 24) as usize).copied().unwrap_or(0)
    }

    #[inline]
    pub fn text(&self, span: Span) -> &[u8] {
        &self.text[(span.0 >> 24) as usize..][..span.0 as usize & MAX_LABEL]
    }
}
