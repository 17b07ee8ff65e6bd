//! An alignment beside a tree or alone: its rows, its marks, moving along its columns, and writing a block.

use std::{ops::Range, path::Path, sync::Arc};

use anyhow::{Context, Result, ensure};
use serde::{Deserialize, Serialize};

use super::LayoutData;
use crate::{
    analysis::cells::{CellSet, Interval, Profile, rows_of},
    base::{
        Color,
        text::{Count, counted, shortened},
    },
    formats::{alignment::fasta, save},
    store::{
        Cells, LeafRange, LeafRank, NONE, NodeId, Tree,
        cells::{GAP, letter, symbol},
        parts::{part, tree_part},
    },
    view::{Accordion, Panel, Snapshot, comparing::Banner, marks::NodeGeometry},
};

/// The groups that marked cells go to unless another is named, with colours that no symbol has.
pub const MOTIF: (&str, Color) = ("motif", Color::hex(0x8a2be2));
pub const DIFFERING: (&str, Color) = ("differing", Color::hex(0xd1002c));
pub const COLUMNS: (&str, Color) = ("columns", Color::hex(0x0057d9));
/// The columns around a mark that are spread out with it.
const NEIGHBOURS: u32 = 24;

#[derive(
    Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize, clap::ValueEnum,
)]
#[serde(rename_all = "kebab-case")]
pub enum Scheme {
    #[default]
    Usual,
    ColorBlind,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(default)]
pub struct Look {
    pub hidden: bool,
    pub colors: Scheme,
}

#[derive(Clone, Copy, Debug, PartialEq, clap::Subcommand)]
pub enum Setting {
    On,
    Off,
    Colors { scheme: Scheme },
}

#[derive(Clone, Serialize, Deserialize)]
pub struct Aligned {
    #[serde(with = "tree_part")]
    pub alignment: Arc<Tree>,
    /// For each leaf of the tree as it is shown, or [`NONE`].
    #[serde(with = "part")]
    pub rows: Arc<Vec<u32>>,
    #[serde(with = "part")]
    pub profile: Arc<Profile>,
    pub columns: u32,
    pub protein: bool,
    /// The panel's tree is only the list of its names.
    pub alone: bool,
}

pub fn rows(shown: &Panel, alignment: &Arc<Tree>) -> Vec<u32> {
    if !Arc::ptr_eq(&shown.original, alignment) {
        return rows_of(&shown.tree, alignment);
    }
    let row = |&leaf: &NodeId| {
        shown
            .tree
            .origin(leaf)
            .map_or(NONE, |node| node.0.wrapping_sub(1))
    };
    shown.tree.leaf_nodes().iter().map(row).collect()
}

pub fn of(now: &Snapshot) -> Result<&Aligned> {
    now.alignment().context(
        "no alignment is shown; one shows alone or beside a single tree, in the tree layout",
    )
}

impl Snapshot {
    pub fn alignment(&self) -> Option<&Aligned> {
        if let LayoutData::Alignment(aligned) = &self.layout_data {
            Some(aligned)
        } else {
            None
        }
    }
}

impl Aligned {
    /// The rows of some leaves.
    pub fn rows_of(&self, leaves: Range<LeafRank>) -> impl Iterator<Item = u32> + Clone {
        self.rows
            .get(leaves.indices())
            .into_iter()
            .flatten()
            .copied()
            .filter(|&row| row != NONE)
    }

    /// The leaves of the tree that it is shown beside.
    pub fn all_leaves(&self) -> Range<LeafRank> {
        LeafRank::FIRST..LeafRank(self.rows.len() as u32)
    }

    fn cells(&self) -> Result<Cells<'_>> {
        self.alignment.cells().context("the alignment has no cells")
    }

    /// The leaves whose rows have marked cells.
    pub fn leaves_with<'a>(
        &'a self,
        tree: &'a Tree,
        set: &'a CellSet,
    ) -> impl Iterator<Item = NodeId> {
        tree.leaf_nodes()
            .iter()
            .zip(&*self.rows)
            .filter(|pair| set.has_row(*pair.1))
            .map(|pair| *pair.0)
    }

    /// How the names matched; none with no tree.
    pub fn verdict(&self) -> Option<Banner> {
        let (mut used, all) = (
            Vec::from_iter(self.rows_of(self.all_leaves())),
            self.alignment.summary().leaves,
        );
        let (matched, leaves) = (used.len(), self.rows.len());
        used.sort_unstable();
        used.dedup();
        let headline = format!(
            "{} with a sequence, {} with none; {} with no leaf, not shown",
            counted(matched, "leaf", "leaves"),
            Count((leaves - matched) as u64),
            counted(all as usize - used.len(), "sequence", "sequences"),
        );
        let warnings = Vec::from_iter((matched == 0).then(|| {
            let name = shortened(self.alignment.name(NodeId(1)), 40);
            format!("No leaf has the name of a sequence. The alignment has names like \"{name}\".")
        }));
        (!self.alone).then(|| Banner {
            notes: vec![headline.clone()],
            headline: headline + ".",
            warnings,
            ..Banner::default()
        })
    }

    /// What there is to say of a cell.
    pub fn facts(&self, leaf: LeafRank, column: u32) -> Option<Vec<(String, String)>> {
        let row = self.cells().ok()?.row(*self.rows.get(leaf.index())?)?;
        let (cell, before) = (
            *row.get(column as usize)?,
            row[..column as usize]
                .iter()
                .filter(|&&cell| symbol(cell) != GAP),
        );
        let (before, [same, gaps]) = (
            before.count() as u64,
            self.profile
                .shares(column..column + 1)
                .map(|share| share * 100.0),
        );
        let position = if symbol(cell) == GAP {
            format!("after {}", Count(before))
        } else {
            Count(before + 1).to_string()
        };
        let consensus = letter(self.profile.consensus(column as usize));
        let facts = [
            ("symbol", char::from(cell).to_string()),
            ("column", Count(u64::from(column) + 1).to_string()),
            ("ungapped", position),
            (
                "consensus",
                format!("{consensus} in {same:.1}%, gaps in {gaps:.1}%"),
            ),
        ];
        Some(facts.map(|(key, value)| (key.into(), value)).into())
    }

    /// Where the wheel stops: at a dozen columns across.
    pub fn limit(&self) -> f64 {
        (f64::from(self.columns) / 12.0).max(4.0)
    }

    /// The row and the name of a leaf's sequence.
    pub fn sequence(&self, spot: NodeGeometry) -> Result<(u32, String)> {
        let row = self
            .rows_of(spot.leaves())
            .next()
            .filter(|_| spot.leaf_count() == 1);
        let row = row.context(
            "there is no sequence to compare with: that is a clade, or a leaf with none",
        )?;
        Ok((row, self.alignment.name(NodeId(row + 1)).into()))
    }

    pub fn check(&self, range: Interval) -> Result<Range<u32>> {
        ensure!(
            range.1 <= self.columns,
            "there is no column {}: the alignment has {}",
            range.1,
            Count(self.columns.into())
        );
        Ok(range.within(self.columns))
    }

    /// Spreads out the columns, with their neighbours if they are few.
    pub fn focused(&self, columns: Range<u32>) -> Accordion {
        let spare = (2 * NEIGHBOURS).saturating_sub(columns.len() as u32) / 2;
        let ends = [
            columns.start.saturating_sub(spare),
            columns.end.saturating_add(spare).min(self.columns),
        ];
        Accordion::focused(
            ends.map(|column| f64::from(column) / f64::from(self.columns)),
            0.8,
        )
    }

    /// Gives room to the marked columns of some leaves, wherever they lie.
    pub fn grown(&self, set: &CellSet, leaves: Range<LeafRank>, share: Option<f64>) -> Accordion {
        const CLUSTERS: usize = 40;
        let mut runs = set.columns_in(self.rows_of(leaves), self.columns);
        let mut gaps: Vec<u32> = runs
            .windows(2)
            .map(|pair| pair[1].start - pair[0].end)
            .collect();
        gaps.sort_unstable_by_key(|&gap| std::cmp::Reverse(gap));
        let bridged = gaps.get(CLUSTERS).copied().unwrap_or(0);
        runs.dedup_by(|next, last| {
            (next.start - last.end <= bridged)
                .then(|| last.end = next.end)
                .is_some()
        });
        let (all, marked) = (
            f64::from(self.columns),
            runs.iter().map(|run| run.len() as f64).sum::<f64>(),
        );
        let share = share.unwrap_or((marked / 50.0).clamp(0.1, 0.8));
        match &runs[..] {
            [only] if only.len() < 2 * NEIGHBOURS as usize => self.focused(only.clone()),
            _ if marked / all >= share || runs.is_empty() => Accordion::default(),
            _ => {
                let mut before = 0.0;
                Accordion::through(runs.iter().flat_map(|run| {
                    [(run.start, 0), (run.end, run.len())].map(|(column, more)| {
                        before += more as f64;
                        let rest = (f64::from(column) - before) / (all - marked);
                        [
                            f64::from(column) / all,
                            share * before / marked + (1.0 - share) * rest,
                        ]
                    })
                }))
            }
        }
    }

    /// As FASTA, in the order that is shown.
    pub fn export(
        &self,
        leaves: Range<LeafRank>,
        columns: Option<Interval>,
        path: &Path,
    ) -> Result<()> {
        let (cells, columns) = (
            self.cells()?,
            columns.map_or(Ok(0..self.columns), |range| self.check(range))?,
        );
        let name = |row: u32| self.alignment.name(NodeId(row + 1));
        let mut rows = self
            .rows_of(leaves)
            .filter_map(|row| Some((name(row), cells.row(row)?)))
            .peekable();
        ensure!(rows.peek().is_some(), "there is no sequence in those rows");
        save::packed(path, |out| {
            fasta::write(rows, columns.start as usize..columns.end as usize, out)
        })
    }
}
