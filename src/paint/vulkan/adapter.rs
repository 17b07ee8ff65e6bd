//! The GPUs. Each is inspected once, which gives what it can do or the reason that it cannot be used.

use std::time::Duration;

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

/// Which GPUs will do.
#[derive(Clone, Copy)]
pub enum Search<'a> {
    /// Those that `TREEWALL_GPU` names, or without it all.
    Any,
    /// As `Any`, but no software one.
    Hardware,
    /// Those with this index, UUID or part of a name, as a wall's tile gives it.
    #[cfg_attr(not(feature = "wall"), allow(dead_code))]
    Named(&'a str),
}

/// The clock behind a queue's timestamps.
#[derive(Clone, Copy)]
pub struct Clock {
    nanoseconds_per_tick: f64,
    valid_bits: u32,
}

impl Clock {
    pub fn between(self, [start, end]: [u64; 2]) -> Duration {
        let ticks = end.wrapping_sub(start) & (u64::MAX >> 64u32.saturating_sub(self.valid_bits));
        Duration::from_nanos((ticks as f64 * self.nanoseconds_per_tick) as u64)
    }
}

/// A GPU, as `treewall devices` lists it.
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
    #[serde(skip)]
    pub(super) clock: Option<Clock>,
}

impl Adapter {
    pub fn list(instance: &Instance) -> Result<Vec<Adapter>> {
        Adapter::list_for(instance, None)
    }

    fn list_for(instance: &Instance, surface: Option<vk::SurfaceKHR>) -> Result<Vec<Adapter>> {
        // SAFETY: the instance is alive.
        let handles = unsafe { instance.raw.enumerate_physical_devices() }
            .ok()
            .filter(|handles| !handles.is_empty());
        let handles = handles.ok_or_else(|| anyhow!(NO_DRIVER))?;
        Ok(handles
            .into_iter()
            .enumerate()
            .map(|(index, handle)| inspect(instance, index, handle, surface))
            .collect())
    }

    /// Those that match and can be used, the most capable first. There is at least one.
    pub fn candidates(
        instance: &Instance,
        search: Search,
        surface: Option<vk::SurfaceKHR>,
    ) -> Result<Vec<Adapter>> {
        let mut all = Adapter::list_for(instance, surface)?;
        let (source, wanted) = match search {
            Search::Named(name) => ("the tile's gpu", name.to_owned()),
            Search::Any | Search::Hardware => (
                "TREEWALL_GPU",
                std::env::var("TREEWALL_GPU").unwrap_or_default(),
            ),
        };
        all.retain(|gpu| gpu.answers_to(&wanted));
        if all.is_empty() {
            bail!(
                "{source} is \"{wanted}\", but there is no such GPU; `treewall devices` lists them"
            );
        }
        let mut refusals = Vec::new();
        all.retain(|gpu| {
            let is_too_slow = gpu.is_software() && matches!(search, Search::Hardware);
            let problem = gpu
                .problem
                .or(is_too_slow.then_some("it is a software device"));
            refusals.extend(problem.map(|problem| format!("{}: {problem}", gpu.name)));
            problem.is_none()
        });
        if all.is_empty() {
            bail!("no GPU can be used ({})", refusals.join("; "));
        }
        all.sort_by_key(|gpu| KINDS.iter().position(|kind| kind.1 == gpu.kind));
        Ok(all)
    }

    /// Tries each in turn. If all fail, the error has each one's reason.
    pub fn first_that_opens<T>(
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

    /// A number below 100 is an index. A larger one, such as 4090, is part of a name.
    fn answers_to(&self, wanted: &str) -> bool {
        let wanted = wanted.to_lowercase();
        match wanted.parse::<usize>() {
            Ok(index @ ..100) => self.index == index,
            _ => self.uuid == wanted || self.name.to_lowercase().contains(&wanted),
        }
    }

    pub fn is_software(&self) -> bool {
        self.kind == "software"
    }
}

fn inspect(
    instance: &Instance,
    index: usize,
    handle: vk::PhysicalDevice,
    surface: Option<vk::SurfaceKHR>,
) -> Adapter {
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
        (
            properties,
            raw.get_physical_device_queue_family_properties(handle),
        )
    };
    let presents = |family, surface| {
        // SAFETY: the surface is one of this instance, and the family is one of this device.
        unsafe {
            instance
                .surfaces
                .get_physical_device_surface_support(handle, family, surface)
        }
        .unwrap_or(false)
    };
    let mut drawing = (0..)
        .zip(&families)
        .filter(|(_, family)| family.queue_flags.contains(vk::QueueFlags::GRAPHICS))
        .peekable();
    let draws = drawing.peek().is_some();
    let family = drawing
        .map(|pair| pair.0)
        .find(|&family| surface.is_none_or(|surface| presents(family, surface)));
    let problem = match family {
        _ if properties.api_version < vk::API_VERSION_1_1 => Some("it lacks Vulkan 1.1"),
        None if draws => Some("it cannot present to this window"),
        None => Some("it cannot draw"),
        Some(_) => None,
    };
    let digits = |(at, byte): (usize, &u8)| {
        format!(
            "{}{byte:02x}",
            if [4, 6, 8, 10].contains(&at) { "-" } else { "" }
        )
    };
    let limits = properties.limits;
    let valid_bits = family.map_or(0, |family| families[family as usize].timestamp_valid_bits);
    let clock = Clock {
        nanoseconds_per_tick: limits.timestamp_period.into(),
        valid_bits,
    };
    Adapter {
        index,
        name: properties
            .device_name_as_c_str()
            .unwrap_or_default()
            .to_string_lossy()
            .into_owned(),
        kind: KINDS
            .iter()
            .find(|kind| kind.0 == properties.device_type)
            .map_or("other", |kind| kind.1),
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
        clock: (valid_bits > 0).then_some(clock),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn named(index: usize, name: &str) -> Adapter {
        let real = Adapter::list(&Instance::new(None).unwrap())
            .unwrap()
            .remove(0);
        Adapter {
            index,
            name: name.into(),
            ..real
        }
    }

    #[test]
    fn a_model_number_is_a_name_and_a_small_number_an_index() {
        let gpu = named(1, "NVIDIA GeForce RTX 4090");
        assert!(
            ["4090", "geforce", "1", &gpu.uuid.to_uppercase()]
                .iter()
                .all(|wanted| gpu.answers_to(wanted))
        );
        assert!(
            !["0", "4", "40", "4080"]
                .iter()
                .any(|wanted| gpu.answers_to(wanted))
        );
    }

    #[test]
    fn the_next_gpu_is_tried_when_one_fails() {
        let both = vec![named(0, "first"), named(1, "second")];
        let opened = Adapter::first_that_opens(both.clone(), |gpu| match gpu.index {
            0 => bail!("no memory"),
            _ => Ok(gpu.name),
        });
        assert_eq!(opened.unwrap(), "second");
        let error = Adapter::first_that_opens::<()>(both, |_| bail!("no memory")).unwrap_err();
        assert_eq!(
            error.to_string(),
            "no GPU can be used (first: no memory; second: no memory)"
        );
    }

    #[test]
    fn a_clock_that_wraps_round_still_gives_the_time_between() {
        let clock = Clock {
            nanoseconds_per_tick: 2.5,
            valid_bits: 36,
        };
        assert_eq!(
            clock.between([(1 << 36) - 10, 30]),
            Duration::from_nanos(100)
        );
    }
}
