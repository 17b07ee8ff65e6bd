//! Zenoh as a wall uses it: one listener, clients that connect to it, TLS on every link, and no scouting.

use std::{
    io::ErrorKind,
    net::{TcpListener, TcpStream, ToSocketAddrs},
    sync::Arc,
    time::Duration,
};

use anyhow::{Context, Result, anyhow, bail};
use base64::{Engine, prelude::BASE64_STANDARD};
use serde_json::json;
use tokio_rustls::rustls;
use zenoh::{
    Session, Wait,
    pubsub::Publisher,
    qos::{CongestionControl, Priority},
    query::{ConsolidationMode, Query},
};

use super::secret::{SUBJECT, Secret};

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
    anyhow!("{}", text.rsplit_once(" at /").map_or(&*text, |parts| parts.0.split(" at /").next().unwrap_or(parts.0)))
}

pub fn listen(address: &str, secret: &Secret) -> Result<Session> {
    let open = || {
        // The system's own error says more than Zenoh's.
        let bound = TcpListener::bind(address)?.local_addr()?;
        open("peer", &[format!("tls/{bound}")], &[], secret)
    };
    open().with_context(|| format!("cannot listen for nodes on {address}"))
}

pub fn connect(address: &str, secret: &Secret) -> Result<Session> {
    open("client", &[], &[format!("tls/{}", probe(address, secret)?)], secret)
}

fn open(mode: &str, listen: &[String], connect: &[String], secret: &Secret) -> Result<Session> {
    let (certificate, key) = secret.identity()?;
    let [certificate, key] = [certificate.pem(), key.serialize_pem()].map(|pem| BASE64_STANDARD.encode(pem));
    let config = json!({
        "mode": mode,
        "scouting": {"multicast": {"enabled": false}, "gossip": {"enabled": false}, "delay": 0},
        "listen": {"endpoints": listen},
        "connect": {"endpoints": connect},
        "transport": {
            "unicast": {"open_timeout": 3000, "accept_timeout": 3000, "accept_pending": 1000},
            "link": {
                "tx": {"lease": 4000, "queue": {"congestion_control": {"block": {"wait_before_close": 3_000_000}}}},
                "tls": {
                    "root_ca_certificate_base64": certificate,
                    "listen_certificate_base64": certificate,
                    "listen_private_key_base64": key,
                    "connect_certificate_base64": certificate,
                    "connect_private_key_base64": key,
                    "enable_mtls": true,
                    "verify_name_on_connect": false,
                },
            },
        },
    });
    zenoh::open(zenoh::Config::from_json5(&config.to_string()).map_err(failed)?).wait().map_err(failed)
}

#[derive(Debug, thiserror::Error)]
#[error("the coordinator at {0} holds another secret; give this node a copy of its secret with --secret-file")]
pub struct WrongSecret(String);

/// Shakes hands once outside Zenoh, which would not say why it cannot connect. Gives the address that answered.
fn probe(address: &str, secret: &Secret) -> Result<std::net::SocketAddr> {
    const PATIENCE: Duration = Duration::from_millis(1500);
    let (certificate, key) = secret.identity()?;
    let mut roots = rustls::RootCertStore::empty();
    roots.add(certificate.der().clone())?;
    let config = rustls::ClientConfig::builder_with_provider(crate::remote::tls::provider())
        .with_safe_default_protocol_versions()?
        .with_root_certificates(roots)
        .with_client_auth_cert(
            vec![certificate.der().clone()],
            rustls::pki_types::PrivateKeyDer::Pkcs8(key.serialize_der().into()),
        )?;
    let mut stream = Err(ErrorKind::NotFound.into());
    for place in address.to_socket_addrs()? {
        stream = stream.or_else(|_| TcpStream::connect_timeout(&place, PATIENCE));
    }
    let (mut stream, mut tls) = (stream?, rustls::ClientConnection::new(Arc::new(config), SUBJECT.try_into()?)?);
    stream.set_read_timeout(Some(PATIENCE))?;
    while tls.is_handshaking() || tls.wants_write() {
        let Err(error) = tls.complete_io(&mut stream) else { continue };
        match error.get_ref().and_then(|inner| inner.downcast_ref()) {
            Some(rustls::Error::InvalidCertificate(_)) => bail!(WrongSecret(address.into())),
            _ if error.kind() == ErrorKind::WouldBlock => bail!("it does not answer"),
            _ => bail!("it does not answer as a coordinator would ({error})"),
        }
    }
    Ok(stream.peer_addr()?)
}

/// Nothing waits for a receiver that is behind: every message makes the one before it needless.
pub fn publisher(session: &Session, key: &'static str) -> Result<Publisher<'static>> {
    let builder = session.declare_publisher(key).congestion_control(CongestionControl::Drop);
    builder.priority(Priority::RealTime).express(true).wait().map_err(failed)
}

pub fn subscribe(session: &Session, key: &'static str, hear: impl Fn(&[u8]) + Send + Sync + 'static) -> Result<()> {
    let subscriber = session.declare_subscriber(key).callback(move |sample| hear(&sample.payload().to_bytes()));
    subscriber.background().wait().map_err(failed)
}

/// `take` runs on one of Zenoh's threads, and must not wait.
pub fn serve(session: &Session, key: String, take: impl Fn(Question) + Send + Sync + 'static) -> Result<()> {
    session.declare_queryable(key).callback(move |query| take(Question(query))).background().wait().map_err(failed)
}

pub struct Question(Query);

impl Question {
    pub fn bytes(&self) -> Vec<u8> {
        self.0.payload().map(|payload| payload.to_bytes().into_owned()).unwrap_or_default()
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
    let get = session.get(key).payload(question).timeout(patience).consolidation(ConsolidationMode::None);
    let replies = get.priority(Priority::DataLow).wait();
    move || match replies.map_err(failed)?.recv().map_err(|_| anyhow!("no answer came"))?.result() {
        Ok(sample) => Ok(sample.payload().to_bytes().into_owned()),
        Err(error) => bail!("{}", String::from_utf8_lossy(&error.payload().to_bytes())),
    }
}
