//! Dividing ordered values into ranges, and writing the bounds of ranges of numbers.
//!
//! The ranges hold about equally many values, so that outliers do not squeeze the rest into one
//! colour. A value that would fill a range by itself, as zero often does, gets one to itself.

use std::ops::Range;

use serde::{Deserialize, Serialize};

/// Each dominant value may cut a stretch in two, and every stretch needs a range of its own.
const MAX_DOMINANT_VALUES: usize = 3;
/// A value that is there less often does not dominate, however few the others are.
const FEWEST_DOMINANT: usize = 3;

const USUAL_DIGITS: usize = 4;
/// Bounds of up to so many significant digits are not rounded.
const FEW_DIGITS: usize = 6;
/// So many tell any two numbers apart.
const ALL_DIGITS: usize = 17;

/// The least and the greatest value of a class.
#[derive(Clone, Copy, Serialize, Deserialize)]
pub struct Bounds<T> {
    pub low: T,
    pub high: T,
}

impl<T: Copy + PartialEq> Bounds<T> {
    pub fn label(&self, write: impl Fn(T) -> String) -> String {
        if self.low == self.high {
            write(self.low)
        } else {
            format!("{} to {}", write(self.low), write(self.high))
        }
    }
}

/// At most `most` ranges, in ascending order. If there are no more distinct values, each is one.
pub fn divide<T: Copy + PartialOrd>(sorted: &[T], most: usize) -> Vec<Bounds<T>> {
    let mut starts: Vec<usize> = runs(sorted).map(|run| run.start).take(most + 1).collect();
    if starts.len() > most {
        starts = starts_of_ranges(sorted, most);
    }
    let ends = starts.iter().copied().skip(1).chain([sorted.len()]);
    let bounds = |(&start, end): (&usize, usize)| Bounds {
        low: sorted[start],
        high: sorted[end - 1],
    };
    starts.iter().zip(ends).map(bounds).collect()
}

/// Where each distinct value lies.
pub fn runs<T: PartialEq>(sorted: &[T]) -> impl Iterator<Item = Range<usize>> {
    let mut end = 0;
    sorted.chunk_by(T::eq).map(move |run| {
        end += run.len();
        end - run.len()..end
    })
}

fn starts_of_ranges<T: Copy + PartialOrd>(sorted: &[T], most: usize) -> Vec<usize> {
    let dominant = dominant_runs(sorted, most);
    let mut stretches = Vec::new();
    let mut start = 0;
    for run in &dominant {
        stretches.push(start..run.start);
        start = run.end;
    }
    stretches.push(start..sorted.len());
    stretches.retain(|stretch| !stretch.is_empty());

    let mut starts: Vec<usize> = dominant.iter().map(|run| run.start).collect();
    let mut spare_ranges = most - dominant.len() - stretches.len();
    let mut values_left: usize = stretches.iter().map(Range::len).sum();
    for stretch in stretches {
        let extra_ranges = spare_ranges * stretch.len() / values_left;
        spare_ranges -= extra_ranges;
        values_left -= stretch.len();
        let quantiles = quantile_starts(&sorted[stretch.clone()], 1 + extra_ranges);
        starts.extend(quantiles.map(|offset| stretch.start + offset));
    }
    starts.sort_unstable();
    starts.dedup();
    starts
}

/// The values that are more than a range's share of those that are left, in ascending order.
fn dominant_runs<T: PartialEq>(sorted: &[T], most: usize) -> Vec<Range<usize>> {
    let mut dominant: Vec<Range<usize>> = Vec::new();
    let mut values_left = sorted.len();
    while dominant.len() < MAX_DOMINANT_VALUES {
        let others = runs(sorted).filter(|run| !dominant.contains(run));
        let Some(longest) = others.max_by_key(Range::len) else {
            break;
        };
        let ranges_left = most - dominant.len();
        if longest.len() < FEWEST_DOMINANT || longest.len() * ranges_left <= values_left {
            break;
        }
        values_left -= longest.len();
        dominant.push(longest);
    }
    dominant.sort_unstable_by_key(|run| run.start);
    dominant
}

/// Where each of `count` equal shares starts, moved back so that equal values stay together.
fn quantile_starts<T: Copy + PartialOrd>(
    sorted: &[T],
    count: usize,
) -> impl Iterator<Item = usize> {
    (0..count).map(move |share| {
        let quantile = sorted[share * sorted.len() / count];
        sorted.partition_point(|&value| value < quantile)
    })
}

/// The significant digits with which no two ranges read alike, nor the two bounds of one.
///
/// Among many values, one range ends very near to where the next starts. Those two bounds are told
/// apart only if that takes few digits, or if either is a range by itself.
pub fn telling_digits(ranges: &[Bounds<f64>]) -> usize {
    let bounds = || ranges.iter().flat_map(|any| [any.low, any.high]);
    let is_short = |bound: f64| bound.fract() == 0.0 || to_digits(bound, FEW_DIGITS) == bound;
    let may_be_year = |bound: f64| (1000.0..3000.0).contains(&bound);
    let fewest = if bounds().all(is_short) || bounds().all(may_be_year) {
        FEW_DIGITS
    } else {
        USUAL_DIGITS
    };
    let differ = |first, second, digits| written(first, digits) != written(second, digits);
    let is_single = |range: &Bounds<f64>| range.low == range.high;
    let tells_ranges = |&digits: &usize| {
        let tells_own_bounds =
            |range: &Bounds<f64>| is_single(range) || differ(range.low, range.high, digits);
        let tells_single = |pair: &[Bounds<f64>]| {
            !pair.iter().any(is_single) || differ(pair[0].high, pair[1].low, digits)
        };
        ranges.iter().all(tells_own_bounds) && ranges.windows(2).all(tells_single)
    };
    let tells_all = |&digits: &usize| {
        let mut neighbours = ranges.windows(2);
        tells_ranges(&digits) && neighbours.all(|pair| differ(pair[0].high, pair[1].low, digits))
    };
    let of_all = (fewest..=FEW_DIGITS).find(tells_all);
    of_all
        .or_else(|| (fewest..ALL_DIGITS).find(tells_ranges))
        .unwrap_or(ALL_DIGITS)
}

/// A number with so many significant digits, but with all that are before its point.
pub fn written(number: f64, digits: usize) -> String {
    let whole_digits = number.abs().log10() + 1.0;
    let rounded = if (1.0..1e15).contains(&number.abs()) {
        to_digits(number, digits.max(whole_digits as usize))
    } else {
        to_digits(number, digits)
    };
    if rounded == 0.0 {
        "0".into()
    } else if (1e-4..1e15).contains(&rounded.abs()) {
        rounded.to_string()
    } else {
        format!("{rounded:e}")
    }
}

fn to_digits(number: f64, digits: usize) -> f64 {
    let decimals = digits - 1;
    format!("{number:.decimals$e}").parse().unwrap_or(number)
}

#[cfg(test)]
mod tests {
    use proptest::collection::vec;

    use super::*;
    use crate::testing::property::for_all;

    #[test]
    fn ranges_cover_all_values_and_no_two_read_alike() {
        for_all(
            300,
            (vec(0..40u32, 1..200), 0..12i32),
            |(steps, exponent)| {
                let number =
                    |&step: &u32| 2020.0 + f64::from(step.pow(3) / 900) * 0.1f64.powi(exponent);
                let mut sorted: Vec<f64> = steps.iter().map(number).collect();
                sorted.sort_by(f64::total_cmp);
                let ranges = divide(&sorted, 8);
                assert!(ranges.len() <= 8);
                for value in &sorted {
                    let holding = ranges
                        .iter()
                        .filter(|any| (any.low..=any.high).contains(value));
                    assert_eq!(holding.count(), 1);
                }
                let digits = telling_digits(&ranges);
                for pair in ranges.windows(2) {
                    assert_ne!(written(pair[0].low, digits), written(pair[1].low, digits));
                }
            },
        );
    }
}
