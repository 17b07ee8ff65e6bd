//! Whether a column holds categories, numbers or dates, as told from its title and its values.
//!
//! Codes such as sequence types and lineages look like numbers, and ranges of them mean nothing. So
//! digits are numbers only if nothing speaks for codes.

use std::{borrow::Cow, collections::BTreeMap, ops::Range};

use serde::{Deserialize, Serialize};

use super::{Date, Notation, date::DateOrder, missing::is_no_quantity};
use crate::{base::text::shortened, formats::table::Title};

/// A title that ends in one of these is that of codes.
const CODE_WORDS: &str = "id ids taxid uid pmid gi accession code zip postcode barcode st mlst \
    cgmlst cgst rst cc hc complex type serotype serogroup serovar genotype haplotype haplogroup \
    subtype ribotype spoligotype phylotype phylogroup lineage sublineage clade subclade cluster \
    subcluster baps gpsc group batch plate patient subject chromosome chr allele otu";
/// A title that has one of these is that of a quantity.
const QUANTITY_WORDS: &str = "age year month day week hour length height weight mass size depth \
    count n num per percent pct mean median total rate score ratio ph ct mic temperature temp \
    latitude longitude lat lon distance coverage concentration support value";
const DATE_WORDS: &str = "date dates datum fecha collected";

/// The years from 1954 to 2064, as a spreadsheet counts days.
const SERIAL_DAYS: Range<f64> = 20_000.0..60_000.0;

/// A column of numbers or dates may have one value in so many that is neither.
const VALUES_PER_STRAY: usize = 10;

/// How a column's values are taken. Users type these names, and saved views hold them.
#[derive(
    Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize, clap::ValueEnum,
)]
#[serde(rename_all = "kebab-case")]
pub enum ColumnType {
    /// As it is guessed.
    #[default]
    Auto,
    Categories,
    Numbers,
    Dates,
    /// Dates in which the day is before the month.
    DmyDates,
    /// Dates in which the month is before the day.
    MdyDates,
}

/// The types that the user has chosen, by the names of their columns.
pub type ChosenTypes = BTreeMap<String, ColumnType>;

impl ColumnType {
    pub fn is_dates(self) -> bool {
        matches!(self, Self::Dates | Self::DmyDates | Self::MdyDates)
    }

    pub fn in_words(self) -> &'static str {
        match self {
            ColumnType::Auto => "as guessed",
            ColumnType::Categories => "categories",
            ColumnType::Numbers => "numbers",
            ColumnType::Dates => "dates",
            ColumnType::DmyDates => "dates, day first",
            ColumnType::MdyDates => "dates, month first",
        }
    }
}

/// The type that a column seems to have.
#[derive(Clone, Default)]
pub struct TypeGuess {
    pub column_type: ColumnType,
    /// Why, unless it is obvious.
    pub reason: Option<String>,
}

impl TypeGuess {
    pub fn obvious(column_type: ColumnType) -> TypeGuess {
        TypeGuess {
            column_type,
            reason: None,
        }
    }

    pub fn because(column_type: ColumnType, reason: impl Into<String>) -> TypeGuess {
        TypeGuess {
            column_type,
            reason: Some(reason.into()),
        }
    }

    pub fn new<'a>(
        title: &str,
        values: impl Iterator<Item = Cow<'a, str>>,
        notation: Notation,
    ) -> TypeGuess {
        let title = Title::new(title);
        let mut census = Census::default();
        for value in values {
            census.add(&value, notation);
        }
        let total = census.numbers + census.dates + census.words;
        let is_nearly_all = |count: usize| count > 0 && (total - count) * VALUES_PER_STRAY <= total;

        let is_titled_date = title.has_any(DATE_WORDS);
        let has_dates = census.dates > 0 || (is_titled_date && census.compact_dates > 0);
        if has_dates && is_nearly_all(census.dates + census.compact_dates + census.years) {
            return TypeGuess::obvious(ColumnType::Dates);
        }
        if is_titled_date && is_nearly_all(census.serial_days + census.dates) {
            let reason = "its numbers look like a spreadsheet's counts of days";
            return TypeGuess::because(ColumnType::Dates, reason);
        }
        if is_nearly_all(census.numbers) {
            return match census.sign_of_codes(&title) {
                Some(sign) => TypeGuess::because(ColumnType::Categories, sign),
                None => TypeGuess::obvious(ColumnType::Numbers),
            };
        }
        match census.first_word {
            Some(word) if 2 * census.words <= total => {
                let reason = format!("\"{}\" is no number or date", shortened(&word, 30));
                TypeGuess::because(ColumnType::Categories, reason)
            }
            _ => TypeGuess::obvious(ColumnType::Categories),
        }
    }
}

/// What was seen among a column's values.
#[derive(Default)]
struct Census {
    numbers: usize,
    /// Those that are not also numbers.
    dates: usize,
    /// Values that are neither.
    words: usize,
    /// Numbers such as `2020` and `2020.4`.
    years: usize,
    /// Numbers such as `20200315`.
    compact_dates: usize,
    /// Numbers in [`SERIAL_DAYS`].
    serial_days: usize,
    first_word: Option<String>,
    /// A value such as `4.1.2`.
    dotted_code: Option<String>,
    /// A number such as `007`.
    padded: Option<String>,
    /// A number such as `2.10`.
    with_last_zero: Option<String>,
    /// There is a number such as `2.1`, so a last zero is not there to fill a fixed width.
    has_one_decimal: bool,
    /// There is a number that no code looks like, such as `-1`, `0.5`, `2.05` or `1e3`.
    has_measurement: bool,
    /// There is a value such as `12,345`, which is a number or a list of codes.
    has_commas: bool,
}

impl Census {
    fn add(&mut self, value: &str, notation: Notation) {
        if let Some(number) = notation.number(value) {
            self.serial_days += usize::from(SERIAL_DAYS.contains(&number));
            self.add_number(value);
        } else if [DateOrder::DayFirst, DateOrder::MonthFirst]
            .iter()
            .any(|&order| Date::parse(value, order).is_some())
        {
            self.dates += 1;
        } else if !is_no_quantity(value) {
            self.words += 1;
            self.first_word.get_or_insert_with(|| value.into());
            if value.split('.').all(are_digits) {
                self.dotted_code.get_or_insert_with(|| value.into());
            }
        }
    }

    fn add_number(&mut self, value: &str) {
        self.numbers += 1;
        let (whole, fraction) = value.split_once('.').unwrap_or((value, ""));
        if matches!(whole.len(), 4 | 8) && Date::of_number(value).is_some() {
            self.years += usize::from(whole.len() == 4);
            self.compact_dates += usize::from(whole.len() == 8);
        }
        if !are_digits(whole) {
            let may_be_list = value.split(',').all(are_digits) && !value.starts_with("0,");
            self.has_commas |= may_be_list;
            self.has_measurement |= !may_be_list;
            return;
        }
        match fraction.as_bytes() {
            [] if whole.len() > 1 && whole.starts_with('0') => {
                self.padded.get_or_insert_with(|| value.into());
            }
            // pandas writes whole numbers so in a column that has a gap.
            [] | [b'0'] => {}
            _ if whole == "0" => self.has_measurement = true,
            [b'1'..=b'9'] => self.has_one_decimal = true,
            [b'1'..=b'9', b'0'] => {
                self.with_last_zero.get_or_insert_with(|| value.into());
            }
            [b'1'..=b'9', b'1'..=b'9'] => {}
            _ => self.has_measurement = true,
        }
    }

    /// What shows that the numbers are codes, if anything does.
    fn sign_of_codes(&self, title: &Title) -> Option<String> {
        if self.has_measurement || title.has_any(QUANTITY_WORDS) {
            return None;
        }
        if title.ends_in_any(CODE_WORDS) || title.has_any("st mlst") {
            return Some("its title is that of codes".into());
        }
        if self.has_commas {
            return None;
        }
        let mut code = self.dotted_code.as_ref().or(self.padded.as_ref());
        if self.has_one_decimal {
            code = code.or(self.with_last_zero.as_ref());
        }
        Some(format!("\"{}\" looks like a code", shortened(code?, 30)))
    }
}

fn are_digits(text: &str) -> bool {
    !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit())
}

#[cfg(test)]
mod tests {
    use super::{ColumnType::*, *};

    #[test]
    fn types_are_told_from_titles_and_values() {
        for (title, values, expected) in [
            ("x", "4.1|4.10|4.2", Categories),
            ("x", "4.10|4.25|4.20", Numbers),
            ("x", "0.5|0.50|1.25", Numbers),
            ("mass", "4.1|4.10", Numbers),
            ("x", "01|02|10", Categories),
            ("month", "01|02|10", Numbers),
            ("MLST (Achtman)", "10|131", Categories),
            ("hostTaxID", "9606.0|10090.0", Categories),
            ("cluster_size", "10|131", Numbers),
            ("% id", "97|99", Numbers),
            ("x", "1,200|85|None|not collected", Numbers),
            ("x", "1,5%|12%", Numbers),
            ("x", "1|2|many", Categories),
            ("year", "1999|2004", Numbers),
            ("x", "2019|2020-03|2020-XX-XX|unknown", Dates),
            ("img_id", "646311908|2513237,2518645", Categories),
            ("Collection date", "43905|44012", Dates),
            ("date", "20200301|20211130", Dates),
        ] {
            let notation = Notation::of(values.split('|'), false);
            let guess = TypeGuess::new(title, values.split('|').map(Cow::from), notation);
            assert_eq!(guess.column_type, expected, "{title}: {values}");
        }
    }
}
