//! "Did you mean …?", for a name that was not found.
//!
//! A candidate is close if a few edits turn it into the wanted name, or if it starts with that
//! name. There may be millions of candidates, so their lengths and their sets of letters rule out
//! most of them before an edit distance is computed.

use std::fmt::Write;

use super::shortened;

const MAX_SUGGESTIONS: usize = 3;
const MAX_SHOWN_CHARACTERS: usize = 60;

/// The end of an error message, "; did you mean …?", with the candidates that are closest to
/// `wanted`. It is empty if none is close.
pub fn suggestion<'a>(wanted: &str, candidates: impl Iterator<Item = &'a str>) -> String {
    let mut shortlist = Shortlist::new(wanted);
    for name in candidates {
        shortlist.consider(name);
    }

    let mut message = String::new();
    for (index, candidate) in shortlist.closest.iter().enumerate() {
        let lead = if index == 0 { "; did you mean" } else { " or" };
        let name = shortened(candidate.name, MAX_SHOWN_CHARACTERS);
        let _ = write!(message, "{lead} \"{name}\"");
    }
    if !message.is_empty() {
        message.push('?');
    }
    message
}

/// Ordered by distance, and then by name.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Candidate<'a> {
    distance: usize,
    name: &'a str,
}

/// The candidates that are closest to a wanted name, of those seen so far.
struct Shortlist<'wanted, 'a> {
    wanted: &'wanted str,
    wanted_folded: String,
    wanted_letters: u64,
    /// From 2 to 4, and more for a longer name.
    max_edits: usize,
    /// Sorted, and at most [`MAX_SUGGESTIONS`] long.
    closest: Vec<Candidate<'a>>,
}

impl<'wanted, 'a> Shortlist<'wanted, 'a> {
    fn new(wanted: &'wanted str) -> Self {
        Shortlist {
            wanted,
            wanted_folded: folded(wanted),
            wanted_letters: letter_set(wanted),
            max_edits: (wanted.len() / 4).clamp(1, 3) + 1,
            closest: Vec::new(),
        }
    }

    #[inline]
    fn consider(&mut self, name: &'a str) {
        let distance = if name.len().abs_diff(self.wanted.len()) <= self.max_edits {
            self.edit_distance(name)
        } else {
            self.bytes_after_wanted(name)
        };
        if let Some(distance) = distance
            && !name.is_empty()
            && self.closest.iter().all(|listed| listed.name != name)
        {
            self.closest.push(Candidate { distance, name });
            self.closest.sort();
            self.closest.truncate(MAX_SUGGESTIONS);
        }
    }

    /// The edits from the wanted name to `name`, if they are few enough to get it on the list.
    #[inline]
    fn edit_distance(&self, name: &str) -> Option<usize> {
        let limit = match self.closest.get(MAX_SUGGESTIONS - 1) {
            Some(last) => last.distance.saturating_sub(1).min(self.max_edits),
            None => self.max_edits,
        };
        // One edit changes the set of letters in at most two places.
        let differing_letters = (letter_set(name) ^ self.wanted_letters).count_ones() as usize;
        if differing_letters > 2 * limit {
            return None;
        }
        let distance = strsim::osa_distance(&self.wanted_folded, &folded(name));
        (distance <= limit).then_some(distance)
    }

    /// How much longer `name` is, if it starts with the wanted name.
    #[inline]
    fn bytes_after_wanted(&self, name: &str) -> Option<usize> {
        let (start, rest) = name.as_bytes().split_at_checked(self.wanted.len())?;
        start
            .eq_ignore_ascii_case(self.wanted.as_bytes())
            .then_some(rest.len())
    }
}

fn folded(text: &str) -> String {
    text.to_lowercase().replace('_', " ")
}

/// A bit for each ASCII letter or digit in the text, whatever its case.
#[inline]
fn letter_set(text: &str) -> u64 {
    const LOWER_CASE_BIT: u8 = 0x20;
    text.bytes()
        .filter(u8::is_ascii_alphanumeric)
        .fold(0, |set, byte| set | 1 << ((byte | LOWER_CASE_BIT) % 64))
}

#[cfg(test)]
mod tests {
    use super::*;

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
