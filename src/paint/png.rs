//! PNG of any size, painted and compressed a slab of rows at a time, on several cores.

use std::{
    io::{self, Write},
    ops::Range,
};

use anyhow::Result;
use flate2::{Compression, write::DeflateEncoder};
use simd_adler32::Adler32;

use super::{
    Painter,
    cpu::{Channels, CpuPainter},
};
use crate::{
    base::{Phase, Progress, Rect, threads::in_parts},
    scene::DrawList,
};

/// Pixels in a slab.
const SLAB: i32 = 1 << 21;
/// Of a slab, compressed apart.
const PARTS: usize = 4;
/// So many pixels are compared with those above at once. Most are equal.
const RUN: usize = 32;

const ZLIB_HEADER: [u8; 2] = [0x78, 0x5e];
/// Empty, and marked as the last.
const LAST_BLOCK: [u8; 2] = [3, 0];
const FILTER_NONE: u8 = 0;
const FILTER_UP: u8 = 2;

pub fn write(
    list: &DrawList,
    tile: Rect,
    painter: &mut Painter,
    out: &mut dyn Write,
    progress: &Progress,
) -> Result<()> {
    write_slabs(
        tile,
        |slab, pixels| painter.paint(list, slab, pixels),
        out,
        progress,
    )
}

/// `fill` gives the pixels of each slab of `tile` in turn, from the top.
pub fn write_slabs(
    tile: Rect,
    mut fill: impl FnMut(Rect, &mut [u32]) -> Result<()>,
    out: &mut dyn Write,
    progress: &Progress,
) -> Result<()> {
    let mut encoder = png::Encoder::new(out, tile.width() as u32, tile.height() as u32);
    encoder.set_color(png::ColorType::Rgb);
    let mut writer = encoder.write_header().map_err(io::Error::from)?;
    let mut chunk = |bytes: &[u8]| {
        writer
            .write_chunk(png::chunk::IDAT, bytes)
            .map_err(io::Error::from)
    };
    let (rows, width) = (
        (SLAB / tile.width()).max(64).min(tile.height()),
        tile.width() as usize,
    );
    let (mut pixels, mut checksum) = (vec![0u32; rows as usize * width], 1);
    progress.begin(Phase::Drawing, tile.height() as u64);
    chunk(&ZLIB_HEADER)?;
    for top in (tile.top..tile.bottom).step_by(rows as usize) {
        let slab = Rect {
            top,
            bottom: (top + rows).min(tile.bottom),
            ..tile
        };
        fill(slab, &mut pixels)?;
        // The parts are the same on any number of cores, and so is the file.
        let parts =
            Vec::from_iter(pixels[..slab.area()].chunks((rows as usize).div_ceil(PARTS) * width));
        let compress = |own: Range<usize>| {
            parts[own]
                .iter()
                .map(|part| compress(part, width))
                .collect()
        };
        for (part, compressed) in
            parts
                .iter()
                .zip(in_parts(parts.len(), slab.area() > 1 << 16, compress))
        {
            let (bytes, own) = compressed?;
            checksum = joined_checksum(checksum, own, 3 * part.len() + part.len() / width);
            chunk(&bytes)?;
        }
        progress.advance(slab.height() as u64);
    }
    chunk(&[&LAST_BLOCK[..], &checksum.to_be_bytes()].concat())?;
    Ok(writer.finish().map_err(io::Error::from)?)
}

/// Rows as deflate blocks that end on a byte, so that others can follow; and the Adler-32 of what they hold. Each row
/// but the first is told by how it differs from the one above.
fn compress(pixels: &[u32], width: usize) -> io::Result<(Vec<u8>, u32)> {
    let (mut encoder, mut checksum) = (
        DeflateEncoder::new(Vec::new(), Compression::new(2)),
        Adler32::new(),
    );
    let (mut line, black) = (vec![0; 1 + 3 * width], vec![0; width]);
    for (number, (row, above)) in pixels
        .chunks(width)
        .zip([&black[..]].into_iter().chain(pixels.chunks(width)))
        .enumerate()
    {
        line.fill(0);
        line[0] = if number == 0 { FILTER_NONE } else { FILTER_UP };
        let runs = line[1..]
            .as_chunks_mut()
            .0
            .chunks_mut(RUN)
            .zip(row.chunks(RUN).zip(above.chunks(RUN)));
        for (line, (row, above)) in runs.filter(|run| run.1.0 != run.1.1) {
            for (out, (pixel, above)) in line.iter_mut().zip(row.iter().zip(above)) {
                let ([r, g, b, _], above) = (pixel.to_ne_bytes(), above.to_ne_bytes());
                *out = [
                    r.wrapping_sub(above[0]),
                    g.wrapping_sub(above[1]),
                    b.wrapping_sub(above[2]),
                ];
            }
        }
        checksum.write(&line);
        encoder.write_all(&line)?;
    }
    Ok((encoder.flush_finish()?, checksum.finish()))
}

/// The Adler-32 of two texts together, from those of each and the second's length.
fn joined_checksum(first: u32, second: u32, length: usize) -> u32 {
    const BASE: u64 = 65_521;
    let [[sum, sums], [more, further]] =
        [first, second].map(|both| [both & 0xffff, both >> 16].map(u64::from));
    // Each sum starts at 1.
    let carried = sum + BASE - 1;
    (((sums + further + length as u64 % BASE * carried) % BASE) << 16 | ((carried + more) % BASE))
        as u32
}

/// Paints and encodes the frames of a live view, for which speed counts more than size.
#[derive(Default)]
pub struct Live {
    painter: CpuPainter,
    pixels: Vec<u32>,
}

impl Live {
    pub fn encode(&mut self, list: &DrawList, tile: Rect) -> Result<Vec<u8>> {
        self.pixels.resize(tile.area(), 0);
        self.painter
            .paint(list, tile, Channels::Rgba, &mut self.pixels);
        let mut bytes = Vec::new();
        let mut encoder = png::Encoder::new(&mut bytes, tile.width() as u32, tile.height() as u32);
        encoder.set_color(png::ColorType::Rgba);
        encoder.set_compression(png::Compression::Fastest);
        encoder.set_filter(png::Filter::Sub);
        let mut writer = encoder.write_header()?;
        writer.write_image_data(bytemuck::cast_slice(&self.pixels))?;
        writer.finish()?;
        Ok(bytes)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn any_size_reads_back_with_its_checksum() {
        for (width, height) in [(1, 1), (33, 3), (700, 401), (40_000, 130)] {
            let pixel = |at: usize| (at as u32 / 37 % 900).wrapping_mul(0x9e37_79b9);
            let fill = |slab: Rect, pixels: &mut [u32]| {
                ((slab.top * width) as usize..)
                    .zip(pixels)
                    .for_each(|(at, own)| *own = pixel(at));
                Ok(())
            };
            let (mut file, mut bytes) = (Vec::new(), vec![0; (3 * width * height) as usize]);
            write_slabs(
                Rect::at(0, 0, width, height),
                fill,
                &mut file,
                &Progress::default(),
            )
            .unwrap();
            let mut options = png::DecodeOptions::default();
            options.set_ignore_adler32(false);
            let mut reader = png::Decoder::new_with_options(io::Cursor::new(file), options)
                .read_info()
                .unwrap();
            reader
                .next_frame(&mut bytes)
                .and_then(|_| reader.finish())
                .unwrap();
            assert!(
                bytes
                    .chunks(3)
                    .enumerate()
                    .all(|(at, rgb)| *rgb == pixel(at).to_ne_bytes()[..3])
            );
        }
    }
}
