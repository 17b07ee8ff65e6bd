//! Finds leaves that share a name.
//!
//! Most trees have none, and may have millions of leaves. So a Bloom filter first rules out most
//! names, and only the few that remain are sorted and compared.

use xxhash_rust::xxh3::xxh3_64;

use crate::{
    base::text::shortened,
    store::{Draft, NodeId},
};

/// The leaves of a tree that have the name of an earlier leaf.
pub struct DuplicateNames {
    pub count: u64,
    /// The name of the first of them, shortened for a message.
    pub example: String,
}

/// A leaf whose name may occur more than once.
struct Candidate {
    hash: u32,
    leaf: NodeId,
}

/// Returns `None` if all names differ. Leaves without a name do not count.
pub fn find(draft: &Draft) -> Option<DuplicateNames> {
    let mut candidates = candidates(draft);
    // Equal names become neighbours, in the order of the tree. The hash decides most comparisons
    // without a look at the text.
    let name_and_id = |candidate: &Candidate| (draft.label(candidate.leaf), candidate.leaf);
    candidates.sort_unstable_by(|left, right| {
        let by_hash = left.hash.cmp(&right.hash);
        by_hash.then_with(|| name_and_id(left).cmp(&name_and_id(right)))
    });
    let duplicates = candidates
        .windows(2)
        .filter(|pair| draft.label(pair[0].leaf) == draft.label(pair[1].leaf))
        .map(|pair| pair[1].leaf);
    let first = duplicates.clone().min()?;
    Some(DuplicateNames {
        count: duplicates.count() as u64,
        example: shortened(&String::from_utf8_lossy(draft.label(first)), 40),
    })
}

/// Every leaf that shares its name, and a few others.
fn candidates(draft: &Draft) -> Vec<Candidate> {
    let named_leaves = draft
        .ids()
        .filter(|&node| draft.is_leaf(node) && !draft.label(node).is_empty());
    let hashes: Vec<u32> = named_leaves
        .clone()
        .map(|leaf| xxh3_64(draft.label(leaf)) as u32)
        .collect();
    let mut filter = RepeatFilter::for_nodes(draft.len());
    for &hash in &hashes {
        filter.insert(hash);
    }
    hashes
        .into_iter()
        .zip(named_leaves)
        .map(|(hash, leaf)| Candidate { hash, leaf })
        .filter(|candidate| filter.may_repeat(candidate.hash))
        .collect()
}

/// A blocked Bloom filter that tells which hashes may have been inserted twice. A hash has two
/// bits in one block, so it costs at most one cache miss.
struct RepeatFilter {
    /// Their number is a power of two.
    blocks: Vec<Block>,
}

#[derive(Clone, Copy)]
struct Block {
    seen: u64,
    seen_again: u64,
}

impl RepeatFilter {
    const NODES_PER_BLOCK: usize = 8;

    fn for_nodes(nodes: usize) -> Self {
        let block_count = (nodes / Self::NODES_PER_BLOCK).next_power_of_two();
        let empty = Block {
            seen: 0,
            seen_again: 0,
        };
        RepeatFilter {
            blocks: vec![empty; block_count],
        }
    }

    #[inline]
    fn block_index(&self, hash: u32) -> usize {
        hash as usize & (self.blocks.len() - 1)
    }

    /// The low bits of the hash choose the block, so it is mixed again to choose the bits.
    #[inline]
    fn mask(hash: u32) -> u64 {
        const GOLDEN_RATIO: u64 = 0x9e37_79b9_7f4a_7c15;
        let mixed = u64::from(hash).wrapping_mul(GOLDEN_RATIO);
        let first_bit = mixed >> 58;
        let second_bit = (mixed >> 52) & 63;
        (1 << first_bit) | (1 << second_bit)
    }

    #[inline]
    fn insert(&mut self, hash: u32) {
        let mask = Self::mask(hash);
        let index = self.block_index(hash);
        let block = &mut self.blocks[index];
        let was_seen = block.seen & mask == mask;
        // This multiplies in place of a branch, so that the cache misses of many hashes overlap.
        block.seen_again |= mask * u64::from(was_seen);
        block.seen |= mask;
    }

    #[inline]
    fn may_repeat(&self, hash: u32) -> bool {
        let mask = Self::mask(hash);
        self.blocks[self.block_index(hash)].seen_again & mask == mask
    }
}
