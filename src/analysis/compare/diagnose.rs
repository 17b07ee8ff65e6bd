//! Why so few leaves match.

use std::collections::HashSet;

use super::{MatchBy, Pair};
use crate::{base::text::shortened, store::LeafRank};

/// Unmatched leaves that are looked at in the first tree and in the second.
const SAMPLES: [usize; 2] = [1000, 1_000_000];

type Simplify = fn(&str) -> String;

/// Ways to simplify a name, each with the cause that it would undo.
const CAUSES: [(Simplify, &str); 7] = [
    (str::to_lowercase, "the names differ in letter case"),
    (
        |name| {
            name.to_lowercase()
                .replace(|c: char| !c.is_alphanumeric(), "")
        },
        "the names differ in punctuation",
    ),
    (
        |name| name.rsplit_once('.').map_or(name, |parts| parts.0).into(),
        "the names differ in a version after a dot",
    ),
    (
        |name| words(name).take(2).collect(),
        "the names differ after their first two words",
    ),
    (
        |name| words(name).take(1).collect(),
        "the names differ after their first word",
    ),
    (
        |name| words(name).last().unwrap_or("").into(),
        "the names differ in a prefix",
    ),
    (
        |name| {
            name.split(|c: char| !c.is_ascii_digit())
                .filter(|run| run.len() >= 5)
                .max_by_key(|run| run.len())
                .unwrap_or("")
                .into()
        },
        "the names hold the same accession numbers in different forms",
    ),
];

fn words(name: &str) -> impl Iterator<Item = &str> {
    name.split([' ', '_', '|', ':', '/'])
        .filter(|word| !word.is_empty())
}

/// Examples from both trees, and the likely cause.
pub fn diagnose(pair: &Pair) -> String {
    if pair.leaves[0].rule.by == MatchBy::Synonym {
        return "Only synonyms are matched; `both` matches by name too.".into();
    }
    let names = [0, 1].map(|side| {
        let (facing, mut key) = (pair.facing(side), pair.leaves[side].keys());
        let unmatched = facing
            .tree()
            .leaf_nodes()
            .iter()
            .zip(facing.mates())
            .filter(|leaf| *leaf.1 == LeafRank::NONE);
        unmatched
            .map(|leaf| key(*leaf.0))
            .filter(|name| !name.is_empty())
            .take(SAMPLES[side])
            .collect::<Vec<_>>()
    });
    let (summary, [Some(first), Some(second)]) =
        (pair.summary(), [names[0].first(), names[1].first()])
    else {
        return "The leaves of one tree have no names.".into();
    };
    if let Some(leaf) = pair
        .matching
        .repeated
        .filter(|_| summary.ambiguous_a >= summary.only_a || summary.ambiguous_b >= summary.only_b)
    {
        let name = pair.leaves[0].keys()(leaf);
        return format!(
            "Names such as \"{}\" are repeated within a tree, and so cannot be matched.",
            shortened(&name, 40)
        );
    }
    let explained = |&(simplify, cause): &(Simplify, &'static str)| {
        let others: HashSet<String> = names[1]
            .iter()
            .map(|name| simplify(name))
            .filter(|name| !name.is_empty())
            .collect();
        let found: Vec<_> = names[0]
            .iter()
            .filter(|name| others.contains(&simplify(name)))
            .collect();
        // A simplification that makes most names alike explains nothing.
        let found = found.first().filter(|_| {
            3 * found.len() >= names[0].len().min(names[1].len())
                && 2 * others.len() > names[1].len()
        })?;
        Some((
            *found,
            names[1]
                .iter()
                .find(|name| simplify(name) == simplify(found))?,
            cause,
        ))
    };
    let numbered = |side: usize| {
        names[side]
            .iter()
            .take(100)
            .all(|name| name.bytes().all(|byte| byte.is_ascii_digit()))
    };
    let otherwise = match numbered(0) != numbered(1) {
        true => "one tree has numbers where the other has names",
        false => "the trees are of different taxa, or use different kinds of name",
    };
    let (first, second, cause) = CAUSES
        .iter()
        .find_map(explained)
        .unwrap_or((first, second, otherwise));
    format!(
        "One has \"{}\", the other \"{}\": probably {cause}.",
        shortened(first, 40),
        shortened(second, 40)
    )
}
