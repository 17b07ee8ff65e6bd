//! FASTA, in and out. A sequence's name is its whole title line.
//!
//! The rows come whole and in order, so their cells are passed on as they are read.

use std::{
    io::{BufWriter, Write},
    ops::Range,
};

use anyhow::{Result, anyhow};

use super::{row_names::RowNames, take_residues};
use crate::{
    base::text::plain,
    formats::{scanner::Scanner, sink::TreeSink},
};

/// How much is gathered before it is passed on, in reading and in writing.
const BUFFER_BYTES: usize = 1 << 18;
const CELLS_PER_WRITTEN_LINE: usize = 60;

/// The sequence that is being read.
struct Sequence {
    name: String,
    title_line: u64,
    /// The cells so far.
    length: u64,
}

pub fn import(mut scanner: Scanner, sink: &mut TreeSink) -> Result<()> {
    let mut names = RowNames::default();
    let mut pending_cells = Vec::new();
    let mut line_number = 1;
    let mut current: Option<Sequence> = None;
    loop {
        let next_byte = scanner.look_ahead(1)?.first().copied();
        if matches!(next_byte, None | Some(b'>'))
            && let Some(finished) = current.take()
        {
            names
                .add(&finished.name, finished.length)
                .map_err(|cause| {
                    let may_be_a3m = cause.ends_with("unaligned");
                    let advice = if may_be_a3m {
                        ", or need --read-as a3m"
                    } else {
                        ""
                    };
                    anyhow!("{}:{}: {cause}{advice}", scanner.name, finished.title_line)
                })?;
        }
        match (next_byte, &mut current) {
            (None, _) => break,
            (Some(b'\n'), _) => {
                scanner.advance(1);
                line_number += 1;
            }
            (Some(b'>' | b';' | b'#'), _) | (_, None) => {
                if let Some(name) = take_title_or_remark(&mut scanner)? {
                    current = Some(Sequence {
                        name,
                        title_line: line_number,
                        length: 0,
                    });
                }
            }
            (_, Some(sequence)) => {
                sequence.length += take_sequence_line(&mut scanner, &mut pending_cells, sink)?;
            }
        }
    }
    sink.add_cells(&pending_cells)?;
    names.finish(&scanner.name, None, sink)
}

/// Takes a line that holds no cells, and returns its title if it is one.
fn take_title_or_remark(scanner: &mut Scanner) -> Result<Option<String>> {
    let length = scanner.line_length()?;
    let title = match scanner.rest()[..length].trim_ascii() {
        [b'>', title @ ..] => Some(String::from_utf8_lossy(title).trim().to_owned()),
        [] | [b';' | b'#', ..] => None,
        _ => return Err(scanner.error("expected a title that starts with >")),
    };
    scanner.advance(length);
    Ok(title)
}

/// Takes a line of cells, and returns their number. A line may be longer than any buffer, so it is
/// taken in pieces.
#[inline]
fn take_sequence_line(
    scanner: &mut Scanner,
    pending_cells: &mut Vec<u8>,
    sink: &mut TreeSink,
) -> Result<u64> {
    let mut cell_count = 0;
    loop {
        let buffered = scanner.look_ahead(1)?;
        let piece_length = memchr::memchr(b'\n', buffered).unwrap_or(buffered.len());
        let pending_before = pending_cells.len();
        take_residues(scanner, piece_length, pending_cells)?;
        cell_count += (pending_cells.len() - pending_before) as u64;
        if pending_cells.len() >= BUFFER_BYTES {
            sink.add_cells(pending_cells)?;
            pending_cells.clear();
        }
        if piece_length == 0 {
            return Ok(cell_count);
        }
    }
}

/// A row of an alignment that is to be written.
pub struct NamedRow<'a> {
    pub name: &'a str,
    /// The cells of all columns, even if only some are written.
    pub cells: &'a [u8],
}

/// Writes the given `columns` of `rows`.
pub fn write<'a>(
    rows: impl Iterator<Item = NamedRow<'a>>,
    columns: Range<usize>,
    out: &mut dyn Write,
) -> Result<()> {
    let mut out = BufWriter::with_capacity(BUFFER_BYTES, out);
    for NamedRow { name, cells } in rows {
        writeln!(out, ">{}", plain(name))?;
        for line in cells[columns.clone()].chunks(CELLS_PER_WRITTEN_LINE) {
            out.write_all(line)?;
            out.write_all(b"\n")?;
        }
    }
    out.flush()?;
    Ok(())
}
