//! Showing frames in a window: through Vulkan where there is a GPU, and else through the display's
//! shared memory.
//!
//! A frame has three steps. [`Presenter::wait`] blocks until the display can take one, so that
//! input read after it is fresh. [`Presenter::prepare`] paints it, and [`Presenter::swap`] shows
//! it. A wall has its barrier between those two.

use std::{sync::Arc, time::Duration};

use anyhow::Result;
use winit::{
    raw_window_handle::{HasDisplayHandle, RawDisplayHandle},
    window::Window,
};

use super::{
    PainterChoice,
    interface::Interface,
    memory::MemoryPresenter,
    tile::size_of_tile,
    vulkan::{GpuFilter, Instance, VulkanPresenter},
};
use crate::{
    base::{Rect, Size},
    scene::DrawList,
};

/// All that a window shows in one frame.
pub struct FrameContents<'a> {
    pub list: &'a DrawList,
    /// The whole window, on the picture's grid. It is the tile that is painted.
    pub window: Rect,
    /// The part of the window that the interface's panels leave free, on the picture's grid.
    pub picture: Rect,
    /// What is drawn over the list, in the window's own pixels.
    pub interface: &'a Interface,
}

impl FrameContents<'_> {
    /// The size of the whole window.
    pub fn size(&self) -> Size {
        size_of_tile(self.window)
    }
}

/// How a step of presenting went.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum PresentOutcome {
    /// The step was carried out, and the next may follow.
    Done,
    /// The window shows these contents already.
    Unchanged,
    /// The window has no area, or the display is taking no frames from it.
    Hidden,
    /// The surface changed. Another frame must follow, and will fit it.
    Outdated,
}

/// Paints one window's frames, and hands them to the display.
pub enum Presenter {
    Memory(Box<MemoryPresenter>),
    Vulkan(Box<VulkanPresenter>),
}

impl Presenter {
    pub fn new(window: &Arc<Window>, choice: PainterChoice) -> Result<Presenter> {
        choice.open(
            || Presenter::open_memory(window),
            |filter| Presenter::open_vulkan(window, filter),
        )
    }

    fn open_memory(window: &Arc<Window>) -> Result<Presenter> {
        let presenter = MemoryPresenter::new(window)?;
        Ok(Presenter::Memory(Box::new(presenter)))
    }

    fn open_vulkan(window: &Arc<Window>, filter: GpuFilter) -> Result<Presenter> {
        let display = window.display_handle()?.as_raw();
        let instance = Instance::new(Some(display))?;
        let mut presenters =
            VulkanPresenter::open(&instance, std::slice::from_ref(window), filter)?;
        Ok(Presenter::Vulkan(Box::new(presenters.remove(0))))
    }

    /// Tells the user what paints, and how that reaches the screen.
    pub fn describe(&self) -> String {
        match self {
            Presenter::Memory(presenter) => format!("CPU painter, {}", presenter.describe_route()),
            Presenter::Vulkan(presenter) => format!("Vulkan painter, {}", presenter.device_name()),
        }
    }

    /// Whether [`Presenter::wait`] keeps to the monitor's refresh.
    pub fn follows_refresh(&self) -> bool {
        match self {
            Presenter::Memory(_) => false,
            Presenter::Vulkan(presenter) => !presenter.is_software(),
        }
    }

    /// What the GPU spent on the last frame that it has finished, if there is a GPU and it can
    /// tell.
    pub fn gpu_time(&self) -> Option<Duration> {
        match self {
            Presenter::Memory(_) => None,
            Presenter::Vulkan(presenter) => presenter.gpu_time,
        }
    }

    /// Notes that the display has lost the window's pixels, so the next frame is presented whole.
    pub fn invalidate(&mut self) {
        match self {
            Presenter::Memory(presenter) => presenter.tracker.forget(),
            Presenter::Vulkan(presenter) => presenter.tracker.forget(),
        }
    }

    /// Waits until the display can take a frame of that size.
    ///
    /// Shared memory is not waited for here, so that the next scene is built while the display
    /// still copies the last frame.
    pub fn wait(&mut self, size: Size) -> Result<PresentOutcome> {
        match self {
            Presenter::Memory(_) => Ok(PresentOutcome::Done),
            Presenter::Vulkan(presenter) => presenter.wait(size),
        }
    }

    /// Paints a frame. If one was painted, it must be swapped before another is.
    pub fn prepare(&mut self, contents: &FrameContents) -> Result<PresentOutcome> {
        match self {
            Presenter::Memory(presenter) => presenter.prepare(contents),
            Presenter::Vulkan(presenter) => presenter.prepare(contents),
        }
    }

    /// Shows the frame that was prepared, if there is one.
    pub fn swap(&mut self) -> Result<PresentOutcome> {
        match self {
            Presenter::Memory(presenter) => presenter.swap(),
            Presenter::Vulkan(presenter) => presenter.swap(),
        }
    }

    /// Waits until what was prepared is painted. Only a GPU goes on painting after `prepare`.
    #[cfg(feature = "wall")]
    pub fn finish_painting(&mut self) -> Result<()> {
        match self {
            Presenter::Memory(_) => Ok(()),
            Presenter::Vulkan(presenter) => presenter.finish_painting(),
        }
    }

    /// Sends queued requests to the display. It must follow a swap that is not on the event loop's
    /// thread.
    #[cfg(feature = "wall")]
    pub fn flush(&mut self) -> Result<()> {
        match self {
            Presenter::Memory(presenter) => presenter.flush(),
            Presenter::Vulkan(_) => Ok(()),
        }
    }
}

/// Whether the window is shown by a Wayland compositor, which keeps a window's pixels and calls for
/// each frame. An X server does neither.
pub fn is_on_wayland(window: &Window) -> bool {
    window
        .display_handle()
        .is_ok_and(|handle| matches!(handle.as_raw(), RawDisplayHandle::Wayland(_)))
}
