//! From the lines of a walk to coloured boxes, shaded so that structure shows where the tree is
//! dense.
//!
//! A line's tone is the stronger of two: one for how many rows its clade spans, and one for how
//! much room a leaf has in its row. So the backbone is dark, twigs that crowd into a pixel melt
//! into a pale canopy, and a stretched region is all dark. Lines are kept apart by tone, and the
//! stronger tones are painted last.

use std::ops::Range;

use super::{
    canopy::Canopy,
    lines,
    walk::{Fork, LineSink},
};
use crate::{
    base::Color,
    scene::{
        Quad,
        plan::PlacedPanel,
        projection::{TreeQuad, TreeRect},
        style::TONE_COUNT,
    },
    store::LeafRank,
    view::Coloring,
};

/// The palest tone, for whatever is too small to be told apart.
pub const CANOPY_TONE: usize = 0;
/// Lines up to this tone have half the width, and the size of its clade gives a crowded fork no
/// stronger one.
const THIN_TONE: usize = 1;
const STRONGEST_TONE: usize = TONE_COUNT - 1;
/// A clade gains a tone for each of these that its span exceeds. They are rows at scale 1.
const TONE_SPANS: [i32; STRONGEST_TONE] = [1, 6, 20, 80];
/// A connector in the canopy's tone that spans more rows than this is kept as a line, and not set
/// bit by bit.
const LONGEST_CANOPY_CONNECTOR: i32 = 8;

/// What has been drawn of one layer of one band, in tree space. It lasts while the layer's walk is
/// interrupted.
#[derive(Default)]
pub struct LayerInk {
    /// Nothing is drawn outside it.
    area: TreeRect,
    /// From how far outside the area a thick line reaches into it.
    margin: i32,
    canopy: Canopy,
    /// The canopy and the unopened boxes, on their way to the projection. It is kept only for its
    /// memory.
    underlay: Vec<TreeQuad>,
    lines_by_tone: [Vec<TreeQuad>; TONE_COUNT],
    /// The least tone of each row, from `margin` rows above the area to as many below it.
    row_tones: Vec<u8>,
}

impl LayerInk {
    /// Begins an empty layer that covers `area`.
    pub fn reset(&mut self, panel: &PlacedPanel, area: TreeRect) {
        self.area = area;
        self.margin = panel.style.line_width / 2;
        self.canopy.reset(area);
        for lines in &mut self.lines_by_tone {
            lines.clear();
        }

        let last_row = panel.areas.tree_size().rows - 1;
        let rows = area.top - self.margin..area.bottom + self.margin;
        self.row_tones.clear();
        self.row_tones
            .extend(rows.map(|row| tone_for_leaf_room(panel, row.clamp(0, last_row))));
    }

    /// The clip for the layer's walk: its area, and the margin from which a thick line reaches in.
    pub fn walk_clip(&self) -> TreeRect {
        self.area.grow(self.margin, self.margin)
    }

    /// What draws into this layer, in the colour of a mark group or else as the tree is coloured.
    pub fn shader<'a>(
        &'a mut self,
        panel: &'a PlacedPanel<'a>,
        mark_color: Option<Color>,
    ) -> LineShader<'a> {
        let style = panel.style;
        let coloring = if mark_color.is_none() && !style.bare {
            panel.source.coloring.as_ref()
        } else {
            None
        };
        LineShader {
            ink: self,
            panel,
            coloring,
            tone_colors: std::array::from_fn(|tone| style.line_color(tone, mark_color)),
            is_marked: mark_color.is_some(),
            scale: style.pixels(1),
        }
    }
}

/// The least tone of the lines in a row. It grows with the room that a leaf has there.
fn tone_for_leaf_room(panel: &PlacedPanel, row: i32) -> u8 {
    if panel.style.bare {
        return 0;
    }
    let line_widths_per_leaf = 1.0 / (panel.rows.density(row) * f64::from(panel.style.line_width));
    match line_widths_per_leaf {
        ..1.0 => 0,
        ..2.0 => 1,
        ..3.0 => 2,
        ..5.0 => 3,
        _ => 4,
    }
}

/// Gives each line of a walk its tone, colour and width, and adds it to a [`LayerInk`].
pub struct LineShader<'a> {
    ink: &'a mut LayerInk,
    panel: &'a PlacedPanel<'a>,
    /// None in a mark group's layer, in a bare picture, and for a tree that is not coloured.
    coloring: Option<&'a Coloring>,
    /// For the lines that `coloring` gives no colour.
    tone_colors: [Color; TONE_COUNT],
    /// This is a mark group's layer.
    is_marked: bool,
    /// The picture's scale, as a whole number.
    scale: i32,
}

impl LineShader<'_> {
    /// Adds all that the layer has so far to `out`. The boxes of `unopened` subtrees go underneath.
    pub fn write_quads(&mut self, unopened: impl Iterator<Item = TreeRect>, out: &mut Vec<Quad>) {
        let mut underlay = std::mem::take(&mut self.ink.underlay);
        underlay.clear();
        let color = self.tone_colors[CANOPY_TONE];
        let boxes = unopened
            .map(|rect| rect.intersect(self.ink.area))
            .filter(|rect| !rect.is_empty())
            .map(|rect| TreeQuad { rect, color });
        underlay.extend(boxes);
        self.add_canopy_runs(&mut underlay);

        self.panel.areas.draw(&underlay, out);
        for lines in &self.ink.lines_by_tone {
            self.panel.areas.draw(lines, out);
        }
        self.ink.underlay = underlay;
    }

    fn add_canopy_runs(&self, underlay: &mut Vec<TreeQuad>) {
        for row in self.ink.canopy.rows() {
            // Finding the colour may count the row's leaves by class, so a row with no run does
            // without.
            let mut row_color = None;
            self.ink.canopy.for_each_run(row, |run| {
                underlay.push(TreeQuad {
                    rect: TreeRect::new(run.start, row, run.end, row + 1),
                    color: *row_color.get_or_insert_with(|| self.canopy_color(row)),
                });
            });
        }
    }

    fn canopy_color(&self, row: i32) -> Color {
        if self.is_marked {
            return self.tone_colors[CANOPY_TONE];
        }
        let rows = self.panel.rows;
        let class = |coloring: &Coloring| coloring.classes.commonest(rows.slots_at(row));
        self.class_color(CANOPY_TONE, class)
            .unwrap_or_else(|| self.panel.style.canopy_color(rows.density(row)))
    }

    /// The colour of a class in a tone, if it has one. `class` is called only where the tree is
    /// coloured.
    #[inline]
    fn class_color(&self, tone: usize, class: impl FnOnce(&Coloring) -> u8) -> Option<Color> {
        let coloring = self.coloring?;
        let color = coloring.legend.color(class(coloring))?;
        Some(self.panel.style.line_color(tone, Some(color)))
    }

    /// The least tone of a row. One beyond the margin has that of the nearest row within it.
    #[inline]
    fn row_tone(&self, row: i32) -> usize {
        let ink = &*self.ink;
        let index = (row - ink.area.top + ink.margin).clamp(0, ink.row_tones.len() as i32 - 1);
        ink.row_tones[index as usize].into()
    }

    /// The tone that a fork has for the size of its clade.
    #[inline]
    fn clade_tone(&self, fork: Fork) -> usize {
        let tone = TONE_SPANS
            .iter()
            .filter(|&&span| fork.row_span > span * self.scale)
            .count();
        if self.panel.style.bare {
            CANOPY_TONE
        } else if fork.is_crowded {
            tone.min(THIN_TONE)
        } else {
            tone
        }
    }

    /// Widens a line of one pixel as its tone demands, and adds it. It is merged with the last of
    /// its tone if it can be.
    #[inline]
    fn add_line(&mut self, hairline: TreeRect, tone: usize, class_color: Option<Color>) {
        let width = if tone <= THIN_TONE {
            (self.panel.style.line_width / 2).max(1)
        } else {
            self.panel.style.line_width
        };
        let rect = widened(hairline, width).intersect(self.ink.area);
        if rect.is_empty() {
            return;
        }

        let color = class_color.unwrap_or(self.tone_colors[tone]);
        let lines = &mut self.ink.lines_by_tone[tone];
        if let Some(last) = lines.last_mut()
            && last.color == color
        {
            // The connectors along a path stand side by side.
            if continues_rightward(last.rect, rect) {
                last.rect.right = last.rect.right.max(rect.right);
                return;
            }
            if last.rect.encloses(rect) {
                return;
            }
        }
        lines.push(TreeQuad { rect, color });
    }
}

impl LineSink for LineShader<'_> {
    #[inline]
    fn stem(&mut self, row: i32, from: i32, to: i32, fork: Fork) {
        // A stem of a column or so is lost in the connectors at its ends, and would only darken a
        // crowded path.
        let is_crowded = to - from <= 1;
        let clade_tone = self.clade_tone(Fork { is_crowded, ..fork });
        let tone = clade_tone.max(self.row_tone(row));
        if tone == CANOPY_TONE {
            self.ink.canopy.set(row, from, to);
        } else {
            let color = self.class_color(tone, |coloring| coloring.classes.class_of(fork.node));
            self.add_line(lines::horizontal(row, from, to), tone, color);
        }
    }

    #[inline]
    fn connector(&mut self, column: i32, top: i32, bottom: i32, fork: Fork) {
        let mut tone = self.clade_tone(fork);
        if tone != STRONGEST_TONE && !fork.is_crowded {
            tone = tone.max(self.row_tone(top).min(self.row_tone(bottom)));
        }
        if tone == CANOPY_TONE && bottom - top <= LONGEST_CANOPY_CONNECTOR {
            // An inclusive range would be a slower loop.
            for row in top..bottom + 1 {
                self.ink.canopy.set(row, column, column);
            }
        } else {
            let color = self.class_color(tone, |coloring| coloring.classes.class_of(fork.node));
            self.add_line(lines::vertical(column, top, bottom), tone, color);
        }
    }

    #[inline]
    fn collapsed(&mut self, row: i32, from: i32, to: i32, leaves: Range<LeafRank>) {
        let tone = self.row_tone(row);
        if tone == CANOPY_TONE {
            self.ink.canopy.set(row, from, to);
        } else {
            let color = self.class_color(tone, |coloring| coloring.classes.commonest(leaves));
            self.add_line(lines::horizontal(row, from, to), tone, color);
        }
    }
}

/// A line of one pixel, grown on all sides to `width`. With an even width, it grows more to the
/// left and upward.
#[inline]
fn widened(hairline: TreeRect, width: i32) -> TreeRect {
    let before = width / 2;
    let after = (width - 1) / 2;
    TreeRect::new(
        hairline.left - before,
        hairline.top - before,
        hairline.right + after,
        hairline.bottom + after,
    )
}

/// Whether `next` has the same rows as `last`, and starts in it or directly after it.
#[inline]
fn continues_rightward(last: TreeRect, next: TreeRect) -> bool {
    last.top == next.top
        && last.bottom == next.bottom
        && (last.left..=last.right).contains(&next.left)
}
