//! The envelope of a `.twt` file: a header, aligned sections with checksums, and their table.

use std::{
    io::{self, Seek, SeekFrom, Write},
    ops::Range,
};

use anyhow::{Result, bail, ensure};
use bytemuck::{Pod, Zeroable, bytes_of, cast_slice};
use xxhash_rust::xxh3::{Xxh3, xxh3_64};

use crate::base::{Phase, Progress, text::Count};

pub const MAGIC: [u8; 8] = *b"\x89TWT\r\n\x1a\n";
pub const VERSION: u32 = 1;
const BYTE_ORDER: u32 = 0x0102_0304;
const ALIGN: u64 = 64;
const HEADER: usize = size_of::<Header>();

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
    checksum: u64,
}

impl Header {
    fn own_checksum(&self) -> u64 {
        xxh3_64(&bytes_of(self)[..HEADER - 8])
    }
}

#[derive(Clone, Copy, Debug, Default, Pod, Zeroable)]
#[repr(C)]
pub struct Section {
    pub kind: [u8; 4],
    pub tree: u32,
    pub offset: u64,
    pub length: u64,
    pub checksum: u64,
}

impl Section {
    /// Inside the file, for every section that [`read_table`] returns.
    pub fn range(&self) -> Range<usize> {
        self.offset as usize..(self.offset + self.length) as usize
    }
}

/// Checks the header and the table, and reads nothing else.
pub fn read_table(bytes: &[u8]) -> Result<Vec<Section>> {
    let found = bytes.len() as u64;
    ensure!(
        bytes.starts_with(&MAGIC[..bytes.len().min(8)]),
        "not a .twt file: it does not start like one"
    );
    let Some(header) = bytes
        .get(..HEADER)
        .map(bytemuck::pod_read_unaligned::<Header>)
    else {
        bail!("the file is cut off: it has {found} bytes, less than its header");
    };
    ensure!(
        header.byte_order != BYTE_ORDER.swap_bytes(),
        "the file was written on a machine of the other byte order; import its source again here"
    );
    ensure!(
        header.checksum == header.own_checksum(),
        "the file is damaged: its header fails its checksum"
    );
    ensure!(
        header.version <= VERSION,
        "the file is from a newer treewall: it has format version {}, and this one reads up to {VERSION}",
        header.version
    );
    let (expected, has) = (Count(header.file_length), Count(found));
    ensure!(
        found >= header.file_length,
        "the file is cut off: it has {has} of its {expected} bytes"
    );
    ensure!(
        found == header.file_length,
        "the file is damaged: it has {has} bytes and should have {expected}"
    );
    let table = bytes
        .get(header.table_offset as usize..)
        .filter(|table| xxh3_64(table) == header.table_checksum);
    let Some(Ok(table)) = table.map(bytemuck::try_cast_slice::<u8, Section>) else {
        bail!("the file is damaged: its table of sections fails its checksum");
    };
    let mut end = HEADER as u64;
    for section in table {
        ensure!(
            section.offset == end.next_multiple_of(ALIGN),
            "the file is damaged: a section is out of place"
        );
        end = section.offset.saturating_add(section.length);
        ensure!(
            end <= header.table_offset,
            "the file is damaged: a section overruns the file"
        );
    }
    ensure!(
        header.table_offset == end.next_multiple_of(ALIGN),
        "the file is damaged: its table is out of place"
    );
    Ok(table.to_vec())
}

/// Checks every byte that [`read_table`] did not.
pub fn verify(bytes: &[u8], table: &[Section], progress: &Progress) -> Result<()> {
    progress.begin(Phase::Verifying, bytes.len() as u64);
    for section in table {
        let (range, mut hash) = (section.range(), Xxh3::new());
        for chunk in bytes[range.clone()].chunks(1 << 24) {
            hash.update(chunk);
            progress.advance(chunk.len() as u64);
        }
        let padding = &bytes[range.end..range.end.next_multiple_of(ALIGN as usize)];
        ensure!(
            hash.digest() == section.checksum && padding.iter().all(|&byte| byte == 0),
            "the file is damaged: section {} at byte {} fails its checksum",
            section.kind.escape_ascii(),
            Count(section.offset)
        );
    }
    Ok(())
}

pub struct Writer<W> {
    out: W,
    position: u64,
    table: Vec<Section>,
    hash: Xxh3,
}

impl<W: Write + Seek> Writer<W> {
    pub fn new(mut out: W) -> io::Result<Self> {
        out.write_all(&[0; HEADER])?;
        Ok(Writer {
            out,
            position: HEADER as u64,
            table: Vec::new(),
            hash: Xxh3::new(),
        })
    }

    /// Adds bytes to the section being written.
    pub fn append(&mut self, bytes: &[u8]) -> io::Result<()> {
        // In pieces, so that the write finds in the cache what the hash has just read.
        for chunk in bytes.chunks(1 << 19) {
            self.hash.update(chunk);
            self.out.write_all(chunk)?;
        }
        self.position += bytes.len() as u64;
        Ok(())
    }

    /// Ends the section being written.
    pub fn close(&mut self, kind: [u8; 4], tree: u32) -> io::Result<()> {
        let offset = self.table.last().map_or(HEADER as u64, |s| {
            (s.offset + s.length).next_multiple_of(ALIGN)
        });
        self.table.push(Section {
            kind,
            tree,
            offset,
            length: self.position - offset,
            checksum: self.hash.digest(),
        });
        self.hash.reset();
        let padding = self.position.next_multiple_of(ALIGN) - self.position;
        self.position += padding;
        self.out.write_all(&[0; ALIGN as usize][..padding as usize])
    }

    pub fn section<T: Pod>(&mut self, kind: [u8; 4], tree: u32, items: &[T]) -> io::Result<()> {
        self.append(cast_slice(items))?;
        self.close(kind, tree)
    }

    pub fn finish(mut self) -> io::Result<()> {
        let table: &[u8] = cast_slice(&self.table);
        self.out.write_all(table)?;
        let mut header = Header {
            magic: MAGIC,
            version: VERSION,
            byte_order: BYTE_ORDER,
            file_length: self.position + table.len() as u64,
            table_offset: self.position,
            table_checksum: xxh3_64(table),
            ..Header::zeroed()
        };
        header.checksum = header.own_checksum();
        self.out.seek(SeekFrom::Start(0))?;
        self.out.write_all(bytes_of(&header))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn file() -> Vec<u8> {
        let mut bytes = io::Cursor::new(Vec::new());
        let mut writer = Writer::new(&mut bytes).unwrap();
        writer.section(*b"TEST", 0, &[1u32, 2, 3]).unwrap();
        writer.section(*b"MORE", 0, &[7u8; 70]).unwrap();
        writer.finish().unwrap();
        bytes.into_inner()
    }

    fn check(bytes: &[u8]) -> Result<()> {
        verify(bytes, &read_table(bytes)?, &Progress::default())
    }

    #[test]
    fn every_changed_byte_and_every_cut_is_noticed() {
        let good = file();
        check(&good).unwrap();
        for at in 0..good.len() {
            let mut bad = good.clone();
            bad[at] ^= 0x10;
            let message = check(&bad).unwrap_err().to_string();
            assert!(
                message.contains(if at < 8 { "not a .twt" } else { "damaged" }),
                "byte {at}: {message}"
            );
            assert!(
                check(&good[..at])
                    .unwrap_err()
                    .to_string()
                    .contains("cut off")
            );
        }
    }

    #[test]
    fn a_newer_version_says_so() {
        let mut bytes = file();
        let mut header: Header = bytemuck::pod_read_unaligned(&bytes[..HEADER]);
        header.version += 1;
        header.checksum = header.own_checksum();
        bytes[..HEADER].copy_from_slice(bytes_of(&header));
        assert!(
            check(&bytes)
                .unwrap_err()
                .to_string()
                .contains("newer treewall")
        );
    }
}
