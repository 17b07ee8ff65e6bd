//! Sorting a field's values into a few coloured classes.
//!
//! Numbers and dates fall into ranges, and values that fit none share a grey class. Of categories,
//! the commonest get a class each, and the rest share the grey one.

use std::{borrow::Cow, collections::HashMap};

use foldhash::fast::RandomState;
use serde::{Deserialize, Serialize};

use super::{
    CLASS_COUNT, NO_CLASS,
    ranges::{self, Bounds},
};
use crate::{
    analysis::metadata::{
        ColumnType, Date, Notation, Precision, Remarks, TypedField, is_no_quantity,
    },
    base::Color,
};

/// Okabe and Ito's colours, then Tol's muted ones. Of the two classes that are left, one is for no
/// value and one for the other categories.
const CATEGORY_COLORS: [u32; CLASS_COUNT - 2] = [
    0x0072b2, 0xe69f00, 0x009e73, 0xcc79a7, 0x56b4e9, 0xd55e00, 0x6f5bd0, 0xddcc77, 0x882255,
    0x44aa99, 0x999933, 0xaa4499, 0x117733, 0xcc6677, 0x8c5a2b,
];
const OTHERS_COLOR: Color = Color::hex(0x7d7d7d);

/// Viridis without its two ends, which vanish on one background or the other.
const RANGE_COLORS: [u32; 8] = [
    0x5b3a96, 0x414f9b, 0x2f6c8e, 0x23888e, 0x1fa386, 0x42bc72, 0x8ccf45, 0xdcd01f,
];
const MAX_RANGES: usize = RANGE_COLORS.len();

/// Dates are classed by whole months or years if one in so many gives no more than that.
const DATES_PER_VAGUE_ONE: usize = 4;

/// A row of a legend.
#[derive(Serialize, Deserialize)]
pub struct Class {
    pub label: String,
    pub color: Color,
}

/// How values map to classes. One legend serves all the trees that are shown.
#[derive(Serialize, Deserialize)]
pub struct Legend {
    /// The field as the user named it.
    pub title: String,
    /// The field as it is listed.
    pub field_name: String,
    /// Class 1 and up. Class 0 is for no value, and has no row.
    pub classes: Vec<Class>,
    /// The type that the field has unless the user chooses another.
    pub guessed_type: ColumnType,
    #[serde(skip)]
    pub remarks: Remarks,
    rule: Rule,
    notation: Notation,
}

/// Which values have a coloured class. Any other is in the last class, which is grey.
#[derive(Serialize, Deserialize)]
enum Rule {
    Numbers(Vec<Bounds<f64>>),
    Dates(DateRanges),
    Categories(HashMap<String, u8, RandomState>),
}

#[derive(Serialize, Deserialize)]
struct DateRanges {
    ranges: Vec<Bounds<Date>>,
    /// That of the bounds. None if each date is a class as it is written.
    precision: Option<Precision>,
}

struct CategoryCount<'a> {
    category: Cow<'a, str>,
    count: usize,
}

impl Legend {
    pub fn new(title: &str, field: &TypedField) -> Legend {
        let mut legend = Legend {
            title: title.into(),
            field_name: field.name.into(),
            classes: Vec::new(),
            guessed_type: field.guess.column_type,
            remarks: field.remarks(),
            rule: Rule::Categories(HashMap::default()),
            notation: field.notation,
        };
        match field.column_type {
            ColumnType::Numbers => legend.add_numbers(field.values()),
            column_type if column_type.is_dates() => legend.add_dates(field.values()),
            _ => legend.add_categories(field.values()),
        }
        legend
    }

    fn add_numbers<'a>(&mut self, values: impl Iterator<Item = Cow<'a, str>>) {
        let mut numbers = Vec::new();
        let mut others = Vec::new();
        let mut are_percentages = true;
        for value in values {
            match self.notation.number(&value) {
                Some(number) => {
                    are_percentages &= number == 0.0 || value.ends_with('%');
                    numbers.push(number);
                }
                None if is_no_quantity(&value) => {}
                None => others.push(value),
            }
        }
        numbers.sort_unstable_by(f64::total_cmp);
        let has_unit = are_percentages && numbers.iter().any(|&number| number != 0.0);
        let unit = if has_unit { "%" } else { "" };
        let ranges = ranges::divide(&numbers, MAX_RANGES);
        let digits = ranges::telling_digits(&ranges);
        self.add_ranges(&ranges, |number| ranges::written(number, digits) + unit);
        self.add_others(&count_categories(others.into_iter()), "others");
        self.rule = Rule::Numbers(ranges);
    }

    fn add_dates<'a>(&mut self, values: impl Iterator<Item = Cow<'a, str>> + Clone) {
        let notation = self.notation;
        let dates = values.clone().filter_map(|value| notation.date(&value));
        let dates = DateRanges::new(dates.collect());
        self.add_ranges(&dates.ranges, |date| date.to_string());

        let has_no_range = |value: &Cow<str>| match notation.date(value) {
            Some(date) => dates.index_of(date).is_none(),
            None => !is_no_quantity(value),
        };
        let others = count_categories(values.filter(has_no_range));
        let is_date = |other: &CategoryCount| notation.date(&other.category).is_some();
        let are_dates = others.iter().all(is_date);
        self.add_others(&others, if are_dates { "partial dates" } else { "others" });
        self.rule = Rule::Dates(dates);
    }

    fn add_categories<'a>(&mut self, values: impl Iterator<Item = Cow<'a, str>>) {
        let counts = count_categories(values);
        let mut class_of_category = HashMap::default();
        for (CategoryCount { category, .. }, rgb) in counts.iter().zip(CATEGORY_COLORS) {
            self.classes.push(Class {
                label: category.to_string(),
                color: Color::hex(rgb),
            });
            class_of_category.insert(category.to_string(), self.classes.len() as u8);
        }
        self.add_others(&counts[self.classes.len()..], "others");
        self.rule = Rule::Categories(class_of_category);
    }

    fn add_ranges<T: Copy + PartialEq>(
        &mut self,
        ranges: &[Bounds<T>],
        write: impl Fn(T) -> String,
    ) {
        for (index, bounds) in ranges.iter().enumerate() {
            // However few the classes are, they are spread over all the colours.
            let color_index = index * (RANGE_COLORS.len() - 1) / (ranges.len() - 1).max(1);
            self.classes.push(Class {
                label: bounds.label(&write),
                color: Color::hex(RANGE_COLORS[color_index]),
            });
        }
    }

    fn add_others(&mut self, others: &[CategoryCount], plural: &str) {
        let label = match others {
            [] => return,
            [only] => only.category.to_string(),
            _ => format!("{} {plural}", others.len()),
        };
        self.classes.push(Class {
            label,
            color: OTHERS_COLOR,
        });
    }

    /// The class of one of the values that the legend was made for.
    pub fn class_of(&self, value: &str) -> u8 {
        let last_class = self.classes.len() as u8;
        let range_index = match &self.rule {
            Rule::Numbers(ranges) => {
                let number = self.notation.number(value);
                number.map(|number| ranges.partition_point(|bounds| bounds.high < number))
            }
            Rule::Dates(dates) => {
                let date = self.notation.date(value);
                date.and_then(|date| dates.index_of(date))
            }
            Rule::Categories(class_of_category) => {
                return class_of_category.get(value).copied().unwrap_or(last_class);
            }
        };
        match range_index {
            Some(index) => index as u8 + 1,
            None if is_no_quantity(value) => NO_CLASS,
            None => last_class,
        }
    }

    /// The characters in the longest label that must not be cut short, as a range's must not.
    pub fn longest_range_label(&self) -> usize {
        let range_count = match &self.rule {
            Rule::Numbers(ranges) => ranges.len(),
            Rule::Dates(dates) => dates.ranges.len(),
            Rule::Categories(_) => 0,
        };
        let ranges = self.classes.iter().take(range_count);
        ranges.map(|class| class.label.len()).max().unwrap_or(0)
    }

    /// The colour of a class. Class 0 has none.
    pub fn color(&self, class: u8) -> Option<Color> {
        let row = usize::from(class).checked_sub(1)?;
        Some(self.classes.get(row)?.color)
    }
}

impl DateRanges {
    fn new(mut dates: Vec<Date>) -> DateRanges {
        dates.sort_unstable();
        let mut precision = None;
        if ranges::runs(&dates).nth(MAX_RANGES).is_some() {
            let common = common_precision(&dates);
            dates.retain(|date| date.precision() >= common);
            for date in &mut dates {
                *date = date.coarsened(common);
            }
            precision = Some(common);
        }
        DateRanges {
            ranges: ranges::divide(&dates, MAX_RANGES),
            precision,
        }
    }

    /// None for a year or a month that reaches into several ranges, or into none.
    fn index_of(&self, date: Date) -> Option<usize> {
        if self.precision.is_none() {
            return self.ranges.iter().position(|bounds| bounds.low == date);
        }
        let overlaps = |bounds: &Bounds<Date>| {
            bounds.low.first_day() <= date.last_day() && date.first_day() <= bounds.high.last_day()
        };
        let first = self.ranges.iter().position(overlaps)?;
        let reaches_next = self.ranges.get(first + 1).is_some_and(overlaps);
        (!reaches_next).then_some(first)
    }
}

/// The finest precision that most of the dates have, as long as it leaves more than one class.
fn common_precision(sorted: &[Date]) -> Precision {
    let is_common = |&precision: &Precision| {
        let vague = sorted.iter().filter(|date| date.precision() <= precision);
        let period = |date: Option<&Date>| date.map(|date| date.coarsened(precision));
        vague.count() * DATES_PER_VAGUE_ONE >= sorted.len()
            && period(sorted.first()) != period(sorted.last())
    };
    let coarse = [Precision::Year, Precision::Month]
        .into_iter()
        .find(is_common);
    let finest = sorted.iter().map(|date| date.precision()).max();
    coarse.or(finest).unwrap_or(Precision::Day)
}

/// The distinct values, the commonest first. Equally common ones are in the order of their text.
fn count_categories<'a>(values: impl Iterator<Item = Cow<'a, str>>) -> Vec<CategoryCount<'a>> {
    let mut count_of_category: HashMap<Cow<str>, usize, RandomState> = HashMap::default();
    for value in values {
        *count_of_category.entry(value).or_default() += 1;
    }
    let mut counts: Vec<CategoryCount> = count_of_category
        .into_iter()
        .map(|(category, count)| CategoryCount { category, count })
        .collect();
    counts.sort_unstable_by(|first, second| {
        let commonest_first = second.count.cmp(&first.count);
        commonest_first.then_with(|| first.category.cmp(&second.category))
    });
    counts
}
