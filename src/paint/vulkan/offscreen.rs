//! Painting into memory. A tile larger than the device's images is painted in parts.

use std::{rc::Rc, sync::Arc, time::Duration};

use anyhow::Result;
use ash::vk;
use gpu_allocator::{MemoryLocation, vulkan::Allocation};

use super::{
    Adapter, Instance, Search,
    device::Device,
    frame::{self, COPIED_FROM, DRAWN, Frame, UNUSED},
    renderer::{Renderer, extent},
    target::Target,
};
use crate::{base::Rect, paint::Interface, scene::DrawList};

const FORMAT: vk::Format = vk::Format::R8G8B8A8_UNORM;
/// Every device has images of this size.
const SIDE: i32 = 4096;

/// Paints on a GPU, and reads the pixels back.
pub struct Offscreen {
    /// What the GPU spent on the last tile, with copying it back, if it can tell.
    pub gpu_time: Option<Duration>,
    image: Option<Image>,
    frame: Frame,
    renderer: Renderer,
}

impl Offscreen {
    pub fn new(instance: &Arc<Instance>, search: Search) -> Result<Offscreen> {
        let candidates = Adapter::candidates(instance, search, None)?;
        Adapter::first_that_opens(candidates, |adapter| Offscreen::on(instance, adapter))
    }

    fn on(instance: &Arc<Instance>, adapter: Adapter) -> Result<Offscreen> {
        let device = Device::new(instance, adapter, false)?;
        let renderer = Renderer::new(&device, FORMAT)?;
        Ok(Offscreen {
            gpu_time: None,
            image: None,
            frame: Frame::new(&device, renderer.set_layout)?,
            renderer,
        })
    }

    pub fn device_name(&self) -> &str {
        &self.frame.device.adapter.name
    }

    pub fn paint(&mut self, list: &DrawList, tile: Rect, pixels: &mut [u32]) -> Result<()> {
        self.gpu_time = None;
        for top in (tile.top..tile.bottom).step_by(SIDE as usize) {
            for left in (tile.left..tile.right).step_by(SIDE as usize) {
                let part = Rect::at(left, top, SIDE, SIDE).intersect(tile);
                let painted = self
                    .paint_part(list, part)?
                    .chunks(4 * part.width() as usize);
                let start =
                    (top - tile.top) as usize * tile.width() as usize + (left - tile.left) as usize;
                for (from, to) in painted.zip(pixels[start..].chunks_mut(tile.width() as usize)) {
                    bytemuck::cast_slice_mut(&mut to[..part.width() as usize])
                        .copy_from_slice(from);
                }
            }
        }
        self.frame.device.instance.check()
    }

    fn paint_part(&mut self, list: &DrawList, part: Rect) -> Result<&[u8]> {
        let (frame, size) = (&mut self.frame, extent(part));
        let kept = self
            .image
            .take()
            .filter(|image| image.extent.width >= size.width && image.extent.height >= size.height);
        let image = self
            .image
            .insert(kept.map_or_else(|| Image::new(&frame.device, size), Ok)?);
        let target = match &image.target {
            Some(target) => target,
            None => image
                .target
                .insert(Target::new(&self.renderer, image.raw, image.extent)?),
        };
        frame.begin()?;
        frame.pixels.bytes(4 * part.area())?;
        frame.transition(target.image, UNUSED, DRAWN);
        self.renderer
            .record(frame, target, list, part, &Interface::default())?;
        frame.transition(target.image, DRAWN, COPIED_FROM);
        let visible = vk::MemoryBarrier::default()
            .src_access_mask(vk::AccessFlags::TRANSFER_WRITE)
            .dst_access_mask(vk::AccessFlags::HOST_READ);
        // SAFETY: the commands are being recorded, and the buffer holds the part.
        unsafe {
            let (raw, host) = (&frame.device.raw, vk::PipelineStageFlags::HOST);
            raw.cmd_copy_image_to_buffer(
                frame.commands,
                target.image,
                COPIED_FROM.0,
                frame.pixels.raw,
                &[frame::whole(size)],
            );
            raw.cmd_pipeline_barrier(
                frame.commands,
                COPIED_FROM.1,
                host,
                Default::default(),
                &[visible],
                &[],
                &[],
            );
        }
        frame.submit(None)?;
        frame.wait()?;
        self.gpu_time = frame
            .gpu_time
            .map(|time| time + self.gpu_time.unwrap_or_default());
        Ok(frame.pixels.bytes(4 * part.area())?)
    }
}

struct Image {
    device: Rc<Device>,
    raw: vk::Image,
    memory: Allocation,
    extent: vk::Extent2D,
    target: Option<Target>,
}

impl Image {
    fn new(device: &Rc<Device>, extent: vk::Extent2D) -> Result<Image> {
        let mut image = Image {
            device: device.clone(),
            raw: vk::Image::null(),
            memory: Allocation::default(),
            extent,
            target: None,
        };
        let info = vk::ImageCreateInfo::default()
            .image_type(vk::ImageType::TYPE_2D)
            .format(FORMAT)
            .extent(extent.into())
            .mip_levels(1)
            .array_layers(1)
            .samples(vk::SampleCountFlags::TYPE_1)
            .usage(vk::ImageUsageFlags::COLOR_ATTACHMENT | vk::ImageUsageFlags::TRANSFER_SRC);
        // SAFETY: the memory is allocated to this image's requirements, and lives as long as it does.
        unsafe {
            image.raw = device.raw.create_image(&info, None)?;
            image.memory = device.allocate(
                device.raw.get_image_memory_requirements(image.raw),
                MemoryLocation::GpuOnly,
                false,
            )?;
            device.raw.bind_image_memory(
                image.raw,
                image.memory.memory(),
                image.memory.offset(),
            )?;
        }
        Ok(image)
    }
}

impl Drop for Image {
    fn drop(&mut self) {
        self.target = None;
        // SAFETY: dropping the target waited for the GPU, and without a target the image was never used.
        unsafe { self.device.raw.destroy_image(self.raw, None) };
        self.device.free(&mut self.memory);
    }
}
