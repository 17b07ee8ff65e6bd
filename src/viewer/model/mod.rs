//! The one session that all viewers share. Its commands run in order on a thread of their own.
//!
//! Viewers and the remote server put requests in one bounded queue. The [`runner`] takes them out,
//! and publishes the resulting snapshot to all [`subscribers`]. Sending and receiving never wait,
//! so a presenting thread can do both.

mod alike;
mod autosave;
mod matcher;
mod runner;
mod subscribers;

use std::sync::{Arc, Mutex};

use anyhow::Result;
use crossbeam_channel::{Receiver, Sender};

use self::{
    runner::Runner,
    subscribers::{SubscriberId, Subscribers},
};
use super::{GestureId, Notice, Origin, Wake};
use crate::{
    base::{Progress, locked, spawn},
    paint::PainterChoice,
    scene::Canvas,
    view::{Command, Opening, Snapshot, recovery::RecoveryFile},
};

/// With this many requests waiting behind a long one, more are dropped.
const QUEUE_CAPACITY: usize = 1024;

/// What a model opens and runs before it takes any request.
#[derive(Default)]
pub struct StartOptions {
    pub opening: Opening,
    pub script: Vec<ScriptStep>,
    /// What paints the pictures that commands write.
    pub painter: PainterChoice,
    pub recovery_policy: RecoveryPolicy,
}

/// One of the commands that are run once the files are open.
pub struct ScriptStep {
    /// The words that an error in the command starts with.
    pub label: String,
    pub command: Command,
}

/// Whether the view is saved against a crash, and when one that a crash has left is restored.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum RecoveryPolicy {
    /// Nothing is saved or restored.
    #[default]
    Never,
    /// Restores at the start only if there is no script, which must give the same view each time.
    WithoutScript,
    /// Restores once the script has run. This is for a wall, which is started again with the same
    /// call.
    #[cfg_attr(not(feature = "wall"), allow(dead_code))]
    AfterScript,
}

/// An entry of the model's queue.
struct Request {
    errand: Errand,
    origin: Origin,
    gesture: Option<GestureId>,
    /// For a picture that the command gives no size of its own.
    canvas: Canvas,
    requester: Requester,
}

/// What a request asks for.
enum Errand {
    Run(Command),
    /// Someone has begun to look at the view: see [`alike`].
    OpenAlike,
    /// The answer only tells that all earlier requests are done.
    Wait,
}

/// Who gets the full answer to a request.
enum Requester {
    Subscriber(SubscriberId),
    Callback(Box<dyn FnOnce(Answer) + Send>),
}

/// The outcome of a request.
///
/// Every viewer gets the snapshot, and whether a gesture led to it. The rest goes only to the
/// requester.
#[derive(Default)]
pub struct Answer {
    pub snapshot: Arc<Snapshot>,
    /// The command is part of a gesture, so more are likely to follow.
    pub is_from_gesture: bool,
    /// How many of the receiver's requests this answers, including those that were skipped.
    pub request_count: u64,
    pub notices: Vec<Notice>,
    /// Text that the command has produced for the clipboard.
    pub copied_text: Option<String>,
    /// Why the files or commands that the model was started with failed.
    pub start_failure: Option<anyhow::Error>,
}

/// What the commands' thread shares with the model's handles. No presenting thread takes its lock,
/// except to end.
#[derive(Default)]
struct SharedState {
    subscribers: Subscribers,
    /// The file that the view is saved in. It is written and removed only under the lock, so that
    /// it is not written again after the model has been closed.
    recovery: Option<RecoveryFile>,
}

impl SharedState {
    /// Removes the file that the view is saved in, and saves to `recovery` from now on.
    fn replace_recovery(&mut self, recovery: Option<RecoveryFile>) {
        if let Some(previous) = std::mem::replace(&mut self.recovery, recovery) {
            previous.remove();
        }
    }
}

/// A handle to the session. The commands' thread ends when the last handle is dropped.
#[derive(Clone)]
pub struct Model {
    requests: Sender<Request>,
    shared: Arc<Mutex<SharedState>>,
    /// How far the running command has come.
    pub progress: Arc<Progress>,
}

impl Model {
    /// Starts the commands' thread. Returns the first connection, which hears how the start went.
    pub fn start(
        options: StartOptions,
        canvas: Canvas,
        progress: Arc<Progress>,
        wake: Wake,
    ) -> Result<ModelLink> {
        let (request_sender, request_receiver) = crossbeam_channel::bounded(QUEUE_CAPACITY);
        let model = Model {
            requests: request_sender,
            shared: Arc::default(),
            progress,
        };
        let mut connection = model.connect(wake.clone());
        // The start counts as this connection's first request.
        connection.sent_count = 1;
        let starter = Requester::Subscriber(connection.id);

        let mut runner = Runner::new(&options, model.progress, model.shared, wake)?;
        spawn("commands", move || {
            crate::base::lower_thread_priority();
            runner.start_session(&options, canvas, starter);
            runner.serve(&request_receiver);
        })?;
        Ok(connection)
    }

    /// Makes a connection for one more viewer. Its first answer is the latest snapshot.
    pub fn connect(&self, wake: Wake) -> ModelLink {
        let (sender, answers) = crossbeam_channel::unbounded();
        let id = locked(&self.shared).subscribers.add(sender, wake.clone());
        ModelLink {
            model: self.clone(),
            wake,
            id,
            answers,
            sent_count: 0,
            answered_count: 0,
        }
    }

    /// Queues a command, whose answer goes to `on_answer` on the commands' thread.
    ///
    /// With no command, it only waits its turn. If the queue is full, `on_answer` is dropped
    /// uncalled.
    pub fn call(
        &self,
        command: Option<Command>,
        canvas: Canvas,
        on_answer: impl FnOnce(Answer) + Send + 'static,
    ) {
        let _ = self.requests.try_send(Request {
            errand: command.map_or(Errand::Wait, Errand::Run),
            origin: Origin::Anywhere,
            gesture: None,
            canvas,
            requester: Requester::Callback(Box::new(on_answer)),
        });
    }

    /// The snapshot that was published last. This takes a lock, so it is not for a presenting
    /// thread.
    pub fn latest_snapshot(&self) -> Arc<Snapshot> {
        locked(&self.shared).subscribers.latest_snapshot()
    }

    /// Ends normally, so that there is nothing to recover.
    pub fn close(&self) {
        locked(&self.shared).replace_recovery(None);
    }
}

/// One viewer's connection to the model. None of its methods waits.
pub struct ModelLink {
    pub model: Model,
    /// Wakes the viewer's owner.
    pub wake: Wake,
    id: SubscriberId,
    answers: Receiver<Answer>,
    /// How many requests have been queued. The start counts as one of the first connection's.
    pub sent_count: u64,
    /// How many of them have had their answer received.
    pub answered_count: u64,
}

impl ModelLink {
    /// Queues a command, or drops it if the queue is full.
    pub fn send(
        &mut self,
        command: Command,
        origin: Origin,
        gesture: Option<GestureId>,
        canvas: Canvas,
    ) {
        self.queue(Errand::Run(command), origin, gesture, canvas);
    }

    /// Has two trees that were just opened ordered alike. It is for a window or a page, and not for
    /// a viewer that a script may rely on.
    pub fn open_alike(&mut self, canvas: Canvas) {
        self.queue(Errand::OpenAlike, Origin::Anywhere, None, canvas);
    }

    fn queue(
        &mut self,
        errand: Errand,
        origin: Origin,
        gesture: Option<GestureId>,
        canvas: Canvas,
    ) {
        let request = Request {
            errand,
            origin,
            gesture,
            canvas,
            requester: Requester::Subscriber(self.id),
        };
        if self.model.requests.try_send(request).is_ok() {
            self.sent_count += 1;
        }
    }

    /// The next answer that is ready, whoever made its request.
    pub fn receive(&mut self) -> Option<Answer> {
        let answer = self.answers.try_recv().ok()?;
        self.answered_count += answer.request_count;
        Some(answer)
    }
}
