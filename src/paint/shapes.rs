//! A draw list without its text, as the shapes that SVG and PDF have in common.
//!
//! Neighbouring quads of one colour become one shape, which keeps a file small. Quads that have a
//! coverage mask are left out: they are glyphs and ribbons, which the list also holds as vectors.

use super::tile::TileRect;
use crate::{
    base::{Color, Rect},
    scene::{DrawList, Line, Quad},
};

/// Some readers refuse very long attributes, so a longer run of one colour is cut into several
/// paths.
const MAX_QUADS_IN_PATH: usize = 2000;

/// The x and y of four corners, in the tile's pixels.
pub type Polygon = [[f32; 2]; 4];

/// One element of a vector file, placed from the tile's corner.
pub enum Shape {
    Rects {
        color: Color,
        rects: Vec<TileRect>,
    },
    Polygons {
        color: Color,
        polygons: Vec<Polygon>,
    },
    /// The pixels are given row by row.
    Image {
        rect: TileRect,
        pixels: Vec<Color>,
    },
}

/// The shapes that `tile` shows, in the order they are painted.
pub fn shapes(list: &DrawList, tile: Rect) -> impl Iterator<Item = Shape> {
    let quad_shapes = list
        .quads
        .chunk_by(|quad, next| quad.color == next.color)
        .flat_map(|run| run.chunks(MAX_QUADS_IN_PATH))
        .flat_map(move |run| shapes_of_run(list, run, tile));
    let ribbon_shapes = list.ribbons.iter().map(move |ribbon| Shape::Polygons {
        color: ribbon.color,
        polygons: vec![ribbon.corners(tile)],
    });
    // Nothing lies under the ribbons between two trees, and marks lie over them.
    ribbon_shapes.chain(quad_shapes)
}

/// The shapes of one or more quads of one colour. Each image is made only when it is asked for.
fn shapes_of_run(list: &DrawList, run: &[Quad], tile: Rect) -> impl Iterator<Item = Shape> {
    let color = run[0].color;
    let visible = run.iter().filter(move |quad| quad.rect.overlaps(tile));
    let rects: Vec<TileRect> = visible
        .clone()
        .filter(|quad| quad.mask == Quad::SOLID)
        .map(|quad| TileRect::visible_part(quad.rect, tile))
        .collect();
    let polygons: Vec<Polygon> = visible
        .clone()
        .filter_map(|quad| line_outline(quad, tile))
        .collect();
    let images = visible
        .filter(|quad| quad.is_image())
        .map(move |quad| image(list, quad, tile));

    [
        Shape::Rects { color, rects },
        Shape::Polygons { color, polygons },
    ]
    .into_iter()
    .filter(|shape| !shape.is_empty())
    .chain(images)
}

impl Shape {
    fn is_empty(&self) -> bool {
        match self {
            Shape::Rects { rects, .. } => rects.is_empty(),
            Shape::Polygons { polygons, .. } => polygons.is_empty(),
            Shape::Image { pixels, .. } => pixels.is_empty(),
        }
    }
}

/// None unless the quad is a line.
fn line_outline(quad: &Quad, tile: Rect) -> Option<Polygon> {
    let in_picture = Line::from_quad(quad)?.corners(quad.rect);
    let in_tile = in_picture.map(|[x, y]| [x - tile.left as f32, y - tile.top as f32]);
    Some(clockwise(in_tile))
}

fn image(list: &DrawList, quad: &Quad, tile: Rect) -> Shape {
    let (palette, rows) = list.image_rows(quad, quad.rect.intersect(tile));
    let color_of = |&index: &u8| palette[usize::from(index) % palette.len()];
    Shape::Image {
        rect: TileRect::visible_part(quad.rect, tile),
        pixels: rows.flatten().map(color_of).collect(),
    }
}

/// Puts the corners in clockwise order, since outlines of opposite senses in one path would cut
/// holes in each other. The sense is the sign of the diagonals' cross product.
fn clockwise(mut corners: Polygon) -> Polygon {
    let diagonal = |from: [f32; 2], to: [f32; 2]| [to[0] - from[0], to[1] - from[1]];
    let [first_x, first_y] = diagonal(corners[0], corners[2]);
    let [second_x, second_y] = diagonal(corners[1], corners[3]);
    let is_clockwise = first_x * second_y >= first_y * second_x;
    if !is_clockwise {
        corners.reverse();
    }
    corners
}
