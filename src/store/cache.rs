//! Imported and derived files, kept so that the second open is instant.
//!
//! The cache is one folder with no index. A file is named by the hash of what it was made from, and
//! its modification time says when it was last used. The least recently used files go first. Files
//! appear by renaming, so processes share the folder without a lock. Where the folder cannot be
//! written, the work is done in memory.

use std::{
    fs::{self, DirEntry, File},
    io::{self, Write},
    path::{Path, PathBuf},
    time::{Duration, SystemTime},
};

use anyhow::Result;
use bytemuck::Pod;
use serde::Serialize;
use xxhash_rust::xxh3::xxh3_128;

use super::{About, Twt, TwtWriter};
use crate::base::output::{PARTIAL_PREFIX, write_file};

const DEFAULT_LIMIT_MB: u64 = 20_000;
const BYTES_PER_MB: u64 = 1_000_000;

/// A partial file of this age was left by a process that was killed outright.
const ABANDONED_AFTER: Duration = Duration::from_hours(24);

/// Part of every file's name. Raise it when a reader, the generator or a reshaping gives another
/// result than before.
const EDITION: u32 = 5;

/// The hash of what a cached file was made from. It is a stored format: the same inputs name the
/// same file in every build.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize)]
pub struct Key(u128);

impl Key {
    /// `kind` tells the sorts of file apart. The `inputs` count by their values and their order,
    /// and not by the names of their fields.
    pub fn new(kind: &str, inputs: impl Serialize) -> Key {
        let bytes = postcard::to_stdvec(&(kind, inputs)).expect("a key is made of plain values");
        Key(xxh3_128(&bytes))
    }

    fn file_name(self, extension: &str) -> String {
        let Key(hash) = Key::new(env!("CARGO_PKG_VERSION"), (EDITION, self));
        format!("{hash:032x}.{extension}")
    }
}

/// The folder of cached files, and its size limit.
pub struct Cache {
    /// None if the cache is turned off, or the user has no folder for it.
    folder: Option<PathBuf>,
    limit_bytes: u64,
}

impl Cache {
    /// The cache in the user's cache folder. `TREEWALL_CACHE_MB` sets its limit, and 0 turns it
    /// off.
    pub fn of_user() -> Cache {
        let limit_mb = std::env::var("TREEWALL_CACHE_MB")
            .ok()
            .and_then(|text| text.parse().ok())
            .unwrap_or(DEFAULT_LIMIT_MB);
        let folder = if limit_mb > 0 {
            dirs::cache_dir().map(|folder| folder.join("treewall"))
        } else {
            None
        };
        Cache {
            folder,
            limit_bytes: limit_mb.saturating_mul(BYTES_PER_MB),
        }
    }

    /// The file for `key`, which `fill` makes if it is not there. If writing it fails, `fill` runs
    /// a second time, into memory.
    pub fn get_or_create(
        &self,
        key: Key,
        mut fill: impl FnMut(&mut TwtWriter) -> Result<About>,
    ) -> Result<Twt> {
        let Some(folder) = self.ensure_folder() else {
            return Twt::in_memory(fill);
        };
        let path = folder.join(key.file_name("twt"));
        if let Ok(cached) = Twt::open(&path) {
            mark_as_used(&path);
            return Ok(cached);
        }
        match Twt::create(&path, &mut fill) {
            Ok(()) => {
                let created = Twt::open(&path);
                self.trim_to_limit(folder, &path);
                created
            }
            Err(error) if is_io_failure(&error) => Twt::in_memory(fill),
            Err(error) => Err(error),
        }
    }

    /// A copy of a file from elsewhere, by its [`Twt::digest`]. If it is not there, `fetch` writes
    /// it, and every byte is checked.
    #[cfg(feature = "wall")]
    pub fn get_or_fetch(
        &self,
        digest: u128,
        fetch: impl Fn(&mut dyn Write) -> Result<()>,
    ) -> Result<Twt> {
        let Some(folder) = self.ensure_folder() else {
            return fetch_into_memory(digest, fetch);
        };
        let path = path_for_digest(folder, digest);
        if let Ok(cached) = Twt::open(&path)
            && Twt::digest(cached.bytes()) == digest
        {
            return Ok(cached);
        }
        let written = write_file(&path, |out| fetch(out));
        if written.as_ref().is_err_and(is_io_failure) {
            return fetch_into_memory(digest, fetch);
        }
        let fetched = written
            .and_then(|()| Twt::open(&path))
            .and_then(|file| verified(file, digest));
        self.trim_to_limit(folder, &path);
        if fetched.is_err() {
            let _ = fs::remove_file(&path);
        }
        fetched
    }

    /// Links a tree's file into the cache under its digest, so that a wall's node on this machine
    /// need not fetch it. A file on another file system cannot be linked, and is fetched.
    #[cfg(feature = "wall")]
    pub fn link_by_digest(&self, tree: &super::Tree) {
        let Some(folder) = self.ensure_folder() else {
            return;
        };
        let file = tree.file();
        if let Some(path) = file.path
            && let Ok(resolved_path) = path.canonicalize()
        {
            let link_path = path_for_digest(folder, Twt::digest(file.bytes));
            let _ = fs::hard_link(resolved_path, link_path);
        }
    }

    /// The numbers that were kept under `key`, if they are there and pass their checksum.
    pub fn read_values<T: Pod>(&self, key: Key) -> Option<Vec<T>> {
        let path = self.folder.as_ref()?.join(key.file_name("bin"));
        let bytes = fs::read(&path).ok()?;
        let (checksum, values) = bytes.split_first_chunk()?;
        mark_as_used(&path);
        if u128::from_le_bytes(*checksum) != xxh3_128(values) {
            return None;
        }
        Some(bytemuck::pod_collect_to_vec(values))
    }

    /// Keeps numbers under `key`, after their checksum. A failure to write them is ignored.
    pub fn write_values<T: Pod>(&self, key: Key, values: &[T]) {
        let Some(folder) = self.ensure_folder() else {
            return;
        };
        let path = folder.join(key.file_name("bin"));
        let bytes = bytemuck::cast_slice(values);
        let _ = write_file(&path, |out| {
            out.write_all(&xxh3_128(bytes).to_le_bytes())?;
            out.write_all(bytes)?;
            Ok(())
        });
        self.trim_to_limit(folder, &path);
    }

    /// The cache's folder, which is created if need be. None if it cannot be.
    fn ensure_folder(&self) -> Option<&Path> {
        let folder = self.folder.as_deref()?;
        fs::create_dir_all(folder).ok()?;
        Some(folder)
    }

    /// Removes abandoned partial files, and the least recently used files until the rest fit the
    /// limit. `newest` stays even if it is over the limit alone.
    fn trim_to_limit(&self, folder: &Path, newest: &Path) {
        let Ok(entries) = fs::read_dir(folder) else {
            return;
        };
        let mut files = Vec::new();
        for entry in entries.flatten() {
            let Ok(file) = CachedFile::of_entry(&entry) else {
                continue;
            };
            let name = entry.file_name();
            let name = name.to_string_lossy();
            if name.ends_with(".twt") || name.ends_with(".bin") {
                files.push(file);
            } else if name.starts_with(PARTIAL_PREFIX) && file.is_older_than(ABANDONED_AFTER) {
                let _ = fs::remove_file(&file.path);
            }
        }

        files.sort();
        let mut total_bytes: u64 = files.iter().map(|file| file.bytes).sum();
        for file in files {
            if total_bytes <= self.limit_bytes {
                break;
            }
            if file.path != newest && fs::remove_file(&file.path).is_ok() {
                total_bytes -= file.bytes;
            }
        }
    }
}

/// A file in the cache's folder. The least recently used sorts first.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct CachedFile {
    last_used: SystemTime,
    bytes: u64,
    path: PathBuf,
}

impl CachedFile {
    fn of_entry(entry: &DirEntry) -> io::Result<CachedFile> {
        let metadata = entry.metadata()?;
        Ok(CachedFile {
            last_used: metadata.modified()?,
            bytes: metadata.len(),
            path: entry.path(),
        })
    }

    fn is_older_than(&self, limit: Duration) -> bool {
        self.last_used.elapsed().is_ok_and(|age| age > limit)
    }
}

fn mark_as_used(path: &Path) {
    if let Ok(file) = File::open(path) {
        let _ = file.set_modified(SystemTime::now());
    }
}

/// Whether the error may be the cache's own, such as a full disk, so that memory is worth a try.
fn is_io_failure(error: &anyhow::Error) -> bool {
    error.root_cause().is::<io::Error>()
}

#[cfg(feature = "wall")]
fn path_for_digest(folder: &Path, digest: u128) -> PathBuf {
    folder.join(format!("{digest:032x}.twt"))
}

#[cfg(feature = "wall")]
fn fetch_into_memory(digest: u128, fetch: impl Fn(&mut dyn Write) -> Result<()>) -> Result<Twt> {
    let mut bytes = Vec::new();
    fetch(&mut bytes)?;
    verified(Twt::from_bytes(&bytes)?, digest)
}

/// The file, if it is the one that `digest` names and every byte passes its checksum.
#[cfg(feature = "wall")]
fn verified(file: Twt, digest: u128) -> Result<Twt> {
    anyhow::ensure!(
        Twt::digest(file.bytes()) == digest,
        "a file arrived with the wrong hash"
    );
    file.verify(&Default::default())?;
    Ok(file)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::store::{Draft, MAGIC, NodeId};

    fn write_one_node(writer: &mut TwtWriter) -> Result<About> {
        let mut draft = Draft::default();
        draft.add(NodeId::ROOT);
        writer.add(draft)?;
        Ok(About::default())
    }

    fn cache_in(folder: &Path, limit_bytes: u64) -> Cache {
        Cache {
            folder: Some(folder.into()),
            limit_bytes,
        }
    }

    fn cached_file(cache: &Cache, name: &str) -> Twt {
        cache
            .get_or_create(Key::new(name, ()), write_one_node)
            .unwrap()
    }

    fn cached_path(cache: &Cache, name: &str) -> PathBuf {
        cached_file(cache, name).path().unwrap().to_owned()
    }

    #[test]
    fn a_key_is_the_hash_of_its_values_in_order() {
        assert_eq!(
            Key::new("ab", (1u32, true, "c")),
            Key(xxh3_128(b"\x02ab\x01\x01\x01c"))
        );
        assert_ne!(Key::new("k", ("ab", "c")), Key::new("k", ("a", "bc")));
    }

    #[test]
    fn a_hit_builds_nothing_and_the_oldest_file_goes() {
        let folder = tempfile::tempdir().unwrap();
        let file_bytes = Twt::in_memory(write_one_node).unwrap().bytes().len() as u64;
        let cache = cache_in(folder.path(), 2 * file_bytes);
        let used_again = cached_path(&cache, "a");
        let oldest = cached_path(&cache, "b");
        let oldest_file = File::open(&oldest).unwrap();
        oldest_file.set_modified(SystemTime::UNIX_EPOCH).unwrap();

        let hit = cache.get_or_create(Key::new("a", ()), |_| panic!("built again"));
        assert!(hit.is_ok());
        let newest = cached_path(&cache, "c");

        assert!(used_again.exists());
        assert!(!oldest.exists());
        assert!(newest.exists());
    }

    #[test]
    fn a_cut_off_entry_is_rebuilt_and_an_unusable_folder_is_no_obstacle() {
        let folder = tempfile::tempdir().unwrap();
        let cache = cache_in(folder.path(), u64::MAX);
        let path = cached_path(&cache, "a");
        fs::write(&path, MAGIC).unwrap();
        assert_eq!(cached_file(&cache, "a").trees.len(), 1);

        let unusable = cache_in(&path.join("below-a-file"), u64::MAX);
        assert_eq!(cached_file(&unusable, "a").path(), None);
    }
}
