//! Work that outlasts a crash. A window keeps its view in a file, which it removes when it closes normally.
//!
//! The file is named after the data, and a lock beside it tells a running window from one that died.

use std::{
    fs::{self, File},
    path::{Path, PathBuf},
};

use anyhow::{Context, Result};

use super::{Command, Session, View, saved};
use crate::base::output::state_folder;

pub struct Recovery {
    path: PathBuf,
    _lock: File,
}

impl Recovery {
    /// Takes the first file for this data that no running window holds. None if there is nowhere to keep one.
    /// Unless it is to `restore`, it leaves alone what a dead window left.
    pub fn begin(view: &View, restore: bool) -> Option<Recovery> {
        Recovery::begin_in(&state_folder()?, view, restore)
    }

    pub(super) fn begin_in(folder: &Path, view: &View, restore: bool) -> Option<Recovery> {
        fs::create_dir_all(folder).ok()?;
        let hash = xxhash_rust::xxh3::xxh3_64(
            listing(view.files.iter().map(|file| file.path.as_deref())).as_bytes(),
        );
        let paths = || (1..100).map(|slot| folder.join(format!("{hash:016x}-{slot}.twv")));
        let left = paths().filter(|path| restore && path.exists());
        left.chain(paths().filter(|path| !path.exists()))
            .find_map(|path| {
                let lock = File::create(path.with_extension("lock"))
                    .ok()
                    .filter(|lock| lock.try_lock().is_ok())?;
                Some(Recovery { path, _lock: lock })
            })
    }

    /// Applies what a dead window left, as a step that can be undone. Says whether there was anything.
    /// What cannot be applied is set aside, so that the next view does not overwrite it.
    pub fn restore(&self, session: &mut Session) -> Result<bool> {
        let before = session.snapshot().clone();
        if self.path.exists() {
            session
                .apply(&Command::Open {
                    paths: vec![self.path.clone()],
                    add: false,
                    columns: None,
                })
                .with_context(|| {
                    let mut names =
                        (1..).map(|number| self.path.with_extension(format!("kept-{number}.twv")));
                    let aside = names
                        .find(|path| !path.exists())
                        .filter(|aside| fs::rename(&self.path, aside).is_ok());
                    format!(
                        "the last view cannot be recovered now, and is kept as {}",
                        aside.as_ref().unwrap_or(&self.path).display()
                    )
                })?;
        }
        Ok(session.snapshot().view != before.view)
    }

    /// A view that cannot be saved, such as one of standard input, is not kept.
    pub fn keep(&self, view: &View) {
        let _ = saved::write(view, &self.path);
    }

    pub fn end(self) {
        let _ = fs::remove_file(&self.path);
        let _ = fs::remove_file(self.path.with_extension("lock"));
    }
}

/// The text whose hash names the file. It is a stored format, since a newer treewall recovers what an older one left.
fn listing<'a>(paths: impl Iterator<Item = Option<&'a Path>>) -> String {
    let escaped = |symbol: char| {
        if symbol == '\'' {
            symbol.to_string()
        } else {
            symbol.escape_debug().to_string()
        }
    };
    let entry = |path: Option<&Path>| match path {
        Some(path) => format!(
            "Some(\"{}\")",
            path.to_string_lossy()
                .chars()
                .map(escaped)
                .collect::<String>()
        ),
        None => "None".to_owned(),
    };
    format!("[{}]", paths.map(entry).collect::<Vec<_>>().join(", "))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_file_has_the_name_that_releases_gave_it() {
        let paths = [Some(Path::new("/trees/Isoëtes \"1\"\t.nwk")), None];
        assert_eq!(
            listing(paths.into_iter()),
            r#"[Some("/trees/Isoëtes \"1\"\t.nwk"), None]"#
        );
    }
}
