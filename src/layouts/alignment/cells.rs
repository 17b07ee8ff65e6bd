//! One band of an alignment's cells as an image: first a sample, and then row after row exactly.

use std::ops::Range;

use super::figure::palette;
use crate::{
    analysis::cells::SymbolTally,
    base::Rect,
    scene::{DrawList, plan::PlacedPanel},
    store::{
        LeafRange,
        cells::{BLANK, symbol},
    },
    view::snapshot::Aligned,
};

#[derive(Default)]
pub struct CellWork {
    image: Vec<u8>,
    /// The columns of each pixel.
    columns: Vec<Range<u32>>,
    /// The rows of the image that are exact; none before the sample.
    done: Option<usize>,
    tally: SymbolTally,
}

impl CellWork {
    pub fn restart(&mut self) {
        self.done = None;
    }

    /// Gives true once the band is exact. With a `stop`, the first call gives only the sample.
    pub fn run(
        &mut self,
        panel: &PlacedPanel,
        aligned: &Aligned,
        rows: Range<i32>,
        stop: Option<impl Fn() -> bool>,
        list: &mut DrawList,
    ) -> bool {
        let area = panel.areas.cells;
        let band = Rect {
            top: area.top + rows.start,
            bottom: area.top + rows.end,
            ..area
        }
        .intersect(panel.canvas.clip);
        let Some(cells) = aligned.alignment.cells().filter(|_| !band.is_empty()) else {
            return true;
        };
        let (own, width, height) = (
            band.shift(-area.left, -area.top),
            band.width() as usize,
            band.height() as usize,
        );
        let fresh = self.done.is_none();
        if fresh {
            self.image.resize(band.area(), BLANK);
            self.columns.clear();
            self.columns
                .extend((own.left..own.right).map(|x| panel.cells.slots_at(x)));
        }
        let (rough, squeezed) = (
            fresh && stop.is_some(),
            self.columns.iter().any(|columns| columns.len() > 1),
        );
        let (mut at, mut last, mut exact) = (self.done.unwrap_or(0), None, true);
        while at < height
            && (rough || at == self.done.unwrap_or(0) || !stop.as_ref().is_some_and(|stop| stop()))
        {
            // A sample of squeezed rows is as coarse as a pixel of an ordinary monitor.
            let (y, step) = (own.top + at as i32, panel.style.scale as i32);
            let coarse = rough && panel.rows.density(y) > 1.0;
            let leaves = panel
                .rows
                .slots_at(if coarse { y / step * step } else { y });
            let is_plain = !squeezed && leaves.len() == 1 && !coarse;
            let (above, line) = self.image[..(at + 1) * width].split_at_mut(at * width);
            let mut sequences = aligned
                .rows_of(leaves.clone())
                .filter_map(|row| cells.row(row));
            if last.replace(leaves.clone()) == Some(leaves) {
                line.copy_from_slice(&above[(at - 1) * width..]);
            } else if !rough && !is_plain {
                self.tally
                    .commonest(sequences, &self.columns, cells.alphabet, line);
            } else if let Some(row) = sequences.next() {
                line.iter_mut()
                    .zip(&self.columns)
                    .for_each(|(pixel, columns)| *pixel = symbol(row[columns.start as usize]));
            } else {
                line.fill(BLANK);
            }
            (at, exact) = (at + 1, exact && (is_plain || !rough));
        }
        self.done = Some(if exact { at } else { 0 });
        list.image(band, &palette(panel, aligned), &self.image);
        self.done == Some(height)
    }
}
