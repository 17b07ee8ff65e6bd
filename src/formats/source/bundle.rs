//! Files that belong together: a folder, or a zip or tar archive.
//!
//! Members are mostly known by their file names, and are read as streams. Nothing is ever unpacked
//! under its own name, so no path in an archive can lead outside it.

use std::{
    fs::File,
    io::{self, BufReader, Read, Seek, SeekFrom},
    path::{Path, PathBuf},
};

use anyhow::{Context, Result, anyhow, bail, ensure};
use zip::ZipArchive;

use super::{Stream, spool, unpack::LimitedDecompressor};
use crate::{
    base::{
        Progress,
        text::{plain, shortened},
    },
    formats::limits::{self, PackedContent},
};

/// What may follow a member's name, in order of preference.
const NAME_SUFFIXES: [&str; 5] = ["", ".gz", ".zst", ".xz", ".bz2"];
/// A message lists at most so many members, in at most so many characters.
const LISTED_MEMBERS: usize = 40;
const LISTING_CHARS: usize = 120;

/// The files of a folder or an archive, which can be opened one at a time.
pub struct Bundle {
    /// How messages name the folder or the archive.
    pub name: String,
    members: Vec<Member>,
    container: Container,
}

/// One of a [`Bundle`]'s files.
#[derive(Clone, Copy)]
pub struct MemberIndex(usize);

struct Member {
    /// The name without its folders.
    file_name: String,
    /// What follows the first folder of its path, or else nothing.
    path_in_top_folder: String,
    /// Its index in a zip archive, or its offset in a tar archive. In a folder it is 0.
    location: u64,
    /// In bytes. In a folder it is 0, since the file is asked when it is opened.
    size: u64,
}

impl Member {
    /// Returns `None` for a folder, and for what a file manager has added.
    fn new(path: &str, location: u64, size: u64) -> Option<Member> {
        let file_name = path.rsplit(['/', '\\']).next()?;
        if file_name.is_empty()
            || file_name.starts_with('.')
            || file_name.eq_ignore_ascii_case("thumbs.db")
        {
            return None;
        }
        Some(Member {
            file_name: file_name.into(),
            path_in_top_folder: path.split_once('/').map_or("", |(_, rest)| rest).into(),
            location,
            size,
        })
    }
}

enum Container {
    Folder(PathBuf),
    Zip {
        archive: ZipArchive<BufReader<File>>,
        packed_size: u64,
    },
    Tar(File),
}

/// A zip archive's file, rewound, all of which is known to unpack within the limit.
pub(super) struct CheckedZip {
    pub file: BufReader<File>,
    pub packed_size: u64,
}

impl Bundle {
    /// The files directly in a folder, in the order of their names.
    pub fn folder(path: &Path) -> Result<Bundle> {
        let name = path.display().to_string();
        let entries = std::fs::read_dir(path).with_context(|| name.clone())?;
        let mut members: Vec<Member> = entries
            .flatten()
            .filter(|entry| entry.path().is_file())
            .filter_map(|entry| Member::new(entry.file_name().to_str()?, 0, 0))
            .collect();
        members.sort_by(|left, right| left.file_name.cmp(&right.file_name));
        Ok(Bundle {
            name,
            members,
            container: Container::Folder(path.into()),
        })
    }

    pub(super) fn zip(stream: Stream) -> Result<Bundle> {
        let name = stream.name.clone();
        let file = into_seekable_file(stream)?;
        let packed_size = file.metadata()?.len();
        let mut archive = ZipArchive::new(BufReader::new(file))
            .map_err(|error| anyhow!("the zip archive is cut off or damaged ({error})"))?;
        let mut members = Vec::new();
        for index in 0..archive.len() {
            let size = archive.by_index_raw(index).map_or(0, |entry| entry.size());
            if let Some(Ok(path)) = archive.name_for_index(index) {
                members.extend(Member::new(&path, index as u64, size));
            }
        }
        Ok(Bundle {
            name,
            members,
            container: Container::Zip {
                archive,
                packed_size,
            },
        })
    }

    pub(super) fn tar(stream: Stream) -> Result<Bundle> {
        let name = stream.name.clone();
        let file = into_seekable_file(stream)?;
        let archive_size = file.metadata()?.len();
        let mut members = Vec::new();
        for entry in tar::Archive::new(&file).entries_with_seek()? {
            let entry = entry.map_err(|error| {
                anyhow!("the tar archive is damaged ({})", plain(&error.to_string()))
            })?;
            let offset = entry.raw_file_position();
            ensure!(
                offset.saturating_add(entry.size()) <= archive_size,
                "the tar archive is cut off"
            );
            if entry.header().entry_type().is_file() {
                let path_bytes = entry.path_bytes();
                let path = String::from_utf8_lossy(&path_bytes);
                members.extend(Member::new(&path, offset, entry.size()));
            }
        }
        Ok(Bundle {
            name,
            members,
            container: Container::Tar(file),
        })
    }

    pub(super) fn is_empty(&self) -> bool {
        self.members.is_empty()
    }

    /// The member, if there is exactly one.
    pub(super) fn only_member(&self) -> Option<MemberIndex> {
        (self.members.len() == 1).then_some(MemberIndex(0))
    }

    /// The names of the first members, for a message.
    pub fn listing(&self) -> String {
        let first_members = self.members.iter().take(LISTED_MEMBERS);
        let names: Vec<&str> = first_members.map(|member| &*member.file_name).collect();
        shortened(&names.join(", "), LISTING_CHARS)
    }

    /// The member of that name in any case, which may be compressed by itself.
    pub fn find(&self, file_name: &str) -> Option<MemberIndex> {
        NAME_SUFFIXES.iter().find_map(|suffix| {
            let wanted = [file_name, suffix].concat();
            let is_wanted = |member: &Member| member.file_name.eq_ignore_ascii_case(&wanted);
            self.members.iter().position(is_wanted).map(MemberIndex)
        })
    }

    /// The member that has exactly this path below the first folder of its own.
    pub(super) fn find_in_top_folder(&self, path: &str) -> Option<MemberIndex> {
        let is_wanted = |member: &Member| member.path_in_top_folder == path;
        self.members.iter().position(is_wanted).map(MemberIndex)
    }

    pub fn open<'a>(
        &'a mut self,
        index: MemberIndex,
        progress: &'a Progress,
    ) -> Result<Stream<'a>> {
        let member = &self.members[index.0];
        let bundle_name = self.name.trim_end_matches('/');
        let name = format!("{bundle_name}/{}", plain(&member.file_name));
        let raw: Box<dyn Read> = match &mut self.container {
            Container::Folder(path) => return super::open(&path.join(&member.file_name), progress),
            Container::Zip {
                archive,
                packed_size,
            } => {
                let packed_size = *packed_size;
                let entry = archive
                    .by_index(member.location as usize)
                    .map_err(|error| anyhow!("{name}: {error}"))?;
                Box::new(LimitedDecompressor::new("zip", entry, move || packed_size))
            }
            Container::Tar(file) => {
                file.seek(SeekFrom::Start(member.location))?;
                Box::new(file.take(member.size))
            }
        };
        Stream::new(name, raw, member.size, progress)
    }

    /// Gives up a zip archive's file to a library that unpacks it by itself, and knows nothing of
    /// the limit. So everything is unpacked once here, and thrown away.
    pub(super) fn into_checked_zip(self) -> Result<CheckedZip> {
        let Container::Zip {
            mut archive,
            packed_size,
        } = self.container
        else {
            bail!("it is not a zip archive");
        };
        let mut unpacked_size = 0;
        for index in 0..archive.len() {
            let entry = archive.by_index(index)?;
            let mut entry = LimitedDecompressor::new("zip", entry, || packed_size);
            unpacked_size += io::copy(&mut entry, &mut io::sink())?;
            limits::check_unpacked(unpacked_size, packed_size, PackedContent::Other)?;
        }
        let mut file = archive.into_inner();
        file.rewind()?;
        Ok(CheckedZip { file, packed_size })
    }
}

/// The stream's own file if it has one, and else a temporary copy. Either is rewound.
fn into_seekable_file(mut stream: Stream) -> Result<File> {
    let mut file = match stream.seekable_file {
        Some(file) => file,
        None => spool(&mut stream.bytes)?,
    };
    file.rewind()?;
    Ok(file)
}
