//! Zenoh as a wall uses it: one listener, clients that connect to it through [a tunnel](super::tunnel), and no scouting.

use std::time::Duration;

use anyhow::{Context, Result, anyhow, bail};
use serde_json::json;
use zenoh::{
    Wait,
    pubsub::Publisher,
    qos::{CongestionControl, Priority},
    query::{ConsolidationMode, Query},
};

use super::{secret::Secret, tunnel::Tunnel};

/// Published by the coordinator.
pub const ORDERS: &str = "treewall/orders";
/// Published by the nodes.
pub const NEWS: &str = "treewall/news";
/// Answered by the coordinator.
pub const HELLO: &str = "treewall/hello";
pub const PARTS: &str = "treewall/parts";

/// How often both sides say that they are there.
pub const BEAT: Duration = Duration::from_millis(100);

/// Answered by a node.
pub fn pixels_of(node: usize) -> String {
    format!("treewall/pixels/{node}")
}

/// Zenoh's errors end in the place in its source that they come from.
pub fn failed(error: zenoh::Error) -> anyhow::Error {
    let text = error.to_string();
    anyhow!(
        "{}",
        text.rsplit_once(" at /").map_or(&*text, |parts| parts
            .0
            .split(" at /")
            .next()
            .unwrap_or(parts.0))
    )
}

pub struct Session {
    zenoh: zenoh::Session,
    pub tunnel: Tunnel,
}

pub fn listen(address: &str, secret: &Secret) -> Result<Session> {
    let session = Tunnel::listen(address, secret).and_then(|tunnel| open(true, tunnel));
    session.with_context(|| format!("cannot listen for nodes on {address}"))
}

pub fn connect(address: &str, secret: &Secret) -> Result<Session> {
    open(false, Tunnel::connect(address, secret)?).inspect(|session| session.tunnel.seal())
}

fn open(listening: bool, tunnel: Tunnel) -> Result<Session> {
    let endpoints =
        |used: bool| json!({"endpoints": Vec::from_iter(used.then(|| tunnel.endpoint()))});
    let config = json!({
        "mode": if listening { "peer" } else { "client" },
        "scouting": {"multicast": {"enabled": false}, "gossip": {"enabled": false}, "delay": 0},
        "listen": endpoints(listening),
        "connect": endpoints(!listening),
        "transport": {
            "unicast": {"open_timeout": 3000, "accept_timeout": 3000, "accept_pending": 1000},
            "link": {
                "tx": {"lease": 4000, "queue": {"congestion_control": {"block": {"wait_before_close": 3_000_000}}}},
            },
        },
    });
    let config = zenoh::Config::from_json5(&config.to_string()).map_err(failed)?;
    Ok(Session {
        zenoh: zenoh::open(config).wait().map_err(failed)?,
        tunnel,
    })
}

/// This waits for the other end.
pub fn close(session: &Session) {
    let _ = session.zenoh.close().wait();
}

/// Nothing waits for a receiver that is behind: every message makes the one before it needless.
pub fn publisher(session: &Session, key: &'static str) -> Result<Publisher<'static>> {
    let builder = session
        .zenoh
        .declare_publisher(key)
        .congestion_control(CongestionControl::Drop);
    builder
        .priority(Priority::RealTime)
        .express(true)
        .wait()
        .map_err(failed)
}

pub fn subscribe(
    session: &Session,
    key: &'static str,
    hear: impl Fn(&[u8]) + Send + Sync + 'static,
) -> Result<()> {
    let subscriber = session
        .zenoh
        .declare_subscriber(key)
        .callback(move |sample| hear(&sample.payload().to_bytes()));
    subscriber.background().wait().map_err(failed)
}

/// `take` runs on one of Zenoh's threads, and must not wait.
pub fn serve(
    session: &Session,
    key: String,
    take: impl Fn(Question) + Send + Sync + 'static,
) -> Result<()> {
    session
        .zenoh
        .declare_queryable(key)
        .callback(move |query| take(Question(query)))
        .background()
        .wait()
        .map_err(failed)
}

pub struct Question(Query);

impl Question {
    pub fn bytes(&self) -> Vec<u8> {
        self.0
            .payload()
            .map(|payload| payload.to_bytes().into_owned())
            .unwrap_or_default()
    }

    /// This waits for an asker that is behind.
    pub fn answer(self, answer: Result<Vec<u8>>) {
        let _ = match answer {
            Ok(bytes) => self.0.reply(self.0.key_expr().clone(), bytes).wait(),
            Err(error) => self.0.reply_err(format!("{error:#}")).wait(),
        };
    }
}

/// Sends a question at once. Calling the result waits for the answer.
pub fn ask(
    session: &Session,
    key: String,
    question: Vec<u8>,
    patience: Duration,
) -> impl FnOnce() -> Result<Vec<u8>> + use<> {
    let get = session
        .zenoh
        .get(key)
        .payload(question)
        .timeout(patience)
        .consolidation(ConsolidationMode::None);
    let replies = get.priority(Priority::DataLow).wait();
    move || match replies
        .map_err(failed)?
        .recv()
        .map_err(|_| anyhow!("no answer came"))?
        .result()
    {
        Ok(sample) => Ok(sample.payload().to_bytes().into_owned()),
        Err(error) => bail!("{}", String::from_utf8_lossy(&error.payload().to_bytes())),
    }
}
