//! The commands that select nodes and move the accordions.

use std::cmp::Reverse;

use anyhow::{Context, Result, anyhow, ensure};

use super::{Editor, follow, groups::unknown_group};
use crate::{
    base::text::shortened,
    store::{LeafRank, NodeId, Tree},
    view::{
        command::Direction,
        snapshot::{
            FEWEST_IN_FOCUS, Handled, Panel, PanelNode, READABLE_SHARE, Snapshot,
            comparing::{self, DIFFERENCES},
            details::Hit,
        },
        state::{Accordion, Grow, PanelIndex, SEARCH, View},
    },
};

/// The share of the leaves' axis that a focus takes.
const FOCUS_SHARE: f64 = 0.8;
/// The greatest share of that axis that a shrunk group keeps, unless one is asked for.
const MOST_LEFT_TO_SHRUNK: f64 = 0.1;

/// Which way `next` and `previous` go through a group.
#[derive(Clone, Copy)]
pub(super) enum Way {
    Forward,
    Backward,
}

/// The share that `grow` makes of a share: four times the odds, and at least enough to see.
pub(super) fn grown(share: f64) -> f64 {
    (4.0 * share / (1.0 + 3.0 * share)).clamp(0.1, 0.98)
}

/// The share that `shrink` makes of a share: a quarter of the odds.
pub(super) fn shrunk(share: f64) -> f64 {
    share / (4.0 - 3.0 * share)
}

/// A node's leaves, as the y accordion takes them. None if the layout leaves the node out.
fn grown_extent(snapshot: &Snapshot, node: PanelNode) -> Option<[f64; 2]> {
    let axes = &snapshot.panels[snapshot.axes_owner(node.panel)].axes;
    Some(
        snapshot
            .leaf_extent(node)?
            .map(|share| axes.apply_growth(share)),
    )
}

/// The share of the leaves' axis that a node has on the screen.
fn screen_share(snapshot: &Snapshot, node: PanelNode) -> f64 {
    let y = &snapshot.panels[snapshot.axes_owner(node.panel)].axes.y;
    grown_extent(snapshot, node).map_or(0.0, |[top, bottom]| y.to_screen(bottom) - y.to_screen(top))
}

/// Those of some namesakes that have axes of their own. Where the trees share their axes, only the
/// first counts.
fn with_own_axes<'a>(snapshot: &Snapshot, nodes: &'a [PanelNode]) -> &'a [PanelNode] {
    if snapshot.view.layout.is_joint() {
        &nodes[..1]
    } else {
        nodes
    }
}

/// The y accordion that a focus on a node gives its panel.
pub(super) fn y_of_focus(snapshot: &Snapshot, node: PanelNode) -> Accordion {
    let panel = &snapshot.panels[node.panel];
    let leaves = panel.neighbourhood(&node.geometry, FEWEST_IN_FOCUS);
    panel.y_focused_on(leaves, FOCUS_SHARE)
}

/// Goes into a node of each tree that has one.
pub(super) fn focus(view: &mut View, snapshot: &Snapshot, nodes: &[PanelNode]) -> Result<()> {
    view.taxon = Some(snapshot.clade_of(nodes[0]));
    if snapshot.layout_data.focus(view, snapshot, nodes)? == Handled::Yes {
        return Ok(());
    }
    for node in with_own_axes(snapshot, nodes) {
        let panel = &snapshot.panels[node.panel];
        let state = &mut view.panels[snapshot.axes_owner(node.panel)];
        state.x = panel.x_focused_on(&node.geometry);
        state.y = y_of_focus(snapshot, *node);
        state.grow = None;
    }
    follow::focus_sideways(view, snapshot, nodes[0]);
    Ok(())
}

/// Goes into the view's taxon again, after a change that has reset the axes. The snapshot is of the
/// changed view.
pub(super) fn refocus(view: &mut View, snapshot: &Snapshot) -> Result<()> {
    let home = view
        .taxon
        .as_ref()
        .and_then(|taxon| taxon.home(&snapshot.panels, PanelIndex::FIRST));
    let Some((panel, clade)) = home else {
        return Ok(());
    };
    let node = snapshot.node(panel, snapshot.panels[panel].edge_of(&clade).below)?;
    focus(view, snapshot, &[node])?;
    follow::follow_leader(view, snapshot)
}

impl Editor<'_> {
    /// `new_share` gives a node's new share of the leaves' axis from its present one.
    pub(super) fn stretch(&mut self, name: &str, new_share: impl Fn(f64) -> f64) -> Result<()> {
        let snapshot = self.snapshot;
        let nodes = self.all_named(name)?;
        for &node in with_own_axes(snapshot, &nodes) {
            let extent = grown_extent(snapshot, node)
                .context("that taxon is folded away or outside the graph; `focus` goes into it")?;
            let state = &mut self.view.panels[snapshot.axes_owner(node.panel)];
            state.y = state
                .y
                .stretched(extent, new_share(screen_share(snapshot, node)));
        }
        Ok(())
    }

    pub(super) fn zoom_along_leaves(&mut self, factor: f64, pivot: f64) {
        for (state, panel) in self.view.panels.iter_mut().zip(&self.snapshot.panels) {
            state.y = state.y.zoomed(pivot, factor, panel.zoom_limit_y());
        }
    }

    /// Along the columns if an alignment is shown, and otherwise from the root to the tips.
    pub(super) fn zoom_sideways(&mut self, factor: f64, pivot: f64) {
        for (state, panel) in self.view.panels.iter_mut().zip(&self.snapshot.panels) {
            match &self.snapshot.alignment {
                Some(aligned) => {
                    state.columns = state.columns.zoomed(pivot, factor, aligned.zoom_limit())
                }
                None => state.x = state.x.zoomed(pivot, factor, panel.zoom_limit_x()),
            }
        }
    }

    /// With no `share`, a few marks get enough room to be read, and many get most of the axis.
    pub(super) fn grow_group(&mut self, group: &str, share: Option<f64>) -> Result<()> {
        let snapshot = self.snapshot;
        ensure!(snapshot.has_group(group), unknown_group(self.view, group));
        ensure!(
            snapshot.count(group) > 0,
            "there is nothing to grow: the group is empty"
        );
        for (state, panel) in self.view.panels.iter_mut().zip(&snapshot.panels) {
            let marks = panel.group(group);
            if let Some(aligned) = &snapshot.alignment
                && let Some(cells) = marks.and_then(|marks| marks.cells.as_ref())
            {
                state.columns = aligned.grown(cells, panel.tree.leaf_ranks(), share);
            }
            let covered = f64::from(marks.map_or(0, |marks| marks.set.cover.count()));
            let readable = (covered * 2.0 * READABLE_SHARE).min(FOCUS_SHARE);
            let enough = readable.max(grown(covered / panel.leaf_count()));
            state.y = Accordion::default();
            state.grow = Some(Grow {
                group: group.into(),
                share: share.unwrap_or(enough),
                shrinks: false,
            });
        }
        Ok(())
    }

    /// With no `share`, the group's leaves keep what `shrink` would leave of a clade after two
    /// steps.
    pub(super) fn shrink_group(&mut self, group: &str, share: Option<f64>) -> Result<()> {
        let snapshot = self.snapshot;
        ensure!(snapshot.has_group(group), unknown_group(self.view, group));
        let even_share = |panel: &Panel| {
            let marks = panel.group(group);
            f64::from(marks.map_or(0, |marks| marks.set.leaves.count())) / panel.leaf_count()
        };
        let even_shares = || snapshot.panels.iter().map(even_share);
        ensure!(
            even_shares().any(|share| share > 0.0),
            "there is nothing to shrink: the group holds no leaf"
        );
        ensure!(
            even_shares().any(|share| share < 1.0),
            "no leaf would gain room: the group holds them all"
        );
        for (state, even_share) in self.view.panels.iter_mut().zip(even_shares()) {
            let little = shrunk(shrunk(even_share)).min(MOST_LEFT_TO_SHRUNK);
            state.y = Accordion::default();
            state.grow = Some(Grow {
                group: group.into(),
                share: share.unwrap_or(little),
                shrinks: true,
            });
        }
        Ok(())
    }

    pub(super) fn select(&mut self, node: PanelNode) {
        self.view.selection = Some(self.snapshot.clade_of(node));
    }

    /// Spreads a node out, unless it can be read already.
    pub(super) fn reveal(&mut self, node: PanelNode) {
        let snapshot = self.snapshot;
        if screen_share(snapshot, node) >= READABLE_SHARE
            || snapshot.layout_data.reveal(self.view, snapshot, node) == Handled::Yes
        {
            return;
        }
        let panel = &snapshot.panels[node.panel];
        let share = if node.geometry.leaf_count() > FEWEST_IN_FOCUS {
            0.5
        } else {
            0.7
        };
        let state = &mut self.view.panels[snapshot.axes_owner(node.panel)];
        state.x = Accordion::default();
        state.y = panel.y_focused_on(panel.neighbourhood(&node.geometry, FEWEST_IN_FOCUS), share);
        state.grow = None;
    }

    /// Moves the selection by one step. With none, it selects the first root.
    pub(super) fn go(&mut self, direction: Direction) -> Result<()> {
        let snapshot = self.snapshot;
        let Some(selected) = snapshot.selection() else {
            self.select(snapshot.node(PanelIndex::FIRST, NodeId::ROOT)?);
            return Ok(());
        };
        let tree = &snapshot.panels[selected.panel].tree;
        let id = selected.id();
        let leaves = selected.geometry.leaves();
        let next = match direction {
            Direction::Parent => tree.parent(id),
            Direction::Child => tree.children(id).next(),
            Direction::Up if leaves.start == LeafRank::FIRST => None,
            Direction::Up => neighbour_holding(tree, id, leaves.start - 1),
            Direction::Down => neighbour_holding(tree, id, leaves.end),
        };
        let next = snapshot.node(selected.panel, next.unwrap_or(id))?;
        self.select(next);
        self.reveal(next);
        Ok(())
    }

    /// Selects a group's next or previous node, round and round: differences from the largest,
    /// others alphabetically.
    pub(super) fn go_to_hit(&mut self, group: &str, way: Way) -> Result<()> {
        let snapshot = self.snapshot;
        ensure!(snapshot.has_group(group), unknown_group(self.view, group));
        let holds_differences =
            comparing::is_comparison_group(group) && !comparing::marks_absence(group);
        let hit = adjacent_hit(snapshot, group, way, holds_differences)
            .ok_or_else(|| empty_group(group))?;
        let node = snapshot.node(hit.panel, hit.node)?;
        self.select(node);
        // A difference lies inside its clade, which needs room to be read and not only to be found.
        // But a layout that folds stays where it is, and unfolds the way there.
        if holds_differences && !snapshot.view.layout.abilities().folds {
            focus(self.view, snapshot, &[node])?;
        } else {
            self.reveal(node);
        }
        if let Some(aligned) = &snapshot.alignment
            && let Some(cells) = snapshot.panels[0]
                .group(group)
                .and_then(|marks| marks.cells.as_ref())
        {
            self.view.panels[0].columns = aligned.grown(cells, node.geometry.leaves(), None);
        }
        Ok(())
    }
}

/// What lies beside `node` and holds a leaf next to it. Beside a leaf is that leaf. Beside a clade
/// is the largest clade that holds the leaf and not the node, which is its sibling where it has one
/// on that side.
fn neighbour_holding(tree: &Tree, node: NodeId, leaf: LeafRank) -> Option<NodeId> {
    let leaf = tree.leaf_node(leaf)?;
    if tree.is_leaf(node) {
        return Some(leaf);
    }
    let apart = tree
        .ancestors(leaf)
        .take_while(|&ancestor| !tree.clade_contains(ancestor, node));
    Some(apart.last().unwrap_or(leaf))
}

/// The hit after or before the selected one. This takes one pass and no memory, since there may be
/// millions.
fn adjacent_hit<'a>(
    snapshot: &'a Snapshot,
    group: &str,
    way: Way,
    largest_first: bool,
) -> Option<Hit<'a>> {
    let size_of = |hit: &Hit| {
        if !largest_first {
            return 0;
        }
        snapshot.panels[hit.panel]
            .tree
            .node(hit.node)
            .map_or(0, |node| node.leaf_count())
    };
    let in_order = || Hit::all(snapshot, group).map(|hit| (Reverse(size_of(&hit)), hit));
    let current = snapshot.selection().and_then(|selected| {
        in_order().find(|(_, hit)| hit.panel == selected.panel && hit.node == selected.id())
    });
    // Those on the far side of the current hit sort first, and the others after them, which wraps
    // round.
    let (_, hit) = match way {
        Way::Forward => {
            in_order().min_by_key(|&hit| (current.is_some_and(|current| hit <= current), hit))?
        }
        Way::Backward => {
            in_order().max_by_key(|&hit| (current.is_some_and(|current| hit < current), hit))?
        }
    };
    Some(hit)
}

fn empty_group(group: &str) -> anyhow::Error {
    match group {
        SEARCH => anyhow!("there are no hits"),
        DIFFERENCES => anyhow!("there are no differences"),
        _ => anyhow!("no node is in the group \"{}\"", shortened(group, 60)),
    }
}
