//! From a path to mapped trees: tells the format from the content, and goes through the cache.

use std::{
    io::{Read, Write},
    path::{Path, PathBuf},
    time::SystemTime,
};

use anyhow::{Context, Result};

use super::{
    Columns, generate,
    intake::Intake,
    sniff,
    source::{self, Bundle, Opened, Reading, Stream},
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
const WORTH_CACHING: u64 = 1 << 18;

/// An opened file of trees.
#[derive(Clone)]
pub struct Dataset {
    pub title: String,
    /// Of the file itself, whatever is mapped in its place.
    pub format: String,
    pub twt: Twt,
}

impl Dataset {
    pub fn open(path: &Path, columns: &Columns, progress: &Progress) -> Result<Dataset> {
        let input = Input::open(path, progress)?;
        let (files, is_twt) = (input.files(path), input.is_twt(path));
        let twt = match input {
            Input::Stream(Stream { file: Some(_), .. }) if is_twt => Twt::open(path)?,
            Input::Stream(stream) if is_twt => whole_twt(stream)?,
            _ if files.iter().map(std::fs::Metadata::len).sum::<u64>() >= WORTH_CACHING => {
                let real_path = std::fs::canonicalize(path)?;
                let identities: Vec<_> = files.iter().map(identity).collect();
                let key = Key::new(
                    "imported",
                    (
                        real_path.as_os_str().as_encoded_bytes(),
                        identities,
                        columns,
                    ),
                );
                Cache::of_user().get(key, |out| {
                    Input::open(path, progress)?.read(columns, out, progress)
                })?
            }
            _ => Twt::in_memory(|out| input.read(columns, out, progress))?,
        };
        progress.end();
        let name = std::path::absolute(path)
            .ok()
            .filter(|_| !source::is_standard_stream(path));
        Ok(Dataset {
            title: name
                .and_then(|name| Some(name.file_name()?.to_string_lossy().into()))
                .unwrap_or(source::display(path)),
            format: if is_twt {
                "twt".into()
            } else {
                twt.about.format.clone()
            },
            twt,
        })
    }

    pub fn example(progress: &Progress) -> Result<Dataset> {
        let (recipe, moves) = generate::EXAMPLE;
        let twt = Cache::of_user().get(Key::new("example", (recipe, moves)), |out| {
            generate::write_moved(recipe, moves, true, out, progress)
        })?;
        progress.end();
        let title = "Synthetic example".into();
        Ok(Dataset {
            title,
            format: twt.about.format.clone(),
            twt,
        })
    }
}

/// Changes whenever the file's content may have.
fn identity(file: &std::fs::Metadata) -> impl serde::Serialize + use<> {
    #[cfg(unix)]
    let changed = {
        use std::os::unix::fs::MetadataExt;
        (file.ino(), file.ctime(), file.ctime_nsec())
    };
    #[cfg(not(unix))]
    let changed = ();
    // serde refuses a time before 1970, which a file may have.
    let since_1970 = |time: SystemTime| {
        time.duration_since(SystemTime::UNIX_EPOCH)
            .map_err(|early| early.duration())
    };
    (file.len(), file.modified().ok().map(since_1970), changed)
}

/// Writes the trees of `path` as a `.twt` file, without the cache.
pub fn import(path: &Path, columns: &Columns, target: &Path, progress: &Progress) -> Result<()> {
    let input = Input::open(path, progress)?;
    match (input.is_twt(path), input) {
        (true, Input::Stream(stream)) => {
            let twt = whole_twt(stream)?;
            twt.verify(progress)
                .with_context(|| source::display(path))?;
            output::write_file(target, |out| Ok(out.write_all(twt.bytes())?))
        }
        (_, input) => Twt::create(target, |out| input.read(columns, out, progress)),
    }
}

fn whole_twt(mut stream: Stream) -> Result<Twt> {
    let mut bytes = Vec::new();
    let read = stream
        .bytes
        .read_to_end(&mut bytes)
        .map_err(anyhow::Error::from);
    read.and_then(|_| Twt::from_bytes(&bytes))
        .context(stream.name)
}

enum Input<'a> {
    Stream(Stream<'a>),
    Folder(PathBuf),
}

impl<'a> Input<'a> {
    fn open(path: &Path, progress: &'a Progress) -> Result<Self> {
        if path.is_dir() {
            return Ok(Input::Folder(path.into()));
        }
        let stream = source::open(path, progress)?;
        Ok(
            match taxonomy::has_companions(
                &path.file_name().unwrap_or_default().to_string_lossy(),
                &stream.head,
            ) {
                true => Input::Folder(output::folder_of(path).into()),
                false => Input::Stream(stream),
            },
        )
    }

    /// All that it may read, unless that is a pipe.
    fn files(&self, path: &Path) -> Vec<std::fs::Metadata> {
        let mut paths: Vec<PathBuf> = match self {
            Input::Folder(folder) => std::fs::read_dir(folder)
                .into_iter()
                .flatten()
                .flatten()
                .map(|file| file.path())
                .collect(),
            Input::Stream(_) => {
                Vec::from_iter((!source::is_standard_stream(path)).then(|| path.into()))
            }
        };
        paths.sort();
        paths
            .iter()
            .filter_map(|path| path.metadata().ok().filter(std::fs::Metadata::is_file))
            .collect()
    }

    /// A binary file named `.twt` counts even with its start damaged, so that the message is about that.
    fn is_twt(&self, path: &Path) -> bool {
        let Input::Stream(Stream { head, .. }) = self else {
            return false;
        };
        head.first() == Some(&MAGIC[0]) && MAGIC.starts_with(&head[..head.len().min(8)])
            || output::extension(path) == "twt" && head.contains(&0)
    }

    fn read(self, columns: &Columns, out: &mut TwtWriter, progress: &Progress) -> Result<About> {
        let reading = Reading::new(progress);
        let opened = match self {
            Input::Stream(stream) => stream.unbundle(&reading)?,
            Input::Folder(path) => Opened::Bundle(Bundle::folder(&path)?),
        };
        let mut intake = Intake::new(out, &reading);
        let (name, format) = match opened {
            Opened::Stream(stream) => (
                stream.name.clone(),
                sniff::import(stream.text(&reading, None)?, columns, &mut intake)?,
            ),
            Opened::Bundle(bundle) => (
                bundle.name.clone(),
                taxonomy::import_bundle(bundle, columns, &mut intake)?,
            ),
        };
        intake.finish(&name, format)
    }
}

/// The trees of a file that is in memory.
#[cfg(any(test, fuzzing))]
pub fn from_bytes(bytes: &[u8], name: &str, columns: &Columns) -> Result<Twt> {
    let progress = Progress::default();
    let input = Input::Stream(Stream::new(
        name.into(),
        Box::new(bytes),
        bytes.len() as u64,
        &progress,
    )?);
    Twt::in_memory(|out| input.read(columns, out, &progress))
}
