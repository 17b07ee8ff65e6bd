//! The same keys for a wall's tiles, which have no panels.
//!
//! A node turns winit's key into the index of its binding, and the coordinator carries that out.

use std::time::Duration;

use egui::{Event, Key, Modifiers};
use winit::keyboard::{Key as WinitKey, ModifiersState, NamedKey};

use super::{Action, BINDINGS, KeyboardFocus, perform_on_viewer};
use crate::viewer::Viewer;

/// The index in [`BINDINGS`] of the key's binding, if it has one.
pub fn binding_index(pressed: &WinitKey, held: ModifiersState) -> Option<usize> {
    let events = egui_events(pressed, held)?;
    BINDINGS.iter().position(|binding| {
        events
            .iter()
            .any(|event| binding.matches(event, KeyboardFocus::Picture))
    })
}

/// Whether the binding at this index ends the program.
pub fn is_quit(binding_index: usize) -> bool {
    let binding = BINDINGS.get(binding_index);
    binding.is_some_and(|binding| matches!(binding.action, Action::Quit))
}

/// Carries out the binding at this index, unless it needs a panel. The index comes from another
/// process, so one that is out of range is ignored.
pub fn perform_binding(binding_index: usize, viewer: &mut Viewer, time: Duration) {
    if let Some(binding) = BINDINGS.get(binding_index) {
        perform_on_viewer(binding.action, viewer, time);
    }
}

/// The events that egui would make of a key: its press, and the text that it types.
fn egui_events(pressed: &WinitKey, held: ModifiersState) -> Option<Vec<Event>> {
    let name = match pressed {
        WinitKey::Character(text) => text.to_string(),
        WinitKey::Named(key) => navigation_key(*key)?.name().to_owned(),
        _ => return None,
    };
    let modifiers = Modifiers {
        shift: held.shift_key(),
        alt: held.alt_key(),
        command: held.control_key(),
        ..Modifiers::default()
    };
    let mut events = Vec::new();
    if let Some(key) = Key::from_name(&name) {
        events.push(Event::Key {
            key,
            physical_key: None,
            pressed: true,
            repeat: false,
            modifiers,
        });
    }
    if !modifiers.command {
        events.push(Event::Text(name));
    }
    Some(events)
}

/// Of the keys that type nothing, those that have a use on a tile.
fn navigation_key(key: NamedKey) -> Option<Key> {
    match key {
        NamedKey::ArrowLeft => Some(Key::ArrowLeft),
        NamedKey::ArrowRight => Some(Key::ArrowRight),
        NamedKey::ArrowUp => Some(Key::ArrowUp),
        NamedKey::ArrowDown => Some(Key::ArrowDown),
        NamedKey::Home => Some(Key::Home),
        NamedKey::Enter => Some(Key::Enter),
        NamedKey::Escape => Some(Key::Escape),
        _ => None,
    }
}
