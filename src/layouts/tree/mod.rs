//! Rectangular trees side by side, with their roots on the left.
//!
//! The scene itself draws such trees, in `scene::tree`. So this layout has no data and no jobs of
//! its own, and others that add something to a tree hand the rest to [`Trees`].

use std::sync::Arc;

use anyhow::Result;
use serde::{Deserialize, Serialize};

use super::{LayoutKind, kind::NoCommands};
use crate::{
    base::Rect,
    scene::{
        Areas, DrawList, chrome,
        drawing::{Drawing, Picked},
        panel_areas,
        plan::PlacedPanel,
        projection::TreeRect,
        style::Style,
        text::Typesetter,
        tree::{marks, pick},
    },
    view::{
        Marks, Panel, PanelNode, Snapshot,
        comparing::clades,
        resolve::{Derived, Sources},
        snapshot::{Banner, LayoutData},
        state::Abilities,
    },
};

/// The layout `tree`.
pub struct Tree;

impl LayoutKind for Tree {
    const NAME: &str = "tree";
    const ABILITIES: Abilities = Abilities::PLAIN;
    type Command = NoCommands;
    type Data = Trees;

    fn derive(sources: &mut Sources) -> Result<Derived<Trees>> {
        Ok(Derived {
            data: Trees,
            banner: banner(sources)?,
        })
    }
}

/// How the trees compare, if they are being compared.
pub fn banner(sources: &mut Sources) -> Result<Option<Arc<Banner>>> {
    let Some(comparison) = sources.active_comparison() else {
        return Ok(None);
    };
    let view = sources.view;
    let inputs = (comparison.key, &view.compare);
    let write = || {
        let mut banner = clades::banner(view, &comparison.value)?;
        if let Some(line) = sources
            .changes
            .as_ref()
            .and_then(|changes| changes.headline(&view.compare))
        {
            banner.headline += &format!("\n{line}");
        }
        Ok(banner)
    };
    sources.memo.get(inputs, write).map(Some)
}

/// The panels' trees, and nothing else.
#[derive(Serialize, Deserialize)]
pub struct Trees;

impl LayoutData for Trees {}

impl Drawing for Trees {
    /// Of several trees, each has a second line in its header for the groups.
    fn areas(&self, frame: Rect, panel: &Panel, snapshot: &Snapshot, style: &Style) -> Areas {
        let header_lines = if snapshot.panels.len() > 1 { 2 } else { 1 };
        panel_areas::tree_areas(frame, panel, header_lines, style)
    }

    fn has_bands(&self, _: &Style) -> bool {
        true
    }

    fn marks(&self, panel: &PlacedPanel, group: &Marks, lane: usize, list: &mut DrawList) {
        marks::draw(panel, group, lane, list);
    }

    fn chrome(&self, panel: &PlacedPanel, setter: &mut Typesetter, list: &mut DrawList) {
        chrome::draw_header(panel, setter, list);
        chrome::draw_depth_scale(panel, setter, list);
    }

    fn pick(&self, panel: &PlacedPanel, x: i32, y: i32) -> Option<Picked> {
        Some(Picked::node(panel.index, pick(panel, x, y)?))
    }

    /// The edge into the node is lit too.
    fn hover(&self, panel: &PlacedPanel, node: &PanelNode, list: &mut DrawList) -> Option<Rect> {
        let style = panel.style;
        let geometry = &node.geometry;
        let left = panel.columns.pixel_of(geometry.parent_x);
        let right = panel.columns.pixel_of(geometry.x) + 1;
        let top = panel.rows.pixel_of(geometry.y) - style.mark_thickness / 2;
        let edge = TreeRect::new(left, top, right, top + style.mark_thickness);
        panel
            .areas
            .fill(edge, style.palette.accent, &mut list.quads);
        Some(panel.frame_of_subtree(geometry))
    }
}
