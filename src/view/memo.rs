//! Costly values that are derived from a view, kept for as long as the next views need them too.
//!
//! A value is kept under a hash of its type and its typed inputs. Nothing is ever invalidated: an
//! input that changes gives another key, and what goes unused for two views is dropped. So every
//! input must be in the key. A large input enters as the [`Key`] that it was itself made under.

use std::{
    any::{Any, TypeId},
    collections::HashMap,
    hash::{BuildHasher, Hash},
    sync::Arc,
};

use anyhow::Result;

/// Stands for a value by all that it was made from. It means nothing to another [`Memo`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Key(pub u64);

/// A derived value, with the key that stands for it.
#[derive(Clone)]
pub struct WithKey<T> {
    pub value: T,
    pub key: Key,
}

struct Entry {
    value: Arc<dyn Any + Send + Sync>,
    last_round: u64,
}

/// Values by the hash of what they were made from.
#[derive(Default)]
pub struct Memo {
    entries: HashMap<Key, Entry, foldhash::fast::RandomState>,
    hasher: foldhash::quality::RandomState,
    /// Counts the views that have been resolved.
    round: u64,
}

impl Memo {
    pub fn key(&self, inputs: impl Hash) -> Key {
        Key(self.hasher.hash_one(inputs))
    }

    /// The value of this type for these inputs. `make` runs only if there is none yet.
    pub fn get<T: Any + Send + Sync>(
        &mut self,
        inputs: impl Hash,
        make: impl FnOnce() -> Result<T>,
    ) -> Result<Arc<T>> {
        let key = self.key((inputs, TypeId::of::<T>()));
        let kept = self
            .entries
            .get(&key)
            .and_then(|entry| entry.value.clone().downcast().ok());
        let value: Arc<T> = match kept {
            Some(value) => value,
            None => Arc::new(make()?),
        };
        self.entries.insert(
            key,
            Entry {
                value: value.clone(),
                last_round: self.round,
            },
        );
        Ok(value)
    }

    /// Ends a round, and forgets what neither its view nor the one before used.
    pub fn sweep(&mut self) {
        self.entries
            .retain(|_, entry| entry.last_round + 1 >= self.round);
        self.round += 1;
    }
}
