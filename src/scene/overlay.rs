//! What a live view draws over the picture: the frames of the hovered and the selected clade.

use serde::{Deserialize, Serialize};

use super::{DrawList, Plan};
use crate::{
    base::Rect,
    view::{PanelIndex, PanelNode},
};

/// What is pointed at, and by whom.
#[derive(Clone, Default, Serialize, Deserialize)]
pub struct Overlay {
    /// Nodes, each with its panel.
    pub lit: Vec<PanelNode>,
    /// Of an alignment.
    pub column: Option<u32>,
    pub grip: Option<Rect>,
    /// Each with its panel, as shares of the accordions.
    pub pointers: Vec<(PanelIndex, [f64; 2])>,
}

impl Overlay {
    pub fn draw(&self, plan: &Plan, list: &mut DrawList) {
        self.lit.iter().for_each(|node| hover(plan, node, list));
        if let Some(column) = self
            .column
            .filter(|_| plan.snapshot.alignment.as_ref().is_some())
        {
            list.border(
                plan.panel(PanelIndex::FIRST)
                    .frame_of_columns(column..column + 1)
                    .grow(1, 0),
                1,
                plan.style.palette.accent,
            );
        }
        self.grip
            .into_iter()
            .for_each(|rect| grabbable(plan, rect, list));
        self.pointers
            .iter()
            .for_each(|&(panel, at)| pointer(plan, panel, at, list));
    }
}

/// A thin frame, never too small to see.
fn hover(plan: &Plan, node: &PanelNode, list: &mut DrawList) {
    let style = &plan.style;
    let panel = plan.panel(plan.snapshot.axes_owner(node.panel));
    let Some(rect) = plan.drawing().hover(&panel, node, list) else {
        return;
    };
    let least = style.px(7);
    let rect = rect.grow(
        (least - rect.width()).max(0) / 2 + style.px(2),
        (least - rect.height()).max(0) / 2,
    );
    // A small frame among crowded marks needs weight and a border to be found.
    let width = style.px(if rect.height() < style.px(20) { 2 } else { 1 });
    list.border(rect.grow(width, width), 2 * width, style.palette.background);
    list.border(rect, width, style.palette.accent);
}

/// A frame that can be dragged, with a handle on each side.
fn grabbable(plan: &Plan, rect: Rect, list: &mut DrawList) {
    let (style, accent) = (&plan.style, plan.style.palette.accent);
    list.border(rect, style.px(2), accent);
    let (x, y, half) = (
        rect.left.midpoint(rect.right),
        rect.top.midpoint(rect.bottom),
        style.px(4),
    );
    if rect.width().min(rect.height()) > 6 * half {
        for (x, y) in [
            (x, rect.top),
            (x, rect.bottom),
            (rect.left, y),
            (rect.right, y),
        ] {
            let handle = Rect::at(x, y, 0, 0).grow(half, half);
            list.fill(handle, style.palette.background);
            list.border(handle, style.px(1), accent);
        }
    }
}

/// Someone else's pointer, at shares of a panel's accordions: a cross with a border.
fn pointer(plan: &Plan, panel: PanelIndex, [x, y]: [f64; 2], list: &mut DrawList) {
    let (style, Some(panel)) = (&plan.style, plan.panels().nth(panel.index())) else {
        return;
    };
    let at = panel.areas.box_of([x; 2], [y; 2]);
    for (color, border) in [
        (style.palette.background, style.px(2)),
        (style.palette.accent, 0),
    ] {
        let (long, thick) = (style.px(16) + border, style.px(2) + border);
        [at.grow(long, thick), at.grow(thick, long)]
            .into_iter()
            .for_each(|arm| list.fill(arm, color));
    }
}
