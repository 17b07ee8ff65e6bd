//! Showing and comparing the names of nodes.
//!
//! Newick writes a space as an underscore, and other formats do not. Names are stored, shown and
//! copied as they were written, and every comparison takes the two as alike.

use std::cmp::Ordering;

/// The characters of a name for a label with spaces. An underscore stays only in an accession such
/// as `EPI_ISL_402124`, and in a name of GTDB's such as `p__Firmicutes_A`.
pub fn with_spaces(name: &str) -> impl Iterator<Item = char> {
    name.char_indices().map(move |(offset, character)| {
        if character == '_' && !keeps_underscore(name, offset) {
            ' '
        } else {
            character
        }
    })
}

/// Whether the underscore at a byte offset is shown as an underscore.
#[inline]
fn keeps_underscore(name: &str, offset: usize) -> bool {
    let before = &name.as_bytes()[..offset];
    let after = &name.as_bytes()[offset + 1..];
    match (before, after) {
        // Either underscore of an accession such as `RS_GCF_000011125`.
        (
            [.., b'A'..=b'Z', b'A'..=b'Z'],
            [b'0'..=b'9', b'0'..=b'9', b'0'..=b'9', ..]
            | [b'G', b'C', b'A' | b'F', b'_', ..]
            | [b'I', b'S', b'L', b'_', ..],
        ) => true,
        // A capital suffix, in a name that starts with a rank's prefix such as `p__`.
        ([_, b'_', b'_', ..], [b'A'..=b'Z', ..]) => true,
        // One of two in a row, as in that prefix.
        ([.., b'_'], _) | (_, [b'_', ..]) => true,
        _ => false,
    }
}

/// Maps an underscore to a space, and any other byte to itself.
#[inline]
pub fn underscore_to_space(byte: u8) -> u8 {
    if byte == b'_' { b' ' } else { byte }
}

/// Alphabetical order, in which ASCII case is ignored and an underscore is a space.
pub fn alphabetical(first: &str, second: &str) -> Ordering {
    let fold = |byte: u8| underscore_to_space(byte).to_ascii_lowercase();
    first.bytes().map(fold).cmp(second.bytes().map(fold))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn accessions_and_suffixes_keep_their_underscores() {
        let shown = |name| with_spaces(name).collect::<String>();
        assert_eq!(shown("Homo_sapiens_12"), "Homo sapiens 12");
        assert_eq!(shown("RS_GCF_000011125.1"), "RS_GCF_000011125.1");
        assert_eq!(
            shown("Hong_Kong|EPI_ISL_402124"),
            "Hong Kong|EPI_ISL_402124"
        );
        assert_eq!(shown("s__Vibrio_A_sp1"), "s__Vibrio_A sp1");
    }
}
