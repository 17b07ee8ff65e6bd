//! SVG: a path for each run of rectangles of one colour, and text as text.

use std::io::{self, Write};

use crate::{
    base::{Color, Rect},
    scene::{DrawList, Quad},
};

/// Some readers refuse very long attributes.
const RECTS_IN_A_PATH: usize = 2000;
const FONTS: &str = "'Noto Sans', sans-serif";

/// The plain rectangles in the tile, from its corner, in runs of one colour.
pub(super) fn fills(list: &DrawList, tile: Rect) -> impl Iterator<Item = (Color, Vec<Rect>)> {
    let runs = list.quads.chunk_by(|a, b| a.color == b.color).flat_map(|run| run.chunks(RECTS_IN_A_PATH));
    runs.filter_map(move |run| {
        let rects = run.iter().filter(|quad| quad.mask == Quad::SOLID && quad.rect.overlaps(tile));
        let rects: Vec<Rect> = rects.map(|quad| quad.rect.intersect(tile).shift(-tile.left, -tile.top)).collect();
        (!rects.is_empty()).then_some((run[0].color, rects))
    })
}

pub fn write(list: &DrawList, tile: Rect, out: &mut dyn Write) -> io::Result<()> {
    let (width, height) = (tile.width(), tile.height());
    writeln!(out, r#"<?xml version="1.0" encoding="UTF-8"?>"#)?;
    writeln!(
        out,
        r#"<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" viewBox="0 0 {width} {height}">"#
    )?;
    writeln!(out, r#"<rect width="{width}" height="{height}" fill="{}"/>"#, list.background)?;
    writeln!(out, r#"<g id="lines">"#)?;
    for (color, rects) in fills(list, tile) {
        write!(out, r#"<path fill="{color}" "#)?;
        if color.alpha() < 255 {
            write!(out, r#"fill-opacity="{:.3}" "#, f32::from(color.alpha()) / 255.0)?;
        }
        write!(out, r#"d=""#)?;
        for rect in rects {
            write!(out, "M{} {}h{}v{}h-{2}z", rect.left, rect.top, rect.width(), rect.height())?;
        }
        writeln!(out, r#""/>"#)?;
    }
    for ribbon in &list.ribbons {
        let points = ribbon.corners(tile).map(|[x, y]| format!("{x},{y}")).join(" ");
        writeln!(
            out,
            r#"<polygon points="{points}" fill="{}" fill-opacity="{:.2}"/>"#,
            ribbon.color,
            f32::from(ribbon.color.alpha()) / 255.0
        )?;
    }
    writeln!(out, "</g>")?;
    writeln!(
        out,
        r#"<g id="text" font-family="{FONTS}" stroke-linejoin="round" paint-order="stroke" xml:space="preserve">"#
    )?;
    for run in list.texts.iter().filter(|run| run.rect.overlaps(tile)) {
        let (x, y) = (run.rect.left - tile.left, run.rect.top - tile.top + run.face.baseline());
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
            write!(out, r#" stroke="{halo}" stroke-width="{}""#, 2 * run.face.halo())?;
        }
        writeln!(out, ">{}</text>", list.text(run).replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;"))?;
    }
    writeln!(out, "</g>\n</svg>")
}
