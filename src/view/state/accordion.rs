//! The accordion: a monotone map from the data to the screen, both from 0 to 1, with its ends nailed.

use serde::{Deserialize, Serialize};

/// The most knots that a gesture or a command leaves.
const KNOTS: usize = 96;
/// The share of the way from the pointer to the edge that a zoom scales evenly. The rest is context.
const PLATEAU: f64 = 0.72;
/// No part of the screen is squeezed to less than this, so that every step can be undone by another.
pub const SLIVER: f64 = 1e-9;

/// A position in the data and its position on the screen.
pub type Knot = [f64; 2];

/// Knots rise strictly in both coordinates, from `[0, 0]` to `[1, 1]`.
#[derive(Debug, PartialEq, Serialize, Deserialize)]
#[serde(try_from = "Vec<Knot>", into = "Vec<Knot>")]
pub struct Accordion {
    knots: Vec<Knot>,
}

impl Clone for Accordion {
    fn clone(&self) -> Self {
        Accordion {
            knots: self.knots.clone(),
        }
    }

    fn clone_from(&mut self, source: &Self) {
        self.knots.clone_from(&source.knots);
    }
}

impl Default for Accordion {
    fn default() -> Self {
        Accordion {
            knots: vec![[0.0; 2], [1.0; 2]],
        }
    }
}

impl TryFrom<Vec<Knot>> for Accordion {
    type Error = &'static str;

    fn try_from(knots: Vec<Knot>) -> Result<Self, Self::Error> {
        let rises = knots
            .windows(2)
            .all(|pair| pair[0][0] < pair[1][0] && pair[0][1] < pair[1][1]);
        let valid = rises
            && knots.first() == Some(&[0.0; 2])
            && knots.last() == Some(&[1.0; 2])
            && knots.len() <= 4096;
        valid
            .then_some(Accordion { knots })
            .ok_or("an accordion's knots must rise from [0, 0] to [1, 1]")
    }
}

impl From<Accordion> for Vec<Knot> {
    fn from(accordion: Accordion) -> Self {
        accordion.knots
    }
}

impl Accordion {
    /// From sorted inner knots. Those that do not rise, or that change next to nothing, are left out.
    pub fn through(inner: impl IntoIterator<Item = Knot>) -> Accordion {
        Accordion::within(KNOTS, inner)
    }

    /// As [`Accordion::through`], with at most `most` knots.
    pub fn within(most: usize, inner: impl IntoIterator<Item = Knot>) -> Accordion {
        let mut accordion = Accordion::default();
        accordion.refill(inner);
        let knots = &mut accordion.knots;
        let error =
            |three: &[Knot]| (along(three[0], three[2], 0, three[1][0]) - three[1][1]).abs();
        while let Some((at, least)) = knots
            .windows(3)
            .map(error)
            .enumerate()
            .min_by(|a, b| a.1.total_cmp(&b.1))
        {
            if knots.len() <= most && least > 1e-15 {
                break;
            }
            knots.remove(at + 1);
        }
        accordion
    }

    /// As [`Accordion::through`], keeping every knot that rises, and the allocation.
    pub fn refill(&mut self, inner: impl IntoIterator<Item = Knot>) {
        self.knots.truncate(1);
        let mut last = [0.0; 2];
        for knot in inner {
            if knot[0] > last[0] && knot[1] > last[1] && knot[0] < 1.0 && knot[1] < 1.0 {
                self.knots.push(knot);
                last = knot;
            }
        }
        self.knots.push([1.0; 2]);
    }

    pub fn knots(&self) -> &[Knot] {
        &self.knots
    }

    pub fn is_even(&self) -> bool {
        self.knots.len() == 2
    }

    #[inline]
    pub fn screen(&self, data: f64) -> f64 {
        map(&self.knots, 0, data)
    }

    #[inline]
    pub fn data(&self, screen: f64) -> f64 {
        map(&self.knots, 1, screen)
    }

    /// How many times larger than in the even map things are at a position on the screen.
    pub fn magnification(&self, screen: f64) -> f64 {
        let (a, b) = piece(&self.knots, 1, screen);
        (b[1] - a[1]) / (b[0] - a[0])
    }

    /// Becomes the map a share `t` of the way from `a` to `b`.
    pub fn blend(&mut self, a: &Accordion, b: &Accordion, t: f64) {
        let (mut left, mut right) = (a.knots.iter().peekable(), b.knots.iter().peekable());
        let positions = std::iter::from_fn(|| {
            if left.peek()?[0] <= right.peek()?[0] {
                left.next()
            } else {
                right.next()
            }
        });
        self.refill(
            positions.map(|&[data, _]| [data, a.screen(data) * (1.0 - t) + b.screen(data) * t]),
        );
    }

    fn toward(&self, other: &Accordion, t: f64) -> Accordion {
        let mut blend = Accordion::default();
        blend.blend(self, other, t);
        blend
    }

    /// The stretch of the map between two data positions, as a map of its own. They may be in either order.
    fn part(&self, from: f64, to: f64) -> Accordion {
        let (start, end) = (self.screen(from), self.screen(to));
        let mut inner: Vec<Knot> = self
            .knots
            .iter()
            .map(|k| [(k[0] - from) / (to - from), (k[1] - start) / (end - start)])
            .collect();
        if to < from {
            inner.reverse();
        }
        let mut part = Accordion::default();
        part.refill(inner);
        part
    }

    /// The reverse of [`Accordion::part`]: the knots laid between two others, in rising order.
    fn laid(&self, from: Knot, to: Knot) -> Vec<Knot> {
        let place =
            |knot: &Knot| std::array::from_fn(|i| from[i] * (1.0 - knot[i]) + to[i] * knot[i]);
        let mut knots: Vec<Knot> = self.knots.iter().map(place).collect();
        if to[0] < from[0] {
            knots.reverse();
        }
        knots
    }

    /// Puts a range of the data at a range of the screen. What is before, in and after it keeps its proportions.
    pub fn resized(&self, data: [f64; 2], screen: [f64; 2]) -> Accordion {
        let start = if data[0] <= 0.0 {
            0.0
        } else {
            screen[0].clamp(SLIVER, 1.0 - 2.0 * SLIVER)
        };
        let end = if data[1] >= 1.0 {
            1.0
        } else {
            screen[1].max(start + SLIVER).min(1.0 - SLIVER)
        };
        let corners = [[0.0; 2], [data[0], start], [data[1], end], [1.0; 2]];
        Accordion::through(
            corners
                .windows(2)
                .flat_map(|c| self.part(c[0][0], c[1][0]).laid(c[0], c[1])),
        )
    }

    /// Gives a range of the data a share of the screen; the rest shrinks in proportion.
    pub fn stretched(&self, data: [f64; 2], share: f64) -> Accordion {
        let (before, after) = (self.screen(data[0]), 1.0 - self.screen(data[1]));
        let start = if before + after > 0.0 {
            (1.0 - share) * before / (before + after)
        } else {
            0.0
        };
        self.resized(data, [start, start + share])
    }

    /// Spreads a range of the data evenly over a share of the screen, with graded context on both sides.
    pub fn focused(data: [f64; 2], share: f64) -> Accordion {
        let (extent, before, after) = (data[1] - data[0], data[0], 1.0 - data[1]);
        if extent >= share {
            return Accordion::default();
        }
        // Neither side gets more room than it would have at the focus's own scale.
        let (rest, scale) = (1.0 - share, share / extent);
        let start = (rest / 2.0).max(rest - after * scale).min(before * scale);
        let (first, last) = ([data[0], start], [data[1], start + share]);
        let side =
            |from: Knot, to: Knot| context(extent / 4.0 / (to[0] - from[0]).abs()).laid(from, to);
        Accordion::through(
            side(first, [0.0; 2])
                .into_iter()
                .chain(side(last, [1.0; 2])),
        )
    }

    /// Scales about a position on the screen, up to a magnification of `limit`. Zooming out ends at the even map.
    pub fn zoomed(&self, at: f64, factor: f64, limit: f64) -> Accordion {
        let at = at.clamp(0.002, 0.998);
        let factor = factor.min((limit / self.magnification(at)).max(1.0));
        let pivot = [self.data(at), at];
        let sides = [0.0, 1.0].map(|end| self.part(pivot[0], end));
        if factor < 1.0
            && sides
                .iter()
                .all(|side| side.data(PLATEAU) / factor >= PLATEAU)
        {
            let relaxed = self.toward(&Accordion::default(), 1.0 - factor.powi(3));
            let near_even = relaxed
                .knots
                .iter()
                .all(|knot| (knot[0] - knot[1]).abs() < 0.01);
            return if near_even {
                Accordion::default()
            } else {
                Accordion::through(relaxed.knots)
            };
        }
        Accordion::joined(sides.map(|side| side.scaled(factor)), pivot)
    }

    /// Moves what is at one position on the screen to another. What is near it keeps its size where it can.
    pub fn slid(&self, from: f64, to: f64) -> Accordion {
        let [from, to] = [from, to].map(|at| at.clamp(0.002, 0.998));
        let data = self.data(from);
        Accordion::joined(
            [0.0, 1.0].map(|end| self.part(data, end).scaled((end - from) / (end - to))),
            [data, to],
        )
    }

    fn joined([before, after]: [Accordion; 2], pivot: Knot) -> Accordion {
        Accordion::through(
            before
                .laid(pivot, [0.0; 2])
                .into_iter()
                .chain(after.laid(pivot, [1.0; 2])),
        )
    }

    /// Scales the plateau of one side, which starts at the pointer, and fits the rest into what is left.
    fn scaled(&self, factor: f64) -> Accordion {
        let kept = self.data(PLATEAU / factor.max(1.0));
        // Zooming out draws more onto the plateau at the plateau's own scale, not at the context's.
        let edge = [kept / factor.min(1.0), PLATEAU];
        if factor < 1.0 && edge[0] >= PLATEAU {
            return self.toward(&Accordion::default(), 1.0 - factor.powi(3));
        }
        let mut knots = self
            .part(0.0, kept)
            .laid([0.0; 2], [kept, PLATEAU * factor.min(1.0)]);
        // Without this pull, each step would halve the distant context until nothing could be seen of it.
        let pull =
            (1.0 - (-1.5 * factor.ln().abs()).exp()) * (1.0 - edge[0] / PLATEAU).clamp(0.0, 1.0);
        let rest = self
            .part(edge[0], 1.0)
            .toward(&context(edge[0] / 3.0 / (1.0 - edge[0])), pull);
        knots.extend(rest.laid(edge, [1.0; 2]));
        let mut side = Accordion::default();
        side.refill(knots);
        side
    }
}

/// Context beside a focus: part even, so that large far clades show, and part logarithmic from `near` outward.
fn context(near: f64) -> Accordion {
    let near = near.clamp(1e-12, 1e6);
    let screen = |data: f64| 0.4 * data + 0.6 * (data / near).ln_1p() / near.recip().ln_1p();
    let mut accordion = Accordion::default();
    accordion.refill(
        std::iter::successors(Some(near), |data| Some(data * 3.0))
            .take(26)
            .map(|data| [data, screen(data)]),
    );
    accordion
}

/// Through rising knots, from their first or their second coordinate to the other.
#[inline(always)]
pub fn map(knots: &[Knot], from: usize, value: f64) -> f64 {
    // Two knots are the ends, and so the map is even.
    if knots.len() == 2 {
        return value.clamp(0.0, 1.0);
    }
    let (a, b) = piece(knots, from, value);
    along(a, b, from, value.clamp(0.0, 1.0))
}

#[inline(always)]
fn piece(knots: &[Knot], from: usize, value: f64) -> (Knot, Knot) {
    let at = knots
        .partition_point(|knot| knot[from] <= value)
        .clamp(1, knots.len() - 1);
    (knots[at - 1], knots[at])
}

#[inline(always)]
fn along(a: Knot, b: Knot, from: usize, value: f64) -> f64 {
    let to = 1 - from;
    (a[to] + (value - a[from]) / (b[from] - a[from]) * (b[to] - a[to])).min(b[to])
}

#[cfg(test)]
mod tests {
    use proptest::collection::vec;

    use super::*;
    use crate::testing::property::{for_all, share};

    #[test]
    fn stretching_keeps_the_rest_in_proportion() {
        let map = Accordion::default().stretched([0.2, 0.4], 0.6);
        for (data, screen) in [(0.1, 0.05), (0.2, 0.1), (0.4, 0.7), (0.7, 0.85)] {
            assert!((map.screen(data) - screen).abs() < 1e-12);
        }
    }

    #[test]
    fn the_wheel_reaches_one_leaf_of_a_hundred_million_and_comes_back() {
        let (mut map, leaves) = (Accordion::default(), 1e8);
        for _ in 0..100 {
            map = map.zoomed(0.37, 1.3, leaves);
            assert!(
                (map.screen(0.37) - 0.37).abs() < 1e-5,
                "the pointer keeps its place"
            );
            assert!(
                map.screen(0.2) > 0.01 && map.screen(0.6) < 0.99,
                "distant context stays visible"
            );
        }
        assert!((map.magnification(0.37) / leaves - 1.0).abs() < 1e-3);
        assert!(
            (0..100)
                .fold(map, |map, _| map.zoomed(0.6, 1.0 / 1.3, leaves))
                .is_even()
        );
    }

    #[test]
    fn sliding_carries_the_grabbed_point_at_its_scale() {
        let map = Accordion::focused([0.5, 0.5001], 0.8);
        let slid = map.slid(0.5, 0.6);
        assert!((slid.data(0.6) - map.data(0.5)).abs() < 1e-12);
        assert!((slid.magnification(0.45) / map.magnification(0.5) - 1.0).abs() < 0.05);
    }

    #[test]
    fn any_run_of_steps_leaves_a_valid_map() {
        for_all(
            40,
            vec((0..5u8, share(), share(), share()), 0..200),
            |steps| {
                let mut map = Accordion::default();
                for (kind, from, to, room) in steps {
                    let extent = [from.min(to), from.max(to)];
                    map = match kind {
                        0 => map.stretched(extent, room),
                        1 => map.slid(from, to),
                        2 => Accordion::focused(extent, 0.8),
                        _ => map.zoomed(from, (to * 8.0 - 3.0).exp(), 1e8),
                    };
                    assert!(
                        map.knots.len() <= KNOTS && Accordion::try_from(map.knots.clone()).is_ok(),
                        "{map:?}"
                    );
                }
            },
        );
    }
}
