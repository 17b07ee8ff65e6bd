//! What moved from the first tree to the second, and which named clades broke up: their tables, and
//! their part of the summary.

use std::{
    fmt::Write as _,
    io::{BufWriter, Write},
};

use anyhow::Result;

use super::tables::{number_in_file, tsv_cell};
use crate::{
    analysis::compare::{BrokenClade, Move, Namer, TreePair, find_moves},
    base::{
        Progress,
        text::{counted, plain},
        threads::run_both,
    },
    view::Panel,
};

/// The summary names so many moves.
const MOST_NAMED: usize = 5;
/// Each of two threads puts so many rows in words before they are written.
const BATCH_ROWS: usize = 20_000;

/// The moves between the first two trees, and what names them.
pub struct NamedMoves<'a> {
    pub moves: Vec<Move>,
    namers: [Namer<'a>; 2],
}

impl<'a> NamedMoves<'a> {
    pub fn find(
        pair: &'a TreePair,
        panels: &'a [Panel],
        unrooted: bool,
        progress: &Progress,
    ) -> Result<Self> {
        Ok(NamedMoves {
            moves: find_moves(pair, unrooted, progress)?,
            namers: Namer::of_pair(pair, [panels[0].fields(), panels[1].fields()]),
        })
    }

    /// The counts, and the largest moves in words.
    pub fn summary(&self, broken_count: usize) -> Result<String> {
        let mut text = format!(
            "\n{} moved far, and {} broke up\n",
            counted(self.moves.len(), "clade", "clades"),
            counted(broken_count, "named clade", "named clades")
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
    pub fn write(&self, out: &mut dyn Write) -> Result<()> {
        writeln!(out, "node\tbest\tname\tleaves\tfrom\tto\tdistance")?;
        for batch in self.moves.chunks(2 * BATCH_ROWS) {
            let (earlier, later) = batch.split_at(batch.len() / 2);
            let is_large = batch.len() > BATCH_ROWS / 10;
            let (earlier_rows, later_rows) =
                run_both(is_large, || self.rows(earlier), || self.rows(later));
            out.write_all(earlier_rows?.as_bytes())?;
            out.write_all(later_rows?.as_bytes())?;
        }
        Ok(())
    }

    fn rows(&self, moves: &[Move]) -> Result<String> {
        let [first_tree, second_tree] = self.namers.each_ref().map(Namer::tree);
        let mut rows = String::new();
        for moved in moves {
            let words = Namer::words(&self.namers, moved);
            writeln!(
                rows,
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
        Ok(rows)
    }
}

/// Writes `--broken`.
pub fn write_broken(pair: &TreePair, broken: &[BrokenClade], out: &mut dyn Write) -> Result<()> {
    let mut out = BufWriter::new(out);
    writeln!(out, "tree\tnode\tname\tleaves\tbest\tbest_name\tscore")?;
    for clade in broken {
        let tree = pair.directed(clade.side).tree();
        let other_tree = pair.directed(clade.side.other()).tree();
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
