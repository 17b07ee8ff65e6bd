//! Words for a move: what moved, from where, and to where.
//!
//! Most clades have no name. One is then called after the largest named clade in it, the taxon that
//! the metadata gives its leaves, the named clade that it lies in, or lastly one of its leaves. Each
//! of those takes a bounded number of steps, whatever the clade's size.

use std::borrow::Cow;

use super::{
    Move, MoveEnd,
    landmarks::{Landmarks, given_name},
};
use crate::{
    analysis::{
        compare::{DirectedPair, TreePair, side::on_both_sides},
        metadata::{Field, Fields},
    },
    base::text::counted,
    store::{NodeId, Tree},
};

/// The columns of the metadata that can name a clade, from the narrowest.
const RANK_COLUMNS: [&str; 6] = ["species", "genus", "family", "order", "class", "phylum"];
/// So many of a clade's leaves are asked for their taxon.
const SAMPLED_LEAVES: usize = 24;
/// The share of those that must agree on a taxon.
const LEAST_AGREEMENT: f64 = 0.8;
/// Of a wide node, only the first so many children are looked at for a name.
const MOST_CHILDREN: usize = 32;
/// So many nodes above a clade are looked at that add only unshared leaves to it.
const MOST_EQUAL_ANCESTORS: usize = 16;

/// So many forks above a clade are looked at for a named relative.
const MOST_FORKS_TO_A_LANDMARK: usize = 4;

/// What is said of a move.
#[derive(Clone, Debug, PartialEq)]
pub struct MoveWords {
    /// The name that the clade is called after, such as "f__X".
    pub name: String,
    /// Whether that is the name of only a part of it.
    pub has_others: bool,
    /// Its places, such as "o__A" or "beside f__Y".
    pub from: String,
    pub to: String,
    /// "412 leaves of f__X".
    pub subject: String,
}

impl MoveWords {
    /// "from o__A to o__B".
    pub fn way(&self) -> String {
        format!("from {} to {}", self.from, self.to)
    }

    /// "412 leaves of f__X, from o__A to o__B".
    pub fn sentence(&self) -> String {
        format!("{}, {}", self.subject, self.way())
    }

    /// The name, with " and others" where it is of only a part.
    pub fn full_name(&self) -> String {
        let others = if self.has_others { " and others" } else { "" };
        format!("{}{others}", self.name)
    }
}

/// What a clade is to the thing that it is called after. The most telling comes first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Relation {
    Is,
    Holds,
    /// By the metadata, most of its leaves are of that taxon.
    IsMostlyOf,
    LiesIn,
    HoldsLeaf,
}

#[derive(Clone, PartialEq)]
struct Description<'a> {
    relation: Relation,
    name: Cow<'a, str>,
}

impl Description<'_> {
    fn has_others(&self) -> bool {
        matches!(self.relation, Relation::Holds | Relation::HoldsLeaf)
    }

    /// As the place of a clade whose sibling this describes.
    fn as_neighbour(&self) -> String {
        match self.relation {
            Relation::LiesIn => self.name.to_string(),
            Relation::Is | Relation::IsMostlyOf => format!("beside {}", self.name),
            Relation::Holds | Relation::HoldsLeaf => format!("beside {} and others", self.name),
        }
    }
}

/// GTDB gives one node the names of several ranks, the highest first.
fn names_of_ranks(name: &str) -> impl DoubleEndedIterator<Item = &str> {
    name.split(';').map(str::trim)
}

/// Names the clades of one tree of a pair.
pub struct Namer<'a> {
    directed: DirectedPair<'a>,
    fields: Fields<'a>,
    /// Those of [`RANK_COLUMNS`] that the metadata has.
    ranks: Vec<Field<'a>>,
    landmarks: Landmarks,
}

impl<'a> Namer<'a> {
    /// One for each tree of a pair. `fields` are those of the same trees.
    pub fn of_pair(pair: &'a TreePair, fields: [Fields<'a>; 2]) -> [Namer<'a>; 2] {
        let size = pair.summary().shared_leaves as usize;
        on_both_sides(size, |side| Namer::new(pair.directed(side), fields[side]))
    }

    fn new(directed: DirectedPair<'a>, fields: Fields<'a>) -> Self {
        let columns = fields
            .join
            .into_iter()
            .flat_map(|join| join.metadata.columns());
        let titles: Vec<&str> = columns.map(|column| column.name.as_str()).collect();
        let ranks = RANK_COLUMNS
            .into_iter()
            .filter(|rank| titles.iter().any(|title| title.eq_ignore_ascii_case(rank)))
            .filter_map(|rank| fields.named(rank).ok())
            .collect();
        Namer {
            directed,
            fields,
            ranks,
            landmarks: Landmarks::new(directed),
        }
    }

    pub fn tree(&self) -> &'a Tree {
        self.directed.tree()
    }

    /// The words for a move from the first namer's tree to the second's.
    pub fn words([first, second]: &[Namer; 2], moved: &Move) -> MoveWords {
        let [old, new] = moved.ends;
        let mut clade = first.describe(old.node);
        if clade.relation != Relation::Is {
            clade = std::cmp::min_by_key(clade, second.describe(new.node), |each| each.relation);
        }
        let mut words = MoveWords {
            has_others: clade.has_others(),
            name: clade.name.into(),
            from: first.place(old, new.sibling_elsewhere),
            to: second.place(new, old.sibling_elsewhere),
            subject: String::new(),
        };
        if words.from == words.to {
            words.from = first.beside_leaves(old.sibling);
            words.to = second.beside_leaves(new.sibling);
        }
        words.subject = if !first.directed.tree().is_leaf(old.node) {
            format!(
                "{} of {}",
                counted(moved.leaves, "leaf", "leaves"),
                words.full_name()
            )
        } else if let Some(taxon) = first.taxon_in_metadata(old.node) {
            format!("{} ({})", words.name, taxon.name)
        } else {
            words.name.clone()
        };

        words
    }

    /// The named clade that one end of a move lies in, unless that holds the `other_end` too and
    /// so tells nothing. It is then named by its relatives.
    fn place(&self, end: MoveEnd, other_end: NodeId) -> String {
        let tree = self.tree();
        if !self.has_names() {
            return self.by_a_leaf(end.sibling).as_neighbour();
        }
        let holder = match given_name(tree, end.fork) {
            Some(_) => Some(end.fork),
            None => self.landmarks.named_above(end.fork),
        };
        if let Some(holder) = holder
            && !tree.clade_contains(holder, other_end)
        {
            return self.lowest_name(holder).into();
        }
        let sibling = self.describe(end.sibling);
        if !self.is_called_after_a_leaf(end.sibling, &sibling) {
            return sibling.as_neighbour();
        }
        // A lone genome is no landmark, but a named clade next to it is.
        let ancestors = tree.ancestors(end.fork).take(MOST_FORKS_TO_A_LANDMARK);
        let relatives = ancestors
            .take_while(|&ancestor| !tree.clade_contains(ancestor, other_end))
            .flat_map(|ancestor| tree.children(ancestor).take(MOST_CHILDREN))
            .filter(|&child| !tree.clade_contains(child, end.node));
        let mut landmarks = relatives.filter_map(|relative| self.largest_named_part(relative));
        match landmarks
            .next()
            .or_else(|| self.taxon_in_metadata(end.sibling))
        {
            Some(landmark) => format!("near {}", landmark.name),
            None => sibling.as_neighbour(),
        }
    }

    /// Whether there is anything but leaves to call a clade after.
    fn has_names(&self) -> bool {
        self.landmarks.has_names() || !self.ranks.is_empty()
    }

    fn is_called_after_a_leaf(&self, node: NodeId, description: &Description) -> bool {
        description.relation == Relation::HoldsLeaf || self.tree().is_leaf(node)
    }

    /// A place that the size of the sibling tells from another with the same name.
    fn beside_leaves(&self, sibling: NodeId) -> String {
        let leaf = self.by_a_leaf(sibling).name;
        match self.directed.shared_leaves(sibling).saturating_sub(1) {
            0 => format!("beside {leaf}"),
            others => format!("beside {leaf} and {}", counted(others, "other", "others")),
        }
    }

    fn lowest_name(&self, node: NodeId) -> &'a str {
        let name = self.tree().name(node);
        names_of_ranks(name).next_back().unwrap_or(name)
    }

    fn describe(&self, node: NodeId) -> Description<'a> {
        if !self.has_names() || self.tree().is_leaf(node) {
            return self.by_a_leaf(node);
        }
        self.own_name(node)
            .or_else(|| self.largest_named_part(node))
            .or_else(|| self.taxon_in_metadata(node))
            .or_else(|| self.named_holder(node))
            .unwrap_or_else(|| self.by_a_leaf(node))
    }

    fn highest_name(&self, node: NodeId, relation: Relation) -> Option<Description<'a>> {
        let name = names_of_ranks(given_name(self.directed.tree(), node)?).next()?;
        Some(Description {
            relation,
            name: name.into(),
        })
    }

    /// The name of the node, or of one above it with the same shared leaves.
    fn own_name(&self, node: NodeId) -> Option<Description<'a>> {
        let shared_leaves = self.directed.shared_leaves(node);
        let ancestors = self.tree().ancestors(node).take(MOST_EQUAL_ANCESTORS);
        let equals =
            ancestors.take_while(|&above| self.directed.shared_leaves(above) == shared_leaves);
        std::iter::once(node)
            .chain(equals)
            .filter_map(|equal| self.highest_name(equal, Relation::Is))
            .last()
    }

    fn largest_named_part(&self, top: NodeId) -> Option<Description<'a>> {
        self.highest_name(self.landmarks.named_within(top)?, Relation::Holds)
    }

    fn named_holder(&self, node: NodeId) -> Option<Description<'a>> {
        Some(Description {
            relation: Relation::LiesIn,
            name: self.lowest_name(self.landmarks.named_above(node)?).into(),
        })
    }

    /// The narrowest taxon that most of the clade's leaves are in, or else the commonest of the
    /// widest rank.
    fn taxon_in_metadata(&self, node: NodeId) -> Option<Description<'a>> {
        if self.ranks.is_empty() {
            return None;
        }
        let leaves: Vec<NodeId> = self.sampled_leaves(node).collect();
        let mut widest = None;
        for &rank in &self.ranks {
            let values = leaves
                .iter()
                .filter_map(|&leaf| self.fields.value(rank, leaf));
            let mut values: Vec<Cow<str>> = values.collect();
            values.sort_unstable();
            let Some(commonest) = values
                .chunk_by(|one, other| one == other)
                .max_by_key(|run| run.len())
            else {
                continue;
            };
            let name = commonest[0].clone();
            if commonest.len() as f64 >= LEAST_AGREEMENT * leaves.len() as f64 {
                let relation = Relation::IsMostlyOf;
                return Some(Description { relation, name });
            }
            let relation = Relation::Holds;
            widest = Some(Description { relation, name });
        }
        widest
    }

    fn by_a_leaf(&self, node: NodeId) -> Description<'a> {
        let tree = self.tree();
        let leaf = if tree.is_leaf(node) {
            node
        } else {
            self.landmarks.known_leaf(node)
        };
        Description {
            relation: if leaf == node {
                Relation::Is
            } else {
                Relation::HoldsLeaf
            },
            name: tree.name(leaf).into(),
        }
    }

    /// Some leaves from all over a clade.
    fn sampled_leaves(&self, node: NodeId) -> impl Iterator<Item = NodeId> {
        let tree = self.tree();
        let ranks = tree.node(node).map_or(0..0, |record| {
            record.first_leaf.index()..record.end_leaf.index()
        });
        let stride = ranks.len().div_ceil(SAMPLED_LEAVES).max(1);
        let leaves = tree.leaf_nodes().get(ranks).unwrap_or_default();
        leaves.iter().copied().step_by(stride)
    }
}
