// The picture: an instance for each quad. A quad is plain, seen through a mask, an image of indexed
// colours, or the box of a smooth line.
//
// Masks are read from a buffer, and not from a texture: a glyph is never scaled or filtered, so an
// atlas would only add packing and image uploads. Colours are premultiplied in integers, as the CPU
// painter does it, so that the two agree.
//
// A rectangle has its left and top in xy, and its right and bottom in zw. src/scene/line.rs
// explains lines, and packs the bits that are unpacked here.

// The part of the picture that is being painted.
struct Tile {
    origin: vec2<i32>,
    size: vec2<i32>,
}

var<immediate> tile: Tile;
// The bytes of the masks and the images, four to an element.
@group(0) @binding(0) var<storage, read> masks: array<u32>;

// The mask of a plain quad.
const SOLID: u32 = 0xffffffffu;
// The top four bits of the mask of a line.
const LINE_TAG: u32 = 0xeu;
// An image starts with its palette, which has four bytes for each colour.
const PALETTE_COLORS: u32 = 32u;
const PALETTE_BYTES: u32 = 4u * PALETTE_COLORS;

// A line is measured in subpixels, and its course has more bits still.
const SUBPIXEL_BITS: u32 = 4u;
const SUBPIXELS: i32 = 16;
const FRACTION_BITS: u32 = 12u;
// A pixel of which a line covers so many subpixels, or more, is opaque.
const FULL_COVERAGE: i32 = 15;
const ALPHA_PER_SUBPIXEL: u32 = 17u;

struct VertexOutput {
    @builtin(position) position: vec4<f32>,
    // The whole quad, in the tile's pixels.
    @location(0) @interpolate(flat) rect: vec4<i32>,
    @location(1) @interpolate(flat) color: vec4<u32>,
    @location(2) @interpolate(flat) mask: u32,
    // For a line: its centre at the first pixel, its slope, and half its thickness.
    @location(3) @interpolate(flat) course: vec3<i32>,
}

fn is_line(mask: u32) -> bool {
    return mask >> 28u == LINE_TAG;
}

// Exchanges x and y for a steep line. That leads from the tile's axes to along and across the
// line's box, and back.
fn swap_if_steep(mask: u32, point: vec2<i32>) -> vec2<i32> {
    let is_steep = (mask & 1u) != 0u;
    return select(point, point.yx, is_steep);
}

// Whether a line is mirrored along x, and along y.
fn line_flips(mask: u32) -> vec2<bool> {
    return vec2((mask & 2u) != 0u, (mask & 4u) != 0u);
}

@vertex
fn vertex(
    @builtin(vertex_index) corner_index: u32,
    @location(0) rect_in_picture: vec4<i32>,
    @location(1) color: vec4<u32>,
    @location(2) mask: u32,
) -> VertexOutput {
    let rect = rect_in_picture - tile.origin.xyxy;
    // On each axis, whether this corner is at the far side of the quad.
    let is_far = vec2((corner_index & 1u) != 0u, (corner_index & 2u) != 0u);
    // Clipping in integers keeps the edges exact however far outside the tile they lie.
    var corner = clamp(select(rect.xy, rect.zw, is_far), vec2(0), tile.size);
    var course = vec3(0);
    if is_line(mask) {
        let extent = swap_if_steep(mask, rect.zw - rect.xy);
        let half_thickness = i32(mask >> 12u & 4095u);
        let start_inset = i32(mask >> 4u & 15u);
        let end_inset = i32(mask >> 8u & 15u);
        let start_centre = half_thickness + start_inset;
        let end_centre = SUBPIXELS * extent.y - half_thickness - end_inset;
        let slope = ((end_centre - start_centre) << FRACTION_BITS) / extent.x;
        course = vec3((start_centre << FRACTION_BITS) + slope / 2, slope, half_thickness);

        // Only a strip along the line is shaded, and not all of its box. The strip has two pixels
        // to spare on each side, and one more where the shift rounds toward the line.
        let near_edge = -half_thickness - 2 * SUBPIXELS;
        let far_edge = half_thickness + 3 * SUBPIXELS;
        let centre = select(start_centre, end_centre, is_far.x);
        let along = select(0, extent.x, is_far.x);
        let across = (centre + select(near_edge, far_edge, is_far.y)) >> SUBPIXEL_BITS;
        let offset = swap_if_steep(mask, vec2(along, across));
        corner = select(rect.xy + offset, rect.zw - offset, line_flips(mask));
    }
    let device_position = vec2<f32>(corner) / vec2<f32>(tile.size) * 2.0 - 1.0;
    return VertexOutput(vec4(device_position, 0.0, 1.0), rect, color, mask, course);
}

fn mask_byte(offset: u32) -> u32 {
    return (masks[offset / 4u] >> (offset % 4u * 8u)) & 255u;
}

// The alpha of a pixel that is counted from the corner of a line's box, whose size is given.
fn line_alpha(mask: u32, course: vec3<i32>, pixel: vec2<i32>, size: vec2<i32>) -> u32 {
    let first_centre = course.x;
    let slope = course.y;
    let half_thickness = course.z;
    let unflipped = select(pixel, size - 1 - pixel, line_flips(mask));
    let along_across = swap_if_steep(mask, unflipped);

    let centre = (first_centre + slope * along_across.x) >> FRACTION_BITS;
    let pixel_edge = SUBPIXELS * along_across.y;
    let overlap_start = max(centre - half_thickness, pixel_edge);
    let overlap_end = min(centre + half_thickness, pixel_edge + SUBPIXELS);
    let coverage = u32(clamp(overlap_end - overlap_start, 0, FULL_COVERAGE));
    // The strip that is shaded reaches beyond the box.
    let is_in_box = all(pixel >= vec2(0)) && all(pixel < size);
    return select(0u, coverage * ALPHA_PER_SUBPIXEL, is_in_box);
}

// The colour of a pixel of the image that starts at that offset of the masks.
fn image_color(image_offset: u32, pixel_index: u32) -> vec4<u32> {
    let color_index = mask_byte(image_offset + PALETTE_BYTES + pixel_index) % PALETTE_COLORS;
    let entry = image_offset + color_index * 4u;
    return vec4(mask_byte(entry), mask_byte(entry + 1u), mask_byte(entry + 2u), 255u);
}

@fragment
fn fragment(quad: VertexOutput) -> @location(0) vec4<f32> {
    let pixel = vec2<i32>(quad.position.xy) - quad.rect.xy;
    let size = quad.rect.zw - quad.rect.xy;
    var alpha = quad.color.a;
    if is_line(quad.mask) {
        alpha = line_alpha(quad.mask, quad.course, pixel, size);
    } else if quad.mask != SOLID {
        // A GPU also shades the neighbours of a fragment at the edge, which must not read beyond
        // the mask.
        let clamped = clamp(pixel, vec2(0), size - 1);
        let pixel_index = u32(clamped.y * size.x + clamped.x);
        let is_image = alpha == 0u;
        if is_image {
            return vec4<f32>(image_color(quad.mask, pixel_index)) / 255.0;
        }
        alpha = (alpha * mask_byte(quad.mask + pixel_index) + 127u) / 255u;
    }
    let premultiplied = (quad.color.rgb * alpha + 127u) / 255u;
    return vec4<f32>(vec4(premultiplied, alpha)) / 255.0;
}
