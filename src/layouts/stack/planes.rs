//! Which trees have a plane, the lines from each plane to the next, and what is said of them.

use std::sync::Arc;

use anyhow::Result;
use serde::{Deserialize, Serialize};

use crate::{
    analysis::compare::Comparison,
    base::text::{Count, counted, shortened},
    store::{LeafRank, parts::SharedPart},
    view::{
        PanelIndex, PanelNode, Snapshot, View,
        comparing::{Links, LinksBetween},
        control::{Control, Offer},
        details::Fact,
        resolve::{Derived, Sources},
        snapshot::{Banner, Crossings, LayoutData},
    },
};

/// More planes than this are hard to read while they are tangled.
const MOST_READABLE: usize = 24;

/// Where the leaves lie on a plane.
#[derive(Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub enum Shape {
    /// Along its right edge, as in a stack.
    Flat,
    /// Round a circle, as in a barrel.
    Round,
}

/// Which neighbour of a plane a line is followed to.
#[derive(Clone, Copy)]
pub enum Toward {
    Back,
    Front,
}

/// The planes of a stack or a barrel. They are numbered from the front.
#[derive(Serialize, Deserialize)]
pub struct Planes {
    pub shape: Shape,
    /// The panel of each plane.
    pub panels: Vec<PanelIndex>,
    /// Between each plane and the one behind it.
    links: Vec<SharedPart<LinksBetween>>,
}

impl Planes {
    pub fn derive(sources: &mut Sources, shape: Shape) -> Result<Derived<Planes>> {
        let panels = sources.view.drawn_panels();
        let Some(comparison) = &sources.comparison else {
            return Ok(Derived {
                data: Planes {
                    shape,
                    panels,
                    links: Vec::new(),
                },
                banner: None,
            });
        };
        let links = sources
            .memo
            .get(comparison.key, || links_between(&panels, &comparison.value))?;
        let data = Planes {
            shape,
            panels,
            links: links.to_vec(),
        };
        let banner = data.banner(sources.view, &comparison.value, sources.crossings)?;
        Ok(Derived {
            data,
            banner: Some(Arc::new(banner)),
        })
    }

    /// The plane of a panel, if its tree is among those that are drawn.
    pub fn number_of(&self, panel: PanelIndex) -> Option<usize> {
        self.panels.iter().position(|&drawn| drawn == panel)
    }

    /// The lines from a plane to a neighbour, if it has one on that side.
    pub fn links(&self, plane: usize, toward: Toward) -> Option<&Links> {
        match toward {
            Toward::Back => Some(&self.links.get(plane)?.0.forward),
            Toward::Front => Some(&self.links.get(plane.checked_sub(1)?)?.0.back),
        }
    }

    /// A leaf of one plane on a neighbouring one.
    pub fn follow(&self, plane: usize, leaf: LeafRank, toward: Toward) -> Option<LeafRank> {
        self.links(plane, toward)?.mate(leaf)
    }

    fn banner(
        &self,
        view: &View,
        comparison: &Comparison,
        crossings: Option<Crossings>,
    ) -> Result<Banner> {
        let has_consensus = view.panels[0].tree.is_consensus();
        let of_files = |panels: usize| panels - usize::from(has_consensus);
        let mut headline = counted(of_files(view.panels.len()), "tree", "trees");
        if self.panels.len() < view.panels.len() {
            headline += &format!(", of which {} are drawn", of_files(self.panels.len()));
        }
        if has_consensus {
            headline +=
                ". Their consensus is in front, and the others show only where they differ from it";
        }
        if let Some(Crossings { before, after }) = crossings {
            headline += &format!(
                ". Untangled from {} crossings to {}",
                Count(before),
                Count(after)
            );
        } else if self.panels.len() > MOST_READABLE {
            headline += ". Untangling or thinning makes it easier to read";
        }
        let mut notes = Vec::new();
        if let Some(note) = self.leaves_without_lines(comparison)? {
            headline += &format!(". {note}");
            notes.push(note);
        }
        headline.push('.');
        Ok(Banner {
            headline,
            notes,
            ..Banner::default()
        })
    }

    fn leaves_without_lines(&self, comparison: &Comparison) -> Result<Option<String>> {
        let mut unshared = 0;
        let mut repeated = 0;
        for pair in self.panels.windows(2) {
            let summary = comparison.pair(pair[0].index(), pair[1].index())?.summary();
            unshared += summary.only_a + summary.only_b;
            repeated += summary.ambiguous_a + summary.ambiguous_b;
        }
        let mut kinds = Vec::new();
        if unshared > 0 {
            kinds.push(format!(
                "{} that a neighbouring tree lacks",
                counted(unshared, "leaf", "leaves")
            ));
        }
        if repeated > 0 {
            kinds.push(format!(
                "{} with a repeated name",
                counted(repeated, "leaf", "leaves")
            ));
        }
        Ok((!kinds.is_empty()).then(|| format!("No line leads from {}", kinds.join(" and "))))
    }

    /// On how many planes a clade is found.
    fn frequency(&self, snapshot: &Snapshot, clade: PanelNode) -> Option<Fact> {
        let comparison = snapshot.comparison.as_ref()?;
        let has_the_clade = |panel: &PanelIndex| {
            *panel == clade.panel
                || comparison
                    .directed_pair(clade.panel.index(), panel.index())
                    .is_ok_and(|facing| {
                        facing
                            .exact_match(clade.id(), snapshot.view.compare.unrooted)
                            .is_some()
                    })
        };
        let of_files = self
            .panels
            .iter()
            .copied()
            .filter(|&panel| !snapshot.panels[panel].number.is_consensus());
        let with_clade = of_files.clone().filter(has_the_clade).count();
        Some(Fact::new(
            "found in",
            format!("{with_clade} of the {} trees drawn", of_files.count()),
        ))
    }
}

fn links_between(
    panels: &[PanelIndex],
    comparison: &Comparison,
) -> Result<Vec<SharedPart<LinksBetween>>> {
    let mut links = Vec::new();
    for pair in panels.windows(2) {
        let facing = comparison.directed_pair(pair[0].index(), pair[1].index())?;
        links.push(SharedPart(Arc::new(LinksBetween::new(facing))));
    }
    Ok(links)
}

impl LayoutData for Planes {
    fn controls(&self, snapshot: &Snapshot) -> Vec<Control> {
        let mut controls = vec![Control::buttons([
            Offer::new("Oblique", "orbit oblique"),
            Offer::new("Top", "orbit top"),
            Offer::new("Front", "orbit front"),
        ])];
        if snapshot.panels.len() > 1 {
            controls.push(Control::buttons([
                Offer::new("Untangle", "untangle"),
                Offer::new("By distance", "planes distance"),
                Offer::new("As in the file", "planes file"),
            ]));
        }
        controls
    }

    fn facts(&self, snapshot: &Snapshot, node: PanelNode) -> Vec<Fact> {
        let mut facts = vec![Fact::new(
            "tree",
            shortened(&snapshot.panels[node.panel].title, 80),
        )];
        facts.extend(self.frequency(snapshot, node));
        facts
    }

    /// A drag orbits, so nothing has a box to drag.
    fn depth_extent(&self, _: PanelNode) -> Option<[f64; 2]> {
        None
    }
}
