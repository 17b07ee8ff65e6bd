//! A key with its modifiers: its name, and which of egui's events it matches.

use egui::{Event, Key, Modifiers};

/// One way to start an action from the keyboard.
#[derive(Clone, Copy)]
pub enum Chord {
    /// A character, however the keyboard makes it.
    Typed(&'static str),
    /// A key with no modifier.
    Plain(Key),
    Control(Key),
    ControlShift(Key),
    /// Ctrl+C, which egui reports as an event of its own.
    Copy,
}

/// Where the keyboard's input goes.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum KeyboardFocus {
    Picture,
    /// Only the keys that a field has no use for count as chords.
    TextField,
}

impl Chord {
    /// As the help and the manual write it.
    pub fn name(self) -> String {
        match self {
            Chord::Typed(text) if text.starts_with(char::is_uppercase) => format!("Shift+{text}"),
            Chord::Typed(text) => text.to_uppercase(),
            Chord::Plain(key) => key.name().into(),
            Chord::Control(key) => format!("Ctrl+{}", key.name()),
            Chord::ControlShift(key) => format!("Ctrl+Shift+{}", key.name()),
            Chord::Copy => "Ctrl+C".into(),
        }
    }

    pub fn matches(self, event: &Event, focus: KeyboardFocus) -> bool {
        if focus == KeyboardFocus::TextField && !self.works_in_text_field() {
            return false;
        }
        match event {
            Event::Text(text) => matches!(self, Chord::Typed(wanted) if wanted == text),
            Event::Copy => matches!(self, Chord::Copy),
            Event::Key {
                key,
                pressed: true,
                modifiers,
                ..
            } => self.matches_key(*key, *modifiers),
            _ => false,
        }
    }

    fn works_in_text_field(self) -> bool {
        match self {
            Chord::Plain(key) => matches!(key, Key::F1 | Key::F3 | Key::F11),
            // A field has its own undo and redo.
            Chord::Control(key) => !matches!(key, Key::Z | Key::Y),
            Chord::Typed(_) | Chord::ControlShift(_) | Chord::Copy => false,
        }
    }

    fn matches_key(self, key: Key, modifiers: Modifiers) -> bool {
        match self {
            Chord::Plain(wanted) => key == wanted && modifiers.is_none(),
            Chord::Control(wanted) => key == wanted && modifiers.command && !modifiers.shift,
            Chord::ControlShift(wanted) => key == wanted && modifiers.command && modifiers.shift,
            Chord::Typed(_) | Chord::Copy => false,
        }
    }
}
