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

impl PainterChoice {
    /// Opens what is chosen. `Auto` takes the CPU unless a GPU is named, or a hardware one works.
    pub(super) fn open<T>(
        self,
        open_cpu: impl FnOnce() -> Result<T>,
        open_vulkan: impl FnOnce(GpuFilter) -> Result<T>,
    ) -> Result<T> {
        match self {
            PainterChoice::Cpu => open_cpu(),
            PainterChoice::Vulkan => open_vulkan(GpuFilter::Any),
            PainterChoice::Auto if gpu_is_named() => open_vulkan(GpuFilter::Any),
            PainterChoice::Auto if !may_have_gpu() => open_cpu(),
            PainterChoice::Auto => open_vulkan(GpuFilter::Hardware).or_else(|_| open_cpu()),
        }
    }
}

/// Whether the user has named a GPU, which is then used even if it is a software one.
pub fn gpu_is_named() -> bool {
    std::env::var_os(GPU_VARIABLE).is_some_and(|name| !name.is_empty())
}

/// False if the machine certainly has no GPU.
///
/// This does not ask Vulkan, since loading the drivers only to find a software one takes as long as
/// painting and writing the picture.
pub fn may_have_gpu() -> bool {
    !cfg!(target_os = "linux") || GPU_DEVICE_FILES.iter().any(|file| Path::new(file).exists())
}
