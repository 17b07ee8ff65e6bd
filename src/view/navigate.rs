//! The commands that find nodes, select them and move the accordion.

use std::cmp::Reverse;

use anyhow::{Context, Result, bail, ensure};

use super::{
    Accordion, Reply, Shown, Snapshot, View,
    clade::Clade,
    command::Direction,
    comparing::{UNSHARED, is_reserved},
    details::Hit,
    follow, groups,
    marks::Spot,
    state::Grow,
};
use crate::{
    analysis::find::find,
    base::text::{counted, shortened, suggestion},
    store::{NodeId, X_ONE},
};

/// A focus shows at least this many leaves, so that a small clade comes with its neighbours.
const NEIGHBOURHOOD: u32 = 30;
/// The share of the height below which a node is too squeezed to read.
const READABLE: f64 = 1.0 / 70.0;

#[derive(Clone, Copy)]
pub struct Target {
    pub panel: usize,
    pub spot: Spot,
}

impl Target {
    pub fn new(now: &Snapshot, panel: usize, node: NodeId) -> Result<Target> {
        let tree = &now.panels[panel].tree;
        Ok(Target { panel, spot: Spot::of(tree, node).map_err(|e| tree.explain(e))? })
    }

    /// Its leaves, as the y accordion takes them.
    fn extent(self, now: &Snapshot) -> [f64; 2] {
        let shown = &now.panels[self.panel];
        [self.spot.lo, self.spot.hi].map(|leaf| shown.axes.grown(f64::from(leaf) / shown.leaves()))
    }

    fn share(self, now: &Snapshot) -> f64 {
        let [top, bottom] = self.extent(now).map(|data| now.panels[self.panel].axes.y.screen(data));
        bottom - top
    }
}

/// The node that `name` stands for in each tree that has one; never none.
pub fn targets(now: &Snapshot, name: &str, reply: &mut Reply) -> Result<Vec<Target>> {
    if name == "#" {
        let (panel, spot) = now.selection().context("nothing is selected")?;
        return Ok(vec![Target { panel, spot }]);
    }
    if let Some((tree, node)) = numbered(name, now) {
        let Some(panel) = now.panels.iter().position(|shown| shown.number == tree) else {
            bail!("tree {tree} is not shown")
        };
        let nodes = now.panels[panel].tree.summary().nodes;
        ensure!(node < nodes, "tree {tree} has no node {node}: its nodes are numbered 0 to {}", nodes - 1);
        return Ok(vec![Target::new(now, panel, NodeId(node))?]);
    }
    let (mut targets, mut namesakes) = (Vec::new(), 1);
    let tree = name.split_once('#').and_then(|(tree, name)| Some((tree.parse().ok()?, name)));
    let tree = tree.filter(|tree: &(usize, &str)| now.panels.iter().any(|shown| shown.number == tree.0));
    let find = |shown: &Shown| {
        find(&shown.tree, name).or_else(|| find(&shown.tree, tree.filter(|tree| tree.0 == shown.number)?.1))
    };
    for (panel, found) in now.panels.iter().enumerate().filter_map(|(panel, shown)| Some((panel, find(shown)?))) {
        targets.push(Target::new(now, panel, found.node)?);
        namesakes = namesakes.max(found.namesakes);
    }
    if targets.is_empty() {
        let names = now.panels.iter().take(8).flat_map(|shown| shown.tree.ids().map(|id| shown.tree.name(id)));
        bail!("no node is called \"{}\"{}", shortened(name, 60), suggestion(name, names));
    }
    if namesakes > 1 {
        let count = counted(namesakes, "node", "nodes");
        reply.warnings.push(format!("{count} are called \"{}\"; taking the one with most leaves", shortened(name, 60)));
    }
    Ok(targets)
}

/// `#12` is node 12 of the first tree shown, and `2#12` is that of tree 2.
fn numbered(name: &str, now: &Snapshot) -> Option<(usize, u32)> {
    let (tree, node) = name.split_once('#')?;
    Some((if tree.is_empty() { now.panels.first()?.number } else { tree.parse().ok()? }, node.parse().ok()?))
}

/// `share` gives each target's new share of the height from its present one.
pub fn stretch(view: &mut View, now: &Snapshot, targets: &[Target], share: impl Fn(f64) -> f64) {
    for &target in targets {
        let panel = &mut view.panels[target.panel];
        panel.y = panel.y.stretched(target.extent(now), share(target.share(now)));
    }
}

/// Four times the odds, and at least enough to see.
pub fn grown(share: f64) -> f64 {
    (4.0 * share / (1.0 + 3.0 * share)).clamp(0.1, 0.98)
}

/// The leaves that a focus on the node spreads out.
fn neighbourhood(shown: &Shown, spot: Spot) -> [u32; 2] {
    let leaves = shown.tree.summary().leaves;
    let count = (spot.hi - spot.lo).max(NEIGHBOURHOOD).min(leaves);
    let lo = spot.lo.saturating_sub((count - (spot.hi - spot.lo)) / 2).min(leaves - count);
    [lo, lo + count]
}

pub fn focus(view: &mut View, now: &Snapshot, Target { panel, spot }: Target) {
    let (shown, panel) = (&now.panels[panel], &mut view.panels[panel]);
    let y = Accordion::focused(neighbourhood(shown, spot).map(|leaf| f64::from(leaf) / shown.leaves()), 0.8);
    (panel.x, panel.y, panel.grow) = (focused_sideways(shown, spot), y, None);
}

pub fn focused_sideways(shown: &Shown, spot: Spot) -> Accordion {
    let (tree, [lo, hi]) = (&shown.tree, neighbourhood(shown, spot));
    let above = tree.ancestors(spot.node).map_while(|id| Spot::of(tree, id).ok());
    let top = above.take_while(|clade| clade.hi - clade.lo <= hi - lo).take(3).last().unwrap_or(spot);
    // A long stem would otherwise take the room that the clade needs.
    let right = tree.geometry().reach.max(lo..hi).max(top.x);
    let left = top.parent_x.max(top.x.saturating_sub((right - top.x).max(top.x.saturating_sub(top.parent_x) / 4)));
    if left < right {
        Accordion::focused([left, right].map(|x| f64::from(x) / f64::from(X_ONE)), 0.6)
    } else {
        Accordion::default()
    }
}

pub fn zoom(view: &mut View, now: &Snapshot, factor: f64, at: f64, sideways: bool) {
    for (panel, shown) in view.panels.iter_mut().zip(&now.panels) {
        let axis = if sideways { &mut panel.x } else { &mut panel.y };
        *axis = axis.zoomed(at, factor, shown.limits()[usize::from(!sideways)]);
    }
}

/// With no `share`, a few marks get enough room to be read, and many get most of the height.
pub fn grow(view: &mut View, now: &Snapshot, group: &str, share: Option<f64>) -> Result<()> {
    ensure!(now.panels[0].group(group).is_some(), groups::unknown(view, group));
    ensure!(now.count(group) > 0, "there is nothing to grow: the group is empty");
    for (panel, shown) in view.panels.iter_mut().zip(&now.panels) {
        let covered = f64::from(shown.group(group).map_or(0, |marks| marks.set.cover.count()));
        let enough = (covered * 2.0 * READABLE).min(0.8).max(grown(covered / shown.leaves()));
        panel.y = Accordion::default();
        panel.grow = Some(Grow { group: group.into(), share: share.unwrap_or(enough) });
    }
    Ok(())
}

pub fn select(view: &mut View, now: &Snapshot, target: Target, reveal: bool) {
    let (shown, panel) = (&now.panels[target.panel], &mut view.panels[target.panel]);
    view.selection = Some(Clade::of(shown, target.spot.node));
    if reveal && target.share(now) < READABLE {
        let size = f64::from(target.spot.hi - target.spot.lo) / f64::from(NEIGHBOURHOOD);
        panel.reset();
        let extent = neighbourhood(shown, target.spot).map(|leaf| f64::from(leaf) / shown.leaves());
        panel.y = Accordion::focused(extent, if size > 1.0 { 0.5 } else { 0.7 });
    }
}

pub fn go(view: &mut View, now: &Snapshot, direction: Direction) -> Result<()> {
    let Some((panel, spot)) = now.selection() else {
        select(view, now, Target::new(now, 0, NodeId::ROOT)?, false);
        return Ok(());
    };
    let (tree, node) = (&now.panels[panel].tree, spot.node);
    let leaf = |rank: u32| tree.leaf_nodes().get(rank as usize).copied();
    // Beside a leaf is a leaf; beside a clade is its sibling, or else the nearest clade in that direction.
    let beside = |leaf: NodeId| {
        let apart = tree.ancestors(leaf).take_while(|&above| !tree.is_leaf(node) && !tree.holds(above, node));
        apart.last().unwrap_or(leaf)
    };
    let next = match direction {
        Direction::Parent => tree.parent(node),
        Direction::Child => tree.children(node).next(),
        Direction::Up => leaf(spot.lo.wrapping_sub(1)).map(beside),
        Direction::Down => leaf(spot.hi).map(beside),
    };
    select(view, now, Target::new(now, panel, next.unwrap_or(node))?, true);
    Ok(())
}

/// Selects the group's next or previous node, round and round: differences from the largest, others alphabetically.
pub fn step(view: &mut View, now: &Snapshot, group: &str, forward: bool) -> Result<()> {
    ensure!(now.panels[0].group(group).is_some(), groups::unknown(view, group));
    let by_size = is_reserved(group) && group != UNSHARED;
    let size = |hit: &Hit| now.panels[hit.panel].tree.node(hit.node).map_or(0, |node| node.leaf_count());
    let all = || Hit::all(now, group).map(|hit| (Reverse(if by_size { size(&hit) } else { 0 }), hit));
    let current =
        now.selection().and_then(|(panel, spot)| all().find(|(_, hit)| (hit.panel, hit.node) == (panel, spot.node)));
    let next = match forward {
        true => all().min_by_key(|&hit| (current.is_some_and(|current| hit <= current), hit)),
        false => all().max_by_key(|&hit| (current.is_some_and(|current| hit < current), hit)),
    };
    let Some((_, hit)) = next else { bail!("there are no {}", if by_size { "differences" } else { "hits" }) };
    let target = Target::new(now, hit.panel, hit.node)?;
    select(view, now, target, !by_size);
    // A difference lies inside its clade, which needs room to be read and not only to be found.
    if by_size {
        focus(view, now, target);
        follow::focus_sideways(view, now, target);
    }
    Ok(())
}
