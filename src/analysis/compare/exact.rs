//! Which clades two trees over the same leaves both have, in linear time (Day, 1985).
//!
//! Every clade of the other tree is an interval of its positions. So a clade of this tree is one of
//! them only if its leaves' positions there have no gap: their least and greatest must be as far
//! apart as the clade is large. One lookup then says whether that interval is a clade. The same
//! test on the leaves outside the clade finds the splits that the trees share although they are
//! rooted differently.

use super::induced::{Clade, CladeId, InducedTree};
use crate::store::NONE;

/// A clade's exact match in the other tree, in 32 bits since every clade has one.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct ExactMatch(u32);

impl ExactMatch {
    const NONE: ExactMatch = ExactMatch(NONE);
    /// Set where the other clade has all the leaves that this one lacks. It is set in `NONE` too.
    const COMPLEMENT_BIT: u32 = 1 << 31;

    /// The clade with the same leaves.
    #[inline]
    pub fn same_clade(self) -> Option<CladeId> {
        (self.0 < Self::COMPLEMENT_BIT).then_some(CladeId(self.0))
    }

    /// The clade with the same leaves, or else with all the others.
    #[inline]
    pub fn same_split(self) -> Option<CladeId> {
        (self != Self::NONE).then_some(CladeId(self.0 & !Self::COMPLEMENT_BIT))
    }

    /// The same clade or, if `unrooted`, the same split.
    #[inline]
    pub fn counterpart(self, unrooted: bool) -> Option<CladeId> {
        if unrooted {
            self.same_split()
        } else {
            self.same_clade()
        }
    }
}

/// The exact match of each of a tree's clades. `mate_positions` gives each of its leaves' positions
/// in `other`.
pub(super) fn exact_matches(
    tree: &InducedTree,
    mate_positions: &[u32],
    other: &InducedTree,
) -> Vec<ExactMatch> {
    let leaf_count = mate_positions.len();
    let intervals = IntervalIndex::new(other);
    let prefix_hulls = running_hulls(mate_positions.iter());
    let suffix_hulls = running_hulls(mate_positions.iter().rev());
    let hulls = tree.fold_upward(|position| Hull::of(mate_positions[position]), Hull::union);

    let exact_match = |(clade, inside): (&Clade, Hull)| {
        if let Some(id) = intervals.find(inside, clade.size()) {
            return ExactMatch(id.0);
        }
        let before = prefix_hulls[clade.start as usize];
        let after = suffix_hulls[leaf_count - clade.end as usize];
        match intervals.find(before.union(after), leaf_count as u32 - clade.size()) {
            Some(id) => ExactMatch(id.0 | ExactMatch::COMPLEMENT_BIT),
            None => ExactMatch::NONE,
        }
    };
    tree.clades.iter().zip(hulls).map(exact_match).collect()
}

/// The least and the greatest of some positions.
#[derive(Clone, Copy, Default)]
struct Hull {
    least: u32,
    greatest: u32,
}

impl Hull {
    const EMPTY: Hull = Hull {
        least: u32::MAX,
        greatest: 0,
    };

    fn of(position: u32) -> Hull {
        Hull {
            least: position,
            greatest: position,
        }
    }

    fn union(self, other: Hull) -> Hull {
        Hull {
            least: self.least.min(other.least),
            greatest: self.greatest.max(other.greatest),
        }
    }

    /// Whether so many different positions leave no gap in it.
    fn is_filled_by(self, count: u32) -> bool {
        self.least <= self.greatest && self.greatest - self.least + 1 == count
    }
}

/// The hull of the first n positions, for each n from 0.
fn running_hulls<'a>(positions: impl ExactSizeIterator<Item = &'a u32>) -> Vec<Hull> {
    let mut hulls = Vec::with_capacity(positions.len() + 1);
    let mut hull = Hull::EMPTY;
    hulls.push(hull);
    for &position in positions {
        hull = hull.union(Hull::of(position));
        hulls.push(hull);
    }
    hulls
}

/// Finds a tree's clades by their intervals.
///
/// A first child is filed under its end, and any other clade under its start. No two collide: of
/// the clades that start at one position only the highest is no first child, and of those that end
/// at one only the highest can be one.
struct IntervalIndex<'a> {
    tree: &'a InducedTree,
    /// For each position, and for the end of the last.
    boundaries: Vec<Boundary>,
}

#[derive(Clone, Copy)]
struct Boundary {
    starting: CladeId,
    ending: CladeId,
}

impl<'a> IntervalIndex<'a> {
    fn new(tree: &'a InducedTree) -> Self {
        let unused = Boundary {
            starting: CladeId::NONE,
            ending: CladeId::NONE,
        };
        let mut boundaries = vec![unused; tree.leaf_ranks.len() + 1];
        let mut previous_start = None;
        for (id, clade) in tree.ids().zip(&tree.clades) {
            let is_first_child = previous_start == Some(clade.start);
            if is_first_child {
                boundaries[clade.end as usize].ending = id;
            } else {
                boundaries[clade.start as usize].starting = id;
            }
            previous_start = Some(clade.start);
        }
        IntervalIndex { tree, boundaries }
    }

    /// The clade whose leaves are exactly the `count` positions that have this hull.
    #[inline]
    fn find(&self, hull: Hull, count: u32) -> Option<CladeId> {
        if !hull.is_filled_by(count) {
            return None;
        }
        let start = hull.least;
        let end = hull.greatest + 1;
        let candidates = [
            self.boundaries[start as usize].starting,
            self.boundaries[end as usize].ending,
        ];
        candidates.into_iter().find(|id| {
            let clade = self.tree.clades.get(id.index());
            clade.is_some_and(|clade| clade.start == start && clade.end == end)
        })
    }
}
