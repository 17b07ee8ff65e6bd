//! Buffers that both the CPU and the GPU can reach.

use std::rc::Rc;

use anyhow::{Context, Result};
use ash::vk;
use gpu_allocator::{MemoryLocation, vulkan::Allocation};

use super::device::{Device, Resource};

const MIN_CAPACITY_BYTES: usize = 1 << 20;
const CAPACITY_STEP_BYTES: usize = 1 << 16;

/// A mapped buffer that grows as needed, and never shrinks.
///
/// Its owner must wait for the GPU to finish with it before writing to it or dropping it.
pub struct Buffer {
    device: Rc<Device>,
    /// Null until the first use, and a new handle after each growth.
    pub raw: vk::Buffer,
    memory: Allocation,
    capacity_bytes: usize,
    usage: vk::BufferUsageFlags,
    location: MemoryLocation,
}

impl Buffer {
    /// Nothing is allocated until the buffer is used.
    pub fn new(
        device: &Rc<Device>,
        usage: vk::BufferUsageFlags,
        location: MemoryLocation,
    ) -> Buffer {
        Buffer {
            device: device.clone(),
            raw: vk::Buffer::null(),
            memory: Allocation::default(),
            capacity_bytes: 0,
            usage,
            location,
        }
    }

    /// Puts `items` at the start.
    pub fn write<T: bytemuck::Pod>(&mut self, items: &[T]) -> Result<()> {
        let bytes = bytemuck::cast_slice(items);
        self.bytes_mut(bytes.len())?.copy_from_slice(bytes);
        Ok(())
    }

    /// The first `length` bytes. If the buffer has to grow for them, it loses what it held.
    pub fn bytes_mut(&mut self, length: usize) -> Result<&mut [u8]> {
        // Even a buffer of no bytes must exist, since it is bound.
        if length.max(1) > self.capacity_bytes {
            self.grow(length)?;
        }
        let mapped = self
            .memory
            .mapped_slice_mut()
            .context("a buffer is not mapped")?;
        Ok(&mut mapped[..length])
    }

    /// Makes room for a quarter more than is needed, so that a list that grows slowly seldom needs
    /// a new buffer.
    fn grow(&mut self, needed_bytes: usize) -> Result<()> {
        // This frees the old buffer before the new one is allocated.
        *self = Buffer::new(&self.device, self.usage, self.location);
        let capacity_bytes = (needed_bytes + needed_bytes / 4)
            .next_multiple_of(CAPACITY_STEP_BYTES)
            .max(MIN_CAPACITY_BYTES);
        let info = vk::BufferCreateInfo::default()
            .size(capacity_bytes as u64)
            .usage(self.usage);
        let device = &self.device.raw;
        // SAFETY: the memory is allocated to this buffer's requirements, and lives as long as it
        // does.
        unsafe {
            self.raw = device.create_buffer(&info, None)?;
            let requirements = device.get_buffer_memory_requirements(self.raw);
            self.memory = self
                .device
                .allocate(requirements, self.location, Resource::Buffer)?;
            device.bind_buffer_memory(self.raw, self.memory.memory(), self.memory.offset())?;
        }
        self.capacity_bytes = capacity_bytes;
        Ok(())
    }
}

impl Drop for Buffer {
    fn drop(&mut self) {
        // SAFETY: its owner has waited for the GPU to finish with it.
        unsafe { self.device.raw.destroy_buffer(self.raw, None) };
        self.device.free(&mut self.memory);
    }
}
