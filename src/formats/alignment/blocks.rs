//! Clustal and Stockholm: after a first line, blocks of lines that each have a name and a piece of its sequence.

use anyhow::Result;

use super::{Matrix, take_residues};
use crate::formats::{intake::Intake, scanner::Scanner};

/// The programs whose name may stand first in a Clustal file.
pub const CLUSTAL: [&str; 5] = ["clustal", "muscle", "probcons", "msaprobs", "kalign"];

pub fn import(mut scanner: Scanner, stockholm: bool, intake: &mut Intake) -> Result<()> {
    let (mut matrix, mut cells, mut ended) = (Matrix::default(), Vec::new(), false);
    scanner.peek()?;
    scanner.line().map(|length| scanner.take(length))?;
    while !ended && !scanner.ahead(1)?.is_empty() {
        let length = scanner.line()?;
        let line = &scanner.rest()[..length];
        ended = stockholm && line.trim_ascii() == b"//";
        // Annotations, and Clustal's line of stars.
        let passed = if stockholm {
            line.starts_with(b"#")
        } else {
            line.first().is_some_and(u8::is_ascii_whitespace)
        };
        if ended || passed || line.trim_ascii().is_empty() {
            scanner.take(length.max(1));
            continue;
        }
        let start = length - line.trim_ascii_start().len();
        let name = line[start..]
            .split(u8::is_ascii_whitespace)
            .next()
            .unwrap_or(&[]);
        let (row, start) = (
            matrix.row_named(&String::from_utf8_lossy(name)),
            start + name.len(),
        );
        // Clustal may count the residues at the end of a line.
        let count = line[start..]
            .iter()
            .rev()
            .take_while(|byte| byte.is_ascii_digit() || **byte <= b' ')
            .count();
        scanner.take(start);
        cells.clear();
        take_residues(&mut scanner, length - start - count, &mut cells)?;
        scanner.take(count);
        matrix.push(row, &cells)?;
    }
    if ended && scanner.peek()?.is_some() {
        intake
            .reading
            .warn("the file holds more alignments, and only the first is read");
    } else if stockholm && !ended {
        intake
            .reading
            .warn("the alignment has no `//` at its end; the file may be cut off");
    }
    matrix.finish(&scanner.name, intake)
}
