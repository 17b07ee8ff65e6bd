//! An order of trees in which neighbours are close by Robinson-Foulds distance.

use std::sync::Arc;

use anyhow::{Result, ensure};

use super::Common;
use crate::{
    analysis::compare::Keyed,
    base::{Phase, Progress, text::Count},
};

/// Every two trees are compared.
const MOST: usize = 5000;

/// The order, and the sum of the distances between neighbours before and after. It is never worse than the given one.
pub fn by_distance(
    trees: &[Arc<Keyed>],
    unrooted: bool,
    progress: &Progress,
) -> Result<(Vec<usize>, [u64; 2])> {
    ensure!(
        trees.len() <= MOST,
        "at most {} trees can be ordered by distance; `sample` thins them",
        Count(MOST as u64)
    );
    let (common, count) = (Common::new(trees)?, trees.len());
    let clades = |keyed: &Arc<Keyed>| {
        let mut sums = Vec::from_iter(
            common
                .clades(keyed, unrooted)
                .0
                .iter()
                .filter(|c| c.size > 1)
                .map(|c| c.sum),
        );
        sums.sort_unstable();
        sums.dedup();
        sums
    };
    let (clades, mut matrix): (Vec<_>, _) =
        (trees.iter().map(clades).collect(), vec![0; count * count]);
    progress.begin(Phase::Comparing, count as u64);
    for a in 0..count {
        for b in 0..a {
            matrix[a * count + b] = apart(&clades[a], &clades[b]);
            matrix[b * count + a] = matrix[a * count + b];
        }
        progress.advance(1);
    }
    let distance = |a: usize, b: usize| u64::from(matrix[a * count + b]);
    let length = |order: &[usize]| {
        order
            .windows(2)
            .map(|pair| distance(pair[0], pair[1]))
            .sum::<u64>()
    };
    let (given, mut order) = (Vec::from_iter(0..count), Vec::from_iter(0..count));
    for next in 1..count {
        let nearest = (next..count)
            .min_by_key(|&at| distance(order[next - 1], order[at]))
            .unwrap_or(next);
        order.swap(next, nearest);
    }
    // A stretch is turned round wherever that shortens the way.
    for _ in 0..20 {
        let before = length(&order);
        for (first, last) in
            (0..count).flat_map(|first| (first + 1..count).map(move |last| (first, last)))
        {
            let to = |outer: usize, inner: usize| {
                order
                    .get(outer)
                    .map_or(0, |&tree| distance(tree, order[inner]))
            };
            let (above, below) = (first.wrapping_sub(1), last + 1);
            if to(above, last) + to(below, first) < to(above, first) + to(below, last) {
                order[first..=last].reverse();
            }
        }
        if length(&order) == before {
            break;
        }
    }
    let (before, after) = (length(&given), length(&order));
    Ok(if after < before {
        (order, [before, after])
    } else {
        (given, [before; 2])
    })
}

/// How many values are in just one of two sorted lists.
fn apart(a: &[u128], b: &[u128]) -> u32 {
    let (mut left, mut right, mut same) = (0, 0, 0);
    while let (Some(x), Some(y)) = (a.get(left), b.get(right)) {
        (left, right, same) = (
            left + usize::from(x <= y),
            right + usize::from(y <= x),
            same + usize::from(x == y),
        );
    }
    (a.len() + b.len() - 2 * same) as u32
}
