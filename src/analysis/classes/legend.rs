//! Sorting a field's values into a few coloured classes.
//!
//! If every value is a number, the classes are ranges that hold about equally many values, so that
//! outliers do not squeeze the rest into one colour. Otherwise the values are categories: the
//! commonest get a class each, and the rest share one.

use std::{borrow::Cow, collections::HashMap};

use foldhash::fast::RandomState;
use serde::{Deserialize, Serialize};

use super::{CLASS_COUNT, NO_CLASS};
use crate::base::{Color, text::rounded};

/// Okabe and Ito's colours, then Tol's muted ones. Of the two classes that are left, one is for no
/// value and one for the other categories.
const CATEGORY_COLORS: [u32; CLASS_COUNT - 2] = [
    0x0072b2, 0xe69f00, 0x009e73, 0xcc79a7, 0x56b4e9, 0xd55e00, 0x6f5bd0, 0xddcc77, 0x882255,
    0x44aa99, 0x999933, 0xaa4499, 0x117733, 0xcc6677, 0x8c5a2b,
];
const OTHER_CATEGORIES_COLOR: Color = Color::hex(0x7d7d7d);

/// Viridis without its two ends, which vanish on one background or the other.
const NUMBER_COLORS: [u32; 8] = [
    0x5b3a96, 0x414f9b, 0x2f6c8e, 0x23888e, 0x1fa386, 0x42bc72, 0x8ccf45, 0xdcd01f,
];
const MAX_NUMBER_CLASSES: usize = NUMBER_COLORS.len();

/// A row of a legend.
#[derive(Serialize, Deserialize)]
pub struct Class {
    pub label: String,
    pub color: Color,
}

/// How values map to classes. One legend serves all the trees that are shown.
#[derive(Serialize, Deserialize)]
pub struct Legend {
    pub title: String,
    /// Class 1 and up. Class 0 is for no value, and has no row.
    pub classes: Vec<Class>,
    rule: Rule,
}

#[derive(Serialize, Deserialize)]
enum Rule {
    /// The smallest number of each class, in ascending order.
    Numbers(Vec<f64>),
    /// The class of each category that has one to itself. Any other is in the last class.
    Categories(HashMap<String, u8, RandomState>),
}

struct CategoryCount<'a> {
    category: Cow<'a, str>,
    count: usize,
}

impl Legend {
    /// The legend for all the values of a field, repeated ones too.
    pub fn new<'a>(title: &str, values: impl Iterator<Item = Cow<'a, str>> + Clone) -> Legend {
        let numbers: Option<Vec<f64>> = values.clone().map(|text| finite_number(&text)).collect();
        match numbers {
            Some(numbers) if !numbers.is_empty() => Legend::of_numbers(title, numbers),
            _ => Legend::of_categories(title, values),
        }
    }

    fn of_numbers(title: &str, mut numbers: Vec<f64>) -> Legend {
        numbers.sort_unstable_by(f64::total_cmp);
        let minima = class_minima(&numbers);
        let mut classes = Vec::with_capacity(minima.len());
        for (index, &minimum) in minima.iter().enumerate() {
            let end = match minima.get(index + 1) {
                Some(&next_minimum) => numbers.partition_point(|&number| number < next_minimum),
                None => numbers.len(),
            };
            // However few the classes are, they are spread over all the colours.
            let color_index = index * (NUMBER_COLORS.len() - 1) / (minima.len() - 1).max(1);
            classes.push(Class {
                label: range_label(minimum, numbers[end - 1]),
                color: Color::hex(NUMBER_COLORS[color_index]),
            });
        }
        Legend {
            title: title.into(),
            classes,
            rule: Rule::Numbers(minima),
        }
    }

    fn of_categories<'a>(title: &str, values: impl Iterator<Item = Cow<'a, str>>) -> Legend {
        let counts = count_categories(values);
        let mut classes = Vec::new();
        let mut class_of_category = HashMap::default();
        for (CategoryCount { category, .. }, rgb) in counts.iter().zip(CATEGORY_COLORS) {
            classes.push(Class {
                label: category.to_string(),
                color: Color::hex(rgb),
            });
            class_of_category.insert(category.to_string(), classes.len() as u8);
        }

        let others = &counts[classes.len()..];
        if !others.is_empty() {
            let label = match others {
                [only] => only.category.to_string(),
                _ => format!("{} others", others.len()),
            };
            classes.push(Class {
                label,
                color: OTHER_CATEGORIES_COLOR,
            });
        }
        Legend {
            title: title.into(),
            classes,
            rule: Rule::Categories(class_of_category),
        }
    }

    /// The class of one of the values that the legend was made for.
    pub fn class_of(&self, value: &str) -> u8 {
        match &self.rule {
            Rule::Numbers(minima) => match value.parse::<f64>() {
                Ok(number) => minima.partition_point(|&minimum| minimum <= number) as u8,
                Err(_) => NO_CLASS,
            },
            Rule::Categories(class_of_category) => {
                let last_class = self.classes.len() as u8;
                class_of_category.get(value).copied().unwrap_or(last_class)
            }
        }
    }

    /// The colour of a class. Class 0 has none.
    pub fn color(&self, class: u8) -> Option<Color> {
        let row = usize::from(class).checked_sub(1)?;
        Some(self.classes.get(row)?.color)
    }
}

fn finite_number(text: &str) -> Option<f64> {
    text.parse().ok().filter(|number: &f64| number.is_finite())
}

/// The smallest number of each class. If there are few distinct numbers, each is a class.
/// Otherwise the classes start at quantiles.
fn class_minima(sorted: &[f64]) -> Vec<f64> {
    let distinct: Vec<f64> = sorted
        .chunk_by(|number, next| number == next)
        .map(|equal| equal[0])
        .take(MAX_NUMBER_CLASSES + 1)
        .collect();
    if distinct.len() <= MAX_NUMBER_CLASSES {
        return distinct;
    }
    let mut quantiles: Vec<f64> = (0..MAX_NUMBER_CLASSES)
        .map(|class| sorted[class * sorted.len() / MAX_NUMBER_CLASSES])
        .collect();
    quantiles.dedup();
    quantiles
}

fn range_label(minimum: f64, maximum: f64) -> String {
    let low = rounded(minimum);
    let high = rounded(maximum);
    if low == high {
        low
    } else {
        format!("{low} to {high}")
    }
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

#[cfg(test)]
mod tests {
    use super::*;

    fn labels(values: impl Iterator<Item = String> + Clone) -> Vec<String> {
        let legend = Legend::new("", values.map(Cow::from));
        legend
            .classes
            .into_iter()
            .map(|class| class.label)
            .collect()
    }

    #[test]
    fn many_numbers_form_ranges_and_few_get_a_class_each() {
        let many = labels((1..=16).map(|number| number.to_string()));
        assert_eq!(many[..2], ["1 to 2", "3 to 4"]);
        let few = labels(["2", "10", "2"].map(String::from).into_iter());
        assert_eq!(few, ["2", "10"]);
    }

    #[test]
    fn the_commonest_category_comes_first_and_the_rarest_share_a_class() {
        let category = |number| format!("c{number}");
        assert_eq!(labels((0..20).chain([7]).map(category))[0], "c7");
        assert_eq!(labels((0..20).map(category)).last().unwrap(), "5 others");
    }
}
