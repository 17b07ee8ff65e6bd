//! Cutting a frame into jobs.

use std::ops::Range;

use super::{Plan, job::Task, plan::PlacedPanel};

/// Bands in a picture of one panel. Each has to find its own way down from the root.
const BANDS: usize = 12;
/// On a wall there are more, so that each tile has several.
const TALLEST_BAND: i32 = 400;

/// Bands are cut from the whole panel and not from the clip, so that a tile has the pixels of the whole picture.
pub fn bands(panel: &PlacedPanel) -> impl Iterator<Item = Range<i32>> + use<> {
    let (height, clip) = (panel.areas.tree_size().rows, panel.clip);
    let count = (BANDS / panel.snapshot.panels.len()).max(1) as i32;
    let count = if height > BANDS as i32 * TALLEST_BAND {
        height / TALLEST_BAND
    } else {
        count
    };
    let band = move |at: i32| height * at / count..height * (at + 1) / count;
    (0..count)
        .map(band)
        .filter(move |rows| rows.start.max(clip.top) < rows.end.min(clip.bottom))
}

/// Names a frame's jobs, in the order of their slots.
pub fn for_each(plan: &Plan, mut add: impl FnMut(Task)) {
    let clip = plan.canvas.clip;
    if !plan.style.bare && !clip.is_empty() {
        add(Task::Chrome);
    }

    plan.drawing()
        .parts(plan, &mut |part| add(Task::Part(part)));
    if !plan.drawing().has_bands(&plan.style) {
        return;
    }
    for panel in plan
        .panels()
        .filter(|panel| panel.areas.frame.overlaps(clip))
    {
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
