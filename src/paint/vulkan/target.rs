//! An image that can be painted.

use std::rc::Rc;

use anyhow::Result;
use ash::vk;

use super::{
    device::{COLOR, Device},
    renderer::Renderer,
};

/// Someone else's image, made ready to be drawn into.
pub struct Target {
    device: Rc<Device>,
    pub image: vk::Image,
    view: vk::ImageView,
    pub framebuffer: vk::Framebuffer,
    /// For presenting to wait on. It belongs to the image, since only acquiring that again shows it to be free.
    pub drawn: vk::Semaphore,
}

impl Target {
    pub fn new(renderer: &Renderer, image: vk::Image, extent: vk::Extent2D) -> Result<Target> {
        let ((view, framebuffer, drawn), raw) = (Default::default(), &renderer.device.raw);
        let mut target = Target {
            device: renderer.device.clone(),
            image,
            view,
            framebuffer,
            drawn,
        };
        let view = vk::ImageViewCreateInfo::default()
            .image(image)
            .view_type(vk::ImageViewType::TYPE_2D)
            .format(renderer.format)
            .subresource_range(COLOR);
        let framebuffer = vk::FramebufferCreateInfo::default()
            .render_pass(renderer.pass)
            .width(extent.width)
            .height(extent.height)
            .layers(1);
        // SAFETY: the image has this format and extent, and its owner drops the target first.
        unsafe {
            target.view = raw.create_image_view(&view, None)?;
            target.framebuffer =
                raw.create_framebuffer(&framebuffer.attachments(&[target.view]), None)?;
            target.drawn = raw.create_semaphore(&Default::default(), None)?;
        }
        Ok(target)
    }
}

impl Drop for Target {
    fn drop(&mut self) {
        self.device.wait_idle();
        // SAFETY: the GPU is idle.
        unsafe {
            self.device.raw.destroy_semaphore(self.drawn, None);
            self.device.raw.destroy_framebuffer(self.framebuffer, None);
            self.device.raw.destroy_image_view(self.view, None);
        }
    }
}
