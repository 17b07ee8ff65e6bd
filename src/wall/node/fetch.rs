//! Fetching the parts that a picture needs, on a thread of its own. Nothing is written but the cache, under hashes.

use std::{cell::RefCell, io::Write, sync::Arc};

use anyhow::{Context, Result, ensure};
use crossbeam_channel::Sender;
use xxhash_rust::xxh3::xxh3_128;

use super::{Event, link::Link};
use crate::{
    base::Phase,
    store::{
        Twt,
        cache::{Cache, Key},
        parts::{Digest, Supply, Unpacker},
    },
    wall::{
        message::{Wanted, encode},
        net, spawn,
    },
};

/// Smaller parts are quicker to fetch again than to keep.
const WORTH_KEEPING: usize = 1 << 18;

/// Each packed picture that is sent comes back as [`Event::Fetched`].
pub fn start(link: Arc<Link>, unpacker: Unpacker) -> Result<Sender<Vec<u8>>> {
    let (sender, pictures) = crossbeam_channel::unbounded::<Vec<u8>>();
    spawn("fetch", move || {
        for packed in pictures {
            let supply = Fetcher {
                link: link.clone(),
                cache: Cache::of_user(),
                last: RefCell::new(None),
            };
            let picture = unpacker.unpack(&packed, Some(std::rc::Rc::new(supply)));
            link.progress.end();
            let _ = link.events.send(Event::Fetched(picture));
        }
    })?;
    Ok(sender)
}

struct Fetcher {
    link: Arc<Link>,
    cache: Cache,
    /// One file often holds the trees of all panels.
    last: RefCell<Option<(Digest, Twt)>>,
}

impl Fetcher {
    fn copy(&self, digest: Digest, out: &mut dyn Write) -> Result<()> {
        let mut offset = 0;
        loop {
            let answer = self.link.ask(net::PARTS, encode(&Wanted(digest, offset)))?;
            let (length, chunk) = answer.split_first_chunk().context("an answer is cut off")?;
            if offset == 0 {
                self.link
                    .progress
                    .begin(Phase::Fetching, u64::from_le_bytes(*length));
            }
            out.write_all(chunk)?;
            self.link.progress.advance(chunk.len() as u64);
            offset += chunk.len() as u64;
            if offset >= u64::from_le_bytes(*length) || chunk.is_empty() {
                return Ok(());
            }
        }
    }
}

impl Supply for Fetcher {
    fn bytes(&self, digest: Digest) -> Result<Vec<u8>> {
        let (key, mut bytes) = (Key::new("part", digest), Vec::new());
        if let Some(kept) = self.cache.read(key) {
            return Ok(kept);
        }
        self.copy(digest, &mut bytes)?;
        ensure!(
            xxh3_128(&bytes) == digest,
            "a part arrived with the wrong hash"
        );
        if bytes.len() >= WORTH_KEEPING {
            self.cache.write(key, &bytes);
        }
        Ok(bytes)
    }

    fn file(&self, digest: Digest) -> Result<Twt> {
        let kept = self
            .last
            .take()
            .filter(|last| last.0 == digest)
            .map(|last| Ok(last.1));
        let twt =
            kept.unwrap_or_else(|| self.cache.copy_of(digest, |out| self.copy(digest, out)))?;
        self.last.replace(Some((digest, twt.clone())));
        Ok(twt)
    }
}
