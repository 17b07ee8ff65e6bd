//! How one column writes its numbers and dates.
//!
//! `1,234` and `03/04/2020` can each be read in two ways. The column's other cells decide, and
//! where none does, that is said.

use serde::{Deserialize, Serialize};

use super::{ColumnType, Date, date::DateOrder, number::DecimalMark};

/// The reader of one column's numbers and dates. Colouring and searching share it.
#[derive(Clone, Copy, Default, Serialize, Deserialize)]
pub struct Notation {
    mark: DecimalMark,
    order: DateOrder,
    /// Some number reads otherwise with the other mark, and no cell rules that out.
    mark_is_open: bool,
    /// The same for the order of day and month.
    order_is_open: bool,
}

/// The cells that can be read in only one of two ways, and those whose two readings differ.
#[derive(Default)]
struct Votes {
    for_usual: usize,
    for_other: usize,
    differing: usize,
}

impl Votes {
    fn add<T: PartialEq>(&mut self, usual: Option<T>, other: Option<T>) {
        match (usual, other) {
            (Some(_), None) => self.for_usual += 1,
            (None, Some(_)) => self.for_other += 1,
            (usual, other) => self.differing += usize::from(usual != other),
        }
    }

    fn is_open(&self) -> bool {
        self.differing > 0 && (self.for_usual > 0) == (self.for_other > 0)
    }
}

impl Notation {
    /// `table_has_decimal_commas` says that other columns do, so that `1.234` is over a thousand.
    pub fn of<'a>(
        cells: impl Iterator<Item = &'a str>,
        table_has_decimal_commas: bool,
    ) -> Notation {
        let mut marks = Votes::default();
        let mut orders = Votes::default();
        let mut has_comma = false;
        for cell in cells {
            let as_usual = DecimalMark::Point.parse(cell);
            has_comma |= as_usual.is_some() && cell.contains(',');
            if cell.contains([',', '.']) {
                marks.add(as_usual, DecimalMark::Comma.parse(cell));
            }
            if as_usual.is_none() && cell.starts_with(|first: char| first.is_ascii_digit()) {
                let day_first = Date::parse(cell, DateOrder::DayFirst);
                orders.add(day_first, Date::parse(cell, DateOrder::MonthFirst));
            }
        }
        let follows_table = table_has_decimal_commas && marks.is_open();
        let mut notation = Notation {
            // With no comma in sight, nobody takes `1.234` for more than a thousand.
            mark_is_open: marks.is_open() && (has_comma || follows_table),
            order_is_open: orders.is_open(),
            ..Notation::default()
        };
        if marks.for_other > marks.for_usual || (follows_table && marks.for_usual == 0) {
            notation.mark = DecimalMark::Comma;
        }
        if orders.for_other > orders.for_usual {
            notation.order = DateOrder::MonthFirst;
        }
        notation
    }

    /// The notation with the order of day and month that a type fixes, if it does.
    pub fn under(self, column_type: ColumnType) -> Notation {
        let order = match column_type {
            ColumnType::DmyDates => DateOrder::DayFirst,
            ColumnType::MdyDates => DateOrder::MonthFirst,
            _ => return self,
        };
        Notation {
            order,
            order_is_open: false,
            ..self
        }
    }

    #[inline]
    pub fn number(self, text: &str) -> Option<f64> {
        self.mark.parse(text)
    }

    pub fn date(self, text: &str) -> Option<Date> {
        Date::parse(text, self.order).or_else(|| Date::of_number(text))
    }

    /// What the column leaves open when it is read as this type.
    pub fn doubt(self, column_type: ColumnType) -> Option<&'static str> {
        if column_type.is_dates() && self.order_is_open {
            return Some(match self.order {
                DateOrder::DayFirst => {
                    "03/04 is read as 3 April, and may be 4 March; `--as dmy-dates` or \
                     `--as mdy-dates` settles it"
                }
                DateOrder::MonthFirst => {
                    "03/04 is read as 4 March, and may be 3 April; `--as dmy-dates` or \
                     `--as mdy-dates` settles it"
                }
            });
        }
        if column_type == ColumnType::Numbers && self.mark_is_open {
            return Some(match self.mark {
                DecimalMark::Point => "1,234 is read as 1234; for a fraction, write 1.234",
                DecimalMark::Comma => "1.234 is read as 1234; for a fraction, write 1,234",
            });
        }
        None
    }
}
