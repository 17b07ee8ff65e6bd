//! The list of what changed between two trees, in words, and the moves that are drawn as ribbons.

use std::{ops::Range, sync::Arc};

use anyhow::Result;
use serde::{Deserialize, Serialize};

use super::grades::SupportTest;
use crate::{
    analysis::compare::{
        BrokenClade, Move, MoveWords, Namer, Side, TreePair, broken_clades, find_moves,
    },
    base::{
        Progress,
        text::{counted, shortened},
    },
    store::{LeafRank, NodeId},
    view::{
        snapshot::{Panel, marks::NodeGeometry},
        state::{ChangeKind, Comparing},
    },
};

/// Only the largest so many changes of each kind are put in words. The command line lists all.
const MOST_DESCRIBED: usize = 5000;
/// The most characters of each of a change's texts.
const TEXT_LENGTH: usize = 160;

/// One entry of the list.
#[derive(Clone)]
pub struct Change {
    /// Its place among all changes of its kind, from 1.
    pub number: usize,
    /// What changed, such as "412 leaves of f__X".
    pub subject: String,
    /// How, such as "from o__A to o__B".
    pub detail: String,
    /// The clade in each tree.
    pub nodes: [NodeId; 2],
    /// The tree in which going to it selects its clade.
    pub side: Side,
    /// There if the change is a move.
    pub moved: Option<NamedMove>,
}

/// A move, with what is said of it.
#[derive(Clone)]
pub struct NamedMove {
    pub places: Move,
    words: MoveWords,
}

/// All that changed from the first of two trees to the second, the largest first.
#[derive(Clone)]
pub struct Changes {
    pub moves: Vec<Change>,
    pub broken: Vec<Change>,
    /// These count the changes that were not put in words too.
    pub move_count: usize,
    pub broken_count: usize,
}

impl Changes {
    pub fn find(
        pair: &TreePair,
        panels: [&Panel; 2],
        unrooted: bool,
        progress: &Progress,
    ) -> Result<Changes> {
        let moves = find_moves(pair, unrooted, progress)?;
        let broken = broken_clades(pair, unrooted, progress);
        let namers = Namer::of_pair(pair, panels.map(Panel::fields));
        let numbers = || 1..=MOST_DESCRIBED;
        Ok(Changes {
            moves: numbers()
                .zip(&moves)
                .map(|(number, moved)| Change::of_move(number, moved, &namers))
                .collect(),
            broken: numbers()
                .zip(&broken)
                .map(|(number, clade)| Change::of_broken(number, clade, panels))
                .collect(),
            move_count: moves.len(),
            broken_count: broken.len(),
        })
    }

    /// The same changes, for trees whose nodes have other numbers.
    pub fn with_nodes_mapped(&self, map: impl Fn(Side, NodeId) -> NodeId) -> Changes {
        let mut mapped = self.clone();
        for change in mapped.moves.iter_mut().chain(&mut mapped.broken) {
            change.nodes = Side::BOTH.map(|side| map(side, change.nodes[side]));
            if let Some(moved) = &mut change.moved {
                moved.places.map_nodes(&map);
            }
        }
        mapped
    }

    pub fn of_kind(&self, kind: ChangeKind) -> &[Change] {
        match kind {
            ChangeKind::Moves => &self.moves,
            ChangeKind::Broken => &self.broken,
        }
    }
}

impl Change {
    fn of_move(number: usize, moved: &Move, namers: &[Namer; 2]) -> Change {
        let words = Namer::words(namers, moved);

        Change {
            number,
            subject: shortened(&words.subject, TEXT_LENGTH),
            detail: shortened(&words.way(), TEXT_LENGTH),
            nodes: moved.ends.map(|end| end.node),
            side: Side::First,
            moved: Some(NamedMove {
                places: *moved,
                words,
            }),
        }
    }

    fn of_broken(number: usize, clade: &BrokenClade, panels: [&Panel; 2]) -> Change {
        let mut nodes = [clade.best; 2];
        nodes[clade.side] = clade.node;
        let leaves = counted(clade.leaves, "leaf", "leaves");
        let name = panels[clade.side].tree.name(clade.node);
        let other_tree = panels[clade.side.other()].number;
        // Rounding down keeps it from reading as 100.
        let percent = (100.0 * clade.score) as u32;
        Change {
            number,
            subject: shortened(&format!("{leaves} of {name}"), TEXT_LENGTH),
            detail: format!("no clade in tree {other_tree}, whose nearest is {percent}% alike"),
            nodes,
            side: clade.side,
            moved: None,
        }
    }

    /// "3. 412 leaves of f__X, from o__A to o__B".
    pub fn sentence(&self) -> String {
        format!("{}. {}, {}", self.number, self.subject, self.detail)
    }

    /// Whether its words have all the words of a filter, in any case.
    fn passes(&self, filter: &str) -> bool {
        let fold = |text: &str| text.to_lowercase().replace('_', " ");
        let sentence = fold(&format!("{} {}", self.subject, self.detail));
        filter
            .split_whitespace()
            .all(|word| sentence.contains(&fold(word)))
    }
}

/// The changes that the view's settings select.
pub struct ChangeList {
    /// Of the kind that is listed, those that pass the filter.
    pub listed: Vec<Change>,
    /// The moves that pass the filter.
    pub moves: Vec<Change>,
}

impl ChangeList {
    pub fn new(changes: &Changes, settings: &Comparing) -> ChangeList {
        let passing = |kind| {
            let all = changes.of_kind(kind).iter();
            all.filter(|change| change.passes(&settings.filter))
                .cloned()
                .collect()
        };
        ChangeList {
            listed: passing(settings.list),
            moves: passing(ChangeKind::Moves),
        }
    }

    /// The index of the listed change whose clade is selected.
    pub fn position_of_selected(&self, panels: &[Panel]) -> Option<usize> {
        self.listed.iter().position(|change| {
            let selection = panels[change.side.index()].selection;
            selection.is_some_and(|selected| selected.node == change.nodes[change.side])
        })
    }
}

/// How a ribbon stands out.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Emphasis {
    /// The clades beside a selected move, which did not move.
    Neighbour,
    /// Another move is opened up. It has no label.
    Background,
    /// Neither tree supports it.
    Faded,
    Usual,
    Selected,
}

/// Where a ribbon ends in one tree.
#[derive(Clone, Serialize, Deserialize)]
pub struct RibbonEnd {
    pub leaves: Range<LeafRank>,
    /// Where the edge into the clade starts, and how far the clade reaches.
    pub x: Range<u32>,
}

/// A band from a clade of the first tree to the same in the second.
#[derive(Serialize, Deserialize)]
pub struct MoveRibbon {
    pub ends: [RibbonEnd; 2],
    pub emphasis: Emphasis,
    /// The two lines of its label.
    pub title: String,
    pub subtitle: String,
}

impl MoveRibbon {
    fn new(panels: &[Panel; 2], nodes: [NodeId; 2], emphasis: Emphasis) -> Result<MoveRibbon> {
        let end_at = |geometry: NodeGeometry| RibbonEnd {
            leaves: geometry.leaves(),
            x: geometry.parent_x..geometry.max_x,
        };
        Ok(MoveRibbon {
            ends: [
                end_at(panels[0].geometry_of(nodes[0])?),
                end_at(panels[1].geometry_of(nodes[1])?),
            ],
            emphasis,
            title: String::new(),
            subtitle: String::new(),
        })
    }
}

/// The ribbons of the selected move, and then of the `count` largest. Their labels get their places
/// in this order. While the trees are stretched, the selected move comes with its neighbours, and
/// the others step back.
pub fn ribbons(
    list: &ChangeList,
    panels: &[Panel; 2],
    count: usize,
    is_stretched: bool,
    support: [SupportTest; 2],
) -> Result<Vec<MoveRibbon>> {
    let selected = list
        .position_of_selected(panels)
        .map(|index| &list.listed[index]);
    let selected = selected.filter(|change| change.moved.is_some());
    let is_selected =
        |change: &Change| selected.is_some_and(|chosen| chosen.number == change.number);
    let others = list
        .moves
        .iter()
        .take(count)
        .filter(|change| !is_selected(change));

    let mut ribbons = Vec::new();
    for change in selected.into_iter().chain(others) {
        let Some(moved) = &change.moved else { continue };
        let [old, new] = moved.places.ends;
        let emphasis = if is_selected(change) {
            Emphasis::Selected
        } else if selected.is_some() && is_stretched {
            Emphasis::Background
        } else if SupportTest::neither(support, [old.fork, new.fork]) {
            Emphasis::Faded
        } else {
            Emphasis::Usual
        };
        let words = &moved.words;
        let others = if words.has_others { "and others, " } else { "" };
        ribbons.push(MoveRibbon {
            title: shortened(&format!("{}  {}", change.number, words.name), TEXT_LENGTH),
            subtitle: format!("{others}{}", counted(moved.places.leaves, "leaf", "leaves")),
            ..MoveRibbon::new(panels, change.nodes, emphasis)?
        });
        if emphasis == Emphasis::Selected && is_stretched {
            for (title, place, nodes) in [
                ("from", &words.from, [old.sibling, old.sibling_elsewhere]),
                ("to", &words.to, [new.sibling_elsewhere, new.sibling]),
            ] {
                ribbons.push(MoveRibbon {
                    title: title.into(),
                    subtitle: shortened(place, TEXT_LENGTH),
                    ..MoveRibbon::new(panels, nodes, Emphasis::Neighbour)?
                });
            }
        }
    }
    Ok(ribbons)
}

/// What a snapshot says of the changes between its two trees.
#[derive(Clone)]
pub struct ShownChanges {
    /// Whether their roots alone account for much of their difference.
    pub is_rooted_apart: bool,
    /// None if they share too few leaves, or are so large that changes are found only on request.
    pub found: Option<FoundChanges>,
}

impl ShownChanges {
    /// A line for the banner, if there is anything to tell.
    pub fn headline(&self, settings: &Comparing) -> Option<String> {
        let mut sentences = Vec::new();
        if let Some(found) = &self.found
            && found.all.move_count > 0
        {
            let clades = counted(found.all.move_count, "clade", "clades");
            let key = if settings.moves == Some(0) {
                ""
            } else {
                "; the largest moves are blue"
            };
            sentences.push(format!("{clades} moved{key}."));
        }
        if let Some(found) = &self.found
            && found.all.broken_count > 0
        {
            sentences.push(format!(
                "{} broke up.",
                counted(found.all.broken_count, "named clade", "named clades")
            ));
        }
        if self.is_rooted_apart {
            sentences
                .push("The trees are rooted differently, which alone makes clades differ.".into());
        }
        (!sentences.is_empty()).then(|| sentences.join(" "))
    }
}

/// The changes, with those that are listed.
#[derive(Clone)]
pub struct FoundChanges {
    pub all: Arc<Changes>,
    pub list: Arc<ChangeList>,
    /// The index of the listed change whose clade is selected.
    pub selected: Option<usize>,
}
