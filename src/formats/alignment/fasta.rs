//! FASTA. A sequence's name is its whole title line.

use std::{io::Write, ops::Range};

use anyhow::{Result, anyhow};

use super::{Rows, take_residues};
use crate::{
    base::text::plain,
    formats::{intake::Intake, scanner::Scanner},
};

const BUFFER: usize = 1 << 18;
const LINE: usize = 60;

pub fn import(mut scanner: Scanner, intake: &mut Intake) -> Result<()> {
    let (mut rows, mut cells, mut line) = (Rows::default(), Vec::new(), 1u64);
    // The name, its line, and the cells so far.
    let mut open: Option<(String, u64, u64)> = None;
    loop {
        let next = scanner.ahead(1)?.first().copied();
        if let Some((name, line, length)) = open.take_if(|_| matches!(next, None | Some(b'>'))) {
            rows.add(&name, length)
                .map_err(|cause| anyhow!("{}:{line}: {cause}", scanner.name))?;
        }
        match (next, &mut open) {
            (None, _) => break,
            (Some(b'\n'), _) => {
                scanner.take(1);
                line += 1;
            }
            (Some(b'>' | b';' | b'#'), _) | (_, None) => {
                let length = scanner.line()?;
                match scanner.rest()[..length].trim_ascii() {
                    [b'>', title @ ..] => {
                        open = Some((String::from_utf8_lossy(title).trim().into(), line, 0))
                    }
                    [] | [b';' | b'#', ..] => {}
                    _ => return Err(scanner.error("expected a title that starts with >")),
                }
                scanner.take(length);
            }
            (_, Some((.., length))) => loop {
                // A line may be longer than any buffer.
                let (rest, before) = (scanner.ahead(1)?, cells.len());
                let piece = memchr::memchr(b'\n', rest).unwrap_or(rest.len());
                take_residues(&mut scanner, piece, &mut cells)?;
                *length += (cells.len() - before) as u64;
                if cells.len() >= BUFFER {
                    intake.cells(&cells)?;
                    cells.clear();
                }
                if piece == 0 {
                    break;
                }
            },
        }
    }
    intake.cells(&cells)?;
    rows.finish(&scanner.name, intake)
}

pub fn write<'a>(
    rows: impl Iterator<Item = (&'a str, &'a [u8])>,
    columns: Range<usize>,
    out: &mut dyn Write,
) -> Result<()> {
    let mut out = std::io::BufWriter::with_capacity(BUFFER, out);
    for (name, cells) in rows {
        writeln!(out, ">{}", plain(name))?;
        cells[columns.clone()]
            .chunks(LINE)
            .try_for_each(|line| out.write_all(line).and_then(|()| out.write_all(b"\n")))?;
    }
    Ok(out.flush()?)
}
