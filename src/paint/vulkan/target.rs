//! What the render pass needs in order to draw into an image.

use std::rc::Rc;

use anyhow::Result;
use ash::vk;

use super::{device::Device, image_state::WHOLE_IMAGE, renderer::Renderer};

/// An image's view and framebuffer. The image is someone else's, who must drop the target first.
pub struct Target {
    device: Rc<Device>,
    pub image: vk::Image,
    view: vk::ImageView,
    pub framebuffer: vk::Framebuffer,
    /// Signalled once the image is painted, for presenting to wait on. It belongs to the image and
    /// not to a frame, since only acquiring the image again shows that presenting is done with it.
    pub painted: vk::Semaphore,
}

impl Target {
    /// The image must have the renderer's format, and this extent.
    pub fn new(renderer: &Renderer, image: vk::Image, extent: vk::Extent2D) -> Result<Target> {
        let device = &renderer.device.raw;
        let mut target = Target {
            device: renderer.device.clone(),
            image,
            view: vk::ImageView::null(),
            framebuffer: vk::Framebuffer::null(),
            painted: vk::Semaphore::null(),
        };
        let view_info = vk::ImageViewCreateInfo::default()
            .image(image)
            .view_type(vk::ImageViewType::TYPE_2D)
            .format(renderer.format)
            .subresource_range(WHOLE_IMAGE);
        // SAFETY: the image has this format, and its owner drops the target first.
        target.view = unsafe { device.create_image_view(&view_info, None) }?;

        let attachments = [target.view];
        let framebuffer_info = vk::FramebufferCreateInfo::default()
            .render_pass(renderer.render_pass)
            .attachments(&attachments)
            .width(extent.width)
            .height(extent.height)
            .layers(1);
        // SAFETY: the image has this extent, and `drop` destroys what is made.
        unsafe {
            target.framebuffer = device.create_framebuffer(&framebuffer_info, None)?;
            target.painted = device.create_semaphore(&Default::default(), None)?;
        }
        Ok(target)
    }
}

impl Drop for Target {
    fn drop(&mut self) {
        self.device.wait_idle();
        // SAFETY: the GPU is idle.
        unsafe {
            self.device.raw.destroy_semaphore(self.painted, None);
            self.device.raw.destroy_framebuffer(self.framebuffer, None);
            self.device.raw.destroy_image_view(self.view, None);
        }
    }
}
