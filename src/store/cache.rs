//! Imported and derived files, kept so that the second open is instant. The least recently used go first.

use std::{
    fs::{self, File},
    io::Write,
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

/// Part of every key. Raise it when a reader, the generator or a reshaping gives another result than before.
const EDITION: u32 = 3;

/// What a cached file was made from. It is a stored format: the same inputs name the same file in every build.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize)]
pub struct Key(u128);

impl Key {
    /// `kind` tells the sorts of file apart. The `inputs` count by their values and order, and not by their names.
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
    folder: Option<PathBuf>,
    limit: u64,
}

impl Cache {
    pub fn of_user() -> Cache {
        let megabytes = std::env::var("TREEWALL_CACHE_MB")
            .ok()
            .and_then(|text| text.parse().ok());
        let limit = megabytes
            .unwrap_or(DEFAULT_LIMIT_MB)
            .saturating_mul(1_000_000);
        Cache {
            folder: dirs::cache_dir()
                .filter(|_| limit > 0)
                .map(|folder| folder.join("treewall")),
            limit,
        }
    }

    /// The file for `key`, made by `fill` if it is not there. Where the cache cannot be written, `fill` runs
    /// again into memory.
    pub fn get(
        &self,
        key: Key,
        mut fill: impl FnMut(&mut TwtWriter) -> Result<About>,
    ) -> Result<Twt> {
        let Some(folder) = self.usable() else {
            return Twt::in_memory(fill);
        };
        let path = folder.join(key.file_name("twt"));
        if let Ok(found) = Twt::open(&path) {
            touch(&path);
            return Ok(found);
        }
        match Twt::create(&path, &mut fill) {
            Ok(()) => {
                let made = Twt::open(&path);
                self.evict(folder, &path);
                made
            }
            Err(error) if error.root_cause().is::<std::io::Error>() => Twt::in_memory(fill),
            Err(error) => Err(error),
        }
    }

    /// A whole file from elsewhere, by its [`Twt::digest`]. If it is not there, `fetch` writes it, and every byte is
    /// checked.
    #[cfg(feature = "wall")]
    pub fn copy_of(
        &self,
        digest: u128,
        fetch: impl Fn(&mut dyn Write) -> Result<()>,
    ) -> Result<Twt> {
        let checked = |twt: Twt| {
            anyhow::ensure!(
                Twt::digest(twt.bytes()) == digest,
                "a file arrived with the wrong hash"
            );
            twt.verify(&Default::default()).map(|()| twt)
        };
        let in_memory = || {
            let mut bytes = Vec::new();
            fetch(&mut bytes)
                .and_then(|()| Twt::from_bytes(&bytes))
                .and_then(checked)
        };
        let Some(folder) = self.usable() else {
            return in_memory();
        };
        let path = folder.join(format!("{digest:032x}.twt"));
        if let Some(found) = Twt::open(&path)
            .ok()
            .filter(|found| Twt::digest(found.bytes()) == digest)
        {
            return Ok(found);
        }
        match write_file(&path, |out| fetch(out)) {
            Err(error) if error.root_cause().is::<std::io::Error>() => in_memory(),
            written => {
                let made = written.and_then(|()| Twt::open(&path)).and_then(checked);
                self.evict(folder, &path);
                made.inspect_err(|_| _ = fs::remove_file(&path))
            }
        }
    }

    /// Gives a tree's file a second name, under which [`Cache::copy_of`] finds it. On another file system it cannot.
    #[cfg(feature = "wall")]
    pub fn share(&self, tree: &super::Tree) {
        if let (Some(folder), (bytes, Some(path))) = (self.usable(), tree.file()) {
            let link = folder.join(format!("{:032x}.twt", Twt::digest(bytes)));
            let _ = path
                .canonicalize()
                .and_then(|path| fs::hard_link(path, link));
        }
    }

    fn usable(&self) -> Option<&Path> {
        self.folder
            .as_deref()
            .filter(|folder| fs::create_dir_all(folder).is_ok())
    }

    /// The numbers that [`Cache::write`] kept under `key`, if they are there and whole.
    pub fn read<T: Pod>(&self, key: Key) -> Option<Vec<T>> {
        let path = self.folder.as_ref()?.join(key.file_name("bin"));
        let bytes = fs::read(&path).ok()?;
        let (checksum, values) = bytes.split_first_chunk()?;
        touch(&path);
        (u128::from_le_bytes(*checksum) == xxh3_128(values))
            .then(|| bytemuck::pod_collect_to_vec(values))
    }

    /// Where the cache cannot be written, nothing is kept.
    pub fn write<T: Pod>(&self, key: Key, values: &[T]) {
        let Some(folder) = self.usable() else { return };
        let (path, bytes) = (
            folder.join(key.file_name("bin")),
            bytemuck::cast_slice(values),
        );
        let _ = write_file(&path, |out| {
            Ok([&xxh3_128(bytes).to_le_bytes(), bytes]
                .iter()
                .try_for_each(|part| out.write_all(part))?)
        });
        self.evict(folder, &path);
    }

    fn evict(&self, folder: &Path, keep: &Path) {
        let mut files = Vec::new();
        for entry in fs::read_dir(folder).into_iter().flatten().flatten() {
            let Ok((used, size)) = entry
                .metadata()
                .and_then(|found| Ok((found.modified()?, found.len())))
            else {
                continue;
            };
            let name = entry.file_name().to_string_lossy().into_owned();
            if name.ends_with(".twt") || name.ends_with(".bin") {
                files.push((used, size, entry.path()));
            } else if name.starts_with(PARTIAL_PREFIX)
                && used
                    .elapsed()
                    .is_ok_and(|age| age > Duration::from_hours(24))
            {
                // Left by a process that was killed outright.
                let _ = fs::remove_file(entry.path());
            }
        }
        files.sort();
        let mut total: u64 = files.iter().map(|file| file.1).sum();
        for (_, size, path) in files {
            if total > self.limit && path != keep && fs::remove_file(&path).is_ok() {
                total -= size;
            }
        }
    }
}

fn touch(path: &Path) {
    let _ = File::open(path).and_then(|file| file.set_modified(SystemTime::now()));
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::store::{Draft, NodeId};

    fn one_node(writer: &mut TwtWriter) -> Result<About> {
        let mut draft = Draft::default();
        draft.add(NodeId::ROOT);
        writer.add(draft)?;
        Ok(About::default())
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
        let size = Twt::in_memory(one_node).unwrap().bytes().len() as u64;
        let cache = Cache {
            folder: Some(folder.path().into()),
            limit: 2 * size,
        };
        let path = |key| {
            cache
                .get(Key::new(key, ()), one_node)
                .unwrap()
                .path()
                .unwrap()
                .to_owned()
        };
        let (a, b) = (path("a"), path("b"));
        File::open(&b)
            .unwrap()
            .set_modified(SystemTime::UNIX_EPOCH)
            .unwrap();
        cache
            .get(Key::new("a", ()), |_| panic!("built again"))
            .unwrap();
        let c = path("c");
        assert_eq!([a, b, c].map(|path| path.exists()), [true, false, true]);
    }

    #[test]
    fn a_cut_off_entry_is_rebuilt_and_an_unusable_folder_is_no_obstacle() {
        let folder = tempfile::tempdir().unwrap();
        let cache = Cache {
            folder: Some(folder.path().into()),
            limit: u64::MAX,
        };
        let path = cache
            .get(Key::new("a", ()), one_node)
            .unwrap()
            .path()
            .unwrap()
            .to_owned();
        fs::write(&path, crate::store::MAGIC).unwrap();
        assert_eq!(
            cache.get(Key::new("a", ()), one_node).unwrap().trees.len(),
            1
        );
        let blocked = Cache {
            folder: Some(path.join("below-a-file")),
            limit: u64::MAX,
        };
        assert_eq!(
            blocked.get(Key::new("a", ()), one_node).unwrap().path(),
            None
        );
    }
}
