//! The choice between the CPU painter and the Vulkan painter, for a file and for a window alike.

use std::path::Path;

use anyhow::Result;
use serde::{Deserialize, Serialize};

use super::vulkan::GpuFilter;

/// The environment variable by which the user names a GPU.
pub(super) const GPU_VARIABLE: &str = "TREEWALL_GPU";

/// On Linux, a machine with a GPU has at least one of these.
const GPU_DEVICE_FILES: [&str; 4] = ["/dev/dri", "/dev/nvidiactl", "/dev/dxg", "/dev/mali0"];

/// The painter that the user asked for with `--painter`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, clap::ValueEnum, Serialize, Deserialize)]
pub enum PainterChoice {
    /// Vulkan where there is a GPU, and else the CPU
    #[default]
    Auto,
    Vulkan,
    Cpu,
}

/// What a [`PainterChoice`] asks of Vulkan on this machine, before any driver is loaded.
#[derive(Clone, Copy)]
pub enum VulkanNeed {
    /// The CPU paints, and Vulkan is not loaded.
    Unused,
    /// Vulkan is tried, and the CPU paints if it has no hardware GPU that works.
    Optional,
    /// It is an error to lack Vulkan.
    Required,
}

impl PainterChoice {
    /// The first step of the choice, which a wall's node shares. `Auto` requires Vulkan only if
    /// `TREEWALL_GPU` names a GPU.
    pub fn vulkan_need(self) -> VulkanNeed {
        match self {
            PainterChoice::Cpu => VulkanNeed::Unused,
            PainterChoice::Vulkan => VulkanNeed::Required,
            PainterChoice::Auto if gpu_is_named() => VulkanNeed::Required,
            PainterChoice::Auto if may_have_gpu() => VulkanNeed::Optional,
            PainterChoice::Auto => VulkanNeed::Unused,
        }
    }

    /// Opens what is chosen. `Auto` takes the CPU unless a GPU is named, or a hardware one works.
    /// A named GPU is used even if it is a software one.
    pub(super) fn open<T>(
        self,
        open_cpu: impl FnOnce() -> Result<T>,
        open_vulkan: impl FnOnce(GpuFilter) -> Result<T>,
    ) -> Result<T> {
        match self.vulkan_need() {
            VulkanNeed::Unused => open_cpu(),
            VulkanNeed::Optional => open_vulkan(GpuFilter::Hardware).or_else(|_| open_cpu()),
            VulkanNeed::Required => open_vulkan(GpuFilter::Any),
        }
    }
}

fn gpu_is_named() -> bool {
    std::env::var_os(GPU_VARIABLE).is_some_and(|name| !name.is_empty())
}

/// False if the machine certainly has no GPU.
///
/// This does not ask Vulkan, since loading the drivers only to find a software one takes as long as
/// painting and writing the picture.
fn may_have_gpu() -> bool {
    !cfg!(target_os = "linux") || GPU_DEVICE_FILES.iter().any(|file| Path::new(file).exists())
}
