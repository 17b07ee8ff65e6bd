//! The keys: finds the binding for each key event, and carries out its action.
//!
//! This runs before any widget, and takes the events that it uses out of egui's input.

mod bindings;
mod chord;
#[cfg(feature = "wall")]
pub mod on_tile;

use std::{mem, time::Duration};

use egui::{Context, Event};

pub use self::bindings::{BINDINGS, Binding};
use self::{
    bindings::{Action, NODE_PLACEHOLDER},
    chord::KeyboardFocus,
};
use super::{Ui, files::Purpose};
use crate::{
    view::{Command, Theme, command::Setting},
    viewer::{Input, Viewer},
};

/// What commands call the selected node.
const SELECTION: &str = "#";

impl Binding {
    fn matches(&self, event: &Event, focus: KeyboardFocus) -> bool {
        self.chords.iter().any(|chord| chord.matches(event, focus))
    }
}

impl Ui {
    pub(super) fn handle_keys(&mut self, context: &Context, viewer: &mut Viewer, time: Duration) {
        if self.file_chooser.is_open() || egui::Popup::is_any_open(context) {
            return;
        }
        let mut focus = if self.is_typing || self.command_line.is_some() {
            KeyboardFocus::TextField
        } else {
            KeyboardFocus::Picture
        };
        let mut events = context.input_mut(|input| mem::take(&mut input.events));
        events.retain(|event| {
            let was_used = self.handle_key_event(event, &mut focus, viewer, time);
            !was_used
        });
        context.input_mut(|input| input.events = events);
    }

    /// Gives whether a binding matched.
    fn handle_key_event(
        &mut self,
        event: &Event,
        focus: &mut KeyboardFocus,
        viewer: &mut Viewer,
        time: Duration,
    ) -> bool {
        let Some(binding) = BINDINGS
            .iter()
            .find(|binding| binding.matches(event, *focus))
        else {
            return false;
        };
        if matches!(
            binding.action,
            Action::FocusSearch | Action::OpenCommandLine
        ) {
            // The rest of this frame's keys are already meant for the field.
            *focus = KeyboardFocus::TextField;
        }
        self.perform(binding.action, viewer, time);
        true
    }

    fn perform(&mut self, action: Action, viewer: &mut Viewer, time: Duration) {
        match action {
            Action::Run(_) | Action::Wheel(_) | Action::ToggleTheme => {
                perform_on_viewer(action, viewer, time);
            }
            Action::OpenFiles => self.file_chooser.open(Purpose::Open, viewer),
            Action::SaveView => self.file_chooser.open(Purpose::SaveView, viewer),
            Action::ExportPicture => {
                let purpose = Purpose::Picture { extension: "png" };
                self.file_chooser.open(purpose, viewer);
            }
            Action::FocusSearch => {
                self.shows_panels = true;
                self.search.wants_focus = !self.is_bare;
            }
            Action::OpenCommandLine => {
                if !self.is_bare {
                    self.command_line = Some(String::new());
                }
            }
            Action::Dismiss => self.dismiss(viewer, time),
            Action::TogglePanels => self.shows_panels = !self.shows_panels,
            Action::ToggleTimings => self.timings.is_shown = !self.timings.is_shown,
            Action::ToggleFullscreen => self.wants_fullscreen_toggled = true,
            Action::ToggleHelp => self.shows_help = !self.shows_help,
            Action::Quit => self.wants_quit = true,
        }
    }

    /// Each press takes away one layer: the remote's link, then all else that floats over the
    /// picture, and then the selection.
    fn dismiss(&mut self, viewer: &mut Viewer, time: Duration) {
        if let Some(remote_link) = &mut self.remote_link
            && remote_link.is_open
        {
            remote_link.is_open = false;
        } else if self.shows_help || viewer.menu.is_some() || !self.notices.is_empty() {
            self.shows_help = false;
            viewer.menu = None;
            self.notices.clear();
        } else {
            perform_on_viewer(Action::Dismiss, viewer, time);
        }
    }
}

/// Carries out an action that needs no panel, and ignores any other.
fn perform_on_viewer(action: Action, viewer: &mut Viewer, time: Duration) {
    match action {
        Action::Run(template) => {
            let line = template.replace(NODE_PLACEHOLDER, target_node(viewer));
            if let Ok(command) = line.parse() {
                viewer.send(command);
            }
        }
        Action::Wheel(notches) => viewer.input(Input::Wheel([0.0, notches]), time),
        Action::Dismiss => {
            viewer.input(Input::Cancel, time);
            viewer.send(Command::Select {
                name: None,
                reveal: false,
            });
        }
        Action::ToggleTheme => {
            let theme = match viewer.snapshot.view.display.theme {
                Theme::Light => Theme::Dark,
                Theme::Dark => Theme::Light,
            };
            viewer.send(Command::Set(Setting::Theme { theme }));
        }
        _ => {}
    }
}

/// The reference of the node that a key acts on: the selection, or else the node under the pointer.
fn target_node(viewer: &Viewer) -> &str {
    match &viewer.hovered {
        // A command that is still on its way may be the one that selects.
        Some(hovered) if viewer.snapshot.selection().is_none() && !viewer.is_busy() => {
            &hovered.details.reference
        }
        _ => SELECTION,
    }
}
