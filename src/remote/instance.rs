//! How `ctl` finds the user's running instances.
//!
//! Each writes its address and token to a file that only the user can read, and holds a lock on it.
//! The system frees the lock however the process ends, so an unlocked file is a stale one.

use std::{
    fs::{self, File},
    io::{BufReader, Write},
    path::{Path, PathBuf},
};

use serde::{Deserialize, Serialize};
use tempfile::NamedTempFile;

use crate::base::output::state_folder;

/// What it takes to reach a running treewall. Its file holds this as JSON.
#[derive(Serialize, Deserialize)]
pub struct Instance {
    /// `HOST:PORT`.
    pub address: String,
    pub token: String,
    /// The certificate to trust, if it speaks TLS.
    pub certificate: Option<PathBuf>,
}

/// An instance's locked file, which goes when this is dropped.
pub struct Announcement {
    _file: NamedTempFile,
}

impl Instance {
    /// Writes this instance's file. None if there is nowhere to keep it.
    pub(super) fn announce(&self) -> Option<Announcement> {
        let folder = announcements_folder()?;
        fs::create_dir_all(&folder).ok()?;
        // Listing the instances removes the stale files, which would otherwise pile up.
        Instance::running();
        let mut file = tempfile::Builder::new()
            .prefix("")
            .suffix(".json")
            .tempfile_in(folder)
            .ok()?;
        // The lock comes first, so that no one takes the finished file for a stale one.
        file.as_file().lock().ok()?;
        let json = serde_json::to_vec(self).ok()?;
        file.write_all(&json).ok()?;
        Some(Announcement { _file: file })
    }

    /// Lists the user's running instances, and removes the files of those that have ended.
    pub fn running() -> Vec<Instance> {
        let Some(Ok(entries)) = announcements_folder().map(fs::read_dir) else {
            return Vec::new();
        };
        let mut instances = Vec::new();
        for entry in entries.flatten() {
            if let Some(instance) = read_or_remove_stale(&entry.path()) {
                instances.push(instance);
            }
        }
        instances
    }
}

fn announcements_folder() -> Option<PathBuf> {
    Some(state_folder()?.join("remotes"))
}

fn read_or_remove_stale(path: &Path) -> Option<Instance> {
    let file = File::open(path).ok()?;
    // A file that is still empty is being written, and is left alone.
    let instance = serde_json::from_reader(BufReader::new(&file)).ok()?;
    let is_stale = file.try_lock_shared().is_ok();
    if is_stale {
        let _ = fs::remove_file(path);
        return None;
    }
    Some(instance)
}
