//! Marks that always show, and their bars in the gutter. This reads nothing of the tree's file, so
//! it cannot be held up.
//!
//! The cost follows the rows, not the marks: a few in a row are drawn one by one, and many as their
//! hull, in a tone that deepens with their count. Clades taller than a row get their inner edges
//! from the bands.
//!
//! It runs on the presenting thread, so it has no buffer of its own, and each box goes straight
//! through the projection.

use std::ops::Range;

use super::marked_rows::{self, MarkedClades, MarkedRow};
use crate::{
    base::Color,
    scene::{
        DrawList, Lane, Quad,
        plan::PlacedPanel,
        projection::{TreeQuad, TreeRect},
    },
    view::{
        Marks,
        marks::{HorizontalHull, MarkSet, NodeGeometry},
        snapshot::Strength,
    },
};

/// More marks than this in one row are drawn as their hull.
pub const MOST_SEPARATE_MARKS: usize = 24;
/// The gutter is divided as if there were at least so many groups.
const FEWEST_LANES: usize = 2;
/// The share of its lane's width that every bar has.
const BAR_BASE_WIDTH: f64 = 0.3;
/// The share that a bar gains as more of its rows' leaves are marked.
const BAR_GROWING_WIDTH: f64 = 0.7;
/// How far a thousand marks in one row move its colour toward that of text. It goes by the
/// logarithm of their count.
const DEEPENING_OF_A_THOUSAND: f32 = 0.36;
/// The most that a row is deepened, as a multiple of that.
const MOST_DEEPENING: f32 = 1.3;

/// Draws one group. `lane` is its place among the visible ones.
pub fn draw(panel: &PlacedPanel, group: &Marks, lane: usize, list: &mut DrawList) {
    let style = panel.style;
    let lane_count = panel.source.visible_marks().count().max(FEWEST_LANES);
    let lane = Lane::within(panel.areas.gutter, lane..lane + 1, lane_count);
    let mut draw_as = |set: &MarkSet, strength: Option<Strength>| {
        let thickness = match strength {
            _ if !group.colors_nodes() => 0,
            Some(Strength::Incidental | Strength::Unsupported | Strength::Slight) => {
                style.line_width
            }
            Some(Strength::Moderate) => style.line_width.midpoint(style.mark_thickness),
            Some(Strength::Large) | None => style.mark_thickness,
        };
        let color = strength.map_or(group.color, |strength| {
            style.graded_color(group.color, strength)
        });
        let out = &mut list.quads;
        draw_set(
            MarkPainter {
                panel,
                color,
                lane,
                thickness,
                strength,
                last_hull: None,
                out,
            },
            set,
        );
    };
    if group.grades.is_empty() || style.bare {
        return draw_as(&group.set, None);
    }
    for grade in &group.grades {
        draw_as(&grade.set, Some(grade.strength));
    }
}

fn draw_set(mut painter: MarkPainter, set: &MarkSet) {
    let panel = painter.panel;
    let rows = rows_that_reach_the_clip(panel);

    let hull_of_clades = set.clade_extents.hulls();
    for clades in marked_rows::clades(panel, set, rows.clone()) {
        match clades {
            MarkedClades::Tall(clade) => painter.draw_tall_clade(clade),
            MarkedClades::Flat(marks) => {
                let leaf_count = set.leaves_before_clade[marks.indices.end]
                    - set.leaves_before_clade[marks.indices.start];
                painter.draw_row(marks, leaf_count, &hull_of_clades);
            }
        }
    }

    let hull_of_edges = set.single_extents.hulls();
    for marks in marked_rows::points(panel, set, rows) {
        let node_count = marks.indices.len() as u32;
        painter.draw_row(marks, node_count, &hull_of_edges);
    }
}

/// The rows whose marks may show in the clip. A stroke is thicker than its row, and the bar of a
/// stretched leaf takes all of that leaf's room.
fn rows_that_reach_the_clip(panel: &PlacedPanel) -> Range<i32> {
    let clip = panel.clip;
    let top = room_of_leaves_at(panel, clip.top).start.min(clip.top);
    let bottom = room_of_leaves_at(panel, clip.bottom).end.max(clip.bottom);
    let margin = 2 * panel.style.mark_thickness;
    top - margin..bottom + margin
}

fn room_of_leaves_at(panel: &PlacedPanel, row: i32) -> Range<i32> {
    panel.rows.room(panel.rows.slots_at(row))
}

/// The columns `first..=last` of a stroke. They sort from left to right.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
struct Columns {
    first: i32,
    last: i32,
}

/// A hull that has been drawn, and that one in the next row would cut short.
struct DrawnHull {
    row: i32,
    shape: TreeQuad,
    /// What the projection made of it, among the quads.
    quads: Range<usize>,
}

/// Draws one group's strokes over the tree, and its bars in the gutter.
struct MarkPainter<'a> {
    panel: &'a PlacedPanel<'a>,
    color: Color,
    lane: Lane,
    /// Of a stroke, in rows. It is 0 for a group that shows only in the gutter.
    thickness: i32,
    /// There for a grade of a group. It then sets the bars' width, and no count deepens the colour.
    strength: Option<Strength>,
    last_hull: Option<DrawnHull>,
    out: &'a mut Vec<Quad>,
}

impl MarkPainter<'_> {
    /// Draws the edge into the clade, and a full bar beside all its leaves.
    fn draw_tall_clade(&mut self, clade: &NodeGeometry) {
        let panel = self.panel;
        let span = panel.rows.span(clade.leaves());
        // A clade that is thinner than a stroke is drawn as one, out to its deepest node.
        let end_x = if span.last - span.first < panel.style.mark_thickness {
            clade.max_x
        } else {
            clade.x
        };
        let columns = self.columns_between(clade.parent_x, end_x);
        self.draw_stroke(panel.rows.pixel_of(clade.y), columns, self.color);

        let room = panel.rows.room(clade.leaves());
        let bar_rows = room.start..room.end.max(room.start + panel.style.mark_thickness);
        self.draw_bar(bar_rows, 1.0, self.color);
    }

    /// Draws the marks of one row, which stand for `count` leaves or nodes. `hull_of` gives the
    /// least and the greatest x of any range of them.
    fn draw_row(
        &mut self,
        marks: MarkedRow,
        count: u32,
        hull_of: &impl Fn(Range<usize>) -> HorizontalHull,
    ) {
        let panel = self.panel;
        let row = marks.row;
        let color = self.deepened_color(count);
        if marks.indices.len() <= MOST_SEPARATE_MARKS {
            self.draw_separately(marks, color, hull_of);
        } else {
            let hull = hull_of(marks.indices);
            self.draw_hull(row, self.columns_between(hull.min_x, hull.max_x), color);
        }

        let least_height = panel.style.mark_thickness;
        let room = room_of_leaves_at(panel, row);
        let bar_rows = if room.len() > least_height as usize {
            room
        } else {
            let top = row - least_height / 2;
            top..top + least_height
        };
        let marked_share = f64::from(count) / panel.rows.density(row).max(1.0);
        self.draw_bar(bar_rows, marked_share, color);
    }

    fn deepened_color(&self, count: u32) -> Color {
        let style = self.panel.style;
        if style.bare || self.strength.is_some() {
            return self.color;
        }
        let log_1000 = (count as f32).log10() / 3.0;
        let deepening = DEEPENING_OF_A_THOUSAND * log_1000.min(MOST_DEEPENING);
        self.color.mix(style.palette.ink, deepening)
    }

    /// Gives each mark a stroke of its own extent, and joins those that touch.
    fn draw_separately(
        &mut self,
        marks: MarkedRow,
        color: Color,
        hull_of: &impl Fn(Range<usize>) -> HorizontalHull,
    ) {
        let mut buffer = [Columns::default(); MOST_SEPARATE_MARKS];
        let strokes = &mut buffer[..marks.indices.len()];
        for (stroke, index) in strokes.iter_mut().zip(marks.indices) {
            let hull = hull_of(index..index + 1);
            *stroke = self.columns_between(hull.min_x, hull.max_x);
        }
        strokes.sort_unstable();

        let mut joined = strokes[0];
        for &next in &strokes[1..] {
            if next.first > joined.last + 1 {
                self.draw_stroke(marks.row, joined, color);
                joined = next;
            } else {
                joined.last = joined.last.max(next.last);
            }
        }
        self.draw_stroke(marks.row, joined, color);
    }

    /// Hulls in neighbouring rows are thick enough together, so they meet at the edge between their
    /// rows and do not overlap.
    fn draw_hull(&mut self, row: i32, columns: Columns, color: Color) {
        let mut rect = self.stroke_rect(row, columns);
        if let Some(above) = self.last_hull.take()
            && above.row + 1 == row
        {
            rect.top = row;
            self.cut_short(above, row);
        }
        if !rect.is_empty() {
            let shape = TreeQuad { rect, color };
            let start = self.out.len();
            self.panel.areas.draw(&[shape], self.out);
            let quads = start..self.out.len();
            self.last_hull = Some(DrawnHull { row, shape, quads });
        }
    }

    /// Makes a hull end before the row `bottom`. Only the projection knows what that does to its
    /// quads, so it is drawn again. The new quads take the place of the old, since strokes that
    /// have been drawn since may lie over them.
    fn cut_short(&mut self, mut hull: DrawnHull, bottom: i32) {
        hull.shape.rect.bottom = bottom;
        self.out.drain(hull.quads.clone());
        let later_count = self.out.len() - hull.quads.start;
        self.panel.areas.draw(&[hull.shape], self.out);
        self.out[hull.quads.start..].rotate_left(later_count);
    }

    /// The columns between two positions, lengthened about their middle to twice the thickness of a
    /// mark.
    fn columns_between(&self, min_x: u32, max_x: u32) -> Columns {
        let style = self.panel.style;
        let first = self.panel.columns.pixel_of(min_x);
        let last = self.panel.columns.pixel_of(max_x);
        let missing = if style.bare {
            0
        } else {
            (2 * style.mark_thickness - (last + 1 - first)).max(0)
        };
        Columns {
            first: first - missing / 2,
            last: last + (missing + 1) / 2,
        }
    }

    fn stroke_rect(&self, row: i32, columns: Columns) -> TreeRect {
        let top = row - self.thickness / 2;
        TreeRect::new(columns.first, top, columns.last + 1, top + self.thickness)
    }

    fn draw_stroke(&mut self, row: i32, columns: Columns, color: Color) {
        let rect = self.stroke_rect(row, columns);
        self.panel.areas.fill(rect, color, self.out);
    }

    /// A bar in the group's lane of the gutter. It is wider the greater the share of the rows'
    /// leaves that is marked, or the stronger the grade.
    fn draw_bar(&mut self, rows: Range<i32>, marked_share: f64, color: Color) {
        let areas = self.panel.areas;
        let width_share = match self.strength {
            None => BAR_BASE_WIDTH + BAR_GROWING_WIDTH * marked_share.min(1.0),
            Some(Strength::Incidental | Strength::Unsupported | Strength::Slight) => BAR_BASE_WIDTH,
            Some(Strength::Moderate) => BAR_BASE_WIDTH + BAR_GROWING_WIDTH / 3.0,
            Some(Strength::Large) => 1.0,
        };
        let width = (f64::from(self.lane.rect.width()) * width_share).ceil() as i32;
        areas.fill(self.lane.part(areas, 0..width, rows), color, self.out);
    }
}
