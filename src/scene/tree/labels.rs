//! Which names are shown, and where. They are placed for the whole panel whatever the clip, so tiles agree.
//!
//! In order: leaves that have room, marked nodes, clades from the tallest down, support values, and a sample of the
//! squeezed leaves. A label takes the first of its places that is free, or is left out.

use std::{collections::BinaryHeap, fmt::Write};

use super::marks::{self, Clades};
use crate::{
    base::{Color, Rect, gallop},
    scene::{
        DrawList,
        plan::PlacedPanel,
        projection::{Heading, TreeRect},
        text::{Face, Name, Taken, Typesetter},
    },
    store::{Damaged, Geometry, Node, NodeId, PathStep},
};

#[derive(Default)]
pub struct LabelWork {
    taken: Taken,
    tallest: BinaryHeap<(i32, std::cmp::Reverse<NodeId>)>,
    supported: Vec<NodeId>,
    text: String,
}

impl LabelWork {
    /// `named` gets each label's box and node.
    pub fn run(
        &mut self,
        panel: &PlacedPanel,
        setter: &mut Typesetter,
        list: &mut DrawList,
        named: &mut Vec<(Rect, NodeId)>,
    ) -> Result<(), Damaged> {
        let (tree, style) = (panel.areas.tree, panel.style);
        self.taken.clear(tree.height());
        let bounds = TreeRect::new(
            0,
            -style.px(6),
            tree.width() + panel.areas.names,
            tree.height() + style.px(2),
        );
        let mut placer = Placer {
            work: self,
            panel,
            geometry: panel.tree().geometry(),
            setter,
            list,
            named,
            bounds,
        };
        placer.roomy_leaves()?;
        placer.marked()?;
        // From eight lines to a clade or a sample, down to one.
        let density = panel.snapshot.view.display.label_density;
        let lines = |power: f64| {
            (f64::from(style.face.height()) * 8f64.powf((1.0 - density).powf(power))) as i32
        };
        if density > 0.0 {
            placer.clades(lines(1.6))?;
            placer.sample(lines(3.0))?;
        }
        Ok(())
    }
}

struct Placer<'a> {
    work: &'a mut LabelWork,
    panel: &'a PlacedPanel<'a>,
    geometry: Geometry<'a>,
    setter: &'a mut Typesetter,
    list: &'a mut DrawList,
    named: &'a mut Vec<(Rect, NodeId)>,
    bounds: TreeRect,
}

impl Placer<'_> {
    fn roomy_leaves(&mut self) -> Result<(), Damaged> {
        let (rows, face, mut row) = (self.panel.rows, self.panel.style.face, 0);
        while row < self.panel.areas.tree.height() {
            let leaf = rows.slots_at(row).start;
            let room = rows.room(leaf.alone());
            // Rows are whole, so `room` wavers by one from leaf to leaf, and the names would with it.
            let pitch = ((1.0 / rows.density(rows.centre_of(leaf))) as i32).min(room.len() as i32);
            // Names shrink a little before any is left out.
            let mut smaller = (face.size * 3 / 4..=face.size).rev().map(Face::regular);
            if let Some(face) = smaller.find(|face| face.tight() <= pitch) {
                let id = *self
                    .panel
                    .tree()
                    .leaf_nodes()
                    .get(leaf.index())
                    .ok_or(Damaged)?;
                let marks = self
                    .panel
                    .source
                    .visible_marks()
                    .find(|marks| marks.colors_nodes() && marks.set.holds(id));
                self.leaf(
                    id,
                    face,
                    marks.map_or(self.panel.style.palette.ink, |marks| {
                        self.panel.style.readable(marks.color)
                    }),
                )?;
                self.leader(id)?;
            }
            row = room.end.max(row + 1);
        }
        Ok(())
    }

    /// In a tanglegram, a faint line leads from a leaf's name toward its link; beside an alignment, to its row.
    fn leader(&mut self, id: NodeId) -> Result<(), Damaged> {
        let (panel, node) = (self.panel, self.geometry.node(id)?);
        if crate::scene::drawing::of(panel.snapshot).has_leaders() {
            let name = self
                .named
                .last()
                .filter(|label| label.1 == id)
                .map(|label| panel.areas.in_tree(label.0).right);
            let (start, row) = (
                name.unwrap_or(panel.columns.pixel_of(node.x)) + panel.style.px(4),
                panel.rows.pixel_of(node.y),
            );
            let palette = panel.style.palette;
            self.list.fill(
                panel
                    .areas
                    .in_picture(TreeRect::new(start, row, self.bounds.right, row + 1)),
                palette.faint.mix(palette.tones[0], 0.4),
            );
        }
        Ok(())
    }

    fn is_named(&self, id: NodeId) -> bool {
        self.named.iter().any(|label| label.1 == id)
    }

    /// At most one for each group in each line's height.
    fn marked(&mut self) -> Result<(), Damaged> {
        let (panel, line) = (self.panel, self.panel.style.face.height());
        let all = 0..panel.areas.tree.height();
        for group in panel
            .source
            .visible_marks()
            .filter(|marks| !marks.automatic && marks.colors_nodes())
            .take(64)
        {
            let (set, color) = (&*group.set, self.panel.style.readable(group.color));
            let tops = marks::clades(panel, set, all.clone()).map(|piece| match piece {
                Clades::Tall(clade) => (panel.rows.pixel_of(clade.y), clade.node),
                Clades::Flat(row, run) => (row, set.clades[run.start].node),
            });
            let mut last = None;
            for (row, id) in tops.chain(
                marks::points(panel, set, all.clone())
                    .map(|(row, run)| (row, set.points[run.start])),
            ) {
                if last.is_some_and(|last| (last..last + line).contains(&row)) || self.is_named(id)
                {
                    continue;
                }
                last = Some(row);
                let node = self.geometry.node(id)?;
                match node.is_leaf(id) {
                    true => self.leaf(id, panel.style.face, color)?,
                    false => self.clade(id, node, panel.style.face.bold(), color),
                }
            }
        }
        Ok(())
    }

    /// Names the clades that have at least `least` rows.
    fn clades(&mut self, least: i32) -> Result<(), Damaged> {
        let (panel, style) = (self.panel, self.panel.style);
        let (height, support) = (
            panel.areas.tree.height(),
            panel.snapshot.view.display.support,
        );
        self.work.tallest.clear();
        self.work.supported.clear();
        self.work
            .tallest
            .push((height, std::cmp::Reverse(NodeId::ROOT)));
        for _ in 0..(16 * height / least).max(400) {
            let Some((rows, std::cmp::Reverse(id))) = self.work.tallest.pop() else {
                break;
            };
            let node = self.geometry.node(id)?;
            if node.is_leaf(id) {
                continue;
            }
            let face = match rows / style.face.height() {
                ..12 => style.face,
                _ if rows < height / 5 => style.face.bold(),
                _ => style.face.bold().scaled(1.2),
            };
            self.clade(id, node, face, style.palette.clade);
            self.work.supported.extend(support.then_some(id));
            self.queue_children(id, node, least)?;
        }
        (0..self.work.supported.len()).try_for_each(|at| self.support(self.work.supported[at]))
    }

    fn queue_children(&mut self, id: NodeId, node: &Node, least: i32) -> Result<(), Damaged> {
        let (panel, geometry) = (self.panel, self.geometry);
        let (room, column) = (
            panel.rows.room(node.leaves()),
            panel.columns.pixel_of(node.x),
        );
        let mut offer = |child: NodeId| {
            let rows = panel.rows.room(geometry.node(child)?.leaves()).len() as i32;
            self.work
                .tallest
                .extend((rows >= least && child > id).then_some((rows, std::cmp::Reverse(child))));
            Ok(())
        };
        // A long stretch of path in one place has room for one label, and what hangs off it is too small for any.
        let (lo, hi) = (
            panel.rows.first_slot(room.start + least / 2),
            panel.rows.first_slot(room.end - least / 2),
        );
        let x = panel.columns.start(column + least / 2);
        let (path, near) = (geometry.heavy_path(node)?, |step: &PathStep| {
            step.first_leaf <= lo && step.end_leaf >= hi && u64::from(step.x) < x
        });
        if path.get(16).is_some_and(near) {
            return offer(path[gallop(path, 17, near).max(17) - 1].node);
        }
        let kids = geometry.child_list(node)?;
        if kids.is_empty() {
            return panel.tree().children(id).take(8).try_for_each(offer);
        }
        let mut last = usize::MAX;
        for row in room.step_by(least as usize) {
            let at = Geometry::child_holding(
                kids,
                node.leaves(),
                panel
                    .rows
                    .slots_at(row)
                    .start
                    .clamp(node.first_leaf, node.end_leaf - 1),
            );
            if std::mem::replace(&mut last, at) != at {
                offer(kids[at].node)?;
            }
        }
        Ok(())
    }

    /// In each slot of rows, a leaf that reaches farther than its neighbours, so that its name covers no edge.
    fn sample(&mut self, slot: i32) -> Result<(), Damaged> {
        let (panel, reach, line) = (
            self.panel,
            self.geometry.leaf_max_x,
            self.panel.style.face.tight(),
        );
        let leaves =
            |top: i32, height: i32| panel.rows.first_slot(top)..panel.rows.first_slot(top + height);
        let third = (slot / 3).max(1);
        for top in (0..panel.areas.tree.height()).step_by(3 * third as usize) {
            let before = self.named.len();
            for leaf in [1, 0, 2]
                .into_iter()
                .filter_map(|part| reach.first_max_leaf(leaves(top + part * third, third)))
            {
                let column = |leaves| panel.columns.pixel_of(reach.max_of_leaves(leaves));
                let around = leaves(panel.rows.centre_of(leaf) - line / 2, line);
                if column(around) <= column(leaf.alone()) + panel.style.px(4) {
                    self.leaf(
                        *panel.tree().leaf_nodes().get(leaf.index()).ok_or(Damaged)?,
                        panel.style.face,
                        panel.style.palette.muted,
                    )?;
                }
                if self.named.len() > before {
                    break;
                }
            }
        }
        Ok(())
    }

    fn leaf(&mut self, id: NodeId, face: Face, color: Color) -> Result<(), Damaged> {
        let (panel, node) = (self.panel, self.geometry.node(id)?);
        let (left, top) = (
            panel.columns.pixel_of(node.x) + panel.style.px(5),
            panel.rows.pixel_of(node.y) - face.tight() / 2,
        );
        // Testing the start of the place first spares reading and shaping most names that cannot be shown.
        if !self.work.taken.is_free(
            self.inside(TreeRect::at(left, top, face.size, face.tight()))
                .plain(),
        ) {
            return Ok(());
        }
        self.read(id, panel.snapshot.view.display.abbreviate);
        // A long name slides back over its own edge, but not over much of the tree.
        let limit = (self.bounds.right - left)
            .max(self.bounds.right * 2 / 5)
            .min(40 * face.size);
        let width = self.setter.shape(&self.work.text, face, limit);
        self.put(id, &[TreeRect::at(left, top, width, face.tight())], color);
        Ok(())
    }

    fn clade(&mut self, id: NodeId, node: &Node, face: Face, color: Color) {
        self.read(id, false);
        if self.work.text.is_empty() || self.is_named(id) {
            return;
        }
        let (panel, gap) = (self.panel, self.panel.style.px(3));
        let (x, y) = (panel.columns.pixel_of(node.x), panel.rows.pixel_of(node.y));
        let (width, height) = (
            self.setter.shape(
                &self.work.text,
                face,
                (22 * face.size).min(self.bounds.right * 3 / 4),
            ),
            face.tight(),
        );
        let place = |left, top| TreeRect::at(left, top, width, height);
        let (before, after, above, below) = (
            x - gap - width,
            x + gap + 1,
            y - height - gap / 2,
            y + gap / 2 + 1,
        );
        self.put(
            id,
            &[
                place(before, above),
                place(before, below),
                place(after, above),
                place(after, below),
            ],
            color,
        );
    }

    fn support(&mut self, id: NodeId) -> Result<(), Damaged> {
        let (panel, node, face) = (
            self.panel,
            self.geometry.node(id)?,
            self.panel.style.face.scaled(0.85),
        );
        let Some(text) = panel.tree().support(id) else {
            return Ok(());
        };
        let (width, gap) = (
            self.setter.shape(text, face, 10 * face.size),
            panel.style.px(2),
        );
        let (left, y) = (
            panel.columns.pixel_of(node.x) - gap - width,
            panel.rows.pixel_of(node.y),
        );
        self.put(
            id,
            &[y + gap, y - gap - face.tight()]
                .map(|top| TreeRect::at(left, top, width, face.tight())),
            panel.style.palette.muted,
        );
        Ok(())
    }

    /// Puts the node's name in the buffer, as it is shown.
    fn read(&mut self, id: NodeId, abbreviate: bool) {
        self.work.text.clear();
        let _ = write!(
            self.work.text,
            "{}",
            Name {
                text: self.panel.tree().name(id),
                abbreviate
            }
        );
    }

    /// Draws the line that was shaped last in the first of the places that is free.
    fn put(&mut self, id: NodeId, places: &[TreeRect], color: Color) {
        let (panel, gap) = (self.panel, self.panel.style.px(3));
        let (areas, bezels) = (panel.areas, self.setter.bezels);
        let free = |place: &TreeRect| {
            let seen = !place.is_empty()
                && self.bounds.encloses(*place)
                && !bezels.hide(areas.in_picture(*place));
            seen && self.work.taken.is_free(place.grow(gap, 0).plain())
        };
        let own = || places.iter().map(|&place| self.inside(place));
        let moved = |on| {
            own().map(move |place| {
                areas.in_tree(bezels.cleared(
                    areas.in_picture(place),
                    on != (areas.heading() == Heading::Leftward),
                ))
            })
        };
        let hidden = own().any(|place| bezels.hide(areas.in_picture(place)));
        let Some(place) = own()
            .chain(moved(true).chain(moved(false)).filter(|_| hidden))
            .find(free)
        else {
            return;
        };
        self.work.taken.add(place.plain());
        self.named.push((panel.areas.in_picture(place), id));
        if place
            .grow(4 * place.height(), place.height())
            .overlaps(panel.clip)
        {
            self.setter.draw(
                self.list,
                panel.areas.in_picture(place),
                color,
                Some(panel.style.palette.background),
            );
        }
    }

    fn inside(&self, place: TreeRect) -> TreeRect {
        let TreeRect {
            left,
            top,
            right,
            bottom,
        } = self.bounds;
        place.shift(
            (left - place.left).max(0) + (right - place.right).min(0),
            (top - place.top).max(0) + (bottom - place.bottom).min(0),
        )
    }
}
