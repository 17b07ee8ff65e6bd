//! The CPU painter. It is the reference that the Vulkan painter is held to.
//!
//! Quads are sorted into strips of rows small enough to stay in a core's cache, and the strips are painted in parallel.

use crossbeam_queue::SegQueue;

use super::blend::{blend_two, cover, veil};
use crate::{
    base::{Color, Rect, threads::CORES},
    scene::{DrawList, Line, Quad},
};

/// Pixels in a strip.
const STRIP: usize = 1 << 16;

/// The order of a pixel's bytes.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Channels {
    Rgba,
    Bgra,
}

impl Channels {
    /// From red, green, blue and alpha.
    pub fn order(self, [r, g, b, a]: [u8; 4]) -> [u8; 4] {
        if self == Channels::Rgba { [r, g, b, a] } else { [b, g, r, a] }
    }

    fn pack(self, color: Color) -> u32 {
        u32::from_ne_bytes(self.order(color.with_alpha(255).0))
    }
}

/// Rows of a picture that are being painted.
struct Strip<'a> {
    area: Rect,
    /// From the area's corner on.
    pixels: &'a mut [u32],
    /// From a pixel to the one below it.
    stride: usize,
}

/// Paints draw lists into memory, on several cores.
pub struct CpuPainter {
    /// The quads that touch each strip.
    bins: Vec<Vec<u32>>,
    threads: usize,
}

impl Default for CpuPainter {
    fn default() -> Self {
        CpuPainter { bins: Vec::new(), threads: CORES.min(8) }
    }
}

impl CpuPainter {
    /// `pixels` are those of `tile`, row by row.
    pub fn paint(&mut self, list: &DrawList, tile: Rect, channels: Channels, pixels: &mut [u32]) {
        self.cover(list, tile, channels, Some(list.background), pixels);
    }

    /// As [`CpuPainter::paint`], but leaves all of the tile outside `part` as it is.
    pub fn paint_part(&mut self, list: &DrawList, tile: Rect, part: Rect, channels: Channels, pixels: &mut [u32]) {
        let stride = tile.width() as usize;
        let corner = (part.top - tile.top) as usize * stride + (part.left - tile.left) as usize;
        let whole = Strip { area: part, pixels: &mut pixels[corner..], stride };
        self.paint_strips(list, whole, channels, Some(list.background));
    }

    /// With no `background`, paints over what is there.
    pub fn cover(
        &mut self,
        list: &DrawList,
        tile: Rect,
        channels: Channels,
        background: Option<Color>,
        pixels: &mut [u32],
    ) {
        self.paint_strips(list, Strip { area: tile, pixels, stride: tile.width() as usize }, channels, background);
    }

    fn paint_strips(&mut self, list: &DrawList, whole: Strip, channels: Channels, background: Option<Color>) {
        let Strip { area, pixels, stride } = whole;
        let shift = (STRIP / area.width() as usize).max(4).ilog2();
        self.bins.resize_with((area.height() as usize).div_ceil(1 << shift), Vec::new);
        self.bins.iter_mut().for_each(Vec::clear);
        for (index, quad) in (0..).zip(&list.quads) {
            let seen = quad.rect.intersect(area).shift(0, -area.top);
            if !seen.is_empty() {
                self.bins[seen.top as usize >> shift..=(seen.bottom as usize - 1) >> shift]
                    .iter_mut()
                    .for_each(|bin| bin.push(index));
            }
        }
        let strips = SegQueue::new();
        let tops = (area.top..).step_by(1 << shift);
        for ((top, bin), pixels) in tops.zip(&self.bins).zip(pixels.chunks_mut(stride << shift)) {
            let area = Rect { top, bottom: (top + (1 << shift)).min(area.bottom), ..area };
            strips.push((bin, Strip { area, pixels, stride }));
        }
        let work = || {
            while let Some((bin, mut strip)) = strips.pop() {
                if let Some(color) = background {
                    draw(&Quad::solid(strip.area, color.with_alpha(255)), list, channels, &mut strip);
                }
                bin.iter().for_each(|&quad| draw(&list.quads[quad as usize], list, channels, &mut strip));
            }
        };
        std::thread::scope(|scope| {
            for _ in 1..self.threads.min(self.bins.len() / 4) {
                // Without the thread, the others do its share.
                let _ = std::thread::Builder::new().spawn_scoped(scope, work);
            }
            work();
        });
    }
}

#[inline]
fn draw(quad: &Quad, list: &DrawList, channels: Channels, strip: &mut Strip) {
    let Strip { area, stride, .. } = *strip;
    let seen = quad.rect.intersect(area);
    let (width, color, alpha) = (seen.width() as usize, channels.pack(quad.color), u32::from(quad.color.alpha()));
    if let Some(line) = Line::of(quad) {
        return draw_line(line, quad.rect, color, strip);
    }
    let start = (seen.top - area.top) as usize * stride + (seen.left - area.left) as usize;
    let rows = strip.pixels[start..].chunks_mut(stride).take(seen.height() as usize).map(|row| &mut row[..width]);
    match (quad.mask, alpha, width) {
        (Quad::SOLID, 255, 1) => rows.for_each(|row| row[0] = color),
        (Quad::SOLID, 255, 2) => rows.for_each(|row| row.copy_from_slice(&[color; 2])),
        (Quad::SOLID, 255, _) => rows.for_each(|row| row.fill(color)),
        (Quad::SOLID, ..) => rows.for_each(|row| veil(row, color, alpha)),
        (_, 0, _) => {
            let (palette, indices) = list.image_rows(quad, seen);
            let palette: [u32; 256] = std::array::from_fn(|index| channels.pack(palette[index % 32]));
            for (row, indices) in rows.zip(indices) {
                row.iter_mut().zip(indices).for_each(|(pixel, &index)| *pixel = palette[usize::from(index)]);
            }
        }
        (mask, ..) => {
            let wide = quad.rect.width() as usize;
            let first =
                mask as usize + (seen.top - quad.rect.top) as usize * wide + (seen.left - quad.rect.left) as usize;
            rows.zip(list.masks[first..].chunks(wide)).for_each(|(row, coverage)| cover(row, coverage, color, alpha));
        }
    }
}

fn draw_line(line: Line, rect: Rect, color: u32, strip: &mut Strip) {
    let Strip { area, stride, ref mut pixels } = *strip;
    let seen = rect.intersect(area);
    // For each axis, counted as the line counts: what is seen, and the index of 0 and its step among the pixels.
    let axis = |flip: bool, [from, to]: [i32; 2], [start, end]: [i32; 2], origin: i32, stride: i32| match flip {
        true => ([end - to, end - from], (end - 1 - origin) * stride, -stride),
        false => ([from - start, to - start], (start - origin) * stride, stride),
    };
    let x = axis(line.flips[0], [seen.left, seen.right], [rect.left, rect.right], area.left, 1);
    let y = axis(line.flips[1], [seen.top, seen.bottom], [rect.top, rect.bottom], area.top, stride as i32);
    let ((along, _, step), ([low, high], _, side)) = if line.steep { (y, x) } else { (x, y) };
    let [start, slope] = line.course(rect);
    let reaches = |centre: i32| ((centre << 12) - start) / slope;
    let (first, end) = match slope {
        0 => (along[0], along[1]),
        _ => (along[0].max(reaches(16 * low - line.half)), along[1].min(reaches(16 * high + line.half) + 1)),
    };
    for at in first..end {
        let centre = (start + slope * at) >> 12;
        let (top, bottom) = ((centre - line.half).max(16 * low), (centre + line.half).min(16 * high));
        if top >= bottom {
            continue;
        }
        // The first pixel and the last are covered in part, and those between them wholly.
        let (index, between) = (x.1 + y.1 + at * step + (top >> 4) * side, ((bottom - 1) >> 4) - (top >> 4));
        let parts = [((top | 15) + 1).min(bottom) - top, ((bottom - 1) & 15) + 1];
        let ends = [index as usize, (index + between * side) as usize];
        let blended = blend_two(ends.map(|end| pixels[end]), color, parts.map(|part| 17 * part.min(15) as u32));
        // Where both are one pixel, the first holds.
        (pixels[ends[1]], pixels[ends[0]]) = (blended[1], blended[0]);
        (1..between).for_each(|offset| pixels[(index + offset * side) as usize] = color);
    }
}
