//! One order for the taxonomic ranks of several classifications, and from that a tier for each
//! taxon.
//!
//! Ranks are free text, and each tree numbers its own. The usual ranks have a fixed order, and any
//! other is placed by where the trees use it. A rank's *place* is its position in the resulting
//! order, counted from 1 at the top. Place 0 means no rank.

use std::collections::HashSet;

use crate::store::{NodeId, Tree};

/// The usual ranks, from the top down. A `*` marks the principal ones.
const KNOWN_RANKS: &str = "\
    *domain,*superkingdom,*realm,subrealm,\
    *kingdom,subkingdom,infrakingdom,\
    superphylum,*phylum,*division,subphylum,subdivision,infraphylum,parvphylum,\
    gigaclass,megaclass,superclass,*class,subclass,infraclass,subterclass,\
    supercohort,cohort,subcohort,\
    magnorder,superorder,*order,suborder,infraorder,parvorder,\
    superfamily,epifamily,*family,subfamily,infrafamily,\
    supertribe,tribe,subtribe,\
    *genus,subgenus,section,subsection,series,subseries,\
    species group,species subgroup,*species,forma specialis,subspecies,\
    varietas,variety,subvariety,forma,form,\
    serogroup,serotype,biotype,genotype,morph,pathogroup,strain,isolate";

/// Once the order has so many ranks, further ones count as no rank.
const MAX_RANKS: usize = 110;

/// How far up from a taxon the nearest ancestor with a rank is looked for.
const MAX_ANCESTORS_SEARCHED: usize = 64;

const NO_PLACE: u8 = 0;

fn known_ranks() -> impl Iterator<Item = &'static str> {
    KNOWN_RANKS
        .split(',')
        .map(|rank| rank.trim_start_matches('*'))
}

/// Whether it is one of the main ranks, such as family, and not one between them.
pub fn is_principal(rank: &str) -> bool {
    KNOWN_RANKS
        .split(',')
        .any(|known| known.strip_prefix('*') == Some(rank))
}

/// Whether the text says only that a taxon has no rank.
pub fn is_unranked(rank: &str) -> bool {
    ["", "clade", "unranked", "unspecified"].contains(&rank)
        || rank.starts_with("no rank")
        || rank.ends_with(" root")
}

/// The layer in which a taxon is drawn. Tiers sort from the top down, and a child's always comes
/// after its parent's.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Tier {
    /// The place of the taxon's rank, or else of the lowest rank above it.
    pub rank: u8,
    /// The edges from the taxon of that rank down to this one, through taxa with no lower rank.
    pub steps_below: u16,
}

impl Tier {
    /// The tier of a child whose rank has that place, which is 0 if it has no rank.
    pub fn child(self, place: u8) -> Tier {
        if place > self.rank {
            Tier {
                rank: place,
                steps_below: 0,
            }
        } else {
            Tier {
                rank: self.rank,
                steps_below: self.steps_below.saturating_add(1),
            }
        }
    }
}

/// The ranks that some trees use, in one order from the top down.
pub struct RankOrder {
    names: Vec<String>,
    /// For each tree, the place of each of its rank numbers.
    places_by_tree: Vec<Vec<u8>>,
}

impl RankOrder {
    /// A rank that is not a usual one goes just below those that it is found under.
    pub fn new(trees: &[&Tree]) -> RankOrder {
        let ranks_by_tree: Vec<Vec<&str>> = trees.iter().map(|tree| rank_names(tree)).collect();
        let mut names: Vec<String> = known_ranks()
            .filter(|known| ranks_by_tree.iter().any(|ranks| ranks.contains(known)))
            .map(String::from)
            .collect();
        for (tree, ranks) in trees.iter().zip(&ranks_by_tree) {
            place_unknown_ranks(&mut names, tree, ranks);
        }

        let place_of = |rank: &&str| position(&names, rank).map_or(NO_PLACE, place_at);
        let places_by_tree = ranks_by_tree
            .iter()
            .map(|ranks| ranks.iter().map(place_of).collect())
            .collect();
        RankOrder {
            names,
            places_by_tree,
        }
    }

    /// The place of a node's rank, or 0. `tree_index` says which of the trees that were given to
    /// [`RankOrder::new`] `tree` is.
    #[inline]
    pub fn place(&self, tree_index: usize, tree: &Tree, node: NodeId) -> u8 {
        self.places_by_tree[tree_index]
            .get(tree.rank_number(node) as usize)
            .copied()
            .unwrap_or(NO_PLACE)
    }

    /// The place of a rank by its name, in either case.
    pub fn place_of(&self, name: &str) -> Option<u8> {
        self.names
            .iter()
            .position(|rank| rank.eq_ignore_ascii_case(name))
            .map(place_at)
    }

    /// The ranks from the top down, so that the first has place 1.
    pub fn names(&self) -> &[String] {
        &self.names
    }

    /// The name of a tier's rank. It is empty for a tier between ranks.
    pub fn name(&self, tier: Tier) -> &str {
        if tier.rank == NO_PLACE || tier.steps_below > 0 {
            return "";
        }
        self.names
            .get(usize::from(tier.rank) - 1)
            .map_or("", String::as_str)
    }
}

fn place_at(index: usize) -> u8 {
    index as u8 + 1
}

fn position(order: &[String], rank: &str) -> Option<usize> {
    order.iter().position(|name| name == rank)
}

/// The name for each of a tree's rank numbers, with the empty name for 0.
fn rank_names(tree: &Tree) -> Vec<&str> {
    (0..=tree.rank_count())
        .map(|number| tree.rank_name(number))
        .collect()
}

/// Puts each of a tree's unusual ranks into the order, below every rank that it is found directly
/// under. `ranks` are the tree's [`rank_names`].
fn place_unknown_ranks(order: &mut Vec<String>, tree: &Tree, ranks: &[&str]) {
    let is_unknown: Vec<bool> = ranks
        .iter()
        .map(|&rank| !is_unranked(rank) && known_ranks().all(|known| known != rank))
        .collect();
    if !is_unknown.contains(&true) {
        return;
    }
    let mut seen_pairs = HashSet::new();
    for id in tree.ids() {
        let number = tree.rank_number(id) as usize;
        if !is_unknown[number] {
            continue;
        }
        let rank = ranks[number];
        let rank_above = tree
            .ancestors(id)
            .take(MAX_ANCESTORS_SEARCHED)
            .map(|ancestor| ranks[tree.rank_number(ancestor) as usize])
            .find(|rank| !is_unranked(rank));
        if rank_above != Some(rank) && seen_pairs.insert((number, rank_above)) {
            put_below(order, rank, rank_above);
        }
    }
}

/// Puts `rank` directly after `rank_above`, unless it is somewhere after it already. With no rank
/// above, a new rank goes to the top.
fn put_below(order: &mut Vec<String>, rank: &str, rank_above: Option<&str>) {
    match position(order, rank) {
        Some(index) if index >= index_after(order, rank_above) => return,
        Some(index) => {
            order.remove(index);
        }
        None if order.len() >= MAX_RANKS => return,
        None => {}
    }
    order.insert(index_after(order, rank_above), rank.into());
}

fn index_after(order: &[String], rank: Option<&str>) -> usize {
    rank.and_then(|rank| position(order, rank))
        .map_or(0, |index| index + 1)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::parse;

    #[test]
    fn unknown_ranks_are_ordered_by_where_they_are_found() {
        let tree = parse(
            "id,parent,rank,name\n\
             1,,Familie,a\n\
             2,1,Unterfamilie,b\n\
             3,1,Gattung,c\n\
             4,2,Gattung,d\n\
             5,4,clade,e\n\
             6,5,species,f\n",
        );
        assert_eq!(
            RankOrder::new(&[&tree]).names(),
            ["familie", "unterfamilie", "gattung", "species"]
        );
    }
}
