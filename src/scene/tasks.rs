//! Cutting a frame into jobs.

use std::ops::Range;

use super::{Plan, job::Task, parts, plan::Panel};

/// Bands in a picture of one panel. Each has to find its own way down from the root.
const BANDS: usize = 12;
/// On a wall there are more, so that each tile has several.
const TALLEST_BAND: i32 = 400;

/// Bands are cut from the whole panel and not from the clip, so that a tile has the pixels of the whole picture.
fn bands(panel: &Panel) -> impl Iterator<Item = Range<i32>> + use<> {
    let (height, clip) = (panel.areas.tree.height(), panel.clip);
    let count = (BANDS / panel.now.panels.len()).max(1) as i32;
    let count = if height > BANDS as i32 * TALLEST_BAND { height / TALLEST_BAND } else { count };
    let band = move |at: i32| height * at / count..height * (at + 1) / count;
    (0..count).map(band).filter(move |rows| rows.start.max(clip.top) < rows.end.min(clip.bottom))
}

pub fn of(plan: &Plan) -> impl Iterator<Item = Task> {
    let (now, bare) = (&*plan.now, plan.style.bare);
    let trees = now.view.layout.is_rectangular() && !(bare && now.alignment().is_some_and(|aligned| aligned.alone));
    let visible = plan.panels().filter(move |panel| trees && panel.areas.frame.overlaps(plan.canvas.clip));
    let of_panels = visible.flat_map(|own| {
        let (labels, panel) = (!own.areas.header.is_empty(), own.index);
        labels
            .then_some(Task::Labels { panel })
            .into_iter()
            .chain(bands(&own).map(move |rows| Task::Band { panel, rows }))
    });
    let parts = parts::of(plan, plan.panels().take(1).flat_map(|panel| bands(&panel))).map(Task::Part);
    let links = plan.page.links.overlaps(plan.canvas.clip).then_some(Task::Links);
    (!bare && !plan.canvas.clip.is_empty())
        .then_some(Task::Chrome)
        .into_iter()
        .chain(links)
        .chain(parts)
        .chain(of_panels)
}
