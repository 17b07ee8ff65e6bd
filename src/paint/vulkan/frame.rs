//! One frame in flight: its commands, its fence, and its copy of the draw list.

use std::rc::Rc;

use anyhow::Result;
use ash::vk;
use gpu_allocator::MemoryLocation;

use super::device::{Buffer, COLOR, Device};

/// How an image is being used: its layout, and the stage and access that use it.
pub type Use = (vk::ImageLayout, vk::PipelineStageFlags, vk::AccessFlags);

pub const UNUSED: Use = (vk::ImageLayout::UNDEFINED, vk::PipelineStageFlags::ALL_COMMANDS, vk::AccessFlags::NONE);
pub const DRAWN: Use = (
    vk::ImageLayout::COLOR_ATTACHMENT_OPTIMAL,
    vk::PipelineStageFlags::COLOR_ATTACHMENT_OUTPUT,
    vk::AccessFlags::from_raw(
        vk::AccessFlags::COLOR_ATTACHMENT_READ.as_raw() | vk::AccessFlags::COLOR_ATTACHMENT_WRITE.as_raw(),
    ),
);
pub const COPIED_FROM: Use =
    (vk::ImageLayout::TRANSFER_SRC_OPTIMAL, vk::PipelineStageFlags::TRANSFER, vk::AccessFlags::TRANSFER_READ);
pub const COPIED_TO: Use =
    (vk::ImageLayout::TRANSFER_DST_OPTIMAL, vk::PipelineStageFlags::TRANSFER, vk::AccessFlags::TRANSFER_WRITE);
pub const PRESENTED: Use =
    (vk::ImageLayout::PRESENT_SRC_KHR, vk::PipelineStageFlags::BOTTOM_OF_PIPE, vk::AccessFlags::NONE);

pub struct Frame {
    pub device: Rc<Device>,
    pub pool: vk::CommandPool,
    pub commands: vk::CommandBuffer,
    fence: vk::Fence,
    submitted: bool,
    /// For a swapchain to signal when its image is free.
    pub acquired: vk::Semaphore,
    descriptors: vk::DescriptorPool,
    pub set: vk::DescriptorSet,
    pub quads: Buffer,
    pub masks: Buffer,
    /// Whole pictures, on their way to an image or from one. The CPU reads it, so it is in cached memory.
    pub pixels: Buffer,
}

impl Frame {
    pub fn new(device: &Rc<Device>, layout: vk::DescriptorSetLayout) -> Result<Frame> {
        use vk::BufferUsageFlags as Usage;
        let (pool, commands, fence, acquired, descriptors, set) = Default::default();
        let quads = Buffer::new(device, Usage::VERTEX_BUFFER, MemoryLocation::CpuToGpu);
        let masks = Buffer::new(device, Usage::STORAGE_BUFFER, MemoryLocation::CpuToGpu);
        let pixels = Buffer::new(device, Usage::TRANSFER_SRC | Usage::TRANSFER_DST, MemoryLocation::GpuToCpu);
        let mut frame = Frame {
            device: device.clone(),
            pool,
            commands,
            fence,
            submitted: false,
            acquired,
            descriptors,
            set,
            quads,
            masks,
            pixels,
        };
        let (raw, sizes) =
            (&device.raw, [vk::DescriptorPoolSize { ty: vk::DescriptorType::STORAGE_BUFFER, descriptor_count: 1 }]);
        // SAFETY: each object is made from valid ones of the same device, and `drop` destroys it.
        unsafe {
            frame.pool = raw.create_command_pool(
                &vk::CommandPoolCreateInfo::default().queue_family_index(device.adapter.family),
                None,
            )?;
            frame.commands = raw.allocate_command_buffers(
                &vk::CommandBufferAllocateInfo::default().command_pool(frame.pool).command_buffer_count(1),
            )?[0];
            frame.fence = raw.create_fence(&Default::default(), None)?;
            frame.acquired = raw.create_semaphore(&Default::default(), None)?;
            frame.descriptors = raw.create_descriptor_pool(
                &vk::DescriptorPoolCreateInfo::default().max_sets(1).pool_sizes(&sizes),
                None,
            )?;
            frame.set = raw.allocate_descriptor_sets(
                &vk::DescriptorSetAllocateInfo::default().descriptor_pool(frame.descriptors).set_layouts(&[layout]),
            )?[0];
        }
        Ok(frame)
    }

    /// Waits until the GPU has finished what was submitted.
    pub fn wait(&mut self) -> Result<()> {
        if std::mem::take(&mut self.submitted) {
            // SAFETY: the fence was submitted, and is reset only once it is signalled.
            unsafe {
                self.device.raw.wait_for_fences(&[self.fence], true, u64::MAX)?;
                self.device.raw.reset_fences(&[self.fence])?;
            }
        }
        Ok(())
    }

    pub fn begin(&mut self) -> Result<()> {
        self.wait()?;
        let once = vk::CommandBufferBeginInfo::default().flags(vk::CommandBufferUsageFlags::ONE_TIME_SUBMIT);
        // SAFETY: the GPU has finished with the pool's commands.
        unsafe {
            self.device.raw.reset_command_pool(self.pool, Default::default())?;
            Ok(self.device.raw.begin_command_buffer(self.commands, &once)?)
        }
    }

    /// Between [`Frame::begin`] and [`Frame::submit`], outside a render pass.
    pub fn transition(&self, image: vk::Image, from: Use, to: Use) {
        let barrier = vk::ImageMemoryBarrier::default()
            .image(image)
            .subresource_range(COLOR)
            .src_queue_family_index(vk::QUEUE_FAMILY_IGNORED)
            .dst_queue_family_index(vk::QUEUE_FAMILY_IGNORED)
            .old_layout(from.0)
            .new_layout(to.0)
            .src_access_mask(from.2)
            .dst_access_mask(to.2);
        // SAFETY: the commands are being recorded, and the image outlives them.
        unsafe {
            self.device.raw.cmd_pipeline_barrier(self.commands, from.1, to.1, Default::default(), &[], &[], &[barrier])
        };
    }

    /// With `drawn`, waits for [`Frame::acquired`] first and signals `drawn` at the end.
    pub fn submit(&mut self, drawn: Option<vk::Semaphore>) -> Result<()> {
        let (commands, acquired, stages) = ([self.commands], [self.acquired], [vk::PipelineStageFlags::ALL_COMMANDS]);
        let mut info = vk::SubmitInfo::default().command_buffers(&commands);
        if drawn.is_some() {
            info = info.wait_semaphores(&acquired).wait_dst_stage_mask(&stages).signal_semaphores(drawn.as_slice());
        }
        // SAFETY: the commands are being recorded, the fence is unsignalled, and one thread uses the queue.
        unsafe {
            self.device.raw.end_command_buffer(self.commands)?;
            self.device.raw.queue_submit(self.device.queue, &[info], self.fence)?;
        }
        self.submitted = true;
        Ok(())
    }
}

/// Describes a copy between a tightly packed buffer and the corner of an image.
pub fn whole(extent: vk::Extent2D) -> vk::BufferImageCopy {
    let layers = vk::ImageSubresourceLayers::default().aspect_mask(vk::ImageAspectFlags::COLOR).layer_count(1);
    vk::BufferImageCopy::default().image_subresource(layers).image_extent(extent.into())
}

impl Drop for Frame {
    fn drop(&mut self) {
        self.device.wait_idle();
        let raw = &self.device.raw;
        // SAFETY: the GPU is idle.
        unsafe {
            raw.destroy_descriptor_pool(self.descriptors, None);
            raw.destroy_semaphore(self.acquired, None);
            raw.destroy_fence(self.fence, None);
            raw.destroy_command_pool(self.pool, None);
        }
    }
}
