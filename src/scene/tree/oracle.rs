//! Drawing every edge: the plain way to the bare picture. Tests hold the walk to it, and `bench`
//! times it.

use super::lines;
use crate::{
    base::{Color, Rect},
    scene::{Areas, DrawList, Plan, projection::TreeQuad},
    store::{Damaged, NodeId},
};

/// Lines go to the projection so many at a time, as the walk's do. One call for each would slow the
/// plain way down, and flatter the walk.
const LINES_AT_ONCE: usize = 512;

/// Gives `visit` the rectangles of the picture that paint both lines of every edge.
pub fn for_each_edge_rect(plan: &Plan, mut visit: impl FnMut(Rect)) -> Result<(), Damaged> {
    let mut quads = Vec::new();
    for_each_run_of_lines(plan, |areas, lines| {
        areas.draw(lines, &mut quads);
        for quad in quads.drain(..) {
            visit(quad.rect);
        }
    })
}

/// Draws every edge into `list`. Whenever that has `batch_quads` quads or more, it is handed to
/// `take_batch` and emptied. It is handed over once more at the end.
pub fn list_every_edge(
    plan: &Plan,
    batch_quads: usize,
    list: &mut DrawList,
    mut take_batch: impl FnMut(&DrawList),
) -> Result<(), Damaged> {
    list.clear();
    list.background = Color::WHITE;
    for_each_run_of_lines(plan, |areas, lines| {
        if list.quads.len() >= batch_quads {
            take_batch(list);
            list.clear();
        }
        areas.draw(lines, &mut list.quads);
    })?;
    take_batch(list);
    Ok(())
}

/// An edge is a horizontal line in its node's row, and a vertical one from there to its parent's
/// row.
fn for_each_run_of_lines(
    plan: &Plan,
    mut visit: impl FnMut(&Areas, &[TreeQuad]),
) -> Result<(), Damaged> {
    let black = |rect| TreeQuad {
        rect,
        color: Color::BLACK,
    };
    let mut run = Vec::with_capacity(LINES_AT_ONCE);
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
            let horizontal = lines::horizontal(row, parent_column, column);
            let vertical = lines::vertical(parent_column, top, bottom);
            // Only a damaged file has a node on the left of its parent.
            if !horizontal.is_empty() {
                run.push(black(horizontal));
            }
            run.push(black(vertical));
            if run.len() >= LINES_AT_ONCE {
                visit(panel.areas, &run);
                run.clear();
            }
        }
        visit(panel.areas, &run);
        run.clear();
    }
    Ok(())
}
