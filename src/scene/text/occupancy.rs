//! Keeps labels from overlapping, by recording the places that they have taken.
//!
//! The places are kept in buckets of pixel rows, so a new label is compared only with those at
//! about its height.

use std::ops::RangeInclusive;

use crate::{
    base::Rect,
    scene::{Bezels, Sideways},
};

/// In pixels.
const BUCKET_HEIGHT: i32 = 64;

/// The places that labels have taken in one picture. [`LabelOccupancy::clear`] must be called
/// before any other method.
#[derive(Default)]
pub struct LabelOccupancy {
    /// From the top down. A place is in every bucket that it touches.
    buckets: Vec<Vec<Rect>>,
}

impl LabelOccupancy {
    /// Frees every place, for a picture of `height` pixels. The buckets keep their memory.
    pub fn clear(&mut self, height: i32) {
        let bucket_count = (height / BUCKET_HEIGHT + 1) as usize;
        self.buckets.resize_with(bucket_count, Vec::new);
        for bucket in &mut self.buckets {
            bucket.clear();
        }
    }

    /// Rows outside the picture count toward the first or the last bucket.
    fn buckets_touching(&self, place: Rect) -> RangeInclusive<usize> {
        let last_bucket = self.buckets.len() - 1;
        let bucket_of = |y: i32| ((y / BUCKET_HEIGHT).max(0) as usize).min(last_bucket);
        bucket_of(place.top)..=bucket_of(place.bottom)
    }

    pub fn is_free(&self, place: Rect) -> bool {
        let mut neighbours = self.buckets[self.buckets_touching(place)].iter().flatten();
        !neighbours.any(|neighbour| neighbour.overlaps(place))
    }

    /// Takes a place, whether or not it is free.
    pub fn add(&mut self, place: Rect) {
        for index in self.buckets_touching(place) {
            self.buckets[index].push(place);
        }
    }

    /// Takes the first of the candidates that is inside `bounds`, free, and clear of bezels.
    ///
    /// If there is none and a bezel is in the way of any, they are tried again moved aside: all to
    /// the right of their bezels, and then all to the left.
    pub fn claim(&mut self, candidates: &[Rect], bounds: Rect, bezels: Bezels) -> Option<Rect> {
        let place = self.choose(candidates, bounds, bezels)?;
        self.add(place);
        Some(place)
    }

    fn choose(&self, candidates: &[Rect], bounds: Rect, bezels: Bezels) -> Option<Rect> {
        let fits = |place: &Rect| self.fits(*place, bounds, bezels);
        if let Some(place) = candidates.iter().copied().find(fits) {
            return Some(place);
        }
        if !candidates.iter().any(|&place| bezels.overlaps(place)) {
            return None;
        }
        let moved_aside = |direction: Sideways| {
            let candidates = candidates.iter();
            candidates.map(move |&place| bezels.move_text_clear(place, direction))
        };
        moved_aside(Sideways::Rightward)
            .chain(moved_aside(Sideways::Leftward))
            .find(fits)
    }

    fn fits(&self, place: Rect, bounds: Rect, bezels: Bezels) -> bool {
        // Two labels side by side need about a space between them.
        let margin = place.height() / 4;
        !place.is_empty()
            && bounds.encloses(place)
            && !bezels.overlaps(place)
            && self.is_free(place.grow(margin, 0))
    }
}
