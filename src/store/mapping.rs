//! A file's bytes in memory, and advice to the system on how they will be read.
//!
//! When a page is missing, the system reads much more around it. That suits a search, and a small file, which an
//! overview reads all over anyway. But an overview of a huge file needs some thousands of pages that lie megabytes
//! apart, and would wait for gigabytes. So a huge file is mapped twice: for scans as usual, and for drawing page by
//! page. Advice against reading ahead on a single mapping would make every scan crawl.

use std::{
    fs::File,
    io,
    path::{Path, PathBuf},
    sync::{
        Arc, OnceLock,
        atomic::{AtomicU64, Ordering},
    },
};

use anyhow::anyhow;
use memmap2::{Mmap, MmapMut};

/// A file up to this size is mapped once, in large pages, which are far cheaper to map.
const LARGEST_READ_WHOLE: usize = 2 << 30;
/// What is asked of the disk at once. A system with larger pages rounds it up.
const PAGE: usize = 4096;

/// The bytes of a `.twt` file.
pub(super) struct Mapping {
    pub bytes: Mmap,
    /// None for a file held in memory.
    pub path: Option<PathBuf>,
    /// Of a huge file: the same bytes, with no reading ahead.
    pub sparse: Option<Arc<Mapping>>,
    /// Of such a second mapping: a bit for each page that has been asked for. It is made when it is first needed.
    requested: Option<OnceLock<Box<[AtomicU64]>>>,
}

impl Mapping {
    pub fn of_bytes(bytes: &[u8]) -> io::Result<Mapping> {
        let mut memory = MmapMut::map_anon(bytes.len())?;
        memory.copy_from_slice(bytes);
        Ok(Mapping {
            bytes: memory.make_read_only()?,
            path: None,
            sparse: None,
            requested: None,
        })
    }

    pub fn of_file(path: &Path) -> io::Result<Mapping> {
        Mapping::with_limit(path, LARGEST_READ_WHOLE)
    }

    #[allow(unsafe_code)]
    fn with_limit(path: &Path, largest_read_whole: usize) -> io::Result<Mapping> {
        let file = File::open(path)?;
        let map = || {
            // SAFETY: treewall never changes a `.twt` in place: it writes beside it and renames, which leaves the
            // mapped bytes as they were. No read relies on them for memory safety.
            let bytes = unsafe { Mmap::map(&file) }?;
            io::Result::Ok(Mapping {
                bytes,
                path: Some(path.to_owned()),
                sparse: None,
                requested: None,
            })
        };
        let mut mapping = map()?;
        if mapping.bytes.len() <= largest_read_whole {
            #[cfg(target_os = "linux")]
            let _ = mapping.bytes.advise(memmap2::Advice::HugePage);
        } else if let Ok(sparse) = map() {
            #[cfg(unix)]
            let _ = sparse.bytes.advise(memmap2::Advice::Random);
            mapping.sparse = Some(Arc::new(Mapping {
                requested: Some(OnceLock::new()),
                ..sparse
            }));
        }
        Ok(mapping)
    }

    /// Whether [`Mapping::request`] does anything.
    pub fn takes_requests(&self) -> bool {
        self.requested.is_some()
    }

    /// Has the disk start on the page that holds `item`, and does not wait. Only a page's first request is a call to
    /// the system, so a file that is in memory costs next to nothing.
    pub fn request<T>(&self, item: &T) {
        let Some(requested) = &self.requested else {
            return;
        };
        let words = self.bytes.len().div_ceil(64 * PAGE);
        let requested = requested.get_or_init(|| (0..words).map(|_| AtomicU64::new(0)).collect());
        let offset = std::ptr::from_ref(item)
            .addr()
            .wrapping_sub(self.bytes.as_ptr().addr());
        let page = offset / PAGE;
        let bit = 1 << (page % 64);
        if let Some(word) = requested.get(page / 64)
            && word.load(Ordering::Relaxed) & bit == 0
        {
            word.fetch_or(bit, Ordering::Relaxed);
            #[cfg(unix)]
            let _ = self
                .bytes
                .advise_range(memmap2::Advice::WillNeed, offset, size_of::<T>());
        }
    }

    pub fn damaged(&self) -> anyhow::Error {
        let path = self
            .path
            .as_deref()
            .unwrap_or(Path::new("memory"))
            .display();
        anyhow!(
            "{path}: the file is damaged: its nodes do not form a tree; delete it and import its source again"
        )
    }

    /// The pages leave this process, and stay in the system's cache.
    #[allow(unsafe_code)]
    pub fn release(&self) -> bool {
        if let Some(sparse) = &self.sparse {
            sparse.release();
        }
        for word in self.requested.iter().filter_map(OnceLock::get).flatten() {
            word.store(0, Ordering::Relaxed);
        }
        #[cfg(target_os = "linux")]
        if self.path.is_some() {
            // SAFETY: the mapping is a read-only one of a file, so dropped pages come back with the same bytes.
            return unsafe {
                self.bytes
                    .unchecked_advise(memmap2::UncheckedAdvice::DontNeed)
            }
            .is_ok();
        }
        false
    }

    /// The pages leave the system's cache too.
    pub fn evict(&self) -> bool {
        #[cfg(target_os = "linux")]
        if let Some(file) = self.path.as_ref().and_then(|path| File::open(path).ok()) {
            return self.release()
                && file.sync_all().is_ok()
                && rustix::fs::fadvise(&file, 0, None, rustix::fs::Advice::DontNeed).is_ok();
        }
        false
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{
        formats::generate::Shape,
        store::{NodeId, Twt},
        testing::{Opened, newick},
    };

    #[test]
    fn a_huge_file_has_a_second_mapping_of_the_same_tree_which_asks_for_pages() {
        let opened = Opened::generated(Shape::Yule, 5000);
        let small = &opened.snapshot().panels[0].tree;
        assert!(std::ptr::eq(small.for_drawing(), &**small));

        let huge = Twt::new(Mapping::with_limit(small.file().1.unwrap(), 0).unwrap()).unwrap();
        let tree = &huge.trees[0];
        assert_ne!(tree.for_drawing().file().0.as_ptr(), tree.file().0.as_ptr());
        assert_eq!(newick(tree.for_drawing()), newick(small));

        let sparse = tree.mapping.sparse.as_ref().unwrap();
        let requests = || {
            let words = sparse.requested.iter().filter_map(OnceLock::get).flatten();
            words
                .map(|word| word.load(Ordering::Relaxed).count_ones())
                .sum::<u32>()
        };
        for node in [NodeId::ROOT, NodeId::ROOT, NodeId(u32::MAX - 1)] {
            tree.for_drawing().geometry().request(node);
        }
        assert_eq!(requests(), 1);
        tree.release();
        assert_eq!(requests(), 0);
    }
}
