//! The panels around the picture. They change nothing themselves: each sends commands.

mod bars;
mod canvas;
mod controls;
mod files;
mod help;
pub(super) mod keys;
mod link;
mod look;
mod node;
mod notices;
mod search;
mod timings;

use std::{path::PathBuf, time::Duration};

use egui::{CollapsingHeader, Context, Panel, RawInput, ScrollArea};

use self::{files::Files, link::RemoteLink, notices::Notices, search::SearchBox, timings::Timings};
use crate::{
    base::Rect,
    view::Theme,
    viewer::{
        Viewer,
        side_panel::{self, FrontEnd, Section},
    },
};

/// All that the window shows besides the picture, and what that remembers between frames.
pub struct Ui {
    pub context: Context,
    /// Where the picture lies in the window, in pixels.
    pub area: Rect,
    pub dropped: Vec<PathBuf>,
    pub timings: Timings,
    pub toggle_fullscreen: bool,
    pub quit: bool,
    /// The pointer is not the user's, so the picture takes no notice of the real one.
    pub is_piloted: bool,
    /// Nothing is shown but the picture.
    bare: bool,
    panels: bool,
    help: bool,
    /// A field had the keyboard at the end of the last frame.
    typing: bool,
    /// The command line's text, while it is open.
    prompt: Option<String>,
    search: SearchBox,
    files: Files,
    link: Option<RemoteLink>,
    notices: Notices,
    theme: Option<Theme>,
    /// The widget that is being dragged or typed in, and its gesture.
    editing: Option<(egui::Id, u64)>,
}

impl Ui {
    pub fn new(bare: bool, link: Option<&str>) -> Ui {
        Ui {
            context: look::context(),
            area: Rect::default(),
            dropped: Vec::new(),
            timings: Timings::default(),
            toggle_fullscreen: false,
            quit: false,
            is_piloted: false,
            bare,
            panels: true,
            help: false,
            typing: false,
            prompt: None,
            search: SearchBox::default(),
            files: Files::default(),
            link: link.map(RemoteLink::new),
            notices: Notices::default(),
            theme: None,
            editing: None,
        }
    }

    pub fn run(
        &mut self,
        input: RawInput,
        viewer: &mut Viewer,
        time: Duration,
    ) -> egui::FullOutput {
        let theme = viewer.snapshot.view.display.theme;
        if self.theme.replace(theme) != Some(theme) {
            look::set_theme(&self.context, theme);
        }
        self.notices.take(viewer, time);
        files::dropped(std::mem::take(&mut self.dropped), viewer);
        self.context
            .clone()
            .run_ui(input, |ui| self.show(ui, viewer, time))
    }

    fn show(&mut self, ui: &mut egui::Ui, viewer: &mut Viewer, time: Duration) {
        let context = ui.ctx().clone();
        if let Some(text) = viewer.copied.take() {
            self.notices.note(
                format!(
                    "copied {}",
                    crate::base::text::counted(text.lines().count(), "name", "names")
                ),
                time,
            );
            context.copy_text(text);
        }
        if !context.input(|input| input.pointer.any_down()) {
            self.editing = None;
        }
        self.keys(&context, viewer, time);
        if !self.bare {
            if self.panels {
                Panel::top("tools").show(ui, |ui| self.toolbar(ui, viewer));
            }
            if self.prompt.is_some() {
                Panel::bottom("prompt").show(ui, |ui| self.command_line(ui, viewer, time));
            }
            if self.panels && ui.available_width() > 520.0 {
                let side = Panel::left("side")
                    .default_size(270.0)
                    .size_range(220.0..=480.0);
                side.show(ui, |ui| {
                    ScrollArea::vertical()
                        .auto_shrink(false)
                        .show(ui, |ui| self.sections(ui, viewer))
                });
            }
        }
        let free = ui.available_rect_before_wrap();
        self.canvas(&context, free, viewer, time);
        if !self.bare {
            self.way_back(&context, free);
            node::tooltip(&context, viewer);
            self.menu(&context, viewer);
            self.notices.show(&context, free, viewer, time);
            self.timings.show(&context, free, viewer);
            help::show(&context, &mut self.help);
            self.link.iter_mut().for_each(|link| link.show(&context));
            self.files.show(&context, viewer);
        }
        self.typing = context.egui_wants_keyboard_input();
    }

    fn sections(&mut self, ui: &mut egui::Ui, viewer: &mut Viewer) {
        if viewer.snapshot.panels.is_empty() {
            return;
        }
        let header = |title: &str| CollapsingHeader::new(look::bold(title));
        let search = header("Search")
            .default_open(true)
            .open(self.search.wants_focus.then_some(true));
        ui.add_space(4.0);
        search.show_unindented(ui, |ui| self.search_section(ui, viewer));
        ui.separator();
        for Section {
            title,
            open,
            controls,
        } in side_panel::sections(viewer, FrontEnd::Window)
        {
            ui.add_space(4.0);
            header(title)
                .default_open(open)
                .show_unindented(ui, |ui| self.controls(ui, controls, viewer));
            ui.separator();
        }
    }
}
