//! The labels of the ribbons, in the gap between the trees.
//!
//! A label is nearly as wide as the gap, so one that stood on its ribbon would hide it. Each takes
//! the place that costs least: near its ribbon, over no ribbon's edge, and with a clear way for the
//! line that joins the two. They are placed for the whole picture, so that tiles agree.

use super::{Curve, RibbonColors, ribbons};
use crate::{
    base::Rect,
    scene::{
        DrawList, Plan, Sideways,
        style::Style,
        text::{Face, Typesetter},
    },
    view::{
        PanelIndex,
        comparing::changes::{Emphasis, MoveRibbon},
    },
};

/// Between a label's text and the edge of its box, and between two boxes, in pixels at scale 1.
const PADDING: i32 = 3;
/// The size of a label's second line, as a share of the first's.
const SUBTITLE_SCALE: f64 = 0.88;
/// The most labels that are given a place.
const MOST_LABELS: usize = 32;
/// Labels keep clear of the first so many ribbons.
const MOST_AVOIDED: usize = 12;

/// Where along its curve a label is tried, as shares of the gap's width.
const SHARES: [f32; 5] = [0.5, 0.3, 0.7, 0.12, 0.88];
/// How many steps, each a third of its height, a label may stand from its ribbon.
const MOST_STEPS: i32 = 15;
/// At so many columns under a label it is asked whether a ribbon's edge is hidden.
const SAMPLED_COLUMNS: i32 = 6;
/// What a step costs, a hidden sample of an edge, and a line that runs behind another label.
const STEP_COST: i32 = 2;
const HIDING_COST: i32 = 3;
const CROSSING_COST: i32 = 40;

/// Where a label stands.
#[derive(Clone, Copy, Default)]
struct Place {
    rect: Rect,
    /// The pixel of its ribbon that it belongs to.
    anchor: [i32; 2],
}

impl Place {
    /// The upright line from the anchor to the label, which is empty if the label covers that.
    fn leader(&self, width: i32) -> Rect {
        let [x, y] = self.anchor;
        let nearest = y.clamp(self.rect.top, self.rect.bottom);
        Rect::new(x, y.min(nearest), x + width, y.max(nearest))
    }
}

/// Draws the labels that find a place.
pub fn draw_labels(plan: &Plan, setter: &mut Typesetter, list: &mut DrawList) {
    let ribbons = ribbons(plan);
    let mut curves = [Curve::default(); MOST_LABELS];
    for (curve, ribbon) in curves.iter_mut().zip(ribbons) {
        *curve = Curve::of(plan, ribbon);
    }
    let curves = &curves[..ribbons.len().min(MOST_LABELS)];

    let mut places = [None; MOST_LABELS];
    for (index, (curve, ribbon)) in curves.iter().zip(ribbons).enumerate() {
        if ribbon.emphasis == Emphasis::Background {
            continue;
        }
        let surroundings = Surroundings {
            plan,
            curves: &curves[..curves.len().min(MOST_AVOIDED)],
            taken: &places[..index],
        };
        places[index] = surroundings.best_place(Label::new(plan, ribbon).size(setter), curve);
    }

    let placed = || {
        ribbons
            .iter()
            .zip(&places)
            .filter_map(|(ribbon, place)| Some((ribbon, (*place)?)))
    };
    for (ribbon, place) in placed() {
        Label::new(plan, ribbon).draw_leader(place, list);
    }
    for (ribbon, place) in placed() {
        Label::new(plan, ribbon).draw(place.rect, setter, list);
    }
}

/// The box with a ribbon's name and size.
struct Label<'a> {
    ribbon: &'a MoveRibbon,
    style: &'a Style,
    padding: i32,
    widest_text: i32,
}

impl<'a> Label<'a> {
    fn new(plan: &'a Plan, ribbon: &'a MoveRibbon) -> Self {
        let padding = plan.style.pixels(PADDING);
        Label {
            ribbon,
            style: &plan.style,
            padding,
            widest_text: plan.canvas.bezels.widest_clear_span(plan.page.gap) - 4 * padding,
        }
    }

    fn lines(&self) -> impl Iterator<Item = (&'a str, Face)> + use<'a> {
        let face = self.style.caption_face;
        let lines = [
            (self.ribbon.title.as_str(), face.bold()),
            (self.ribbon.subtitle.as_str(), face.scaled(SUBTITLE_SCALE)),
        ];
        lines.into_iter().filter(|(text, _)| !text.is_empty())
    }

    /// A box of its size, anywhere.
    fn size(&self, setter: &mut Typesetter) -> Rect {
        let widths = self
            .lines()
            .map(|(text, face)| setter.shape(text, face, self.widest_text));
        let width = widths.max().unwrap_or(0);
        let height = self.lines().map(|(_, face)| face.box_height()).sum();
        Rect::at(0, 0, width, height).grow(self.padding, self.padding / 2)
    }

    fn draw_leader(&self, place: Place, list: &mut DrawList) {
        let color = RibbonColors::new(self.ribbon.emphasis, self.style).edge;
        let leader = place.leader(self.style.pixels(1));
        let [x, y] = place.anchor;
        let radius = self.style.pixels(2);
        list.fill(leader, color);
        list.fill(
            Rect::at(x, y, leader.width(), leader.width()).grow(radius, radius),
            color,
        );
    }

    fn draw(&self, rect: Rect, setter: &mut Typesetter, list: &mut DrawList) {
        let palette = self.style.palette;
        let ink = match self.ribbon.emphasis {
            Emphasis::Faded => palette.muted,
            _ => palette.ink,
        };
        list.fill(rect, palette.background);
        let border_color = RibbonColors::new(self.ribbon.emphasis, self.style).edge;
        list.border(rect, self.style.pixels(1), border_color);
        let mut room = rect.grow(-self.padding, -(self.padding / 2));
        for (text, face) in self.lines() {
            let width = setter.shape(text, face, self.widest_text);
            let line_box = Rect::at(room.left, room.top, width, face.box_height());
            setter.draw(list, line_box, ink, None);
            room.top = line_box.bottom;
        }
    }
}

/// What a label has to keep clear of.
struct Surroundings<'a> {
    plan: &'a Plan,
    curves: &'a [Curve],
    taken: &'a [Option<Place>],
}

impl Surroundings<'_> {
    fn best_place(&self, size: Rect, curve: &Curve) -> Option<Place> {
        let mut best = None;
        let mut least_cost = i32::MAX;
        for distance in 0..=MOST_STEPS {
            if STEP_COST * distance >= least_cost {
                break;
            }
            for steps in [-distance, distance] {
                for share in SHARES {
                    let place = self.place_at(size, curve, share, steps);
                    if !self.is_free(place.rect) {
                        continue;
                    }
                    let cost = STEP_COST * distance + self.cost(place);
                    if cost < least_cost {
                        least_cost = cost;
                        best = Some(place);
                    }
                }
            }
        }
        best
    }

    fn place_at(&self, size: Rect, curve: &Curve, share: f32, steps: i32) -> Place {
        let gap = curve.gap;
        let trees = self.plan.panel(PanelIndex::FIRST).areas.tree;
        let rows = curve.rows_at(share);
        let middle = rows.start.midpoint(rows.end) as i32;
        let left = gap.left + ((gap.width() - size.width()) as f32 * share) as i32;
        let top = middle - size.height() / 2 + steps * size.height() / 3;
        let top = top.min(trees.bottom - size.height()).max(trees.top);
        let rect = Rect::at(left, top, size.width(), size.height());
        // A bezel that runs down the gap pushes a label to the side that its anchor is on.
        let side = if share < 0.5 {
            Sideways::Leftward
        } else {
            Sideways::Rightward
        };
        let rect = self.plan.canvas.bezels.move_text_clear(rect, side);
        let inset = self.plan.style.pixels(2 * PADDING);
        let x = (gap.left + (share * gap.width() as f32) as i32)
            .min(rect.right - inset)
            .max(rect.left + inset);
        let rows = curve.rows_at((x - gap.left) as f32 / gap.width() as f32);
        Place {
            rect,
            anchor: [x, rows.start.midpoint(rows.end) as i32],
        }
    }

    fn is_free(&self, rect: Rect) -> bool {
        let spacing = self.plan.style.pixels(PADDING);
        let mut taken = self.taken.iter().flatten();
        !self.plan.canvas.bezels.overlaps(rect)
            && !taken.any(|other| other.rect.grow(spacing, spacing).overlaps(rect))
    }

    fn cost(&self, place: Place) -> i32 {
        let rect = place.rect;
        let mut cost = 0;
        for other in self.taken.iter().flatten() {
            let crosses = other.rect.overlaps(place.leader(1)) || rect.overlaps(other.leader(1));
            cost += CROSSING_COST * i32::from(crosses);
        }
        for column in 0..SAMPLED_COLUMNS {
            let x = rect.left + rect.width() * (2 * column + 1) / (2 * SAMPLED_COLUMNS);
            for curve in self.curves {
                let rows = curve.rows_at((x - curve.gap.left) as f32 / curve.gap.width() as f32);
                let is_hidden = |y: f32| (rect.top..=rect.bottom).contains(&(y as i32));
                cost += HIDING_COST * i32::from(is_hidden(rows.start) || is_hidden(rows.end));
            }
        }
        cost
    }
}
