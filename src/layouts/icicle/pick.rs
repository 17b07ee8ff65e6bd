//! Which node of an icicle is at a pixel. It is the walk that paints the boxes, clipped to that
//! pixel.

use super::{geometry::IcicleGeometry, walk::Piece};
use crate::{
    base::Rect,
    scene::{family::SiblingRun, plan::PlacedPanel},
    store::NodeId,
};

/// The node whose box is at a pixel. Of many that are merged there, it is a marked leaf, or else
/// their parent.
pub fn node_at(geometry: &IcicleGeometry, x: i32, y: i32) -> Option<NodeId> {
    let pixel = Rect::at(x, y, 1, 1);
    // The last box is the one that is painted on top.
    let mut topmost = None;
    let walked = geometry.walk(pixel, &mut Vec::new(), |rect, piece| {
        if rect.overlaps(pixel) {
            topmost = Some(node_of(geometry.panel, piece));
        }
    });
    walked.ok()?;
    topmost
}

fn node_of(panel: &PlacedPanel, piece: Piece) -> NodeId {
    match piece {
        Piece::Taxon { id, .. } | Piece::Leaf { id, .. } => id,
        Piece::Merged { run, holder } => marked_leaf_in(panel, &run).unwrap_or(holder),
    }
}

/// The first leaf of the run in the first of the user's groups that has one there.
fn marked_leaf_in(panel: &PlacedPanel, run: &SiblingRun) -> Option<NodeId> {
    panel
        .source
        .visible_marks()
        .filter(|marks| !marks.automatic)
        .filter_map(|marks| marks.set.leaves.next_run(run.leaves.start))
        .filter(|marked| marked.start < run.leaves.end)
        .find_map(|marked| panel.tree().leaf_node(marked.start))
}
