//! A node's name as it is shown.

use std::fmt::{self, Display, Write};

use crate::{base::text::with_spaces, view::Display as DisplaySettings};

/// No more of a name than this is shown.
const MAX_CHARACTERS: usize = 160;

/// Formats a node's name for a label, without allocating.
#[derive(Clone, Copy)]
pub struct DisplayName<'a> {
    pub text: &'a str,
    /// Whether a genus before a species becomes its initial, as in "H. sapiens".
    pub abbreviate: bool,
    /// Whether underscores are written as spaces.
    pub spaces: bool,
}

impl<'a> DisplayName<'a> {
    /// The name as the settings want a leaf's.
    pub fn new(text: &'a str, settings: &DisplaySettings) -> Self {
        DisplayName {
            text,
            abbreviate: settings.abbreviate,
            spaces: settings.spaces,
        }
    }

    /// The name with its genus in full, whatever the settings say.
    pub fn unabbreviated(text: &'a str, settings: &DisplaySettings) -> Self {
        DisplayName {
            abbreviate: false,
            ..DisplayName::new(text, settings)
        }
    }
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
        if !self.spaces {
            return write!(formatter, "{unwritten:.MAX_CHARACTERS$}");
        }
        for character in with_spaces(unwritten).take(MAX_CHARACTERS) {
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
