//! Classifications merged into one layered graph, after Graham and Kennedy.

mod layers;
mod merge;
mod order;
#[cfg(test)]
mod tests;

use anyhow::Result;
use serde::{Deserialize, Serialize};

pub use self::merge::Scope;
use super::{compare::Comparison, ranks::RankOrder};
use crate::store::NodeId;

/// A set of classifications, with a bit for each.
pub type Among = u32;

#[derive(Serialize, Deserialize)]
pub struct Taxon {
    pub name: String,
    /// Its node in each classification that has it.
    pub members: Vec<(usize, NodeId)>,
    pub parents: Vec<(u32, Among)>,
    /// The taxa below it that are folded away, in the classification that has most.
    pub folded: u32,
    /// It lies outside the graph's top, and is there because something moved to it or from it.
    pub outside: bool,
    pub has_children: bool,
}

/// From a parent to children that all have the same parents, through the layers that they skip.
#[derive(Serialize, Deserialize)]
pub struct Path {
    pub parent: u32,
    pub among: Among,
    pub through: Vec<u32>,
    /// From the top of the picture down.
    pub children: Vec<u32>,
}

#[derive(Clone, Copy, Default, Serialize, Deserialize)]
pub struct Place {
    pub layer: u32,
    /// From 0 to 1.
    pub y: f64,
}

#[derive(Default, Serialize, Deserialize)]
pub struct Graph {
    /// The top comes first.
    pub taxa: Vec<Taxon>,
    /// Of the taxa, and then of the points that paths go through.
    pub places: Vec<Place>,
    pub paths: Vec<Path>,
    /// The rank of each layer, or nothing.
    pub layers: Vec<String>,
    /// How many taxa would fit one above the other, as near as they are.
    pub rows: u32,
    /// Each member with its taxon, in order.
    index: Vec<((usize, NodeId), u32)>,
    pub crossings: u64,
    /// In the classification that has most: the taxa that are folded away, and those of them that differ.
    pub hidden: [u32; 2],
    /// Taxa whose ranks conflict, and taxa that close a cycle.
    pub conflicts: Vec<u32>,
    pub cycles: Vec<u32>,
}

impl Graph {
    pub fn new(comparison: &Comparison, order: &RankOrder, scope: &Scope) -> Result<Graph> {
        let (mut graph, ranks) = merge::merge(comparison, order, scope)?;
        let mut sheet = layers::assign(&mut graph, &ranks, order);
        graph.crossings = sheet.untangle();
        (graph.places, graph.rows) = sheet.places();
        let y = |taxon: &u32| graph.places[*taxon as usize].y;
        graph
            .paths
            .iter_mut()
            .for_each(|path| path.children.sort_by(|a, b| y(a).total_cmp(&y(b))));
        Ok(graph)
    }

    pub fn taxon(&self, tree: usize, node: NodeId) -> Option<u32> {
        self.index
            .binary_search_by_key(&(tree, node), |entry| entry.0)
            .ok()
            .map(|at| self.index[at].1)
    }

    /// The classifications in which each taxon is the given one or lies above it.
    pub fn ancestors(&self, taxon: u32) -> Vec<Among> {
        let (mut above, mut stack) = (vec![0; self.taxa.len()], vec![(taxon, Among::MAX)]);
        while let Some((taxon, among)) = stack.pop() {
            let new = among & !above[taxon as usize];
            above[taxon as usize] |= new;
            let parents = self.taxa[taxon as usize]
                .parents
                .iter()
                .map(|&(parent, own)| (parent, own & new));
            stack.extend(parents.filter(|parent| parent.1 != 0));
        }
        above
    }

    /// The classifications in which each taxon has the same parent as the given one.
    pub fn siblings(&self, taxon: u32) -> Vec<Among> {
        let own = &self.taxa[taxon as usize].parents;
        let shared = |&(parent, among): &(u32, Among)| {
            own.iter()
                .find(|own| own.0 == parent)
                .map_or(0, |own| own.1 & among)
        };
        self.taxa
            .iter()
            .map(|other| other.parents.iter().map(shared).fold(0, |a, b| a | b))
            .collect()
    }

    /// From the first to the last of a taxon and those below it, with the room around them.
    pub fn extent(&self, taxon: u32) -> [f64; 2] {
        let (mut below, mut paths) = (vec![false; self.taxa.len()], Vec::from_iter(&self.paths));
        below[taxon as usize] = true;
        paths.sort_by_key(|path| self.places[path.parent as usize].layer);
        for path in paths {
            let inside = below[path.parent as usize];
            path.children
                .iter()
                .for_each(|&child| below[child as usize] |= inside);
        }
        let (ys, room) = (
            self.places.iter().zip(below).filter(|pair| pair.1),
            0.5 / f64::from(self.rows),
        );
        ys.fold([1.0, 0.0], |[top, bottom], (at, _)| {
            [
                (at.y - room).clamp(0.0, top),
                (at.y + room).clamp(bottom, 1.0),
            ]
        })
    }
}
