//! What stands around an icicle: the names of the ranks on its left, and the groups' lanes under
//! it.
//!
//! Both are drawn in every frame, and read no file.

use super::{
    geometry::IcicleGeometry,
    levels::{Icicles, Level},
};
use crate::{
    base::Rect,
    scene::{DrawList, plan::PlacedPanel, ruler::Block, text::Typesetter},
    store::LeafRank,
    view::Marks,
};

/// The gutter is divided into at least so many lanes, however few groups there are.
pub const FEWEST_LANES: usize = 2;
/// The height of a bar over leaves of which hardly any is marked, as a share of its lane.
const LEAST_BAR_HEIGHT: f64 = 0.3;
/// What is added to that if all of them are marked.
const BAR_HEIGHT_RANGE: f64 = 0.55;
/// The size of a rank's name, as a share of a caption's.
const RANK_NAME_SCALE: f64 = 0.9;

/// Names each level that is tall enough.
pub fn draw_rank_names(
    panel: &PlacedPanel,
    icicles: &Icicles,
    setter: &mut Typesetter,
    list: &mut DrawList,
) {
    let geometry = IcicleGeometry::new(panel, icicles);
    let style = panel.style;
    let face = style.caption_face.scaled(RANK_NAME_SCALE);
    let gap = style.pixels(6);
    for (level, rank) in (0..=u8::MAX).map(Level).zip(&icicles.ranks) {
        let top = geometry.top(level);
        let bottom = geometry.bottom(level);
        let width = setter.shape(rank, face, panel.areas.names - gap);
        let place = Rect::at(
            panel.areas.tree.left - gap - width,
            (top + bottom - face.box_height()) / 2,
            width,
            face.box_height(),
        );
        if bottom - top >= face.size && !setter.bezels.overlaps(place) {
            setter.draw(list, place, style.palette.muted, None);
        }
    }
}

/// Draws a group's lane: a bar wherever it has a node, which is taller the more of the leaves there
/// it covers.
pub fn draw_lane(panel: &PlacedPanel, marks: &Marks, lane: usize, list: &mut DrawList) {
    let gutter = panel.areas.gutter;
    let lanes = panel.source.visible_marks().count().max(FEWEST_LANES);
    let lane_height = gutter.height() / lanes as i32;
    if lane_height <= 0 {
        return;
    }
    let left = panel.areas.tree.left;
    let bottom = gutter.top + (lane as i32 + 1) * lane_height;
    let cover = &marks.set.cover;
    let first_bar = list.quads.len();
    let mut next_leaf = LeafRank::FIRST;
    while let Some(run) = cover.next_run(next_leaf) {
        let Block { pixels, next } = panel.rows.block(run.clone(), panel.style.mark_thickness);
        next_leaf = next;
        let covered_share =
            f64::from(cover.count_within(run.start..next)) / f64::from(next - run.start);
        let share_of_lane = LEAST_BAR_HEIGHT + BAR_HEIGHT_RANGE * covered_share;
        let height = (f64::from(lane_height) * share_of_lane).ceil() as i32;
        let bar = Rect::new(
            left + pixels.start,
            bottom - height,
            left + pixels.end,
            bottom,
        );
        // Bars of one height that touch become one quad.
        if let Some(previous) = list.quads[first_bar..].last_mut()
            && previous.rect.top == bar.top
            && previous.rect.right >= bar.left
        {
            previous.rect.right = bar.right;
        } else {
            list.fill(bar, marks.color);
        }
    }
}
