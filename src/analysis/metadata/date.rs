//! Dates as tables write them, whole or in part. The time of day is passed over.

use std::fmt;

use serde::{Deserialize, Serialize};

const MONTHS: [&str; 12] = [
    "january",
    "february",
    "march",
    "april",
    "may",
    "june",
    "july",
    "august",
    "september",
    "october",
    "november",
    "december",
];
/// No date with its time and its zone is longer.
const MAX_BYTES: usize = 48;
/// A year of two digits is in this century if it is below this, and else in the last.
const CENTURY_PIVOT: u32 = 40;
/// A spreadsheet counts days so that this one is the first of 1900, but for its false leap day.
const FIRST_SERIAL_DAY: u32 = 2;

/// Which comes first in a date such as `03/04/2020`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub enum DateOrder {
    #[default]
    DayFirst,
    MonthFirst,
}

/// How much of a date is known.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub enum Precision {
    Year,
    Month,
    Day,
}

/// A day, a month or a year. What is not known is 0, so that a period sorts before its days.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Date {
    year: u32,
    month: u32,
    day: u32,
}

impl Date {
    /// A date that is not also a number: `2020-03-15T10:00Z`, `2020-03-XX`, `15/3/20`, `Mar-2020`.
    pub fn parse(text: &str, order: DateOrder) -> Option<Date> {
        if text.len() > MAX_BYTES {
            return None;
        }
        let text = without_time(text);
        let mut parts = text
            .split(['-', '/', '.', ' ', ','])
            .filter(|part| !part.is_empty());
        let first = parts.next()?;
        let second = parts.next()?;
        let Some(third) = parts.next() else {
            return Date::of_two_parts(text, first, second);
        };
        if parts.next().is_some() {
            return None;
        }
        if first.len() == 4 && digits(first).is_some() {
            return Date::of_parts(first, second, third);
        }
        // Such as `4.1.12` are codes.
        let is_padded = first.len() == 2 && second.len() == 2;
        let has_month_name = month_named(first).or(month_named(second)).is_some();
        if third.len() != 4 && !text.contains('/') && !is_padded && !has_month_name {
            return None;
        }
        let is_month_first = month_named(first).is_some()
            || (order == DateOrder::MonthFirst && month_named(second).is_none());
        if is_month_first {
            Date::of_parts(third, first, second)
        } else {
            Date::of_parts(third, second, first)
        }
    }

    fn of_two_parts(text: &str, first: &str, second: &str) -> Option<Date> {
        if month_named(first).is_some() {
            Date::of_parts(second, first, "0")
        } else if text.contains(['.', ',', ' ']) && month_named(second).is_none() {
            None
        } else if first.len() == 4 {
            Date::of_parts(first, second, "0")
        } else if second.len() == 4 {
            Date::of_parts(second, first, "0")
        } else {
            None
        }
    }

    fn of_parts(year: &str, month: &str, day: &str) -> Option<Date> {
        let year = match (year.len(), digits(year)?) {
            (4, year) => year,
            (2, year) if year < CENTURY_PIVOT => 2000 + year,
            (2, year) => 1900 + year,
            _ => return None,
        };
        let month = month_named(month).or_else(|| month_or_day(month))?;
        Date::checked(year, month, month_or_day(day)?)
    }

    fn checked(year: u32, month: u32, day: u32) -> Option<Date> {
        let exists = (1000..3000).contains(&year) && month <= 12 && day <= days_in(year, month);
        let day = if month == 0 { 0 } else { day };
        exists.then_some(Date { year, month, day })
    }

    /// A date that is written as a number: `2020`, `2020.37`, `20200315`, or a spreadsheet's count
    /// of days.
    pub fn of_number(text: &str) -> Option<Date> {
        let (whole, fraction) = text.split_once('.').unwrap_or((text, ""));
        let number = digits(whole)?;
        let share: f64 = format!("0.{fraction}").parse().ok()?;
        match whole.len() {
            4 if share == 0.0 => Date::checked(number, 0, 0),
            4 => Date::after_new_year(number, (share * f64::from(days_in_year(number))) as u32),
            5 => Date::after_new_year(1900, number.checked_sub(FIRST_SERIAL_DAY)?),
            8 => Date::checked(number / 10_000, number / 100 % 100, number % 100),
            _ => None,
        }
    }

    fn after_new_year(mut year: u32, mut days: u32) -> Option<Date> {
        while days >= days_in_year(year) {
            days -= days_in_year(year);
            year += 1;
        }
        let mut month = 1;
        while days >= days_in(year, month) {
            days -= days_in(year, month);
            month += 1;
        }
        Date::checked(year, month, days + 1)
    }

    pub fn precision(self) -> Precision {
        match self {
            Date { month: 0, .. } => Precision::Year,
            Date { day: 0, .. } => Precision::Month,
            _ => Precision::Day,
        }
    }

    /// The year or the month that it lies in, or itself.
    pub fn coarsened(self, precision: Precision) -> Date {
        match precision {
            Precision::Year => Date {
                month: 0,
                day: 0,
                ..self
            },
            Precision::Month => Date { day: 0, ..self },
            Precision::Day => self,
        }
    }

    pub fn first_day(self) -> Date {
        Date {
            month: self.month.max(1),
            day: self.day.max(1),
            ..self
        }
    }

    pub fn last_day(self) -> Date {
        let month = if self.month == 0 { 12 } else { self.month };
        let day = if self.day == 0 {
            days_in(self.year, month)
        } else {
            self.day
        };
        Date { month, day, ..self }
    }
}

impl fmt::Display for Date {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        let Date { year, month, day } = self;
        match self.precision() {
            Precision::Year => write!(formatter, "{year}"),
            Precision::Month => write!(formatter, "{year}-{month:02}"),
            Precision::Day => write!(formatter, "{year}-{month:02}-{day:02}"),
        }
    }
}

/// The text before the `T` or the space at which a time such as `10:30` starts.
fn without_time(text: &str) -> &str {
    let Some((before_colon, _)) = text.split_once(':') else {
        return text;
    };
    let before_hour = before_colon.trim_end_matches(|last: char| last.is_ascii_digit());
    before_hour.strip_suffix(['T', ' ']).unwrap_or(text)
}

fn digits(text: &str) -> Option<u32> {
    let are_digits = text.bytes().all(|byte| byte.is_ascii_digit());
    are_digits.then(|| text.parse().ok())?
}

/// It is 0 if it is written as not known.
fn month_or_day(text: &str) -> Option<u32> {
    match text {
        "XX" | "xx" | "??" => Some(0),
        _ if text.len() <= 2 => digits(text),
        _ => None,
    }
}

fn month_named(text: &str) -> Option<u32> {
    if text.len() < 3 {
        return None;
    }
    let starts_with_text = |month: &&str| {
        let start = month.get(..text.len());
        start.is_some_and(|start| start.eq_ignore_ascii_case(text))
    };
    Some(MONTHS.iter().position(starts_with_text)? as u32 + 1)
}

fn days_in(year: u32, month: u32) -> u32 {
    match month {
        2 => days_in_year(year) - 337,
        4 | 6 | 9 | 11 => 30,
        _ => 31,
    }
}

fn days_in_year(year: u32) -> u32 {
    let is_leap = year.is_multiple_of(4) && (!year.is_multiple_of(100) || year.is_multiple_of(400));
    365 + u32::from(is_leap)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn read(text: &str) -> Option<String> {
        let date = Date::parse(text, DateOrder::DayFirst).or_else(|| Date::of_number(text));
        date.map(|date| date.to_string())
    }

    #[test]
    fn a_day_in_its_many_spellings() {
        for text in [
            "2020-03-15",
            "2020/3/15",
            "2020-03-15T23:10:00+01:00",
            "15.03.2020",
            "15/3/20 9:05 PM",
            "15-Mar-2020",
            "15-MAR-20",
            "March 15, 2020",
            "20200315",
            "43905",
            "2020.204",
        ] {
            assert_eq!(read(text).as_deref(), Some("2020-03-15"), "{text}");
        }
    }

    #[test]
    fn partial_dates_and_what_is_no_date() {
        for text in ["2020-03", "2020-03-XX", "2020-03-00", "Mar-2020", "03/2020"] {
            assert_eq!(read(text).as_deref(), Some("2020-03"), "{text}");
        }
        assert_eq!(read("2020-XX-XX").as_deref(), Some("2020"));
        for text in [
            "2021-02-29",
            "4.1.12",
            "2019-20",
            "81/97",
            "SEPT2",
            "B.1.1.7",
            "é:é",
        ] {
            assert_eq!(read(text), None, "{text}");
        }
    }
}
