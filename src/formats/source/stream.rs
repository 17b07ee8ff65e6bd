//! The decompressed bytes of one file, and the step from them to an archive's contents or to text.

use std::{
    fs::File,
    io::{Cursor, Read},
    ops::Range,
};

use anyhow::{Context, Result, bail, ensure};
use encoding_rs::Encoding;

use super::{
    Bundle, ReadContext, UNKNOWN_SIZE,
    decode::{Accents, Decoder},
    qiime, spool, unpack, workbook,
};
use crate::{
    base::{Phase, Progress},
    formats::scanner::Scanner,
};

/// Where the header of a tar archive says `ustar`.
const TAR_MAGIC_BYTES: Range<usize> = 257..262;

/// The bytes of a file, decompressed.
pub struct Stream<'a> {
    /// How messages name the file.
    pub name: String,
    /// A copy of the first bytes, from which the format can be told. `bytes` gives them too.
    pub head: Vec<u8>,
    pub bytes: Box<dyn Read + 'a>,
    /// The file itself, if it is not compressed and can be read at any place.
    pub seekable_file: Option<File>,
}

/// What a file turns out to hold: one stream, or several files.
pub enum Contents<'a> {
    Stream(Stream<'a>),
    Bundle(Bundle),
}

impl<'a> Stream<'a> {
    /// Starts to read `raw`, which may be compressed. `size` is its length, or [`UNKNOWN_SIZE`].
    pub(in crate::formats) fn new(
        name: String,
        raw: Box<dyn Read + 'a>,
        size: u64,
        progress: &'a Progress,
    ) -> Result<Self> {
        Stream::decompress(name, raw, size, None, progress)
    }

    pub(super) fn from_file(name: String, file: File, progress: &'a Progress) -> Result<Self> {
        let metadata = file.metadata().with_context(|| name.clone())?;
        let raw_file = if metadata.is_file() {
            file.try_clone().ok()
        } else {
            None
        };
        Stream::decompress(name, Box::new(file), metadata.len(), raw_file, progress)
    }

    /// `raw_file` is a second handle on what `raw` reads, if that is a regular file.
    fn decompress(
        name: String,
        raw: Box<dyn Read + 'a>,
        size: u64,
        raw_file: Option<File>,
        progress: &'a Progress,
    ) -> Result<Self> {
        progress.begin(Phase::Reading, size);
        let unpacked = unpack::unpack(raw, size, progress).with_context(|| name.clone())?;
        Ok(Stream {
            name,
            head: unpacked.head,
            bytes: unpacked.bytes,
            seekable_file: if unpacked.was_compressed {
                None
            } else {
                raw_file
            },
        })
    }

    /// Opens the stream if it is a zip or tar archive, and else returns it as it is. An archive of
    /// a single file stands for that file, a workbook for its first sheet, and a QIIME 2 artifact
    /// for its data.
    pub fn into_contents(self, reading: &'a ReadContext) -> Result<Contents<'a>> {
        let name = self.name.clone();
        let archive = match self.head[..] {
            [b'P', b'K', 3 | 5, 4 | 6, ..] => Bundle::zip(self),
            _ if is_tar(&self.head) => Bundle::tar(self),
            [0xd0, 0xcf, 0x11, 0xe0, ..] => bail!(
                "{name}: this is an old or encrypted Office file; \
                 save it as .xlsx or .csv with no password"
            ),
            [b'7', b'z', 0xbc, 0xaf, ..] | [b'R', b'a', b'r', b'!', 0x1a, ..] => {
                bail!("{name}: 7z and rar archives are not read; unpack it first")
            }
            _ => return Ok(Contents::Stream(self)),
        };
        let archive = archive.with_context(|| name.clone())?;
        contents_of_archive(archive, name, reading)
    }

    /// Decodes the stream to UTF-8 with line feeds and composed accents. `declared_encoding` is
    /// what another file says that this one has.
    pub fn into_scanner(
        self,
        reading: &'a ReadContext,
        declared_encoding: Option<&'static Encoding>,
    ) -> Result<Scanner<'a>> {
        let name = self.name.clone();
        let decoder = Decoder::new(self, reading, declared_encoding, Accents::Composed)?;
        Ok(Scanner::new(Box::new(decoder), name))
    }
}

/// A text could have the magic word in that place by chance, but it has no zero byte.
fn is_tar(head: &[u8]) -> bool {
    head.get(TAR_MAGIC_BYTES) == Some(b"ustar") && head.contains(&0)
}

fn contents_of_archive<'a>(
    mut archive: Bundle,
    name: String,
    reading: &'a ReadContext,
) -> Result<Contents<'a>> {
    let progress = reading.progress;
    if archive.find("workbook.xml").is_some() {
        let sheet = workbook::first_sheet(archive, reading).with_context(|| name.clone())?;
        let stream = Stream::new(name, Box::new(Cursor::new(sheet)), UNKNOWN_SIZE, progress)?;
        return Ok(Contents::Stream(stream));
    }
    ensure!(
        archive.find("mimetype").is_none(),
        "{name}: an OpenDocument file is not read; save it as .xlsx or .csv"
    );
    ensure!(!archive.is_empty(), "{name}: the archive holds no file");
    let qiime_data = qiime::data_member(&mut archive, reading)?;
    let Some(only_member) = qiime_data.or(archive.only_member()) else {
        return Ok(Contents::Bundle(archive));
    };
    // A member's stream borrows the archive, which ends here, so the member is copied out.
    let mut member = archive.open(only_member, progress)?;
    let file = spool(&mut member.bytes).with_context(|| name.clone())?;
    Stream::from_file(name, file, progress).map(Contents::Stream)
}
