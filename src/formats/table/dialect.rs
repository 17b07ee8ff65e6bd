//! How a table's cells are separated, and how that is guessed.
//!
//! The first rows are parsed with each usual separator, and the one that makes the most regular
//! table of them wins. Bars are common inside names, and give way to any that does as well.

use super::Row;

/// The most rows from which the dialect and the header are guessed.
const SAMPLE_ROWS: usize = 80;
/// Of equally good separators, the later one is taken.
const SEPARATORS: [u8; 4] = *b"|,;\t";

/// The rules by which a table's text is split into cells.
#[derive(Clone, Copy)]
pub struct Dialect {
    pub separator: u8,
    /// Whether quotes around a cell are taken off, and let it hold separators and line ends.
    pub quoting: bool,
    /// Whether cells end in tab, bar, tab, as NCBI and Open Tree write them.
    pub piped: bool,
}

impl Dialect {
    /// The usual dialect with that separator: it has quoting, and is not piped.
    pub(super) fn separated_by(separator: u8) -> Dialect {
        Dialect {
            separator,
            quoting: true,
            piped: false,
        }
    }

    /// `text` is the first lines of a table.
    pub(super) fn guess(text: &[u8]) -> Dialect {
        let first_line = text.split(|&byte| byte == b'\n').next().unwrap_or(text);
        let has_pipes = memchr::memmem::find(first_line, b"\t|\t").is_some();
        let candidate = |separator: u8| Dialect {
            separator,
            quoting: !has_pipes,
            piped: has_pipes && separator == b'\t',
        };
        let fit = |dialect: &Dialect| Fit::of(*dialect, text);
        let candidates = SEPARATORS.into_iter().map(candidate);
        let best = candidates.clone().max_by_key(fit);
        let best = best.unwrap_or(candidate(b'\t'));
        if best.separator != b'|' {
            return best;
        }
        let others = candidates.filter(|other| other.separator != b'|');
        let rivals = others.filter(|other| other.splits_barred_rows_evenly(text));
        rivals.max_by_key(fit).unwrap_or(best)
    }

    /// Whether all the first rows that have a bar are split into the same number of cells.
    fn splits_barred_rows_evenly(self, text: &[u8]) -> bool {
        let mut rows = sample_rows(text, self, 1);
        rows.retain(|row| row.cells().any(|cell| cell.contains('|')));
        let width = median_above_one(rows.iter().map(Row::width));
        width > 1 && rows.iter().all(|row| row.width() == width)
    }
}

/// How well a dialect suits a text. Greater is better, and the fields count in this order.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Fit {
    /// The separator is a tab, and most lines have one. A tab is seldom anything but a separator.
    is_common_tab: bool,
    /// The rows that are split at all, plus those that have the usual width.
    regularity: usize,
    usual_width: usize,
}

impl Fit {
    fn of(dialect: Dialect, text: &[u8]) -> Fit {
        let rows = sample_rows(text, dialect, 1);
        let usual_width = median_above_one(rows.iter().map(Row::width));
        let split_rows = rows.iter().filter(|row| row.width() > 1).count();
        let usual_rows = rows.iter().filter(|row| row.width() == usual_width).count();
        let lines_with_tab = text
            .split(|&byte| byte == b'\n')
            .take(SAMPLE_ROWS)
            .filter(|line| line.contains(&b'\t'))
            .count();
        Fit {
            is_common_tab: dialect.separator == b'\t' && 2 * lines_with_tab > rows.len(),
            regularity: split_rows + usual_rows,
            usual_width,
        }
    }
}

/// The first rows of `text` that are not empty. A line that cannot be parsed is passed over.
pub(super) fn sample_rows(mut text: &[u8], dialect: Dialect, first_line: u64) -> Vec<Row> {
    let mut sample = Vec::new();
    let mut row = Row::default();
    row.line = first_line;
    while !text.is_empty() && sample.len() < SAMPLE_ROWS {
        let line_length = memchr::memchr(b'\n', text).unwrap_or(text.len());
        match row.parse(text, line_length, dialect) {
            Ok(extent) => {
                if !row.is_empty() {
                    sample.push(row.clone());
                }
                text = &text[extent.bytes..];
                row.line += extent.lines;
            }
            Err(_) => {
                text = text.get(line_length + 1..).unwrap_or(&[]);
                row.line += 1;
            }
        }
    }
    sample
}

/// The lower median of the numbers of cells in some rows, or 0 if there is none. A row of one cell
/// is likely to be a title, and does not count.
pub(super) fn median_above_one(cell_counts: impl Iterator<Item = usize>) -> usize {
    let mut counts: Vec<usize> = cell_counts.filter(|&count| count > 1).collect();
    counts.sort_unstable();
    let middle = counts.len().saturating_sub(1) / 2;
    counts.get(middle).copied().unwrap_or(0)
}
