//! What a live view draws over the picture: the frames of the hovered and the selected clade, and
//! other people's pointers.
//!
//! It is drawn on the presenting thread, from copies of the nodes' geometry, so it reads no tree's
//! file. The lengths named here are in pixels at scale 1.

use serde::{Deserialize, Serialize};

use super::{DrawList, Plan, style::Style};
use crate::{
    base::{Color, Rect},
    view::{PanelIndex, PanelNode},
};

/// A node's frame is grown to about this width and height, so that it is never too small to see.
const MIN_NODE_FRAME_SIZE: i32 = 7;
/// At the left and the right of a node's frame.
const NODE_FRAME_PADDING: i32 = 2;
/// A node's frame that is lower than this gets a heavier line.
const SMALL_NODE_FRAME_HEIGHT: i32 = 20;

const THIN_LINE: i32 = 1;
const HEAVY_LINE: i32 = 2;

/// From the middle of a handle to its edge.
const HANDLE_RADIUS: i32 = 4;

/// From the middle of a pointer's cross to the end of an arm, and to its side.
const POINTER_ARM_LENGTH: i32 = 16;
const POINTER_ARM_HALF_WIDTH: i32 = 2;
const POINTER_BORDER: i32 = 2;

/// What is pointed at, and by whom. A wall's coordinator sends it to the nodes.
#[derive(Clone, Default, Serialize, Deserialize)]
pub struct Overlay {
    /// The nodes to frame. A layout may bring the tree of the first to the front.
    pub highlighted: Vec<PanelNode>,
    /// The column of an alignment to frame.
    pub column: Option<u32>,
    /// A box in the picture whose sides can be dragged.
    pub draggable_frame: Option<Rect>,
    /// Other people's pointers.
    pub pointers: Vec<OverlayPointer>,
}

/// Where another person's pointer is drawn.
#[derive(Clone, Copy, Serialize, Deserialize)]
pub struct OverlayPointer {
    pub panel: PanelIndex,
    /// Its place as shares of the x and the y accordion.
    pub shares: [f64; 2],
}

impl Overlay {
    /// Appends the overlay to a list.
    pub fn draw(&self, plan: &Plan, list: &mut DrawList) {
        for node in &self.highlighted {
            draw_node_frame(plan, node, list);
        }
        if let Some(column) = self.column
            && plan.snapshot.alignment.is_some()
        {
            draw_column_frame(plan, column, list);
        }
        if let Some(frame) = self.draggable_frame {
            draw_draggable_frame(&plan.style, frame, list);
        }
        for &pointer in &self.pointers {
            draw_pointer(plan, pointer, list);
        }
    }
}

fn draw_node_frame(plan: &Plan, node: &PanelNode, list: &mut DrawList) {
    let style = &plan.style;
    let panel = plan.panel(plan.snapshot.axes_owner(node.panel));
    let Some(bounds) = plan.drawing().hover(&panel, node, list) else {
        return;
    };
    let min_size = style.pixels(MIN_NODE_FRAME_SIZE);
    let frame = bounds.grow(
        (min_size - bounds.width()).max(0) / 2 + style.pixels(NODE_FRAME_PADDING),
        (min_size - bounds.height()).max(0) / 2,
    );
    // A small frame among crowded marks needs weight and a border to be found.
    let is_small = frame.height() < style.pixels(SMALL_NODE_FRAME_HEIGHT);
    let line_width = style.pixels(if is_small { HEAVY_LINE } else { THIN_LINE });
    let with_border = frame.grow(line_width, line_width);
    list.border(with_border, 2 * line_width, style.palette.background);
    list.border(frame, line_width, style.palette.accent);
}

fn draw_column_frame(plan: &Plan, column: u32, list: &mut DrawList) {
    let panel = plan.panel(PanelIndex::FIRST);
    let cells = panel.frame_of_columns(column..column + 1);
    // The line lies beside the column, which may be only one pixel wide.
    list.border(cells.grow(1, 0), 1, plan.style.palette.accent);
}

/// The frame gets a handle in the middle of each side, if it is large enough to keep them apart.
fn draw_draggable_frame(style: &Style, frame: Rect, list: &mut DrawList) {
    let palette = style.palette;
    list.border(frame, style.pixels(HEAVY_LINE), palette.accent);
    let radius = style.pixels(HANDLE_RADIUS);
    let handle_size = 2 * radius;
    if frame.width().min(frame.height()) <= 3 * handle_size {
        return;
    }
    let middle_x = frame.left.midpoint(frame.right);
    let middle_y = frame.top.midpoint(frame.bottom);
    for [x, y] in [
        [middle_x, frame.top],
        [middle_x, frame.bottom],
        [frame.left, middle_y],
        [frame.right, middle_y],
    ] {
        let handle = Rect::at(x, y, 0, 0).grow(radius, radius);
        list.fill(handle, palette.background);
        list.border(handle, style.pixels(THIN_LINE), palette.accent);
    }
}

/// Draws a cross with a border, at shares of a panel's accordions. The panel may be gone by now.
fn draw_pointer(plan: &Plan, pointer: OverlayPointer, list: &mut DrawList) {
    let Some(panel) = plan.panels().nth(pointer.panel.index()) else {
        return;
    };
    let style = &plan.style;
    let [x, y] = pointer.shares;
    let centre = panel.areas.box_of([x, x], [y, y]);
    let mut draw_cross = |border: i32, color: Color| {
        let length = style.pixels(POINTER_ARM_LENGTH) + border;
        let half_width = style.pixels(POINTER_ARM_HALF_WIDTH) + border;
        list.fill(centre.grow(length, half_width), color);
        list.fill(centre.grow(half_width, length), color);
    };
    draw_cross(style.pixels(POINTER_BORDER), style.palette.background);
    draw_cross(0, style.palette.accent);
}
