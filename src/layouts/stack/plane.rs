//! One plane of a stack or a barrel: where its tree's leaves and nodes are in the picture.
//!
//! A plane is a square from -0.5 to 0.5 both ways. Its leaves lie on the rim, which in a stack is
//! the right edge, and in a barrel the circle inside the square. A place on either is given by two
//! shares from 0 to 1: `along` the rim, and `outward` from the root's side or the centre to the
//! rim. All planes have the accordions of the first.

use std::{
    f64::consts::{PI, TAU},
    ops::Range,
};

use super::{
    planes::Toward,
    projection::{Point, ProjectedStack, Segment},
};
use crate::{
    base::Color,
    scene::{DrawList, ruler::SLOT_LENGTH},
    store::{LeafRank, Node, X_ONE},
    view::{Axes, Marks, Panel},
};

/// A barrel's circle is drawn as a polygon with this many sides.
const CIRCLE_SIDES: usize = 96;
/// Clockwise from the top left.
const SQUARE_CORNERS: [[f64; 2]; 4] = [[-0.5, -0.5], [0.5, -0.5], [0.5, 0.5], [-0.5, 0.5]];
/// The side of that square on which a stack's leaves lie.
const RIGHT_SIDE: usize = 1;

/// One plane, with its tree.
#[derive(Clone, Copy)]
pub struct Plane<'a> {
    pub stack: &'a ProjectedStack<'a>,
    /// Counted from 0 at the front.
    pub number: usize,
    /// The snapshot's panel, which has the plane's tree and its marks.
    pub source: &'a Panel,
    axes: &'a Axes,
    centre: [f64; 2],
}

impl<'a> Plane<'a> {
    /// `centre` is in the picture.
    pub fn new(stack: &'a ProjectedStack<'a>, number: usize, centre: [f64; 2]) -> Self {
        Plane {
            stack,
            number,
            source: &stack.panel.snapshot.panels[stack.planes.panels[number]],
            axes: stack.panel.axes,
            centre,
        }
    }

    pub fn is_front(&self) -> bool {
        self.number == 0
    }

    /// The next plane that way, which must be there.
    pub fn neighbour(&self, toward: Toward) -> Plane<'a> {
        match toward {
            Toward::Back => self.stack.plane(self.number + 1),
            Toward::Front => self.stack.plane(self.number - 1),
        }
    }

    /// The same leaf on the next plane that way, if a line leads there.
    pub fn mate(&self, leaf: LeafRank, toward: Toward) -> Option<LeafRank> {
        self.stack.planes.follow(self.number, leaf, toward)
    }

    /// The visible groups that the user has marked or selected.
    pub fn chosen_marks(&self) -> impl DoubleEndedIterator<Item = &'a Marks> {
        self.source
            .visible_marks()
            .filter(|marks| marks.is_chosen())
    }

    /// From a position among the leaves, where each is 1 long, to a share of the rim.
    pub fn along(&self, position: f64) -> f64 {
        self.axes.screen_y(position / self.source.leaf_count())
    }

    /// From a node's y to a share of the rim.
    pub fn along_of_y(&self, y: u64) -> f64 {
        self.along(y as f64 / SLOT_LENGTH as f64)
    }

    /// The share of the rim at the middle of some leaves.
    pub fn middle_of(&self, leaves: &Range<LeafRank>) -> f64 {
        self.along(f64::from(leaves.start).midpoint(leaves.end.into()))
    }

    /// The inverse of [`Plane::along`].
    pub fn position_at(&self, along: f64) -> f64 {
        self.axes.data_y(along) * self.source.leaf_count()
    }

    /// The first later leaf that starts so many pixels after `leaf` does. Where the rim ends first,
    /// it is a rank greater than any leaf's.
    pub fn leaf_beyond(&self, leaf: LeafRank, pixels: f64) -> LeafRank {
        let along = self.along(leaf.into()) + pixels / self.stack.rim_length;
        if along > 1.0 {
            LeafRank::NONE
        } else {
            LeafRank(self.position_at(along).ceil() as u32).max(leaf + 1)
        }
    }

    /// All the leaves, in runs of about so many pixels.
    pub fn leaf_runs(&self, pixels: f64) -> impl Iterator<Item = Range<LeafRank>> {
        let end = self.source.tree.leaf_ranks().end;
        let run_from = move |start: LeafRank| {
            (start < end).then(|| start..self.leaf_beyond(start, pixels).min(end))
        };
        std::iter::successors(run_from(LeafRank::FIRST), move |run| run_from(run.end))
    }

    /// From a node's x to a share of the way to the rim.
    pub fn outward(&self, x: u32) -> f64 {
        self.axes.x.to_screen(f64::from(x) / f64::from(X_ONE))
    }

    /// The share of the way to the rim at which a leaf with this x ends. In a barrel all leaves are
    /// on the rim.
    pub fn outward_of_tip(&self, x: u32) -> f64 {
        if self.stack.is_barrel() {
            1.0
        } else {
            self.outward(x)
        }
    }

    /// A barrel's rim starts at the top, and runs clockwise.
    pub fn point(&self, outward: f64, along: f64) -> Point {
        if self.stack.is_barrel() {
            let (sin, cos) = (TAU * along).sin_cos();
            self.project([0.5 * outward * sin, -0.5 * outward * cos])
        } else {
            self.project([outward - 0.5, along - 0.5])
        }
    }

    pub fn rim_point(&self, along: f64) -> Point {
        self.point(1.0, along)
    }

    /// Where a leaf meets the rim.
    pub fn leaf_point(&self, leaf: LeafRank) -> Point {
        self.rim_point(self.middle_of(&leaf.alone()))
    }

    pub fn node_point(&self, node: &Node) -> Point {
        self.clade_point(node.x, node.y, node.leaves())
    }

    /// Where the node with this x and y and these leaves is drawn.
    ///
    /// In a barrel, a node's direction is the barycentre of its children's, weighted by their
    /// leaves. That is the barycentre of all its leaves, which for leaves spread evenly over an arc
    /// has a closed form, and so needs no pass over them. The lengths of its branches draw the node
    /// from there toward the centre.
    pub fn clade_point(&self, x: u32, y: u64, leaves: Range<LeafRank>) -> Point {
        if !self.stack.is_barrel() {
            return self.point(self.outward(x), self.along_of_y(y));
        }
        let start = self.along(leaves.start.into());
        let end = self.along(leaves.end.into());
        let leaf_count = f64::from(leaves.end.0.saturating_sub(leaves.start.0));
        if leaf_count == 1.0 {
            return self.rim_point(start.midpoint(end));
        }
        let half_angle = (PI * (end - start)).max(1e-9);
        let barycentre = half_angle.sin() / (leaf_count * (half_angle / leaf_count).sin());
        let outward = barycentre * (0.35 + 0.62 * self.outward(x));
        self.point(outward, start.midpoint(end))
    }

    pub fn draw_outline(&self, width: f32, color: Color, list: &mut DrawList) {
        for side in 0..self.side_count() {
            self.stack.draw_line(self.side(side), width, color, list);
        }
    }

    /// The sides of the outline on which the leaves lie.
    pub fn rim_sides(&self) -> impl Iterator<Item = Segment> {
        let sides = if self.stack.is_barrel() {
            0..CIRCLE_SIDES
        } else {
            RIGHT_SIDE..RIGHT_SIDE + 1
        };
        sides.map(|side| self.side(side))
    }

    /// The farther back the plane, the nearer the colour is to the background. The front plane does
    /// not fade, and the others by at least the share `least_fade`.
    pub fn faded(&self, color: Color, least_fade: f32) -> Color {
        let style = self.stack.panel.style;
        let depth = self.number as f32 / self.stack.plane_count() as f32;
        let fade = if self.is_front() || style.bare {
            0.0
        } else {
            least_fade + (0.92 - least_fade) * 0.7 * depth
        };
        color.mix(style.palette.background, style.background_share(fade))
    }

    fn side_count(&self) -> usize {
        if self.stack.is_barrel() {
            CIRCLE_SIDES
        } else {
            SQUARE_CORNERS.len()
        }
    }

    fn side(&self, number: usize) -> Segment {
        Segment {
            from: self.corner(number),
            to: self.corner(number + 1),
        }
    }

    fn corner(&self, number: usize) -> Point {
        if self.stack.is_barrel() {
            self.rim_point(number as f64 / CIRCLE_SIDES as f64)
        } else {
            self.project(SQUARE_CORNERS[number % SQUARE_CORNERS.len()])
        }
    }

    /// From a place in the plane's square to the picture.
    fn project(&self, [x, y]: [f64; 2]) -> Point {
        let basis = &self.stack.basis;
        [0, 1]
            .map(|axis| (self.centre[axis] + x * basis.across[axis] + y * basis.down[axis]) as f32)
    }
}
