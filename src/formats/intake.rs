//! Where every reader puts its trees. What is doubtful in them is counted here, once for all formats.

use anyhow::{Context, Result, ensure};
use crossbeam_channel::Sender;

use super::source::Reading;
use crate::{
    base::{Phase, Progress, text::shortened, threads::beside},
    store::{About, Alphabet, Draft, NodeId, TwtWriter, cells::symbol},
};

/// The nodes that go to the writing thread at once.
const BATCH: usize = 1 << 11;

pub struct Intake<'a, 'b> {
    pub reading: &'a Reading<'a>,
    written: Written<'a, 'b>,
    alphabet: Alphabet,
}

struct Written<'a, 'b> {
    out: &'a mut TwtWriter<'b>,
    progress: &'a Progress,
    trees: usize,
    negative: u64,
    missing: u64,
    repeated: u64,
    first_repeated: Option<String>,
}

impl Written<'_, '_> {
    fn add(&mut self, draft: Draft, last: bool) -> Result<()> {
        if last && draft.len() > 1_000_000 {
            self.progress.begin(Phase::Indexing, 0);
        }
        // Namesakes are usual in a taxonomy, whose ids tell them apart.
        let (summary, repeats) = self.out.add_with(draft, |draft| {
            (!draft.has_ids()).then(|| repeats(draft)).flatten()
        })?;
        if let Some((count, name)) = repeats {
            self.repeated += count;
            self.first_repeated.get_or_insert(name);
        }
        self.trees += 1;
        self.negative += u64::from(summary.negative);
        self.missing += if summary.measured > 0 {
            u64::from(summary.nodes - 1 - summary.measured)
        } else {
            0
        };
        Ok(())
    }
}

/// Hands trees to the thread that writes them.
pub struct Relay {
    pub trees: usize,
    batch: Vec<(Draft, bool)>,
    nodes: usize,
    send: Sender<Vec<(Draft, bool)>>,
}

impl Relay {
    /// As [`Intake::add`].
    pub fn add(&mut self, draft: Draft, last: bool) -> Result<()> {
        let large = draft.is_large();
        (self.trees, self.nodes) = (self.trees + 1, self.nodes + draft.len());
        self.batch.push((draft, last));
        if self.nodes >= BATCH {
            self.flush()?;
        }
        // An empty batch is taken only when the tree is written, so two large ones are never in memory.
        if large { self.flush() } else { Ok(()) }
    }

    fn flush(&mut self) -> Result<()> {
        self.nodes = 0;
        self.send
            .send(std::mem::take(&mut self.batch))
            .ok()
            .context("writing has stopped")
    }
}

impl<'a, 'b> Intake<'a, 'b> {
    pub fn new(out: &'a mut TwtWriter<'b>, reading: &'a Reading) -> Self {
        let progress = reading.progress;
        let written = Written {
            out,
            progress,
            trees: 0,
            negative: 0,
            missing: 0,
            repeated: 0,
            first_repeated: None,
        };
        Intake {
            reading,
            written,
            alphabet: Alphabet::default(),
        }
    }

    pub fn trees(&self) -> usize {
        self.written.trees
    }

    /// `last` says that nothing is left to read.
    pub fn add(&mut self, draft: Draft, last: bool) -> Result<()> {
        self.written.add(draft, last)
    }

    /// For files of many trees: those that `read` adds are written beside it. The error is the writing's.
    pub fn relayed<T>(&mut self, read: impl FnOnce(&mut Relay) -> T) -> Result<T> {
        let (written, (send, batches)) = (&mut self.written, crossbeam_channel::bounded(0));
        let mut relay = Relay {
            trees: written.trees,
            batch: Vec::new(),
            nodes: 0,
            send,
        };
        let read = move || (read(&mut relay), relay.flush());
        let write = move || {
            batches
                .into_iter()
                .flatten()
                .try_for_each(|(draft, last)| written.add(draft, last))
        };
        let ((value, flushed), wrote) = beside(true, read, write);
        wrote.and(flushed).map(|()| value)
    }

    /// The next cells of an alignment, row by row.
    pub fn cells(&mut self, cells: &[u8]) -> Result<()> {
        // Four tables, so that equal neighbours do not wait for each other.
        let (mut counts, (fours, rest)) = ([[0u64; 32]; 4], cells.as_chunks::<4>());
        let mut count = |cells: &[u8]| {
            counts
                .iter_mut()
                .zip(cells)
                .for_each(|(counts, &cell)| counts[usize::from(symbol(cell) % 32)] += 1)
        };
        fours.iter().for_each(|four| count(four));
        count(rest);
        counts.iter().for_each(|counts| {
            self.alphabet
                .0
                .iter_mut()
                .zip(counts)
                .for_each(|(all, own)| *all += own)
        });
        Ok(self.written.out.cells(cells)?)
    }

    /// Ends the alignment, whose rows are the leaves of `names`.
    pub fn add_alignment(&mut self, names: Draft) -> Result<()> {
        if let Some((count, name)) =
            self.written
                .out
                .add_alignment(names, self.alphabet, repeats)?
        {
            let rest = format!("the name of another, such as \"{name}\"");
            self.reading
                .warn_of(count, "sequence has", "sequences have", &rest);
        }
        self.written.trees += 1;
        Ok(())
    }

    pub fn finish(self, name: &str, format: &str) -> Result<About> {
        let Intake {
            reading, written, ..
        } = self;
        ensure!(written.trees > 0, "{name}: the file holds no tree");
        reading.warn_of(
            written.negative,
            "negative length is",
            "negative lengths are",
            "drawn as 0",
        );
        reading.warn_of(
            written.missing,
            "missing length is",
            "missing lengths are",
            "drawn as 0",
        );
        let rest = format!(
            "the name of another, such as \"{}\"",
            written.first_repeated.unwrap_or_default()
        );
        reading.warn_of(written.repeated, "leaf has", "leaves have", &rest);
        Ok(About {
            format: format.into(),
            warnings: reading.take_warnings(),
        })
    }
}

/// The leaves that have the name of an earlier one, and the first such name. A table of bits rules out most names,
/// so that few are sorted.
fn repeats(draft: &Draft) -> Option<(u64, String)> {
    let leaves = || {
        draft
            .ids()
            .filter(|&id| draft.is_leaf(id) && !draft.label(id).is_empty())
    };
    let hashes =
        Vec::from_iter(leaves().map(|id| xxhash_rust::xxh3::xxh3_64(draft.label(id)) as u32));
    let words = (draft.len() / 8).next_power_of_two();
    let place = |hash: u32| {
        let mixed = u64::from(hash).wrapping_mul(0x9e37_79b9_7f4a_7c15);
        (
            hash as usize & (words - 1),
            1u64 << (mixed >> 58) | 1 << (mixed >> 52 & 63),
        )
    };
    // The bits that were seen, and those seen again. With no branch, the misses overlap.
    let mut table = vec![[0u64; 2]; words];
    for (word, bits) in hashes.iter().map(|&hash| place(hash)) {
        let [seen, again] = table[word];
        table[word] = [seen | bits, again | (bits * u64::from(seen & bits == bits))];
    }
    let suspected =
        |&(hash, _): &(u32, NodeId)| table[place(hash).0][1] & place(hash).1 == place(hash).1;
    let mut sorted: Vec<(u32, NodeId)> =
        hashes.into_iter().zip(leaves()).filter(suspected).collect();
    sorted.sort_unstable_by(|a, b| {
        a.0.cmp(&b.0)
            .then_with(|| (draft.label(a.1), a.1).cmp(&(draft.label(b.1), b.1)))
    });
    let again = || {
        sorted
            .windows(2)
            .filter(|pair| draft.label(pair[0].1) == draft.label(pair[1].1))
            .map(|pair| pair[1].1)
    };
    Some((
        again().count() as u64,
        shortened(&String::from_utf8_lossy(draft.label(again().min()?)), 40),
    ))
}

/// A branch length as any format writes it. Only an empty text is none.
pub fn length(text: &str) -> Result<Option<f64>, String> {
    match fast_float2::parse::<f64, _>(text.trim()) {
        Ok(value) if value.is_finite() => Ok(Some(value)),
        _ if text.trim().is_empty() => Ok(None),
        _ => Err(format!(
            "the branch length \"{}\" is not a number",
            shortened(text, 30)
        )),
    }
}

#[cfg(test)]
mod tests {
    use std::io::{Cursor, ErrorKind};

    use super::*;
    use crate::{
        formats::{newick, scanner::Scanner},
        store::Twt,
    };

    fn import(text: &str, out: &mut TwtWriter) -> Result<About> {
        let progress = Progress::default();
        let reading = Reading::new(&progress);
        let mut intake = Intake::new(out, &reading);
        newick::import(
            Scanner::new(Box::new(text.as_bytes()), "t".into()),
            &mut intake,
        )?;
        intake.finish("t", "newick")
    }

    #[test]
    fn relayed_trees_keep_their_order_and_a_full_disk_is_the_error() {
        let leaves = |tree: usize| if tree == 700 { 60_000 } else { 2 + tree % 7 };
        let text: String = (0..1500)
            .map(|tree| format!("({})n{tree};", ",".repeat(leaves(tree) - 1)))
            .collect();
        let twt = Twt::in_memory(|out| import(&text, out)).unwrap();
        let found = twt
            .trees
            .iter()
            .map(|tree| (tree.name(NodeId::ROOT).to_owned(), tree.leaf_nodes().len()));
        assert!(found.eq((0..1500).map(|tree| (format!("n{tree}"), leaves(tree)))));
        let error =
            TwtWriter::run(&mut Cursor::new([0; 9000]), |out| import(&text, out)).unwrap_err();
        assert_eq!(
            error
                .downcast_ref::<std::io::Error>()
                .map(|error| error.kind()),
            Some(ErrorKind::WriteZero)
        );
    }
}
