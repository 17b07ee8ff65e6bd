//! A node's side of the network: joining the coordinator, sending it heartbeats and reports, and
//! joining again when it is lost.
//!
//! A lost connection is never repaired. The node makes a new one and asks for its place again, so
//! a break in the network and a new coordinator are handled alike.

use std::{
    sync::{Arc, Mutex},
    time::{Duration, Instant},
};

use anyhow::{Context, Result, bail, ensure};
use crossbeam_channel::Sender;

use super::{CaptureRequest, Event, Options, PlaceTaken};
use crate::{
    base::{Progress, locked, spawn},
    wall::{
        BUILD,
        file::NodeIndex,
        message::{
            Assignment, CoordinatorMessage, Health, Hello, HelloReply, InstanceId, NodeMessage,
            NodeReport, encode,
        },
        net::{self, Publisher, Session},
        tunnel::WrongSecret,
    },
};

/// A coordinator that says nothing for this long is lost.
const SILENCE_TIMEOUT: Duration = Duration::from_millis(1500);
const JOIN_RETRY_DELAY: Duration = Duration::from_millis(150);
/// After trying for this long, a node says why it cannot join.
const WAITING_NOTICE_DELAY: Duration = Duration::from_secs(3);
const QUERY_TIMEOUT: Duration = Duration::from_secs(10);

#[derive(Debug, thiserror::Error)]
#[error("the coordinator refuses this node: {cause}")]
struct Refused {
    cause: String,
}

struct Connection {
    session: Session,
    publisher: Publisher,
    node: NodeIndex,
    instance: InstanceId,
}

impl Connection {
    fn report(&self, report: NodeReport) {
        self.publisher.publish(encode(&NodeMessage {
            node: self.node,
            instance: self.instance,
            report,
        }));
    }
}

/// Whether the coordinator is still heard on one connection.
enum Liveness {
    LastHeard(Instant),
    /// The connection is over, whatever else comes through it.
    Ended,
}

impl Liveness {
    fn is_alive(&self) -> bool {
        matches!(self, Liveness::LastHeard(heard) if heard.elapsed() < SILENCE_TIMEOUT)
    }
}

/// A place on the wall, for as long as one connection lasts.
pub struct Membership {
    pub assignment: Assignment,
    liveness: Arc<Mutex<Liveness>>,
}

/// The way to the coordinator and to the tile loop, which all of a node's threads share.
pub struct Client {
    /// What the next heartbeat will say.
    pub health: Mutex<Health>,
    pub fetch_progress: Progress,
    options: Options,
    event_sender: Sender<Event>,
    instance: InstanceId,
    /// None while there is no coordinator.
    connection: Mutex<Option<Arc<Connection>>>,
}

impl Client {
    pub fn new(options: Options, event_sender: Sender<Event>) -> Arc<Client> {
        Arc::new(Client {
            health: Mutex::default(),
            fetch_progress: Progress::default(),
            options,
            event_sender,
            instance: InstanceId(fastrand::u32(..)),
            connection: Mutex::default(),
        })
    }

    pub fn send_event(&self, event: Event) {
        let _ = self.event_sender.send(event);
    }

    /// The connection is cloned, so that the lock is not held while it is used.
    fn connection(&self) -> Option<Arc<Connection>> {
        locked(&self.connection).clone()
    }

    /// With no coordinator, the report is dropped.
    pub fn report(&self, report: NodeReport) {
        if let Some(connection) = self.connection() {
            connection.report(report);
        }
    }

    /// Asks the coordinator, and waits for its reply.
    pub fn query(&self, key: &str, payload: Vec<u8>) -> Result<Vec<u8>> {
        let connection = self.connection().context("the coordinator is lost")?;
        let reply = connection.session.query(key.into(), payload, QUERY_TIMEOUT);
        reply.wait()
    }

    /// With no coordinator, only this node ends.
    pub fn quit_wall(&self) {
        self.report(NodeReport::QuitWall);
        if self.connection().is_none() {
            self.send_event(Event::Exit(Ok(())));
        }
    }

    /// Stops all reports. A failure is sent as the last one, and gets a moment to go out.
    pub fn leave(&self, failure: Option<&anyhow::Error>) {
        let connection = locked(&self.connection).take();
        if let Some(connection) = connection
            && let Some(error) = failure
        {
            connection.report(NodeReport::Failed(format!("{error:#}")));
            std::thread::sleep(net::HEARTBEAT_INTERVAL);
        }
    }

    /// Tries for as long as the node lingers, unless the coordinator turns it away.
    pub fn join(&self, log: fn(&str)) -> Result<Membership> {
        let start = Instant::now();
        let address = &self.options.coordinator_address;
        let mut has_logged = false;
        loop {
            let error = match self.try_to_join() {
                Ok(membership) => return Ok(membership),
                Err(error) if is_permanent(&error) => return Err(error),
                Err(error) => error,
            };
            let waited = start.elapsed();
            if waited >= self.options.linger {
                let seconds = waited.as_secs();
                bail!("gave up on the coordinator at {address} after {seconds} s: {error:#}");
            }
            if waited >= WAITING_NOTICE_DELAY && !has_logged {
                has_logged = true;
                log(&format!(
                    "waiting for the coordinator at {address}: {error:#}"
                ));
            }
            std::thread::sleep(JOIN_RETRY_DELAY);
        }
    }

    fn try_to_join(&self) -> Result<Membership> {
        let session = Session::connect(&self.options.coordinator_address, &self.options.secret)?;
        let assignment = self.request_assignment(&session)?;
        // This goes first, since the tile loop drops on it whatever frame it has been sent.
        self.send_event(Event::Joined);
        let connection = Arc::new(Connection {
            publisher: session.publisher(net::NODE_MESSAGES_KEY)?,
            session,
            node: assignment.node,
            instance: self.instance,
        });
        let liveness = Arc::new(Mutex::new(Liveness::LastHeard(Instant::now())));
        *locked(&self.connection) = Some(connection.clone());
        self.forward_messages(&connection, liveness.clone())?;
        self.forward_capture_requests(&connection)?;
        Ok(Membership {
            assignment,
            liveness,
        })
    }

    fn request_assignment(&self, session: &Session) -> Result<Assignment> {
        let hello = Hello {
            build: BUILD.into(),
            name: self.options.name.clone(),
            instance: self.instance,
            pid: std::process::id(),
        };
        let payload = serde_json::to_vec(&hello)?;
        let reply = session.query(net::HELLO_KEY.into(), payload, QUERY_TIMEOUT);
        match serde_json::from_slice(&reply.wait()?)? {
            HelloReply::Assigned(assignment) => Ok(assignment),
            HelloReply::Refused(cause) => bail!(Refused { cause }),
            HelloReply::Taken => bail!(PlaceTaken { name: hello.name }),
        }
    }

    fn forward_messages(
        &self,
        connection: &Connection,
        liveness: Arc<Mutex<Liveness>>,
    ) -> Result<()> {
        let forwarder = MessageForwarder {
            instance: self.instance,
            liveness,
            event_sender: self.event_sender.clone(),
        };
        let session = &connection.session;
        session.subscribe(net::COORDINATOR_MESSAGES_KEY, move |bytes| {
            forwarder.forward(bytes);
        })
    }

    fn forward_capture_requests(&self, connection: &Connection) -> Result<()> {
        let event_sender = self.event_sender.clone();
        let key = net::pixels_key(connection.node);
        connection.session.serve(key, move |query| {
            if let Ok(frame) = postcard::from_bytes(&query.payload()) {
                let _ = event_sender.send(Event::Capture(CaptureRequest { frame, query }));
            }
        })
    }

    /// Sends heartbeats, and joins again whenever the coordinator is lost. It returns only when the
    /// node must end.
    pub fn stay_connected(&self, mut membership: Membership, log: fn(&str)) -> Result<()> {
        loop {
            while locked(&membership.liveness).is_alive() {
                let health = locked(&self.health).clone();
                self.report(NodeReport::Heartbeat(health));
                std::thread::sleep(net::HEARTBEAT_INTERVAL);
            }
            *locked(&membership.liveness) = Liveness::Ended;
            self.send_event(Event::CoordinatorLost);
            self.close_in_background()?;

            let renewed = self.join(log)?;
            ensure!(
                renewed.assignment == membership.assignment,
                "the wall has changed, so this node must be started again"
            );
            membership = renewed;
        }
    }

    /// Closing waits for a coordinator that may never answer, so it gets a thread.
    fn close_in_background(&self) -> Result<()> {
        let connection = locked(&self.connection).take();
        if let Some(connection) = connection {
            spawn("closing", move || connection.session.close())?;
        }
        Ok(())
    }
}

/// Whether trying again would give the same error.
fn is_permanent(error: &anyhow::Error) -> bool {
    error.is::<Refused>() || error.is::<WrongSecret>() || error.is::<PlaceTaken>()
}

/// Passes one connection's messages on to the tile loop, until that connection ends.
struct MessageForwarder {
    instance: InstanceId,
    liveness: Arc<Mutex<Liveness>>,
    event_sender: Sender<Event>,
}

impl MessageForwarder {
    fn forward(&self, bytes: &[u8]) {
        let Ok(message) = postcard::from_bytes(bytes) else {
            return;
        };
        // The lock is held while sending, so that no message follows the news of the loss.
        let mut liveness = locked(&self.liveness);
        if matches!(*liveness, Liveness::Ended) {
            return;
        }
        if matches!(message, CoordinatorMessage::Dismiss(instance) if instance == self.instance) {
            *liveness = Liveness::Ended;
            return;
        }
        *liveness = Liveness::LastHeard(Instant::now());
        let _ = self.event_sender.send(Event::Message(message));
    }
}
