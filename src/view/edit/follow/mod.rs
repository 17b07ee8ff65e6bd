//! Linked navigation: when a command moves one tree, the leader, the other trees follow it.
//!
//! This file decides which panels follow, and along which axes. [`heights`] works out a follower's
//! y accordion.

mod heights;

use anyhow::Result;

use self::heights::{LeafMates, follower_accordion};
use crate::{
    analysis::compare::Comparison,
    view::{
        Accordion, Axes, Growth, PanelIndex, PanelNode, PerPanel, Snapshot, View,
        comparing::clades::best_match,
    },
};

/// A corresponding node that scores less is too unlike the focused one to be spread out in its
/// place.
const LEAST_SCORE_TO_FOCUS: f32 = 0.5;

/// After a command has moved some panels, moves the others after the first of them. `snapshot` is
/// from before the command.
pub fn follow_leader(view: &mut View, snapshot: &Snapshot) -> Result<()> {
    if view.layout.has_root_at_top() {
        keep_ranks_aligned(view, snapshot);
    }
    if view.is_linked() && !view.layout.is_joint() {
        follow_along_leaves(view, snapshot)?;
    }
    Ok(())
}

/// Gives every panel the x accordion of the first one in which it has changed.
fn keep_ranks_aligned(view: &mut View, snapshot: &Snapshot) {
    let has_moved = |&panel: &PanelIndex| view.panels[panel].x != snapshot.view.panels[panel].x;
    let Some(leader) = snapshot.panels.panel_indices().find(has_moved) else {
        return;
    };
    let x = view.panels[leader].x.clone();
    for panel in &mut view.panels {
        panel.x.clone_from(&x);
    }
}

fn follow_along_leaves(view: &mut View, snapshot: &Snapshot) -> Result<()> {
    let Some(comparison) = &snapshot.comparison else {
        return Ok(());
    };
    let has_moved = |&panel: &PanelIndex| view.panels[panel].y != snapshot.view.panels[panel].y;
    let (moved, followers): (Vec<_>, Vec<_>) = snapshot.panels.panel_indices().partition(has_moved);
    let Some(&leader) = moved.first() else {
        return Ok(());
    };
    let leader_axes = leaf_axis_after_command(view, snapshot, leader);
    for follower in followers {
        let mates = leaf_mates(view, comparison, leader, follower)?;
        if !mates.has_shared_leaf() {
            continue;
        }
        // The result maps shares of the leaves, but a panel's accordion comes after the layout's
        // widths.
        let accordion = follower_accordion(&leader_axes, mates);
        let knots = accordion
            .knots()
            .iter()
            .map(|&[data, screen]| [snapshot.panels[follower].widened(data), screen]);
        view.panels[follower].y.set_inner_knots(knots);
        view.panels[follower].grow = None;
    }
    Ok(())
}

/// Axes with the panel's new y accordion and the growth that comes before it. The other axes are
/// even.
fn leaf_axis_after_command(view: &View, snapshot: &Snapshot, index: PanelIndex) -> Axes {
    let state = &view.panels[index];
    let panel = &snapshot.panels[index];
    let growth = if state.grow.is_some() && panel.axes.growth.is_some() {
        panel.axes.growth.clone()
    } else {
        panel.widths.clone().map(Growth::Widths)
    };
    Axes {
        y: state.y.clone(),
        growth,
        ..Axes::default()
    }
}

fn leaf_mates<'a>(
    view: &View,
    comparison: &'a Comparison,
    leader: PanelIndex,
    follower: PanelIndex,
) -> Result<LeafMates<'a>> {
    if view.layout.is_taxonomic() {
        let pairing = comparison.directed_pairing(leader.index(), follower.index());
        Ok(LeafMates {
            of_leader: pairing.leaf_mates(),
            of_follower: pairing.reversed().leaf_mates(),
        })
    } else {
        let pair = comparison.directed_pair(leader.index(), follower.index())?;
        Ok(LeafMates {
            of_leader: pair.mates(),
            of_follower: pair.reversed().mates(),
        })
    }
}

/// A focus stretches sideways too. Each panel that the command has left alone spreads out the node
/// that corresponds to `target`, or is evened if it has none that is close.
pub fn focus_sideways(view: &mut View, snapshot: &Snapshot, target: PanelNode) {
    if !view.is_linked() || !view.layout.is_rectangular() {
        return;
    }
    for (index, panel) in snapshot.panels.indexed() {
        if index == target.panel || view.panels[index] != snapshot.view.panels[index] {
            continue;
        }
        view.panels[index].x = match best_match(snapshot, target, index) {
            Some(best) if best.score >= LEAST_SCORE_TO_FOCUS => {
                panel.x_focused_on(&best.node.geometry)
            }
            _ => Accordion::default(),
        };
    }
}
