//! A node's name as it is shown.

use std::fmt::{self, Display, Write};

use crate::base::text::display_characters;

#[derive(Clone, Copy)]
pub struct Name<'a> {
    pub text: &'a str,
    /// A genus before a species becomes its initial.
    pub abbreviate: bool,
}

impl Display for Name<'_> {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let mut name = self.text;
        if let Some((genus, rest)) = name.split_once([' ', '_']).filter(|_| self.abbreviate)
            && genus.len() > 2
            && genus.starts_with(char::is_uppercase)
            && genus.chars().skip(1).all(char::is_lowercase)
            && rest.starts_with(char::is_lowercase)
        {
            write!(f, "{genus:.1}. ")?;
            name = rest;
        }
        display_characters(name)
            .take(160)
            .try_for_each(|c| f.write_char(c))
    }
}
