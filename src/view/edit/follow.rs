//! Linked navigation: a leaf gets about the height in the other trees that it has in the one being steered.
//!
//! The leader's height is cut into slices, and each slice's room goes to where its leaves lie in the follower. Once a
//! slice is only a few leaves, each of them is followed exactly, so a clade that broke up is spread out as a forest.

use anyhow::Result;

use crate::{
    store::LeafRank,
    view::{
        Accordion, Axes, PanelIndex, PanelNode, PerPanel, Snapshot, View,
        comparing::clades::best_match,
    },
};

const SLICES: u32 = 160;
/// A slice of at most this many leaves is followed leaf by leaf.
const FEW: u32 = 3;

/// After a command has moved some panels, moves the others after the first of them.
pub fn follow(view: &mut View, now: &Snapshot) -> Result<()> {
    if let Some(leader) = now
        .panels
        .panel_indices()
        .find(|&panel| view.panels[panel].x != now.view.panels[panel].x)
        && view.layout.has_root_at_top()
    {
        // The ranks stay aligned.
        let x = view.panels[leader].x.clone();
        view.panels
            .iter_mut()
            .for_each(|panel| panel.x.clone_from(&x));
    }
    let linked = view.compare.on && view.compare.link && !view.layout.is_joint();
    let moved = |panel: PanelIndex| view.panels[panel].y != now.view.panels[panel].y;
    let (leaders, followers): (Vec<PanelIndex>, Vec<PanelIndex>) =
        now.panels.panel_indices().partition(|&panel| moved(panel));
    let (Some(comparison), Some(&leader)) =
        (now.comparison.as_ref().filter(|_| linked), leaders.first())
    else {
        return Ok(());
    };
    let growth = now.panels[leader]
        .axes
        .growth
        .clone()
        .filter(|_| view.panels[leader].grow.is_some());
    let growth = growth.or(now.panels[leader]
        .widths
        .clone()
        .map(crate::view::Growth::Widths));
    let axes = Axes {
        y: view.panels[leader].y.clone(),
        growth,
        ..Axes::default()
    };
    for follower in followers {
        let [mates, back] = if view.layout.is_taxonomic() {
            let linked = comparison.directed_pairing(leader.index(), follower.index());
            [linked, linked.reversed()].map(|side| side.leaf_mates())
        } else {
            let facing = comparison.directed_pair(leader.index(), follower.index())?;
            [facing, facing.reversed()].map(|side| side.mates())
        };
        if mates.iter().any(|&mate| mate != LeafRank::NONE) {
            let (y, shown) = (following(&axes, mates, back), &now.panels[follower]);
            view.panels[follower].y.refill(
                y.knots()
                    .iter()
                    .map(|&[data, screen]| [shown.widened(data), screen]),
            );
            view.panels[follower].grow = None;
        }
    }
    Ok(())
}

/// A focus stretches sideways too, and the corresponding nodes show where.
pub fn focus_sideways(view: &mut View, now: &Snapshot, target: PanelNode) {
    let linked = view.compare.on && view.compare.link && view.layout.is_rectangular();
    for panel in now
        .panels
        .panel_indices()
        .filter(|&panel| {
            linked && panel != target.panel && view.panels[panel] == now.view.panels[panel]
        })
        .collect::<Vec<_>>()
    {
        let close = best_match(now, target, panel).filter(|best| best.score >= 0.5);
        view.panels[panel].x = close
            .map(|best| now.panels[panel].x_focused_on(&best.node.geometry))
            .unwrap_or_default();
    }
}

fn following(leader: &Axes, mates: &[LeafRank], back: &[LeafRank]) -> Accordion {
    let (count, other) = (mates.len() as f64, back.len() as f64);
    let mut cuts: Vec<u32> = (0..=SLICES)
        .map(|at| (leader.data_y(f64::from(at) / f64::from(SLICES)) * count).round() as u32)
        .collect();
    cuts.dedup();
    let few = |cut: &[u32]| {
        if cut[1] - cut[0] <= FEW {
            1
        } else {
            cut[1] - cut[0]
        }
    };
    let slices = cuts.windows(2).flat_map(|cut| {
        (cut[0]..cut[1])
            .step_by(few(cut) as usize)
            .map(move |lo| (lo, lo + few(cut)))
    });
    let height = |(lo, hi): (u32, u32)| {
        leader.screen_y(f64::from(hi) / count) - leader.screen_y(f64::from(lo) / count)
    };
    // What every leaf has at least is spread evenly, so that an even leader gives an even follower.
    let floor = slices
        .clone()
        .map(|slice| height(slice) / f64::from(slice.1 - slice.0))
        .fold(f64::MAX, f64::min)
        * 0.999;
    let mut rooms: Vec<([f64; 2], f64)> = vec![([0.0, other], floor * count)];
    for slice in
        slices.filter(|&slice| height(slice) > 1.002 * floor * f64::from(slice.1 - slice.0))
    {
        rooms.extend(
            place(slice, mates, back)
                .map(|place| (place, height(slice) - floor * f64::from(slice.1 - slice.0))),
        );
    }
    let mut edges: Vec<f64> = rooms.iter().flat_map(|room| room.0).collect();
    edges.sort_by(f64::total_cmp);
    edges.dedup();
    let before = |at: f64| {
        rooms
            .iter()
            .map(|&([from, to], room)| room * ((at - from) / (to - from)).clamp(0.0, 1.0))
            .sum::<f64>()
    };
    let total = before(other);
    Accordion::within(
        2 * SLICES as usize,
        edges.iter().map(|&at| [at / other, before(at) / total]),
    )
}

/// Where most of a slice's leaves are in the follower.
fn place((lo, hi): (u32, u32), mates: &[LeafRank], back: &[LeafRank]) -> Option<[f64; 2]> {
    let (size, other) = (hi - lo, back.len() as f64);
    let shared_near = |leaf: u32| {
        (0..64)
            .flat_map(|step| [leaf + step, leaf.saturating_sub(step)])
            .find(|&leaf| {
                mates
                    .get(leaf as usize)
                    .is_some_and(|&mate| mate != LeafRank::NONE)
            })
    };
    if size == 1 {
        // Leaves that only the follower has are seen beside those that both have.
        let mate = mates[shared_near(lo)? as usize].index();
        return Some(
            [
                mate,
                mate + 1
                    + back[mate + 1..]
                        .iter()
                        .take(FEW as usize)
                        .take_while(|&&back| back == LeafRank::NONE)
                        .count(),
            ]
            .map(|at| at as f64),
        );
    }
    let (scale, samples) = (
        other / mates.len() as f64,
        (0..7).filter_map(|at| shared_near(lo + (u64::from(size) * (2 * at + 1) / 14) as u32)),
    );
    let mut starts: Vec<f64> = samples
        .map(|leaf| f64::from(mates[leaf as usize]) - (f64::from(leaf) - f64::from(lo)) * scale)
        .collect();
    starts.sort_by(f64::total_cmp);
    let width = f64::from(size) * scale;
    let start = starts.get(starts.len() / 2)?.min(other - width).max(0.0);
    Some([start, (start + width).min(other)])
}
