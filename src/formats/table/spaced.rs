//! Tables that are split by spaces, as R's `write.table` writes them unless told otherwise.
//!
//! Names have spaces too, so a table is taken for one of these only if all its first lines agree.

/// So many lines must agree.
const SAMPLED_LINES: usize = 80;

/// What stands between two cells.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Spacing {
    /// One space, so that two have an empty cell between them.
    Single,
    /// Any number, as where columns are lined up.
    Runs,
}

impl Spacing {
    /// The spacing of a table that starts with these whole lines, or none if it is split otherwise.
    pub(super) fn guess(first_lines: &str) -> Option<Spacing> {
        let lines = first_lines.lines().filter(|line| has_cells(line));
        let lines: Vec<&str> = lines.take(SAMPLED_LINES).collect();
        let (header, rows) = lines.split_first()?;
        let has_other_separator = unquoted_parts(header).any(|part| part.contains([',', ';', '|']))
            || lines.iter().any(|line| has_plain_separator(line));
        if has_other_separator {
            return None;
        }
        let fits = |spacing: &Spacing| {
            let titles = spacing.split(header).len();
            let mut widths = rows.iter().map(|row| spacing.split(row).len());
            let width = widths.next().unwrap_or(0);
            width > 1 && (width == titles || width == titles + 1) && widths.all(|any| any == width)
        };
        [Spacing::Runs, Spacing::Single].into_iter().find(fits)
    }

    /// The cells of a line, without their quotes.
    pub(super) fn split(self, line: &str) -> Vec<String> {
        let mut cells = Vec::new();
        let mut rest = Some(line);
        while let Some(text) = rest {
            let length = quoted_length(text).or_else(|| text.find(' '));
            let written = &text[..length.unwrap_or(text.len())];
            if self == Spacing::Single || !written.is_empty() {
                cells.push(unquoted(written));
            }
            rest = text.get(written.len() + 1..);
        }
        cells
    }
}

/// Whether a line is neither blank nor a remark.
pub(super) fn has_cells(line: &str) -> bool {
    !line.trim().is_empty() && !line.starts_with("# ") && !line.starts_with("##")
}

fn unquoted_parts(line: &str) -> impl Iterator<Item = &str> {
    line.split('"').step_by(2)
}

/// Whether a line has a tab, or a comma or a semicolon that is no part of a word or a number.
fn has_plain_separator(line: &str) -> bool {
    unquoted_parts(line).any(|part| {
        part.contains('\t') || part.contains(", ") || part.contains("; ") || part.starts_with(',')
    })
}

/// The length, with both quotes, of the quoted cell that `text` starts with. A quote inside it is
/// doubled, or has a backslash before it.
fn quoted_length(text: &str) -> Option<usize> {
    let bytes = text.as_bytes();
    if bytes.first() != Some(&b'"') {
        return None;
    }
    let mut offset = 1;
    loop {
        match bytes.get(offset..)? {
            [b'\\' | b'"', b'"', ..] => offset += 2,
            [b'"'] | [b'"', b' ', ..] => return Some(offset + 1),
            [b'"', ..] | [] => return None,
            _ => offset += 1,
        }
    }
}

fn unquoted(written: &str) -> String {
    let inside = written.strip_prefix('"');
    match inside.and_then(|inside| inside.strip_suffix('"')) {
        Some(inside) => inside.replace("\"\"", "\"").replace("\\\"", "\""),
        None => written.into(),
    }
}
