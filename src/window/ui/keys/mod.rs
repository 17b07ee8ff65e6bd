//! The keys. One table says what they do, and the help is made from it.

#[cfg(feature = "wall")]
pub mod on_tile;

use std::time::Duration;

use egui::{Context, Event, Key};

use super::{Ui, files::Purpose};
use crate::{
    view::{Command, Theme, command::Setting},
    viewer::{Input, Viewer},
};

#[derive(Clone, Copy)]
pub enum Chord {
    /// A character, however the keyboard makes it.
    Typed(&'static str),
    Plain(Key),
    Control(Key),
    ControlShift(Key),
    Copy,
}

#[derive(Clone, Copy)]
pub enum Action {
    /// A line of the command language. `{}` stands for the selection, or else the node under the pointer.
    Run(&'static str),
    Wheel(f64),
    Dialog(Purpose),
    Search,
    Prompt,
    Dismiss,
    Theme,
    Panels,
    Timings,
    Fullscreen,
    Help,
    Quit,
}

pub const KEYS: &[(&[Chord], Action, &str)] = {
    use self::{Action::*, Chord::*};
    &[
        (&[Typed("+"), Typed("=")], Wheel(2.0), "Stretch"),
        (&[Typed("-")], Wheel(-2.0), "Shrink"),
        (
            &[Typed("r"), Plain(Key::Home)],
            Run("reset"),
            "Show the whole tree evenly",
        ),
        (
            &[Plain(Key::ArrowLeft)],
            Run("go parent"),
            "Select the parent",
        ),
        (
            &[Plain(Key::ArrowRight)],
            Run("go child"),
            "Select the first child",
        ),
        (
            &[Plain(Key::ArrowUp)],
            Run("go up"),
            "Select the node above",
        ),
        (
            &[Plain(Key::ArrowDown)],
            Run("go down"),
            "Select the node below",
        ),
        (
            &[Typed("f"), Plain(Key::Enter)],
            Run("focus {}"),
            "Focus on the selection",
        ),
        (&[Typed("g")], Run("grow {}"), "Grow it"),
        (&[Typed("s")], Run("shrink {}"), "Shrink it"),
        (&[Typed("m")], Run("mark {}"), "Mark it"),
        (&[Typed("u")], Run("unmark {}"), "Unmark it"),
        (&[Copy], Run("names {}"), "Copy the names of its leaves"),
        (
            &[Plain(Key::Escape)],
            Dismiss,
            "Close what is open, or select nothing",
        ),
        (&[Typed("/"), Control(Key::F)], Search, "Search"),
        (&[Typed("n")], Run("next"), "Next hit"),
        (&[Typed("N")], Run("previous"), "Previous hit"),
        (&[Typed("a")], Run("grow"), "Grow all hits"),
        (
            &[Typed("d")],
            Run("next differences"),
            "Next difference, from the largest",
        ),
        (
            &[Typed("D")],
            Run("previous differences"),
            "Previous difference",
        ),
        (&[Typed("]")], Run("step"), "Next tree of a set"),
        (&[Typed("[")], Run("step -1"), "Previous tree"),
        (&[Typed("o")], Run("orbit oblique"), "See a stack obliquely"),
        (&[Typed("v")], Run("orbit top"), "See it from the top"),
        (&[Control(Key::Z)], Run("undo"), "Undo"),
        (
            &[Control(Key::Y), ControlShift(Key::Z)],
            Run("redo"),
            "Redo",
        ),
        (&[Typed(":")], Prompt, "Type a command"),
        (
            &[Control(Key::O)],
            Dialog(Purpose::Open),
            "Open trees or a saved view",
        ),
        (
            &[Control(Key::S)],
            Dialog(Purpose::SaveView),
            "Save the view",
        ),
        (
            &[Control(Key::E)],
            Dialog(Purpose::Picture("png")),
            "Export a picture",
        ),
        (&[Typed("t")], Theme, "Light or dark"),
        (&[Typed("p")], Panels, "Fold the panels away, or back"),
        (&[Plain(Key::F3)], Timings, "Frame times and bands"),
        (&[Plain(Key::F11)], Fullscreen, "Fullscreen"),
        (&[Typed("?"), Plain(Key::F1)], Help, "This list"),
        (&[Control(Key::Q)], Quit, "Quit"),
    ]
};

impl Chord {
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

    /// While `typing` in a field, only the keys that a field has no use for count.
    fn matches(self, event: &Event, typing: bool) -> bool {
        match (self, event) {
            (Chord::Typed(wanted), Event::Text(text)) => !typing && wanted == text,
            (Chord::Copy, Event::Copy) => !typing,
            (
                chord,
                &Event::Key {
                    key,
                    pressed: true,
                    modifiers,
                    ..
                },
            ) => match chord {
                Chord::Plain(wanted) => {
                    key == wanted
                        && modifiers.is_none()
                        && (!typing || matches!(key, Key::F1 | Key::F3 | Key::F11))
                }
                Chord::Control(wanted) => {
                    key == wanted
                        && modifiers.command
                        && !modifiers.shift
                        && !(typing && matches!(key, Key::Z | Key::Y))
                }
                Chord::ControlShift(wanted) => {
                    key == wanted && modifiers.command && modifiers.shift && !typing
                }
                _ => false,
            },
            _ => false,
        }
    }
}

impl Action {
    /// Does those that need no panel.
    fn steer(self, viewer: &mut Viewer, time: Duration) {
        match self {
            Action::Run(line) => {
                // A command that is still on its way may be the one that selects.
                let pointed = viewer
                    .hovered
                    .as_ref()
                    .filter(|_| viewer.snapshot.selection().is_none() && !viewer.is_busy());
                let line = line.replace("{}", pointed.map_or("#", |node| &node.details.reference));
                line.parse()
                    .into_iter()
                    .for_each(|command| viewer.send(command));
            }
            Action::Wheel(notches) => viewer.input(Input::Wheel([0.0, notches]), time),
            Action::Dismiss => {
                viewer.input(Input::Cancel, time);
                viewer.send(Command::Select {
                    name: None,
                    reveal: false,
                });
            }
            Action::Theme => {
                let theme = if viewer.snapshot.view.display.theme == Theme::Light {
                    Theme::Dark
                } else {
                    Theme::Light
                };
                viewer.send(Command::Set(Setting::Theme { theme }));
            }
            _ => {}
        }
    }
}

impl Ui {
    pub(super) fn keys(&mut self, context: &Context, viewer: &mut Viewer, time: Duration) {
        if self.files.is_open() || egui::Popup::is_any_open(context) {
            return;
        }
        let mut typing = self.typing || self.prompt.is_some();
        let mut events = context.input_mut(|input| std::mem::take(&mut input.events));
        events.retain(|event| {
            let found = KEYS
                .iter()
                .find(|binding| binding.0.iter().any(|chord| chord.matches(event, typing)));
            if let Some(&(_, action, _)) = found {
                typing |= matches!(action, Action::Search | Action::Prompt);
                self.act(action, viewer, time);
            }
            found.is_none()
        });
        context.input_mut(|input| input.events = events);
    }

    pub(super) fn act(&mut self, action: Action, viewer: &mut Viewer, time: Duration) {
        match action {
            Action::Dialog(purpose) => self.files.ask(purpose, None, viewer),
            Action::Search => (self.panels, self.search.wants_focus) = (true, !self.bare),
            Action::Prompt => self.prompt = (!self.bare).then(String::new),
            Action::Dismiss if self.link.as_ref().is_some_and(|link| link.shown) => {
                self.link.iter_mut().for_each(|link| link.shown = false)
            }
            Action::Dismiss if self.help || viewer.menu.is_some() || self.notices.any() => {
                (self.help, viewer.menu) = (false, None);
                self.notices.clear();
            }
            Action::Run(_) | Action::Wheel(_) | Action::Dismiss | Action::Theme => {
                action.steer(viewer, time)
            }
            Action::Panels => self.panels ^= true,
            Action::Timings => self.timings.shown ^= true,
            Action::Fullscreen => self.toggle_fullscreen = true,
            Action::Help => self.help ^= true,
            Action::Quit => self.quit = true,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_key_is_a_valid_command_and_is_in_the_manual() {
        let manual = include_str!("../../../../docs/window.md");
        for &(chords, action, meaning) in KEYS {
            if let Action::Run(line) = action {
                line.replace("{}", "1#0").parse::<Command>().unwrap();
            }
            assert!(
                manual.contains(&format!("`{}`", chords[0].name())),
                "{meaning}"
            );
        }
    }
}
