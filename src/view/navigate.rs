//! The commands that find nodes, select them and move the accordion.

use std::cmp::Reverse;

use anyhow::{Context, Result, bail, ensure};

use super::{
    Accordion, Panel, Reply, SEARCH, Snapshot, View,
    clade::Clade,
    command::Direction,
    comparing::{DIFFERENCES, UNSHARED, is_reserved},
    details::Hit,
    follow, groups,
    layouts::{LayoutData, graph, icicle, taxa},
    marks::NodeGeometry,
    state::Grow,
};
use crate::{
    analysis::find::find,
    base::text::{counted, shortened, suggestion},
    store::{LeafRank, NodeId, X_ONE},
};

/// A focus shows at least this many leaves, so that a small clade comes with its neighbours.
const NEIGHBOURHOOD: u32 = 30;
/// The share of the height below which a node is too squeezed to read.
const READABLE: f64 = 1.0 / 70.0;

#[derive(Clone, Copy)]
pub struct Target {
    pub panel: usize,
    pub spot: NodeGeometry,
}

impl Target {
    pub fn new(now: &Snapshot, panel: usize, node: NodeId) -> Result<Target> {
        let tree = &now.panels[panel].tree;
        Ok(Target {
            panel,
            spot: NodeGeometry::of(tree, node).map_err(|e| tree.explain(e))?,
        })
    }

    /// Its leaves, as the y accordion takes them. A graph may not have it.
    fn extent(self, now: &Snapshot) -> Option<[f64; 2]> {
        Some(
            now.extent(self.panel, self.spot)?
                .map(|data| now.panels[now.axes_owner(self.panel)].axes.grown(data)),
        )
    }

    fn share(self, now: &Snapshot) -> f64 {
        let y = &now.panels[now.axes_owner(self.panel)].axes.y;
        self.extent(now)
            .map_or(0.0, |[top, bottom]| y.screen(bottom) - y.screen(top))
    }
}

/// The node that `name` stands for in each tree that has one; never none.
pub fn targets(now: &Snapshot, name: &str, reply: &mut Reply) -> Result<Vec<Target>> {
    if name == "#" {
        let (panel, spot) = now.selection().context("nothing is selected")?;
        return Ok(vec![Target { panel, spot }]);
    }
    if let Some((tree, node)) = numbered(name, now) {
        let panel = now.view.panel_of(tree)?;
        let nodes = now.panels[panel].tree.summary().nodes;
        ensure!(
            node < nodes,
            "tree {tree} has no node {node}: its nodes are numbered 0 to {}",
            nodes - 1
        );
        return Ok(vec![Target::new(now, panel, NodeId(node))?]);
    }
    let (mut targets, mut namesakes) = (Vec::new(), 1);
    let tree = name
        .split_once('#')
        .and_then(|(tree, name)| Some((tree.parse().ok()?, name)));
    let tree =
        tree.filter(|tree: &(usize, &str)| now.panels.iter().any(|shown| shown.number == tree.0));
    let find = |shown: &Panel| {
        find(&shown.tree, name)
            .or_else(|| find(&shown.tree, tree.filter(|tree| tree.0 == shown.number)?.1))
    };
    for (panel, found) in now
        .panels
        .iter()
        .enumerate()
        .filter_map(|(panel, shown)| Some((panel, find(shown)?)))
    {
        targets.push(Target::new(now, panel, found.node)?);
        namesakes = namesakes.max(found.namesakes);
    }
    if targets.is_empty() {
        let names = now
            .panels
            .iter()
            .take(8)
            .flat_map(|shown| shown.tree.ids().map(|id| shown.tree.name(id)));
        bail!(
            "no node is called \"{}\"{}",
            shortened(name, 60),
            suggestion(name, names)
        );
    }
    if namesakes > 1 {
        let count = counted(namesakes, "node", "nodes");
        reply.warnings.push(format!(
            "{count} are called \"{}\"; taking the one with most leaves",
            shortened(name, 60)
        ));
    }
    Ok(targets)
}

/// `#12` is node 12 of the first tree shown, and `2#12` is that of tree 2.
fn numbered(name: &str, now: &Snapshot) -> Option<(usize, u32)> {
    let (tree, node) = name.split_once('#')?;
    Some((
        if tree.is_empty() {
            now.panels.first()?.number
        } else {
            tree.parse().ok()?
        },
        node.parse().ok()?,
    ))
}

/// `share` gives each target's new share of the height from its present one.
pub fn stretch(
    view: &mut View,
    now: &Snapshot,
    targets: &[Target],
    share: impl Fn(f64) -> f64,
) -> Result<()> {
    for &target in steering(now, targets) {
        let extent = target
            .extent(now)
            .context("that taxon is folded away or outside the graph; `focus` goes into it")?;
        let panel = &mut view.panels[now.axes_owner(target.panel)];
        panel.y = panel.y.stretched(extent, share(target.share(now)));
    }
    Ok(())
}

/// Where the trees share their axes, only the first counts.
fn steering<'a>(now: &Snapshot, targets: &'a [Target]) -> &'a [Target] {
    if now.view.layout.is_joint() {
        &targets[..1]
    } else {
        targets
    }
}

/// Four times the odds, and at least enough to see.
pub fn grown(share: f64) -> f64 {
    (4.0 * share / (1.0 + 3.0 * share)).clamp(0.1, 0.98)
}

/// The leaves that a focus on the node spreads out: its own, or the `least` so many around them.
pub fn neighbourhood(shown: &Panel, spot: NodeGeometry, least: u32) -> [LeafRank; 2] {
    let leaves = shown.tree.summary().leaves;
    let count = (spot.leaf_count()).max(least).min(leaves);
    let lo = spot
        .first_leaf
        .saturating_sub((count - (spot.leaf_count())) / 2)
        .min(LeafRank(leaves - count));
    [lo, lo + count]
}

fn spread_out(shown: &Panel, spot: NodeGeometry, share: f64) -> Accordion {
    let ends = neighbourhood(shown, spot, NEIGHBOURHOOD);
    Accordion::focused(
        ends.map(|leaf| shown.widened(f64::from(leaf) / shown.leaf_count())),
        share,
    )
}

pub fn focus(view: &mut View, now: &Snapshot, targets: &[Target]) -> Result<()> {
    view.taxon = Some(Clade::of(
        &now.panels[targets[0].panel],
        targets[0].spot.node,
    ));
    match &now.layout_data {
        LayoutData::Icicles(icicles) => icicle::focus(view, now, icicles, targets)?,
        LayoutData::Graph(_) => view.panels[0].reset(),
        _ => {
            for &Target { panel, spot } in steering(now, targets) {
                let (shown, panel) = (&now.panels[panel], &mut view.panels[now.axes_owner(panel)]);
                (panel.x, panel.y, panel.grow) = (
                    focused_sideways(shown, spot),
                    spread_out(shown, spot, 0.8),
                    None,
                );
            }
            follow::focus_sideways(view, now, targets[0]);
        }
    }
    Ok(())
}

/// Goes into the view's taxon again, after a change that has reset the axes.
pub fn refocus(view: &mut View, now: &Snapshot) -> Result<()> {
    let Some((panel, clade)) = view
        .taxon
        .as_ref()
        .and_then(|clade| clade.home(&now.panels, 0))
    else {
        return Ok(());
    };
    focus(
        view,
        now,
        &[Target::new(now, panel, clade.edge(&now.panels[panel]).0)?],
    )?;
    follow::follow(view, now)
}

pub fn focused_sideways(shown: &Panel, spot: NodeGeometry) -> Accordion {
    let (tree, [lo, hi]) = (&shown.tree, neighbourhood(shown, spot, NEIGHBOURHOOD));
    let above = tree
        .ancestors(spot.node)
        .map_while(|id| NodeGeometry::of(tree, id).ok());
    let top = above
        .take_while(|clade| clade.end_leaf - clade.first_leaf <= hi - lo)
        .take(3)
        .last()
        .unwrap_or(spot);
    // A long stem would otherwise take the room that the clade needs.
    let right = tree.geometry().reach.max_of_leaves(lo..hi).max(top.x);
    let left = top.parent_x.max(
        top.x
            .saturating_sub((right - top.x).max(top.x.saturating_sub(top.parent_x) / 4)),
    );
    if left < right {
        Accordion::focused([left, right].map(|x| f64::from(x) / f64::from(X_ONE)), 0.6)
    } else {
        Accordion::default()
    }
}

pub fn zoom(view: &mut View, now: &Snapshot, factor: f64, at: f64, sideways: bool) {
    for (panel, shown) in view.panels.iter_mut().zip(&now.panels) {
        let (axis, limit) = match now.alignment() {
            Some(aligned) if sideways => (&mut panel.columns, aligned.limit()),
            _ => (
                if sideways { &mut panel.x } else { &mut panel.y },
                shown.limits()[usize::from(!sideways)],
            ),
        };
        *axis = axis.zoomed(at, factor, limit);
    }
}

/// With no `share`, a few marks get enough room to be read, and many get most of the height.
pub fn grow(view: &mut View, now: &Snapshot, group: &str, share: Option<f64>) -> Result<()> {
    ensure!(
        now.panels[0].group(group).is_some(),
        groups::unknown(view, group)
    );
    ensure!(
        now.count(group) > 0,
        "there is nothing to grow: the group is empty"
    );
    for (panel, shown) in view.panels.iter_mut().zip(&now.panels) {
        let covered = f64::from(
            shown
                .group(group)
                .map_or(0, |marks| marks.set.cover.count()),
        );
        let enough = (covered * 2.0 * READABLE)
            .min(0.8)
            .max(grown(covered / shown.leaf_count()));
        if let Some((aligned, cells)) = now
            .alignment()
            .zip(shown.group(group).and_then(|marks| marks.cells.as_ref()))
        {
            panel.columns = aligned.grown(cells, shown.tree.leaf_ranks(), share);
        }
        panel.y = Accordion::default();
        panel.grow = Some(Grow {
            group: group.into(),
            share: share.unwrap_or(enough),
        });
    }
    Ok(())
}

pub fn select(view: &mut View, now: &Snapshot, target: Target, reveal: bool) {
    let (shown, Target { spot, .. }) = (&now.panels[target.panel], target);
    view.selection = Some(Clade::of(shown, spot.node));
    if !reveal || target.share(now) >= READABLE {
        return;
    }
    let panel = &mut view.panels[now.axes_owner(target.panel)];
    match (&now.layout_data, now.extent(target.panel, spot)) {
        (LayoutData::Graph(_), Some(extent)) => {
            (panel.y, panel.grow) = (Accordion::focused(extent, 2.0 * READABLE), None)
        }
        (LayoutData::Graph(_), None) => {
            let holds =
                |(at, top): (usize, NodeId)| at == target.panel && shown.tree.holds(top, spot.node);
            if !graph::top(view, &now.panels).is_none_or(holds) {
                view.taxon = shown
                    .tree
                    .parent(spot.node)
                    .map(|parent| Clade::of(shown, parent));
            }
        }
        _ => {
            let share = if spot.leaf_count() > NEIGHBOURHOOD {
                0.5
            } else {
                0.7
            };
            (panel.x, panel.y, panel.grow) =
                (Accordion::default(), spread_out(shown, spot, share), None);
        }
    }
}

pub fn go(view: &mut View, now: &Snapshot, direction: Direction) -> Result<()> {
    let Some((panel, spot)) = now.selection() else {
        select(view, now, Target::new(now, 0, NodeId::ROOT)?, false);
        return Ok(());
    };
    let (tree, node) = (&now.panels[panel].tree, spot.node);
    let leaf = |rank: LeafRank| tree.leaf_node(rank);
    // Beside a leaf is a leaf; beside a clade is its sibling, or else the nearest clade in that direction.
    let beside = |leaf: NodeId| {
        let apart = tree
            .ancestors(leaf)
            .take_while(|&above| !tree.is_leaf(node) && !tree.holds(above, node));
        apart.last().unwrap_or(leaf)
    };
    let next = match direction {
        Direction::Parent => tree.parent(node),
        Direction::Child => tree.children(node).next(),
        Direction::Up => leaf(LeafRank(spot.first_leaf.0.wrapping_sub(1))).map(beside),
        Direction::Down => leaf(spot.end_leaf).map(beside),
    };
    select(
        view,
        now,
        Target::new(now, panel, next.unwrap_or(node))?,
        true,
    );
    Ok(())
}

/// Selects the group's next or previous node, round and round: differences from the largest, others alphabetically.
pub fn step(view: &mut View, now: &Snapshot, group: &str, forward: bool) -> Result<()> {
    ensure!(
        now.panels[0].group(group).is_some(),
        groups::unknown(view, group)
    );
    let by_size = is_reserved(group) && ![UNSHARED, taxa::ADDED, taxa::REMOVED].contains(&group);
    let size = |hit: &Hit| {
        now.panels[hit.panel]
            .tree
            .node(hit.node)
            .map_or(0, |node| node.leaf_count())
    };
    let all =
        || Hit::all(now, group).map(|hit| (Reverse(if by_size { size(&hit) } else { 0 }), hit));
    let current = now.selection().and_then(|(panel, spot)| {
        all().find(|(_, hit)| (hit.panel, hit.node) == (panel, spot.node))
    });
    let next = match forward {
        true => all().min_by_key(|&hit| (current.is_some_and(|current| hit <= current), hit)),
        false => all().max_by_key(|&hit| (current.is_some_and(|current| hit < current), hit)),
    };
    let Some((_, hit)) = next else {
        match group {
            SEARCH => bail!("there are no hits"),
            DIFFERENCES => bail!("there are no differences"),
            _ => bail!("no node is in the group \"{}\"", shortened(group, 60)),
        }
    };
    let target = Target::new(now, hit.panel, hit.node)?;
    // A graph stays where it is, and unfolds the way to the difference.
    let by_size = by_size && !matches!(now.layout_data, LayoutData::Graph(_));
    select(view, now, target, !by_size);
    if let Some((aligned, cells)) = now.alignment().zip(
        now.panels[0]
            .group(group)
            .and_then(|marks| marks.cells.as_ref()),
    ) {
        view.panels[0].columns =
            aligned.grown(cells, target.spot.first_leaf..target.spot.end_leaf, None);
    }
    // A difference lies inside its clade, which needs room to be read and not only to be found.
    if by_size {
        focus(view, now, &[target])
    } else {
        Ok(())
    }
}
