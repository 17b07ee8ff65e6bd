//! Glyphs as masks, each with a border made by dilating it. A list gets one copy of each mask that it uses.

use std::collections::HashMap;

use swash::{
    FontRef,
    scale::{Render, ScaleContext, Source},
    zeno::{Format, Vector},
};

use super::{Face, Shaper};
use crate::{
    base::{Color, Rect},
    scene::{DrawList, Quad},
};

/// The cache is emptied when its masks take more bytes than this.
const CAPACITY: usize = 32 << 20;

/// Font, glyph, size, and quarters of a pixel to the right.
type Key = (u16, u16, u16, u8);

#[derive(Default)]
struct Image {
    /// From the glyph's origin.
    rect: Rect,
    /// The glyph's own mask and then its border's.
    bytes: Vec<u8>,
    /// The list that it was last copied into, and where.
    list: u64,
    offset: u32,
}

#[derive(Default)]
pub struct Glyphs {
    context: ScaleContext,
    images: HashMap<Key, Image, foldhash::fast::RandomState>,
    bytes: usize,
    list: u64,
    fills: Vec<Quad>,
}

impl Glyphs {
    pub fn begin(&mut self) {
        self.list += 1;
        if self.bytes > CAPACITY {
            self.images.clear();
            self.bytes = 0;
        }
    }

    /// Draws the shaper's line: all its borders, and then all its glyphs.
    pub fn draw(
        &mut self,
        shaper: &Shaper,
        face: Face,
        [left, baseline]: [i32; 2],
        color: Color,
        halo: Option<Color>,
        list: &mut DrawList,
    ) {
        let size = face.size as f32;
        for glyph in &shaper.line {
            // Large text needs fewer positions within a pixel.
            let quarters = if face.size < 20 {
                (glyph.x * size * 4.0).round() as i32
            } else {
                (glyph.x * size * 2.0).round() as i32 * 2
            };
            let key = (
                glyph.font as u16,
                glyph.id,
                face.size as u16,
                (quarters & 3) as u8,
            );
            let image = self.images.entry(key).or_insert_with(|| {
                let image = render(&mut self.context, shaper, key, face.halo()).unwrap_or_default();
                self.bytes += image.bytes.len();
                image
            });
            if image.rect.is_empty() {
                continue;
            }
            if image.list != self.list {
                (image.list, image.offset) = (self.list, list.masks.len() as u32);
                list.masks.extend_from_slice(&image.bytes);
            }
            let rect = image.rect.shift(
                left + (quarters >> 2),
                baseline + (glyph.y * size).round() as i32,
            );
            self.fills.push(Quad {
                rect,
                color,
                mask: image.offset,
            });
            let mask = image.offset + rect.area() as u32;
            list.quads.extend(halo.map(|color| Quad {
                rect: rect.grow(face.halo(), face.halo()),
                color,
                mask,
            }));
        }
        list.quads.append(&mut self.fills);
    }
}

fn render(
    context: &mut ScaleContext,
    shaper: &Shaper,
    (font, id, size, quarters): Key,
    halo: i32,
) -> Option<Image> {
    let (data, coordinates) = &shaper.fonts[usize::from(font)];
    let font = FontRef::from_index(data.data.as_ref(), data.index as usize)?;
    let builder = context.builder_with_id(font, [data.data.id(), data.index.into()]);
    let mut scaler = builder
        .size(size.into())
        .hint(size < 20)
        .normalized_coords(coordinates)
        .build();
    let offset = Vector::new(f32::from(quarters) / 4.0, 0.0);
    let image = Render::new(&[Source::Outline])
        .format(Format::Alpha)
        .offset(offset)
        .render(&mut scaler, id)?;
    let place = image.placement;
    let rect = Rect::at(
        place.left,
        -place.top,
        place.width as i32,
        place.height as i32,
    );
    let mut bytes =
        Some(image.data).filter(|data| data.len() == rect.area() && !data.is_empty())?;
    let border = dilate(&bytes, rect.width() as usize, halo as usize);
    bytes.extend(border);
    // With sixteen levels, no blend comes near a rounding boundary, so any GPU rounds it as the CPU painter does.
    bytes
        .iter_mut()
        .for_each(|byte| *byte = ((u16::from(*byte) + 8) / 17 * 17) as u8);
    Some(Image {
        rect,
        bytes,
        ..Image::default()
    })
}

/// The mask spread over a disc with a soft rim, and larger by `radius` on every side.
fn dilate(mask: &[u8], width: usize, radius: usize) -> Vec<u8> {
    let (wide, side) = (width + 2 * radius, 2 * radius + 1);
    let mut out = vec![0; wide * (mask.len() / width + 2 * radius)];
    for (dx, dy) in (0..side * side).map(|at| (at % side, at / side)) {
        let distance = (dx as f32 - radius as f32).hypot(dy as f32 - radius as f32);
        let weight = ((radius as f32 + 0.7 - distance).clamp(0.0, 1.0) * 256.0) as u16;
        for (from, to) in mask
            .chunks(width)
            .zip(out[dy * wide + dx..].chunks_mut(wide))
        {
            from.iter().zip(to).for_each(|(&from, to)| {
                *to = (*to).max(((u16::from(from.saturating_mul(2)) * weight) >> 8) as u8)
            });
        }
    }
    out
}
