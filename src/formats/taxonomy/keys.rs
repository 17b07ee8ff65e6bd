//! Finds taxa by their ids, without keeping the ids' text.
//!
//! An id becomes a [`Key`] when it is first seen, which may be before its own row, as a parent.
//! Most ids are small numbers, and are their own keys. Any other text gets the next free key, and
//! is known again by a hash of 128 bits. What a key stands for is then one lookup in an array.

use std::collections::HashMap;

use xxhash_rust::xxh3::xxh3_128_with_seed;

use crate::store::NONE;

/// An id that is a number below this is its own key. The keys of hashed text start here.
const FIRST_HASHED_KEY: u32 = 1 << 24;
/// The digits of the greatest id that is its own key.
const MAX_DIRECT_DIGITS: usize = 8;
/// Keeps every key below [`Slot::SYNONYM_BIT`].
const MAX_HASHED_KEYS: usize = 1 << 30;
/// The seed of an id's hash. That of a place in a lineage is never this.
const ID_SEED: u64 = 0;
/// How many slots are added beyond the one that is needed.
const SLOT_GROWTH: usize = 4096;
/// A longer chain of synonyms leads to no taxon. This also ends a cycle of them.
const MAX_LOOKUPS: usize = 8;

/// Stands for an id, or for a place in a lineage.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Key(u32);

/// A taxon's place in the order in which the taxa were added.
#[derive(Clone, Copy, PartialEq)]
pub struct TaxonIndex(pub u32);

impl TaxonIndex {
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// What a key stands for.
#[derive(Clone, Copy)]
pub enum Target {
    Taxon(TaxonIndex),
    /// The key is a synonym's, and means whatever this other key does.
    SynonymOf(Key),
}

/// An optional [`Target`] in four bytes: 0, a taxon's index plus 1, or a key with the top bit set.
#[derive(Clone, Copy, PartialEq)]
struct Slot(u32);

impl Slot {
    const FREE: Slot = Slot(0);
    const SYNONYM_BIT: u32 = 1 << 31;

    #[inline]
    fn holding(target: Target) -> Slot {
        match target {
            Target::Taxon(TaxonIndex(index)) => Slot(index + 1),
            Target::SynonymOf(Key(key)) => Slot(key | Slot::SYNONYM_BIT),
        }
    }

    #[inline]
    fn target(self) -> Option<Target> {
        if self.0 & Slot::SYNONYM_BIT == 0 {
            Some(Target::Taxon(TaxonIndex(self.0.checked_sub(1)?)))
        } else {
            Some(Target::SynonymOf(Key(self.0 & !Slot::SYNONYM_BIT)))
        }
    }
}

/// The rows whose id an earlier row had taken.
#[derive(Clone, Copy, Default)]
pub struct Repeats {
    pub count: u64,
    pub first_line: u32,
}

/// Gives out keys, and records what each stands for.
#[derive(Default)]
pub struct KeyTable {
    key_by_hash: HashMap<u128, Key, foldhash::fast::RandomState>,
    /// The two kinds of key have an array each, so that a table with no numbers among its ids does
    /// not pay for their range.
    direct_slots: Vec<Slot>,
    hashed_slots: Vec<Slot>,
    repeats: Repeats,
}

impl KeyTable {
    #[inline]
    pub fn of_id(&mut self, id: &str) -> Key {
        match direct_key(id) {
            Some(key) => key,
            None => self.of_hashed(id, ID_SEED),
        }
    }

    /// As [`KeyTable::of_id`], but an empty id has no key.
    #[inline]
    pub fn of_optional_id(&mut self, id: &str) -> Option<Key> {
        if id.is_empty() {
            return None;
        }
        Some(self.of_id(id))
    }

    /// The key of a place in a lineage: a name of a rank under a parent.
    pub fn of_place(&mut self, parent: Option<Key>, rank: u32, name: &str) -> Key {
        let parent = parent.map_or(NONE, |key| key.0);
        let seed = u64::from(parent) << 32 | u64::from(rank + 1);
        self.of_hashed(name, seed)
    }

    fn of_hashed(&mut self, text: &str, seed: u64) -> Key {
        let next_key = Key(FIRST_HASHED_KEY + self.key_by_hash.len() as u32);
        let hash = xxh3_128_with_seed(text.as_bytes(), seed);
        *self.key_by_hash.entry(hash).or_insert(next_key)
    }

    #[inline]
    pub fn has_room(&self) -> bool {
        self.key_by_hash.len() < MAX_HASHED_KEYS
    }

    /// The taxon that has the key, or that the synonym with the key stands for.
    #[inline]
    pub fn find(&mut self, mut key: Key) -> Option<TaxonIndex> {
        for _ in 0..MAX_LOOKUPS {
            match self.slot(key).target()? {
                Target::Taxon(index) => return Some(index),
                Target::SynonymOf(accepted) => key = accepted,
            }
        }
        None
    }

    /// Makes a key stand for `target`. If it is taken, this counts the row on `line` as a repeat,
    /// and returns false.
    #[inline]
    pub fn claim(&mut self, key: Key, target: Target, line: u32) -> bool {
        let slot = self.slot(key);
        if *slot == Slot::FREE {
            *slot = Slot::holding(target);
            return true;
        }
        if self.repeats.count == 0 {
            self.repeats.first_line = line;
        }
        self.repeats.count += 1;
        false
    }

    pub fn repeats(&self) -> Repeats {
        self.repeats
    }

    #[inline]
    fn slot(&mut self, Key(key): Key) -> &mut Slot {
        let (slots, index) = if key < FIRST_HASHED_KEY {
            (&mut self.direct_slots, key as usize)
        } else {
            (&mut self.hashed_slots, (key - FIRST_HASHED_KEY) as usize)
        };
        if slots.len() <= index {
            slots.resize(index + SLOT_GROWTH, Slot::FREE);
        }
        &mut slots[index]
    }
}

/// The key of an id that is a small number. With a zero in front it is text, so `07` is not `7`.
#[inline]
fn direct_key(id: &str) -> Option<Key> {
    if !(1..=MAX_DIRECT_DIGITS).contains(&id.len()) || id.starts_with('0') {
        return None;
    }
    let mut number = 0;
    for byte in id.bytes() {
        if !byte.is_ascii_digit() {
            return None;
        }
        number = number * 10 + u32::from(byte - b'0');
    }
    (number < FIRST_HASHED_KEY).then_some(Key(number))
}
