//! The connection to the Vulkan loader, with validation where it is asked for.

use std::{
    ffi::{CStr, c_void},
    sync::{Arc, Mutex},
};

use anyhow::{Context, Result, anyhow, ensure};
use ash::{ext::debug_utils, khr::surface, vk};
use winit::raw_window_handle::RawDisplayHandle;

use crate::base::locked;

const LAYER: &CStr = c"VK_LAYER_KHRONOS_validation";
pub(super) const NO_DRIVER: &str = "there is no Vulkan driver: install your GPU's, or a software one (on Debian, \
    `libvulkan1` and `mesa-vulkan-drivers`); `--painter cpu` needs none";

type Findings = Mutex<Vec<String>>;

pub struct Instance {
    pub(super) entry: ash::Entry,
    pub(super) raw: ash::Instance,
    pub(super) surfaces: surface::Instance,
    messenger: vk::DebugUtilsMessengerEXT,
    /// What validation has objected to. Boxed, since the messenger has its address.
    findings: Box<Findings>,
}

impl Instance {
    /// With a `display`, the instance can present to its windows. `TREEWALL_VALIDATE` switches validation on.
    pub fn new(display: Option<RawDisplayHandle>) -> Result<Arc<Instance>> {
        let validate = cfg!(test) || std::env::var_os("TREEWALL_VALIDATE").is_some();
        // SAFETY: this loads the system's Vulkan loader, and the instance keeps it loaded.
        let entry = unsafe { ash::Entry::load() }.map_err(|_| anyhow!(NO_DRIVER))?;
        let mut extensions = display
            .map_or(Ok(&[][..]), ash_window::enumerate_required_extensions)?
            .to_vec();
        let application = vk::ApplicationInfo::default()
            .application_name(c"treewall")
            .api_version(vk::API_VERSION_1_1);
        let mut info = vk::InstanceCreateInfo::default().application_info(&application);
        let (layers, checks) = (
            [LAYER.as_ptr()],
            [vk::ValidationFeatureEnableEXT::SYNCHRONIZATION_VALIDATION],
        );
        let mut features =
            vk::ValidationFeaturesEXT::default().enabled_validation_features(&checks);
        if validate {
            extensions.extend([
                debug_utils::NAME.as_ptr(),
                ash::ext::validation_features::NAME.as_ptr(),
            ]);
            info = info.enabled_layer_names(&layers).push_next(&mut features);
        }
        // SAFETY: all that `info` points to outlives the call.
        let raw = unsafe {
            entry.create_instance(&info.enabled_extension_names(&extensions), None)
        }
        .map_err(|code| match code {
            vk::Result::ERROR_LAYER_NOT_PRESENT => {
                anyhow!("Vulkan validation is not installed (on Debian, `vulkan-validationlayers`)")
            }
            _ => anyhow!("{NO_DRIVER} ({code:?})"),
        })?;
        let surfaces = surface::Instance::new(&entry, &raw);
        let mut instance = Instance {
            entry,
            raw,
            surfaces,
            messenger: Default::default(),
            findings: Box::default(),
        };
        if validate {
            let info = vk::DebugUtilsMessengerCreateInfoEXT::default()
                .message_severity(
                    vk::DebugUtilsMessageSeverityFlagsEXT::ERROR
                        | vk::DebugUtilsMessageSeverityFlagsEXT::WARNING,
                )
                .message_type(vk::DebugUtilsMessageTypeFlagsEXT::VALIDATION)
                .pfn_user_callback(Some(record))
                .user_data(
                    std::ptr::from_ref::<Findings>(&instance.findings)
                        .cast_mut()
                        .cast(),
                );
            // SAFETY: `findings` outlives the messenger, which `drop` destroys.
            let made = unsafe { instance.debug().create_debug_utils_messenger(&info, None) };
            instance.messenger = made.context("cannot start Vulkan validation")?;
        }
        Ok(Arc::new(instance))
    }

    fn debug(&self) -> debug_utils::Instance {
        debug_utils::Instance::new(&self.entry, &self.raw)
    }

    /// Fails if validation has objected to anything since the last call.
    pub fn check(&self) -> Result<()> {
        if self.messenger != vk::DebugUtilsMessengerEXT::null() {
            let findings = std::mem::take(&mut *locked(&self.findings));
            ensure!(
                findings.is_empty(),
                "Vulkan validation failed: {}",
                findings.join("\n")
            );
        }
        Ok(())
    }
}

unsafe extern "system" fn record(
    _: vk::DebugUtilsMessageSeverityFlagsEXT,
    _: vk::DebugUtilsMessageTypeFlagsEXT,
    data: *const vk::DebugUtilsMessengerCallbackDataEXT<'_>,
    findings: *mut c_void,
) -> vk::Bool32 {
    // SAFETY: Vulkan passes valid data, and the pointer that `Instance::new` gave it.
    let (message, findings) =
        unsafe { ((*data).message_as_c_str(), &*findings.cast::<Findings>()) };
    locked(findings).extend(message.map(|text| text.to_string_lossy().into_owned()));
    vk::FALSE
}

impl Drop for Instance {
    fn drop(&mut self) {
        // SAFETY: every device and surface holds the instance, so all of them are gone.
        unsafe {
            if self.messenger != vk::DebugUtilsMessengerEXT::null() {
                self.debug()
                    .destroy_debug_utils_messenger(self.messenger, None);
            }
            self.raw.destroy_instance(None);
        }
    }
}
