//! A PNG's zlib stream, made of parts that are filtered and compressed independently.
//!
//! Each part is a series of deflate blocks that ends on a byte and is not marked as the last, so
//! parts can simply follow each other. The stream's checksum is worked out from theirs.

use std::io::{self, Write};

use flate2::{Compression, write::DeflateEncoder};
use simd_adler32::Adler32;

/// Starts the stream: deflate, with a window of 32 KiB.
pub const HEADER: [u8; 2] = [0x78, 0x5e];
/// A deflate block that is empty, and marked as the last.
const LAST_BLOCK: [u8; 2] = [3, 0];
const COMPRESSION_LEVEL: u32 = 2;

/// The first byte of a scanline that holds the pixels themselves.
const FILTER_NONE: u8 = 0;
/// The first byte of a scanline that holds each pixel's difference from the one above.
const FILTER_UP: u8 = 2;
const BYTES_PER_PIXEL: usize = 3;
/// So many pixels are compared at once with those above them, since most are equal.
const PIXELS_COMPARED_AT_ONCE: usize = 32;

/// Ends a stream whose uncompressed bytes have this checksum.
pub fn trailer(checksum: Checksum) -> Vec<u8> {
    [&LAST_BLOCK[..], &checksum.0.to_be_bytes()].concat()
}

/// One part of the stream.
pub struct CompressedRows {
    pub blocks: Vec<u8>,
    /// That of the scanlines that the blocks hold.
    pub checksum: Checksum,
    pub uncompressed_bytes: usize,
}

/// Compresses whole rows of `width` pixels. The first is not filtered, so that the part needs no
/// row from outside it.
pub fn compress_rows(pixels: &[u32], width: usize) -> io::Result<CompressedRows> {
    let mut encoder = DeflateEncoder::new(Vec::new(), Compression::new(COMPRESSION_LEVEL));
    let mut adler = Adler32::new();
    let mut scanline = vec![0; 1 + BYTES_PER_PIXEL * width];
    // A row's difference from a black one is the row itself.
    let black_row = vec![0; width];
    let mut row_above = &black_row[..];
    let mut filter = FILTER_NONE;
    for row in pixels.chunks(width) {
        scanline[0] = filter;
        subtract_rows(row, row_above, &mut scanline[1..]);
        adler.write(&scanline);
        encoder.write_all(&scanline)?;
        row_above = row;
        filter = FILTER_UP;
    }
    Ok(CompressedRows {
        blocks: encoder.flush_finish()?,
        checksum: Checksum(adler.finish()),
        uncompressed_bytes: pixels.len() / width * scanline.len(),
    })
}

/// Fills `out` with the red, green and blue of `row`, less those of `row_above`.
fn subtract_rows(row: &[u32], row_above: &[u32], out: &mut [u8]) {
    out.fill(0);
    let (differences, _) = out.as_chunks_mut::<BYTES_PER_PIXEL>();
    let runs = row
        .chunks(PIXELS_COMPARED_AT_ONCE)
        .zip(row_above.chunks(PIXELS_COMPARED_AT_ONCE));
    for (differences, (run, run_above)) in differences.chunks_mut(PIXELS_COMPARED_AT_ONCE).zip(runs)
    {
        if run == run_above {
            continue;
        }
        for (difference, (pixel, above)) in differences.iter_mut().zip(run.iter().zip(run_above)) {
            let [red, green, blue, _] = pixel.to_ne_bytes();
            let [red_above, green_above, blue_above, _] = above.to_ne_bytes();
            *difference = [
                red.wrapping_sub(red_above),
                green.wrapping_sub(green_above),
                blue.wrapping_sub(blue_above),
            ];
        }
    }
}

/// An Adler-32. Its low half is one plus the sum of the bytes, and its high half is the sum of the
/// values that the low half had after each byte.
#[derive(Clone, Copy)]
pub struct Checksum(u32);

impl Checksum {
    pub const OF_NOTHING: Checksum = Checksum(1);

    /// The checksum of this one's bytes and then `next_length` more, whose own checksum is `next`.
    pub fn followed_by(self, next: Checksum, next_length: usize) -> Checksum {
        const MODULUS: u64 = 65_521;
        // Both low halves started at one, which must count only once.
        let byte_sum = self.low_half() + MODULUS - 1;
        let low_half = (byte_sum + next.low_half()) % MODULUS;
        let carried = next_length as u64 % MODULUS * byte_sum;
        let high_half = (self.high_half() + next.high_half() + carried) % MODULUS;
        Checksum((high_half << 16 | low_half) as u32)
    }

    fn low_half(self) -> u64 {
        u64::from(self.0 & 0xffff)
    }

    fn high_half(self) -> u64 {
        u64::from(self.0 >> 16)
    }
}
