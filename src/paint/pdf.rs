//! PDF: one page, with text as text and its fonts embedded.

use std::{collections::HashMap, io::Write, ops::Range};

use anyhow::{Context, Result, anyhow};
use krilla::{
    Document,
    color::rgb,
    geom::{self, PathBuilder, Point, Transform},
    image::Image,
    num::NormalizedF32,
    page::PageSettings,
    paint::{Fill, LineJoin, Stroke},
    surface::Surface,
    text::{Font, GlyphId, KrillaGlyph},
};

use super::{
    shapes::{Polygon, Shape, shapes},
    tile::{TileRect, size_of_tile},
};
use crate::{
    base::{Color, Rect},
    scene::{DrawList, TextRun, text::Shaper},
};

/// The longest side of a page that every reader takes.
const MAX_PAGE_POINTS: f32 = 14_400.0;
/// The scale of a page that is short enough: 72 points to 96 pixels.
const POINTS_PER_PIXEL: f32 = 0.75;

/// Writes the `tile` of a picture as a PDF document.
pub fn write(list: &DrawList, tile: Rect, out: &mut dyn Write) -> Result<()> {
    let width = tile.width() as f32;
    let height = tile.height() as f32;
    let scale = (MAX_PAGE_POINTS / width.max(height)).min(POINTS_PER_PIXEL);
    let settings =
        PageSettings::from_wh(width * scale, height * scale).context("the page has no size")?;

    let mut document = Document::new();
    let mut page = document.start_page_with(settings);
    let mut surface = page.surface();
    surface.push_transform(&Transform::from_scale(scale, scale));
    draw_picture(list, tile, &mut surface);
    surface.pop();
    surface.finish();
    page.finish();

    let bytes = document
        .finish()
        .map_err(|error| anyhow!("cannot make the PDF: {error:?}"))?;
    out.write_all(&bytes)?;
    Ok(())
}

/// Draws on a surface whose unit is one of the tile's pixels.
fn draw_picture(list: &DrawList, tile: Rect, surface: &mut Surface) {
    let whole_page = TileRect::whole(size_of_tile(tile));
    fill_path(path_of_rects(&[whole_page]), list.background, surface);
    for shape in shapes(list, tile) {
        match shape {
            Shape::Rects { color, rects } => fill_path(path_of_rects(&rects), color, surface),
            Shape::Polygons { color, polygons } => {
                fill_path(path_of_polygons(&polygons), color, surface)
            }
            Shape::Image { rect, pixels } => draw_image(rect, pixels, surface),
        }
    }
    let mut text_writer = TextWriter::default();
    for run in list.texts.iter().filter(|run| run.rect.overlaps(tile)) {
        text_writer.draw_run(run, list.text(run), tile, surface);
    }
}

fn path_of_rects(rects: &[TileRect]) -> PathBuilder {
    let mut path = PathBuilder::new();
    for rect in rects {
        let [left, top, right, bottom] =
            [rect.left, rect.top, rect.right, rect.bottom].map(|edge| edge as f32);
        if let Some(rect) = geom::Rect::from_ltrb(left, top, right, bottom) {
            path.push_rect(rect);
        }
    }
    path
}

fn path_of_polygons(polygons: &[Polygon]) -> PathBuilder {
    let mut path = PathBuilder::new();
    for &[[x, y], other_corners @ ..] in polygons {
        path.move_to(x, y);
        for [x, y] in other_corners {
            path.line_to(x, y);
        }
        path.close();
    }
    path
}

fn fill_path(path: PathBuilder, color: Color, surface: &mut Surface) {
    surface.set_fill(Some(fill_of(color)));
    if let Some(path) = path.finish() {
        surface.draw_path(&path);
    }
}

fn fill_of(Color([red, green, blue, alpha]): Color) -> Fill {
    Fill {
        paint: rgb::Color::new(red, green, blue).into(),
        opacity: NormalizedF32::new(f32::from(alpha) / 255.0).unwrap_or(NormalizedF32::ONE),
        ..Fill::default()
    }
}

fn draw_image(rect: TileRect, pixels: Vec<Color>, surface: &mut Surface) {
    let Some(size) = geom::Size::from_wh(rect.width() as f32, rect.height() as f32) else {
        return;
    };
    let bytes = bytemuck::cast_vec(pixels);
    let image = Image::from_rgba8(bytes, rect.width() as u32, rect.height() as u32);
    surface.push_transform(&Transform::from_translate(
        rect.left as f32,
        rect.top as f32,
    ));
    surface.draw_image(image, size);
    surface.pop();
}

/// The two layers of a line of text.
#[derive(Clone, Copy, PartialEq)]
enum TextLayer {
    /// The border around the glyphs. It is drawn as outlines, so that a search finds the text once.
    Halo,
    Glyphs,
}

/// Shapes and draws lines of text, and loads each font once.
#[derive(Default)]
struct TextWriter {
    shaper: Shaper,
    /// By the shaper's index of the font. None for one that cannot be read, whose glyphs are left
    /// out.
    fonts: HashMap<usize, Option<Font>>,
}

impl TextWriter {
    fn draw_run(&mut self, run: &TextRun, text: &str, tile: Rect, surface: &mut Surface) {
        self.shaper.shape(text, run.face.bold);
        let rect = TileRect::from_picture(run.rect, tile);
        if let Some(halo) = run.halo {
            surface.set_stroke(Some(Stroke {
                paint: fill_of(halo).paint,
                width: 2.0 * run.face.halo_radius() as f32,
                line_join: LineJoin::Round,
                ..Stroke::default()
            }));
            surface.set_fill(Some(fill_of(halo)));
            self.draw_layer(TextLayer::Halo, run, text, rect, surface);
        }
        surface.set_stroke(None);
        surface.set_fill(Some(fill_of(run.color)));
        self.draw_layer(TextLayer::Glyphs, run, text, rect, surface);
    }

    /// Draws the line that was shaped last, a stretch of one font at a time.
    fn draw_layer(
        &mut self,
        layer: TextLayer,
        run: &TextRun,
        text: &str,
        rect: TileRect,
        surface: &mut Surface,
    ) {
        let font_size = run.face.size as f32;
        let baseline = (rect.top + run.face.baseline()) as f32;
        let as_outlines = layer == TextLayer::Halo;
        let mut stretch_start = 0;
        for stretch in self
            .shaper
            .glyphs
            .chunk_by(|glyph, next| glyph.font == next.font)
        {
            let glyph_range = stretch_start..stretch_start + stretch.len();
            stretch_start = glyph_range.end;
            let font_index = stretch[0].font;
            let font = self
                .fonts
                .entry(font_index)
                .or_insert_with(|| load_font(&self.shaper, font_index));
            if let Some(font) = font.clone() {
                let origin = Point::from_xy(rect.left as f32 + stretch[0].x * font_size, baseline);
                let glyphs = convert_glyphs(&self.shaper, glyph_range);
                surface.draw_glyphs(origin, &glyphs, font, text, font_size, as_outlines);
            }
        }
    }
}

fn load_font(shaper: &Shaper, font_index: usize) -> Option<Font> {
    let font_data = &shaper.fonts[font_index].0;
    Font::new(font_data.data.as_ref().to_vec().into(), font_data.index)
}

/// One or more glyphs of the shaper's line, as krilla takes them. The shaper places a glyph from
/// the start of the line, with y downward; krilla places it from the pen, with y upward.
fn convert_glyphs(shaper: &Shaper, glyph_range: Range<usize>) -> Vec<KrillaGlyph> {
    let glyphs = &shaper.glyphs[glyph_range];
    let mut pen = glyphs[0].x;
    let mut converted = Vec::new();
    for glyph in glyphs {
        converted.push(KrillaGlyph::new(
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
    converted
}
