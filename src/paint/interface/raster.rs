//! The interface's triangles on the CPU, a row at a time.
//!
//! A pixel belongs to a triangle if its centre is inside, or on its top or left edge. Most of a panel's area is in
//! triangles of one colour, whose rows are plain fills; only glyphs, rims and shadows are shaded pixel by pixel.

use std::ops::Range;

use super::{Interface, Premultiplied, Texture, Triangle};
use crate::{base::Rect, paint::cpu::Channels};

/// The four channels of a colour, from 0 to 255.
type Rgba = [f32; 4];

impl Interface {
    /// Draws over `part` of a window's `pixels`, of which a row has `stride`.
    pub fn paint(&self, part: Rect, channels: Channels, stride: usize, pixels: &mut [u32]) {
        for triangle in &self.triangles {
            if !triangle.clip.overlaps(part) {
                continue;
            }
            let seen = triangle.bounds().intersect(part);
            if !seen.is_empty() {
                self.paint_triangle(triangle, seen, channels, stride, pixels);
            }
        }
    }

    fn paint_triangle(
        &self,
        triangle: &Triangle,
        seen: Rect,
        channels: Channels,
        stride: usize,
        pixels: &mut [u32],
    ) {
        let corners = triangle.vertices.map(|vertex| vertex.position);
        let Some(weights) = Barycentric::of(corners) else {
            return;
        };
        let colors = triangle.colors.map(|color| color.map(f32::from));
        let texels = triangle.vertices.map(|vertex| vertex.texel);
        let one_texel =
            (texels == [texels[0]; 3]).then(|| self.sample(triangle.texture, texels[0]));
        let shade = |x: i32, y: i32| {
            let weights = weights.at([x as f32 + 0.5, y as f32 + 0.5]);
            let texel = one_texel
                .unwrap_or_else(|| self.sample(triangle.texture, interpolate(texels, weights)));
            modulate(interpolate(colors, weights), texel, channels)
        };
        let is_flat = triangle.colors == [triangle.colors[0]; 3];
        let flat_color = one_texel
            .filter(|_| is_flat)
            .map(|texel| modulate(colors[0], texel, channels));
        for y in seen.top..seen.bottom {
            let span = span(corners, y);
            let columns = span.start.max(seen.left)..span.end.min(seen.right);
            if columns.is_empty() {
                continue;
            }
            let row =
                &mut pixels[y as usize * stride..][columns.start as usize..columns.end as usize];
            match flat_color {
                Some(color @ [.., 255]) => row.fill(u32::from_ne_bytes(color)),
                Some(color) => row
                    .iter_mut()
                    .for_each(|pixel| *pixel = over(color, *pixel)),
                None => row
                    .iter_mut()
                    .zip(columns)
                    .for_each(|(pixel, x)| *pixel = over(shade(x, y), *pixel)),
            }
        }
    }

    /// Bilinear, and clamped to the texture's edge.
    fn sample(&self, texture: Texture, [x, y]: [f32; 2]) -> Rgba {
        let texel = |column: f32, row: f32| {
            let column = (column as u32).min(texture.width.saturating_sub(1));
            let row = (row as u32).min(texture.height.saturating_sub(1));
            let index = texture.start + row * texture.width + column;
            self.texels
                .get(index as usize)
                .copied()
                .unwrap_or_default()
                .map(f32::from)
        };
        let left = (x - 0.5).floor();
        let top = (y - 0.5).floor();
        let along_row = |row: f32| mix(texel(left, row), texel(left + 1.0, row), x - 0.5 - left);
        mix(along_row(top), along_row(top + 1.0), y - 0.5 - top)
    }
}

/// The weights of a triangle's corners at any point.
struct Barycentric {
    origin: [f32; 2],
    /// How the weights of the second and the third corner change along x and y.
    gradients: [[f32; 2]; 2],
}

impl Barycentric {
    /// None for a triangle with no area.
    fn of([origin, second, third]: [[f32; 2]; 3]) -> Option<Barycentric> {
        let [ux, uy] = [second[0] - origin[0], second[1] - origin[1]];
        let [vx, vy] = [third[0] - origin[0], third[1] - origin[1]];
        let area = ux * vy - uy * vx;
        area.is_normal().then(|| Barycentric {
            origin,
            gradients: [[vy / area, -vx / area], [-uy / area, ux / area]],
        })
    }

    fn at(&self, [x, y]: [f32; 2]) -> [f32; 3] {
        let [second, third] = self
            .gradients
            .map(|[dx, dy]| dx * (x - self.origin[0]) + dy * (y - self.origin[1]));
        [1.0 - second - third, second, third]
    }
}

/// The columns of a row that belong to a triangle.
fn span([a, b, c]: [[f32; 2]; 3], row: i32) -> Range<i32> {
    let y = row as f32 + 0.5;
    let mut left = f32::INFINITY;
    let mut right = f32::NEG_INFINITY;
    for [from, to] in [[a, b], [b, c], [c, a]] {
        // Always from the top, so that two triangles that share an edge find the same crossing.
        let [top, bottom] = if from[1] <= to[1] {
            [from, to]
        } else {
            [to, from]
        };
        if top[1] <= y && y < bottom[1] {
            let x = top[0] + (bottom[0] - top[0]) * (y - top[1]) / (bottom[1] - top[1]);
            left = left.min(x);
            right = right.max(x);
        }
    }
    (left - 0.5).ceil() as i32..(right - 0.5).ceil() as i32
}

fn interpolate<const N: usize>([a, b, c]: [[f32; N]; 3], weights: [f32; 3]) -> [f32; N] {
    std::array::from_fn(|at| a[at] * weights[0] + b[at] * weights[1] + c[at] * weights[2])
}

fn mix(from: Rgba, to: Rgba, share: f32) -> Rgba {
    std::array::from_fn(|at| from[at] + (to[at] - from[at]) * share)
}

/// A colour times a texel, in the order of the window's bytes.
fn modulate(color: Rgba, texel: Rgba, channels: Channels) -> Premultiplied {
    channels.order(std::array::from_fn(|at| {
        (color[at] * texel[at] / 255.0 + 0.5) as u8
    }))
}

fn over(color: Premultiplied, under: u32) -> u32 {
    let rest = 255 - u32::from(color[3]);
    let under = under.to_ne_bytes();
    let blend =
        |at: usize| color[at].saturating_add(((u32::from(under[at]) * rest + 127) / 255) as u8);
    u32::from_ne_bytes(std::array::from_fn(blend))
}
