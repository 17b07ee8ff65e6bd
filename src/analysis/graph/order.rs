//! The order within each layer, by barycentres, and then the heights.
//!
//! A sweep sorts a layer by the mean position of the neighbours that it comes from, the major average. Ties go by the
//! neighbours on the other side, the minor average. The first sweep has no minor average, and if nothing crosses after
//! it, it is the only one: so a tree keeps its given order.

use super::Place;

const SWEEPS: usize = 24;
/// Sweeps in a row that may bring nothing.
const PATIENCE: usize = 4;

struct Vertex {
    layer: u32,
    /// Its place in the given order.
    given: u32,
    /// The room that it needs, in rows.
    room: f64,
    /// In the layer before, and in the layer after.
    neighbours: [Vec<u32>; 2],
}

/// Vertices in layers, with edges only between neighbouring layers.
pub(super) struct Sheet {
    vertices: Vec<Vertex>,
    layers: Vec<Vec<u32>>,
    /// Of each vertex, in its layer.
    positions: Vec<f64>,
}

impl Sheet {
    pub fn new(layers: usize) -> Sheet {
        Sheet {
            vertices: Vec::new(),
            layers: vec![Vec::new(); layers],
            positions: Vec::new(),
        }
    }

    pub fn add(&mut self, layer: u32, given: u32, room: f64) -> u32 {
        let number = self.vertices.len() as u32;
        self.vertices.push(Vertex {
            layer,
            given,
            room,
            neighbours: Default::default(),
        });
        self.layers[layer as usize].push(number);
        self.positions.push(0.0);
        number
    }

    pub fn join(&mut self, from: u32, to: u32) {
        self.vertices[from as usize].neighbours[1].push(to);
        self.vertices[to as usize].neighbours[0].push(from);
    }

    /// Gives the crossings that are left.
    pub fn untangle(&mut self) -> u64 {
        self.layers
            .iter_mut()
            .for_each(|layer| layer.sort_by_key(|&vertex| self.vertices[vertex as usize].given));
        (0..self.layers.len()).for_each(|layer| self.number(layer));
        self.sweep(0, false);
        let (mut best, mut idle) = ((self.crossings(), self.layers.clone()), 0);
        for sweep in 1..SWEEPS {
            if best.0 == 0 || idle == PATIENCE {
                break;
            }
            self.sweep(sweep % 2, true);
            let crossings = self.crossings();
            idle += 1;
            if crossings < best.0 {
                (best, idle) = ((crossings, self.layers.clone()), 0);
            }
        }
        self.layers = best.1;
        best.0
    }

    fn number(&mut self, layer: usize) {
        self.layers[layer]
            .iter()
            .enumerate()
            .for_each(|(at, &vertex)| self.positions[vertex as usize] = at as f64);
    }

    fn mean(&self, vertex: u32, side: usize) -> Option<f64> {
        let neighbours = &self.vertices[vertex as usize].neighbours[side];
        let sum: f64 = neighbours
            .iter()
            .map(|&other| self.positions[other as usize])
            .sum();
        (!neighbours.is_empty()).then(|| sum / neighbours.len() as f64)
    }

    /// The layers in turn, starting from a side.
    fn from(&self, side: usize) -> impl Iterator<Item = usize> + use<> {
        let count = self.layers.len();
        (0..count).map(move |at| if side == 0 { at } else { count - 1 - at })
    }

    /// A vertex with no neighbour on that side keeps its position.
    fn sweep(&mut self, side: usize, minor: bool) {
        for layer in self.from(side) {
            let averages = |(at, &vertex): (usize, &u32)| {
                let minor = self.mean(vertex, 1 - side).filter(|_| minor);
                Some((at, (self.mean(vertex, side)?, minor.unwrap_or(0.0), vertex)))
            };
            let (slots, mut moving): (Vec<_>, Vec<_>) = self.layers[layer]
                .iter()
                .enumerate()
                .filter_map(averages)
                .unzip();
            moving.sort_by(|a, b| a.0.total_cmp(&b.0).then(a.1.total_cmp(&b.1)));
            slots
                .into_iter()
                .zip(moving)
                .for_each(|(slot, (.., vertex))| self.layers[layer][slot] = vertex);
            self.number(layer);
        }
    }

    fn crossings(&self) -> u64 {
        let between = |layer: &Vec<u32>| {
            let mut ends = Vec::new();
            for &vertex in layer {
                let (start, next) = (ends.len(), &self.vertices[vertex as usize].neighbours[1]);
                ends.extend(
                    next.iter()
                        .map(|&other| self.positions[other as usize] as u32),
                );
                ends[start..].sort_unstable();
            }
            // Equal ends do not cross, so each gets a number of its own, in order.
            let mut by_end = Vec::from_iter(0..ends.len() as u32);
            by_end.sort_by_key(|&edge| ends[edge as usize]);
            crate::analysis::compare::inversions(by_end.into_iter(), ends.len())
        };
        self.layers.iter().map(between).sum()
    }

    /// Each vertex as near to the middle of its neighbours as the others let it be; and the height in rows.
    pub fn places(&mut self) -> (Vec<Place>, u32) {
        let room = |sheet: &Sheet, vertex: u32| sheet.vertices[vertex as usize].room;
        let needed = |layer: &Vec<u32>| layer.iter().map(|&vertex| room(self, vertex)).sum::<f64>();
        let height = (self.layers.iter().map(needed).fold(1.0, f64::max) * 1.25).ceil();
        for layer in &self.layers {
            let step = height / layer.len() as f64;
            (0..).zip(layer).for_each(|(at, &vertex)| {
                self.positions[vertex as usize] = (f64::from(at) + 0.5) * step
            });
        }
        for (side, layer) in [0, 1]
            .repeat(6)
            .into_iter()
            .flat_map(|side| self.from(side).map(move |at| (side, at)))
            .collect::<Vec<_>>()
        {
            // Without the room before each, the positions only have to rise: pool the neighbours that do not.
            let (mut before, mut offsets, mut pools) = (0.0, Vec::new(), Vec::<(f64, f64)>::new());
            for &vertex in &self.layers[layer] {
                let offset = before + room(self, vertex) / 2.0;
                let wanted = self
                    .mean(vertex, side)
                    .or_else(|| self.mean(vertex, 1 - side));
                let mut pool = (
                    wanted.unwrap_or(self.positions[vertex as usize]) - offset,
                    1.0,
                );
                while let Some(last) = pools.pop_if(|last| last.0 / last.1 > pool.0 / pool.1) {
                    pool = (pool.0 + last.0, pool.1 + last.1);
                }
                pools.push(pool);
                offsets.push(offset);
                before += room(self, vertex);
            }
            let slack = pools.iter().flat_map(|&(sum, count)| {
                std::iter::repeat_n((sum / count).clamp(0.0, height - before), count as usize)
            });
            for ((&vertex, offset), slack) in self.layers[layer].iter().zip(offsets).zip(slack) {
                self.positions[vertex as usize] = offset + slack;
            }
        }
        let [top, bottom] = [f64::min, f64::max]
            .map(|pick| self.positions.iter().copied().reduce(pick).unwrap_or(0.0));
        let height = bottom - top + 1.0;
        let place = |(vertex, y): (&Vertex, &f64)| Place {
            layer: vertex.layer,
            y: (y - top + 0.5) / height,
        };
        (
            self.vertices
                .iter()
                .zip(&self.positions)
                .map(place)
                .collect(),
            height.ceil() as u32,
        )
    }
}
