//! The set of leaves whose best match is searched for, with or without weights.
//!
//! The search is compiled once for each kind of set, so that leaves which all weigh 1 are counted
//! in bits, and pay nothing for the weights that others have.

use crate::analysis::compare::position_set::PositionSet;

/// Some leaves of the tree that is searched, by their positions in it.
pub(super) trait LeafSet {
    /// The position must not be in the set.
    fn add(&mut self, position: u32);

    /// Empties the set, given all that was added to it.
    fn remove_all(&mut self, members: &[u32]);

    /// The weight of the members that are less than the position.
    fn weight_before(&self, position: u32) -> u32;
}

impl LeafSet for PositionSet {
    #[inline]
    fn add(&mut self, position: u32) {
        self.insert(position);
    }

    #[inline]
    fn remove_all(&mut self, members: &[u32]) {
        self.clear(members.iter().copied());
    }

    #[inline]
    fn weight_before(&self, position: u32) -> u32 {
        self.count_before(position)
    }
}

/// A set of leaves that differ in weight, as a Fenwick tree.
pub(super) struct WeightedSet<'a> {
    /// The weight of all leaves before each position, be they members or not.
    all_before: &'a [u32],
    /// An entry has the weight of the members in a run of positions that ends before its index. The
    /// run is as long as the index's lowest bit is worth.
    sums: Vec<u32>,
}

impl<'a> WeightedSet<'a> {
    /// An empty set. `all_before` has an entry for each position, and for the end of the last.
    pub fn new(all_before: &'a [u32]) -> Self {
        WeightedSet {
            all_before,
            sums: vec![0; all_before.len()],
        }
    }
}

/// The next entry whose run takes in that of this one.
#[inline]
fn enclosing_entry(index: usize) -> usize {
    index + (1 << index.trailing_zeros())
}

impl LeafSet for WeightedSet<'_> {
    #[inline]
    fn add(&mut self, position: u32) {
        let mut index = position as usize + 1;
        let weight = self.all_before[index] - self.all_before[index - 1];
        while let Some(sum) = self.sums.get_mut(index) {
            *sum += weight;
            index = enclosing_entry(index);
        }
    }

    fn remove_all(&mut self, members: &[u32]) {
        for &position in members {
            let mut index = position as usize + 1;
            // No leaf weighs 0, so from an empty entry on, an earlier member has cleared the way.
            while let Some(sum @ 1..) = self.sums.get_mut(index) {
                *sum = 0;
                index = enclosing_entry(index);
            }
        }
    }

    #[inline]
    fn weight_before(&self, position: u32) -> u32 {
        let mut index = position as usize;
        let mut weight = 0;
        while index > 0 {
            weight += self.sums[index];
            index &= index - 1;
        }
        weight
    }
}
