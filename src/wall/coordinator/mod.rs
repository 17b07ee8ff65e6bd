//! The process that owns a wall's view and clock. This file is its side of the network.

mod barrier;
mod capture;
mod conductor;
mod launch;
mod roster;

use std::{
    sync::{
        Arc, Mutex, Weak,
        atomic::{AtomicBool, Ordering},
    },
    time::{Duration, Instant},
};

use anyhow::{Context, Result};
use crossbeam_channel::{Receiver, Sender};
use zenoh::{Wait, pubsub::Publisher};

pub use self::conductor::Conductor;
use self::{capture::Shots, roster::Roster};
use super::{
    file::Wall,
    message::{Assignment, CHUNK, Hello, News, Order, Said, Wanted, Welcome, encode},
    net::{self, Question},
    secret::Secret,
    spawn,
};
use crate::{
    base::{locked, text::plain},
    paint::Choice,
    store::parts::Packer,
    viewer::{Guest, NodeStatus, Tiled},
};

#[derive(Clone, Copy)]
pub struct Options {
    pub bare: bool,
    pub headless: bool,
    pub painter: Choice,
}

/// For the frame loop.
enum Event {
    Wake,
    Say(String),
    Steer(Said),
    Operator(Option<Guest>),
    Capture(Sender<Result<Shots>>),
}

/// What all of the coordinator's threads share.
pub struct Desk {
    pub wall: Wall,
    options: Options,
    secret: Secret,
    session: net::Session,
    orders: Publisher<'static>,
    packer: Packer,
    roster: Mutex<Roster>,
    /// The orders of the frame that the wall shows.
    standing: Mutex<Vec<Vec<u8>>>,
    events: Sender<Event>,
    inbox: Receiver<Event>,
    /// Some node has drawn a coarse frame.
    coarse: AtomicBool,
    quitting: AtomicBool,
    born: Instant,
}

impl Desk {
    /// Listens for nodes, and starts none.
    pub fn open(wall: Wall, options: Options) -> Result<Arc<Desk>> {
        let secret = Secret::read_or_make(
            &wall
                .secret_file
                .clone()
                .map_or_else(Secret::usual_path, Ok)?,
        )?;
        let (session, (events, inbox)) = (
            net::listen(&wall.listen, &secret)?,
            crossbeam_channel::unbounded(),
        );
        let desk = Arc::new(Desk {
            orders: net::publisher(&session, net::ORDERS)?,
            roster: Roster::new(&wall).into(),
            wall,
            options,
            secret,
            session,
            packer: Packer::default(),
            standing: Mutex::default(),
            events,
            inbox,
            coarse: false.into(),
            quitting: false.into(),
            born: Instant::now(),
        });
        let own = Arc::downgrade(&desk);
        net::subscribe(&desk.session, net::NEWS, move |bytes| {
            own.upgrade()
                .zip(postcard::from_bytes(bytes).ok())
                .into_iter()
                .for_each(|(desk, news)| desk.hear(news))
        })?;
        desk.serve(net::HELLO, Desk::greet)?;
        desk.serve(net::PARTS, Desk::chunk)?;
        let own = Arc::downgrade(&desk);
        spawn("beat", move || Desk::beat(&own))?;
        Ok(desk)
    }

    /// Each answer has a thread, since it waits for a node that has stopped.
    fn serve(
        self: &Arc<Desk>,
        key: &str,
        answer: fn(&Desk, &[u8]) -> Result<Vec<u8>>,
    ) -> Result<()> {
        let own = Arc::downgrade(self);
        net::serve(&self.session, key.into(), move |question: Question| {
            let Some(desk) = own.upgrade() else { return };
            let _ = spawn("answer", move || {
                let bytes = answer(&desk, &question.bytes());
                question.answer(bytes);
            });
        })
    }

    /// Repeats the frame that the wall shows, for any node that has missed it.
    fn beat(own: &Weak<Desk>) {
        while let Some(desk) = own.upgrade().filter(|desk| !desk.is_quitting()) {
            let standing = locked(&desk.standing).clone();
            standing.into_iter().for_each(|order| desk.publish(order));
            desk.wake();
            std::thread::sleep(net::BEAT);
        }
    }

    fn greet(&self, question: &[u8]) -> Result<Vec<u8>> {
        let hello: Hello = serde_json::from_slice(question)?;
        let admitted = locked(&self.roster).admit(&self.wall, &hello);
        let welcome = admitted.map_or_else(
            |refusal| *refusal,
            |node| Welcome::Assigned(self.assignment(node)),
        );
        if let Welcome::Refused(cause) = &welcome
            && self.wall.nodes.iter().all(|node| node.name != hello.name)
        {
            self.say(format!("a node was refused: {}", plain(cause)));
        }
        Ok(serde_json::to_vec(&welcome)?)
    }

    fn assignment(&self, node: usize) -> Assignment {
        let (
            wall,
            Options {
                bare,
                headless,
                painter,
            },
        ) = (&self.wall, self.options);
        // The other half of a frame is for the painter and the network.
        let (tiles, budget) = (
            wall.nodes[node].tiles.clone(),
            wall.interval.as_micros() as u64 / 2,
        );
        Assignment {
            node,
            tiles,
            all: wall.rects(),
            size: wall.size,
            scale: wall.scale,
            bare,
            headless,
            painter,
            budget,
        }
    }

    /// Only the parts of the pictures that were sent can be had.
    fn chunk(&self, question: &[u8]) -> Result<Vec<u8>> {
        let Wanted(digest, offset) = postcard::from_bytes(question)?;
        let blob = self
            .packer
            .find(digest)
            .context("the wall no longer shows that")?;
        let rest = blob.bytes().get(offset as usize..).unwrap_or_default();
        Ok([
            &(blob.bytes().len() as u64).to_le_bytes(),
            &rest[..rest.len().min(CHUNK)],
        ]
        .concat())
    }

    fn hear(
        &self,
        News {
            node,
            instance,
            said,
        }: News,
    ) {
        let mut roster = locked(&self.roster);
        let Some(member) = roster.heard_from(node, instance) else {
            drop(roster);
            return self.publish(encode(&Order::Dismiss(instance)));
        };
        match said {
            Said::Ready { frame, exact } => {
                let before = roster.barrier.deadline();
                roster.members[node].drawn = (frame, exact);
                roster.barrier.ready(node, frame, self.born.elapsed());
                self.coarse.fetch_or(!exact, Ordering::Relaxed);
                if roster.barrier.is_complete() || roster.barrier.deadline() != before {
                    drop(roster);
                    self.wake();
                }
            }
            Said::Alive(health) => {
                member.failure.take_if(|_| health.shown > 0);
                member.health = health;
            }
            Said::Failed(cause) => roster.ended(node, Some(plain(&cause).into())),
            Said::Quit => self.quit(),
            Said::Input(..) | Said::Key(_) => drop(self.events.send(Event::Steer(said))),
        }
    }

    fn publish(&self, order: Vec<u8>) {
        let _ = self.orders.put(order).wait();
    }

    fn say(&self, text: String) {
        let _ = self.events.send(Event::Say(text));
    }

    pub fn wake(&self) {
        let _ = self.events.send(Event::Wake);
    }

    /// Shows the pointer of the operator's window.
    pub fn point(&self, pointer: Option<Guest>) {
        let _ = self.events.send(Event::Operator(pointer));
    }

    pub fn quit(&self) {
        self.quitting.store(true, Ordering::Release);
        self.wake();
    }

    fn is_quitting(&self) -> bool {
        self.quitting.load(Ordering::Acquire)
    }

    /// An order may be dropped, so this one is repeated.
    fn dismiss_all(&self) {
        self.session.tunnel.seal();
        for _ in 0..3 {
            self.publish(encode(&Order::Quit));
            std::thread::sleep(Duration::from_millis(30));
        }
    }
}

impl Tiled for Desk {
    fn nodes(&self) -> Vec<NodeStatus> {
        locked(&self.roster).statuses(&self.wall)
    }

    fn figures(&self) -> serde_json::Value {
        locked(&self.roster).figures(&self.wall)
    }

    fn capture(&self) -> Result<Vec<u8>> {
        let (sender, shots) = crossbeam_channel::bounded(1);
        let _ = self.events.send(Event::Capture(sender));
        capture::assemble(self, &shots.recv().context("the wall has quit")??)
    }
}
