//! A tile's part of a draw list, turned for a monitor that is mounted on its side or upside down.

use std::collections::HashMap;

use crate::{
    base::{Rect, Size},
    scene::{DrawList, Line, Quad},
};

/// Where a part of a picture lies once that has been turned clockwise by so many quarters.
pub fn turned(rect: Rect, Size { width, height }: Size, turns: u8) -> Rect {
    match turns % 4 {
        0 => rect,
        1 => Rect::new(
            height - rect.bottom,
            rect.left,
            height - rect.top,
            rect.right,
        ),
        2 => Rect::new(
            width - rect.right,
            height - rect.bottom,
            width - rect.left,
            height - rect.top,
        ),
        _ => Rect::new(rect.top, width - rect.right, rect.bottom, width - rect.left),
    }
}

#[derive(Default)]
pub struct Turner {
    list: DrawList,
    /// From a mask's place in the source to that of its turned copy.
    masks: HashMap<u32, u32, foldhash::fast::RandomState>,
}

impl Turner {
    /// The result has its corner at 0, 0.
    pub fn turn(&mut self, source: &DrawList, tile: Rect, turns: u8) -> &DrawList {
        let (list, size) = (&mut self.list, |rect: Rect| {
            Size::new(rect.width(), rect.height())
        });
        list.clear();
        self.masks.clear();
        list.background = source.background;
        for quad in source.quads.iter().filter(|quad| quad.rect.overlaps(tile)) {
            let rect = turned(quad.rect.shift(-tile.left, -tile.top), size(tile), turns);
            let copy = || {
                let (start, head) = (
                    list.masks.len(),
                    if quad.is_image() { Quad::PALETTE } else { 0 },
                );
                let (palette, pixels) = source.masks[quad.mask as usize..].split_at(head);
                list.masks.extend_from_slice(palette);
                for (y, x) in
                    (0..rect.height()).flat_map(|y| (0..rect.width()).map(move |x| (y, x)))
                {
                    let from = turned(Rect::at(x, y, 1, 1), size(rect), 4 - turns);
                    list.masks
                        .push(pixels[(from.top * quad.rect.width() + from.left) as usize]);
                }
                start as u32
            };
            let mask = match Line::of(quad) {
                Some(line) => (0..turns).fold(line, |line, _| line.turned()).bits(),
                None if quad.mask == Quad::SOLID => quad.mask,
                None => *self.masks.entry(quad.mask).or_insert_with(copy),
            };
            list.quads.push(Quad {
                rect,
                mask,
                ..*quad
            });
        }
        list
    }
}
