//! The viewers that are sent each new snapshot.
//!
//! A viewer does not unsubscribe. It drops its end of the channel, and is forgotten when sending to
//! it fails.

use std::sync::Arc;

use crossbeam_channel::Sender;

use super::{Answer, Requester};
use crate::{view::Snapshot, viewer::Wake};

/// Tells one subscriber from all others that a model has had.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct SubscriberId(u64);

struct Subscriber {
    id: SubscriberId,
    answers: Sender<Answer>,
    wake: Wake,
}

impl Subscriber {
    /// Sends an answer and wakes the viewer. Says whether the viewer is still there.
    fn deliver(&self, answer: Answer) -> bool {
        let is_connected = self.answers.send(answer).is_ok();
        if is_connected {
            (self.wake)();
        }
        is_connected
    }
}

/// All viewers of a model, and the snapshot that they were sent last.
#[derive(Default)]
pub struct Subscribers {
    latest_snapshot: Arc<Snapshot>,
    connected: Vec<Subscriber>,
    next_id: u64,
}

impl Subscribers {
    pub fn latest_snapshot(&self) -> Arc<Snapshot> {
        self.latest_snapshot.clone()
    }

    /// Adds a subscriber, and sends it the latest snapshot.
    pub fn add(&mut self, answers: Sender<Answer>, wake: Wake) -> SubscriberId {
        let id = SubscriberId(self.next_id);
        self.next_id += 1;
        self.connected.push(Subscriber { id, answers, wake });

        // The others are sent it again, since that is how those that are gone are found.
        self.connected.retain(|subscriber| {
            let answer = snapshot_only(&self.latest_snapshot);
            subscriber.answers.send(answer).is_ok()
        });
        id
    }

    /// Gives the requester the whole answer, and every other subscriber its snapshot.
    pub(super) fn publish(&mut self, requester: Requester, answer: Answer) {
        self.latest_snapshot = answer.snapshot.clone();
        let is_from_gesture = answer.is_from_gesture;

        let mut undelivered = Some(answer);
        self.connected.retain(|subscriber| {
            if matches!(requester, Requester::Subscriber(id) if id == subscriber.id)
                && let Some(answer) = undelivered.take()
            {
                return subscriber.deliver(answer);
            }
            subscriber.deliver(Answer {
                is_from_gesture,
                ..snapshot_only(&self.latest_snapshot)
            })
        });

        if let Requester::Callback(on_answer) = requester
            && let Some(answer) = undelivered
        {
            on_answer(answer);
        }
    }
}

/// An answer to none of its receiver's requests.
fn snapshot_only(snapshot: &Arc<Snapshot>) -> Answer {
    Answer {
        snapshot: snapshot.clone(),
        ..Answer::default()
    }
}
