//! A wheel that X11 reports as buttons, as VNC servers and synthetic input do.
//!
//! winit takes both the press and the release of such a button for a notch, so each would stretch
//! twice. The raw event that comes just before tells the two apart.

use std::{mem, ops::RangeInclusive};

use winit::event::{DeviceEvent, ElementState, WindowEvent};

/// X11's numbers for up, down, left and right.
const WHEEL_BUTTONS: RangeInclusive<u32> = 4..=7;

/// Finds the wheel events that are only the release of a notch.
#[derive(Default)]
pub struct WheelEchoes {
    /// The last raw event was the release of a wheel's button.
    follows_release: bool,
}

impl WheelEchoes {
    /// Must be given every raw event.
    pub fn observe_raw_event(&mut self, event: &DeviceEvent) {
        let is_wheel_release = match event {
            DeviceEvent::Button { button, state } => {
                *state == ElementState::Released && WHEEL_BUTTONS.contains(button)
            }
            _ => false,
        };
        self.follows_release = cfg!(target_os = "linux") && is_wheel_release;
    }

    /// Whether `event` repeats a notch, and should be dropped. Each release has one such echo.
    pub fn is_echo(&mut self, event: &WindowEvent) -> bool {
        if !matches!(event, WindowEvent::MouseWheel { .. }) {
            return false;
        }
        mem::take(&mut self.follows_release)
    }
}
