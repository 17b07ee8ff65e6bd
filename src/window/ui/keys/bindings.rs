//! The one table of what the keys do. The help is made from it, and a test holds the manual to it.

use egui::Key;

use super::chord::Chord;

/// In the line of an [`Action::Run`], this stands for the selection, or else for the node under the
/// pointer.
pub const NODE_PLACEHOLDER: &str = "{}";

/// What a key does.
#[derive(Clone, Copy)]
pub enum Action {
    /// Sends a line of the command language, which may hold [`NODE_PLACEHOLDER`].
    Run(&'static str),
    /// Acts as so many notches of the wheel.
    Wheel(f64),
    OpenFiles,
    SaveView,
    ExportPicture,
    FocusSearch,
    OpenCommandLine,
    /// Closes what is open, or else selects nothing.
    Dismiss,
    ToggleTheme,
    TogglePanels,
    ToggleTimings,
    ToggleFullscreen,
    ToggleHelp,
    Quit,
}

/// An action, with the keys that start it.
pub struct Binding {
    /// Any one of them will do. The manual names at least the first.
    pub chords: &'static [Chord],
    pub action: Action,
    /// For the help.
    pub description: &'static str,
}

const fn bind(chords: &'static [Chord], action: Action, description: &'static str) -> Binding {
    Binding {
        chords,
        action,
        description,
    }
}

/// In the order of the help. A wall's nodes send a key to the coordinator as its index here.
pub const BINDINGS: &[Binding] = {
    use self::{Action::*, Chord::*};
    &[
        bind(&[Typed("+"), Typed("=")], Wheel(2.0), "Stretch"),
        bind(&[Typed("-")], Wheel(-2.0), "Shrink"),
        bind(
            &[Typed("r"), Plain(Key::Home)],
            Run("reset"),
            "Show the whole tree evenly",
        ),
        bind(
            &[Plain(Key::ArrowLeft)],
            Run("go parent"),
            "Select the parent",
        ),
        bind(
            &[Plain(Key::ArrowRight)],
            Run("go child"),
            "Select the first child",
        ),
        bind(
            &[Plain(Key::ArrowUp)],
            Run("go up"),
            "Select the node above",
        ),
        bind(
            &[Plain(Key::ArrowDown)],
            Run("go down"),
            "Select the node below",
        ),
        bind(
            &[Typed("f"), Plain(Key::Enter)],
            Run("focus {}"),
            "Focus on the selection",
        ),
        bind(&[Typed("g")], Run("grow {}"), "Grow it"),
        bind(&[Typed("s")], Run("shrink {}"), "Shrink it"),
        bind(&[Typed("m")], Run("mark {}"), "Mark it"),
        bind(&[Typed("u")], Run("unmark {}"), "Unmark it"),
        bind(&[Copy], Run("names {}"), "Copy the names of its leaves"),
        bind(
            &[Plain(Key::Escape)],
            Dismiss,
            "Close what is open, or select nothing",
        ),
        bind(&[Typed("/"), Control(Key::F)], FocusSearch, "Search"),
        bind(&[Typed("n")], Run("next"), "Next hit"),
        bind(&[Typed("N")], Run("previous"), "Previous hit"),
        bind(&[Typed("a")], Run("grow"), "Grow all hits"),
        bind(
            &[Typed("d")],
            Run("change next"),
            "Next change, from the largest",
        ),
        bind(&[Typed("D")], Run("change previous"), "Previous change"),
        bind(&[Typed("]")], Run("step"), "Next tree of a set"),
        bind(&[Typed("[")], Run("step -1"), "Previous tree"),
        bind(&[Typed("o")], Run("orbit oblique"), "See a stack obliquely"),
        bind(&[Typed("v")], Run("orbit top"), "See it from the top"),
        bind(&[Control(Key::Z)], Run("undo"), "Undo"),
        bind(
            &[Control(Key::Y), ControlShift(Key::Z)],
            Run("redo"),
            "Redo",
        ),
        bind(&[Typed(":")], OpenCommandLine, "Type a command"),
        bind(&[Control(Key::O)], OpenFiles, "Open trees or a saved view"),
        bind(&[Control(Key::S)], SaveView, "Save the view"),
        bind(&[Control(Key::E)], ExportPicture, "Export a picture"),
        bind(&[Typed("t")], ToggleTheme, "Light or dark"),
        bind(&[Typed("p")], TogglePanels, "Fold the panels away, or back"),
        bind(&[Plain(Key::F3)], ToggleTimings, "Frame times and bands"),
        bind(&[Plain(Key::F11)], ToggleFullscreen, "Fullscreen"),
        bind(&[Typed("?"), Plain(Key::F1)], ToggleHelp, "This list"),
        bind(&[Control(Key::Q)], Quit, "Quit"),
    ]
};

#[cfg(test)]
mod tests {
    use super::*;
    use crate::view::Command;

    #[test]
    fn every_key_is_a_valid_command_and_is_in_the_manual() {
        let manual = include_str!("../../../../docs/window.md");
        for binding in BINDINGS {
            if let Action::Run(template) = binding.action {
                let line = template.replace(NODE_PLACEHOLDER, "1#0");
                line.parse::<Command>().unwrap();
            }
            let quoted_name = format!("`{}`", binding.chords[0].name());
            assert!(manual.contains(&quoted_name), "{}", binding.description);
        }
    }
}
