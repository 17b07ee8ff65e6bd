//! The process that owns a wall's view and clock.
//!
//! This file is its side of the network: it admits nodes, serves them data and takes their reports,
//! all on threads other than the frame loop's. What they learn goes into the [`roster`], or to the
//! [`frame_loop`] as an event.

mod announce;
mod barrier;
mod capture;
mod frame_loop;
mod launch;
mod node_command;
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

pub use self::frame_loop::FrameLoop;
use self::{
    capture::WallPixels,
    roster::{Admission, DrawnFrame, Roster},
};
use super::{
    file::{NodeIndex, WallConfig},
    message::{
        Assignment, ChunkRequest, CoordinatorMessage, Hello, HelloReply, MAX_CHUNK_BYTES,
        NodeMessage, NodeReport, encode,
    },
    net::{self, Publisher, Session},
    secret::Secret,
};
use crate::{
    base::{locked, spawn, text::plain},
    paint::PainterChoice,
    scene::Picked,
    store::parts::Packer,
    viewer::{Input, NodeStatus, RemotePointer, WallMonitor},
};

/// A published message may be dropped, so the one to quit is sent this many times.
const QUIT_REPEATS: usize = 3;
const QUIT_REPEAT_INTERVAL: Duration = Duration::from_millis(30);

/// The options of the command line that are passed on to every node.
#[derive(Clone, Copy)]
pub struct Options {
    pub bare: bool,
    /// Whether the nodes paint off screen, and open no windows.
    pub headless: bool,
    pub painter: PainterChoice,
}

/// What other threads send to the frame loop.
enum Event {
    /// Something that the loop polls may have changed.
    Wake,
    /// A line for the operator.
    Log(String),
    /// The mouse was used on a tile.
    Input {
        input: Input,
        hovered_label: Option<Picked>,
    },
    /// A key was pressed on a tile.
    Key { row: usize },
    /// The pointer of the operator's window has moved, or has left.
    OperatorPointer(Option<RemotePointer>),
    /// Someone waits for the nodes' pixels.
    Capture(Sender<Result<WallPixels>>),
}

/// The encoded messages that draw one frame and then show it.
#[derive(Clone)]
struct FrameMessages {
    draw: Vec<u8>,
    swap: Vec<u8>,
}

/// A running coordinator: its network session, and the state that all of its threads share.
pub struct Coordinator {
    wall: WallConfig,
    options: Options,
    secret: Secret,
    session: Session,
    publisher: Publisher,
    /// Holds the parts that the frames name by hash, for the nodes to fetch.
    packer: Packer,
    roster: Mutex<Roster>,
    /// The frame that the wall shows, which each heartbeat repeats.
    shown_frame_messages: Mutex<Option<FrameMessages>>,
    event_sender: Sender<Event>,
    event_receiver: Receiver<Event>,
    /// Some node has drawn a coarse frame, so another is due even if the state is the same.
    needs_refinement: AtomicBool,
    quitting: AtomicBool,
    /// The zero of the viewer's and the barrier's clock.
    started_at: Instant,
}

impl Coordinator {
    /// Listens for nodes, and starts none.
    pub fn open(wall: WallConfig, options: Options) -> Result<Arc<Coordinator>> {
        let secret_path = match &wall.secret_file {
            Some(path) => path.clone(),
            None => Secret::default_path()?,
        };
        let secret = Secret::read_or_create(&secret_path)?;
        let session = Session::listen(&wall.listen_address, &secret)?;
        let (event_sender, event_receiver) = crossbeam_channel::unbounded();
        let coordinator = Arc::new(Coordinator {
            publisher: session.publisher(net::COORDINATOR_MESSAGES_KEY)?,
            roster: Mutex::new(Roster::new(&wall)),
            wall,
            options,
            secret,
            session,
            packer: Packer::default(),
            shown_frame_messages: Mutex::default(),
            event_sender,
            event_receiver,
            needs_refinement: AtomicBool::new(false),
            quitting: AtomicBool::new(false),
            started_at: Instant::now(),
        });
        coordinator.subscribe_to_nodes()?;
        coordinator.serve(net::HELLO_KEY, Coordinator::reply_to_hello)?;
        coordinator.serve(net::PARTS_KEY, Coordinator::reply_with_chunk)?;
        let weak = Arc::downgrade(&coordinator);
        spawn("beat", move || send_heartbeats(&weak))?;
        Ok(coordinator)
    }

    /// Has the frame loop look for changes.
    pub fn wake(&self) {
        self.send_event(Event::Wake);
    }

    /// Shows the pointer of the operator's window on the wall.
    pub fn set_operator_pointer(&self, pointer: Option<RemotePointer>) {
        self.send_event(Event::OperatorPointer(pointer));
    }

    /// Asks the frame loop to end the wall, and does not wait for that.
    pub fn quit(&self) {
        self.quitting.store(true, Ordering::Release);
        self.wake();
    }

    fn is_quitting(&self) -> bool {
        self.quitting.load(Ordering::Acquire)
    }

    fn uptime(&self) -> Duration {
        self.started_at.elapsed()
    }

    fn send_event(&self, event: Event) {
        let _ = self.event_sender.send(event);
    }

    /// The session keeps its callbacks, so they hold the coordinator only weakly.
    fn subscribe_to_nodes(self: &Arc<Coordinator>) -> Result<()> {
        let weak = Arc::downgrade(self);
        let on_message = move |bytes: &[u8]| {
            if let Some(coordinator) = weak.upgrade()
                && let Ok(message) = postcard::from_bytes(bytes)
            {
                coordinator.handle_node_message(message);
            }
        };
        self.session.subscribe(net::NODE_MESSAGES_KEY, on_message)
    }

    /// Each reply gets a thread, since sending it blocks if the node has stopped.
    fn serve(
        self: &Arc<Coordinator>,
        key: &str,
        make_reply: fn(&Coordinator, &[u8]) -> Result<Vec<u8>>,
    ) -> Result<()> {
        let weak = Arc::downgrade(self);
        self.session.serve(key.into(), move |query| {
            let Some(coordinator) = weak.upgrade() else {
                return;
            };
            let _ = spawn("answer", move || {
                let reply = make_reply(&coordinator, &query.payload());
                query.reply(reply);
            });
        })
    }

    fn reply_to_hello(&self, payload: &[u8]) -> Result<Vec<u8>> {
        let hello: Hello = serde_json::from_slice(payload)?;
        let reply = match self.wall.find_node(&hello.name) {
            Some(node) => self.admit(node, &hello),
            None => self.refuse_unknown_node(&hello.name),
        };
        Ok(serde_json::to_vec(&reply)?)
    }

    fn admit(&self, node: NodeIndex, hello: &Hello) -> HelloReply {
        let admission = locked(&self.roster).admit(node, hello);
        match admission {
            Admission::Admitted => HelloReply::Assigned(self.assignment(node)),
            Admission::Refused(cause) => HelloReply::Refused(cause),
            Admission::Taken => HelloReply::Taken,
        }
    }

    /// The roster has no entry through which the operator would learn of this, so it is logged.
    fn refuse_unknown_node(&self, name: &str) -> HelloReply {
        let names: Vec<&str> = self.wall.nodes.iter().map(|node| &*node.name).collect();
        let cause = format!(
            "the wall has no node \"{name}\"; choose one with --name: {}",
            names.join(", ")
        );
        self.send_event(Event::Log(format!("a node was refused: {}", plain(&cause))));
        HelloReply::Refused(cause)
    }

    fn assignment(&self, node: NodeIndex) -> Assignment {
        Assignment {
            node,
            tiles: self.wall.node(node).tiles.clone(),
            all_tile_rects: self.wall.tile_rects(),
            wall_size: self.wall.size,
            scale: self.wall.scale,
            bare: self.options.bare,
            headless: self.options.headless,
            painter: self.options.painter,
            // The other half of a frame is for the painter and the network.
            scene_budget_micros: self.wall.frame_interval.as_micros() as u64 / 2,
        }
    }

    /// A node can have only the parts of frames that were sent, and no other file.
    fn reply_with_chunk(&self, payload: &[u8]) -> Result<Vec<u8>> {
        let request: ChunkRequest = postcard::from_bytes(payload)?;
        let part = self
            .packer
            .find(request.digest)
            .context("the wall no longer shows that")?;
        let bytes = part.bytes();
        let part_length = (bytes.len() as u64).to_le_bytes();
        let rest = bytes.get(request.offset as usize..).unwrap_or_default();
        let chunk = &rest[..rest.len().min(MAX_CHUNK_BYTES)];
        Ok([&part_length, chunk].concat())
    }

    fn handle_node_message(&self, message: NodeMessage) {
        let node = message.node;
        let mut roster = locked(&self.roster);
        let Some(record) = roster.heard_from(node, message.instance) else {
            drop(roster);
            let dismissal = CoordinatorMessage::Dismiss(message.instance);
            self.publisher.publish(encode(&dismissal));
            return;
        };
        match message.report {
            NodeReport::Ready { frame, exact } => {
                record.last_drawn = DrawnFrame { frame, exact };
                let barrier = &mut roster.barrier;
                let old_deadline = barrier.deadline();
                barrier.mark_ready(node, frame, self.uptime());
                self.needs_refinement.fetch_or(!exact, Ordering::Relaxed);
                if barrier.is_complete() || barrier.deadline() != old_deadline {
                    drop(roster);
                    self.wake();
                }
            }
            NodeReport::Heartbeat(health) => record.update_health(health),
            NodeReport::Failed(cause) => roster.mark_failed(node, plain(&cause).into()),
            NodeReport::QuitWall => self.quit(),
            NodeReport::Input {
                input,
                hovered_label,
            } => self.send_event(Event::Input {
                input,
                hovered_label,
            }),
            NodeReport::Key { row } => self.send_event(Event::Key { row }),
        }
    }

    fn tell_nodes_to_quit(&self) {
        self.session.stop_accepting();
        for _ in 0..QUIT_REPEATS {
            self.publisher.publish(encode(&CoordinatorMessage::Quit));
            std::thread::sleep(QUIT_REPEAT_INTERVAL);
        }
    }
}

/// The heartbeat is the frame that the wall shows, repeated for any node that has missed it. It
/// also wakes the frame loop, which then notices nodes that have fallen silent.
fn send_heartbeats(weak: &Weak<Coordinator>) {
    while let Some(coordinator) = weak.upgrade()
        && !coordinator.is_quitting()
    {
        let messages = locked(&coordinator.shown_frame_messages).clone();
        if let Some(messages) = messages {
            coordinator.publisher.publish(messages.draw);
            coordinator.publisher.publish(messages.swap);
        }
        coordinator.wake();
        std::thread::sleep(net::HEARTBEAT_INTERVAL);
    }
}

impl WallMonitor for Coordinator {
    fn nodes(&self) -> Vec<NodeStatus> {
        locked(&self.roster).statuses(&self.wall)
    }

    fn statistics(&self) -> serde_json::Value {
        locked(&self.roster).statistics(&self.wall)
    }

    /// The frame loop gathers the pixels, and the caller's thread encodes them.
    fn capture(&self) -> Result<Vec<u8>> {
        let (sender, receiver) = crossbeam_channel::bounded(1);
        self.send_event(Event::Capture(sender));
        let pixels = receiver.recv().context("the wall has quit")??;
        pixels.to_png(&self.wall)
    }
}
