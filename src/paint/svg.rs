//! SVG: a path for each run of shapes of one colour, and text as text.

use std::io::Write;

use anyhow::Result;
use base64::prelude::{BASE64_STANDARD, Engine};

use super::{
    png,
    shapes::{Polygon, Shape, shapes},
    tile::TileRect,
};
use crate::{
    base::{Color, Progress, Rect},
    scene::{DrawList, TextRun},
};

const FONT_FAMILY: &str = "'Noto Sans', sans-serif";

/// Writes the `tile` of a picture as an SVG document, in which a unit is a pixel.
pub fn write(list: &DrawList, tile: Rect, out: &mut dyn Write) -> Result<()> {
    let width = tile.width();
    let height = tile.height();
    writeln!(out, r#"<?xml version="1.0" encoding="UTF-8"?>"#)?;
    writeln!(
        out,
        r#"<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" viewBox="0 0 {width} {height}">"#
    )?;
    writeln!(
        out,
        r#"<rect width="{width}" height="{height}" fill="{}"/>"#,
        list.background
    )?;

    writeln!(out, r#"<g id="lines">"#)?;
    for shape in shapes(list, tile) {
        write_shape(shape, out)?;
    }
    writeln!(out, "</g>")?;

    writeln!(
        out,
        r#"<g id="text" font-family="{FONT_FAMILY}" stroke-linejoin="round" paint-order="stroke" xml:space="preserve">"#
    )?;
    for run in list.texts.iter().filter(|run| run.rect.overlaps(tile)) {
        write_text(run, list.text(run), tile, out)?;
    }
    writeln!(out, "</g>\n</svg>")?;
    Ok(())
}

fn write_shape(shape: Shape, out: &mut dyn Write) -> Result<()> {
    match shape {
        Shape::Rects { color, rects } => {
            let path_data: String = rects.into_iter().map(rect_path_data).collect();
            write_path(color, &path_data, out)
        }
        Shape::Polygons { color, polygons } => {
            let path_data: String = polygons.into_iter().map(polygon_path_data).collect();
            write_path(color, &path_data, out)
        }
        Shape::Image { rect, pixels } => write_image(rect, &pixels, out),
    }
}

fn rect_path_data(rect: TileRect) -> String {
    let width = rect.width();
    let height = rect.height();
    format!("M{} {}h{width}v{height}h-{width}z", rect.left, rect.top)
}

fn polygon_path_data(corners: Polygon) -> String {
    let points = corners.map(|[x, y]| format!("{x} {y}"));
    format!("M{}z", points.join(" "))
}

fn write_path(color: Color, path_data: &str, out: &mut dyn Write) -> Result<()> {
    write!(out, r#"<path fill="{color}" "#)?;
    if color.alpha() < 255 {
        let opacity = f32::from(color.alpha()) / 255.0;
        write!(out, r#"fill-opacity="{opacity:.3}" "#)?;
    }
    writeln!(out, r#"d="{path_data}"/>"#)?;
    Ok(())
}

/// Embeds an image as a PNG in a data URL.
fn write_image(rect: TileRect, colors: &[Color], out: &mut dyn Write) -> Result<()> {
    let TileRect {
        left: x, top: y, ..
    } = rect;
    let width = rect.width();
    let height = rect.height();
    let encoded = BASE64_STANDARD.encode(encode_png(colors, width, height)?);
    write!(
        out,
        r#"<image x="{x}" y="{y}" width="{width}" height="{height}" image-rendering="optimizeSpeed" "#
    )?;
    writeln!(out, r#"href="data:image/png;base64,{encoded}"/>"#)?;
    Ok(())
}

fn encode_png(colors: &[Color], width: i32, height: i32) -> Result<Vec<u8>> {
    let fill_slab = |slab: Rect, pixels: &mut [u32]| {
        let slab_colors = &colors[(slab.top * width) as usize..];
        for (pixel, color) in pixels.iter_mut().zip(slab_colors) {
            *pixel = u32::from_ne_bytes(color.0);
        }
        Ok(())
    };
    let whole_image = Rect::at(0, 0, width, height);
    let mut file = Vec::new();
    png::write_slabs(whole_image, fill_slab, &mut file, &Progress::default())?;
    Ok(file)
}

fn write_text(run: &TextRun, text: &str, tile: Rect, out: &mut dyn Write) -> Result<()> {
    let rect = TileRect::from_picture(run.rect, tile);
    let x = rect.left;
    let y = rect.top + run.face.baseline();
    // `textLength` holds the text to its place where the reader has another font.
    write!(
        out,
        r#"<text x="{x}" y="{y}" font-size="{}" textLength="{}" fill="{}""#,
        run.face.size,
        rect.width(),
        run.color
    )?;
    if run.face.bold {
        write!(out, r#" font-weight="bold""#)?;
    }
    if let Some(halo) = run.halo {
        // Half of a stroke lies inside the glyph, under its fill.
        let stroke_width = 2 * run.face.halo_radius();
        write!(out, r#" stroke="{halo}" stroke-width="{stroke_width}""#)?;
    }
    writeln!(out, ">{}</text>", escape(text))?;
    Ok(())
}

fn escape(text: &str) -> String {
    text.replace('&', "&amp;")
        .replace('<', "&lt;")
        .replace('>', "&gt;")
}
