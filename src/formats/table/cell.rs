//! Text as a cell that a spreadsheet leaves as text.

use crate::base::text::plain;

/// A name that a spreadsheet would take for a formula, a number or a date gets an apostrophe in front.
pub fn cell(name: &str, separator: char) -> String {
    const MONTHS: [&str; 14] = [
        "jan", "feb", "mar", "march", "apr", "may", "jun", "jul", "aug", "sep", "sept", "oct",
        "nov", "dec",
    ];
    let name = plain(name);
    let stem = name.trim_end_matches(|c: char| c.is_ascii_digit() || c == '-');
    let dated =
        stem.len() < name.len() && MONTHS.iter().any(|month| month.eq_ignore_ascii_case(stem));
    // A short whole number, such as an id, stays what it is.
    let whole =
        name.len() < 12 && !name.starts_with('0') && name.bytes().all(|byte| byte.is_ascii_digit());
    let numeric = !whole
        && name.starts_with(|c: char| c.is_ascii_digit() || c == '.')
        && name
            .chars()
            .all(|c| c.is_ascii_digit() || "eE.,:/%+-".contains(c));
    let guard = if dated || numeric || name.trim_start().starts_with(['=', '+', '-', '@']) {
        "'"
    } else {
        ""
    };
    if name.contains(['"', separator]) {
        format!("\"{guard}{}\"", name.replace('"', "\"\""))
    } else {
        [guard, &name].concat()
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn names_stay_text() {
        let names = [
            "=1+1",
            " @x",
            "007",
            "SEPT2",
            "a\tb",
            "\"=q\"",
            "Homo",
            "16S clade",
        ]
        .map(|name| super::cell(name, '\t'));
        assert_eq!(
            names,
            [
                "'=1+1",
                "' @x",
                "'007",
                "'SEPT2",
                "a\u{fffd}b",
                "\"\"\"=q\"\"\"",
                "Homo",
                "16S clade"
            ]
        );
    }
}
