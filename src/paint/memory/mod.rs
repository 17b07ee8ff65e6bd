//! Presenting with no GPU: the CPU painter paints straight into memory that the display server reads.
//!
//! Only what has changed is painted, and only that is handed to the display. A software Vulkan driver would do too, but
//! it copies every frame several times more, which at 3840x2400 takes longer than a monitor's interval.

#[cfg(target_os = "linux")]
mod x11;

use std::{num::NonZero, sync::Arc};

use anyhow::{Result, anyhow};
use winit::window::Window;

use super::{
    Contents, Presented,
    cpu::{Channels, CpuPainter},
    damage::{DamageTracker, Region},
};
use crate::base::{Rect, Size};

/// Where the pixels are painted.
enum Framebuffer {
    Shared(softbuffer::Surface<Arc<Window>, Arc<Window>>),
    #[cfg(target_os = "linux")]
    Sent(Box<x11::Sender>),
}

/// Paints a window's frames on the CPU, and shows them without Vulkan.
pub struct MemoryPresenter {
    pub(super) tracker: DamageTracker,
    framebuffer: Framebuffer,
    painter: CpuPainter,
    /// The damage of the frame that is painted and not yet shown.
    prepared: Option<Region>,
    /// That of the frame that was shown last. Wayland has two buffers, and the other one lacks it.
    shown: Region,
}

impl MemoryPresenter {
    pub fn new(window: &Arc<Window>) -> Result<MemoryPresenter> {
        Ok(MemoryPresenter {
            tracker: DamageTracker::default(),
            framebuffer: Framebuffer::open(window)?,
            painter: CpuPainter::default(),
            prepared: None,
            shown: Region::default(),
        })
    }

    pub fn route(&self) -> &'static str {
        match self.framebuffer {
            Framebuffer::Shared(_) => "shared memory",
            #[cfg(target_os = "linux")]
            Framebuffer::Sent(_) => "sent to the X server",
        }
    }

    pub fn prepare(&mut self, contents: &Contents) -> Result<Presented> {
        let size = contents.size();
        let (Some(width), Some(height)) = (
            NonZero::new(size.width as u32),
            NonZero::new(size.height as u32),
        ) else {
            return Ok(Presented::Hidden);
        };
        let damage = self.tracker.update(contents);
        if damage.is_empty() {
            return Ok(Presented::Unchanged);
        }
        match &mut self.framebuffer {
            Framebuffer::Shared(surface) => {
                surface.resize(width, height).map_err(explain)?;
                let mut buffer = surface.buffer_mut().map_err(explain)?;
                let stale = stale_part(buffer.age(), &damage, &self.shown, size);
                repaint(&mut self.painter, contents, &stale, &mut buffer);
            }
            #[cfg(target_os = "linux")]
            Framebuffer::Sent(sender) => {
                repaint(&mut self.painter, contents, &damage, sender.pixels(size))
            }
        }
        self.prepared = Some(damage);
        Ok(Presented::Yes)
    }

    pub fn swap(&mut self) -> Result<Presented> {
        let Some(damage) = self.prepared.take() else {
            return Ok(Presented::Unchanged);
        };
        match &mut self.framebuffer {
            Framebuffer::Shared(surface) => {
                let rects: Vec<_> = damage
                    .rects()
                    .iter()
                    .copied()
                    .filter_map(to_softbuffer)
                    .collect();
                surface.window().pre_present_notify();
                surface
                    .buffer_mut()
                    .and_then(|buffer| buffer.present_with_damage(&rects))
                    .map_err(explain)?;
            }
            #[cfg(target_os = "linux")]
            Framebuffer::Sent(sender) => sender.send(&damage)?,
        }
        self.shown = damage;
        Ok(Presented::Yes)
    }

    /// softbuffer leaves its requests in the X connection's queue, which only an event loop's thread flushes.
    #[cfg(feature = "wall")]
    pub fn flush(&mut self) -> Result<()> {
        if let Framebuffer::Shared(surface) = &mut self.framebuffer
            && !self.shown.is_empty()
            && !super::is_on_wayland(surface.window())
        {
            surface.buffer_mut().map_err(explain)?;
        }
        Ok(())
    }
}

impl Framebuffer {
    fn open(window: &Arc<Window>) -> Result<Framebuffer> {
        let shared = || {
            let context = softbuffer::Context::new(window.clone())?;
            softbuffer::Surface::new(&context, window.clone()).map(Framebuffer::Shared)
        };
        #[cfg(target_os = "linux")]
        if let Some(id) = x11::window_id(window) {
            let sent = || Ok(Framebuffer::Sent(Box::new(x11::Sender::connect(id)?)));
            return if x11::can_share_memory() {
                shared().or_else(|_| sent())
            } else {
                sent()
            };
        }
        shared().map_err(explain)
    }
}

/// What must be painted in a buffer that was last shown `age` frames ago, or with 0 never.
fn stale_part(age: u8, damage: &Region, last_damage: &Region, size: Size) -> Region {
    let mut stale = damage.clone();
    match age {
        1 => {}
        2 => last_damage
            .rects()
            .iter()
            .for_each(|rect| stale.add(rect.intersect(size.rect()))),
        _ => stale = Region::of(size.rect()),
    }
    stale
}

/// Paints a region of a window's `pixels` anew: the picture, and the interface over it.
pub(super) fn repaint(
    painter: &mut CpuPainter,
    contents: &Contents,
    region: &Region,
    pixels: &mut [u32],
) {
    let window = contents.window;
    for &rect in region.rects() {
        painter.paint_part(
            contents.list,
            window,
            rect.shift(window.left, window.top),
            Channels::Bgra,
            pixels,
        );
        contents
            .interface
            .paint(rect, Channels::Bgra, window.width() as usize, pixels);
    }
}

fn to_softbuffer(rect: Rect) -> Option<softbuffer::Rect> {
    let width = NonZero::new(rect.width() as u32)?;
    let height = NonZero::new(rect.height() as u32)?;
    Some(softbuffer::Rect {
        x: rect.left as u32,
        y: rect.top as u32,
        width,
        height,
    })
}

/// softbuffer's error cannot cross threads, so only its words are kept.
fn explain(error: softbuffer::SoftBufferError) -> anyhow::Error {
    anyhow!("cannot paint into the display's memory: {error}")
}
