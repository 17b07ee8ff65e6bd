//! An accordion turned into a table of where in the data each row or column of pixels starts.
//!
//! Every later question is then a comparison of integers. So all workers and tiles agree on each
//! node's pixel, and a lookup costs the same however many knots there are. Evaluating the accordion
//! for each node would give neither.

use std::{marker::PhantomData, ops::Range};

use crate::{
    store::{LeafRank, X_ONE},
    view::{Accordion, Axes},
};

/// A [`Ruler`] has at most about two to the power of this many buckets.
const BUCKET_BITS: u32 = 13;
/// A position among slots is in fixed point with so many bits of fraction, as
/// [`crate::store::Node::y`] is.
const FRACTION_BITS: u32 = 32;
/// The length of one slot in that fixed point, which is also that of one leaf in a node's y.
pub const SLOT_LENGTH: u64 = 1 << FRACTION_BITS;

/// One axis of the picture: from values of the data to pixels, and back. Pixels count from 0 at the
/// axis's start.
#[derive(Default)]
pub struct Ruler {
    /// The least value in each pixel, then the value after the last pixel, and then a sentinel.
    starts: Vec<u64>,
    /// The pixel of each multiple of `1 << bucket_shift`. A lookup starts from there.
    buckets: Vec<u32>,
    bucket_shift: u32,
    largest: u64,
}

impl Ruler {
    /// Measures the axis from the root to the tips. The deepest node lies at the start of the last
    /// pixel.
    pub fn set_depths(&mut self, accordion: &Accordion, length: i32) {
        let deepest = u64::from(X_ONE);
        let end = if length > 1 { deepest } else { u64::MAX };
        let boundaries = inner_boundaries(accordion, length - 1, X_ONE.into());
        self.set(boundaries, end, deepest);
    }

    fn set(&mut self, boundaries: impl Iterator<Item = f64>, end: u64, largest: u64) {
        self.starts.clear();
        self.starts.push(0);
        let mut previous = 0;
        self.starts.extend(boundaries.map(|boundary| {
            // This rounds up without the library call that `ceil` is on the x86-64 baseline.
            let truncated = boundary as i64;
            let rounded_up = truncated + i64::from((truncated as f64) < boundary);
            previous = (rounded_up.max(0) as u64).clamp(previous, end);
            previous
        }));
        self.starts.extend([end, u64::MAX]);

        self.largest = largest;
        self.bucket_shift = (u64::BITS - largest.leading_zeros()).saturating_sub(BUCKET_BITS);
        let bucket_count = (largest >> self.bucket_shift) as usize + 2;
        self.buckets.clear();
        for (pixel, &next_start) in (0..).zip(&self.starts[1..]) {
            let filled = next_start.div_ceil(1 << self.bucket_shift) as usize;
            self.buckets.resize(filled.min(bucket_count), pixel);
        }
    }

    /// The pixel that holds a value.
    #[inline]
    pub fn pixel_of(&self, value: impl Into<u64>) -> i32 {
        let value = value.into().min(self.largest);
        let bucket = (value >> self.bucket_shift) as usize;
        let mut pixel = self.buckets[bucket] as usize;
        // Most buckets hold at most one boundary, and this step over it needs no branch.
        pixel += usize::from(self.starts[pixel + 1] <= value);
        if self.starts[pixel + 1] <= value {
            let candidates = &self.starts[pixel + 1..=self.buckets[bucket + 1] as usize];
            pixel += candidates.partition_point(|&start| start <= value);
        }
        pixel as i32
    }

    /// The least value in this pixel or a later one. The pixel may lie outside the axis.
    #[inline]
    pub fn start(&self, pixel: i32) -> u64 {
        let index = (pixel.max(0) as usize).min(self.starts.len() - 1);
        self.starts[index].min(self.largest + 1)
    }
}

/// One of the equal things that are lined up along an axis: a leaf, or a column of an alignment.
pub trait Slot: Copy + Ord {
    fn from_number(number: u32) -> Self;
    /// Counted from 0.
    fn number(self) -> u32;

    /// The range of this slot alone.
    #[inline]
    fn alone(self) -> Range<Self> {
        self..Self::from_number(self.number() + 1)
    }
}

impl Slot for LeafRank {
    #[inline]
    fn from_number(number: u32) -> Self {
        LeafRank(number)
    }

    #[inline]
    fn number(self) -> u32 {
        self.0
    }
}

impl Slot for u32 {
    #[inline]
    fn from_number(number: u32) -> Self {
        number
    }

    #[inline]
    fn number(self) -> u32 {
        self
    }
}

/// The pixels `first..=last` of an axis.
#[derive(Clone, Copy)]
pub struct PixelSpan {
    pub first: i32,
    pub last: i32,
}

/// A [`Ruler`] for an axis of slots. A squeezed pixel holds many slots, and a stretched slot has
/// many pixels.
#[derive(Default)]
pub struct SlotRuler<S> {
    ruler: Ruler,
    slot: PhantomData<S>,
}

/// The axis along a tree's leaves. Its pixels are the tree's rows.
pub type LeafRuler = SlotRuler<LeafRank>;

impl LeafRuler {
    /// Measures the leaves' axis, with whatever is grown on it.
    pub fn set_leaves(&mut self, axes: &Axes, leaf_count: u32, length: i32) {
        let count = f64::from(leaf_count);
        let ungrown = |position: f64| match axes.growth {
            Some(_) => axes.undo_growth(position / count) * count,
            None => position,
        };
        self.set(
            inner_boundaries(&axes.y, length, count).map(ungrown),
            leaf_count,
        );
    }
}

impl<S: Slot> SlotRuler<S> {
    /// Measures an axis of `count` slots that only an accordion stretches.
    pub fn set_slots(&mut self, accordion: &Accordion, count: u32, length: i32) {
        self.set(inner_boundaries(accordion, length, count.into()), count);
    }

    /// The boundaries are in slots.
    fn set(&mut self, boundaries: impl Iterator<Item = f64>, count: u32) {
        let end = u64::from(count) << FRACTION_BITS;
        let in_fixed_point = boundaries.map(|position| position * SLOT_LENGTH as f64);
        self.ruler.set(in_fixed_point, end, end - 1);
    }

    /// The pixel that holds a position in fixed point.
    #[inline]
    pub fn pixel_of(&self, position: u64) -> i32 {
        self.ruler.pixel_of(position)
    }

    /// The least position, in fixed point, in this pixel or a later one.
    #[inline]
    pub fn start(&self, pixel: i32) -> u64 {
        self.ruler.start(pixel)
    }

    /// The pixel of a slot's centre.
    #[inline]
    pub fn centre_of(&self, slot: S) -> i32 {
        self.pixel_of(u64::from(slot.number()) << FRACTION_BITS | SLOT_LENGTH >> 1)
    }

    /// The pixels of the centres of the first and the last of the slots.
    #[inline]
    pub fn span(&self, slots: Range<S>) -> PixelSpan {
        let last = S::from_number(slots.end.number().saturating_sub(1));
        PixelSpan {
            first: self.centre_of(slots.start),
            last: self.centre_of(last),
        }
    }

    /// The pixels that the slots have to themselves, with the room around their centres.
    pub fn room(&self, slots: Range<S>) -> Range<i32> {
        let edge_before = |slot: S| {
            let position = u64::from(slot.number()) << FRACTION_BITS;
            self.pixel_of(position) + i32::from(position > self.ruler.largest)
        };
        edge_before(slots.start)..edge_before(slots.end)
    }

    /// The room of the slots, lengthened to `least` pixels.
    pub fn block(&self, slots: Range<S>, least: i32) -> Block<S> {
        let room = self.room(slots.clone());
        let end = room.end.max(room.start + least);
        Block {
            pixels: room.start..end,
            next: slots.end.max(slot_holding(self.start(end))),
        }
    }

    /// The first slot whose centre is in this pixel or a later one.
    #[inline]
    pub fn first_slot(&self, pixel: i32) -> S {
        slot_holding(self.start(pixel) + SLOT_LENGTH / 2 - 1)
    }

    /// The slots whose centres are in the pixel, or else the one whose room it is.
    pub fn slots_at(&self, pixel: i32) -> Range<S> {
        let centred = self.first_slot(pixel)..self.first_slot(pixel + 1);
        if centred.is_empty() {
            slot_holding::<S>(self.start(pixel).min(self.ruler.largest)).alone()
        } else {
            centred
        }
    }

    /// Slots for each pixel, at this pixel.
    pub fn density(&self, pixel: i32) -> f64 {
        (self.start(pixel + 1) - self.start(pixel)) as f64 / SLOT_LENGTH as f64
    }
}

/// Pixels that are drawn as one, because what they stand for would else be too small to see.
pub struct Block<S> {
    pub pixels: Range<i32>,
    /// The first slot that lies after them.
    pub next: S,
}

#[inline]
fn slot_holding<S: Slot>(position: u64) -> S {
    S::from_number((position >> FRACTION_BITS) as u32)
}

/// The data at each inner boundary of `pixels` equal parts of the screen, where all the data is
/// `extent` long.
fn inner_boundaries(accordion: &Accordion, pixels: i32, extent: f64) -> impl Iterator<Item = f64> {
    let mut knots = accordion.knots();
    let length = f64::from(pixels);
    (1..pixels).map(f64::from).map(move |boundary| {
        while knots.len() > 2 && knots[1][1] * length <= boundary {
            knots = &knots[1..];
        }
        let [data_before, screen_before] = knots[0];
        let [data_after, screen_after] = knots[1];
        let pixels_in = boundary - screen_before * length;
        let piece_data = (data_after - data_before) * extent;
        let piece_pixels = (screen_after - screen_before) * length;
        // Multiplying first keeps the even map exact where a node lies on a boundary.
        data_before * extent + pixels_in * piece_data / piece_pixels
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn pixels_are_the_floors_of_the_map() {
        let mut ruler = LeafRuler::default();
        for (leaves, height) in [(1, 1), (1, 7), (97, 1201), (100_003, 64)] {
            let axes = Axes {
                y: Accordion::default().stretched([0.31, 0.3102], 0.613),
                ..Axes::default()
            };
            ruler.set_leaves(&axes, leaves, height);
            for leaf in 0..leaves {
                let row = (axes.screen_y((f64::from(leaf) + 0.5) / f64::from(leaves))
                    * f64::from(height)) as i32;
                assert_eq!(ruler.centre_of(LeafRank(leaf)), row);
                assert!(
                    (ruler.first_slot(row)..ruler.first_slot(row + 1)).contains(&LeafRank(leaf))
                );
            }
        }
        let mut ruler = Ruler::default();
        for width in [1, 2, 1921] {
            ruler.set_depths(&Accordion::default(), width);
            assert_eq!(
                [0, X_ONE / 2, X_ONE].map(|x| ruler.pixel_of(x)),
                [0, (width - 1) / 2, width - 1]
            );
        }
    }

    #[test]
    fn one_leaf_of_a_hundred_million_fills_the_height_evenly() {
        let leaves = 100_000_000;
        let leaf = 87_654_321;
        let mut ruler = LeafRuler::default();
        let y = Accordion::default().stretched(
            [leaf, leaf + 1].map(|at| f64::from(at) / f64::from(leaves)),
            0.999,
        );
        ruler.set_leaves(
            &Axes {
                y,
                ..Axes::default()
            },
            leaves,
            4320,
        );
        assert!(ruler.room(LeafRank(leaf).alone()).len() > 4310);
        assert!((10..4310).all(|row| (ruler.density(row) * 4320.0 * 0.999 - 1.0).abs() < 1e-3));
    }
}
