//! Links from a taxon's synonyms, or from the ids that were merged into it, to the taxa that bear them elsewhere.

use super::{
    Side,
    homonyms::{TELLING, likeness},
};
use crate::{
    analysis::compare::{
        MatchBy, Rule,
        keys::{cell, hash},
        unprefixed,
    },
    store::Aliases,
};

/// Each from a node of the first side to one of the second, in order.
pub(super) fn links(sides: &[Side; 2], rule: &Rule) -> Vec<[u32; 2]> {
    let kind = match rule.by {
        MatchBy::Name => return Vec::new(),
        MatchBy::Id => Aliases::FormerIds,
        MatchBy::Synonym | MatchBy::Both => Aliases::Synonyms,
    };
    let (mut links, mut scratch) = (Vec::new(), Vec::new());
    let mut called = |side: usize, name: &str| {
        let (key, sorted) = (hash(unprefixed(name), &mut scratch), sides[side].sorted);
        let rest = &sorted[sorted.partition_point(|&entry| entry < key)..];
        let count = rest
            .iter()
            .take(TELLING + 1)
            .take_while(|&&entry| entry >> 32 == key >> 32)
            .count();
        rest[..if count > TELLING { 0 } else { count }]
            .iter()
            .map(|&entry| entry as u32)
    };
    // Of homonyms, only the most alike are linked.
    let mut link = |pairs: &mut dyn Iterator<Item = [u32; 2]>| {
        links.extend(pairs.reduce(|a, b| {
            if likeness(sides, b) > likeness(sides, a) {
                b
            } else {
                a
            }
        }))
    };
    for (side, Side { tree, .. }) in sides.iter().enumerate() {
        for &node in tree
            .aliased(kind)
            .iter()
            .filter(|node| node.0 < tree.summary().nodes)
        {
            for alias in tree.aliases(node, kind) {
                link(&mut called(1 - side, &alias).map(|other| {
                    if side == 0 {
                        [node.0, other]
                    } else {
                        [other, node.0]
                    }
                }));
            }
        }
    }
    for table in rule.synonyms.iter().filter(|_| rule.by.uses_synonyms()) {
        for (row, column) in (0..=table.rows).flat_map(|row| [(row, 0), (row, 1)]) {
            let (own, others) = (
                called(0, cell(table, column, row)),
                called(1, cell(table, 1 - column, row)),
            );
            link(&mut own.flat_map(|a| others.clone().map(move |b| [a, b])));
        }
    }
    links.sort_unstable();
    links.dedup();
    links
}
