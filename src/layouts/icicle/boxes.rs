//! Painting an icicle's boxes: their colours, the hatching and stripes of what moved, bars for marks, and names.

use std::ops::Range;

use super::{
    callouts::{self, Callout},
    levels::Icicles,
    walk::{Lens, Piece},
};
use crate::{
    analysis::compare::without_rank_prefix,
    base::{Color, Rect},
    scene::{
        DrawList,
        plan::PlacedPanel,
        text::{Name, Taken, Typesetter},
    },
    store::{Damaged, LeafRange, LeafRank, NodeId},
    view::{Marks, comparing::taxa::MOVED},
};

struct Brush<'a> {
    panel: &'a PlacedPanel<'a>,
    moved: Option<&'a Marks>,
    setter: &'a mut Typesetter,
    list: &'a mut DrawList,
    /// Marks on merged boxes, which go over their neighbours.
    late: &'a mut Vec<(Rect, Color)>,
    callouts: &'a mut Vec<Callout>,
    taken: &'a mut Taken,
}

#[derive(Default)]
pub struct Buffers {
    stack: Vec<(NodeId, i32)>,
    late: Vec<(Rect, Color)>,
    callouts: Vec<Callout>,
    taken: Taken,
}

pub fn draw(
    panel: &PlacedPanel,
    icicles: &Icicles,
    Buffers {
        stack,
        late,
        callouts,
        taken,
    }: &mut Buffers,
    setter: &mut Typesetter,
    list: &mut DrawList,
) -> Result<(), Damaged> {
    let (lens, style, canvas) = (Lens::new(panel, icicles), panel.style, panel.canvas);
    let (tree, palette) = (panel.tree(), style.palette);
    callouts.clear();
    taken.clear(canvas.size.height);
    let mut brush = Brush {
        panel,
        moved: panel
            .source
            .visible_marks()
            .find(|marks| marks.name == MOVED),
        setter,
        list,
        late,
        callouts,
        taken,
    };
    // All of it, whatever the clip, so that tiles agree on the callouts.
    lens.walk(panel.areas.tree, stack, |rect, piece| match piece {
        Piece::Merged(run, _) => brush.merged(rect, run.nodes),
        Piece::Leaf(id, parent) => {
            let (rect, halo) = brush.fill(rect, id, palette.faint.mix(palette.canopy[0], 0.25));
            let name = || {
                (
                    without_rank_prefix(tree.name(id)),
                    without_rank_prefix(tree.name(parent)),
                )
            };
            brush.name(id, [rect, rect], halo, false, || Name {
                text: name().0,
                abbreviate: name().0.starts_with(name().1),
            });
        }
        Piece::Taxon(id, node, level) => {
            let depth = if icicles.ranks[usize::from(level)].is_empty() {
                0.45
            } else {
                0.8
            };
            let (rect, halo) = brush.fill(rect, id, palette.faint.mix(palette.canopy[1], depth));
            brush.stripes(rect, id.0 + 1..node.end);
            brush.bars(rect, node.leaves());
            let own = Rect {
                top: lens
                    .top(level)
                    .min(rect.bottom - style.face.height())
                    .max(rect.top),
                ..rect
            };
            brush.name(id, [rect, own], halo, true, || Name {
                text: without_rank_prefix(tree.name(id)),
                abbreviate: false,
            });
        }
    })?;
    for (mut rect, color) in late.drain(..) {
        canvas.bezels.reveal(&mut rect, style.mark, canvas.size);
        list.fill(rect, color);
    }
    callouts::draw(panel, callouts, taken, setter, list);
    Ok(())
}

impl Brush<'_> {
    fn tint(&self, color: Color, strength: f32) -> Color {
        if self.panel.style.bare {
            color
        } else {
            self.panel.style.palette.background.mix(color, strength)
        }
    }

    /// What a side of that length leaves free, to set its box off from the next.
    fn gap(&self, length: i32) -> i32 {
        let style = self.panel.style;
        if length > style.px(3) { style.px(1) } else { 0 }
    }

    /// Gives the box without the gaps to its neighbours, and its colour if that is hatched over.
    fn fill(&mut self, rect: Rect, id: NodeId, plain: Color) -> (Rect, Option<Color>) {
        let (shown, style) = (self.panel.source, self.panel.style);
        let rect = Rect {
            right: rect.right - self.gap(rect.width()),
            bottom: rect.bottom - self.gap(rect.height()),
            ..rect
        };
        let marks = shown
            .visible_marks()
            .find(|marks| marks.name != MOVED && marks.set.holds(id));
        let class = || shown.color_of(id);
        let fill = marks
            .map(|marks| marks.color)
            .or_else(class)
            .map_or(plain, |color| self.tint(color, 0.38));
        self.list.fill(rect, fill);
        if let Some(marks) = marks.filter(|marks| !marks.automatic && rect.height() < style.mark) {
            self.late.push((
                Rect {
                    top: rect.bottom - style.mark,
                    ..rect
                },
                marks.color,
            ));
        }
        let moved = self.moved.filter(|moved| moved.set.holds(id));
        moved
            .into_iter()
            .for_each(|moved| self.hatch(rect, moved.color));
        (rect, moved.map(|_| fill))
    }

    fn hatch(&mut self, rect: Rect, color: Color) {
        let (style, clip) = (self.panel.style, self.panel.canvas.clip);
        let (step, inner) = (style.px(7), rect.grow(-style.px(1), -style.px(1)));
        // Each line is where x + y is a multiple of the step.
        for sum in ((inner.left + inner.top) / step + 1..)
            .map(|line| line * step)
            .take_while(|_| !inner.is_empty())
        {
            let (left, right) = (
                inner.left.max(sum - inner.bottom),
                inner.right.min(sum - inner.top),
            );
            if left >= right {
                break;
            }
            let [from, to] = [left, right].map(|x| [x as f32, (sum - x) as f32]);
            self.list
                .line(from, to, style.scale as f32, self.tint(color, 0.6), clip);
        }
        self.list.border(rect, style.px(1), color);
    }

    /// Along the foot of whatever holds something that moved.
    fn stripes(&mut self, rect: Rect, nodes: Range<u32>) {
        let (style, clip) = (self.panel.style, self.panel.canvas.clip);
        let Some(moved) = self
            .moved
            .filter(|moved| rect.height() >= style.px(8) && moved.set.touches(nodes))
        else {
            return;
        };
        let (step, color) = (style.px(10), self.tint(moved.color, 0.65));
        for left in (rect.left.max(clip.left) / step * step..rect.right.min(clip.right))
            .step_by(step as usize)
        {
            self.list.fill(
                Rect::at(left, rect.bottom - style.px(2), style.px(6), style.px(2)).intersect(rect),
                color,
            );
        }
    }

    /// A bar for each group, as long as its share of the leaves.
    fn bars(&mut self, rect: Rect, leaves: Range<LeafRank>) {
        let (style, mut top) = (self.panel.style, rect.top);
        for marks in self
            .panel
            .source
            .visible_marks()
            .filter(|marks| marks.is_chosen())
        {
            let share = f64::from(marks.set.leaves.within(leaves.clone())) / leaves.len() as f64;
            if share > 0.0 && top + style.px(4) <= rect.bottom {
                let width = ((share * f64::from(rect.width())) as i32).max(style.px(2));
                self.list.fill(
                    Rect::at(rect.left, top, width, style.px(2)).intersect(rect),
                    marks.color,
                );
                top += style.px(2);
            }
        }
    }

    fn merged(&mut self, rect: Rect, nodes: Range<u32>) {
        let (shown, style) = (self.panel.source, self.panel.style);
        let class = shown.color_of(NodeId(nodes.start));
        let plain = class.map_or(
            style.palette.faint.mix(style.palette.canopy[0], 0.16),
            |color| self.tint(color, 0.3),
        );
        let marks = shown
            .visible_marks()
            .find(|marks| marks.is_chosen() && marks.set.touches(nodes.clone()));
        // Without the gap, the leaves of all taxa would run together into one sheet, on which nothing is seen to move.
        self.list.fill(
            Rect {
                right: rect.right - self.gap(rect.width()),
                ..rect
            },
            plain,
        );
        let least = Rect {
            right: rect.right.max(rect.left + style.mark),
            ..rect
        };
        if let Some(marks) = marks {
            let whole =
                marks.set.holds(NodeId(nodes.start)) && marks.set.holds(NodeId(nodes.end - 1));
            self.late.push((
                least,
                self.tint(marks.color, if whole && least == rect { 0.3 } else { 0.6 }),
            ));
        }
        self.call_out(nodes.clone(), rect);
        if let Some(moved) = self.moved.filter(|moved| moved.set.touches(nodes)) {
            self.late.push((
                Rect {
                    bottom: rect.top + style.px(2),
                    ..least
                },
                self.tint(moved.color, 0.65),
            ));
        }
    }

    /// Only in the part that is spread out, where a line can point at the right place.
    fn call_out(&mut self, nodes: Range<u32>, rect: Rect) {
        let density = self
            .panel
            .rows
            .density(rect.left.midpoint(rect.right) - self.panel.areas.tree.left);
        let near = nodes.len() <= 32 && density * self.panel.style.scale <= 4.0;
        let groups = self
            .panel
            .source
            .visible_marks()
            .filter(|marks| !marks.automatic || marks.name == MOVED);
        for marks in groups.filter(|marks| near && (marks.automatic || marks.set.clades.is_empty()))
        {
            let rest =
                &marks.set.singles[marks.set.singles.partition_point(|id| id.0 < nodes.start)..];
            let own = rest.iter().take_while(|id| id.0 < nodes.end);
            self.callouts.extend(own.map(|&node| Callout {
                node,
                rect,
                color: marks.color,
            }));
        }
    }

    /// In `own`, a part of the box. The name is read only if there is room.
    fn name<'n>(
        &mut self,
        id: NodeId,
        [rect, own]: [Rect; 2],
        halo: Option<Color>,
        centred: bool,
        name: impl Fn() -> Name<'n>,
    ) {
        let (style, pad) = (self.panel.style, self.panel.style.px(2));
        let face = if own.height() >= style.face.tight() && centred {
            style.face
        } else {
            style.face.scaled(0.88)
        };
        if own.height() < face.size || rect.width() < 7 * face.size {
            self.call_out(id.0..id.0 + 1, rect);
        }
        if style.bare || own.height() < face.size || rect.width() < 3 * face.size + pad {
            return;
        }
        let width = self.setter.shape(name(), face, rect.width() - 2 * pad);
        let left = rect.left
            + if centred {
                (rect.width() - width) / 2
            } else {
                pad
            };
        let place = Rect::at(
            left,
            (own.top + own.bottom - face.tight()) / 2,
            width,
            face.tight(),
        );
        let places = [true, false].map(|on| self.setter.bezels.cleared(place, on));
        let clear = places
            .into_iter()
            .find(|&moved| moved == place || rect.grow(0, pad).encloses(moved));
        if let Some(place) = clear.filter(|&place| !self.setter.bezels.hide(place)) {
            self.taken.add(place);
            if place
                .grow(face.size, face.size)
                .overlaps(self.panel.canvas.clip)
            {
                self.setter.draw(self.list, place, style.palette.ink, halo);
            }
        }
    }
}
