//! Cutting a frame into tasks, each of which one worker draws.

use std::ops::Range;

use super::{Plan, drawing::Part, plan::PlacedPanel};
use crate::view::PanelIndex;

/// The panels of a picture share this many bands. More would cost, since each has to find its own
/// way from the root.
const BANDS_PER_PICTURE: usize = 12;
/// In rows. A panel that is too tall for the usual number of such bands gets more, so each tile of
/// a wall has several.
const BAND_HEIGHT_ON_A_WALL: i32 = 400;

/// The piece of a frame that one job draws. How each kind is scheduled is in [`super::schedule`].
#[derive(Clone, Debug, Default, PartialEq)]
pub enum Task {
    /// What is written around the trees.
    #[default]
    Chrome,
    /// A piece that the layout has named.
    Part(Part),
    /// The labels of a tree that is drawn in bands.
    Labels { panel: PanelIndex },
    /// Some rows of a tree, counted in tree space.
    Band { panel: PanelIndex, rows: Range<i32> },
}

impl Task {
    /// The panel that it draws in, if it keeps to one.
    pub fn panel(&self) -> Option<PanelIndex> {
        match *self {
            Task::Labels { panel }
            | Task::Band { panel, .. }
            | Task::Part(Part::Whole { panel }) => Some(panel),
            Task::Chrome | Task::Part(_) => None,
        }
    }
}

/// The rows of each band of a panel that reaches into the clip.
///
/// Bands are cut from the whole panel and not from the clip, so that a tile has the pixels of the
/// whole picture.
pub fn bands(panel: &PlacedPanel) -> impl Iterator<Item = Range<i32>> + use<> {
    let height = panel.areas.tree_size().rows;
    let clip = panel.clip;
    let band_count = if height > BANDS_PER_PICTURE as i32 * BAND_HEIGHT_ON_A_WALL {
        height / BAND_HEIGHT_ON_A_WALL
    } else {
        (BANDS_PER_PICTURE / panel.snapshot.panels.len()).max(1) as i32
    };
    let first_row = move |band: i32| height * band / band_count;
    (0..band_count)
        .map(move |band| first_row(band)..first_row(band + 1))
        .filter(move |rows| rows.start.max(clip.top) < rows.end.min(clip.bottom))
}

/// Names a frame's tasks: the chrome, the layout's parts, and then the labels and the bands of one
/// panel after another.
pub fn for_each(plan: &Plan, mut add: impl FnMut(Task)) {
    let clip = plan.canvas.clip;
    if !plan.style.bare && !clip.is_empty() {
        add(Task::Chrome);
    }
    let drawing = plan.drawing();
    drawing.parts(plan, &mut |part| add(Task::Part(part)));
    if !drawing.has_bands(&plan.style) {
        return;
    }
    for panel in plan.panels() {
        if !panel.areas.frame.overlaps(clip) {
            continue;
        }
        // A panel without a header is bare, or too small for text.
        if !panel.areas.header.is_empty() {
            add(Task::Labels { panel: panel.index });
        }
        for rows in bands(&panel) {
            add(Task::Band {
                panel: panel.index,
                rows,
            });
        }
    }
}
