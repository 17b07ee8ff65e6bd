//! The height of each vertex, once the layers are ordered.
//!
//! A vertex should be level with the middle of its neighbours, but it must keep its order and its
//! room. Take from each height the room of the vertices above it, and what is left, its *slack*,
//! only has to rise down the layer. The nearest rising sequence to the wanted slacks is found by
//! pooling adjacent violators: wherever a slack is less than the one before, the two share their
//! mean. This is done for layer after layer, back and forth.

use super::{
    Place,
    layered::{Adjacent, LayeredGraph},
};

/// The height that the layers may use, as a multiple of what the fullest needs.
const HEIGHT_FACTOR: f64 = 1.25;
/// How often the layers are swept forward and back.
const ROUNDS: usize = 6;

/// The finished layout.
pub(super) struct Placement {
    /// For each vertex.
    pub places: Vec<Place>,
    /// The height of the whole.
    pub rows: u32,
}

/// Vertices next to each other that have one slack, the mean of those that they want.
struct Pool {
    slack_sum: f64,
    vertex_count: usize,
}

impl Pool {
    fn slack(&self) -> f64 {
        self.slack_sum / self.vertex_count as f64
    }
}

/// Adds the slack that the next vertex wants, and merges pools until their slacks rise again.
fn push_slack(pools: &mut Vec<Pool>, slack: f64) {
    let mut pool = Pool {
        slack_sum: slack,
        vertex_count: 1,
    };
    while let Some(previous) = pools.pop_if(|previous| previous.slack() > pool.slack()) {
        pool.slack_sum += previous.slack_sum;
        pool.vertex_count += previous.vertex_count;
    }
    pools.push(pool);
}

impl LayeredGraph {
    /// Puts each vertex as near to the middle of its neighbours as the others let it be.
    pub fn place_vertices(&mut self) -> Placement {
        let needed_rows = self.layers.iter().map(|layer| self.rows_needed_by(layer));
        let height = (needed_rows.fold(1.0, f64::max) * HEIGHT_FACTOR).ceil();
        self.spread_evenly(height);
        for _ in 0..ROUNDS {
            for followed in [Adjacent::Previous, Adjacent::Next] {
                for layer in self.sweep_order(followed) {
                    self.align_layer(layer, followed, height);
                }
            }
        }
        self.placement()
    }

    fn rows_needed_by(&self, layer: &[u32]) -> f64 {
        layer.iter().map(|&vertex| self.vertex(vertex).rows).sum()
    }

    fn spread_evenly(&mut self, height: f64) {
        for layer in &self.layers {
            let step = height / layer.len() as f64;
            for (index, &vertex) in layer.iter().enumerate() {
                self.positions[vertex as usize] = (index as f64 + 0.5) * step;
            }
        }
    }

    fn align_layer(&mut self, layer: usize, followed: Adjacent, height: f64) {
        let mut used_rows = 0.0;
        // Where each vertex would be with no slack.
        let mut packed_positions = Vec::new();
        let mut pools = Vec::new();
        for &vertex in &self.layers[layer] {
            let rows = self.vertex(vertex).rows;
            let packed_position = used_rows + rows / 2.0;
            push_slack(
                &mut pools,
                self.wanted_position(vertex, followed) - packed_position,
            );
            packed_positions.push(packed_position);
            used_rows += rows;
        }
        let max_slack = height - used_rows;
        let slacks = pools.iter().flat_map(|pool| {
            std::iter::repeat_n(pool.slack().clamp(0.0, max_slack), pool.vertex_count)
        });
        let positions = packed_positions
            .into_iter()
            .zip(slacks)
            .map(|(packed, slack)| packed + slack);
        for (&vertex, position) in self.layers[layer].iter().zip(positions) {
            self.positions[vertex as usize] = position;
        }
    }

    /// A vertex with no neighbour in the layer that is followed goes by the other layer, and with
    /// none at all it stays.
    fn wanted_position(&self, vertex: u32, followed: Adjacent) -> f64 {
        self.barycentre(vertex, followed)
            .or_else(|| self.barycentre(vertex, followed.opposite()))
            .unwrap_or(self.positions[vertex as usize])
    }

    /// Scales the positions to run from 0 to 1, with half a row to spare at each end.
    fn placement(&self) -> Placement {
        let top = self
            .positions
            .iter()
            .copied()
            .reduce(f64::min)
            .unwrap_or(0.0);
        let bottom = self
            .positions
            .iter()
            .copied()
            .reduce(f64::max)
            .unwrap_or(0.0);
        let height = bottom - top + 1.0;
        let vertices = self.vertices.iter().zip(&self.positions);
        let places = vertices.map(|(vertex, position)| Place {
            layer: vertex.layer,
            y: (position - top + 0.5) / height,
        });
        Placement {
            places: places.collect(),
            rows: height.ceil() as u32,
        }
    }
}
