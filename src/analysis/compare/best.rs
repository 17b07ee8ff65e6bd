//! Best corresponding nodes, by exact Jaccard score.
//!
//! Each heavy path of one tree is climbed from its leaf, with the leaves below kept in a [`Counter`] over their
//! positions in the other tree. So each leaf goes in once for each light edge above it, and the overlap with any clade
//! of the other tree is a difference of two counts. The best of those clades is found by branch and bound, which
//! bisects heavy paths and lists of children, and starts from the answer for the node below.

use super::{
    Facing,
    counter::Counter,
    induced::{Clade, Induced},
};
use crate::store::{NONE, NodeId};

#[derive(Clone, Copy)]
struct Score {
    common: u32,
    union: u32,
}

impl Score {
    #[inline]
    fn beats(self, other: Score) -> bool {
        u64::from(self.common) * u64::from(other.union)
            > u64::from(other.common) * u64::from(self.union)
    }

    /// Only an exact match is 1.
    fn bits(self) -> u32 {
        let score = (f64::from(self.common) / f64::from(self.union)) as f32;
        if self.common < self.union {
            score.min(1f32.next_down())
        } else {
            score
        }
        .to_bits()
    }
}

/// The match and score of one node, by scoring every clade of the other tree.
pub fn one(facing: Facing, node: NodeId, id: usize) -> [u32; 2] {
    let (clade, across, other) = (
        facing.induced().clades[id],
        &facing.pair.across[facing.side],
        facing.turned(),
    );
    let (mut before, weight) = (
        vec![0u32; across.len() + 1],
        facing.weight(node.0, clade.size()),
    );
    across[clade.leaves()]
        .iter()
        .for_each(|&position| before[position as usize + 1] = 1);
    (1..before.len()).for_each(|at| before[at] += before[at - 1]);
    let mut best = (
        NONE,
        Score {
            common: 0,
            union: 1,
        },
    );
    for candidate in &other.induced().clades {
        let common = before[candidate.hi as usize] - before[candidate.lo as usize];
        let score = || Score {
            common,
            union: weight + other.weight(candidate.node, candidate.size()) - common,
        };
        if common > 0 && score().beats(best.1) {
            best = (candidate.node, score());
        }
    }
    [best.0, best.1.bits()]
}

/// The match and score of each node that differs. None if they stop being `wanted`.
pub fn all(facing: Facing, wanted: &dyn Fn() -> bool) -> Option<Vec<[u32; 2]>> {
    let (own, tree, across) = (
        facing.induced(),
        facing.tree(),
        &facing.pair.across[facing.side],
    );
    let (target, mut found) = (
        Target::new(facing.turned()),
        vec![[NONE, 0]; own.of_node.len()],
    );
    let mut search = Search {
        target: &target,
        counter: Counter::new(across.len()),
        weight: 0,
        best: 0,
        score: Score {
            common: 0,
            union: 1,
        },
    };
    let mut done = 0;
    for path in own.paths() {
        let (lo, mut filled) = (
            own.clades[path.start].lo as usize,
            own.clades[path.start].lo as usize,
        );
        search.best = target.leaves[across[lo] as usize];
        for id in path.rev() {
            let clade = own.clades[id];
            // The tree's nodes that come down to this clade differ only in the leaves that are not shared.
            let chain =
                std::iter::once(NodeId(clade.node)).chain(tree.ancestors(NodeId(clade.node)));
            let mut searched = None;
            for node in chain
                .take_while(|node| own.of_node[node.index()] as usize == id)
                .filter(|&node| facing.differs(node, false))
            {
                across[filled..clade.hi as usize]
                    .iter()
                    .for_each(|&position| search.counter.insert(position));
                filled = clade.hi as usize;
                let weight = facing.weight(node.0, clade.size());
                if searched.replace(weight) != Some(weight) {
                    search.run(weight);
                }
                found[node.index()] = [
                    target.clades[search.best as usize].node,
                    search.score.bits(),
                ];
            }
            done += 1;
            if done % 1024 == 0 {
                facing.pair.progress.advance(1024);
                wanted().then_some(())?;
            }
        }
        search.counter.clear(across[lo..filled].iter().copied());
    }
    Some(found)
}

/// The tree that is searched.
struct Target<'a> {
    clades: &'a [Clade],
    /// For each clade: its weight, and where its light children start in `lights`.
    extras: Vec<[u32; 2]>,
    lights: Vec<Path>,
    root: Path,
    /// The clade at each position.
    leaves: Vec<u32>,
}

#[derive(Clone, Copy, Default)]
struct Path {
    top: u32,
    leaf: u32,
    lo: u32,
    /// The size of the largest light child of its nodes.
    largest_light: u32,
}

impl<'a> Target<'a> {
    fn new(facing: Facing<'a>) -> Self {
        let induced: &Induced = facing.induced();
        let (clades, mut paths) = (
            &induced.clades[..],
            vec![Path::default(); induced.ranks.len()],
        );
        for path in induced.paths() {
            let largest = path
                .clone()
                .flat_map(|id| induced.children(id).skip(1))
                .map(|light| clades[light].size())
                .max();
            let lo = clades[path.start].lo;
            paths[lo as usize] = Path {
                top: path.start as u32,
                leaf: path.end as u32 - 1,
                lo,
                largest_light: largest.unwrap_or(0),
            };
        }
        let (mut extras, mut lights) = (
            Vec::with_capacity(clades.len() + 1),
            Vec::with_capacity(paths.len()),
        );
        for (id, clade) in clades.iter().enumerate() {
            extras.push([facing.weight(clade.node, clade.size()), lights.len() as u32]);
            lights.extend(
                induced
                    .children(id)
                    .skip(1)
                    .map(|light| paths[clades[light].lo as usize]),
            );
        }
        Target {
            clades,
            extras,
            lights,
            root: paths.first().copied().unwrap_or_default(),
            leaves: paths.iter().map(|path| path.leaf).collect(),
        }
    }
}

struct Search<'a> {
    target: &'a Target<'a>,
    counter: Counter,
    weight: u32,
    best: u32,
    score: Score,
}

/// A node of a path, and how many leaves of the set it holds.
type Probe = (u32, u32);

impl Search<'_> {
    fn run(&mut self, weight: u32) {
        let last = self.target.clades[self.best as usize];
        (self.weight, self.score) = (
            weight,
            Score {
                common: 0,
                union: 1,
            },
        );
        self.probe(self.best, self.counter.before(last.lo));
        self.path(self.target.root, 0);
    }

    /// Scores a clade. `before` is the count before its first leaf.
    #[inline]
    fn probe(&mut self, id: u32, before: u32) -> Probe {
        let common = self.counter.before(self.target.clades[id as usize].hi) - before;
        let score = Score {
            common,
            union: self.weight + self.target.extras[id as usize][0] - common,
        };
        if score.beats(self.score) {
            (self.best, self.score) = (id, score);
        }
        (id, common)
    }

    /// Whether a clade with at most `common` leaves of the set, and at least `strangers` others, could be the best.
    #[inline]
    fn promising(&self, common: u32, strangers: u32) -> bool {
        Score {
            common,
            union: self.weight + strangers,
        }
        .beats(self.score)
    }

    fn path(&mut self, path: Path, before: u32) {
        let top = self.probe(path.top, before);
        if path.top < path.leaf && self.promising(top.1, 0) {
            let leaf = self.probe(path.leaf, before);
            self.stretch(&path, before, top, leaf);
        }
    }

    /// The nodes between two of a path, and all that hangs off them and off the upper one.
    fn stretch(&mut self, path: &Path, before: u32, upper: Probe, lower: Probe) {
        let hanging = upper.1 - lower.1;
        let off_path = self.promising(hanging.min(path.largest_light), 0);
        if lower.0 == upper.0 + 1 {
            if off_path {
                let [start, end] =
                    [upper.0, lower.0].map(|id| self.target.extras[id as usize][1] as usize);
                self.children(
                    &self.target.lights[start..end],
                    before + lower.1,
                    before + upper.1,
                    path.largest_light,
                );
            }
        } else if off_path
            || hanging > 0
                && self.promising(upper.1, self.target.extras[lower.0 as usize][0] - lower.1)
        {
            let middle = self.probe(upper.0.midpoint(lower.0), before);
            // The half nearer to the best so far is likelier to raise the bound.
            let halves = if self.best > middle.0 {
                [(middle, lower), (upper, middle)]
            } else {
                [(upper, middle), (middle, lower)]
            };
            halves
                .into_iter()
                .for_each(|(upper, lower)| self.stretch(path, before, upper, lower));
        }
    }

    /// Light children side by side, with the counts before the first and after the last.
    fn children(&mut self, lights: &[Path], before: u32, after: u32, largest: u32) {
        match lights {
            _ if !self.promising((after - before).min(largest), 0) => {}
            [only] => self.path(*only, before),
            _ => {
                let (first, second) = lights.split_at(lights.len() / 2);
                let middle = self.counter.before(second[0].lo);
                self.children(first, before, middle, largest);
                self.children(second, middle, after, largest);
            }
        }
    }
}
