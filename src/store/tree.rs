//! One tree of a mapped file, read only.
//!
//! Opening checks the sizes of the columns and nothing in them. So every index read from a column is checked
//! where it is used, and every loop over such indices must advance.

use std::{ops::Range, sync::Arc};

use anyhow::{Result, ensure};
use bytemuck::Pod;

use super::{
    ChildEntry, Label, LeafRank, NONE, Node, NodeId, Step, Summary,
    container::Section,
    mapping::Mapping,
    reach::{self, Reach},
    support_in_note,
    taxon::Taxa,
    twt::kind,
};

/// The file holds an index that cannot be right. [`Tree::explain`] makes a message of it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("the tree's file is damaged")]
pub struct Damaged;

/// Texts that each end in a zero byte, and the offset after each.
#[derive(Default)]
pub(super) struct Texts {
    pub text: Section,
    pub ends: Section,
}

/// A text for some of the nodes.
#[derive(Default)]
pub(super) struct Sparse {
    pub nodes: Section,
    pub texts: Texts,
}

/// Where one tree's columns lie in a mapped file.
pub struct Tree {
    pub(super) mapping: Arc<Mapping>,
    /// The same tree in [`Mapping::sparse`].
    sparse_twin: Option<Box<Tree>>,
    summary: Summary,
    nodes: Section,
    parents: Section,
    lengths: Section,
    labels: Texts,
    notes: Sparse,
    pub(super) taxa: Taxa,
    preamble: Section,
    leaf_nodes: Section,
    reach: Section,
    kids: Section,
    steps: Section,
    pub(super) cells: [Section; 2],
    origin: Section,
    image: Section,
}

impl Tree {
    pub(super) fn new(mapping: Arc<Mapping>, sections: &[Section]) -> Result<Tree> {
        let find = |kind| {
            sections
                .iter()
                .find(|section| section.kind == kind)
                .copied()
                .unwrap_or_default()
        };
        let texts = |[text, ends]: [_; 2]| Texts {
            text: find(text),
            ends: find(ends),
        };
        let sparse = |[nodes, text, ends]: [_; 3]| Sparse {
            nodes: find(nodes),
            texts: texts([text, ends]),
        };
        let summary = mapping.bytes[find(kind::SUMMARY).range()].get(..size_of::<Summary>());
        let summary: Summary = summary
            .map(bytemuck::pod_read_unaligned)
            .unwrap_or_default();
        let sparse_twin = mapping
            .sparse
            .clone()
            .map(|mapping| Tree::new(mapping, sections))
            .transpose()?;
        let tree = Tree {
            mapping,
            sparse_twin: sparse_twin.map(Box::new),
            summary,
            nodes: find(kind::NODES),
            parents: find(kind::PARENTS),
            lengths: find(kind::LENGTHS),
            labels: texts(kind::LABELS),
            notes: sparse(kind::NOTES),
            taxa: Taxa {
                ids: texts(kind::IDS),
                ranks: find(kind::RANKS),
                rank_names: texts(kind::RANK_NAMES),
                aliases: kind::ALIASES.map(sparse),
            },
            preamble: find(kind::PREAMBLE),
            leaf_nodes: find(kind::LEAF_NODES),
            reach: find(kind::REACH),
            kids: find(kind::KIDS),
            steps: find(kind::STEPS),
            cells: [kind::CELLS, kind::ALPHABET].map(find),
            origin: find(kind::ORIGIN),
            image: find(kind::IMAGE),
        };
        let (nodes, leaves) = (u64::from(summary.nodes), u64::from(summary.leaves));
        let sizes_fit = (1..=nodes).contains(&leaves)
            && summary.nodes as usize <= super::MAX_NODES
            && summary.span > 0.0
            && summary.span.is_finite()
            && tree.nodes.length == nodes * size_of::<Node>() as u64
            && tree.parents.length == nodes * 4
            && tree.labels.ends.length == nodes * 8
            && (tree.cells[0].length == 0 || tree.cells().is_some())
            && tree.leaf_nodes.length == leaves * 4
            && tree.reach.length == reach::stored_length(leaves as usize) as u64 * 4;
        ensure!(
            sizes_fit,
            "the file is damaged: the columns of a tree do not fit its counts"
        );
        Ok(tree)
    }

    #[inline]
    pub(super) fn column<T: Pod>(&self, section: &Section) -> &[T] {
        bytemuck::try_cast_slice(&self.mapping.bytes[section.range()]).unwrap_or(&[])
    }

    #[inline]
    pub(super) fn text(&self, texts: &Texts, index: usize) -> &str {
        piece(self.column(&texts.text), self.column(&texts.ends), index)
    }

    pub(super) fn sparse(&self, sparse: &Sparse, id: NodeId) -> &str {
        self.column(&sparse.nodes)
            .binary_search(&id)
            .map_or("", |index| self.text(&sparse.texts, index))
    }

    /// Adds the file's name and a remedy to a [`Damaged`] error; any other is left as it is.
    pub fn explain(&self, error: impl Into<anyhow::Error>) -> anyhow::Error {
        let error = error.into();
        if error.is::<Damaged>() {
            self.mapping.damaged()
        } else {
            error
        }
    }

    pub fn summary(&self) -> &Summary {
        &self.summary
    }

    pub fn ids(&self) -> impl DoubleEndedIterator<Item = NodeId> + use<> {
        (0..self.summary.nodes).map(NodeId)
    }

    /// Stands for the topology, labels and lengths, and for nothing else in the file.
    pub fn fingerprint(&self) -> u64 {
        let checksums = [self.parents, self.labels.text, self.lengths]
            .map(|section| section.checksum.to_le_bytes());
        xxhash_rust::xxh3::xxh3_64(checksums.as_flattened())
    }

    /// As [`Tree::fingerprint`], with the comments and taxa too.
    pub fn content_hash(&self) -> [u64; 4] {
        let Taxa {
            ids,
            ranks,
            rank_names,
            aliases: [synonyms, former],
        } = &self.taxa;
        let sparse = [&self.notes, synonyms, former]
            .map(|list| [list.nodes.checksum, list.texts.text.checksum]);
        let hash = |checksums: &[u64]| xxhash_rust::xxh3::xxh3_64(bytemuck::cast_slice(checksums));
        let dense = [ids.text.checksum, ranks.checksum, rank_names.text.checksum];
        [
            self.fingerprint(),
            hash(sparse.as_flattened()),
            hash(&dense),
            self.preamble.checksum,
        ]
    }

    /// Stands for what a derived tree has besides its content: its map to the original, and how it is placed.
    pub fn derivation(&self) -> [u64; 3] {
        [
            self.origin.checksum,
            self.image.checksum,
            self.summary.levels.into(),
        ]
    }

    /// The same tree, for reads that are few and far apart. See [`super::mapping`].
    #[inline]
    pub fn for_drawing(&self) -> &Tree {
        self.sparse_twin.as_deref().unwrap_or(self)
    }

    /// Whether its file is so large that drawing may have to wait for the disk, page by page.
    pub fn is_read_by_pages(&self) -> bool {
        self.sparse_twin.is_some()
    }

    pub fn geometry(&self) -> Geometry<'_> {
        Geometry {
            pager: self.mapping.takes_requests().then_some(&self.mapping),
            nodes: self.column(&self.nodes),
            kids: self.column(&self.kids),
            steps: self.column(&self.steps),
            reach: Reach::new(self.column(&self.reach), self.summary.leaves),
        }
    }

    #[inline]
    pub fn node(&self, id: NodeId) -> Result<&Node, Damaged> {
        checked(self.column(&self.nodes), id)
    }

    /// Always smaller than `id`; none for the root.
    #[inline]
    pub fn parent(&self, id: NodeId) -> Option<NodeId> {
        self.column::<NodeId>(&self.parents)
            .get(id.index())
            .copied()
            .filter(|&parent| parent < id)
    }

    /// From the parent up to the root.
    pub fn ancestors(&self, id: NodeId) -> impl Iterator<Item = NodeId> {
        std::iter::successors(self.parent(id), |&node| self.parent(node))
    }

    pub fn children(&self, id: NodeId) -> impl Iterator<Item = NodeId> {
        let end = self.node(id).map_or(0, |node| node.end);
        let inside = move |child: u32| (child < end).then_some(NodeId(child));
        std::iter::successors(inside(id.0.saturating_add(1)), move |&child| {
            inside(self.node(child).ok()?.end)
        })
    }

    #[inline]
    pub fn is_leaf(&self, id: NodeId) -> bool {
        self.parent(NodeId(id.0.wrapping_add(1))) != Some(id)
    }

    /// Whether `inner` is `outer` or lies below it.
    pub fn holds(&self, outer: NodeId, inner: NodeId) -> bool {
        self.node(outer)
            .is_ok_and(|node| (outer.0..node.end).contains(&inner.0))
    }

    /// Each leaf's node, from the top of the picture down.
    pub fn leaf_nodes(&self) -> &[NodeId] {
        self.column(&self.leaf_nodes)
    }

    /// The node of the leaf with that rank.
    #[inline]
    pub fn leaf_node(&self, leaf: LeafRank) -> Option<NodeId> {
        self.leaf_nodes().get(leaf.index()).copied()
    }

    /// The ranks of all its leaves.
    pub fn leaf_ranks(&self) -> Range<LeafRank> {
        LeafRank::FIRST..LeafRank(self.summary.leaves)
    }

    #[inline]
    pub fn length(&self, id: NodeId) -> Option<f64> {
        self.column::<f64>(&self.lengths)
            .get(id.index())
            .copied()
            .filter(|length| length.is_finite())
    }

    /// All labels in preorder, each followed by a zero byte, and the offset after each one's zero.
    pub fn label_column(&self) -> (&[u8], &[u64]) {
        (
            self.column(&self.labels.text),
            self.column(&self.labels.ends),
        )
    }

    /// The label as it was written.
    #[inline]
    pub fn raw_label(&self, id: NodeId) -> &str {
        self.text(&self.labels, id.index())
    }

    #[inline]
    pub fn label(&self, id: NodeId) -> Label<'_> {
        let text = self.raw_label(id);
        // Only a label that starts like a number needs the extra reads. A taxon's is its name, even so.
        let wordy = text.bytes().next().is_none_or(|first| first > b'9');
        Label::parse(
            text,
            wordy || self.is_leaf(id) || !self.taxon_id(id).is_empty(),
        )
    }

    #[inline]
    pub fn name(&self, id: NodeId) -> &str {
        self.label(id).name
    }

    /// The support of the edge above the node, from its label or else its comments.
    pub fn support(&self, id: NodeId) -> Option<&str> {
        Some(self.label(id).support)
            .filter(|text| !text.is_empty())
            .or_else(|| support_in_note(self.note(id)))
    }

    /// The nodes that have comments.
    pub fn noted(&self) -> &[NodeId] {
        self.column(&self.notes.nodes)
    }

    /// The node's comments, with their brackets.
    pub fn note(&self, id: NodeId) -> &str {
        self.sparse(&self.notes, id)
    }

    pub fn preamble(&self) -> &str {
        str::from_utf8(self.column(&self.preamble)).unwrap_or("")
    }

    /// What its file calls the tree. That is kept among the comments before it, so that Newick can carry it.
    pub fn title(&self) -> Option<std::borrow::Cow<'_, str>> {
        super::attributes(self.preamble())
            .find(|pair| pair.0 == "name")
            .map(|pair| super::note::unescaped(pair.1))
    }

    /// The node that this one stands for in the original tree. A root added by rerooting has none.
    #[inline]
    pub fn origin(&self, id: NodeId) -> Option<NodeId> {
        self.through(&self.origin, id)
    }

    /// The reverse of [`Tree::origin`]. A root dropped by rerooting has none.
    #[inline]
    pub fn image(&self, original: NodeId) -> Option<NodeId> {
        self.through(&self.image, original)
            .filter(|id| id.0 < self.summary.nodes)
    }

    pub(super) fn original_nodes(&self) -> u32 {
        if self.image.length == 0 {
            self.summary.nodes
        } else {
            (self.image.length / 4) as u32
        }
    }

    #[inline]
    fn through(&self, map: &Section, id: NodeId) -> Option<NodeId> {
        if map.length == 0 {
            Some(id)
        } else {
            self.column(map)
                .get(id.index())
                .copied()
                .filter(|&n| n != NodeId(NONE))
        }
    }

    /// The whole file that it is in, and the path of that unless it is in memory.
    pub fn file(&self) -> (&[u8], Option<&std::path::Path>) {
        (&self.mapping.bytes, self.mapping.path.as_deref())
    }

    /// Its number in its file, from 0.
    pub fn place(&self) -> u32 {
        self.nodes.tree
    }

    /// For a tree that is not about to be read again: its pages no longer count as this process's memory.
    pub fn release(&self) {
        self.mapping.release();
    }

    /// Drops the file's pages from memory, as if it had never been read. False where that cannot be done.
    pub fn evict(&self) -> bool {
        self.mapping.evict()
    }
}

#[inline]
fn piece<'a>(text: &'a [u8], ends: &[u64], index: usize) -> &'a str {
    let Some(&end) = ends.get(index) else {
        return "";
    };
    let start = index.checked_sub(1).map_or(0, |before| ends[before]);
    text.get(start as usize..end.saturating_sub(1) as usize)
        .and_then(|bytes| str::from_utf8(bytes).ok())
        .unwrap_or("")
}

#[inline]
fn checked(nodes: &[Node], id: NodeId) -> Result<&Node, Damaged> {
    let fits = |node: &&Node| {
        node.end > id.0 && node.end as usize <= nodes.len() && node.first_leaf < node.end_leaf
    };
    nodes.get(id.index()).filter(fits).ok_or(Damaged)
}

/// The columns that drawing reads.
#[derive(Clone, Copy)]
pub struct Geometry<'a> {
    pub nodes: &'a [Node],
    kids: &'a [ChildEntry],
    pub steps: &'a [Step],
    pub reach: Reach<'a>,
    /// None unless pages are read one by one.
    pager: Option<&'a Mapping>,
}

impl<'a> Geometry<'a> {
    /// A record whose subtree is not empty and lies inside the file.
    #[inline]
    pub fn node(&self, id: NodeId) -> Result<&'a Node, Damaged> {
        checked(self.nodes, id)
    }

    /// Has the disk start on a record that will be read soon, so that several reads overlap.
    #[inline]
    pub fn request(&self, id: NodeId) {
        if let Some(pager) = self.pager
            && let Some(node) = self.nodes.get(id.index())
        {
            pager.request(node);
        }
    }

    /// The children of a wide node; empty for any other.
    #[inline]
    pub fn child_list(&self, node: &Node) -> Result<&'a [ChildEntry], Damaged> {
        let start = match node.step() {
            Some(step) => self.steps.get(step as usize).ok_or(Damaged)?.kids,
            None => node.side,
        };
        if start == NONE {
            return Ok(&[]);
        }
        let (head, rest) = self
            .kids
            .get(start as usize..)
            .and_then(<[ChildEntry]>::split_first)
            .ok_or(Damaged)?;
        rest.get(..head.first_leaf.index()).ok_or(Damaged)
    }

    /// The long heavy path from this node down; empty if it is on none.
    #[inline]
    pub fn path(&self, node: &Node) -> Result<&'a [Step], Damaged> {
        let Some(start) = node.step() else {
            return Ok(&[]);
        };
        let end = self.steps.get(start as usize).ok_or(Damaged)?.end;
        self.steps.get(start as usize..end as usize).ok_or(Damaged)
    }

    /// The index of the child that holds `leaf`, among children that cover `leaves`.
    ///
    /// Every child has at least one leaf, which bounds the index from both ends. Under a node whose children
    /// are nearly all leaves, that leaves almost nothing to search.
    #[inline]
    pub fn child_holding(kids: &[ChildEntry], leaves: Range<LeafRank>, leaf: LeafRank) -> usize {
        let to = kids
            .len()
            .min(leaf.0.saturating_sub(leaves.start.0) as usize + 1);
        let from = kids
            .len()
            .saturating_sub(leaves.end.0.saturating_sub(leaf.0) as usize)
            .min(to.saturating_sub(1));
        from + kids
            .get(from + 1..to)
            .map_or(0, |rest| rest.partition_point(|kid| kid.first_leaf <= leaf))
    }
}
