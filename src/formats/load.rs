//! From a path to mapped trees.
//!
//! A `.twt` file is mapped as it is. Any other file is imported into one: in memory if it is small
//! or a pipe, and otherwise into the cache, where it is found again until the source changes.

use std::{
    fs::{self, Metadata},
    io::{Read, Write},
    path::{Path, PathBuf},
    time::SystemTime,
};

use anyhow::{Context, Result};

use super::{
    ReadOptions,
    generate::{self, Example, OriginalTree},
    sink::TreeSink,
    sniff,
    source::{self, Bundle, Contents, ReadContext, Stream},
    taxonomy,
};
use crate::{
    base::{Progress, output},
    store::{
        About, MAGIC, Twt, TwtWriter,
        cache::{Cache, Key},
    },
};

/// A smaller file is read again in a few milliseconds, and is kept in memory only.
const MIN_CACHED_BYTES: u64 = 1 << 18;

/// An opened file of trees.
#[derive(Clone)]
pub struct Dataset {
    /// What users see it called, which is usually the file's name.
    pub title: String,
    /// The format of the file that was named, even where a cached `.twt` is mapped in its place.
    pub format: String,
    pub twt: Twt,
}

impl Dataset {
    /// Opens a file, a folder, or standard input for `-`.
    pub fn open(path: &Path, options: &ReadOptions, progress: &Progress) -> Result<Dataset> {
        let input = Input::open(path, progress)?;
        let files = input.source_files(path);
        let total_bytes: u64 = files.iter().map(Metadata::len).sum();
        let is_twt = input.is_twt(path);
        let twt = match input {
            Input::Stream(Stream {
                seekable_file: Some(_),
                ..
            }) if is_twt => Twt::open(path)?,
            Input::Stream(stream) if is_twt => read_twt_into_memory(stream)?,
            _ if total_bytes >= MIN_CACHED_BYTES => open_cached(path, &files, options, progress)?,
            _ => Twt::in_memory(|out| input.import(options, out, progress))?,
        };
        progress.end();
        let format = if is_twt {
            "twt".into()
        } else {
            twt.about.format.clone()
        };
        Ok(Dataset {
            title: file_name(path).unwrap_or_else(|| source::display_name(path)),
            format,
            twt,
        })
    }

    /// The built-in example: a synthetic tree, and a copy of it with some clades moved.
    pub fn example(progress: &Progress) -> Result<Dataset> {
        let Example { recipe, moves } = generate::EXAMPLE;
        let key = Key::new("example", (recipe, moves));
        let twt = Cache::of_user().get_or_create(key, |out| {
            generate::write_moved(recipe, moves, OriginalTree::WrittenFirst, out, progress)
        })?;
        progress.end();
        Ok(Dataset {
            title: "Synthetic example".into(),
            format: twt.about.format.clone(),
            twt,
        })
    }
}

/// The last part of the absolute path, so that `.` has its folder's name.
fn file_name(path: &Path) -> Option<String> {
    if source::is_standard_stream(path) {
        return None;
    }
    let absolute = std::path::absolute(path).ok()?;
    Some(absolute.file_name()?.to_string_lossy().into())
}

/// Maps the cached import of `path`, and makes that first if there is none. `files` are all that
/// the import may read.
fn open_cached(
    path: &Path,
    files: &[Metadata],
    options: &ReadOptions,
    progress: &Progress,
) -> Result<Twt> {
    let real_path = fs::canonicalize(path)?;
    let path_bytes = real_path.as_os_str().as_encoded_bytes();
    let versions: Vec<_> = files.iter().map(file_version).collect();
    let key = Key::new(
        "imported",
        (path_bytes, versions, &options.columns, options.read_as),
    );
    Cache::of_user().get_or_create(key, |out| {
        Input::open(path, progress)?.import(options, out, progress)
    })
}

/// A value that changes whenever the file's content may have. It goes into the cache's key, so its
/// serialised form must stay the same.
fn file_version(file: &Metadata) -> impl serde::Serialize + use<> {
    #[cfg(unix)]
    let inode_change = {
        use std::os::unix::fs::MetadataExt;
        (file.ino(), file.ctime(), file.ctime_nsec())
    };
    #[cfg(not(unix))]
    let inode_change = ();
    // serde refuses a time before 1970, which a file may have.
    let distance_from_1970 = |time: SystemTime| {
        time.duration_since(SystemTime::UNIX_EPOCH)
            .map_err(|earlier| earlier.duration())
    };
    let modified = file.modified().ok().map(distance_from_1970);
    (file.len(), modified, inode_change)
}

/// Writes the trees of `path` to `target` as a `.twt` file, without the cache. A file that is one
/// already is verified and copied.
pub fn import(
    path: &Path,
    options: &ReadOptions,
    target: &Path,
    progress: &Progress,
) -> Result<()> {
    let input = Input::open(path, progress)?;
    let is_twt = input.is_twt(path);
    match input {
        Input::Stream(stream) if is_twt => {
            let twt = read_twt_into_memory(stream)?;
            twt.verify(progress)
                .with_context(|| source::display_name(path))?;
            output::write_file(target, |out| Ok(out.write_all(twt.bytes())?))
        }
        _ => Twt::create(target, |out| input.import(options, out, progress)),
    }
}

/// Unlike mapping, this also works for a pipe or a compressed file.
fn read_twt_into_memory(mut stream: Stream) -> Result<Twt> {
    let mut bytes = Vec::new();
    if let Err(error) = stream.bytes.read_to_end(&mut bytes) {
        return Err(error).context(stream.name);
    }
    Twt::from_bytes(&bytes).context(stream.name)
}

/// What a path leads to.
enum Input<'a> {
    Stream(Stream<'a>),
    /// A taxonomy that is spread over the files of this folder.
    Folder(PathBuf),
}

impl<'a> Input<'a> {
    /// A file that needs those beside it, such as NCBI's `nodes.dmp`, stands for its folder.
    fn open(path: &Path, progress: &'a Progress) -> Result<Self> {
        if path.is_dir() {
            return Ok(Input::Folder(path.into()));
        }
        let stream = source::open(path, progress)?;
        let name = path.file_name().unwrap_or_default().to_string_lossy();
        if taxonomy::has_companions(&name, &stream.head) {
            Ok(Input::Folder(output::folder_of(path).into()))
        } else {
            Ok(Input::Stream(stream))
        }
    }

    /// The regular files that an import may read, in the order of their paths. A pipe has none.
    fn source_files(&self, path: &Path) -> Vec<Metadata> {
        let mut paths: Vec<PathBuf> = match self {
            Input::Folder(folder) => match fs::read_dir(folder) {
                Ok(entries) => entries.flatten().map(|entry| entry.path()).collect(),
                // The import reports this.
                Err(_) => Vec::new(),
            },
            Input::Stream(_) if source::is_standard_stream(path) => Vec::new(),
            Input::Stream(_) => vec![path.into()],
        };
        paths.sort();
        paths
            .iter()
            .filter_map(|path| path.metadata().ok())
            .filter(Metadata::is_file)
            .collect()
    }

    /// A file that is cut off inside the signature counts, and so does any binary file named
    /// `.twt`. The message is then about the damage, and not about an unknown format.
    fn is_twt(&self, path: &Path) -> bool {
        let Input::Stream(Stream { head, .. }) = self else {
            return false;
        };
        let signature = &head[..head.len().min(MAGIC.len())];
        let has_signature = !signature.is_empty() && MAGIC.starts_with(signature);
        has_signature || (output::extension(path) == "twt" && head.contains(&0))
    }

    fn import(
        self,
        options: &ReadOptions,
        out: &mut TwtWriter,
        progress: &Progress,
    ) -> Result<About> {
        let reading = ReadContext::new(progress);
        let opened = match self {
            Input::Stream(stream) => stream.into_contents(&reading)?,
            Input::Folder(path) => Contents::Bundle(Bundle::folder(&path)?),
        };
        let mut sink = TreeSink::new(out, &reading);
        match opened {
            Contents::Stream(stream) => {
                let name = stream.name.clone();
                let scanner = stream.into_scanner(&reading, None)?;
                let format = sniff::import(scanner, options, &mut sink)?;
                sink.finish(&name, format)
            }
            Contents::Bundle(bundle) => {
                let name = bundle.name.clone();
                let format = taxonomy::import_bundle(
                    bundle,
                    &options.columns.clone().unwrap_or_default(),
                    &mut sink,
                )?;
                sink.finish(&name, format)
            }
        }
    }
}

/// Imports a file that is in memory. Messages call it `name`.
#[cfg(any(test, fuzzing))]
pub fn from_bytes(bytes: &[u8], name: &str, options: &ReadOptions) -> Result<Twt> {
    let progress = Progress::default();
    let stream = Stream::new(name.into(), Box::new(bytes), bytes.len() as u64, &progress)?;
    Twt::in_memory(|out| Input::Stream(stream).import(options, out, &progress))
}
