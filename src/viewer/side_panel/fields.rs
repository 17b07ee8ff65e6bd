//! Drop-down lists of the fields that the trees and the metadata table have.

use crate::view::control::{CommandWords, Control, Offer};

/// One offer for each field, labelled with its name.
pub fn field_offers(
    fields: &[String],
    command_for: impl Fn(&str) -> CommandWords,
) -> impl Iterator<Item = Offer> {
    fields
        .iter()
        .map(move |field| Offer::new(field, command_for(field)))
}

/// What a setting is that can name a field.
pub enum CurrentValue<'a> {
    /// What the list's first offer sets.
    Default,
    Field(&'a str),
    /// Something that no offer stands for, with the words to show for it.
    Other(&'a str),
}

/// A list that offers a default, and then each field.
pub struct FieldChoice<'a> {
    fields: &'a [String],
    offers: Vec<Offer>,
}

impl<'a> FieldChoice<'a> {
    const DEFAULT_INDEX: usize = 0;
    const FIRST_FIELD_INDEX: usize = 1;

    pub fn new(
        default: Offer,
        fields: &'a [String],
        command_for: impl Fn(&str) -> CommandWords,
    ) -> Self {
        let mut offers = vec![default];
        offers.extend(field_offers(fields, command_for));
        FieldChoice { fields, offers }
    }

    /// Adds an offer after those of the fields.
    pub fn push(&mut self, offer: Offer) {
        self.offers.push(offer);
    }

    pub fn into_control(self, label: &str, current: CurrentValue) -> Control {
        let chosen = match current {
            CurrentValue::Default => Some(Self::DEFAULT_INDEX),
            CurrentValue::Field(name) => self.index_of_field(name),
            CurrentValue::Other(_) => None,
        };
        let current = match current {
            CurrentValue::Default => self.offers[Self::DEFAULT_INDEX].label.clone(),
            CurrentValue::Field(text) | CurrentValue::Other(text) => text.to_owned(),
        };
        Control::Choice {
            label: label.into(),
            offers: self.offers,
            chosen,
            current,
        }
    }

    /// The index of a field's offer. None if the setting names a field that is not listed.
    fn index_of_field(&self, name: &str) -> Option<usize> {
        let index = self.fields.iter().position(|field| field == name)?;
        Some(Self::FIRST_FIELD_INDEX + index)
    }
}
