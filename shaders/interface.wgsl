// The interface: an instance for each triangle, with its clip and its texture's place in one buffer
// of texels. Positions are in the window's own pixels.
//
// src/paint/interface has the layout of an instance, and the same shading for the CPU.

// The part of the picture that the window shows. Only its size matters here.
struct Tile {
    origin: vec2<i32>,
    size: vec2<i32>,
}

var<immediate> tile: Tile;
// All textures, one after another and row by row. A texel is four premultiplied bytes.
@group(0) @binding(0) var<storage, read> texels: array<u32>;

struct VertexOutput {
    @builtin(position) position: vec4<f32>,
    // The point of the texture, in texels.
    @location(0) texel: vec2<f32>,
    @location(1) color: vec4<f32>,
    // The left, top, right and bottom of the pixels that may be painted.
    @location(2) @interpolate(flat) clip: vec4<i32>,
    // The index of the texture's first texel, its width and its height.
    @location(3) @interpolate(flat) texture: vec3<u32>,
}

// Each of the three corners has its position in xy, and its point of the texture in zw.
@vertex
fn vertex(
    @builtin(vertex_index) corner_index: u32,
    @location(0) first: vec4<f32>,
    @location(1) second: vec4<f32>,
    @location(2) third: vec4<f32>,
    @location(3) colors: vec3<u32>,
    @location(4) clip: vec4<i32>,
    @location(5) texture: vec3<u32>,
) -> VertexOutput {
    let corner = select(select(first, second, corner_index == 1u), third, corner_index == 2u);
    let device_position = corner.xy / vec2<f32>(tile.size) * 2.0 - 1.0;
    let color = unpack4x8unorm(colors[corner_index]);
    return VertexOutput(vec4(device_position, 0.0, 1.0), corner.zw, color, clip, texture);
}

// One texel. Beyond the texture's edge it is the nearest one.
fn fetch_texel(texture: vec3<u32>, coordinates: vec2<f32>) -> vec4<f32> {
    let start = texture.x;
    let size = texture.yz;
    let clamped = vec2<u32>(clamp(coordinates, vec2(0.0), vec2<f32>(size) - 1.0));
    return unpack4x8unorm(texels[start + clamped.y * size.x + clamped.x]);
}

// A texture's colour at a point, filtered bilinearly. The centre of the first texel is at 0.5.
fn sample_bilinear(texture: vec3<u32>, point: vec2<f32>) -> vec4<f32> {
    let top_left = floor(point - 0.5);
    let share = point - 0.5 - top_left;
    let upper = mix(
        fetch_texel(texture, top_left),
        fetch_texel(texture, top_left + vec2(1.0, 0.0)),
        share.x,
    );
    let lower = mix(
        fetch_texel(texture, top_left + vec2(0.0, 1.0)),
        fetch_texel(texture, top_left + 1.0),
        share.x,
    );
    return mix(upper, lower, share.y);
}

@fragment
fn fragment(triangle: VertexOutput) -> @location(0) vec4<f32> {
    let pixel = vec2<i32>(triangle.position.xy);
    if any(pixel < triangle.clip.xy) || any(pixel >= triangle.clip.zw) {
        return vec4(0.0);
    }
    return triangle.color * sample_bilinear(triangle.texture, triangle.texel);
}
