//! The lines of a tanglegram, at a cost that follows the screen.
//!
//! A row of a few leaves gives each its line. A squeezed row gives a sample, and its two lines that go farthest up and
//! down, so that one leaf that moved is seen. Lines that run side by side are merged into a band. Pixels get the bands
//! as one mask, in which overlaps add up; vector files get them as shapes.

use crate::{
    base::Rect,
    scene::{DrawList, Plan, Quad, Ribbon, ruler::LeafRuler},
    store::LeafRange,
    view::{
        PanelIndex,
        comparing::{Links, LinksBetween},
    },
};

/// The most lines that a row gives, besides its extremes.
const SAMPLE: u32 = 4;
/// Lines are merged on an ever coarser grid until there are no more bands than this.
const BANDS: usize = 1600;
/// The opacity of a line that stands for a whole row, and of one that stands for a sliver of it.
const OPACITY: [f32; 2] = [0.38, 0.16];

/// Columns that are rasterised together.
const BLOCK: usize = 16;
/// The bits of an edge's place that are a share of a row, and those of an opacity.
const PLACE_BITS: u32 = 24;
const OPACITY_BITS: u32 = 16;

#[derive(Clone, Copy)]
struct Band {
    /// The first and last row, on the left and on the right.
    rows: [[i32; 2]; 2],
    /// The rows' worth of lines in it.
    weight: f32,
}

#[derive(Default)]
pub struct LinkWork {
    lines: Vec<Band>,
    bands: Vec<Band>,
    /// For each cell of the right side, the band that last ended there.
    open: Vec<usize>,
    /// For a block of columns, how the summed opacity changes from row to row.
    changes: Vec<[i32; BLOCK]>,
}

impl LinkWork {
    pub fn run(&mut self, plan: &Plan, links: &LinksBetween, list: &mut DrawList) {
        let panels = [
            plan.panel(PanelIndex::FIRST),
            plan.panel(PanelIndex::SECOND),
        ];
        let links = [&links.forward, &links.back];
        let (tree, style) = (panels[0].areas.tree, &plan.style);
        self.lines.clear();
        (0..2).for_each(|side| {
            self.gather(
                links[side],
                side,
                [panels[side].rows, panels[1 - side].rows],
                tree.height(),
            )
        });
        self.lines
            .sort_unstable_by_key(|line| (line.rows, line.weight.to_bits()));
        (0..20).find(|&shift| self.merge(shift, tree.height()) <= BANDS);
        let (gap, thickness) = (plan.page.gap, style.line as f32);
        list.ribbons.extend(self.bands.iter().map(|band| {
            let ends = band.rows.map(|[first, last]| {
                [
                    (tree.top + first) as f32 + 0.5 - thickness / 2.0,
                    (tree.top + last) as f32 + 0.5 + thickness / 2.0,
                ]
            });
            let share = band.weight
                / (band
                    .rows
                    .iter()
                    .map(|rows| rows[1] - rows[0] + 1)
                    .min()
                    .unwrap_or(1)) as f32;
            let opacity = OPACITY[1] + (OPACITY[0] - OPACITY[1]) * share.min(1.0);
            Ribbon {
                x: [gap.left, gap.right],
                ends,
                color: style.palette.tones[2].with_alpha((opacity * 255.0) as u8),
            }
        }));
        let area = Rect {
            top: tree.top,
            bottom: tree.bottom,
            ..gap
        };
        if area.overlaps(plan.canvas.clip) {
            list.quads.push(Quad {
                rect: area.intersect(plan.canvas.clip),
                color: style.palette.tones[2],
                mask: list.masks.len() as u32,
            });
            self.rasterise(list, area, area.intersect(plan.canvas.clip));
        }
    }

    /// A line is taken from the side where its leaf has more room.
    fn gather(&mut self, links: &Links, side: usize, [own, other]: [&LeafRuler; 2], height: i32) {
        let extremes = links.extremes_of();
        for row in 0..height {
            let (leaves, density) = (
                own.first_slot(row)..own.first_slot(row + 1),
                own.density(row),
            );
            let (count, taken) = (leaves.len() as u32, SAMPLE.min(leaves.len() as u32));
            let sample = (0..taken).map(|at| {
                (
                    leaves.start
                        + (u64::from(count) * u64::from(2 * at + 1) / u64::from(2 * taken)) as u32,
                    1.0 / taken as f32,
                )
            });
            let farthest = if count > SAMPLE {
                extremes(leaves.clone())
            } else {
                [None; 2]
            }
            .into_iter()
            .flatten()
            .map(|leaf| (leaf, 0.0));
            for (leaf, weight) in sample.chain(farthest) {
                let Some(end) = links.mate(leaf).map(|mate| other.centre_of(mate)) else {
                    continue;
                };
                // Where the two are about equal, the left side has it.
                if weight == 0.0
                    || density * [1.0, 1.2][side] <= other.density(end) * [1.2, 1.0][side]
                {
                    self.lines.push(Band {
                        rows: if side == 0 {
                            [[row; 2], [end; 2]]
                        } else {
                            [[end; 2], [row; 2]]
                        },
                        weight,
                    });
                }
            }
        }
    }

    /// Joins each line to a band that ends in its own or a neighbouring cell on both sides. Returns the count of bands.
    fn merge(&mut self, shift: u32, height: i32) -> usize {
        self.bands.clear();
        self.open.clear();
        self.open.resize((height >> shift) as usize + 4, usize::MAX);
        for line in &self.lines {
            let [left, right] = line.rows.map(|rows| rows[0]);
            let cell = (right >> shift) as usize + 2;
            let continues = |&at: &usize| {
                let near = |band: &Band| {
                    left - band.rows[0][1] <= 1 << shift
                        && (-1 << shift..=2 << shift).contains(&(right - band.rows[1][1]))
                };
                self.bands.get(at).is_some_and(near)
            };
            let found = [cell, cell - 1, cell - 2, cell + 1]
                .map(|cell| self.open[cell])
                .into_iter()
                .find(continues);
            self.open[cell] = found.unwrap_or(self.bands.len());
            match found.map(|at| &mut self.bands[at]) {
                // A line that stands for next to nothing does not widen a band on a coarse grid.
                Some(_) if line.weight == 0.0 && shift > 0 => {}
                Some(band) => {
                    band.rows = [
                        [band.rows[0][0], left],
                        [band.rows[1][0].min(right), band.rows[1][1].max(right)],
                    ];
                    band.weight += line.weight;
                }
                None => self.bands.push(*line),
            }
        }
        self.bands.len()
    }

    /// Adds the mask of `seen`, a part of `area`. Each column is summed from the top of the area, so tiles agree.
    fn rasterise(&mut self, list: &mut DrawList, area: Rect, seen: Rect) {
        let start = list.masks.len();
        let width = seen.width() as usize;
        let rows_above = (seen.top - area.top) as usize;
        list.masks.resize(start + seen.area(), 0);
        for first in (0..width).step_by(BLOCK) {
            self.changes.clear();
            self.changes.resize(area.height() as usize + 2, [0; BLOCK]);
            for ribbon in &list.ribbons {
                cross(
                    ribbon,
                    area,
                    seen.left - area.left + first as i32,
                    &mut self.changes,
                );
            }
            let mut sums = [0; BLOCK];
            let mut rows = list.masks[start..].chunks_mut(width);
            for (number, changes) in self.changes.iter().enumerate() {
                sums = std::array::from_fn(|column| sums[column] + changes[column]);
                if number < rows_above {
                    continue;
                }
                let Some(row) = rows.next() else { break };
                let in_48ths = sums.map(|sum| {
                    ((3 * sum + (1 << (OPACITY_BITS - 5))) >> (OPACITY_BITS - 4)).min(255) as u8
                });
                let coverages = in_48ths.map(|sum| LEVELS[usize::from(sum)]);
                match row[first..].first_chunk_mut() {
                    Some(block) => *block = coverages,
                    None => row[first..].copy_from_slice(&coverages[..width - first]),
                }
            }
        }
    }
}

/// A few of the links as plain lines, for when there is nothing better to show yet.
pub fn sketch(plan: &Plan, links: &Links, list: &mut DrawList) {
    let [left, right] = [
        plan.panel(PanelIndex::FIRST),
        plan.panel(PanelIndex::SECOND),
    ];
    let area = Rect {
        left: plan.page.gap.left,
        right: plan.page.gap.right,
        ..left.areas.tree
    };
    for row in (0..area.height()).step_by(plan.style.px(10) as usize) {
        let leaf = left.rows.slots_at(row).start;
        let Some(mate) = links.mate(leaf) else {
            continue;
        };
        let from = [area.left, area.top + left.rows.centre_of(leaf)].map(|at| at as f32);
        let to = [area.right, area.top + right.rows.centre_of(mate)].map(|at| at as f32);
        list.line(
            from,
            to,
            plan.style.line as f32,
            plan.style.palette.tones[0],
            plan.canvas.clip,
        );
    }
}

/// From opacities summed in 48ths to coverage, which levels off below black. In sixteen steps, as a glyph's is.
static LEVELS: [u8; 256] = {
    let (mut levels, mut sum) = ([0; 256], 0);
    while sum < 256 {
        levels[sum] = ((14 * sum + (sum + 28) / 2) / (sum + 28) * 17) as u8;
        sum += 1;
    }
    levels
};

/// Adds where a ribbon begins and ends in the block of columns from `first` on, as changes from row to row.
#[inline]
fn cross(ribbon: &Ribbon, area: Rect, first: i32, changes: &mut [[i32; BLOCK]]) {
    let [left, right] = ribbon.ends;
    let fixed = |rows: f32| (f64::from(rows) * f64::from(1 << PLACE_BITS)) as i64;
    let [top_slope, bottom_slope] =
        [0, 1].map(|edge| fixed((right[edge] - left[edge]) / area.width() as f32));
    // A steep line is taller in a column than it is thick.
    let rise = top_slope.abs().min(bottom_slope.abs()) * 2 / 5;
    let opacity = i32::from(ribbon.color.alpha()) * 256 / 255;
    let lowest = i64::from(area.height()) << PLACE_BITS;
    let mut add_edge = |at_left: i64, slope: i64, change: i32| {
        let mut place = at_left + slope / 2 + slope * i64::from(first);
        for column in 0..BLOCK {
            let inside = place.clamp(0, lowest);
            let row = (inside >> PLACE_BITS) as usize;
            let below = change * i32::from((inside >> (PLACE_BITS - 8)) as u8);
            if let Some([own, next]) = changes.get_mut(row..row + 2) {
                own[column] += 256 * change - below;
                next[column] += below;
            }
            place += slope;
        }
    };
    add_edge(fixed(left[0] - area.top as f32) - rise, top_slope, opacity);
    add_edge(
        fixed(left[1] - area.top as f32) + rise,
        bottom_slope,
        -opacity,
    );
}
