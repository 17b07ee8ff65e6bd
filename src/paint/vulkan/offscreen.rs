//! Painting into memory on a GPU. A tile that is too large for one image is painted in parts.

use std::{rc::Rc, sync::Arc, time::Duration};

use anyhow::Result;
use ash::vk;
use gpu_allocator::{MemoryLocation, vulkan::Allocation};

use super::{
    Adapter, GpuFilter, Instance,
    device::{Destination, Device, Resource},
    extent_of,
    frame::Frame,
    image_state::ImageState,
    renderer::Renderer,
    target::Target,
};
use crate::{
    base::Rect,
    paint::{
        Interface,
        tile::{TileRect, size_of_tile},
    },
    scene::DrawList,
};

const FORMAT: vk::Format = vk::Format::R8G8B8A8_UNORM;
const BYTES_PER_PIXEL: usize = 4;
/// The longest side of a part, in pixels. Every device has images of this size.
const MAX_PART_SIDE: i32 = 4096;

/// Paints on a GPU, and reads the pixels back.
pub struct OffscreenPainter {
    /// What the GPU spent on the last tile, with copying it back, if it can tell.
    pub(in crate::paint) gpu_time: Option<Duration>,
    /// It is kept for as long as the parts fit into it.
    image: Option<Image>,
    frame: Frame,
    renderer: Renderer,
}

impl OffscreenPainter {
    /// Opens the most capable GPU that matches and works.
    pub fn new(instance: &Arc<Instance>, filter: GpuFilter) -> Result<OffscreenPainter> {
        let candidates = Adapter::candidates(instance, filter, None)?;
        Adapter::first_that_opens(candidates, |adapter| {
            OffscreenPainter::on_adapter(instance, adapter)
        })
    }

    fn on_adapter(instance: &Arc<Instance>, adapter: Adapter) -> Result<OffscreenPainter> {
        let device = Device::new(instance, adapter, Destination::Memory)?;
        let renderer = Renderer::new(&device, FORMAT)?;
        let frame = Frame::new(&device, renderer.set_layout)?;
        Ok(OffscreenPainter {
            gpu_time: None,
            image: None,
            frame,
            renderer,
        })
    }

    pub fn device_name(&self) -> &str {
        &self.frame.device.adapter.name
    }

    /// Fills `pixels` with those of `tile`, row by row. Their bytes are red, green, blue and alpha.
    pub fn paint(&mut self, list: &DrawList, tile: Rect, pixels: &mut [u32]) -> Result<()> {
        self.gpu_time = None;
        for top in (tile.top..tile.bottom).step_by(MAX_PART_SIDE as usize) {
            for left in (tile.left..tile.right).step_by(MAX_PART_SIDE as usize) {
                let part = Rect::at(left, top, MAX_PART_SIDE, MAX_PART_SIDE).intersect(tile);
                let painted = self.paint_part(list, part)?;
                let in_tile = TileRect::from_picture(part, tile);
                copy_into_tile(painted, in_tile, tile.width() as usize, pixels);
            }
        }
        self.frame.device.instance.check_validation()
    }

    /// Paints a rectangle that fits into one image, and returns the bytes of its pixels.
    fn paint_part(&mut self, list: &DrawList, part: Rect) -> Result<&[u8]> {
        let extent = extent_of(size_of_tile(part));
        let part_bytes = BYTES_PER_PIXEL * part.area();
        // An image that is too small is freed before its successor is allocated.
        let image = match self.image.take().filter(|image| image.holds(extent)) {
            Some(image) => image,
            None => Image::new(&self.frame.device, extent)?,
        };
        let target = self.image.insert(image).target(&self.renderer)?;

        let frame = &mut self.frame;
        frame.begin()?;
        // The buffer must have its size, and so its handle, before the copy is recorded.
        frame.readback.bytes_mut(part_bytes)?;
        frame.transition(target.image, ImageState::UNDEFINED, ImageState::ATTACHMENT);
        self.renderer
            .record(frame, target, list, part, &Interface::default())?;
        frame.transition(
            target.image,
            ImageState::ATTACHMENT,
            ImageState::COPY_SOURCE,
        );
        record_readback(frame, target.image, extent);
        frame.submit(None)?;
        frame.wait()?;

        let earlier_parts_time = self.gpu_time.unwrap_or_default();
        self.gpu_time = frame.gpu_time.map(|time| time + earlier_parts_time);
        Ok(frame.readback.bytes_mut(part_bytes)?)
    }
}

/// Records a copy of an image's top left corner into the frame's readback buffer, tightly packed,
/// for the CPU to read. The buffer must be large enough.
fn record_readback(frame: &Frame, image: vk::Image, extent: vk::Extent2D) {
    let ImageState { layout, stage, .. } = ImageState::COPY_SOURCE;
    let layers = vk::ImageSubresourceLayers::default()
        .aspect_mask(vk::ImageAspectFlags::COLOR)
        .layer_count(1);
    let copy = vk::BufferImageCopy::default()
        .image_subresource(layers)
        .image_extent(extent.into());
    let visible_to_cpu = vk::MemoryBarrier::default()
        .src_access_mask(vk::AccessFlags::TRANSFER_WRITE)
        .dst_access_mask(vk::AccessFlags::HOST_READ);
    let device = &frame.device.raw;
    // SAFETY: the commands are being recorded, and the buffer holds the extent's pixels.
    unsafe {
        device.cmd_copy_image_to_buffer(frame.commands, image, layout, frame.readback.raw, &[copy]);
        device.cmd_pipeline_barrier(
            frame.commands,
            stage,
            vk::PipelineStageFlags::HOST,
            Default::default(),
            &[visible_to_cpu],
            &[],
            &[],
        );
    }
}

/// Copies a part's tightly packed pixels to their place among a tile's, whose rows are `stride`
/// apart.
fn copy_into_tile(painted: &[u8], part: TileRect, stride: usize, tile_pixels: &mut [u32]) {
    let width = part.width() as usize;
    let painted_rows = painted.chunks(BYTES_PER_PIXEL * width);
    let tile_rows = tile_pixels[part.first_pixel_index(stride)..].chunks_mut(stride);
    for (painted_row, tile_row) in painted_rows.zip(tile_rows) {
        bytemuck::cast_slice_mut(&mut tile_row[..width]).copy_from_slice(painted_row);
    }
}

/// An image in the GPU's own memory, which can be drawn into and copied from.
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
        // SAFETY: the memory is allocated to this image's requirements, and lives as long as it
        // does.
        unsafe {
            image.raw = device.raw.create_image(&info, None)?;
            let requirements = device.raw.get_image_memory_requirements(image.raw);
            image.memory =
                device.allocate(requirements, MemoryLocation::GpuOnly, Resource::TiledImage)?;
            device.raw.bind_image_memory(
                image.raw,
                image.memory.memory(),
                image.memory.offset(),
            )?;
        }
        Ok(image)
    }

    fn holds(&self, extent: vk::Extent2D) -> bool {
        self.extent.width >= extent.width && self.extent.height >= extent.height
    }

    /// The image's target, which is made at the first call.
    fn target(&mut self, renderer: &Renderer) -> Result<&Target> {
        let target = match self.target.take() {
            Some(target) => target,
            None => Target::new(renderer, self.raw, self.extent)?,
        };
        Ok(self.target.insert(target))
    }
}

impl Drop for Image {
    fn drop(&mut self) {
        self.target = None;
        // SAFETY: dropping the target waited for the GPU, and without a target the image was never
        // used.
        unsafe { self.device.raw.destroy_image(self.raw, None) };
        self.device.free(&mut self.memory);
    }
}
