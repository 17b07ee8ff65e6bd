//! The frame loop: it sends the state, waits at the barrier, says swap, and tells the operator what happens.

use std::{
    sync::{Arc, atomic::Ordering},
    time::{Duration, Instant},
};

use anyhow::{Result, anyhow, ensure};
use crossbeam_channel::Sender;

use super::{Desk, Event, capture, launch};
use crate::{
    base::{Rect, locked, text::counted},
    scene::{Canvas, SceneBuilder, SystemClock},
    store::{cache::Cache, parts::Part},
    view::{Axes, Snapshot},
    viewer::{Guest, Link, Shared, Viewer},
    wall::{
        message::{CANNOT_FETCH, Order, Picture, Said, Stance, encode},
        spawn,
    },
    window::keys,
};

/// How long a capture waits for a node that shows nothing and is fetching nothing.
const PATIENCE: Duration = Duration::from_secs(10);
/// Work that takes longer is shown on the wall.
const LONG_WORK: Duration = Duration::from_millis(600);

pub struct Conductor {
    desk: Arc<Desk>,
    viewer: Viewer,
    shared: Arc<Shared>,
    /// The whole wall, of which the coordinator draws no part.
    canvas: Canvas,
    /// What the nodes draw from, and what they may still be fetching.
    drawn_from: [Arc<Snapshot>; 2],
    resting: [Arc<Vec<Axes>>; 2],
    /// The last picture, packed.
    sent: Vec<u8>,
    /// When the last frame began.
    began: Option<Instant>,
    /// The picture may have changed.
    due: bool,
    busy_since: Option<Instant>,
    pages: Vec<Guest>,
    operator: Option<Guest>,
    captures: Vec<(Sender<Result<capture::Shots>>, Instant)>,
    /// What the operator was last told of each node, and whether that all are up.
    told: (Vec<String>, bool),
}

impl Conductor {
    pub fn new(desk: &Arc<Desk>, link: Link, shared: Arc<Shared>) -> Result<Conductor> {
        let (canvas, stage) = (
            shared.canvas(),
            SceneBuilder::with(Arc::new(SystemClock::default()), 1)?,
        );
        Ok(Conductor {
            viewer: Viewer::new(link, canvas, stage)?,
            desk: desk.clone(),
            shared,
            canvas,
            drawn_from: Default::default(),
            resting: Default::default(),
            sent: Vec::new(),
            began: None,
            due: true,
            busy_since: None,
            pages: Vec::new(),
            operator: None,
            captures: Vec::new(),
            told: (vec![String::new(); desk.wall.nodes.len()], false),
        })
    }

    /// Starts the nodes, runs until the wall quits, and leaves none of them behind.
    pub fn run(mut self, say: &dyn Fn(&str)) -> Result<()> {
        let desk = self.desk.clone();
        let launched = (0..desk.wall.nodes.len()).filter(|&node| !desk.wall.nodes[node].manual);
        let start = |node| {
            spawn("launcher", {
                let desk = desk.clone();
                move || launch::supervise(&desk, node)
            })
        };
        let launchers: Vec<_> = launched.map(start).collect();
        let result = match launchers
            .iter()
            .find_map(|launcher| launcher.as_ref().err())
        {
            Some(error) => Err(anyhow!("{error:#}")),
            None => self.conduct(say),
        };
        desk.quit();
        desk.dismiss_all();
        launchers
            .into_iter()
            .flatten()
            .for_each(|launcher| drop(launcher.join()));
        result.inspect(|()| self.viewer.link.model.close())
    }

    fn conduct(&mut self, say: &dyn Fn(&str)) -> Result<()> {
        while !self.desk.is_quitting() && !self.shared.quit.load(Ordering::Acquire) {
            let next = self
                .began
                .map_or_else(Instant::now, |began| began + self.desk.wall.interval);
            let wanted = self.due || self.desk.coarse.load(Ordering::Relaxed);
            self.listen(
                if wanted {
                    next
                } else {
                    Instant::now() + Duration::from_secs(1)
                },
                say,
            );
            self.due |= self.viewer.poll(self.desk.born.elapsed());
            self.viewer.failure.take().map_or(Ok(()), Err)?;
            self.viewer
                .notices
                .drain(..)
                .for_each(|notice| say(&notice.line()));
            if let Some(pages) = self.shared.guests.pop() {
                (self.pages, self.due) = (pages, true);
            }
            let working = self.viewer.progress.read().is_some();
            self.due |= working || self.busy_since.is_some();
            self.busy_since = self
                .busy_since
                .or_else(|| Some(Instant::now()))
                .filter(|_| working);
            if Instant::now() >= next && (self.due || self.desk.coarse.load(Ordering::Relaxed)) {
                self.frame(say)?;
            }
            self.serve_captures();
            self.report(say)?;
        }
        Ok(())
    }

    /// Takes the events that are there, or waits for one.
    fn listen(&mut self, until: Instant, say: &dyn Fn(&str)) {
        let (desk, time) = (self.desk.clone(), || self.desk.born.elapsed());
        let (first, time) = (desk.inbox.recv_deadline(until).ok(), time());
        for event in first.into_iter().chain(desk.inbox.try_iter().take(1000)) {
            self.due |= !matches!(event, Event::Wake);
            match event {
                Event::Wake => {}
                Event::Say(text) => say(&text),
                Event::Operator(pointer) => self.operator = pointer,
                Event::Capture(back) => self.captures.push((back, Instant::now())),
                Event::Steer(Said::Input(input, label)) => {
                    self.viewer.label = label;
                    self.viewer.input(input.bounded(), time);
                }
                Event::Steer(Said::Key(row)) => keys::steer(row, &mut self.viewer, time),
                Event::Steer(_) => {}
            }
        }
    }

    fn frame(&mut self, say: &dyn Fn(&str)) -> Result<()> {
        let (desk, start) = (self.desk.clone(), Instant::now());
        let (picture, forced) = (self.picture(), desk.coarse.swap(false, Ordering::Relaxed));
        let packed = desk.packer.pack(&picture)?;
        // The pattern counts frames.
        self.due |= picture.pattern;
        if packed == self.sent && !forced && !picture.pattern {
            self.began = self.began.filter(|_| !self.due).or(Some(start));
            return Ok(());
        }
        (self.began, self.sent) = (Some(start), packed.clone());
        let sending = Instant::now();
        let number = locked(&desk.roster).barrier.begin(desk.born.elapsed());
        let orders = [Order::Draw(number, packed), Order::Swap(number)].map(|order| encode(&order));
        desk.publish(orders[0].clone());
        loop {
            let roster = locked(&desk.roster);
            let (complete, deadline) = (
                roster.barrier.is_complete(),
                desk.born + roster.barrier.deadline(),
            );
            drop(roster);
            if complete || Instant::now() >= deadline {
                break;
            }
            self.listen(deadline, say);
        }
        let mut roster = locked(&desk.roster);
        roster.swapped(sending.elapsed(), orders[0].len());
        drop(roster);
        desk.publish(orders[1].clone());
        *locked(&desk.standing) = orders.into();
        self.shared.record(self.canvas, start.elapsed());
        Ok(())
    }

    fn picture(&mut self) -> Picture {
        let viewer = &mut self.viewer;
        viewer.guests = self.pages.iter().chain(&self.operator).cloned().collect();
        self.due = !viewer
            .frame(
                Canvas {
                    clip: Rect::default(),
                    ..self.canvas
                },
                self.desk.born.elapsed(),
                None,
            )
            .is_final();
        // A tile has no menu and no clipboard.
        (viewer.menu, viewer.copied) = (None, None);
        if viewer.snapshot.edition != self.drawn_from[0].edition {
            viewer
                .snapshot
                .panels
                .iter()
                .for_each(|shown| Cache::of_user().share(&shown.tree));
            self.drawn_from = [
                Arc::new(viewer.snapshot.for_drawing()),
                self.drawn_from[0].clone(),
            ];
        }
        // A hand that holds still is at rest, but that shows only when the next frame is the same.
        let moving = self.due || viewer.is_dragging() && *self.resting[0] != viewer.axes;
        if *self.resting[0] != viewer.axes && !self.due {
            self.resting = [Arc::new(viewer.axes.clone()), self.resting[0].clone()];
        }
        self.due |= moving;
        let work = viewer.progress.read().filter(|_| {
            self.busy_since
                .is_some_and(|since| since.elapsed() > LONG_WORK)
        });
        Picture {
            snapshot: self.drawn_from[0].clone(),
            stance: if moving {
                Stance::moving(&viewer.axes)
            } else {
                Stance::Resting(Part(self.resting[0].clone()))
            },
            overlay: viewer.overlay.clone(),
            pattern: viewer.snapshot.view.display.pattern,
            notice: work.and_then(|_| viewer.progress.in_words()),
        }
    }

    /// No frame is sent while the pixels are gathered, so all are of the same one.
    fn serve_captures(&mut self) {
        if self.captures.is_empty() {
            return;
        }
        let (desk, roster, pattern) = (
            &self.desk,
            locked(&self.desk.roster),
            self.viewer.snapshot.view.display.pattern,
        );
        let (frame, nodes) = (roster.shown, 0..desk.wall.nodes.len());
        let done = |node: usize| {
            roster.members[node].is_alive() && roster.members[node].drawn == (frame, true)
        };
        let finished = (!self.due || pattern) && !self.viewer.is_busy() && nodes.clone().all(done);
        let absent = nodes
            .map(|node| (node, roster.state(&desk.wall, node)))
            .find(|&(node, state)| match state {
                "up" => false,
                "slow" => roster.members[node].drawn.0 < frame,
                "fetching" => roster.members[node]
                    .health
                    .fetching
                    .as_ref()
                    .is_some_and(|text| text.starts_with(CANNOT_FETCH)),
                _ => true,
            });
        drop(roster);
        for (back, _) in self.captures.extract_if(.., |(_, since)| {
            finished || absent.is_some() && since.elapsed() > PATIENCE
        }) {
            let missing = |(node, state): (usize, &str)| {
                anyhow!(
                    "cannot capture the wall: {} is {state}",
                    desk.wall.nodes[node].title()
                )
            };
            let _ = back.send(absent.filter(|_| !finished).map_or_else(
                || capture::gather(desk, frame),
                |absent| Err(missing(absent)),
            ));
        }
    }

    /// Fails if no node could start and none is awaited.
    fn report(&mut self, say: &dyn Fn(&str)) -> Result<()> {
        let (wall, mut roster, mut lines) =
            (&self.desk.wall, locked(&self.desk.roster), Vec::new());
        let (mut all_up, mut hopeless) = (true, true);
        for (index, told) in self.told.0.iter_mut().enumerate() {
            let (state, title) = (roster.state(wall, index), || wall.nodes[index].title());
            let member = &mut roster.members[index];
            let line = match (state, &member.failure) {
                ("failed", Some(cause)) => Some(format!("{} failed: {cause}", title())),
                ("lost", _) => Some(format!("{} is lost", title())),
                ("awaited", _) => Some(format!("{} is awaited", title())),
                ("up", _) if !told.is_empty() => Some(String::new()),
                _ => None,
            };
            if let Some(line) = line.filter(|line| line != told) {
                lines.push(if line.is_empty() {
                    format!("{} is up", title())
                } else {
                    line.clone()
                });
                *told = line;
            }
            member.was_up |= state == "up";
            (all_up, hopeless) = (
                all_up && state == "up",
                hopeless && state == "failed" && !member.was_up,
            );
            hopeless &= !wall.nodes[index].manual;
            if !member.is_alive() {
                roster.barrier.forget(index);
            }
        }
        drop(roster);
        if all_up && !std::mem::replace(&mut self.told.1, true) {
            let [nodes, tiles] = [
                (wall.nodes.len(), "node", "nodes"),
                (wall.rects().len(), "tile", "tiles"),
            ]
            .map(|(count, one, many)| counted(count, one, many));
            lines.push(format!("the wall is up: {}, {tiles} on {nodes}", wall.size));
        }
        lines
            .iter()
            .filter(|_| !self.desk.is_quitting())
            .for_each(|line| say(line));
        ensure!(!hopeless, "no node of the wall could start");
        Ok(())
    }
}
