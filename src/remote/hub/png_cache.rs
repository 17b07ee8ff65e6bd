//! The last few PNGs that were made for pages, so that pages with the same pixels share one.
//!
//! A picture is known by the hash of its draw list, so an unchanged one is not even painted.

use std::collections::VecDeque;

use xxhash_rust::xxh3::Xxh3;

use crate::{
    base::{Rect, Size},
    paint::png::LiveEncoder,
    scene::DrawList,
};

const CAPACITY: usize = 4;

/// Stands for the pixels of a picture. The default is that of no picture.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub struct PictureHash(u64);

impl PictureHash {
    pub fn of(list: &DrawList, size: Size) -> PictureHash {
        let mut hasher = Xxh3::new();
        hasher.update(bytemuck::bytes_of(&size.rect()));
        hasher.update(&list.background.0);
        hasher.update(bytemuck::cast_slice(&list.quads));
        hasher.update(&list.masks);
        PictureHash(hasher.digest())
    }
}

/// An encoder, with its last results.
#[derive(Default)]
pub struct PngCache {
    encoder: LiveEncoder,
    /// The last to be encoded comes first.
    entries: VecDeque<Entry>,
}

struct Entry {
    hash: PictureHash,
    png: Vec<u8>,
}

impl PngCache {
    /// `hash` must be that of `list`. A picture that cannot be encoded has no bytes.
    pub fn get_or_encode(&mut self, hash: PictureHash, list: &DrawList, clip: Rect) -> &[u8] {
        if let Some(index) = self.entries.iter().position(|entry| entry.hash == hash) {
            return &self.entries[index].png;
        }
        self.entries.truncate(CAPACITY - 1);
        let png = self.encoder.encode(list, clip).unwrap_or_default();
        self.entries.push_front(Entry { hash, png });
        &self.entries[0].png
    }
}
