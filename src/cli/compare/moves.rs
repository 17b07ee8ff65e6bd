//! What moved from the first tree to the second, and which named clades broke up: their tables, and
//! their part of the summary.

use std::{
    fmt::Write as _,
    io::{BufWriter, Write},
};

use anyhow::Result;

use super::tables::{number_in_file, tsv_cell};
use crate::{
    analysis::compare::{
        BrokenClade, Move, Namer, TreePair, broken_clades, find_moves, is_rooted_apart,
    },
    base::{
        Progress,
        text::{counted, plain},
    },
    view::{Panel, comparing::changes::namers},
};

/// The summary names so many moves.
const MOST_NAMED: usize = 5;

/// The changes between the first two trees.
pub struct PairChanges<'a> {
    pair: &'a TreePair,
    namers: [Namer<'a>; 2],
    pub moves: Vec<Move>,
    pub broken: Vec<BrokenClade>,
    unrooted: bool,
}

impl<'a> PairChanges<'a> {
    pub fn find(
        pair: &'a TreePair,
        panels: &'a [Panel],
        unrooted: bool,
        progress: &Progress,
    ) -> Result<Self> {
        Ok(PairChanges {
            pair,
            moves: find_moves(pair, unrooted, progress)?,
            broken: broken_clades(pair, unrooted, progress),
            namers: namers(pair, [&panels[0], &panels[1]]),
            unrooted,
        })
    }

    /// Whether the trees share enough leaves for a count of moves to mean anything.
    pub fn has_distance(&self) -> bool {
        self.pair.summary().rf_rooted.is_some()
    }

    /// Says where the roots alone may have made moves.
    pub fn rooting_warning(&self) -> Option<String> {
        let warning = "the trees are rooted differently, which alone makes clades differ; \
                       --unrooted finds the moves with both rooted alike";
        (!self.unrooted && is_rooted_apart(self.pair)).then(|| warning.into())
    }

    /// The counts, and the largest moves in words.
    pub fn summary(&self) -> Result<String> {
        let mut text = format!(
            "\n{} moved far, and {} broke up\n",
            counted(self.moves.len(), "clade", "clades"),
            counted(self.broken.len(), "named clade", "named clades")
        );
        for moved in self.moves.iter().take(MOST_NAMED) {
            writeln!(
                text,
                "  {}",
                plain(&Namer::words(&self.namers, moved).sentence())
            )?;
        }
        if self.moves.len() > MOST_NAMED {
            writeln!(text, "--moves OUT.tsv writes them all.")?;
        }
        Ok(text)
    }

    /// Writes `--moves`.
    pub fn write_moves(&self, out: &mut dyn Write) -> Result<()> {
        let mut out = BufWriter::new(out);
        writeln!(out, "node\tbest\tname\tleaves\tfrom\tto\tdistance")?;
        let [first_tree, second_tree] = self.namers.each_ref().map(Namer::tree);
        for moved in &self.moves {
            let words = Namer::words(&self.namers, moved);
            writeln!(
                out,
                "{}\t{}\t{}\t{}\t{}\t{}\t{}",
                number_in_file(first_tree, moved.ends[0].node),
                number_in_file(second_tree, moved.ends[1].node),
                tsv_cell(&words.full_name()),
                moved.leaves,
                tsv_cell(&words.from),
                tsv_cell(&words.to),
                moved.distance
            )?;
        }
        Ok(out.flush()?)
    }

    /// Writes `--broken`.
    pub fn write_broken(&self, out: &mut dyn Write) -> Result<()> {
        let mut out = BufWriter::new(out);
        writeln!(out, "tree\tnode\tname\tleaves\tbest\tbest_name\tscore")?;
        for clade in &self.broken {
            let tree = self.namers[clade.side].tree();
            let other_tree = self.namers[clade.side.other()].tree();
            writeln!(
                out,
                "{}\t{}\t{}\t{}\t{}\t{}\t{}",
                clade.side.index() + 1,
                number_in_file(tree, clade.node),
                tsv_cell(tree.name(clade.node)),
                clade.leaves,
                number_in_file(other_tree, clade.best),
                tsv_cell(other_tree.name(clade.best)),
                clade.score
            )?;
        }
        Ok(out.flush()?)
    }
}
