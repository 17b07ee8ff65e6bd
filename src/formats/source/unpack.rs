//! Decompression, told from the content, and stopped where it is out of all proportion.

use std::{
    cell::Cell,
    io::{self, BufReader, Cursor, Read},
    rc::Rc,
};

use super::HEAD;
use crate::{base::Progress, formats::limits};

/// A file may be compressed again, such as by a web server.
const LAYERS: usize = 3;
/// For xz, in kilobytes.
const DICTIONARY: u32 = 1 << 20;

type Bytes<'a> = Box<dyn Read + 'a>;

/// The first bytes, all of them, and whether they were compressed.
pub fn unpack<'a>(
    raw: Bytes<'a>,
    size: u64,
    progress: &'a Progress,
) -> io::Result<(Vec<u8>, Bytes<'a>, bool)> {
    let taken = Rc::new(Cell::new(0));
    let (mut head, mut bytes) = peek(Box::new(Counting {
        inner: raw,
        progress,
        taken: taken.clone(),
    }))?;
    for layer in 0..LAYERS {
        let packed = |bytes| BufReader::with_capacity(1 << 16, bytes);
        let (kind, inner): (_, Bytes) = match head[..] {
            [0x1f, 0x8b, ..] => (
                "gzip",
                Box::new(flate2::bufread::MultiGzDecoder::new(packed(bytes))),
            ),
            [0x28, 0xb5, 0x2f, 0xfd, ..] | [0x50..=0x5f, 0x2a, 0x4d, 0x18, ..] => {
                let mut decoder = zstd::Decoder::new(bytes)?;
                decoder.window_log_max(31)?;
                ("zstd", Box::new(decoder))
            }
            [0xfd, b'7', b'z', b'X', b'Z', ..] => (
                "xz",
                Box::new(lzma_rust2::XzReader::new_mem_limit(
                    packed(bytes),
                    true,
                    DICTIONARY,
                )),
            ),
            [b'B', b'Z', b'h', b'1'..=b'9', b'1' | 0x17, b'A' | b'r', ..] => (
                "bzip2",
                Box::new(bzip2::bufread::MultiBzDecoder::new(packed(bytes))),
            ),
            _ => return Ok((head, bytes, layer > 0)),
        };
        let taken = taken.clone();
        (head, bytes) = peek(Box::new(Unpacking::new(kind, inner, move || {
            size.max(taken.get())
        })))?;
    }
    Ok((head, bytes, true))
}

fn peek(mut bytes: Bytes) -> io::Result<(Vec<u8>, Bytes)> {
    let mut head = Vec::new();
    bytes.by_ref().take(HEAD).read_to_end(&mut head)?;
    Ok((head.clone(), Box::new(Cursor::new(head).chain(bytes))))
}

struct Counting<'a> {
    inner: Bytes<'a>,
    progress: &'a Progress,
    taken: Rc<Cell<u64>>,
}

impl Read for Counting<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.inner.read(buffer)?;
        self.progress.advance(count as u64);
        self.taken.update(|taken| taken + count as u64);
        Ok(count)
    }
}

/// A decompressor that keeps to the limit, and whose errors say what was being unpacked.
pub struct Unpacking<R, F> {
    kind: &'static str,
    inner: R,
    /// The packed size, as far as it is known.
    packed: F,
    given: u64,
    first: Option<u8>,
}

impl<R, F> Unpacking<R, F> {
    pub fn new(kind: &'static str, inner: R, packed: F) -> Self {
        Unpacking {
            kind,
            inner,
            packed,
            given: 0,
            first: None,
        }
    }
}

impl<R: Read, F: Fn() -> u64> Read for Unpacking<R, F> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self
            .inner
            .read(buffer)
            .map_err(|error| match error.kind() {
                io::ErrorKind::FileTooLarge => error,
                kind => {
                    let state = if kind == io::ErrorKind::UnexpectedEof {
                        "cut off"
                    } else {
                        "damaged"
                    };
                    io::Error::new(kind, format!("the {} data is {state} ({error})", self.kind))
                }
            })?;
        (self.given, self.first) = (
            self.given + count as u64,
            self.first.or(buffer[..count].first().copied()),
        );
        limits::check_unpacked(self.given, (self.packed)(), self.first == Some(b'>'))
            .map(|()| count)
    }
}
