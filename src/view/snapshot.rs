//! A view with everything it refers to looked up. It never changes, so any thread may hold one.

use std::sync::Arc;

use super::{
    Axes, View,
    comparing::{Links, Verdict},
    marks::{MarkSet, Spot},
};
use crate::{
    analysis::{
        classes::{Classes, Legend},
        compare::{Comparison, Pair},
        metadata::{Fields, Join},
        reshape::Rooting,
    },
    base::Color,
    store::{Peaks, Tree},
};

#[derive(Clone, Default)]
pub struct Snapshot {
    pub view: View,
    pub panels: Vec<Shown>,
    /// The title of every tree in the open files.
    pub titles: Arc<Vec<String>>,
    /// The fields that can colour the trees.
    pub fields: Arc<Vec<String>>,
    /// There whenever several trees are shown, even with comparing switched off.
    pub comparison: Option<Arc<Comparison>>,
    /// There while they are being compared.
    pub verdict: Option<Arc<Verdict>>,
    /// There in a tanglegram.
    pub links: Option<Arc<[Links; 2]>>,
    /// Before and after untangling.
    pub crossings: Option<[u64; 2]>,
    /// Changes whenever anything changes but the accordions and the selection.
    pub edition: u64,
    pub can_undo: bool,
    pub can_redo: bool,
}

impl Snapshot {
    /// The selected node, and the panel it is in.
    pub fn selection(&self) -> Option<(usize, Spot)> {
        self.panels.iter().enumerate().find_map(|(index, shown)| Some((index, shown.selection?)))
    }

    /// The pairs that the differences come from.
    pub fn compared_pairs(&self) -> &[Arc<Pair>] {
        self.verdict.as_ref().map_or(&[], |verdict| &verdict.pairs)
    }

    /// The marked nodes of a group in all the panels.
    pub fn count(&self, group: &str) -> u64 {
        self.panels.iter().filter_map(|shown| shown.group(group)).map(|marks| marks.set.count).sum()
    }
}

/// The tree of one panel.
#[derive(Clone)]
pub struct Shown {
    /// Counted from 1 across the files.
    pub number: usize,
    pub title: String,
    pub tree: Arc<Tree>,
    pub original: Arc<Tree>,
    pub rooting: Option<Rooting>,
    pub outline: Arc<Outline>,
    pub axes: Axes,
    /// The highest priority first.
    pub marks: Vec<Marks>,
    pub join: Option<Arc<Join>>,
    pub coloring: Option<Coloring>,
    pub strips: Vec<Coloring>,
    pub selection: Option<Spot>,
}

impl Shown {
    pub fn fields(&self) -> Fields<'_> {
        Fields { tree: &self.tree, join: self.join.as_deref() }
    }

    pub fn group(&self, name: &str) -> Option<&Marks> {
        self.marks.iter().find(|marks| marks.name == name)
    }

    pub fn visible_marks(&self) -> impl DoubleEndedIterator<Item = &Marks> {
        self.marks.iter().filter(|marks| !marks.hidden)
    }

    pub fn leaves(&self) -> f64 {
        f64::from(self.tree.summary().leaves)
    }

    /// Where the wheel stops along x and y: one level across, and a dozen leaves high.
    pub fn limits(&self) -> [f64; 2] {
        let summary = self.tree.summary();
        [if summary.levels == 1 { summary.span.min(1e5) } else { 1e5 }, (self.leaves() / 12.0).max(4.0)]
    }
}

#[derive(Clone)]
pub struct Marks {
    pub name: String,
    pub color: Color,
    pub hidden: bool,
    /// Made by the comparison, and not a group of the view.
    pub automatic: bool,
    pub set: Arc<MarkSet>,
}

#[derive(Clone)]
pub struct Coloring {
    pub legend: Arc<Legend>,
    pub classes: Arc<Classes>,
}

/// Enough of a tree to lay it out and draw it coarsely without touching its file.
pub struct Outline {
    /// How far each block of `1 << shift` leaves reaches.
    pub reach: Peaks,
    pub shift: u32,
    /// In characters; few leaves have longer names.
    pub name_length: usize,
}

impl Outline {
    pub fn new(tree: &Tree) -> Outline {
        let (values, shift) = tree.geometry().reach.coarse(1 << 15);
        // Each sample can cost a read from disk, so a large tree gives a few runs of neighbours.
        let (leaves, runs) = (tree.leaf_nodes(), 16);
        let sample = leaves.chunks(leaves.len().div_ceil(runs)).flat_map(|run| run.iter().take(32));
        let mut lengths: Vec<usize> = sample.map(|&leaf| tree.name(leaf).chars().count()).collect();
        lengths.sort_unstable();
        let usual = if lengths.len() == leaves.len() { lengths.len() - 1 } else { lengths.len() * 9 / 10 };
        Outline { reach: Peaks::new(values.iter().copied()), shift, name_length: lengths[usual] }
    }
}
