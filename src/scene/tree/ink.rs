//! From the lines of a walk to coloured rectangles, shaded so that structure shows where the tree is dense.
//!
//! A line's tone is the larger of two: how many rows its clade spans, and how much room a leaf has in its row. The
//! backbone is dark, twigs that crowd into a pixel melt into a pale canopy, and a stretched region is all dark.

use std::ops::Range;

use super::{
    canopy::Canopy,
    walk::{Fork, Sink},
};
use crate::{
    base::Color,
    scene::{
        Quad,
        plan::PlacedPanel,
        projection::{TreeQuad, TreeRect},
        style::TONES,
    },
    store::LeafRank,
    view::Coloring,
};

/// What has been drawn of one layer of one band, in the tree's own columns and rows.
#[derive(Default)]
pub struct Ink {
    area: TreeRect,
    canopy: Canopy,
    /// The canopy and the unopened boxes, on their way to the projection.
    underlay: Vec<TreeQuad>,
    lines: [Vec<TreeQuad>; TONES],
    /// The least tone of each row, from [`Ink::margin`] rows above the area.
    floors: Vec<u8>,
    margin: i32,
}

impl Ink {
    /// `area` is what gets drawn. Returns it with the margin from which a thick line reaches in.
    pub fn reset(&mut self, panel: &PlacedPanel, area: TreeRect) -> TreeRect {
        let style = panel.style;
        (self.area, self.margin) = (area, style.line / 2);
        self.canopy.reset(area);
        self.lines.iter_mut().for_each(Vec::clear);
        let floor = |row| match 1.0 / (panel.rows.density(row) * f64::from(style.line)) {
            _ if style.bare => 0,
            ..1.0 => 0,
            ..2.0 => 1,
            ..3.0 => 2,
            ..5.0 => 3,
            _ => 4,
        };
        self.floors.clear();
        let last = panel.areas.tree.height() - 1;
        self.floors.extend(
            (area.top - self.margin..area.bottom + self.margin)
                .map(|row| floor(row.clamp(0, last))),
        );
        area.grow(self.margin, self.margin)
    }

    /// Draws in `color`, or else as the tree is coloured.
    pub fn pen<'a>(&'a mut self, panel: &'a PlacedPanel<'a>, color: Option<Color>) -> Pen<'a> {
        let style = panel.style;
        let coloring = panel
            .source
            .coloring
            .as_ref()
            .filter(|_| color.is_none() && !style.bare);
        let tones = std::array::from_fn(|tone| style.tone(tone, color));
        Pen {
            ink: self,
            panel,
            coloring,
            tones,
            marked: color.is_some(),
            unit: style.px(1),
        }
    }
}

pub struct Pen<'a> {
    ink: &'a mut Ink,
    panel: &'a PlacedPanel<'a>,
    coloring: Option<&'a Coloring>,
    tones: [Color; TONES],
    marked: bool,
    unit: i32,
}

impl Pen<'_> {
    /// Everything drawn so far, placed in the picture. `unopened` boxes go underneath.
    pub fn flush(&mut self, unopened: impl Iterator<Item = TreeRect>, out: &mut Vec<Quad>) {
        let mut underlay = std::mem::take(&mut self.ink.underlay);
        underlay.clear();
        let (panel, ink) = (self.panel, &*self.ink);
        let boxes = unopened
            .map(|rect| rect.intersect(ink.area))
            .filter(|rect| !rect.is_empty());
        underlay.extend(boxes.map(|rect| TreeQuad {
            rect,
            color: self.tones[0],
        }));
        for row in ink.canopy.rows() {
            let grey = || panel.style.canopy(panel.rows.density(row));
            let mut color = self.marked.then_some(self.tones[0]);
            ink.canopy.runs(row, |run| {
                let class = || self.tinted(0, |by| by.classes.commonest(panel.rows.slots_at(row)));
                let color = *color.get_or_insert_with(|| class().unwrap_or_else(grey));
                underlay.push(TreeQuad {
                    rect: TreeRect::new(run.start, row, run.end, row + 1),
                    color,
                });
            });
        }
        panel.areas.draw(&underlay, out);
        for lines in &ink.lines {
            panel.areas.draw(lines, out);
        }
        self.ink.underlay = underlay;
    }

    #[inline]
    fn tinted(&self, tone: usize, class: impl FnOnce(&Coloring) -> u8) -> Option<Color> {
        let color = self.coloring.and_then(|by| by.legend.color(class(by)))?;
        Some(self.panel.style.tone(tone, Some(color)))
    }

    #[inline]
    fn floor(&self, row: i32) -> usize {
        let at =
            (row - self.ink.area.top + self.ink.margin).clamp(0, self.ink.floors.len() as i32 - 1);
        self.ink.floors[at as usize].into()
    }

    #[inline]
    fn rank(&self, fork: Fork) -> usize {
        let tone = [1, 6, 20, 80]
            .iter()
            .filter(|&&limit| fork.span > limit * self.unit)
            .count();
        if self.panel.style.bare {
            0
        } else {
            tone.min(if fork.crowded { 1 } else { TONES })
        }
    }

    #[inline]
    fn line(&mut self, thin: TreeRect, tone: usize, color: Option<Color>) {
        let width = if tone <= 1 {
            (self.panel.style.line / 2).max(1)
        } else {
            self.panel.style.line
        };
        let (before, after) = (width / 2, (width - 1) / 2);
        let rect = TreeRect::new(
            thin.left - before,
            thin.top - before,
            thin.right + after,
            thin.bottom + after,
        )
        .intersect(self.ink.area);
        let (color, lines) = (color.unwrap_or(self.tones[tone]), &mut self.ink.lines[tone]);
        match lines.last_mut() {
            _ if rect.is_empty() => {}
            // The uprights along a path stand side by side.
            Some(TreeQuad {
                rect: last,
                color: same,
            }) if (last.top, last.bottom, *same) == (rect.top, rect.bottom, color)
                && (last.left..=last.right).contains(&rect.left) =>
            {
                last.right = last.right.max(rect.right);
            }
            Some(last) if last.color == color && last.rect.encloses(rect) => {}
            _ => lines.push(TreeQuad { rect, color }),
        }
    }
}

impl Sink for Pen<'_> {
    #[inline]
    fn stem(&mut self, row: i32, from: i32, to: i32, fork: Fork) {
        // A step of a column or so is lost in the uprights at its ends, and would only darken a crowded path.
        let tone = self
            .rank(Fork {
                crowded: to - from <= 1,
                ..fork
            })
            .max(self.floor(row));
        match tone {
            0 => self.ink.canopy.set(row, from, to),
            _ => self.line(
                TreeRect::new(from, row, to + 1, row + 1),
                tone,
                self.tinted(tone, |by| by.classes.class_of(fork.node)),
            ),
        }
    }

    #[inline]
    fn upright(&mut self, column: i32, top: i32, bottom: i32, fork: Fork) {
        let tone = self.rank(fork);
        let tone = if tone == TONES - 1 || fork.crowded {
            tone
        } else {
            tone.max(self.floor(top).min(self.floor(bottom)))
        };
        match tone {
            0 if bottom - top <= 8 => {
                (top..=bottom).for_each(|row| self.ink.canopy.set(row, column, column))
            }
            _ => self.line(
                TreeRect::new(column, top, column + 1, bottom + 1),
                tone,
                self.tinted(tone, |by| by.classes.class_of(fork.node)),
            ),
        }
    }

    #[inline]
    fn run(&mut self, row: i32, from: i32, to: i32, leaves: Range<LeafRank>) {
        match self.floor(row) {
            0 => self.ink.canopy.set(row, from, to),
            tone => self.line(
                TreeRect::new(from, row, to + 1, row + 1),
                tone,
                self.tinted(tone, |by| by.classes.commonest(leaves)),
            ),
        }
    }
}
