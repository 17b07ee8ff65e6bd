//! The envelope of a `.twt` file: a header, aligned sections with checksums, and their table.
//!
//! The table comes last, so that sections can be streamed out before their sizes are known. Each
//! section has a checksum of its own, so opening can check the header and the table alone.

use std::{
    io::{self, Seek, SeekFrom, Write},
    ops::Range,
};

use anyhow::{Result, bail, ensure};
use bytemuck::{Pod, Zeroable, bytes_of, cast_slice};
use xxhash_rust::xxh3::{Xxh3, xxh3_64};

use crate::base::{Phase, Progress, text::Count};

/// The first bytes of every `.twt` file.
pub const MAGIC: [u8; 8] = *b"\x89TWT\r\n\x1a\n";
/// The format version that is written, and the newest that is read.
const VERSION: u32 = 1;
/// It reads reversed on a machine of the other byte order.
const BYTE_ORDER_MARK: u32 = 0x0102_0304;
/// Each section and the table start at a multiple of so many bytes, which is a cache line.
const ALIGNMENT: u64 = 64;
const HEADER_BYTES: usize = size_of::<Header>();

/// Verifying reports its progress after each piece of this size.
const VERIFY_PIECE_BYTES: usize = 1 << 24;
/// A piece of this size is still in the processor's cache when it has been hashed and is written.
const WRITE_PIECE_BYTES: usize = 1 << 19;

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Header {
    magic: [u8; 8],
    version: u32,
    byte_order: u32,
    file_length: u64,
    table_offset: u64,
    table_checksum: u64,
    reserved: [u64; 2],
    /// It covers the fields above.
    checksum: u64,
}

impl Header {
    fn computed_checksum(&self) -> u64 {
        xxh3_64(&bytes_of(self)[..std::mem::offset_of!(Header, checksum)])
    }
}

/// Four letters that say what a section holds. [`super::kind`] lists them.
pub type SectionKind = [u8; 4];

/// An entry of the table. The default is an empty section, which stands for one that is absent.
#[derive(Clone, Copy, Debug, Default, Pod, Zeroable)]
#[repr(C)]
pub struct Section {
    pub kind: SectionKind,
    /// The number of the tree that it belongs to, or [`super::NONE`] if it is about the whole file.
    pub tree: u32,
    /// In bytes from the start of the file.
    pub offset: u64,
    /// In bytes, without the padding that follows.
    pub length: u64,
    pub checksum: u64,
}

impl Section {
    /// Its bytes' range, which lies inside the file for every section that [`read_table`] returns.
    pub fn range(&self) -> Range<usize> {
        self.offset as usize..(self.offset + self.length) as usize
    }

    pub fn is_empty(&self) -> bool {
        self.length == 0
    }

    /// Whether its length is exactly that of `count` items.
    pub fn has_items<T>(&self, count: u64) -> bool {
        self.length == count * size_of::<T>() as u64
    }

    /// How many whole items fit in it.
    pub fn item_count<T>(&self) -> u64 {
        self.length / size_of::<T>() as u64
    }
}

/// Checks the header and the table of sections, and returns the table. It reads nothing else.
pub fn read_table(file: &[u8]) -> Result<Vec<Section>> {
    let header = read_header(file)?;
    check_file_length(&header, file.len() as u64)?;
    let table = file
        .get(header.table_offset as usize..)
        .filter(|bytes| xxh3_64(bytes) == header.table_checksum)
        .and_then(|bytes| bytemuck::try_cast_slice::<u8, Section>(bytes).ok());
    let Some(table) = table else {
        bail!("the file is damaged: its table of sections fails its checksum");
    };
    check_placement(table, header.table_offset)?;
    Ok(table.to_vec())
}

fn read_header(file: &[u8]) -> Result<Header> {
    // A file that ends inside the magic bytes is reported as cut off.
    ensure!(
        file.starts_with(&MAGIC[..file.len().min(MAGIC.len())]),
        "not a .twt file: it does not start like one"
    );
    let Some(header_bytes) = file.get(..HEADER_BYTES) else {
        bail!(
            "the file is cut off: it has {} bytes, less than its header",
            file.len()
        );
    };
    let header: Header = bytemuck::pod_read_unaligned(header_bytes);
    ensure!(
        header.byte_order != BYTE_ORDER_MARK.swap_bytes(),
        "the file was written on a machine of the other byte order; import its source again here"
    );
    ensure!(
        header.checksum == header.computed_checksum(),
        "the file is damaged: its header fails its checksum"
    );
    ensure!(
        header.version <= VERSION,
        "the file is from a newer treewall: it has format version {}, and this one reads up to \
         {VERSION}",
        header.version
    );
    Ok(header)
}

fn check_file_length(header: &Header, file_length: u64) -> Result<()> {
    let actual = Count(file_length);
    let expected = Count(header.file_length);
    ensure!(
        file_length >= header.file_length,
        "the file is cut off: it has {actual} of its {expected} bytes"
    );
    ensure!(
        file_length == header.file_length,
        "the file is damaged: it has {actual} bytes and should have {expected}"
    );
    Ok(())
}

/// Checks that the sections and then the table follow one another, with only padding between them.
fn check_placement(table: &[Section], table_offset: u64) -> Result<()> {
    let mut previous_end = HEADER_BYTES as u64;
    for section in table {
        ensure!(
            section.offset == previous_end.next_multiple_of(ALIGNMENT),
            "the file is damaged: a section is out of place"
        );
        previous_end = section.offset.saturating_add(section.length);
        ensure!(
            previous_end <= table_offset,
            "the file is damaged: a section overruns the file"
        );
    }
    ensure!(
        table_offset == previous_end.next_multiple_of(ALIGNMENT),
        "the file is damaged: its table is out of place"
    );
    Ok(())
}

/// Checks every byte that [`read_table`] did not: the sections, and the zeros that pad them.
pub fn verify(file: &[u8], table: &[Section], progress: &Progress) -> Result<()> {
    progress.begin(Phase::Verifying, file.len() as u64);
    for section in table {
        let mut hasher = Xxh3::new();
        for piece in file[section.range()].chunks(VERIFY_PIECE_BYTES) {
            hasher.update(piece);
            progress.advance(piece.len() as u64);
        }
        let end = section.range().end;
        let padding = &file[end..end.next_multiple_of(ALIGNMENT as usize)];
        ensure!(
            hasher.digest() == section.checksum && padding.iter().all(|&byte| byte == 0),
            "the file is damaged: section {} at byte {} fails its checksum",
            section.kind.escape_ascii(),
            Count(section.offset)
        );
    }
    Ok(())
}

/// Writes a file section by section. It is not valid until [`SectionWriter::finish`] has run.
pub struct SectionWriter<W> {
    out: W,
    /// The bytes written so far.
    position: u64,
    /// Where the section that is being written starts.
    section_start: u64,
    section_hasher: Xxh3,
    table: Vec<Section>,
}

impl<W: Write + Seek> SectionWriter<W> {
    pub fn new(mut out: W) -> io::Result<Self> {
        // The header is filled in at the end.
        out.write_all(&[0; HEADER_BYTES])?;
        Ok(SectionWriter {
            out,
            position: HEADER_BYTES as u64,
            section_start: HEADER_BYTES as u64,
            section_hasher: Xxh3::new(),
            table: Vec::new(),
        })
    }

    /// Adds bytes to the section that is being written.
    pub fn append(&mut self, bytes: &[u8]) -> io::Result<()> {
        for piece in bytes.chunks(WRITE_PIECE_BYTES) {
            self.section_hasher.update(piece);
            self.out.write_all(piece)?;
        }
        self.position += bytes.len() as u64;
        Ok(())
    }

    /// Makes a section of the bytes that were appended since the last one ended.
    pub fn end_section(&mut self, kind: SectionKind, tree: u32) -> io::Result<()> {
        self.table.push(Section {
            kind,
            tree,
            offset: self.section_start,
            length: self.position - self.section_start,
            checksum: self.section_hasher.digest(),
        });
        self.section_hasher.reset();
        let padding = self.position.next_multiple_of(ALIGNMENT) - self.position;
        self.position += padding;
        self.section_start = self.position;
        let zeros = [0; ALIGNMENT as usize];
        self.out.write_all(&zeros[..padding as usize])
    }

    pub fn write_section<T: Pod>(
        &mut self,
        kind: SectionKind,
        tree: u32,
        items: &[T],
    ) -> io::Result<()> {
        self.append(cast_slice(items))?;
        self.end_section(kind, tree)
    }

    /// Writes the table, and then goes back to write the header.
    pub fn finish(mut self) -> io::Result<()> {
        let table: &[u8] = cast_slice(&self.table);
        self.out.write_all(table)?;
        let mut header = Header {
            magic: MAGIC,
            version: VERSION,
            byte_order: BYTE_ORDER_MARK,
            file_length: self.position + table.len() as u64,
            table_offset: self.position,
            table_checksum: xxh3_64(table),
            ..Header::zeroed()
        };
        header.checksum = header.computed_checksum();
        self.out.seek(SeekFrom::Start(0))?;
        self.out.write_all(bytes_of(&header))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn sample_file() -> Vec<u8> {
        let mut bytes = io::Cursor::new(Vec::new());
        let mut writer = SectionWriter::new(&mut bytes).unwrap();
        writer.write_section(*b"TEST", 0, &[1u32, 2, 3]).unwrap();
        writer.write_section(*b"MORE", 0, &[7u8; 70]).unwrap();
        writer.finish().unwrap();
        bytes.into_inner()
    }

    fn check(file: &[u8]) -> Result<()> {
        verify(file, &read_table(file)?, &Progress::default())
    }

    fn error_message(file: &[u8]) -> String {
        check(file).unwrap_err().to_string()
    }

    #[test]
    fn every_changed_byte_and_every_cut_is_noticed() {
        let intact = sample_file();
        check(&intact).unwrap();
        for offset in 0..intact.len() {
            let mut changed = intact.clone();
            changed[offset] ^= 0x10;
            let expected = if offset < MAGIC.len() {
                "not a .twt"
            } else {
                "damaged"
            };
            let message = error_message(&changed);
            assert!(message.contains(expected), "byte {offset}: {message}");
            assert!(error_message(&intact[..offset]).contains("cut off"));
        }
    }

    #[test]
    fn a_newer_version_says_so() {
        let mut file = sample_file();
        let mut header: Header = bytemuck::pod_read_unaligned(&file[..HEADER_BYTES]);
        header.version += 1;
        header.checksum = header.computed_checksum();
        file[..HEADER_BYTES].copy_from_slice(bytes_of(&header));
        assert!(error_message(&file).contains("newer treewall"));
    }
}
