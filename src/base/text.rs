//! Turning users' text and numbers into something safe and pleasant to show.

use std::{borrow::Cow, fmt::Write};

/// Whether a character could steer a terminal, reorder the text around it or make XML invalid.
pub fn is_control(c: char) -> bool {
    c.is_control()
        || matches!(c, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}' | '\u{fffe}' | '\u{ffff}')
}

/// The text with each control character replaced by U+FFFD.
pub fn plain(text: &str) -> Cow<'_, str> {
    if text.contains(is_control) {
        text.replace(is_control, "\u{fffd}").into()
    } else {
        text.into()
    }
}

/// As [`plain`], for a message that has lines of its own.
pub fn plain_lines(text: &str) -> String {
    text.replace(|c| c != '\n' && is_control(c), "\u{fffd}")
}

/// Plain text of at most `limit` characters, ending in an ellipsis where it was cut.
pub fn shortened(text: &str, limit: usize) -> String {
    match text.char_indices().nth(limit) {
        Some((end, _)) => format!("{}…", plain(&text[..end])),
        None => plain(text).into_owned(),
    }
}

/// A name as it is shown: an underscore is a space, unless it belongs to an accession such as `GCF_000011125`, or
/// to a name of GTDB's such as `p__Firmicutes_A`.
pub fn spaced(name: &str) -> impl Iterator<Item = char> {
    let doubled = move |at: usize| name[..at].ends_with('_') || name[at + 1..].starts_with('_');
    let kept = move |at: usize| match (&name.as_bytes()[..at], &name.as_bytes()[at + 1..]) {
        (
            [.., b'A'..=b'Z', b'A'..=b'Z'],
            [b'0'..=b'9', b'0'..=b'9', b'0'..=b'9', ..] | [b'G', b'C', b'A' | b'F', b'_', ..],
        ) => true,
        ([_, b'_', b'_', ..], [b'A'..=b'Z', ..]) => true,
        _ => doubled(at),
    };
    name.char_indices()
        .map(move |(at, c)| if c == '_' && !kept(at) { ' ' } else { c })
}

/// Space and underscore are alike in names.
#[inline]
pub fn blanked(byte: u8) -> u8 {
    if byte == b'_' { b' ' } else { byte }
}

pub fn same_name(a: &str, b: &str) -> bool {
    a.len() == b.len() && a.bytes().map(blanked).eq(b.bytes().map(blanked))
}

/// Alphabetical order, with case, and space against underscore, ignored.
pub fn alphabetical(a: &str, b: &str) -> std::cmp::Ordering {
    let fold = |byte: u8| blanked(byte).to_ascii_lowercase();
    a.bytes().map(fold).cmp(b.bytes().map(fold))
}

/// A name as a key: equal exactly when [`same_name`] holds.
#[derive(Clone, Copy, Eq)]
pub struct NameKey<'a>(pub &'a str);

impl PartialEq for NameKey<'_> {
    fn eq(&self, other: &Self) -> bool {
        self.0 == other.0 || same_name(self.0, other.0)
    }
}

impl std::hash::Hash for NameKey<'_> {
    fn hash<H: std::hash::Hasher>(&self, state: &mut H) {
        for piece in self.0.as_bytes().chunks(32) {
            let mut folded = [0; 32];
            folded
                .iter_mut()
                .zip(piece)
                .for_each(|(out, &byte)| *out = blanked(byte));
            state.write(&folded[..piece.len()]);
        }
    }
}

/// A count with thousands separators.
#[derive(Clone, Copy)]
pub struct Count(pub u64);

impl std::fmt::Display for Count {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        match self.0 {
            ..1000 => write!(f, "{}", self.0),
            n => write!(f, "{},{:03}", Count(n / 1000), n % 1000),
        }
    }
}

/// "1 leaf", "2,400 leaves".
pub fn counted(count: impl TryInto<u64>, one: &str, many: &str) -> String {
    let count = count.try_into().unwrap_or(0);
    format!("{} {}", Count(count), if count == 1 { one } else { many })
}

/// A number to four significant digits.
pub fn rounded(value: f64) -> String {
    let short: f64 = format!("{value:.3e}").parse().unwrap_or(value);
    if short == 0.0 || (1e-4..1e9).contains(&short.abs()) {
        short.to_string()
    } else {
        format!("{short:e}")
    }
}

/// A parser of numbers in a range.
pub fn within(
    range: std::ops::RangeInclusive<f64>,
) -> impl Fn(&str) -> Result<f64, String> + Clone {
    move |text| {
        let number = text.parse().ok().filter(|number| range.contains(number));
        number.ok_or_else(|| {
            format!(
                "expected a number from {} to {}",
                range.start(),
                range.end()
            )
        })
    }
}

/// "; did you mean …?" with the candidates closest to `wanted`, or nothing if none is close.
pub fn suggestion<'a>(wanted: &str, candidates: impl Iterator<Item = &'a str>) -> String {
    let fold = |text: &str| text.to_lowercase().replace('_', " ");
    let (folded, allowed) = (fold(wanted), (wanted.len() / 4).clamp(1, 3) + 1);
    // One edit changes the set of letters in at most two places, which rules out most names cheaply.
    let letters = |text: &str| {
        text.bytes()
            .filter(u8::is_ascii_alphanumeric)
            .fold(0u64, |set, b| set | 1 << ((b | 32) % 64))
    };
    let wanted_letters = letters(wanted);
    let mut near: Vec<(usize, &str)> = Vec::new();
    for name in candidates {
        let extends = || {
            name.as_bytes()
                .get(..wanted.len())
                .is_some_and(|s| s.eq_ignore_ascii_case(wanted.as_bytes()))
        };
        let distance = if name.len().abs_diff(wanted.len()) <= allowed {
            let limit = if near.len() == 3 {
                near[2].0.saturating_sub(1).min(allowed)
            } else {
                allowed
            };
            if (letters(name) ^ wanted_letters).count_ones() as usize > 2 * limit {
                continue;
            }
            Some(strsim::osa_distance(&folded, &fold(name))).filter(|&d| d <= limit)
        } else {
            extends().then(|| name.len() - wanted.len())
        };
        if let Some(distance) =
            distance.filter(|_| !name.is_empty() && near.iter().all(|n| n.1 != name))
        {
            near.push((distance, name));
            near.sort();
            near.truncate(3);
        }
    }
    let mut out = String::new();
    for (index, (_, name)) in near.iter().enumerate() {
        let _ = write!(
            out,
            "{} \"{}\"",
            if index == 0 { "; did you mean" } else { " or" },
            shortened(name, 60)
        );
    }
    if !out.is_empty() {
        out.push('?');
    }
    out
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn accessions_and_suffixes_keep_their_underscores() {
        let shown = ["Homo_sapiens_12", "RS_GCF_000011125.1", "s__Vibrio_A_sp1"]
            .map(|name| spaced(name).collect::<String>());
        assert_eq!(
            shown,
            ["Homo sapiens 12", "RS_GCF_000011125.1", "s__Vibrio_A sp1"]
        );
    }

    #[test]
    fn numbers_read_well() {
        assert_eq!(counted(2_000_345, "leaf", "leaves"), "2,000,345 leaves");
        assert_eq!(
            [0.30000004, 12345.6, 2e-7].map(rounded),
            ["0.3", "12350", "2e-7"]
        );
    }

    #[test]
    fn control_characters_are_replaced() {
        assert_eq!(plain("a\x1b[2Jb\u{202e}"), "a\u{fffd}[2Jb\u{fffd}");
    }

    #[test]
    fn near_names_are_suggested() {
        let names = ["Pan", "Homo sapiens", "Homo erectus"];
        assert_eq!(
            suggestion("homo_sapeins", names.into_iter()),
            "; did you mean \"Homo sapiens\"?"
        );
        assert_eq!(suggestion("Quercus", names.into_iter()), "");
    }
}
