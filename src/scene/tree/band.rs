//! One band of rows of one tree: work that can stop at a deadline, give a coarse picture, and go on
//! later.
//!
//! A band has a layer for the tall clades of each visible mark group, the highest priority first,
//! and a last one for the tree and its tracks. Each layer is a walk of its own. One that is cut
//! short shows its unopened subtrees as boxes, and one that has not begun is stood in for by its
//! silhouette ([`draw_silhouette`]).

use std::ops::Range;

use super::{
    ink::{CANOPY_TONE, LayerInk},
    marked_rows::tall_clades,
    tracks,
    walk::{ClippedTree, Walk},
};
use crate::{
    base::Color,
    scene::{DrawList, Quad, drawing::Progress, plan::PlacedPanel, projection::TreeRect},
    store::{Damaged, LeafRank, NodeId},
    view::Marks,
};

/// The height of one step of a silhouette, in rows at scale 1.
const SILHOUETTE_STEP: i32 = 4;

/// Draws a band, in as many runs as its deadlines demand. It keeps its memory from one band to the
/// next.
#[derive(Default)]
pub struct BandRenderer {
    walk: Walk,
    ink: LayerInk,
    /// The finished layers.
    quads: Vec<Quad>,
    /// Where each finished layer ends in `quads`.
    layer_ends: Vec<usize>,
    /// `walk` and `ink` hold a part of the next layer.
    is_layer_begun: bool,
}

impl BandRenderer {
    /// Forgets what has been drawn, so that the next run begins a new band.
    pub fn restart(&mut self) {
        self.quads.clear();
        self.layer_ends.clear();
        self.is_layer_begun = false;
    }

    /// Goes on until the band is exact, or until `should_stop` says so. Then `out` has the layers
    /// that have been begun, and `layer_ends` says where each ends in it.
    pub fn run(
        &mut self,
        panel: &PlacedPanel,
        rows: Range<i32>,
        mut should_stop: impl FnMut() -> bool,
        out: &mut Vec<Quad>,
        layer_ends: &mut Vec<usize>,
    ) -> Result<Progress, Damaged> {
        let layer_count = panel.source.visible_marks().count() + 1;
        while self.layer_ends.len() < layer_count {
            let group = panel.source.visible_marks().nth(self.layer_ends.len());
            if let Some(group) = group
                && tall_clades(panel, &group.set, with_line_margin(panel, &rows))
                    .next()
                    .is_none()
            {
                self.layer_ends.push(self.quads.len());
                continue;
            }
            if !self.is_layer_begun {
                self.begin_layer(panel, &rows, group)?;
            }

            let tree = ClippedTree::new(panel, self.ink.walk_clip());
            let mut shader = self.ink.shader(panel, group.map(|group| group.color));
            self.walk.advance(&tree, &mut shader, &mut should_stop)?;
            if !self.walk.is_finished() {
                out.clone_from(&self.quads);
                layer_ends.clone_from(&self.layer_ends);
                shader.write_quads(self.walk.unopened(panel.columns), out);
                layer_ends.push(out.len());
                return Ok(Progress::Coarse);
            }

            shader.write_quads(std::iter::empty(), &mut self.quads);
            if group.is_none() {
                tracks::draw(panel, rows.clone(), &mut self.quads);
            }
            self.layer_ends.push(self.quads.len());
            self.is_layer_begun = false;
        }
        std::mem::swap(out, &mut self.quads);
        std::mem::swap(layer_ends, &mut self.layer_ends);
        Ok(Progress::Exact)
    }

    /// Starts a walk from the tall clades of a group or, with no group, from the root.
    fn begin_layer(
        &mut self,
        panel: &PlacedPanel,
        rows: &Range<i32>,
        group: Option<&Marks>,
    ) -> Result<(), Damaged> {
        self.is_layer_begun = true;
        self.ink.reset(panel, drawn_area(panel, rows));
        self.walk.clear();

        let tree = ClippedTree::new(panel, self.ink.walk_clip());
        let mut shader = self.ink.shader(panel, group.map(|group| group.color));
        let mut enter = |node: NodeId, parent_x: u32| {
            let parent_column = panel.columns.pixel_of(parent_x);
            self.walk.enter(&tree, node, parent_column, &mut shader)
        };
        if let Some(group) = group {
            for clade in tall_clades(panel, &group.set, with_line_margin(panel, rows)) {
                enter(clade.node, clade.parent_x)?;
            }
        } else {
            enter(NodeId::ROOT, 0)?;
        }
        Ok(())
    }
}

/// All of a band's rows, by the columns that are in the clip. A thick line may stick out at either
/// side of the tree.
fn drawn_area(panel: &PlacedPanel, rows: &Range<i32>) -> TreeRect {
    let margin = panel.style.line_width;
    let left = (-margin).max(panel.clip.left);
    let right = (panel.areas.tree_size().columns + margin).min(panel.clip.right);
    TreeRect::new(left, rows.start, right, rows.end)
}

/// A band's rows, and those from which a thick line may reach into it.
fn with_line_margin(panel: &PlacedPanel, rows: &Range<i32>) -> Range<i32> {
    rows.start - panel.style.line_width..rows.end + panel.style.line_width
}

/// Stands in for a layer that no worker has begun, with the outline of the tree or of the group's
/// tall clades. It reads nothing of the tree's file, so the presenting thread can draw it.
pub fn draw_silhouette(panel: &PlacedPanel, rows: Range<i32>, layer: usize, list: &mut DrawList) {
    let style = panel.style;
    let mut painter = SilhouettePainter {
        panel,
        max_x_of: panel.source.outline.reach_of(),
        step: style.pixels(SILHOUETTE_STEP),
        out: &mut list.quads,
    };
    let Some(group) = panel.source.visible_marks().nth(layer) else {
        painter.fill(rows, 0, u32::MAX, style.palette.faint);
        return;
    };
    for clade in tall_clades(panel, &group.set, rows.clone()) {
        let span = panel.rows.span(clade.leaves());
        let clade_rows = span.first.max(rows.start)..(span.last + 1).min(rows.end);
        let color = style.line_color(CANOPY_TONE, Some(group.color));
        painter.fill(clade_rows, clade.x, clade.max_x, color);
    }
}

struct SilhouettePainter<'a, F> {
    panel: &'a PlacedPanel<'a>,
    /// About how far some leaves reach, by the outline that the snapshot keeps in memory.
    max_x_of: F,
    /// In rows.
    step: i32,
    out: &'a mut Vec<Quad>,
}

impl<F: Fn(Range<LeafRank>) -> u32> SilhouettePainter<'_, F> {
    /// Fills the rows step by step, from `min_x` as far as each step's leaves reach, but not beyond
    /// `max_x`.
    fn fill(&mut self, rows: Range<i32>, min_x: u32, max_x: u32, color: Color) {
        let panel = self.panel;
        for top in rows.clone().step_by(self.step as usize) {
            let bottom = (top + self.step).min(rows.end);
            let leaves = panel.rows.slots_at(top).start..panel.rows.slots_at(bottom - 1).end;
            let reach = (self.max_x_of)(leaves).min(max_x);
            let left = panel.columns.pixel_of(min_x);
            let right = panel.columns.pixel_of(reach) + 1;
            let rect = TreeRect::new(left, top, right, bottom);
            panel.areas.fill(rect, color, self.out);
        }
    }
}
