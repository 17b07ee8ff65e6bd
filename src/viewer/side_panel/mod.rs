//! What the side panel and a node's menu hold.
//!
//! The window and the page both show this, and add nothing but the search box. So a new control is
//! one entry in a section's function, and only a new kind of [`Control`] needs code in the two
//! front ends. The page gets it all as JSON, whose names must not change.

mod changes;
mod compare;
mod fields;
mod marks;
mod node;
mod reading;
mod settings;
#[cfg(test)]
mod tests;

use std::mem;

use serde::Serialize;

pub use self::{marks::search_buttons, node::menu};
use super::Viewer;
use crate::{
    analysis::cells::Interval,
    view::{
        command::Export,
        control::{Control, FileUse, Offer},
    },
};

/// Who shows the side panel.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum FrontEnd {
    Window,
    /// A browser's page. It sees none of the host's files, and downloads what the window copies.
    Page,
}

/// A part of the side panel that can be folded.
#[derive(Serialize)]
pub struct Section {
    pub title: &'static str,
    /// Whether it is unfolded until the user says otherwise.
    pub open: bool,
    /// There is at least one.
    pub controls: Vec<Control>,
}

impl Section {
    fn unfolded(title: &'static str, controls: Vec<Control>) -> Section {
        Section {
            title,
            open: true,
            controls,
        }
    }

    fn folded(title: &'static str, controls: Vec<Control>) -> Section {
        Section {
            title,
            open: false,
            controls,
        }
    }

    fn remove_file_offers(&mut self) {
        let controls = mem::take(&mut self.controls).into_iter();
        self.controls = controls.filter_map(Control::without_files).collect();
    }
}

/// The sections below the search box, from the top. There are none until a tree is open.
pub fn sections(viewer: &Viewer, front_end: FrontEnd) -> Vec<Section> {
    let snapshot = &*viewer.snapshot;
    if snapshot.panels.is_empty() {
        return Vec::new();
    }
    let mut sections = vec![
        Section::unfolded("Changes", changes::controls(snapshot)),
        Section::unfolded("Layout", layout_controls(viewer, front_end)),
        Section::unfolded("Compare", compare::controls(snapshot)),
        Section::unfolded("Marks", marks::group_controls(snapshot)),
        Section::unfolded("Selection", node::selection_controls(viewer, front_end)),
        Section::folded("Trees", settings::tree_controls(snapshot)),
        Section::folded("Colours", settings::color_controls(snapshot)),
        Section::folded(
            "Display",
            settings::display_controls(&snapshot.view.display),
        ),
        Section::folded("As read", reading::controls(snapshot)),
    ];
    if front_end == FrontEnd::Page {
        for section in &mut sections {
            section.remove_file_offers();
        }
    }
    sections.retain(|section| !section.controls.is_empty());
    sections
}

/// The layout's own controls, and those for a block of an alignment, which only the viewer knows
/// of.
fn layout_controls(viewer: &Viewer, front_end: FrontEnd) -> Vec<Control> {
    let mut controls = viewer.snapshot.controls.clone();
    if let Some(block) = viewer.boxed_cells() {
        let Interval(first_row, last_row) = block.rows;
        let Interval(first_column, last_column) = block.columns;
        controls.push(Control::note(format!(
            "Rows {first_row} to {last_row}, columns {first_column} to {last_column}"
        )));
        let export = Export {
            rows: Some(block.rows),
            columns: Some(block.columns),
            ..Export::default()
        };
        let offer = Offer::asking_for_file("Export block…", FileUse::Export(Some(export)));
        controls.push(Control::buttons([offer]));
    } else if viewer.snapshot.alignment.is_some() && front_end == FrontEnd::Window {
        controls.push(Control::note("Shift+drag on the cells chooses a block."));
    }
    controls
}
