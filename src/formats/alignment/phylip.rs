//! PHYLIP, and PAML's form of it.
//!
//! A file is sequential or interleaved. Its names are relaxed, ending at white space, or strict,
//! filling ten places with the sequence directly after them. The file does not say which, so both
//! are guessed from its first lines. PAML's names may hold single spaces, and end at two or with
//! their line. It also has options after the size, and numbers among the cells.

use anyhow::Result;

use super::{
    DeclaredSize, Matrix, count_cells, length_without_count, skip_first_line, take_line,
    take_residues,
};
use crate::{
    formats::{scanner::Scanner, sink::TreeSink},
    store::{AMINO_ACIDS_ONLY, MAX_LABEL},
};

const STRICT_NAME_BYTES: usize = 10;
/// Cells are often written in groups with spaces between them: as codons, or in tens.
const GROUP_LENGTHS: [usize; 2] = [3, 10];
/// The most lines from which the layout is guessed.
const SAMPLE_LINES: u64 = 30;
/// How far the sample reaches beyond two lines of the first one's length.
const SAMPLE_EXTRA_BYTES: usize = 1 << 16;

/// The numbers of sequences and of columns on a file's first line, and the options after them.
#[derive(Clone, Copy)]
pub struct AlignmentSize {
    rows: u64,
    columns: u64,
    /// The option `I`.
    is_interleaved: bool,
    /// The option `G`, with which lines about genes come before the sequences.
    has_genes: bool,
}

/// The size on the first line, if `text` starts as a PHYLIP alignment does.
///
/// A file of trees may start with such numbers too, so the next line must look like a sequence.
pub fn declared_size(text: &[u8]) -> Option<AlignmentSize> {
    let mut lines = text
        .split(|&byte| byte == b'\n')
        .filter(|line| !is_blank(line));
    let mut words = str::from_utf8(lines.next()?).ok()?.split_whitespace();
    let rows = words.next()?.parse().ok()?;
    let columns = words.next()?.parse().ok()?;
    let options: Vec<&str> = words.collect();
    let is_option = |word: &&str| {
        matches!(*word, "i" | "s") || (word.len() <= 3 && word.chars().all(char::is_uppercase))
    };
    let has_option = |letter: char| {
        options
            .iter()
            .any(|word| word.to_uppercase().contains(letter))
    };
    let second_line = lines.next()?.trim_ascii();
    let is_sequence = if second_line.iter().all(u8::is_ascii_digit) {
        // A number may be a name on a line of its own.
        count_cells(lines.next()?).is_some()
    } else {
        !matches!(second_line[0], b'(' | b'[') && second_line.iter().any(u8::is_ascii_alphabetic)
    };
    (options.iter().all(is_option) && is_sequence).then(|| AlignmentSize {
        rows,
        columns,
        is_interleaved: has_option('I'),
        has_genes: has_option('G'),
    })
}

/// Reads a file whose first line declares `size`.
pub fn import(mut scanner: Scanner, size: AlignmentSize, sink: &mut TreeSink) -> Result<()> {
    skip_first_line(&mut scanner)?;
    if size.has_genes {
        skip_genes(&mut scanner)?;
    }
    // The sample must hold the first two sequences whole, however long they are.
    scanner.peek_past_space()?;
    let first_length = scanner.line_length()?;
    let sequence_bytes = first_length.max(2 * size.columns.min(MAX_LABEL as u64) as usize);
    let sample = scanner.look_ahead(2 * sequence_bytes + SAMPLE_EXTRA_BYTES)?;
    let layout = Layout::guess(sample, size);

    let mut matrix = Matrix::default();
    matrix.declared_size = DeclaredSize {
        rows: Some(size.rows),
        columns: Some(size.columns),
    };
    matrix.match_char = Some(b'.');
    let mut cells = Vec::new();
    let mut previous_row = None;
    while !scanner.look_ahead(1)?.is_empty() {
        let length = scanner.line_length()?;
        let line = &scanner.rest()[..length];
        if is_blank(line) {
            scanner.advance(length.max(1));
            continue;
        }
        let (row, name_end) = match layout.continued_row(&matrix, previous_row) {
            // PAML numbers the blocks.
            Some(_) if length_without_count(line) == 0 => {
                scanner.advance(length);
                continue;
            }
            Some(row) => (row, 0),
            None if layout.has_all_rows(&matrix) => {
                sink.reading.warn(
                    "the file goes on after the sequences that it declares, \
                     and the rest is not read",
                );
                break;
            }
            None => {
                let name_end = layout.name_end(line);
                let name = String::from_utf8_lossy(&line[..name_end]);
                (matrix.add_row(name.trim()), name_end)
            }
        };
        let cells_length = length_without_position(&line[name_end..]);
        scanner.advance(name_end);
        cells.clear();
        take_residues(&mut scanner, cells_length, &mut cells)?;
        scanner.advance(length - name_end - cells_length);
        matrix.push(row, &cells)?;
        previous_row = Some(row);
    }
    matrix.finish(&scanner.name, sink)
}

/// Takes PAML's line `G 2 300 600`, or its line `G 2` and the gene's number for each site.
fn skip_genes(scanner: &mut Scanner) -> Result<()> {
    let mut prefix: &[u8] = b"G";
    while scanner.peek_past_space()?.is_some() {
        let length = scanner.line_length()?;
        let numbers = scanner.rest()[..length].strip_prefix(prefix);
        if numbers.is_none_or(|numbers| is_blank(numbers) || length_without_count(numbers) > 0) {
            break;
        }
        take_line(scanner)?;
        prefix = b"";
    }
    Ok(())
}

/// The length of a line's cells without a number that stands apart after them.
fn length_without_position(text: &[u8]) -> usize {
    let length = length_without_count(text);
    let stands_apart = length > 0 && text.get(length).is_some_and(u8::is_ascii_whitespace);
    if stands_apart { length } else { text.len() }
}

/// Takes lines until they hold `cell_count` cells, and returns whether they hold just that many.
fn take_exactly<'a>(lines: &mut impl Iterator<Item = &'a [u8]>, cell_count: u64) -> bool {
    let mut total = 0;
    while total < cell_count {
        let line = lines.next().filter(|line| !is_capitalised(line));
        match line.and_then(count_line_cells) {
            Some(count) => total += count,
            None => return false,
        }
    }
    total == cell_count
}

/// How a file's sequences are spread over its lines.
struct Layout {
    rows: u64,
    columns: u64,
    interleaved: bool,
    /// The usual number of cells on a line that starts with a name.
    cells_after_name: u64,
}

impl Layout {
    /// `sample` starts at the first sequence's name.
    fn guess(sample: &[u8], size: AlignmentSize) -> Layout {
        let AlignmentSize { rows, columns, .. } = size;
        let one_line_each = Layout {
            rows,
            columns,
            interleaved: false,
            cells_after_name: columns,
        };
        let all_lines = sample
            .split_inclusive(|&byte| byte == b'\n')
            .filter(|line| !is_blank(line));
        let lines: Vec<&[u8]> = all_lines
            .clone()
            .take(rows.clamp(1, SAMPLE_LINES) as usize)
            .collect();
        let Some((first_line, later_lines)) = lines.split_first() else {
            return one_line_each;
        };
        let mut possible_counts = possible_name_ends(first_line)
            .into_iter()
            .filter_map(|name_end| count_line_cells(&first_line[name_end..]));
        let votes_for = |cell_count: u64| {
            let agrees = |line: &&&[u8]| name_end_leaving(line, cell_count).is_some();
            later_lines.iter().filter(agrees).count()
        };

        let mut unread = all_lines.clone();
        let names_stand_alone =
            (0..rows.min(2)).all(|_| unread.next().is_some() && take_exactly(&mut unread, columns));
        let all_agree = |count: u64| count > 0 && votes_for(count) == later_lines.len();
        let names_come_first = size.is_interleaved && !possible_counts.clone().any(all_agree);
        if names_stand_alone || names_come_first {
            return Layout {
                interleaved: !names_stand_alone,
                cells_after_name: 0,
                ..one_line_each
            };
        }

        // The end of a strict name can make up a whole sequence by chance, so the other lines vote.
        let outvoted = possible_counts
            .clone()
            .any(|count| count > 0 && votes_for(count) > votes_for(columns));
        if name_end_leaving(first_line, columns).is_some() && !outvoted {
            return one_line_each;
        }

        let interleaved = size.is_interleaved
            || later_lines
                .first()
                .is_some_and(|second_line| starts_with_name(second_line, first_line));
        let best_count = if interleaved {
            // The last of equals wins, so in reverse a tie goes to the relaxed name.
            possible_counts.rev().max_by_key(|&count| votes_for(count))
        } else {
            let is_completed = |&count: &u64| {
                count <= columns && take_exactly(&mut all_lines.clone().skip(1), columns - count)
            };
            possible_counts
                .clone()
                .find(is_completed)
                .or(possible_counts.next())
        };
        Layout {
            interleaved,
            cells_after_name: best_count.unwrap_or(columns),
            ..one_line_each
        }
    }

    fn has_all_rows(&self, matrix: &Matrix) -> bool {
        matrix.row_count() as u64 >= self.rows
    }

    /// The row that the line after one of `previous_row` goes on with, unless it starts a new one.
    fn continued_row(&self, matrix: &Matrix, previous_row: Option<usize>) -> Option<usize> {
        let previous_row = previous_row?;
        let row = if !self.interleaved {
            previous_row
        } else if self.has_all_rows(matrix) {
            (previous_row + 1) % matrix.row_count()
        } else {
            return None;
        };
        (matrix.row_length(row) < self.columns).then_some(row)
    }

    /// Where the name ends on the first line of a sequence.
    fn name_end(&self, line: &[u8]) -> usize {
        if self.cells_after_name == 0 {
            let is_one_word = !line.trim_ascii().iter().any(u8::is_ascii_whitespace);
            let before_cells = name_end_leaving(line, self.columns).or(paml_name_end(line));
            return match before_cells {
                Some(end) if !is_one_word => end,
                _ => line.len(),
            };
        }
        name_end_leaving(line, self.cells_after_name)
            .or_else(|| name_end_leaving(line, self.columns))
            .unwrap_or_else(|| relaxed_name_end(line))
    }
}

fn is_blank(line: &[u8]) -> bool {
    line.trim_ascii().is_empty()
}

fn strict_name_end(line: &[u8]) -> usize {
    STRICT_NAME_BYTES.min(line.len())
}

/// The end of the first word. A long word that is alone on its line is taken for a strict name
/// with its cells.
fn relaxed_name_end(line: &[u8]) -> usize {
    let indent = line.len() - line.trim_ascii_start().len();
    line[indent..]
        .iter()
        .position(u8::is_ascii_whitespace)
        .map(|word_length| indent + word_length)
        .filter(|&end| end <= STRICT_NAME_BYTES || !is_blank(&line[end..]))
        .unwrap_or(strict_name_end(line))
}

/// Where a tab or two spaces follow the name.
fn paml_name_end(line: &[u8]) -> Option<usize> {
    let indent = line.len() - line.trim_ascii_start().len();
    let is_gap = |pair: &[u8]| pair[0] == b'\t' || pair == b"  ";
    Some(indent + line[indent..].windows(2).position(is_gap)?)
}

/// In order of preference.
fn possible_name_ends(line: &[u8]) -> [usize; 3] {
    let relaxed = relaxed_name_end(line);
    [
        relaxed,
        strict_name_end(line),
        paml_name_end(line).unwrap_or(relaxed),
    ]
}

/// The end of a name after which the line has exactly `cell_count` cells.
fn name_end_leaving(line: &[u8], cell_count: u64) -> Option<usize> {
    possible_name_ends(line)
        .into_iter()
        .find(|&name_end| count_line_cells(&line[name_end..]) == Some(cell_count))
}

/// Returns `None` if the text cannot be the rest of a line of cells.
fn count_line_cells(text: &[u8]) -> Option<u64> {
    count_cells(&text[..length_without_position(text)])
}

fn is_capitalised(text: &[u8]) -> bool {
    matches!(text, [b'A'..=b'Z', b'a'..=b'z', ..])
}

fn may_be_nucleotides(text: &[u8]) -> bool {
    text.iter()
        .all(|byte| !AMINO_ACIDS_ONLY.contains(&byte.to_ascii_uppercase()))
}

/// Whether `line` starts with a name, and so does not go on with the sequence of `first_line`.
fn starts_with_name(line: &[u8], first_line: &[u8]) -> bool {
    if line.starts_with(b" ") {
        return false;
    }
    let first_cells = &first_line[relaxed_name_end(first_line)..];
    let mut words = line[..length_without_position(line)]
        .split(u8::is_ascii_whitespace)
        .filter(|word| !word.is_empty());
    let word = words.next().unwrap_or(&[]);
    let has_more_words = words.next().is_some();

    let cannot_be_cells = count_cells(word).is_none();
    let has_other_alphabet = may_be_nucleotides(first_cells) && !may_be_nucleotides(word);
    let is_set_apart = has_more_words && !starts_with_group(line, word, first_cells);
    cannot_be_cells || has_other_alphabet || is_capitalised(word) || is_set_apart
}

/// Whether `word`, the first of `line`, looks like a group of cells: it has a usual length, as the
/// first group of `first_cells` does, and just one space follows it.
fn starts_with_group(line: &[u8], word: &[u8], first_cells: &[u8]) -> bool {
    let one_space_follows = line
        .split(u8::is_ascii_whitespace)
        .nth(1)
        .is_some_and(|next| !next.is_empty());
    let group_length = first_cells
        .trim_ascii()
        .split(u8::is_ascii_whitespace)
        .next()
        .map_or(0, <[u8]>::len);
    one_space_follows && word.len() == group_length && GROUP_LENGTHS.contains(&group_length)
}
