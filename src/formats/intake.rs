//! Where every reader puts its trees. What is doubtful in them is counted here, once for all formats.

use anyhow::{Result, ensure};

use super::source::Reading;
use crate::{
    base::{Phase, text::shortened},
    store::{About, Alphabet, Draft, NodeId, TwtWriter, cells::symbol},
};

pub struct Intake<'a, 'b> {
    out: &'a mut TwtWriter<'b>,
    pub reading: &'a Reading<'a>,
    pub trees: usize,
    negative: u64,
    missing: u64,
    repeated: u64,
    first_repeated: Option<String>,
    alphabet: Alphabet,
}

impl<'a, 'b> Intake<'a, 'b> {
    pub fn new(out: &'a mut TwtWriter<'b>, reading: &'a Reading) -> Self {
        Intake {
            out,
            reading,
            trees: 0,
            negative: 0,
            missing: 0,
            repeated: 0,
            first_repeated: None,
            alphabet: Alphabet::default(),
        }
    }

    /// `last` says that nothing is left to read.
    pub fn add(&mut self, draft: Draft, last: bool) -> Result<()> {
        if last && draft.len() > 1_000_000 {
            self.reading.progress.begin(Phase::Indexing, 0);
        }
        // Namesakes are usual in a taxonomy, whose ids tell them apart.
        let (summary, repeats) =
            self.out.add_with(draft, |draft| (!draft.has_ids()).then(|| repeats(draft)).flatten())?;
        if let Some((count, name)) = repeats {
            self.repeated += count;
            self.first_repeated.get_or_insert(name);
        }
        self.trees += 1;
        self.negative += u64::from(summary.negative);
        self.missing += if summary.measured > 0 { u64::from(summary.nodes - 1 - summary.measured) } else { 0 };
        Ok(())
    }

    /// The next cells of an alignment, row by row.
    pub fn cells(&mut self, cells: &[u8]) -> Result<()> {
        // Four tables, so that equal neighbours do not wait for each other.
        let (mut counts, (fours, rest)) = ([[0u64; 32]; 4], cells.as_chunks::<4>());
        let mut count = |cells: &[u8]| {
            counts.iter_mut().zip(cells).for_each(|(counts, &cell)| counts[usize::from(symbol(cell) % 32)] += 1)
        };
        fours.iter().for_each(|four| count(four));
        count(rest);
        counts.iter().for_each(|counts| self.alphabet.0.iter_mut().zip(counts).for_each(|(all, own)| *all += own));
        Ok(self.out.cells(cells)?)
    }

    /// Ends the alignment, whose rows are the leaves of `names`.
    pub fn add_alignment(&mut self, names: Draft) -> Result<()> {
        if let Some((count, name)) = self.out.add_alignment(names, self.alphabet, repeats)? {
            let rest = format!("the name of another, such as \"{name}\"");
            self.reading.warn_of(count, "sequence has", "sequences have", &rest);
        }
        self.trees += 1;
        Ok(())
    }

    pub fn finish(self, name: &str, format: &str) -> Result<About> {
        let reading = self.reading;
        ensure!(self.trees > 0, "{name}: the file holds no tree");
        reading.warn_of(self.negative, "negative length is", "negative lengths are", "drawn as 0");
        reading.warn_of(self.missing, "missing length is", "missing lengths are", "drawn as 0");
        let rest = format!("the name of another, such as \"{}\"", self.first_repeated.unwrap_or_default());
        reading.warn_of(self.repeated, "leaf has", "leaves have", &rest);
        Ok(About { format: format.into(), warnings: reading.take_warnings() })
    }
}

/// The leaves that have the name of an earlier one, and the first such name. A table of bits rules out most names,
/// so that few are sorted.
fn repeats(draft: &Draft) -> Option<(u64, String)> {
    let leaves = || draft.ids().filter(|&id| draft.is_leaf(id) && !draft.label(id).is_empty());
    let hashes = Vec::from_iter(leaves().map(|id| xxhash_rust::xxh3::xxh3_64(draft.label(id)) as u32));
    let words = (draft.len() / 8).next_power_of_two();
    let place = |hash: u32| {
        let mixed = u64::from(hash).wrapping_mul(0x9e37_79b9_7f4a_7c15);
        (hash as usize & (words - 1), 1u64 << (mixed >> 58) | 1 << (mixed >> 52 & 63))
    };
    // The bits that were seen, and those seen again. With no branch, the misses overlap.
    let mut table = vec![[0u64; 2]; words];
    for (word, bits) in hashes.iter().map(|&hash| place(hash)) {
        let [seen, again] = table[word];
        table[word] = [seen | bits, again | (bits * u64::from(seen & bits == bits))];
    }
    let suspected = |&(hash, _): &(u32, NodeId)| table[place(hash).0][1] & place(hash).1 == place(hash).1;
    let mut sorted: Vec<(u32, NodeId)> = hashes.into_iter().zip(leaves()).filter(suspected).collect();
    sorted.sort_unstable_by(|a, b| a.0.cmp(&b.0).then_with(|| (draft.label(a.1), a.1).cmp(&(draft.label(b.1), b.1))));
    let again =
        || sorted.windows(2).filter(|pair| draft.label(pair[0].1) == draft.label(pair[1].1)).map(|pair| pair[1].1);
    Some((again().count() as u64, shortened(&String::from_utf8_lossy(draft.label(again().min()?)), 40)))
}

/// A branch length as any format writes it. Only an empty text is none.
pub fn length(text: &str) -> Result<Option<f64>, String> {
    match fast_float2::parse::<f64, _>(text.trim()) {
        Ok(value) if value.is_finite() => Ok(Some(value)),
        _ if text.trim().is_empty() => Ok(None),
        _ => Err(format!("the branch length \"{}\" is not a number", shortened(text, 30))),
    }
}
