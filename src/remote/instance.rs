//! How `ctl` finds the user's running instances: each holds a lock on a file that only the user can read.

use std::{
    fs::{self, File},
    io::Write,
    path::PathBuf,
};

use serde::{Deserialize, Serialize};

use crate::base::output::state_folder;

#[derive(Serialize, Deserialize)]
pub struct Instance {
    pub address: String,
    pub token: String,
    /// There if it speaks TLS.
    pub certificate: Option<PathBuf>,
}

/// The file goes when this is dropped. One that outlives its process is unlocked, and the next search removes it.
pub struct Announcement {
    _file: tempfile::NamedTempFile,
}

fn folder() -> Option<PathBuf> {
    Some(state_folder()?.join("remotes"))
}

impl Instance {
    /// None if there is nowhere to keep the file.
    pub(super) fn announce(&self) -> Option<Announcement> {
        let folder = folder().filter(|folder| fs::create_dir_all(folder).is_ok())?;
        Instance::running();
        let mut file = tempfile::Builder::new()
            .prefix("")
            .suffix(".json")
            .tempfile_in(folder)
            .ok()?;
        file.as_file().lock().ok()?;
        file.write_all(&serde_json::to_vec(self).ok()?).ok()?;
        Some(Announcement { _file: file })
    }

    pub fn running() -> Vec<Instance> {
        let read = |path: PathBuf| {
            let file = File::open(&path).ok()?;
            // One that is still empty is being written.
            let instance = serde_json::from_reader(std::io::BufReader::new(&file)).ok()?;
            if file.try_lock_shared().is_ok() {
                let _ = fs::remove_file(path);
                return None;
            }
            Some(instance)
        };
        folder()
            .and_then(|folder| fs::read_dir(folder).ok())
            .into_iter()
            .flatten()
            .flatten()
            .filter_map(|entry| read(entry.path()))
            .collect()
    }
}
