//! The one session that all viewers share. Its commands run in order on a thread of their own.

use std::sync::{Arc, Mutex, MutexGuard};

use anyhow::Result;
use crossbeam_channel::{Receiver, Sender};

use super::{Notice, Origin, Wake, runner::Runner};
use crate::{
    base::Progress,
    paint::PainterChoice,
    scene::Canvas,
    view::{Command, Opening, Snapshot, recovery::Recovery},
};

#[derive(Default)]
pub struct Start {
    pub opening: Opening,
    /// Each command with the words that an error in it starts with.
    pub script: Vec<(String, Command)>,
    pub painter: PainterChoice,
    pub recover: Recover,
}

/// Whether the view is kept against a crash, and when one that was kept is taken up.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum Recover {
    #[default]
    Never,
    /// A script must give the same view each time.
    WithoutScript,
    /// For a wall, which is started again with the same call.
    #[cfg_attr(not(feature = "wall"), allow(dead_code))]
    AfterScript,
}

pub(super) struct Order {
    pub command: Option<Command>,
    pub origin: Origin,
    pub gesture: Option<u64>,
    /// For a picture with no size of its own.
    pub canvas: Canvas,
    pub from: Asker,
}

pub(super) enum Asker {
    Link(u64),
    Call(Box<dyn FnOnce(Answer) + Send>),
}

/// Every link gets the snapshot. The rest goes only to whoever asked.
#[derive(Default)]
pub struct Answer {
    pub snapshot: Arc<Snapshot>,
    /// It comes from a drag or the wheel, so more are likely to follow.
    pub gesture: bool,
    /// How many of the link's orders it answers.
    pub orders: u64,
    pub notices: Vec<Notice>,
    pub copied: Option<String>,
    /// Why the files or commands that it was started with failed.
    pub failure: Option<anyhow::Error>,
}

/// No presenting thread takes this lock, except to end.
#[derive(Default)]
pub(super) struct Audience {
    pub recovery: Option<Recovery>,
    latest: Arc<Snapshot>,
    links: Vec<(u64, Sender<Answer>, Wake)>,
    joined: u64,
}

impl Audience {
    pub fn of(shared: &Mutex<Audience>) -> MutexGuard<'_, Audience> {
        crate::base::locked(shared)
    }

    pub fn tell(&mut self, asker: Asker, answer: Answer) {
        let (now, gesture, mut answer) = (answer.snapshot.clone(), answer.gesture, Some(answer));
        self.latest = now.clone();
        self.links.retain(|(id, answers, wake)| {
            let own = answer.take_if(|_| matches!(asker, Asker::Link(asker) if asker == *id));
            answers
                .send(own.unwrap_or_else(|| Answer {
                    snapshot: now.clone(),
                    gesture,
                    ..Answer::default()
                }))
                .inspect(|()| wake())
                .is_ok()
        });
        if let (Asker::Call(back), Some(answer)) = (asker, answer) {
            back(answer);
        }
    }
}

#[derive(Clone)]
pub struct Model {
    orders: Sender<Order>,
    audience: Arc<Mutex<Audience>>,
    pub progress: Arc<Progress>,
}

impl Model {
    /// Gives the first link, which hears how the start went.
    pub fn start(
        start: Start,
        canvas: Canvas,
        progress: Arc<Progress>,
        wake: Wake,
    ) -> Result<Link> {
        let (orders, inbox) = crossbeam_channel::bounded(1024);
        let model = Model {
            orders,
            audience: Arc::default(),
            progress,
        };
        let (link, runner) = (
            model.link(wake.clone()),
            Runner::new(&start, model.progress.clone(), model.audience.clone(), wake)?,
        );
        let first = Asker::Link(link.id);
        crate::base::spawn("commands", move || {
            runner.serve(&start, canvas, first, &inbox)
        })?;
        Ok(Link { sent: 1, ..link })
    }

    pub fn link(&self, wake: Wake) -> Link {
        let (mut audience, (sender, answers)) =
            (Audience::of(&self.audience), crossbeam_channel::unbounded());
        let id = audience.joined;
        let _ = sender.send(Answer {
            snapshot: audience.latest.clone(),
            ..Answer::default()
        });
        audience.joined += 1;
        // Sending is how a link is found to be gone.
        let now = audience.latest.clone();
        audience.links.retain(|link| {
            link.1
                .send(Answer {
                    snapshot: now.clone(),
                    ..Answer::default()
                })
                .is_ok()
        });
        audience.links.push((id, sender, wake.clone()));
        Link {
            model: self.clone(),
            id,
            answers,
            wake,
            sent: 0,
            answered: 0,
        }
    }

    /// With no command, only waits its turn. With a thousand orders waiting, `back` is dropped uncalled.
    pub fn call(
        &self,
        command: Option<Command>,
        canvas: Canvas,
        back: impl FnOnce(Answer) + Send + 'static,
    ) {
        let _ = self.orders.try_send(Order {
            command,
            origin: Origin::Anywhere,
            gesture: None,
            canvas,
            from: Asker::Call(Box::new(back)),
        });
    }

    pub fn latest(&self) -> Arc<Snapshot> {
        Audience::of(&self.audience).latest.clone()
    }

    /// Ends normally, so that there is nothing to recover.
    pub fn close(&self) {
        if let Some(recovery) = Audience::of(&self.audience).recovery.take() {
            recovery.end();
        }
    }
}

/// One viewer's line to the model.
pub struct Link {
    pub model: Model,
    pub wake: Wake,
    id: u64,
    answers: Receiver<Answer>,
    /// The start counts as an order of the first link.
    pub sent: u64,
    pub answered: u64,
}

impl Link {
    /// With a thousand orders waiting behind a long one, more are dropped.
    pub fn send(&mut self, command: Command, origin: Origin, gesture: Option<u64>, canvas: Canvas) {
        let order = Order {
            command: Some(command),
            origin,
            gesture,
            canvas,
            from: Asker::Link(self.id),
        };
        self.sent += u64::from(self.model.orders.try_send(order).is_ok());
    }

    pub fn receive(&mut self) -> Option<Answer> {
        self.answers
            .try_recv()
            .ok()
            .inspect(|answer| self.answered += answer.orders)
    }
}
