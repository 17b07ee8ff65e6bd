//! One frame in flight: its commands, its fence, its timestamps, and its copy of the draw list.

use std::{rc::Rc, time::Duration};

use anyhow::Result;
use ash::vk;
use gpu_allocator::MemoryLocation;

use super::{buffer::Buffer, device::Device, image_state::ImageState, pipeline::Batch};

/// The indices of the timestamps before and after a frame's commands.
const START_QUERY: u32 = 0;
const END_QUERY: u32 = 1;
const QUERY_COUNT: u32 = 2;
/// The picture's and the interface's. Each has a descriptor set of one buffer.
const BATCH_COUNT: u32 = 2;

/// What the GPU needs to itself from the submission of a frame until it has finished it.
///
/// It is used over and over: [`Frame::begin`], then recording, then [`Frame::submit`].
pub struct Frame {
    pub device: Rc<Device>,
    command_pool: vk::CommandPool,
    pub commands: vk::CommandBuffer,
    fence: vk::Fence,
    /// Whether there is a submission that has not been waited for.
    is_in_flight: bool,
    /// Null where the queue has no clock.
    timestamps: vk::QueryPool,
    /// What the GPU spent on the last submission that has been waited for.
    pub gpu_time: Option<Duration>,
    descriptor_pool: vk::DescriptorPool,
    pub picture: Batch,
    pub interface: Batch,
    /// The revision of the interface whose texels are in the interface's batch.
    pub texels_revision: Option<u64>,
    /// A picture on its way back from an image. The CPU reads it, so it is in cached memory.
    pub readback: Buffer,
}

impl Frame {
    pub fn new(device: &Rc<Device>, set_layout: vk::DescriptorSetLayout) -> Result<Frame> {
        let mut frame = Frame {
            device: device.clone(),
            command_pool: vk::CommandPool::null(),
            commands: vk::CommandBuffer::null(),
            fence: vk::Fence::null(),
            is_in_flight: false,
            timestamps: vk::QueryPool::null(),
            gpu_time: None,
            descriptor_pool: vk::DescriptorPool::null(),
            picture: Batch::new(device),
            interface: Batch::new(device),
            texels_revision: None,
            readback: Buffer::new(
                device,
                vk::BufferUsageFlags::TRANSFER_DST,
                MemoryLocation::GpuToCpu,
            ),
        };
        frame.create_commands_and_fence()?;
        frame.create_descriptor_sets(set_layout)?;
        if frame.has_clock() {
            frame.create_timestamps()?;
        }
        Ok(frame)
    }

    fn create_commands_and_fence(&mut self) -> Result<()> {
        let device = &self.device.raw;
        let pool_info = vk::CommandPoolCreateInfo::default()
            .queue_family_index(self.device.adapter.queue_family);
        // SAFETY: each object is made from valid ones of the same device, and `drop` destroys it.
        unsafe {
            self.command_pool = device.create_command_pool(&pool_info, None)?;
            let commands_info = vk::CommandBufferAllocateInfo::default()
                .command_pool(self.command_pool)
                .command_buffer_count(1);
            self.commands = device.allocate_command_buffers(&commands_info)?[0];
            self.fence = device.create_fence(&Default::default(), None)?;
        }
        Ok(())
    }

    fn create_descriptor_sets(&mut self, set_layout: vk::DescriptorSetLayout) -> Result<()> {
        let device = &self.device.raw;
        let pool_sizes = [vk::DescriptorPoolSize {
            ty: vk::DescriptorType::STORAGE_BUFFER,
            descriptor_count: BATCH_COUNT,
        }];
        let pool_info = vk::DescriptorPoolCreateInfo::default()
            .max_sets(BATCH_COUNT)
            .pool_sizes(&pool_sizes);
        // SAFETY: the description outlives the call, and `drop` destroys the pool.
        self.descriptor_pool = unsafe { device.create_descriptor_pool(&pool_info, None) }?;

        let layouts = [set_layout; BATCH_COUNT as usize];
        let sets_info = vk::DescriptorSetAllocateInfo::default()
            .descriptor_pool(self.descriptor_pool)
            .set_layouts(&layouts);
        // SAFETY: the pool and the layout are of this device, and the sets go with the pool.
        let sets = unsafe { device.allocate_descriptor_sets(&sets_info) }?;
        self.picture.descriptor_set = sets[0];
        self.interface.descriptor_set = sets[1];
        Ok(())
    }

    fn create_timestamps(&mut self) -> Result<()> {
        let info = vk::QueryPoolCreateInfo::default()
            .query_type(vk::QueryType::TIMESTAMP)
            .query_count(QUERY_COUNT);
        // SAFETY: the description outlives the call, and `drop` destroys the pool.
        self.timestamps = unsafe { self.device.raw.create_query_pool(&info, None) }?;
        Ok(())
    }

    fn has_clock(&self) -> bool {
        self.device.adapter.clock.is_some()
    }

    /// Waits until the GPU has finished what was submitted, and notes how long that took it.
    pub fn wait(&mut self) -> Result<()> {
        if !self.is_in_flight {
            return Ok(());
        }
        self.is_in_flight = false;
        let device = &self.device.raw;
        // SAFETY: the fence was submitted, and is reset only once it is signalled.
        unsafe {
            device.wait_for_fences(&[self.fence], true, u64::MAX)?;
            device.reset_fences(&[self.fence])?;
        }
        self.gpu_time = self.read_gpu_time();
        Ok(())
    }

    /// The commands must have finished.
    fn read_gpu_time(&self) -> Option<Duration> {
        let clock = self.device.adapter.clock?;
        let mut ticks = [0u64; QUERY_COUNT as usize];
        let flags = vk::QueryResultFlags::TYPE_64;
        // SAFETY: the finished commands have written both queries.
        unsafe {
            self.device
                .raw
                .get_query_pool_results(self.timestamps, START_QUERY, &mut ticks, flags)
        }
        .ok()?;
        let [start, end] = ticks;
        Some(clock.elapsed(start, end))
    }

    /// Waits for the last submission, and starts to record anew. The buffers may then be written.
    pub fn begin(&mut self) -> Result<()> {
        self.wait()?;
        let device = &self.device.raw;
        let info = vk::CommandBufferBeginInfo::default()
            .flags(vk::CommandBufferUsageFlags::ONE_TIME_SUBMIT);
        // SAFETY: the GPU has finished with the pool's commands, and with the queries.
        unsafe {
            device.reset_command_pool(self.command_pool, Default::default())?;
            device.begin_command_buffer(self.commands, &info)?;
            if self.has_clock() {
                let stage = vk::PipelineStageFlags::TOP_OF_PIPE;
                device.cmd_reset_query_pool(
                    self.commands,
                    self.timestamps,
                    START_QUERY,
                    QUERY_COUNT,
                );
                device.cmd_write_timestamp(self.commands, stage, self.timestamps, START_QUERY);
            }
        }
        Ok(())
    }

    /// Records a change of an image's state. The frame must be recording, outside a render pass.
    pub fn transition(&self, image: vk::Image, from: ImageState, to: ImageState) {
        // SAFETY: the commands are being recorded, and the image outlives them.
        unsafe {
            self.device.raw.cmd_pipeline_barrier(
                self.commands,
                from.stage,
                to.stage,
                Default::default(),
                &[],
                &[],
                &[from.barrier_to(to, image)],
            );
        }
    }

    /// Ends the recording and submits it. The GPU signals `semaphore` when it has finished.
    pub fn submit(&mut self, semaphore: Option<vk::Semaphore>) -> Result<()> {
        let device = &self.device.raw;
        let command_buffers = [self.commands];
        let info = vk::SubmitInfo::default()
            .command_buffers(&command_buffers)
            .signal_semaphores(semaphore.as_slice());
        // SAFETY: the commands are being recorded, the fence is unsignalled, and one thread uses
        // the queue.
        unsafe {
            if self.has_clock() {
                let stage = vk::PipelineStageFlags::BOTTOM_OF_PIPE;
                device.cmd_write_timestamp(self.commands, stage, self.timestamps, END_QUERY);
            }
            device.end_command_buffer(self.commands)?;
            device.queue_submit(self.device.queue, &[info], self.fence)?;
        }
        self.is_in_flight = true;
        Ok(())
    }
}

impl Drop for Frame {
    fn drop(&mut self) {
        self.device.wait_idle();
        let device = &self.device.raw;
        // SAFETY: the GPU is idle.
        unsafe {
            device.destroy_descriptor_pool(self.descriptor_pool, None);
            device.destroy_query_pool(self.timestamps, None);
            device.destroy_fence(self.fence, None);
            device.destroy_command_pool(self.command_pool, None);
        }
    }
}
