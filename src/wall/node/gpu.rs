//! One GPU at work: it paints its tiles from a draw list, into their windows or into memory. The
//! CPU painter counts as a GPU here.

use std::sync::Arc;

use anyhow::Result;

use crate::{
    paint::{
        FrameContents, Interface, Painter, PainterChoice, PresentOutcome, Presenter,
        turn::TileRotator,
    },
    scene::DrawList,
    wall::{file::TileConfig, message::CompressedTile},
};

/// The fastest level, since no frame is sent while a capture is gathered.
const CAPTURE_ZSTD_LEVEL: i32 = 1;

/// What a GPU is to do for each of its tiles.
#[derive(Clone)]
pub enum Task {
    /// Note that the windows have lost their pixels.
    Expose,
    /// Paint, but do not show.
    Draw(Arc<DrawList>),
    /// Show what was painted.
    Swap,
    /// Give the pixels of this list, which was the last to be drawn.
    Capture(Arc<DrawList>),
}

/// What comes of a [`Task`].
#[derive(Default)]
pub struct TaskOutput {
    /// A window could not take the frame, which must be drawn again.
    pub needs_redraw: bool,
    pub captured_tiles: Vec<CapturedTile>,
}

/// The pixels of one of the node's tiles.
pub struct CapturedTile {
    pub index_in_node: usize,
    pub pixels: CompressedTile,
}

/// A tile, with its position among all of the node's, whichever GPUs those are on.
pub struct IndexedTile {
    pub index_in_node: usize,
    pub config: TileConfig,
}

impl IndexedTile {
    fn new_buffer(&self) -> Vec<u32> {
        vec![0; self.config.wall_rect.area()]
    }

    fn compress(&self, pixels: &[u32]) -> Result<CapturedTile> {
        let bytes: &[u8] = bytemuck::cast_slice(pixels);
        Ok(CapturedTile {
            index_in_node: self.index_in_node,
            pixels: zstd::encode_all(bytes, CAPTURE_ZSTD_LEVEL)?,
        })
    }
}

/// A tile that is shown in a window.
pub struct WindowTile {
    tile: IndexedTile,
    presenter: Presenter,
    rotator: TileRotator,
}

impl WindowTile {
    fn prepare(&mut self, list: &DrawList) -> Result<PresentOutcome> {
        let config = &self.tile.config;
        // An upright tile is painted from the list as it is, on the wall's grid. A rotated one gets
        // a list of its own, in its window's pixels.
        let mut list = list;
        let mut rect_in_list = config.wall_rect;
        if config.quarter_turns != 0 {
            list = self
                .rotator
                .rotate(list, config.wall_rect, config.quarter_turns);
            rect_in_list = config.window_size().rect();
        }
        self.presenter.prepare(&FrameContents {
            list,
            window: rect_in_list,
            picture: rect_in_list,
            interface: &Interface::default(),
        })
    }

    /// What has been presented cannot be read back, so the same list is painted once more.
    fn capture(&self, list: &DrawList) -> Result<CapturedTile> {
        let mut pixels = self.tile.new_buffer();
        Painter::new(PainterChoice::Cpu)?.paint(list, self.tile.config.wall_rect, &mut pixels)?;
        self.tile.compress(&pixels)
    }
}

/// A tile that is painted into memory.
pub struct OffscreenTile {
    tile: IndexedTile,
    pixels: Vec<u32>,
}

/// An open GPU and its tiles, of which there is at least one. It cannot move between threads.
pub enum Gpu {
    Windowed(Vec<WindowTile>),
    Offscreen {
        painter: Painter,
        tiles: Vec<OffscreenTile>,
    },
}

impl Gpu {
    /// `presenters` has one for each tile.
    pub fn windowed(tiles: Vec<IndexedTile>, presenters: Vec<Presenter>) -> Gpu {
        let window_tile = |(tile, presenter)| WindowTile {
            tile,
            presenter,
            rotator: TileRotator::default(),
        };
        Gpu::Windowed(tiles.into_iter().zip(presenters).map(window_tile).collect())
    }

    pub fn offscreen(tiles: Vec<IndexedTile>, painter: Painter) -> Gpu {
        let offscreen_tile = |tile: IndexedTile| OffscreenTile {
            pixels: tile.new_buffer(),
            tile,
        };
        Gpu::Offscreen {
            painter,
            tiles: tiles.into_iter().map(offscreen_tile).collect(),
        }
    }

    pub fn describe(&self) -> String {
        match self {
            Gpu::Windowed(windows) => windows[0].presenter.describe(),
            Gpu::Offscreen { painter, .. } => format!("off screen, {}", painter.name()),
        }
    }

    /// The task is dropped on return, so that its draw list is free to be used again.
    pub fn run(&mut self, task: Task) -> Result<TaskOutput> {
        match self {
            Gpu::Windowed(windows) => run_on_windows(&task, windows),
            Gpu::Offscreen { painter, tiles } => run_offscreen(&task, painter, tiles),
        }
    }
}

/// Painting and swapping are begun on all windows before any is waited for.
fn run_on_windows(task: &Task, windows: &mut [WindowTile]) -> Result<TaskOutput> {
    let mut output = TaskOutput::default();
    match task {
        Task::Expose => {
            for window in windows {
                window.presenter.invalidate();
            }
        }
        Task::Draw(list) => {
            for window in windows.iter_mut() {
                let prepared = window.prepare(list)?;
                output.needs_redraw |=
                    matches!(prepared, PresentOutcome::Hidden | PresentOutcome::Outdated);
            }
            for window in windows {
                window.presenter.finish_painting()?;
            }
        }
        Task::Swap => {
            for window in windows.iter_mut() {
                output.needs_redraw |= window.presenter.swap()? == PresentOutcome::Outdated;
            }
            for window in windows {
                window.presenter.flush()?;
            }
        }
        Task::Capture(list) => {
            for window in windows {
                output.captured_tiles.push(window.capture(list)?);
            }
        }
    }
    Ok(output)
}

fn run_offscreen(
    task: &Task,
    painter: &mut Painter,
    tiles: &mut [OffscreenTile],
) -> Result<TaskOutput> {
    let mut output = TaskOutput::default();
    for OffscreenTile { tile, pixels } in tiles {
        match task {
            Task::Draw(list) => painter.paint(list, tile.config.wall_rect, pixels)?,
            Task::Capture(_) => output.captured_tiles.push(tile.compress(pixels)?),
            Task::Expose | Task::Swap => {}
        }
    }
    Ok(output)
}
