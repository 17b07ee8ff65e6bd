//! A logical device with its one queue, and its memory.

use std::{cell::RefCell, mem::ManuallyDrop, rc::Rc, sync::Arc};

use anyhow::{Context, Result};
use ash::vk;
use gpu_allocator::{
    MemoryLocation,
    vulkan::{Allocation, AllocationCreateDesc, AllocationScheme, Allocator, AllocatorCreateDesc},
};

use super::{Adapter, Instance};

pub const COLOR: vk::ImageSubresourceRange = vk::ImageSubresourceRange {
    aspect_mask: vk::ImageAspectFlags::COLOR,
    base_mip_level: 0,
    level_count: 1,
    base_array_layer: 0,
    layer_count: 1,
};

pub struct Device {
    pub raw: ash::Device,
    pub queue: vk::Queue,
    pub adapter: Adapter,
    /// Whether a present can say what has changed.
    pub presents_damage: bool,
    allocator: ManuallyDrop<RefCell<Allocator>>,
    pub instance: Arc<Instance>,
}

impl Device {
    pub fn new(instance: &Arc<Instance>, adapter: Adapter, presents: bool) -> Result<Rc<Device>> {
        let queues = [vk::DeviceQueueCreateInfo::default()
            .queue_family_index(adapter.family)
            .queue_priorities(&[1.0])];
        let incremental = ash::khr::incremental_present::NAME;
        // SAFETY: the adapter is one of this instance.
        let offered = unsafe {
            instance
                .raw
                .enumerate_device_extension_properties(adapter.handle)
        }?;
        let presents_damage = presents
            && offered
                .iter()
                .any(|offer| offer.extension_name_as_c_str() == Ok(incremental));
        let mut extensions = Vec::new();
        extensions.extend(presents.then_some(ash::khr::swapchain::NAME.as_ptr()));
        extensions.extend(presents_damage.then_some(incremental.as_ptr()));
        let info = vk::DeviceCreateInfo::default()
            .queue_create_infos(&queues)
            .enabled_extension_names(&extensions);
        // SAFETY: the adapter is one of this instance, and has the queue family.
        let raw = unsafe { instance.raw.create_device(adapter.handle, &info, None) }
            .context("it cannot be opened")?;
        let allocator = Allocator::new(&AllocatorCreateDesc {
            instance: instance.raw.clone(),
            device: raw.clone(),
            physical_device: adapter.handle,
            debug_settings: Default::default(),
            buffer_device_address: false,
            allocation_sizes: gpu_allocator::AllocationSizes::new(16 << 20, 16 << 20),
        });
        // SAFETY: nothing has been made from the device yet.
        let allocator = allocator.inspect_err(|_| unsafe { raw.destroy_device(None) })?;
        // SAFETY: the device was made with this queue.
        let queue = unsafe { raw.get_device_queue(adapter.family, 0) };
        Ok(Rc::new(Device {
            raw,
            queue,
            adapter,
            presents_damage,
            allocator: ManuallyDrop::new(allocator.into()),
            instance: instance.clone(),
        }))
    }

    pub fn allocate(
        &self,
        requirements: vk::MemoryRequirements,
        location: MemoryLocation,
        linear: bool,
    ) -> Result<Allocation> {
        let wanted = AllocationCreateDesc {
            name: "",
            requirements,
            location,
            linear,
            allocation_scheme: AllocationScheme::GpuAllocatorManaged,
        };
        self.allocator
            .borrow_mut()
            .allocate(&wanted)
            .with_context(|| format!("{} is out of memory", self.adapter.name))
    }

    pub fn free(&self, memory: &mut Allocation) {
        let _ = self.allocator.borrow_mut().free(std::mem::take(memory));
    }

    /// A lost device counts as idle.
    pub fn wait_idle(&self) {
        // SAFETY: the device is used by one thread only.
        let _ = unsafe { self.raw.device_wait_idle() };
    }
}

impl Drop for Device {
    fn drop(&mut self) {
        // SAFETY: everything made from the device holds it, so all of that is gone. The allocator is not used again.
        unsafe {
            ManuallyDrop::drop(&mut self.allocator);
            self.raw.destroy_device(None);
        }
    }
}

/// A mapped buffer that grows as needed.
pub struct Buffer {
    device: Rc<Device>,
    pub raw: vk::Buffer,
    memory: Allocation,
    size: usize,
    usage: vk::BufferUsageFlags,
    location: MemoryLocation,
}

impl Buffer {
    pub fn new(
        device: &Rc<Device>,
        usage: vk::BufferUsageFlags,
        location: MemoryLocation,
    ) -> Buffer {
        Buffer {
            device: device.clone(),
            raw: vk::Buffer::null(),
            memory: Allocation::default(),
            size: 0,
            usage,
            location,
        }
    }

    /// Puts `items` at the start. The GPU must not be using the buffer.
    pub fn write<T: bytemuck::Pod>(&mut self, items: &[T]) -> Result<()> {
        self.bytes(size_of_val(items))?
            .copy_from_slice(bytemuck::cast_slice(items));
        Ok(())
    }

    /// The first `size` bytes. Growing loses what was there, and the GPU must not be using the buffer.
    pub fn bytes(&mut self, size: usize) -> Result<&mut [u8]> {
        if size.max(1) > self.size {
            *self = Buffer::new(&self.device, self.usage, self.location);
            let (raw, capacity) = (
                &self.device.raw,
                (size + size / 4).next_multiple_of(1 << 16).max(1 << 20),
            );
            // SAFETY: the memory is allocated to this buffer's requirements, and lives as long as it does.
            unsafe {
                self.raw = raw.create_buffer(
                    &vk::BufferCreateInfo::default()
                        .size(capacity as u64)
                        .usage(self.usage),
                    None,
                )?;
                self.memory = self.device.allocate(
                    raw.get_buffer_memory_requirements(self.raw),
                    self.location,
                    true,
                )?;
                raw.bind_buffer_memory(self.raw, self.memory.memory(), self.memory.offset())?;
            }
            self.size = capacity;
        }
        Ok(&mut self
            .memory
            .mapped_slice_mut()
            .context("a buffer is not mapped")?[..size])
    }
}

impl Drop for Buffer {
    fn drop(&mut self) {
        // SAFETY: its owner has waited for the GPU to finish with it.
        unsafe { self.device.raw.destroy_buffer(self.raw, None) };
        self.device.free(&mut self.memory);
    }
}
