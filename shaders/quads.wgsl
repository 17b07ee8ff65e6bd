// Instanced rectangles, each plain, seen through a mask, an image of indexed colours, or the box of a smooth line.
//
// Masks are read from a buffer, not a texture: a glyph is never scaled or filtered, so an atlas would only add packing
// and image uploads. Colours are premultiplied in integers, as the CPU painter does it, so that the two agree.
// src/scene/line.rs explains lines.

struct Tile {
    origin: vec2<i32>,
    size: vec2<i32>,
}

var<immediate> tile: Tile;
@group(0) @binding(0) var<storage, read> masks: array<u32>;

const SOLID: u32 = 0xffffffffu;
const LINE: u32 = 0xeu;
const PALETTE: u32 = 128u;

struct Corner {
    @builtin(position) position: vec4<f32>,
    @location(0) @interpolate(flat) rect: vec4<i32>,
    @location(1) @interpolate(flat) color: vec4<u32>,
    @location(2) @interpolate(flat) mask: u32,
    // Of a line: its centre at the first pixel, its slope, and half its thickness.
    @location(3) @interpolate(flat) course: vec3<i32>,
}

fn is_steep(mask: u32) -> bool {
    return (mask & 1u) != 0u;
}

fn flips(mask: u32) -> vec2<bool> {
    return vec2((mask & 2u) != 0u, (mask & 4u) != 0u);
}

@vertex
fn vertex(
    @builtin(vertex_index) index: u32,
    @location(0) rect: vec4<i32>,
    @location(1) color: vec4<u32>,
    @location(2) mask: u32,
) -> Corner {
    let local = rect - tile.origin.xyxy;
    let far = vec2((index & 1u) != 0u, (index & 2u) != 0u);
    // Clipping in integers keeps the edges exact however far outside the tile they lie.
    var corner = clamp(select(local.xy, local.zw, far), vec2(0), tile.size);
    var course = vec3(0);
    if mask >> 28u == LINE {
        let size = local.zw - local.xy;
        let extent = select(size, size.yx, is_steep(mask));
        let half = i32(mask >> 12u & 4095u);
        let start = half + i32(mask >> 4u & 15u);
        let end = 16 * extent.y - half - i32(mask >> 8u & 15u);
        let slope = ((end - start) << 12u) / extent.x;
        course = vec3((start << 12u) + slope / 2, slope, half);
        // Only a strip along the line is shaded, and not all of its box.
        let across = (select(start, end, far.x) + select(-half - 32, half + 48, far.y)) >> 4u;
        let own = vec2(select(0, extent.x, far.x), across);
        let offset = select(own, own.yx, is_steep(mask));
        corner = select(local.xy + offset, local.zw - offset, flips(mask));
    }
    return Corner(vec4(vec2<f32>(corner) / vec2<f32>(tile.size) * 2.0 - 1.0, 0.0, 1.0), local, color, mask, course);
}

fn byte(at: u32) -> u32 {
    return (masks[at / 4u] >> (at % 4u * 8u)) & 255u;
}

@fragment
fn fragment(corner: Corner) -> @location(0) vec4<f32> {
    var alpha = corner.color.a;
    let pixel = vec2<i32>(corner.position.xy) - corner.rect.xy;
    let size = corner.rect.zw - corner.rect.xy;
    if corner.mask >> 28u == LINE {
        let flipped = select(pixel, size - 1 - pixel, flips(corner.mask));
        let own = select(flipped, flipped.yx, is_steep(corner.mask));
        let centre = (corner.course.x + corner.course.y * own.x) >> 12u;
        let overlap = min(centre + corner.course.z, 16 * own.y + 16) - max(centre - corner.course.z, 16 * own.y);
        alpha = select(0u, u32(clamp(overlap, 0, 15)) * 17u, all(pixel >= vec2(0)) && all(pixel < size));
    } else if corner.mask != SOLID {
        // A GPU also shades the neighbours of a fragment at the edge, which must not read beyond the mask.
        let inside = clamp(pixel, vec2(0), size - 1);
        let at = corner.mask + u32(inside.y * size.x + inside.x);
        if alpha == 0u {
            let entry = corner.mask + byte(at + PALETTE) % 32u * 4u;
            return vec4<f32>(vec4(byte(entry), byte(entry + 1u), byte(entry + 2u), 255u)) / 255.0;
        }
        alpha = (alpha * byte(at) + 127u) / 255u;
    }
    return vec4<f32>(vec4((corner.color.rgb * alpha + 127u) / 255u, alpha)) / 255.0;
}
