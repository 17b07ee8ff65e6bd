//! The CPU painter. It is the reference that the Vulkan painter is held to.
//!
//! Quads are sorted into strips of rows that are small enough to stay in a core's cache, and the
//! strips are painted in parallel. Within a strip, quads are painted in the list's order.

mod blend;
mod line;
mod strip;

use std::cell::OnceCell;

use crossbeam_queue::SegQueue;
use rayon_core::{ThreadPool, ThreadPoolBuilder};

use self::strip::Strip;
use super::tile::TileRect;
use crate::{
    base::{Color, Rect, threads::CORES},
    scene::{DrawList, Quad},
};

/// The most pixels in a strip, unless that leaves it fewer than [`MIN_STRIP_ROWS`].
const STRIP_PIXELS: usize = 1 << 16;
const MIN_STRIP_ROWS: usize = 4;
/// Fewer strips than this are not worth waking a thread for.
const MIN_STRIPS_PER_THREAD: usize = 4;
/// Painting is bound by memory, so more threads do not help.
const MAX_THREADS: usize = 8;

/// The order of a pixel's bytes in memory.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum ChannelOrder {
    Rgba,
    Bgra,
}

impl ChannelOrder {
    /// Puts red, green, blue and alpha into this order.
    pub(super) fn arrange(self, [red, green, blue, alpha]: [u8; 4]) -> [u8; 4] {
        match self {
            ChannelOrder::Rgba => [red, green, blue, alpha],
            ChannelOrder::Bgra => [blue, green, red, alpha],
        }
    }

    /// A pixel of that colour, whatever the colour's alpha.
    fn opaque_pixel(self, color: Color) -> u32 {
        u32::from_ne_bytes(self.arrange(color.with_alpha(255).0))
    }
}

/// What a draw list's quads are painted on.
#[derive(Clone, Copy)]
pub enum Background {
    /// This colour, whatever its alpha.
    Solid(Color),
    /// What the pixels hold already.
    ExistingPixels,
}

/// Paints draw lists into memory, on several cores.
#[derive(Default)]
pub struct CpuPainter {
    /// For each strip, the indices of the quads that touch it.
    bins: Vec<Vec<u32>>,
    /// The threads that paint beside the caller's, or None if they cannot be started. They are
    /// kept, since a thread that wakes gets an idle core at once, and a new one may wait
    /// milliseconds.
    workers: OnceCell<Option<ThreadPool>>,
}

/// A strip that waits for a thread, with the indices of its quads.
struct StripJob<'a> {
    strip: Strip<'a>,
    quad_indices: &'a [u32],
}

impl CpuPainter {
    /// Fills `pixels` with those of `tile`, row by row.
    pub fn paint(
        &mut self,
        list: &DrawList,
        tile: Rect,
        channels: ChannelOrder,
        pixels: &mut [u32],
    ) {
        self.paint_on_background(
            list,
            tile,
            channels,
            Background::Solid(list.background),
            pixels,
        );
    }

    /// As [`CpuPainter::paint`], but leaves all of the tile outside `part` as it is.
    pub(super) fn paint_part(
        &mut self,
        list: &DrawList,
        tile: Rect,
        part: TileRect,
        channels: ChannelOrder,
        pixels: &mut [u32],
    ) {
        let stride = tile.width() as usize;
        let target = Strip {
            area: part.to_picture(tile),
            pixels: &mut pixels[part.first_pixel_index(stride)..],
            stride,
        };
        self.paint_in_strips(list, target, channels, Background::Solid(list.background));
    }

    /// As [`CpuPainter::paint`], on another background.
    pub fn paint_on_background(
        &mut self,
        list: &DrawList,
        tile: Rect,
        channels: ChannelOrder,
        background: Background,
        pixels: &mut [u32],
    ) {
        let target = Strip {
            area: tile,
            pixels,
            stride: tile.width() as usize,
        };
        self.paint_in_strips(list, target, channels, background);
    }

    fn paint_in_strips(
        &mut self,
        list: &DrawList,
        target: Strip,
        channels: ChannelOrder,
        background: Background,
    ) {
        // A strip's height is a power of two, so that a shift finds the strip of a row.
        let strip_rows_log2 = (STRIP_PIXELS / target.area.width() as usize)
            .max(MIN_STRIP_ROWS)
            .ilog2();
        self.sort_into_bins(list, target.area, strip_rows_log2);

        let jobs = SegQueue::new();
        for (strip, quad_indices) in target.split(1 << strip_rows_log2).zip(&self.bins) {
            jobs.push(StripJob {
                strip,
                quad_indices,
            });
        }
        self.run_on_threads(|| {
            while let Some(job) = jobs.pop() {
                job.paint(list, channels, background);
            }
        });
    }

    fn sort_into_bins(&mut self, list: &DrawList, area: Rect, strip_rows_log2: u32) {
        let strip_count = (area.height() as usize).div_ceil(1 << strip_rows_log2);
        self.bins.resize_with(strip_count, Vec::new);
        for bin in &mut self.bins {
            bin.clear();
        }
        for (quad_index, quad) in (0..).zip(&list.quads) {
            let visible = TileRect::visible_part(quad.rect, area);
            if visible.is_empty() {
                continue;
            }
            let first_strip = visible.top as usize >> strip_rows_log2;
            let last_strip = (visible.bottom as usize - 1) >> strip_rows_log2;
            for bin in &mut self.bins[first_strip..=last_strip] {
                bin.push(quad_index);
            }
        }
    }

    /// Runs `work` on this thread, and at once on as many others as the number of strips is worth.
    fn run_on_threads(&self, work: impl Fn() + Sync) {
        let thread_count = CORES
            .min(MAX_THREADS)
            .min(self.bins.len() / MIN_STRIPS_PER_THREAD);
        if thread_count > 1
            && let Some(workers) = self.workers.get_or_init(start_workers)
        {
            workers.in_place_scope(|scope| {
                for _ in 1..thread_count {
                    scope.spawn(|_| work());
                }
                work();
            });
        } else {
            work();
        }
    }
}

impl StripJob<'_> {
    fn paint(mut self, list: &DrawList, channels: ChannelOrder, background: Background) {
        if let Background::Solid(color) = background {
            let whole_strip = Quad::solid(self.strip.area, color.with_alpha(255));
            self.strip.draw(&whole_strip, list, channels);
        }
        for &quad_index in self.quad_indices {
            self.strip
                .draw(&list.quads[quad_index as usize], list, channels);
        }
    }
}

fn start_workers() -> Option<ThreadPool> {
    ThreadPoolBuilder::new()
        .num_threads(CORES.min(MAX_THREADS) - 1)
        .thread_name(|number| format!("painter {number}"))
        .build()
        .ok()
}
