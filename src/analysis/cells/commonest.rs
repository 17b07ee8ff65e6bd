//! The commonest symbol in each block of cells that is squeezed into one pixel.
//!
//! The first pass of `count` has the alignment's commonest eight symbols, and nearly always settles
//! every block: its leader has at least as many cells as are still uncounted. Later passes are then
//! left out.
//!
//! A pass's winner is found without branches, as the greatest of eight *keys*. A key is a lane's
//! count above a byte, its *tag*, which breaks ties and names the symbol.

use std::ops::Range;

use super::{
    SYMBOL_COUNT,
    count::{LANE_CAPACITY, LANES, Pass, SymbolCounter, passes},
};
use crate::store::{Alphabet, cells::BLANK};

/// The low bits of a tag, which hold its symbol.
const SYMBOL_BITS: u32 = SYMBOL_COUNT.ilog2();
/// The low bits of a key, which hold its tag.
const TAG_BITS: u32 = u8::BITS;

/// Buffers for finding commonest symbols. They are kept from one call to the next, so that drawing
/// does not allocate.
#[derive(Default)]
pub struct SymbolTally {
    counter: SymbolCounter,
    /// For each block.
    standings: Vec<Standing>,
}

impl SymbolTally {
    /// Writes to `pixels` the commonest symbol of the rows in each block of columns, or [`BLANK`]
    /// if there are no rows. The blocks' starts must rise, and so must their ends. Of equals, the
    /// one that is commoner in the whole alignment wins.
    pub fn commonest<'a>(
        &mut self,
        rows: impl Iterator<Item = &'a [u8]> + Clone,
        blocks: &[Range<u32>],
        alphabet: &Alphabet,
        pixels: &mut [u8],
    ) {
        let row_count = rows.clone().count();
        if row_count == 0 {
            pixels.fill(BLANK);
            return;
        }
        let are_small = all_fit_a_lane(blocks, row_count);

        // With eight symbols or fewer, one pass decides every block, and no standings need be kept.
        if are_small
            && alphabet.0.iter().filter(|&&count| count > 0).count() <= LANES
            && let Some(pass) = passes(alphabet).next()
        {
            let tags = tags(&pass);
            let words = self.counter.count_small_blocks(rows, blocks, &pass);
            for (pixel, word) in pixels.iter_mut().zip(words) {
                *pixel = symbol_of_key(greatest_key(word, tags).into());
            }
            return;
        }

        pixels.fill(BLANK);
        self.standings.clear();
        self.standings.resize(blocks.len(), Standing::default());
        for (number, pass) in passes(alphabet).enumerate() {
            if number > 0 && self.all_are_settled(blocks, row_count) {
                break;
            }
            if are_small {
                self.run_pass_on_small_blocks(rows.clone(), blocks, &pass, pixels);
            } else {
                self.run_pass(rows.clone(), blocks, &pass, pixels);
            }
        }
    }

    fn all_are_settled(&self, blocks: &[Range<u32>], row_count: usize) -> bool {
        let mut standings = self.standings.iter().zip(blocks);
        standings.all(|(standing, block)| standing.is_settled(row_count * block.len()))
    }

    fn run_pass_on_small_blocks<'a>(
        &mut self,
        rows: impl Iterator<Item = &'a [u8]>,
        blocks: &[Range<u32>],
        pass: &Pass,
        pixels: &mut [u8],
    ) {
        let tags = tags(pass);
        let words = self.counter.count_small_blocks(rows, blocks, pass);
        for (word, (standing, pixel)) in words.zip(self.standings.iter_mut().zip(pixels)) {
            standing.update(greatest_key(word, tags).into(), sum_of_lanes(word), pixel);
        }
    }

    fn run_pass<'a>(
        &mut self,
        rows: impl Iterator<Item = &'a [u8]>,
        blocks: &[Range<u32>],
        pass: &Pass,
        pixels: &mut [u8],
    ) {
        let tags = tags(pass);
        let block_counts = self.counter.count_blocks(rows, blocks, pass);
        for (counts, (standing, pixel)) in block_counts
            .iter()
            .zip(self.standings.iter_mut().zip(pixels))
        {
            let lanes = counts.iter().zip(tags);
            let keys = lanes.map(|(&count, tag)| u64::from(count) << TAG_BITS | u64::from(tag));
            let counted = counts.iter().fold(0, |sum, &count| count.wrapping_add(sum));
            standing.update(keys.fold(0, u64::max), counted, pixel);
        }
    }
}

/// Whether no block has more cells than a lane can count. It has no early exit, so that it can be
/// vectorised.
fn all_fit_a_lane(blocks: &[Range<u32>], row_count: usize) -> bool {
    let max_width = (LANE_CAPACITY / row_count) as u32;
    let fits = |block: &Range<u32>| block.end.wrapping_sub(block.start) <= max_width;
    blocks
        .iter()
        .fold(true, |all_fit, block| all_fit & fits(block))
}

/// How one block stands after the passes so far.
#[derive(Clone, Copy, Default)]
struct Standing {
    /// How many cells have the symbol that leads.
    leader_cells: u32,
    counted_cells: u32,
}

impl Standing {
    /// Takes in a pass's greatest key and how many cells it counted. `leader` is the block's symbol
    /// so far.
    #[inline]
    fn update(&mut self, key: u64, counted_cells: u32, leader: &mut u8) {
        let cells = (key >> TAG_BITS) as u32;
        // It is written either way, which needs no branch.
        *leader = if cells > self.leader_cells {
            symbol_of_key(key)
        } else {
            *leader
        };
        self.leader_cells = self.leader_cells.max(cells);
        self.counted_cells = self.counted_cells.wrapping_add(counted_cells);
    }

    /// Whether the leader would stay even if all the uncounted cells had one symbol.
    #[inline]
    fn is_settled(self, block_cells: usize) -> bool {
        self.leader_cells as usize + self.counted_cells as usize >= block_cells
    }
}

/// Each lane's symbol, below three bits by which an earlier lane wins a tie.
#[inline]
fn tags(pass: &Pass) -> [u8; LANES] {
    std::array::from_fn(|lane| ((LANES - 1 - lane) as u8) << SYMBOL_BITS | pass.symbols[lane])
}

#[inline]
fn symbol_of_key(key: u64) -> u8 {
    key as u8 % SYMBOL_COUNT as u8
}

/// The sum must fit a lane. Multiplying by a one in every lane leaves it in the highest.
#[inline]
fn sum_of_lanes(word: u64) -> u32 {
    const ONE_IN_EVERY_LANE: u64 = 0x0101_0101_0101_0101;
    (word.wrapping_mul(ONE_IN_EVERY_LANE) >> (u64::BITS - u8::BITS)) as u32
}

/// The greatest of eight keys, each a lane of `counts` above its tag.
#[cfg(target_arch = "x86_64")]
#[inline]
fn greatest_key(counts: u64, tags: [u8; LANES]) -> u16 {
    use safe_arch::{
        byte_shr_imm_u128_m128i, get_i32_from_m128i_s, max_i16_m128i, set_i64_m128i_s,
        unpack_low_i8_m128i,
    };
    // SSE2 compares only signed 16-bit numbers, so each key's top bit is flipped, and flipped back
    // at the end.
    let counts = set_i64_m128i_s((counts ^ 0x8080_8080_8080_8080) as i64);
    let tags = set_i64_m128i_s(i64::from_le_bytes(tags));
    let eight_keys = unpack_low_i8_m128i(tags, counts);
    let four_keys = max_i16_m128i(eight_keys, byte_shr_imm_u128_m128i::<8>(eight_keys));
    let two_keys = max_i16_m128i(four_keys, byte_shr_imm_u128_m128i::<4>(four_keys));
    let greatest = max_i16_m128i(two_keys, byte_shr_imm_u128_m128i::<2>(two_keys));
    get_i32_from_m128i_s(greatest) as u16 ^ 0x8000
}

/// The greatest of eight keys, each a lane of `counts` above its tag.
#[cfg(not(target_arch = "x86_64"))]
#[inline]
fn greatest_key(counts: u64, tags: [u8; LANES]) -> u16 {
    let lanes = counts.to_le_bytes().into_iter().zip(tags);
    lanes
        .map(|(count, tag)| u16::from_be_bytes([count, tag]))
        .fold(0, u16::max)
}
