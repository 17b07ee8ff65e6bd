//! Trees on parallel planes, after Dwyer and Schreiber: a stack, or with their leaves round a circle a barrel.

use std::ops::Range;

use super::{
    lens::{Lens, Plane, Point},
    planes::Toward,
    walk::{Stroke, walk},
};
use crate::{
    base::{Color, Rect},
    scene::DrawList,
    store::{Damaged, LeafRange, LeafRank, Node, NodeId},
    view::{Marks, PanelIndex, comparing::DIFFERENCES, marks::NodeGeometry},
};

/// The most leaves of a hovered clade that are followed.
const FOLLOWED: u32 = 40;
/// The width of what lies behind the front plane, in lines. It is never less than a pixel.
const THIN: f32 = 0.6;

impl Lens<'_> {
    fn line(&self, [from, to]: [Point; 2], width: f32, color: Color, list: &mut DrawList) {
        list.line(
            from,
            to,
            (width * self.panel.style.line as f32).max(1.0),
            color,
            self.panel.canvas.clip,
        );
    }

    /// The farther the plane, the nearer to the background.
    fn faded(&self, color: Color, plane: usize, least: f32) -> Color {
        let depth = plane as f32 / self.count() as f32;
        let fade = if plane == 0 || self.panel.style.bare {
            0.0
        } else {
            least + (0.92 - least) * 0.7 * depth
        };
        color.mix(
            self.panel.style.palette.background,
            self.panel.style.fading(fade),
        )
    }
}

/// The leaves' axis, cut into slots that can each be taken once.
struct Slots {
    count: f64,
    taken: [u64; 64],
}

impl Slots {
    fn new(count: f64) -> Slots {
        Slots {
            count,
            taken: [0; 64],
        }
    }

    /// Takes the slot at that share of the axis, and says whether it was free. Slots beyond the bits always are.
    fn claim(&mut self, along: f64) -> bool {
        let slot = (along * self.count) as usize;
        let Some(word) = self.taken.get_mut(slot / 64) else {
            return true;
        };
        let bit = 1 << (slot % 64);
        let was_free = *word & bit == 0;
        *word |= bit;
        was_free
    }
}

/// One plane, and the lines from it to the next. Gives the quads that are its tree.
pub fn plane(
    lens: &Lens,
    number: usize,
    stack: &mut Vec<NodeId>,
    list: &mut DrawList,
) -> Result<Range<usize>, Damaged> {
    let (plane, style) = (lens.plane(number), lens.panel.style);
    let (shown, palette) = (plane.shown, style.palette);
    outline(&plane, list);
    let (start, chosen) = (list.quads.len(), || {
        shown.visible_marks().filter(|marks| marks.is_chosen())
    });
    // Behind a consensus, only what it lacks.
    let dissent = shown
        .visible_marks()
        .find(|marks| marks.name == DIFFERENCES && !shown.number.is_consensus());
    let wanted =
        |id: NodeId, node: &Node| dissent.is_none_or(|marks| marks.set.touches(id.0..node.end));
    let behind = if lens.count() > 6 || lens.round {
        0.62
    } else {
        0.4
    };
    let mut tips = Slots::new(lens.length / lens.grain(number));
    let stroke = |mut ends: [Point; 2], stroke: Stroke| {
        let (id, parent) = match stroke {
            Stroke::Into(id, _, parent) => (id, parent),
            Stroke::Fork(id) => (id, id),
            Stroke::Merged(ref run, parent) => (NodeId(run.nodes.start), parent),
        };
        let has = |marks: &&Marks| match &stroke {
            Stroke::Merged(run, _) => marks.set.touches(run.nodes.clone()),
            _ => marks.set.holds(id),
        };
        let class = || shown.color_of(id);
        let (color, width, fade) = match (chosen().find(has), dissent.filter(has)) {
            (Some(marks), _) => (marks.color, if number == 0 { 2.0 } else { 1.0 }, 0.3),
            (_, Some(marks)) => (marks.color, 1.0, 0.1),
            _ if dissent.is_some_and(|marks| !marks.set.holds(parent)) => return,
            _ if let Stroke::Merged(run, _) = &stroke
                && number > 0 =>
            {
                // Where many planes overlap, all runs at their whole length would only add up to a haze.
                if !tips.claim(plane.middle(&run.leaves)) {
                    return;
                }
                let share = (lens.gap() / (ends[1][0] - ends[0][0]).hypot(ends[1][1] - ends[0][1]))
                    .min(1.0);
                ends[1] =
                    [0, 1].map(|axis| ends[0][axis] + share * (ends[1][axis] - ends[0][axis]));
                (style.tone(1, class()), THIN, behind)
            }
            _ => (
                style.tone(
                    if let Stroke::Merged(..) = stroke {
                        1
                    } else {
                        4
                    },
                    class(),
                ),
                if number == 0 { 1.0 } else { THIN },
                behind,
            ),
        };
        lens.line(ends, width, lens.faded(color, number, fade), list);
        if let Stroke::Into(id, node, _) = stroke
            && node.is_leaf(id)
            && !lens.round
            && number == 0
        {
            lens.line(
                [ends[1], plane.rim(node.first_leaf)],
                1.0,
                palette.tones[0],
                list,
            );
        }
    };
    if !lens.is_edge_on() {
        walk(&plane, lens.grain(number), stack, wanted, stroke)?;
    }
    let tree = start..list.quads.len();
    links(&plane, 1.5 * lens.rim_grain(), list);
    Ok(tree)
}

pub fn outline(plane: &Plane, list: &mut DrawList) {
    let lens = plane.lens;
    if !lens.panel.style.bare {
        let color = lens.faded(lens.panel.style.palette.tones[0], plane.number, 0.3);
        plane
            .outline()
            .for_each(|side| lens.line(side, THIN, color, list));
    }
}

/// A plane with the tips of its tree and fewer lines to the next. It reads no file.
pub fn silhouette(lens: &Lens, number: usize, list: &mut DrawList) {
    let plane = lens.plane(number);
    outline(&plane, list);
    let reach_of = plane.shown.outline.reach_of();
    let color = lens.faded(lens.panel.style.tone(1, None), number, 0.5);
    for leaves in plane
        .stretches(2.0 * lens.rim_grain())
        .take_while(|_| !lens.is_edge_on())
    {
        let farthest = reach_of(leaves.clone());
        let outward = if lens.round {
            1.0
        } else {
            plane.outward(farthest)
        };
        let along = plane.middle(&leaves);
        lens.line(
            [plane.at(0.85 * outward, along), plane.at(outward, along)],
            THIN,
            color,
            list,
        );
    }
    links(&plane, 3.0 * lens.rim_grain(), list);
}

/// A sample of the lines to the next plane, and in each stretch the two that go farthest, so that one leaf that moved
/// is seen. The farther a line goes, the stronger it is.
pub fn links(plane: &Plane, grain: f64, list: &mut DrawList) {
    let (lens, palette) = (plane.lens, plane.lens.panel.style.palette);
    let Some(links) = lens.stack.links(plane.number, Toward::Back) else {
        return;
    };
    let next = lens.plane(plane.number + 1);
    let leaves = links.leaf_count();
    let mut link = |leaf: LeafRank, least: f64| {
        let Some(mate) = lens.stack.follow(plane.number, leaf, Toward::Back) else {
            return;
        };
        let [from, to] = [plane.middle(&(leaf.alone())), next.middle(&(mate.alone()))];
        let travel = (to - from).abs() * lens.length;
        let strength = if travel < grain.max(lens.length / f64::from(leaves) / 2.0) {
            0.38
        } else {
            0.7
        };
        let strength = strength * (16.0 / lens.count() as f32).sqrt().clamp(0.45, 1.0);
        // The far side of a barrel.
        let strength = if lens.round && (from > 0.5) == (lens.panel.axes.camera.yaw > 0.0) {
            0.5 * strength
        } else {
            strength
        };
        let color = if lens.panel.style.bare {
            Color::BLACK
        } else {
            palette.background.mix(Color::hex(0x3f7fb5), strength)
        };
        if travel >= least {
            lens.line([plane.at(1.0, from), next.at(1.0, to)], THIN, color, list);
        }
    };
    plane
        .stretches(grain)
        .for_each(|run| link(run.middle(), 0.0));
    let extremes = links.extremes_of();
    for run in plane.stretches(4.0 * grain).filter(|run| run.len() > 4) {
        extremes(run)
            .into_iter()
            .flatten()
            .for_each(|leaf| link(leaf, 4.0 * grain));
    }
}

/// The marked leaves on every plane, and the lines between them. It reads no file.
pub fn traces(lens: &Lens, list: &mut DrawList) {
    let (style, canvas) = (lens.panel.style, lens.panel.canvas);
    let radius = (style.mark + 1) / 2;
    for plane in (0..lens.count()).rev().map(|number| lens.plane(number)) {
        for marks in plane
            .shown
            .visible_marks()
            .rev()
            .filter(|marks| marks.is_chosen())
        {
            let (mut leaf, few) = (LeafRank::FIRST, marks.set.leaves.count() <= FOLLOWED);
            while let Some(Range { start, .. }) = marks.set.cover.next(leaf) {
                let ([x, y], is_leaf) =
                    (plane.rim(start), marks.set.leaves.within(start.alone()) > 0);
                if let Some(mate) = lens
                    .stack
                    .follow(plane.number, start, Toward::Back)
                    .filter(|_| is_leaf)
                {
                    lens.line(
                        [[x, y], lens.plane(plane.number + 1).rim(mate)],
                        if few { 1.8 } else { 1.0 },
                        marks.color,
                        list,
                    );
                }
                let mut dot = Rect::at(x as i32, y as i32, 0, 0).grow(radius, radius);
                canvas.bezels.reveal(&mut dot, style.mark, canvas.size);
                list.fill(dot, marks.color);
                leaf = if few {
                    start + 1
                } else {
                    plane.beyond(start, lens.rim_grain().max(f64::from(2 * radius)))
                };
            }
        }
    }
}

/// The outline of a hovered clade's plane, and its leaves through the whole stack. It reads no file.
pub fn hover(lens: &Lens, panel: PanelIndex, spot: &NodeGeometry, list: &mut DrawList) {
    let Some(own) = lens
        .stack
        .panels
        .iter()
        .position(|&shown| shown == panel)
        .map(|number| lens.plane(number))
    else {
        return;
    };
    let (accent, count) = (
        lens.panel.style.palette.accent,
        (spot.end_leaf - spot.first_leaf).min(FOLLOWED),
    );
    own.outline()
        .filter(|_| lens.count() > 1)
        .for_each(|side| lens.line(side, 1.0, accent, list));
    let node = Node {
        y: spot.y,
        x: spot.x,
        max_x: spot.max_x,
        first_leaf: spot.first_leaf,
        end_leaf: spot.end_leaf,
        end: spot.end,
        list_index: 0,
    };
    let ([x, y], radius) = (own.node(&node), lens.panel.style.px(4));
    list.border(
        Rect::at(x as i32, y as i32, 0, 0).grow(radius, radius),
        radius / 2,
        accent,
    );
    for first in (0..count).map(|at| {
        spot.first_leaf
            + (u64::from(spot.end_leaf - spot.first_leaf) * u64::from(at) / u64::from(count)) as u32
    }) {
        let [x, y] = own.rim(first);
        list.fill(
            Rect::at(x as i32, y as i32, 0, 0).grow(radius / 2, radius / 2),
            accent,
        );
        for back in [false, true] {
            let (mut plane, mut leaf) = (own, first);
            while let Some(mate) = lens.stack.follow(
                plane.number,
                leaf,
                if back { Toward::Front } else { Toward::Back },
            ) {
                let next = lens.plane(if back {
                    plane.number - 1
                } else {
                    plane.number + 1
                });
                lens.line(
                    [plane.rim(leaf), next.rim(mate)],
                    if count > 8 { 1.0 } else { 2.0 },
                    accent,
                    list,
                );
                (plane, leaf) = (next, mate);
            }
        }
    }
}

/// The nearest edge on the plane whose leaves are nearest, with its panel.
pub fn pick(lens: &Lens, x: i32, y: i32) -> Option<(PanelIndex, NodeId)> {
    let (point, style) = ([x as f32, y as f32], lens.panel.style);
    let rim = |number: &usize| {
        let plane = lens.plane(*number);
        let sides = plane
            .outline()
            .enumerate()
            .filter(|side| lens.round || side.0 == 1);
        sides.map(|side| distance(point, side.1).to_bits()).min()
    };
    let (plane, mut nearest) = (
        lens.plane((0..lens.count()).min_by_key(rim)?),
        (f32::MAX, NodeId::ROOT),
    );
    let tree = &plane.shown.tree;
    let offer = |ends: [Point; 2], stroke: Stroke| {
        let (id, tip) = match stroke {
            Stroke::Into(id, node, _) => (Some(id), node.is_leaf(id).then_some(node.first_leaf)),
            Stroke::Fork(id) => (Some(id), None),
            Stroke::Merged(run, _) => {
                let marked = plane.shown.visible_marks().find_map(|marks| {
                    marks
                        .set
                        .leaves
                        .next(run.leaves.start)
                        .filter(|next| next.start < run.leaves.end)
                });
                let leaf = marked.map_or(run.leaves.middle(), |next| next.start);
                (tree.leaf_nodes().get(leaf.index()).copied(), Some(leaf))
            }
        };
        // Seen edge on, only leaves can be told apart.
        let own = if lens.is_edge_on() {
            f32::MAX
        } else {
            distance(point, ends)
        };
        let own = tip.map_or(own, |leaf| own.min(distance(point, [plane.rim(leaf); 2])));
        nearest = id
            .filter(|_| own < nearest.0)
            .map_or(nearest, |id| (own, id));
    };
    walk(
        &plane,
        lens.grain(plane.number),
        &mut Vec::new(),
        |_, _| true,
        offer,
    )
    .ok()?;
    let reach = if lens.count() > 1 {
        lens.panel.areas.tree.width() / lens.count() as i32 / 2
    } else {
        0
    };
    (nearest.0 <= reach.max(style.px(24)) as f32)
        .then_some((lens.stack.panels[plane.number], nearest.1))
}

pub fn distance([x, y]: Point, [from, to]: [Point; 2]) -> f32 {
    let ([dx, dy], [px, py]) = (
        [to[0] - from[0], to[1] - from[1]],
        [x - from[0], y - from[1]],
    );
    let share = ((px * dx + py * dy) / (dx * dx + dy * dy).max(1e-6)).clamp(0.0, 1.0);
    (px - share * dx).hypot(py - share * dy)
}
