//! Makes attributes of the columns that have no role.

use std::borrow::Cow;

use super::{
    header::made_up_title,
    sample::{Sample, is_number},
};
use crate::{formats::table::Row, store::note::push_attribute};

/// The digits after a comma that could divide thousands.
const THOUSANDS_DIGITS: usize = 3;

/// What a comma in a column's number means, as far as the first rows tell.
#[derive(Clone, Copy, PartialEq)]
enum Comma {
    /// The column holds text, or numbers with points.
    Text,
    Decimal,
    /// It is decimal in a number where it cannot divide thousands.
    Unknown,
}

/// A column whose values become an attribute.
pub struct AttributeColumn {
    column: usize,
    pub title: String,
    comma: Comma,
}

impl AttributeColumn {
    /// Decimal commas are usual in a table whose `separator` is the semicolon.
    pub fn new(column: usize, title: &str, sample: &Sample, separator: u8) -> Self {
        let with_digits = || {
            let values = sample.values(column);
            values.filter(|value| value.contains(|digit: char| digit.is_ascii_digit()))
        };
        let comma = if !with_digits().all(is_number_without_point) {
            Comma::Text
        } else if separator == b';' || with_digits().any(has_sure_decimal_comma) {
            Comma::Decimal
        } else {
            Comma::Unknown
        };
        let title = match title {
            "" => made_up_title(column),
            _ => title.into(),
        };
        AttributeColumn {
            column,
            title,
            comma,
        }
    }

    /// Adds the row's value to `note`, if it has one.
    #[inline]
    pub fn push_value(&self, row: &Row, note: &mut String) {
        let value = row.cell(self.column);
        if !value.is_empty() {
            push_attribute(note, &self.title, &self.with_decimal_point(value));
        }
    }

    #[inline]
    fn with_decimal_point<'a>(&self, value: &'a str) -> Cow<'a, str> {
        let is_decimal = match self.comma {
            Comma::Text => false,
            Comma::Decimal => value.contains(','),
            Comma::Unknown => has_sure_decimal_comma(value),
        };
        if is_decimal && is_number_without_point(value) {
            value.replace(',', ".").into()
        } else {
            value.into()
        }
    }
}

fn is_number_without_point(text: &str) -> bool {
    !text.contains('.') && is_number(text)
}

fn has_sure_decimal_comma(number: &str) -> bool {
    match number.split_once(',') {
        Some((whole, fraction)) => whole == "0" || fraction.len() != THOUSANDS_DIGITS,
        None => false,
    }
}
