//! The thread that draws for all pages, at a low priority and one page at a time, so that the
//! display comes first.
//!
//! Each page has a viewer of its own, at its own size. It gets an update only when it has credit,
//! which it earns by showing the last one, so a slow page sees fewer frames and nothing queues for
//! it. Pages that would get the same pixels share one encoding.

mod page;
mod png_cache;
mod scheduler;

use std::{
    sync::atomic::{AtomicU64, Ordering},
    thread::Thread,
};

use anyhow::Result;
use crossbeam_channel::Sender;

use self::scheduler::Scheduler;
use super::{Host, guard::AllowedFolder, message::PageMessage};
use crate::base::{lower_thread_priority, spawn};

/// The most updates that may be on their way to a page.
pub const MAX_CREDIT: usize = 2;
/// The most events that may wait for the hub's thread.
const INBOX_CAPACITY: usize = 4096;

/// Takes encoded updates to a page's socket.
type Outbox = tokio::sync::mpsc::Sender<Vec<u8>>;

/// A page's number, in the order of joining. None is used twice.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct PageId(u64);

/// The hub is too far behind to take another event.
pub struct Overloaded;

enum Event {
    Joined(PageId, Outbox),
    Message(PageId, PageMessage),
}

/// The sockets' handle on the hub's thread. None of its methods waits for that thread.
pub struct Hub {
    events: Sender<Event>,
    thread: Thread,
    next_page_id: AtomicU64,
}

impl Hub {
    /// The thread runs until the process ends.
    pub fn start(host: Host, folder: AllowedFolder) -> Result<Hub> {
        let (events, inbox) = crossbeam_channel::bounded(INBOX_CAPACITY);
        let handle = spawn("pages", move || {
            lower_thread_priority();
            Scheduler::new(host, folder, inbox).run();
        })?;
        Ok(Hub {
            events,
            thread: handle.thread().clone(),
            next_page_id: AtomicU64::new(0),
        })
    }

    /// Adds a page. It leaves by dropping its end of `outbox`.
    pub fn join(&self, outbox: Outbox) -> Result<PageId, Overloaded> {
        let page_id = PageId(self.next_page_id.fetch_add(1, Ordering::Relaxed));
        self.send(Event::Joined(page_id, outbox))?;
        Ok(page_id)
    }

    pub fn forward(&self, page_id: PageId, message: PageMessage) -> Result<(), Overloaded> {
        self.send(Event::Message(page_id, message))
    }

    /// Makes the thread look at its pages, as it must after one has left.
    pub fn wake(&self) {
        self.thread.unpark();
    }

    fn send(&self, event: Event) -> Result<(), Overloaded> {
        self.events.try_send(event).map_err(|_| Overloaded)?;
        self.wake();
        Ok(())
    }
}
