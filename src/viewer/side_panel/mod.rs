//! What the side panels and the menu hold. The window and the page both show this, and add nothing but the search box.
//!
//! A new control is one entry in a section's function. Only a new kind of [`Control`] needs code in the two front ends.

mod compare;
mod marks;
mod settings;
#[cfg(test)]
mod tests;

use serde::Serialize;

pub use self::marks::{menu, search_buttons};
use super::Viewer;
use crate::view::{
    command::Export,
    control::{Control, FileUse, Offer},
};

/// Who shows the panels.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum FrontEnd {
    Window,
    /// It sees none of the host's files, and downloads what the window copies.
    Page,
}

/// A part of the side panel that can be folded.
#[derive(Serialize)]
pub struct Section {
    pub title: &'static str,
    /// At first.
    pub open: bool,
    /// Never none.
    pub controls: Vec<Control>,
}

/// From the top, below the search.
pub fn sections(viewer: &Viewer, front_end: FrontEnd) -> Vec<Section> {
    let now = &*viewer.snapshot;
    if now.panels.is_empty() {
        return Vec::new();
    }
    let mut sections = vec![
        Section {
            title: "Layout",
            open: true,
            controls: layout(viewer, front_end),
        },
        Section {
            title: "Compare",
            open: true,
            controls: compare::controls(now),
        },
        Section {
            title: "Marks",
            open: true,
            controls: marks::groups(now),
        },
        Section {
            title: "Selection",
            open: true,
            controls: marks::selection(viewer, front_end),
        },
        Section {
            title: "Trees",
            open: false,
            controls: settings::trees(now),
        },
        Section {
            title: "Colours",
            open: false,
            controls: settings::colours(now),
        },
        Section {
            title: "Display",
            open: false,
            controls: settings::display(&now.view.display),
        },
    ];
    if front_end == FrontEnd::Page {
        for section in &mut sections {
            section.controls = section
                .controls
                .drain(..)
                .filter_map(Control::without_files)
                .collect();
        }
    }
    sections.retain(|section| !section.controls.is_empty());
    sections
}

fn layout(viewer: &Viewer, front_end: FrontEnd) -> Vec<Control> {
    let mut controls = viewer.snapshot.controls.clone();
    if let Some([rows, columns]) = viewer.block() {
        let block = Export {
            rows: Some(rows),
            columns: Some(columns),
            ..Export::default()
        };
        controls.push(Control::note(format!(
            "Rows {} to {}, columns {} to {}",
            rows.0, rows.1, columns.0, columns.1
        )));
        controls.push(Control::buttons([Offer::file(
            "Export block…",
            FileUse::Export(Some(block)),
        )]));
    } else if viewer.snapshot.alignment.as_ref().is_some() && front_end == FrontEnd::Window {
        controls.push(Control::note("Shift+drag on the cells chooses a block."));
    }
    controls
}
