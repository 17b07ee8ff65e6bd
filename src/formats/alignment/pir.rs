//! PIR, also called NBRF, as Clustal, MODELLER and EMBOSS write it.
//!
//! An entry has a title such as `>P1;name`, a line of description, and cells that end with `*`.

use anyhow::Result;

use super::{Matrix, count_cells, take_line, take_residues};
use crate::formats::{scanner::Scanner, sink::TreeSink};

/// The kinds of sequence that a title may name.
const SEQUENCE_TYPES: [&str; 10] = ["P1", "F1", "D1", "DL", "DC", "RL", "RC", "N1", "N3", "XX"];
/// MODELLER's sign for the end of a chain. It takes a column, and is read as a gap.
const CHAIN_BREAK: u8 = b'/';

/// The name in a title line.
fn name_in(line: &str) -> Option<&str> {
    let (sequence_type, name) = line.strip_prefix('>')?.split_once(';')?;
    SEQUENCE_TYPES.contains(&sequence_type).then(|| name.trim())
}

/// Whether this is a remark or a reference, such as `C; text`.
fn is_annotation(line: &[u8]) -> bool {
    matches!(line, [b'A'..=b'Z', b';', ..] | [b'#' | b';', ..])
}

/// FASTA may have such titles too, so the first entry must have a description or a final `*`.
pub fn is_pir(sample: &[u8]) -> bool {
    let mut lines = sample
        .split(|&byte| byte == b'\n')
        .map(<[u8]>::trim_ascii)
        .skip_while(|line| line.is_empty() || is_annotation(line));
    let title = String::from_utf8_lossy(lines.next().unwrap_or(&[]));
    if name_in(&title).is_none() {
        return false;
    }
    let description = lines.next().unwrap_or(&[]);
    let mut cell_lines = lines
        .take_while(|line| !line.starts_with(b">"))
        .filter(|line| !line.is_empty())
        .peekable();
    cell_lines.peek().is_some()
        && (!may_be_cells(description) || cell_lines.any(|line| line.ends_with(b"*")))
}

fn may_be_cells(description: &[u8]) -> bool {
    !description.is_empty() && count_cells(description) == Some(description.len() as u64)
}

pub fn import(mut scanner: Scanner, sink: &mut TreeSink) -> Result<()> {
    let mut matrix = Matrix::default();
    let mut cells = Vec::new();
    while let Some(first_byte) = scanner.peek_past_space()? {
        let length = scanner.line_length()?;
        let line = String::from_utf8_lossy(&scanner.rest()[..length]);
        if first_byte != b'>' {
            scanner.advance(length);
            continue;
        }
        let Some(row) = name_in(&line).map(|name| matrix.add_row(name)) else {
            return Err(scanner.error("expected a PIR title such as >P1;name"));
        };
        take_line(&mut scanner)?;
        if may_be_cells(take_line(&mut scanner)?.trim().as_bytes()) {
            sink.reading.guess(
                "this is PIR, so the line after a title is a description; \
                 --read-as fasta takes it for residues",
            );
        }
        take_cells(&mut scanner, &mut cells)?;
        matrix.push(row, cells.strip_suffix(b"*").unwrap_or(&cells))?;
    }
    matrix.finish(&scanner.name, sink)
}

/// Replaces `cells` with all up to the next title.
fn take_cells(scanner: &mut Scanner, cells: &mut Vec<u8>) -> Result<()> {
    cells.clear();
    while let Some(first_byte) = scanner.peek_past_space()? {
        match first_byte {
            b'>' => break,
            CHAIN_BREAK => {
                cells.push(b'-');
                scanner.advance(1);
            }
            _ if is_annotation(scanner.look_ahead(2)?) => drop(take_line(scanner)?),
            _ => {
                let length =
                    scanner.length_until(|rest| memchr::memchr2(b'\n', CHAIN_BREAK, rest))?;
                take_residues(scanner, length, cells)?;
            }
        }
    }
    Ok(())
}
