//! Showing frames in a window through a swapchain.
//!
//! Two frames are in flight, so that one can be recorded while the GPU paints the other. The
//! swapchain is replaced whenever the window's size changes, or the surface says that it no longer
//! fits.

use std::{rc::Rc, sync::Arc, time::Duration};

use anyhow::{Context, Result, ensure};
use ash::vk;
use winit::window::Window;

use super::{
    Adapter, GpuFilter, Instance,
    device::{Destination, Device},
    frame::Frame,
    image_state::ImageState,
    renderer::Renderer,
    surface::Surface,
    swapchain::{Fit, Swapchain},
};
use crate::{
    base::{Rect, Size},
    paint::{
        FrameContents, PresentOutcome,
        damage::{DamageTracker, Region},
    },
};

const FRAMES_IN_FLIGHT: usize = 2;

/// Paints a window's frames on a GPU.
///
/// The order of the fields is the order in which they are dropped. The frames go first, and wait
/// for the GPU; and the swapchain goes before its surface.
pub struct VulkanPresenter {
    pub(in crate::paint) tracker: DamageTracker,
    /// What the GPU spent on the last frame that it is known to have finished.
    pub(in crate::paint) gpu_time: Option<Duration>,
    /// The first is the next to be painted, and the last was submitted most recently.
    frames: Vec<Frame>,
    /// The damage of the frame that is painted and not yet shown.
    prepared_damage: Option<Region>,
    /// None while the window has no area.
    swapchain: Option<Swapchain>,
    /// The window's size when the swapchain was made. None once that has to be replaced.
    fitted_size: Option<Size>,
    renderer: Renderer,
    surface: Surface,
    device: Rc<Device>,
}

impl VulkanPresenter {
    /// Makes a presenter for each window, all on the first GPU that can make a device and a
    /// swapchain for each of them.
    pub fn open(
        instance: &Arc<Instance>,
        windows: &[Arc<Window>],
        filter: GpuFilter,
    ) -> Result<Vec<VulkanPresenter>> {
        let create_surface =
            |window| Surface::new(instance, window).context("Vulkan cannot draw into the window");
        // This surface serves only to ask which GPUs can present. Each attempt makes its own.
        let probe = create_surface(windows.first().context("there is no window")?)?;
        let candidates = Adapter::candidates(instance, filter, Some(probe.raw))?;
        drop(probe);
        Adapter::first_that_opens(candidates, |adapter| {
            let device = Device::new(instance, adapter, Destination::Windows)?;
            windows
                .iter()
                .map(|window| VulkanPresenter::new(device.clone(), create_surface(window)?))
                .collect()
        })
    }

    fn new(device: Rc<Device>, surface: Surface) -> Result<VulkanPresenter> {
        ensure!(
            surface.is_supported_by(&device),
            "it cannot present to this window"
        );
        let renderer = Renderer::new(&device, surface.best_format(&device)?.format)?;
        let size = surface.window.inner_size();
        let frames = (0..FRAMES_IN_FLIGHT)
            .map(|_| Frame::new(&device, renderer.set_layout))
            .collect::<Result<_>>()?;
        let mut presenter = VulkanPresenter {
            tracker: DamageTracker::default(),
            gpu_time: None,
            frames,
            prepared_damage: None,
            swapchain: None,
            fitted_size: None,
            renderer,
            surface,
            device,
        };
        presenter.fit_swapchain(Size::new(size.width as i32, size.height as i32))?;
        Ok(presenter)
    }

    pub fn device_name(&self) -> &str {
        &self.device.adapter.name
    }

    /// Whether the driver paints on the CPU.
    pub fn is_software(&self) -> bool {
        self.device.adapter.is_software()
    }

    /// Waits until there is an image to paint, which is kept until a frame is swapped.
    pub fn wait(&mut self, size: Size) -> Result<PresentOutcome> {
        let result = self.acquire(size);
        self.conclude_step(result)
    }

    /// Submits the painting of a frame, unless it equals the last.
    pub fn prepare(&mut self, contents: &FrameContents) -> Result<PresentOutcome> {
        let result = self.paint(contents);
        self.conclude_step(result)
    }

    /// Waits until the GPU has painted the prepared frame.
    #[cfg(feature = "wall")]
    pub fn finish_painting(&mut self) -> Result<()> {
        self.frames[FRAMES_IN_FLIGHT - 1].wait()
    }

    /// Queues the prepared frame for the display.
    pub fn swap(&mut self) -> Result<PresentOutcome> {
        let Some(damage) = self.prepared_damage.take() else {
            return Ok(PresentOutcome::Unchanged);
        };
        let Some(swapchain) = &mut self.swapchain else {
            return Ok(PresentOutcome::Unchanged);
        };
        // After this, winit waits for Wayland's frame callback, which only a present brings. So
        // nothing may come between the two.
        self.surface.window.pre_present_notify();
        let result = match swapchain.present(&damage) {
            Ok(Fit::Good) => Ok(PresentOutcome::Done),
            Ok(Fit::Suboptimal) => Ok(PresentOutcome::Outdated),
            Err(code) => Err(code.into()),
        };
        self.conclude_step(result)
    }

    /// Ends every step. It reports what validation has found, turns the errors that only describe
    /// the window's state into outcomes, and marks an outdated swapchain to be replaced.
    fn conclude_step(&mut self, result: Result<PresentOutcome>) -> Result<PresentOutcome> {
        self.device.instance.check_validation()?;
        let outcome = match result {
            Ok(outcome) => outcome,
            Err(error) => match error.downcast_ref() {
                Some(&vk::Result::TIMEOUT | &vk::Result::NOT_READY) => PresentOutcome::Hidden,
                Some(&vk::Result::ERROR_OUT_OF_DATE_KHR) => PresentOutcome::Outdated,
                _ => return Err(error),
            },
        };
        if outcome == PresentOutcome::Outdated {
            self.fitted_size = None;
        }
        Ok(outcome)
    }

    /// Replaces the swapchain, unless there is one that was made for this size and still fits.
    fn fit_swapchain(&mut self, size: Size) -> Result<()> {
        if self.fitted_size == Some(size) && self.swapchain.is_some() {
            return Ok(());
        }
        self.tracker.forget();
        // The old swapchain is retired even if the new one cannot be made.
        let old = self.swapchain.take();
        self.swapchain = Swapchain::new(&self.device, &self.surface, &self.renderer, size, old)?;
        self.fitted_size = Some(size);
        Ok(())
    }

    /// Waits until both the next frame and an image are free.
    fn acquire(&mut self, size: Size) -> Result<PresentOutcome> {
        self.fit_swapchain(size)?;
        let Some(swapchain) = &mut self.swapchain else {
            return Ok(PresentOutcome::Hidden);
        };
        let frame = &mut self.frames[0];
        frame.wait()?;
        self.gpu_time = frame.gpu_time.or(self.gpu_time);
        swapchain.acquire()?;
        Ok(PresentOutcome::Done)
    }

    fn paint(&mut self, contents: &FrameContents) -> Result<PresentOutcome> {
        self.acquire(contents.size())?;
        let Some(swapchain) = &mut self.swapchain else {
            return Ok(PresentOutcome::Hidden);
        };
        let damage = self.tracker.update(contents);
        if damage.is_empty() {
            return Ok(PresentOutcome::Unchanged);
        }
        // The image holds an unknown frame, so all of it is painted. The damage only spares the
        // compositor's work.
        let Size { width, height } = swapchain.size();
        let tile = Rect::at(contents.window.left, contents.window.top, width, height);
        let target = swapchain.acquire()?;
        let frame = &mut self.frames[0];
        frame.begin()?;
        frame.transition(target.image, ImageState::UNDEFINED, ImageState::ATTACHMENT);
        self.renderer
            .record(frame, target, contents.list, tile, contents.interface)?;
        frame.transition(target.image, ImageState::ATTACHMENT, ImageState::PRESENTED);
        frame.submit(Some(target.painted))?;
        self.frames.rotate_left(1);
        self.prepared_damage = Some(damage);
        Ok(PresentOutcome::Done)
    }
}
