//! Marks that always show, and their gutter. This reads nothing of the tree's file, so it cannot be held up.
//!
//! The cost follows the rows, not the marks: a few in a row are drawn one by one, and many as their hull, in a tone
//! that deepens with their count. Clades taller than a row get their inner edges from the bands.

use std::ops::Range;

use crate::{
    base::{Color, Rect, gallop},
    scene::{DrawList, plan::PlacedPanel, projection::TreeRect},
    view::{
        Marks,
        marks::{MarkSet, NodeGeometry},
    },
};

/// More marks than this in one row are drawn as one.
const FEW: usize = 24;

pub enum Clades<'a> {
    /// A clade with leaves in more than one row.
    Tall(&'a NodeGeometry),
    /// A row, and the run of the set's clades that lie inside it.
    Flat(i32, Range<usize>),
}

impl<'a> Clades<'a> {
    pub fn tall(self) -> Option<&'a NodeGeometry> {
        if let Clades::Tall(clade) = self {
            Some(clade)
        } else {
            None
        }
    }
}

/// The set's clades that touch the rows, from the top down.
pub fn clades<'a>(
    panel: &PlacedPanel<'a>,
    set: &'a MarkSet,
    rows: Range<i32>,
) -> impl Iterator<Item = Clades<'a>> + use<'a> {
    let (ruler, mut stride) = (panel.rows, 0);
    let mut at = set
        .clades
        .partition_point(|clade| clade.end_leaf <= ruler.first_slot(rows.start));
    std::iter::from_fn(move || {
        let (start, clade) = (at, set.clades.get(at)?);
        let row = Some(ruler.centre_of(clade.first_leaf)).filter(|&row| row < rows.end)?;
        stride = gallop(&set.clades[at..], stride, |clade| {
            clade.end_leaf <= ruler.first_slot(row + 1)
        });
        at += stride.max(1);
        Some(if stride == 0 {
            Clades::Tall(clade)
        } else {
            Clades::Flat(row, start..at)
        })
    })
}

/// The rows that hold single nodes of the set, each with its run of them.
pub fn points<'a>(
    panel: &PlacedPanel<'a>,
    set: &'a MarkSet,
    rows: Range<i32>,
) -> impl Iterator<Item = (i32, Range<usize>)> + use<'a> {
    let (ruler, mut stride) = (panel.rows, 0);
    let mut at = set.ys.partition_point(|&y| y < ruler.start(rows.start));
    std::iter::from_fn(move || {
        let (start, row) = (
            at,
            Some(ruler.pixel_of(*set.ys.get(at)?)).filter(|&row| row < rows.end)?,
        );
        stride = gallop(&set.ys[at..], stride, |&y| y < ruler.start(row + 1)).max(1);
        at += stride;
        Some((row, start..at))
    })
}

/// `lane` is the group's place among the visible ones.
pub fn draw(panel: &PlacedPanel, marks: &Marks, lane: usize, list: &mut DrawList) {
    let (set, reach) = (&*marks.set, 2 * panel.style.mark);
    // A roomy leaf's bar in the gutter reaches far from its own row.
    let [top, bottom] =
        [panel.clip.top, panel.clip.bottom].map(|row| panel.rows.room(panel.rows.slots_at(row)));
    let rows = top.start.min(panel.clip.top) - reach..bottom.end.max(panel.clip.bottom) + reach;
    let lane = crate::scene::Lane::within(
        panel.areas.gutter,
        lane..lane + 1,
        panel.source.visible_marks().count().max(2),
    )
    .rect;
    let mut brush = Brush {
        panel,
        color: marks.color,
        lane,
        list,
        hull: None,
        strokes: marks.colors_nodes(),
    };
    let hulls = set.clade_extents.hulls();
    for piece in clades(panel, set, rows.clone()) {
        match piece {
            Clades::Tall(clade) => brush.tall(clade),
            Clades::Flat(row, run) => brush.row(
                row,
                set.clade_leaves[run.end] - set.clade_leaves[run.start],
                run,
                &hulls,
            ),
        }
    }
    let hulls = set.edges.hulls();
    points(panel, set, rows).for_each(|(row, run)| brush.row(row, run.len() as u32, run, &hulls));
}

struct Brush<'a> {
    panel: &'a PlacedPanel<'a>,
    color: Color,
    lane: Rect,
    list: &'a mut DrawList,
    /// The row of the last hull, and its place in the list.
    hull: Option<(i32, usize)>,
    /// Without them, only the gutter shows the marks.
    strokes: bool,
}

impl Brush<'_> {
    fn tall(&mut self, clade: &NodeGeometry) {
        let (panel, (top, bottom)) = (self.panel, self.panel.rows.span(clade.leaves()));
        // A clade thinner than a mark is drawn as one.
        let end = if bottom - top < panel.style.mark {
            clade.max_x
        } else {
            clade.x
        };
        self.list.fill(
            self.stroke(
                panel.rows.pixel_of(clade.y),
                self.columns((clade.parent_x, end)),
            ),
            self.color,
        );
        let room = panel.rows.room(clade.leaves());
        self.bar(
            room.start..room.end.max(room.start + panel.style.mark),
            1.0,
            self.color,
        );
    }

    fn row(
        &mut self,
        row: i32,
        count: u32,
        run: Range<usize>,
        hulls: &impl Fn(Range<usize>) -> (u32, u32),
    ) {
        let (panel, style) = (self.panel, self.panel.style);
        let depth = (count as f32).log10() / 3.0;
        let color = if style.bare {
            self.color
        } else {
            self.color.mix(style.palette.ink, 0.36 * depth.min(1.3))
        };
        if run.len() <= FEW {
            self.few(row, run, color, hulls);
        } else {
            let mut rect = self.stroke(row, self.columns(hulls(run)));
            // Hulls in neighbouring rows are thick enough together.
            if let Some((_, above)) = self.hull.filter(|above| above.0 + 1 == row) {
                rect.top = panel.areas.tree.top + row;
                self.list.quads[above].rect.bottom = rect.top;
            }
            self.hull = (!rect.is_empty()).then_some((row, self.list.quads.len()));
            self.list.fill(rect, color);
        }
        let room = panel.rows.room(panel.rows.slots_at(row));
        let top = row - style.mark / 2;
        let rows = if room.len() > style.mark as usize {
            room
        } else {
            top..top + style.mark
        };
        self.bar(
            rows,
            f64::from(count) / panel.rows.density(row).max(1.0),
            color,
        );
    }

    /// Each mark's own extent, joined where they touch.
    fn few(
        &mut self,
        row: i32,
        run: Range<usize>,
        color: Color,
        hulls: &impl Fn(Range<usize>) -> (u32, u32),
    ) {
        let mut extents = [(0, 0); FEW];
        let extents = &mut extents[..run.len()];
        extents
            .iter_mut()
            .zip(run)
            .for_each(|(extent, at)| *extent = self.columns(hulls(at..at + 1)));
        extents.sort_unstable();
        let mut joined = extents[0];
        for &next in &extents[1..] {
            if next.0 > joined.1 + 1 {
                self.list.fill(
                    self.stroke(row, std::mem::replace(&mut joined, next)),
                    color,
                );
            }
            joined.1 = joined.1.max(next.1);
        }
        self.list.fill(self.stroke(row, joined), color);
    }

    /// At least two thicknesses long.
    fn columns(&self, (from, to): (u32, u32)) -> (i32, i32) {
        let (columns, style) = (self.panel.columns, self.panel.style);
        let (from, to) = (columns.pixel_of(from), columns.pixel_of(to));
        let short = if style.bare {
            0
        } else {
            (2 * style.mark - (to + 1 - from)).max(0)
        };
        (from - short / 2, to + (short + 1) / 2)
    }

    fn stroke(&self, row: i32, (from, to): (i32, i32)) -> Rect {
        let thickness = if self.strokes {
            self.panel.style.mark
        } else {
            0
        };
        self.panel.areas.in_picture(TreeRect::at(
            from,
            row - thickness / 2,
            to + 1 - from,
            thickness,
        ))
    }

    fn bar(&mut self, rows: Range<i32>, share: f64, color: Color) {
        let (lane, top) = (self.lane, self.panel.areas.tree.top);
        let width = (f64::from(lane.width()) * (0.3 + 0.7 * share.min(1.0))).ceil() as i32;
        self.list.fill(
            Rect::new(
                lane.left,
                top + rows.start,
                lane.left + width,
                top + rows.end,
            ),
            color,
        );
    }
}
