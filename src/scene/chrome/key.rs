//! Swatches of colour, with the text that says what they stand for.

use std::fmt::Display;

use crate::{
    base::{Color, Rect},
    scene::{DrawList, Sideways, style::Style, text::Typesetter},
};

/// Between the entries of one line.
const ENTRY_GAP: i32 = 14;

/// Draws a swatch and its text at the left of `room`, if they fit, and takes their width from it.
pub fn draw_key_entry(
    text: impl Display,
    color: Color,
    room: &mut Rect,
    style: &Style,
    setter: &mut Typesetter,
    list: &mut DrawList,
) {
    draw_key_entry_of_shades(text, std::iter::once(color), room, style, setter, list);
}

/// As [`draw_key_entry`], with a swatch for each of the shades.
pub fn draw_key_entry_of_shades(
    text: impl Display,
    shades: impl Iterator<Item = Color> + Clone,
    room: &mut Rect,
    style: &Style,
    setter: &mut Typesetter,
    list: &mut DrawList,
) {
    let face = style.caption_face;
    let swatches_width = face.size + (shades.clone().count() as i32 - 1) * swatch_side(face.size);
    let width = swatches_width + setter.shape(text, face, i32::MAX);
    let wanted_place = Rect::at(room.left, room.top, width, face.box_height());
    let place = setter
        .bezels
        .move_text_clear(wanted_place, Sideways::Rightward);
    if place.right > room.right || setter.bezels.overlaps(place) {
        return;
    }
    for (index, shade) in (0..).zip(shades) {
        draw_swatch(
            list,
            place.shift(index * swatch_side(face.size), 0),
            face.size,
            shade,
        );
    }
    let text_place = Rect {
        left: place.left + swatches_width,
        ..place
    };
    setter.draw(list, text_place, style.palette.ink, None);
    room.left = place.right + style.pixels(ENTRY_GAP);
}

fn swatch_side(face_size: i32) -> i32 {
    face_size * 3 / 4
}

/// Draws a square at the start of a line of text, level with its letters.
pub fn draw_swatch(list: &mut DrawList, line: Rect, face_size: i32, color: Color) {
    let side = swatch_side(face_size);
    let top = line.top + face_size / 6;
    list.fill(Rect::at(line.left, top, side, side), color);
}
