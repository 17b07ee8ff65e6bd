// Instanced rectangles, each plain or seen through a mask.
//
// Masks are read from a buffer, not a texture: a glyph is never scaled or filtered, so an atlas would only add packing
// and image uploads. Colours are premultiplied in integers, as the CPU painter does it, so that the two agree.

struct Tile {
    origin: vec2<i32>,
    size: vec2<i32>,
}

var<immediate> tile: Tile;
@group(0) @binding(0) var<storage, read> masks: array<u32>;

const SOLID: u32 = 0xffffffffu;

struct Corner {
    @builtin(position) position: vec4<f32>,
    @location(0) @interpolate(flat) rect: vec4<i32>,
    @location(1) @interpolate(flat) color: vec4<u32>,
    @location(2) @interpolate(flat) mask: u32,
}

@vertex
fn vertex(
    @builtin(vertex_index) index: u32,
    @location(0) rect: vec4<i32>,
    @location(1) color: vec4<u32>,
    @location(2) mask: u32,
) -> Corner {
    let local = rect - tile.origin.xyxy;
    let corner = select(local.xy, local.zw, vec2((index & 1u) != 0u, (index & 2u) != 0u));
    // Clipping in integers keeps the edges exact however far outside the tile they lie.
    let inside = vec2<f32>(clamp(corner, vec2(0), tile.size));
    return Corner(vec4(inside / vec2<f32>(tile.size) * 2.0 - 1.0, 0.0, 1.0), local, color, mask);
}

@fragment
fn fragment(corner: Corner) -> @location(0) vec4<f32> {
    var alpha = corner.color.a;
    if corner.mask != SOLID {
        let pixel = vec2<i32>(corner.position.xy) - corner.rect.xy;
        let at = corner.mask + u32(pixel.y * (corner.rect.z - corner.rect.x) + pixel.x);
        let coverage = (masks[at / 4u] >> (at % 4u * 8u)) & 255u;
        alpha = (alpha * coverage + 127u) / 255u;
    }
    return vec4<f32>(vec4((corner.color.rgb * alpha + 127u) / 255u, alpha)) / 255.0;
}
