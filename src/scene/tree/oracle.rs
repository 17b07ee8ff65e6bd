//! Drawing every edge: the plain way to the bare picture. Tests hold the walk to it, and `bench` times it.

use crate::{
    base::{Color, Rect},
    scene::{DrawList, Plan, projection::TreeRect},
    store::{Damaged, NodeId},
};

/// Gives `each` both lines of every edge.
pub fn every_edge(plan: &Plan, mut each: impl FnMut(Rect)) -> Result<(), Damaged> {
    for panel in plan.panels() {
        let (tree, geometry) = (&panel.source.tree, panel.source.tree.geometry());
        for id in tree.ids() {
            let (node, above) = (
                geometry.node(id)?,
                geometry.node(tree.parent(id).unwrap_or(NodeId::ROOT))?,
            );
            let (from, row, joint) = (
                panel.columns.pixel_of(above.x),
                panel.rows.pixel_of(node.y),
                panel.rows.pixel_of(above.y),
            );
            each(panel.areas.in_picture(TreeRect::new(
                from,
                row,
                panel.columns.pixel_of(node.x) + 1,
                row + 1,
            )));
            each(panel.areas.in_picture(TreeRect::new(
                from,
                row.min(joint),
                from + 1,
                row.max(joint) + 1,
            )));
        }
    }
    Ok(())
}

/// Lists every edge, handing the list to `full` and emptying it whenever it has `batch` quads, and at the end.
pub fn list_every_edge(
    plan: &Plan,
    batch: usize,
    list: &mut DrawList,
    mut full: impl FnMut(&DrawList),
) -> Result<(), Damaged> {
    list.clear();
    list.background = Color::WHITE;
    every_edge(plan, |rect| {
        if list.quads.len() >= batch {
            full(list);
            list.clear();
        }
        list.fill(rect, Color::BLACK);
    })?;
    full(list);
    Ok(())
}
