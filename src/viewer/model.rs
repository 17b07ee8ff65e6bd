//! The thread that owns the session and runs its commands, in order.

use std::{
    path::PathBuf,
    sync::{Arc, Mutex, PoisonError},
    time::{Duration, Instant},
};

use anyhow::{Context, Result};
use crossbeam_channel::{Receiver, RecvTimeoutError, Sender};

use super::{Level, Notice, Origin, Wake, matcher::Matcher};
use crate::{
    base::{
        Progress,
        text::{plain, plain_lines},
    },
    paint::{self, Choice},
    scene::Canvas,
    view::{Command, Opening, Reply, Session, Snapshot, recovery::Recovery},
};

/// The most work that a crash can lose.
const KEEP_WITHIN: Duration = Duration::from_millis(500);

#[derive(Default)]
pub struct Start {
    pub opening: Opening,
    /// Each command with the words that an error in it starts with.
    pub script: Vec<(String, Command)>,
    pub painter: Choice,
    /// Keep the view against a crash, and take up one that was kept.
    pub recover: bool,
}

pub struct Order {
    pub command: Command,
    pub origin: Origin,
    pub gesture: Option<u64>,
    /// For a picture with no size of its own.
    pub canvas: Canvas,
}

#[derive(Default)]
pub struct Answer {
    pub now: Arc<Snapshot>,
    pub notices: Vec<Notice>,
    pub copied: Option<String>,
    pub failure: Option<anyhow::Error>,
}

type Kept = Arc<Mutex<Option<Recovery>>>;

pub struct Model {
    orders: Sender<Order>,
    /// Each with the count of orders that it answers.
    answers: Receiver<(u64, Answer)>,
    kept: Kept,
    /// The start counts as the first order.
    pub sent: u64,
    pub answered: u64,
}

impl Model {
    pub fn start(start: Start, canvas: Canvas, progress: Arc<Progress>, wake: Wake) -> Result<Model> {
        let ((orders, inbox), (outbox, answers), kept) =
            (crossbeam_channel::bounded(1024), crossbeam_channel::unbounded(), Kept::default());
        let (session, painter, recover) = (Session::new(progress.clone()), start.painter, start.recover);
        let mut runner = Runner {
            session,
            progress,
            painter,
            recover,
            kept: kept.clone(),
            kept_for: Vec::new(),
            gesture: None,
            matcher: Matcher::start(wake.clone())?,
        };
        let run = move || {
            crate::base::yield_to_frames();
            let answer = |count: u64, answer: Answer| {
                let _ = outbox.send((count, answer));
                wake();
            };
            answer(1, runner.begin(start, canvas));
            runner.serve(&inbox, answer);
        };
        std::thread::Builder::new().name("commands".into()).spawn(run).context("cannot start a thread")?;
        Ok(Model { orders, answers, kept, sent: 1, answered: 0 })
    }

    /// With a thousand orders waiting behind a long one, more are dropped.
    pub fn send(&mut self, order: Order) {
        self.sent += u64::from(self.orders.try_send(order).is_ok());
    }

    pub fn receive(&mut self) -> Option<Answer> {
        let (count, answer) = self.answers.try_recv().ok()?;
        self.answered += count;
        Some(answer)
    }

    pub fn close(self) {
        if let Some(recovery) = self.kept.lock().unwrap_or_else(PoisonError::into_inner).take() {
            recovery.end();
        }
    }
}

struct Runner {
    session: Session,
    progress: Arc<Progress>,
    painter: Choice,
    recover: bool,
    kept: Kept,
    kept_for: Vec<Option<PathBuf>>,
    /// Of the last command that changed the view.
    gesture: Option<u64>,
    matcher: Matcher,
}

impl Runner {
    fn begin(&mut self, start: Start, canvas: Canvas) -> Answer {
        let mut answer = Answer::default();
        let mut steps = || {
            tell(self.session.open(&start.opening)?, Origin::Anywhere, &mut answer);
            self.follow_files(&mut answer);
            let run = |(place, command): &(String, Command)| {
                self.run(command, false, canvas, Origin::Anywhere, &mut answer).context(place.clone())
            };
            start.script.iter().try_for_each(run)
        };
        let failure = steps().err();
        Answer { now: self.session.snapshot().clone(), failure, ..answer }
    }

    fn serve(&mut self, inbox: &Receiver<Order>, answer: impl Fn(u64, Answer)) {
        let (mut next, mut keep_by) = (None, Some(Instant::now()));
        loop {
            if keep_by.take_if(|time| *time <= Instant::now()).is_some() {
                let kept = self.kept.lock().unwrap_or_else(PoisonError::into_inner);
                kept.iter().for_each(|recovery| recovery.keep(&self.session.snapshot().view));
            }
            self.matcher.want(self.session.snapshot());
            let received = next
                .take()
                .map_or_else(|| keep_by.map_or_else(|| Ok(inbox.recv()?), |time| inbox.recv_deadline(time)), Ok);
            let (mut order, mut count): (Order, u64) = match received {
                Ok(order) => (order, 1),
                Err(RecvTimeoutError::Timeout) => continue,
                Err(RecvTimeoutError::Disconnected) => return,
            };
            while let Ok(later) = inbox.try_recv() {
                if order.gesture.is_none() || later.gesture != order.gesture {
                    next = Some(later);
                    break;
                }
                (order, count) = (later, count + 1);
            }
            answer(count, self.obey(order));
            keep_by.get_or_insert_with(|| Instant::now() + KEEP_WITHIN);
        }
    }

    fn obey(&mut self, Order { command, origin, gesture, canvas }: Order) -> Answer {
        let (before, mut answer) = (self.session.snapshot().clone(), Answer::default());
        if let Err(error) =
            self.run(&command, gesture.is_some() && gesture == self.gesture, canvas, origin, &mut answer)
        {
            answer.notices.push(Notice { origin, level: Level::Error, text: plain_lines(&format!("{error:#}")) });
        }
        if self.session.snapshot().view != before.view {
            self.gesture = gesture;
        }
        Answer { now: self.session.snapshot().clone(), ..answer }
    }

    fn run(
        &mut self,
        command: &Command,
        merge: bool,
        canvas: Canvas,
        origin: Origin,
        answer: &mut Answer,
    ) -> Result<()> {
        let mut reply = self.session.apply(command, merge)?;
        answer.copied = paint::carry_out(&mut reply, self.session.snapshot(), canvas, self.painter, &self.progress)?;
        tell(reply, origin, answer);
        self.follow_files(answer);
        Ok(())
    }

    /// The view is kept under the name of its files, so other files mean another place, which may hold lost work.
    fn follow_files(&mut self, answer: &mut Answer) {
        let files = self.session.snapshot().view.files.iter().map(|file| &file.path);
        if !self.recover || files.clone().eq(&self.kept_for) {
            return;
        }
        self.kept_for = files.cloned().collect();
        let recovery = Recovery::begin(&self.session.snapshot().view);
        let (level, text) = match recovery.as_ref().map(|recovery| recovery.restore(&mut self.session)) {
            Some(Ok(true)) => {
                (Level::Warning, "Recovered the view of a window that did not close normally. Undo discards it.".into())
            }
            Some(Err(error)) => (Level::Warning, plain_lines(&format!("cannot recover the last view: {error:#}"))),
            _ => (Level::Note, String::new()),
        };
        answer.notices.extend((!text.is_empty()).then_some(Notice { origin: Origin::Anywhere, level, text }));
        if let Some(old) = std::mem::replace(&mut *self.kept.lock().unwrap_or_else(PoisonError::into_inner), recovery) {
            old.end();
        }
    }
}

fn tell(reply: Reply, origin: Origin, answer: &mut Answer) {
    for (level, texts) in [(Level::Note, reply.notes), (Level::Warning, reply.warnings)] {
        answer.notices.extend(texts.iter().map(|text| Notice { origin, level, text: plain(text).into() }));
    }
}
