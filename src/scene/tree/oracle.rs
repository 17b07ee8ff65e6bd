//! Drawing every edge: the plain way to the bare picture. Tests hold the walk to it, and `bench`
//! times it.

use super::lines;
use crate::{
    base::{Color, Rect},
    scene::{Areas, DrawList, Plan, projection::TreeRect},
    store::{Damaged, NodeId},
};

/// Gives `visit` the rectangles of the picture that paint both lines of every edge.
pub fn for_each_edge_rect(plan: &Plan, mut visit: impl FnMut(Rect)) -> Result<(), Damaged> {
    let mut quads = Vec::new();
    for_each_line(plan, |areas, line| {
        areas.fill(line, Color::BLACK, &mut quads);
        for quad in quads.drain(..) {
            visit(quad.rect);
        }
    })
}

/// Draws every edge into `list`. Whenever that has `batch_quads` quads, it is handed to
/// `take_batch` and emptied. It is handed over once more at the end.
pub fn list_every_edge(
    plan: &Plan,
    batch_quads: usize,
    list: &mut DrawList,
    mut take_batch: impl FnMut(&DrawList),
) -> Result<(), Damaged> {
    list.clear();
    list.background = Color::WHITE;
    for_each_line(plan, |areas, line| {
        if list.quads.len() >= batch_quads {
            take_batch(list);
            list.clear();
        }
        areas.fill(line, Color::BLACK, &mut list.quads);
    })?;
    take_batch(list);
    Ok(())
}

/// An edge is a horizontal line in its node's row, and a vertical one from there to its parent's
/// row.
fn for_each_line(plan: &Plan, mut visit: impl FnMut(&Areas, TreeRect)) -> Result<(), Damaged> {
    for panel in plan.panels() {
        let tree = &panel.source.tree;
        let geometry = tree.geometry();
        for id in tree.ids() {
            let node = geometry.node(id)?;
            let parent = geometry.node(tree.parent(id).unwrap_or(NodeId::ROOT))?;
            let column = panel.columns.pixel_of(node.x);
            let row = panel.rows.pixel_of(node.y);
            let parent_column = panel.columns.pixel_of(parent.x);
            let parent_row = panel.rows.pixel_of(parent.y);

            let top = row.min(parent_row);
            let bottom = row.max(parent_row);
            visit(panel.areas, lines::horizontal(row, parent_column, column));
            visit(panel.areas, lines::vertical(parent_column, top, bottom));
        }
    }
    Ok(())
}
