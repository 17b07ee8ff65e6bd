//! Linked navigation: when a command moves one tree, the leader, the other trees follow it.
//!
//! This file decides which panels follow, and along which axes. [`heights`] works out a follower's
//! y accordion.

mod heights;
mod linked_tree;
mod unshared;

use anyhow::Result;

use self::{
    heights::{Focus, Leader, follower_accordion},
    linked_tree::LinkedTree,
};
use super::navigate::y_of_focus;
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
    let focused = focused_node(view, snapshot, leader);
    for follower in followers {
        let mut leading = linked_tree(snapshot, comparison, leader, follower)?;
        let mut following = linked_tree(snapshot, comparison, follower, leader)?;
        if leading.shared.is_empty() {
            continue;
        }
        if view.panels[leader].shrinks_a_group() && view.panels[follower].shrinks_a_group() {
            leading.shrinking = shrinking_of(snapshot, leader);
            following.shrinking = shrinking_of(snapshot, follower);
        } else {
            view.panels[follower].grow = None;
        }
        let focus = focused.and_then(|node| {
            Some(Focus {
                in_leader: node.geometry.leaves(),
                in_follower: close_match(snapshot, node, follower)?.geometry.leaves(),
            })
        });
        let leading = Leader {
            linked: leading,
            axes: &leader_axes,
        };
        let accordion = follower_accordion(leading, following, focus);
        // A panel's accordion comes after the layout's widths, unless a shrunk group has taken
        // their place.
        let widened = |data| match following.shrinking {
            Some(_) => data,
            None => snapshot.panels[follower].widened(data),
        };
        let knots = accordion
            .knots()
            .iter()
            .map(|&[data, screen]| [widened(data), screen]);
        view.panels[follower].y.set_inner_knots(knots);
    }
    Ok(())
}

/// The node that a panel has gone into, if its leaves' axis is just as that focus has set it.
fn focused_node(view: &View, snapshot: &Snapshot, index: PanelIndex) -> Option<PanelNode> {
    let panel = &snapshot.panels[index];
    let clade = view.taxon.as_ref()?;
    if clade.tree != panel.number || !view.layout.is_rectangular() {
        return None;
    }
    let node = snapshot.node(index, panel.edge_of(clade).below).ok()?;
    (view.panels[index].y == y_of_focus(snapshot, node)).then_some(node)
}

/// A node's best match in another panel, if that is like enough to be spread out in its place.
fn close_match(snapshot: &Snapshot, node: PanelNode, other: PanelIndex) -> Option<PanelNode> {
    let best = best_match(snapshot, node, other)?;
    (best.score >= LEAST_SCORE_TO_FOCUS).then_some(best.node)
}

/// The growth of a panel that shrinks a group. None if that group takes no room from it.
fn shrinking_of(snapshot: &Snapshot, index: PanelIndex) -> Option<&Growth> {
    let growth = snapshot.panels[index].axes.growth.as_ref()?;
    matches!(growth, Growth::Scattered { .. }).then_some(growth)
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

/// One panel's tree against another's, with no group shrunk.
fn linked_tree<'a>(
    snapshot: &'a Snapshot,
    comparison: &'a Comparison,
    panel: PanelIndex,
    other: PanelIndex,
) -> Result<LinkedTree<'a>> {
    let (mates, shared) = if snapshot.view.layout.is_taxonomic() {
        let pairing = comparison.directed_pairing(panel.index(), other.index());
        (pairing.leaf_mates(), pairing.shared_ranks())
    } else {
        let pair = comparison.directed_pair(panel.index(), other.index())?;
        (pair.mates(), pair.shared_ranks())
    };
    Ok(LinkedTree {
        tree: &snapshot.panels[panel].tree,
        mates,
        shared,
        shrinking: None,
    })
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
        view.panels[index].x = match close_match(snapshot, target, index) {
            Some(node) => panel.x_focused_on(&node.geometry),
            None => Accordion::default(),
        };
    }
}
