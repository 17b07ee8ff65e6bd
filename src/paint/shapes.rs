//! A draw list without its text, as the shapes of a vector file. All are placed from the tile's corner.

use crate::{
    base::{Color, Rect},
    scene::{DrawList, Line, Quad},
};

/// Some readers refuse very long attributes.
const IN_A_PATH: usize = 2000;

pub enum Shape {
    Rects(Color, Vec<Rect>),
    Polygons(Color, Vec<[[f32; 2]; 4]>),
    /// Row by row.
    Image(Rect, Vec<Color>),
}

/// In the order they are painted.
pub fn shapes(list: &DrawList, tile: Rect) -> impl Iterator<Item = Shape> {
    let runs = list
        .quads
        .chunk_by(|a, b| a.color == b.color)
        .flat_map(|run| run.chunks(IN_A_PATH));
    let of_quads = runs.flat_map(move |run| {
        let seen = move || run.iter().filter(move |quad| quad.rect.overlaps(tile));
        let place = move |quad: &Quad| quad.rect.intersect(tile).shift(-tile.left, -tile.top);
        let outline = |quad: &Quad| {
            let corners = Line::of(quad)?.corners(quad.rect);
            Some(clockwise(
                corners.map(|[x, y]| [x - tile.left as f32, y - tile.top as f32]),
            ))
        };
        let image = move |quad: &Quad| {
            let (palette, rows) = list.image_rows(quad, quad.rect.intersect(tile));
            Shape::Image(
                place(quad),
                rows.flatten()
                    .map(|&index| palette[usize::from(index) % 32])
                    .collect(),
            )
        };
        let rects: Vec<Rect> = seen()
            .filter(|quad| quad.mask == Quad::SOLID)
            .map(place)
            .collect();
        let lines: Vec<_> = seen().filter_map(outline).collect();
        let rects = (!rects.is_empty()).then_some(Shape::Rects(run[0].color, rects));
        let lines = (!lines.is_empty()).then_some(Shape::Polygons(run[0].color, lines));
        rects
            .into_iter()
            .chain(lines)
            .chain(seen().filter(|quad| quad.is_image()).map(image))
    });
    of_quads.chain(
        list.ribbons
            .iter()
            .map(move |ribbon| Shape::Polygons(ribbon.color, vec![ribbon.corners(tile)])),
    )
}

/// Outlines of opposite senses in one path would cut holes in each other.
fn clockwise([a, b, c, d]: [[f32; 2]; 4]) -> [[f32; 2]; 4] {
    if (c[0] - a[0]) * (d[1] - b[1]) >= (c[1] - a[1]) * (d[0] - b[0]) {
        [a, b, c, d]
    } else {
        [d, c, b, a]
    }
}
