//! The tanglegram: two trees that face each other, with a line between each pair of leaves that are
//! the same.
//!
//! With any other number of trees it is the plain tree layout.

mod bundles;
mod late_links;
mod raster;
mod ribbons;

use std::sync::Arc;

use anyhow::Result;
use serde::{Deserialize, Serialize};

use super::{
    LayoutKind,
    kind::NoCommands,
    tree::{self, Trees},
};
use crate::{
    base::Rect,
    scene::{
        Areas, DrawList, Plan,
        drawing::{Drawing, Part, PartWork, Picked, Progress},
        plan::PlacedPanel,
        stand_in::{StandIn, WarpedArea},
        style::Style,
        text::Typesetter,
    },
    store::{Damaged, parts::optional_part},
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
        let links = match &sources.comparison {
            Some(comparison) if sources.panels().len() == 2 => {
                let link = || Ok(LinksBetween::new(comparison.value.directed_pair(0, 1)?));
                Some(sources.memo.get(comparison.key, link)?)
            }
            _ => None,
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
    #[serde(with = "optional_part")]
    links: Option<Arc<LinksBetween>>,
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
            work.buffers
                .get::<ribbons::RibbonBuffers>()
                .draw(plan, links, work.list);
        }
        Ok(Progress::Exact)
    }

    fn stand_in(&self, plan: &Plan, _: &Part, late: &mut StandIn) {
        let Some(links) = &self.links else { return };
        let Some(earlier) = late.earlier else {
            return late_links::sketch(plan, &links.forward, late.list);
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
