//! The classifications in the merged graph: each has a bit in a [`ClassificationSet`], and a colour
//! for its edges.

use super::settings::GraphSettings;
use crate::{
    analysis::graph::ClassificationSet,
    base::Color,
    view::{PanelIndex, PerPanel, Snapshot},
};

/// Okabe and Ito's colours, and then Tol's.
const EDGE_COLORS: [u32; 8] = [
    0x0072b2, 0xe69f00, 0xcc79a7, 0x7a7a7a, 0x56b4e9, 0x882255, 0x999933, 0x009e73,
];

pub fn edge_color(classification: PanelIndex) -> Color {
    Color::hex(EDGE_COLORS[classification.index() % EDGE_COLORS.len()])
}

/// The set of one classification.
pub fn only(classification: PanelIndex) -> ClassificationSet {
    1 << classification.index()
}

/// The classifications in a set, out of the first `count`.
pub fn each_in(
    set: ClassificationSet,
    count: usize,
) -> impl DoubleEndedIterator<Item = PanelIndex> {
    (0..count)
        .map(PanelIndex)
        .filter(move |&classification| set & only(classification) != 0)
}

/// The classifications whose edges are switched on.
pub fn with_edges_shown(snapshot: &Snapshot) -> ClassificationSet {
    let settings = GraphSettings::of(&snapshot.view);
    snapshot
        .panels
        .indexed()
        .filter(|(_, panel)| settings.shows_edges_of(panel.number))
        .map(|(index, _)| only(index))
        .sum()
}
