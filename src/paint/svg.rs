//! SVG: a path for each run of shapes of one colour, and text as text.

use std::io::Write;

use anyhow::Result;
use base64::prelude::{BASE64_STANDARD, Engine};

use super::shapes::{Shape, shapes};
use crate::{
    base::{Color, Progress, Rect},
    scene::DrawList,
};

const FONTS: &str = "'Noto Sans', sans-serif";

fn path(color: Color, outlines: impl Iterator<Item = String>, out: &mut dyn Write) -> Result<()> {
    write!(out, r#"<path fill="{color}" "#)?;
    if color.alpha() < 255 {
        write!(
            out,
            r#"fill-opacity="{:.3}" "#,
            f32::from(color.alpha()) / 255.0
        )?;
    }
    Ok(writeln!(out, r#"d="{}"/>"#, outlines.collect::<String>())?)
}

fn image(rect: Rect, colors: &[Color], out: &mut dyn Write) -> Result<()> {
    let (mut png, (x, y, width, height)) = (
        Vec::new(),
        (rect.left, rect.top, rect.width(), rect.height()),
    );
    let fill = |slab: Rect, pixels: &mut [u32]| {
        let rest = &colors[((slab.top - y) * width) as usize..];
        pixels
            .iter_mut()
            .zip(rest)
            .for_each(|(pixel, color)| *pixel = u32::from_ne_bytes(color.0));
        Ok(())
    };
    super::png::write_slabs(rect, fill, &mut png, &Progress::default())?;
    write!(
        out,
        r#"<image x="{x}" y="{y}" width="{width}" height="{height}" image-rendering="optimizeSpeed" "#
    )?;
    Ok(writeln!(
        out,
        r#"href="data:image/png;base64,{}"/>"#,
        BASE64_STANDARD.encode(png)
    )?)
}

pub fn write(list: &DrawList, tile: Rect, out: &mut dyn Write) -> Result<()> {
    let (width, height) = (tile.width(), tile.height());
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
    let rect = |rect: Rect| {
        format!(
            "M{} {}h{}v{}h-{2}z",
            rect.left,
            rect.top,
            rect.width(),
            rect.height()
        )
    };
    let polygon = |corners: [[f32; 2]; 4]| {
        format!("M{}z", corners.map(|[x, y]| format!("{x} {y}")).join(" "))
    };
    for shape in shapes(list, tile) {
        match shape {
            Shape::Rects(color, rects) => path(color, rects.into_iter().map(rect), out),
            Shape::Polygons(color, polygons) => path(color, polygons.into_iter().map(polygon), out),
            Shape::Image(rect, colors) => image(rect, &colors, out),
        }?;
    }
    writeln!(out, "</g>")?;
    writeln!(
        out,
        r#"<g id="text" font-family="{FONTS}" stroke-linejoin="round" paint-order="stroke" xml:space="preserve">"#
    )?;
    for run in list.texts.iter().filter(|run| run.rect.overlaps(tile)) {
        let (x, y) = (
            run.rect.left - tile.left,
            run.rect.top - tile.top + run.face.baseline(),
        );
        // The length holds the text to its place where the reader has another font.
        write!(
            out,
            r#"<text x="{x}" y="{y}" font-size="{}" textLength="{}" fill="{}""#,
            run.face.size,
            run.rect.width(),
            run.color
        )?;
        if run.face.bold {
            write!(out, r#" font-weight="bold""#)?;
        }
        if let Some(halo) = run.halo {
            write!(
                out,
                r#" stroke="{halo}" stroke-width="{}""#,
                2 * run.face.halo()
            )?;
        }
        writeln!(
            out,
            ">{}</text>",
            list.text(run)
                .replace('&', "&amp;")
                .replace('<', "&lt;")
                .replace('>', "&gt;")
        )?;
    }
    Ok(writeln!(out, "</g>\n</svg>")?)
}
