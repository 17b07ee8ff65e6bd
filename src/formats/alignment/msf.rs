//! GCG's MSF, as PileUp, Clustal, MUSCLE and EMBOSS write it.
//!
//! Free text comes first, then a line with `MSF:`, a `Name:` line for each sequence, and `//`. The
//! rest is blocks as in Clustal, with rulers above them. Checksums are not checked, since editors
//! and many programs leave them wrong.

use anyhow::{Result, ensure};

use super::{
    DeclaredSize,
    blocks::{self, BlockFormat},
    take_line,
};
use crate::formats::{scanner::Scanner, sink::TreeSink};

/// Filling short rows with gaps may make an alignment at most this many times as large.
const MAX_PADDING_RATIO: u64 = 100;

/// Whether a line with `MSF:` is followed by one that starts with `Name:`.
pub fn is_msf(sample: &[u8]) -> bool {
    memchr::memmem::find_iter(sample, b"MSF:")
        .take(8)
        .any(|start| {
            let later_lines = sample[start..].split(|&byte| byte == b'\n').skip(1);
            let mut filled = later_lines
                .map(<[u8]>::trim_ascii)
                .filter(|line| !line.is_empty());
            filled.next().is_some_and(|line| line.starts_with(b"Name:"))
        })
}

pub fn import(mut scanner: Scanner, sink: &mut TreeSink) -> Result<()> {
    let lengths = read_declared_lengths(&mut scanner)?;
    let mut matrix = blocks::read_rows(&mut scanner, BlockFormat::Msf, sink.reading)?;
    let rows = 0..matrix.row_count();
    let longest = rows.clone().map(|row| matrix.row_length(row)).max();
    let columns = longest.unwrap_or(0);
    let cell_count: u64 = rows.clone().map(|row| matrix.row_length(row)).sum();
    let may_pad = columns.saturating_mul(rows.len() as u64) / MAX_PADDING_RATIO <= cell_count;
    // A sequence that is declared shorter than the others has no gaps written after it.
    for (row, &length) in rows.zip(&lengths) {
        if may_pad && matrix.row_length(row) == length {
            matrix.push(row, &vec![b'-'; (columns - length) as usize])?;
        }
    }
    matrix.declared_size = DeclaredSize {
        rows: Some(lengths.len() as u64),
        columns: lengths.iter().copied().chain(longest).max(),
    };
    matrix.finish(&scanner.name, sink)
}

/// Reads up to and including `//`, and returns the `Len:` of each sequence, or 0 if it has none.
fn read_declared_lengths(scanner: &mut Scanner) -> Result<Vec<u64>> {
    let mut lengths = Vec::new();
    loop {
        ensure!(
            scanner.peek_past_space()?.is_some(),
            "{}: this MSF has no `//` after its names; it may be cut off",
            scanner.name
        );
        let line = take_line(scanner)?;
        if line.starts_with("//") && !lengths.is_empty() {
            return Ok(lengths);
        } else if line.contains("MSF:") && !line.starts_with("Name:") {
            lengths.clear();
        } else if line.starts_with("Name:") {
            let after_key = line.rsplit_once("Len:").map_or("", |(_, rest)| rest);
            let number = after_key.split_whitespace().next().unwrap_or("");
            lengths.push(number.parse().unwrap_or(0));
        }
    }
}
