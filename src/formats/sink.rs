//! The sink into which every reader puts its trees.
//!
//! It writes them to the `.twt` file, and counts what is doubtful in them: negative lengths,
//! missing lengths and repeated names. So all formats give the same warnings, one for each kind.

use anyhow::{Result, ensure};

use super::{
    ReadAs, duplicate_names, limits,
    source::ReadContext,
    write_queue::{QueuedTree, WriteQueue},
};
use crate::{
    base::{Phase, Progress, threads::run_both},
    store::{About, Alphabet, CellKind, Draft, TwtWriter, cells::symbol},
};

/// Indexing a tree of more nodes takes long enough to be shown as a phase of its own.
const SLOW_TO_INDEX_NODES: usize = 1_000_000;

/// Whether anything is left to read after a tree. After the last, the progress that is shown may
/// move on to indexing.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum PlaceInFile {
    Last,
    MoreMayFollow,
}

/// Takes the trees and the alignment of one file from its reader.
pub struct TreeSink<'a, 'b> {
    /// Where the reader reports its own warnings.
    pub reading: &'a ReadContext<'a>,
    /// What the user has said that the file holds.
    pub read_as: Option<ReadAs>,
    writer: CountingWriter<'a, 'b>,
    /// How often each symbol occurs in the alignment's cells so far.
    alphabet: Alphabet,
}

impl<'a, 'b> TreeSink<'a, 'b> {
    pub fn new(out: &'a mut TwtWriter<'b>, reading: &'a ReadContext) -> Self {
        let writer = CountingWriter {
            out,
            progress: reading.progress,
            tree_count: 0,
            negative_lengths: 0,
            missing_lengths: 0,
            duplicate_names: 0,
            first_duplicate_name: None,
        };
        TreeSink {
            reading,
            read_as: None,
            writer,
            alphabet: Alphabet::default(),
        }
    }

    /// The number of trees that have been written.
    pub fn tree_count(&self) -> usize {
        self.writer.tree_count
    }

    /// Writes a tree.
    pub fn add_tree(&mut self, draft: Draft, place: PlaceInFile) -> Result<()> {
        self.writer.add(draft, place)
    }

    /// Runs `read`, while another thread writes the trees that it queues. This is for files that
    /// may hold many trees. The error is that of the writing; what `read` returns is passed on.
    pub fn with_write_queue<T>(&mut self, read: impl FnOnce(&mut WriteQueue) -> T) -> Result<T> {
        let writer = &mut self.writer;
        let (mut queue, batches) = WriteQueue::new(writer.tree_count);
        // Each closure owns its end of the channel, so that either thread stops when the other
        // does.
        let read_all = move || {
            let value = read(&mut queue);
            queue.flush().map(|()| value)
        };
        let write_all = move || -> Result<()> {
            for QueuedTree { draft, place } in batches.into_iter().flatten() {
                writer.add(draft, place)?;
            }
            Ok(())
        };
        let (read_result, write_result) = run_both(true, read_all, write_all);
        // If writing failed then so did the flush, and only the former knows why.
        write_result?;
        read_result
    }

    /// Writes the next cells of an alignment, which come row by row.
    pub fn add_cells(&mut self, cells: &[u8]) -> Result<()> {
        count_symbols(cells, &mut self.alphabet);
        Ok(self.writer.out.append_cells(cells)?)
    }

    /// Ends the alignment, whose rows are the leaves of `names`. `declared` is what the file says
    /// of its cells.
    pub fn add_alignment(&mut self, names: Draft, declared: Option<CellKind>) -> Result<()> {
        let kind = self.cell_kind(declared);
        let out = &mut *self.writer.out;
        if let Some(duplicates) =
            out.add_alignment(names, self.alphabet, kind, duplicate_names::find)?
        {
            self.reading.warn_counted(
                duplicates.count,
                "sequence has",
                "sequences have",
                &duplicate_name_phrase(&duplicates.example),
            );
        }
        self.writer.tree_count += 1;
        Ok(())
    }

    /// The user's word counts first, then the file's, and then the letters. But converters often
    /// call anything DNA, so letters that are clearly protein overrule that.
    fn cell_kind(&self, declared: Option<CellKind>) -> CellKind {
        use CellKind::{MixedNucleotide, MixedProtein, Nucleotide, Protein, Standard};
        let guess = CellKind::guess(&self.alphabet);
        let kind = match (declared, self.read_as) {
            (Some(kind @ (Standard | MixedNucleotide | MixedProtein)), _) => return kind,
            (_, Some(ReadAs::Nucleotide)) => return Nucleotide,
            (_, Some(ReadAs::Protein)) => return Protein,
            (Some(Nucleotide), _) if guess.is_clear => guess.kind,
            _ => declared.unwrap_or(guess.kind),
        };
        let is_doubtful = match declared {
            Some(declared) => guess.is_clear && declared != guess.kind,
            None => !guess.is_clear,
        };
        if is_doubtful {
            self.reading.guess(if kind == Protein {
                "the letters are amino acids; --read-as overrules that"
            } else {
                "the letters are nucleotides with IUPAC codes; --read-as overrules that"
            });
        }
        kind
    }

    /// Returns the format and all warnings, to be stored with the trees. A file that gave no tree
    /// is an error.
    pub fn finish(self, file_name: &str, format: &str) -> Result<About> {
        ensure!(
            self.writer.tree_count > 0,
            "{file_name}: the file holds no tree"
        );
        self.writer.report_warnings(self.reading);
        Ok(About {
            format: format.into(),
            warnings: self.reading.take_warnings(),
            guesses: self.reading.take_guesses(),
        })
    }
}

/// Writes trees, and totals what is doubtful in them. It is the part of the sink that can be lent
/// to the writing thread.
struct CountingWriter<'a, 'b> {
    out: &'a mut TwtWriter<'b>,
    progress: &'a Progress,
    tree_count: usize,
    negative_lengths: u64,
    missing_lengths: u64,
    duplicate_names: u64,
    first_duplicate_name: Option<String>,
}

impl CountingWriter<'_, '_> {
    fn add(&mut self, draft: Draft, place: PlaceInFile) -> Result<()> {
        ensure!(self.tree_count < limits::MAX_TREES, limits::TooManyTrees);
        if place == PlaceInFile::Last && draft.len() > SLOW_TO_INDEX_NODES {
            self.progress.begin(Phase::Indexing, 0);
        }
        let find_duplicates = |draft: &Draft| {
            // Namesakes are usual in a taxonomy, whose ids tell them apart.
            if draft.has_taxon_ids() {
                return None;
            }
            duplicate_names::find(draft)
        };
        let added = self.out.add_and_inspect(draft, find_duplicates)?;
        let summary = added.summary;
        if let Some(duplicates) = added.inspection {
            self.duplicate_names += duplicates.count;
            self.first_duplicate_name.get_or_insert(duplicates.example);
        }
        self.tree_count += 1;
        self.negative_lengths += u64::from(summary.negative_edges);
        // A tree without any lengths is a cladogram, and lacks nothing.
        if summary.edges_with_length > 0 {
            let edges = summary.nodes - 1;
            self.missing_lengths += u64::from(edges - summary.edges_with_length);
        }
        Ok(())
    }

    fn report_warnings(&self, reading: &ReadContext) {
        reading.warn_counted(
            self.negative_lengths,
            "negative length is",
            "negative lengths are",
            "drawn as 0",
        );
        reading.warn_counted(
            self.missing_lengths,
            "missing length is",
            "missing lengths are",
            "drawn as 0",
        );
        if let Some(example) = &self.first_duplicate_name {
            let phrase = duplicate_name_phrase(example);
            reading.warn_counted(self.duplicate_names, "leaf has", "leaves have", &phrase);
        }
    }
}

fn duplicate_name_phrase(example: &str) -> String {
    format!("the name of another, such as \"{example}\"")
}

/// Adds the symbols of `cells` to the counts in `alphabet`.
fn count_symbols(cells: &[u8], alphabet: &mut Alphabet) {
    const SYMBOLS: usize = 32;
    // Neighbouring cells are often equal. Each is counted in a histogram of its own, so that one
    // increment does not wait for the one before.
    const LANES: usize = 4;
    let mut histograms = [[0u64; SYMBOLS]; LANES];
    let mut count_group = |group: &[u8]| {
        for (histogram, &cell) in histograms.iter_mut().zip(group) {
            histogram[usize::from(symbol(cell)) % SYMBOLS] += 1;
        }
    };
    let (groups, remainder) = cells.as_chunks::<LANES>();
    for group in groups {
        count_group(group);
    }
    count_group(remainder);
    for histogram in &histograms {
        for (total, count) in alphabet.0.iter_mut().zip(histogram) {
            *total += count;
        }
    }
}

#[cfg(test)]
mod tests {
    use std::io::{self, Cursor, ErrorKind};

    use super::*;
    use crate::{
        formats::{newick, scanner::Scanner},
        store::{NodeId, Twt},
    };

    fn import(text: &str, out: &mut TwtWriter) -> Result<About> {
        let progress = Progress::default();
        let reading = ReadContext::new(&progress);
        let mut sink = TreeSink::new(out, &reading);
        let scanner = Scanner::new(Box::new(text.as_bytes()), "t".into());
        newick::import(scanner, &mut sink)?;
        sink.finish("t", "newick")
    }

    const TREE_COUNT: usize = 1500;

    /// One tree is large, and so is sent by itself.
    fn leaf_count(tree: usize) -> usize {
        if tree == 700 { 60_000 } else { 2 + tree % 7 }
    }

    /// Stars whose roots are named `n0`, `n1` and so on.
    fn numbered_stars() -> String {
        (0..TREE_COUNT)
            .map(|tree| format!("({})n{tree};", ",".repeat(leaf_count(tree) - 1)))
            .collect()
    }

    #[test]
    fn queued_trees_keep_their_order() {
        let twt = Twt::in_memory(|out| import(&numbered_stars(), out)).unwrap();
        assert_eq!(twt.trees.len(), TREE_COUNT);
        for (index, tree) in twt.trees.iter().enumerate() {
            assert_eq!(tree.name(NodeId::ROOT), format!("n{index}"));
            assert_eq!(tree.leaf_nodes().len(), leaf_count(index));
        }
    }

    #[test]
    fn a_tree_beyond_the_limit_is_refused() {
        let error = Twt::in_memory(|out| {
            let progress = Progress::default();
            let reading = ReadContext::new(&progress);
            let mut sink = TreeSink::new(out, &reading);
            sink.writer.tree_count = limits::MAX_TREES - 1;
            let scanner = |text: &'static str| Scanner::new(Box::new(text.as_bytes()), "t".into());
            newick::import(scanner("(a,b);"), &mut sink).unwrap();
            newick::import(scanner("(a,b);"), &mut sink)?;
            sink.finish("t", "newick")
        });
        assert!(error.err().unwrap().is::<limits::TooManyTrees>());
    }

    #[test]
    fn a_full_disk_is_reported_and_not_the_closed_queue() {
        let mut small_disk = Cursor::new([0; 9000]);
        let error =
            TwtWriter::run(&mut small_disk, |out| import(&numbered_stars(), out)).unwrap_err();
        let kind = error.downcast_ref::<io::Error>().map(io::Error::kind);
        assert_eq!(kind, Some(ErrorKind::WriteZero));
    }
}
