//! A logical device with its one queue, and its memory.

use std::{cell::RefCell, ffi::CStr, mem::ManuallyDrop, rc::Rc, sync::Arc};

use anyhow::{Context, Result};
use ash::{
    khr::{incremental_present, swapchain},
    vk,
};
use gpu_allocator::{
    AllocationSizes, MemoryLocation,
    vulkan::{Allocation, AllocationCreateDesc, AllocationScheme, Allocator, AllocatorCreateDesc},
};

use super::{Adapter, Instance};

/// The allocator takes memory from the driver in blocks of this size.
const MEMORY_BLOCK_BYTES: u64 = 16 << 20;

/// Where a device's pictures go.
#[derive(Clone, Copy, PartialEq)]
pub enum Destination {
    Memory,
    Windows,
}

/// What a piece of memory is for. The allocator must keep the two kinds apart.
#[derive(Clone, Copy, PartialEq)]
pub enum Resource {
    Buffer,
    TiledImage,
}

/// An opened GPU. It is used by one thread only.
pub struct Device {
    pub raw: ash::Device,
    /// The one queue, which draws and presents.
    pub queue: vk::Queue,
    pub adapter: Adapter,
    /// Whether a present can say which part of the image has changed.
    pub has_incremental_present: bool,
    /// `drop` drops it by hand, since it must go before the device.
    allocator: ManuallyDrop<RefCell<Allocator>>,
    pub instance: Arc<Instance>,
}

impl Device {
    pub fn new(
        instance: &Arc<Instance>,
        adapter: Adapter,
        destination: Destination,
    ) -> Result<Rc<Device>> {
        // SAFETY: the adapter is one of this instance.
        let offered = unsafe {
            instance
                .raw
                .enumerate_device_extension_properties(adapter.handle)
        }?;
        let presents = destination == Destination::Windows;
        let has_incremental_present =
            presents && has_extension(&offered, incremental_present::NAME);
        let mut extensions = Vec::new();
        if presents {
            extensions.push(swapchain::NAME.as_ptr());
        }
        if has_incremental_present {
            extensions.push(incremental_present::NAME.as_ptr());
        }
        let queues = [vk::DeviceQueueCreateInfo::default()
            .queue_family_index(adapter.queue_family)
            .queue_priorities(&[1.0])];
        let info = vk::DeviceCreateInfo::default()
            .queue_create_infos(&queues)
            .enabled_extension_names(&extensions);
        // SAFETY: the adapter is one of this instance, and has the queue family.
        let raw = unsafe { instance.raw.create_device(adapter.handle, &info, None) }
            .context("it cannot be opened")?;

        let allocator = match create_allocator(instance, &adapter, &raw) {
            Ok(allocator) => allocator,
            Err(error) => {
                // SAFETY: nothing has been made from the device yet.
                unsafe { raw.destroy_device(None) };
                return Err(error.into());
            }
        };
        // SAFETY: the device was made with this queue.
        let queue = unsafe { raw.get_device_queue(adapter.queue_family, 0) };
        Ok(Rc::new(Device {
            raw,
            queue,
            adapter,
            has_incremental_present,
            allocator: ManuallyDrop::new(RefCell::new(allocator)),
            instance: instance.clone(),
        }))
    }

    /// The caller must give the memory back with [`Device::free`].
    pub fn allocate(
        &self,
        requirements: vk::MemoryRequirements,
        location: MemoryLocation,
        resource: Resource,
    ) -> Result<Allocation> {
        let request = AllocationCreateDesc {
            name: "",
            requirements,
            location,
            linear: resource == Resource::Buffer,
            allocation_scheme: AllocationScheme::GpuAllocatorManaged,
        };
        self.allocator
            .borrow_mut()
            .allocate(&request)
            .with_context(|| format!("{} is out of memory", self.adapter.name))
    }

    /// Frees the memory, if there is any, and leaves a null allocation in its place. It is called
    /// while dropping, where nothing can be done about an error.
    pub fn free(&self, memory: &mut Allocation) {
        let _ = self.allocator.borrow_mut().free(std::mem::take(memory));
    }

    /// Waits until the GPU has finished all that was submitted. A lost device counts as idle.
    pub fn wait_idle(&self) {
        // SAFETY: the device is used by one thread only.
        let _ = unsafe { self.raw.device_wait_idle() };
    }
}

fn has_extension(offered: &[vk::ExtensionProperties], name: &CStr) -> bool {
    offered
        .iter()
        .any(|extension| extension.extension_name_as_c_str() == Ok(name))
}

fn create_allocator(
    instance: &Instance,
    adapter: &Adapter,
    device: &ash::Device,
) -> gpu_allocator::Result<Allocator> {
    Allocator::new(&AllocatorCreateDesc {
        instance: instance.raw.clone(),
        device: device.clone(),
        physical_device: adapter.handle,
        debug_settings: Default::default(),
        buffer_device_address: false,
        allocation_sizes: AllocationSizes::new(MEMORY_BLOCK_BYTES, MEMORY_BLOCK_BYTES),
    })
}

impl Drop for Device {
    fn drop(&mut self) {
        // SAFETY: everything made from the device holds it, so all of that is gone. The allocator
        // is not used again.
        unsafe {
            ManuallyDrop::drop(&mut self.allocator);
            self.raw.destroy_device(None);
        }
    }
}
