//! The places that labels have taken.

use crate::base::Rect;

/// Rows in a bucket.
const BUCKET: i32 = 64;

#[derive(Default)]
pub struct Taken {
    buckets: Vec<Vec<Rect>>,
}

impl Taken {
    pub fn clear(&mut self, height: i32) {
        self.buckets
            .resize_with((height / BUCKET + 1) as usize, Vec::new);
        self.buckets.iter_mut().for_each(Vec::clear);
    }

    fn buckets(&self, place: Rect) -> std::ops::RangeInclusive<usize> {
        let bucket = |row: i32| ((row / BUCKET).max(0) as usize).min(self.buckets.len() - 1);
        bucket(place.top)..=bucket(place.bottom)
    }

    pub fn is_free(&self, place: Rect) -> bool {
        !self.buckets[self.buckets(place)]
            .iter()
            .flatten()
            .any(|taken| taken.overlaps(place))
    }

    pub fn add(&mut self, place: Rect) {
        for bucket in self.buckets(place) {
            self.buckets[bucket].push(place);
        }
    }

    /// Takes the first of the places that is inside `bounds`, free, and clear of bezels, if need be by moving aside.
    pub fn claim(&mut self, places: &[Rect], bounds: Rect, bezels: super::Bezels) -> Option<Rect> {
        let moved = [true, false]
            .into_iter()
            .flat_map(|on| places.iter().map(move |&place| bezels.cleared(place, on)));
        let fits = |place: &Rect| {
            !place.is_empty()
                && bounds.encloses(*place)
                && !bezels.hide(*place)
                && self.is_free(place.grow(place.height() / 4, 0))
        };
        let hidden = places.iter().any(|&place| bezels.hide(place));
        places
            .iter()
            .copied()
            .chain(moved.filter(|_| hidden))
            .find(fits)
            .inspect(|&place| self.add(place))
    }
}
