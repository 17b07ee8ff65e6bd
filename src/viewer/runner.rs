//! The thread that runs the commands, and keeps the view against a crash.

use std::{
    path::PathBuf,
    sync::{Arc, Mutex},
    time::{Duration, Instant},
};

use anyhow::{Context, Result};
use crossbeam_channel::{Receiver, RecvTimeoutError};

use super::{
    Level, Notice, Origin, Wake,
    matcher::Matcher,
    model::{Answer, Asker, Audience, Order, Recover, Start},
};
use crate::{
    base::{
        Progress,
        text::{plain, plain_lines},
    },
    paint::{self, PainterChoice},
    scene::Canvas,
    view::{Command, Reply, Session, recovery::Recovery},
};

/// The most work that a crash can lose.
const KEEP_WITHIN: Duration = Duration::from_millis(500);

pub struct Runner {
    session: Session,
    progress: Arc<Progress>,
    audience: Arc<Mutex<Audience>>,
    painter: PainterChoice,
    recover: bool,
    /// The files that the view is being kept for.
    kept_for: Vec<Option<PathBuf>>,
    /// Of the last command that changed the view.
    gesture: Option<u64>,
    matcher: Matcher,
}

impl Runner {
    pub(super) fn new(
        start: &Start,
        progress: Arc<Progress>,
        audience: Arc<Mutex<Audience>>,
        wake: Wake,
    ) -> Result<Runner> {
        let (
            session,
            &Start {
                painter, recover, ..
            },
        ) = (Session::new(progress.clone()), start);
        let recover = recover == Recover::WithoutScript;
        Ok(Runner {
            session,
            progress,
            audience,
            painter,
            recover,
            kept_for: Vec::new(),
            gesture: None,
            matcher: Matcher::start(wake)?,
        })
    }

    fn begin(&mut self, start: &Start, canvas: Canvas) -> Answer {
        let mut answer = Answer::default();
        let mut steps = || {
            tell(
                caught(|| self.session.open(&start.opening))?,
                Origin::Anywhere,
                &mut answer,
            );
            self.follow_files(start.script.is_empty(), &mut answer);
            let run = |(place, command): &(String, Command)| {
                self.run(command, false, canvas, Origin::Anywhere, &mut answer)
                    .context(place.clone())
            };
            start.script.iter().try_for_each(run)?;
            self.recover = start.recover != Recover::Never;
            self.follow_files(true, &mut answer);
            anyhow::Ok(())
        };
        let failure = steps().err();
        Answer {
            snapshot: self.session.snapshot().clone(),
            orders: 1,
            failure,
            ..answer
        }
    }

    pub(super) fn serve(
        mut self,
        start: &Start,
        canvas: Canvas,
        first: Asker,
        inbox: &Receiver<Order>,
    ) {
        crate::base::lower_thread_priority();
        let begun = self.begin(start, canvas);
        // Half a script is no one's work.
        if let Some(recovery) = Audience::of(&self.audience)
            .recovery
            .take_if(|_| begun.failure.is_some())
        {
            recovery.end();
        }
        Audience::of(&self.audience).tell(first, begun);
        let (mut next, mut keep_by) = (None, Some(Instant::now()));
        loop {
            if keep_by.take_if(|time| *time <= Instant::now()).is_some() {
                Audience::of(&self.audience)
                    .recovery
                    .iter()
                    .for_each(|recovery| recovery.keep(&self.session.snapshot().view));
            }
            self.matcher.want(self.session.snapshot());
            let received = next.take().map_or_else(
                || keep_by.map_or_else(|| Ok(inbox.recv()?), |time| inbox.recv_deadline(time)),
                Ok,
            );
            let (mut order, mut orders): (Order, u64) = match received {
                Ok(order) => (order, 1),
                Err(RecvTimeoutError::Timeout) => continue,
                Err(RecvTimeoutError::Disconnected) => return,
            };
            while let Ok(later) = inbox.try_recv() {
                if order.gesture.is_none() || later.gesture != order.gesture {
                    next = Some(later);
                    break;
                }
                (order, orders) = (later, orders + 1);
            }
            let answer = Answer {
                orders,
                ..self.obey(&order)
            };
            Audience::of(&self.audience).tell(order.from, answer);
            keep_by.get_or_insert_with(|| Instant::now() + KEEP_WITHIN);
        }
    }

    fn obey(
        &mut self,
        &Order {
            ref command,
            origin,
            gesture,
            canvas,
            ..
        }: &Order,
    ) -> Answer {
        let (before, mut answer) = (self.session.snapshot().clone(), Answer::default());
        let merge = gesture.is_some() && gesture == self.gesture;
        if let Some(Err(error)) = command
            .as_ref()
            .map(|command| self.run(command, merge, canvas, origin, &mut answer))
        {
            answer.notices.push(Notice {
                origin,
                level: Level::Error,
                text: plain_lines(&format!("{error:#}")),
            });
        }
        if self.session.snapshot().view != before.view {
            self.gesture = gesture;
        }
        Answer {
            snapshot: self.session.snapshot().clone(),
            gesture: gesture.is_some(),
            ..answer
        }
    }

    fn run(
        &mut self,
        command: &Command,
        merge: bool,
        canvas: Canvas,
        origin: Origin,
        answer: &mut Answer,
    ) -> Result<()> {
        let mut reply = caught(|| {
            if merge {
                self.session.apply_in_same_step(command)
            } else {
                self.session.apply(command)
            }
        })?;
        answer.copied = caught(|| {
            paint::perform_effect(
                &mut reply,
                self.session.snapshot(),
                canvas,
                self.painter,
                &self.progress,
            )
        })?;
        tell(reply, origin, answer);
        self.follow_files(true, answer);
        Ok(())
    }

    /// The view is kept under the name of its files, so other files mean another place, which may hold lost work.
    /// Adding files keeps the place, since the same start must find it.
    fn follow_files(&mut self, restore: bool, answer: &mut Answer) {
        let files = self
            .session
            .snapshot()
            .view
            .files
            .iter()
            .map(|file| &file.path);
        if !self.recover
            || !self.kept_for.is_empty()
                && files.clone().take(self.kept_for.len()).eq(&self.kept_for)
        {
            return;
        }
        self.kept_for = files.cloned().collect();
        let recovery = Recovery::begin(&self.session.snapshot().view, restore);
        let (level, text) = match recovery
            .as_ref()
            .map(|recovery| recovery.restore(&mut self.session))
        {
            Some(Ok(true)) => (
                Level::Warning,
                "Recovered the view of a treewall that did not close normally. Undo discards it."
                    .into(),
            ),
            Some(Err(error)) => (Level::Warning, plain_lines(&format!("{error:#}"))),
            _ => (Level::Note, String::new()),
        };
        answer.notices.extend((!text.is_empty()).then_some(Notice {
            origin: Origin::Anywhere,
            level,
            text,
        }));
        if let Some(old) = std::mem::replace(&mut Audience::of(&self.audience).recovery, recovery) {
            old.end();
        }
    }
}

/// A command that panics has said so, and must not take the session with it.
fn caught<T>(work: impl FnOnce() -> Result<T>) -> Result<T> {
    let result = std::panic::catch_unwind(std::panic::AssertUnwindSafe(work));
    result.unwrap_or_else(|_| {
        Err(anyhow::anyhow!(
            "treewall has failed at this; its terminal says where"
        ))
    })
}

fn tell(reply: Reply, origin: Origin, answer: &mut Answer) {
    for (level, texts) in [(Level::Note, reply.notes), (Level::Warning, reply.warnings)] {
        answer.notices.extend(texts.iter().map(|text| Notice {
            origin,
            level,
            text: plain(text).into(),
        }));
    }
}
