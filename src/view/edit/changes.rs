//! The command `change`: going to an entry of the list of changes, with both of its ends opened up
//! in both trees.

use std::ops::Range;

use anyhow::{Context, Result, bail};

use super::{Editor, navigate::Way};
use crate::{
    analysis::compare::Side,
    store::{LeafRank, NodeId},
    view::{
        command::WhichChange,
        snapshot::{
            Panel,
            comparing::{
                DIFFERENCES,
                changes::{Change, FoundChanges},
            },
        },
        state::{Accordion, PanelIndex},
    },
};

/// The shares of a tree's height that go to the clade itself, to its sibling there, and to the place
/// that it has in the other tree. The rest is spread over all leaves.
const CLADE_SHARE: f64 = 0.3;
const SIBLING_SHARE: f64 = 0.2;
const OTHER_PLACE_SHARE: f64 = 0.2;
/// The share for a clade that broke up, and for its best match.
const BROKEN_SHARE: f64 = 0.6;
/// A smaller clade shares its room with the leaves around it.
const FEWEST_LEAVES: u32 = 8;

/// A smaller tree is stretched less, since all of it can be read as it is.
const LEAVES_FOR_FULL_SHARES: f64 = 150.0;

/// Some leaves, and a share of the height that they get besides their part of the rest.
struct Opening {
    leaves: Range<LeafRank>,
    share: f64,
}

impl Editor<'_> {
    pub(super) fn go_to_change(&mut self, which: WhichChange) -> Result<()> {
        let snapshot = self.snapshot;
        let found = snapshot
            .changes
            .as_ref()
            .and_then(|shown| shown.found.as_ref());
        let settings = &snapshot.view.compare;
        let change = match (which, found) {
            (WhichChange::Number(number), Some(found)) => {
                let all = found.all.of_kind(settings.list);
                let change = number.checked_sub(1).and_then(|index| all.get(index));
                change.with_context(|| {
                    format!("there is no change {number}: the list has {}", all.len())
                })?
            }
            (WhichChange::Number(_), None) => bail!(
                "there is no list of changes; it needs two compared trees that share leaves, and \
                 for large ones `compare moves 8`"
            ),
            (WhichChange::Next | WhichChange::Previous, _) => {
                let way = if which == WhichChange::Next {
                    Way::Forward
                } else {
                    Way::Backward
                };
                match found.and_then(|found| adjacent_change(found, way)) {
                    Some(change) => change,
                    None if found.is_some() && !settings.filter.is_empty() => {
                        bail!("no change has the words of the filter")
                    }
                    None => return self.go_to_hit(DIFFERENCES, way),
                }
            }
        };
        if found.is_some_and(|found| {
            found
                .list
                .listed
                .iter()
                .all(|listed| listed.number != change.number)
        }) {
            self.view.compare.filter.clear();
        }
        self.open_up(change)?;
        self.reply.notes.push(change.sentence());
        Ok(())
    }

    fn open_up(&mut self, change: &Change) -> Result<()> {
        let snapshot = self.snapshot;
        self.select(snapshot.node(PanelIndex(change.side.index()), change.nodes[change.side])?);
        for side in Side::BOTH {
            let panel = &snapshot.panels[side.index()];
            let opening = |node: NodeId, share: f64| -> Result<Opening> {
                let leaves = panel.neighbourhood(&panel.geometry_of(node)?, FEWEST_LEAVES);
                let need = (panel.leaf_count() / LEAVES_FOR_FULL_SHARES).min(1.0);
                Ok(Opening {
                    leaves,
                    share: share * need,
                })
            };
            let openings = match &change.moved {
                Some(moved) => {
                    let ends = moved.places.ends;
                    vec![
                        opening(ends[side].node, CLADE_SHARE)?,
                        opening(ends[side].sibling, SIBLING_SHARE)?,
                        opening(ends[side.other()].sibling_elsewhere, OTHER_PLACE_SHARE)?,
                    ]
                }
                None => vec![opening(change.nodes[side], BROKEN_SHARE)?],
            };
            let state = &mut self.view.panels[side.index()];
            state.reset();
            state.y = opened(panel, &openings);
        }
        Ok(())
    }
}

/// The listed change after or before the selected one, round and round.
fn adjacent_change(found: &FoundChanges, way: Way) -> Option<&Change> {
    let listed = &found.list.listed;
    match (way, found.selected) {
        (Way::Forward, Some(index)) => listed.get(index + 1).or(listed.first()),
        (Way::Forward, None) => listed.first(),
        (Way::Backward, Some(index @ 1..)) => listed.get(index - 1),
        (Way::Backward, _) => listed.last(),
    }
}

/// The accordion that gives each opening its share. Where they overlap, their shares add up.
fn opened(panel: &Panel, openings: &[Opening]) -> Accordion {
    let rest = 1.0 - openings.iter().map(|opening| opening.share).sum::<f64>();
    let height_before = |leaf: LeafRank| {
        let of_opening = |Opening { leaves, share }: &Opening| {
            let passed = leaf.clamp(leaves.start, leaves.end) - leaves.start;
            share * f64::from(passed) / f64::from(leaves.end - leaves.start)
        };
        rest * f64::from(leaf) / panel.leaf_count() + openings.iter().map(of_opening).sum::<f64>()
    };
    let ends = openings
        .iter()
        .flat_map(|opening| [opening.leaves.start, opening.leaves.end]);
    let mut ends: Vec<LeafRank> = ends.collect();
    ends.sort_unstable();
    let knot_at = |leaf: LeafRank| [f64::from(leaf) / panel.leaf_count(), height_before(leaf)];
    Accordion::through(ends.into_iter().map(knot_at))
}
