//! Finds out how a taxonomy's table is split, and whether it has a header.
//!
//! Many programs write none, or put it behind a `#` among their remarks. The first row that is no
//! remark counts as data if it holds a lineage or an edge, as the rows below it do.

use anyhow::Result;

use super::{
    columns::{ColumnChoices, Role, normalized_title},
    guess::{lineage_columns, rdp_column},
    roles::is_rank,
    sample::{Sample, is_whole_number},
    steps::{LineageStyle, has_rank_prefix},
};
use crate::formats::{
    scanner::Scanner,
    source::ReadContext,
    table::{Dialect, Row, RowReader},
};

/// What classifiers write in place of a lineage, in lower case.
const WORDS_FOR_NO_LINEAGE: [&str; 6] = [
    "unassigned",
    "unclassified",
    "unknown",
    "root",
    "no blast hit",
    "none",
];
/// How much of the text is looked at for its dialect.
const SAMPLE_BYTES: usize = 1 << 17;
/// A list of edges with no header has two columns, and perhaps lengths.
const MAX_EDGE_COLUMNS: usize = 3;

/// The dialect of lineages with no header, whose steps the usual guess would take for cells.
pub fn dialect_of_bare_lineages(scanner: &mut Scanner) -> Result<Option<Dialect>> {
    let start = String::from_utf8_lossy(scanner.look_ahead(SAMPLE_BYTES)?);
    let mut lines = start.lines().peekable();
    // A single column may have a title.
    lines.next_if(|line| !line.contains(['\t', ',', ';', '|', '"']));
    let line = lines.next().unwrap_or("");
    let after_id = line.split_once(',').map_or("", |(_, rest)| rest);
    let separator = if line.contains('\t') {
        return Ok(None);
    } else if has_rank_prefix(line) && after_id.is_empty() {
        b'\t'
    } else if has_rank_prefix(line) || has_rank_prefix(after_id) {
        b','
    } else {
        return Ok(None);
    };
    Ok(Some(Dialect {
        separator,
        quoting: true,
        piped: false,
    }))
}

/// What a column with no title is called as an attribute.
pub fn made_up_title(column: usize) -> String {
    format!("column_{}", column + 1)
}

/// Reads past the header, and returns its titles. In a table with no header they are all empty.
pub fn read(
    reader: &mut RowReader,
    choices: &ColumnChoices,
    reading: &ReadContext,
) -> Result<Vec<String>> {
    let mut data = Sample::below_cursor(reader);
    let width = data.width();
    if choices.says_no_header() {
        return Ok(vec![String::new(); width]);
    }
    let title_count = data.rows.iter().take_while(|row| is_title(row)).count();
    data.rows.drain(..title_count);
    let Some(first_row) = data.rows.first() else {
        return reader.read_header(reading);
    };
    let first_line = first_row.line;
    let sampled = reader.sample().iter();
    let last_remark = sampled
        .take_while(|row| row.line < first_line)
        .filter(|row| !is_qiime_directive(row))
        .last();
    let (titles, header_line) = if lacks_title_of_row_names(&data) {
        reading.guess(
            "the header has no title over column 1, as R writes it; \
             --columns header=none reads it as data",
        );
        let titles = [vec![String::new()], titles_in(first_row)].concat();
        (titles, first_line)
    } else if starts_with_data(&data) {
        let Some(remark) = last_remark else {
            return Ok(vec![String::new(); width]);
        };
        if title_count > 0 && !is_usual_title(remark.cell(0)) {
            reading.warn(format!(
                "line {} is taken for a title; --columns header=none reads it as data",
                remark.line
            ));
        }
        let mut titles = titles_in(remark);
        if titles.len() < width.max(2) {
            titles = vec![String::new(); width];
        }
        (titles, remark.line)
    } else if width == 2 && first_row.len() == 2 && last_remark.is_some_and(is_lone_remark) {
        // The remark would be taken for a header that lacks the title of the row names.
        (titles_in(first_row), first_line)
    } else {
        return reader.read_header(reading);
    };
    while reader.advance()? && reader.row().line < header_line {}
    Ok(titles)
}

/// Whether a row at the top of a table may be its title.
fn is_title(row: &Row) -> bool {
    let cell = row.cell(0);
    let may_be_data = has_rank_prefix(cell) || is_whole_number(cell) || cell.contains([';', '|']);
    row.len() == 1 && !may_be_data
}

fn is_lone_remark(row: &Row) -> bool {
    row.len() == 1 && row.cell(0).starts_with('#')
}

fn titles_in(row: &Row) -> Vec<String> {
    let title = |cell: &str| cell.trim_start_matches('#').trim().to_owned();
    row.cells().map(title).collect()
}

/// Whether it is a row such as `#q2:types`, which describes the columns.
pub fn is_qiime_directive(row: &Row) -> bool {
    row.cell(0).starts_with("#q2:")
}

/// Whether the first row has known titles, and is one shorter than the others, as R writes it.
fn lacks_title_of_row_names(sample: &Sample) -> bool {
    let [header, rows @ ..] = &sample.rows[..] else {
        return false;
    };
    let is_known = |cell: &&str| is_usual_title(cell) || matches!(*cell, "V1" | "V2");
    header.cells().filter(is_known).count() > 1
        && !header.cell(0).is_empty()
        && !rows.is_empty()
        && rows.iter().all(|row| row.len() == header.len() + 1)
}

fn is_usual_title(cell: &str) -> bool {
    let title = normalized_title(cell);
    let is_of_role = |role: &Role| role.usual_titles().contains(&title.as_str());
    is_rank(&title) || Role::ALL.iter().any(is_of_role)
}

fn starts_with_data(sample: &Sample) -> bool {
    if rdp_column(sample).is_some() {
        return true;
    }
    if sample.rows[0]
        .cells()
        .filter(|cell| is_usual_title(cell))
        .count()
        > 1
    {
        return false;
    }
    match lineage_columns(sample).first() {
        Some(&column) => starts_with_lineage(sample, column),
        None => starts_with_edge(sample),
    }
}

fn starts_with_lineage(sample: &Sample, column: usize) -> bool {
    let style = LineageStyle::of(sample, column);
    let first_row = sample.rows[0];
    let cell = first_row.cell(column);
    if has_rank_prefix(cell) {
        return true;
    }
    if cell.is_empty() {
        // taxonkit writes nothing for an id that it does not know.
        return is_whole_number(first_row.cell(0)) && sample.all(0, is_whole_number);
    }
    let is_title_of_table = first_row.len() == 1 && sample.width() > 1;
    let is_title_of_column = style.names(cell).all(is_usual_title);
    let mut later_lineages = sample.cells(column).skip(1);
    let is_lineage = style.fits(cell)
        || WORDS_FOR_NO_LINEAGE.contains(&cell.to_lowercase().as_str())
        || later_lineages.any(|lineage| style.names(lineage).next() == Some(cell));
    is_lineage && !is_title_of_table && !is_title_of_column
}

/// Whether a node of the first row comes again in the rows below.
fn starts_with_edge(sample: &Sample) -> bool {
    let first_row = sample.rows[0];
    let comes_again = |node: &str| {
        let mut later_nodes = sample.cells(0).skip(1).chain(sample.cells(1).skip(1));
        !node.is_empty() && later_nodes.any(|later| later == node)
    };
    sample.width() <= MAX_EDGE_COLUMNS
        && !first_row.cell(0).is_empty()
        && first_row.len() > 1
        && !sample
            .rows
            .iter()
            .any(|row| row.cells().all(is_usual_title))
        && !first_row.cells().any(is_usual_title)
        && first_row.cells().take(2).any(comes_again)
}
