//! The Vulkan painter, on ash and gpu-allocator. It needs Vulkan 1.1 and no optional feature.
//!
//! Each object owns its handles, holds on to the device that they came from, and destroys them when dropped. Handles
//! start out null, which Vulkan allows to be destroyed, so a constructor that fails halfway leaks nothing.
#![allow(unsafe_code)]

mod adapter;
mod device;
mod frame;
mod instance;
mod offscreen;
mod pipeline;
mod presenter;
mod renderer;
mod swapchain;
mod target;
mod upload;

pub use adapter::{Adapter, Search};
pub use instance::Instance;
pub use offscreen::Offscreen;
pub use presenter::VulkanPresenter;

/// Whether an error means that the device or the window's surface is gone, and a new one may work.
pub fn is_lost(error: &anyhow::Error) -> bool {
    use ash::vk::Result as Code;
    error
        .chain()
        .filter_map(|cause| cause.downcast_ref())
        .any(|code| {
            matches!(
                *code,
                Code::ERROR_DEVICE_LOST | Code::ERROR_SURFACE_LOST_KHR
            )
        })
}
