//! The two sides of a pair of trees. What each side has is kept in an array of two, which a
//! [`Side`] indexes.

use std::ops::{Index, IndexMut};

use crate::base::threads::run_both;

/// Work on fewer leaves or nodes than this does not pay for starting a thread.
const MIN_SIZE_FOR_THREAD: usize = 10_000;

/// One of the two trees of a pair.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Side {
    First,
    Second,
}

impl Side {
    pub const BOTH: [Side; 2] = [Side::First, Side::Second];

    #[inline]
    pub fn other(self) -> Side {
        match self {
            Side::First => Side::Second,
            Side::Second => Side::First,
        }
    }

    #[inline]
    pub fn index(self) -> usize {
        self as usize
    }
}

impl<T> Index<Side> for [T; 2] {
    type Output = T;

    #[inline]
    fn index(&self, side: Side) -> &T {
        &self[side.index()]
    }
}

impl<T> IndexMut<Side> for [T; 2] {
    #[inline]
    fn index_mut(&mut self, side: Side) -> &mut T {
        &mut self[side.index()]
    }
}

/// Does `work` for each side, on two threads if its `size` in leaves or nodes pays for the second.
pub(super) fn on_both_sides<T: Send>(size: usize, work: impl Fn(Side) -> T + Sync) -> [T; 2] {
    let is_large = size >= MIN_SIZE_FOR_THREAD;
    run_both(is_large, || work(Side::First), || work(Side::Second)).into()
}
