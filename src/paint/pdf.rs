//! PDF: one page, with text as text and its fonts embedded.

use std::{collections::HashMap, io::Write};

use anyhow::{Context, Result, anyhow};
use krilla::{
    Document,
    color::rgb,
    geom::{PathBuilder, Point, Size, Transform},
    image::Image,
    num::NormalizedF32,
    page::PageSettings,
    paint::{Fill, LineJoin, Stroke},
    surface::Surface,
    text::{Font, GlyphId, KrillaGlyph},
};

use super::shapes::{Shape, shapes};
use crate::{
    base::{Color, Rect},
    scene::{DrawList, text::Shaper},
};

/// The longest side that every reader takes, in points.
const LARGEST_PAGE: f32 = 14_400.0;

pub fn write(list: &DrawList, tile: Rect, out: &mut dyn Write) -> Result<()> {
    let (width, height) = (tile.width() as f32, tile.height() as f32);
    let scale = (LARGEST_PAGE / width.max(height)).min(0.75);
    let mut document = Document::new();
    let mut page = document.start_page_with(
        PageSettings::from_wh(width * scale, height * scale).context("the page has no size")?,
    );
    let mut surface = page.surface();
    surface.push_transform(&Transform::from_scale(scale, scale));
    let background = Shape::Rects(list.background, vec![tile.shift(-tile.left, -tile.top)]);
    std::iter::once(background)
        .chain(shapes(list, tile))
        .for_each(|shape| draw(shape, &mut surface));
    text(list, tile, &mut surface);
    surface.pop();
    surface.finish();
    page.finish();
    Ok(out.write_all(
        &document
            .finish()
            .map_err(|error| anyhow!("cannot make the PDF: {error:?}"))?,
    )?)
}

fn draw(shape: Shape, surface: &mut Surface) {
    let mut path = PathBuilder::new();
    let color = match shape {
        Shape::Rects(color, rects) => {
            let rects = rects.iter().filter_map(|r| {
                krilla::geom::Rect::from_ltrb(
                    r.left as f32,
                    r.top as f32,
                    r.right as f32,
                    r.bottom as f32,
                )
            });
            rects.for_each(|rect| path.push_rect(rect));
            color
        }
        Shape::Polygons(color, polygons) => {
            for [[x, y], rest @ ..] in polygons {
                path.move_to(x, y);
                rest.into_iter().for_each(|[x, y]| path.line_to(x, y));
                path.close();
            }
            color
        }
        Shape::Image(rect, colors) => {
            let Some(size) = Size::from_wh(rect.width() as f32, rect.height() as f32) else {
                return;
            };
            let image = Image::from_rgba8(
                bytemuck::cast_vec(colors),
                rect.width() as u32,
                rect.height() as u32,
            );
            surface.push_transform(&Transform::from_translate(
                rect.left as f32,
                rect.top as f32,
            ));
            surface.draw_image(image, size);
            return surface.pop();
        }
    };
    surface.set_fill(Some(fill(color)));
    path.finish().inspect(|path| surface.draw_path(path));
}

fn fill(Color([r, g, b, a]): Color) -> Fill {
    let opacity = NormalizedF32::new(f32::from(a) / 255.0).unwrap_or(NormalizedF32::ONE);
    Fill {
        paint: rgb::Color::new(r, g, b).into(),
        opacity,
        ..Fill::default()
    }
}

fn text(list: &DrawList, tile: Rect, surface: &mut Surface) {
    let (mut shaper, mut fonts) = (Shaper::default(), HashMap::new());
    for run in list.texts.iter().filter(|run| run.rect.overlaps(tile)) {
        let (text, size) = (list.text(run), run.face.size as f32);
        shaper.shape(text, run.face.bold);
        // The border is drawn as outlines, so that a search finds the text once.
        for (color, outlined) in run
            .halo
            .map(|halo| (halo, true))
            .into_iter()
            .chain([(run.color, false)])
        {
            let stroke = Stroke {
                paint: fill(color).paint,
                width: 2.0 * run.face.halo() as f32,
                line_join: LineJoin::Round,
                ..Stroke::default()
            };
            surface.set_stroke(outlined.then_some(stroke));
            surface.set_fill(Some(fill(color)));
            for part in shaper.line.chunk_by(|a, b| a.font == b.font) {
                let data = &shaper.fonts[part[0].font].0;
                let font = fonts
                    .entry(part[0].font)
                    .or_insert_with(|| Font::new(data.data.as_ref().to_vec().into(), data.index));
                let (Some(font), mut pen, mut glyphs) = (font.clone(), part[0].x, Vec::new())
                else {
                    continue;
                };
                for glyph in part {
                    glyphs.push(KrillaGlyph::new(
                        GlyphId::new(glyph.id.into()),
                        glyph.advance,
                        glyph.x - pen,
                        -glyph.y,
                        0.0,
                        glyph.text.clone(),
                        None,
                    ));
                    pen += glyph.advance;
                }
                let start = Point::from_xy(
                    (run.rect.left - tile.left) as f32 + part[0].x * size,
                    (run.rect.top - tile.top + run.face.baseline()) as f32,
                );
                surface.draw_glyphs(start, &glyphs, font, text, size, outlined);
            }
        }
    }
}
