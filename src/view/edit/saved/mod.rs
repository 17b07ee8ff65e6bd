//! Saved views: the view as TOML, after a line with the format's version. `docs/views.md` gives the
//! format.
//!
//! The paths in a saved view are relative to its own folder, so that it can be moved along with its
//! data.

mod ranges;
mod reopen;

use std::{
    fs::File,
    io::{Read, Write},
    path::{Path, PathBuf},
};

use anyhow::{Context, Result, ensure};
use serde::Deserialize;

use super::Reply;
use crate::{
    base::{Progress, output},
    formats::{source, toml_file::TomlFile},
    view::{
        View,
        library::{Library, anchored},
        state::LayoutSettings,
    },
};

/// The first key of a saved view. Its value is the version.
const VERSION_KEY: &str = "treewall-view";
/// The version that is written, and the newest that is read.
const VERSION: u32 = 1;
/// How many bytes of a file are searched for [`VERSION_KEY`].
const SNIFFED_BYTES: u64 = 4096;
const BYTE_ORDER_MARK: char = '\u{feff}';

/// The version is read by itself first, since a newer view may not parse at all.
#[derive(Deserialize)]
struct Header {
    #[serde(rename = "treewall-view")]
    version: u32,
}

/// Whether a file is a saved view, by its first line that is no comment, or else by its extension.
pub fn is_view(path: &Path) -> bool {
    starts_with_version_key(path) || output::extension(path) == "twv"
}

fn starts_with_version_key(path: &Path) -> bool {
    // Reading from a pipe would take the bytes away from the reader of trees.
    if !path.is_file() {
        return false;
    }
    let mut start = Vec::new();
    // If the file cannot be read, whichever reader gets it will say why.
    let _ = File::open(path).and_then(|file| file.take(SNIFFED_BYTES).read_to_end(&mut start));
    String::from_utf8_lossy(&start)
        .trim_start_matches(BYTE_ORDER_MARK)
        .lines()
        .map(str::trim)
        .find(|line| !line.is_empty() && !line.starts_with('#'))
        .is_some_and(|line| line.starts_with(VERSION_KEY))
}

/// Saves a view. It refuses to overwrite the view's own data, and to save a view of standard input.
pub fn write(view: &View, target: &Path) -> Result<()> {
    ensure!(
        !view.reads(target),
        "cannot write {}: the view's own data is there",
        target.display()
    );
    let mut view = view.clone();
    make_paths_relative(&mut view, target)?;
    let text =
        toml::to_string(&view).with_context(|| format!("cannot write {}", target.display()))?;
    output::write_file(target, |out| {
        Ok(write!(out, "{VERSION_KEY} = {VERSION}\n{text}")?)
    })
}

/// Reads a saved view, and opens its files and tables in the library.
pub(super) fn read(
    path: &Path,
    library: &mut Library,
    progress: &Progress,
    reply: &mut Reply,
) -> Result<View> {
    let file = TomlFile::read(path, progress)?;
    let name = &file.name;
    let Header { version } = file.parse()?;
    ensure!(
        version <= VERSION,
        "{name}: this view has version {version}, and this treewall reads up to {VERSION}; upgrade treewall"
    );
    LayoutSettings::check_file(&file)?;
    let mut view: View = file.parse()?;
    make_paths_absolute(&mut view, path);
    reopen::reopen_data(&mut view, library, progress, &mut reply.warnings)
        .with_context(|| name.clone())?;
    ranges::check(&view).with_context(|| name.clone())?;
    Ok(view)
}

/// A path stays as it is if no relative one leads to it from the folder of `view_path`.
fn make_paths_relative(view: &mut View, view_path: &Path) -> Result<()> {
    let view_path = with_real_folder(view_path);
    for path in data_paths(view) {
        ensure!(
            !source::is_standard_stream(path),
            "a view of standard input cannot be saved; open the data from a file"
        );
        if let Some(folder) = view_path.parent()
            && let Some(relative) = pathdiff::diff_paths(with_real_folder(path), folder)
        {
            *path = relative;
        }
    }
    Ok(())
}

fn make_paths_absolute(view: &mut View, view_path: &Path) {
    let view_path = with_real_folder(view_path);
    let folder = view_path.parent().unwrap_or(Path::new(""));
    for path in data_paths(view) {
        *path = with_real_folder(&folder.join(&*path));
    }
}

/// The paths of the view's files, and then those of its tables.
fn data_paths(view: &mut View) -> impl Iterator<Item = &mut PathBuf> {
    let files = view.files.iter_mut().map(|file| &mut file.path);
    let tables = [
        &mut view.metadata,
        &mut view.compare.map,
        &mut view.compare.synonyms,
    ];
    files.chain(tables).flatten()
}

/// The path with the links among its folders followed, so that `..` means the same to every reader.
fn with_real_folder(path: &Path) -> PathBuf {
    let path = anchored(path);
    if let Some(folder) = path.parent()
        && let Ok(real_folder) = folder.canonicalize()
        && let Some(file_name) = path.file_name()
    {
        return real_folder.join(file_name);
    }
    path
}
