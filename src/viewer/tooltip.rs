//! Where a tooltip may stand, so that it covers nothing that it speaks of.
//!
//! Only a window or a page knows how large its tooltip is. So the viewer lists the empty rectangles
//! of the picture, the best first, and they take the first that is large enough. The list goes on
//! with those that spare less and less, for a clade that fills the picture.

use super::Viewer;
use crate::{
    base::Rect,
    scene::{DrawList, Plan, projection::TreeRect},
    view::PanelNode,
};

/// Between the tooltip and the pointer, and between it and anything else that it spares. These
/// lengths are in pixels at scale 1.
const POINTER_GAP: i32 = 16;
const GAP: i32 = 8;
/// No tooltip fits into a rectangle that is narrower or lower than this.
const LEAST_SIDE: i32 = 40;
/// The neighbours of a node are the leaves within so many lines of text of its rows.
const NEIGHBOUR_LINES: i32 = 3;
/// The most counterparts that are spared. The rectangles multiply with them.
const MOST_COUNTERPARTS: usize = 8;

/// How much of a node is spared, from the most to the least.
#[derive(Clone, Copy, PartialEq)]
enum Spared {
    /// Its frame, the names at its rows and those of its neighbours.
    Neighbourhood,
    /// Its frame, and the names at its rows.
    Clade,
    /// The edge into it, and the names at its rows.
    EdgeAndNames,
    /// The edge into it, and its own name.
    Edge,
    Nothing,
}

impl Viewer {
    /// The rectangles of the picture in which the hovered node's tooltip may stand, the best first.
    /// It belongs in the first that holds it, as near to the pointer as that allows.
    pub fn tooltip_spaces(&self) -> Vec<Rect> {
        let (Some(hovered), Some(plan), Some([x, y])) =
            (&self.hovered, self.scene.plan(), self.pointer.position)
        else {
            return Vec::new();
        };
        // The frame may be of other trees than the newest snapshot has.
        if !hovered.belongs_to(&plan.snapshot) {
            return Vec::new();
        }
        let pointer = Rect::at(x as i32, y as i32, 0, 0);
        let pointer_gap = plan.style.pixels(POINTER_GAP);
        let gap = plan.style.pixels(GAP);
        let least_side = plan.style.pixels(LEAST_SIDE);
        let counterparts = hovered.counterparts.iter().take(MOST_COUNTERPARTS);
        let mut nodes: Vec<NodeBoxes> = counterparts
            .chain([&hovered.node])
            .filter_map(|node| self.boxes_of(plan, node))
            .collect();
        if !plan.drawing().has_bands(&plan.style) {
            nodes.push(self.text_level_with(plan, pointer));
        }

        let mut spaces = Vec::new();
        for spared in [
            Spared::Neighbourhood,
            Spared::Clade,
            Spared::EdgeAndNames,
            Spared::Edge,
            Spared::Nothing,
        ] {
            let obstacles = nodes
                .iter()
                .flat_map(|node| node.spared(spared))
                .filter(|rect| !rect.is_empty())
                .map(|rect| rect.grow(gap, gap))
                .chain([pointer.grow(pointer_gap, pointer_gap)]);
            let mut empty = empty_rects(plan.canvas.size.rect(), obstacles, least_side);
            empty.sort_by_key(|&space| squared_distance(space, pointer));
            empty.retain(|space| !spaces.contains(space));
            spaces.extend(empty);
        }
        spaces
    }

    /// A layout that draws itself does not say whose each name is, so all are spared that stand
    /// within a line of the pointer.
    fn text_level_with(&self, plan: &Plan, pointer: Rect) -> NodeBoxes {
        let rows = pointer.grow(plan.canvas.size.width, plan.style.label_face.line_height());
        let texts = self.scene.list.texts.iter().map(|text| text.rect);
        NodeBoxes {
            names: texts
                .filter(|text| text.overlaps(rows))
                .fold(Rect::default(), hull),
            ..NodeBoxes::default()
        }
    }

    /// None in a layout that frames no node.
    fn boxes_of(&self, plan: &Plan, node: &PanelNode) -> Option<NodeBoxes> {
        // A stack would trace the node's leaves through all its planes, and then give no frame.
        if plan.snapshot.view.layout.has_planes() {
            return None;
        }
        let panel = plan.panel(plan.snapshot.axes_owner(node.panel));
        let drawing = plan.drawing();
        let frame = drawing.hover(&panel, node, &mut DrawList::default())?;
        if !drawing.has_bands(&plan.style) {
            return Some(NodeBoxes {
                frame,
                ..NodeBoxes::default()
            });
        }

        let geometry = &node.geometry;
        let row = panel.rows.pixel_of(geometry.y);
        let left = panel.columns.pixel_of(geometry.parent_x);
        let right = panel.columns.pixel_of(geometry.x) + 1;
        let mut boxes = NodeBoxes {
            frame,
            edge: panel
                .areas
                .in_picture(TreeRect::new(left, row, right, row + 1)),
            ..NodeBoxes::default()
        };
        let reach = NEIGHBOUR_LINES * plan.style.label_face.line_height();
        let names_end = panel.areas.tree_size().columns + panel.areas.names;
        let clade = panel.areas.in_tree(frame);
        let at_its_rows = TreeRect {
            right: names_end,
            ..clade
        };
        let around_it = TreeRect {
            left: 0,
            ..at_its_rows.grow(0, reach)
        };
        for label in self.scene.labels_of(node.panel) {
            let place = panel.areas.in_tree(label.rect);
            if label.node == node.id() {
                boxes.own_name = label.rect;
            } else if place.overlaps(at_its_rows) {
                boxes.names = hull(boxes.names, label.rect);
            } else if place.overlaps(around_it) {
                boxes.neighbours.push(label.rect);
            }
        }
        Some(boxes)
    }
}

/// Where a node and its names are in the picture. What it lacks is empty.
#[derive(Default)]
struct NodeBoxes {
    frame: Rect,
    edge: Rect,
    own_name: Rect,
    /// Around all other names that are in or beyond the frame.
    names: Rect,
    /// Each name that is near.
    neighbours: Vec<Rect>,
}

impl NodeBoxes {
    fn spared(&self, spared: Spared) -> Vec<Rect> {
        let clade = [self.frame, self.own_name, self.names];
        match spared {
            Spared::Neighbourhood => [&clade[..], &self.neighbours].concat(),
            Spared::Clade => clade.to_vec(),
            Spared::EdgeAndNames => vec![self.edge, self.own_name, self.names],
            Spared::Edge => vec![self.edge, self.own_name],
            Spared::Nothing => Vec::new(),
        }
    }
}

/// The box around a rectangle and those so far, which at first are none.
fn hull(so_far: Rect, rect: Rect) -> Rect {
    if so_far.is_empty() {
        rect
    } else {
        so_far.union(rect)
    }
}

fn squared_distance(space: Rect, point: Rect) -> i64 {
    let along_x = (space.left - point.left).max(point.left - space.right);
    let along_y = (space.top - point.top).max(point.top - space.bottom);
    i64::from(along_x.max(0)).pow(2) + i64::from(along_y.max(0)).pow(2)
}

/// The largest rectangles within `bounds` that overlap no obstacle, and have no side under
/// `least_side`. Each obstacle splits those that it overlaps into what lies on its four sides.
fn empty_rects(bounds: Rect, obstacles: impl Iterator<Item = Rect>, least_side: i32) -> Vec<Rect> {
    let mut empty = vec![bounds];
    for obstacle in obstacles {
        let sides = [
            Rect::new(obstacle.right, bounds.top, bounds.right, bounds.bottom),
            Rect::new(bounds.left, obstacle.bottom, bounds.right, bounds.bottom),
            Rect::new(bounds.left, bounds.top, obstacle.left, bounds.bottom),
            Rect::new(bounds.left, bounds.top, bounds.right, obstacle.top),
        ];
        let pieces: Vec<Rect> = empty
            .extract_if(.., |space| space.overlaps(obstacle))
            .flat_map(|space| sides.map(|side| space.intersect(side)))
            .filter(|piece| piece.width().min(piece.height()) >= least_side)
            .collect();
        for piece in pieces {
            if !empty.iter().any(|space| space.encloses(piece)) {
                empty.retain(|&space| !piece.encloses(space));
                empty.push(piece);
            }
        }
    }
    empty
}

#[cfg(test)]
mod tests {
    use proptest::{collection::vec, prelude::*};

    use super::*;
    use crate::testing::property::for_all;

    const LEAST: i32 = 5;

    fn any_rect() -> impl Strategy<Value = Rect> {
        (-10..100, -10..100, LEAST..40, LEAST..40)
            .prop_map(|(left, top, width, height)| Rect::at(left, top, width, height))
    }

    #[test]
    fn a_card_lies_in_an_empty_rectangle_exactly_if_it_covers_nothing() {
        let bounds = Rect::at(0, 0, 100, 100);
        for_all(
            500,
            (vec(any_rect(), 0..7), any_rect()),
            |(obstacles, card)| {
                let empty = empty_rects(bounds, obstacles.iter().copied(), LEAST);
                let covers = obstacles.iter().any(|obstacle| obstacle.overlaps(card));
                let has_space = empty.iter().any(|space| space.encloses(card));
                assert_eq!(has_space, bounds.encloses(card) && !covers);
            },
        );
    }
}
