//! Numbers as tables write them: `1,234.5`, `1.234,5`, `1 234`, `12%` and `−3`.

/// The character before a number's fraction. The other of the two may stand between thousands.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
pub enum DecimalMark {
    #[default]
    Point,
    Comma,
}

impl DecimalMark {
    /// The number that a text is with this mark.
    #[inline]
    pub fn parse(self, text: &str) -> Option<f64> {
        if self == DecimalMark::Point
            && let Ok(number) = text.parse::<f64>()
        {
            return (!number.is_nan()).then_some(number);
        }
        self.parse_ornate(text)
    }

    fn parse_ornate(self, text: &str) -> Option<f64> {
        let (mark, between_thousands) = match self {
            DecimalMark::Point => ('.', [',', ' ', '\'', '’']),
            DecimalMark::Comma => (',', ['.', ' ', '\'', '’']),
        };
        let text = text.strip_suffix('%').map_or(text, str::trim_end);
        let after_minus = text.strip_prefix(['-', '−']);
        let unsigned = after_minus.or(text.strip_prefix('+')).unwrap_or(text);
        if !unsigned.starts_with(|first: char| first.is_ascii_digit() || first == mark) {
            return None;
        }
        let (whole, fraction) = unsigned.split_once(mark).unwrap_or((unsigned, ""));
        if whole.contains(between_thousands) && !are_thousands(whole.split(between_thousands)) {
            return None;
        }
        let mut plain = whole.replace(between_thousands, "");
        if !fraction.is_empty() {
            plain = format!("{plain}.{fraction}");
        }
        let size: f64 = plain.parse().ok()?;
        Some(if after_minus.is_some() { -size } else { size })
    }
}

fn are_thousands<'a>(mut groups: impl Iterator<Item = &'a str>) -> bool {
    let first = groups.next().unwrap_or("");
    (1..=3).contains(&first.len())
        && !first.starts_with('0')
        && groups.all(|group| group.len() == 3)
}

#[cfg(test)]
mod tests {
    use super::DecimalMark::{Comma, Point};

    #[test]
    fn separators_count_only_between_thousands() {
        for (mark, text, number) in [
            (Point, "1,234,567.5", Some(1_234_567.5)),
            (Point, "12 345", Some(12_345.0)),
            (Point, "−3.5 %", Some(-3.5)),
            (Point, "1,23", None),
            (Point, "0,123", None),
            (Point, "4.1.2", None),
            (Point, "NaN", None),
            (Comma, "1.234,5", Some(1234.5)),
            (Comma, "2,5E-3", Some(0.0025)),
            (Comma, "1.5", None),
        ] {
            assert_eq!(mark.parse(text), number, "{text}");
        }
    }
}
