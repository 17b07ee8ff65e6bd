//! Writes text as a cell that a spreadsheet leaves as text, and reads it back.

use crate::base::text::plain;

/// With a number after them, as in the gene SEPT2, a spreadsheet takes these for dates.
const MONTHS: [&str; 14] = [
    "jan", "feb", "mar", "march", "apr", "may", "jun", "jul", "aug", "sep", "sept", "oct", "nov",
    "dec",
];
/// A spreadsheet shows a longer whole number with an exponent.
const MAX_INTACT_DIGITS: usize = 11;

/// Makes `text` one cell of a table, in quotes if it needs them. What a spreadsheet would take for
/// a formula, a number or a date gets an apostrophe in front.
pub fn text_cell(text: &str, separator: char) -> String {
    let text = plain(text);
    let apostrophe = if would_change(&text) { "'" } else { "" };
    if text.contains(['"', separator]) {
        format!("\"{apostrophe}{}\"", text.replace('"', "\"\""))
    } else {
        [apostrophe, &text].concat()
    }
}

/// A cell without the apostrophe that [`text_cell`] adds, or the `="..."` with which other programs
/// keep a text from a spreadsheet.
#[inline]
pub fn without_text_mark(cell: &str) -> &str {
    match cell.as_bytes() {
        [b'\'', .., last] if *last != b'\'' && would_change(&cell[1..]) => &cell[1..],
        [b'=', b'"', .., b'"'] => &cell[2..cell.len() - 1],
        _ => cell,
    }
}

/// The round number that R writes as `1e+05` or `1.2e+07`, even where it is an id.
#[inline]
pub fn number_with_exponent(cell: &str) -> Option<u64> {
    /// R writes fifteen digits, so a greater number may have been rounded.
    const LIMIT: f64 = 1e15;
    if !matches!(cell.as_bytes(), [b'1'..=b'9', .., b'e', b'+', _, _]) {
        return None;
    }
    let number: f64 = cell.parse().ok()?;
    (number < LIMIT && number.fract() == 0.0).then_some(number as u64)
}

fn would_change(text: &str) -> bool {
    looks_like_date(text) || looks_like_number(text) || looks_like_formula(text)
}

fn looks_like_date(text: &str) -> bool {
    let stem = text.trim_end_matches(|character: char| matches!(character, '0'..='9' | '-'));
    stem.len() < text.len() && MONTHS.iter().any(|month| month.eq_ignore_ascii_case(stem))
}

/// A short whole number, such as an id, does not count, since it stays what it is.
fn looks_like_number(text: &str) -> bool {
    let is_short_integer = text.len() <= MAX_INTACT_DIGITS
        && !text.starts_with('0')
        && text.bytes().all(|byte| byte.is_ascii_digit());
    let may_be_in_number =
        |character: char| character.is_ascii_digit() || "eE.,:/%+-".contains(character);
    !is_short_integer
        && text.starts_with(|first: char| first.is_ascii_digit() || first == '.')
        && text.chars().all(may_be_in_number)
}

fn looks_like_formula(text: &str) -> bool {
    text.trim_start().starts_with(['=', '+', '-', '@'])
}

#[cfg(test)]
mod tests {
    use super::text_cell;

    #[test]
    fn names_stay_text() {
        for (name, written) in [
            ("=1+1", "'=1+1"),
            (" @x", "' @x"),
            ("007", "'007"),
            ("SEPT2", "'SEPT2"),
            ("a\tb", "a\u{fffd}b"),
            ("\"=q\"", "\"\"\"=q\"\"\""),
            ("Homo", "Homo"),
            ("16S clade", "16S clade"),
        ] {
            assert_eq!(text_cell(name, '\t'), written);
        }
    }
}
