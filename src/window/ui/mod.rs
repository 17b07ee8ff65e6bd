//! The panels around the picture, made with egui. They change nothing themselves: each sends
//! commands.
//!
//! egui is immediate: [`Ui::run`] lays out every widget anew in each frame, and acts on its input
//! there and then. The submodules each add the methods for one part of the window.

mod bars;
mod canvas;
mod controls;
mod files;
mod help;
pub(super) mod keys;
mod list;
mod node;
mod notices;
mod remote_link;
mod search;
mod style;
mod timings;

use std::{mem, ops::RangeInclusive, path::PathBuf, time::Duration};

use egui::{Align2, CollapsingHeader, Context, Panel, RawInput, ScrollArea};

use self::{
    controls::ActiveEdit, files::FileChooser, notices::Notices, remote_link::RemoteLink,
    search::SearchBox, timings::Timings,
};
use crate::{
    base::{Rect, text::counted},
    view::Theme,
    viewer::{
        Viewer,
        side_panel::{self, FrontEnd},
    },
};

/// A window must be wider than this to show the side panel, in points.
const MIN_WIDTH_FOR_SIDE_PANEL: f32 = 520.0;
/// The side panel's first width and the widths that it can be dragged to, in points.
const SIDE_PANEL_WIDTH: f32 = 270.0;
const SIDE_PANEL_WIDTHS: RangeInclusive<f32> = 220.0..=480.0;

/// All that the window shows besides the picture, and what that remembers between frames.
pub struct Ui {
    pub context: Context,
    /// Where the picture lies in the window, in pixels.
    pub picture_area: Rect,
    /// The files that were dropped on the window since the last frame.
    pub dropped_files: Vec<PathBuf>,
    pub timings: Timings,
    /// The window clears this when it has done so.
    pub wants_fullscreen_toggled: bool,
    pub wants_quit: bool,
    /// The pointer is not the user's, so the picture takes no notice of the real one.
    pub is_piloted: bool,
    /// Nothing is shown but the picture.
    is_bare: bool,
    /// The toolbar and the side panel are not folded away.
    shows_panels: bool,
    shows_help: bool,
    /// A field had the keyboard at the end of the last frame.
    is_typing: bool,
    /// The command line's text, while it is open.
    command_line: Option<String>,
    search: SearchBox,
    file_chooser: FileChooser,
    /// None unless a remote is served.
    remote_link: Option<RemoteLink>,
    notices: Notices,
    /// The theme that egui has been given. None before the first frame.
    applied_theme: Option<Theme>,
    active_edit: Option<ActiveEdit>,
}

impl Ui {
    pub fn new(is_bare: bool, remote_url: Option<&str>) -> Ui {
        Ui {
            context: style::new_context(),
            picture_area: Rect::default(),
            dropped_files: Vec::new(),
            timings: Timings::default(),
            wants_fullscreen_toggled: false,
            wants_quit: false,
            is_piloted: false,
            is_bare,
            shows_panels: true,
            shows_help: false,
            is_typing: false,
            command_line: None,
            search: SearchBox::default(),
            file_chooser: FileChooser::default(),
            remote_link: remote_url.map(RemoteLink::new),
            notices: Notices::default(),
            applied_theme: None,
            active_edit: None,
        }
    }

    /// Acts on one frame's input, and lays out the panels. `time` counts from the window's opening.
    pub fn run(
        &mut self,
        input: RawInput,
        viewer: &mut Viewer,
        time: Duration,
    ) -> egui::FullOutput {
        let theme = viewer.snapshot.view.display.theme;
        if self.applied_theme != Some(theme) {
            self.applied_theme = Some(theme);
            style::set_theme(&self.context, theme);
        }
        self.notices.collect(viewer, time);
        files::open_dropped(mem::take(&mut self.dropped_files), viewer);
        let context = self.context.clone();
        context.run_ui(input, |ui| self.show(ui, viewer, time))
    }

    fn show(&mut self, ui: &mut egui::Ui, viewer: &mut Viewer, time: Duration) {
        let context = ui.ctx().clone();
        if let Some(names) = viewer.copied_text.take() {
            let count = counted(names.lines().count(), "name", "names");
            self.notices.add_note(format!("copied {count}"), time);
            context.copy_text(names);
        }
        if !context.input(|input| input.pointer.any_down()) {
            self.active_edit = None;
        }
        self.handle_keys(&context, viewer, time);
        if !self.is_bare {
            self.show_panels(ui, viewer, time);
        }
        let picture_rect = ui.available_rect_before_wrap();
        self.picture_area = canvas::to_pixels(picture_rect, context.pixels_per_point());
        if !self.is_piloted {
            self.forward_pointer(&context, picture_rect, viewer, time);
        }
        if !self.is_bare {
            self.show_overlays(&context, picture_rect, viewer, time);
        }
        self.is_typing = context.egui_wants_keyboard_input();
    }

    /// The parts that take room from the picture.
    fn show_panels(&mut self, ui: &mut egui::Ui, viewer: &mut Viewer, time: Duration) {
        if self.shows_panels {
            Panel::top("tools").show(ui, |ui| self.show_toolbar(ui, viewer));
        }
        if self.command_line.is_some() {
            Panel::bottom("prompt").show(ui, |ui| self.show_command_line(ui, viewer, time));
        }
        if self.shows_panels && ui.available_width() > MIN_WIDTH_FOR_SIDE_PANEL {
            let side_panel = Panel::left("side")
                .default_size(SIDE_PANEL_WIDTH)
                .size_range(SIDE_PANEL_WIDTHS);
            let scroll_area = ScrollArea::vertical().auto_shrink(false);
            side_panel.show(ui, |ui| {
                scroll_area.show(ui, |ui| self.show_sections(ui, viewer))
            });
        }
    }

    /// The parts that float over the picture.
    fn show_overlays(
        &mut self,
        context: &Context,
        picture_rect: egui::Rect,
        viewer: &mut Viewer,
        time: Duration,
    ) {
        self.show_unfold_button(context, picture_rect);
        node::show_tooltip(context, self.picture_area, viewer);
        self.show_context_menu(context, viewer);
        self.notices.show(context, picture_rect, viewer, time);
        self.timings.show(context, picture_rect, viewer);
        help::show(context, &mut self.shows_help);
        if let Some(remote_link) = &mut self.remote_link {
            remote_link.show(context);
        }
        self.file_chooser.show(context, viewer);
    }

    /// The side panel's contents: the search, and then the sections that the viewer describes.
    fn show_sections(&mut self, ui: &mut egui::Ui, viewer: &mut Viewer) {
        if viewer.snapshot.panels.is_empty() {
            return;
        }
        let mut search_header = CollapsingHeader::new(style::bold("Search")).default_open(true);
        if self.search.wants_focus {
            search_header = search_header.open(Some(true));
        }
        ui.add_space(4.0);
        search_header.show_unindented(ui, |ui| self.show_search(ui, viewer));
        ui.separator();
        for section in side_panel::sections(viewer, FrontEnd::Window) {
            ui.add_space(4.0);
            CollapsingHeader::new(style::bold(section.title))
                .default_open(section.open)
                .show_unindented(ui, |ui| self.show_controls(ui, section.controls, viewer));
            ui.separator();
        }
    }
}

/// A window in the middle of the screen, whose close button clears `is_open`.
fn centered_window<'a>(title: &'static str, is_open: &'a mut bool) -> egui::Window<'a> {
    egui::Window::new(title)
        .open(is_open)
        .collapsible(false)
        .resizable(false)
        .anchor(Align2::CENTER_CENTER, [0.0; 2])
}

/// Whether `key` went down in this frame.
fn is_pressed(context: &Context, key: egui::Key) -> bool {
    context.input(|input| input.key_pressed(key))
}
