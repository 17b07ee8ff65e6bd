//! Rasterising the interface's triangles on the CPU, a row at a time.
//!
//! A pixel belongs to a triangle if its centre is inside, or on its top or left edge. Most of a
//! panel's area is in triangles of one colour, whose rows are plain fills. Only glyphs, rims and
//! shadows are shaded pixel by pixel.

use std::ops::Range;

use super::{Interface, Premultiplied, Texture, Triangle};
use crate::paint::{cpu::ChannelOrder, tile::TileRect};

/// The four channels of a premultiplied colour, each from 0 to 255.
type Rgba = [f32; 4];
/// An x and a y.
type Point = [f32; 2];

impl Interface {
    /// Draws over `part` of a window's `pixels`, whose rows are `stride` apart.
    pub(in crate::paint) fn paint(
        &self,
        part: TileRect,
        channels: ChannelOrder,
        stride: usize,
        pixels: &mut [u32],
    ) {
        for triangle in &self.triangles {
            // This is cheaper than finding the bounds, and rules out most triangles.
            if !triangle.clip.overlaps(part) {
                continue;
            }
            let visible = triangle.bounds().intersect(part);
            if !visible.is_empty() {
                self.paint_triangle(triangle, visible, channels, stride, pixels);
            }
        }
    }

    fn paint_triangle(
        &self,
        triangle: &Triangle,
        visible: TileRect,
        channels: ChannelOrder,
        stride: usize,
        pixels: &mut [u32],
    ) {
        let corners = triangle.vertices.map(|vertex| vertex.position);
        let Some(barycentric) = Barycentric::new(corners) else {
            return;
        };
        let shader = Shader::new(self, triangle, channels);
        let flat_color = shader.flat_color();
        for y in visible.top..visible.bottom {
            let span = covered_columns(corners, y);
            let columns = span.start.max(visible.left)..span.end.min(visible.right);
            if columns.is_empty() {
                continue;
            }
            let row =
                &mut pixels[y as usize * stride..][columns.start as usize..columns.end as usize];
            match flat_color {
                Some(opaque @ [.., 255]) => row.fill(u32::from_ne_bytes(opaque)),
                Some(translucent) => {
                    for pixel in row {
                        *pixel = blend_over(translucent, *pixel);
                    }
                }
                None => {
                    for (pixel, x) in row.iter_mut().zip(columns) {
                        let weights = barycentric.weights_at([x as f32 + 0.5, y as f32 + 0.5]);
                        *pixel = blend_over(shader.color_at(weights), *pixel);
                    }
                }
            }
        }
    }

    /// A texture's colour at a point, filtered bilinearly. The centre of the first texel is at 0.5.
    fn sample(&self, texture: Texture, [x, y]: Point) -> Rgba {
        let left = (x - 0.5).floor();
        let top = (y - 0.5).floor();
        let share_of_right = x - 0.5 - left;
        let share_of_bottom = y - 0.5 - top;
        let sample_row = |row: f32| {
            let left_texel = self.texel(texture, left, row);
            let right_texel = self.texel(texture, left + 1.0, row);
            mix(left_texel, right_texel, share_of_right)
        };
        mix(sample_row(top), sample_row(top + 1.0), share_of_bottom)
    }

    /// One texel. Beyond the texture's edge it is the nearest one.
    #[inline]
    fn texel(&self, texture: Texture, column: f32, row: f32) -> Rgba {
        let column = (column as u32).min(texture.width.saturating_sub(1));
        let row = (row as u32).min(texture.height.saturating_sub(1));
        let index = texture.start + row * texture.width + column;
        let texel = self.texels.get(index as usize).copied().unwrap_or_default();
        texel.map(f32::from)
    }
}

/// Gives the colours inside one triangle, in the order of the window's bytes.
struct Shader<'a> {
    interface: &'a Interface,
    triangle: &'a Triangle,
    channels: ChannelOrder,
    corner_colors: [Rgba; 3],
    corner_texels: [Point; 3],
    /// The texture's colour, if all three corners are at the same point of it.
    constant_sample: Option<Rgba>,
}

impl<'a> Shader<'a> {
    fn new(interface: &'a Interface, triangle: &'a Triangle, channels: ChannelOrder) -> Shader<'a> {
        let corner_texels = triangle.vertices.map(|vertex| vertex.texel);
        let constant_sample = if corner_texels == [corner_texels[0]; 3] {
            Some(interface.sample(triangle.texture, corner_texels[0]))
        } else {
            None
        };
        Shader {
            interface,
            triangle,
            channels,
            corner_colors: triangle.colors.map(|color| color.map(f32::from)),
            corner_texels,
            constant_sample,
        }
    }

    /// The triangle's colour, if that is the same everywhere.
    fn flat_color(&self) -> Option<Premultiplied> {
        let sample = self.constant_sample?;
        let colors = self.triangle.colors;
        if colors != [colors[0]; 3] {
            return None;
        }
        Some(self.modulate(self.corner_colors[0], sample))
    }

    /// The colour where the corners have these weights.
    #[inline]
    fn color_at(&self, weights: [f32; 3]) -> Premultiplied {
        let sample = self.constant_sample.unwrap_or_else(|| {
            let point = interpolate(self.corner_texels, weights);
            self.interface.sample(self.triangle.texture, point)
        });
        self.modulate(interpolate(self.corner_colors, weights), sample)
    }

    /// A colour times a sample of the texture, rounded to bytes.
    #[inline]
    fn modulate(&self, color: Rgba, sample: Rgba) -> Premultiplied {
        let product = std::array::from_fn(|i| (color[i] * sample[i] / 255.0 + 0.5) as u8);
        self.channels.arrange(product)
    }
}

/// Gives the weights of a triangle's corners at any point.
struct Barycentric {
    first_corner: Point,
    /// How the weights of the second and the third corner change along x and y.
    gradients: [[f32; 2]; 2],
}

impl Barycentric {
    /// None for a triangle with no area.
    fn new([first_corner, second, third]: [Point; 3]) -> Option<Barycentric> {
        let from_first = |[x, y]: Point| [x - first_corner[0], y - first_corner[1]];
        let [second_x, second_y] = from_first(second);
        let [third_x, third_y] = from_first(third);
        let determinant = second_x * third_y - second_y * third_x;
        if !determinant.is_normal() {
            return None;
        }
        let gradients = [
            [third_y / determinant, -third_x / determinant],
            [-second_y / determinant, second_x / determinant],
        ];
        Some(Barycentric {
            first_corner,
            gradients,
        })
    }

    fn weights_at(&self, [x, y]: Point) -> [f32; 3] {
        let [first_x, first_y] = self.first_corner;
        let weight =
            |[along_x, along_y]: [f32; 2]| along_x * (x - first_x) + along_y * (y - first_y);
        let [second, third] = self.gradients.map(weight);
        [1.0 - second - third, second, third]
    }
}

/// The columns of a row that belong to a triangle.
fn covered_columns([first, second, third]: [Point; 3], row: i32) -> Range<i32> {
    let y = row as f32 + 0.5;
    let mut left = f32::INFINITY;
    let mut right = f32::NEG_INFINITY;
    for [from, to] in [[first, second], [second, third], [third, first]] {
        // An edge is always taken from its top, so that two triangles that share it find the same
        // crossing.
        let [[top_x, top_y], [bottom_x, bottom_y]] = if from[1] <= to[1] {
            [from, to]
        } else {
            [to, from]
        };
        if top_y <= y && y < bottom_y {
            let crossing = top_x + (bottom_x - top_x) * (y - top_y) / (bottom_y - top_y);
            left = left.min(crossing);
            right = right.max(crossing);
        }
    }
    (left - 0.5).ceil() as i32..(right - 0.5).ceil() as i32
}

/// The weighted sum of the values at a triangle's corners.
fn interpolate<const N: usize>(
    [first, second, third]: [[f32; N]; 3],
    weights: [f32; 3],
) -> [f32; N] {
    std::array::from_fn(|i| first[i] * weights[0] + second[i] * weights[1] + third[i] * weights[2])
}

fn mix(from: Rgba, to: Rgba, share: f32) -> Rgba {
    std::array::from_fn(|i| from[i] + (to[i] - from[i]) * share)
}

/// Lays a colour over a pixel whose bytes are in the same order.
fn blend_over(color: Premultiplied, under: u32) -> u32 {
    let transparency = 255 - u32::from(color[3]);
    let under = under.to_ne_bytes();
    u32::from_ne_bytes(std::array::from_fn(|i| {
        let showing_through = (u32::from(under[i]) * transparency + 127) / 255;
        color[i].saturating_add(showing_through as u8)
    }))
}
