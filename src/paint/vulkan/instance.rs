//! The connection to the Vulkan loader, with validation where it is asked for.
//!
//! The validation layer reports through a callback, which cannot fail the call that it objects to.
//! So its messages are collected, and the painters turn them into an error after each frame.

use std::{
    ffi::{CStr, c_void},
    sync::{Arc, Mutex},
};

use anyhow::{Context, Result, anyhow, ensure};
use ash::{
    ext::{debug_utils, validation_features},
    khr::surface,
    vk,
};
use winit::raw_window_handle::RawDisplayHandle;

use crate::base::locked;

const VALIDATION_LAYER: &CStr = c"VK_LAYER_KHRONOS_validation";
pub(super) const NO_DRIVER: &str = "there is no Vulkan driver: install your GPU's, or a software one (on Debian, \
    `libvulkan1` and `mesa-vulkan-drivers`); `--painter cpu` needs none";

type ValidationMessages = Mutex<Vec<String>>;

#[derive(Clone, Copy, PartialEq)]
enum Validation {
    Off,
    On,
}

/// The loaded Vulkan library and its drivers. Every device and surface holds on to it.
pub struct Instance {
    pub(super) entry: ash::Entry,
    pub(super) raw: ash::Instance,
    /// The functions of `VK_KHR_surface`.
    pub(super) surface_functions: surface::Instance,
    /// Null unless validation is on.
    messenger: vk::DebugUtilsMessengerEXT,
    /// What validation has objected to. It is boxed, since the messenger has its address.
    validation_messages: Box<ValidationMessages>,
}

impl Instance {
    /// With a `display`, the instance can present to its windows. Validation is on in tests, and
    /// where `TREEWALL_VALIDATE` is set.
    pub fn new(display: Option<RawDisplayHandle>) -> Result<Arc<Instance>> {
        let validation = if cfg!(test) || std::env::var_os("TREEWALL_VALIDATE").is_some() {
            Validation::On
        } else {
            Validation::Off
        };
        // SAFETY: this loads the system's Vulkan loader, and the instance keeps it loaded.
        let entry = unsafe { ash::Entry::load() }.map_err(|_| anyhow!(NO_DRIVER))?;
        let raw = create_raw_instance(&entry, display, validation)?;
        let surface_functions = surface::Instance::new(&entry, &raw);
        let mut instance = Instance {
            entry,
            raw,
            surface_functions,
            messenger: vk::DebugUtilsMessengerEXT::null(),
            validation_messages: Box::default(),
        };
        if validation == Validation::On {
            instance.start_messenger()?;
        }
        Ok(Arc::new(instance))
    }

    fn start_messenger(&mut self) -> Result<()> {
        use vk::DebugUtilsMessageSeverityFlagsEXT as Severity;
        let messages = std::ptr::from_ref::<ValidationMessages>(&self.validation_messages);
        let info = vk::DebugUtilsMessengerCreateInfoEXT::default()
            .message_severity(Severity::ERROR | Severity::WARNING)
            .message_type(vk::DebugUtilsMessageTypeFlagsEXT::VALIDATION)
            .pfn_user_callback(Some(record_validation_message))
            .user_data(messages.cast_mut().cast());
        // SAFETY: the messages outlive the messenger, which `drop` destroys.
        let messenger = unsafe {
            self.debug_functions()
                .create_debug_utils_messenger(&info, None)
        };
        self.messenger = messenger.context("cannot start Vulkan validation")?;
        Ok(())
    }

    fn debug_functions(&self) -> debug_utils::Instance {
        debug_utils::Instance::new(&self.entry, &self.raw)
    }

    fn has_messenger(&self) -> bool {
        self.messenger != vk::DebugUtilsMessengerEXT::null()
    }

    /// Fails if validation has objected to anything since the last call.
    pub(super) fn check_validation(&self) -> Result<()> {
        if self.has_messenger() {
            let messages = std::mem::take(&mut *locked(&self.validation_messages));
            ensure!(
                messages.is_empty(),
                "Vulkan validation failed: {}",
                messages.join("\n")
            );
        }
        Ok(())
    }

    /// Whether a queue family of one of this instance's GPUs can present to one of its surfaces.
    pub(super) fn can_present(
        &self,
        gpu: vk::PhysicalDevice,
        queue_family: u32,
        surface: vk::SurfaceKHR,
    ) -> bool {
        // SAFETY: the GPU and the surface are of this instance, and the family is one of that GPU.
        let is_supported = unsafe {
            self.surface_functions
                .get_physical_device_surface_support(gpu, queue_family, surface)
        };
        is_supported.unwrap_or(false)
    }
}

fn create_raw_instance(
    entry: &ash::Entry,
    display: Option<RawDisplayHandle>,
    validation: Validation,
) -> Result<ash::Instance> {
    let mut extensions = match display {
        Some(display) => ash_window::enumerate_required_extensions(display)?.to_vec(),
        None => Vec::new(),
    };
    let application = vk::ApplicationInfo::default()
        .application_name(c"treewall")
        .api_version(vk::API_VERSION_1_1);
    let layers = [VALIDATION_LAYER.as_ptr()];
    let extra_checks = [vk::ValidationFeatureEnableEXT::SYNCHRONIZATION_VALIDATION];
    let mut features =
        vk::ValidationFeaturesEXT::default().enabled_validation_features(&extra_checks);

    let mut info = vk::InstanceCreateInfo::default().application_info(&application);
    if validation == Validation::On {
        extensions.push(debug_utils::NAME.as_ptr());
        extensions.push(validation_features::NAME.as_ptr());
        info = info.enabled_layer_names(&layers).push_next(&mut features);
    }
    let info = info.enabled_extension_names(&extensions);
    // SAFETY: all that `info` points to outlives the call.
    let created = unsafe { entry.create_instance(&info, None) };
    created.map_err(|code| match code {
        vk::Result::ERROR_LAYER_NOT_PRESENT => {
            anyhow!("Vulkan validation is not installed (on Debian, `vulkan-validationlayers`)")
        }
        _ => anyhow!("{NO_DRIVER} ({code:?})"),
    })
}

unsafe extern "system" fn record_validation_message(
    _severity: vk::DebugUtilsMessageSeverityFlagsEXT,
    _kind: vk::DebugUtilsMessageTypeFlagsEXT,
    data: *const vk::DebugUtilsMessengerCallbackDataEXT<'_>,
    user_data: *mut c_void,
) -> vk::Bool32 {
    // SAFETY: Vulkan passes valid data.
    let message = unsafe { (*data).message_as_c_str() };
    // SAFETY: Vulkan passes the pointer that `Instance::start_messenger` gave it.
    let messages = unsafe { &*user_data.cast::<ValidationMessages>() };
    if let Some(message) = message {
        locked(messages).push(message.to_string_lossy().into_owned());
    }
    vk::FALSE
}

impl Drop for Instance {
    fn drop(&mut self) {
        // SAFETY: every device and surface holds the instance, so all of them are gone.
        unsafe {
            if self.has_messenger() {
                self.debug_functions()
                    .destroy_debug_utils_messenger(self.messenger, None);
            }
            self.raw.destroy_instance(None);
        }
    }
}
