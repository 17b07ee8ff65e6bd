//! Decompression. The kind is told from the first bytes, and it stops with an error where the
//! output is out of all proportion to the input.

use std::{
    cell::Cell,
    io::{self, BufReader, Cursor, Read},
    rc::Rc,
};

use crate::{
    base::Progress,
    formats::limits::{self, PackedContent},
};

/// Enough of the start to tell compressions, archives and encodings apart.
const HEAD_BYTES: u64 = 512;
/// A compressed file may be compressed again, such as by a web server.
const MAX_LAYERS: usize = 3;
const INPUT_BUFFER_BYTES: usize = 1 << 16;
const XZ_MEMORY_LIMIT_KILOBYTES: u32 = 1 << 20;
/// Allows a window of 2 GiB, as `zstd --long=31` writes.
const ZSTD_MAX_WINDOW_LOG: u32 = 31;

type Bytes<'a> = Box<dyn Read + 'a>;

/// A stream with its compression removed.
pub struct Unpacked<'a> {
    /// A copy of the first bytes, which `bytes` gives too.
    pub head: Vec<u8>,
    pub bytes: Bytes<'a>,
    pub was_compressed: bool,
}

/// Removes the layers of compression from `raw`, whose length is `size` if that is not 0. Progress
/// is counted in bytes of `raw`.
pub fn unpack<'a>(raw: Bytes<'a>, size: u64, progress: &'a Progress) -> io::Result<Unpacked<'a>> {
    let raw_bytes_read = Rc::new(Cell::new(0));
    let mut bytes: Bytes = Box::new(CountingReader {
        inner: raw,
        progress,
        bytes_read: raw_bytes_read.clone(),
    });
    let mut layers = 0;
    loop {
        let mut head = Vec::new();
        bytes.by_ref().take(HEAD_BYTES).read_to_end(&mut head)?;
        bytes = Box::new(Cursor::new(head.clone()).chain(bytes));
        let compression = match Compression::detect(&head) {
            Some(compression) if layers < MAX_LAYERS => compression,
            _ => {
                return Ok(Unpacked {
                    head,
                    bytes,
                    was_compressed: layers > 0,
                });
            }
        };
        // A pipe has no size, so what has come through it so far stands in.
        let raw_bytes_read = raw_bytes_read.clone();
        let packed_size = move || size.max(raw_bytes_read.get());
        let decompressor = compression.decompressor(bytes)?;
        let limited = LimitedDecompressor::new(compression.name(), decompressor, packed_size);
        bytes = Box::new(limited);
        layers += 1;
    }
}

#[derive(Clone, Copy)]
enum Compression {
    Gzip,
    Zstd,
    Xz,
    Bzip2,
}

impl Compression {
    fn detect(head: &[u8]) -> Option<Compression> {
        match head {
            [0x1f, 0x8b, ..] => Some(Compression::Gzip),
            // An ordinary frame, or a skippable one.
            [0x28, 0xb5, 0x2f, 0xfd, ..] | [0x50..=0x5f, 0x2a, 0x4d, 0x18, ..] => {
                Some(Compression::Zstd)
            }
            [0xfd, b'7', b'z', b'X', b'Z', ..] => Some(Compression::Xz),
            // A text could start with "BZh1", so the start of a block or of the end marker counts.
            [b'B', b'Z', b'h', b'1'..=b'9', b'1' | 0x17, b'A' | b'r', ..] => {
                Some(Compression::Bzip2)
            }
            _ => None,
        }
    }

    fn name(self) -> &'static str {
        match self {
            Compression::Gzip => "gzip",
            Compression::Zstd => "zstd",
            Compression::Xz => "xz",
            Compression::Bzip2 => "bzip2",
        }
    }

    /// Each of these reads on through several streams that were joined end to end.
    fn decompressor(self, packed: Bytes) -> io::Result<Bytes> {
        let buffered = |bytes| BufReader::with_capacity(INPUT_BUFFER_BYTES, bytes);
        Ok(match self {
            Compression::Gzip => Box::new(flate2::bufread::MultiGzDecoder::new(buffered(packed))),
            Compression::Zstd => {
                let mut decoder = zstd::Decoder::new(packed)?;
                decoder.window_log_max(ZSTD_MAX_WINDOW_LOG)?;
                Box::new(decoder)
            }
            Compression::Xz => {
                let allow_multiple_streams = true;
                Box::new(lzma_rust2::XzReader::new_mem_limit(
                    buffered(packed),
                    allow_multiple_streams,
                    XZ_MEMORY_LIMIT_KILOBYTES,
                ))
            }
            Compression::Bzip2 => Box::new(bzip2::bufread::MultiBzDecoder::new(buffered(packed))),
        })
    }
}

/// Counts the bytes that pass through it, for the progress and for the limit on unpacking.
struct CountingReader<'a> {
    inner: Bytes<'a>,
    progress: &'a Progress,
    bytes_read: Rc<Cell<u64>>,
}

impl Read for CountingReader<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.inner.read(buffer)?;
        self.progress.advance(count as u64);
        self.bytes_read.update(|before| before + count as u64);
        Ok(count)
    }
}

/// A decompressor that keeps to the limit, and whose errors say what was being unpacked.
pub struct LimitedDecompressor<R, F> {
    format_name: &'static str,
    decompressor: R,
    /// Gives the packed size, as far as it is known by now.
    packed_size: F,
    unpacked_size: u64,
    /// This tells FASTA, which has a higher limit.
    first_byte: Option<u8>,
}

impl<R, F> LimitedDecompressor<R, F> {
    pub fn new(format_name: &'static str, decompressor: R, packed_size: F) -> Self {
        LimitedDecompressor {
            format_name,
            decompressor,
            packed_size,
            unpacked_size: 0,
            first_byte: None,
        }
    }

    fn explain(&self, error: io::Error) -> io::Error {
        let state = match error.kind() {
            // A layer further out has reached the limit, and has said so.
            io::ErrorKind::FileTooLarge => return error,
            io::ErrorKind::UnexpectedEof => "cut off",
            _ => "damaged",
        };
        let message = format!("the {} data is {state} ({error})", self.format_name);
        io::Error::new(error.kind(), message)
    }
}

impl<R: Read, F: Fn() -> u64> Read for LimitedDecompressor<R, F> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let outcome = self.decompressor.read(buffer);
        let count = outcome.map_err(|error| self.explain(error))?;
        self.unpacked_size += count as u64;
        if self.first_byte.is_none() {
            self.first_byte = buffer[..count].first().copied();
        }
        let content = match self.first_byte {
            Some(b'>') => PackedContent::Fasta,
            _ => PackedContent::Other,
        };
        limits::check_unpacked(self.unpacked_size, (self.packed_size)(), content)?;
        Ok(count)
    }
}
