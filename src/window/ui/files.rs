//! Choosing files, by dialog or by drop. Either way, the choice becomes a command.

use std::path::{Path, PathBuf};

use egui::{Align2, Context, Key};
use egui_file_dialog::{DialogState, FileDialog};

use super::is_pressed;
use crate::{
    base::output::extension,
    paint::check_picture_name,
    view::{
        Command, Snapshot,
        command::{Export, Joining, Matching, Search},
        control::FileUse,
    },
    viewer::Viewer,
};

const TABLE_EXTENSIONS: [&str; 4] = ["csv", "tsv", "tab", "xlsx"];

/// What a file is being chosen for.
#[derive(Clone)]
pub enum Purpose {
    /// Trees or a saved view, in place of what is open.
    Open,
    /// A list of names to search for.
    SearchNames,
    SaveView,
    /// The dialog offers a name with this extension, and the user may type another.
    Picture {
        extension: &'static str,
    },
    /// What a control of the side panel or of a menu has asked for.
    Control(FileUse),
}

/// The wording and the kind of a dialog.
struct Prompt {
    title: &'static str,
    mode: DialogMode,
}

enum DialogMode {
    PickOne,
    PickSeveral,
    Save { suggested_name: String },
}

impl Prompt {
    fn pick_one(title: &'static str) -> Prompt {
        let mode = DialogMode::PickOne;
        Prompt { title, mode }
    }

    fn pick_several(title: &'static str) -> Prompt {
        let mode = DialogMode::PickSeveral;
        Prompt { title, mode }
    }

    fn save(title: &'static str, suggested_name: String) -> Prompt {
        let mode = DialogMode::Save { suggested_name };
        Prompt { title, mode }
    }

    fn into_dialog(self, folder: PathBuf) -> FileDialog {
        let suggested_name = match &self.mode {
            DialogMode::Save { suggested_name } => suggested_name,
            DialogMode::PickOne | DialogMode::PickSeveral => "",
        };
        let mut dialog = FileDialog::new()
            .title(self.title)
            .anchor(Align2::CENTER_CENTER, [0.0; 2])
            .initial_directory(folder)
            .default_file_name(suggested_name);
        // Its search field is black in a light theme.
        dialog.config_mut().show_search = false;
        match self.mode {
            DialogMode::PickOne => dialog.pick_file(),
            DialogMode::PickSeveral => dialog.pick_multiple(),
            DialogMode::Save { .. } => dialog.save_file(),
        }
        dialog
    }
}

impl Purpose {
    fn prompt(&self, snapshot: &Snapshot) -> Prompt {
        let stem = first_data_file(snapshot)
            .and_then(Path::file_prefix)
            .map_or("example".into(), |stem| stem.to_string_lossy());
        match self {
            Purpose::Open => Prompt::pick_several("Open trees or a saved view"),
            Purpose::SearchNames => Prompt::pick_one("Open a list of names"),
            Purpose::SaveView => Prompt::save("Save the view", format!("{stem}.twv")),
            Purpose::Picture { extension } => Prompt::save(
                "Export a picture: .png, .svg or .pdf",
                format!("{stem}.{extension}"),
            ),
            Purpose::Control(FileUse::AddTrees) => Prompt::pick_several("Add trees"),
            Purpose::Control(FileUse::Metadata) => {
                Prompt::pick_one("Open a CSV, TSV or .xlsx table")
            }
            Purpose::Control(FileUse::Mapping) => {
                Prompt::pick_one("Open a table of names and what they are in the other tree")
            }
            Purpose::Control(FileUse::Export(part)) => {
                export_prompt(part.as_ref(), &stem, snapshot)
            }
        }
    }

    /// The command for the chosen files. None if none was chosen.
    fn into_command(self, paths: Vec<PathBuf>, viewer: &mut Viewer) -> Option<Command> {
        let path = paths.first()?.clone();
        Some(match self {
            Purpose::Open => replace_trees(paths),
            Purpose::SearchNames => Command::Search(Search {
                file: Some(path),
                ..Search::default()
            }),
            Purpose::SaveView => Command::Save { path },
            Purpose::Picture { .. } => viewer.picture_command(intended_picture_path(path)),
            Purpose::Control(FileUse::AddTrees) => Command::Open {
                paths,
                add: true,
                options: Default::default(),
            },
            Purpose::Control(FileUse::Metadata) => Command::Metadata(Joining::of(path)),
            Purpose::Control(FileUse::Mapping) => Command::Match(Matching {
                map: Some(path),
                ..Matching::default()
            }),
            Purpose::Control(FileUse::Export(part)) => Command::Export(Export {
                path,
                ..part.unwrap_or_default()
            }),
        })
    }
}

/// With no `part`, all the trees are exported.
fn export_prompt(part: Option<&Export>, stem: &str, snapshot: &Snapshot) -> Prompt {
    let exports_sequences = part.is_some_and(|part| part.rows.is_some())
        || snapshot
            .alignment
            .as_ref()
            .is_some_and(|alignment| alignment.alone);
    if exports_sequences {
        return Prompt::save("Export sequences", format!("{stem}-block.fasta"));
    }
    let suffix = if part.is_some() { "clade" } else { "exported" };
    Prompt::save(
        "Export trees: .nwk, .nex, .xml, .tsv or .csv",
        format!("{stem}-{suffix}.nwk"),
    )
}

/// Typing `figure.pdf` replaces only the stem of the name that was offered, which makes
/// `figure.pdf.png`. The typed name is taken instead, unless that would overwrite a file.
fn intended_picture_path(chosen: PathBuf) -> PathBuf {
    let typed = chosen.with_extension("");
    if check_picture_name(&typed).is_ok() && !typed.exists() {
        typed
    } else {
        chosen
    }
}

/// None for the built-in example.
fn first_data_file(snapshot: &Snapshot) -> Option<&Path> {
    snapshot.view.files.first()?.path.as_deref()
}

fn replace_trees(paths: Vec<PathBuf>) -> Command {
    Command::Open {
        paths,
        add: false,
        options: Default::default(),
    }
}

/// The file dialog, of which at most one is open.
#[derive(Default)]
pub struct FileChooser {
    pending: Option<PendingChoice>,
    /// The folder of the last choice, where the next dialog starts.
    last_folder: Option<PathBuf>,
}

struct PendingChoice {
    dialog: FileDialog,
    purpose: Purpose,
}

impl FileChooser {
    pub fn is_open(&self) -> bool {
        self.pending.is_some()
    }

    pub fn open(&mut self, purpose: Purpose, viewer: &Viewer) {
        let prompt = purpose.prompt(&viewer.snapshot);
        let dialog = prompt.into_dialog(self.start_folder(&viewer.snapshot));
        self.pending = Some(PendingChoice { dialog, purpose });
    }

    fn start_folder(&self, snapshot: &Snapshot) -> PathBuf {
        let data_folder = first_data_file(snapshot).and_then(Path::parent);
        match self.last_folder.as_deref().or(data_folder) {
            Some(folder) => folder.to_owned(),
            None => std::env::current_dir().unwrap_or_default(),
        }
    }

    /// Shows the open dialog, and sends its command once the user has chosen.
    pub fn show(&mut self, context: &Context, viewer: &mut Viewer) {
        let Some(pending) = &mut self.pending else {
            return;
        };
        let paths = match pending.dialog.update(context).state() {
            DialogState::Open if !is_pressed(context, Key::Escape) => return,
            DialogState::Picked(path) => vec![path.clone()],
            DialogState::PickedMultiple(paths) => paths.clone(),
            _ => Vec::new(),
        };
        if let Some(path) = paths.first() {
            self.last_folder = path.parent().map(Path::to_owned);
        }
        if let Some(finished) = self.pending.take()
            && let Some(command) = finished.purpose.into_command(paths, viewer)
        {
            viewer.send(command);
        }
        context.request_repaint();
    }
}

/// Trees replace those that are open, and a table is joined to them. Tables alone are taxonomies if
/// there are several, or if only the example is open.
pub fn open_dropped(paths: Vec<PathBuf>, viewer: &mut Viewer) {
    let open_files = &viewer.snapshot.view.files;
    let only_example_is_open = open_files.iter().all(|file| file.path.is_none());
    let are_taxonomies =
        (paths.len() > 1 || only_example_is_open) && paths.iter().all(|path| is_table(path));
    let (metadata_paths, tree_paths): (Vec<_>, Vec<_>) = paths
        .into_iter()
        .partition(|path| !are_taxonomies && is_table(path));
    if !tree_paths.is_empty() {
        viewer.send(replace_trees(tree_paths));
    }
    for path in metadata_paths {
        viewer.send(Command::Metadata(Joining::of(path)));
    }
}

/// The last extension but one counts too, for a packed table such as `a.csv.gz`.
fn is_table(path: &Path) -> bool {
    let has_table_extension = |path: &Path| TABLE_EXTENSIONS.contains(&extension(path).as_str());
    has_table_extension(path) || has_table_extension(&path.with_extension(""))
}
