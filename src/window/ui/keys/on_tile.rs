//! The same keys for a wall's tiles, which have no panels.

use winit::keyboard::{Key as Pressed, ModifiersState, NamedKey};

use super::*;

/// Of the keys that type nothing, those that steer.
fn steering_key(key: NamedKey) -> Option<Key> {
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

/// The key's row in [`KEYS`].
pub fn row_of(pressed: &Pressed, held: ModifiersState) -> Option<usize> {
    let name = match pressed {
        Pressed::Character(text) => text.to_string(),
        Pressed::Named(key) => steering_key(*key)?.name().to_owned(),
        _ => return None,
    };
    let command = held.control_key();
    let modifiers = egui::Modifiers {
        shift: held.shift_key(),
        alt: held.alt_key(),
        command,
        ..Default::default()
    };
    let key = |key| Event::Key {
        key,
        physical_key: None,
        pressed: true,
        repeat: false,
        modifiers,
    };
    let events = [
        Key::from_name(&name).map(key),
        (!command).then_some(Event::Text(name)),
    ];
    KEYS.iter().position(|row| {
        row.0.iter().any(|chord| {
            events
                .iter()
                .flatten()
                .any(|event| chord.matches(event, false))
        })
    })
}

pub fn quits(row: usize) -> bool {
    matches!(KEYS.get(row), Some((_, Action::Quit, _)))
}

pub fn steer(row: usize, viewer: &mut Viewer, time: Duration) {
    KEYS.get(row)
        .into_iter()
        .for_each(|row| row.1.steer(viewer, time));
}
