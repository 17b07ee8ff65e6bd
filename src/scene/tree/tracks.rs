//! The tracks beside a tree's leaves. Each is asked for its ink once for every run of rows that
//! hold the same leaves.

use std::ops::Range;

use crate::{
    scene::{Lane, Quad, plan::PlacedPanel},
    view::{Panel, tracks::Track},
};

/// No picture has room for more. It keeps the sum of their widths small.
const MOST_TRACKS: usize = 1000;

/// The width that a panel's tracks ask for, in pixels. `px` scales a length.
pub fn wanted_width(panel: &Panel, px: impl Fn(i32) -> i32) -> i32 {
    panel
        .tracks
        .iter()
        .take(MOST_TRACKS)
        .map(|track| px(track.width()))
        .sum()
}

/// Each track with its lane. The lanes share their area by the widths that the tracks ask for.
pub fn lanes<'a>(panel: &PlacedPanel<'a>) -> impl Iterator<Item = (&'a dyn Track, Lane)> {
    let tracks = &panel.source.tracks;
    let area = panel.areas.tracks;
    let total = tracks.iter().map(|track| track.width() as usize).sum();
    let mut before = 0;
    tracks.iter().map(move |track| {
        let own = before..before + track.width() as usize;
        before = own.end;
        (&**track, Lane::within(area, own, total))
    })
}

/// Draws some rows of every track.
pub fn draw(panel: &PlacedPanel, rows: Range<i32>, out: &mut Vec<Quad>) {
    if panel.areas.tracks.is_empty() {
        return;
    }
    for (track, lane) in lanes(panel) {
        let mut top = rows.start;
        while top < rows.end {
            let leaves = panel.rows.slots_at(top);
            let bottom = (top + 1..rows.end)
                .find(|&row| panel.rows.slots_at(row) != leaves)
                .unwrap_or(rows.end);
            track.ink(leaves, lane.rect.width(), &mut |across, color| {
                panel
                    .areas
                    .fill(lane.part(panel.areas, across, top..bottom), color, out);
            });
            top = bottom;
        }
    }
}
