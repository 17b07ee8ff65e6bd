//! A node's frame loop: draw what was ordered, say so, and show it on the word.

use std::{
    collections::VecDeque,
    sync::Arc,
    time::{Duration, Instant},
};

use anyhow::Result;
use crossbeam_channel::{Receiver, Sender};
use winit::window::Window;

use super::{Event, fetch, gpus::Gpus, link::Link};
use crate::{
    base::{Rect, locked},
    scene::{Bezels, Canvas, DrawList, Palette, Request, SceneBuilder, signs, text::Typesetter},
    store::parts::Unpacker,
    view::Axes,
    viewer::{Input, Spread},
    wall::{
        message::{Assignment, CANNOT_FETCH, Order, Picture, Said, encode},
        net::Question,
    },
};

/// A fetch that takes longer is shown, and its progress is redrawn as often.
const TICK: Duration = Duration::from_millis(250);
/// Frames whose times are kept.
const FRAMES: usize = 128;

pub struct Tiles {
    link: Arc<Link>,
    assignment: Assignment,
    canvas: Canvas,
    gpus: Gpus,
    stage: SceneBuilder,
    setter: Typesetter,
    unpacker: Unpacker,
    fetcher: Sender<Vec<u8>>,
    /// The newest frame that was ordered, and its packed picture until that has been unpacked.
    ordered: (u64, Option<Vec<u8>>),
    swapped: u64,
    /// The picture that is drawn, with its frame.
    picture: Option<(u64, Picture)>,
    /// Holds the parts that were fetched until they are in a picture.
    fetched: Option<Picture>,
    /// When the fetcher was given work that it has not finished, and when that was last shown.
    fetching: Option<[Instant; 2]>,
    /// Why the last fetch failed, and when.
    trouble: Option<(String, Instant)>,
    /// The frame that is drawn and not yet shown.
    prepared: Option<u64>,
    lost: bool,
    /// The tiles must be drawn again, though no frame was ordered.
    stale: bool,
    axes: Vec<Axes>,
    list: Arc<DrawList>,
    times: VecDeque<f32>,
    /// When the health last got the frame times.
    measured: Instant,
    pointer: [i32; 2],
    captures: Vec<(u64, Question)>,
}

impl Tiles {
    pub fn new(link: &Arc<Link>, assignment: Assignment, windows: &[Arc<Window>]) -> Result<Tiles> {
        let (gpus, unpacker) = (Gpus::open(&assignment, windows)?, Unpacker::default());
        let Assignment {
            size, scale, bare, ..
        } = assignment;
        let clip = assignment
            .tiles
            .iter()
            .map(|tile| tile.rect)
            .reduce(Rect::union)
            .unwrap_or_default();
        locked(&link.health).detail.clone_from(&gpus.description);
        Ok(Tiles {
            link: link.clone(),
            canvas: Canvas {
                size,
                clip,
                scale,
                bare,
                bezels: Bezels::between(&assignment.all, size),
            },
            assignment,
            gpus,
            stage: SceneBuilder::new()?,
            setter: Typesetter::default(),
            fetcher: fetch::start(link.clone(), unpacker.clone())?,
            unpacker,
            ordered: (0, None),
            swapped: 0,
            picture: None,
            fetched: None,
            fetching: None,
            trouble: None,
            prepared: None,
            lost: false,
            stale: true,
            axes: Vec::new(),
            list: Arc::default(),
            times: VecDeque::new(),
            measured: Instant::now(),
            pointer: [0; 2],
            captures: Vec::new(),
        })
    }

    /// Until the node must end.
    pub fn run(mut self, events: &Receiver<Event>) -> Result<()> {
        loop {
            let wait = if self.stale && self.prepared.is_none() {
                Duration::ZERO
            } else {
                TICK
            };
            for event in events
                .recv_timeout(wait)
                .into_iter()
                .chain(events.try_iter())
            {
                match event {
                    Event::End(result) => return result,
                    Event::Order(Order::Quit) => return Ok(()),
                    event => self.take(event),
                }
            }
            self.show()?;
            if self.prepared.is_none() {
                self.draw()?;
                self.show()?;
            }
            self.keep_health();
        }
    }

    fn take(&mut self, event: Event) {
        match event {
            Event::Order(Order::Draw(frame, packed)) if frame > self.ordered.0 => {
                self.ordered = (frame, Some(packed))
            }
            Event::Order(Order::Swap(frame)) => self.swapped = self.swapped.max(frame),
            Event::Order(_) | Event::End(_) => {}
            // Another coordinator counts its frames anew.
            Event::Joined | Event::Lost => {
                (self.lost, self.stale) = (matches!(event, Event::Lost), true);
                (self.ordered, self.swapped, self.prepared) =
                    ((0, None), 0, self.prepared.map(|_| 0));
                self.picture.iter_mut().for_each(|picture| picture.0 = 0);
                self.captures.clear();
            }
            Event::Fetched(picture) => {
                let waited = self
                    .fetching
                    .take()
                    .is_some_and(|[since, _]| since.elapsed() >= TICK);
                self.trouble = picture
                    .as_ref()
                    .err()
                    .map(|error| (format!("{CANNOT_FETCH}: {error:#}"), Instant::now()));
                (self.fetched, self.stale) = (picture.ok(), self.stale || waited);
            }
            Event::Exposed => {
                self.stale = true;
                self.gpus.exposed = true;
            }
            Event::Capture(frame, question) => self.captures.push((frame, question)),
            Event::Input(input) => {
                if let Input::Move(at) = input {
                    self.pointer = at.map(|at| at as i32);
                }
                self.link.say(Said::Input(
                    input,
                    self.stage.label_at(self.pointer[0], self.pointer[1]),
                ));
            }
        }
    }

    /// A newer frame means that this one's swap was missed.
    fn show(&mut self) -> Result<()> {
        if let Some(frame) = self
            .prepared
            .take_if(|frame| *frame <= self.swapped || *frame < self.ordered.0)
        {
            self.stale |= self.gpus.swap()?;
            locked(&self.link.health).shown = frame;
        }
        let shown = self
            .picture
            .as_ref()
            .filter(|_| self.prepared.is_none())
            .map_or(0, |picture| picture.0);
        for (_, question) in self.captures.extract_if(.., |capture| capture.0 <= shown) {
            question.answer(self.gpus.capture(&self.list).map(|shots| encode(&shots)));
        }
        Ok(())
    }

    /// Takes up the ordered picture, or has its parts fetched. True if it is there.
    fn unpack(&mut self) -> bool {
        let (frame, Some(packed)) = &self.ordered else {
            return false;
        };
        if let Ok(picture) = self.unpacker.unpack(packed, None) {
            (self.picture, self.ordered.1, self.fetched, self.trouble) =
                (Some((*frame, picture)), None, None, None);
            return true;
        }
        match &mut self.fetching {
            Some([_, shown]) if shown.elapsed() >= TICK => {
                (*shown, self.stale) = (Instant::now(), true)
            }
            Some(_) => {}
            None if self
                .trouble
                .as_ref()
                .is_some_and(|trouble| trouble.1.elapsed() < TICK / 5) => {}
            None => {
                self.fetching = self
                    .fetcher
                    .send(packed.clone())
                    .ok()
                    .map(|()| [Instant::now(); 2])
            }
        }
        false
    }

    fn fetch_in_words(&self) -> Option<String> {
        let long = self
            .fetching
            .is_some_and(|[since, _]| since.elapsed() >= TICK);
        let trouble = self.trouble.as_ref().map(|trouble| trouble.0.clone());
        long.then(|| self.link.progress.in_words().unwrap_or("Fetching…".into()))
            .or(trouble)
    }

    fn draw(&mut self) -> Result<()> {
        let (start, fresh) = (Instant::now(), self.unpack());
        if !std::mem::take(&mut self.stale) && !fresh {
            return Ok(());
        }
        let (frame, exact) = (
            self.picture.as_ref().map_or(0, |picture| picture.0),
            self.compose()?,
        );
        // The GPUs have let go of the list.
        std::mem::swap(&mut self.stage.list, Arc::make_mut(&mut self.list));
        self.stale |= self.gpus.draw(&self.list)? || !exact && self.lost;
        self.prepared = Some(if fresh {
            frame
        } else {
            frame.min(self.swapped)
        });
        if frame > 0 {
            self.link.say(Said::Ready { frame, exact });
        }
        if fresh {
            self.times.truncate(FRAMES - 1);
            self.times.push_front(start.elapsed().as_secs_f32() * 1e3);
        }
        Ok(())
    }

    /// Leaves the frame in the stage's list, and says whether it is exact.
    fn compose(&mut self) -> Result<bool> {
        let (canvas, mut exact, fetching) = (self.canvas, true, self.fetch_in_words());
        match &self.picture {
            Some((frame, picture)) if picture.pattern => {
                let tiles: Vec<_> = self
                    .assignment
                    .tiles
                    .iter()
                    .map(|tile| (&*tile.name, tile.rect))
                    .collect();
                signs::pattern(
                    &canvas,
                    &tiles,
                    *frame,
                    &mut self.setter,
                    &mut self.stage.list,
                );
            }
            Some((
                _,
                Picture {
                    snapshot: now,
                    stance,
                    overlay,
                    ..
                },
            )) => {
                stance.write_to(&mut self.axes);
                let (focus, budget) = (
                    canvas.clip.top.midpoint(canvas.clip.bottom),
                    Some(Duration::from_micros(self.assignment.budget)),
                );
                let report = self.stage.build(&Request {
                    snapshot: now,
                    axes: &self.axes,
                    canvas,
                    focus,
                    budget,
                });
                self.stage.check()?;
                self.stage.overlay(overlay);
                exact = report.exact;
            }
            None => {
                self.stage.list.clear();
                self.stage.list.background = Palette::of(Default::default()).background;
            }
        }
        let picture = self.picture.as_ref().map(|picture| &picture.1);
        let lost = self
            .lost
            .then(|| "The coordinator is not answering. Waiting for it…".into());
        if let Some(text) = lost.or(fetching).or_else(|| picture?.notice.clone()) {
            let palette = Palette::of(
                picture
                    .map(|picture| picture.snapshot.view.display.theme)
                    .unwrap_or_default(),
            );
            for tile in &self.assignment.tiles {
                signs::notice(
                    &text,
                    tile.rect,
                    canvas.scale,
                    palette,
                    &mut self.setter,
                    &mut self.stage.list,
                );
            }
        }
        Ok(exact)
    }

    fn keep_health(&mut self) {
        let mut health = locked(&self.link.health);
        health.fetching = self.fetch_in_words();
        if self.measured.elapsed() >= TICK || health.frame_ms.is_none() {
            (health.frame_ms, self.measured) =
                (Spread::of(self.times.iter().copied()), Instant::now());
        }
    }
}
