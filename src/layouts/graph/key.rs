//! The key above the merged graph: the colours of the classifications' edges, and then those of the
//! marks.

use super::{classifications::edge_color, settings::GraphSettings};
use crate::{
    base::Rect,
    scene::{DrawList, chrome, plan::PlacedPanel, text::Typesetter},
    view::PerPanel,
};

/// With more classifications than this, only their numbers are given.
const MOST_TITLES: usize = 4;
// These are in characters.
const LONGEST_TITLE: usize = 32;
const LONGEST_GROUP_NAME: usize = 28;

pub fn draw(panel: &PlacedPanel, setter: &mut Typesetter, list: &mut DrawList) {
    let style = panel.style;
    let snapshot = panel.snapshot;
    let settings = GraphSettings::of(&snapshot.view);
    let mut room_left = Rect {
        top: panel.areas.header.top + style.pixels(3),
        ..panel.areas.header
    };
    for (index, classification) in snapshot.panels.indexed() {
        if !settings.shows_edges_of(classification.number) {
            continue;
        }
        let title = if snapshot.panels.len() > MOST_TITLES {
            ""
        } else {
            &classification.title
        };
        let text = format_args!("{}  {title:.LONGEST_TITLE$}", classification.number);
        chrome::draw_key_entry(text, edge_color(index), &mut room_left, style, setter, list);
    }
    room_left.left += style.pixels(20);
    for marks in panel.source.visible_marks() {
        if snapshot.count(&marks.name) > 0 {
            let text = format_args!("{:.LONGEST_GROUP_NAME$}", marks.name);
            chrome::draw_key_entry(text, marks.color, &mut room_left, style, setter, list);
        }
    }
}
