//! From a path to text, however it is packed and encoded.
//!
//! There are three steps, and each goes by the content and not by the file's name:
//!
//! 1. [`open`] removes any compression, and gives a [`Stream`] of bytes.
//! 2. [`Stream::into_contents`] looks into an archive or a workbook. Several files are a
//!    [`Bundle`].
//! 3. [`Stream::into_scanner`] decodes the bytes to UTF-8.

mod bundle;
mod context;
mod decode;
mod encoding;
mod qiime;
mod stream;
mod unpack;
mod workbook;

use std::{
    fs::File,
    io::{self, Read, Seek},
    path::Path,
};

use anyhow::{Context, Result, bail, ensure};

use self::decode::Decoder;
pub use self::{
    bundle::Bundle,
    context::ReadContext,
    decode::Accents,
    stream::{Contents, Stream},
};
use super::{limits, scanner::Scanner};
use crate::base::Progress;
pub use crate::base::output::is_standard_stream;

/// Stands for the size of a stream that does not know it, such as a pipe.
pub(super) const UNKNOWN_SIZE: u64 = 0;

/// How messages name the file.
pub fn display_name(path: &Path) -> String {
    if is_standard_stream(path) {
        "standard input".into()
    } else {
        path.display().to_string()
    }
}

/// Opens a file, or standard input for `-`, and removes any compression.
pub fn open<'a>(path: &Path, progress: &'a Progress) -> Result<Stream<'a>> {
    let name = display_name(path);
    if is_standard_stream(path) {
        return Stream::new(name, Box::new(io::stdin()), UNKNOWN_SIZE, progress);
    }
    let file = File::open(path).with_context(|| name.clone())?;
    ensure!(!path.is_dir(), "{name}: it is a folder, not a file");
    Stream::from_file(name, file, progress)
}

/// Opens a file that must be one text: alone, alone in an archive, or a workbook's first sheet.
pub fn open_text<'a>(path: &Path, reading: &'a ReadContext) -> Result<Scanner<'a>> {
    open_single_stream(path, reading)?.into_scanner(reading, None)
}

/// Reads the whole of a small text. One that may hold paths needs [`Accents::AsWritten`].
pub fn read_text(path: &Path, reading: &ReadContext, accents: Accents) -> Result<String> {
    let stream = open_single_stream(path, reading)?;
    let name = stream.name.clone();
    let mut decoder =
        Decoder::new(stream, reading, None, accents)?.take(limits::MAX_SMALL_FILE_BYTES + 1);
    let mut text = String::new();
    let outcome = decoder.read_to_string(&mut text);
    // The limit may cut a character in two, so it is reported before any error in reading.
    ensure!(
        decoder.limit() > 0,
        "{name}: a file of this kind may have at most {} MB",
        limits::MAX_SMALL_FILE_BYTES >> 20
    );
    outcome.context(name)?;
    Ok(text)
}

fn open_single_stream<'a>(path: &Path, reading: &'a ReadContext) -> Result<Stream<'a>> {
    match open(path, reading.progress)?.into_contents(reading)? {
        Contents::Stream(stream) => Ok(stream),
        Contents::Bundle(bundle) => bail!(
            "{}: it holds several files ({}); unpack it, and name one",
            bundle.name,
            bundle.listing()
        ),
    }
}

/// Copies a stream into a temporary file that has no name, and rewinds that.
fn spool(bytes: &mut dyn Read) -> io::Result<File> {
    let mut file = tempfile::tempfile()?;
    io::copy(bytes, &mut file)?;
    file.rewind()?;
    Ok(file)
}
