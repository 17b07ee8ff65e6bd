//! The other end: what `ctl` sends its requests with.
//!
//! It is HTTP/1.1 on one connection, which is kept from one line of a script to the next.

use std::{path::PathBuf, time::Duration};

use anyhow::{Result, anyhow, bail, ensure};
use axum::{
    body::{Body, Bytes},
    http::{Method, Request, StatusCode, header},
};
use hyper::client::conn::http1::{self, SendRequest};
use hyper_util::rt::TokioIo;
use tokio::{
    io::{AsyncRead, AsyncWrite},
    net::TcpStream,
    runtime::Runtime,
    time::{Instant, sleep, timeout},
};

use super::{Token, instance::Instance, limits, tls};
use crate::base::text::{plain_lines, shortened};

/// How often, and how far apart, a request is made while the server says that it has too many.
const MAX_ATTEMPTS: usize = 500;
const RETRY_DELAY: Duration = Duration::from_millis(50);
const MAX_REPLY_BYTES: usize = 1 << 31;
/// The most characters that an error quotes of a reply that is not treewall's.
const MAX_QUOTED_CHARS: usize = 80;

/// Makes requests of one running treewall, and blocks until each is answered.
pub struct Client {
    runtime: Runtime,
    session: Session,
}

/// The client's state, apart from the runtime that drives it.
struct Session {
    instance: Instance,
    idle_connection: Option<IdleConnection>,
}

struct IdleConnection {
    sender: SendRequest<Body>,
    since: Instant,
}

struct Reply {
    status: StatusCode,
    body: Bytes,
}

impl Client {
    /// `target` is an address or the link that the instance printed. With none, the user's one
    /// running instance is meant. Nothing connects until the first request.
    pub fn new(target: Option<&str>, trusted_certificate: Option<PathBuf>) -> Result<Client> {
        let instance = find_instance(target, trusted_certificate)?;
        let runtime = tokio::runtime::Builder::new_current_thread()
            .enable_all()
            .build()?;
        let session = Session {
            instance,
            idle_connection: None,
        };
        Ok(Client { runtime, session })
    }

    /// A POST if there is a `body`, and else a GET. It waits for as long as the command takes.
    pub fn request(&mut self, path: &str, body: Option<&str>) -> Result<Bytes> {
        self.runtime.block_on(self.session.request(path, body))
    }
}

/// The token is the link's, or else the environment's, or else the one that the instance announced.
fn find_instance(target: Option<&str>, trusted_certificate: Option<PathBuf>) -> Result<Instance> {
    let running = Instance::running();
    let mut given_token = Token::from_environment()?.map(|token| token.text().to_owned());
    let mut instance = match target {
        Some(mut url) => {
            if let Some((before_fragment, token)) = url.split_once('#') {
                url = before_fragment;
                given_token = Some(token.to_owned());
            }
            let address = address_in(url);
            let instance = instance_at(address, running);
            let has_certificate = instance.certificate.is_some() || trusted_certificate.is_some();
            if url.starts_with("https://") && !has_certificate {
                bail!("{address} speaks TLS: give a copy of its certificate with --trust");
            }
            instance
        }
        None => only_instance(running)?,
    };
    if let Some(token) = given_token {
        instance.token = token;
    }
    if trusted_certificate.is_some() {
        instance.certificate = trusted_certificate;
    }
    ensure!(
        !instance.token.is_empty(),
        "the token of {} is not known; set TREEWALL_TOKEN to the part of its link after #",
        instance.address
    );
    Ok(instance)
}

fn address_in(url: &str) -> &str {
    url.trim_start_matches("http://")
        .trim_start_matches("https://")
        .trim_end_matches('/')
}

/// The user's own instance at this address, or else one of which only the address is known.
fn instance_at(address: &str, running: Vec<Instance>) -> Instance {
    let numeric_address = address.replace("localhost", "127.0.0.1");
    let announced = running
        .into_iter()
        .find(|instance| instance.address == numeric_address);
    announced.unwrap_or_else(|| Instance {
        address: address.into(),
        token: String::new(),
        certificate: None,
    })
}

fn only_instance(mut running: Vec<Instance>) -> Result<Instance> {
    match running.len() {
        0 => {
            bail!("no treewall of yours is running with --remote; start one, or name one with --to")
        }
        1 => Ok(running.remove(0)),
        _ => {
            let addresses: Vec<&str> = running.iter().map(|instance| &*instance.address).collect();
            let addresses = addresses.join(", ");
            bail!("several are running; choose one with --to: {addresses}")
        }
    }
}

impl Session {
    async fn request(&mut self, path: &str, body: Option<&str>) -> Result<Bytes> {
        for _ in 0..MAX_ATTEMPTS {
            let reply = self.request_once(path, body).await?;
            match reply.status {
                StatusCode::OK => return Ok(reply.body),
                StatusCode::TOO_MANY_REQUESTS => sleep(RETRY_DELAY).await,
                _ => bail!(reply.error_message(&self.instance.address)),
            }
        }
        bail!("{} stays too busy to answer", self.instance.address)
    }

    /// Errors are passed on as text, so that a broken socket is not taken for a closed standard
    /// output.
    async fn request_once(&mut self, path: &str, body: Option<&str>) -> Result<Reply> {
        let address = &self.instance.address;
        let mut sender = match self.idle_connection.take() {
            Some(idle) if idle.is_usable() => idle.sender,
            stale => {
                drop(stale);
                connect(&self.instance)
                    .await
                    .map_err(|error| anyhow!("cannot reach {address}: {error:#}"))?
            }
        };
        let reply = exchange(&mut sender, &self.instance, path, body)
            .await
            .map_err(|error| {
                anyhow!("{address} did not answer ({error:#}); if it speaks TLS, use --trust")
            })?;
        self.idle_connection = Some(IdleConnection {
            sender,
            since: Instant::now(),
        });
        Ok(reply)
    }
}

impl IdleConnection {
    /// The server closes a connection that has been idle for [`limits::REQUEST_TIME`].
    fn is_usable(&self) -> bool {
        !self.sender.is_closed() && self.since.elapsed() < limits::REQUEST_TIME / 2
    }
}

impl Reply {
    /// The reason that treewall gave, or else the start of whatever did answer.
    fn error_message(&self, address: &str) -> String {
        if let Ok(refusal) = serde_json::from_slice::<serde_json::Value>(&self.body)
            && let Some(reason) = refusal["error"].as_str()
        {
            return plain_lines(reason);
        }
        let excerpt = shortened(&String::from_utf8_lossy(&self.body), MAX_QUOTED_CHARS);
        format!("{address} answered {}: {excerpt}", self.status)
    }
}

async fn exchange(
    sender: &mut SendRequest<Body>,
    instance: &Instance,
    path: &str,
    body: Option<&str>,
) -> Result<Reply> {
    sender.ready().await?;
    let method = match body {
        Some(_) => Method::POST,
        None => Method::GET,
    };
    let request = Request::builder()
        .method(method)
        .uri(path)
        .header(header::HOST, &instance.address)
        .header(header::AUTHORIZATION, format!("Bearer {}", instance.token))
        .body(Body::from(body.unwrap_or("").to_owned()))?;
    let response = sender.send_request(request).await?;
    let status = response.status();
    let body = axum::body::to_bytes(Body::new(response.into_body()), MAX_REPLY_BYTES).await?;
    Ok(Reply { status, body })
}

async fn connect(instance: &Instance) -> Result<SendRequest<Body>> {
    timeout(limits::REQUEST_TIME, connect_without_timeout(instance))
        .await
        .map_err(|_| anyhow!("it does not answer"))?
}

async fn connect_without_timeout(instance: &Instance) -> Result<SendRequest<Body>> {
    let stream = TcpStream::connect(&instance.address).await?;
    stream.set_nodelay(true)?;
    let Some(certificate) = &instance.certificate else {
        return start_http(stream).await;
    };
    // The certificate is pinned, so the name is never checked.
    let server_name = stream.peer_addr()?.ip().into();
    let connector = tls::connector(certificate)?;
    start_http(connector.connect(server_name, stream).await?).await
}

async fn start_http(
    stream: impl AsyncRead + AsyncWrite + Unpin + Send + 'static,
) -> Result<SendRequest<Body>> {
    let (sender, connection) = http1::handshake(TokioIo::new(stream)).await?;
    tokio::spawn(connection);
    Ok(sender)
}
