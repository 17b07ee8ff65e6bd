//! The tanglegram: two trees that face each other, with a line between each pair of leaves that are
//! the same.
//!
//! With any other number of trees it is the plain tree layout.

mod bands;
mod bundles;
mod clades;
mod gap;
mod late_links;
mod marked_links;
mod raster;
mod ribbons;

use std::sync::Arc;

use anyhow::Result;
use serde::{Deserialize, Serialize};

use self::{
    clades::SharedClades,
    gap::Gap,
    marked_links::{MarkedLinkBuffers, MarkedLinks},
};
use super::{
    LayoutKind,
    kind::NoCommands,
    tree::{self, Trees},
};
use crate::{
    base::Rect,
    scene::{
        Areas, DrawList, Plan,
        drawing::{Drawing, Part, PartBuffers, PartWork, Picked, Progress},
        plan::PlacedPanel,
        stand_in::{StandIn, WarpedArea},
        style::Style,
        text::Typesetter,
    },
    store::{Damaged, parts::part},
    view::{
        Marks, Panel, PanelIndex, PanelNode, Snapshot,
        comparing::LinksBetween,
        resolve::{Derived, Sources},
        snapshot::LayoutData,
        state::Abilities,
    },
};

/// The layout `tanglegram`.
pub struct Tanglegram;

impl LayoutKind for Tanglegram {
    const NAME: &str = "tanglegram";
    const ABILITIES: Abilities = Abilities {
        title: "tanglegram",
        has_links: true,
        ..Abilities::PLAIN
    };
    type Command = NoCommands;
    type Data = FacingTrees;

    fn derive(sources: &mut Sources) -> Result<Derived<FacingTrees>> {
        let banner = tree::banner(sources)?;
        let links = if sources.panels().len() == 2 {
            Linking::derive(sources)?
        } else {
            None
        };
        Ok(Derived {
            data: FacingTrees { links },
            banner,
        })
    }
}

/// The panels' trees, and the lines between them.
#[derive(Serialize, Deserialize)]
pub struct FacingTrees {
    /// There if two trees are shown.
    links: Option<Linking>,
}

/// What the lines between two trees are drawn from.
#[derive(Serialize, Deserialize)]
struct Linking {
    #[serde(with = "part")]
    all: Arc<LinksBetween>,
    #[serde(with = "part")]
    clades: Arc<SharedClades>,
    /// Of each group that the user has marked and shows, the highest priority first.
    #[serde(with = "part")]
    marked: Arc<Vec<MarkedLinks>>,
}

impl Linking {
    fn derive(sources: &mut Sources) -> Result<Option<Linking>> {
        let Some(comparison) = &sources.comparison else {
            return Ok(None);
        };
        let pair = comparison.value.directed_pair(0, 1)?;
        let panels = &sources.shown.panels;
        let link_marks = || {
            let groups = panels[0].visible_marks().zip(panels[1].visible_marks());
            let chosen = groups.filter(|(left, _)| left.is_chosen());
            Ok(chosen
                .map(|(left, right)| MarkedLinks::new(left, right, pair))
                .collect())
        };
        let memo = &mut *sources.memo;
        Ok(Some(Linking {
            all: memo.get(comparison.key, || Ok(LinksBetween::new(pair)))?,
            clades: memo.get(comparison.key, || Ok(SharedClades::new(pair)))?,
            marked: memo.get((comparison.key, sources.marks_key), link_marks)?,
        }))
    }
}

impl LayoutData for FacingTrees {}

impl Drawing for FacingTrees {
    fn areas(&self, frame: Rect, panel: &Panel, snapshot: &Snapshot, style: &Style) -> Areas {
        Trees.areas(frame, panel, snapshot, style)
    }

    fn has_bands(&self, _: &Style) -> bool {
        true
    }

    fn has_leaders(&self) -> bool {
        self.links.is_some()
    }

    fn parts(&self, plan: &Plan, add: &mut dyn FnMut(Part)) {
        if plan.page.gap.overlaps(plan.canvas.clip) {
            add(Part::Between);
        }
    }

    fn draw(&self, plan: &Plan, _: &Part, work: PartWork) -> Result<Progress, Damaged> {
        if let Some(links) = &self.links {
            work.buffers.get::<ribbons::RibbonBuffers>().draw(
                plan,
                &links.all,
                &links.clades,
                work.list,
            );
        }
        Ok(Progress::Exact)
    }

    fn stand_in(&self, plan: &Plan, _: &Part, late: &mut StandIn) {
        let Some(links) = &self.links else { return };
        let Some(earlier) = late.earlier else {
            return late_links::sketch(plan, &links.all.forward, late.list);
        };
        for (back, side) in late
            .warps
            .iter_mut()
            .zip([PanelIndex::FIRST, PanelIndex::SECOND])
        {
            back.set(
                &plan.panel(side),
                &earlier.plan.panel(side),
                WarpedArea::Tree,
            );
        }
        late_links::carry(
            earlier.list,
            late.warps.each_ref(),
            plan.page.gap,
            late.list,
        );
    }

    fn marks(&self, panel: &PlacedPanel, group: &Marks, lane: usize, list: &mut DrawList) {
        Trees.marks(panel, group, lane, list);
    }

    fn marks_between(&self, plan: &Plan, buffers: &mut PartBuffers, list: &mut DrawList) {
        let Some(links) = &self.links else { return };
        let gap = Gap::of(plan);
        if plan.style.bare || gap.area.is_empty() {
            return;
        }
        let buffers = buffers.get::<MarkedLinkBuffers>();
        for group in links.marked.iter().rev() {
            buffers.draw(group, &links.clades, &gap, plan.canvas.clip, list);
        }
    }

    fn chrome(&self, panel: &PlacedPanel, setter: &mut Typesetter, list: &mut DrawList) {
        Trees.chrome(panel, setter, list);
    }

    fn pick(&self, panel: &PlacedPanel, x: i32, y: i32) -> Option<Picked> {
        Trees.pick(panel, x, y)
    }

    fn hover(&self, panel: &PlacedPanel, node: &PanelNode, list: &mut DrawList) -> Option<Rect> {
        Trees.hover(panel, node, list)
    }
}
