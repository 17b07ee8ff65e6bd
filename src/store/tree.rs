//! One tree of a mapped file, read only.
//!
//! Opening checks the sizes of the columns and nothing in them, so that it takes the same time at
//! any size. Therefore every index that is read from a column is checked where it is used, and
//! every loop over such indices must advance. Damage gives [`Damaged`] or an empty answer.
//!
//! [`Tree`] has more methods beside the types that they concern, in [`super::geometry`],
//! [`super::taxon`], [`super::preamble`] and [`super::cells`].

use std::{ops::Range, sync::Arc};

use anyhow::{Result, ensure};
use bytemuck::Pod;
use xxhash_rust::xxh3::xxh3_64;

use super::{
    Label, LeafRank, Node, NodeId, Summary, attributes,
    columns::{Columns, SparseTextColumn, TextColumn},
    container::Section,
    geometry::checked_node,
    mapping::Mapping,
    support::{KeyedSupport, scores, support_among},
};

/// The file holds an index that cannot be right. [`Tree::explain`] makes a message of it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("the tree's file is damaged")]
pub struct Damaged;

/// A tree whose columns are read in place from a mapped file, which it keeps open.
pub struct Tree {
    pub(super) mapping: Arc<Mapping>,
    pub(super) columns: Columns,
    summary: Summary,
    /// For a huge file, the same tree in [`Mapping::random_access`].
    random_access_twin: Option<Box<Tree>>,
}

/// The labels of all nodes as they are stored, for searching them as one text.
pub struct LabelColumn<'a> {
    /// The labels in preorder, each followed by a zero byte.
    pub text: &'a [u8],
    /// For each node, the offset in `text` after its label's zero.
    pub ends: &'a [u64],
}

/// The whole file that a tree is in, which may hold other trees too.
#[cfg(feature = "wall")]
pub struct TreeFile<'a> {
    pub bytes: &'a [u8],
    /// None if the file is only in memory.
    pub path: Option<&'a std::path::Path>,
}

// Opening, and reading columns.
impl Tree {
    /// `sections` are those of this tree alone.
    pub(super) fn new(mapping: Arc<Mapping>, sections: &[Section]) -> Result<Tree> {
        let columns = Columns::find(sections);
        // A missing summary becomes one of zeros, which fails the check below.
        let summary: Summary = mapping.bytes[columns.summary.range()]
            .get(..size_of::<Summary>())
            .map(bytemuck::pod_read_unaligned)
            .unwrap_or_default();
        let random_access_twin = match &mapping.random_access {
            Some(second) => Some(Box::new(Tree::new(second.clone(), sections)?)),
            None => None,
        };
        let tree = Tree {
            mapping,
            columns,
            summary,
            random_access_twin,
        };
        let cells_fit = tree.columns.cells.is_empty() || tree.cells().is_some();
        ensure!(
            tree.columns.agree_with(&summary) && cells_fit,
            "the file is damaged: the columns of a tree do not fit its counts"
        );
        Ok(tree)
    }

    /// The items of a section. If its length is no whole number of them, there are none.
    #[inline]
    pub(super) fn column<T: Pod>(&self, section: &Section) -> &[T] {
        bytemuck::try_cast_slice(&self.mapping.bytes[section.range()]).unwrap_or(&[])
    }

    /// One text of a column. It is empty if it is missing or damaged.
    #[inline]
    pub(super) fn text(&self, column: &TextColumn, index: usize) -> &str {
        let text: &[u8] = self.column(&column.text);
        let ends: &[u64] = self.column(&column.ends);
        let Some(&end) = ends.get(index) else {
            return "";
        };
        let start = if index == 0 { 0 } else { ends[index - 1] };
        let zero_byte = end.saturating_sub(1);
        text.get(start as usize..zero_byte as usize)
            .and_then(|bytes| str::from_utf8(bytes).ok())
            .unwrap_or("")
    }

    /// A node's text in a column that not every node is in. It is empty if the node is not.
    pub(super) fn sparse_text(&self, column: &SparseTextColumn, id: NodeId) -> &str {
        match self.column(&column.nodes).binary_search(&id) {
            Ok(index) => self.text(&column.texts, index),
            Err(_) => "",
        }
    }

    /// Adds the file's name and a remedy to a [`Damaged`] error. Any other is left as it is.
    pub fn explain(&self, error: impl Into<anyhow::Error>) -> anyhow::Error {
        let error = error.into();
        if error.is::<Damaged>() {
            self.mapping.damage_error()
        } else {
            error
        }
    }
}

// Topology and lengths.
impl Tree {
    pub fn summary(&self) -> &Summary {
        &self.summary
    }

    /// All nodes in preorder. In reverse, each comes after its children.
    pub fn ids(&self) -> impl DoubleEndedIterator<Item = NodeId> + use<> {
        (0..self.summary.nodes).map(NodeId)
    }

    /// A node's record, whose subtree is not empty and lies inside the file.
    #[inline]
    pub fn node(&self, id: NodeId) -> Result<&Node, Damaged> {
        checked_node(self.column(&self.columns.nodes), id)
    }

    /// The root has none. A parent is always smaller than `id`, even in a damaged file.
    #[inline]
    pub fn parent(&self, id: NodeId) -> Option<NodeId> {
        let parents: &[NodeId] = self.column(&self.columns.parents);
        let parent = *parents.get(id.index())?;
        (parent < id).then_some(parent)
    }

    /// From the parent up to the root.
    pub fn ancestors(&self, id: NodeId) -> impl Iterator<Item = NodeId> {
        std::iter::successors(self.parent(id), |&ancestor| self.parent(ancestor))
    }

    /// From the top of the picture down.
    pub fn children(&self, id: NodeId) -> impl Iterator<Item = NodeId> {
        let end = self.node(id).map_or(0, |node| node.end);
        let child_at = move |number: u32| (number < end).then_some(NodeId(number));
        std::iter::successors(child_at(id.0.saturating_add(1)), move |&child| {
            child_at(self.node(child).ok()?.end)
        })
    }

    #[inline]
    pub fn is_leaf(&self, id: NodeId) -> bool {
        let next_in_preorder = NodeId(id.0.wrapping_add(1));
        self.parent(next_in_preorder) != Some(id)
    }

    /// Whether `id` is `clade` or lies below it.
    pub fn clade_contains(&self, clade: NodeId, id: NodeId) -> bool {
        self.node(clade)
            .is_ok_and(|node| (clade.0..node.end).contains(&id.0))
    }

    /// Each leaf's node, from the top of the picture down.
    pub fn leaf_nodes(&self) -> &[NodeId] {
        self.column(&self.columns.leaf_nodes)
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

    /// The length of the edge above the node. It is finite, and may be negative.
    #[inline]
    pub fn length(&self, id: NodeId) -> Option<f64> {
        let lengths: &[f64] = self.column(&self.columns.lengths);
        let length = *lengths.get(id.index())?;
        length.is_finite().then_some(length)
    }
}

// Labels and comments.
impl Tree {
    pub fn label_column(&self) -> LabelColumn<'_> {
        let labels = &self.columns.labels;
        LabelColumn {
            text: self.column(&labels.text),
            ends: self.column(&labels.ends),
        }
    }

    /// The label as it was written.
    #[inline]
    pub fn raw_label(&self, id: NodeId) -> &str {
        self.text(&self.columns.labels, id.index())
    }

    /// The label, split into a name and a support value.
    #[inline]
    pub fn label(&self, id: NodeId) -> Label<'_> {
        let text = self.raw_label(id);
        // Only a label that starts like a number needs the reads of other columns. Even such a
        // label is a name if its node is a leaf or a taxon.
        let is_only_a_name = text.bytes().next().is_none_or(Label::is_surely_name)
            || self.is_leaf(id)
            || !self.taxon_id(id).is_empty();
        if is_only_a_name {
            Label::from_name(text)
        } else {
            Label::parse(text)
        }
    }

    /// The label without its support value. It is empty if the node has no name.
    #[inline]
    pub fn name(&self, id: NodeId) -> &str {
        self.label(id).name
    }

    /// The support of the edge above the node, from its label or else from its attributes.
    pub fn support(&self, id: NodeId) -> Option<&str> {
        self.keyed_support(id).map(|support| support.value)
    }

    /// As [`Tree::support`]. The key is empty for a plain value in the label.
    pub fn keyed_support(&self, id: NodeId) -> Option<KeyedSupport<'_>> {
        let in_label = self.label(id).support;
        if !in_label.is_empty() && !in_label.starts_with('[') {
            return Some(KeyedSupport {
                key: "",
                value: in_label,
            });
        }
        // A leaf's "label" is another name for it, even if it is a number.
        let is_leaf_label = |key: &str| key == "label" && self.is_leaf(id);
        support_among(self.attributes(id).filter(|&(key, _)| !is_leaf_label(key)))
    }

    /// The keys and values in the node's comments, still escaped, and the scores in its label.
    pub fn attributes(&self, id: NodeId) -> impl Iterator<Item = (&str, &str)> {
        // FigTree saves a label as an attribute, and so also a label of scores.
        let with_its_scores = |(key, value)| std::iter::once((key, value)).chain(scores(value));
        scores(self.label(id).support).chain(attributes(self.note(id)).flat_map(with_its_scores))
    }

    /// The nodes that have comments, in preorder.
    pub fn nodes_with_notes(&self) -> &[NodeId] {
        self.column(&self.columns.notes.nodes)
    }

    /// The node's comments, with their brackets.
    pub fn note(&self, id: NodeId) -> &str {
        self.sparse_text(&self.columns.notes, id)
    }

    /// The comments that stand before the tree, such as `[&R]`.
    pub fn preamble(&self) -> &str {
        str::from_utf8(self.column(&self.columns.preamble)).unwrap_or("")
    }
}

// The map between a derived tree and its original. A tree that is not derived is its own original.
impl Tree {
    /// The node that this one stands for in the original. A root added by rerooting has none.
    #[inline]
    pub fn origin(&self, id: NodeId) -> Option<NodeId> {
        self.map_node(&self.columns.origin, id)
    }

    /// The reverse of [`Tree::origin`]. A root dropped by rerooting has none.
    #[inline]
    pub fn image(&self, original: NodeId) -> Option<NodeId> {
        self.map_node(&self.columns.image, original)
            .filter(|id| id.0 < self.summary.nodes)
    }

    pub(super) fn original_node_count(&self) -> u32 {
        if self.columns.image.is_empty() {
            self.summary.nodes
        } else {
            self.columns.image.item_count::<NodeId>() as u32
        }
    }

    #[inline]
    fn map_node(&self, map: &Section, id: NodeId) -> Option<NodeId> {
        if map.is_empty() {
            return Some(id);
        }
        let mapped: NodeId = *self.column(map).get(id.index())?;
        (mapped != NodeId::NONE).then_some(mapped)
    }
}

// Hashes. They are made from the sections' checksums, so they read no column. They go into the keys
// of cached files, and must not change.
impl Tree {
    /// Stands for the topology, labels and lengths, and for nothing else in the file.
    pub fn fingerprint(&self) -> u64 {
        let checksums = [
            self.columns.parents.checksum,
            self.columns.labels.text.checksum,
            self.columns.lengths.checksum,
        ];
        xxh3_64(checksums.map(u64::to_le_bytes).as_flattened())
    }

    /// As [`Tree::fingerprint`], with the comments and taxa too.
    pub fn content_hash(&self) -> [u64; 4] {
        let columns = &self.columns;
        let sparse_checksums = [&columns.notes, &columns.synonyms, &columns.former_ids]
            .map(|column| [column.nodes.checksum, column.texts.text.checksum]);
        let dense_checksums = [
            columns.taxon_ids.text.checksum,
            columns.ranks.checksum,
            columns.rank_names.text.checksum,
        ];
        [
            self.fingerprint(),
            xxh3_64(bytemuck::cast_slice(sparse_checksums.as_flattened())),
            xxh3_64(bytemuck::cast_slice(&dense_checksums)),
            columns.preamble.checksum,
        ]
    }

    /// Stands for what a derived tree has besides its content: its map to the original, and whether
    /// it is placed by level.
    pub fn derivation_hash(&self) -> [u64; 3] {
        [
            self.columns.origin.checksum,
            self.columns.image.checksum,
            self.summary.placed_by_level.into(),
        ]
    }
}

// The file, and its pages in memory.
impl Tree {
    #[cfg(feature = "wall")]
    pub fn file(&self) -> TreeFile<'_> {
        TreeFile {
            bytes: &self.mapping.bytes,
            path: self.mapping.path.as_deref(),
        }
    }

    /// Which of its file's trees it is, from 0.
    pub(super) fn number_in_file(&self) -> u32 {
        self.columns.nodes.tree
    }

    /// The same tree, for reads that are few and far apart. See [`super::mapping`].
    #[inline]
    pub fn for_drawing(&self) -> &Tree {
        self.random_access_twin.as_deref().unwrap_or(self)
    }

    /// Whether its file is so large that drawing may have to wait for the disk, page by page.
    pub fn is_read_by_pages(&self) -> bool {
        self.random_access_twin.is_some()
    }

    /// Stops its file's pages from counting as this process's memory. It is for a tree that is not
    /// about to be read again, though it still can be.
    pub fn release(&self) {
        self.mapping.release();
    }

    /// Drops the file's pages from memory, as if it had never been read. It returns false where
    /// that cannot be done.
    pub fn evict(&self) -> bool {
        self.mapping.evict()
    }
}
