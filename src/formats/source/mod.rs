//! From a path to text, however it is packed and encoded.

mod bundle;
mod decode;
mod unpack;
mod workbook;

use std::{
    cell::RefCell,
    fs::File,
    io::{self, Cursor, Read},
    path::Path,
};

use anyhow::{Context, Result, bail, ensure};
use encoding_rs::Encoding;

pub use self::bundle::Bundle;
use self::decode::Decoder;
use super::{limits, scanner::Scanner};
pub use crate::base::output::is_standard_stream;
use crate::base::{Phase, Progress, text::shortened};

/// Enough of the start to tell packings and encodings apart.
const HEAD: u64 = 512;

/// What the readers of one file share.
pub struct Reading<'a> {
    pub progress: &'a Progress,
    warnings: RefCell<Vec<String>>,
}

impl<'a> Reading<'a> {
    pub fn new(progress: &'a Progress) -> Self {
        Reading {
            progress,
            warnings: RefCell::default(),
        }
    }

    pub fn warn(&self, text: impl Into<String>) {
        let (text, mut warnings) = (text.into(), self.warnings.borrow_mut());
        if !warnings.contains(&text) {
            warnings.push(text);
        }
    }

    /// "3 lengths are" and then `rest`, unless the count is 0.
    pub fn warn_of(&self, count: impl TryInto<u64>, one: &str, many: &str, rest: &str) {
        if let Ok(count @ 1..) = count.try_into() {
            self.warn(format!(
                "{} {rest}",
                crate::base::text::counted(count, one, many)
            ));
        }
    }

    pub fn take_warnings(&self) -> Vec<String> {
        self.warnings.take()
    }
}

/// The bytes of a file, decompressed.
pub struct Stream<'a> {
    pub name: String,
    /// The first bytes. They are among `bytes` too.
    pub head: Vec<u8>,
    pub bytes: Box<dyn Read + 'a>,
    /// The file itself, if it is not compressed and can be read at any place.
    pub file: Option<File>,
}

pub enum Opened<'a> {
    Stream(Stream<'a>),
    Bundle(Bundle),
}

/// How messages name the file.
pub fn display(path: &Path) -> String {
    if is_standard_stream(path) {
        "standard input".into()
    } else {
        path.display().to_string()
    }
}

pub fn open<'a>(path: &Path, progress: &'a Progress) -> Result<Stream<'a>> {
    let name = display(path);
    if is_standard_stream(path) {
        return Stream::new(name, Box::new(io::stdin()), 0, progress);
    }
    let file = File::open(path).with_context(|| name.clone())?;
    ensure!(!path.is_dir(), "{name}: it is a folder, not a file");
    Stream::of_file(name, file, progress)
}

/// A file that must be one text: alone, alone in an archive, or a workbook's first sheet.
pub fn open_text<'a>(path: &Path, reading: &'a Reading) -> Result<Scanner<'a>> {
    only_stream(path, reading)?.text(reading, None)
}

/// The whole of a small file. Unless `composed`, accents stay as they are written, since it may hold paths.
pub fn read_text(path: &Path, reading: &Reading, composed: bool) -> Result<String> {
    let (stream, mut text) = (only_stream(path, reading)?, String::new());
    let name = stream.name.clone();
    let mut decoder = Decoder::new(stream, reading, None, composed)?.take(limits::SMALL_FILE + 1);
    let read = decoder.read_to_string(&mut text);
    ensure!(
        decoder.limit() > 0,
        "{name}: a file of this kind may have at most {} MB",
        limits::SMALL_FILE >> 20
    );
    read.with_context(|| name).map(|_| text)
}

fn only_stream<'a>(path: &Path, reading: &'a Reading) -> Result<Stream<'a>> {
    match open(path, reading.progress)?.unbundle(reading)? {
        Opened::Stream(stream) => Ok(stream),
        Opened::Bundle(bundle) => {
            bail!(
                "{}: it holds several files ({}); unpack it, and name one",
                bundle.name,
                bundle.listing()
            )
        }
    }
}

impl<'a> Stream<'a> {
    fn of_file(name: String, file: File, progress: &'a Progress) -> Result<Stream<'a>> {
        let found = file.metadata().with_context(|| name.clone())?;
        let again = file.try_clone().ok().filter(|_| found.is_file());
        let (mut stream, packed) = Stream::unpacked(name, Box::new(file), found.len(), progress)?;
        stream.file = again.filter(|_| !packed);
        Ok(stream)
    }

    /// A `size` of 0 is not known.
    pub(super) fn new(
        name: String,
        raw: Box<dyn Read + 'a>,
        size: u64,
        progress: &'a Progress,
    ) -> Result<Stream<'a>> {
        Stream::unpacked(name, raw, size, progress).map(|found| found.0)
    }

    fn unpacked(
        name: String,
        raw: Box<dyn Read + 'a>,
        size: u64,
        progress: &'a Progress,
    ) -> Result<(Self, bool)> {
        progress.begin(Phase::Reading, size);
        let (head, bytes, packed) =
            unpack::unpack(raw, size, progress).with_context(|| name.clone())?;
        Ok((
            Stream {
                name,
                head,
                bytes,
                file: None,
            },
            packed,
        ))
    }

    /// Opens a zip or tar archive. One that holds a single file stands for that file.
    pub fn unbundle(self, reading: &'a Reading) -> Result<Opened<'a>> {
        let name = self.name.clone();
        let mut bundle = match self.head[..] {
            [b'P', b'K', 3 | 5, 4 | 6, ..] => Bundle::zip(self).with_context(|| name.clone())?,
            _ if self.head.get(257..262) == Some(b"ustar") && self.head.contains(&0) => {
                Bundle::tar(self).with_context(|| name.clone())?
            }
            [0xd0, 0xcf, 0x11, 0xe0, ..] => {
                bail!(
                    "{name}: this is an old or encrypted Office file; save it as .xlsx or .csv with no password"
                )
            }
            [b'7', b'z', 0xbc, 0xaf, ..] | [b'R', b'a', b'r', b'!', 0x1a, ..] => {
                bail!("{name}: 7z and rar archives are not read; unpack it first")
            }
            _ => return Ok(Opened::Stream(self)),
        };
        if bundle.find("workbook.xml").is_some() {
            let text = workbook::first_sheet(bundle, reading).with_context(|| name.clone())?;
            return Stream::new(name, Box::new(Cursor::new(text)), 0, reading.progress)
                .map(Opened::Stream);
        }
        ensure!(
            bundle.find("mimetype").is_none(),
            "{name}: an OpenDocument file is not read; save it as .xlsx or .csv"
        );
        match bundle.count() {
            0 => bail!("{name}: the archive holds no file"),
            1 => {
                let file = spool(&mut bundle.open(0, reading.progress)?.bytes)
                    .with_context(|| name.clone())?;
                Stream::of_file(name, file, reading.progress).map(Opened::Stream)
            }
            _ => Ok(Opened::Bundle(bundle)),
        }
    }

    /// UTF-8 with line feeds and composed accents, whatever it was.
    pub fn text(
        self,
        reading: &'a Reading,
        declared: Option<&'static Encoding>,
    ) -> Result<Scanner<'a>> {
        let name = self.name.clone();
        Ok(Scanner::new(
            Box::new(Decoder::new(self, reading, declared, true)?),
            name,
        ))
    }
}

/// Copies a stream into a file that has no name, and can be read at any place.
fn spool(bytes: &mut dyn Read) -> io::Result<File> {
    let mut file = tempfile::tempfile()?;
    io::copy(bytes, &mut file)?;
    io::Seek::rewind(&mut file).map(|()| file)
}

fn listing<'a>(names: impl Iterator<Item = &'a str>) -> String {
    shortened(&names.take(40).collect::<Vec<_>>().join(", "), 120)
}
