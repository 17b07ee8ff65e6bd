//! Classifications merged into one layered graph, after Graham and Kennedy.
//!
//! A taxon that several classifications have is one vertex, with an edge to its parent in each. The graph is built and
//! laid out in the usual steps for layered drawings:
//!
//! 1. `merge` chooses the taxa that are shown, and `folding` joins them and counts what is left out.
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

/// A taxon's node in one classification: the index of the tree, and the node.
type Member = (usize, NodeId);

/// A vertex of the graph: the nodes of different classifications that are mates. Taxa are numbered by their index in
/// the graph's list.
#[derive(Serialize, Deserialize)]
pub struct Taxon {
    /// Its latest name, followed by any others.
    pub name: String,
    /// Its node in each classification that has it.
    pub members: Vec<Member>,
    /// Each parent, with the classifications in which it is that.
    pub parents: Vec<(u32, ClassificationSet)>,
    /// How many taxa below it are folded away, in the classification that has most.
    pub folded: u32,
    /// It lies outside the graph's top, and is there because something moved to it or from it.
    pub outside: bool,
    /// Whether any of its children is shown.
    pub has_children: bool,
}

/// The edges from a parent to children that all have the same parents, through the layers that they skip.
#[derive(Serialize, Deserialize)]
pub struct EdgeBundle {
    pub parent: u32,
    /// The classifications that have these edges.
    pub classifications: ClassificationSet,
    /// A point in each layer that is skipped, as an index of the graph's places. A very long path has none.
    pub waypoints: Vec<u32>,
    /// From the top of the picture down.
    pub children: Vec<u32>,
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
    index: Vec<(Member, u32)>,
    pub crossings: u64,
    /// In the classification that has most: how many taxa are folded away, and how many of those differ.
    pub folded_counts: [u32; 2],
    /// The taxa whose ranks disagree, or are not below a parent's.
    pub conflicts: Vec<u32>,
    /// The taxa to which an edge that closes a cycle leads.
    pub cycles: Vec<u32>,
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
        let y = |taxon: &u32| graph.places[*taxon as usize].y;
        for path in &mut graph.paths {
            path.children
                .sort_by(|one, other| y(one).total_cmp(&y(other)));
        }
        Ok(graph)
    }

    /// The taxon that a node is a member of, if it is shown.
    pub fn taxon_of(&self, tree: usize, node: NodeId) -> Option<u32> {
        let entry = self
            .index
            .binary_search_by_key(&(tree, node), |&(member, _)| member);
        let (_, taxon) = self.index[entry.ok()?];
        Some(taxon)
    }

    /// For each taxon, the classifications in which it is the given one or lies above it.
    pub fn ancestors(&self, taxon: u32) -> Vec<ClassificationSet> {
        let mut is_ancestor_in = vec![0; self.taxa.len()];
        let mut stack = vec![(taxon, ClassificationSet::MAX)];
        while let Some((ancestor, reached_in)) = stack.pop() {
            // Only what is new goes on upward, which also ends the walk round a cycle.
            let newly_reached_in = reached_in & !is_ancestor_in[ancestor as usize];
            is_ancestor_in[ancestor as usize] |= newly_reached_in;
            for &(parent, is_parent_in) in &self.taxa[ancestor as usize].parents {
                let followed_in = is_parent_in & newly_reached_in;
                if followed_in != 0 {
                    stack.push((parent, followed_in));
                }
            }
        }
        is_ancestor_in
    }

    /// For each taxon, the classifications in which it has the same parent as the given one.
    pub fn siblings(&self, taxon: u32) -> Vec<ClassificationSet> {
        let taxon = &self.taxa[taxon as usize];
        self.taxa
            .iter()
            .map(|other| taxon.shares_parent_in(other))
            .collect()
    }

    /// The range of y that a taxon and all below it take up, with half a row around them.
    pub fn extent(&self, taxon: u32) -> [f64; 2] {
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

    /// For each taxon, whether it is the given one or is reached from it by going from layer to layer.
    fn descendants(&self, taxon: u32) -> Vec<bool> {
        let mut is_descendant = vec![false; self.taxa.len()];
        is_descendant[taxon as usize] = true;
        let mut paths: Vec<&EdgeBundle> = self.paths.iter().collect();
        paths.sort_by_key(|path| self.places[path.parent as usize].layer);
        for path in paths {
            if is_descendant[path.parent as usize] {
                for &child in &path.children {
                    is_descendant[child as usize] = true;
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
        for &(parent, others_parent_in) in &other.parents {
            shared_in |= self.has_parent_in(parent) & others_parent_in;
        }
        shared_in
    }

    /// The classifications in which a taxon is its parent.
    fn has_parent_in(&self, taxon: u32) -> ClassificationSet {
        let edge = self.parents.iter().find(|&&(parent, _)| parent == taxon);
        edge.map_or(0, |&(_, classifications)| classifications)
    }

    /// Records that a taxon is its parent in one classification.
    fn add_parent(&mut self, taxon: u32, tree: usize) {
        let classification = 1 << tree;
        match self.parents.iter_mut().find(|(parent, _)| *parent == taxon) {
            Some((_, classifications)) => *classifications |= classification,
            None => self.parents.push((taxon, classification)),
        }
    }
}
