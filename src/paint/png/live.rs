//! The frames of a live view as PNG, for which speed counts more than size.

use anyhow::Result;

use crate::{
    base::Rect,
    paint::cpu::{ChannelOrder, CpuPainter},
    scene::DrawList,
};

/// Paints frames on the CPU and encodes them. It keeps its pixel buffer from one to the next.
#[derive(Default)]
pub struct LiveEncoder {
    painter: CpuPainter,
    pixels: Vec<u32>,
}

impl LiveEncoder {
    /// The `tile` of a picture, as the bytes of a PNG file.
    pub fn encode(&mut self, list: &DrawList, tile: Rect) -> Result<Vec<u8>> {
        self.pixels.resize(tile.area(), 0);
        self.painter
            .paint(list, tile, ChannelOrder::Rgba, &mut self.pixels);

        let mut file = Vec::new();
        let mut encoder = png::Encoder::new(&mut file, tile.width() as u32, tile.height() as u32);
        encoder.set_color(png::ColorType::Rgba);
        encoder.set_compression(png::Compression::Fastest);
        encoder.set_filter(png::Filter::Sub);
        let mut writer = encoder.write_header()?;
        writer.write_image_data(bytemuck::cast_slice(&self.pixels))?;
        writer.finish()?;
        Ok(file)
    }
}
