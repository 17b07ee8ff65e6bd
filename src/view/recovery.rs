//! Work that outlasts a crash. A window keeps its view in a file, which it removes when it closes
//! normally.
//!
//! The file is an ordinary saved view. It is named by a hash of the data's paths and a slot number,
//! since several windows may show the same data. A lock beside it tells a running window from one
//! that died, as the system frees the locks of a process that ends.

use std::{
    fs::{self, File},
    ops::Range,
    path::{Path, PathBuf},
};

use anyhow::Result;

use super::{Command, Session, View, saved};
use crate::base::output::state_folder;

/// The numbers that tell apart the files for the same data.
const SLOTS: Range<u32> = 1..100;

/// What is done with a view that a crash has left for the same files.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum CrashedView {
    /// Its file is claimed in preference to an unused one.
    Restore,
    LeaveAlone,
}

/// One window's claim on a recovery file. Dropping it leaves the file behind, as a crash does.
pub struct RecoveryFile {
    path: PathBuf,
    /// It is locked for as long as it is open.
    _lock: File,
}

impl RecoveryFile {
    /// Takes the first file for this data that no running window holds. None if there is nowhere to
    /// keep one.
    pub fn claim(view: &View, crashed_view: CrashedView) -> Option<RecoveryFile> {
        RecoveryFile::claim_in(&state_folder()?, view, crashed_view)
    }

    pub(super) fn claim_in(
        folder: &Path,
        view: &View,
        crashed_view: CrashedView,
    ) -> Option<RecoveryFile> {
        fs::create_dir_all(folder).ok()?;
        let data_paths = view.files.iter().map(|file| file.path.as_deref());
        let hash = xxhash_rust::xxh3::xxh3_64(text_to_hash(data_paths).as_bytes());
        let slot_paths = || SLOTS.map(|slot| folder.join(format!("{hash:016x}-{slot}.twv")));
        if crashed_view == CrashedView::Restore {
            let mut existing = slot_paths().filter(|path| path.exists());
            if let Some(abandoned) = existing.find_map(RecoveryFile::try_lock) {
                return Some(abandoned);
            }
        }
        let mut unused = slot_paths().filter(|path| !path.exists());
        unused.find_map(RecoveryFile::try_lock)
    }

    /// None if a running window has the file, or if the lock cannot be made.
    fn try_lock(path: PathBuf) -> Option<RecoveryFile> {
        let lock = File::create(lock_path(&path)).ok()?;
        lock.try_lock().ok()?;
        Some(RecoveryFile { path, _lock: lock })
    }

    /// Applies what a dead window left, as a step that can be undone. Says whether that changed the
    /// view.
    pub fn restore(&self, session: &mut Session) -> Result<bool> {
        let before = session.snapshot().clone();
        if self.path.exists() {
            let open = Command::Open {
                paths: vec![self.path.clone()],
                add: false,
                options: Default::default(),
            };
            if let Err(error) = session.apply(&open) {
                let kept_path = self.set_aside();
                return Err(error.context(format!(
                    "the last view cannot be recovered now, and is kept as {}",
                    kept_path.display()
                )));
            }
        }
        Ok(session.snapshot().view != before.view)
    }

    /// Renames the file, so that the next view does not overwrite it. Gives its path afterwards,
    /// which is the old one if it could not be renamed.
    fn set_aside(&self) -> PathBuf {
        let unused_path = (1..)
            .map(|number| self.path.with_extension(format!("kept-{number}.twv")))
            .find(|path| !path.exists());
        if let Some(new_path) = unused_path
            && fs::rename(&self.path, &new_path).is_ok()
        {
            return new_path;
        }
        self.path.clone()
    }

    /// Writes the view to the file. One that cannot be saved, such as a view of standard input, is
    /// not kept.
    pub fn save(&self, view: &View) {
        let _ = saved::write(view, &self.path);
    }

    /// Removes the file and its lock, when the window closes normally.
    pub fn remove(self) {
        let _ = fs::remove_file(&self.path);
        let _ = fs::remove_file(lock_path(&self.path));
    }
}

fn lock_path(recovery_path: &Path) -> PathBuf {
    recovery_path.with_extension("lock")
}

/// The text whose hash names the file. It is a stored format, since a newer treewall recovers what
/// an older one left. It looks like the `Debug` form of the paths, but is spelled out because Rust
/// may change that form.
fn text_to_hash<'a>(paths: impl Iterator<Item = Option<&'a Path>>) -> String {
    let entries: Vec<String> = paths
        .map(|path| match path {
            Some(path) => format!("Some(\"{}\")", escaped(path)),
            None => "None".to_owned(),
        })
        .collect();
    format!("[{}]", entries.join(", "))
}

/// The path as it would stand between double quotes, where a single quote needs no escape.
fn escaped(path: &Path) -> String {
    let mut text = String::new();
    for character in path.to_string_lossy().chars() {
        if character == '\'' {
            text.push(character);
        } else {
            text.extend(character.escape_debug());
        }
    }
    text
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_file_has_the_name_that_releases_gave_it() {
        let paths = [Some(Path::new("/trees/Isoëtes \"1\"\t.nwk")), None];
        assert_eq!(
            text_to_hash(paths.into_iter()),
            r#"[Some("/trees/Isoëtes \"1\"\t.nwk"), None]"#
        );
    }
}
