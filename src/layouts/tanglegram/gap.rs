//! The gap between the two trees, as one frame has it.

use super::bundles::{Bundle, RowSpan};
use crate::{
    base::{Color, Rect},
    scene::{Plan, Ribbon, ruler::LeafRuler, style::Style},
    view::PanelIndex,
};

/// Where the links are drawn, and the rows of the leaves at their ends.
pub struct Gap<'a> {
    /// Between the two panels, level with their trees.
    pub area: Rect,
    pub left_rows: &'a LeafRuler,
    pub right_rows: &'a LeafRuler,
    pub style: &'a Style,
}

impl<'a> Gap<'a> {
    pub fn of(plan: &'a Plan) -> Gap<'a> {
        let left = plan.panel(PanelIndex::FIRST);
        Gap {
            area: Rect {
                left: plan.page.gap.left,
                right: plan.page.gap.right,
                ..left.areas.tree
            },
            left_rows: left.rows,
            right_rows: plan.panel(PanelIndex::SECOND).rows,
            style: &plan.style,
        }
    }

    /// The y of a row's centre in the picture.
    pub fn y_of(&self, row: i32) -> f32 {
        (self.area.top + row) as f32 + 0.5
    }

    /// The outline of a bundle whose outermost links are lines of some width.
    pub fn ribbon_of(&self, bundle: &Bundle, line_width: f32, color: Color) -> Ribbon {
        let top_and_bottom = |rows: RowSpan| {
            [
                self.y_of(rows.first) - line_width / 2.0,
                self.y_of(rows.last) + line_width / 2.0,
            ]
        };
        Ribbon {
            x: [self.area.left, self.area.right],
            ends: [top_and_bottom(bundle.left), top_and_bottom(bundle.right)],
            color,
        }
    }
}
