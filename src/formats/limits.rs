//! Limits on what a file may hold, so that a damaged or hostile one gives an error and does not
//! exhaust the memory or the disk. `docs/formats.md` lists them for users.

use std::{fmt, io, sync::LazyLock};

use crate::{base::text::Count, store::MAX_NODES};

/// The most columns in a table.
pub const MAX_COLUMNS: usize = 20_000;
/// The most trees in a file. However small, each takes about 1 kB on disk and as much in memory.
pub const MAX_TREES: usize = 1_000_000;
/// The largest file that is read whole: a wall file, a saved view or a list of names.
pub const MAX_SMALL_FILE_BYTES: u64 = 64 << 20;
/// Any compressed file may unpack to this size, however small it is.
const ALWAYS_UNPACKED_BYTES: u64 = 64 << 20;
/// Beyond that, it may unpack to this many times its size. Real trees and tables reach 30.
const MAX_COMPRESSION_RATIO: u64 = 200;
/// Sequences can be nearly all alike, and take no memory to read.
const MAX_FASTA_COMPRESSION_RATIO: u64 = 10_000;
/// The least memory that importing takes for a node.
const BYTES_PER_NODE: usize = 64;

/// The most nodes in a tree: as many as this machine has the memory to import.
pub static MAX_IMPORTED_NODES: LazyLock<usize> =
    LazyLock::new(|| match memory_and_swap_kilobytes() {
        Some(kilobytes) => (kilobytes * (1024 / BYTES_PER_NODE)).min(MAX_NODES),
        None => MAX_NODES,
    });

/// Returns `None` on a system without Linux's `/proc/meminfo`.
fn memory_and_swap_kilobytes() -> Option<usize> {
    let meminfo = std::fs::read_to_string("/proc/meminfo").ok()?;
    let kilobytes = |key: &str| -> Option<usize> {
        let (_, after_key) = meminfo.split_once(key)?;
        after_key.split_whitespace().next()?.parse().ok()
    };
    Some(kilobytes("MemTotal:")? + kilobytes("SwapTotal:").unwrap_or(0))
}

/// The message for a tree that exceeds the limit on nodes.
pub fn too_many_nodes() -> String {
    format!(
        "a tree may have at most {} nodes on a machine with this much memory",
        Count(*MAX_IMPORTED_NODES as u64)
    )
}

/// The error for a file with more than [`MAX_TREES`].
#[derive(Debug)]
pub struct TooManyTrees;

impl fmt::Display for TooManyTrees {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let limit = Count(MAX_TREES as u64);
        write!(
            out,
            "a file may have at most {limit} trees; thin it or split it"
        )
    }
}

impl std::error::Error for TooManyTrees {}

/// What a compressed file holds, which decides how far it may unpack.
#[derive(Clone, Copy)]
pub enum PackedContent {
    Fasta,
    Other,
}

/// Refuses a decompression bomb, given how much has been unpacked so far and from how much.
pub fn check_unpacked(
    unpacked_bytes: u64,
    packed_bytes: u64,
    content: PackedContent,
) -> io::Result<()> {
    let ratio = match content {
        PackedContent::Fasta => MAX_FASTA_COMPRESSION_RATIO,
        PackedContent::Other => MAX_COMPRESSION_RATIO,
    };
    let allowed_bytes = ALWAYS_UNPACKED_BYTES.max(packed_bytes.saturating_mul(ratio));
    if unpacked_bytes <= allowed_bytes {
        return Ok(());
    }
    let cause = format!(
        "it unpacks to more than {} MB and {} times its size; if that is right, unpack it first",
        ALWAYS_UNPACKED_BYTES >> 20,
        Count(ratio)
    );
    Err(io::Error::new(io::ErrorKind::FileTooLarge, cause))
}
