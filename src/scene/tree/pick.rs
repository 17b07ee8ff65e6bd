//! From a pixel of the picture to the node whose edge is nearest.
//!
//! This is the walk that draws the tree, with a clip of a few pixels around the pointer. So it
//! finds just the lines that are seen, and needs no index of its own.

use std::ops::Range;

use super::{
    lines,
    marked_rows::{self, MarkedClades},
    walk::{ClippedTree, Fork, LineSink, Walk},
};
use crate::{
    base::Rect,
    scene::{plan::PlacedPanel, projection::TreeRect},
    store::{LeafRank, Node, NodeId},
    view::marks::{HorizontalHull, MarkSet},
};

/// How far from the pointer an edge may be, in pixels at scale 1.
const PICK_RADIUS: i32 = 6;

/// The node whose edge is nearest to a pixel of the picture. Among squeezed edges, a marked one
/// wins.
pub fn pick(panel: &PlacedPanel, x: i32, y: i32) -> Option<NodeId> {
    let pointer = panel.areas.in_tree(Rect::at(x, y, 1, 1));
    let radius = panel.style.pixels(PICK_RADIUS);
    let tree = ClippedTree::new(panel, pointer.grow(radius, radius));
    let mut nearest = Nearest::within(radius, pointer);
    let mut walk = Walk::default();
    walk.enter(&tree, NodeId::ROOT, 0, &mut nearest).ok()?;
    walk.advance(&tree, &mut nearest, || false).ok()?;

    let leaves_under_a_mark =
        panel.rows.density(pointer.top) * f64::from(panel.style.mark_thickness);
    if leaves_under_a_mark > 1.0 {
        for group in panel.source.visible_marks() {
            if let Some(node) = nearest_mark(panel, &group.set, pointer) {
                return Some(node);
            }
        }
    }
    match nearest.target? {
        LineTarget::Fork(node) => Some(node),
        LineTarget::Collapsed(leaves) => node_in_collapsed_line(panel, leaves, pointer.left),
    }
}

/// A node, among the subtrees that hold `leaves`, whose edge crosses a column.
///
/// The path to the deepest leaf crosses every column of the line. So this is the node on that path
/// that is nearest to the root, but not to the left of the column.
fn node_in_collapsed_line(
    panel: &PlacedPanel,
    leaves: Range<LeafRank>,
    column: i32,
) -> Option<NodeId> {
    let tree = panel.tree();
    let deepest_rank = tree.geometry().leaf_max_x.first_max_leaf(leaves.clone())?;
    let deepest_leaf = tree.leaf_node(deepest_rank)?;
    let is_candidate = |node: &Node| {
        leaves.start <= node.first_leaf
            && node.end_leaf <= leaves.end
            && panel.columns.pixel_of(node.x) >= column
    };
    let highest = tree
        .ancestors(deepest_leaf)
        .take_while(|&id| id != NodeId::ROOT && tree.node(id).is_ok_and(is_candidate))
        .last();
    Some(highest.unwrap_or(deepest_leaf))
}

/// The nearest mark of a set within a mark's thickness of the pointer. Tall clades are left to the
/// walk.
fn nearest_mark(panel: &PlacedPanel, set: &MarkSet, pointer: TreeRect) -> Option<NodeId> {
    let radius = panel.style.mark_thickness;
    let rows = pointer.top - radius..pointer.bottom + radius;
    let line_of = |row: i32, hull: HorizontalHull| {
        let from = panel.columns.pixel_of(hull.min_x);
        let to = panel.columns.pixel_of(hull.max_x);
        lines::horizontal(row, from, to)
    };
    let mut nearest = Nearest::within(radius, pointer);

    let hull_of_edges = set.single_extents.hulls();
    for marks in marked_rows::points(panel, set, rows.clone()) {
        for index in marks.indices {
            let line = line_of(marks.row, hull_of_edges(index..index + 1));
            nearest.offer(line, set.singles_by_y[index]);
        }
    }

    let hull_of_clades = set.clade_extents.hulls();
    for clades in marked_rows::clades(panel, set, rows) {
        let MarkedClades::Flat(marks) = clades else {
            continue;
        };
        for index in marks.indices {
            let line = line_of(marks.row, hull_of_clades(index..index + 1));
            nearest.offer(line, set.clades[index].node);
        }
    }
    nearest.target
}

/// What a line of the walk stands for.
enum LineTarget {
    Fork(NodeId),
    Collapsed(Range<LeafRank>),
}

/// Keeps what the nearest of the lines that it is offered stands for.
struct Nearest<T> {
    /// One pixel.
    pointer: TreeRect,
    /// A line must be nearer than this to become the target.
    squared_distance: i64,
    target: Option<T>,
}

impl<T> Nearest<T> {
    fn within(radius: i32, pointer: TreeRect) -> Self {
        Nearest {
            pointer,
            squared_distance: i64::from(radius).pow(2) + 1,
            target: None,
        }
    }

    /// Of lines at the same distance the first stays. In a walk, that is the one nearer the root.
    fn offer(&mut self, line: TreeRect, target: T) {
        let columns_away = distance_to_range(self.pointer.left, line.left..line.right);
        let rows_away = distance_to_range(self.pointer.top, line.top..line.bottom);
        let squared_distance = columns_away.pow(2) + rows_away.pow(2);
        if squared_distance < self.squared_distance {
            self.squared_distance = squared_distance;
            self.target = Some(target);
        }
    }
}

/// It is 0 for a pixel inside the range.
fn distance_to_range(pixel: i32, range: Range<i32>) -> i64 {
    let before = range.start - pixel;
    let after = pixel + 1 - range.end;
    i64::from(before.max(after).max(0))
}

impl LineSink for Nearest<LineTarget> {
    fn stem(&mut self, row: i32, from: i32, to: i32, fork: Fork) {
        let line = lines::horizontal(row, from, to);
        self.offer(line, LineTarget::Fork(fork.node));
    }

    fn connector(&mut self, column: i32, top: i32, bottom: i32, fork: Fork) {
        let line = lines::vertical(column, top, bottom);
        self.offer(line, LineTarget::Fork(fork.node));
    }

    fn collapsed(&mut self, row: i32, from: i32, to: i32, leaves: Range<LeafRank>) {
        let line = lines::horizontal(row, from, to);
        self.offer(line, LineTarget::Collapsed(leaves));
    }
}
