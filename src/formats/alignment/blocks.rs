//! Clustal and Stockholm, and the body of MSF.
//!
//! After a header, all have blocks of lines, each with a name and a piece of that sequence.
//! The pieces are joined by name, and those of a repeated name by their order in the block.

use anyhow::Result;

use super::{Matrix, length_without_count, skip_first_line, take_residues};
use crate::formats::{scanner::Scanner, sink::TreeSink, source::ReadContext};

/// The programs whose name may stand first in a Clustal file.
pub const CLUSTAL_PROGRAMS: [&str; 7] = [
    "clustal", "t-coffee", "mafft", "muscle", "probcons", "msaprobs", "kalign",
];

/// The formats that are made of such blocks.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum BlockFormat {
    Clustal,
    Stockholm,
    Msf,
}

enum LineKind {
    Sequence,
    /// An empty line, or one that sums up or numbers the columns of a block.
    BetweenBlocks,
    /// An annotation or a remark.
    Ignored,
    /// The `//` that ends a Stockholm alignment.
    Terminator,
}

impl LineKind {
    fn in_clustal(line: &[u8]) -> LineKind {
        if line.first().is_none_or(u8::is_ascii_whitespace) {
            LineKind::BetweenBlocks
        } else {
            LineKind::Sequence
        }
    }

    fn in_stockholm(line: &[u8]) -> LineKind {
        match line.trim_ascii() {
            b"//" => LineKind::Terminator,
            b"" => LineKind::BetweenBlocks,
            _ if line.starts_with(b"#") => LineKind::Ignored,
            _ => LineKind::Sequence,
        }
    }

    fn in_msf(line: &[u8]) -> LineKind {
        if length_without_count(line) == 0 {
            LineKind::BetweenBlocks
        } else if line.starts_with(b"!") {
            LineKind::Ignored
        } else {
            LineKind::Sequence
        }
    }
}

/// Reads the first alignment of a file.
pub fn import(mut scanner: Scanner, format: BlockFormat, sink: &mut TreeSink) -> Result<()> {
    skip_first_line(&mut scanner)?;
    read_rows(&mut scanner, format, sink.reading)?.finish(&scanner.name, sink)
}

/// Reads the blocks after a header.
pub(super) fn read_rows(
    scanner: &mut Scanner,
    format: BlockFormat,
    reading: &ReadContext,
) -> Result<Matrix> {
    let mut matrix = Matrix::default();
    let mut cells = Vec::new();
    let mut terminated = false;
    while !terminated && !scanner.look_ahead(1)?.is_empty() {
        let length = scanner.line_length()?;
        let line = &scanner.rest()[..length];
        let kind = match format {
            BlockFormat::Clustal => LineKind::in_clustal(line),
            BlockFormat::Stockholm => LineKind::in_stockholm(line),
            BlockFormat::Msf => LineKind::in_msf(line),
        };
        match kind {
            LineKind::Sequence => {
                let row = take_sequence_line(scanner, length, &mut matrix, &mut cells)?;
                if format == BlockFormat::Msf {
                    // Other programs do not take GCG's signs for gaps.
                    for cell in cells.iter_mut().filter(|cell| b".~".contains(cell)) {
                        *cell = b'-';
                    }
                }
                matrix.push(row, &cells)?;
            }
            LineKind::BetweenBlocks => {
                scanner.advance(length);
                matrix.end_block();
            }
            LineKind::Ignored => scanner.advance(length),
            LineKind::Terminator => {
                scanner.advance(length);
                terminated = true;
            }
        }
        // The line feed, if the text goes on.
        scanner.advance(scanner.rest().len().min(1));
    }
    if terminated && scanner.peek_past_space()?.is_some() {
        reading.warn("the file holds more alignments, and only the first is read");
    } else if format == BlockFormat::Stockholm && !terminated {
        reading.warn("the alignment has no `//` at its end; the file may be cut off");
    }
    Ok(matrix)
}

/// Takes a line of `length` bytes, replaces `cells` with its cells, and returns the row that it
/// names.
fn take_sequence_line(
    scanner: &mut Scanner,
    length: usize,
    matrix: &mut Matrix,
    cells: &mut Vec<u8>,
) -> Result<usize> {
    let line = &scanner.rest()[..length];
    let indent = length - line.trim_ascii_start().len();
    let mut words = line[indent..].split(u8::is_ascii_whitespace);
    let name = words.next().unwrap_or(&[]);
    let row = matrix.next_row_named(&String::from_utf8_lossy(name));
    let name_end = indent + name.len();
    // Clustal may count the residues at the end of a line.
    let trailer_length = length - name_end - length_without_count(&line[name_end..]);

    scanner.advance(name_end);
    cells.clear();
    take_residues(scanner, length - name_end - trailer_length, cells)?;
    scanner.advance(trailer_length);
    Ok(row)
}
