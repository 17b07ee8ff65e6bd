//! Choosing files, by dialog or by drop.

use std::path::{Path, PathBuf};

use egui::{Align2, Context};
use egui_file_dialog::{DialogState, FileDialog};

use crate::{
    base::output::extension,
    paint::check_name,
    view::{
        Command,
        command::{Export, Matching, Search},
    },
    viewer::Viewer,
};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Purpose {
    Open,
    Add,
    Metadata,
    Mapping,
    Names,
    SaveView,
    /// With the extension to start from.
    Picture(&'static str),
    Trees,
}

#[derive(Default)]
pub struct Files {
    /// With the part that is being exported, if one is.
    open: Option<(FileDialog, Purpose, Option<Export>)>,
    folder: Option<PathBuf>,
}

impl Files {
    pub fn is_open(&self) -> bool {
        self.open.is_some()
    }

    pub fn ask(&mut self, purpose: Purpose, part: Option<Export>, viewer: &Viewer) {
        let data = viewer
            .snapshot
            .view
            .files
            .first()
            .and_then(|file| file.path.as_deref());
        let stem = data
            .and_then(Path::file_prefix)
            .map_or("example".into(), |stem| stem.to_string_lossy());
        let (title, name) = match purpose {
            Purpose::Open => ("Open trees or a saved view", None),
            Purpose::Add => ("Add trees", None),
            Purpose::Metadata => ("Open a CSV, TSV or .xlsx table", None),
            Purpose::Mapping => (
                "Open a table of names and what they are in the other tree",
                None,
            ),
            Purpose::Names => ("Open a list of names", None),
            Purpose::SaveView => ("Save the view", Some(format!("{stem}.twv"))),
            Purpose::Picture(kind) => (
                "Export a picture: .png, .svg or .pdf",
                Some(format!("{stem}.{kind}")),
            ),
            Purpose::Trees
                if part.as_ref().is_some_and(|part| part.rows.is_some())
                    || viewer.snapshot.alignment().is_some_and(|own| own.alone) =>
            {
                ("Export sequences", Some(format!("{stem}-block.fasta")))
            }
            Purpose::Trees => (
                "Export trees: .nwk, .nex, .xml, .tsv or .csv",
                Some(format!(
                    "{stem}-{}.nwk",
                    if part.is_some() { "clade" } else { "exported" }
                )),
            ),
        };
        let folder = self
            .folder
            .clone()
            .or_else(|| Some(data?.parent()?.into()))
            .or_else(|| std::env::current_dir().ok());
        let dialog = FileDialog::new()
            .title(title)
            .anchor(Align2::CENTER_CENTER, [0.0; 2])
            .initial_directory(folder.unwrap_or_default());
        let mut dialog = dialog.default_file_name(name.as_deref().unwrap_or(""));
        // Its search field is black in a light theme.
        dialog.config_mut().show_search = false;
        match purpose {
            Purpose::Open | Purpose::Add => dialog.pick_multiple(),
            Purpose::Metadata | Purpose::Mapping | Purpose::Names => dialog.pick_file(),
            _ => dialog.save_file(),
        }
        self.open = Some((dialog, purpose, part));
    }

    pub fn show(&mut self, context: &Context, viewer: &mut Viewer) {
        let Some((dialog, purpose, part)) = &mut self.open else {
            return;
        };
        let paths = match dialog.update(context).state() {
            DialogState::Open if !context.input(|input| input.key_pressed(egui::Key::Escape)) => {
                return;
            }
            DialogState::Picked(path) => vec![path.clone()],
            DialogState::PickedMultiple(paths) => paths.clone(),
            _ => Vec::new(),
        };
        if let Some(path) = paths.first().cloned() {
            self.folder = path.parent().map(Path::to_owned);
            let command = match purpose {
                Purpose::Open | Purpose::Add => Command::Open {
                    paths,
                    add: *purpose == Purpose::Add,
                    columns: None,
                },
                Purpose::Metadata => Command::Metadata { path: Some(path) },
                Purpose::Mapping => Command::Match(Matching {
                    map: Some(path),
                    ..Matching::default()
                }),
                Purpose::Names => Command::Search(Search {
                    file: Some(path),
                    ..Search::default()
                }),
                Purpose::SaveView => Command::Save { path },
                Purpose::Picture(_) => {
                    // Typing `figure.pdf` replaces only the stem of the name that was offered.
                    let typed = Some(path.with_extension(""))
                        .filter(|typed| check_name(typed).is_ok() && !typed.exists());
                    viewer.picture(typed.unwrap_or(path))
                }
                Purpose::Trees => Command::Export(Export {
                    path,
                    ..part.take().unwrap_or_default()
                }),
            };
            viewer.send(command);
        }
        self.open = None;
        context.request_repaint();
    }
}

/// Trees replace those that are open, and a table is joined to them. Tables alone are taxonomies if there are several,
/// or if only the example is open.
pub fn dropped(paths: Vec<PathBuf>, viewer: &mut Viewer) {
    let is_table = |path: &PathBuf| {
        [extension(path), extension(&path.with_extension(""))]
            .iter()
            .any(|end| ["csv", "tsv", "tab", "xlsx"].contains(&&**end))
    };
    let alone = paths.len() > 1
        || viewer
            .snapshot
            .view
            .files
            .iter()
            .all(|file| file.path.is_none());
    let taxonomies = alone && paths.iter().all(is_table);
    let (tables, paths): (Vec<_>, Vec<_>) = paths
        .into_iter()
        .partition(|path| !taxonomies && is_table(path));
    if !paths.is_empty() {
        viewer.send(Command::Open {
            paths,
            add: false,
            columns: None,
        });
    }
    tables
        .into_iter()
        .for_each(|path| viewer.send(Command::Metadata { path: Some(path) }));
}
