//! A set of positions that can say, in a few reads, how many of its members lie before any
//! position.
//!
//! It has a bit for each position, and a tree of running counts above the words of those bits. A
//! block of the tree covers sixteen words, or sixteen blocks of the level below, and holds for each
//! of these parts how many members the earlier parts have. So a query reads one number on each
//! level, and an insertion is one vector addition on each.

const WORD_BITS: usize = 64;
/// The parts of a block.
const FAN_OUT: usize = 16;

/// For each part of a block, how many members lie in the parts before it.
type Block = [u32; FAN_OUT];

/// What a block gains from a new member in each of its parts: a one for every later part.
static INCREMENTS: [Block; FAN_OUT] = {
    let mut increments = [[0; FAN_OUT]; FAN_OUT];
    let mut part = 0;
    while part < FAN_OUT {
        let mut later_part = part + 1;
        while later_part < FAN_OUT {
            increments[part][later_part] = 1;
            later_part += 1;
        }
        part += 1;
    }
    increments
};

/// A set of positions below a fixed limit.
pub(super) struct PositionSet {
    words: Vec<u64>,
    /// From the bottom up. The last has one block.
    levels: Vec<Vec<Block>>,
}

impl PositionSet {
    /// An empty set. The limit itself may be asked about, though it is never a member.
    pub fn new(limit: usize) -> PositionSet {
        let word_count = limit / WORD_BITS + 1;
        let block_counts = std::iter::successors(Some(word_count.div_ceil(FAN_OUT)), |&blocks| {
            (blocks > 1).then(|| blocks.div_ceil(FAN_OUT))
        });
        PositionSet {
            words: vec![0; word_count],
            levels: block_counts
                .map(|blocks| vec![[0; FAN_OUT]; blocks])
                .collect(),
        }
    }

    /// The position must not be in the set.
    #[inline]
    pub fn insert(&mut self, position: u32) {
        let word = position as usize / WORD_BITS;
        self.words[word] |= 1 << (position as usize % WORD_BITS);
        let mut part = word;
        for level in &mut self.levels {
            let block = &mut level[part / FAN_OUT];
            for (count, increment) in block.iter_mut().zip(&INCREMENTS[part % FAN_OUT]) {
                *count += increment;
            }
            part /= FAN_OUT;
        }
    }

    /// Empties a set that has no members but these, in time that depends on them and not on the
    /// limit.
    pub fn clear(&mut self, members: impl Iterator<Item = u32>) {
        for position in members {
            let word = position as usize / WORD_BITS;
            if self.words[word] == 0 {
                continue;
            }
            self.words[word] = 0;
            let mut block = word;
            for level in &mut self.levels {
                block /= FAN_OUT;
                level[block] = [0; FAN_OUT];
            }
        }
    }

    /// How many members are less than the position.
    #[inline]
    pub fn count_before(&self, position: u32) -> u32 {
        let word = position as usize / WORD_BITS;
        let earlier_bits = (1 << (position as usize % WORD_BITS)) - 1;
        let mut count = (self.words[word] & earlier_bits).count_ones();
        let mut part = word;
        for level in &self.levels {
            count += level[part / FAN_OUT][part % FAN_OUT];
            part /= FAN_OUT;
        }
        count
    }
}

/// How many pairs of the values are out of order. The values must all differ, and be below `limit`.
pub fn inversions(values: impl Iterator<Item = u32>, limit: usize) -> u64 {
    let mut seen = PositionSet::new(limit);
    let mut inversions = 0;
    for (earlier_count, value) in (0u32..).zip(values) {
        seen.insert(value);
        inversions += u64::from(earlier_count - seen.count_before(value));
    }
    inversions
}
