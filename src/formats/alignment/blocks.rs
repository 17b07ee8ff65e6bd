//! Clustal and Stockholm.
//!
//! After a first line, both have blocks of lines, each with a name and a piece of that sequence.
//! The pieces are joined by name, so the blocks need not be told apart.

use anyhow::Result;

use super::{Matrix, skip_first_line, take_residues};
use crate::formats::{scanner::Scanner, sink::TreeSink};

/// The programs whose name may stand first in a Clustal file.
pub const CLUSTAL_PROGRAMS: [&str; 5] = ["clustal", "muscle", "probcons", "msaprobs", "kalign"];

/// The formats that are made of such blocks.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum BlockFormat {
    Clustal,
    Stockholm,
}

enum LineKind {
    Sequence,
    /// An empty line, a Stockholm annotation, or Clustal's line of stars under a block.
    Ignored,
    /// The `//` that ends a Stockholm alignment.
    Terminator,
}

impl LineKind {
    fn in_clustal(line: &[u8]) -> LineKind {
        if line.first().is_none_or(u8::is_ascii_whitespace) {
            LineKind::Ignored
        } else {
            LineKind::Sequence
        }
    }

    fn in_stockholm(line: &[u8]) -> LineKind {
        match line.trim_ascii() {
            b"//" => LineKind::Terminator,
            b"" => LineKind::Ignored,
            _ if line.starts_with(b"#") => LineKind::Ignored,
            _ => LineKind::Sequence,
        }
    }
}

/// Reads the first alignment of a file.
pub fn import(mut scanner: Scanner, format: BlockFormat, sink: &mut TreeSink) -> Result<()> {
    let mut matrix = Matrix::default();
    let mut cells = Vec::new();
    let mut terminated = false;
    skip_first_line(&mut scanner)?;
    while !terminated && !scanner.look_ahead(1)?.is_empty() {
        let length = scanner.line_length()?;
        let line = &scanner.rest()[..length];
        let kind = match format {
            BlockFormat::Clustal => LineKind::in_clustal(line),
            BlockFormat::Stockholm => LineKind::in_stockholm(line),
        };
        match kind {
            LineKind::Sequence => {
                take_sequence_line(&mut scanner, length, &mut matrix, &mut cells)?
            }
            // At a line feed the length is 0, and the line feed itself is taken.
            LineKind::Ignored => scanner.advance(length.max(1)),
            LineKind::Terminator => {
                scanner.advance(length);
                terminated = true;
            }
        }
    }
    let reading = sink.reading;
    if terminated && scanner.peek_past_space()?.is_some() {
        reading.warn("the file holds more alignments, and only the first is read");
    } else if format == BlockFormat::Stockholm && !terminated {
        reading.warn("the alignment has no `//` at its end; the file may be cut off");
    }
    matrix.finish(&scanner.name, sink)
}

/// Takes a line of `length` bytes, and appends its cells to the row that it names. `cells` is
/// scratch space.
fn take_sequence_line(
    scanner: &mut Scanner,
    length: usize,
    matrix: &mut Matrix,
    cells: &mut Vec<u8>,
) -> Result<()> {
    let line = &scanner.rest()[..length];
    let indent = length - line.trim_ascii_start().len();
    let mut words = line[indent..].split(u8::is_ascii_whitespace);
    let name = words.next().unwrap_or(&[]);
    let row = matrix.find_or_add_row(&String::from_utf8_lossy(name));
    let name_end = indent + name.len();
    // Clustal may count the residues at the end of a line.
    let trailer_length = line[name_end..]
        .iter()
        .rev()
        .take_while(|&&byte| byte.is_ascii_digit() || byte <= b' ')
        .count();

    scanner.advance(name_end);
    cells.clear();
    take_residues(scanner, length - name_end - trailer_length, cells)?;
    scanner.advance(trailer_length);
    matrix.push(row, cells)
}
