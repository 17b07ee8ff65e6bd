//! Reads a report in the style of Kraken, where a name's indentation gives its depth.
//!
//! Kraken 1 and 2, Bracken, KrakenUniq, Centrifuge and MMseqs2 differ in their counts, but each row
//! is numbers, then a rank and a taxon id in either order, and last the name. The lines are split
//! here, since a table's reader trims the indentation off.

use anyhow::{Result, anyhow, ensure};

use super::{
    checklist::{Checklist, Taxon},
    header::made_up_title,
    keys::Key,
    sample::is_whole_number,
};
use crate::{
    formats::scanner::Scanner,
    store::{note::push_attribute, rank_of_letter},
};

/// How much of the text is looked at. KrakenUniq starts with its whole command line.
const SAMPLE_BYTES: usize = 1 << 17;
/// A report has at least the first three of these. Kraken 2 may add the others.
const COUNT_TITLES: [&str; 5] = [
    "percent",
    "clade_reads",
    "direct_reads",
    "minimizers",
    "distinct_minimizers",
];
const MIN_COUNTS: usize = 3;
/// The reads that are unclassified, and the root, are the only rows that need no indentation.
const MAX_TOP_ROWS: usize = 2;

/// One row of a report.
struct ReportRow<'a> {
    /// The cells before the rank and the id, with their tabs.
    counts: &'a str,
    rank: &'a str,
    id: &'a str,
    name: &'a str,
    indentation: usize,
}

impl<'a> ReportRow<'a> {
    fn parse(line: &'a str) -> Option<Self> {
        let mut cells = line.trim_end().rsplitn(4, '\t');
        let indented_name = unquoted(cells.next()?);
        let mut id = unquoted(cells.next()?.trim());
        let mut rank = unquoted(cells.next()?.trim());
        let counts = cells.next()?;
        if !is_whole_number(id) {
            std::mem::swap(&mut id, &mut rank);
        }
        let is_count = |cell: &str| {
            let number = number_in(cell);
            number == "NA" || number.parse::<f64>().is_ok()
        };
        let is_row = is_whole_number(id)
            && !is_count(rank)
            && counts.split('\t').count() >= MIN_COUNTS
            && counts.split('\t').all(is_count);
        let name = indented_name.trim_start();
        is_row.then(|| ReportRow {
            counts,
            rank,
            id,
            name,
            indentation: indented_name[..indented_name.len() - name.len()]
                .chars()
                .count(),
        })
    }

    /// Whether the rank is a letter, perhaps with the number of steps below that rank, as in `G1`.
    fn has_rank_code(&self) -> bool {
        let letter = self
            .rank
            .trim_end_matches(|digit: char| digit.is_ascii_digit());
        letter.len() == 1 && "URDKPCOFGS-".contains(letter)
    }

    /// A code with a number says only that the taxon lies between two ranks.
    fn rank_name(&self) -> &str {
        match self.rank.as_bytes() {
            _ if !self.has_rank_code() => self.rank,
            [letter] => rank_of_letter(letter.to_ascii_lowercase()),
            _ => "",
        }
    }
}

/// A spreadsheet puts quotes around a name that starts with spaces.
fn unquoted(cell: &str) -> &str {
    let inner = cell
        .strip_prefix('"')
        .and_then(|rest| rest.strip_suffix('"'));
    inner.unwrap_or(cell)
}

/// A count without what a spreadsheet may have added.
fn number_in(cell: &str) -> String {
    let number = unquoted(cell.trim()).trim().trim_end_matches('%');
    let is_decimal =
        !number.contains('.') && number.len() - number.find(',').unwrap_or(0) <= ",00".len();
    number.replace(',', if is_decimal { "." } else { "" })
}

fn is_remark(line: &str) -> bool {
    line.trim().is_empty() || line.starts_with('#')
}

/// Whether the text is a report. One line that is no row may come first, as its header.
pub fn is_report(scanner: &mut Scanner) -> Result<bool> {
    let buffered = scanner.look_ahead(SAMPLE_BYTES)?;
    let text = String::from_utf8_lossy(&buffered[..buffered.len().min(SAMPLE_BYTES)]);
    let mut lines = text.lines().filter(|line| !is_remark(line)).peekable();
    let header = lines.next_if(|line| ReportRow::parse(line).is_none());
    let mut rows = lines.map_while(ReportRow::parse).peekable();
    let starts_with_code = header.is_none() && rows.peek().is_some_and(ReportRow::has_rank_code);
    // In a table with a space after each separator, the first name is indented too.
    let starts_at_margin = rows.peek().is_some_and(|row| row.indentation == 0);
    Ok(starts_with_code || (starts_at_margin && rows.any(|row| row.indentation > 0)))
}

/// A taxon on the path from the top to the last row.
struct Ancestor {
    indentation: usize,
    key: Key,
}

/// Adds the report's taxa to the checklist, with their counts as attributes.
pub fn read(scanner: &mut Scanner, checklist: &mut Checklist) -> Result<()> {
    let file_name = scanner.name.clone();
    let mut titles: Vec<String> = Vec::new();
    let mut path: Vec<Ancestor> = Vec::new();
    let mut has_indentation = false;
    let mut line_number: u32 = 0;
    loop {
        let length = scanner.line_length()?;
        let text = scanner.look_ahead(length + 1)?;
        if text.is_empty() {
            break;
        }
        let consumed = text.len().min(length + 1);
        line_number = line_number.saturating_add(1);
        let line = String::from_utf8_lossy(&text[..length]);
        if let Some(row) = ReportRow::parse(&line) {
            has_indentation |= row.indentation > 0;
            add_row(&row, line_number, &titles, &mut path, checklist)
                .map_err(|cause| anyhow!("{file_name}:{line_number}: {cause}"))?;
        } else if let Some(header) = titles_of_counts(&line) {
            titles = header;
        } else {
            let is_title = path.is_empty() && !line.trim().contains('\t');
            ensure!(
                is_title || is_remark(&line),
                "{file_name}:{line_number}: expected a row of a Kraken report: \
                 counts, a rank, a taxon id and a name, split by tabs"
            );
        }
        scanner.advance(consumed);
    }
    ensure!(
        has_indentation || checklist.taxon_count() <= MAX_TOP_ROWS,
        "{file_name}: the names in this Kraken report have lost the indentation \
         that gives their hierarchy; open the report as it was written"
    );
    Ok(())
}

/// The titles of a header, if the line is one.
fn titles_of_counts(line: &str) -> Option<Vec<String>> {
    let title = |cell: &str| match cell.trim_start_matches('#').trim() {
        "%" => COUNT_TITLES[0].to_owned(),
        title => title.to_owned(),
    };
    let titles: Vec<String> = line.split('\t').map(title).collect();
    let ends_in_name = titles.last()?.to_lowercase().contains("name");
    let is_header = ends_in_name && titles.len() > MIN_COUNTS && !titles.contains(&String::new());
    is_header.then_some(titles)
}

fn add_row(
    row: &ReportRow,
    line: u32,
    titles: &[String],
    path: &mut Vec<Ancestor>,
    checklist: &mut Checklist,
) -> Result<()> {
    while path
        .pop_if(|last| last.indentation >= row.indentation)
        .is_some()
    {}
    let key = checklist.keys.of_id(row.id);
    let taxon = Taxon {
        id: checklist.keep(row.id),
        name: checklist.keep(row.name),
        parent: path.last().map(|parent| parent.key),
        rank: checklist.rank_number(row.rank_name()),
        line,
    };
    path.push(Ancestor {
        indentation: row.indentation,
        key,
    });
    let Some(index) = checklist.add(Some(key), taxon)? else {
        return Ok(());
    };
    let mut note = String::new();
    for (column, count) in row.counts.split('\t').enumerate() {
        let title = match (titles.get(column), COUNT_TITLES.get(column)) {
            (Some(title), _) => title.clone(),
            (None, Some(&title)) => title.into(),
            (None, None) => made_up_title(column),
        };
        push_attribute(&mut note, &title, &number_in(count));
    }
    if row.has_rank_code() {
        push_attribute(&mut note, "rank_code", row.rank);
    }
    checklist.add_note(index, &note);
    Ok(())
}
