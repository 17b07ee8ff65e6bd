//! Numbers as users read and write them.

use std::{fmt, ops::RangeInclusive};

/// A count that is displayed with thousands separators.
#[derive(Clone, Copy)]
pub struct Count(pub u64);

impl fmt::Display for Count {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        let Count(count) = *self;
        if count < 1000 {
            write!(formatter, "{count}")
        } else {
            write!(formatter, "{},{:03}", Count(count / 1000), count % 1000)
        }
    }
}

/// A count with its noun, such as "1 leaf" or "2,400 leaves".
pub fn counted(count: impl TryInto<u64>, singular: &str, plural: &str) -> String {
    let count = count.try_into().unwrap_or(0);
    let noun = if count == 1 { singular } else { plural };
    format!("{} {noun}", Count(count))
}

/// A number to four significant digits, with an exponent only if it is very small or very large.
pub fn rounded(value: f64) -> String {
    let four_digits: f64 = format!("{value:.3e}").parse().unwrap_or(value);
    if four_digits == 0.0 || (1e-4..1e9).contains(&four_digits.abs()) {
        four_digits.to_string()
    } else {
        format!("{four_digits:e}")
    }
}

/// A parser that takes only the numbers in a range, for an option or a command.
pub fn number_within(range: RangeInclusive<f64>) -> impl Fn(&str) -> Result<f64, String> + Clone {
    move |text| parse_in_range(text, &range)
}

fn parse_in_range(text: &str, range: &RangeInclusive<f64>) -> Result<f64, String> {
    match text.parse() {
        Ok(number) if range.contains(&number) => Ok(number),
        _ => Err(format!(
            "expected a number from {} to {}",
            range.start(),
            range.end()
        )),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_read_well() {
        assert_eq!(counted(2_000_345, "leaf", "leaves"), "2,000,345 leaves");
        assert_eq!(rounded(0.30000004), "0.3");
        assert_eq!(rounded(12345.6), "12350");
        assert_eq!(rounded(2e-7), "2e-7");
    }
}
