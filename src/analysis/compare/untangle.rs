//! Reordering children so that the lines between the same leaves of neighbouring trees cross less.
//!
//! Whether two lines cross depends only on the order of children at their leaves' common ancestor. So against fixed
//! neighbours each node is a problem of its own (Dwyer and Schreiber), and trying both orders of two children is
//! optimal. More children are sorted by mean and by median position, and the best of those and the present order is
//! kept. Trees are swept in turn until the crossings stop falling.

use std::sync::Arc;

use anyhow::Result;

use super::{
    Comparison, Facing, counter::Counter, induced::Induced, inversions, matching::Matching,
};
use crate::{
    analysis::{reshape::derive, scaffold::Scaffold},
    base::{Phase, Progress},
    store::{About, NONE, NodeId, Tree, cache::Key},
};

const SWEEPS: usize = 50;

pub struct Untangled {
    pub trees: Vec<Arc<Tree>>,
    pub before: u64,
    pub after: u64,
}

/// Tree `fixed`, if there is one, stays as it is.
pub fn untangle(
    comparison: &Comparison,
    fixed: Option<usize>,
    progress: &Progress,
) -> Result<Untangled> {
    progress.begin(Phase::Untangling, 0);
    let trees = &comparison.trees;
    let links: Vec<[Vec<u32>; 2]> = trees
        .windows(2)
        .map(|pair| Matching::new([&pair[0], &pair[1]]).mates)
        .collect();
    let mut orders = trees
        .iter()
        .map(|leaves| Order::new(&leaves.tree))
        .collect::<Result<Vec<_>>>()?;
    let total = |orders: &[Order]| {
        orders
            .windows(2)
            .zip(&links)
            .map(|(pair, mates)| crossings(&pair[0], &pair[1], &mates[0]))
            .sum::<u64>()
    };
    let (before, mut free) = (
        total(&orders),
        Vec::from_iter((0..trees.len()).filter(|&tree| Some(tree) != fixed)),
    );
    free.sort_by_key(|tree| (tree.abs_diff(fixed.unwrap_or(0)) + trees.len() - 1) % trees.len());
    let improve = |orders: &mut [Order], tree: usize, heeded: [bool; 2]| {
        let earlier = tree
            .checked_sub(1)
            .filter(|_| heeded[0])
            .map(|other| (other, &links[other][1]));
        let later = links
            .get(tree)
            .filter(|_| heeded[1])
            .map(|mates| (tree + 1, &mates[0]));
        let target = |(other, mates): (usize, &Vec<u32>)| {
            let at = |&rank: &u32| {
                orders[other]
                    .positions
                    .get(mates[rank as usize] as usize)
                    .copied()
                    .unwrap_or(NONE)
            };
            Neighbour::new(
                orders[tree].induced.ranks.iter().map(at).collect(),
                orders[other].positions.len(),
            )
        };
        let mut neighbours: Vec<Neighbour> = earlier.into_iter().chain(later).map(target).collect();
        orders[tree].improve(&mut neighbours);
    };
    // A first sweep that heeds only the trees already done spreads one order through them all. It may do harm.
    if trees.len() > 2 {
        let start = fixed.unwrap_or(0);
        free.iter()
            .for_each(|&tree| improve(&mut orders, tree, [tree > start, tree < start]));
        if total(&orders) > before {
            orders.iter_mut().for_each(Order::restart);
        }
    }
    let mut after = total(&orders);
    for _ in 0..if free.len() > 1 { SWEEPS } else { 1 } {
        free.iter()
            .for_each(|&tree| improve(&mut orders, tree, [true; 2]));
        let (last, now) = (after, total(&orders));
        after = now;
        if now == last {
            break;
        }
    }
    let trees = trees
        .iter()
        .zip(&orders)
        .map(|(leaves, order)| order.apply(&leaves.tree))
        .collect::<Result<_>>()?;
    Ok(Untangled {
        trees,
        before,
        after,
    })
}

fn crossings(a: &Order, b: &Order, mates: &[u32]) -> u64 {
    let mut ends = vec![NONE; mates.len()];
    mates
        .iter()
        .zip(&a.positions)
        .filter(|link| *link.0 != NONE)
        .for_each(|(&mate, &at)| ends[at as usize] = b.positions[mate as usize]);
    inversions(
        ends.into_iter().filter(|&end| end != NONE),
        b.positions.len(),
    )
}

/// Where the lines from a tree's leaves end in one neighbouring tree.
struct Neighbour {
    /// By position in the induced tree, or [`NONE`].
    ends: Vec<u32>,
    /// The ends of the heavy child's lines, with their number and their sum.
    heavy: Counter,
    heavy_lines: u32,
    heavy_sum: u64,
    light: Counter,
    leaves: usize,
}

impl Neighbour {
    fn new(ends: Vec<u32>, leaves: usize) -> Neighbour {
        Neighbour {
            ends,
            heavy: Counter::new(leaves),
            heavy_lines: 0,
            heavy_sum: 0,
            light: Counter::new(leaves),
            leaves,
        }
    }

    /// Between lines of different children, in time that does not depend on the `heavy` one.
    fn crossings(&mut self, induced: &Induced, order: &[usize], heavy: usize) -> u64 {
        let ends = |child: usize| {
            self.ends[induced.clades[child].leaves()]
                .iter()
                .copied()
                .filter(|&end| end != NONE)
        };
        let (mut total, mut lines, mut past_heavy) = (0, 0, false);
        for &child in order {
            past_heavy |= child == heavy;
            for end in ends(child).take(if child == heavy { 0 } else { usize::MAX }) {
                let above = self.heavy.before(end);
                total += u64::from(if past_heavy {
                    self.heavy_lines - above
                } else {
                    above
                });
                total += if lines > 0 {
                    u64::from(lines - self.light.before(end))
                } else {
                    0
                };
            }
            for end in ends(child).take(if child == heavy || order.len() == 2 {
                0
            } else {
                usize::MAX
            }) {
                self.light.insert(end);
                lines += 1;
            }
        }
        self.light.clear(
            order
                .iter()
                .filter(|&&child| child != heavy && lines > 0)
                .flat_map(|&child| ends(child)),
        );
        total
    }

    /// The sum of the child's mean or median end, as a share of the height, over its lines; and their number.
    fn centre(&self, leaves: std::ops::Range<usize>, is_heavy: bool, median: bool) -> (f64, f64) {
        let mut ends: Vec<u32> = if is_heavy {
            Vec::new()
        } else {
            self.ends[leaves]
                .iter()
                .copied()
                .filter(|&end| end != NONE)
                .collect()
        };
        let lines = if is_heavy {
            self.heavy_lines as usize
        } else {
            ends.len()
        };
        let sum = match (is_heavy, median) {
            _ if lines == 0 => 0,
            (true, false) => self.heavy_sum,
            (false, false) => ends.iter().map(|&end| u64::from(end)).sum(),
            (false, true) => u64::from(*ends.select_nth_unstable(lines / 2).1) * lines as u64,
            (true, true) => {
                let halves = (0..=self.leaves.ilog2()).rev().map(|bit| 1u32 << bit);
                let fits = |at: u32| {
                    at as usize <= self.leaves && self.heavy.before(at) as usize <= lines / 2
                };
                u64::from(halves.fold(0, |at, half| if fits(at + half) { at + half } else { at }))
                    * lines as u64
            }
        };
        (sum as f64 / self.leaves as f64, lines as f64)
    }
}

/// A tree with its children in an order that can change.
struct Order {
    induced: Induced,
    /// For each clade, a number that orders it among its siblings.
    places: Vec<u32>,
    /// For each leaf by its rank in the tree, where it is now.
    positions: Vec<u32>,
}

impl Order {
    fn new(tree: &Tree) -> Result<Order> {
        let mut order = Order {
            induced: Induced::new(tree, |_| true).map_err(|e| tree.explain(e))?,
            places: Vec::new(),
            positions: Vec::new(),
        };
        order.restart();
        Ok(order)
    }

    fn restart(&mut self) {
        self.places = self.induced.clades.iter().map(|clade| clade.node).collect();
        self.positions = (0..self.induced.ranks.len() as u32).collect();
    }

    fn children(&self, id: usize, out: &mut Vec<usize>) {
        out.clear();
        out.extend(self.induced.children(id));
        out.sort_unstable_by_key(|&child| self.places[child]);
    }

    fn improve(&mut self, neighbours: &mut [Neighbour]) {
        let (mut order, mut other) = (Vec::new(), Vec::new());
        for path in self.induced.paths().filter(|path| path.len() > 1) {
            let (lo, mut filled) = (
                self.induced.clades[path.start].lo as usize,
                self.induced.clades[path.start].lo as usize,
            );
            for id in path.rev().skip(1) {
                let added =
                    std::mem::replace(&mut filled, self.induced.clades[id + 1].hi as usize)..filled;
                for neighbour in neighbours.iter_mut() {
                    for &end in neighbour.ends[added.clone()]
                        .iter()
                        .filter(|&&end| end != NONE)
                    {
                        neighbour.heavy.insert(end);
                        (neighbour.heavy_lines, neighbour.heavy_sum) = (
                            neighbour.heavy_lines + 1,
                            neighbour.heavy_sum + u64::from(end),
                        );
                    }
                }
                self.children(id, &mut order);
                if self.choose(id + 1, &mut order, &mut other, neighbours) {
                    (0..)
                        .zip(&order)
                        .for_each(|(place, &child)| self.places[child] = place);
                }
            }
            for neighbour in neighbours.iter_mut() {
                neighbour.heavy.clear(
                    neighbour.ends[lo..filled]
                        .iter()
                        .copied()
                        .filter(|&end| end != NONE),
                );
                (neighbour.heavy_lines, neighbour.heavy_sum) = (0, 0);
            }
        }
        let mut starts = vec![0; self.places.len()];
        for (id, clade) in self.induced.clades.iter().enumerate() {
            let mut start = starts[id];
            self.positions[self.induced.ranks[clade.lo as usize] as usize] = start;
            self.children(id, &mut order);
            for &child in &order {
                (starts[child], start) = (start, start + self.induced.clades[child].size());
            }
        }
    }

    /// Changes `order` to one with fewer crossings, if it finds one. `other` is only a buffer.
    fn choose(
        &self,
        heavy: usize,
        order: &mut Vec<usize>,
        other: &mut Vec<usize>,
        neighbours: &mut [Neighbour],
    ) -> bool {
        let cost = |order: &[usize], neighbours: &mut [Neighbour]| {
            neighbours
                .iter_mut()
                .map(|next| next.crossings(&self.induced, order, heavy))
                .sum::<u64>()
        };
        let present = cost(order, neighbours);
        let mut least = present;
        for median in [false, true]
            .into_iter()
            .take(if present == 0 { 0 } else { order.len() - 1 })
        {
            other.clear();
            if order.len() == 2 {
                other.extend(order.iter().rev());
            } else {
                // A child with no lines stays behind the one before it.
                let centre = |last: &mut f64, &child: &usize| {
                    let parts = neighbours.iter().map(|next| {
                        next.centre(self.induced.clades[child].leaves(), child == heavy, median)
                    });
                    let (sum, lines) = parts.fold((0.0, 0.0), |a, b| (a.0 + b.0, a.1 + b.1));
                    *last = if lines > 0.0 { sum / lines } else { *last };
                    Some((*last, child))
                };
                let mut centres: Vec<(f64, usize)> = order.iter().scan(0.0, centre).collect();
                centres.sort_by(|a, b| a.0.total_cmp(&b.0));
                other.extend(centres.iter().map(|centre| centre.1));
            }
            let found = cost(other, neighbours);
            if found < least {
                least = found;
                std::mem::swap(order, other);
            }
        }
        least < present
    }

    fn apply(&self, tree: &Arc<Tree>) -> Result<Arc<Tree>> {
        if self.positions.is_sorted() {
            return Ok(tree.clone());
        }
        let positions = xxhash_rust::xxh3::xxh3_128(bytemuck::cast_slice(&self.positions));
        derive(
            tree,
            Key::new("untangled", (positions, tree.derivation())),
            |out| {
                let mut scaffold = Scaffold::new(tree, None).map_err(|e| tree.explain(e))?;
                let place = |node: u32| {
                    self.places
                        .get(self.induced.of_node[node as usize] as usize)
                };
                tree.ids()
                    .for_each(|id| scaffold.sort_children(id.0, |a, b| place(a).cmp(&place(b))));
                out.add(scaffold.draft().through(tree))?;
                Ok(About::default())
            },
        )
    }
}

/// The node above which to root a tree so that its root's split is most like that of the other; none if it is already.
pub fn root_like(facing: Facing) -> Option<NodeId> {
    let (own, across) = (facing.induced(), &facing.pair.across[facing.side]);
    let (side, all) = (
        *facing.turned().induced().clades.get(1)?,
        across.len() as u32,
    );
    let common = own.fold(
        |position| u32::from(across[position] < side.hi),
        |a, b| a + b,
    );
    let misplaced = |id: usize| {
        let apart = side.size() + own.clades[id].size() - 2 * common[id];
        apart.min(all - apart)
    };
    let best = (1..own.clades.len()).min_by_key(|&id| misplaced(id))?;
    own.children(0)
        .all(|child| misplaced(child) > misplaced(best))
        .then_some(NodeId(own.clades[best].node))
}
