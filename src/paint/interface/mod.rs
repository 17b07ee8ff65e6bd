//! The panels, menus and tooltips around the picture, as triangles in the window's pixels.
//!
//! egui's meshes are flattened into triangles that each carry their clip and their texture's place,
//! and all textures lie in one array. Two frames can then be compared triangle by triangle, both
//! painters read the same bytes, and a new glyph needs no image upload, for which a GPU would have
//! to be drained.

mod raster;

use std::{collections::BTreeMap, ops::Range};

use bytemuck::{Pod, Zeroable};
use egui::{
    ClippedPrimitive, ImageData, TextureId, TexturesDelta,
    epaint::{ImageDelta, Primitive},
};

use super::tile::TileRect;

/// egui's clip rectangles can be infinite, so their edges are held to this many pixels.
const MAX_CLIP_COORDINATE: f32 = 1e6;

/// Three colour channels, already multiplied by the alpha that follows them.
pub type Premultiplied = [u8; 4];

/// Where a texture lies in [`Interface::texels`], row by row.
#[derive(Clone, Copy, Debug, PartialEq, Pod, Zeroable)]
#[repr(C)]
pub struct Texture {
    /// The index of its first texel.
    pub start: u32,
    pub width: u32,
    pub height: u32,
}

impl Texture {
    fn texel_range(self) -> Range<usize> {
        self.start as usize..(self.start + self.width * self.height) as usize
    }
}

/// A corner of a [`Triangle`].
#[derive(Clone, Copy, Debug, PartialEq, Pod, Zeroable)]
#[repr(C)]
pub struct Vertex {
    /// Its x and y in the window's pixels.
    pub position: [f32; 2],
    /// Its x and y in the texture's texels.
    pub texel: [f32; 2],
}

impl Vertex {
    /// The smallest rectangle of whole pixels that holds it.
    fn bounds(self) -> TileRect {
        let [x, y] = self.position;
        TileRect::new(
            x.floor() as i32,
            y.floor() as i32,
            x.ceil() as i32,
            y.ceil() as i32,
        )
    }
}

/// A triangle with all that is needed to draw it. `shaders/interface.wgsl` reads this layout.
#[derive(Clone, Copy, Debug, PartialEq, Pod, Zeroable)]
#[repr(C)]
pub struct Triangle {
    pub vertices: [Vertex; 3],
    /// The colour at each vertex, by which the texture is multiplied.
    pub colors: [Premultiplied; 3],
    pub clip: TileRect,
    pub texture: Texture,
}

impl Triangle {
    /// The pixels of the window that it can touch.
    pub fn bounds(&self) -> TileRect {
        let [first, second, third] = self.vertices.map(Vertex::bounds);
        first.union(second).union(third).intersect(self.clip)
    }
}

/// What egui draws over the picture, in the form that both painters take. A wall's tile has an
/// empty one.
#[derive(Default)]
pub struct Interface {
    /// They are in the order they are painted.
    pub(super) triangles: Vec<Triangle>,
    /// All textures, one after another.
    pub(super) texels: Vec<Premultiplied>,
    /// Rises with every change of the texels, after which a GPU needs them again.
    pub(super) revision: u64,
    /// Rises when a texture is replaced whole, after which equal triangles may look different. A
    /// patch does not count, since egui patches only what no triangle shows yet.
    pub(super) generation: u64,
    textures: BTreeMap<TextureId, Texture>,
}

impl Interface {
    /// The longest side of a texture, in texels.
    pub const MAX_TEXTURE_SIDE: usize = 4096;

    /// Takes one frame of egui's output, in place of the last.
    pub fn update(
        &mut self,
        meshes: &[ClippedPrimitive],
        pixels_per_point: f32,
        mut texture_changes: TexturesDelta,
    ) {
        for (id, deltas) in texture_changes.set.drain() {
            for delta in &deltas {
                self.apply_texture_delta(id, delta);
            }
        }
        self.triangles.clear();
        for mesh in meshes {
            self.add_mesh(mesh, pixels_per_point);
        }
        // This frame may still show them, so their texels stay until the next texture is replaced.
        for id in texture_changes.free.drain() {
            self.textures.remove(&id);
        }
    }

    fn add_mesh(&mut self, clipped: &ClippedPrimitive, pixels_per_point: f32) {
        let Primitive::Mesh(mesh) = &clipped.primitive else {
            return;
        };
        let Some(&texture) = self.textures.get(&mesh.texture_id) else {
            return;
        };
        let clip = clip_in_pixels(clipped.clip_rect, pixels_per_point);
        for indices in mesh.indices.as_chunks::<3>().0 {
            let corners = indices.map(|index| mesh.vertices[index as usize]);
            let vertices = corners.map(|corner| Vertex {
                position: [
                    corner.pos.x * pixels_per_point,
                    corner.pos.y * pixels_per_point,
                ],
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

    /// Replaces a texture, or patches a part of it.
    fn apply_texture_delta(&mut self, id: TextureId, delta: &ImageDelta) {
        let ImageData::Color(image) = &delta.image;
        if delta.is_whole() {
            self.allocate_texture(id, image.size);
        }
        let Some(&texture) = self.textures.get(&id) else {
            return;
        };
        let [left, top] = delta.pos.unwrap_or([0, 0]);
        let texture_rows =
            self.texels[texture.texel_range()].chunks_mut(texture.width.max(1) as usize);
        let patch_rows = image.pixels.chunks(image.width().max(1));
        for (texture_row, patch_row) in texture_rows.skip(top).zip(patch_rows) {
            for (texel, color) in texture_row.iter_mut().skip(left).zip(patch_row) {
                *texel = color.to_array();
            }
        }
        self.revision += 1;
    }

    /// Packs the other textures together, and puts a blank one of that size after them.
    fn allocate_texture(&mut self, id: TextureId, [width, height]: [usize; 2]) {
        self.textures.remove(&id);
        let old_texels = std::mem::take(&mut self.texels);
        for texture in self.textures.values_mut() {
            let new_start = self.texels.len() as u32;
            self.texels
                .extend_from_slice(&old_texels[texture.texel_range()]);
            texture.start = new_start;
        }
        let texture = Texture {
            start: self.texels.len() as u32,
            width: width as u32,
            height: height as u32,
        };
        self.texels.resize(texture.texel_range().end, [0; 4]);
        self.textures.insert(id, texture);
        self.generation += 1;
    }
}

fn clip_in_pixels(clip: egui::Rect, pixels_per_point: f32) -> TileRect {
    let to_pixels = |points: f32| {
        (points * pixels_per_point)
            .round()
            .clamp(0.0, MAX_CLIP_COORDINATE) as i32
    };
    let egui::Rect { min, max } = clip;
    TileRect::new(
        to_pixels(min.x),
        to_pixels(min.y),
        to_pixels(max.x),
        to_pixels(max.y),
    )
}
