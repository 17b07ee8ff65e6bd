//! Reduces the links between two trees, which may be millions, to a bounded number of bundles.
//!
//! A row of a few leaves gives each its link. A squeezed row gives a sample, and its two links that
//! go farthest up and down, so that a single leaf that moved is seen. Links that run side by side
//! are then merged, on an ever coarser grid of rows, until the bundles are few enough. Links that a
//! [band](super::bands) stands for already are left out.

use std::ops::Range;

use super::{bands::Bands, gap::Gap};
use crate::{
    scene::ruler::LeafRuler,
    store::{LeafRange, LeafRank},
    view::comparing::Links,
};

/// The most links that a row gives, besides its extremes.
const SAMPLE_SIZE: u32 = 4;
/// The number of grids that are tried. Each has cells twice as tall as the last, starting from one
/// row.
const GRID_COUNT: u32 = 20;
/// The right tree gives a link only where its leaves have at least this many times the room of the
/// left tree's.
const LEFT_PREFERENCE: f64 = 1.2;

/// A link may join a bundle that ends in a cell this far above its own, or this far below.
const CELLS_ABOVE: usize = 2;
const CELLS_BELOW: usize = 1;
/// Stands for a cell in which no bundle ends. It is the index of none.
const NO_BUNDLE: usize = usize::MAX;

/// Rows of a tree, counted from its top. Both ends are included.
#[derive(Clone, Copy)]
pub struct RowSpan {
    pub first: i32,
    pub last: i32,
}

impl RowSpan {
    fn single(row: i32) -> RowSpan {
        RowSpan {
            first: row,
            last: row,
        }
    }

    pub fn count(self) -> i32 {
        self.last - self.first + 1
    }

    pub fn middle(self) -> i32 {
        self.first.midpoint(self.last)
    }
}

/// Links that run side by side.
#[derive(Clone, Copy)]
pub struct Bundle {
    pub left: RowSpan,
    pub right: RowSpan,
    /// How many rows' worth of links it stands for.
    pub weight: f32,
}

impl Bundle {
    fn of(link: &SampledLink) -> Bundle {
        Bundle {
            left: RowSpan::single(link.left_row),
            right: RowSpan::single(link.right_row),
            weight: link.weight,
        }
    }

    /// Whether a link runs next to the bundle's lower edge on both sides, on a grid whose cells are
    /// so many rows tall.
    fn is_continued_by(&self, link: &SampledLink, cell_height: i32) -> bool {
        link.left_row - self.left.last <= cell_height
            && (-cell_height..=2 * cell_height).contains(&(link.right_row - self.right.last))
    }

    /// Links must be added in the order of their left rows.
    fn add(&mut self, link: &SampledLink) {
        self.left.last = link.left_row;
        self.right.first = self.right.first.min(link.right_row);
        self.right.last = self.right.last.max(link.right_row);
        self.weight += link.weight;
    }
}

struct SampledLink {
    left_row: i32,
    right_row: i32,
    /// The share of its row that it stands for. It is 0 for an extreme, which stands only for
    /// itself.
    weight: f32,
}

/// One of the two trees.
#[derive(Clone, Copy)]
enum Side {
    Left,
    Right,
}

impl Side {
    /// The link from a row of this side to a row of the other.
    fn link(self, row: i32, mate_row: i32, weight: f32) -> SampledLink {
        let (left_row, right_row) = match self {
            Side::Left => (row, mate_row),
            Side::Right => (mate_row, row),
        };
        SampledLink {
            left_row,
            right_row,
            weight,
        }
    }

    /// Whether a link is sampled from this side, given the leaves per row at its two ends. That is
    /// the side where its leaf has more room, and the left where the two are about equal.
    fn samples(self, density: f64, mate_density: f64) -> bool {
        match self {
            Side::Left => density <= mate_density * LEFT_PREFERENCE,
            Side::Right => density * LEFT_PREFERENCE <= mate_density,
        }
    }
}

/// The links that leave one of the trees.
#[derive(Clone, Copy)]
pub struct LinkSource<'a> {
    /// As if the tree had no other leaves than the chosen ones.
    pub links: &'a Links,
    /// From the top down. With none, all leaves count.
    pub chosen: Option<&'a [LeafRank]>,
}

impl<'a> LinkSource<'a> {
    pub fn all(links: &'a Links) -> Self {
        LinkSource {
            links,
            chosen: None,
        }
    }

    /// From a rank among the chosen leaves to one in the tree.
    fn rank_in_tree(self, rank: LeafRank) -> LeafRank {
        self.chosen.map_or(rank, |chosen| chosen[rank.index()])
    }

    /// The rank among the chosen leaves of the first one from `leaf` on.
    fn first_from(self, leaf: LeafRank) -> LeafRank {
        self.chosen.map_or(leaf, |chosen| {
            LeafRank(chosen.partition_point(|&other| other < leaf) as u32)
        })
    }

    /// Each row in which a leaf has its centre, with the ranks among the chosen of all that do.
    fn by_row(self, rows: &LeafRuler) -> impl Iterator<Item = (i32, Range<LeafRank>)> {
        let mut next = LeafRank::FIRST;
        std::iter::from_fn(move || {
            let first = next;
            if first.0 >= self.links.leaf_count() {
                return None;
            }
            let row = rows.centre_of(self.rank_in_tree(first));
            next = self.first_from(rows.first_slot(row + 1)).max(first + 1);
            Some((row, first..next))
        })
    }
}

/// What is to be bundled.
pub struct Bundling<'a> {
    pub from_left: LinkSource<'a>,
    pub from_right: LinkSource<'a>,
    /// The links that these stand for are left out.
    pub bands: &'a Bands,
    /// The grid is made coarser until there are no more bundles than this.
    pub most_bundles: usize,
}

/// Makes the bundles. Between two frames it keeps only buffers.
#[derive(Default)]
pub struct Bundler {
    sample: Vec<SampledLink>,
    bundles: Vec<Bundle>,
    /// For each cell of the grid on the right, the index of the bundle whose link ended there last.
    last_bundle_in_cell: Vec<usize>,
}

impl Bundler {
    /// The bundles are in the order of their first rows on the left.
    pub fn bundle(&mut self, bundling: &Bundling, gap: &Gap) -> &[Bundle] {
        self.sample.clear();
        self.sample_side(Side::Left, bundling, gap);
        self.sample_side(Side::Right, bundling, gap);
        self.sample
            .sort_unstable_by_key(|link| (link.left_row, link.right_row, link.weight.to_bits()));
        for cell_shift in 0..GRID_COUNT {
            self.merge(cell_shift, gap.area.height());
            if self.bundles.len() <= bundling.most_bundles {
                break;
            }
        }
        &self.bundles
    }

    fn sample_side(&mut self, side: Side, bundling: &Bundling, gap: &Gap) {
        let (source, rows, mate_rows) = match side {
            Side::Left => (bundling.from_left, gap.left_rows, gap.right_rows),
            Side::Right => (bundling.from_right, gap.right_rows, gap.left_rows),
        };
        let extremes_of = source.links.extremes_of();
        for (row, leaves) in source.by_row(rows) {
            let row_of_loose_mate = |leaf| {
                let mate = source.links.mate(leaf)?;
                let mate_row = mate_rows.centre_of(mate);
                let is_in_band = match side {
                    Side::Left => bundling.bands.carry(source.rank_in_tree(leaf), mate_row),
                    Side::Right => bundling.bands.carry(mate, row),
                };
                (!is_in_band).then_some(mate_row)
            };
            let leaf_count = leaves.len() as u32;
            let sample_size = leaf_count.min(SAMPLE_SIZE);
            let density = rows.density(row);
            let sample = evenly_spread(leaves.clone(), sample_size);
            for mate_row in sample.filter_map(row_of_loose_mate) {
                // Every row with a chosen leaf must have a line, on either side.
                if source.chosen.is_some() || side.samples(density, mate_rows.density(mate_row)) {
                    self.sample
                        .push(side.link(row, mate_row, 1.0 / sample_size as f32));
                }
            }
            if leaf_count > SAMPLE_SIZE {
                let extremes = extremes_of(leaves).into_iter().flatten();
                for mate_row in extremes.filter_map(row_of_loose_mate) {
                    self.sample.push(side.link(row, mate_row, 0.0));
                }
            }
        }
    }

    /// Makes the bundles anew, in one pass down the left side. A cell of the grid is
    /// `1 << cell_shift` rows tall.
    fn merge(&mut self, cell_shift: u32, height: i32) {
        let cell_height = 1 << cell_shift;
        // The cells are padded at both ends, so that each has all its neighbours.
        let cell_of = |row: i32| (row >> cell_shift) as usize + CELLS_ABOVE;
        self.bundles.clear();
        self.last_bundle_in_cell.clear();
        self.last_bundle_in_cell
            .resize(cell_of(height) + CELLS_BELOW + 1, NO_BUNDLE);

        for link in &self.sample {
            let cell = cell_of(link.right_row);
            let is_continued = |&index: &usize| {
                let bundle = self.bundles.get(index);
                bundle.is_some_and(|bundle| bundle.is_continued_by(link, cell_height))
            };
            let nearby_bundles = [cell, cell - 1, cell - CELLS_ABOVE, cell + CELLS_BELOW]
                .map(|cell| self.last_bundle_in_cell[cell]);
            let Some(index) = nearby_bundles.into_iter().find(is_continued) else {
                self.last_bundle_in_cell[cell] = self.bundles.len();
                self.bundles.push(Bundle::of(link));
                continue;
            };
            self.last_bundle_in_cell[cell] = index;
            // An extreme stands for next to nothing, so it does not widen a bundle on a coarse
            // grid.
            if link.weight != 0.0 || cell_shift == 0 {
                self.bundles[index].add(link);
            }
        }
    }
}

/// The middle leaf of each of `count` equal parts of the leaves.
pub fn evenly_spread(leaves: Range<LeafRank>, count: u32) -> impl Iterator<Item = LeafRank> {
    let leaf_count = leaves.len() as u64;
    (0..count).map(move |part| {
        let offset = leaf_count * u64::from(2 * part + 1) / u64::from(2 * count);
        leaves.start + offset as u32
    })
}
