//! The one rule for what counts as a branch length, so that all formats accept the same numbers.

use crate::base::text::shortened;

/// Parses a finite number. A blank text means that there is no length. The error is the cause
/// alone, to which the caller adds the place in the file.
pub fn parse_branch_length(text: &str) -> Result<Option<f64>, String> {
    let trimmed = text.trim();
    if trimmed.is_empty() {
        return Ok(None);
    }
    match fast_float2::parse::<f64, _>(trimmed) {
        Ok(value) if value.is_finite() => Ok(Some(value)),
        _ => Err(format!(
            "the branch length \"{}\" is not a number",
            shortened(text, 30)
        )),
    }
}
