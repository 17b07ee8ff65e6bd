//! A node's side of the network: finding the coordinator, again and again, and telling it that the node is there.

use std::{
    sync::{Arc, Mutex},
    time::{Duration, Instant},
};

use anyhow::{Context, Result, bail};
use crossbeam_channel::Sender;
use zenoh::{Wait, pubsub::Publisher};

use super::{Event, Options, Taken};
use crate::{
    base::{Progress, locked},
    wall::{
        BUILD,
        message::{Assignment, Health, Hello, News, Order, Said, Welcome, encode},
        net::{self, Session},
        tunnel::WrongSecret,
    },
};

/// A coordinator that says nothing for this long is lost.
const SILENCE: Duration = Duration::from_millis(1500);
/// Between attempts.
const PAUSE: Duration = Duration::from_millis(150);
/// After this long, a node says why it cannot connect.
const COMPLAINT: Duration = Duration::from_secs(3);

#[derive(Debug, thiserror::Error)]
#[error("the coordinator refuses this node: {0}")]
struct Refused(String);

struct Connection {
    session: Session,
    news: Publisher<'static>,
    node: usize,
}

pub struct Link {
    pub options: Options,
    pub health: Mutex<Health>,
    pub progress: Progress,
    pub events: Sender<Event>,
    instance: u32,
    connection: Mutex<Option<Arc<Connection>>>,
}

impl Link {
    pub fn new(options: Options, events: Sender<Event>) -> Arc<Link> {
        let (health, progress, connection) = Default::default();
        Arc::new(Link {
            options,
            health,
            progress,
            events,
            instance: fastrand::u32(..),
            connection,
        })
    }

    pub fn say(&self, said: Said) {
        let connection = locked(&self.connection).clone();
        connection
            .into_iter()
            .zip([said])
            .for_each(|(connection, said)| self.say_over(&connection, said));
    }

    fn say_over(&self, connection: &Connection, said: Said) {
        let _ = connection
            .news
            .put(encode(&News {
                node: connection.node,
                instance: self.instance,
                said,
            }))
            .wait();
    }

    /// With no coordinator, only this node ends.
    pub fn quit_wall(&self) {
        self.say(Said::Quit);
        if locked(&self.connection).is_none() {
            let _ = self.events.send(Event::End(Ok(())));
        }
    }

    /// Nothing follows the last word, which gets a moment to go out.
    pub fn leave(&self, last: Option<Said>) {
        let connection = locked(&self.connection).take();
        if let Some((connection, said)) = connection.zip(last) {
            self.say_over(&connection, said);
            std::thread::sleep(net::BEAT);
        }
    }

    pub fn ask(&self, key: &str, question: Vec<u8>) -> Result<Vec<u8>> {
        let connection = locked(&self.connection)
            .clone()
            .context("the coordinator is lost")?;
        ask_over(&connection.session, key, question)
    }

    /// Tries for as long as the node lingers. The result tells when the coordinator was last heard.
    pub fn join(&self, say: &dyn Fn(&str)) -> Result<(Assignment, Arc<Mutex<Option<Instant>>>)> {
        let (start, address, mut complained) = (Instant::now(), &self.options.coordinator, false);
        loop {
            let error = match self.attempt() {
                Err(error)
                    if !error.is::<Refused>()
                        && !error.is::<WrongSecret>()
                        && !error.is::<Taken>() =>
                {
                    error
                }
                settled => return settled,
            };
            if start.elapsed() >= self.options.linger {
                bail!(
                    "gave up on the coordinator at {address} after {} s: {error:#}",
                    start.elapsed().as_secs()
                );
            } else if start.elapsed() >= COMPLAINT && !std::mem::replace(&mut complained, true) {
                say(&format!(
                    "waiting for the coordinator at {address}: {error:#}"
                ));
            }
            std::thread::sleep(PAUSE);
        }
    }

    fn attempt(&self) -> Result<(Assignment, Arc<Mutex<Option<Instant>>>)> {
        let Options {
            coordinator,
            name,
            secret,
            ..
        } = &self.options;
        let (session, instance) = (net::connect(coordinator, secret)?, self.instance);
        let hello = Hello {
            build: BUILD.into(),
            name: name.clone(),
            instance,
            pid: std::process::id(),
        };
        let assignment = match serde_json::from_slice(&ask_over(
            &session,
            net::HELLO,
            serde_json::to_vec(&hello)?,
        )?)? {
            Welcome::Assigned(assignment) => assignment,
            Welcome::Refused(cause) => bail!(Refused(cause)),
            Welcome::Taken => bail!(Taken(name.clone())),
        };
        let _ = self.events.send(Event::Joined);
        let (news, heard) = (
            net::publisher(&session, net::NEWS)?,
            Arc::new(Mutex::new(Some(Instant::now()))),
        );
        let connection = Arc::new(Connection {
            session,
            news,
            node: assignment.node,
        });
        *locked(&self.connection) = Some(connection.clone());
        let (events, last) = (self.events.clone(), heard.clone());
        net::subscribe(&connection.session, net::ORDERS, move |bytes| {
            let Ok(order) = postcard::from_bytes(bytes) else {
                return;
            };
            // Once it is none, this connection is over, whatever else comes through it.
            let mut last = locked(&last);
            *last = last
                .map(|_| Instant::now())
                .filter(|_| !matches!(order, Order::Dismiss(own) if own == instance));
            if last.is_some() {
                drop(events.send(Event::Order(order)));
            }
        })?;
        let events = self.events.clone();
        net::serve(
            &connection.session,
            net::pixels_of(assignment.node),
            move |question| {
                if let Ok(frame) = postcard::from_bytes(&question.bytes()) {
                    drop(events.send(Event::Capture(frame, question)));
                }
            },
        )?;
        Ok((assignment, heard))
    }

    /// Returns only when the node must end.
    pub fn keep(
        &self,
        assignment: &Assignment,
        mut heard: Arc<Mutex<Option<Instant>>>,
        say: &dyn Fn(&str),
    ) -> Result<()> {
        loop {
            while locked(&heard).is_some_and(|heard| heard.elapsed() < SILENCE) {
                let health = locked(&self.health).clone();
                self.say(Said::Alive(health));
                std::thread::sleep(net::BEAT);
            }
            *locked(&heard) = None;
            let _ = self.events.send(Event::Lost);
            // Closing waits for a coordinator that may never answer.
            let old = locked(&self.connection).take();
            crate::wall::spawn("closing", move || {
                old.iter().for_each(|old| net::close(&old.session))
            })?;
            let found = self.join(say)?;
            anyhow::ensure!(
                found.0 == *assignment,
                "the wall has changed, so this node must be started again"
            );
            heard = found.1;
        }
    }
}

fn ask_over(session: &Session, key: &str, question: Vec<u8>) -> Result<Vec<u8>> {
    net::ask(session, key.into(), question, Duration::from_secs(10))()
}
