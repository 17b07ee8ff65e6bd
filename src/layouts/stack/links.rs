//! The lines from the leaves of one plane to the same leaves on the plane behind it. They read no
//! file.
//!
//! There may be far more leaves than pixels, so a sample is drawn. To it are added the two lines of
//! each stretch of the rim that go farthest, so that a single leaf that moved is seen.

use super::{
    plane::Plane,
    planes::Toward,
    projection::{Segment, THIN_LINE},
};
use crate::{
    base::Color,
    scene::DrawList,
    store::{LeafRange, LeafRank},
};

const LINK_COLOR: Color = Color::hex(0x3f7fb5);
/// The share of that colour, against the background, in the line of a leaf that keeps its place,
/// and of one that moves.
const LEVEL_STRENGTH: f32 = 0.38;
const MOVING_STRENGTH: f32 = 0.7;
/// With more planes than this all lines get weaker, down to a share of their strength.
const MOST_PLANES_AT_FULL_STRENGTH: f32 = 16.0;
const LEAST_CROWDED_SHARE: f32 = 0.45;

/// The length in grains of a stretch whose farthest lines are added. They must also travel at least
/// so far.
const GRAINS_IN_A_STRETCH: f64 = 4.0;
/// A stretch with no more leaves than this is covered by the sample.
const MOST_SAMPLED_LEAVES: usize = 4;

/// The sample has one line for each `grain` pixels of the rim.
pub fn draw(plane: &Plane, grain: f64, list: &mut DrawList) {
    let Some(links) = plane.stack.planes.links(plane.number, Toward::Back) else {
        return;
    };
    let leaf_pitch = plane.stack.rim_length / f64::from(links.leaf_count());
    let painter = LinkPainter {
        plane,
        behind: plane.neighbour(Toward::Back),
        level_travel: grain.max(leaf_pitch / 2.0),
    };
    for leaves in plane.leaf_runs(grain) {
        painter.draw(leaves.middle(), 0.0, list);
    }
    let extremes_of = links.extremes_of();
    let stretch = GRAINS_IN_A_STRETCH * grain;
    for leaves in plane.leaf_runs(stretch) {
        if leaves.len() > MOST_SAMPLED_LEAVES {
            for leaf in extremes_of(leaves).into_iter().flatten() {
                painter.draw(leaf, stretch, list);
            }
        }
    }
}

/// Draws lines between two planes. A line's travel is the distance in pixels that its leaf moves
/// along the rim.
struct LinkPainter<'a> {
    plane: &'a Plane<'a>,
    behind: Plane<'a>,
    /// A leaf that travels less than this counts as keeping its place.
    level_travel: f64,
}

impl LinkPainter<'_> {
    /// Draws a leaf's line, if it has one that travels far enough.
    fn draw(&self, leaf: LeafRank, least_travel: f64, list: &mut DrawList) {
        let Some(mate) = self.plane.mate(leaf, Toward::Back) else {
            return;
        };
        let stack = self.plane.stack;
        let leaf_along = self.plane.middle_of(&leaf.alone());
        let mate_along = self.behind.middle_of(&mate.alone());
        let travel = (mate_along - leaf_along).abs() * stack.rim_length;
        if travel >= least_travel {
            let link = Segment {
                from: self.plane.rim_point(leaf_along),
                to: self.behind.rim_point(mate_along),
            };
            stack.draw_line(link, THIN_LINE, self.color(leaf_along, travel), list);
        }
    }

    fn color(&self, along: f64, travel: f64) -> Color {
        let stack = self.plane.stack;
        let style = stack.panel.style;
        if style.bare {
            return Color::BLACK;
        }
        let mut strength = if travel < self.level_travel {
            LEVEL_STRENGTH
        } else {
            MOVING_STRENGTH
        };
        let room = MOST_PLANES_AT_FULL_STRENGTH / stack.plane_count() as f32;
        strength *= room.sqrt().clamp(LEAST_CROWDED_SHARE, 1.0);
        let is_on_far_side =
            stack.is_barrel() && (along > 0.5) == (stack.panel.axes.camera.yaw > 0.0);
        if is_on_far_side {
            strength *= 0.5;
        }
        style.palette.background.mix(LINK_COLOR, strength)
    }
}
