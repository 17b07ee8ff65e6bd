//! The hub's loop: it takes the pages' events, finds which pages need an update, and draws for one.
//!
//! Whoever is steering gets every other turn, and the rest go by how long they have waited.

use std::{
    collections::HashMap,
    sync::Arc,
    thread,
    time::{Duration, Instant},
};

use anyhow::Result;
use crossbeam_channel::Receiver;

use super::{Event, PageId, page::Page, png_cache::PngCache};
use crate::{
    remote::{Host, guard::AllowedFolder, message::PageMessage},
    scene::SceneBuilder,
    viewer::{RemotePointer, Viewer},
};

/// How often a page hears of long work, and of a wall's nodes.
const PROGRESS_INTERVAL: Duration = Duration::from_millis(250);
/// The most events that are taken between two updates, so that a flood cannot stop the drawing.
const MAX_EVENTS_PER_TURN: usize = 1000;

/// All that the hub's thread owns.
pub struct Scheduler {
    host: Host,
    folder: AllowedFolder,
    inbox: Receiver<Event>,
    pages: HashMap<PageId, Page>,
    png_cache: PngCache,
    /// The viewers' times count from here.
    started_at: Instant,
    /// When the pages last heard of long work.
    progress_sent_at: Instant,
    /// The pages' pointers, as the display last got them.
    published_pointers: Vec<RemotePointer>,
    /// The page whose user acted last.
    steering_page: Option<PageId>,
    /// The last turn went to the steering page, ahead of the queue.
    last_turn_was_priority: bool,
}

impl Scheduler {
    pub fn new(host: Host, folder: AllowedFolder, inbox: Receiver<Event>) -> Scheduler {
        Scheduler {
            host,
            folder,
            inbox,
            pages: HashMap::new(),
            png_cache: PngCache::default(),
            started_at: Instant::now(),
            progress_sent_at: Instant::now(),
            published_pointers: Vec::new(),
            steering_page: None,
            last_turn_was_priority: false,
        }
    }

    pub fn run(mut self) {
        loop {
            self.handle_events();
            self.pages.retain(|_, page| page.is_connected());
            let has_ongoing_work = self.poll_pages();
            self.publish_pointers();
            if let Some(page_id) = self.take_turn() {
                self.update_page(page_id);
            } else if self.inbox.is_empty() {
                self.last_turn_was_priority = false;
                if has_ongoing_work {
                    thread::park_timeout(PROGRESS_INTERVAL);
                } else {
                    thread::park();
                }
            }
        }
    }

    fn handle_events(&mut self) {
        for _ in 0..MAX_EVENTS_PER_TURN {
            match self.inbox.try_recv() {
                Ok(Event::Joined(page_id, outbox)) => {
                    // Where a page cannot be given its threads, dropping the outbox closes its
                    // socket.
                    if let Ok(viewer) = self.new_viewer() {
                        self.pages.insert(page_id, Page::new(viewer, outbox));
                    }
                }
                Ok(Event::Message(page_id, message)) => self.handle_message(page_id, message),
                Err(_) => break,
            }
        }
    }

    fn new_viewer(&self) -> Result<Viewer> {
        let hub_thread = thread::current();
        let mut link = self
            .host
            .model
            .connect(Arc::new(move || hub_thread.unpark()));
        link.open_alike(self.host.display.canvas());
        let mut viewer = Viewer::new(link, self.host.display.canvas(), SceneBuilder::new()?)?;
        // Over a network, a gesture is better answered at once than smoothly.
        viewer.notch_duration = Duration::ZERO;
        Ok(viewer)
    }

    fn handle_message(&mut self, page_id: PageId, message: PageMessage) {
        let Some(page) = self.pages.get_mut(&page_id) else {
            return;
        };
        let is_from_user = !matches!(message, PageMessage::Shown);
        if is_from_user {
            page.request_update();
            self.steering_page = Some(page_id);
        }
        let time = self.started_at.elapsed();
        if let Err(error) = page.handle_message(message, &self.folder, &self.host.display, time) {
            page.report_error(&error);
        }
    }

    /// Requests an update for each page that has news. Gives whether something is going on that
    /// wakes no one, so that the pages must be looked at again after [`PROGRESS_INTERVAL`].
    fn poll_pages(&mut self) -> bool {
        let is_progress_due = self.progress_sent_at.elapsed() >= PROGRESS_INTERVAL;
        let is_wall = self.host.display.wall.is_some();
        let mut any_ongoing_work = false;
        for page in self.pages.values_mut() {
            let has_ongoing_work = page.has_ongoing_work() || is_wall;
            let has_news = page.poll(self.started_at.elapsed());
            if has_news || (is_progress_due && has_ongoing_work) {
                page.request_update();
            }
            any_ongoing_work |= has_ongoing_work;
        }
        if is_progress_due {
            self.progress_sent_at = Instant::now();
        }
        any_ongoing_work
    }

    /// Tells the display where the pages' pointers are, if any has moved.
    fn publish_pointers(&mut self) {
        let pointers: Vec<RemotePointer> = self
            .pages
            .values()
            .filter_map(Page::as_remote_pointer)
            .collect();
        if pointers != self.published_pointers {
            self.host
                .display
                .remote_pointers
                .force_push(pointers.clone());
            (self.host.wake_display)();
            self.published_pointers = pointers;
        }
    }

    /// Chooses the page to draw for next, if any is ready.
    fn take_turn(&mut self) -> Option<PageId> {
        if !self.last_turn_was_priority
            && let Some(page_id) = self.steering_page
            && self
                .pages
                .get(&page_id)
                .and_then(Page::ready_since)
                .is_some()
        {
            self.last_turn_was_priority = true;
            return Some(page_id);
        }
        let (_, longest_waiting) = self
            .pages
            .iter()
            .filter_map(|(&page_id, page)| Some((page.ready_since()?, page_id)))
            .min()?;
        self.last_turn_was_priority = false;
        Some(longest_waiting)
    }

    fn update_page(&mut self, page_id: PageId) {
        if let Some(page) = self.pages.get_mut(&page_id) {
            let time = self.started_at.elapsed();
            page.update(&self.host.display, &mut self.png_cache, time);
        }
    }
}
