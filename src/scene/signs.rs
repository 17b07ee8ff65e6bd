//! What a wall's tile shows besides the trees: the test pattern, and notices.

use super::{
    Canvas, DrawList, Palette,
    text::{Face, Typesetter},
};
use crate::base::{Color, Rect};

/// Lines that run straight across the bezels if those are set right, and each tile's name, place and frame.
pub fn pattern(
    canvas: &Canvas,
    tiles: &[(&str, Rect)],
    frame: u64,
    setter: &mut Typesetter,
    list: &mut DrawList,
) {
    let (clip, line) = (canvas.clip, canvas.scale.ceil() as i32);
    let step = 96 * line;
    list.clear();
    setter.begin(Default::default());
    list.background = Color::hex(0x101317);
    let multiples = |from: i32, to: i32| (from / step..=to / step).map(|at| at * step);
    let grey = Color::hex(0x5a6879);
    multiples(clip.left, clip.right).for_each(|x| {
        list.fill(
            Rect {
                left: x,
                right: x + line,
                ..clip
            },
            grey,
        )
    });
    multiples(clip.top, clip.bottom).for_each(|y| {
        list.fill(
            Rect {
                top: y,
                bottom: y + line,
                ..clip
            },
            grey,
        )
    });
    // Only a slanted line shows a bezel of the wrong width.
    for y in (clip.top / line..=clip.bottom / line).map(|at| at * line) {
        for shift in [y, -y].map(|shift| shift.rem_euclid(4 * step)) {
            for x in (clip.left / (4 * step) - 1..=clip.right / (4 * step))
                .map(|at| at * 4 * step + shift)
            {
                list.fill(
                    Rect::at(x, y, 2 * line, line).intersect(clip),
                    Color::hex(0x56b4e9),
                );
            }
        }
    }
    // A bar that sweeps the wall breaks at a tile that is out of step.
    let sweep = (frame * 8 * line as u64 % canvas.size.width as u64) as i32;
    list.fill(
        Rect {
            left: sweep,
            right: sweep + 8 * line,
            ..clip
        },
        Color::WHITE,
    );
    for &(name, rect) in tiles {
        list.border(rect, 2 * line, Color::hex(0xe69f00));
        let face = Face::regular((rect.width() / 14).min(rect.height() / 9).clamp(6, 160));
        let lines = [
            (name.to_owned(), face.bold()),
            (
                format!(
                    "{}x{} at {},{}",
                    rect.width(),
                    rect.height(),
                    rect.left,
                    rect.top
                ),
                face.scaled(0.6),
            ),
            (format!("frame {frame}"), face),
        ];
        for (row, (text, face_of_line)) in (-1..).zip(lines) {
            let middle = rect.top.midpoint(rect.bottom) + row * face.height();
            plate(
                &text,
                face_of_line,
                rect,
                middle,
                [list.background, Color::WHITE],
                setter,
                list,
            );
        }
    }
}

/// A line at the foot of a tile.
pub fn notice(
    text: &str,
    tile: Rect,
    scale: f64,
    palette: &Palette,
    setter: &mut Typesetter,
    list: &mut DrawList,
) {
    let face = Face::regular((16.0 * scale) as i32);
    setter.begin(Default::default());
    plate(
        text,
        face,
        tile,
        tile.bottom - 2 * face.height(),
        [palette.ink, palette.background],
        setter,
        list,
    );
}

fn plate(
    text: &str,
    face: Face,
    tile: Rect,
    middle: i32,
    colors: [Color; 2],
    setter: &mut Typesetter,
    list: &mut DrawList,
) {
    let width = setter.shape(text, face, tile.width() - 2 * face.size);
    let line = Rect::at(
        tile.left + (tile.width() - width) / 2,
        middle - face.tight() / 2,
        width,
        face.tight(),
    );
    list.fill(
        line.grow(face.size / 2, face.size / 5).intersect(tile),
        colors[0],
    );
    setter.draw(list, line, colors[1], None);
}
