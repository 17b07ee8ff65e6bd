//! A tree that is being put together in memory, by a reader, the generator or a reshaping.
//!
//! It is a set of columns with an entry for each node. All texts share one buffer, and a node holds
//! only their spans, so that adding a node needs no allocation of its own.

use super::{NodeId, Tree, taxon::TaxaDraft};

/// The most nodes in a tree. An index into its child lists or heavy paths must leave one bit free
/// in a [`super::Node`], and each child list has an extra entry at its head.
pub const MAX_NODES: usize = 1_500_000_000;

/// How many of a span's bits hold its length.
const LENGTH_BITS: u32 = 24;

/// The longest label or comment, in bytes.
pub const MAX_LABEL: usize = (1 << LENGTH_BITS) - 1;

/// From so many nodes on, writing a draft pays for a second thread.
const LARGE_DRAFT_NODES: usize = 50_000;

/// A text in a [`Draft`]'s buffer: its start in the high 40 bits, and its length in the low 24.
#[derive(Clone, Copy, Default)]
pub struct TextSpan(u64);

impl TextSpan {
    #[inline]
    fn new(start: usize, length: usize) -> TextSpan {
        TextSpan((start as u64) << LENGTH_BITS | length as u64)
    }

    #[inline]
    fn start(self) -> usize {
        (self.0 >> LENGTH_BITS) as usize
    }

    #[inline]
    pub(super) fn length(self) -> usize {
        self.0 as usize & MAX_LABEL
    }

    #[inline]
    pub fn is_empty(self) -> bool {
        self.length() == 0
    }
}

/// An entry of a column in which a node may have any number of texts.
#[derive(Clone, Copy)]
pub(super) struct NodeText {
    pub node: NodeId,
    pub span: TextSpan,
}

/// A tree before it is indexed and written by a [`super::TwtWriter`].
///
/// Nodes must be added in preorder. Their lengths, labels and notes may follow in any order.
#[derive(Default)]
pub struct Draft {
    /// The root is its own parent.
    pub(super) parents: Vec<NodeId>,
    /// The length of the edge above each node, or NaN where it has none.
    pub(super) lengths: Vec<f64>,
    pub(super) labels: Vec<TextSpan>,
    /// In the order in which they were added, until the writer sorts them by node.
    pub(super) notes: Vec<NodeText>,
    pub(super) taxa: TaxaDraft,
    /// The buffer that all spans point into.
    text: Vec<u8>,
    /// The comments that stand before the tree, such as `[&R]`.
    pub preamble: String,
    /// Whether nodes are placed by level even if there are lengths.
    pub place_by_level: bool,
    /// In a derived tree, each node's number in the original, or [`NodeId::NONE`]. Otherwise empty.
    pub origin: Vec<NodeId>,
    /// The reverse of `origin`, with an entry for each node of the original.
    pub image: Vec<NodeId>,
}

impl Draft {
    /// The number of nodes.
    pub fn len(&self) -> usize {
        self.parents.len()
    }

    /// Whether writing it pays for a second thread.
    pub fn is_large(&self) -> bool {
        self.len() >= LARGE_DRAFT_NODES
    }

    /// Makes room for a small tree at once. In a set of thousands of trees, growing the columns
    /// would take a tenth of the time.
    pub fn reserve_for_small_tree(&mut self) {
        const NODES: usize = 128;
        const TEXT_BYTES_PER_NODE: usize = 64;
        self.parents.reserve(NODES);
        self.lengths.reserve(NODES);
        self.labels.reserve(NODES);
        self.notes.reserve(NODES);
        self.text.reserve(TEXT_BYTES_PER_NODE * NODES);
    }

    /// Adds the next node in preorder. The first one is the root, and its `parent` is itself.
    #[inline]
    pub fn add(&mut self, parent: NodeId) -> NodeId {
        self.parents.push(parent);
        self.lengths.push(f64::NAN);
        self.labels.push(TextSpan::default());
        NodeId(self.parents.len() as u32 - 1)
    }

    /// The nodes so far, in preorder.
    pub fn ids(&self) -> impl Iterator<Item = NodeId> + Clone + use<> {
        (0..self.len() as u32).map(NodeId)
    }

    /// The node's parent. The root is its own.
    #[inline]
    pub fn parent(&self, node: NodeId) -> NodeId {
        self.parents[node.index()]
    }

    /// Whether the node has no child so far. In preorder, a first child directly follows its
    /// parent.
    #[inline]
    pub fn is_leaf(&self, node: NodeId) -> bool {
        self.parents.get(node.index() + 1) != Some(&node)
    }

    /// The length of the edge above the node.
    pub fn length(&self, node: NodeId) -> Option<f64> {
        let length = self.lengths[node.index()];
        if length.is_nan() { None } else { Some(length) }
    }

    #[inline]
    pub fn set_length(&mut self, node: NodeId, length: Option<f64>) {
        self.lengths[node.index()] = length.unwrap_or(f64::NAN);
    }

    #[inline]
    pub fn label(&self, node: NodeId) -> &[u8] {
        self.text(self.labels[node.index()])
    }

    /// `label` must be UTF-8.
    #[inline]
    pub fn set_label(&mut self, node: NodeId, label: &[u8]) {
        self.labels[node.index()] = self.store_text(label);
    }

    /// As [`Draft::set_label`], for a text that is already in the draft.
    #[inline]
    pub fn set_stored_label(&mut self, node: NodeId, label: TextSpan) {
        self.labels[node.index()] = label;
    }

    /// Appends to the node's comments. `note` must be UTF-8, and have its brackets.
    pub fn add_note(&mut self, node: NodeId, note: &[u8]) {
        if !note.is_empty() {
            let span = self.store_text(note);
            self.add_stored_note(node, span);
        }
    }

    /// As [`Draft::add_note`], for a text that is already in the draft.
    pub fn add_stored_note(&mut self, node: NodeId, span: TextSpan) {
        self.notes.push(NodeText { node, span });
    }

    /// Stores UTF-8 text, for a node that need not be there yet. It is cut at [`MAX_LABEL`] bytes.
    #[inline]
    pub fn store_text(&mut self, text: &[u8]) -> TextSpan {
        let text = &text[..text.len().min(MAX_LABEL)];
        let span = TextSpan::new(self.text.len(), text.len());
        self.text.extend_from_slice(text);
        span
    }

    /// A text that was stored in this draft.
    #[inline]
    pub fn text(&self, span: TextSpan) -> &[u8] {
        &self.text[span.start()..][..span.length()]
    }

    /// All labels and notes, end to end, for a quick look at whether any holds something.
    pub fn all_text(&self) -> &[u8] {
        &self.text
    }

    /// The byte at which a span starts, or 0 past the buffer. Reading it fetches the text into the
    /// processor's cache.
    #[inline]
    pub(super) fn first_byte(&self, span: TextSpan) -> u8 {
        self.text.get(span.start()).copied().unwrap_or(0)
    }

    /// For a draft that was derived from `source`, which may itself be derived: makes the draft map
    /// to the original of them both, and place its nodes as `source` does.
    pub fn mapped_to_original_of(mut self, source: &Tree) -> Draft {
        for node in &mut self.origin {
            *node = source.origin(*node).unwrap_or(NodeId::NONE);
        }
        let image_of = |original: NodeId| {
            let in_source = source.image(original)?;
            self.image.get(in_source.index()).copied()
        };
        self.image = (0..source.original_node_count())
            .map(|original| image_of(NodeId(original)).unwrap_or(NodeId::NONE))
            .collect();
        self.place_by_level = source.summary().is_placed_by_level();
        self
    }
}
