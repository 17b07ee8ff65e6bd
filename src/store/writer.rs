//! Writing drafts as the trees of a `.twt` file.
//!
//! A tree's sections come in two groups: those copied from the draft, and its index. For a large
//! tree a second thread builds the index while the first group is written, and is then free for
//! the caller while the index is written. The order of the sections is part of a file's digest.

use std::io::{self, Seek, Write};

use anyhow::Result;
use bytemuck::Pod;

use super::{
    About, Alphabet, CellKind, Draft, NONE, Summary, TextSpan,
    container::{SectionKind, SectionWriter},
    draft::NodeText,
    index::{self, Index},
    kind::{self, SparseTextKinds, TextKinds},
};
use crate::base::threads::run_both;

/// So many texts are fetched into the processor's cache together, and then copied.
const TEXTS_PER_BATCH: usize = 1 << 12;
/// Texts are gathered in a buffer, which is written once it holds this much.
const TEXT_FLUSH_BYTES: usize = 1 << 19;
const INITIAL_TEXT_BUFFER_BYTES: usize = 1 << 12;
/// So many of the texts' end offsets are written at once.
const ENDS_PER_BATCH: usize = 1 << 15;

/// What a file can be written to.
pub trait SeekableOutput: Write + Seek + Send {}
impl<T: Write + Seek + Send> SeekableOutput for T {}

/// What [`TwtWriter::add_and_inspect`] learns about a tree.
pub struct InspectedTree<T> {
    pub summary: Summary,
    /// What the caller's `inspect` returned.
    pub inspection: T,
}

/// Adds trees to a file that is being written. Each is written at once, so that a set of trees
/// never has to be in memory together.
pub struct TwtWriter<'a> {
    out: SectionWriter<&'a mut dyn SeekableOutput>,
    /// The number in the file of the tree that is being written, or else of the next.
    current_tree: u32,
}

impl TwtWriter<'_> {
    /// Writes a whole file: the trees that `fill` adds, and what it says about them.
    pub fn run(
        out: &mut dyn SeekableOutput,
        fill: impl FnOnce(&mut TwtWriter) -> Result<About>,
    ) -> Result<()> {
        let mut writer = TwtWriter {
            out: SectionWriter::new(out)?,
            current_tree: 0,
        };
        let about = fill(&mut writer)?;
        let about_json = serde_json::to_vec(&about)?;
        writer.out.write_section(kind::ABOUT, NONE, &about_json)?;
        writer.out.finish()?;
        Ok(())
    }

    /// Indexes a draft, and writes it as the next tree.
    pub fn add(&mut self, draft: Draft) -> io::Result<Summary> {
        Ok(self.add_and_inspect(draft, |_| ())?.summary)
    }

    /// As [`TwtWriter::add`], and also runs `inspect` on the draft. For a large draft, that happens
    /// on a second thread while the index is written.
    pub fn add_and_inspect<T: Send>(
        &mut self,
        mut draft: Draft,
        inspect: impl FnOnce(&Draft) -> T + Send,
    ) -> io::Result<InspectedTree<T>> {
        sort_by_node(&mut draft.taxa.synonyms);
        sort_by_node(&mut draft.taxa.former_ids);
        sort_by_node(&mut draft.notes);

        let is_large = draft.is_large();
        let (draft_written, index) = run_both(
            is_large,
            || self.write_draft_columns(&draft),
            || index::build(&draft),
        );
        let write_index = || {
            draft_written?;
            self.write_index(index?)
        };
        let (summary, inspection) = run_both(is_large, write_index, || inspect(&draft));
        Ok(InspectedTree {
            summary: summary?,
            inspection,
        })
    }

    /// Adds to the cells of an alignment, row by row. After the last of them,
    /// [`TwtWriter::add_alignment`] must come next.
    pub fn append_cells(&mut self, cells: &[u8]) -> io::Result<()> {
        self.out.append(cells)
    }

    /// Makes an alignment of the cells that were appended. The leaves of `names` are its rows, and
    /// `inspect` runs on those while they are written.
    pub fn add_alignment<T: Send>(
        &mut self,
        names: Draft,
        alphabet: Alphabet,
        cell_kind: CellKind,
        inspect: impl FnOnce(&Draft) -> T + Send,
    ) -> io::Result<T> {
        self.end_section(kind::CELLS)?;
        self.write_section(kind::ALPHABET, &[alphabet])?;
        self.write_section(kind::CELL_KIND, &[cell_kind as u8])?;
        Ok(self.add_and_inspect(names, inspect)?.inspection)
    }

    fn write_section<T: Pod>(&mut self, kind: SectionKind, items: &[T]) -> io::Result<()> {
        self.out.write_section(kind, self.current_tree, items)
    }

    fn end_section(&mut self, kind: SectionKind) -> io::Result<()> {
        self.out.end_section(kind, self.current_tree)
    }

    /// Writes the columns that come straight from the draft.
    fn write_draft_columns(&mut self, draft: &Draft) -> io::Result<()> {
        self.write_section(kind::PARENTS, &draft.parents)?;
        let has_lengths = draft.lengths.iter().any(|length| !length.is_nan());
        let lengths: &[f64] = if has_lengths { &draft.lengths } else { &[] };
        self.write_section(kind::LENGTHS, lengths)?;
        self.write_texts(kind::LABELS, draft, &draft.labels)?;
        self.write_sparse_texts(kind::NOTES, draft, &draft.notes)?;

        let taxa = &draft.taxa;
        self.write_texts(kind::TAXON_IDS, draft, &taxa.ids)?;
        self.write_texts(kind::RANK_NAMES, draft, &taxa.rank_names)?;
        self.write_sparse_texts(kind::SYNONYMS, draft, &taxa.synonyms)?;
        self.write_sparse_texts(kind::FORMER_IDS, draft, &taxa.former_ids)?;
        if !taxa.ranks.is_empty() {
            self.write_section(kind::RANKS, &taxa.ranks)?;
        }

        if !draft.preamble.is_empty() {
            self.write_section(kind::PREAMBLE, draft.preamble.as_bytes())?;
        }
        if !draft.origin.is_empty() {
            self.write_section(kind::ORIGIN, &draft.origin)?;
            self.write_section(kind::IMAGE, &draft.image)?;
        }
        Ok(())
    }

    /// Writes the index, which ends the current tree.
    fn write_index(&mut self, mut index: Index) -> io::Result<Summary> {
        self.write_section(kind::SUMMARY, &[index.summary])?;
        self.write_section(kind::NODES, index.nodes.as_mut_slice())?;
        self.write_section(kind::LEAF_NODES, &index.leaf_nodes)?;
        self.write_section(kind::LEAF_X_PYRAMID, &index.leaf_x_pyramid)?;
        self.write_section(kind::CHILD_LISTS, &index.child_lists)?;
        self.write_section(kind::PATH_STEPS, &index.path_steps)?;
        self.current_tree += 1;
        Ok(index.summary)
    }

    /// Writes a column with a text for each span, unless there are none.
    fn write_texts(
        &mut self,
        kinds: TextKinds,
        draft: &Draft,
        spans: &[TextSpan],
    ) -> io::Result<()> {
        if spans.is_empty() {
            return Ok(());
        }
        self.append_texts(draft, spans)?;
        self.end_section(kinds.text)?;
        self.append_text_ends(spans)?;
        self.end_section(kinds.ends)
    }

    fn append_texts(&mut self, draft: &Draft, spans: &[TextSpan]) -> io::Result<()> {
        let mut buffer = Vec::with_capacity(INITIAL_TEXT_BUFFER_BYTES);
        for batch in spans.chunks(TEXTS_PER_BATCH) {
            prefetch_texts(draft, batch);
            for &span in batch {
                buffer.extend_from_slice(draft.text(span));
                buffer.push(0);
            }
            if buffer.len() >= TEXT_FLUSH_BYTES {
                self.out.append(&buffer)?;
                buffer.clear();
            }
        }
        self.out.append(&buffer)
    }

    /// Appends the offset after each text's zero byte.
    fn append_text_ends(&mut self, spans: &[TextSpan]) -> io::Result<()> {
        let mut end = 0u64;
        let mut buffer = vec![0u64; spans.len().min(ENDS_PER_BATCH)];
        for batch in spans.chunks(ENDS_PER_BATCH) {
            let ends = &mut buffer[..batch.len()];
            for (slot, span) in ends.iter_mut().zip(batch) {
                end += span.length() as u64 + 1;
                *slot = end;
            }
            self.out.append(bytemuck::cast_slice(ends))?;
        }
        Ok(())
    }

    /// Writes a column with a text for some nodes, unless there are none. `entries` must be sorted
    /// by node, and those of one node are joined into one text.
    fn write_sparse_texts(
        &mut self,
        kinds: SparseTextKinds,
        draft: &Draft,
        entries: &[NodeText],
    ) -> io::Result<()> {
        if entries.is_empty() {
            return Ok(());
        }
        let max_text_bytes = entries.iter().map(|entry| entry.span.length() + 1).sum();
        let mut nodes = Vec::with_capacity(entries.len());
        let mut ends = Vec::with_capacity(entries.len());
        let mut text = Vec::with_capacity(max_text_bytes);
        for node_entries in entries.chunk_by(|entry, next| entry.node == next.node) {
            for entry in node_entries {
                text.extend_from_slice(draft.text(entry.span));
            }
            text.push(0);
            nodes.push(node_entries[0].node);
            ends.push(text.len() as u64);
        }
        self.write_section(kinds.nodes, &nodes)?;
        self.write_section(kinds.texts.text, &text)?;
        self.write_section(kinds.texts.ends, &ends)
    }
}

/// The sort is stable, so that the texts of one node stay in the order in which they were added.
fn sort_by_node(entries: &mut [NodeText]) {
    entries.sort_by_key(|entry| entry.node);
}

/// Brings texts into the processor's cache. Those of a tree that was read from a table lie
/// scattered in the draft, and loads that do not depend on each other fetch them side by side.
#[inline]
fn prefetch_texts(draft: &Draft, spans: &[TextSpan]) {
    let first_bytes = spans
        .iter()
        .fold(0, |bits, &span| bits | draft.first_byte(span));
    std::hint::black_box(first_bytes);
}
