//! A layer for each taxon, by its rank, and the paths across the layers that an edge skips.

use std::collections::BTreeMap;

use super::{Graph, Path, merge::Ranks, order::Sheet};
use crate::analysis::ranks::{RankOrder, Tier};

/// A path that skips more layers goes straight.
const LONGEST: u32 = 64;

/// Depth first, with children in the order of their classifications.
struct Search {
    /// When each taxon was reached.
    arrival: Vec<u32>,
    /// Each after all that are below it.
    finished: Vec<u32>,
    /// Parents and children whose edge closes a cycle.
    back: Vec<(u32, u32)>,
}

fn search(graph: &Graph) -> Search {
    let mut children = vec![Vec::new(); graph.taxa.len()];
    for &(_, taxon) in &graph.index {
        graph.taxa[taxon as usize]
            .parents
            .iter()
            .for_each(|parent| children[parent.0 as usize].push(taxon));
    }
    let mut found = Search {
        arrival: vec![u32::MAX; children.len()],
        finished: Vec::new(),
        back: Vec::new(),
    };
    let (mut open, mut time) = (vec![false; children.len()], 0);
    let mut stack = vec![(
        u32::MAX,
        Vec::from_iter(0..children.len() as u32).into_iter(),
    )];
    while let Some((taxon, rest)) = stack.last_mut() {
        match rest.next() {
            Some(child) if open[child as usize] => found.back.push((*taxon, child)),
            Some(child) if found.arrival[child as usize] == u32::MAX => {
                (found.arrival[child as usize], open[child as usize], time) =
                    (time, true, time + 1);
                stack.push((
                    child,
                    std::mem::take(&mut children[child as usize]).into_iter(),
                ));
            }
            Some(_) => {}
            None => {
                if let Some(open) = open.get_mut(*taxon as usize) {
                    *open = false;
                    found.finished.push(*taxon);
                }
                stack.pop();
            }
        }
    }
    found.back.sort_unstable();
    found
}

/// Fills in the graph's layers, paths, conflicts and cycles.
pub(super) fn assign(graph: &mut Graph, ranks: &Ranks, order: &RankOrder) -> Sheet {
    let (found, mut tiers) = (search(graph), vec![Tier::default(); graph.taxa.len()]);
    for &taxon in found.finished.iter().rev() {
        let ([rank, above], parents) = (ranks[taxon as usize], &graph.taxa[taxon as usize].parents);
        let forward = parents
            .iter()
            .filter(|parent| found.back.binary_search(&(parent.0, taxon)).is_err());
        let lowest = forward.map(|parent| tiers[parent.0 as usize]).max();
        let alone = if rank > 0 {
            Tier { rank, below: 0 }
        } else {
            Tier {
                rank: above,
                below: 1,
            }
        };
        tiers[taxon as usize] = lowest.map_or(alone, |lowest| lowest.child(rank));
        // A rank that is not below that of a parent.
        if rank > 0 && tiers[taxon as usize].below > 0 {
            graph.conflicts.push(taxon);
        }
    }
    graph.cycles = found.back.iter().map(|edge| edge.1).collect();
    let mut used = tiers.clone();
    for list in [&mut graph.cycles, &mut graph.conflicts] {
        list.sort_unstable();
        list.dedup();
    }
    used.sort_unstable();
    used.dedup();
    graph.layers = used.iter().map(|&tier| order.name(tier).into()).collect();
    let layers: Vec<u32> = tiers
        .iter()
        .map(|tier| used.partition_point(|other| other < tier) as u32)
        .collect();
    let mut sheet = Sheet::new(used.len());
    layers
        .iter()
        .zip(&found.arrival)
        .for_each(|(&layer, &arrival)| _ = sheet.add(layer, arrival, 1.0));
    route(graph, &layers, &found.arrival, &mut sheet);
    // The name of a taxon with no children stands where they would.
    for (taxon, &layer) in (0..)
        .zip(&layers)
        .filter(|&(taxon, _)| !graph.taxa[taxon as usize].has_children)
    {
        let long = 1 + graph.taxa[taxon as usize].name.len() as u32 / 16;
        (layer + 1..used.len() as u32)
            .take(long.min(3) as usize)
            .fold(taxon, |from, next| {
                let room = sheet.add(next, found.arrival[taxon as usize], 1.0);
                sheet.join(from, room);
                room
            });
    }
    sheet
}

/// Children in one layer that have the same parents share the way to the layer before theirs.
fn route(graph: &mut Graph, layers: &[u32], arrival: &[u32], sheet: &mut Sheet) {
    const THIN: f64 = 0.45;
    let mut families: BTreeMap<_, Vec<u32>> = BTreeMap::new();
    for (number, taxon) in (0..).zip(&graph.taxa) {
        families
            .entry((&taxon.parents[..], layers[number as usize]))
            .or_default()
            .push(number);
    }
    for ((parents, layer), children) in families {
        let (when, mut last) = (
            children
                .iter()
                .map(|&child| arrival[child as usize])
                .min()
                .unwrap_or(0),
            None,
        );
        for &(parent, among) in parents {
            let (start, mut through) = (layers[parent as usize], Vec::new());
            if (start + 2..start + LONGEST).contains(&layer) {
                through
                    .extend((start + 1..layer - 1).map(|between| sheet.add(between, when, THIN)));
                through.push(*last.get_or_insert_with(|| {
                    let fork = sheet.add(layer - 1, when, THIN);
                    children.iter().for_each(|&child| sheet.join(fork, child));
                    fork
                }));
                std::iter::once(&parent)
                    .chain(&through)
                    .zip(&through)
                    .for_each(|(&from, &to)| sheet.join(from, to));
            } else if start + 1 == layer {
                children.iter().for_each(|&child| sheet.join(parent, child));
            }
            graph.paths.push(Path {
                parent,
                among,
                through,
                children: children.clone(),
            });
        }
    }
}
