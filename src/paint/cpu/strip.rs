//! Drawing one quad into a strip of rows, with a loop of its own for each kind of quad.

use super::{
    ChannelOrder,
    blend::{blend_row, blend_row_masked},
    line,
};
use crate::{
    base::Rect,
    paint::tile::TileRect,
    scene::{DrawList, Line, Quad},
};

/// Rows of a picture that are being painted.
pub struct Strip<'a> {
    /// Where they lie in the picture.
    pub area: Rect,
    /// The pixels from the area's top left corner on. Those to the right of the area are not its
    /// own.
    pub pixels: &'a mut [u32],
    /// The distance in `pixels` from a pixel to the one below it.
    pub stride: usize,
}

impl<'a> Strip<'a> {
    /// Cuts it into strips of so many rows, from the top. The last may have fewer.
    pub fn split(self, rows: usize) -> impl Iterator<Item = Strip<'a>> {
        let Strip {
            area,
            pixels,
            stride,
        } = self;
        let tops = (area.top..area.bottom).step_by(rows);
        tops.zip(pixels.chunks_mut(stride * rows))
            .map(move |(top, pixels)| {
                let bottom = (top + rows as i32).min(area.bottom);
                Strip {
                    area: Rect {
                        top,
                        bottom,
                        ..area
                    },
                    pixels,
                    stride,
                }
            })
    }

    /// Draws its part of a quad, which must touch it. The quad's mask is in `list`.
    #[inline]
    pub fn draw(&mut self, quad: &Quad, list: &DrawList, channels: ChannelOrder) {
        let color = channels.opaque_pixel(quad.color);
        if let Some(line) = Line::from_quad(quad) {
            line::draw(line, quad.rect, color, self);
            return;
        }
        let visible = quad.rect.intersect(self.area);
        let alpha = u32::from(quad.color.alpha());
        let rows = self.rows_of(visible);
        if quad.mask == Quad::SOLID {
            fill_rows(rows, visible.width() as usize, color, alpha);
        } else if quad.is_image() {
            copy_image(rows, quad, visible, list, channels);
        } else {
            let mask_stride = quad.rect.width() as usize;
            let in_mask = TileRect::from_picture(visible, quad.rect);
            let mask_start = quad.mask as usize + in_mask.first_pixel_index(mask_stride);
            for (row, coverage) in rows.zip(list.masks[mask_start..].chunks(mask_stride)) {
                blend_row_masked(row, coverage, color, alpha);
            }
        }
    }

    /// The rows of a rectangle of the picture, which must lie inside the strip.
    #[inline(always)]
    fn rows_of(&mut self, rect: Rect) -> impl Iterator<Item = &mut [u32]> {
        let width = rect.width() as usize;
        let start = TileRect::from_picture(rect, self.area).first_pixel_index(self.stride);
        self.pixels[start..]
            .chunks_mut(self.stride)
            .take(rect.height() as usize)
            .map(move |row| &mut row[..width])
    }
}

/// Lays a plain colour over rows of `width` pixels.
#[inline(always)]
fn fill_rows<'a>(rows: impl Iterator<Item = &'a mut [u32]>, width: usize, color: u32, alpha: u32) {
    // A tree's upright edges are one or two pixels wide, and need no inner loop.
    match (alpha, width) {
        (255, 1) => {
            for row in rows {
                row[0] = color;
            }
        }
        (255, 2) => {
            for row in rows {
                row.copy_from_slice(&[color; 2]);
            }
        }
        (255, _) => {
            for row in rows {
                row.fill(color);
            }
        }
        _ => {
            for row in rows {
                blend_row(row, color, alpha);
            }
        }
    }
}

/// Replaces `rows` with the `visible` part of an image of indexed colours.
#[inline(always)]
fn copy_image<'a>(
    rows: impl Iterator<Item = &'a mut [u32]>,
    quad: &Quad,
    visible: Rect,
    list: &DrawList,
    channels: ChannelOrder,
) {
    let (palette, index_rows) = list.image_rows(quad, visible);
    // With an entry for every byte, a look-up needs no bounds check.
    let pixel_of_index: [u32; 256] =
        std::array::from_fn(|index| channels.opaque_pixel(palette[index % palette.len()]));
    for (row, indices) in rows.zip(index_rows) {
        for (pixel, &index) in row.iter_mut().zip(indices) {
            *pixel = pixel_of_index[usize::from(index)];
        }
    }
}
