//! The accordion: a monotone map from the data to the screen, both from 0 to 1, with its ends
//! nailed.
//!
//! Nothing ever leaves the screen. Stretching one part squeezes the others, which stay as context.
//!
//! The map is piecewise linear, and is stored as its corners, the *knots*. So its inverse is the
//! same list read the other way, and its slope is the magnification.
//!
//! Most operations take three steps. They cut the map into sections, each scaled up to be an
//! accordion of its own ([`Accordion::section`]). They change those. Then they lay them between new
//! corners ([`Accordion::laid_between`]), and drop the knots that matter least. A section may be
//! cut backward, so one piece of code serves both sides of the pointer: in either *side*, 0 is the
//! pointer and 1 is the edge of the screen.

use serde::{Deserialize, Serialize};

/// A position in the data and its position on the screen.
pub type Knot = [f64; 2];

/// One of the two positions that a [`Knot`] holds. Its value is that position's index.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Coordinate {
    Data = 0,
    Screen = 1,
}

const DATA: usize = Coordinate::Data as usize;
const SCREEN: usize = Coordinate::Screen as usize;
const FIRST_KNOT: Knot = [0.0, 0.0];
const LAST_KNOT: Knot = [1.0, 1.0];

/// The most knots that a gesture or a command leaves.
const MAX_KNOTS: usize = 96;
/// The most knots that are accepted from a saved view or a message.
const MAX_STORED_KNOTS: usize = 4096;
/// A knot that moves the map by no more than this share of the screen is only a rounding error.
const NEGLIGIBLE_BEND: f64 = 1e-15;
/// No part of the screen is squeezed to less than this share, so that every step can be undone by
/// another.
pub const MIN_SCREEN_SHARE: f64 = 1e-9;

/// The pointer is taken to be between these positions on the screen, so that neither of its sides
/// is empty.
const MIN_POINTER: f64 = 0.002;
const MAX_POINTER: f64 = 0.998;
/// The share of the way from the pointer to the edge that a zoom scales evenly. The rest is
/// context.
const PLATEAU: f64 = 0.72;
/// Zooming out snaps to the even map once every knot is nearer to it than this share of the screen.
const SNAP_TO_EVEN: f64 = 0.01;
/// Relaxing by a factor leaves that factor to this power of the map's distance from the even one.
const RELAX_POWER: i32 = 3;
/// A zoom that magnifies by a factor leaves the reciprocal of that factor, to this power, of the
/// context's old shape.
const REGRADE_POWER: f64 = 1.5;

/// The shares of a graded context that are given out evenly, and logarithmically. They add up to 1.
const CONTEXT_EVEN_SHARE: f64 = 0.4;
const CONTEXT_LOG_SHARE: f64 = 0.6;
/// Each knot of a graded context is this many times as far into the data as the one before.
const CONTEXT_KNOT_RATIO: f64 = 3.0;
/// Enough knots, at that ratio, to get from [`MIN_CONTEXT_KNEE`] to the end of the data.
const CONTEXT_KNOTS: usize = 26;
/// The bounds of the knee of [`graded_context`], which keep its logarithms finite and above zero.
const MIN_CONTEXT_KNEE: f64 = 1e-12;
const MAX_CONTEXT_KNEE: f64 = 1e6;
/// The extent of a focus in the data, over the knee of the context beside it.
const FOCUS_PER_KNEE: f64 = 4.0;
/// The extent of one side's plateau in the data, over the knee of the context beyond it.
const PLATEAU_PER_KNEE: f64 = 3.0;

/// How one axis of a picture is stretched. The default is the even map, which stretches nothing.
#[derive(Debug, PartialEq, Serialize, Deserialize)]
#[serde(try_from = "Vec<Knot>", into = "Vec<Knot>")]
pub struct Accordion {
    /// They rise strictly in both coordinates, from [`FIRST_KNOT`] to [`LAST_KNOT`].
    knots: Vec<Knot>,
}

impl Clone for Accordion {
    fn clone(&self) -> Self {
        Accordion {
            knots: self.knots.clone(),
        }
    }

    /// Unlike the derived method, this keeps the allocation, as the presenting thread needs.
    fn clone_from(&mut self, source: &Self) {
        self.knots.clone_from(&source.knots);
    }
}

impl Default for Accordion {
    fn default() -> Self {
        Accordion {
            knots: vec![FIRST_KNOT, LAST_KNOT],
        }
    }
}

impl TryFrom<Vec<Knot>> for Accordion {
    type Error = &'static str;

    fn try_from(knots: Vec<Knot>) -> Result<Self, Self::Error> {
        let is_valid = knots.windows(2).all(|pair| rises(pair[0], pair[1]))
            && knots.first() == Some(&FIRST_KNOT)
            && knots.last() == Some(&LAST_KNOT)
            && knots.len() <= MAX_STORED_KNOTS;
        if !is_valid {
            return Err("an accordion's knots must rise from [0, 0] to [1, 1]");
        }
        Ok(Accordion { knots })
    }
}

impl From<Accordion> for Vec<Knot> {
    fn from(accordion: Accordion) -> Self {
        accordion.knots
    }
}

/// Making a map from knots, and reading it.
impl Accordion {
    /// The map through sorted inner knots, thinned to [`MAX_KNOTS`]. Those that do not rise, or
    /// that change next to nothing, are left out.
    pub fn through(inner: impl IntoIterator<Item = Knot>) -> Accordion {
        Accordion::through_at_most(MAX_KNOTS, inner)
    }

    /// As [`Accordion::through`], with at most `max_knots` knots. The one that bends the map least
    /// is dropped first.
    pub fn through_at_most(max_knots: usize, inner: impl IntoIterator<Item = Knot>) -> Accordion {
        let mut accordion = Accordion::through_all(inner);
        while let Some((index, bend)) = accordion.least_bend() {
            if accordion.knots.len() <= max_knots && bend > NEGLIGIBLE_BEND {
                break;
            }
            accordion.knots.remove(index);
        }
        accordion
    }

    /// As [`Accordion::through`], but keeps every knot that rises.
    fn through_all(inner: impl IntoIterator<Item = Knot>) -> Accordion {
        let mut accordion = Accordion::default();
        accordion.set_inner_knots(inner);
        accordion
    }

    /// The index of the inner knot that bends the map least, and its bend: how far it lies on the
    /// screen from the straight line between its neighbours.
    fn least_bend(&self) -> Option<(usize, f64)> {
        let bends = self.knots.windows(3).map(|three| {
            let knot = three[1];
            (interpolate(three[0], three[2], Coordinate::Data, knot[DATA]) - knot[SCREEN]).abs()
        });
        (1..)
            .zip(bends)
            .min_by(|(_, one), (_, other)| one.total_cmp(other))
    }

    /// Replaces the inner knots with all those of `inner` that rise, and keeps the allocation.
    pub fn set_inner_knots(&mut self, inner: impl IntoIterator<Item = Knot>) {
        self.knots.truncate(1);
        let mut previous = FIRST_KNOT;
        for knot in inner {
            if rises(previous, knot) && rises(knot, LAST_KNOT) {
                self.knots.push(knot);
                previous = knot;
            }
        }
        self.knots.push(LAST_KNOT);
    }

    /// All the knots, with the two ends.
    pub fn knots(&self) -> &[Knot] {
        &self.knots
    }

    /// Whether nothing is stretched.
    pub fn is_even(&self) -> bool {
        self.knots.len() == 2
    }

    /// Where a position in the data is on the screen.
    #[inline]
    pub fn to_screen(&self, data: f64) -> f64 {
        map(&self.knots, Coordinate::Data, data)
    }

    /// Which position in the data is at a position on the screen.
    #[inline]
    pub fn to_data(&self, screen: f64) -> f64 {
        map(&self.knots, Coordinate::Screen, screen)
    }

    /// How many times larger than in the even map things are at a position on the screen.
    pub fn magnification(&self, screen: f64) -> f64 {
        let [start, end] = segment_at(&self.knots, Coordinate::Screen, screen);
        (end[SCREEN] - start[SCREEN]) / (end[DATA] - start[DATA])
    }
}

/// Mixing maps, cutting them up, and putting them together.
impl Accordion {
    /// Becomes the map that is `share` of the way from one map to another, and keeps the
    /// allocation.
    ///
    /// Each position in the data moves straight from its place on the screen in `from` to its place
    /// in `to`. Such a mean bends only where one of the two does, so their knots, merged in order,
    /// give it exactly.
    pub fn blend(&mut self, from: &Accordion, to: &Accordion, share: f64) {
        let mut from_knots = from.knots.iter().peekable();
        let mut to_knots = to.knots.iter().peekable();
        // When one list ends, only the last knot is left of the other.
        let merged = std::iter::from_fn(|| {
            if from_knots.peek()?[DATA] <= to_knots.peek()?[DATA] {
                from_knots.next()
            } else {
                to_knots.next()
            }
        });
        self.set_inner_knots(
            merged.map(|&[data, _]| [data, mix(from.to_screen(data), to.to_screen(data), share)]),
        );
    }

    fn blended_toward(&self, target: &Accordion, share: f64) -> Accordion {
        let mut blended = Accordion::default();
        blended.blend(self, target, share);
        blended
    }

    /// The map moved toward the even one, by a step that suits zooming out by `factor`, which is
    /// below 1.
    fn relaxed(&self, factor: f64) -> Accordion {
        self.blended_toward(&Accordion::default(), 1.0 - factor.powi(RELAX_POWER))
    }

    /// The section between two positions in the data, scaled to be a map of its own in which `from`
    /// is 0 and `to` is 1. They may be in either order.
    fn section(&self, from: f64, to: f64) -> Accordion {
        let screen_from = self.to_screen(from);
        let screen_to = self.to_screen(to);
        let rescale = |&[data, screen]: &Knot| {
            [
                (data - from) / (to - from),
                (screen - screen_from) / (screen_to - screen_from),
            ]
        };
        let mut knots: Vec<Knot> = self.knots.iter().map(rescale).collect();
        if to < from {
            knots.reverse();
        }
        // The knots outside the section now lie outside 0 to 1, and so are left out.
        Accordion::through_all(knots)
    }

    /// The reverse of [`Accordion::section`]: this map's knots, scaled so that it starts at `from`
    /// and ends at `to`. They are returned in rising order, whichever of the two comes first.
    fn laid_between(&self, from: Knot, to: Knot) -> Vec<Knot> {
        let place = |knot: &Knot| [DATA, SCREEN].map(|axis| mix(from[axis], to[axis], knot[axis]));
        let mut knots: Vec<Knot> = self.knots.iter().map(place).collect();
        if to[DATA] < from[DATA] {
            knots.reverse();
        }
        knots
    }

    /// The map whose two sides lead away from `pivot`: `before` to the start of the screen, and
    /// `after` to its end.
    fn from_sides(before: &Accordion, pivot: Knot, after: &Accordion) -> Accordion {
        let knots_before = before.laid_between(pivot, FIRST_KNOT);
        let knots_after = after.laid_between(pivot, LAST_KNOT);
        Accordion::through(knots_before.into_iter().chain(knots_after))
    }
}

/// What gestures and commands do. A range is given as its start and its end.
impl Accordion {
    /// Puts a range of the data at a range of the screen. What is before, in and after it keeps its
    /// proportions.
    pub fn resized(&self, data: [f64; 2], screen: [f64; 2]) -> Accordion {
        let [data_start, data_end] = data;
        let [wanted_start, wanted_end] = screen;
        // An end of the data stays nailed. Otherwise each of the three sections keeps a sliver of
        // the screen.
        let screen_start = if data_start <= 0.0 {
            0.0
        } else {
            wanted_start.clamp(MIN_SCREEN_SHARE, 1.0 - 2.0 * MIN_SCREEN_SHARE)
        };
        let screen_end = if data_end >= 1.0 {
            1.0
        } else {
            wanted_end
                .max(screen_start + MIN_SCREEN_SHARE)
                .min(1.0 - MIN_SCREEN_SHARE)
        };
        let corners = [
            FIRST_KNOT,
            [data_start, screen_start],
            [data_end, screen_end],
            LAST_KNOT,
        ];
        Accordion::through(corners.windows(2).flat_map(|pair| {
            let section = self.section(pair[0][DATA], pair[1][DATA]);
            section.laid_between(pair[0], pair[1])
        }))
    }

    /// Gives a range of the data a share of the screen. What is before and after it shrinks by the
    /// same factor.
    pub fn stretched(&self, data: [f64; 2], share: f64) -> Accordion {
        let [data_start, data_end] = data;
        let room_before = self.to_screen(data_start);
        let room_after = 1.0 - self.to_screen(data_end);
        let screen_start = if room_before + room_after > 0.0 {
            (1.0 - share) * room_before / (room_before + room_after)
        } else {
            0.0
        };
        self.resized(data, [screen_start, screen_start + share])
    }

    /// Spreads a range of the data evenly over a share of the screen, with graded context on both
    /// sides. A range that has that share in the even map gives the even map.
    pub fn focused(data: [f64; 2], share: f64) -> Accordion {
        let [data_start, data_end] = data;
        let extent = data_end - data_start;
        if extent >= share {
            return Accordion::default();
        }

        // The focus is centred, except that neither side gets more room than it would have at the
        // focus's own scale.
        let magnification = share / extent;
        let max_room_before = data_start * magnification;
        let max_room_after = (1.0 - data_end) * magnification;
        let context_room = 1.0 - share;
        let screen_start = (context_room / 2.0)
            .max(context_room - max_room_after)
            .min(max_room_before);

        let context_between = |focus_edge: Knot, screen_edge: Knot| {
            let side_extent = (screen_edge[DATA] - focus_edge[DATA]).abs();
            let knee = extent / FOCUS_PER_KNEE / side_extent;
            graded_context(knee).laid_between(focus_edge, screen_edge)
        };
        let before = context_between([data_start, screen_start], FIRST_KNOT);
        let after = context_between([data_end, screen_start + share], LAST_KNOT);
        Accordion::through(before.into_iter().chain(after))
    }

    /// Scales by `factor` about a position on the screen, up to `max_magnification` there. Zooming
    /// out ends at the even map.
    pub fn zoomed(&self, pointer: f64, factor: f64, max_magnification: f64) -> Accordion {
        let pointer = pointer.clamp(MIN_POINTER, MAX_POINTER);
        let max_factor = (max_magnification / self.magnification(pointer)).max(1.0);
        let factor = factor.min(max_factor);
        let pivot = [self.to_data(pointer), pointer];
        let before = self.section(pivot[DATA], 0.0);
        let after = self.section(pivot[DATA], 1.0);

        // Two even sides make an even map only if the pivot is in its even place, so the last steps
        // let it move.
        if before.zooms_out_past_even(factor) && after.zooms_out_past_even(factor) {
            let relaxed = self.relaxed(factor);
            if relaxed.is_nearly_even() {
                return Accordion::default();
            }
            return Accordion::through(relaxed.knots);
        }
        Accordion::from_sides(
            &before.scaled_side(factor),
            pivot,
            &after.scaled_side(factor),
        )
    }

    /// Moves what is at one position on the screen to another. What is near it keeps its size where
    /// it can.
    pub fn slid(&self, from: f64, to: f64) -> Accordion {
        let from = from.clamp(MIN_POINTER, MAX_POINTER);
        let to = to.clamp(MIN_POINTER, MAX_POINTER);
        let grabbed = self.to_data(from);
        // Each side gets more or less room. Scaling its plateau by the inverse of that keeps the
        // plateau's scale.
        let side_toward = |edge: f64| {
            let factor = (edge - from) / (edge - to);
            self.section(grabbed, edge).scaled_side(factor)
        };
        Accordion::from_sides(&side_toward(0.0), [grabbed, to], &side_toward(1.0))
    }

    fn is_nearly_even(&self) -> bool {
        let mut knots = self.knots.iter();
        knots.all(|[data, screen]| (data - screen).abs() < SNAP_TO_EVEN)
    }

    /// Whether `factor` zooms out so far that this side's plateau would hold as much data as in an
    /// even side, or more.
    fn zooms_out_past_even(&self, factor: f64) -> bool {
        factor < 1.0 && self.to_data(PLATEAU) / factor >= PLATEAU
    }

    /// Scales the plateau of this side by `factor`, and fits the rest into what is left.
    fn scaled_side(&self, factor: f64) -> Accordion {
        if self.zooms_out_past_even(factor) {
            return self.relaxed(factor);
        }
        let magnifying = factor.max(1.0);
        let shrinking = factor.min(1.0);

        // This much of the data is on the plateau both before and after, and keeps its shape.
        // Zooming in, it comes to fill the plateau. Zooming out, it leaves room, into which more is
        // drawn at the plateau's own scale and not at the context's.
        let kept_data = self.to_data(PLATEAU / magnifying);
        let kept_end = [kept_data, PLATEAU * shrinking];
        let plateau_data = kept_data / shrinking;
        let plateau_end = [plateau_data, PLATEAU];

        let kept = self.section(0.0, kept_data);
        let context = self.regraded_context(plateau_data, factor);
        let mut knots = kept.laid_between(FIRST_KNOT, kept_end);
        knots.extend(context.laid_between(plateau_end, LAST_KNOT));
        Accordion::through_all(knots)
    }

    /// The section of this side beyond `plateau_data`, pulled toward a graded context.
    ///
    /// Without this pull, each step would halve the distant context until nothing could be seen of
    /// it.
    fn regraded_context(&self, plateau_data: f64, factor: f64) -> Accordion {
        // As a power of the factor, the pull of many small steps adds up to that of one large step.
        let step_pull = 1.0 - (-REGRADE_POWER * factor.ln().abs()).exp();
        // A side that is still even needs no grading, so the pull grows from 0 as the plateau is
        // magnified.
        let unevenness = (1.0 - plateau_data / PLATEAU).clamp(0.0, 1.0);
        let knee = plateau_data / PLATEAU_PER_KNEE / (1.0 - plateau_data);
        self.section(plateau_data, 1.0)
            .blended_toward(&graded_context(knee), step_pull * unevenness)
    }
}

/// The context beside a focus, as a map that starts at the focus and ends at the edge of the
/// screen.
///
/// It is the sum of an even part, so that large far clades show, and a logarithmic part, which
/// gives each tripling of the distance about the same room. `ln(1 + data / knee)` is nearly
/// straight up to `knee` and logarithmic from there, and is divided by its value at 1. The knots
/// follow it at distances that grow geometrically from the knee.
fn graded_context(knee: f64) -> Accordion {
    let knee = knee.clamp(MIN_CONTEXT_KNEE, MAX_CONTEXT_KNEE);
    let screen = |data: f64| {
        CONTEXT_EVEN_SHARE * data + CONTEXT_LOG_SHARE * (data / knee).ln_1p() / knee.recip().ln_1p()
    };
    let distances = std::iter::successors(Some(knee), |data| Some(data * CONTEXT_KNOT_RATIO));
    let knots = distances.map(|data| [data, screen(data)]);
    Accordion::through_all(knots.take(CONTEXT_KNOTS))
}

/// Whether `to` is beyond `from` in both coordinates. It is not if any of them is not a number.
#[inline]
fn rises(from: Knot, to: Knot) -> bool {
    from[DATA] < to[DATA] && from[SCREEN] < to[SCREEN]
}

/// The value that is `share` of the way from one to another. It is exact at both ends.
#[inline]
fn mix(from: f64, to: f64, share: f64) -> f64 {
    from * (1.0 - share) + to * share
}

/// Maps a value through knots that rise from `[0, 0]` to `[1, 1]`. `from` says which coordinate the
/// value is, and the result is the other. A value outside 0 to 1 counts as the nearer end.
#[inline(always)]
pub fn map(knots: &[Knot], from: Coordinate, value: f64) -> f64 {
    // Two knots are the ends, and so the map is even.
    if knots.len() == 2 {
        return value.clamp(0.0, 1.0);
    }
    let [start, end] = segment_at(knots, from, value);
    interpolate(start, end, from, value.clamp(0.0, 1.0))
}

/// The two neighbouring knots whose coordinates on `axis` enclose a value, or the outermost two on
/// its side.
#[inline(always)]
fn segment_at(knots: &[Knot], axis: Coordinate, value: f64) -> [Knot; 2] {
    let end = knots
        .partition_point(|knot| knot[axis as usize] <= value)
        .clamp(1, knots.len() - 1);
    [knots[end - 1], knots[end]]
}

/// The other coordinate of the point on the line between two knots whose coordinate `from` is
/// `value`.
#[inline(always)]
fn interpolate(start: Knot, end: Knot, from: Coordinate, value: f64) -> f64 {
    let from = from as usize;
    let to = 1 - from;
    let share = (value - start[from]) / (end[from] - start[from]);
    // Rounding must not carry the result past the knot, or the map would step back there.
    (start[to] + share * (end[to] - start[to])).min(end[to])
}

#[cfg(test)]
mod tests {
    use proptest::{collection::vec, prelude::*};

    use super::*;
    use crate::testing::property::{for_all, share};

    #[test]
    fn stretching_keeps_the_rest_in_proportion() {
        let accordion = Accordion::default().stretched([0.2, 0.4], 0.6);
        for (data, screen) in [(0.1, 0.05), (0.2, 0.1), (0.4, 0.7), (0.7, 0.85)] {
            assert!((accordion.to_screen(data) - screen).abs() < 1e-12);
        }
    }

    #[test]
    fn the_wheel_reaches_one_leaf_of_a_hundred_million_and_comes_back() {
        let leaves = 1e8;
        let pointer = 0.37;
        let mut accordion = Accordion::default();
        for _ in 0..100 {
            accordion = accordion.zoomed(pointer, 1.3, leaves);
            assert!(
                (accordion.to_screen(pointer) - pointer).abs() < 1e-5,
                "the pointer keeps its place"
            );
            assert!(
                accordion.to_screen(0.2) > 0.01 && accordion.to_screen(0.6) < 0.99,
                "distant context stays visible"
            );
        }
        assert!((accordion.magnification(pointer) / leaves - 1.0).abs() < 1e-3);

        for _ in 0..100 {
            accordion = accordion.zoomed(0.6, 1.0 / 1.3, leaves);
        }
        assert!(accordion.is_even());
    }

    #[test]
    fn sliding_carries_the_grabbed_point_at_its_scale() {
        let focused = Accordion::focused([0.5, 0.5001], 0.8);
        let slid = focused.slid(0.5, 0.6);
        assert!((slid.to_data(0.6) - focused.to_data(0.5)).abs() < 1e-12);
        assert!((slid.magnification(0.45) / focused.magnification(0.5) - 1.0).abs() < 0.05);
    }

    #[derive(Clone, Debug)]
    enum Step {
        Stretch { data: [f64; 2], share: f64 },
        Slide { from: f64, to: f64 },
        Focus { data: [f64; 2] },
        Zoom { pointer: f64, factor: f64 },
    }

    impl Step {
        /// Two steps in five are zooms.
        fn any() -> impl Strategy<Value = Step> {
            (0..5u8, share(), share(), share()).prop_map(|(kind, from, to, share)| {
                let data = [from.min(to), from.max(to)];
                match kind {
                    0 => Step::Stretch { data, share },
                    1 => Step::Slide { from, to },
                    2 => Step::Focus { data },
                    _ => Step::Zoom {
                        pointer: from,
                        factor: (to * 8.0 - 3.0).exp(),
                    },
                }
            })
        }

        fn apply(self, accordion: &Accordion) -> Accordion {
            match self {
                Step::Stretch { data, share } => accordion.stretched(data, share),
                Step::Slide { from, to } => accordion.slid(from, to),
                Step::Focus { data } => Accordion::focused(data, 0.8),
                Step::Zoom { pointer, factor } => accordion.zoomed(pointer, factor, 1e8),
            }
        }
    }

    #[test]
    fn any_run_of_steps_leaves_a_valid_map() {
        for_all(40, vec(Step::any(), 0..200), |steps| {
            let mut accordion = Accordion::default();
            for step in steps {
                accordion = step.apply(&accordion);
                assert!(accordion.knots.len() <= MAX_KNOTS, "{accordion:?}");
                let validated = Accordion::try_from(accordion.knots.clone());
                assert!(validated.is_ok(), "{accordion:?}");
            }
        });
    }
}
