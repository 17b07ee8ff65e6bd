//! The other end: what `ctl` sends its requests with.

use std::{path::PathBuf, time::Duration};

use anyhow::{Result, anyhow, bail};
use axum::{
    body::{Body, Bytes},
    http::{Method, Request, StatusCode, header},
};
use hyper::client::conn::http1::{self, SendRequest};
use hyper_util::rt::TokioIo;
use tokio::{
    io::{AsyncRead, AsyncWrite},
    net::TcpStream,
    time::{Instant, sleep, timeout},
};

use super::{Token, instance::Instance, limits, tls};
use crate::base::text::{plain_lines, shortened};

pub struct Client {
    runtime: tokio::runtime::Runtime,
    instance: Instance,
    /// With the time of its last use.
    connection: Option<(SendRequest<Body>, Instant)>,
}

impl Client {
    /// `to` is an address or the link that the instance printed. With none, the user's one running instance.
    pub fn new(to: Option<&str>, trust: Option<PathBuf>) -> Result<Client> {
        let (mut running, mut token) = (
            Instance::running(),
            Token::of_environment()?.map(|token| token.text().to_owned()),
        );
        let mut instance = match to {
            Some(to) => {
                let (place, linked) = to
                    .split_once('#')
                    .map_or((to, None), |(place, token)| (place, Some(token)));
                let address = place
                    .trim_start_matches("http://")
                    .trim_start_matches("https://")
                    .trim_end_matches('/');
                let own = running
                    .into_iter()
                    .find(|own| own.address == address.replace("localhost", "127.0.0.1"));
                let own = own.unwrap_or(Instance {
                    address: address.into(),
                    token: String::new(),
                    certificate: None,
                });
                if place.starts_with("https://") && own.certificate.is_none() && trust.is_none() {
                    bail!("{address} speaks TLS: give a copy of its certificate with --trust");
                }
                token = linked.map(String::from).or(token);
                own
            }
            None if running.len() == 1 => running.remove(0),
            None if running.is_empty() => {
                bail!(
                    "no treewall of yours is running with --remote; start one, or name one with --to"
                )
            }
            None => bail!(
                "several are running; choose one with --to: {}",
                running
                    .iter()
                    .map(|own| &*own.address)
                    .collect::<Vec<_>>()
                    .join(", ")
            ),
        };
        instance.token = token.unwrap_or(instance.token);
        instance.certificate = trust.or(instance.certificate);
        if instance.token.is_empty() {
            bail!(
                "the token of {} is not known; set TREEWALL_TOKEN to the part of its link after #",
                instance.address
            );
        }
        Ok(Client {
            runtime: tokio::runtime::Builder::new_current_thread()
                .enable_all()
                .build()?,
            instance,
            connection: None,
        })
    }

    /// A POST if there is a `body`. It waits for as long as the command takes.
    pub fn request(&mut self, path: &str, body: Option<&str>) -> Result<Bytes> {
        let Client {
            runtime,
            instance,
            connection,
        } = self;
        runtime.block_on(async {
            for _ in 0..500 {
                // The server closes a connection that has been idle.
                let kept = connection.take().filter(|kept| {
                    !kept.0.is_closed() && kept.1.elapsed() < limits::REQUEST_TIME / 2
                });
                let mut sender = match kept {
                    Some(kept) => kept.0,
                    None => connect(instance)
                        .await
                        .map_err(|error| anyhow!("cannot reach {}: {error:#}", instance.address))?,
                };
                let request = Request::builder()
                    .method(if body.is_some() {
                        Method::POST
                    } else {
                        Method::GET
                    })
                    .uri(path);
                let request = request
                    .header(header::HOST, &instance.address)
                    .header(header::AUTHORIZATION, format!("Bearer {}", instance.token));
                let exchange = async {
                    sender.ready().await?;
                    let (head, body) = sender
                        .send_request(request.body(Body::from(body.unwrap_or("").to_owned()))?)
                        .await?
                        .into_parts();
                    anyhow::Ok((
                        head.status,
                        axum::body::to_bytes(Body::new(body), 1 << 31).await?,
                    ))
                };
                // As text, so that a broken socket is not taken for a closed standard output.
                let (status, bytes) = exchange.await.map_err(|error| {
                    anyhow!(
                        "{} did not answer ({error:#}); if it speaks TLS, use --trust",
                        instance.address
                    )
                })?;
                *connection = Some((sender, Instant::now()));
                match status {
                    StatusCode::OK => return Ok(bytes),
                    StatusCode::TOO_MANY_REQUESTS => sleep(Duration::from_millis(50)).await,
                    _ => {
                        let said = serde_json::from_slice::<serde_json::Value>(&bytes)
                            .ok()
                            .and_then(|said| said["error"].as_str().map(plain_lines));
                        bail!(said.unwrap_or_else(|| format!(
                            "{} answered {status}: {}",
                            instance.address,
                            shortened(&String::from_utf8_lossy(&bytes), 80)
                        )));
                    }
                }
            }
            bail!("{} stays too busy to answer", instance.address)
        })
    }
}

async fn connect(instance: &Instance) -> Result<SendRequest<Body>> {
    let open = async {
        let stream = TcpStream::connect(&instance.address).await?;
        stream.set_nodelay(true)?;
        match &instance.certificate {
            Some(path) => {
                let name = stream.peer_addr()?.ip().into();
                speak(tls::connector(path)?.connect(name, stream).await?).await
            }
            None => speak(stream).await,
        }
    };
    timeout(limits::REQUEST_TIME, open)
        .await
        .map_err(|_| anyhow!("it does not answer"))?
}

async fn speak(
    stream: impl AsyncRead + AsyncWrite + Unpin + Send + 'static,
) -> Result<SendRequest<Body>> {
    let (sender, connection) = http1::handshake(TokioIo::new(stream)).await?;
    tokio::spawn(connection);
    Ok(sender)
}
