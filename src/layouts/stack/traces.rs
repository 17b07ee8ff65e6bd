//! Marked and hovered leaves, traced from plane to plane.
//!
//! Both may be drawn on the presenting thread, so they use only what the snapshot has copied, and
//! read no file.

use super::{
    plane::Plane,
    planes::Toward,
    projection::{Point, ProjectedStack, Segment},
};
use crate::{
    base::Rect,
    scene::DrawList,
    store::LeafRank,
    view::{Marks, PanelNode},
};

/// Up to this many leaves of a group or a hovered clade are each traced. Of more, a sample is.
const MOST_TRACED: u32 = 40;
/// Up to this many hovered leaves get thick lines.
const MOST_THICK_TRACES: u32 = 8;

/// Draws a dot for the marked leaves on every plane, and the lines between them.
pub fn draw_marks(stack: &ProjectedStack, list: &mut DrawList) {
    for plane in stack.front_to_back().rev() {
        for marks in plane.chosen_marks().rev() {
            draw_group(&plane, marks, list);
        }
    }
}

fn draw_group(plane: &Plane, marks: &Marks, list: &mut DrawList) {
    let stack = plane.stack;
    let style = stack.panel.style;
    let canvas = stack.panel.canvas;
    let radius = (style.mark_thickness + 1) / 2;
    let traces_all = marks.set.leaves.count() <= MOST_TRACED;
    let line_width = if traces_all { 1.8 } else { 1.0 };
    let sample_pitch = stack.rim_grain().max(f64::from(2 * radius));

    let mut next_leaf = LeafRank::FIRST;
    while let Some(covered) = marks.set.cover.next_run(next_leaf) {
        let leaf = covered.start;
        let point = plane.leaf_point(leaf);
        // A mark on an inner node alone gets a dot, but has no line to follow.
        let is_leaf_marked = marks.set.leaves.count_within(leaf.alone()) > 0;
        if is_leaf_marked && let Some(mate) = plane.mate(leaf, Toward::Back) {
            let link = Segment {
                from: point,
                to: plane.neighbour(Toward::Back).leaf_point(mate),
            };
            stack.draw_line(link, line_width, marks.color, list);
        }
        let mut dot = square_around(point, radius);
        canvas
            .bezels
            .move_mark_into_view(&mut dot, style.mark_thickness, canvas.size);
        list.fill(dot, marks.color);
        next_leaf = if traces_all {
            leaf + 1
        } else {
            plane.leaf_beyond(leaf, sample_pitch)
        };
    }
}

/// Frames a hovered node and its plane, and traces its leaves through the whole stack.
pub fn draw_hover(stack: &ProjectedStack, hovered: &PanelNode, list: &mut DrawList) {
    let Some(plane) = stack.plane_of(hovered.panel) else {
        return;
    };
    let style = stack.panel.style;
    let accent = style.palette.accent;
    if stack.plane_count() > 1 {
        plane.draw_outline(1.0, accent, list);
    }

    let node = &hovered.geometry;
    let radius = style.pixels(4);
    let point = plane.clade_point(node.x, node.y, node.leaves());
    list.border(square_around(point, radius), radius / 2, accent);

    let traced_count = node.leaf_count().min(MOST_TRACED);
    let line_width = if traced_count > MOST_THICK_TRACES {
        1.0
    } else {
        2.0
    };
    for i in 0..traced_count {
        let offset = u64::from(node.leaf_count()) * u64::from(i) / u64::from(traced_count);
        let leaf = node.first_leaf + offset as u32;
        list.fill(square_around(plane.leaf_point(leaf), radius / 2), accent);
        for toward in [Toward::Back, Toward::Front] {
            trace_hovered_leaf(plane, leaf, toward, line_width, list);
        }
    }
}

/// Follows a leaf one way, for as long as each plane has a line from it.
fn trace_hovered_leaf(
    mut plane: Plane,
    mut leaf: LeafRank,
    toward: Toward,
    line_width: f32,
    list: &mut DrawList,
) {
    let stack = plane.stack;
    while let Some(mate) = plane.mate(leaf, toward) {
        let neighbour = plane.neighbour(toward);
        let link = Segment {
            from: plane.leaf_point(leaf),
            to: neighbour.leaf_point(mate),
        };
        stack.draw_line(link, line_width, stack.panel.style.palette.accent, list);
        plane = neighbour;
        leaf = mate;
    }
}

fn square_around([x, y]: Point, radius: i32) -> Rect {
    Rect::at(x as i32, y as i32, 0, 0).grow(radius, radius)
}
