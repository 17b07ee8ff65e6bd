//! PNG of any size, painted and compressed a slab of rows at a time, on several cores.
//!
//! Only one slab is ever in memory. It is cut into parts that are compressed independently, and
//! [`zlib`] joins those into the one stream that a PNG holds. The `png` crate only frames the
//! chunks.

mod live;
mod zlib;

use std::{
    io::{self, Write},
    ops::Range,
};

use anyhow::Result;

pub use self::live::LiveEncoder;
use self::zlib::{Checksum, CompressedRows};
use super::Painter;
use crate::{
    base::{Phase, Progress, Rect, threads::split_among_cores},
    scene::DrawList,
};

const SLAB_PIXELS: i32 = 1 << 21;
/// A slab of a very wide picture has this many rows, and so more than [`SLAB_PIXELS`].
const MIN_SLAB_ROWS: i32 = 64;
/// It does not depend on the number of cores, so that the file is the same on every machine.
const PARTS_IN_SLAB: usize = 4;
/// A slab of up to so many pixels is compressed on the calling thread.
const MAX_PIXELS_FOR_ONE_THREAD: usize = 1 << 16;

/// Paints the `tile` of a picture, and writes it as a PNG.
pub fn write(
    list: &DrawList,
    tile: Rect,
    painter: &mut Painter,
    out: &mut dyn Write,
    progress: &Progress,
) -> Result<()> {
    let paint_slab = |slab, pixels: &mut [u32]| painter.paint(list, slab, pixels);
    write_slabs(tile, paint_slab, out, progress)
}

/// Writes a PNG of `tile`, whose pixels `fill_slab` gives for each slab in turn, from the top.
///
/// A slab is on the same grid as `tile`. Its pixels go at the start of the buffer, row by row, with
/// their bytes in the order red, green, blue, alpha.
pub fn write_slabs(
    tile: Rect,
    mut fill_slab: impl FnMut(Rect, &mut [u32]) -> Result<()>,
    out: &mut dyn Write,
    progress: &Progress,
) -> Result<()> {
    let mut encoder = png::Encoder::new(out, tile.width() as u32, tile.height() as u32);
    encoder.set_color(png::ColorType::Rgb);
    let mut writer = encoder.write_header().map_err(io::Error::from)?;

    let width = tile.width() as usize;
    let slab_rows = (SLAB_PIXELS / tile.width())
        .max(MIN_SLAB_ROWS)
        .min(tile.height());
    let part_rows = (slab_rows as usize).div_ceil(PARTS_IN_SLAB);
    let mut pixels = vec![0u32; slab_rows as usize * width];
    let mut checksum = Checksum::OF_NOTHING;

    progress.begin(Phase::Drawing, tile.height() as u64);
    write_data_chunk(&mut writer, &zlib::HEADER)?;
    for top in (tile.top..tile.bottom).step_by(slab_rows as usize) {
        let bottom = (top + slab_rows).min(tile.bottom);
        let slab = Rect {
            top,
            bottom,
            ..tile
        };
        fill_slab(slab, &mut pixels)?;
        for part in compress_slab(&pixels[..slab.area()], width, part_rows) {
            let part = part?;
            checksum = checksum.followed_by(part.checksum, part.uncompressed_bytes);
            write_data_chunk(&mut writer, &part.blocks)?;
        }
        progress.advance(slab.height() as u64);
    }
    write_data_chunk(&mut writer, &zlib::trailer(checksum))?;
    writer.finish().map_err(io::Error::from)?;
    Ok(())
}

fn write_data_chunk(writer: &mut png::Writer<impl Write>, bytes: &[u8]) -> io::Result<()> {
    writer
        .write_chunk(png::chunk::IDAT, bytes)
        .map_err(io::Error::from)
}

/// Compresses a slab in parts of `part_rows` rows, and returns them from the top.
fn compress_slab(
    pixels: &[u32],
    width: usize,
    part_rows: usize,
) -> Vec<io::Result<CompressedRows>> {
    let parts: Vec<&[u32]> = pixels.chunks(part_rows * width).collect();
    let compress_parts = |range: Range<usize>| {
        parts[range]
            .iter()
            .map(|part| zlib::compress_rows(part, width))
            .collect()
    };
    let is_large = pixels.len() > MAX_PIXELS_FOR_ONE_THREAD;
    split_among_cores(parts.len(), is_large, compress_parts)
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Runs of 37 equal pixels, in 900 scattered colours.
    fn test_pixel(index: usize) -> u32 {
        (index as u32 / 37 % 900).wrapping_mul(0x9e37_79b9)
    }

    fn encode_test_pixels(width: i32, height: i32) -> Vec<u8> {
        let fill_slab = |slab: Rect, pixels: &mut [u32]| {
            let first_index = (slab.top * width) as usize;
            for (index, pixel) in (first_index..).zip(pixels) {
                *pixel = test_pixel(index);
            }
            Ok(())
        };
        let tile = Rect::at(0, 0, width, height);
        let mut file = Vec::new();
        write_slabs(tile, fill_slab, &mut file, &Progress::default()).unwrap();
        file
    }

    #[test]
    fn any_size_reads_back_with_its_checksum() {
        for (width, height) in [(1, 1), (33, 3), (700, 401), (40_000, 130)] {
            let file = encode_test_pixels(width, height);

            let mut options = png::DecodeOptions::default();
            options.set_ignore_adler32(false);
            let decoder = png::Decoder::new_with_options(io::Cursor::new(file), options);
            let mut reader = decoder.read_info().unwrap();
            let mut decoded = vec![0; (3 * width * height) as usize];
            reader.next_frame(&mut decoded).unwrap();
            reader.finish().unwrap();

            for (index, rgb) in decoded.chunks(3).enumerate() {
                assert_eq!(*rgb, test_pixel(index).to_ne_bytes()[..3]);
            }
        }
    }
}
