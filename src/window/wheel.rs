//! A wheel that X11 reports as buttons, as VNC servers and synthetic input do.
//!
//! winit takes both the press and the release of such a button for a notch, so each would stretch twice. The raw event
//! that comes just before tells the two apart.

use winit::event::{DeviceEvent, ElementState, WindowEvent};

/// X11's numbers for up, down, left and right.
const WHEEL_BUTTONS: std::ops::RangeInclusive<u32> = 4..=7;

/// Finds the wheel events that are only the release of a notch.
#[derive(Default)]
pub struct WheelEchoes {
    is_release: bool,
}

impl WheelEchoes {
    pub fn note(&mut self, event: &DeviceEvent) {
        self.is_release = cfg!(target_os = "linux")
            && matches!(event, DeviceEvent::Button { button, state: ElementState::Released } if WHEEL_BUTTONS.contains(button));
    }

    pub fn is_echo(&mut self, event: &WindowEvent) -> bool {
        matches!(event, WindowEvent::MouseWheel { .. }) && std::mem::take(&mut self.is_release)
    }
}
