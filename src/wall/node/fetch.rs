//! Fetching the parts that a frame names by hash, on a thread of its own.
//!
//! That thread unpacks the frame's state, and asks the cache or the coordinator for each part that
//! is missing. The tile loop shares the unpacker, and can then unpack the same state, or a later
//! one with the same parts, without waiting. Nothing is written but the cache, under hashes.

use std::{
    cell::RefCell,
    io::Write,
    rc::Rc,
    sync::Arc,
    time::{Duration, Instant},
};

use anyhow::{Context, Result, ensure};
use crossbeam_channel::{Receiver, Sender};
use xxhash_rust::xxh3::xxh3_128;

use super::{Event, client::Client};
use crate::{
    base::{Phase, spawn},
    store::{
        Twt,
        cache::{Cache, Key},
        parts::{Digest, PartSource, Unpacker},
    },
    wall::{
        message::{ChunkRequest, FETCH_FAILURE_PREFIX, FrameState, encode},
        net,
    },
};

/// A fetch that takes longer is shown on the tiles, and its progress is redrawn as often.
const PROGRESS_INTERVAL: Duration = Duration::from_millis(250);
const RETRY_DELAY: Duration = Duration::from_millis(50);
/// Smaller parts are quicker to fetch again than to keep.
const MIN_CACHED_PART_BYTES: usize = 1 << 18;

struct RunningFetch {
    started_at: Instant,
    progress_drawn_at: Instant,
}

struct FetchFailure {
    message: String,
    failed_at: Instant,
}

/// The tile loop's side of fetching. No method of it blocks.
pub struct Fetcher {
    client: Arc<Client>,
    unpacker: Unpacker,
    /// Packed states, for the thread to fetch the parts of.
    requests: Sender<Vec<u8>>,
    running: Option<RunningFetch>,
    /// The last fetch's failure, which is still shown while the next one is tried.
    failure: Option<FetchFailure>,
    /// The unpacker forgets a part that no one holds, so this holds the fetched ones until they
    /// are in a frame.
    fetched_state: Option<FrameState>,
}

impl Fetcher {
    pub fn start(client: &Arc<Client>) -> Result<Fetcher> {
        let unpacker = Unpacker::default();
        let (requests, request_receiver) = crossbeam_channel::unbounded();
        let thread_client = client.clone();
        let thread_unpacker = unpacker.clone();
        spawn("fetch", move || {
            serve_requests(&request_receiver, &thread_client, &thread_unpacker);
        })?;
        Ok(Fetcher {
            client: client.clone(),
            unpacker,
            requests,
            running: None,
            failure: None,
            fetched_state: None,
        })
    }

    /// Gives the state if all of its parts are here.
    pub fn try_unpack(&mut self, packed_state: &[u8]) -> Option<FrameState> {
        let state = self.unpacker.unpack(packed_state, None).ok()?;
        self.fetched_state = None;
        self.failure = None;
        Some(state)
    }

    /// Starts to fetch the state's parts, unless a fetch is running or has only just failed. Its
    /// end comes as [`Event::Fetched`], which must be passed to [`Fetcher::finish`].
    pub fn request(&mut self, packed_state: &[u8]) {
        let has_just_failed = self
            .failure
            .as_ref()
            .is_some_and(|failure| failure.failed_at.elapsed() < RETRY_DELAY);
        if self.running.is_some() || has_just_failed {
            return;
        }
        if self.requests.send(packed_state.to_vec()).is_ok() {
            let started_at = Instant::now();
            self.running = Some(RunningFetch {
                started_at,
                progress_drawn_at: started_at,
            });
        }
    }

    pub fn finish(&mut self, result: Result<FrameState>) {
        self.running = None;
        match result {
            Ok(state) => {
                self.fetched_state = Some(state);
                self.failure = None;
            }
            Err(error) => {
                self.fetched_state = None;
                self.failure = Some(FetchFailure {
                    message: format!("{FETCH_FAILURE_PREFIX}: {error:#}"),
                    failed_at: Instant::now(),
                });
            }
        }
    }

    /// Whether it is time to draw the progress again. It is true once in each interval.
    pub fn take_progress_due(&mut self) -> bool {
        match &mut self.running {
            Some(fetch) if fetch.progress_drawn_at.elapsed() >= PROGRESS_INTERVAL => {
                fetch.progress_drawn_at = Instant::now();
                true
            }
            _ => false,
        }
    }

    /// Whether a fetch has been running for long enough to be shown.
    pub fn shows_progress(&self) -> bool {
        let running = self.running.as_ref();
        running.is_some_and(|fetch| fetch.started_at.elapsed() >= PROGRESS_INTERVAL)
    }

    /// A line for the tiles and the coordinator: how far a long fetch is, or why the last failed.
    pub fn status(&self) -> Option<String> {
        if self.shows_progress() {
            let progress = self.client.fetch_progress.in_words();
            Some(progress.unwrap_or_else(|| "Fetching…".into()))
        } else {
            self.failure.as_ref().map(|failure| failure.message.clone())
        }
    }
}

fn serve_requests(requests: &Receiver<Vec<u8>>, client: &Arc<Client>, unpacker: &Unpacker) {
    for packed_state in requests {
        let source = Downloads {
            client: client.clone(),
            cache: Cache::of_user(),
            last_file: RefCell::new(None),
        };
        let state = unpacker.unpack(&packed_state, Some(Rc::new(source)));
        client.fetch_progress.end();
        client.send_event(Event::Fetched(state));
    }
}

struct OpenedFile {
    digest: Digest,
    twt: Twt,
}

/// Gets parts from the cache, or else from the coordinator.
struct Downloads {
    client: Arc<Client>,
    cache: Cache,
    /// One file often holds the trees of all panels, and is then opened only once.
    last_file: RefCell<Option<OpenedFile>>,
}

impl Downloads {
    /// Copies a part from the coordinator, chunk by chunk. The caller must check its hash.
    fn download(&self, digest: Digest, out: &mut dyn Write) -> Result<()> {
        let progress = &self.client.fetch_progress;
        let mut offset = 0;
        loop {
            let request = encode(&ChunkRequest { digest, offset });
            let reply = self.client.query(net::PARTS_KEY, request)?;
            let (header, chunk) = reply.split_first_chunk().context("an answer is cut off")?;
            let part_length = u64::from_le_bytes(*header);
            if offset == 0 {
                progress.begin(Phase::Fetching, part_length);
            }
            out.write_all(chunk)?;
            progress.advance(chunk.len() as u64);
            offset += chunk.len() as u64;
            if offset >= part_length || chunk.is_empty() {
                return Ok(());
            }
        }
    }
}

impl PartSource for Downloads {
    fn bytes(&self, digest: Digest) -> Result<Vec<u8>> {
        let key = Key::new("part", digest);
        if let Some(cached) = self.cache.read_values(key) {
            return Ok(cached);
        }
        let mut bytes = Vec::new();
        self.download(digest, &mut bytes)?;
        ensure!(
            xxh3_128(&bytes) == digest,
            "a part arrived with the wrong hash"
        );
        if bytes.len() >= MIN_CACHED_PART_BYTES {
            self.cache.write_values(key, &bytes);
        }
        Ok(bytes)
    }

    fn file(&self, digest: Digest) -> Result<Twt> {
        if let Some(last) = &*self.last_file.borrow()
            && last.digest == digest
        {
            return Ok(last.twt.clone());
        }
        let download = |out: &mut dyn Write| self.download(digest, out);
        let twt = self.cache.get_or_fetch(digest, download)?;
        self.last_file.replace(Some(OpenedFile {
            digest,
            twt: twt.clone(),
        }));
        Ok(twt)
    }
}
