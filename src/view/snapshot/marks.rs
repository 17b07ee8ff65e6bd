//! Marked nodes with their geometry copied into memory, so that drawing them never waits for a page of the tree.

use std::{ops::Range, sync::Arc};

use serde::{Deserialize, Serialize};

use crate::store::{Damaged, LeafRank, MaxPyramid, NodeId, Tree, parts::part};

/// Where a node and its subtree are.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct NodeGeometry {
    pub node: NodeId,
    pub end: u32,
    pub y: u64,
    pub parent_x: u32,
    pub x: u32,
    pub max_x: u32,
    pub first_leaf: LeafRank,
    pub end_leaf: LeafRank,
}

impl NodeGeometry {
    pub fn leaves(&self) -> Range<LeafRank> {
        self.first_leaf..self.end_leaf
    }

    pub fn leaf_count(&self) -> u32 {
        self.end_leaf - self.first_leaf
    }
    pub fn of(tree: &Tree, id: NodeId) -> Result<NodeGeometry, Damaged> {
        let (node, parent) = (tree.node(id)?, tree.node(tree.parent(id).unwrap_or(id))?);
        if node.end_leaf > tree.leaf_ranks().end {
            return Err(Damaged);
        }
        Ok(NodeGeometry {
            node: id,
            end: node.end,
            y: node.y,
            parent_x: parent.x,
            x: node.x,
            max_x: node.max_x,
            first_leaf: node.first_leaf,
            end_leaf: node.end_leaf,
        })
    }
}

/// Horizontal extents, with the hull of any run of them in logarithmic time.
#[derive(Default, Serialize, Deserialize)]
pub struct Extents {
    /// Complemented, so that the maximum is the leftmost.
    starts: MaxPyramid,
    ends: MaxPyramid,
}

impl Extents {
    fn new(extents: impl Iterator<Item = (u32, u32)> + Clone) -> Extents {
        Extents {
            starts: MaxPyramid::new(extents.clone().map(|pair| !pair.0)),
            ends: MaxPyramid::new(extents.map(|pair| pair.1)),
        }
    }

    pub fn hulls(&self) -> impl Fn(Range<usize>) -> (u32, u32) {
        let (starts, ends) = (self.starts.range_max(), self.ends.range_max());
        move |run| {
            (
                !starts.max(run.start as u32..run.end as u32),
                ends.max(run.start as u32..run.end as u32),
            )
        }
    }
}

/// Disjoint ranges of leaves, with running counts.
#[derive(Default, Serialize, Deserialize)]
pub struct Cover {
    /// The first leaf of a range, the one after its last, and the leaves in the ranges before it.
    ranges: Vec<[u32; 3]>,
}

impl Cover {
    /// `ranges` are sorted by their starts, and may overlap.
    pub fn new(ranges: impl Iterator<Item = Range<LeafRank>>) -> Cover {
        let mut cover = Cover::default();
        for range in ranges {
            let range = range.start.0..range.end.0;
            match cover.ranges.last_mut() {
                Some(last) if range.start <= last[1] => last[1] = last[1].max(range.end),
                _ => cover.ranges.push([range.start, range.end, cover.count()]),
            }
        }
        cover
    }

    pub fn union<'a>(covers: impl Iterator<Item = &'a Cover>) -> Cover {
        let mut ranges: Vec<[u32; 3]> = covers
            .flat_map(|cover| cover.ranges.iter().copied())
            .collect();
        ranges.sort();
        Cover::new(
            ranges
                .into_iter()
                .map(|range| LeafRank(range[0])..LeafRank(range[1])),
        )
    }

    pub fn digest(&self) -> u128 {
        xxhash_rust::xxh3::xxh3_128(bytemuck::cast_slice(&self.ranges))
    }

    /// How many of the leaves are covered.
    pub fn within(&self, leaves: Range<LeafRank>) -> u32 {
        (self.before(leaves.end.into()) - self.before(leaves.start.into())) as u32
    }

    /// The first run of covered leaves from one on.
    pub fn next(&self, LeafRank(leaf): LeafRank) -> Option<Range<LeafRank>> {
        self.ranges
            .get(self.ranges.partition_point(|range| range[1] <= leaf))
            .map(|range| LeafRank(range[0].max(leaf))..LeafRank(range[1]))
    }

    pub fn count(&self) -> u32 {
        self.ranges
            .last()
            .map_or(0, |&[lo, hi, before]| before + (hi - lo))
    }

    /// How much is covered before a position, in leaves.
    pub fn before(&self, position: f64) -> f64 {
        let at = self
            .ranges
            .partition_point(|range| f64::from(range[0]) <= position);
        at.checked_sub(1).map_or(0.0, |at| {
            let [lo, hi, before] = self.ranges[at].map(f64::from);
            before + position.min(hi) - lo
        })
    }

    /// The position at which position plus `weight` times [`Cover::before`] is `weighted`.
    pub fn unweighted(&self, weighted: f64, weight: f64) -> f64 {
        let at = self.ranges.partition_point(|range| {
            f64::from(range[0]) + weight * f64::from(range[2]) <= weighted
        });
        at.checked_sub(1).map_or(weighted, |at| {
            let [lo, hi, before] = self.ranges[at].map(f64::from);
            (lo + (weighted - lo - weight * before) / (1.0 + weight))
                .max(weighted - weight * (before + hi - lo))
        })
    }
}

/// The nodes of one group in one tree.
#[derive(Default, Serialize, Deserialize)]
pub struct MarkSet {
    /// Nodes marked without their subtrees, in preorder.
    pub singles: Vec<NodeId>,
    /// The same from the top of the picture down, with their y and their edges.
    pub points: Vec<NodeId>,
    pub ys: Vec<u64>,
    pub edges: Extents,
    /// Whole subtrees, none inside another, from the top down.
    pub clades: Vec<NodeGeometry>,
    pub clade_extents: Extents,
    /// The leaves in the clades before each, and in all.
    pub clade_leaves: Vec<u32>,
    /// The leaves of the clades, and the leaf level with each single node.
    #[serde(with = "part")]
    pub cover: Arc<Cover>,
    /// Only the leaves that are marked themselves.
    pub leaves: Cover,
    pub count: u64,
}

impl MarkSet {
    pub fn new(
        tree: &Tree,
        mut singles: Vec<NodeId>,
        mut tops: Vec<NodeId>,
    ) -> Result<MarkSet, Damaged> {
        tops.sort();
        let mut set = MarkSet {
            clade_leaves: vec![0],
            ..MarkSet::default()
        };
        for top in tops {
            let (clade, last) = (NodeGeometry::of(tree, top)?, set.clades.last());
            if last.is_none_or(|last| last.end <= top.0 && last.end_leaf <= clade.first_leaf) {
                set.clade_leaves
                    .push(set.clade_leaves[set.clades.len()] + (clade.end_leaf - clade.first_leaf));
                set.count += u64::from(clade.end - top.0);
                set.clades.push(clade);
            }
        }
        singles.sort();
        singles.dedup();
        singles.retain(|&node| !set.holds(node));
        let point = |&node: &NodeId| {
            NodeGeometry::of(tree, node).map(|spot| (spot.y, node, spot.parent_x, spot.x))
        };
        let mut points = singles.iter().map(point).collect::<Result<Vec<_>, _>>()?;
        points.sort_by_key(|point| point.0);
        set.count += singles.len() as u64;
        set.singles = singles;
        (set.ys, set.points) = points.iter().map(|point| (point.0, point.1)).unzip();
        set.edges = Extents::new(points.iter().map(|point| (point.2, point.3)));
        set.clade_extents =
            Extents::new(set.clades.iter().map(|clade| (clade.parent_x, clade.max_x)));
        let level = set
            .ys
            .iter()
            .map(|&y| ((y >> 32) as u32).min(tree.summary().leaves - 1))
            .map(|leaf| LeafRank(leaf).alone());
        let mut ranges: Vec<Range<LeafRank>> = level
            .chain(set.clades.iter().map(|clade| clade.leaves()))
            .collect();
        ranges.sort_by_key(|range| range.start);
        set.cover = Arc::new(Cover::new(ranges.into_iter()));
        let leaves = points
            .iter()
            .filter(|point| tree.is_leaf(point.1))
            .map(|point| ((point.0 >> 32) as u32).min(tree.summary().leaves - 1));
        let whole = Cover::new(set.clades.iter().map(|clade| clade.leaves()));
        set.leaves = Cover::union(
            [
                &Cover::new(leaves.map(|leaf| LeafRank(leaf).alone())),
                &whole,
            ]
            .into_iter(),
        );
        Ok(set)
    }

    pub fn holds(&self, node: NodeId) -> bool {
        let after = self.clades.partition_point(|clade| clade.node <= node);
        after > 0 && node.0 < self.clades[after - 1].end
            || self.singles.binary_search(&node).is_ok()
    }

    /// How many of [`MarkSet::tops`] are among the nodes.
    pub fn tops_in(&self, nodes: Range<u32>) -> usize {
        let before = |end: u32| {
            self.singles.partition_point(|id| id.0 < end)
                + self.clades.partition_point(|clade| clade.node.0 < end)
        };
        before(nodes.end).saturating_sub(before(nodes.start))
    }

    /// Whether any of some nodes is marked. They are whole subtrees with one parent.
    pub fn touches(&self, nodes: Range<u32>) -> bool {
        let next = self
            .singles
            .get(self.singles.partition_point(|id| id.0 < nodes.start));
        let clade = self.clades.get(
            self.clades
                .partition_point(|clade| clade.end <= nodes.start),
        );
        next.is_some_and(|id| id.0 < nodes.end)
            || clade.is_some_and(|clade| clade.node.0 < nodes.end)
    }

    /// The single nodes and the tops of the clades.
    pub fn tops(&self) -> impl Iterator<Item = NodeId> {
        self.singles
            .iter()
            .copied()
            .chain(self.clades.iter().map(|clade| clade.node))
    }
}
