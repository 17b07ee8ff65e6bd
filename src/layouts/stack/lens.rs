//! From a place on a plane to the picture. The projection is parallel, and always fits the stack to its area.
//!
//! A plane runs from -0.5 to 0.5 both ways. In a stack the leaves are along its right edge, and in a barrel round the
//! circle inside it. All planes have the axes of the first.

use std::{
    f64::consts::{PI, TAU},
    ops::Range,
};

use super::planes::Planes;
use crate::{
    scene::plan::PlacedPanel,
    store::{LeafRank, Node, X_ONE},
    view::{Axes, Panel},
};

/// The longest axis of leaves, in pixels at scale 1, up to which the planes behind gain detail.
const REFINED_LENGTH: f64 = 800.0;
/// Beyond so many times that, as on a wall, they gain detail again.
const MOST_ENLARGEMENT: f64 = 4.0;

pub type Point = [f32; 2];

#[derive(Clone, Copy)]
pub struct Lens<'a> {
    pub panel: &'a PlacedPanel<'a>,
    pub stack: &'a Planes,
    pub round: bool,
    origin: [f64; 2],
    /// The steps in the picture for a plane's two ways, and for the depth of the stack.
    steps: [[f64; 2]; 3],
    /// Of the leaves' axis, in pixels.
    pub length: f64,
}

/// One plane, with its tree.
#[derive(Clone, Copy)]
pub struct Plane<'a> {
    pub lens: &'a Lens<'a>,
    pub number: usize,
    pub shown: &'a Panel,
    axes: &'a Axes,
    origin: [f64; 2],
}

impl<'a> Lens<'a> {
    pub fn new(panel: &'a PlacedPanel, stack: &'a Planes) -> Self {
        let (round, area) = (stack.shape == super::planes::Shape::Round, panel.areas.tree);
        let [(sin_yaw, cos_yaw), (sin_pitch, cos_pitch)] =
            [panel.axes.camera.yaw, panel.axes.camera.pitch]
                .map(|angle| angle.to_radians().sin_cos());
        let size = [area.width(), area.height()].map(f64::from);
        let depth = match stack.panels.len() {
            1 => 0.0,
            _ if round => (1.2 * size[0] / size[1] - 0.7).clamp(0.8, 4.0),
            count => 0.3 + 0.3 * count.min(6) as f64,
        };
        let steps = [
            [cos_yaw, sin_yaw * sin_pitch],
            [0.0, cos_pitch],
            [depth * sin_yaw, -depth * cos_yaw * sin_pitch],
        ];
        let mut scales = [0, 1].map(|axis| {
            let [a, b, z] = steps.map(|step| step[axis].abs());
            size[axis] / (z + if round { a.hypot(b) } else { a + b }).max(1e-3)
        });
        if round {
            scales = [scales[0].min(scales[1]); 2];
        }
        let steps = steps.map(|step| [step[0] * scales[0], step[1] * scales[1]]);
        let origin = [
            f64::from(area.left) + size[0] / 2.0,
            f64::from(area.top) + size[1] / 2.0,
        ];
        let length = steps[1][1] * if round { 2.0 + 1.14 * cos_yaw } else { 1.0 };
        Lens {
            panel,
            stack,
            round,
            origin,
            steps,
            length: length.max(1.0),
        }
    }

    pub fn count(&self) -> usize {
        self.stack.panels.len()
    }

    pub fn plane(&'a self, number: usize) -> Plane<'a> {
        let depth = number as f64 / (self.count() - 1).max(1) as f64 - 0.5;
        let origin = [0, 1].map(|axis| self.origin[axis] + depth * self.steps[2][axis]);
        Plane {
            lens: self,
            number,
            shown: &self.panel.snapshot.panels[self.stack.panels[number]],
            axes: self.panel.axes,
            origin,
        }
    }

    /// The plane at the right of the picture, or at the left.
    pub fn outermost(&'a self, right: bool) -> Plane<'a> {
        self.plane(if (self.steps[2][0] > 0.0) == right {
            self.count() - 1
        } else {
            0
        })
    }

    /// About the distance between two planes, in pixels, from whatever side they are seen.
    pub fn gap(&self) -> f32 {
        self.panel.areas.tree.width() as f32 * 0.6 / self.count() as f32
    }

    /// Whether the planes are seen from their edges.
    pub fn is_edge_on(&self) -> bool {
        self.steps[0][0] < 4.0
    }

    /// In pixels: what is nearer together on a plane's tree is merged.
    ///
    /// The trees behind the front one lie over each other, and more of their twigs would only thicken the haze. So on
    /// a large screen they are enlarged, up to a point, and not refined.
    pub fn grain(&self, plane: usize) -> f64 {
        let scale = self.panel.style.scale;
        if plane == 0 {
            return scale * (1.0 + 0.5 * (self.count() - 1).min(2) as f64);
        }
        let enlargement = (self.length / scale / REFINED_LENGTH).clamp(1.0, MOST_ENLARGEMENT);
        self.rim_grain() * enlargement
    }

    /// The same for the leaves, their marks and the lines between planes. Many planes share the screen, so it grows
    /// with them.
    pub fn rim_grain(&self) -> f64 {
        self.panel.style.scale * (1.0 + 1.3 * (self.count() as f64).sqrt())
    }
}

impl Plane<'_> {
    pub fn point(&self, [a, b]: [f64; 2]) -> Point {
        [0, 1].map(|axis| {
            (self.origin[axis] + a * self.lens.steps[0][axis] + b * self.lens.steps[1][axis]) as f32
        })
    }

    /// From a position among the leaves to a share of their axis.
    pub fn along(&self, leaves: f64) -> f64 {
        self.axes.screen_y(leaves / self.shown.leaf_count())
    }

    pub fn middle(&self, leaves: &Range<LeafRank>) -> f64 {
        self.along(f64::from(leaves.start).midpoint(leaves.end.into()))
    }

    pub fn leaf_at(&self, along: f64) -> f64 {
        self.axes.data_y(along) * self.shown.leaf_count()
    }

    /// The first leaf that starts so many pixels after one does, or more than any.
    pub fn beyond(&self, leaf: LeafRank, pixels: f64) -> LeafRank {
        let along = self.along(leaf.into()) + pixels / self.lens.length;
        if along > 1.0 {
            LeafRank::NONE
        } else {
            LeafRank(self.leaf_at(along).ceil() as u32).max(leaf + 1)
        }
    }

    /// All the leaves, in runs of about so many pixels.
    pub fn stretches(&self, pixels: f64) -> impl Iterator<Item = Range<LeafRank>> {
        let leaves = self.shown.tree.leaf_ranks().end;
        let from = move |start: LeafRank| {
            (start < leaves).then(|| start..self.beyond(start, pixels).min(leaves))
        };
        std::iter::successors(from(LeafRank::FIRST), move |run| from(run.end))
    }

    /// From a node's x to a share of the way to the rim.
    pub fn outward(&self, x: u32) -> f64 {
        self.axes.x.screen(f64::from(x) / f64::from(X_ONE))
    }

    /// So far out toward the rim, at a share of the leaves' axis.
    pub fn at(&self, outward: f64, along: f64) -> Point {
        let (sin, cos) = if self.lens.round {
            (TAU * along).sin_cos()
        } else {
            (0.0, 0.0)
        };
        self.point(if self.lens.round {
            [0.5 * outward * sin, -0.5 * outward * cos]
        } else {
            [outward - 0.5, along - 0.5]
        })
    }

    pub fn rim(&self, leaf: LeafRank) -> Point {
        self.at(1.0, self.middle(&(leaf.alone())))
    }

    /// In a barrel, a node's direction is the barycentre of its children's, weighted by their leaves; which is that of
    /// all its leaves, and needs no pass over them. Its branches' lengths draw it from there toward the centre.
    pub fn node(&self, node: &Node) -> Point {
        if !self.lens.round {
            return self.at(
                self.outward(node.x),
                self.along(node.y as f64 / 2f64.powi(32)),
            );
        }
        let ([start, end], count) = (
            [node.first_leaf, node.end_leaf].map(|leaf| self.along(leaf.into())),
            f64::from(node.leaf_count()),
        );
        let half = (PI * (end - start)).max(1e-9);
        let reach =
            half.sin() / (count * (half / count).sin()) * (0.35 + 0.62 * self.outward(node.x));
        self.at(if count == 1.0 { 1.0 } else { reach }, start.midpoint(end))
    }

    /// Closed.
    pub fn outline(&self) -> impl Iterator<Item = [Point; 2]> {
        let corner = |at: u32| match self.lens.round {
            true => self.at(1.0, f64::from(at) / 96.0),
            false => {
                self.point([[-0.5, -0.5], [0.5, -0.5], [0.5, 0.5], [-0.5, 0.5]][at as usize % 4])
            }
        };
        (0..if self.lens.round { 96 } else { 4 }).map(move |at| [corner(at), corner(at + 1)])
    }
}
