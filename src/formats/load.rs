//! From a path to mapped trees: tells the format from the content, and goes through the cache.

use std::{
    io::{Read, Write},
    path::Path,
};

use anyhow::{Context, Result, bail};

use super::{
    generate, newick,
    source::{self, Source},
};
use crate::{
    base::{Progress, output},
    store::{About, MAGIC, Twt, TwtWriter, cache::Cache},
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
    pub fn open(path: &Path, progress: &Progress) -> Result<Dataset> {
        let mut source = source::open(path, progress)?;
        let file = std::fs::metadata(path).ok().filter(|found| found.is_file() && !source::is_standard_stream(path));
        let is_twt = is_twt(&source, path);
        let twt = match file {
            Some(_) if is_twt && !source.compressed => Twt::open(path)?,
            _ if is_twt => {
                let mut bytes = Vec::new();
                let read = source.stream.read_to_end(&mut bytes).map_err(anyhow::Error::from);
                read.and_then(|_| Twt::from_bytes(&bytes)).with_context(|| source::display(path))?
            }
            Some(file) if file.len() >= WORTH_CACHING => {
                let key = format!("{:?} {:?}", std::fs::canonicalize(path)?, identity(&file));
                Cache::of_user().get(&key, |out| read(source::open(path, progress)?, path, out, progress))?
            }
            _ => Twt::in_memory(|out| read(source, path, out, progress))?,
        };
        progress.end();
        let name = path.file_name().filter(|_| !source::is_standard_stream(path));
        Ok(Dataset {
            title: name.map_or_else(|| source::display(path), |name| name.to_string_lossy().into_owned()),
            format: if is_twt { "twt".into() } else { twt.about.format.clone() },
            twt,
        })
    }

    pub fn example(progress: &Progress) -> Result<Dataset> {
        let (recipe, moves) = generate::EXAMPLE;
        let twt = Cache::of_user()
            .get(&format!("{recipe:?} {moves:?}"), |out| generate::write_moved(recipe, moves, true, out, progress))?;
        progress.end();
        let title = "Synthetic example".into();
        Ok(Dataset { title, format: twt.about.format.clone(), twt })
    }
}

/// Changes whenever the file's content may have.
fn identity(file: &std::fs::Metadata) -> impl std::fmt::Debug {
    #[cfg(unix)]
    let changed = {
        use std::os::unix::fs::MetadataExt;
        (file.ino(), file.ctime(), file.ctime_nsec())
    };
    #[cfg(not(unix))]
    let changed = ();
    (file.len(), file.modified().ok(), changed)
}

/// Writes the trees of `path` as a `.twt` file, without the cache.
pub fn import(path: &Path, target: &Path, progress: &Progress) -> Result<()> {
    let mut source = source::open(path, progress)?;
    if !is_twt(&source, path) {
        return Twt::create(target, |out| read(source, path, out, progress));
    }
    output::write_file(target, |out| {
        let mut bytes = Vec::new();
        let read = source.stream.read_to_end(&mut bytes).map_err(anyhow::Error::from);
        read.and_then(|_| Twt::from_bytes(&bytes)?.verify(progress)).with_context(|| source::display(path))?;
        Ok(out.write_all(&bytes)?)
    })
}

/// A binary file named `.twt` counts even with its start damaged, so that the message is about that.
fn is_twt(source: &Source, path: &Path) -> bool {
    source.head.first() == Some(&MAGIC[0]) && MAGIC.starts_with(&source.head[..source.head.len().min(8)])
        || output::extension(path) == "twt" && source.head.contains(&0)
}

fn read(source: Source, path: &Path, out: &mut TwtWriter, progress: &Progress) -> Result<About> {
    let name = source::display(path);
    let start = source.head.trim_ascii_start();
    let looks_like = match start.first() {
        _ if start.contains(&0) => "binary data",
        Some(b'#') if start.to_ascii_uppercase().starts_with(b"#NEXUS") => "NEXUS",
        Some(b'<') => "XML",
        Some(b'{') => "JSON",
        Some(b'>') => "FASTA",
        _ => return newick::import(source.stream, &name, out, progress),
    };
    bail!("{name}: this looks like {looks_like}; treewall reads Newick and .twt files")
}
