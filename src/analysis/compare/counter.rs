//! A set of positions that can say how many of them lie before any other, in a few reads.
//!
//! It is a bit for each position, under levels of sixteen running counts. A change is a vector addition a level.

const FAN: usize = 16;

pub struct Counter {
    bits: Vec<u64>,
    /// From the bottom up: what lies in the earlier parts of each block.
    levels: Vec<Vec<[u32; FAN]>>,
}

/// Row `i` has a one after each place up to `i`.
static AFTER: [[u32; FAN]; FAN] = {
    let (mut rows, mut at) = ([[0; FAN]; FAN], 0);
    while at < FAN * FAN {
        rows[at / FAN][at % FAN] = (at % FAN > at / FAN) as u32;
        at += 1;
    }
    rows
};

/// The pairs that are out of order among different values, all below `limit`.
pub fn inversions(values: impl Iterator<Item = u32>, limit: usize) -> u64 {
    let mut counter = Counter::new(limit);
    let crossed = |(earlier, value): (u32, u32)| {
        counter.insert(value);
        u64::from(earlier - counter.before(value))
    };
    (0..).zip(values).map(crossed).sum()
}

impl Counter {
    pub fn new(positions: usize) -> Counter {
        let words = positions / 64 + 1;
        let blocks = std::iter::successors(Some(words.div_ceil(FAN)), |&blocks| {
            (blocks > 1).then(|| blocks.div_ceil(FAN))
        });
        Counter {
            bits: vec![0; words],
            levels: blocks.map(|blocks| vec![[0; FAN]; blocks]).collect(),
        }
    }

    /// The position must not be in the set.
    #[inline]
    pub fn insert(&mut self, position: u32) {
        let mut at = position as usize / 64;
        self.bits[at] |= 1 << (position % 64);
        for level in &mut self.levels {
            level[at / FAN]
                .iter_mut()
                .zip(&AFTER[at % FAN])
                .for_each(|(count, one)| *count += one);
            at /= FAN;
        }
    }

    /// Empties a set that holds no positions but these.
    pub fn clear(&mut self, positions: impl Iterator<Item = u32>) {
        for mut at in positions.map(|position| position as usize / 64) {
            if std::mem::take(&mut self.bits[at]) != 0 {
                for level in &mut self.levels {
                    at /= FAN;
                    level[at] = [0; FAN];
                }
            }
        }
    }

    #[inline]
    pub fn before(&self, position: u32) -> u32 {
        let mut at = position as usize / 64;
        let mut count = (self.bits[at] & ((1 << (position % 64)) - 1)).count_ones();
        for level in &self.levels {
            count += level[at / FAN][at % FAN];
            at /= FAN;
        }
        count
    }
}
