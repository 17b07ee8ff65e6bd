//! The text of a stack or a barrel: leaves along the outer rim, the planes' numbers, and the front tree's clades.

use super::{
    lens::{Lens, Plane},
    walk::{Stroke, walk},
};
use crate::{
    base::{Color, Rect},
    scene::{
        DrawList,
        text::{Name, Taken, Typesetter},
    },
    store::{Damaged, LeafRank, NodeId},
    view::TreeNumber,
};

/// Names shrink to this before any is left out.
const SHRUNK: f64 = 0.75;

struct Writer<'a> {
    lens: &'a Lens<'a>,
    taken: &'a mut Taken,
    setter: &'a mut Typesetter,
    list: &'a mut DrawList,
}

pub fn draw(
    lens: &Lens,
    (stack, taken): (&mut Vec<NodeId>, &mut Taken),
    setter: &mut Typesetter,
    list: &mut DrawList,
) -> Result<(), Damaged> {
    let (style, display) = (lens.panel.style, &lens.panel.snapshot.view.display);
    taken.clear(lens.panel.canvas.size.height);
    let (mut writer, line) = (
        Writer {
            lens,
            taken,
            setter,
            list,
        },
        f64::from(style.face.tight()),
    );
    for plane in (0..lens.count())
        .filter(|_| lens.count() > 1)
        .map(|number| lens.plane(number))
    {
        writer.number(&plane);
    }
    for right in [true, false].into_iter().take(1 + usize::from(lens.round)) {
        let plane = lens.outermost(right);
        for marks in plane
            .shown
            .visible_marks()
            .filter(|marks| marks.is_chosen())
        {
            let mut leaf = LeafRank::FIRST;
            while let Some(run) = marks.set.leaves.next(leaf) {
                writer.leaf(&plane, run.start, right, style.readable(marks.color))?;
                leaf = plane.beyond(run.start, line);
            }
        }
        let mut leaf = LeafRank::FIRST;
        while f64::from(leaf) < plane.shown.leaf_count() {
            let roomy = plane.beyond(leaf, SHRUNK * line + 1.0) == leaf + 1;
            if roomy || display.label_density > 0.0 {
                writer.leaf(
                    &plane,
                    leaf,
                    right,
                    if roomy {
                        style.palette.ink
                    } else {
                        style.palette.muted
                    },
                )?;
            }
            let pitch = if roomy {
                0.0
            } else {
                line * 4f64.powf((1.0 - display.label_density).powi(2))
            };
            leaf = plane.beyond(leaf, pitch).min(
                plane
                    .beyond(leaf, 0.0)
                    .max(plane.shown.tree.leaf_ranks().end),
            );
        }
    }
    let (front, lines) = (lens.plane(0), if display.support { 2.5 } else { 12.0 });
    let clade = |[_, to]: [[f32; 2]; 2], stroke| match stroke {
        Stroke::Into(id, node, _) if !node.is_leaf(id) => writer.clade(&front, id, to),
        _ => {}
    };
    let named = display.label_density > 0.0
        && !lens.is_edge_on()
        && (lens.count() == 1 || front.shown.number.is_consensus());
    if named {
        walk(&front, lines * line, stack, |_, _| true, clade)
    } else {
        Ok(())
    }
}

impl Writer<'_> {
    /// The line that was shaped last.
    fn put(&mut self, places: &[Rect], color: Color) {
        let panel = self.lens.panel;
        let bounds = Rect {
            top: panel.areas.header.bottom - panel.style.px(6),
            ..panel.areas.frame
        };
        let place = self.taken.claim(places, bounds, self.setter.bezels);
        if let Some(place) = place.filter(|place| {
            place
                .grow(place.height(), place.height())
                .overlaps(panel.canvas.clip)
        }) {
            self.setter.draw(
                self.list,
                place,
                color,
                Some(panel.style.palette.background),
            );
        }
    }

    fn number(&mut self, plane: &Plane) {
        let (style, [x, y]) = (self.lens.panel.style, plane.at(1.0, 0.0));
        let face = style.caption.scaled(0.85);
        let width = match plane.shown.number {
            TreeNumber::CONSENSUS => self.setter.shape("consensus", face, i32::MAX),
            number => self.setter.shape(number, face, i32::MAX),
        };
        self.put(
            &[Rect::at(
                x as i32 - width / 2,
                y as i32 - face.height(),
                width,
                face.tight(),
            )],
            style.palette.muted,
        );
    }

    /// Round a barrel, only the leaves of one side.
    fn leaf(
        &mut self,
        plane: &Plane,
        leaf: LeafRank,
        right: bool,
        color: Color,
    ) -> Result<(), Damaged> {
        let (panel, along, tree) = (
            self.lens.panel,
            plane.middle(&(leaf.alone())),
            &plane.shown.tree,
        );
        if self.lens.round && (along <= 0.5) != right {
            return Ok(());
        }
        let pitch =
            (plane.along(f64::from(leaf + 1)) - plane.along(leaf.into())) * self.lens.length - 1.0;
        let size = Some(pitch / f64::from(panel.style.face.tight()))
            .filter(|size| (SHRUNK..1.0).contains(size));
        let (face, gap, frame) = (
            panel.style.face.scaled(size.unwrap_or(1.0)),
            panel.style.px(6),
            panel.areas.frame,
        );
        let [x, y] = plane.at(1.0, along).map(|at| at as i32);
        let lift = if self.lens.round {
            0.5 + 0.5 * (std::f64::consts::TAU * along).cos().powi(3)
        } else {
            0.5
        };
        let id = *tree.leaf_nodes().get(leaf.index()).ok_or(Damaged)?;
        let room = if right {
            frame.right - x
        } else {
            x - frame.left
        } - 2 * gap;
        let name = Name {
            text: tree.name(id),
            abbreviate: panel.snapshot.view.display.abbreviate,
        };
        let width = self.setter.shape(name, face, room.min(30 * face.size));
        let left = if right { x + gap } else { x - gap - width };
        self.put(
            &[Rect::at(
                left,
                y - (lift * f64::from(face.tight())) as i32,
                width,
                face.tight(),
            )],
            color,
        );
        Ok(())
    }

    fn clade(&mut self, plane: &Plane, id: NodeId, [x, y]: [f32; 2]) {
        let (panel, tree) = (self.lens.panel, &plane.shown.tree);
        let (text, face, color) = match tree
            .support(id)
            .filter(|_| panel.snapshot.view.display.support)
        {
            Some("1") if plane.shown.number.is_consensus() => return,
            Some(support) => (
                support,
                panel.style.face.scaled(0.85),
                panel.style.palette.muted,
            ),
            None => (
                tree.name(id),
                panel.style.face.bold(),
                panel.style.palette.clade,
            ),
        };
        let (width, gap) = (
            self.setter.shape(
                Name {
                    text,
                    abbreviate: false,
                },
                face,
                18 * face.size,
            ),
            panel.style.px(2),
        );
        let tops = [y as i32 - gap - face.tight(), y as i32 + gap];
        self.put(
            &tops.map(|top| Rect::at(x as i32 - gap - width, top, width, face.tight())),
            color,
        );
    }
}
