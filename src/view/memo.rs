//! Costly values, kept for as long as the next views need them too.

use std::{
    any::Any,
    collections::HashMap,
    hash::{BuildHasher, Hash},
    sync::Arc,
};

use anyhow::Result;

/// Values by the hash of what they were made from.
#[derive(Default)]
pub struct Memo {
    values: HashMap<u64, (Arc<dyn Any + Send + Sync>, u64), foldhash::fast::RandomState>,
    hasher: foldhash::quality::RandomState,
    round: u64,
}

impl Memo {
    pub fn key(&self, sources: impl Hash) -> u64 {
        self.hasher.hash_one(sources)
    }

    pub fn get<T: Any + Send + Sync>(
        &mut self,
        sources: impl Hash,
        make: impl FnOnce() -> Result<T>,
    ) -> Result<Arc<T>> {
        let key = self.key((sources, std::any::TypeId::of::<T>()));
        let found = self
            .values
            .get(&key)
            .and_then(|entry| entry.0.clone().downcast().ok());
        let value: Arc<T> = found.map_or_else(|| make().map(Arc::new), Ok)?;
        self.values.insert(key, (value.clone(), self.round));
        Ok(value)
    }

    /// Forgets what neither this view nor the one before it used.
    pub fn sweep(&mut self) {
        self.values.retain(|_, entry| entry.1 + 1 >= self.round);
        self.round += 1;
    }
}
