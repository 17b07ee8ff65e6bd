//! Presenting with no GPU: the CPU painter paints straight into memory that the display server
//! reads.
//!
//! Only what has changed is painted, and only that is handed to the display. A software Vulkan
//! driver would do too, but it copies every frame several times more, which at 3840x2400 takes
//! longer than a monitor's interval.

#[cfg(target_os = "linux")]
mod x11;

use std::{num::NonZero, sync::Arc};

use anyhow::{Result, anyhow};
use softbuffer::SoftBufferError;
use winit::window::Window;

use super::{
    FrameContents, PresentOutcome,
    cpu::{ChannelOrder, CpuPainter},
    damage::{DamageTracker, Region},
    tile::TileRect,
};
use crate::base::Size;

/// Where the pixels are painted.
enum Framebuffer {
    /// In memory that is shared with the display server.
    Shared(softbuffer::Surface<Arc<Window>, Arc<Window>>),
    /// In our own memory, from which they are sent through the X connection.
    #[cfg(target_os = "linux")]
    Sent(Box<x11::Sender>),
}

impl Framebuffer {
    /// Shares memory where that is possible.
    fn open(window: &Arc<Window>) -> Result<Framebuffer> {
        #[cfg(target_os = "linux")]
        if let Some(window_id) = x11::window_id(window) {
            if x11::can_share_memory()
                && let Ok(shared) = Framebuffer::open_shared(window)
            {
                return Ok(shared);
            }
            let sender = x11::Sender::connect(window_id)?;
            return Ok(Framebuffer::Sent(Box::new(sender)));
        }
        Framebuffer::open_shared(window).map_err(display_error)
    }

    fn open_shared(window: &Arc<Window>) -> Result<Framebuffer, SoftBufferError> {
        let context = softbuffer::Context::new(window.clone())?;
        let surface = softbuffer::Surface::new(&context, window.clone())?;
        Ok(Framebuffer::Shared(surface))
    }
}

/// Paints a window's frames on the CPU, and shows them without Vulkan.
pub struct MemoryPresenter {
    pub(super) tracker: DamageTracker,
    framebuffer: Framebuffer,
    painter: CpuPainter,
    /// The damage of the frame that is painted and not yet shown.
    prepared_damage: Option<Region>,
    /// The damage of the frame that was shown last. Wayland has two buffers, and the other one
    /// still lacks that change.
    shown_damage: Region,
}

impl MemoryPresenter {
    pub fn new(window: &Arc<Window>) -> Result<MemoryPresenter> {
        Ok(MemoryPresenter {
            tracker: DamageTracker::default(),
            framebuffer: Framebuffer::open(window)?,
            painter: CpuPainter::default(),
            prepared_damage: None,
            shown_damage: Region::default(),
        })
    }

    /// Tells the user how the pixels reach the display.
    pub fn describe_route(&self) -> &'static str {
        match self.framebuffer {
            Framebuffer::Shared(_) => "shared memory",
            #[cfg(target_os = "linux")]
            Framebuffer::Sent(_) => "sent to the X server",
        }
    }

    /// Paints what has changed since the last frame.
    pub fn prepare(&mut self, contents: &FrameContents) -> Result<PresentOutcome> {
        let size = contents.size();
        let Some(width) = NonZero::new(size.width as u32) else {
            return Ok(PresentOutcome::Hidden);
        };
        let Some(height) = NonZero::new(size.height as u32) else {
            return Ok(PresentOutcome::Hidden);
        };
        let damage = self.tracker.update(contents);
        if damage.is_empty() {
            return Ok(PresentOutcome::Unchanged);
        }
        match &mut self.framebuffer {
            Framebuffer::Shared(surface) => {
                surface.resize(width, height).map_err(display_error)?;
                let mut buffer = surface.buffer_mut().map_err(display_error)?;
                let stale = stale_region(buffer.age(), &damage, &self.shown_damage, size);
                repaint(&mut self.painter, contents, &stale, &mut buffer);
            }
            #[cfg(target_os = "linux")]
            Framebuffer::Sent(sender) => {
                repaint(
                    &mut self.painter,
                    contents,
                    &damage,
                    sender.pixels_mut(size),
                );
            }
        }
        self.prepared_damage = Some(damage);
        Ok(PresentOutcome::Done)
    }

    /// Hands the prepared frame's damage to the display.
    pub fn swap(&mut self) -> Result<PresentOutcome> {
        let Some(damage) = self.prepared_damage.take() else {
            return Ok(PresentOutcome::Unchanged);
        };
        match &mut self.framebuffer {
            Framebuffer::Shared(surface) => {
                let rects: Vec<_> = damage.rects().iter().filter_map(softbuffer_rect).collect();
                surface.window().pre_present_notify();
                let buffer = surface.buffer_mut().map_err(display_error)?;
                buffer.present_with_damage(&rects).map_err(display_error)?;
            }
            #[cfg(target_os = "linux")]
            Framebuffer::Sent(sender) => sender.send(&damage)?,
        }
        self.shown_damage = damage;
        Ok(PresentOutcome::Done)
    }

    /// Sends the requests that softbuffer leaves in the X connection's queue, which otherwise only
    /// an event loop's thread flushes. Asking for the buffer does that, since it waits for the
    /// server.
    #[cfg(feature = "wall")]
    pub fn flush(&mut self) -> Result<()> {
        if let Framebuffer::Shared(surface) = &mut self.framebuffer
            && !self.shown_damage.is_empty()
            && !super::is_on_wayland(surface.window())
        {
            surface.buffer_mut().map_err(display_error)?;
        }
        Ok(())
    }
}

/// What must be painted in a buffer that was last shown `buffer_age` frames ago, or with 0 never.
fn stale_region(buffer_age: u8, damage: &Region, previous_damage: &Region, size: Size) -> Region {
    let whole_window = TileRect::whole(size);
    match buffer_age {
        1 => damage.clone(),
        2 => {
            let mut stale = damage.clone();
            for rect in previous_damage.rects() {
                stale.add(rect.intersect(whole_window));
            }
            stale
        }
        _ => Region::from_rect(whole_window),
    }
}

/// Paints a region of a window's `pixels` anew: the picture, and the interface over it.
pub(super) fn repaint(
    painter: &mut CpuPainter,
    contents: &FrameContents,
    region: &Region,
    pixels: &mut [u32],
) {
    let &FrameContents {
        list,
        window,
        interface,
        ..
    } = contents;
    let stride = window.width() as usize;
    for &part in region.rects() {
        painter.paint_part(list, window, part, ChannelOrder::Bgra, pixels);
        interface.paint(part, ChannelOrder::Bgra, stride, pixels);
    }
}

/// None for a rectangle with no width or no height.
fn softbuffer_rect(rect: &TileRect) -> Option<softbuffer::Rect> {
    Some(softbuffer::Rect {
        x: rect.left as u32,
        y: rect.top as u32,
        width: NonZero::new(rect.width() as u32)?,
        height: NonZero::new(rect.height() as u32)?,
    })
}

/// softbuffer's error cannot cross threads, so only its words are kept.
fn display_error(error: SoftBufferError) -> anyhow::Error {
    anyhow!("cannot paint into the display's memory: {error}")
}
