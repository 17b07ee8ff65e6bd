//! A layer for each taxon, by its rank, and the paths across the layers that an edge skips.
//!
//! Classifications that disagree can make cycles. A depth-first search finds the edges that close
//! them, and the rest of the graph has an order in which parents come first. In that order each
//! taxon takes the tier of its rank, or the next after its lowest parent's if its rank is not lower
//! than that. The tiers that are used become the layers.
//!
//! An edge that skips layers gets a thin vertex in each, so that ordering the layers keeps it clear
//! of the taxa.

use std::collections::BTreeMap;

use super::{EdgeBundle, Graph, Parent, TaxonId, layered::LayeredGraph, merge::TaxonRank};
use crate::analysis::ranks::{RankOrder, Tier};

/// A path across this many layers or more goes straight, with no vertices of its own.
const MAX_ROUTED_SPAN: u32 = 64;
/// The room that a taxon needs, and that a path needs where it passes a layer.
const TAXON_ROWS: f64 = 1.0;
const WAYPOINT_ROWS: f64 = 0.45;
/// A name is taken to reach one layer further for every so many bytes, up to a limit.
const NAME_BYTES_PER_LAYER: usize = 16;
const MAX_NAME_LAYERS: usize = 3;

/// Fills in the graph's layers, paths, conflicts and cycles. The result's first vertices are the
/// taxa.
pub(super) fn assign(
    graph: &mut Graph,
    ranks: &[TaxonRank],
    rank_order: &RankOrder,
) -> LayeredGraph {
    let traversal = Traversal::new(graph);
    graph.cycles = sorted_set(traversal.back_edges.iter().map(|edge| edge.child).collect());

    let tiers = assign_tiers(graph, ranks, &traversal);
    let mut conflicts = std::mem::take(&mut graph.conflicts);
    for (taxon, (rank, tier)) in graph.taxon_ids().zip(ranks.iter().zip(&tiers)) {
        // A ranked taxon is pushed off its rank's tier only by a parent whose rank is no higher.
        if rank.place > 0 && tier.steps_below > 0 {
            conflicts.push(taxon);
        }
    }
    graph.conflicts = sorted_set(conflicts);

    let used_tiers = sorted_set(tiers.clone());
    graph.layers = used_tiers
        .iter()
        .map(|&tier| rank_order.name(tier).into())
        .collect();
    let mut layered = LayeredGraph::new(used_tiers.len());
    for (tier, &arrival) in tiers.iter().zip(&traversal.arrivals) {
        let layer = used_tiers.partition_point(|used| used < tier) as u32;
        layered.add_vertex(layer, arrival, TAXON_ROWS);
    }
    graph.paths = route_edges(graph, &mut layered);
    reserve_room_for_names(graph, &mut layered);
    layered
}

fn sorted_set<T: Ord>(mut items: Vec<T>) -> Vec<T> {
    items.sort_unstable();
    items.dedup();
    items
}

#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Edge {
    parent: TaxonId,
    child: TaxonId,
}

/// A depth-first search of the graph, with children in the order of their classifications.
struct Traversal {
    /// For each taxon, how many were reached before it.
    arrivals: Vec<u32>,
    /// The taxa, each after all that are below it.
    postorder: Vec<TaxonId>,
    /// The edges that close a cycle, sorted.
    back_edges: Vec<Edge>,
}

#[derive(Clone, Copy, PartialEq)]
enum Visit {
    Unreached,
    /// It is on the way from the start to the present taxon.
    Open,
    Finished,
}

impl Traversal {
    fn new(graph: &Graph) -> Traversal {
        let taxon_count = graph.taxa.len();
        let children = children_of_each(graph);
        let mut unvisited_children: Vec<_> =
            children.iter().map(|children| children.iter()).collect();
        let mut visits = vec![Visit::Unreached; taxon_count];
        let mut traversal = Traversal {
            arrivals: vec![0; taxon_count],
            postorder: Vec::new(),
            back_edges: Vec::new(),
        };
        let mut reached_count = 0;
        let mut stack = Vec::new();
        for start in graph.taxon_ids() {
            if visits[start.index()] == Visit::Unreached {
                stack.push(start);
            }
            while let Some(&taxon) = stack.last() {
                if visits[taxon.index()] == Visit::Unreached {
                    visits[taxon.index()] = Visit::Open;
                    traversal.arrivals[taxon.index()] = reached_count;
                    reached_count += 1;
                }
                let Some(&child) = unvisited_children[taxon.index()].next() else {
                    visits[taxon.index()] = Visit::Finished;
                    traversal.postorder.push(taxon);
                    stack.pop();
                    continue;
                };
                match visits[child.index()] {
                    Visit::Unreached => stack.push(child),
                    Visit::Open => traversal.back_edges.push(Edge {
                        parent: taxon,
                        child,
                    }),
                    Visit::Finished => {}
                }
            }
        }
        traversal.back_edges.sort_unstable();
        traversal
    }

    fn closes_cycle(&self, parent: TaxonId, child: TaxonId) -> bool {
        self.back_edges
            .binary_search(&Edge { parent, child })
            .is_ok()
    }
}

/// The children of each taxon, by classification and then in preorder. A child is listed once for
/// each of its members.
fn children_of_each(graph: &Graph) -> Vec<Vec<TaxonId>> {
    let mut children = vec![Vec::new(); graph.taxa.len()];
    for &(_, taxon) in &graph.index {
        for parent in &graph.taxon(taxon).parents {
            children[parent.taxon.index()].push(taxon);
        }
    }
    children
}

/// The tier of each taxon, which is after those of all its parents but the ones that close a cycle.
fn assign_tiers(graph: &Graph, ranks: &[TaxonRank], traversal: &Traversal) -> Vec<Tier> {
    let mut tiers = vec![Tier::default(); graph.taxa.len()];
    for &taxon in traversal.postorder.iter().rev() {
        let rank = ranks[taxon.index()];
        let lowest_parent = graph
            .taxon(taxon)
            .parents
            .iter()
            .filter(|parent| !traversal.closes_cycle(parent.taxon, taxon))
            .map(|parent| tiers[parent.taxon.index()])
            .max();
        tiers[taxon.index()] = match lowest_parent {
            Some(parent_tier) => parent_tier.child(rank.place),
            None if rank.place > 0 => Tier {
                rank: rank.place,
                steps_below: 0,
            },
            None => Tier {
                rank: rank.ancestor_place,
                steps_below: 1,
            },
        };
    }
    tiers
}

/// What the children that share their paths have in common.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Family<'a> {
    parents: &'a [Parent],
    layer: u32,
}

/// Adds the graph's edges to `layered`, and returns the paths that they take.
fn route_edges(graph: &Graph, layered: &mut LayeredGraph) -> Vec<EdgeBundle> {
    let mut families: BTreeMap<Family, Vec<TaxonId>> = BTreeMap::new();
    for (id, taxon) in graph.taxon_ids().zip(&graph.taxa) {
        let family = Family {
            parents: &taxon.parents,
            layer: layered.vertex(id.vertex()).layer,
        };
        families.entry(family).or_default().push(id);
    }
    let mut paths = Vec::new();
    for (family, children) in families {
        route_family(&family, &children, layered, &mut paths);
    }
    paths
}

/// Adds a path from each parent. Those that skip layers all meet at one fork, in the layer before
/// the children's.
fn route_family(
    family: &Family,
    children: &[TaxonId],
    layered: &mut LayeredGraph,
    paths: &mut Vec<EdgeBundle>,
) {
    let child_vertices = || children.iter().map(|child| child.vertex());
    let given_orders = child_vertices().map(|child| layered.vertex(child).given_order);
    let given_order = given_orders.min().unwrap_or(0);
    let mut shared_fork = None;
    for parent in family.parents {
        let parent_vertex = parent.taxon.vertex();
        let parent_layer = layered.vertex(parent_vertex).layer;
        // An edge that closes a cycle goes backward, and has no span.
        let span = family.layer.saturating_sub(parent_layer);
        let mut waypoints = Vec::new();
        if span == 1 {
            layered.add_edges(parent_vertex, child_vertices());
        } else if (2..MAX_ROUTED_SPAN).contains(&span) {
            let fork_layer = family.layer - 1;
            for layer in parent_layer + 1..fork_layer {
                waypoints.push(layered.add_vertex(layer, given_order, WAYPOINT_ROWS));
            }
            let fork = *shared_fork.get_or_insert_with(|| {
                let fork = layered.add_vertex(fork_layer, given_order, WAYPOINT_ROWS);
                layered.add_edges(fork, child_vertices());
                fork
            });
            waypoints.push(fork);
            let mut previous = parent_vertex;
            for &waypoint in &waypoints {
                layered.add_edge(previous, waypoint);
                previous = waypoint;
            }
        }
        paths.push(EdgeBundle {
            parent: parent.taxon,
            classifications: parent.classifications,
            waypoints,
            children: children.to_vec(),
        });
    }
}

/// The name of a taxon with no children stands where they would. A chain of unseen vertices keeps
/// that room free.
fn reserve_room_for_names(graph: &Graph, layered: &mut LayeredGraph) {
    for (id, taxon) in graph.taxon_ids().zip(&graph.taxa) {
        if taxon.has_children {
            continue;
        }
        let given_order = layered.vertex(id.vertex()).given_order;
        let later_layers = layered.vertex(id.vertex()).layer + 1..graph.layers.len() as u32;
        let name_layers = (1 + taxon.name.len() / NAME_BYTES_PER_LAYER).min(MAX_NAME_LAYERS);
        let mut previous = id.vertex();
        for layer in later_layers.take(name_layers) {
            let placeholder = layered.add_vertex(layer, given_order, TAXON_ROWS);
            layered.add_edge(previous, placeholder);
            previous = placeholder;
        }
    }
}
