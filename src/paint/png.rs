//! PNG of any size, painted and compressed a slab of rows at a time.

use std::io::Write;

use anyhow::Result;

use super::{
    Painter,
    cpu::{Channels, CpuPainter},
};
use crate::{
    base::{Phase, Progress, Rect},
    scene::DrawList,
};

/// Pixels in a slab.
const SLAB: i32 = 1 << 22;

pub fn write(
    list: &DrawList,
    tile: Rect,
    painter: &mut Painter,
    out: &mut dyn Write,
    progress: &Progress,
) -> Result<()> {
    write_slabs(tile, |slab, pixels| painter.paint(list, slab, pixels), out, progress)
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
    encoder.set_deflate_compression(png::DeflateCompression::Level(2));
    encoder.set_filter(png::Filter::Up);
    let mut writer = encoder.write_header().map_err(std::io::Error::from)?;
    let mut stream = writer.stream_writer_with_size(1 << 18).map_err(std::io::Error::from)?;
    let (rows, width) = ((SLAB / tile.width()).clamp(1, tile.height()), tile.width() as usize);
    let (mut pixels, mut line) = (vec![0u32; rows as usize * width], vec![[0u8; 3]; width]);
    progress.begin(Phase::Drawing, tile.height() as u64);
    for top in (tile.top..tile.bottom).step_by(rows as usize) {
        let slab = Rect { top, bottom: (top + rows).min(tile.bottom), ..tile };
        fill(slab, &mut pixels)?;
        for row in pixels[..slab.area()].chunks(width) {
            line.iter_mut()
                .zip(row.iter().map(|pixel| pixel.to_ne_bytes()))
                .for_each(|(out, [r, g, b, _])| *out = [r, g, b]);
            stream.write_all(line.as_flattened())?;
        }
        progress.advance(slab.height() as u64);
    }
    stream.finish().map_err(std::io::Error::from)?;
    Ok(writer.finish().map_err(std::io::Error::from)?)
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
        self.painter.paint(list, tile, Channels::Rgba, &mut self.pixels);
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
