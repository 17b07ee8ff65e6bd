//! Inspecting one GPU, which gives what it can do or the reason that it cannot be used.

use ash::vk;

use super::{Adapter, Instance, adapter::GpuKind, clock::GpuClock};

/// Describes the GPU with that index and handle. With a `surface`, it must be able to present to
/// it.
pub fn inspect(
    instance: &Instance,
    index: usize,
    handle: vk::PhysicalDevice,
    surface: Option<vk::SurfaceKHR>,
) -> Adapter {
    // SAFETY: the instance gave the handle.
    let properties = unsafe { instance.raw.get_physical_device_properties(handle) };
    let has_vulkan_1_1 = properties.api_version >= vk::API_VERSION_1_1;
    let mut ids = vk::PhysicalDeviceIDProperties::default();
    if has_vulkan_1_1 {
        let mut query = vk::PhysicalDeviceProperties2::default().push_next(&mut ids);
        // SAFETY: the instance gave the handle, and the GPU has the version that this query needs.
        unsafe {
            instance
                .raw
                .get_physical_device_properties2(handle, &mut query)
        };
    }
    // SAFETY: the instance gave the handle.
    let families = unsafe {
        instance
            .raw
            .get_physical_device_queue_family_properties(handle)
    };

    let can_present =
        |family| surface.is_none_or(|surface| instance.can_present(handle, family, surface));
    let queue_family = choose_queue_family(&families, can_present);
    let problem = if has_vulkan_1_1 {
        queue_family.err()
    } else {
        Some("it lacks Vulkan 1.1")
    };
    let timestamp_bits =
        queue_family.map_or(0, |family| families[family as usize].timestamp_valid_bits);
    let name = properties.device_name_as_c_str().unwrap_or_default();
    let limits = properties.limits;
    Adapter {
        index,
        name: name.to_string_lossy().into_owned(),
        kind: GpuKind::of(properties.device_type),
        uuid: format_uuid(ids.device_uuid),
        vulkan_version: format_version(properties.api_version),
        largest_image: limits
            .max_image_dimension2_d
            .min(limits.max_framebuffer_width)
            .min(limits.max_framebuffer_height),
        problem,
        handle,
        queue_family: queue_family.unwrap_or(0),
        clock: GpuClock::new(limits.timestamp_period.into(), timestamp_bits),
    }
}

/// The index of the first queue family that can draw and present, or the reason that there is none.
fn choose_queue_family(
    families: &[vk::QueueFamilyProperties],
    can_present: impl Fn(u32) -> bool,
) -> Result<u32, &'static str> {
    let mut problem = "it cannot draw";
    for (index, family) in (0..).zip(families) {
        if family.queue_flags.contains(vk::QueueFlags::GRAPHICS) {
            if can_present(index) {
                return Ok(index);
            }
            problem = "it cannot present to this window";
        }
    }
    Err(problem)
}

/// The usual form: lower-case hexadecimal digits, in groups of 8, 4, 4, 4 and 12.
fn format_uuid(bytes: [u8; vk::UUID_SIZE]) -> String {
    let hexadecimal =
        |group: &[u8]| -> String { group.iter().map(|byte| format!("{byte:02x}")).collect() };
    let groups = [0..4, 4..6, 6..8, 8..10, 10..16].map(|range| hexadecimal(&bytes[range]));
    groups.join("-")
}

fn format_version(version: u32) -> String {
    format!(
        "{}.{}",
        vk::api_version_major(version),
        vk::api_version_minor(version)
    )
}
