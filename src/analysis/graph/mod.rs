//! Classifications merged into one layered graph, after Graham and Kennedy.
//!
//! A taxon that several classifications have is one vertex, with an edge to its parent in each. The
//! graph is built and laid out in the usual steps for layered drawings:
//!
//! 1. `merge` chooses the taxa that are shown, and `folding` joins them and counts what is left
//!    out.
//! 2. `layers` gives each a layer by its rank, and routes the edges that skip layers.
//! 3. `order` orders each layer so that few edges cross.
//! 4. `heights` spaces out each layer.

mod folding;
mod heights;
mod layered;
mod layers;
mod merge;
mod order;
#[cfg(test)]
mod tests;

use anyhow::Result;
use serde::{Deserialize, Serialize};

pub use self::merge::GraphScope;
use super::{compare::Comparison, ranks::RankOrder};
use crate::store::NodeId;

/// A set of classifications, with a bit for each.
pub type ClassificationSet = u32;

/// A taxon's index in the graph's list.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(transparent)]
pub struct TaxonId(u32);

impl TaxonId {
    /// The taxon that the graph starts from.
    pub const TOP: TaxonId = TaxonId(0);

    pub fn index(self) -> usize {
        self.0 as usize
    }

    /// Its number among all vertices, in which the taxa come before the points that paths go
    /// through.
    pub fn vertex(self) -> u32 {
        self.0
    }
}

/// A taxon's node in one classification. Members sort by classification, and then in preorder.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct Member {
    /// The index of the classification in the comparison.
    pub tree: usize,
    pub node: NodeId,
}

/// A taxon's parent in some of the classifications.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Parent {
    pub taxon: TaxonId,
    pub classifications: ClassificationSet,
}

/// A number of nodes, and how many of them differ between the classifications. `all` decides which
/// is the greater.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct NodeCount {
    pub all: u32,
    pub differing: u32,
}

/// A vertex of the graph: the nodes of different classifications that are mates.
#[derive(Serialize, Deserialize)]
pub struct Taxon {
    /// Its latest name, followed by any others.
    pub name: String,
    /// Its node in each classification that has it.
    pub members: Vec<Member>,
    /// There are several where the classifications disagree.
    pub parents: Vec<Parent>,
    /// How many taxa below it are folded away, in the classification that has most.
    pub folded: u32,
    /// It lies outside the graph's top, and is there because something moved to it or from it.
    pub outside: bool,
    /// Whether any of its children is shown.
    pub has_children: bool,
}

/// The edges from a parent to children that all have the same parents, through the layers that they
/// skip.
#[derive(Serialize, Deserialize)]
pub struct EdgeBundle {
    pub parent: TaxonId,
    /// The classifications that have these edges.
    pub classifications: ClassificationSet,
    /// A point in each layer that is skipped, as an index of the graph's places. A very long path
    /// has none.
    pub waypoints: Vec<u32>,
    /// From the top of the picture down.
    pub children: Vec<TaxonId>,
}

/// Where a taxon or a path's point is drawn.
#[derive(Clone, Copy, Default, Serialize, Deserialize)]
pub struct Place {
    pub layer: u32,
    /// From 0 at the top to 1.
    pub y: f64,
}

/// The merged classifications, laid out.
#[derive(Default, Serialize, Deserialize)]
pub struct Graph {
    /// The top comes first.
    pub taxa: Vec<Taxon>,
    /// Those of the taxa, and then those of the points that paths go through.
    pub places: Vec<Place>,
    pub paths: Vec<EdgeBundle>,
    /// The name of each layer's rank, which may be empty.
    pub layers: Vec<String>,
    /// How many taxa would fit one above the other, as near as they are.
    pub rows: u32,
    /// Each member with its taxon, sorted.
    index: Vec<(Member, TaxonId)>,
    pub crossings: u64,
    /// The taxa that are folded away, in the classification that has most.
    pub folded_counts: NodeCount,
    /// The taxa whose ranks disagree, or are not below a parent's.
    pub conflicts: Vec<TaxonId>,
    /// The taxa to which an edge that closes a cycle leads.
    pub cycles: Vec<TaxonId>,
}

impl Graph {
    pub fn new(
        comparison: &Comparison,
        rank_order: &RankOrder,
        scope: &GraphScope,
    ) -> Result<Graph> {
        let (mut graph, ranks) = merge::merge(comparison, rank_order, scope)?;
        let mut layered = layers::assign(&mut graph, &ranks, rank_order);
        graph.crossings = layered.reduce_crossings();
        let placement = layered.place_vertices();
        graph.places = placement.places;
        graph.rows = placement.rows;
        let y = |taxon: &TaxonId| graph.places[taxon.index()].y;
        for path in &mut graph.paths {
            path.children
                .sort_by(|one, other| y(one).total_cmp(&y(other)));
        }
        Ok(graph)
    }

    pub fn taxon(&self, id: TaxonId) -> &Taxon {
        &self.taxa[id.index()]
    }

    /// In the order of `taxa`.
    pub fn taxon_ids(&self) -> impl Iterator<Item = TaxonId> + use<> {
        (0..self.taxa.len() as u32).map(TaxonId)
    }

    /// The taxon that a node is a member of, if it is shown.
    pub fn taxon_of(&self, member: Member) -> Option<TaxonId> {
        let entry = self
            .index
            .binary_search_by_key(&member, |&(listed, _)| listed);
        let (_, taxon) = self.index[entry.ok()?];
        Some(taxon)
    }

    /// For each taxon, the classifications in which it is the given one or lies above it.
    pub fn ancestors(&self, taxon: TaxonId) -> Vec<ClassificationSet> {
        let mut is_ancestor_in = vec![0; self.taxa.len()];
        let mut stack = vec![(taxon, ClassificationSet::MAX)];
        while let Some((ancestor, reached_in)) = stack.pop() {
            // Only what is new goes on upward, which also ends the walk round a cycle.
            let newly_reached_in = reached_in & !is_ancestor_in[ancestor.index()];
            is_ancestor_in[ancestor.index()] |= newly_reached_in;
            for parent in &self.taxon(ancestor).parents {
                let followed_in = parent.classifications & newly_reached_in;
                if followed_in != 0 {
                    stack.push((parent.taxon, followed_in));
                }
            }
        }
        is_ancestor_in
    }

    /// For each taxon, the classifications in which it has the same parent as the given one.
    pub fn siblings(&self, taxon: TaxonId) -> Vec<ClassificationSet> {
        let taxon = self.taxon(taxon);
        self.taxa
            .iter()
            .map(|other| taxon.shares_parent_in(other))
            .collect()
    }

    /// The range of y that a taxon and all below it take up, with half a row around them.
    pub fn extent(&self, taxon: TaxonId) -> [f64; 2] {
        let margin = 0.5 / f64::from(self.rows);
        let mut top = 1.0;
        let mut bottom = 0.0;
        for (place, is_inside) in self.places.iter().zip(self.descendants(taxon)) {
            if is_inside {
                top = (place.y - margin).clamp(0.0, top);
                bottom = (place.y + margin).clamp(bottom, 1.0);
            }
        }
        [top, bottom]
    }

    /// For each taxon, whether it is the given one or is reached from it by going from layer to
    /// layer.
    fn descendants(&self, taxon: TaxonId) -> Vec<bool> {
        let mut is_descendant = vec![false; self.taxa.len()];
        is_descendant[taxon.index()] = true;
        let mut paths: Vec<&EdgeBundle> = self.paths.iter().collect();
        paths.sort_by_key(|path| self.places[path.parent.index()].layer);
        for path in paths {
            if is_descendant[path.parent.index()] {
                for &child in &path.children {
                    is_descendant[child.index()] = true;
                }
            }
        }
        is_descendant
    }
}

impl Taxon {
    /// The classifications in which the two have the same parent.
    fn shares_parent_in(&self, other: &Taxon) -> ClassificationSet {
        let mut shared_in = 0;
        for parent in &other.parents {
            shared_in |= self.has_parent_in(parent.taxon) & parent.classifications;
        }
        shared_in
    }

    /// The classifications in which a taxon is its parent.
    fn has_parent_in(&self, taxon: TaxonId) -> ClassificationSet {
        let parent = self.parents.iter().find(|parent| parent.taxon == taxon);
        parent.map_or(0, |parent| parent.classifications)
    }

    /// Records that a taxon is its parent in one classification.
    fn add_parent(&mut self, taxon: TaxonId, tree: usize) {
        let classification = 1 << tree;
        match self.parents.iter_mut().find(|parent| parent.taxon == taxon) {
            Some(parent) => parent.classifications |= classification,
            None => self.parents.push(Parent {
                taxon,
                classifications: classification,
            }),
        }
    }
}
