//! What a file may hold. `docs/formats.md` lists the limits.

use std::{io, sync::LazyLock};

use crate::{base::text::Count, store::MAX_NODES};

pub const COLUMNS: usize = 20_000;
/// A wall file, a saved view or a list of names, in bytes.
pub const SMALL_FILE: u64 = 64 << 20;
/// Any compressed file may unpack to this many bytes.
const UNPACKED: u64 = 64 << 20;
/// Or to this many times its size. Real trees and tables reach 30.
const RATIO: u64 = 200;
/// Sequences can be nearly all alike, and take no memory to read.
const FASTA_RATIO: u64 = 10_000;
/// The least memory that importing takes for a node, in bytes.
const NODE_BYTES: usize = 64;

/// The most nodes in a tree: as many as this machine has the memory to import.
pub static NODES: LazyLock<usize> = LazyLock::new(|| {
    let info = std::fs::read_to_string("/proc/meminfo").unwrap_or_default();
    let kilobytes = |key| {
        info.split_once(key)?
            .1
            .split_whitespace()
            .next()?
            .parse::<usize>()
            .ok()
    };
    let memory = kilobytes("MemTotal:").map(|memory| memory + kilobytes("SwapTotal:").unwrap_or(0));
    memory.map_or(MAX_NODES, |memory| {
        (memory * (1024 / NODE_BYTES)).min(MAX_NODES)
    })
});

pub fn too_many_nodes() -> String {
    format!(
        "a tree may have at most {} nodes on a machine with this much memory",
        Count(*NODES as u64)
    )
}

pub fn check_unpacked(unpacked: u64, packed: u64, fasta: bool) -> io::Result<()> {
    let ratio = if fasta { FASTA_RATIO } else { RATIO };
    if unpacked <= UNPACKED.max(packed.saturating_mul(ratio)) {
        return Ok(());
    }
    let cause = format!(
        "it unpacks to more than {} MB and {} times its size; if that is right, unpack it first",
        UNPACKED >> 20,
        Count(ratio)
    );
    Err(io::Error::new(io::ErrorKind::FileTooLarge, cause))
}
