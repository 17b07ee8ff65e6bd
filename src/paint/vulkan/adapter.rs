//! The GPUs. Each is inspected once, which gives what it can do or the reason that it cannot be used.

use anyhow::{Result, anyhow, bail};
use ash::vk;
use serde::Serialize;

use super::{Instance, instance::NO_DRIVER};

const KINDS: [(vk::PhysicalDeviceType, &str); 5] = [
    (vk::PhysicalDeviceType::DISCRETE_GPU, "discrete"),
    (vk::PhysicalDeviceType::INTEGRATED_GPU, "integrated"),
    (vk::PhysicalDeviceType::VIRTUAL_GPU, "virtual"),
    (vk::PhysicalDeviceType::OTHER, "other"),
    (vk::PhysicalDeviceType::CPU, "software"),
];

#[derive(Clone, Serialize)]
pub struct Adapter {
    pub index: usize,
    pub name: String,
    pub kind: &'static str,
    /// Unlike the index, this survives a reboot.
    pub uuid: String,
    pub vulkan: String,
    /// The longest side of an image.
    pub largest_image: u32,
    /// Why it cannot be used.
    pub problem: Option<&'static str>,
    #[serde(skip)]
    pub(super) handle: vk::PhysicalDevice,
    #[serde(skip)]
    pub(super) family: u32,
}

impl Adapter {
    pub fn list(instance: &Instance) -> Result<Vec<Adapter>> {
        Adapter::list_for(instance, None)
    }

    fn list_for(instance: &Instance, surface: Option<vk::SurfaceKHR>) -> Result<Vec<Adapter>> {
        // SAFETY: the instance is alive.
        let handles = unsafe { instance.raw.enumerate_physical_devices() }.ok().filter(|handles| !handles.is_empty());
        let handles = handles.ok_or_else(|| anyhow!(NO_DRIVER))?;
        Ok(handles.into_iter().enumerate().map(|(index, handle)| inspect(instance, index, handle, surface)).collect())
    }

    /// The most capable that can be used, or the one that is named by index, UUID or part of its name: by `wanted`, or
    /// else by `TREEWALL_GPU`.
    pub fn choose(instance: &Instance, wanted: Option<&str>) -> Result<Adapter> {
        Adapter::choose_for(instance, wanted, None)
    }

    pub(super) fn choose_for(
        instance: &Instance,
        wanted: Option<&str>,
        surface: Option<vk::SurfaceKHR>,
    ) -> Result<Adapter> {
        let source = if wanted.is_some() { "the tile's gpu" } else { "TREEWALL_GPU" };
        let mut all = Adapter::list_for(instance, surface)?;
        let wanted = wanted.map(String::from).or_else(|| std::env::var("TREEWALL_GPU").ok());
        if let Some(wanted) = wanted.map(|text| text.to_lowercase()) {
            all.retain(|gpu| {
                wanted.parse().map_or_else(
                    |_| gpu.uuid == wanted || gpu.name.to_lowercase().contains(&wanted),
                    |index: usize| gpu.index == index,
                )
            });
            if all.is_empty() {
                bail!("{source} is \"{wanted}\", but there is no such GPU; `treewall devices` lists them");
            }
        }
        let best = all
            .iter()
            .filter(|gpu| gpu.problem.is_none())
            .min_by_key(|gpu| KINDS.iter().position(|kind| kind.1 == gpu.kind));
        best.cloned().ok_or_else(|| {
            let reasons: Vec<String> =
                all.iter().map(|gpu| format!("{}: {}", gpu.name, gpu.problem.unwrap_or(""))).collect();
            anyhow!("no GPU can be used ({})", reasons.join("; "))
        })
    }

    pub fn is_software(&self) -> bool {
        self.kind == "software"
    }
}

fn inspect(instance: &Instance, index: usize, handle: vk::PhysicalDevice, surface: Option<vk::SurfaceKHR>) -> Adapter {
    let (raw, mut ids) = (&instance.raw, vk::PhysicalDeviceIDProperties::default());
    // SAFETY: these are queries of a handle that the instance gave. The one that needs Vulkan 1.1 is guarded.
    let (properties, families) = unsafe {
        let properties = raw.get_physical_device_properties(handle);
        if properties.api_version >= vk::API_VERSION_1_1 {
            raw.get_physical_device_properties2(
                handle,
                &mut vk::PhysicalDeviceProperties2::default().push_next(&mut ids),
            );
        }
        (properties, raw.get_physical_device_queue_family_properties(handle))
    };
    let presents = |family, surface| {
        // SAFETY: the surface is one of this instance, and the family is one of this device.
        unsafe { instance.surfaces.get_physical_device_surface_support(handle, family, surface) }.unwrap_or(false)
    };
    let mut drawing =
        (0..).zip(&families).filter(|(_, family)| family.queue_flags.contains(vk::QueueFlags::GRAPHICS)).peekable();
    let draws = drawing.peek().is_some();
    let family = drawing.map(|pair| pair.0).find(|&family| surface.is_none_or(|surface| presents(family, surface)));
    let problem = match family {
        _ if properties.api_version < vk::API_VERSION_1_1 => Some("it lacks Vulkan 1.1"),
        None if draws => Some("it cannot present to this window"),
        None => Some("it cannot draw"),
        Some(_) => None,
    };
    let digits = |(at, byte): (usize, &u8)| format!("{}{byte:02x}", if [4, 6, 8, 10].contains(&at) { "-" } else { "" });
    let limits = properties.limits;
    Adapter {
        index,
        name: properties.device_name_as_c_str().unwrap_or_default().to_string_lossy().into_owned(),
        kind: KINDS.iter().find(|kind| kind.0 == properties.device_type).map_or("other", |kind| kind.1),
        uuid: ids.device_uuid.iter().enumerate().map(digits).collect(),
        vulkan: format!(
            "{}.{}",
            vk::api_version_major(properties.api_version),
            vk::api_version_minor(properties.api_version)
        ),
        largest_image: limits
            .max_image_dimension2_d
            .min(limits.max_framebuffer_width)
            .min(limits.max_framebuffer_height),
        problem,
        handle,
        family: family.unwrap_or(0),
    }
}
