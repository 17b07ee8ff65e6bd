//! The two ways to name a tree, as types that cannot be mixed up.
//!
//! After `trees 3,17`, the tree with the [`TreeNumber`] 17 is shown at the [`PanelIndex`] 1.

use std::{
    fmt,
    num::ParseIntError,
    ops::{Index, IndexMut},
    str::FromStr,
};

use serde::{Deserialize, Serialize};

/// What users and saved views call a tree: its place in the open files, counted from 1 across all
/// of them.
#[derive(
    Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize,
)]
#[serde(transparent)]
pub struct TreeNumber(pub usize);

impl TreeNumber {
    /// The consensus, which is in no file.
    pub const CONSENSUS: TreeNumber = TreeNumber(0);
    pub const FIRST: TreeNumber = TreeNumber(1);

    pub fn is_consensus(self) -> bool {
        self == TreeNumber::CONSENSUS
    }

    /// Its index in a list of all the files' trees. The consensus has none.
    pub fn index_in_files(self) -> Option<usize> {
        self.0.checked_sub(1)
    }
}

impl fmt::Display for TreeNumber {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        self.0.fmt(f)
    }
}

impl FromStr for TreeNumber {
    type Err = ParseIntError;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        text.parse().map(TreeNumber)
    }
}

/// A place among the trees that are shown, from 0. It indexes every list that has an entry for each
/// panel.
#[derive(
    Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize,
)]
#[serde(transparent)]
pub struct PanelIndex(pub usize);

impl PanelIndex {
    pub const FIRST: PanelIndex = PanelIndex(0);
    pub const SECOND: PanelIndex = PanelIndex(1);

    pub const fn index(self) -> usize {
        self.0
    }
}

impl<T> Index<PanelIndex> for [T] {
    type Output = T;

    #[inline]
    fn index(&self, panel: PanelIndex) -> &T {
        &self[panel.0]
    }
}

impl<T> IndexMut<PanelIndex> for [T] {
    #[inline]
    fn index_mut(&mut self, panel: PanelIndex) -> &mut T {
        &mut self[panel.0]
    }
}

impl<T> Index<PanelIndex> for Vec<T> {
    type Output = T;

    #[inline]
    fn index(&self, panel: PanelIndex) -> &T {
        &self[panel.0]
    }
}

impl<T> IndexMut<PanelIndex> for Vec<T> {
    #[inline]
    fn index_mut(&mut self, panel: PanelIndex) -> &mut T {
        &mut self[panel.0]
    }
}

/// A list with an entry for each panel.
pub trait PerPanel<T> {
    /// The index of each entry. The iterator does not borrow the list.
    fn panel_indices(&self) -> impl Iterator<Item = PanelIndex> + Clone + use<Self, T>;

    /// Each entry with its index.
    fn indexed<'a>(&'a self) -> impl Iterator<Item = (PanelIndex, &'a T)> + Clone
    where
        T: 'a;

    /// The index of the first entry that passes a test.
    fn panel_where(&self, test: impl FnMut(&T) -> bool) -> Option<PanelIndex>;
}

impl<T> PerPanel<T> for [T] {
    fn panel_indices(&self) -> impl Iterator<Item = PanelIndex> + Clone + use<T> {
        (0..self.len()).map(PanelIndex)
    }

    fn indexed<'a>(&'a self) -> impl Iterator<Item = (PanelIndex, &'a T)> + Clone
    where
        T: 'a,
    {
        self.panel_indices().zip(self)
    }

    fn panel_where(&self, test: impl FnMut(&T) -> bool) -> Option<PanelIndex> {
        self.iter().position(test).map(PanelIndex)
    }
}
