//! The commands' thread: it opens the files, runs the script, and then serves requests in order.
//!
//! A gesture can send commands faster than they run. Each of them makes the one before it needless,
//! so of those that wait in a row only the last is run.

use std::{
    panic::{self, AssertUnwindSafe},
    path::PathBuf,
    sync::{Arc, Mutex},
};

use anyhow::{Context, Result, anyhow};
use crossbeam_channel::{Receiver, RecvTimeoutError};

use super::{
    Answer, Errand, RecoveryPolicy, Request, Requester, SharedState, StartOptions,
    alike::{UntouchedView, only_matches_leaves},
    autosave::Autosave,
    matcher::Matcher,
};
use crate::{
    base::{
        Progress, locked,
        text::{plain, plain_lines},
    },
    paint::{self, PainterChoice},
    scene::Canvas,
    view::{Command, Reply, Session, recovery::CrashedView, saved},
    viewer::{GestureId, Level, Notice, Origin, Wake},
};

/// Which step of undo a command's change goes into.
#[derive(Clone, Copy)]
enum UndoStep {
    New,
    SameAsLast,
}

/// The state of the commands' thread.
pub(super) struct Runner {
    session: Session,
    progress: Arc<Progress>,
    shared: Arc<Mutex<SharedState>>,
    painter: PainterChoice,
    autosave: Autosave,
    matcher: Matcher,
    untouched: UntouchedView,
    /// The gesture of the last command that changed the view, if it was part of one.
    last_gesture: Option<GestureId>,
    /// A request that was taken from the queue to look at its gesture, and is the next to run.
    peeked_request: Option<Request>,
}

impl Runner {
    pub fn new(
        options: &StartOptions,
        progress: Arc<Progress>,
        shared: Arc<Mutex<SharedState>>,
        wake: Wake,
    ) -> Result<Runner> {
        Ok(Runner {
            session: Session::new(progress.clone()),
            progress,
            autosave: Autosave::new(shared.clone()),
            shared,
            painter: options.painter,
            matcher: Matcher::start(wake)?,
            untouched: UntouchedView::default(),
            last_gesture: None,
            peeked_request: None,
        })
    }

    /// Opens the files and runs the script, and answers that as one request of `starter`.
    pub fn start_session(&mut self, options: &StartOptions, canvas: Canvas, starter: Requester) {
        self.session.set_bare(canvas.bare);
        let mut answer = Answer::default();
        if let Err(error) = self.open_and_run_script(options, canvas, &mut answer) {
            answer.start_failure = Some(error);
            // What half a script has done is no one's work, and must not be recovered.
            locked(&self.shared).replace_recovery(None);
        }
        answer.snapshot = self.session.snapshot().clone();
        answer.request_count = 1;
        locked(&self.shared).subscribers.publish(starter, answer);
    }

    fn open_and_run_script(
        &mut self,
        options: &StartOptions,
        canvas: Canvas,
        answer: &mut Answer,
    ) -> Result<()> {
        let origin = Origin::Anywhere;
        let reply = catch_panic(|| self.session.open(&options.opening))?;
        add_notices(answer, &reply, origin);

        let is_of_files = !names_a_view(&options.opening.paths);
        if is_of_files {
            self.untouched.remember(self.session.snapshot());
        }

        self.autosave.is_enabled = options.recovery_policy == RecoveryPolicy::WithoutScript;
        let crashed_view = if options.script.is_empty() {
            CrashedView::Restore
        } else {
            CrashedView::LeaveAlone
        };
        self.follow_open_files(crashed_view, answer);

        for step in &options.script {
            self.run_command(&step.command, UndoStep::New, canvas, origin, answer)
                .with_context(|| step.label.clone())?;
        }

        let mut commands = options.script.iter().map(|step| &step.command);
        if is_of_files && !options.script.is_empty() && commands.all(only_matches_leaves) {
            self.untouched.remember(self.session.snapshot());
        }

        self.autosave.is_enabled = options.recovery_policy != RecoveryPolicy::Never;
        self.follow_open_files(CrashedView::Restore, answer);
        Ok(())
    }

    /// Answers requests until every handle to the model has been dropped.
    pub fn serve(&mut self, requests: &Receiver<Request>) {
        loop {
            self.autosave.save_if_due(&self.session.snapshot().view);
            self.matcher.work_on(self.session.snapshot());

            let mut request = match self.wait_for_request(requests) {
                Ok(request) => request,
                Err(RecvTimeoutError::Timeout) => continue,
                Err(RecvTimeoutError::Disconnected) => return,
            };
            let skipped_count = self.skip_to_last_of_gesture(&mut request, requests);
            let mut answer = self.run_request(&request);
            answer.request_count = 1 + skipped_count;
            locked(&self.shared)
                .subscribers
                .publish(request.requester, answer);
            self.autosave.schedule();
        }
    }

    /// Times out when the view is due to be saved.
    fn wait_for_request(
        &mut self,
        requests: &Receiver<Request>,
    ) -> Result<Request, RecvTimeoutError> {
        if let Some(request) = self.peeked_request.take() {
            return Ok(request);
        }
        match self.autosave.deadline() {
            Some(deadline) => requests.recv_deadline(deadline),
            None => Ok(requests.recv()?),
        }
    }

    /// Replaces a request with the last of the same gesture that wait directly behind it. Returns
    /// how many requests that skips.
    fn skip_to_last_of_gesture(
        &mut self,
        request: &mut Request,
        requests: &Receiver<Request>,
    ) -> u64 {
        let mut skipped_count = 0;
        while let Ok(next) = requests.try_recv() {
            if !is_same_gesture(request.gesture, next.gesture) {
                self.peeked_request = Some(next);
                break;
            }
            *request = next;
            skipped_count += 1;
        }
        skipped_count
    }

    /// A command's error becomes a notice of the answer.
    fn run_request(&mut self, request: &Request) -> Answer {
        let previous = self.session.snapshot().clone();
        let mut answer = Answer::default();
        if let Err(error) = self.run_errand(request, &mut answer) {
            answer.notices.push(Notice {
                origin: request.origin,
                level: Level::Error,
                text: plain_lines(&format!("{error:#}")),
            });
        }
        if self.session.snapshot().view != previous.view {
            self.last_gesture = request.gesture;
        }
        answer.snapshot = self.session.snapshot().clone();
        answer.is_from_gesture = request.gesture.is_some();
        answer
    }

    fn run_errand(&mut self, request: &Request, answer: &mut Answer) -> Result<()> {
        let command = match &request.errand {
            Errand::Run(command) => command,
            Errand::OpenAlike => return self.open_alike(request, answer),
            Errand::Wait => return Ok(()),
        };
        let undo_step = if is_same_gesture(request.gesture, self.last_gesture) {
            UndoStep::SameAsLast
        } else {
            UndoStep::New
        };
        self.run_command(command, undo_step, request.canvas, request.origin, answer)?;

        let is_from_a_viewer = matches!(request.requester, Requester::Subscriber(_));
        if let Command::Open { paths, .. } = command
            && is_from_a_viewer
            && !names_a_view(paths)
        {
            self.untouched.remember(self.session.snapshot());
            self.open_alike(request, answer)?;
        }
        Ok(())
    }

    fn open_alike(&mut self, request: &Request, answer: &mut Answer) -> Result<()> {
        let Some(command) = self.untouched.take_command(self.session.snapshot()) else {
            return Ok(());
        };
        if request.canvas.bare {
            return Ok(());
        }
        catch_panic(|| self.session.apply(&command))?;
        answer.notices.push(Notice {
            origin: request.origin,
            level: Level::Note,
            text: "the second tree is ordered like the first; undo takes that back".into(),
        });
        Ok(())
    }

    /// Applies a command and performs its effect. Its notices and its text go into `answer`.
    fn run_command(
        &mut self,
        command: &Command,
        undo_step: UndoStep,
        canvas: Canvas,
        origin: Origin,
        answer: &mut Answer,
    ) -> Result<()> {
        let mut reply = catch_panic(|| match undo_step {
            UndoStep::New => self.session.apply(command),
            UndoStep::SameAsLast => self.session.apply_in_same_step(command),
        })?;
        let snapshot = self.session.snapshot();
        answer.copied_text = catch_panic(|| {
            paint::perform_effect(&mut reply, snapshot, canvas, self.painter, &self.progress)
        })?;
        add_notices(answer, &reply, origin);
        self.follow_open_files(CrashedView::Restore, answer);
        Ok(())
    }

    fn follow_open_files(&mut self, crashed_view: CrashedView, answer: &mut Answer) {
        let session = &mut self.session;
        if let Some(warning) = self.autosave.follow_open_files(session, crashed_view) {
            answer.notices.push(warning);
        }
    }
}

fn names_a_view(paths: &[PathBuf]) -> bool {
    paths.iter().any(|path| saved::is_view(path))
}

/// Two commands that are part of no gesture are not part of the same one.
fn is_same_gesture(first: Option<GestureId>, second: Option<GestureId>) -> bool {
    first.is_some() && first == second
}

/// Turns a panic into an error, so that a faulty command does not take the session with it. The
/// panic has printed its own message by then.
fn catch_panic<T>(work: impl FnOnce() -> Result<T>) -> Result<T> {
    match panic::catch_unwind(AssertUnwindSafe(work)) {
        Ok(result) => result,
        Err(_) => Err(anyhow!(
            "treewall has failed at this; its terminal says where"
        )),
    }
}

/// Adds a reply's notes to an answer, and then its warnings.
fn add_notices(answer: &mut Answer, reply: &Reply, origin: Origin) {
    let notice = |level: Level, text: &str| Notice {
        origin,
        level,
        text: plain(text).into(),
    };
    for note in &reply.notes {
        answer.notices.push(notice(Level::Note, note));
    }
    for warning in &reply.warnings {
        answer.notices.push(notice(Level::Warning, warning));
    }
}
