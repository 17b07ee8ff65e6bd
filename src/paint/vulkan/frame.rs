//! One frame in flight: its commands, its fence, its timestamps, and its copy of the draw list.

use std::{rc::Rc, time::Duration};

use anyhow::Result;
use ash::vk;
use gpu_allocator::MemoryLocation;

use super::{
    device::{Buffer, COLOR, Device},
    pipeline::Batch,
};

/// How an image is being used: its layout, and the stage and access that use it.
pub type Use = (vk::ImageLayout, vk::PipelineStageFlags, vk::AccessFlags);

pub const UNUSED: Use = (
    vk::ImageLayout::UNDEFINED,
    vk::PipelineStageFlags::ALL_COMMANDS,
    vk::AccessFlags::NONE,
);
pub const DRAWN: Use = (
    vk::ImageLayout::COLOR_ATTACHMENT_OPTIMAL,
    vk::PipelineStageFlags::COLOR_ATTACHMENT_OUTPUT,
    vk::AccessFlags::from_raw(
        vk::AccessFlags::COLOR_ATTACHMENT_READ.as_raw()
            | vk::AccessFlags::COLOR_ATTACHMENT_WRITE.as_raw(),
    ),
);
pub const COPIED_FROM: Use = (
    vk::ImageLayout::TRANSFER_SRC_OPTIMAL,
    vk::PipelineStageFlags::TRANSFER,
    vk::AccessFlags::TRANSFER_READ,
);
pub const PRESENTED: Use = (
    vk::ImageLayout::PRESENT_SRC_KHR,
    vk::PipelineStageFlags::BOTTOM_OF_PIPE,
    vk::AccessFlags::NONE,
);

/// What the GPU needs to itself from the submission of a frame until it has finished it.
pub struct Frame {
    pub device: Rc<Device>,
    pool: vk::CommandPool,
    pub commands: vk::CommandBuffer,
    fence: vk::Fence,
    submitted: bool,
    /// The start and the end of the commands. Null where the queue has no clock.
    timestamps: vk::QueryPool,
    /// What the GPU spent on the last submission that has been waited for.
    pub gpu_time: Option<Duration>,
    descriptors: vk::DescriptorPool,
    pub picture: Batch,
    pub interface: Batch,
    /// That of the interface whose texels are in its batch.
    pub texels_revision: Option<u64>,
    /// A picture on its way back from an image. The CPU reads it, so it is in cached memory.
    pub pixels: Buffer,
}

impl Frame {
    pub fn new(device: &Rc<Device>, layout: vk::DescriptorSetLayout) -> Result<Frame> {
        let mut frame = Frame {
            device: device.clone(),
            pool: vk::CommandPool::null(),
            commands: vk::CommandBuffer::null(),
            fence: vk::Fence::null(),
            submitted: false,
            timestamps: vk::QueryPool::null(),
            gpu_time: None,
            descriptors: vk::DescriptorPool::null(),
            picture: Batch::new(device),
            interface: Batch::new(device),
            texels_revision: None,
            pixels: Buffer::new(
                device,
                vk::BufferUsageFlags::TRANSFER_DST,
                MemoryLocation::GpuToCpu,
            ),
        };
        let raw = &device.raw;
        let pool = vk::CommandPoolCreateInfo::default().queue_family_index(device.adapter.family);
        let sizes = [vk::DescriptorPoolSize {
            ty: vk::DescriptorType::STORAGE_BUFFER,
            descriptor_count: 2,
        }];
        let descriptors = vk::DescriptorPoolCreateInfo::default()
            .max_sets(2)
            .pool_sizes(&sizes);
        let layouts = [layout; 2];
        let timestamps = vk::QueryPoolCreateInfo::default()
            .query_type(vk::QueryType::TIMESTAMP)
            .query_count(2);
        // SAFETY: each object is made from valid ones of the same device, and `drop` destroys it.
        unsafe {
            frame.pool = raw.create_command_pool(&pool, None)?;
            let commands = vk::CommandBufferAllocateInfo::default()
                .command_pool(frame.pool)
                .command_buffer_count(1);
            frame.commands = raw.allocate_command_buffers(&commands)?[0];
            frame.fence = raw.create_fence(&Default::default(), None)?;
            frame.descriptors = raw.create_descriptor_pool(&descriptors, None)?;
            let sets = vk::DescriptorSetAllocateInfo::default()
                .descriptor_pool(frame.descriptors)
                .set_layouts(&layouts);
            let sets = raw.allocate_descriptor_sets(&sets)?;
            frame.picture.set = sets[0];
            frame.interface.set = sets[1];
            if device.adapter.clock.is_some() {
                frame.timestamps = raw.create_query_pool(&timestamps, None)?;
            }
        }
        Ok(frame)
    }

    /// Waits until the GPU has finished what was submitted.
    pub fn wait(&mut self) -> Result<()> {
        if !std::mem::take(&mut self.submitted) {
            return Ok(());
        }
        let raw = &self.device.raw;
        // SAFETY: the fence was submitted, and is reset only once it is signalled.
        unsafe {
            raw.wait_for_fences(&[self.fence], true, u64::MAX)?;
            raw.reset_fences(&[self.fence])?;
        }
        if let Some(clock) = self.device.adapter.clock {
            let mut ticks = [0u64; 2];
            // SAFETY: the finished commands have written both queries.
            let read = unsafe {
                raw.get_query_pool_results(
                    self.timestamps,
                    0,
                    &mut ticks,
                    vk::QueryResultFlags::TYPE_64,
                )
            };
            self.gpu_time = read.ok().map(|()| clock.between(ticks));
        }
        Ok(())
    }

    pub fn begin(&mut self) -> Result<()> {
        self.wait()?;
        let raw = &self.device.raw;
        let once = vk::CommandBufferBeginInfo::default()
            .flags(vk::CommandBufferUsageFlags::ONE_TIME_SUBMIT);
        // SAFETY: the GPU has finished with the pool's commands, and with the queries.
        unsafe {
            raw.reset_command_pool(self.pool, Default::default())?;
            raw.begin_command_buffer(self.commands, &once)?;
            if self.device.adapter.clock.is_some() {
                raw.cmd_reset_query_pool(self.commands, self.timestamps, 0, 2);
                raw.cmd_write_timestamp(
                    self.commands,
                    vk::PipelineStageFlags::TOP_OF_PIPE,
                    self.timestamps,
                    0,
                );
            }
        }
        Ok(())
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
            self.device.raw.cmd_pipeline_barrier(
                self.commands,
                from.1,
                to.1,
                Default::default(),
                &[],
                &[],
                &[barrier],
            )
        };
    }

    /// Signals `drawn` at the end.
    pub fn submit(&mut self, drawn: Option<vk::Semaphore>) -> Result<()> {
        let raw = &self.device.raw;
        let commands = [self.commands];
        let info = vk::SubmitInfo::default()
            .command_buffers(&commands)
            .signal_semaphores(drawn.as_slice());
        // SAFETY: the commands are being recorded, the fence is unsignalled, and one thread uses the queue.
        unsafe {
            if self.device.adapter.clock.is_some() {
                raw.cmd_write_timestamp(
                    self.commands,
                    vk::PipelineStageFlags::BOTTOM_OF_PIPE,
                    self.timestamps,
                    1,
                );
            }
            raw.end_command_buffer(self.commands)?;
            raw.queue_submit(self.device.queue, &[info], self.fence)?;
        }
        self.submitted = true;
        Ok(())
    }
}

/// Describes a copy between a tightly packed buffer and the corner of an image.
pub fn whole(extent: vk::Extent2D) -> vk::BufferImageCopy {
    let layers = vk::ImageSubresourceLayers::default()
        .aspect_mask(vk::ImageAspectFlags::COLOR)
        .layer_count(1);
    vk::BufferImageCopy::default()
        .image_subresource(layers)
        .image_extent(extent.into())
}

impl Drop for Frame {
    fn drop(&mut self) {
        self.device.wait_idle();
        let raw = &self.device.raw;
        // SAFETY: the GPU is idle.
        unsafe {
            raw.destroy_descriptor_pool(self.descriptors, None);
            raw.destroy_query_pool(self.timestamps, None);
            raw.destroy_fence(self.fence, None);
            raw.destroy_command_pool(self.pool, None);
        }
    }
}
