//! The ways to write that a value is missing, and the columns in which two of them are values.

/// Of `-` and `NA`, those that mean themselves in one column.
#[derive(Clone, Copy, Default)]
pub struct Literals {
    /// The column also has `+`, as for a strand or a stain.
    pub minus: bool,
    /// The column holds codes such as `ZA` or `HA`, among which `NA` is Namibia, North America or
    /// neuraminidase.
    pub na: bool,
}

impl Literals {
    pub fn of<'a>(cells: impl Iterator<Item = &'a str> + Clone) -> Literals {
        let has = |wanted: &str| cells.clone().any(|cell| cell == wanted);
        let is_plus = |cell: &str| matches!(cell, "+" | "++" | "+++" | "+/-" | "(+)");
        let values = || cells.clone().filter(|cell| !is_usually_missing(cell));
        let are_codes = values().next().is_some() && values().all(is_code_like_na);
        Literals {
            minus: has("-") && cells.clone().any(is_plus),
            na: are_codes && has("NA") && !values().all(is_genotype),
        }
    }

    /// The text, unless it says that the value is missing.
    #[inline]
    pub fn unless_missing(self, text: &str) -> Option<&str> {
        let is_value = match text {
            "-" => self.minus,
            "NA" => self.na,
            _ => !is_usually_missing(text),
        };
        is_value.then_some(text)
    }
}

/// Two capitals, or one of influenza's other segments.
fn is_code_like_na(text: &str) -> bool {
    matches!(text.as_bytes(), [b'A'..=b'Z', b'A'..=b'Z'])
        || matches!(
            text,
            "PB1" | "PB2" | "M" | "M1" | "M2" | "NS1" | "NS2" | "NEP"
        )
}

fn is_genotype(text: &str) -> bool {
    text.bytes().all(|letter| b"ACGTB".contains(&letter))
}

/// What programs write for no value: R, pandas, databases, and Excel in several languages.
#[inline]
fn is_usually_missing(text: &str) -> bool {
    match text {
        "" | "NA" | "na" | "N/A" | "n/a" | "N/a" | "n.a." | "N.A." | "NaN" | "nan" | "NAN"
        | "-nan" | "null" | "NULL" | "-" | "?" | "<NA>" | "NaT" | "\\N" | "XXXX-XX-XX" => true,
        _ => text.strip_prefix('#').is_some_and(is_spreadsheet_error),
    }
}

/// Such as `#N/A`, `#DIV/0!`, `#NAME?`, `#¡VALOR!`, or the `####` of a column that is too narrow.
fn is_spreadsheet_error(after_hash: &str) -> bool {
    let is_shouted = after_hash.ends_with(['!', '?']) && !after_hash.contains(char::is_lowercase);
    is_shouted
        || matches!(after_hash, "N/A" | "NA" | "NV" | "N/D" | "N/B" | "N/A N/A")
        || after_hash.starts_with("##")
}

/// Whether a text says that there is no number or date. Among categories it is one like any other.
pub fn is_no_quantity(text: &str) -> bool {
    const STARTS: [&str; 3] = ["missing", "not ", "restricted access"];
    const WORDS: [&str; 18] = [
        "none",
        "null",
        "nil",
        "na",
        "nd",
        "n.d.",
        "n/d",
        "nr",
        "unknown",
        "unk",
        "undetermined",
        "no data",
        ".",
        "--",
        "---",
        "–",
        "—",
        "??",
    ];
    let starts_with = |wanted: &&str| {
        let start = text.get(..wanted.len());
        start.is_some_and(|start| start.eq_ignore_ascii_case(wanted))
    };
    STARTS.iter().any(starts_with) || WORDS.iter().any(|word| word.eq_ignore_ascii_case(text))
}
