//! The order within each layer, by barycentres.
//!
//! A sweep sorts each layer by the mean position of its vertices' neighbours in the layer that the
//! sweep comes from: the major average. Ties go by the neighbours on the other side: the minor
//! average. Sweeps go back and forth, and the order with the fewest crossings is kept.
//!
//! The first sweep has no minor average, and if nothing crosses after it, it is the only one. So a
//! tree keeps its given order.

use super::layered::{Adjacent, LayeredGraph};
use crate::analysis::compare::inversions;

const MAX_SWEEPS: usize = 24;
/// How many sweeps in a row may bring nothing.
const MAX_IDLE_SWEEPS: usize = 4;

/// What settles a tie between major averages.
#[derive(Clone, Copy)]
enum TieBreak {
    PresentOrder,
    MinorAverage,
}

/// A vertex with the averages that it is sorted by.
struct SortedVertex {
    vertex: u32,
    major: f64,
    minor: f64,
}

impl LayeredGraph {
    /// Orders the layers, and returns how many crossings are left.
    pub fn reduce_crossings(&mut self) -> u64 {
        for layer in 0..self.layers.len() {
            self.layers[layer].sort_by_key(|&vertex| self.vertices[vertex as usize].given_order);
            self.renumber(layer);
        }
        let mut followed = Adjacent::Previous;
        self.sweep(followed, TieBreak::PresentOrder);
        let mut fewest_crossings = self.crossings();
        let mut best_layers = self.layers.clone();
        let mut idle_sweeps = 0;
        for _ in 1..MAX_SWEEPS {
            if fewest_crossings == 0 || idle_sweeps == MAX_IDLE_SWEEPS {
                break;
            }
            followed = followed.opposite();
            self.sweep(followed, TieBreak::MinorAverage);
            let crossings = self.crossings();
            if crossings < fewest_crossings {
                fewest_crossings = crossings;
                best_layers = self.layers.clone();
                idle_sweeps = 0;
            } else {
                idle_sweeps += 1;
            }
        }
        self.layers = best_layers;
        fewest_crossings
    }

    /// Makes the position of each of a layer's vertices its index there.
    fn renumber(&mut self, layer: usize) {
        for (index, &vertex) in self.layers[layer].iter().enumerate() {
            self.positions[vertex as usize] = index as f64;
        }
    }

    fn sweep(&mut self, followed: Adjacent, tie_break: TieBreak) {
        for layer in self.sweep_order(followed) {
            self.sort_layer(layer, followed, tie_break);
            self.renumber(layer);
        }
    }

    /// A vertex with no neighbour in the layer that is followed keeps its slot, and the others
    /// share out theirs.
    fn sort_layer(&mut self, layer: usize, followed: Adjacent, tie_break: TieBreak) {
        let mut slots = Vec::new();
        let mut moving = Vec::new();
        for (slot, &vertex) in self.layers[layer].iter().enumerate() {
            let Some(major) = self.barycentre(vertex, followed) else {
                continue;
            };
            let minor = match tie_break {
                TieBreak::PresentOrder => 0.0,
                TieBreak::MinorAverage => {
                    self.barycentre(vertex, followed.opposite()).unwrap_or(0.0)
                }
            };
            slots.push(slot);
            moving.push(SortedVertex {
                vertex,
                major,
                minor,
            });
        }
        moving.sort_by(|one, other| {
            one.major
                .total_cmp(&other.major)
                .then(one.minor.total_cmp(&other.minor))
        });
        for (slot, sorted) in slots.into_iter().zip(moving) {
            self.layers[layer][slot] = sorted.vertex;
        }
    }

    fn crossings(&self) -> u64 {
        self.layers
            .iter()
            .map(|layer| self.crossings_after(layer))
            .sum()
    }

    /// The crossings between a layer and the next: the pairs of edges whose ends are in the
    /// opposite order to their starts.
    fn crossings_after(&self, layer: &[u32]) -> u64 {
        let mut ends = Vec::new();
        for &vertex in layer {
            let first_edge = ends.len();
            let successors = self.vertex(vertex).neighbours(Adjacent::Next);
            ends.extend(
                successors
                    .iter()
                    .map(|&successor| self.positions[successor as usize] as u32),
            );
            ends[first_edge..].sort_unstable();
        }
        // Edges with one end do not cross. A stable sort of the edges' numbers leaves those in
        // order.
        let mut edges_by_end: Vec<u32> = (0..ends.len() as u32).collect();
        edges_by_end.sort_by_key(|&edge| ends[edge as usize]);
        inversions(edges_by_end.into_iter(), ends.len())
    }
}
