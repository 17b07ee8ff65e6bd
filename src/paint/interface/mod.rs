//! The panels, menus and tooltips around the picture, as triangles in the window's pixels.
//!
//! egui's meshes are flattened into triangles that each carry their clip and their texture's place, and all textures
//! lie in one array. Two frames can then be compared triangle by triangle, both painters read the same bytes, and a
//! new glyph needs no image upload, for which a GPU would have to be drained.

mod raster;

use std::collections::BTreeMap;

use bytemuck::{Pod, Zeroable};
use egui::{
    ClippedPrimitive, ImageData, TextureId, TexturesDelta,
    epaint::{ImageDelta, Primitive},
};

use crate::base::Rect;

/// Red, green and blue, already multiplied by the alpha that follows them.
pub type Premultiplied = [u8; 4];

/// Where a texture lies in [`Interface::texels`], row by row.
#[derive(Clone, Copy, Debug, PartialEq, Pod, Zeroable)]
#[repr(C)]
pub struct Texture {
    pub start: u32,
    pub width: u32,
    pub height: u32,
}

impl Texture {
    fn range(self) -> std::ops::Range<usize> {
        self.start as usize..(self.start + self.width * self.height) as usize
    }
}

/// A corner of a [`Triangle`].
#[derive(Clone, Copy, Debug, PartialEq, Pod, Zeroable)]
#[repr(C)]
pub struct Vertex {
    /// In the window's pixels.
    pub position: [f32; 2],
    /// In the texture's texels.
    pub texel: [f32; 2],
}

/// A triangle with all that is needed to draw it. `shaders/interface.wgsl` reads this layout.
#[derive(Clone, Copy, Debug, PartialEq, Pod, Zeroable)]
#[repr(C)]
pub struct Triangle {
    pub vertices: [Vertex; 3],
    pub colors: [Premultiplied; 3],
    pub clip: Rect,
    pub texture: Texture,
}

impl Triangle {
    /// The pixels that it can touch.
    pub fn bounds(&self) -> Rect {
        let around = |Vertex {
                          position: [x, y], ..
                      }: Vertex| {
            Rect::new(
                x.floor() as i32,
                y.floor() as i32,
                x.ceil() as i32,
                y.ceil() as i32,
            )
        };
        let [a, b, c] = self.vertices.map(around);
        a.union(b).union(c).intersect(self.clip)
    }
}

/// What is drawn over the picture. A wall's tile has an empty one.
#[derive(Default)]
pub struct Interface {
    /// In the order they are painted.
    pub triangles: Vec<Triangle>,
    pub texels: Vec<Premultiplied>,
    /// Rises with every change of the texels.
    pub revision: u64,
    /// Rises when a texture is replaced whole. egui patches only what no triangle shows yet.
    pub generation: u64,
    textures: BTreeMap<TextureId, Texture>,
}

impl Interface {
    /// The longest side of a texture.
    pub const LARGEST_TEXTURE: usize = 4096;

    /// Takes one frame of egui's output.
    pub fn update(
        &mut self,
        meshes: &[ClippedPrimitive],
        pixels_per_point: f32,
        mut changes: TexturesDelta,
    ) {
        for (id, deltas) in changes.set.drain() {
            for delta in &deltas {
                self.set_texture(id, delta);
            }
        }
        self.triangles.clear();
        for mesh in meshes {
            self.add_mesh(mesh, pixels_per_point);
        }
        // This frame may still show them, so their texels stay until the next texture is replaced.
        for id in changes.free.drain() {
            self.textures.remove(&id);
        }
    }

    fn add_mesh(&mut self, clipped: &ClippedPrimitive, scale: f32) {
        let Primitive::Mesh(mesh) = &clipped.primitive else {
            return;
        };
        let Some(&texture) = self.textures.get(&mesh.texture_id) else {
            return;
        };
        let pixel = |points: f32| (points * scale).round().clamp(0.0, 1e6) as i32;
        let egui::Rect { min, max } = clipped.clip_rect;
        let clip = Rect::new(pixel(min.x), pixel(min.y), pixel(max.x), pixel(max.y));
        for indices in mesh.indices.as_chunks::<3>().0 {
            let corners = indices.map(|index| mesh.vertices[index as usize]);
            let vertices = corners.map(|corner| Vertex {
                position: [corner.pos.x * scale, corner.pos.y * scale],
                texel: [
                    corner.uv.x * texture.width as f32,
                    corner.uv.y * texture.height as f32,
                ],
            });
            let colors = corners.map(|corner| corner.color.to_array());
            self.triangles.push(Triangle {
                vertices,
                colors,
                clip,
                texture,
            });
        }
    }

    fn set_texture(&mut self, id: TextureId, delta: &ImageDelta) {
        let ImageData::Color(image) = &delta.image;
        if delta.is_whole() {
            self.make_room(id, image.size);
        }
        let Some(&texture) = self.textures.get(&id) else {
            return;
        };
        let [left, top] = delta.pos.unwrap_or([0, 0]);
        let rows = self.texels[texture.range()]
            .chunks_mut(texture.width.max(1) as usize)
            .skip(top);
        for (row, patch) in rows.zip(image.pixels.chunks(image.width().max(1))) {
            for (texel, color) in row.iter_mut().skip(left).zip(patch) {
                *texel = color.to_array();
            }
        }
        self.revision += 1;
    }

    /// Packs the other textures together, and puts a blank one of that size after them.
    fn make_room(&mut self, id: TextureId, [width, height]: [usize; 2]) {
        self.textures.remove(&id);
        let old = std::mem::take(&mut self.texels);
        for texture in self.textures.values_mut() {
            let start = self.texels.len() as u32;
            self.texels.extend_from_slice(&old[texture.range()]);
            texture.start = start;
        }
        let texture = Texture {
            start: self.texels.len() as u32,
            width: width as u32,
            height: height as u32,
        };
        self.texels.resize(texture.range().end, [0; 4]);
        self.textures.insert(id, texture);
        self.generation += 1;
    }
}
