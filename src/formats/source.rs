//! A file or standard input as a stream of plain bytes, whatever its compression.

use std::{
    fs::File,
    io::{self, BufReader, Cursor, Read},
    path::Path,
};

use anyhow::{Context, Result, bail};

pub use crate::base::output::is_standard_stream;
use crate::base::{Phase, Progress};

/// Enough of the start to tell formats apart.
const HEAD: u64 = 512;

pub struct Source<'a> {
    /// The first bytes, after decompression. They are part of the stream too.
    pub head: Vec<u8>,
    pub compressed: bool,
    pub stream: Box<dyn Read + 'a>,
}

/// How messages name the file.
pub fn display(path: &Path) -> String {
    if is_standard_stream(path) { "standard input".into() } else { path.display().to_string() }
}

pub fn open<'a>(path: &Path, progress: &'a Progress) -> Result<Source<'a>> {
    decompress(path, progress).with_context(|| display(path))
}

/// The whole file as UTF-8 text, for the small files that are not streamed.
pub fn read_text(path: &Path, progress: &Progress) -> Result<String> {
    let mut bytes = Vec::new();
    open(path, progress)?.stream.read_to_end(&mut bytes).with_context(|| display(path))?;
    String::from_utf8(bytes).or_else(|error| {
        let line = memchr::memchr_iter(b'\n', &error.as_bytes()[..error.utf8_error().valid_up_to()]).count() + 1;
        bail!("{}:{line}: the text is not UTF-8; save the file as UTF-8", display(path))
    })
}

fn decompress<'a>(path: &Path, progress: &'a Progress) -> Result<Source<'a>> {
    let (raw, size): (Box<dyn Read>, u64) = if is_standard_stream(path) {
        (Box::new(io::stdin()), 0)
    } else {
        let file = File::open(path)?;
        let found = file.metadata()?;
        if found.is_dir() {
            bail!("it is a folder, not a file");
        }
        (Box::new(file), found.len())
    };
    progress.begin(Phase::Reading, size);
    let mut source = peek(Box::new(Counting { inner: raw, progress }), false)?;
    if source.head.starts_with(&[0x1f, 0x8b]) {
        source =
            peek(Box::new(Named("gzip", flate2::bufread::MultiGzDecoder::new(BufReader::new(source.stream)))), true)?;
    } else if let [0x28, 0xb5, 0x2f, 0xfd, ..] | [0x50..=0x5f, 0x2a, 0x4d, 0x18, ..] = source.head[..] {
        let mut decoder = zstd::Decoder::new(source.stream)?;
        decoder.window_log_max(31)?;
        source = peek(Box::new(Named("zstd", decoder)), true)?;
    }
    match source.head[..] {
        [0xef, 0xbb, 0xbf, ..] => {
            source.stream.read_exact(&mut [0; 3])?;
            source.head.drain(..3);
        }
        [0xff, 0xfe, ..] | [0xfe, 0xff, ..] => bail!("the text is UTF-16; save the file as UTF-8"),
        [0xfd, b'7', b'z', b'X', ..] | [b'B', b'Z', b'h', _, b'1', ..] | [b'P', b'K', 3, 4, ..] => {
            bail!("the file is packed with xz, bzip2 or zip; unpack it first (gzip and zstd are read as they are)")
        }
        _ => {}
    }
    Ok(source)
}

fn peek<'a>(mut stream: Box<dyn Read + 'a>, compressed: bool) -> io::Result<Source<'a>> {
    let mut head = Vec::new();
    stream.by_ref().take(HEAD).read_to_end(&mut head)?;
    Ok(Source { stream: Box::new(Cursor::new(head.clone()).chain(stream)), head, compressed })
}

struct Counting<'a> {
    inner: Box<dyn Read>,
    progress: &'a Progress,
}

impl Read for Counting<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.inner.read(buffer).inspect(|&count| self.progress.advance(count as u64))
    }
}

/// A decompressor whose errors say what was being unpacked.
struct Named<R>(&'static str, R);

impl<R: Read> Read for Named<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.1.read(buffer).map_err(|error| {
            let state = if error.kind() == io::ErrorKind::UnexpectedEof { "cut off" } else { "damaged" };
            io::Error::new(error.kind(), format!("the {} data is {state} ({error})", self.0))
        })
    }
}
