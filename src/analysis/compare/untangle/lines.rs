//! The lines from a tree's leaves to one neighbouring tree, and how those of a node's children
//! cross.
//!
//! The lines of the heavy child are never visited. Their ends are kept in a counting set while a
//! heavy path is climbed, and only the light children's lines are looked up in it. So a whole tree
//! takes O(n log n) lookups, even a ladder.

use std::ops::Range;

use crate::{
    analysis::compare::{
        induced::{CladeId, InducedTree},
        position_set::PositionSet,
    },
    store::NONE,
};

/// A way to say where a child's lines end, on the whole.
#[derive(Clone, Copy)]
pub(super) enum Average {
    Mean,
    Median,
}

/// Where some lines end on average, in a form that can be added up over several neighbours.
#[derive(Clone, Copy, Default)]
pub(super) struct WeightedCentre {
    /// The average end as a share of the neighbour's height, times the number of lines.
    pub sum: f64,
    pub line_count: f64,
}

/// The lines to one neighbour. A line's end is the row of its leaf there.
pub(super) struct Lines {
    /// For each position in the induced tree, the end of its line, or [`NONE`].
    ends: Vec<u32>,
    neighbour_leaves: usize,
    /// The ends of the lines of the present node's heavy child, with their number and their sum.
    heavy_ends: PositionSet,
    heavy_count: u32,
    heavy_sum: u64,
    /// A buffer for counting crossings, which is empty otherwise.
    light_ends: PositionSet,
}

/// The ends of the leaves at some positions, without those that have no line.
fn ends_at(ends: &[u32], positions: Range<usize>) -> impl Iterator<Item = u32> {
    ends[positions].iter().copied().filter(|&end| end != NONE)
}

impl Lines {
    pub fn new(ends: Vec<u32>, neighbour_leaves: usize) -> Lines {
        Lines {
            ends,
            neighbour_leaves,
            heavy_ends: PositionSet::new(neighbour_leaves),
            heavy_count: 0,
            heavy_sum: 0,
            light_ends: PositionSet::new(neighbour_leaves),
        }
    }

    /// Takes the lines at these positions as the heavy child's too.
    pub fn add_to_heavy(&mut self, positions: Range<usize>) {
        for end in ends_at(&self.ends, positions) {
            self.heavy_ends.insert(end);
            self.heavy_count += 1;
            self.heavy_sum += u64::from(end);
        }
    }

    /// Forgets the heavy child, given all the positions that were added to it.
    pub fn clear_heavy(&mut self, positions: Range<usize>) {
        self.heavy_ends.clear(ends_at(&self.ends, positions));
        self.heavy_count = 0;
        self.heavy_sum = 0;
    }

    /// The crossings between the lines of different children, if these stand in the given order.
    pub fn crossings(&mut self, tree: &InducedTree, children: &[CladeId], heavy: CladeId) -> u64 {
        let ends_of = |child: CladeId| ends_at(&self.ends, tree[child].positions());
        let has_several_light_children = children.len() > 2;
        let mut crossings = 0;
        let mut light_count = 0;
        let mut is_after_heavy = false;
        for &child in children {
            if child == heavy {
                is_after_heavy = true;
                continue;
            }
            // A line crosses those of earlier children that end after it, and those of later ones
            // that end before it.
            for end in ends_of(child) {
                let heavy_before = self.heavy_ends.count_before(end);
                crossings += u64::from(if is_after_heavy {
                    self.heavy_count - heavy_before
                } else {
                    heavy_before
                });
                if light_count > 0 {
                    crossings += u64::from(light_count - self.light_ends.count_before(end));
                }
            }
            if has_several_light_children {
                for end in ends_of(child) {
                    self.light_ends.insert(end);
                    light_count += 1;
                }
            }
        }
        if light_count > 0 {
            let light_children = children.iter().filter(|&&child| child != heavy);
            self.light_ends
                .clear(light_children.flat_map(|&child| ends_of(child)));
        }
        crossings
    }

    /// Where the lines of the light child at these positions end.
    pub fn light_centre(&self, positions: Range<usize>, average: Average) -> WeightedCentre {
        let mut ends: Vec<u32> = ends_at(&self.ends, positions).collect();
        let count = ends.len();
        let sum = match average {
            _ if count == 0 => 0,
            Average::Mean => ends.iter().map(|&end| u64::from(end)).sum(),
            Average::Median => {
                let (_, &mut median, _) = ends.select_nth_unstable(count / 2);
                u64::from(median) * count as u64
            }
        };
        self.weighted_centre(sum, count)
    }

    /// Where the lines of the heavy child end.
    pub fn heavy_centre(&self, average: Average) -> WeightedCentre {
        let sum = match average {
            _ if self.heavy_count == 0 => 0,
            Average::Mean => self.heavy_sum,
            Average::Median => u64::from(self.heavy_median()) * u64::from(self.heavy_count),
        };
        self.weighted_centre(sum, self.heavy_count as usize)
    }

    /// The last row that has at most half of the heavy child's ends before it, found one bit at a
    /// time.
    fn heavy_median(&self) -> u32 {
        let mut median = 0;
        for bit in (0..=self.neighbour_leaves.ilog2()).rev() {
            let row = median + (1u32 << bit);
            if row as usize <= self.neighbour_leaves
                && self.heavy_ends.count_before(row) <= self.heavy_count / 2
            {
                median = row;
            }
        }
        median
    }

    fn weighted_centre(&self, sum_of_rows: u64, line_count: usize) -> WeightedCentre {
        WeightedCentre {
            sum: sum_of_rows as f64 / self.neighbour_leaves as f64,
            line_count: line_count as f64,
        }
    }
}
