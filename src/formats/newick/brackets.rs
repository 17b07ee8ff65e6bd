//! Tells square brackets that belong to an unquoted name from those of a comment.
//!
//! By the standard all are comments. But NCBI marks a misplaced genus as in `[Clostridium] leptum`,
//! Rfam puts a taxon's id inside a name, and the programs that such names pass through do not quote
//! them. What follows the closing bracket nearly always tells which is meant.

use super::ends_word;

/// Brackets in a name must close within this many bytes.
const MAX_BRACKETED_BYTES: usize = 200;
/// How much text from the opening bracket on is looked at.
pub const LOOKAHEAD_BYTES: usize = 256;

/// A pair of brackets around plain words, and the text after it.
pub struct Brackets<'a> {
    inside: &'a [u8],
    after: &'a [u8],
}

impl<'a> Brackets<'a> {
    /// The pair that `text` starts with, unless what it holds can only be a comment.
    #[inline]
    pub fn at_start_of(text: &'a [u8]) -> Option<Self> {
        let text = text.strip_prefix(b"[")?;
        let is_punctuation = |&byte: &u8| ends_word(byte) || b"&='\"".contains(&byte);
        let mut nearby = text.iter().take(MAX_BRACKETED_BYTES);
        let (inside, rest) = text.split_at(nearby.position(is_punctuation)?);
        let after = rest.strip_prefix(b"]")?;
        (!inside.is_empty()).then_some(Brackets { inside, after })
    }

    /// The length in bytes, with both brackets.
    pub fn length(&self) -> usize {
        self.inside.len() + 2
    }

    /// Whether they are joined to a name as no comment would be. `before` is the name so far.
    pub fn are_joined_to(&self, before: &[u8]) -> bool {
        match self.after {
            [b'_', ..] => true,
            [b'.', b'0'..=b'9', ..] => !before.is_empty(),
            _ => before.ends_with(b"_"),
        }
    }

    /// Whether they go on with the Newick label `before`. A label cannot go on after a comment.
    pub fn continue_label(&self, before: &[u8]) -> bool {
        let next = self.after.iter().find(|byte| !b" \t".contains(byte));
        self.are_joined_to(before) || next.is_some_and(|&byte| !ends_word(byte))
    }

    /// Whether they start a Newick label: they hold a genus, and an epithet follows. A leaf may
    /// also be named by the genus alone.
    pub fn start_label(&self, may_be_leaf: bool) -> bool {
        let holds_genus = matches!(self.inside, [b'A'..=b'Z', b'a'..=b'z', b'a'..=b'z', ..]);
        let fits_genus = match self.after.strip_prefix(b" ").unwrap_or(self.after) {
            [b'a'..=b'z', b'a'..=b'z', b'a'..=b'z' | b'.', ..] => !self.inside.contains(&b' '),
            [b':' | b',' | b')', ..] => may_be_leaf,
            _ => false,
        };
        self.are_joined_to(b"") || (holds_genus && fits_genus)
    }
}
