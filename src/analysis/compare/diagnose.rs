//! Guessing why so few leaves match.
//!
//! The unmatched names of both trees are simplified in one way after another, from the mildest. The
//! first way that makes many of them match points to the cause.

use std::{borrow::Cow, collections::HashSet};

use super::{MatchBy, TreePair, side::Side};
use crate::{base::text::shortened, store::LeafRank};

/// How many unmatched leaves are looked at on each side. The first tree's are looked up among the
/// second's, so a sample of them is enough.
const SAMPLE_SIZES: [usize; 2] = [1000, 1_000_000];
/// How many names decide whether a tree's leaves are numbered.
const NUMBERED_SAMPLE_SIZE: usize = 100;
const MIN_ACCESSION_DIGITS: usize = 5;
/// The length to which a quoted name is shortened.
const EXAMPLE_LENGTH: usize = 40;

/// A reason for which names may differ, and a way to simplify them that undoes it.
struct Cause {
    simplify: fn(&str) -> String,
    description: &'static str,
}

const CAUSES: [Cause; 7] = [
    Cause {
        simplify: str::to_lowercase,
        description: "the names differ in letter case",
    },
    Cause {
        simplify: without_punctuation,
        description: "the names differ in punctuation",
    },
    Cause {
        simplify: |name| name.rsplit_once('.').map_or(name, |(stem, _)| stem).into(),
        description: "the names differ in a version after a dot",
    },
    Cause {
        simplify: |name| words(name).take(2).collect(),
        description: "the names differ after their first two words",
    },
    Cause {
        simplify: |name| words(name).take(1).collect(),
        description: "the names differ after their first word",
    },
    Cause {
        simplify: |name| words(name).last().unwrap_or("").into(),
        description: "the names differ in a prefix",
    },
    Cause {
        simplify: accession_number,
        description: "the names hold the same accession numbers in different forms",
    },
];

fn without_punctuation(name: &str) -> String {
    name.to_lowercase()
        .replace(|character: char| !character.is_alphanumeric(), "")
}

fn words(name: &str) -> impl Iterator<Item = &str> {
    name.split([' ', '_', '|', ':', '/'])
        .filter(|word| !word.is_empty())
}

/// The longest run of digits, if it is long enough.
fn accession_number(name: &str) -> String {
    name.split(|character: char| !character.is_ascii_digit())
        .filter(|digits| digits.len() >= MIN_ACCESSION_DIGITS)
        .max_by_key(|digits| digits.len())
        .unwrap_or("")
        .into()
}

/// For each side, a sample of the keys of the leaves that have no mate.
type UnmatchedNames<'a> = [Vec<Cow<'a, str>>; 2];

/// A sentence for the user, with an example from each tree and the likely cause.
pub fn diagnose_few_matches(pair: &TreePair) -> String {
    if pair.trees[Side::First].rule.by == MatchBy::Synonym {
        return "Only synonyms are matched; `both` matches by name too.".into();
    }
    let names = Side::BOTH.map(|side| unmatched_names(pair, side));
    let [Some(first), Some(second)] = names.each_ref().map(|names| names.first()) else {
        return "The leaves of one tree have no names.".into();
    };
    let summary = pair.summary();
    let is_mostly_ambiguous =
        summary.ambiguous_a >= summary.only_a || summary.ambiguous_b >= summary.only_b;
    if is_mostly_ambiguous && let Some(leaf) = pair.matching.ambiguous_example {
        let name = pair.trees[Side::First].key_reader()(leaf);
        return format!(
            "Names such as \"{}\" are repeated within a tree, and so cannot be matched.",
            shortened(&name, EXAMPLE_LENGTH)
        );
    }
    for cause in &CAUSES {
        if let Some(examples) = cause.examples(&names) {
            return sentence(examples, cause.description);
        }
    }
    let description = if are_numbers(&names[Side::First]) != are_numbers(&names[Side::Second]) {
        "one tree has numbers where the other has names"
    } else {
        "the trees are of different taxa, or use different kinds of name"
    };
    sentence([first, second], description)
}

fn unmatched_names(pair: &TreePair, side: Side) -> Vec<Cow<'_, str>> {
    let directed = pair.directed(side);
    let mut key_of = pair.trees[side].key_reader();
    let leaves = directed.tree().leaf_nodes().iter().zip(directed.mates());
    leaves
        .filter(|&(_, &mate)| mate == LeafRank::NONE)
        .map(|(&leaf, _)| key_of(leaf))
        .filter(|name| !name.is_empty())
        .take(SAMPLE_SIZES[side])
        .collect()
}

impl Cause {
    /// A name from each tree that differ for this reason, if it accounts for a third of the smaller
    /// sample.
    fn examples<'a>(
        &self,
        [first_names, second_names]: &'a UnmatchedNames,
    ) -> Option<[&'a str; 2]> {
        let simplify = self.simplify;
        let simplified_second: HashSet<String> = second_names
            .iter()
            .map(|name| simplify(name))
            .filter(|name| !name.is_empty())
            .collect();
        let explained: Vec<_> = first_names
            .iter()
            .filter(|name| simplified_second.contains(&simplify(name)))
            .collect();
        let explains_enough = 3 * explained.len() >= first_names.len().min(second_names.len());
        // A simplification that makes most names alike explains nothing.
        let keeps_names_apart = 2 * simplified_second.len() > second_names.len();
        if !(explains_enough && keeps_names_apart) {
            return None;
        }
        let first = *explained.first()?;
        let simplified = simplify(first);
        let second = second_names
            .iter()
            .find(|name| simplify(name) == simplified)?;
        Some([first, second])
    }
}

fn are_numbers(names: &[Cow<str>]) -> bool {
    let mut sample = names.iter().take(NUMBERED_SAMPLE_SIZE);
    sample.all(|name| name.bytes().all(|byte| byte.is_ascii_digit()))
}

fn sentence([first, second]: [&str; 2], cause: &str) -> String {
    format!(
        "One has \"{}\", the other \"{}\": probably {cause}.",
        shortened(first, EXAMPLE_LENGTH),
        shortened(second, EXAMPLE_LENGTH)
    )
}
