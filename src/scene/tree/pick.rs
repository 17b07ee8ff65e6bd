//! From a point to the nearest edge: a walk whose clip is a few pixels wide.

use std::ops::Range;

use super::{
    marks::{self, Clades},
    walk::{Fork, Lens, Sink, Walk},
};
use crate::{
    scene::{plan::PlacedPanel, projection::TreeRect},
    store::{LeafRank, NodeId},
};

/// In pixels at scale 1.
const RADIUS: i32 = 6;

/// The node whose edge is nearest to a pixel of the picture. Among squeezed edges, a marked one wins.
pub fn pick(panel: &PlacedPanel, x: i32, y: i32) -> Option<NodeId> {
    let (point, radius) = (
        panel.areas.in_tree(crate::base::Rect::at(x, y, 1, 1)),
        panel.style.px(RADIUS),
    );
    let mut nearest = Nearest {
        point,
        distance: i64::from(radius).pow(2) + 1,
        found: None,
    };
    let (lens, mut walk) = (
        Lens::new(panel, point.grow(radius, radius)),
        Walk::default(),
    );
    walk.enter(&lens, NodeId::ROOT, 0, &mut nearest).ok()?;
    walk.advance(&lens, &mut nearest, || false).ok()?;
    let squeezed = panel.rows.density(point.top) * f64::from(panel.style.mark) > 1.0;
    squeezed
        .then(|| marked(panel, point))
        .flatten()
        .or_else(|| match nearest.found? {
            Found::Node(node) => Some(node),
            Found::Run(leaves) => {
                // The path to the farthest leaf crosses every column of the run.
                let tree = panel.tree();
                let leaf =
                    tree.leaf_node(tree.geometry().leaf_max_x.first_max_leaf(leaves.clone())?)?;
                let covers = |&id: &NodeId| {
                    tree.node(id).is_ok_and(|node| {
                        leaves.start <= node.first_leaf
                            && node.end_leaf <= leaves.end
                            && panel.columns.pixel_of(node.x) >= point.left
                    })
                };
                Some(
                    tree.ancestors(leaf)
                        .take_while(|&id| id != NodeId::ROOT)
                        .take_while(covers)
                        .last()
                        .unwrap_or(leaf),
                )
            }
        })
}

fn marked(panel: &PlacedPanel, point: TreeRect) -> Option<NodeId> {
    let radius = panel.style.mark;
    let rows = point.top - radius..point.bottom + radius;
    panel.source.visible_marks().find_map(|group| {
        let (set, mut nearest) = (
            &*group.set,
            Nearest {
                point,
                distance: i64::from(radius).pow(2) + 1,
                found: None,
            },
        );
        let mut offer = |row, (from, to): (u32, u32), node| {
            nearest.offer(
                TreeRect::new(
                    panel.columns.pixel_of(from),
                    row,
                    panel.columns.pixel_of(to) + 1,
                    row + 1,
                ),
                Found::Node(node),
            );
        };
        let (edges, extents) = (set.edges.hulls(), set.clade_extents.hulls());
        for (row, run) in marks::points(panel, set, rows.clone()) {
            run.for_each(|at| offer(row, edges(at..at + 1), set.points[at]));
        }
        for piece in marks::clades(panel, set, rows.clone()) {
            if let Clades::Flat(row, run) = piece {
                run.for_each(|at| offer(row, extents(at..at + 1), set.clades[at].node));
            }
        }
        if let Found::Node(node) = nearest.found? {
            Some(node)
        } else {
            None
        }
    })
}

enum Found {
    Node(NodeId),
    Run(Range<LeafRank>),
}

struct Nearest {
    point: TreeRect,
    /// Squared.
    distance: i64,
    found: Option<Found>,
}

impl Nearest {
    /// Of lines at the same distance the first stays, which is the one nearer the root.
    fn offer(&mut self, line: TreeRect, found: Found) {
        let gap = |at: i32, start: i32, end: i32| i64::from((start - at).max(at + 1 - end).max(0));
        let distance = gap(self.point.left, line.left, line.right).pow(2)
            + gap(self.point.top, line.top, line.bottom).pow(2);
        if distance < self.distance {
            (self.distance, self.found) = (distance, Some(found));
        }
    }
}

impl Sink for Nearest {
    fn stem(&mut self, row: i32, from: i32, to: i32, fork: Fork) {
        self.offer(
            TreeRect::new(from, row, to + 1, row + 1),
            Found::Node(fork.node),
        );
    }

    fn upright(&mut self, column: i32, top: i32, bottom: i32, fork: Fork) {
        self.offer(
            TreeRect::new(column, top, column + 1, bottom + 1),
            Found::Node(fork.node),
        );
    }

    fn run(&mut self, row: i32, from: i32, to: i32, leaves: Range<LeafRank>) {
        self.offer(
            TreeRect::new(from, row, to + 1, row + 1),
            Found::Run(leaves),
        );
    }
}
