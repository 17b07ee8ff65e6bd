//! A node's name as it is shown.

use std::fmt::{self, Display, Write};

use crate::base::text::display_characters;

/// No more of a name than this is shown.
const MAX_CHARACTERS: usize = 160;

/// Formats a node's name for a label, with spaces for its underscores, and without allocating.
#[derive(Clone, Copy)]
pub struct DisplayName<'a> {
    pub text: &'a str,
    /// Whether a genus before a species becomes its initial, as in "H. sapiens".
    pub abbreviate: bool,
}

impl Display for DisplayName<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        let mut unwritten = self.text;
        if self.abbreviate
            && let Some((genus, species)) = self.text.split_once([' ', '_'])
            && is_binomial(genus, species)
        {
            write!(formatter, "{genus:.1}. ")?;
            unwritten = species;
        }
        for character in display_characters(unwritten).take(MAX_CHARACTERS) {
            formatter.write_char(character)?;
        }
        Ok(())
    }
}

/// Whether two parts of a name are written like a genus and a species, with a genus that is longer
/// than its abbreviation.
fn is_binomial(genus: &str, species: &str) -> bool {
    genus.len() > 2
        && genus.starts_with(char::is_uppercase)
        && genus.chars().skip(1).all(char::is_lowercase)
        && species.starts_with(char::is_lowercase)
}
