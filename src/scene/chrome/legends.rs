//! The legends at the right of the picture, one under another.
//!
//! They share the height. One that has too little lists what fits, and counts the rest.

use super::key::draw_swatch;
use crate::{
    analysis::classes::Legend,
    base::Rect,
    scene::{DrawList, Plan, text::Typesetter},
};

const SIDE_MARGIN: i32 = 6;
const TOP_AND_BOTTOM_MARGIN: i32 = 7;
/// Between a swatch and its label, besides the swatch's own margin.
const LABEL_GAP: i32 = 2;
/// Besides its classes, a legend takes a line for its title and an empty one after it.
const EXTRA_LINES: i32 = 2;

/// Draws the first panel's legends, which serve all panels.
pub fn draw(plan: &Plan, setter: &mut Typesetter, list: &mut DrawList) {
    let Some(panel) = plan.snapshot.panels.first() else {
        return;
    };
    if plan.page.legend.is_empty() {
        return;
    }
    let style = &plan.style;
    let area = plan.page.legend;
    let mut column = LegendColumn {
        plan,
        room: area.grow(
            -style.pixels(SIDE_MARGIN),
            -style.pixels(TOP_AND_BOTTOM_MARGIN),
        ),
        line_height: style.caption_face.line_height(),
    };
    let mut legends_left = panel.legends().count() as i32;
    let mut lines_wanted_by_later: i32 = panel.legends().map(wanted_lines).sum();
    for legend in panel.legends() {
        lines_wanted_by_later -= wanted_lines(legend);
        // A legend gets an equal share of the lines that are left, or more if the later ones need
        // less.
        let free_lines = column.room.height() / column.line_height;
        let granted_lines = (free_lines / legends_left).max(free_lines - lines_wanted_by_later);
        legends_left -= 1;
        let class_lines = granted_lines - EXTRA_LINES;
        if class_lines > 0 {
            column.draw_legend(legend, class_lines as usize, setter, list);
        }
    }
}

fn wanted_lines(legend: &Legend) -> i32 {
    legend.classes.len() as i32 + EXTRA_LINES
}

/// The legends' area, as it is filled from the top.
struct LegendColumn<'a> {
    plan: &'a Plan,
    /// What is left of it. The line that is being written is at its top.
    room: Rect,
    line_height: i32,
}

impl LegendColumn<'_> {
    /// Draws the title, and under it at most `class_lines` lines, which must be at least one.
    fn draw_legend(
        &mut self,
        legend: &Legend,
        class_lines: usize,
        setter: &mut Typesetter,
        list: &mut DrawList,
    ) {
        let style = &self.plan.style;
        let face = style.caption_face;
        let palette = style.palette;
        self.start_line_at(self.room.top);
        setter.write(list, &legend.title, face.bold(), self.room, palette.ink);

        let listed_count = if legend.classes.len() <= class_lines {
            legend.classes.len()
        } else {
            class_lines - 1
        };
        let (listed, unlisted) = legend.classes.split_at(listed_count);
        for class in listed {
            self.start_next_line();
            draw_swatch(list, self.room, face.size, class.color);
            let beside_swatch = Rect {
                left: self.room.left + face.size + style.pixels(LABEL_GAP),
                ..self.room
            };
            setter.write(list, &class.label, face, beside_swatch, palette.ink);
        }
        if !unlisted.is_empty() {
            self.start_next_line();
            let text = format_args!("and {} more", unlisted.len());
            setter.write(list, text, face, self.room, palette.muted);
        }
        self.room.top += EXTRA_LINES * self.line_height;
    }

    fn start_next_line(&mut self) {
        self.start_line_at(self.room.top + self.line_height);
    }

    /// Starts a line at `top`, or under the bezel that would cross it there.
    fn start_line_at(&mut self, top: i32) {
        let line = Rect {
            top,
            bottom: top + self.line_height,
            ..self.plan.page.legend
        };
        self.room.top = self.plan.canvas.bezels.top_below_gap(line);
    }
}
