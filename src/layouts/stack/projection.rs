//! A whole stack or barrel as the camera sees it, and how much detail there is room for.
//!
//! The projection is parallel, so three vectors of the picture describe it: one for each axis of a
//! plane, and one for the depth. They are scaled so that the stack fits its area from every side.

use super::{
    plane::Plane,
    planes::{Planes, Shape},
};
use crate::{
    base::Color,
    scene::{DrawList, plan::PlacedPanel},
    view::PanelIndex,
};

/// The width of what lies behind the front plane, as a share of the style's line.
pub const THIN_LINE: f32 = 0.6;

/// The longest axis of leaves, in pixels at scale 1, up to which the planes behind gain detail.
const REFINED_LENGTH: f64 = 800.0;
/// Beyond this many times [`REFINED_LENGTH`], as on a wall, they gain detail again.
const MOST_ENLARGEMENT: f64 = 4.0;
/// A plane that is narrower than this many pixels is seen from its edge.
const EDGE_ON_WIDTH: f64 = 4.0;

/// The x and y of a place in the picture, in pixels.
pub type Point = [f32; 2];

/// A straight line in the picture.
#[derive(Clone, Copy)]
pub struct Segment {
    pub from: Point,
    pub to: Point,
}

impl Segment {
    /// The same start and direction, with a length of at most so many pixels.
    pub fn shortened_to(self, pixels: f32) -> Segment {
        let [dx, dy] = self.vector();
        let share = (pixels / dx.hypot(dy)).min(1.0);
        Segment {
            from: self.from,
            to: [self.from[0] + share * dx, self.from[1] + share * dy],
        }
    }

    /// The distance in pixels from a point to the nearest point of the segment, which may have no
    /// length.
    pub fn distance_to(self, [x, y]: Point) -> f32 {
        let [dx, dy] = self.vector();
        let offset_x = x - self.from[0];
        let offset_y = y - self.from[1];
        let squared_length = (dx * dx + dy * dy).max(1e-6);
        let share = ((offset_x * dx + offset_y * dy) / squared_length).clamp(0.0, 1.0);
        (offset_x - share * dx).hypot(offset_y - share * dy)
    }

    fn vector(self) -> [f32; 2] {
        [self.to[0] - self.from[0], self.to[1] - self.from[1]]
    }
}

/// A side of the picture.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Side {
    Left,
    Right,
}

/// What the three axes of a stack become in the picture, each as an x and a y.
#[derive(Clone, Copy)]
pub struct Basis {
    /// From a plane's left edge to its right.
    pub across: [f64; 2],
    /// From a plane's top to its bottom.
    pub down: [f64; 2],
    /// From the front plane to the back one.
    depth: [f64; 2],
}

impl Basis {
    /// Scaled so that the stack fills a width and a height. A barrel keeps its proportions.
    fn fitted_to(self, size: [f64; 2], shape: Shape) -> Basis {
        let mut scales = [0, 1].map(|axis| size[axis] / self.extent(axis, shape).max(1e-3));
        if shape == Shape::Round {
            scales = [scales[0].min(scales[1]); 2];
        }
        let scaled = |[x, y]: [f64; 2]| [x * scales[0], y * scales[1]];
        Basis {
            across: scaled(self.across),
            down: scaled(self.down),
            depth: scaled(self.depth),
        }
    }

    /// The size of the whole stack along the picture's x (0) or y (1).
    fn extent(&self, axis: usize, shape: Shape) -> f64 {
        let across = self.across[axis].abs();
        let down = self.down[axis].abs();
        let of_one_plane = match shape {
            Shape::Flat => across + down,
            Shape::Round => across.hypot(down),
        };
        self.depth[axis].abs() + of_one_plane
    }
}

/// The planes, placed in a panel for its present camera. It is cheap enough for each job to make
/// its own.
pub struct ProjectedStack<'a> {
    /// The first panel, whose area and axes all planes share.
    pub panel: &'a PlacedPanel<'a>,
    pub planes: &'a Planes,
    pub basis: Basis,
    /// The length of the leaves' axis, in pixels.
    pub rim_length: f64,
    centre: [f64; 2],
}

impl<'a> ProjectedStack<'a> {
    pub fn new(panel: &'a PlacedPanel, planes: &'a Planes) -> Self {
        let area = panel.areas.tree;
        let width = f64::from(area.width());
        let height = f64::from(area.height());
        let (sin_yaw, cos_yaw) = panel.axes.camera.yaw.to_radians().sin_cos();
        let (sin_pitch, cos_pitch) = panel.axes.camera.pitch.to_radians().sin_cos();
        // The depth is in widths of a plane. A barrel is not stretched to fit, so it is longer in a
        // wide area.
        let depth = match (planes.panels.len(), planes.shape) {
            (1, _) => 0.0,
            (_, Shape::Round) => (1.2 * width / height - 0.7).clamp(0.8, 4.0),
            (count, Shape::Flat) => 0.3 + 0.3 * count.min(6) as f64,
        };
        let rotated = Basis {
            across: [cos_yaw, sin_yaw * sin_pitch],
            down: [0.0, cos_pitch],
            depth: [depth * sin_yaw, -depth * cos_yaw * sin_pitch],
        };
        let basis = rotated.fitted_to([width, height], planes.shape);
        let plane_height = basis.down[1];
        let rim_length = match planes.shape {
            Shape::Flat => plane_height,
            // This is roughly the way round an ellipse: two diameters from the edge, and π from the
            // front.
            Shape::Round => plane_height * (2.0 + 1.14 * cos_yaw),
        };
        ProjectedStack {
            panel,
            planes,
            basis,
            rim_length: rim_length.max(1.0),
            centre: [
                f64::from(area.left) + width / 2.0,
                f64::from(area.top) + height / 2.0,
            ],
        }
    }

    pub fn is_barrel(&self) -> bool {
        self.planes.shape == Shape::Round
    }

    pub fn plane_count(&self) -> usize {
        self.planes.panels.len()
    }

    /// The planes are numbered from 0 at the front.
    pub fn plane(&'a self, number: usize) -> Plane<'a> {
        let depth = number as f64 / (self.plane_count() - 1).max(1) as f64 - 0.5;
        let centre = [0, 1].map(|axis| self.centre[axis] + depth * self.basis.depth[axis]);
        Plane::new(self, number, centre)
    }

    /// None if that panel's tree is not among those that are drawn.
    pub fn plane_of(&'a self, panel: PanelIndex) -> Option<Plane<'a>> {
        Some(self.plane(self.planes.number_of(panel)?))
    }

    pub fn front_to_back(&'a self) -> impl DoubleEndedIterator<Item = Plane<'a>> {
        (0..self.plane_count()).map(|number| self.plane(number))
    }

    /// The plane that lies farthest to one side of the picture.
    pub fn outermost(&'a self, side: Side) -> Plane<'a> {
        let side_of_back = if self.basis.depth[0] > 0.0 {
            Side::Right
        } else {
            Side::Left
        };
        if side == side_of_back {
            self.plane(self.plane_count() - 1)
        } else {
            self.plane(0)
        }
    }

    /// About the distance between two planes, in pixels, from whatever side they are seen.
    pub fn plane_spacing(&self) -> f32 {
        self.panel.areas.tree.width() as f32 * 0.6 / self.plane_count() as f32
    }

    /// Whether the planes are seen from their edges, so that their trees cannot be seen.
    pub fn is_edge_on(&self) -> bool {
        self.basis.across[0] < EDGE_ON_WIDTH
    }

    /// The distance in pixels below which the branches of a plane's tree are merged.
    ///
    /// The trees behind the front one lie over each other, and more of their twigs would only
    /// thicken the haze. So on a large screen they are enlarged, up to a point, and not refined.
    pub fn branch_grain(&self, plane_number: usize) -> f64 {
        let scale = self.panel.style.scale;
        if plane_number == 0 {
            return scale * (1.0 + 0.5 * (self.plane_count() - 1).min(2) as f64);
        }
        let enlargement = (self.rim_length / scale / REFINED_LENGTH).clamp(1.0, MOST_ENLARGEMENT);
        self.rim_grain() * enlargement
    }

    /// The distance in pixels below which leaves, their marks and the lines between planes are
    /// merged. Many planes share the screen, so it grows with them.
    pub fn rim_grain(&self) -> f64 {
        self.panel.style.scale * (1.0 + 1.3 * (self.plane_count() as f64).sqrt())
    }

    /// `width` is a multiple of the style's line. No line is thinner than a pixel.
    pub fn draw_line(&self, segment: Segment, width: f32, color: Color, list: &mut DrawList) {
        let pixels = (width * self.panel.style.line_width as f32).max(1.0);
        list.line(
            segment.from,
            segment.to,
            pixels,
            color,
            self.panel.canvas.clip,
        );
    }
}
