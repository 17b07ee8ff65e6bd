//! The letters on those cells that have room for one.
//!
//! The rows and the columns with room are found by stepping along the pixels, so the cost follows
//! the screen.

use std::ops::Range;

use super::colors::SymbolPalette;
use crate::{
    base::{Color, Rect},
    scene::{
        DrawList,
        plan::PlacedPanel,
        ruler::{Slot, SlotRuler},
        style::Style,
        text::{Face, Typesetter},
    },
    view::snapshot::Aligned,
};

const LIGHT_INK: Color = Color::hex(0xeef1f4);
const DARK_INK: Color = Color::hex(0x14181d);
/// A cell with less green than this is dark, and gets the light ink.
const LEAST_GREEN_OF_LIGHT_CELL: u8 = 96;

/// The width in pixels that a cell needs for a letter.
pub fn least_cell_width(style: &Style) -> i32 {
    style.label_face.size * 3 / 4
}

pub fn draw(panel: &PlacedPanel, aligned: &Aligned, setter: &mut Typesetter, list: &mut DrawList) {
    let Some(cells) = aligned.alignment.cells() else {
        return;
    };
    let area = panel.areas.cells;
    let style = panel.style;
    // A letter can reach into the clip from a cell outside it.
    let near_clip = panel
        .canvas
        .clip
        .grow(style.label_face.size, style.label_face.size);
    let visible = near_clip.intersect(area).shift(-area.left, -area.top);
    let least_width = least_cell_width(style);
    let columns: Vec<_> =
        roomy_slots(panel.cells, visible.left..visible.right, least_width).collect();
    if columns.is_empty() {
        return;
    }

    let palette = SymbolPalette::new(panel, aligned);
    for leaf in roomy_slots(panel.rows, visible.top..visible.bottom, least_width + 1) {
        let row = aligned.rows_of(leaf.slot.alone()).next();
        let Some(sequence) = row.and_then(|row| cells.row(row)) else {
            continue;
        };
        let largest_size = style.label_face.size.min(leaf.steady_length * 10 / 11);
        for column in &columns {
            let cell = sequence[column.slot as usize];
            let face = Face::regular(largest_size.min(column.steady_length * 6 / 5).max(1));
            let width = setter.shape(char::from(cell), face, i32::MAX);
            let left = column.start_of_centred(width);
            // Capitals have no descenders, so they are lowered to look centred.
            let top = leaf.start_of_centred(face.box_height()) + face.size / 10;
            let place = Rect::at(area.left + left, area.top + top, width, face.box_height());
            if !setter.bezels.overlaps(place) {
                setter.draw(list, place, ink_on(palette.of_cell(cell)), None);
            }
        }
    }
}

fn ink_on(cell_color: Color) -> Color {
    let [_, green, ..] = cell_color.0;
    if green < LEAST_GREEN_OF_LIGHT_CELL {
        LIGHT_INK
    } else {
        DARK_INK
    }
}

/// A leaf or a column that has room for a letter.
struct RoomySlot<S> {
    slot: S,
    /// The pixels that it has to itself.
    pixels: Range<i32>,
    /// Its length in pixels by the accordion. The count of whole pixels wavers from one slot to the
    /// next, and the letters would with it.
    steady_length: i32,
}

impl<S> RoomySlot<S> {
    /// Where something of that length starts, if it lies in the middle of the slot.
    fn start_of_centred(&self, length: i32) -> i32 {
        (self.pixels.start + self.pixels.end - length) / 2
    }
}

/// The slots that touch `pixels` and are at least `least_length` pixels long.
fn roomy_slots<S: Slot>(
    ruler: &SlotRuler<S>,
    pixels: Range<i32>,
    least_length: i32,
) -> impl Iterator<Item = RoomySlot<S>> {
    let mut pixel = pixels.start;
    std::iter::from_fn(move || {
        while pixel < pixels.end {
            let slot = ruler.slots_at(pixel).start;
            let room = ruler.room(slot.alone());
            // A slot that ends within a pixel is found there a second time.
            let is_repeat = room.end <= pixel;
            pixel = room.end.max(pixel + 1);
            // Rounding can cost a slot one whole pixel, and its density decides.
            if is_repeat || (room.len() as i32) < least_length - 1 {
                continue;
            }
            let density = ruler.density(ruler.centre_of(slot));
            if density * f64::from(least_length) <= 1.0 {
                return Some(RoomySlot {
                    slot,
                    pixels: room,
                    steady_length: (1.0 / density) as i32,
                });
            }
        }
        None
    })
}
