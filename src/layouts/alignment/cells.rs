//! One band of an alignment's cells, as an image with a symbol for each pixel.
//!
//! An exact pixel shows the commonest symbol of its cells, and counting those costs what the
//! alignment costs. So under a deadline the band first gets a sample, of one cell for each pixel.
//! Later runs replace that from the top, row by row.

use std::ops::Range;

use super::{areas::band_of_cells, colors::SymbolPalette};
use crate::{
    analysis::cells::SymbolTally,
    base::Rect,
    scene::{DrawList, drawing::Progress, plan::PlacedPanel},
    store::{
        LeafRange, LeafRank,
        cells::{BLANK, Cells, symbol},
    },
    view::snapshot::Aligned,
};

/// What the job for a band keeps from run to run.
#[derive(Default)]
pub struct CellImage {
    /// A symbol for each pixel, row by row.
    symbols: Vec<u8>,
    /// The alignment's columns in each column of pixels.
    columns: Vec<Range<u32>>,
    /// Whether any pixel has more than one column.
    has_squeezed_columns: bool,
    /// How many rows are exact, from the top. None until the first run for a plan.
    exact_rows: Option<usize>,
    tally: SymbolTally,
}

/// The part of a band that is in the clip, and what it shows.
struct VisibleBand<'a> {
    panel: &'a PlacedPanel<'a>,
    aligned: &'a Aligned,
    cells: Cells<'a>,
    /// In pixels from the top left of the cells.
    rect: Rect,
}

impl VisibleBand<'_> {
    fn height(&self) -> usize {
        self.rect.height() as usize
    }

    fn sequences_of(&self, leaves: Range<LeafRank>) -> impl Iterator<Item = &[u8]> + Clone {
        self.aligned
            .rows_of(leaves)
            .filter_map(|row| self.cells.row(row))
    }
}

impl CellImage {
    /// Forgets the image, which was for another plan.
    pub fn restart(&mut self) {
        self.exact_rows = None;
    }

    /// Goes on with the image of some rows of pixels, and adds it to the list as it then is. With a
    /// `stop`, the first run gives only the sample.
    pub fn draw(
        &mut self,
        panel: &PlacedPanel,
        aligned: &Aligned,
        rows: Range<i32>,
        stop: Option<&dyn Fn() -> bool>,
        list: &mut DrawList,
    ) -> Progress {
        let in_picture = band_of_cells(panel.areas, rows).intersect(panel.canvas.clip);
        let Some(cells) = aligned.alignment.cells() else {
            return Progress::Exact;
        };
        if in_picture.is_empty() {
            return Progress::Exact;
        }
        let area = panel.areas.cells;
        let band = VisibleBand {
            panel,
            aligned,
            cells,
            rect: in_picture.shift(-area.left, -area.top),
        };

        if self.exact_rows.is_none() {
            self.measure(&band);
        }
        let exact_rows = match self.exact_rows {
            None if stop.is_some() => self.sample(&band),
            None => self.refine(&band, 0, stop),
            Some(first_row) => self.refine(&band, first_row, stop),
        };
        self.exact_rows = Some(exact_rows);

        let palette = SymbolPalette::new(panel, aligned);
        list.image(in_picture, &palette.by_symbol, &self.symbols);
        if exact_rows == band.height() {
            Progress::Exact
        } else {
            Progress::Coarse
        }
    }

    fn measure(&mut self, band: &VisibleBand) {
        self.symbols.resize(band.rect.area(), BLANK);
        let pixels = band.rect.left..band.rect.right;
        self.columns.clear();
        self.columns
            .extend(pixels.map(|x| band.panel.cells.slots_at(x)));
        self.has_squeezed_columns = self.columns.iter().any(|columns| columns.len() > 1);
    }

    /// Fills the image with one cell for each pixel. Gives the count of exact rows: all if nothing
    /// was squeezed, and else none.
    fn sample(&mut self, band: &VisibleBand) -> usize {
        let ruler = band.panel.rows;
        // A sample of squeezed rows is as coarse as the pixels of an ordinary monitor.
        let step = band.panel.style.scale as i32;
        let mut is_exact = true;
        let mut leaves_above = None;
        for (row, y) in (band.rect.top..band.rect.bottom).enumerate() {
            let is_squeezed = ruler.density(y) > 1.0;
            let sampled_y = if is_squeezed { y / step * step } else { y };
            let leaves = ruler.slots_at(sampled_y);
            is_exact &= !is_squeezed && self.has_one_cell_per_pixel(&leaves);
            if leaves_above.as_ref() == Some(&leaves) {
                self.repeat_row_above(row);
            } else {
                self.fill_with_first_cells(row, band, leaves.clone());
            }
            leaves_above = Some(leaves);
        }
        if is_exact { band.height() } else { 0 }
    }

    /// Makes rows exact from `first_row` on, until it is told to stop, and gives the count of exact
    /// rows. It does at least one, so that every run makes progress.
    fn refine(
        &mut self,
        band: &VisibleBand,
        first_row: usize,
        stop: Option<&dyn Fn() -> bool>,
    ) -> usize {
        let mut leaves_above = None;
        for row in first_row..band.height() {
            if row > first_row && stop.is_some_and(|stop| stop()) {
                return row;
            }
            let leaves = band.panel.rows.slots_at(band.rect.top + row as i32);
            if leaves_above.as_ref() == Some(&leaves) {
                self.repeat_row_above(row);
            } else if self.has_one_cell_per_pixel(&leaves) {
                self.fill_with_first_cells(row, band, leaves.clone());
            } else {
                self.fill_with_commonest(row, band, leaves.clone());
            }
            leaves_above = Some(leaves);
        }
        band.height()
    }

    fn has_one_cell_per_pixel(&self, leaves: &Range<LeafRank>) -> bool {
        !self.has_squeezed_columns && leaves.len() == 1
    }

    /// Where a row of the image is in `symbols`.
    fn indices_of(&self, row: usize) -> Range<usize> {
        let width = self.columns.len();
        row * width..(row + 1) * width
    }

    fn repeat_row_above(&mut self, row: usize) {
        let above = self.indices_of(row - 1);
        let start = above.end;
        self.symbols.copy_within(above, start);
    }

    /// Gives each pixel the first of its columns, in the first sequence that the leaves have.
    fn fill_with_first_cells(&mut self, row: usize, band: &VisibleBand, leaves: Range<LeafRank>) {
        let indices = self.indices_of(row);
        let pixels = &mut self.symbols[indices];
        let Some(sequence) = band.sequences_of(leaves).next() else {
            pixels.fill(BLANK);
            return;
        };
        for (pixel, columns) in pixels.iter_mut().zip(&self.columns) {
            *pixel = symbol(sequence[columns.start as usize]);
        }
    }

    fn fill_with_commonest(&mut self, row: usize, band: &VisibleBand, leaves: Range<LeafRank>) {
        let indices = self.indices_of(row);
        let pixels = &mut self.symbols[indices];
        self.tally.commonest(
            band.sequences_of(leaves),
            &self.columns,
            band.cells.alphabet,
            pixels,
        );
    }
}
