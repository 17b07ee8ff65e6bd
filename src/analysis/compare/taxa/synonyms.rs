//! Links from a taxon's synonyms, or from the ids that were merged into it, to the taxa that bear
//! them elsewhere.
//!
//! Such aliases come from the classifications' own files, and synonyms from the user's table too.
//! Each is looked up among the other side's sorted keys. Where homonyms bear it, only the most
//! alike is linked.

use std::cmp::Reverse;

use super::{
    homonyms::{Likeness, MAX_NAMESAKES},
    mates::{Classification, NodePair, precedence_of_pair},
};
use crate::{
    analysis::compare::{
        KeyEntry, KeyHash, MatchBy, MatchRule, mapping::cell_or_title, side::Side,
        without_rank_prefix,
    },
    formats::table::Table,
    store::AliasKind,
};

/// The pairs of nodes that an alias links, each once and in the order of their precedence.
pub(super) fn linked_pairs(sides: &[Classification; 2], rule: &MatchRule) -> Vec<NodePair> {
    let kind = match rule.by {
        MatchBy::Name => return Vec::new(),
        MatchBy::Id => AliasKind::FormerIds,
        MatchBy::Synonym | MatchBy::Both => AliasKind::Synonyms,
    };
    let mut linker = Linker {
        sides,
        pairs: Vec::new(),
        scratch: Vec::new(),
    };
    for side in Side::BOTH {
        linker.link_aliases(side, kind);
    }
    if rule.by.uses_synonyms()
        && let Some(table) = &rule.synonyms
    {
        linker.link_table(table);
    }
    let mut pairs = linker.pairs;
    pairs.sort_by_cached_key(|&pair| (precedence_of_pair(sides, pair), pair));
    pairs.dedup();
    pairs
}

struct Linker<'a> {
    sides: &'a [Classification<'a>; 2],
    pairs: Vec<NodePair>,
    /// A buffer for hashing keys.
    scratch: Vec<u8>,
}

impl<'a> Linker<'a> {
    /// Follows the aliases in one side's own file.
    fn link_aliases(&mut self, side: Side, kind: AliasKind) {
        let tree = self.sides[side].tree;
        for &node in tree.nodes_with_aliases(kind) {
            // A damaged file may list a node that it does not have.
            if node.0 >= tree.summary().nodes {
                continue;
            }
            for alias in tree.aliases(node, kind) {
                let bearers = self.bearers(side.other(), &alias);
                self.link_most_alike(bearers.iter().map(|bearer| match side {
                    Side::First => [node, bearer.node()],
                    Side::Second => [bearer.node(), node],
                }));
            }
        }
    }

    /// Follows a table whose first two columns are synonyms, in either order.
    fn link_table(&mut self, table: &Table) {
        for row in 0..=table.row_count {
            let left = cell_or_title(table, 0, row);
            let right = cell_or_title(table, 1, row);
            self.link_names(left, right);
            self.link_names(right, left);
        }
    }

    fn link_names(&mut self, first_name: &str, second_name: &str) {
        let firsts = self.bearers(Side::First, first_name);
        let seconds = self.bearers(Side::Second, second_name);
        let pairs = firsts
            .iter()
            .flat_map(|first| seconds.iter().map(|second| [first.node(), second.node()]));
        self.link_most_alike(pairs);
    }

    /// The entries of the taxa that have a key. There are none if so many have it that it says
    /// nothing.
    fn bearers(&mut self, side: Side, key: &str) -> &'a [KeyEntry] {
        let hash = KeyHash::of(without_rank_prefix(key), &mut self.scratch);
        let entries = self.sides[side].entries;
        let from_first = &entries[entries.partition_point(|entry| entry.hash() < hash)..];
        let examined = from_first.iter().take(MAX_NAMESAKES + 1);
        let count = examined.take_while(|entry| entry.hash() == hash).count();
        if count > MAX_NAMESAKES {
            &[]
        } else {
            &from_first[..count]
        }
    }

    /// A single pair, which is the usual case, needs no likeness.
    fn link_most_alike(&mut self, pairs: impl Iterator<Item = NodePair>) {
        let likeness = |pair| {
            let precedence = precedence_of_pair(self.sides, pair);
            (Likeness::of(self.sides, pair), Reverse(precedence))
        };
        let most_alike = pairs.reduce(|best, pair| {
            if likeness(pair) > likeness(best) {
                pair
            } else {
                best
            }
        });
        self.pairs.extend(most_alike);
    }
}
