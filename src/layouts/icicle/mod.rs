//! Icicles, after Graham and Kennedy: classifications one above another, each with its root at the
//! top, a row for each rank, and each parent's leaves in a grid. The rows are the same in all, so
//! that ranks can be compared.

mod boxes;
mod callouts;
mod drawing;
mod geometry;
mod heights;
mod levels;
mod margins;
mod names;
mod pick;
mod settings;
mod signs;
mod silhouette;
mod walk;
mod widths;

use std::sync::Arc;

use anyhow::Result;

use self::{
    levels::{Icicles, Level},
    settings::IcicleSettings,
};
use super::LayoutKind;
use crate::{
    store::NodeId,
    view::{
        Accordion, Growth, PanelIndex, PanelNode, PerPanel, Snapshot, View,
        comparing::taxa,
        control::Control,
        resolve::{Derived, Sources},
        snapshot::{Handled, LayoutData},
        state::{Abilities, Arrangement, Counterpart, SettingsType},
    },
};

/// The share of the width that a taxon takes once it is gone into.
const FOCUS_SHARE: f64 = 0.9;
/// A taxon that another classification has nothing of is followed by its nearest ancestor, up to so
/// far above it.
const MOST_ANCESTORS_TRIED: usize = 64;

/// The layout `icicle`.
pub struct Icicle;

impl LayoutKind for Icicle {
    const NAME: &str = "icicle";
    const ABILITIES: Abilities = Abilities {
        title: "icicle",
        arrangement: Arrangement::OneAboveAnother,
        counterpart: Counterpart::SameTaxon,
        packs_leaves: true,
        colors_selection: true,
        ..Abilities::PLAIN
    };
    const SETTINGS: Option<SettingsType> = Some(SettingsType::of::<IcicleSettings>());
    type Command = settings::Command;
    type Data = Icicles;

    fn derive(sources: &mut Sources) -> Result<Derived<Icicles>> {
        let view = sources.view;
        let icicles = sources.memo.get(sources.trees_key, || {
            Ok(Icicles::new(&sources.shown.panels))
        })?;
        let mut banner = None;
        if let Some(comparison) = sources.active_comparison() {
            let count_changes = || Ok(taxa::banner(view, &comparison.value));
            banner = Some(sources.memo.get((comparison.key, "taxa"), count_changes)?);
        }
        set_widths(sources)?;
        Ok(Derived {
            data: Arc::unwrap_or_clone(icicles),
            banner,
        })
    }
}

/// Gives each leaf its room. A group that is grown takes the place of that.
fn set_widths(sources: &mut Sources) -> Result<()> {
    let settings: &IcicleSettings = sources.view.layout_settings.get();
    let marks_key = (settings.focus > 0.0).then_some(sources.marks_key);
    for (index, panel) in sources.shown.panels.iter_mut().enumerate() {
        let inputs = (panel.tree.content_hash(), index, marks_key, settings);
        let measure =
            || Ok(widths::of(&panel.tree, settings, &panel.chosen_leaves()).map(Arc::new));
        panel.widths = Arc::unwrap_or_clone(sources.memo.get(inputs, measure)?);
        if panel.axes.growth.is_none() {
            panel.axes.growth = panel.widths.clone().map(Growth::Widths);
        }
    }
    Ok(())
}

impl LayoutData for Icicles {
    fn controls(&self, snapshot: &Snapshot) -> Vec<Control> {
        snapshot
            .view
            .layout_settings
            .get::<IcicleSettings>()
            .controls()
    }

    /// From the taxon's row to the foot. A leaf has no box to drag.
    fn depth_extent(&self, node: PanelNode) -> Option<[f64; 2]> {
        let level = self.levels_of(node.panel).level(node.id());
        (level != Level::CLOSED).then(|| [self.edges[level.index()], 1.0])
    }

    /// Goes into a taxon, and takes each other classification to the lowest common ancestor of its
    /// contents. The ranks that occur there get the height.
    fn focus(
        &self,
        view: &mut View,
        snapshot: &Snapshot,
        namesakes: &[PanelNode],
    ) -> Result<Handled> {
        let mut focused_leaves = Vec::new();
        for (index, panel) in snapshot.panels.indexed() {
            let followed = if view.is_linked() {
                home_of_contents(snapshot, namesakes[0], index)
            } else {
                None
            };
            let named = namesakes
                .iter()
                .find(|node| node.panel == index)
                .map(PanelNode::id);
            let taxon = panel.geometry_of(followed.or(named).unwrap_or(NodeId::ROOT))?;
            let fewest_leaves = (panel.tree.summary().leaves / 20).min(10);
            let leaves = panel.neighbourhood(&taxon, fewest_leaves);
            view.panels[index].reset();
            view.panels[index].y = panel.y_focused_on(leaves.clone(), FOCUS_SHARE);
            focused_leaves.push(leaves);
        }
        let focused_edges = self.edges_for(&snapshot.panels, &focused_leaves);
        let x = Accordion::through(
            self.edges
                .iter()
                .zip(focused_edges)
                .map(|(&usual, focused)| [usual, focused]),
        );
        for state in &mut view.panels {
            state.x.clone_from(&x);
        }
        Ok(Handled::Yes)
    }
}

/// The lowest taxon of another classification that holds all it has of a taxon's contents.
fn home_of_contents(snapshot: &Snapshot, taxon: PanelNode, other: PanelIndex) -> Option<NodeId> {
    if other == taxon.panel {
        return None;
    }
    let linked = snapshot
        .comparison
        .as_ref()?
        .directed_pairing(taxon.panel.index(), other.index());
    let ancestors = snapshot.panels[taxon.panel]
        .tree
        .ancestors(taxon.id())
        .take(MOST_ANCESTORS_TRIED);
    std::iter::once(taxon.id())
        .chain(ancestors)
        .find_map(|node| linked.common_ancestor_of_contents(node))
}
