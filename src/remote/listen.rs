//! Taking connections, within their limits, and speaking HTTP/1.1 on each.

use std::{collections::HashMap, io::Write, net::IpAddr, sync::Arc, time::Duration};

use axum::Router;
use hyper::server::conn::http1;
use hyper_util::{
    rt::{TokioIo, TokioTimer},
    service::TowerToHyperService,
};
use tokio::{
    io::{AsyncRead, AsyncWrite},
    net::{TcpListener, TcpStream},
    time::{sleep, timeout},
};
use tokio_rustls::TlsAcceptor;

use super::limits;

/// The pause after a connection could not be taken.
const ACCEPT_RETRY_DELAY: Duration = Duration::from_millis(100);
const TOO_MANY_CONNECTIONS: &[u8] =
    b"HTTP/1.1 503 Service Unavailable\r\nconnection: close\r\ncontent-length: 32\r\n\r\n\
    {\"error\":\"too many connections\"}";

/// Counts the open connections of each address.
///
/// A connection holds a clone of its address's `Arc`, so it stops counting however its task ends.
#[derive(Default)]
struct ConnectionCounter {
    by_address: HashMap<IpAddr, Arc<()>>,
}

/// Counts as one connection until it is dropped.
struct ConnectionPermit {
    _counter: Arc<()>,
}

impl ConnectionCounter {
    /// None if one more connection would be over a limit.
    fn try_admit(&mut self, address: IpAddr) -> Option<ConnectionPermit> {
        self.by_address
            .retain(|_, counter| connection_count(counter) > 0);
        let total: usize = self.by_address.values().map(connection_count).sum();
        let counter = self.by_address.entry(address).or_default();
        if total >= limits::CONNECTIONS
            || connection_count(counter) >= limits::CONNECTIONS_FROM_ONE_ADDRESS
        {
            return None;
        }
        Some(ConnectionPermit {
            _counter: counter.clone(),
        })
    }
}

/// The map's own reference is no connection.
fn connection_count(counter: &Arc<()>) -> usize {
    Arc::strong_count(counter) - 1
}

/// Serves each connection in a task of its own.
pub async fn accept_forever(listener: TcpListener, tls: Option<TlsAcceptor>, router: Router) {
    let mut connections = ConnectionCounter::default();
    loop {
        let Ok((stream, peer)) = listener.accept().await else {
            // The process is most likely out of file descriptors.
            sleep(ACCEPT_RETRY_DELAY).await;
            continue;
        };
        match connections.try_admit(peer.ip()) {
            Some(permit) => {
                let _ = stream.set_nodelay(true);
                tokio::spawn(serve_connection(
                    stream,
                    tls.clone(),
                    router.clone(),
                    permit,
                ));
            }
            None if tls.is_none() => refuse(stream),
            // Over TLS, giving the reason would cost a handshake.
            None => drop(stream),
        }
    }
}

/// Says why in one write that does not wait, and closes the connection.
fn refuse(stream: TcpStream) {
    if let Ok(mut stream) = stream.into_std() {
        let _ = stream.write(TOO_MANY_CONNECTIONS);
    }
}

async fn serve_connection(
    stream: TcpStream,
    tls: Option<TlsAcceptor>,
    router: Router,
    _permit: ConnectionPermit,
) {
    let Some(tls) = tls else {
        return serve_http(stream, router).await;
    };
    if let Ok(Ok(stream)) = timeout(limits::REQUEST_TIME, tls.accept(stream)).await {
        serve_http(stream, router).await;
    }
}

async fn serve_http(stream: impl AsyncRead + AsyncWrite + Unpin + Send + 'static, router: Router) {
    let mut builder = http1::Builder::new();
    builder
        .timer(TokioTimer::new())
        .header_read_timeout(limits::REQUEST_TIME)
        .max_buf_size(limits::HEADER_BYTES);
    // A connection that breaks is its client's affair.
    let _ = builder
        .serve_connection(TokioIo::new(stream), TowerToHyperService::new(router))
        .with_upgrades()
        .await;
}
