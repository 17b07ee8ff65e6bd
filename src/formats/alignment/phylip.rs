//! PHYLIP: sequential or interleaved, with names that end at a space or that fill ten places. The file does not say
//! which, so that is told from the first lines.

use anyhow::Result;

use super::{Matrix, residues, take_residues};
use crate::formats::{intake::Intake, scanner::Scanner};

/// The width of a strict name.
const STRICT: usize = 10;

/// The counts of sequences and columns on the first line of a file that has a name on the next.
pub fn counts(text: &[u8]) -> Option<[u64; 2]> {
    let mut lines = text
        .split(|&byte| byte == b'\n')
        .filter(|line| !line.trim_ascii().is_empty());
    let mut words = str::from_utf8(lines.next()?).ok()?.split_whitespace();
    let counts = [words.next()?.parse().ok()?, words.next()?.parse().ok()?];
    let options = words.all(|word| word.len() <= 2 && word.chars().all(char::is_uppercase));
    let next = lines.next()?.trim_ascii();
    let is_data = !matches!(next[0], b'(' | b'[') && next.iter().any(u8::is_ascii_alphabetic);
    (options && is_data).then_some(counts)
}

/// Where the name may end, the relaxed way first.
fn ends(line: &[u8]) -> [usize; 2] {
    let start = line.len() - line.trim_ascii_start().len();
    let word = line[start..]
        .iter()
        .position(u8::is_ascii_whitespace)
        .map(|length| start + length);
    let strict = STRICT.min(line.len());
    [
        word.filter(|&end| end <= STRICT || !line[end..].trim_ascii().is_empty())
            .unwrap_or(strict),
        strict,
    ]
}

fn width(cells: &[u8]) -> Option<u64> {
    let mut found = Vec::new();
    residues(cells, &mut found)
        .ok()
        .map(|()| found.len() as u64)
}

fn end_for(line: &[u8], wanted: u64) -> Option<usize> {
    ends(line)
        .into_iter()
        .find(|&end| width(&line[end..]) == Some(wanted))
}

/// Whether a line starts with a name, and does not go on with the sequence of the `first`.
fn is_named(line: &[u8], first: &[u8]) -> bool {
    let mut words = line
        .split(u8::is_ascii_whitespace)
        .filter(|word| !word.is_empty());
    let (word, more) = (words.next().unwrap_or(&[]), words.next().is_some());
    let nucleotides = |text: &[u8]| {
        text.iter()
            .all(|byte| !b"EFILPQ".contains(&byte.to_ascii_uppercase()))
    };
    let foreign = nucleotides(&first[ends(first)[0]..]) && !nucleotides(word);
    let capitalised = matches!(word, [b'A'..=b'Z', b'a'..=b'z', ..]);
    let grouped = line
        .split(u8::is_ascii_whitespace)
        .nth(1)
        .is_some_and(|next| !next.is_empty());
    let group = first[ends(first)[0]..]
        .trim_ascii()
        .split(u8::is_ascii_whitespace)
        .next()
        .map_or(0, <[u8]>::len);
    let padded = more && !(grouped && word.len() == group && [3, STRICT].contains(&group));
    !line.starts_with(b" ") && (width(word).is_none() || foreign || capitalised || padded)
}

/// Whether it is interleaved, and the cells on each line that has a name.
fn survey(text: &[u8], [rows, columns]: [u64; 2]) -> (bool, u64) {
    let whole = text
        .split_inclusive(|&byte| byte == b'\n')
        .filter(|line| !line.trim_ascii().is_empty());
    let lines: Vec<&[u8]> = whole.take(rows.clamp(1, 30) as usize).collect();
    let Some((first, others)) = lines.split_first() else {
        return (false, columns);
    };
    let mut widths = ends(first)
        .into_iter()
        .filter_map(|end| width(&first[end..]));
    let agreeing = |&width: &u64| {
        others
            .iter()
            .filter(|line| end_for(line, width).is_some())
            .count()
    };
    // The end of a strict name can make up a whole sequence by chance, so the other lines have a say.
    let outvoted = widths
        .clone()
        .any(|width| width > 0 && agreeing(&width) > agreeing(&columns));
    if end_for(first, columns).is_some() && !outvoted {
        return (false, columns);
    }
    let interleaved = others.first().is_some_and(|second| is_named(second, first));
    let best = if interleaved {
        widths.rev().max_by_key(agreeing)
    } else {
        widths.next()
    };
    (interleaved, best.unwrap_or(columns))
}

pub fn import(mut scanner: Scanner, [rows, columns]: [u64; 2], intake: &mut Intake) -> Result<()> {
    scanner.peek()?;
    scanner.line().map(|length| scanner.take(length))?;
    // So that the first line is whole, however long it is.
    scanner.peek()?;
    let first = scanner.line()?;
    let (interleaved, usual) = survey(scanner.ahead(2 * first + (1 << 16))?, [rows, columns]);
    let (mut matrix, mut cells, mut row) = (Matrix::default(), Vec::new(), None);
    (matrix.declared, matrix.same) = ([Some(rows), Some(columns)], Some(b'.'));
    while !scanner.ahead(1)?.is_empty() {
        let length = scanner.line()?;
        let (line, all_named) = (&scanner.rest()[..length], matrix.count() as u64 >= rows);
        if line.trim_ascii().is_empty() {
            scanner.take(length.max(1));
            continue;
        }
        let next = row.map(|row| {
            if interleaved {
                (row + 1) % matrix.count()
            } else {
                row
            }
        });
        let (own, start) = match next
            .filter(|&next| matrix.length(next) < columns && (all_named || !interleaved))
        {
            Some(next) => (next, 0),
            None if all_named => {
                intake.reading.warn("the file goes on after the sequences that it declares, and the rest is not read");
                break;
            }
            None => {
                let end = end_for(line, usual)
                    .or(end_for(line, columns))
                    .unwrap_or(ends(line)[0]);
                (
                    matrix.add_row(String::from_utf8_lossy(&line[..end]).trim()),
                    end,
                )
            }
        };
        scanner.take(start);
        cells.clear();
        take_residues(&mut scanner, length - start, &mut cells)?;
        matrix.push(own, &cells)?;
        row = Some(own);
    }
    matrix.finish(&scanner.name, intake)
}
