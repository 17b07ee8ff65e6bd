//! A choice of trees as users write it, such as `1,5-8` or `consensus,3`.

use std::{ops::RangeInclusive, str::FromStr};

use anyhow::{Result, ensure};

use super::TreeNumber;
use crate::base::text::counted;

/// Runs of tree numbers, in the order in which the trees are to be shown.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct TreeList(Vec<RangeInclusive<usize>>);

impl TreeList {
    pub fn of(numbers: impl Iterator<Item = TreeNumber>) -> TreeList {
        TreeList(numbers.map(|TreeNumber(number)| number..=number).collect())
    }

    /// The trees one by one, without repeats. The open files hold `available` trees.
    pub fn numbers(&self, available: usize) -> Result<Vec<TreeNumber>> {
        let mut numbers = Vec::new();
        let mut is_listed = vec![false; available + 1];
        for run in &self.0 {
            let last = *run.end();
            ensure!(
                last <= available,
                "there is no tree {last}: the files hold {}",
                counted(available, "tree", "trees")
            );
            for number in run.clone() {
                if !is_listed[number] {
                    is_listed[number] = true;
                    numbers.push(TreeNumber(number));
                }
            }
        }
        ensure!(!numbers.is_empty(), "at least one tree must be shown");
        Ok(numbers)
    }
}

impl FromStr for TreeList {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let runs: Option<Vec<_>> = text.split(',').map(parse_run).collect();
        runs.map(TreeList)
            .ok_or("expected tree numbers from 1, such as 1,5-8")
    }
}

fn parse_run(text: &str) -> Option<RangeInclusive<usize>> {
    if text.trim() == "consensus" {
        let TreeNumber(consensus) = TreeNumber::CONSENSUS;
        return Some(consensus..=consensus);
    }
    let (first, last) = text.split_once('-').unwrap_or((text, text));
    let first: usize = first.trim().parse().ok()?;
    let last: usize = last.trim().parse().ok()?;
    (0 < first && first <= last).then_some(first..=last)
}
