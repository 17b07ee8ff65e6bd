//! What a wall's tile shows besides the trees: the test pattern, and notices.
//!
//! The pattern is laid out on the whole wall, and each tile draws its part. So a tile that is
//! misplaced or out of step shows as a break in it.

use super::{
    Bezels, Canvas, DrawList, Palette,
    text::{Face, Typesetter},
};
use crate::base::{Color, Rect};

const PATTERN_BACKGROUND: Color = Color::hex(0x101317);
const GRID_COLOR: Color = Color::hex(0x5a6879);
const DIAGONAL_COLOR: Color = Color::hex(0x56b4e9);
const TILE_BORDER_COLOR: Color = Color::hex(0xe69f00);

/// The distance between two lines of the grid, in line widths.
const GRID_SPACING: i32 = 96;
/// The distance in x between two parallel diagonals, in line widths.
const DIAGONAL_SPACING: i32 = 4 * GRID_SPACING;
/// The width of the sweeping bar, and how far it moves in each frame, in line widths.
const BAR_WIDTH: i32 = 8;
/// The size of a notice's text, in pixels at scale 1.
const NOTICE_SIZE: f64 = 16.0;

/// A tile, as the test pattern shows it.
#[derive(Clone, Copy)]
pub struct NamedTile<'a> {
    pub name: &'a str,
    /// Its place on the wall.
    pub rect: Rect,
}

/// Replaces the list with the test pattern: lines that run straight across the bezels if those are
/// set right, and each tile's name, place and frame number.
pub fn draw_test_pattern(
    canvas: &Canvas,
    tiles: &[NamedTile],
    frame: u64,
    typesetter: &mut Typesetter,
    list: &mut DrawList,
) {
    list.clear();
    list.background = PATTERN_BACKGROUND;
    typesetter.begin_list(Bezels::default());

    let line_width = canvas.scale.ceil() as i32;
    draw_grid(canvas.clip, line_width, list);
    draw_diagonals(canvas.clip, line_width, list);
    draw_sweeping_bar(canvas, frame, line_width, list);
    for tile in tiles {
        list.border(tile.rect, 2 * line_width, TILE_BORDER_COLOR);
        draw_tile_caption(tile.name, tile.rect, frame, typesetter, list);
    }
}

/// The multiples of `step` from the last one at or before `from`, up to `to`. Neither may be
/// negative.
fn multiples(step: i32, from: i32, to: i32) -> impl Iterator<Item = i32> {
    (from / step..=to / step).map(move |index| index * step)
}

fn draw_grid(clip: Rect, line_width: i32, list: &mut DrawList) {
    let spacing = GRID_SPACING * line_width;
    for x in multiples(spacing, clip.left, clip.right) {
        let vertical = Rect::new(x, clip.top, x + line_width, clip.bottom);
        list.fill(vertical, GRID_COLOR);
    }
    for y in multiples(spacing, clip.top, clip.bottom) {
        let horizontal = Rect::new(clip.left, y, clip.right, y + line_width);
        list.fill(horizontal, GRID_COLOR);
    }
}

/// Draws lines that slant both ways, as stairs of small quads. Only a slanted line shows a bezel of
/// the wrong width.
fn draw_diagonals(clip: Rect, line_width: i32, list: &mut DrawList) {
    let spacing = DIAGONAL_SPACING * line_width;
    // A stair of the diagonal before the clip may reach into it.
    let first_diagonal = clip.left / spacing - 1;
    let last_diagonal = clip.right / spacing;
    for y in multiples(line_width, clip.top, clip.bottom) {
        for slope in [1, -1] {
            let offset = (slope * y).rem_euclid(spacing);
            for diagonal in first_diagonal..=last_diagonal {
                let stair = Rect::at(diagonal * spacing + offset, y, 2 * line_width, line_width);
                list.fill(stair.intersect(clip), DIAGONAL_COLOR);
            }
        }
    }
}

/// Draws a bar that sweeps the wall from left to right. It breaks at a tile that is out of step.
fn draw_sweeping_bar(canvas: &Canvas, frame: u64, line_width: i32, list: &mut DrawList) {
    let width = BAR_WIDTH * line_width;
    let left = (frame * width as u64 % canvas.size.width as u64) as i32;
    let bar = Rect::new(left, canvas.clip.top, left + width, canvas.clip.bottom);
    list.fill(bar, Color::WHITE);
}

/// Draws three lines in the middle of a tile, in a size that suits the tile.
fn draw_tile_caption(
    name: &str,
    tile: Rect,
    frame: u64,
    typesetter: &mut Typesetter,
    list: &mut DrawList,
) {
    let size = (tile.width() / 14).min(tile.height() / 9).clamp(6, 160);
    let face = Face::regular(size);
    let mut draw_line = |text: &str, face: Face, middle_y: i32| {
        let sign = Sign {
            text,
            face,
            text_color: Color::WHITE,
            background: PATTERN_BACKGROUND,
        };
        sign.draw(tile, middle_y, typesetter, list);
    };

    let middle_y = tile.top.midpoint(tile.bottom);
    let place = format!(
        "{}x{} at {},{}",
        tile.width(),
        tile.height(),
        tile.left,
        tile.top
    );
    draw_line(name, face.bold(), middle_y - face.line_height());
    draw_line(&place, face.scaled(0.6), middle_y);
    draw_line(
        &format!("frame {frame}"),
        face,
        middle_y + face.line_height(),
    );
}

/// Adds a line of text at the foot of a tile, in the theme's colours reversed.
pub fn draw_notice(
    text: &str,
    tile: Rect,
    scale: f64,
    palette: &Palette,
    typesetter: &mut Typesetter,
    list: &mut DrawList,
) {
    let face = Face::regular((NOTICE_SIZE * scale) as i32);
    let sign = Sign {
        text,
        face,
        text_color: palette.background,
        background: palette.ink,
    };
    typesetter.begin_list(Bezels::default());
    sign.draw(tile, tile.bottom - 2 * face.line_height(), typesetter, list);
}

/// A line of text on a plain rectangle, which keeps it legible over anything.
struct Sign<'a> {
    text: &'a str,
    face: Face,
    text_color: Color,
    background: Color,
}

impl Sign<'_> {
    /// Draws it centred between the sides of a tile, and cut to leave an em free on each.
    fn draw(&self, tile: Rect, middle_y: i32, typesetter: &mut Typesetter, list: &mut DrawList) {
        let face = self.face;
        let width = typesetter.shape(self.text, face, tile.width() - 2 * face.size);
        let left = tile.left + (tile.width() - width) / 2;
        let top = middle_y - face.box_height() / 2;
        let text_box = Rect::at(left, top, width, face.box_height());
        let padded = text_box.grow(face.size / 2, face.size / 5);
        list.fill(padded.intersect(tile), self.background);
        typesetter.draw(list, text_box, self.text_color, None);
    }
}
