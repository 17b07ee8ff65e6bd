//! Files that belong together: a folder, or a zip or tar archive. Nothing is ever unpacked under its own name.

use std::{
    fs::File,
    io::{BufReader, Read, Seek, SeekFrom},
    path::{Path, PathBuf},
};

use anyhow::{Context, Result, anyhow};
use zip::ZipArchive;

use super::{Stream, spool, unpack::Unpacking};
use crate::base::{Progress, text::plain};

pub struct Bundle {
    pub name: String,
    members: Vec<Member>,
    store: Store,
}

struct Member {
    /// Without its folders.
    name: String,
    /// Its index in a zip archive, or its offset in a tar archive.
    place: u64,
    size: u64,
}

enum Store {
    Folder(PathBuf),
    /// With its size.
    Zip(ZipArchive<BufReader<File>>, u64),
    Tar(File),
}

/// None for a folder, or for what a file manager has added.
fn member(path: &str, place: u64, size: u64) -> Option<Member> {
    let name = path.rsplit(['/', '\\']).next()?;
    let wanted =
        !name.is_empty() && !name.starts_with('.') && !name.eq_ignore_ascii_case("thumbs.db");
    wanted.then(|| Member {
        name: name.into(),
        place,
        size,
    })
}

fn seekable(mut stream: Stream) -> Result<File> {
    let mut file = stream
        .file
        .take()
        .map_or_else(|| spool(&mut stream.bytes), Ok)?;
    file.rewind()?;
    Ok(file)
}

impl Bundle {
    pub fn folder(path: &Path) -> Result<Bundle> {
        let name = path.display().to_string();
        let files = std::fs::read_dir(path)
            .with_context(|| name.clone())?
            .flatten()
            .filter(|file| file.path().is_file());
        let mut members: Vec<Member> = files
            .filter_map(|file| member(file.file_name().to_str()?, 0, 0))
            .collect();
        members.sort_by(|a, b| a.name.cmp(&b.name));
        Ok(Bundle {
            name,
            members,
            store: Store::Folder(path.into()),
        })
    }

    pub(super) fn zip(stream: Stream) -> Result<Bundle> {
        let (name, file) = (stream.name.clone(), seekable(stream)?);
        let size = file.metadata()?.len();
        let damaged = |error| anyhow!("the zip archive is cut off or damaged ({error})");
        let mut archive = ZipArchive::new(BufReader::new(file)).map_err(damaged)?;
        let count = archive.len();
        let found = |at: usize| {
            let size = archive.by_index_raw(at).map_or(0, |file| file.size());
            member(&archive.name_for_index(at)?.ok()?, at as u64, size)
        };
        let members = (0..count).filter_map(found).collect();
        Ok(Bundle {
            name,
            members,
            store: Store::Zip(archive, size),
        })
    }

    pub(super) fn tar(stream: Stream) -> Result<Bundle> {
        let (name, file, mut members) = (stream.name.clone(), seekable(stream)?, Vec::new());
        let size = file.metadata()?.len();
        for entry in tar::Archive::new(&file).entries_with_seek()? {
            let entry = entry.map_err(|error| {
                anyhow!("the tar archive is damaged ({})", plain(&error.to_string()))
            })?;
            anyhow::ensure!(
                entry.raw_file_position().saturating_add(entry.size()) <= size,
                "the tar archive is cut off"
            );
            let found = member(
                &String::from_utf8_lossy(&entry.path_bytes()),
                entry.raw_file_position(),
                entry.size(),
            );
            members.extend(found.filter(|_| entry.header().entry_type().is_file()));
        }
        Ok(Bundle {
            name,
            members,
            store: Store::Tar(file),
        })
    }

    pub fn count(&self) -> usize {
        self.members.len()
    }

    pub fn listing(&self) -> String {
        super::listing(self.members.iter().map(|member| &*member.name))
    }

    /// The member of that name in any case, which may be compressed by itself.
    pub fn find(&self, name: &str) -> Option<usize> {
        let names = ["", ".gz", ".zst", ".xz", ".bz2"].map(|end| [name, end].concat());
        names.iter().find_map(|name| {
            self.members
                .iter()
                .position(|member| member.name.eq_ignore_ascii_case(name))
        })
    }

    pub fn open<'a>(&'a mut self, index: usize, progress: &'a Progress) -> Result<Stream<'a>> {
        let Member { name, place, size } = &self.members[index];
        let title = format!("{}/{}", self.name.trim_end_matches('/'), plain(name));
        let raw: Box<dyn Read> = match &mut self.store {
            Store::Folder(path) => return super::open(&path.join(name), progress),
            &mut Store::Zip(ref mut archive, packed) => {
                let file = archive
                    .by_index(*place as usize)
                    .map_err(|error| anyhow!("{title}: {error}"))?;
                Box::new(Unpacking::new("zip", file, move || packed))
            }
            Store::Tar(file) => {
                file.seek(SeekFrom::Start(*place))?;
                Box::new(file.take(*size))
            }
        };
        Stream::new(title, raw, *size, progress)
    }

    /// A zip archive's file, for a reader of its own, once all of it is known to unpack within the limit.
    pub(super) fn into_checked_zip(self) -> Result<(BufReader<File>, u64)> {
        let Store::Zip(mut archive, packed) = self.store else {
            anyhow::bail!("it is not a zip archive")
        };
        let mut total = 0;
        for index in 0..archive.len() {
            total += std::io::copy(
                &mut Unpacking::new("zip", archive.by_index(index)?, || packed),
                &mut std::io::sink(),
            )?;
            crate::formats::limits::check_unpacked(total, packed, false)?;
        }
        let mut file = archive.into_inner();
        file.rewind()?;
        Ok((file, packed))
    }
}
