//! Aligned sequences, in and out. Every reader streams the cells, and keeps only the names in memory.

pub mod blocks;
pub mod fasta;
mod matrix;
pub mod phylip;
#[cfg(test)]
mod tests;

use anyhow::Result;

pub use self::matrix::Matrix;
use super::{intake::Intake, limits, scanner::Scanner};
use crate::{
    base::text::{Count, shortened},
    store::{
        Draft, NodeId,
        cells::{BLANK, symbol},
    },
};

/// Adds the cells of a text that may have white space. Fails with the place of any other byte.
fn residues(text: &[u8], out: &mut Vec<u8>) -> Result<(), usize> {
    if text.iter().fold(true, |all, &byte| {
        all & ((byte | 32).is_ascii_lowercase() | (byte == b'-'))
    }) {
        out.extend_from_slice(text);
        return Ok(());
    }
    out.extend(text.iter().filter(|&&byte| symbol(byte) != BLANK));
    text.iter()
        .position(|&byte| symbol(byte) == BLANK && !byte.is_ascii_whitespace())
        .map_or(Ok(()), Err)
}

/// Takes so many bytes as cells.
pub fn take_residues(scanner: &mut Scanner, length: usize, out: &mut Vec<u8>) -> Result<()> {
    let read = residues(&scanner.rest()[..length], out);
    scanner.take(read.err().unwrap_or(length));
    read.map_err(|_| scanner.error("a sequence may hold only letters, gaps (- . ~), * and ?"))
}

/// The names of the rows that have been written, all of one length.
#[derive(Default)]
struct Rows {
    names: Draft,
    columns: u64,
}

impl Rows {
    /// Fails with the cause alone.
    fn add(&mut self, name: &str, length: u64) -> Result<(), String> {
        if self.names.len() == 0 {
            self.names.add(NodeId::ROOT);
            self.columns = length;
        }
        let quoted = shortened(name, 60);
        if length != self.columns {
            let [own, first] = [length, self.columns].map(Count);
            return Err(format!(
                "sequence \"{quoted}\" has {own} columns, and the first has {first}; the file may be unaligned"
            ));
        } else if !(1..u32::MAX.into()).contains(&length) {
            return Err(format!(
                "sequence \"{quoted}\" must have from 1 to {} columns",
                Count(u32::MAX as u64 - 1)
            ));
        } else if self.names.len() >= *limits::NODES {
            return Err(limits::too_many_nodes());
        }
        let row = self.names.add(NodeId::ROOT);
        self.names.set_label(row, name.as_bytes());
        Ok(())
    }

    fn finish(self, file: &str, intake: &mut Intake) -> Result<()> {
        anyhow::ensure!(
            self.names.len() > 0,
            "{file}: the alignment has no sequence"
        );
        intake.add_alignment(self.names)
    }
}
