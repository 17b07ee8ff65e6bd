//! Finding the clade of a tree that is most like a set of leaves, by branch and bound.
//!
//! Walking down from node to node would be slow in a deep or a wide tree. So the tree is taken as
//! heavy paths, each with lists of light children that are paths in turn, and both the paths and
//! the lists are bisected.
//!
//! A part is passed over when no clade in it can beat the best so far. A clade with at most `o`
//! leaves of the set, and at least `f` foreign leaves, scores at most
//! `o / (weight of the set + f)`. These bounds give `o` and `f`:
//!
//! - A clade of a path between two others has no more of the set than the upper one, and no fewer
//!   foreign leaves than the lower one.
//! - A clade that hangs off that stretch has no more of the set than the upper one has beyond the
//!   lower one, and no more than the path's largest light child has leaves.
//!
//! Where leaves differ in weight, every count of leaves here is the sum of their weights.

use super::{BestMatch, Score, leaf_set::LeafSet};
use crate::analysis::compare::{
    DirectedPair,
    induced::{Clade, CladeId, HeavyPath},
};

/// The tree that is searched, with what the bounds need.
pub(super) struct TargetTree<'a> {
    clades: &'a [Clade],
    /// For each clade.
    details: Vec<CladeDetails>,
    /// The paths of all light children, by parent and then by position.
    light_paths: Vec<TargetPath>,
    root_path: TargetPath,
    /// The clade of the leaf at each position.
    leaf_clades: Vec<CladeId>,
}

#[derive(Clone, Copy)]
struct CladeDetails {
    /// How many of its leaves count in a union.
    weight: u32,
    /// Where its light children start in `light_paths`. They end where those of the next clade
    /// start.
    first_light_path: u32,
}

#[derive(Clone, Copy, Default)]
struct TargetPath {
    clades: HeavyPath,
    /// The position at which all its clades start.
    start: u32,
    /// How many leaves the largest light child of its clades has.
    largest_light: u32,
}

impl<'a> TargetTree<'a> {
    pub fn new(directed: DirectedPair<'a>) -> Self {
        let tree = directed.induced();
        // Each position starts one path, so a path is found by its start.
        let mut paths = Vec::with_capacity(tree.leaf_ranks.len());
        for path in tree.heavy_paths() {
            let light_children = path.upward().flat_map(|id| tree.light_children(id));
            let shared_weight = |child: CladeId| directed.shared_weight(tree[child].positions());
            let largest_light = light_children.map(shared_weight).max();
            paths.push(TargetPath {
                clades: path,
                start: tree[path.top].start,
                largest_light: largest_light.unwrap_or(0),
            });
        }
        let mut details = Vec::with_capacity(tree.clades.len());
        let mut light_paths = Vec::with_capacity(paths.len());
        for (id, clade) in tree.ids().zip(&tree.clades) {
            details.push(CladeDetails {
                weight: directed.weight(clade.node, clade.size()),
                first_light_path: light_paths.len() as u32,
            });
            let light_children = tree.light_children(id);
            light_paths.extend(light_children.map(|child| paths[tree[child].start as usize]));
        }
        TargetTree {
            clades: &tree.clades,
            details,
            light_paths,
            root_path: paths.first().copied().unwrap_or_default(),
            leaf_clades: paths.iter().map(|path| path.clades.leaf).collect(),
        }
    }

    #[inline]
    fn weight(&self, id: CladeId) -> u32 {
        self.details[id.index()].weight
    }

    /// The paths of the light children of a clade that is no leaf.
    #[inline]
    fn light_paths_of(&self, id: CladeId) -> &[TargetPath] {
        let start = self.details[id.index()].first_light_path;
        let end = self.details[id.heavy_child().index()].first_light_path;
        &self.light_paths[start as usize..end as usize]
    }
}

/// A clade that has been scored.
#[derive(Clone, Copy)]
struct Probe {
    id: CladeId,
    /// How many leaves of the set it has.
    overlap: u32,
}

/// A set of leaves, and its best match so far.
pub(super) struct Search<'a, Leaves> {
    target: &'a TargetTree<'a>,
    /// The leaves, by their positions in the target.
    leaves: Leaves,
    /// The weight of the node whose leaves they are.
    weight: u32,
    best: CladeId,
    best_score: Score,
}

impl<'a, Leaves: LeafSet> Search<'a, Leaves> {
    /// The set must be empty.
    pub fn new(target: &'a TargetTree<'a>, leaves: Leaves) -> Self {
        Search {
            target,
            leaves,
            weight: 0,
            best: CladeId::ROOT,
            best_score: Score::ZERO,
        }
    }

    /// Makes the leaf at a position the first guess of the next run.
    pub fn start_from_leaf(&mut self, position: u32) {
        self.best = self.target.leaf_clades[position as usize];
    }

    pub fn add_leaves(&mut self, positions: &[u32]) {
        for &position in positions {
            self.leaves.add(position);
        }
    }

    /// Empties the set, given all that was added to it.
    pub fn clear_leaves(&mut self, positions: &[u32]) {
        self.leaves.remove_all(positions);
    }

    /// Finds the best match of a node that has the set's leaves and this weight. The last answer is
    /// scored first: the set has only grown since, so it is likely to give a tight bound.
    pub fn run(&mut self, weight: u32) {
        self.weight = weight;
        self.best_score = Score::ZERO;
        let last_best = self.target.clades[self.best.index()];
        self.probe(self.best, self.leaves.weight_before(last_best.start));
        self.search_path(self.target.root_path, 0);
    }

    /// The answer of the last run.
    pub fn best_match(&self) -> BestMatch {
        BestMatch {
            node: self.target.clades[self.best.index()].node,
            score: self.best_score.to_f32(),
        }
    }

    /// Scores a clade, and keeps it if it is the best so far. Here and below, `count_before` is how
    /// many leaves of the set lie before the clade's first.
    #[inline]
    fn probe(&mut self, id: CladeId, count_before: u32) -> Probe {
        let end = self.target.clades[id.index()].end;
        let overlap = self.leaves.weight_before(end) - count_before;
        let score = Score::new(self.weight, self.target.weight(id), overlap);
        if score.beats(self.best_score) {
            self.best = id;
            self.best_score = score;
        }
        Probe { id, overlap }
    }

    /// Whether a clade with at most so many leaves of the set, and at least so many others, could
    /// beat the best.
    #[inline]
    fn could_win(&self, max_overlap: u32, min_foreign: u32) -> bool {
        let bound = Score {
            overlap: max_overlap,
            union: self.weight + min_foreign,
        };
        bound.beats(self.best_score)
    }

    /// Searches the whole subtree of a path's top.
    fn search_path(&mut self, path: TargetPath, count_before: u32) {
        let top = self.probe(path.clades.top, count_before);
        if !path.clades.is_single_leaf() && self.could_win(top.overlap, 0) {
            let leaf = self.probe(path.clades.leaf, count_before);
            self.search_stretch(&path, count_before, top, leaf);
        }
    }

    /// Searches the clades between two of a path, and all that hangs off them and off the upper
    /// one.
    fn search_stretch(&mut self, path: &TargetPath, count_before: u32, upper: Probe, lower: Probe) {
        let hanging_overlap = upper.overlap - lower.overlap;
        let could_win_off_path = self.could_win(hanging_overlap.min(path.largest_light), 0);
        if lower.id == upper.id.heavy_child() {
            if could_win_off_path {
                self.search_siblings(
                    self.target.light_paths_of(upper.id),
                    count_before + lower.overlap,
                    count_before + upper.overlap,
                    path.largest_light,
                );
            }
            return;
        }
        // If the stretch adds nothing of the set, its clades are only the lower one with more
        // foreign leaves.
        let could_win_on_path = || {
            hanging_overlap > 0
                && self.could_win(upper.overlap, self.target.weight(lower.id) - lower.overlap)
        };
        if !could_win_off_path && !could_win_on_path() {
            return;
        }
        let middle = self.probe(CladeId(upper.id.0.midpoint(lower.id.0)), count_before);
        // The half nearer to the best so far is likelier to raise the bound.
        if self.best > middle.id {
            self.search_stretch(path, count_before, middle, lower);
            self.search_stretch(path, count_before, upper, middle);
        } else {
            self.search_stretch(path, count_before, upper, middle);
            self.search_stretch(path, count_before, middle, lower);
        }
    }

    /// Searches light children that lie side by side, given how many leaves of the set lie before
    /// the first and up to the end of the last.
    fn search_siblings(
        &mut self,
        siblings: &[TargetPath],
        count_before: u32,
        count_through: u32,
        max_size: u32,
    ) {
        if !self.could_win((count_through - count_before).min(max_size), 0) {
            return;
        }
        if let [only] = siblings {
            self.search_path(*only, count_before);
            return;
        }
        let (first_half, second_half) = siblings.split_at(siblings.len() / 2);
        let count_at_middle = self.leaves.weight_before(second_half[0].start);
        self.search_siblings(first_half, count_before, count_at_middle, max_size);
        self.search_siblings(second_half, count_at_middle, count_through, max_size);
    }
}
