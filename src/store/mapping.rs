//! A file's bytes in memory, and advice to the system on how they will be read.
//!
//! When a page is missing, the system reads much more around it. That suits a search, and a small
//! file, which an overview reads all over anyway. But an overview of a huge file needs some
//! thousands of pages that lie megabytes apart, and would wait for gigabytes. So a huge file is
//! mapped twice: for scans as usual, and for drawing page by page. Advice against reading ahead on
//! a single mapping would make every scan crawl.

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
const MAX_BYTES_MAPPED_ONCE: usize = 2 << 30;
/// How much is asked of the disk at once. A system with larger pages rounds it up.
const PAGE_BYTES: usize = 4096;
const PAGES_PER_WORD: usize = u64::BITS as usize;

/// The bytes of a `.twt` file.
pub(super) struct Mapping {
    pub bytes: Mmap,
    /// None for a file that exists only in memory.
    pub path: Option<PathBuf>,
    /// For a huge file, a second mapping of the same bytes that does not read ahead.
    pub random_access: Option<Arc<Mapping>>,
    /// Only such a second mapping has it.
    requested_pages: Option<PageSet>,
}

impl Mapping {
    /// Copies the bytes into a mapping, which is aligned as that of a file is.
    pub fn of_bytes(bytes: &[u8]) -> io::Result<Mapping> {
        let mut memory = MmapMut::map_anon(bytes.len())?;
        memory.copy_from_slice(bytes);
        Ok(Mapping {
            bytes: memory.make_read_only()?,
            path: None,
            random_access: None,
            requested_pages: None,
        })
    }

    pub fn of_file(path: &Path) -> io::Result<Mapping> {
        Mapping::with_limit(path, MAX_BYTES_MAPPED_ONCE)
    }

    fn with_limit(path: &Path, max_bytes_mapped_once: usize) -> io::Result<Mapping> {
        let file = File::open(path)?;
        let mut mapping = Mapping::map(&file, path)?;
        if mapping.bytes.len() <= max_bytes_mapped_once {
            #[cfg(target_os = "linux")]
            let _ = mapping.bytes.advise(memmap2::Advice::HugePage);
        } else if let Ok(mut second) = Mapping::map(&file, path) {
            #[cfg(unix)]
            let _ = second.bytes.advise(memmap2::Advice::Random);
            second.requested_pages = Some(PageSet::new(second.bytes.len()));
            mapping.random_access = Some(Arc::new(second));
        }
        Ok(mapping)
    }

    #[allow(unsafe_code)]
    fn map(file: &File, path: &Path) -> io::Result<Mapping> {
        // SAFETY: treewall never changes a `.twt` in place: it writes beside it and renames, which
        // leaves the mapped bytes as they were. No read relies on them for memory safety.
        let bytes = unsafe { Mmap::map(file) }?;
        Ok(Mapping {
            bytes,
            path: Some(path.to_owned()),
            random_access: None,
            requested_pages: None,
        })
    }

    /// Whether [`Mapping::prefetch`] does anything.
    pub fn can_prefetch(&self) -> bool {
        self.requested_pages.is_some()
    }

    /// Has the disk start on the page that holds `item`, and does not wait. Only a page's first
    /// request is a system call, so for a file that is in memory this costs next to nothing.
    pub fn prefetch<T>(&self, item: &T) {
        let Some(requested_pages) = &self.requested_pages else {
            return;
        };
        let address = std::ptr::from_ref(item).addr();
        let offset = address.wrapping_sub(self.bytes.as_ptr().addr());
        if requested_pages.insert(offset / PAGE_BYTES) {
            #[cfg(unix)]
            let _ = self
                .bytes
                .advise_range(memmap2::Advice::WillNeed, offset, size_of::<T>());
        }
    }

    /// What users are told when this file turns out to hold an index that cannot be right.
    pub fn damage_error(&self) -> anyhow::Error {
        let path = self.path.as_deref().unwrap_or(Path::new("memory"));
        anyhow!(
            "{}: the file is damaged: its nodes do not form a tree; delete it and import its \
             source again",
            path.display()
        )
    }

    /// Drops the pages from this process, and leaves them in the system's cache. It returns whether
    /// that could be done.
    #[allow(unsafe_code)]
    pub fn release(&self) -> bool {
        if let Some(second) = &self.random_access {
            second.release();
        }
        if let Some(requested_pages) = &self.requested_pages {
            requested_pages.clear();
        }
        #[cfg(target_os = "linux")]
        if self.path.is_some() {
            let advice = memmap2::UncheckedAdvice::DontNeed;
            // SAFETY: the mapping is a read-only one of a file, so dropped pages come back with the
            // same bytes.
            return unsafe { self.bytes.unchecked_advise(advice) }.is_ok();
        }
        false
    }

    /// As [`Mapping::release`], but the pages leave the system's cache too.
    pub fn evict(&self) -> bool {
        #[cfg(target_os = "linux")]
        if let Some(path) = &self.path
            && let Ok(file) = File::open(path)
        {
            // The system drops only pages that are neither mapped nor waiting to be written.
            return self.release()
                && file.sync_all().is_ok()
                && rustix::fs::fadvise(&file, 0, None, rustix::fs::Advice::DontNeed).is_ok();
        }
        false
    }
}

/// A set of a file's pages that threads share without a lock.
struct PageSet {
    word_count: usize,
    /// A bit for each page. They are allocated on first use, so that opening does not pay for them.
    words: OnceLock<Box<[AtomicU64]>>,
}

impl PageSet {
    fn new(file_bytes: usize) -> PageSet {
        PageSet {
            word_count: file_bytes.div_ceil(PAGES_PER_WORD * PAGE_BYTES),
            words: OnceLock::new(),
        }
    }

    /// Adds a page, and returns whether it is new. Two threads may both be told that it is.
    #[inline]
    fn insert(&self, page: usize) -> bool {
        let words = self
            .words
            .get_or_init(|| (0..self.word_count).map(|_| AtomicU64::new(0)).collect());
        let Some(word) = words.get(page / PAGES_PER_WORD) else {
            return false;
        };
        let bit = 1 << (page % PAGES_PER_WORD);
        // Most pages are there already, and a load does not take the cache line from other cores.
        if word.load(Ordering::Relaxed) & bit != 0 {
            return false;
        }
        word.fetch_or(bit, Ordering::Relaxed);
        true
    }

    fn clear(&self) {
        for word in self.allocated_words() {
            word.store(0, Ordering::Relaxed);
        }
    }

    fn allocated_words(&self) -> &[AtomicU64] {
        self.words.get().map_or(&[], |words| words)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{
        formats::generate::Shape,
        store::{NodeId, Tree, Twt},
        testing::{TestSession, newick},
    };

    fn requested_page_count(tree: &Tree) -> u32 {
        let second = tree.mapping.random_access.as_ref().unwrap();
        let pages = second.requested_pages.as_ref().unwrap();
        pages
            .allocated_words()
            .iter()
            .map(|word| word.load(Ordering::Relaxed).count_ones())
            .sum()
    }

    #[test]
    fn a_huge_file_has_a_second_mapping_of_the_same_tree_which_asks_for_pages() {
        let opened = TestSession::generated(Shape::Yule, 5000);
        let mapped_once = &opened.snapshot().panels[0].tree;
        assert!(std::ptr::eq(mapped_once.for_drawing(), &**mapped_once));

        let path = mapped_once.mapping.path.as_ref().unwrap();
        let huge_file = Twt::new(Mapping::with_limit(path, 0).unwrap()).unwrap();
        let mapped_twice = &huge_file.trees[0];
        let for_drawing = mapped_twice.for_drawing();
        assert_ne!(
            for_drawing.mapping.bytes.as_ptr(),
            mapped_twice.mapping.bytes.as_ptr()
        );
        assert_eq!(newick(for_drawing), newick(mapped_once));

        for node in [NodeId::ROOT, NodeId::ROOT, NodeId(u32::MAX - 1)] {
            for_drawing.geometry().prefetch(node);
        }
        assert_eq!(requested_page_count(mapped_twice), 1);
        mapped_twice.release();
        assert_eq!(requested_page_count(mapped_twice), 0);
    }
}
