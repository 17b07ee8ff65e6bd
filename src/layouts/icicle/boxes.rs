//! Painting an icicle: each box that the walk finds, with its colour, its signs and its name, and
//! then the callouts.

use std::ops::Range;

use super::{
    callouts::Callouts,
    geometry::IcicleGeometry,
    levels::{Icicles, Level},
    names::{Alignment, BoxName, NameWriter},
    signs::{self, tint},
    walk::{PendingNode, Piece},
};
use crate::{
    analysis::compare::without_rank_prefix,
    base::{Color, Rect},
    scene::{
        DrawList,
        plan::PlacedPanel,
        text::{DisplayName, LabelOccupancy, Typesetter},
    },
    store::{Damaged, Node, NodeId},
    view::{Marks, comparing::taxa::MOVED},
};

// How far a box with no colour of its own goes from the palette's faint colour toward that of the
// canopy.
const RANKED_TAXON_SHADE: f32 = 0.8;
const UNRANKED_TAXON_SHADE: f32 = 0.45;
const LEAF_SHADE: f32 = 0.25;
const MERGED_SHADE: f32 = 0.16;

// How much of a mark's colour, or of a column's, is in a box. See `tint`.
const BOX_STRENGTH: f32 = 0.38;
const MERGED_STRENGTH: f32 = 0.3;
/// For a mark that would be missed if it were as pale as its neighbours.
const SMALL_MARK_STRENGTH: f32 = 0.6;

/// A side of a box that is no longer than this leaves no gap to the next. It is in pixels at scale
/// 1.
const LONGEST_SIDE_WITHOUT_GAP: i32 = 3;

/// What painting keeps from frame to frame, so that it need not allocate.
#[derive(Default)]
pub struct Buffers {
    stack: Vec<PendingNode>,
    raised_marks: Vec<RaisedMark>,
    callouts: Callouts,
    taken: LabelOccupancy,
}

/// A mark that may be larger than its box. It is painted after all boxes, so that it goes over its
/// neighbours.
struct RaisedMark {
    rect: Rect,
    color: Color,
}

pub fn draw(
    panel: &PlacedPanel,
    icicles: &Icicles,
    buffers: &mut Buffers,
    setter: &mut Typesetter,
    list: &mut DrawList,
) -> Result<(), Damaged> {
    let Buffers {
        stack,
        raised_marks,
        callouts,
        taken,
    } = buffers;
    let canvas = panel.canvas;
    let geometry = IcicleGeometry::new(panel, icicles);
    callouts.clear();
    taken.clear(canvas.size.height);
    let mut painter = BoxPainter {
        panel,
        icicles,
        geometry: &geometry,
        moved: panel
            .source
            .visible_marks()
            .find(|marks| marks.name == MOVED),
        names: NameWriter {
            panel,
            setter,
            taken,
            callouts,
        },
        list,
        raised_marks,
    };
    // All of the icicle is walked, whatever the clip, so that tiles agree on the callouts.
    geometry.walk(panel.areas.tree, stack, |rect, piece| match piece {
        Piece::Taxon { id, node, level } => painter.paint_taxon(rect, id, &node, level),
        Piece::Leaf { id, parent } => painter.paint_leaf(rect, id, parent),
        Piece::Merged { run, .. } => painter.paint_merged(rect, run.nodes),
    })?;
    for RaisedMark { mut rect, color } in raised_marks.drain(..) {
        let least_width = panel.style.mark_thickness;
        canvas
            .bezels
            .move_mark_into_view(&mut rect, least_width, canvas.size);
        list.fill(rect, color);
    }
    callouts.draw(panel, taken, setter, list);
    Ok(())
}

struct BoxPainter<'a> {
    panel: &'a PlacedPanel<'a>,
    icicles: &'a Icicles,
    geometry: &'a IcicleGeometry<'a>,
    /// The group of the taxa whose parent changed, if it is visible.
    moved: Option<&'a Marks>,
    names: NameWriter<'a>,
    list: &'a mut DrawList,
    raised_marks: &'a mut Vec<RaisedMark>,
}

/// The box of a single node, once it is filled.
struct FilledBox {
    /// Without the gaps to its neighbours.
    rect: Rect,
    /// Its colour, if it is hatched over. Its name then needs a halo of that colour to be read.
    halo: Option<Color>,
}

impl BoxPainter<'_> {
    fn paint_taxon(&mut self, rect: Rect, id: NodeId, node: &Node, level: Level) {
        let panel = self.panel;
        let style = panel.style;
        let shade = if self.icicles.ranks[level.index()].is_empty() {
            UNRANKED_TAXON_SHADE
        } else {
            RANKED_TAXON_SHADE
        };
        let plain_color = style.palette.faint.mix(style.palette.canopy[1], shade);
        let FilledBox { rect, halo } = self.fill(rect, id, plain_color);
        if let Some(moved) = self.moved
            && rect.height() >= style.pixels(signs::LEAST_STRIPED_HEIGHT)
            && moved.set.contains_any_of(id.0 + 1..node.end)
        {
            signs::draw_stripes(panel, rect, moved.color, self.list);
        }
        signs::draw_bars(panel, rect, node.leaves(), self.list);

        // The box also spans the levels that the taxon skips. Its name stands in its own level, and
        // reaches up into those only if that is lower than a line.
        let level_top = self.geometry.top(level);
        let name = BoxName {
            node: id,
            rect,
            top: level_top
                .min(rect.bottom - style.label_face.line_height())
                .max(rect.top),
            alignment: Alignment::Centre,
            halo,
        };
        self.names.write(name, self.list, || {
            let text = without_rank_prefix(panel.tree().name(id));
            DisplayName::unabbreviated(text, &panel.snapshot.view.display)
        });
    }

    fn paint_leaf(&mut self, rect: Rect, id: NodeId, parent: NodeId) {
        let panel = self.panel;
        let palette = panel.style.palette;
        let plain_color = palette.faint.mix(palette.canopy[0], LEAF_SHADE);
        let FilledBox { rect, halo } = self.fill(rect, id, plain_color);
        let name = BoxName {
            node: id,
            rect,
            top: rect.top,
            alignment: Alignment::Left,
            halo,
        };
        self.names.write(name, self.list, || {
            let text = without_rank_prefix(panel.tree().name(id));
            // A species need not spell out the genus that stands right above it.
            let abbreviate = text.starts_with(without_rank_prefix(panel.tree().name(parent)));
            DisplayName {
                abbreviate,
                ..DisplayName::new(text, &panel.snapshot.view.display)
            }
        });
    }

    fn paint_merged(&mut self, rect: Rect, nodes: Range<u32>) {
        let source = self.panel.source;
        let style = self.panel.style;
        let first_node = NodeId(nodes.start);
        let color = match source.color_of(first_node) {
            Some(color) => tint(style, color, MERGED_STRENGTH),
            None => style
                .palette
                .faint
                .mix(style.palette.canopy[0], MERGED_SHADE),
        };
        // Without the gap, the leaves of all taxa would run together into one sheet, on which
        // nothing is seen to move.
        let without_gap = Rect {
            right: rect.right - self.gap_after(rect.width()),
            ..rect
        };
        self.list.fill(without_gap, color);

        let mark_rect = Rect {
            right: rect.right.max(rect.left + style.mark_thickness),
            ..rect
        };
        let chosen_marks = source
            .visible_marks()
            .find(|marks| marks.is_chosen() && marks.set.contains_any_of(nodes.clone()));
        if let Some(marks) = chosen_marks {
            let last_node = NodeId(nodes.end - 1);
            let is_all_marked = marks.set.contains(first_node) && marks.set.contains(last_node);
            let strength = if is_all_marked && mark_rect == rect {
                MERGED_STRENGTH
            } else {
                SMALL_MARK_STRENGTH
            };
            self.raise_mark(mark_rect, tint(style, marks.color, strength));
        }
        self.names.call_out(nodes.clone(), rect);
        if let Some(moved) = self.moved
            && moved.set.contains_any_of(nodes)
        {
            let stripe = Rect {
                bottom: rect.top + style.pixels(signs::THICKNESS),
                ..mark_rect
            };
            self.raise_mark(stripe, tint(style, moved.color, signs::STRIPE_STRENGTH));
        }
    }

    /// Fills a single node's box in the colour of its mark, or else of its column's value, and
    /// hatches it if it moved.
    fn fill(&mut self, rect: Rect, id: NodeId, plain_color: Color) -> FilledBox {
        let source = self.panel.source;
        let style = self.panel.style;
        let rect = Rect {
            right: rect.right - self.gap_after(rect.width()),
            bottom: rect.bottom - self.gap_after(rect.height()),
            ..rect
        };
        let marks = source
            .visible_marks()
            .find(|marks| marks.name != MOVED && marks.set.contains(id));
        let color = marks
            .map(|marks| marks.color)
            .or_else(|| source.color_of(id))
            .map_or(plain_color, |color| tint(style, color, BOX_STRENGTH));
        self.list.fill(rect, color);
        if let Some(marks) = marks
            && !marks.automatic
            && rect.height() < style.mark_thickness
        {
            let thickened = Rect {
                top: rect.bottom - style.mark_thickness,
                ..rect
            };
            self.raise_mark(thickened, marks.color);
        }
        let mut halo = None;
        if let Some(moved) = self.moved
            && moved.set.contains(id)
        {
            signs::draw_hatching(self.panel, rect, moved.color, self.list);
            halo = Some(color);
        }
        FilledBox { rect, halo }
    }

    /// What a side of that length leaves free, to set its box off from the next.
    fn gap_after(&self, length: i32) -> i32 {
        let style = self.panel.style;
        if length > style.pixels(LONGEST_SIDE_WITHOUT_GAP) {
            style.pixels(1)
        } else {
            0
        }
    }

    fn raise_mark(&mut self, rect: Rect, color: Color) {
        self.raised_marks.push(RaisedMark { rect, color });
    }
}
