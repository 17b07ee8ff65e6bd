//! An alignment whose rows have been matched to the leaves of the panel beside it.
//!
//! An alignment is stored as a star tree of its names, so row 0 is node 1. Alone, it is shown
//! beside that tree.

use std::{ops::Range, sync::Arc};

use anyhow::{Context, Result, ensure};
use serde::{Deserialize, Serialize};

use super::{Panel, details::Fact};
use crate::{
    analysis::cells::{self, AlignmentProfile, CellSet, Interval},
    base::text::Count,
    store::{
        CellKind, Cells, LeafRange, LeafRank, NONE, NodeId, Tree,
        cells::{GAP, symbol},
        parts::{part, tree_part},
    },
    view::state::Accordion,
};

/// A focus shows at least this many columns, so that a mark comes with its neighbours.
const FEWEST_COLUMNS_IN_FOCUS: u32 = 48;
/// Marked columns are grown in at most about so many clusters. The narrowest gaps between them are
/// bridged.
const MOST_CLUSTERS: usize = 40;

/// An alignment, as it lies beside one tree.
#[derive(Clone, Serialize, Deserialize)]
pub struct Aligned {
    #[serde(with = "tree_part")]
    pub alignment: Arc<Tree>,
    /// The row of each leaf of the tree as it is shown, or [`NONE`].
    #[serde(with = "part")]
    pub rows: Arc<Vec<u32>>,
    #[serde(with = "part")]
    pub profile: Arc<AlignmentProfile>,
    pub columns: u32,
    pub kind: CellKind,
    /// The panel's tree is only the list of its names.
    pub alone: bool,
}

impl Aligned {
    /// Finds [`Aligned::rows`].
    pub fn match_rows(panel: &Panel, alignment: &Arc<Tree>) -> Vec<u32> {
        if !Arc::ptr_eq(&panel.original, alignment) {
            return cells::rows_of_leaves(&panel.tree, alignment);
        }
        // Names may repeat, so an alignment's own leaves are not matched by them.
        let row_of = |&leaf: &NodeId| {
            panel
                .tree
                .origin(leaf)
                .map_or(NONE, |node| node.0.wrapping_sub(1))
        };
        panel.tree.leaf_nodes().iter().map(row_of).collect()
    }

    /// The alignment that is shown, or an error for the user.
    pub fn required(alignment: &Option<Aligned>) -> Result<&Aligned> {
        alignment.as_ref().context(
            "no alignment is shown; one shows alone or beside a single tree, in the tree layout",
        )
    }

    /// The leaves of the tree that it is shown beside.
    pub fn all_leaves(&self) -> Range<LeafRank> {
        LeafRank::FIRST..LeafRank(self.rows.len() as u32)
    }

    /// The rows of those of the leaves that have one.
    pub fn rows_of(&self, leaves: Range<LeafRank>) -> impl Iterator<Item = u32> + Clone {
        let rows = self.rows.get(leaves.indices()).unwrap_or_default();
        rows.iter().copied().filter(|&row| row != NONE)
    }

    pub fn name_of_row(&self, row: u32) -> &str {
        self.alignment.name(NodeId(row + 1))
    }

    pub fn cells(&self) -> Result<Cells<'_>> {
        self.alignment.cells().context("the alignment has no cells")
    }

    /// The leaves whose rows have marked cells.
    pub fn leaves_with<'a>(
        &'a self,
        tree: &'a Tree,
        marked: &'a CellSet,
    ) -> impl Iterator<Item = NodeId> {
        let leaves = tree.leaf_nodes().iter().zip(&*self.rows);
        leaves
            .filter(|&(_, &row)| marked.has_row(row))
            .map(|(&leaf, _)| leaf)
    }

    /// What there is to say of a cell.
    pub fn facts(&self, leaf: LeafRank, column: u32) -> Option<Vec<Fact>> {
        let sequence = self.cells().ok()?.row(*self.rows.get(leaf.index())?)?;
        let cell = *sequence.get(column as usize)?;
        let cells_before = sequence[..column as usize].iter();
        let residues_before = cells_before.filter(|&&cell| symbol(cell) != GAP).count() as u64;
        let position = if symbol(cell) == GAP {
            format!("after {}", Count(residues_before))
        } else {
            Count(residues_before + 1).to_string()
        };
        let consensus = self.kind.letter(self.profile.consensus(column as usize));
        let shares = self.profile.mean_shares(column..column + 1);
        let consensus_percent = shares.consensus * 100.0;
        let gap_percent = shares.gaps * 100.0;
        Some(vec![
            Fact::new("symbol", char::from(cell)),
            Fact::new("column", Count(u64::from(column) + 1)),
            Fact::new("ungapped", position),
            Fact::new(
                "consensus",
                format!("{consensus} in {consensus_percent:.1}%, gaps in {gap_percent:.1}%"),
            ),
        ])
    }

    /// The magnification at which the wheel stops: a dozen columns across.
    pub fn zoom_limit(&self) -> f64 {
        (f64::from(self.columns) / 12.0).max(4.0)
    }

    /// From columns as users count them to their indices, or an error if they are not all there.
    pub fn column_range(&self, columns: Interval) -> Result<Range<u32>> {
        let Interval(_, last) = columns;
        ensure!(
            last <= self.columns,
            "there is no column {last}: the alignment has {}",
            Count(self.columns.into())
        );
        Ok(columns.indices_within(self.columns))
    }

    /// The accordion that spreads out some columns, with their neighbours if they are few.
    pub fn focused_on(&self, columns: Range<u32>) -> Accordion {
        let neighbours = FEWEST_COLUMNS_IN_FOCUS.saturating_sub(columns.len() as u32) / 2;
        let start = columns.start.saturating_sub(neighbours);
        let end = columns.end.saturating_add(neighbours).min(self.columns);
        Accordion::focused(
            [start, end].map(|column| f64::from(column) / f64::from(self.columns)),
            0.8,
        )
    }

    /// The accordion that gives a share of the width to the marked columns of some leaves, wherever
    /// they lie. With no share, they get more the more they are.
    pub fn grown(
        &self,
        marked: &CellSet,
        leaves: Range<LeafRank>,
        share: Option<f64>,
    ) -> Accordion {
        let clusters = clustered(marked.column_runs(self.rows_of(leaves), self.columns));
        if let [only] = &clusters[..]
            && only.len() < FEWEST_COLUMNS_IN_FOCUS as usize
        {
            return self.focused_on(only.clone());
        }
        let all_columns = f64::from(self.columns);
        let marked_columns: f64 = clusters.iter().map(|cluster| cluster.len() as f64).sum();
        let share = share.unwrap_or((marked_columns / 50.0).clamp(0.1, 0.8));
        if marked_columns / all_columns >= share || clusters.is_empty() {
            return Accordion::default();
        }
        let knot_at = |column: u32, marked_before: f64| {
            let others_before =
                (f64::from(column) - marked_before) / (all_columns - marked_columns);
            let screen = share * marked_before / marked_columns + (1.0 - share) * others_before;
            [f64::from(column) / all_columns, screen]
        };
        let mut knots = Vec::new();
        let mut marked_before = 0.0;
        for cluster in clusters {
            knots.push(knot_at(cluster.start, marked_before));
            marked_before += cluster.len() as f64;
            knots.push(knot_at(cluster.end, marked_before));
        }
        Accordion::through(knots)
    }
}

/// Joins rising runs of columns across all but the [`MOST_CLUSTERS`] widest gaps.
fn clustered(runs: Vec<Range<u32>>) -> Vec<Range<u32>> {
    let mut gaps: Vec<u32> = runs
        .windows(2)
        .map(|pair| pair[1].start - pair[0].end)
        .collect();
    gaps.sort_unstable_by_key(|&gap| std::cmp::Reverse(gap));
    let widest_bridged = gaps.get(MOST_CLUSTERS).copied().unwrap_or(0);
    let mut clusters: Vec<Range<u32>> = Vec::new();
    for run in runs {
        match clusters.last_mut() {
            Some(last) if run.start - last.end <= widest_bridged => last.end = run.end,
            _ => clusters.push(run),
        }
    }
    clusters
}
