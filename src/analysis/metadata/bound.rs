//! A limit in a search of a column, such as `>50` or `<=2020-03`.

use std::cmp::Ordering;

use super::{Date, Notation, TypedField, number::DecimalMark};

/// The numbers or the dates on one side of a limit.
#[derive(Clone)]
pub struct Bound {
    limit: Limit,
    /// How a value compares with the limit if it is on the wanted side.
    side: Ordering,
    includes_limit: bool,
    notation: Notation,
}

#[derive(Clone, Copy)]
enum Limit {
    Number(f64),
    Date(Date),
}

impl Bound {
    /// Whether a query may be a bound, so that the type of its column is needed.
    pub fn may_be(text: &str) -> bool {
        text.starts_with(['<', '>'])
    }

    /// The values are read as they are for colouring.
    pub fn parse(text: &str, field: &TypedField) -> Option<Bound> {
        let after_sign = text.strip_prefix(['<', '>'])?;
        let limit = after_sign.trim_start_matches('=').trim();
        let notation = field.notation;
        let number = || {
            let number = DecimalMark::Point.parse(limit);
            number
                .or(DecimalMark::Comma.parse(limit))
                .map(Limit::Number)
        };
        let date = || notation.date(limit).map(Limit::Date);
        let limit = if field.has_dates() {
            date().or_else(number)
        } else {
            number().or_else(date)
        };
        Some(Bound {
            limit: limit?,
            side: if text.starts_with('>') {
                Ordering::Greater
            } else {
                Ordering::Less
            },
            includes_limit: after_sign.starts_with('='),
            notation,
        })
    }

    pub fn admits(&self, value: &str) -> bool {
        let order = match self.limit {
            Limit::Number(limit) => {
                let number = self.notation.number(value);
                number.and_then(|number| number.partial_cmp(&limit))
            }
            Limit::Date(limit) => {
                let date = self.notation.date(value);
                date.map(|date| self.order_of_date(date, limit))
            }
        };
        order == Some(self.side) || (self.includes_limit && order == Some(Ordering::Equal))
    }

    /// A year or a month counts only if all of it is on the wanted side, so its worst day decides.
    fn order_of_date(&self, date: Date, limit: Date) -> Ordering {
        let worst_day = match self.side {
            Ordering::Greater => date.first_day(),
            _ => date.last_day(),
        };
        worst_day.coarsened(limit.precision()).cmp(&limit)
    }
}
