//! Turns all ribbons into one mask, in which their opacities add up.
//!
//! No ribbon is filled. In each column its top edge adds its opacity to a table of changes, and its
//! bottom edge takes it away again; a running sum down the column then gives every pixel. So a
//! ribbon costs the same however tall it is. Columns are done in blocks, so that the table stays in
//! the cache and a row of it can be summed as a vector.

use crate::{base::Rect, scene::Ribbon};

/// The columns that are rasterised together.
const BLOCK_WIDTH: usize = 16;
/// The bits of fraction in the y of an edge, which is in rows.
const Y_FRACTION_BITS: u32 = 24;
/// The bits of fraction in a summed opacity. Half come from a ribbon's opacity, and half from the
/// share of a pixel that lies below an edge.
const OPACITY_FRACTION_BITS: u32 = 16;

/// A number in fixed point for each column of a block.
type BlockRow = [i32; BLOCK_WIDTH];

/// From a summed opacity in 48ths to the mask's coverage, which levels off below black. It has
/// sixteen steps, as a glyph's coverage does.
static COVERAGE_OF_SUM: [u8; 256] = {
    const HIGHEST_STEP: usize = 14;
    const STEP_SIZE: usize = 255 / 15;
    const SUM_AT_HALF_COVERAGE: usize = 28;
    let mut coverages = [0; 256];
    let mut sum = 0;
    while sum < coverages.len() {
        let divisor = sum + SUM_AT_HALF_COVERAGE;
        let rounded_step = (HIGHEST_STEP * sum + divisor / 2) / divisor;
        coverages[sum] = (rounded_step * STEP_SIZE) as u8;
        sum += 1;
    }
    coverages
};

/// Between two frames it keeps only a buffer.
#[derive(Default)]
pub struct RibbonRasteriser {
    /// For one block of columns, how the summed opacity changes from each row to the next.
    changes: Vec<BlockRow>,
}

impl RibbonRasteriser {
    /// Appends a byte for each pixel of `visible`, which is a part of the `area` that the ribbons
    /// span. Each column is summed from the top of the area, so tiles agree.
    pub fn append_mask(
        &mut self,
        ribbons: &[Ribbon],
        area: Rect,
        visible: Rect,
        masks: &mut Vec<u8>,
    ) {
        let start = masks.len();
        masks.resize(start + visible.area(), 0);
        let mask = &mut masks[start..];
        let width = visible.width() as usize;
        let rows_above = (visible.top - area.top) as usize;
        for block_start in (0..width).step_by(BLOCK_WIDTH) {
            self.changes.clear();
            // An edge changes two rows, and may lie just below the area.
            self.changes
                .resize(area.height() as usize + 2, [0; BLOCK_WIDTH]);
            let first_column = visible.left - area.left + block_start as i32;
            for ribbon in ribbons {
                add_ribbon(ribbon, area, first_column, &mut self.changes);
            }
            self.sum_block(rows_above, mask, width, block_start);
        }
    }

    /// Sums the changes down the columns, and writes all but the first `rows_above` to one block of
    /// the mask.
    #[inline]
    fn sum_block(&self, rows_above: usize, mask: &mut [u8], width: usize, block_start: usize) {
        let mut sums: BlockRow = [0; BLOCK_WIDTH];
        let mut mask_rows = mask.chunks_mut(width);
        for (y, changes) in self.changes.iter().enumerate() {
            sums = std::array::from_fn(|column| sums[column] + changes[column]);
            if y < rows_above {
                continue;
            }
            let Some(row) = mask_rows.next() else { break };
            // The arithmetic is kept apart from the look-up, so that it can be vectorised.
            let rounded_sums = sums.map(in_48ths);
            let coverages = rounded_sums.map(|sum| COVERAGE_OF_SUM[usize::from(sum)]);
            match row[block_start..].first_chunk_mut() {
                Some(block) => *block = coverages,
                None => row[block_start..].copy_from_slice(&coverages[..width - block_start]),
            }
        }
    }
}

/// Rounds a summed opacity to 48ths, as three times its sixteenths.
#[inline]
fn in_48ths(sum: i32) -> u8 {
    const SHIFT_TO_16THS: u32 = OPACITY_FRACTION_BITS - 4;
    const HALF: i32 = 1 << (SHIFT_TO_16THS - 1);
    ((3 * sum + HALF) >> SHIFT_TO_16THS).min(255) as u8
}

/// The top or the bottom of a ribbon.
struct Edge {
    /// At the left of the area, from its top, in fixed point.
    y: i64,
    /// The change of y from one column to the next.
    slope: i64,
    /// What it adds to the opacity of the pixels below it, in 256ths.
    opacity_change: i32,
}

/// Adds a ribbon's two edges to the changes of the block that starts at `first_column` of the area.
#[inline]
fn add_ribbon(ribbon: &Ribbon, area: Rect, first_column: i32, changes: &mut [BlockRow]) {
    let [[left_top, left_bottom], [right_top, right_bottom]] = ribbon.ends;
    let top_slope = to_fixed_point((right_top - left_top) / area.width() as f32);
    let bottom_slope = to_fixed_point((right_bottom - left_bottom) / area.width() as f32);
    // A steep line is taller in a column than it is thick.
    let widening = top_slope.abs().min(bottom_slope.abs()) * 2 / 5;
    let opacity = i32::from(ribbon.color.alpha()) * 256 / 255;
    let top = Edge {
        y: to_fixed_point(left_top - area.top as f32) - widening,
        slope: top_slope,
        opacity_change: opacity,
    };
    let bottom = Edge {
        y: to_fixed_point(left_bottom - area.top as f32) + widening,
        slope: bottom_slope,
        opacity_change: -opacity,
    };
    add_edge(top, area.height(), first_column, changes);
    add_edge(bottom, area.height(), first_column, changes);
}

/// The edge is sampled in the middle of each column. Its change is split between the row that it
/// crosses and the next, which smooths it.
#[inline]
fn add_edge(edge: Edge, height: i32, first_column: i32, changes: &mut [BlockRow]) {
    let greatest_y = i64::from(height) << Y_FRACTION_BITS;
    let mut y = edge.y + edge.slope / 2 + edge.slope * i64::from(first_column);
    for column in 0..BLOCK_WIDTH {
        let clamped_y = y.clamp(0, greatest_y);
        let row = (clamped_y >> Y_FRACTION_BITS) as usize;
        let fraction_in_256ths = (clamped_y >> (Y_FRACTION_BITS - 8)) as u8;
        let deferred = edge.opacity_change * i32::from(fraction_in_256ths);
        if let Some([crossed_row, next_row]) = changes.get_mut(row..row + 2) {
            crossed_row[column] += 256 * edge.opacity_change - deferred;
            next_row[column] += deferred;
        }
        y += edge.slope;
    }
}

#[inline]
fn to_fixed_point(rows: f32) -> i64 {
    (f64::from(rows) * f64::from(1 << Y_FRACTION_BITS)) as i64
}
