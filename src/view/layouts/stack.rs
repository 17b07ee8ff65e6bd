//! Trees on parallel planes: which are drawn, the lines between them, and the camera.

use std::sync::Arc;

use anyhow::Result;
use serde::{Deserialize, Serialize};

use crate::{
    analysis::compare::Comparison,
    base::text::{Count, counted, within},
    store::{LeafRank, NodeId, parts::Part},
    view::{
        Snapshot, View,
        comparing::{Banner, Links},
        layouts::sets::CONSENSUS,
    },
};

/// Of more trees, this many are drawn, evenly spread. More would be less than a few pixels apart.
const PLANES: usize = 100;

/// Degrees: turned about the leaves' axis, and tipped.
pub type Camera = [f64; 2];

pub const YAW: std::ops::RangeInclusive<f64> = -90.0..=90.0;
pub const PITCH: std::ops::RangeInclusive<f64> = -75.0..=75.0;

#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub enum Vantage {
    Oblique,
    /// Down on the leaves, so that the planes are seen edge on
    Top,
    /// Through all the planes
    Front,
}

impl Vantage {
    pub fn camera(self) -> Camera {
        [[52.0, 9.0], [90.0, 0.0], [0.0, 0.0]][self as usize]
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, clap::Args)]
pub struct Orbit {
    pub vantage: Option<Vantage>,
    #[arg(long, value_parser = within(YAW), allow_negative_numbers = true)]
    pub yaw: Option<f64>,
    #[arg(long, value_parser = within(PITCH), allow_negative_numbers = true)]
    pub pitch: Option<f64>,
}

pub fn camera(view: &View) -> Camera {
    view.camera.unwrap_or(
        if view.panels.len() > 1 {
            Vantage::Oblique
        } else {
            Vantage::Front
        }
        .camera(),
    )
}

pub fn orbit(
    view: &mut View,
    Orbit {
        vantage,
        yaw,
        pitch,
    }: Orbit,
) {
    let from = vantage.map_or(camera(view), Vantage::camera);
    view.camera = Some([yaw.unwrap_or(from[0]), pitch.unwrap_or(from[1])]);
}

#[derive(Clone, Serialize, Deserialize)]
pub struct Stack {
    /// The panel of each plane, from the nearest.
    pub planes: Vec<usize>,
    /// From each plane to the next, and back.
    pub links: Vec<Part<[Links; 2]>>,
}

/// The panels that get a plane.
pub fn planes(panels: usize) -> Vec<usize> {
    let count = panels.min(PLANES);
    (0..count)
        .map(|plane| plane * (panels - 1) / (count - 1).max(1))
        .collect()
}

impl Stack {
    pub fn new(panels: usize, comparison: Option<&Comparison>) -> Result<Stack> {
        let planes = planes(panels);
        let links = |(pair, comparison): (&[usize], &Comparison)| {
            Ok(Part(Arc::new(Links::both(
                comparison.facing(pair[0], pair[1])?,
            ))))
        };
        let links = planes
            .windows(2)
            .zip(comparison.into_iter().cycle())
            .map(links)
            .collect::<Result<_>>()?;
        Ok(Stack { planes, links })
    }

    /// A leaf of one plane on the next one, or with `back` on the one before.
    pub fn follow(&self, plane: usize, leaf: LeafRank, back: bool) -> Option<LeafRank> {
        let links = &self.links.get(plane.wrapping_sub(back.into()))?.0[usize::from(back)];
        links
            .mates
            .get(leaf.index())
            .copied()
            .filter(|&mate| mate != LeafRank::NONE)
    }

    pub fn verdict(
        &self,
        view: &View,
        comparison: &Comparison,
        crossings: Option<[u64; 2]>,
    ) -> Result<Banner> {
        let (mut alone, mut repeated) = (0, 0);
        for pair in self.planes.windows(2) {
            let summary = comparison.pair(pair[0], pair[1])?.summary();
            (alone, repeated) = (
                alone + summary.only_a + summary.only_b,
                repeated + summary.ambiguous_a + summary.ambiguous_b,
            );
        }
        let consensus = view.panels[0].tree == CONSENSUS;
        let mut headline = counted(view.panels.len() - usize::from(consensus), "tree", "trees");
        if self.planes.len() < view.panels.len() {
            headline += &format!(
                ", of which {} are drawn",
                self.planes.len() - usize::from(consensus)
            );
        }
        if consensus {
            headline +=
                ". Their consensus is in front, and the others show only where they differ from it";
        }
        if let Some([before, after]) = crossings.map(|counts| counts.map(Count)) {
            headline += &format!(". Untangled from {before} crossings to {after}");
        }
        if crossings.is_none() && self.planes.len() > 24 {
            headline += ". Untangling or thinning makes it easier to read";
        }
        let lines = [
            (alone, "that a neighbouring tree lacks"),
            (repeated, "with a repeated name"),
        ];
        let left = lines
            .iter()
            .filter(|line| line.0 > 0)
            .map(|(count, why)| format!("{} {why}", counted(*count, "leaf", "leaves")));
        let notes = Vec::from_iter(
            left.reduce(|a, b| format!("{a} and {b}"))
                .map(|left| format!("No line leads from {left}")),
        );
        headline.extend(
            notes
                .iter()
                .map(|note| format!(". {note}"))
                .chain([".".into()]),
        );
        Ok(Banner {
            headline,
            notes,
            ..Banner::default()
        })
    }

    /// On how many planes a clade is found.
    pub fn frequency(&self, now: &Snapshot, from: usize, node: NodeId) -> Option<(String, String)> {
        let comparison = now.comparison.as_ref()?;
        let has = |&&to: &&usize| {
            to == from
                || comparison
                    .facing(from, to)
                    .is_ok_and(|facing| facing.exact(node, now.view.compare.unrooted).is_some())
        };
        let trees = self
            .planes
            .iter()
            .filter(|&&panel| now.panels[panel].number != CONSENSUS);
        Some((
            "found in".into(),
            format!(
                "{} of the {} trees drawn",
                trees.clone().filter(has).count(),
                trees.count()
            ),
        ))
    }
}

/// The leaves of panel `to` that are among the nodes of panel `from`.
pub fn cross_over(
    comparison: &Comparison,
    [from, to]: [usize; 2],
    nodes: &[NodeId],
) -> Result<[Vec<NodeId>; 2]> {
    let (facing, own) = (comparison.facing(from, to)?, &comparison.trees[from].tree);
    let leaves = nodes
        .iter()
        .filter(|&&node| own.is_leaf(node))
        .filter_map(|&leaf| Some(own.node(leaf).ok()?.first_leaf));
    let mates = leaves.filter_map(|rank| {
        comparison.trees[to]
            .tree
            .leaf_nodes()
            .get(facing.mates().get(rank.index())?.index())
    });
    Ok([Vec::new(), mates.copied().collect()])
}
