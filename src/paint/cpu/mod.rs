//! The CPU painter. It is the reference that the Vulkan painter is held to.
//!
//! Quads are sorted into strips of rows small enough to stay in a core's cache, and the strips are painted in parallel.

mod blend;
mod line;

use std::cell::OnceCell;

use crossbeam_queue::SegQueue;
use rayon_core::{ThreadPool, ThreadPoolBuilder};

use self::blend::{cover, veil};
use crate::{
    base::{Color, Rect, threads::CORES},
    scene::{DrawList, Line, Quad},
};

/// Pixels in a strip.
const STRIP: usize = 1 << 16;
/// Fewer strips than this for each thread are not worth waking it.
const STRIPS_FOR_A_THREAD: usize = 4;
/// Painting is bound by memory, so more do not help.
const MOST_THREADS: usize = 8;

/// The order of a pixel's bytes.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Channels {
    Rgba,
    Bgra,
}

impl Channels {
    /// From red, green, blue and alpha.
    pub fn order(self, [r, g, b, a]: [u8; 4]) -> [u8; 4] {
        if self == Channels::Rgba {
            [r, g, b, a]
        } else {
            [b, g, r, a]
        }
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
#[derive(Default)]
pub struct CpuPainter {
    /// The quads that touch each strip.
    bins: Vec<Vec<u32>>,
    /// They are kept, since a thread that wakes gets an idle core at once, and a new one may wait milliseconds for it.
    /// None if they cannot be started.
    helpers: OnceCell<Option<ThreadPool>>,
}

impl CpuPainter {
    /// `pixels` are those of `tile`, row by row.
    pub fn paint(&mut self, list: &DrawList, tile: Rect, channels: Channels, pixels: &mut [u32]) {
        self.cover(list, tile, channels, Some(list.background), pixels);
    }

    /// As [`CpuPainter::paint`], but leaves all of the tile outside `part` as it is.
    pub fn paint_part(
        &mut self,
        list: &DrawList,
        tile: Rect,
        part: Rect,
        channels: Channels,
        pixels: &mut [u32],
    ) {
        let stride = tile.width() as usize;
        let corner = (part.top - tile.top) as usize * stride + (part.left - tile.left) as usize;
        let whole = Strip {
            area: part,
            pixels: &mut pixels[corner..],
            stride,
        };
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
        self.paint_strips(
            list,
            Strip {
                area: tile,
                pixels,
                stride: tile.width() as usize,
            },
            channels,
            background,
        );
    }

    fn paint_strips(
        &mut self,
        list: &DrawList,
        whole: Strip,
        channels: Channels,
        background: Option<Color>,
    ) {
        let Strip {
            area,
            pixels,
            stride,
        } = whole;
        let shift = (STRIP / area.width() as usize).max(4).ilog2();
        self.bins
            .resize_with((area.height() as usize).div_ceil(1 << shift), Vec::new);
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
            let area = Rect {
                top,
                bottom: (top + (1 << shift)).min(area.bottom),
                ..area
            };
            strips.push((
                bin,
                Strip {
                    area,
                    pixels,
                    stride,
                },
            ));
        }
        let work = || {
            while let Some((bin, mut strip)) = strips.pop() {
                if let Some(color) = background {
                    draw(
                        &Quad::solid(strip.area, color.with_alpha(255)),
                        list,
                        channels,
                        &mut strip,
                    );
                }
                bin.iter()
                    .for_each(|&quad| draw(&list.quads[quad as usize], list, channels, &mut strip));
            }
        };
        let threads = CORES
            .min(MOST_THREADS)
            .min(self.bins.len() / STRIPS_FOR_A_THREAD);
        let helpers = if threads > 1 {
            self.helpers.get_or_init(start_helpers).as_ref()
        } else {
            None
        };
        let Some(helpers) = helpers else {
            return work();
        };
        helpers.in_place_scope(|scope| {
            for _ in 1..threads {
                scope.spawn(|_| work());
            }
            work();
        });
    }
}

fn start_helpers() -> Option<ThreadPool> {
    let builder = ThreadPoolBuilder::new().num_threads(CORES.min(MOST_THREADS) - 1);
    builder
        .thread_name(|number| format!("painter {number}"))
        .build()
        .ok()
}

#[inline]
fn draw(quad: &Quad, list: &DrawList, channels: Channels, strip: &mut Strip) {
    let Strip { area, stride, .. } = *strip;
    let seen = quad.rect.intersect(area);
    let (width, color, alpha) = (
        seen.width() as usize,
        channels.pack(quad.color),
        u32::from(quad.color.alpha()),
    );
    if let Some(line) = Line::of(quad) {
        return line::draw(line, quad.rect, color, strip);
    }
    let start = (seen.top - area.top) as usize * stride + (seen.left - area.left) as usize;
    let rows = strip.pixels[start..]
        .chunks_mut(stride)
        .take(seen.height() as usize)
        .map(|row| &mut row[..width]);
    match (quad.mask, alpha, width) {
        (Quad::SOLID, 255, 1) => rows.for_each(|row| row[0] = color),
        (Quad::SOLID, 255, 2) => rows.for_each(|row| row.copy_from_slice(&[color; 2])),
        (Quad::SOLID, 255, _) => rows.for_each(|row| row.fill(color)),
        (Quad::SOLID, ..) => rows.for_each(|row| veil(row, color, alpha)),
        (_, 0, _) => {
            let (palette, indices) = list.image_rows(quad, seen);
            let palette: [u32; 256] =
                std::array::from_fn(|index| channels.pack(palette[index % 32]));
            for (row, indices) in rows.zip(indices) {
                row.iter_mut()
                    .zip(indices)
                    .for_each(|(pixel, &index)| *pixel = palette[usize::from(index)]);
            }
        }
        (mask, ..) => {
            let wide = quad.rect.width() as usize;
            let first = mask as usize
                + (seen.top - quad.rect.top) as usize * wide
                + (seen.left - quad.rect.left) as usize;
            rows.zip(list.masks[first..].chunks(wide))
                .for_each(|(row, coverage)| cover(row, coverage, color, alpha));
        }
    }
}
