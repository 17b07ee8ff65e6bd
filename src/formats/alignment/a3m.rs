//! A3M, and A2M without its dots: FASTA in which small letters are insertions.
//!
//! The insertions are left out, as HH-suite and AlphaFold do, so the columns are the query's.
//! Giving each its columns would make a deep alignment many times wider, and nearly all gaps.

use anyhow::Result;

use super::{Matrix, take_line, take_residues};
use crate::formats::{ReadAs, scanner::Scanner, sink::TreeSink};

/// How much of a FASTA file is searched for insertions.
pub const SAMPLE_BYTES: usize = 1 << 20;
/// The titles of HH-suite's rows that hold a structure, and no sequence.
const ANNOTATIONS: [&str; 6] = [
    "ss_pred", "ss_conf", "ss_dssp", "sa_dssp", "aa_pred", "aa_dssp",
];

fn is_annotation(title: &[u8]) -> bool {
    let first_word = title.split(u8::is_ascii_whitespace).next();
    ANNOTATIONS
        .iter()
        .any(|name| first_word == Some(name.as_bytes()))
}

fn is_insertion(cell: u8) -> bool {
    cell.is_ascii_lowercase() || cell == b'.'
}

/// Whether the FASTA that starts with `buffered` has annotations, or rows that are of one length
/// only without their insertions.
pub fn is_a3m(buffered: &[u8]) -> bool {
    let sample = &buffered[..buffered.len().min(SAMPLE_BYTES)];
    let mut rows: Vec<Vec<&[u8]>> = Vec::new();
    for line in sample.split(|&byte| byte == b'\n') {
        match (without_padding(line), rows.last_mut()) {
            ([b'>', title @ ..], _) if is_annotation(title) => return true,
            ([b'>', ..], _) => rows.push(Vec::new()),
            ([b'#' | b';', ..], _) | (_, None) => {}
            (cells, Some(lines)) => lines.push(cells),
        }
    }
    if sample.len() == SAMPLE_BYTES {
        // The last row may go on.
        rows.pop();
    }
    let length = |row: &Vec<&[u8]>| row.iter().map(|line| line.len()).sum::<usize>();
    let columns = |row: &Vec<&[u8]>| {
        let is_column = |cell: &&u8| cell.is_ascii_graphic() && !is_insertion(**cell);
        row.iter().copied().flatten().filter(is_column).count()
    };
    let Some(first) = rows.first() else {
        return false;
    };
    let first_length = length(first);
    if rows.iter().all(|row| length(row) == first_length) {
        return false;
    }
    let first_columns = columns(first);
    first_columns > 0
        && rows.iter().all(|row| columns(row) == first_columns)
        && rows
            .iter()
            .flatten()
            .copied()
            .flatten()
            .any(u8::is_ascii_lowercase)
}

/// MMseqs2 and ColabFold end each alignment with a zero byte.
fn without_padding(line: &[u8]) -> &[u8] {
    line.strip_prefix(b"\0").unwrap_or(line).trim_ascii()
}

pub fn import(mut scanner: Scanner, sink: &mut TreeSink) -> Result<()> {
    let mut matrix = Matrix::default();
    let mut cells = Vec::new();
    let mut current_row = None;
    let mut insertions = 0;
    while let Some(first_byte) = scanner.peek_past_space()? {
        match (first_byte, current_row) {
            (0, _) => scanner.advance(1),
            (b'>', _) => {
                let line = take_line(&mut scanner)?;
                let title = line[1..].trim();
                current_row = (!is_annotation(title.as_bytes())).then(|| matrix.add_row(title));
            }
            (b'#' | b';', _) | (_, None) => drop(take_line(&mut scanner)?),
            (_, Some(row)) => {
                let length = scanner.line_length()?;
                cells.clear();
                take_residues(&mut scanner, length, &mut cells)?;
                insertions += cells
                    .iter()
                    .filter(|cell| cell.is_ascii_lowercase())
                    .count();
                cells.retain(|&cell| !is_insertion(cell));
                matrix.push(row, &cells)?;
            }
        }
    }
    if sink.read_as != Some(ReadAs::A3m) {
        let guess =
            "this is A3M, whose small letters are insertions; --read-as fasta overrules that";
        sink.reading.guess(guess);
    }
    let ending = "left out, since A3M gives insertions no column";
    sink.reading
        .warn_counted(insertions, "residue is", "residues are", ending);
    matrix.finish(&scanner.name, sink)
}
