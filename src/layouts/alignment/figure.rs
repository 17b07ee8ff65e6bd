//! An alignment, on the rows of its tree and an accordion of its own for the columns.

use std::ops::Range;

use super::commands::Scheme;
use crate::{
    base::{Color, Rect},
    scene::{
        DrawList,
        plan::PlacedPanel,
        ruler::{Slot, SlotRuler},
        text::{Face, Typesetter},
    },
    store::{
        LeafRange, LeafRank,
        cells::{BLANK, GAP, letter, symbol},
    },
    view::snapshot::Aligned,
};

/// Letters, and their usual and their colour-blind colour.
const NUCLEOTIDES: [(&str, [u32; 2]); 4] = [
    ("A", [0x62bb6a, 0x009e73]),
    ("C", [0x5b97e0, 0x56b4e9]),
    ("G", [0xf2c04a, 0xf0e442]),
    ("TU", [0xe46a62, 0xd55e00]),
];
/// By chemistry, as in Clustal X.
const AMINO_ACIDS: [(&str, [u32; 2]); 8] = [
    ("AILMFWV", [0x80a0f0, 0x56b4e9]),
    ("KR", [0xec6a5c, 0xd55e00]),
    ("DE", [0xc678c8, 0xcc79a7]),
    ("NQST", [0x5cc46a, 0x009e73]),
    ("C", [0xf4a6a6, 0xb9a0e8]),
    ("G", [0xf0a058, 0xe69f00]),
    ("P", [0xd4d040, 0xf0e442]),
    ("HY", [0x3cb8b8, 0x2f86c4]),
];

pub fn classes(aligned: &Aligned) -> &'static [(&'static str, [u32; 2])] {
    if aligned.protein {
        &AMINO_ACIDS
    } else {
        &NUCLEOTIDES
    }
}

/// The colour of each symbol. Under marked cells all are paler, so that the marks stand out.
pub fn palette(panel: &PlacedPanel, aligned: &Aligned) -> [Color; 32] {
    let (style, scheme) = (
        panel.style,
        usize::from(
            super::commands::AlignmentSettings::of(&panel.snapshot.view).colors
                == Scheme::ColorBlind,
        ),
    );
    let marked = !style.bare
        && panel
            .source
            .visible_marks()
            .any(|marks| marks.cells.is_some() && marks.count() > 0);
    std::array::from_fn(|symbol| {
        let class = classes(aligned)
            .iter()
            .find(|class| class.0.contains(letter(symbol as u8)));
        let color = match symbol as u8 {
            BLANK => style.palette.background,
            GAP if style.bare => Color::WHITE,
            GAP => style.palette.faint,
            _ => class.map_or(Color::hex(0xa3a9b0), |class| Color::hex(class.1[scheme])),
        };
        color.mix(
            style.palette.background,
            if marked && symbol as u8 != GAP {
                0.62
            } else {
                0.0
            },
        )
    })
}

/// The leaves or columns that touch `pixels` and have at least so many to themselves, each with its pixels.
pub fn roomy<S: Slot>(
    ruler: &SlotRuler<S>,
    pixels: Range<i32>,
    least: i32,
) -> impl Iterator<Item = (S, Range<i32>)> + Clone {
    let at = move |pixel: i32| {
        let own = ruler.slots_at(pixel).start;
        (own, ruler.room(own.alone()), pixel)
    };
    let all = std::iter::successors(Some(at(pixels.start)), move |(_, room, pixel)| {
        Some(at(room.end.max(pixel + 1)))
    });
    // Whole pixels waver from one to the next, and the letters would with them.
    let fits = move |pixel: i32| ruler.density(pixel) * f64::from(least) <= 1.0;
    // One that ends within a pixel is found there a second time.
    let seen = all
        .take_while(move |found| found.2 < pixels.end)
        .filter(|(_, room, pixel)| *pixel < room.end);
    seen.filter(move |(own, room, _)| room.len() as i32 >= least - 1 && fits(ruler.centre_of(*own)))
        .map(|(own, room, _)| (own, room))
}

/// The symbols of the cells that have room.
pub fn letters(
    panel: &PlacedPanel,
    aligned: &Aligned,
    setter: &mut Typesetter,
    list: &mut DrawList,
) {
    let (area, style, Some(cells)) = (panel.areas.cells, panel.style, aligned.alignment.cells())
    else {
        return;
    };
    let (seen, palette) = (
        panel
            .canvas
            .clip
            .grow(style.face.size, style.face.size)
            .intersect(area),
        palette(panel, aligned),
    );
    let (seen, least) = (seen.shift(-area.left, -area.top), style.face.size * 3 / 4);
    let columns: Vec<_> = roomy(panel.cells, seen.left..seen.right, least).collect();
    for (leaf, rows) in
        roomy(panel.rows, seen.top..seen.bottom, least + 1).take_while(|_| !columns.is_empty())
    {
        let Some(row) = aligned
            .rows_of(leaf.alone())
            .next()
            .and_then(|row| cells.row(row))
        else {
            continue;
        };
        let tall = (1.0 / panel.rows.density(panel.rows.centre_of(leaf))) as i32;
        for (column, room) in &columns {
            let (cell, wide) = (
                row[*column as usize],
                (1.0 / panel.cells.density(panel.cells.centre_of(*column))) as i32,
            );
            let face = Face::regular(style.face.size.min(tall * 10 / 11).min(wide * 6 / 5).max(1));
            let width = setter.shape(char::from(cell), face, i32::MAX);
            let (left, top) = (
                (room.start + room.end - width) / 2,
                (rows.start + rows.end - face.tight()) / 2 + face.size / 10,
            );
            let (place, [_, green, ..]) = (
                Rect::at(area.left + left, area.top + top, width, face.tight()),
                palette[usize::from(symbol(cell) % 32)].0,
            );
            if !setter.bezels.hide(place) {
                setter.draw(
                    list,
                    place,
                    if green < 96 {
                        Color::hex(0xeef1f4)
                    } else {
                        Color::hex(0x14181d)
                    },
                    None,
                );
            }
        }
    }
}

/// The leaf and the column at a pixel. Among squeezed cells, a marked one wins.
pub fn pick(panel: &PlacedPanel, aligned: &Aligned, x: i32, y: i32) -> Option<(LeafRank, u32)> {
    let (area, reach) = (panel.areas.cells, panel.style.mark);
    let (x, y) = area
        .contains(x, y)
        .then_some((x - area.left, y - area.top))?;
    let leaves = slots_near(panel.rows, y, area.height(), reach);
    let columns = slots_near(panel.cells, x, area.width(), reach);
    let marked = panel
        .source
        .visible_marks()
        .filter_map(|marks| marks.cells.as_ref())
        .find_map(|set| {
            let first = |leaf: LeafRank| {
                set.first_marked_column(aligned.rows_of(leaf.alone()).next()?, columns.clone())
            };
            leaves.ranks().find_map(|leaf| Some((leaf, first(leaf)?)))
        });
    marked.or(Some((
        panel.rows.slots_at(y).start,
        panel.cells.slots_at(x).start,
    )))
}

/// The slots at a pixel of an axis of `length` pixels and, where they are squeezed, those within `reach` pixels of it.
pub fn slots_near<S: Slot>(ruler: &SlotRuler<S>, pixel: i32, length: i32, reach: i32) -> Range<S> {
    let is_squeezed = ruler.density(pixel) * f64::from(reach) > 1.0;
    let reach = if is_squeezed { reach } else { 0 };
    ruler.slots_at((pixel - reach).max(0)).start
        ..ruler.slots_at((pixel + reach).min(length - 1)).end
}
