//! Zenoh as a wall uses it: the coordinator listens, and each node is a client that connects to it
//! through [a tunnel](super::tunnel). There is no scouting.
//!
//! Frames and reports are published, and may be dropped. What must arrive is asked for by a query.

use std::time::Duration;

use anyhow::{Context, Result, anyhow, bail};
use serde_json::json;
use zenoh::{
    Wait,
    handlers::FifoChannelHandler,
    qos::{CongestionControl, Priority},
    query::{ConsolidationMode, Query, Reply},
};

use super::{file::NodeIndex, secret::Secret, tunnel::Tunnel};

/// The key under which the coordinator publishes.
pub const COORDINATOR_MESSAGES_KEY: &str = "treewall/orders";
/// The key under which the nodes publish.
pub const NODE_MESSAGES_KEY: &str = "treewall/news";
/// The key at which a node asks the coordinator for its place.
pub const HELLO_KEY: &str = "treewall/hello";
/// The key at which a node asks the coordinator for a chunk of a part.
pub const PARTS_KEY: &str = "treewall/parts";

/// How often both sides say that they are there.
pub const HEARTBEAT_INTERVAL: Duration = Duration::from_millis(100);

const HANDSHAKE_TIMEOUT_MS: u32 = 3000;
const MAX_PENDING_HANDSHAKES: u32 = 1000;
/// Zenoh closes a link that is silent for this long.
const LEASE_MS: u32 = 4000;
/// Zenoh closes a link on which a message that may not be dropped has waited this long.
const BLOCKED_TIMEOUT_MICROS: u32 = 3_000_000;

/// The key at which the coordinator asks a node for its pixels.
pub fn pixels_key(node: NodeIndex) -> String {
    format!("treewall/pixels/{}", node.0)
}

/// Zenoh's errors end in the places in its source that they come from, which are cut off here.
fn without_source_location(error: zenoh::Error) -> anyhow::Error {
    let text = error.to_string();
    match text.split_once(" at /") {
        Some((cause, _location)) => anyhow!("{cause}"),
        None => anyhow!("{text}"),
    }
}

#[derive(Clone, Copy)]
enum Role {
    Coordinator,
    Node,
}

fn zenoh_config(role: Role, endpoint: &str) -> Result<zenoh::Config> {
    let mut config = json!({
        "scouting": {"multicast": {"enabled": false}, "gossip": {"enabled": false}, "delay": 0},
        "listen": {"endpoints": []},
        "connect": {"endpoints": []},
        "transport": {
            "unicast": {
                "open_timeout": HANDSHAKE_TIMEOUT_MS,
                "accept_timeout": HANDSHAKE_TIMEOUT_MS,
                "accept_pending": MAX_PENDING_HANDSHAKES,
            },
            "link": {
                "tx": {
                    "lease": LEASE_MS,
                    "queue": {
                        "congestion_control": {
                            "block": {"wait_before_close": BLOCKED_TIMEOUT_MICROS},
                        },
                    },
                },
            },
        },
    });
    match role {
        Role::Coordinator => {
            config["mode"] = json!("peer");
            config["listen"]["endpoints"] = json!([endpoint]);
        }
        Role::Node => {
            config["mode"] = json!("client");
            config["connect"]["endpoints"] = json!([endpoint]);
        }
    }
    zenoh::Config::from_json5(&config.to_string()).map_err(without_source_location)
}

/// A Zenoh session, with the tunnel that carries it.
pub struct Session {
    zenoh: zenoh::Session,
    tunnel: Tunnel,
}

impl Session {
    /// Opens the coordinator's session.
    pub fn listen(address: &str, secret: &Secret) -> Result<Session> {
        Tunnel::listen(address, secret)
            .and_then(|tunnel| Session::open(Role::Coordinator, tunnel))
            .with_context(|| format!("cannot listen for nodes on {address}"))
    }

    /// Opens a node's session, which has one link and never another.
    pub fn connect(address: &str, secret: &Secret) -> Result<Session> {
        let session = Session::open(Role::Node, Tunnel::connect(address, secret)?)?;
        session.stop_accepting();
        Ok(session)
    }

    fn open(role: Role, tunnel: Tunnel) -> Result<Session> {
        let config = zenoh_config(role, &tunnel.endpoint())?;
        let zenoh = zenoh::open(config).wait();
        Ok(Session {
            zenoh: zenoh.map_err(without_source_location)?,
            tunnel,
        })
    }

    /// Takes no more links. Those that are open go on.
    pub fn stop_accepting(&self) {
        self.tunnel.remove_socket();
    }

    /// Blocks until the other end has answered.
    pub fn close(&self) {
        let _ = self.zenoh.close().wait();
    }

    pub fn publisher(&self, key: &'static str) -> Result<Publisher> {
        self.zenoh
            .declare_publisher(key)
            .congestion_control(CongestionControl::Drop)
            .priority(Priority::RealTime)
            .express(true)
            .wait()
            .map(Publisher)
            .map_err(without_source_location)
    }

    /// `on_message` runs on one of Zenoh's threads, for as long as the session lasts.
    pub fn subscribe(
        &self,
        key: &'static str,
        on_message: impl Fn(&[u8]) + Send + Sync + 'static,
    ) -> Result<()> {
        self.zenoh
            .declare_subscriber(key)
            .callback(move |sample| on_message(&sample.payload().to_bytes()))
            .background()
            .wait()
            .map_err(without_source_location)
    }

    /// `on_query` runs on one of Zenoh's threads, and must not block.
    pub fn serve(
        &self,
        key: String,
        on_query: impl Fn(IncomingQuery) + Send + Sync + 'static,
    ) -> Result<()> {
        self.zenoh
            .declare_queryable(key)
            .callback(move |query| on_query(IncomingQuery(query)))
            .background()
            .wait()
            .map_err(without_source_location)
    }

    /// Sends a query without waiting for its reply, so that several can be under way at once. Its
    /// priority is low, so that it does not hold up frames.
    pub fn query(&self, key: String, payload: Vec<u8>, timeout: Duration) -> PendingReply {
        let replies = self
            .zenoh
            .get(key)
            .payload(payload)
            .timeout(timeout)
            .consolidation(ConsolidationMode::None)
            .priority(Priority::DataLow)
            .wait();
        PendingReply(replies)
    }
}

/// Publishes under one key. It never waits for a receiver that is behind, but drops the message,
/// since every message makes the one before it needless.
pub struct Publisher(zenoh::pubsub::Publisher<'static>);

impl Publisher {
    pub fn publish(&self, message: Vec<u8>) {
        let _ = self.0.put(message).wait();
    }
}

/// A query from the other side, which awaits its reply.
pub struct IncomingQuery(Query);

impl IncomingQuery {
    pub fn payload(&self) -> Vec<u8> {
        self.0
            .payload()
            .map(|payload| payload.to_bytes().into_owned())
            .unwrap_or_default()
    }

    /// Blocks while the other side is behind. An error arrives there as its text.
    pub fn reply(self, reply: Result<Vec<u8>>) {
        let IncomingQuery(query) = self;
        let _ = match reply {
            Ok(bytes) => query.reply(query.key_expr().clone(), bytes).wait(),
            Err(error) => query.reply_err(format!("{error:#}")).wait(),
        };
    }
}

/// The reply to a query that has been sent.
pub struct PendingReply(zenoh::Result<FifoChannelHandler<Reply>>);

impl PendingReply {
    pub fn wait(self) -> Result<Vec<u8>> {
        let replies = self.0.map_err(without_source_location)?;
        let reply = replies.recv().map_err(|_| anyhow!("no answer came"))?;
        match reply.result() {
            Ok(sample) => Ok(sample.payload().to_bytes().into_owned()),
            Err(error) => bail!("{}", String::from_utf8_lossy(&error.payload().to_bytes())),
        }
    }
}
