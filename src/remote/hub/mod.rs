//! The thread that draws for all pages, at a low priority and one page at a time, so that the display comes first.
//!
//! Each page has a viewer of its own, at its own size. It gets an update only when it has credit, which it earns by
//! showing the last one, so a slow page sees fewer frames and nothing queues for it. Pages that would get the same
//! pixels share one encoding.

use std::{
    collections::{HashMap, VecDeque},
    sync::{
        Arc,
        atomic::{AtomicU64, Ordering},
    },
    thread::{self, Thread},
    time::{Duration, Instant},
};

use anyhow::Result;
use crossbeam_channel::{Receiver, Sender};
use serde_json::{Value, json};

use super::{
    guard::Folder,
    limits,
    message::{self, Said},
};
use crate::{
    base::Size,
    paint::png::Live,
    scene::{Canvas, DrawList, SceneBuilder},
    view::Command,
    viewer::{Level, Model, Notice, Origin, Shared, Viewer, Wake},
};

/// Updates that may be on their way to a page.
pub const CREDIT: usize = 2;
const BUDGET: Duration = Duration::from_millis(40);
/// Pictures that are kept for other pages.
const KEPT: usize = 4;
/// How often a page hears of long work.
const TICK: Duration = Duration::from_millis(250);

type Outbox = tokio::sync::mpsc::Sender<Vec<u8>>;

pub enum Event {
    Joined(u64, Outbox),
    Said(u64, Said),
}

pub struct Hub {
    events: Sender<Event>,
    thread: Thread,
    joined: AtomicU64,
}

impl Hub {
    pub fn start(
        model: Model,
        folder: Folder,
        display: Arc<Shared>,
        wake_display: Wake,
    ) -> Result<Hub> {
        let (events, inbox) = crossbeam_channel::bounded(4096);
        let run = move || {
            crate::base::yield_to_frames();
            let (pages, encoder, pictures) = Default::default();
            Work {
                model,
                folder,
                display,
                wake_display,
                pages,
                encoder,
                pictures,
                born: Instant::now(),
                steering: None,
            }
            .run(&inbox);
        };
        let thread = crate::base::spawn("pages", run)?;
        Ok(Hub {
            events,
            thread: thread.thread().clone(),
            joined: 0.into(),
        })
    }

    /// The page leaves by dropping its end of `outbox`.
    pub fn join(&self, outbox: Outbox) -> Option<u64> {
        let page = self.joined.fetch_add(1, Ordering::Relaxed);
        self.send(Event::Joined(page, outbox)).map(|()| page)
    }

    /// None if the hub is too far behind.
    pub fn send(&self, event: Event) -> Option<()> {
        self.events.try_send(event).ok().inspect(|()| self.wake())
    }

    pub fn wake(&self) {
        self.thread.unpark();
    }
}

struct Page {
    viewer: Viewer,
    outbox: Outbox,
    /// None until the page has said.
    canvas: Option<Canvas>,
    credit: usize,
    /// Since when it has needed an update.
    due: Option<Instant>,
    /// The page's number for a run of commands, and its gesture.
    run: Option<(u32, u64)>,
    /// What it has: the hash of its picture, its panels, what is under its pointer, and a wall's nodes.
    picture: u64,
    state: Value,
    pointed: Value,
    nodes: Value,
}

struct Work {
    model: Model,
    folder: Folder,
    display: Arc<Shared>,
    wake_display: Wake,
    pages: HashMap<u64, Page>,
    encoder: Live,
    pictures: VecDeque<(u64, Vec<u8>)>,
    born: Instant,
    /// The page that spoke last.
    steering: Option<u64>,
}

impl Work {
    fn run(mut self, inbox: &Receiver<Event>) {
        let (mut guests, mut ticked, mut favoured) = (Vec::new(), Instant::now(), false);
        loop {
            inbox
                .try_iter()
                .take(1000)
                .for_each(|event| self.take(event));
            self.pages.retain(|_, page| !page.outbox.is_closed());
            let working = |page: &Page| {
                page.viewer.progress.read().is_some()
                    || page
                        .viewer
                        .snapshot
                        .compared_pairs()
                        .iter()
                        .any(|pair| !pair.has_best())
            };
            let (tick, mut waiting) = (ticked.elapsed() >= TICK, false);
            for page in self.pages.values_mut() {
                let long = working(page)
                    || page.viewer.is_busy()
                    || !page.state["work"].is_null()
                    || self.display.wall.is_some();
                if page.viewer.poll(self.born.elapsed()) || tick && long {
                    page.due.get_or_insert_with(Instant::now);
                }
                // A page that takes nothing is not owed all that it missed.
                page.viewer
                    .notices
                    .drain(..page.viewer.notices.len().saturating_sub(20));
                waiting |= long;
            }
            ticked = if tick { Instant::now() } else { ticked };
            let now: Vec<_> = self
                .pages
                .values()
                .filter_map(|page| page.viewer.as_guest())
                .collect();
            if now != guests {
                self.display.guests.force_push(now.clone());
                (self.wake_display)();
                guests = now;
            }
            // Whoever is steering gets every other turn, and the rest go by how long they have waited.
            let ready = self
                .pages
                .iter()
                .filter(|(_, page)| page.credit > 0 && page.canvas.is_some());
            let first = |&id: &u64| !favoured && Some(id) == self.steering;
            match ready
                .filter_map(|(id, page)| Some((!first(id), page.due?, *id)))
                .min()
            {
                Some((other, _, id)) => {
                    favoured = !other;
                    self.update(id);
                }
                None if !inbox.is_empty() => {}
                None => {
                    favoured = false;
                    if waiting {
                        thread::park_timeout(TICK)
                    } else {
                        thread::park()
                    }
                }
            }
        }
    }

    fn take(&mut self, event: Event) {
        match event {
            Event::Joined(id, outbox) => {
                // Where a page cannot be given its threads, dropping the outbox closes its socket.
                let Ok(viewer) = self.viewer() else { return };
                let (state, pointed, nodes) = Default::default();
                self.pages.insert(
                    id,
                    Page {
                        viewer,
                        outbox,
                        canvas: None,
                        credit: CREDIT,
                        due: None,
                        run: None,
                        picture: 0,
                        state,
                        pointed,
                        nodes,
                    },
                );
            }
            Event::Said(id, said) => {
                let Some(page) = self.pages.get_mut(&id) else {
                    return;
                };
                if !matches!(said, Said::Panel) {
                    page.due.get_or_insert_with(Instant::now);
                    self.steering = Some(id);
                }
                if let Err(error) = page.obey(
                    said,
                    &self.folder,
                    self.display.canvas().bare,
                    self.born.elapsed(),
                ) {
                    page.viewer.notices.push(Notice {
                        origin: Origin::Anywhere,
                        level: Level::Error,
                        text: format!("{error:#}"),
                    });
                }
            }
        }
    }

    fn viewer(&self) -> Result<Viewer> {
        let thread = thread::current();
        let mut viewer = Viewer::new(
            self.model.link(Arc::new(move || thread.unpark())),
            self.display.canvas(),
            SceneBuilder::new()?,
        )?;
        // Over a network, a gesture is better answered at once than smoothly.
        viewer.notch = Duration::ZERO;
        Ok(viewer)
    }

    /// An update is the length of its JSON in four bytes, the JSON, and a PNG if the picture has changed.
    fn update(&mut self, id: u64) {
        let Some((canvas, page)) = self
            .pages
            .get_mut(&id)
            .and_then(|page| Some((page.canvas?, page)))
        else {
            return;
        };
        let viewer = &mut page.viewer;
        page.due = (!viewer
            .frame(canvas, self.born.elapsed(), Some(BUDGET))
            .is_final())
        .then(Instant::now);
        let (state, hash) = (
            message::state(viewer),
            hash(&viewer.scene.list, canvas.size),
        );
        let nodes = json!(self.display.wall.as_ref().map(|wall| wall.nodes()));
        let pointed = json!({"details": viewer.hovered.as_ref().map(|node| &node.details), "cursor": viewer.cursor()});
        let menu = message::take_menu(viewer);
        let events = menu.is_some() || viewer.copied.is_some() || !viewer.notices.is_empty();
        if !events
            && (hash, &state, &pointed, &nodes)
                == (page.picture, &page.state, &page.pointed, &page.nodes)
        {
            return;
        }
        let changed = (state != page.state).then_some(&state);
        let (copied, notices) = (viewer.copied.take(), std::mem::take(&mut viewer.notices));
        let text = json!({
            "state": changed, "pointed": pointed, "menu": menu, "copied": copied, "notices": notices, "nodes": nodes,
        });
        let text = text.to_string();
        let mut update = [&(text.len() as u32).to_le_bytes(), text.as_bytes()].concat();
        if hash != page.picture {
            if self.pictures.iter().all(|kept| kept.0 != hash) {
                self.pictures.truncate(KEPT - 1);
                self.pictures.push_front((
                    hash,
                    self.encoder
                        .encode(&viewer.scene.list, canvas.clip)
                        .unwrap_or_default(),
                ));
            }
            self.pictures
                .iter()
                .filter(|kept| kept.0 == hash)
                .for_each(|kept| update.extend_from_slice(&kept.1));
        }
        page.credit -= 1;
        if page.outbox.try_send(update).is_ok() {
            (page.picture, page.state, page.pointed, page.nodes) = (hash, state, pointed, nodes);
        }
    }
}

impl Page {
    fn obey(&mut self, said: Said, folder: &Folder, bare: bool, time: Duration) -> Result<()> {
        match said {
            Said::Panel => self.credit = (self.credit + 1).min(CREDIT),
            Said::Size {
                width,
                height,
                scale,
            } => {
                let size = Size::new(width, height);
                limits::check_size(size, limits::PAGE_PIXELS)?;
                self.canvas = Some(Canvas {
                    scale: scale.clamp(0.5, 4.0),
                    bare,
                    ..Canvas::new(size)
                });
            }
            Said::Input(input) => self.viewer.input(input.bounded(), time),
            Said::Command { words, run } => {
                let command = folder.vet(Command::from_words(words)?)?;
                self.run = run.map(|run| {
                    self.run
                        .filter(|last| last.0 == run)
                        .unwrap_or_else(|| (run, self.viewer.new_gesture()))
                });
                let origin = if let Command::Search(_) = command {
                    Origin::Search
                } else {
                    Origin::Anywhere
                };
                self.viewer
                    .send_from(origin, command, self.run.map(|run| run.1));
            }
            Said::Line(line) => self.viewer.send(folder.vet(line.parse()?)?),
        }
        Ok(())
    }
}

fn hash(list: &DrawList, size: Size) -> u64 {
    let mut hasher = xxhash_rust::xxh3::Xxh3::new();
    [
        bytemuck::bytes_of(&size.rect()),
        &list.background.0,
        bytemuck::cast_slice(&list.quads),
        &list.masks,
    ]
    .iter()
    .for_each(|part| hasher.update(part));
    hasher.digest()
}
