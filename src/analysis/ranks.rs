//! One order for the ranks of several classifications, and from that a tier for each taxon.

use crate::store::{NodeId, Tree};

/// From the top down. A `*` marks the principal ranks.
const KNOWN: &str = "*domain,*superkingdom,*realm,subrealm,*kingdom,subkingdom,infrakingdom,superphylum,*phylum,\
    *division,subphylum,subdivision,infraphylum,parvphylum,gigaclass,megaclass,superclass,*class,subclass,infraclass,\
    subterclass,supercohort,cohort,subcohort,magnorder,superorder,*order,suborder,infraorder,parvorder,superfamily,\
    epifamily,*family,subfamily,infrafamily,supertribe,tribe,subtribe,*genus,subgenus,section,subsection,series,\
    subseries,species group,species subgroup,*species,forma specialis,subspecies,varietas,variety,subvariety,forma,\
    form,serogroup,serotype,biotype,genotype,morph,pathogroup,strain,isolate";
/// Ranks past this many count as none.
const MOST: usize = 110;

/// Whether the text says only that a taxon has no rank.
pub fn is_unranked(rank: &str) -> bool {
    ["", "clade", "unranked", "unspecified"].contains(&rank)
        || rank.starts_with("no rank")
        || rank.ends_with(" root")
}

/// A rank's place counted from 1, and the steps down from it through taxa that have no lower rank.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Tier {
    pub rank: u8,
    pub below: u16,
}

impl Tier {
    /// Of a child whose rank has that place, or with 0 none.
    pub fn child(self, rank: u8) -> Tier {
        if rank > self.rank {
            Tier { rank, below: 0 }
        } else {
            Tier {
                below: self.below.saturating_add(1),
                ..self
            }
        }
    }
}

pub struct RankOrder {
    names: Vec<String>,
    /// For each tree and each of its rank numbers, the place, or 0.
    places: Vec<Vec<u8>>,
}

impl RankOrder {
    /// A rank that is not known goes just below those that it is found under.
    pub fn new(trees: &[&Tree]) -> RankOrder {
        let known = || KNOWN.split(',').map(|name| name.trim_start_matches('*'));
        let ranks = |tree: &Tree| {
            Vec::from_iter((0..=tree.rank_count()).map(|number| tree.rank_name(number).to_owned()))
        };
        let all: Vec<Vec<String>> = trees.iter().map(|tree| ranks(tree)).collect();
        let used = |name: &&str| all.iter().flatten().any(|rank| rank == name);
        let mut names: Vec<String> = known().filter(used).map(String::from).collect();
        for (tree, ranks) in trees.iter().zip(&all) {
            let free: Vec<bool> = ranks
                .iter()
                .map(|rank| !is_unranked(rank) && known().all(|name| name != rank))
                .collect();
            let mut seen = std::collections::HashSet::new();
            for id in tree
                .ids()
                .take(if free.contains(&true) { usize::MAX } else { 0 })
            {
                let own = tree.rank_number(id) as usize;
                let numbers = tree
                    .ancestors(id)
                    .take(if free[own] { 64 } else { 0 })
                    .map(|up| tree.rank_number(up));
                let above = numbers
                    .map(|number| &ranks[number as usize])
                    .find(|rank| !is_unranked(rank));
                if free[own] && above != Some(&ranks[own]) && seen.insert((own, above)) {
                    put_below(&mut names, &ranks[own], above);
                }
            }
        }
        let place = |rank: &String| {
            names
                .iter()
                .position(|name| name == rank)
                .map_or(0, |at| at as u8 + 1)
        };
        RankOrder {
            places: all
                .iter()
                .map(|ranks| ranks.iter().map(place).collect())
                .collect(),
            names,
        }
    }

    #[inline]
    pub fn place(&self, index: usize, tree: &Tree, node: NodeId) -> u8 {
        self.places[index]
            .get(tree.rank_number(node) as usize)
            .copied()
            .unwrap_or(0)
    }

    pub fn place_of(&self, name: &str) -> Option<u8> {
        self.names
            .iter()
            .position(|own| own.eq_ignore_ascii_case(name))
            .map(|at| at as u8 + 1)
    }

    pub fn names(&self) -> &[String] {
        &self.names
    }

    /// Empty for a tier between ranks.
    pub fn name(&self, tier: Tier) -> &str {
        self.names
            .get(usize::from(tier.rank).wrapping_sub(1))
            .filter(|_| tier.below == 0)
            .map_or("", |name| name)
    }
}

pub fn is_principal(rank: &str) -> bool {
    KNOWN
        .split(',')
        .any(|name| name.strip_prefix('*') == Some(rank))
}

fn put_below(names: &mut Vec<String>, rank: &String, above: Option<&String>) {
    let after = |names: &[String]| {
        names
            .iter()
            .position(|name| Some(name) == above)
            .map_or(0, |at| at + 1)
    };
    match names.iter().position(|name| name == rank) {
        Some(at) if at >= after(names) => return,
        Some(at) => drop(names.remove(at)),
        None if names.len() >= MOST => return,
        None => {}
    }
    names.insert(after(names), rank.clone());
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn unknown_ranks_are_ordered_by_where_they_are_found() {
        let table = "id,parent,rank,name\n1,,Familie,a\n2,1,Unterfamilie,b\n3,1,Gattung,c\n4,2,Gattung,d\n\
                     5,4,clade,e\n6,5,species,f\n";
        let tree = crate::testing::parse(table);
        assert_eq!(
            RankOrder::new(&[&tree]).names(),
            ["familie", "unterfamilie", "gattung", "species"]
        );
    }
}
