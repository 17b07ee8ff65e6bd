// The interface: an instance for each triangle, with its clip and its texture's place in one buffer of texels.
// src/paint/interface has the layout, and the same shading for the CPU.

struct Tile {
    origin: vec2<i32>,
    size: vec2<i32>,
}

var<immediate> tile: Tile;
@group(0) @binding(0) var<storage, read> texels: array<u32>;

struct Corner {
    @builtin(position) position: vec4<f32>,
    @location(0) texel: vec2<f32>,
    @location(1) color: vec4<f32>,
    @location(2) @interpolate(flat) clip: vec4<i32>,
    // Its start, width and height.
    @location(3) @interpolate(flat) texture: vec3<u32>,
}

@vertex
fn vertex(
    @builtin(vertex_index) index: u32,
    @location(0) first: vec4<f32>,
    @location(1) second: vec4<f32>,
    @location(2) third: vec4<f32>,
    @location(3) colors: vec3<u32>,
    @location(4) clip: vec4<i32>,
    @location(5) texture: vec3<u32>,
) -> Corner {
    let own = select(select(first, second, index == 1u), third, index == 2u);
    let position = own.xy / vec2<f32>(tile.size) * 2.0 - 1.0;
    return Corner(vec4(position, 0.0, 1.0), own.zw, unpack4x8unorm(colors[index]), clip, texture);
}

fn fetch(texture: vec3<u32>, at: vec2<f32>) -> vec4<f32> {
    let inside = vec2<u32>(clamp(at, vec2(0.0), vec2<f32>(texture.yz) - 1.0));
    return unpack4x8unorm(texels[texture.x + inside.y * texture.y + inside.x]);
}

@fragment
fn fragment(corner: Corner) -> @location(0) vec4<f32> {
    let pixel = vec2<i32>(corner.position.xy);
    if any(pixel < corner.clip.xy) || any(pixel >= corner.clip.zw) {
        return vec4(0.0);
    }
    let first = floor(corner.texel - 0.5);
    let share = corner.texel - 0.5 - first;
    let upper = mix(fetch(corner.texture, first), fetch(corner.texture, first + vec2(1.0, 0.0)), share.x);
    let lower = mix(fetch(corner.texture, first + vec2(0.0, 1.0)), fetch(corner.texture, first + 1.0), share.x);
    return corner.color * mix(upper, lower, share.y);
}
