//! The header over a panel. Its texts are formatted straight into the typesetter, so none
//! allocates.

use std::fmt::{self, Display};

use super::key;
use crate::{
    analysis::search::QueryKind,
    base::{Rect, text::Count},
    scene::{DrawList, panel_areas::HEADER_LINE_GAP, plan::PlacedPanel, text::Typesetter},
    view::{Marks, SEARCH, View},
};

/// Between the title and the size.
const TITLE_GAP: i32 = 14;
/// A group's name is cut after so many characters.
const MAX_GROUP_NAME_LENGTH: usize = 28;

/// Writes a tree's number, title and size, and the key to its groups of marks.
pub fn draw_header(panel: &PlacedPanel, setter: &mut Typesetter, list: &mut DrawList) {
    let PlacedPanel {
        style,
        source,
        snapshot,
        ..
    } = *panel;
    let area = panel.areas.header;
    let face = style.caption_face;
    let palette = style.palette;
    let gap = style.pixels(TITLE_GAP);
    let is_one_of_several = snapshot.panels.len() > 1;

    let mut room = Rect {
        top: area.top + style.pixels(HEADER_LINE_GAP),
        ..area
    };
    if is_one_of_several && !source.number.is_consensus() {
        room.left = setter.write(list, source.number, face.bold(), room, palette.muted) + gap / 2;
    }
    room.left = setter.write(list, &source.title, face.bold(), room, palette.ink) + gap;
    let size = fmt::from_fn(|formatter| write_size(panel, formatter));
    if setter.shape(&size, face, i32::MAX) <= room.width() {
        room.left = setter.write(list, &size, face, room, palette.muted) + 2 * gap;
    }

    // Rectangular trees that share the width have a second line for the key.
    if is_one_of_several && snapshot.view.layout.is_rectangular() {
        room.left = area.left;
        room.top += face.line_height() + style.pixels(HEADER_LINE_GAP);
    }
    let automatic_groups = source
        .visible_marks()
        .filter(|group| group.automatic && group.set.count > 0);
    let groups_of_view = source.visible_marks().filter(|group| !group.automatic);
    for group in automatic_groups.chain(groups_of_view) {
        let text = group_text(group, &snapshot.view);
        let grades = group.grades.iter();
        let graded_colors = grades.map(|grade| style.graded_color(group.color, grade.strength));
        let plain_color = group.grades.is_empty().then_some(group.color);
        key::draw_key_entry_of_shades(
            text,
            graded_colors.chain(plain_color),
            &mut room,
            style,
            setter,
            list,
        );
    }
}

/// Writes such as "1 leaf", or "20 sequences, 300 columns".
fn write_size(panel: &PlacedPanel, formatter: &mut fmt::Formatter) -> fmt::Result {
    let leaf_count = panel.source.tree.summary().leaves;
    let alignment = panel.snapshot.alignment.as_ref();
    let has_no_tree = alignment.is_some_and(|alignment| alignment.alone);
    let noun = match leaf_count {
        1 if has_no_tree => "sequence",
        _ if has_no_tree => "sequences",
        1 => "leaf",
        _ => "leaves",
    };
    write!(formatter, "{} {noun}", Count(leaf_count.into()))?;
    if let Some(alignment) = alignment {
        write!(formatter, ", {} columns", Count(alignment.columns.into()))?;
    }
    Ok(())
}

/// A group's name and its count. A search goes by its query, unless that is a list.
fn group_text<'a>(group: &'a Marks, view: &'a View) -> impl Display + 'a {
    let name: &str = match view.query() {
        Some(query) if group.name == SEARCH && query.kind != QueryKind::List => &query.text,
        _ => &group.name,
    };
    let is_cut = name.chars().nth(MAX_GROUP_NAME_LENGTH).is_some();
    let ellipsis = if is_cut { "…" } else { "" };
    let count = Count(group.count());
    // Without a unit, the count of a clade's nodes would be read as that of its leaves.
    let set = &group.set;
    let counts_inner_nodes = set.count > set.cover.count().into() && !set.clades.is_empty();
    let unit = if counts_inner_nodes { " nodes" } else { "" };
    fmt::from_fn(move |formatter| {
        write!(
            formatter,
            "{name:.MAX_GROUP_NAME_LENGTH$}{ellipsis}  {count}{unit}"
        )
    })
}
