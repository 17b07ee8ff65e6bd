//! Listing the GPUs, and choosing among them.

use anyhow::{Result, bail};
use ash::vk;
use serde::Serialize;

use super::{Instance, clock::GpuClock, inspect::inspect, instance::NO_DRIVER};
use crate::paint::choice::GPU_VARIABLE;

/// A number below this names a GPU by its index. A larger one, such as 4090, is part of a name.
const INDEX_LIMIT: usize = 100;

/// The kinds of GPU, in the order of preference: the most capable first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[serde(into = "&str")]
pub enum GpuKind {
    Discrete,
    Integrated,
    Virtual,
    Other,
    /// A driver that paints on the CPU.
    Software,
}

impl GpuKind {
    pub(super) fn of(device_type: vk::PhysicalDeviceType) -> GpuKind {
        match device_type {
            vk::PhysicalDeviceType::DISCRETE_GPU => GpuKind::Discrete,
            vk::PhysicalDeviceType::INTEGRATED_GPU => GpuKind::Integrated,
            vk::PhysicalDeviceType::VIRTUAL_GPU => GpuKind::Virtual,
            vk::PhysicalDeviceType::CPU => GpuKind::Software,
            _ => GpuKind::Other,
        }
    }

    /// What users see it called, in text and in JSON.
    pub fn name(self) -> &'static str {
        match self {
            GpuKind::Discrete => "discrete",
            GpuKind::Integrated => "integrated",
            GpuKind::Virtual => "virtual",
            GpuKind::Other => "other",
            GpuKind::Software => "software",
        }
    }
}

impl From<GpuKind> for &str {
    fn from(kind: GpuKind) -> Self {
        kind.name()
    }
}

/// Which GPUs will do.
#[derive(Clone, Copy)]
pub enum GpuFilter<'a> {
    /// Those that `TREEWALL_GPU` names, or without it all.
    Any,
    /// As `Any`, but no software one.
    Hardware,
    /// Those with this index, UUID or part of a name, as a wall's tile gives it.
    #[cfg_attr(not(feature = "wall"), allow(dead_code))]
    Named(&'a str),
}

/// A GPU, as `treewall devices` lists it.
#[derive(Clone, Serialize)]
pub struct Adapter {
    /// Its place in the loader's list.
    pub index: usize,
    pub name: String,
    pub kind: GpuKind,
    /// Unlike the index, this survives a reboot.
    pub uuid: String,
    /// The version of Vulkan that it has, such as `1.3`.
    #[serde(rename = "vulkan")]
    pub vulkan_version: String,
    /// The longest side of an image that it can draw into, in pixels.
    pub largest_image: u32,
    /// Why it cannot be used, if it cannot.
    pub problem: Option<&'static str>,
    #[serde(skip)]
    pub(super) handle: vk::PhysicalDevice,
    /// The index of the queue family that draws and presents. It means nothing if there is a
    /// problem.
    #[serde(skip)]
    pub(super) queue_family: u32,
    /// None if that family has no timestamps.
    #[serde(skip)]
    pub(super) clock: Option<GpuClock>,
}

impl Adapter {
    /// All GPUs, with those that cannot be used. There is at least one.
    pub fn list(instance: &Instance) -> Result<Vec<Adapter>> {
        Adapter::list_for_surface(instance, None)
    }

    fn list_for_surface(
        instance: &Instance,
        surface: Option<vk::SurfaceKHR>,
    ) -> Result<Vec<Adapter>> {
        // SAFETY: the instance is alive.
        let handles = unsafe { instance.raw.enumerate_physical_devices() }.unwrap_or_default();
        if handles.is_empty() {
            bail!(NO_DRIVER);
        }
        let adapters = handles
            .into_iter()
            .enumerate()
            .map(|(index, handle)| inspect(instance, index, handle, surface));
        Ok(adapters.collect())
    }

    /// The GPUs that match and can be used, the most capable first. There is at least one.
    pub fn candidates(
        instance: &Instance,
        filter: GpuFilter,
        surface: Option<vk::SurfaceKHR>,
    ) -> Result<Vec<Adapter>> {
        let all = Adapter::list_for_surface(instance, surface)?;
        let named = match filter {
            GpuFilter::Named(name) => select_by_name(all, name, "the tile's gpu")?,
            GpuFilter::Any | GpuFilter::Hardware => {
                let name = std::env::var(GPU_VARIABLE).unwrap_or_default();
                select_by_name(all, &name, GPU_VARIABLE)?
            }
        };
        let mut usable = Vec::new();
        let mut refusals = Vec::new();
        for adapter in named {
            match adapter.reason_to_refuse(filter) {
                Some(reason) => refusals.push(format!("{}: {reason}", adapter.name)),
                None => usable.push(adapter),
            }
        }
        if usable.is_empty() {
            bail!("no GPU can be used ({})", refusals.join("; "));
        }
        usable.sort_by_key(|adapter| adapter.kind);
        Ok(usable)
    }

    /// Tries each candidate in turn. If all fail, the error has each one's reason.
    pub(super) fn first_that_opens<T>(
        candidates: Vec<Adapter>,
        mut open: impl FnMut(Adapter) -> Result<T>,
    ) -> Result<T> {
        let mut failures = Vec::new();
        for adapter in candidates {
            let name = adapter.name.clone();
            match open(adapter) {
                Ok(opened) => return Ok(opened),
                Err(error) => failures.push(format!("{name}: {error:#}")),
            }
        }
        bail!("no GPU can be used ({})", failures.join("; "))
    }

    /// Whether it is a driver that paints on the CPU.
    pub fn is_software(&self) -> bool {
        self.kind == GpuKind::Software
    }

    /// Whether `wanted` is its index, its UUID or a part of its name. The empty text matches any
    /// GPU.
    fn matches_name(&self, wanted: &str) -> bool {
        let wanted = wanted.to_lowercase();
        match wanted.parse::<usize>() {
            Ok(index) if index < INDEX_LIMIT => self.index == index,
            _ => self.uuid == wanted || self.name.to_lowercase().contains(&wanted),
        }
    }

    fn reason_to_refuse(&self, filter: GpuFilter) -> Option<&'static str> {
        if self.problem.is_some() {
            self.problem
        } else if self.is_software() && matches!(filter, GpuFilter::Hardware) {
            Some("it is a software device")
        } else {
            None
        }
    }
}

/// Keeps the GPUs that match a name, and fails if none does. `setting` is where the name came from.
fn select_by_name(mut adapters: Vec<Adapter>, name: &str, setting: &str) -> Result<Vec<Adapter>> {
    adapters.retain(|adapter| adapter.matches_name(name));
    if adapters.is_empty() {
        bail!("{setting} is \"{name}\", but there is no such GPU; `treewall devices` lists them");
    }
    Ok(adapters)
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The first real GPU, under another index and name.
    fn adapter_named(index: usize, name: &str) -> Adapter {
        let instance = Instance::new(None).unwrap();
        let real = Adapter::list(&instance).unwrap().remove(0);
        Adapter {
            index,
            name: name.into(),
            ..real
        }
    }

    #[test]
    fn a_model_number_is_a_name_and_a_small_number_an_index() {
        let adapter = adapter_named(1, "NVIDIA GeForce RTX 4090");
        for wanted in ["4090", "geforce", "1", &adapter.uuid.to_uppercase()] {
            assert!(adapter.matches_name(wanted), "{wanted}");
        }
        for wanted in ["0", "4", "40", "4080"] {
            assert!(!adapter.matches_name(wanted), "{wanted}");
        }
    }

    #[test]
    fn the_next_gpu_is_tried_when_one_fails() {
        let both = vec![adapter_named(0, "first"), adapter_named(1, "second")];
        let opened = Adapter::first_that_opens(both.clone(), |adapter| match adapter.index {
            0 => bail!("no memory"),
            _ => Ok(adapter.name),
        });
        assert_eq!(opened.unwrap(), "second");

        let error = Adapter::first_that_opens::<()>(both, |_| bail!("no memory")).unwrap_err();
        assert_eq!(
            error.to_string(),
            "no GPU can be used (first: no memory; second: no memory)"
        );
    }
}
