//! Rasterises glyphs into masks, and caches them.
//!
//! Each glyph has a second mask for its halo, made by dilating the first. A draw list gets one copy
//! of the masks of each glyph that it uses, however often the glyph occurs.

use std::collections::HashMap;

use swash::{
    FontRef,
    scale::{Render, ScaleContext, Source},
    zeno::{Format, Vector},
};

use super::{Face, Shaper};
use crate::{
    base::Rect,
    scene::{DrawList, Quad, TextRun},
};

/// The cache is emptied when its masks take more than this.
const CAPACITY_BYTES: usize = 32 << 20;
/// From this size in pixels, text is not hinted and needs fewer positions within a pixel.
const LARGE_TEXT_SIZE: i32 = 20;
/// The distance between two of the sixteen levels of coverage from 0 to 255.
const COVERAGE_STEP: u16 = 17;
/// A halo fades out over one pixel, and ends this many pixels beyond its radius.
const HALO_RIM: f32 = 0.7;

/// All that a glyph's masks depend on.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct GlyphKey {
    /// An index into [`Shaper::fonts`].
    font: u16,
    glyph_id: u16,
    /// The size of the em, in pixels.
    size: u16,
    /// How many quarters of a pixel the glyph is shifted to the right, from 0 to 3.
    subpixel_shift: u8,
}

/// The default stands for a glyph with nothing to draw, such as a space.
#[derive(Default)]
struct GlyphMasks {
    /// The box of the glyph's mask, relative to the glyph's origin. The halo's is larger by its
    /// radius on every side.
    rect: Rect,
    /// The glyph's mask, and then its halo's.
    bytes: Vec<u8>,
    /// The serial number of the last list that the bytes were copied into.
    copied_to_list: u64,
    /// Where they start in that list's masks.
    offset_in_list: u32,
}

impl GlyphMasks {
    /// Copies the bytes into the list unless it has them already, and returns where they start
    /// there.
    fn copy_once(&mut self, list: &mut DrawList, list_serial: u64) -> u32 {
        if self.copied_to_list != list_serial {
            self.copied_to_list = list_serial;
            self.offset_in_list = list.masks.len() as u32;
            list.masks.extend_from_slice(&self.bytes);
        }
        self.offset_in_list
    }
}

/// The masks of the glyphs that one thread has drawn.
#[derive(Default)]
pub struct GlyphCache {
    scale_context: ScaleContext,
    masks: HashMap<GlyphKey, GlyphMasks, foldhash::fast::RandomState>,
    cached_bytes: usize,
    /// The serial number of the list that is being drawn into.
    list_serial: u64,
    /// The quads of a line's glyphs wait here until all its halos are in the list.
    glyph_quads: Vec<Quad>,
}

impl GlyphCache {
    /// Starts on a list that holds none of the masks.
    pub fn begin_list(&mut self) {
        self.list_serial += 1;
        if self.cached_bytes > CAPACITY_BYTES {
            self.masks.clear();
            self.cached_bytes = 0;
        }
    }

    /// Adds the quads of the shaper's line, in the place, face and colours of `run`.
    ///
    /// All the halos come before all the glyphs, so that no halo covers a neighbouring glyph.
    pub fn draw(&mut self, shaper: &Shaper, run: &TextRun, list: &mut DrawList) {
        let face = run.face;
        let halo_radius = face.halo_radius();
        let baseline = run.rect.top + face.baseline();
        for glyph in &shaper.glyphs {
            let quarters = quarter_pixels(glyph.x, face);
            let key = GlyphKey {
                font: glyph.font as u16,
                glyph_id: glyph.id,
                size: face.size as u16,
                subpixel_shift: (quarters & 3) as u8,
            };
            let masks = self.masks.entry(key).or_insert_with(|| {
                let masks = rasterise(&mut self.scale_context, shaper, key, halo_radius)
                    .unwrap_or_default();
                self.cached_bytes += masks.bytes.len();
                masks
            });
            if masks.rect.is_empty() {
                continue;
            }

            let offset = masks.copy_once(list, self.list_serial);
            let x = run.rect.left + (quarters >> 2);
            let y = baseline + (glyph.y * face.size as f32).round() as i32;
            let rect = masks.rect.shift(x, y);
            self.glyph_quads.push(Quad {
                rect,
                color: run.color,
                mask: offset,
            });
            if let Some(halo_color) = run.halo {
                list.quads.push(Quad {
                    rect: rect.grow(halo_radius, halo_radius),
                    color: halo_color,
                    mask: offset + rect.area() as u32,
                });
            }
        }
        list.quads.append(&mut self.glyph_quads);
    }
}

/// Converts a position in ems to quarters of a pixel. In large text it is rounded to half a pixel.
fn quarter_pixels(ems: f32, face: Face) -> i32 {
    let pixels = ems * face.size as f32;
    if face.size < LARGE_TEXT_SIZE {
        (pixels * 4.0).round() as i32
    } else {
        (pixels * 2.0).round() as i32 * 2
    }
}

/// Returns `None` if the font cannot be read, or the glyph has no outline.
fn rasterise(
    context: &mut ScaleContext,
    shaper: &Shaper,
    key: GlyphKey,
    halo_radius: i32,
) -> Option<GlyphMasks> {
    let (font_data, variation) = &shaper.fonts[usize::from(key.font)];
    let font = FontRef::from_index(font_data.data.as_ref(), font_data.index as usize)?;
    let font_id = [font_data.data.id(), font_data.index.into()];
    let mut scaler = context
        .builder_with_id(font, font_id)
        .size(key.size.into())
        .hint(i32::from(key.size) < LARGE_TEXT_SIZE)
        .normalized_coords(variation)
        .build();
    let image = Render::new(&[Source::Outline])
        .format(Format::Alpha)
        .offset(Vector::new(f32::from(key.subpixel_shift) / 4.0, 0.0))
        .render(&mut scaler, key.glyph_id)?;

    // swash measures upward from the baseline, and a picture downward.
    let placement = image.placement;
    let rect = Rect::at(
        placement.left,
        -placement.top,
        placement.width as i32,
        placement.height as i32,
    );
    let mut bytes = image.data;
    if bytes.len() != rect.area() || bytes.is_empty() {
        return None;
    }

    let halo_mask = dilate(&bytes, rect.width() as usize, halo_radius as usize);
    bytes.extend(halo_mask);
    for coverage in &mut bytes {
        *coverage = quantise(*coverage);
    }
    Some(GlyphMasks {
        rect,
        bytes,
        ..GlyphMasks::default()
    })
}

/// Rounds to the nearest of sixteen levels. With those no blend comes near a rounding boundary, so
/// any GPU rounds it as the CPU painter does.
fn quantise(coverage: u8) -> u8 {
    let level = (u16::from(coverage) + COVERAGE_STEP / 2) / COVERAGE_STEP;
    (level * COVERAGE_STEP) as u8
}

/// Spreads a mask over a disc with a soft rim. The result is larger by `radius` on every side.
///
/// It is the maximum of one shifted copy of the mask for each pixel of the disc.
fn dilate(mask: &[u8], width: usize, radius: usize) -> Vec<u8> {
    let dilated_width = width + 2 * radius;
    let dilated_height = mask.len() / width + 2 * radius;
    let diameter = 2 * radius + 1;
    let mut dilated = vec![0; dilated_width * dilated_height];
    for y in 0..diameter {
        for x in 0..diameter {
            let weight = disc_weight(x as f32, y as f32, radius as f32);
            let shifted_rows = dilated[y * dilated_width + x..].chunks_mut(dilated_width);
            for (source_row, target_row) in mask.chunks(width).zip(shifted_rows) {
                for (&source, target) in source_row.iter().zip(target_row) {
                    // Doubling gives a thin stroke, which covers no pixel fully, a solid halo too.
                    let coverage = u16::from(source.saturating_mul(2));
                    *target = (*target).max(((coverage * weight) >> 8) as u8);
                }
            }
        }
    }
    dilated
}

/// How much of a pixel lies in the disc whose centre is at `(radius, radius)`, from 0 to 256.
fn disc_weight(x: f32, y: f32, radius: f32) -> u16 {
    let distance = (x - radius).hypot(y - radius);
    ((radius + HALO_RIM - distance).clamp(0.0, 1.0) * 256.0) as u16
}
