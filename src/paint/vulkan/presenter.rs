//! Frames to a window through a swapchain.

use std::{rc::Rc, sync::Arc, time::Duration};

use anyhow::{Context, Result, ensure};
use ash::vk;
use winit::window::Window;

use super::{
    Adapter, Instance, Search,
    device::Device,
    frame::{DRAWN, Frame, PRESENTED, UNUSED},
    renderer::Renderer,
    swapchain::{Fit, Surface, Swapchain},
};
use crate::{
    base::{Rect, Size},
    paint::{
        Contents, Presented,
        damage::{DamageTracker, Region},
    },
};

const IN_FLIGHT: usize = 2;

/// Paints a window's frames on a GPU. Fields are dropped in order, and the frames' own drop waits for the GPU.
pub struct VulkanPresenter {
    pub(in crate::paint) tracker: DamageTracker,
    pub(in crate::paint) gpu_time: Option<Duration>,
    /// The first is the next to be painted.
    frames: Vec<Frame>,
    /// The damage of the frame that is painted and not yet shown.
    prepared: Option<Region>,
    chain: Option<Swapchain>,
    /// The window's size when the swapchain was made. None once that has to be replaced.
    fitted: Option<Size>,
    renderer: Renderer,
    surface: Surface,
    device: Rc<Device>,
}

impl VulkanPresenter {
    /// One for each window, all on the first GPU that can make a device and a swapchain for each of them.
    pub fn open(
        instance: &Arc<Instance>,
        windows: &[Arc<Window>],
        search: Search,
    ) -> Result<Vec<VulkanPresenter>> {
        let surface_of =
            |window| Surface::new(instance, window).context("Vulkan cannot draw into the window");
        let first = surface_of(windows.first().context("there is no window")?)?;
        let candidates = Adapter::candidates(instance, search, Some(first.raw))?;
        drop(first);
        Adapter::first_that_opens(candidates, |adapter| {
            let device = Device::new(instance, adapter, true)?;
            windows
                .iter()
                .map(|window| VulkanPresenter::on(device.clone(), surface_of(window)?))
                .collect()
        })
    }

    fn on(device: Rc<Device>, surface: Surface) -> Result<VulkanPresenter> {
        ensure!(
            surface.is_served_by(&device),
            "it cannot present to this window"
        );
        let renderer = Renderer::new(&device, surface.format(&device)?.format)?;
        let size = surface.window.inner_size();
        let mut presenter = VulkanPresenter {
            tracker: DamageTracker::default(),
            gpu_time: None,
            frames: (0..IN_FLIGHT)
                .map(|_| Frame::new(&device, renderer.set_layout))
                .collect::<Result<_>>()?,
            prepared: None,
            chain: None,
            fitted: None,
            renderer,
            surface,
            device,
        };
        presenter.fit(Size::new(size.width as i32, size.height as i32))?;
        Ok(presenter)
    }

    pub fn device_name(&self) -> &str {
        &self.device.adapter.name
    }

    pub fn is_software(&self) -> bool {
        self.device.adapter.is_software()
    }

    /// Waits until there is an image to paint, which is kept until a frame is swapped.
    pub fn wait(&mut self, size: Size) -> Result<Presented> {
        let acquired = self.acquire(size);
        self.judge(acquired)
    }

    pub fn prepare(&mut self, contents: &Contents) -> Result<Presented> {
        let painted = self.paint(contents);
        self.judge(painted)
    }

    /// Waits until the GPU has painted the prepared frame.
    #[cfg(feature = "wall")]
    pub fn finish(&mut self) -> Result<()> {
        self.frames[IN_FLIGHT - 1].wait()
    }

    pub fn swap(&mut self) -> Result<Presented> {
        let (Some(damage), Some(chain)) = (self.prepared.take(), &mut self.chain) else {
            return Ok(Presented::Unchanged);
        };
        // After this winit waits for Wayland's frame callback, which only a present brings. So nothing may come between.
        self.surface.window.pre_present_notify();
        let presented = match chain.present(&damage) {
            Ok(Fit::Good) => Ok(Presented::Yes),
            Ok(Fit::Suboptimal) => Ok(Presented::Outdated),
            Err(code) => Err(code.into()),
        };
        self.judge(presented)
    }

    fn judge(&mut self, result: Result<Presented>) -> Result<Presented> {
        self.device.instance.check()?;
        let presented = match result.as_ref().map_err(|error| error.downcast_ref()) {
            Err(Some(&vk::Result::TIMEOUT | &vk::Result::NOT_READY)) => Presented::Hidden,
            Err(Some(&vk::Result::ERROR_OUT_OF_DATE_KHR)) => Presented::Outdated,
            _ => result?,
        };
        if presented == Presented::Outdated {
            self.fitted = None;
        }
        Ok(presented)
    }

    fn fit(&mut self, size: Size) -> Result<()> {
        if self.fitted != Some(size) || self.chain.is_none() {
            self.tracker.forget();
            // The old swapchain is retired even if the new one cannot be made.
            let old = self.chain.take();
            self.chain = Swapchain::new(&self.device, &self.surface, &self.renderer, size, old)?;
            self.fitted = Some(size);
        }
        Ok(())
    }

    fn acquire(&mut self, size: Size) -> Result<Presented> {
        self.fit(size)?;
        let Some(chain) = &mut self.chain else {
            return Ok(Presented::Hidden);
        };
        self.frames[0].wait()?;
        self.gpu_time = self.frames[0].gpu_time.or(self.gpu_time);
        chain.acquire()?;
        Ok(Presented::Yes)
    }

    fn paint(&mut self, contents: &Contents) -> Result<Presented> {
        self.acquire(contents.size())?;
        let Some(chain) = &mut self.chain else {
            return Ok(Presented::Hidden);
        };
        let damage = self.tracker.update(contents);
        if damage.is_empty() {
            return Ok(Presented::Unchanged);
        }
        // The image holds an unknown frame, so all of it is painted. The damage spares the compositor's work.
        let window = contents.window;
        let tile = Rect::at(
            window.left,
            window.top,
            chain.extent.width as i32,
            chain.extent.height as i32,
        );
        let target = chain.acquire()?;
        let frame = &mut self.frames[0];
        frame.begin()?;
        frame.transition(target.image, UNUSED, DRAWN);
        self.renderer
            .record(frame, target, contents.list, tile, contents.interface)?;
        frame.transition(target.image, DRAWN, PRESENTED);
        frame.submit(Some(target.drawn))?;
        self.frames.rotate_left(1);
        self.prepared = Some(damage);
        Ok(Presented::Yes)
    }
}
