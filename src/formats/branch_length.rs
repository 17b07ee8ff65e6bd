//! The one rule for what counts as a branch length, so that all formats accept the same numbers.

use crate::base::text::shortened;

/// What programs write for a length that they could not compute, in any case and with any sign.
const NO_LENGTH: [&str; 11] = [
    "nan", "na", "n/a", "none", "null", "inf", "infinity", "1.#inf", "1.#ind", "1.#qnan",
    "1.#ind00",
];

/// Parses a finite number. A blank text, `NaN` or the like means that there is no length. The error
/// is the cause alone, to which the caller adds the place in the file.
pub fn parse_branch_length(text: &str) -> Result<Option<f64>, String> {
    let trimmed = text.trim();
    if trimmed.is_empty() {
        return Ok(None);
    }
    match fast_float2::parse::<f64, _>(trimmed) {
        Ok(value) if value.is_finite() => Ok(Some(value)),
        _ if stands_for_no_length(trimmed) => Ok(None),
        _ => Err(format!(
            "the branch length \"{}\" is not a number",
            shortened(text, 30)
        )),
    }
}

fn stands_for_no_length(text: &str) -> bool {
    let unsigned = text.strip_prefix(['-', '+']).unwrap_or(text);
    NO_LENGTH
        .iter()
        .any(|word| unsigned.eq_ignore_ascii_case(word))
}
