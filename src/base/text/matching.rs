//! When two names are the same.
//!
//! Newick writes a space as an underscore, and a name that is pasted from a page or a document may
//! hold a no-break space or a character of no width. Names are stored as they were written, so
//! every comparison takes all spaces and the underscore as alike, and passes over what is
//! invisible.

use std::{
    borrow::Cow,
    hash::{Hash, Hasher},
};

use super::underscore_to_space;

/// The spaces besides U+0020, of any width, breaking or not.
pub const OTHER_SPACES: [char; 16] = [
    '\u{a0}', '\u{1680}', '\u{2000}', '\u{2001}', '\u{2002}', '\u{2003}', '\u{2004}', '\u{2005}',
    '\u{2006}', '\u{2007}', '\u{2008}', '\u{2009}', '\u{200a}', '\u{202f}', '\u{205f}', '\u{3000}',
];

/// The soft hyphen, the spaces and joiners of no width, the marks of direction and the byte order
/// mark.
pub const INVISIBLES: [char; 11] = [
    '\u{ad}', '\u{200b}', '\u{200c}', '\u{200d}', '\u{200e}', '\u{200f}', '\u{202a}', '\u{202c}',
    '\u{202d}', '\u{2060}', '\u{feff}',
];

/// The text as it looks: with plain spaces, and without what is invisible.
#[inline]
pub fn as_seen(text: &str) -> Cow<'_, str> {
    let looks_otherwise = |character: char| {
        !character.is_ascii()
            && (OTHER_SPACES.contains(&character) || INVISIBLES.contains(&character))
    };
    if text.is_ascii() || !text.contains(looks_otherwise) {
        return text.into();
    }
    let visible = text.replace(INVISIBLES, "").replace(OTHER_SPACES, " ");
    visible.trim().to_owned().into()
}

/// Whether two names differ in nothing but their kinds of spaces, and in what is invisible.
pub fn same_name(first: &str, second: &str) -> bool {
    let first = as_seen(first);
    let second = as_seen(second);
    first.len() == second.len()
        && first
            .bytes()
            .map(underscore_to_space)
            .eq(second.bytes().map(underscore_to_space))
}

/// A name as the key of a hash map. Two are equal exactly when [`same_name`] holds.
#[derive(Clone, Copy, Eq)]
pub struct NameKey<'a>(pub &'a str);

impl PartialEq for NameKey<'_> {
    fn eq(&self, other: &Self) -> bool {
        self.0 == other.0 || same_name(self.0, other.0)
    }
}

impl Hash for NameKey<'_> {
    fn hash<H: Hasher>(&self, state: &mut H) {
        // The name is folded piece by piece on the stack, so that hashing does not allocate.
        const PIECE_BYTES: usize = 32;
        for piece in as_seen(self.0).as_bytes().chunks(PIECE_BYTES) {
            let mut folded = [0; PIECE_BYTES];
            for (slot, &byte) in folded.iter_mut().zip(piece) {
                *slot = underscore_to_space(byte);
            }
            state.write(&folded[..piece.len()]);
        }
    }
}

#[cfg(test)]
mod tests {
    use std::collections::HashSet;

    use super::*;

    #[test]
    fn names_that_look_alike_are_one_key() {
        let names = HashSet::from([NameKey("Mus_musculus")]);
        for alike in [
            "Mus musculus",
            "Mus\u{202f}musculus",
            "\u{feff}Mus\u{a0}mus\u{ad}culus \u{200b}",
        ] {
            assert!(names.contains(&NameKey(alike)), "{alike}");
        }
        assert!(!names.contains(&NameKey("Mus\u{200b}musculus")));
    }
}
