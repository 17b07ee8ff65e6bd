//! Taking connections, within their limits.

use std::{collections::HashMap, net::IpAddr, sync::Arc, time::Duration};

use axum::Router;
use hyper::server::conn::http1;
use hyper_util::{
    rt::{TokioIo, TokioTimer},
    service::TowerToHyperService,
};
use tokio::{
    io::{AsyncRead, AsyncWrite},
    net::TcpListener,
    time::timeout,
};
use tokio_rustls::TlsAcceptor;

use super::limits;

const FULL: &[u8] =
    b"HTTP/1.1 503 Service Unavailable\r\nconnection: close\r\ncontent-length: 32\r\n\r\n\
    {\"error\":\"too many connections\"}";

pub async fn accept(listener: TcpListener, tls: Option<TlsAcceptor>, router: Router) {
    // Each connection holds a count of its address's.
    let mut open: HashMap<IpAddr, Arc<()>> = HashMap::new();
    loop {
        let Ok((stream, peer)) = listener.accept().await else {
            // Out of file descriptors, most likely.
            tokio::time::sleep(Duration::from_millis(100)).await;
            continue;
        };
        open.retain(|_, count| Arc::strong_count(count) > 1);
        let all: usize = open
            .values()
            .map(|count| Arc::strong_count(count) - 1)
            .sum();
        let count = open.entry(peer.ip()).or_default();
        if all >= limits::CONNECTIONS
            || Arc::strong_count(count) > limits::CONNECTIONS_FROM_ONE_ADDRESS
        {
            if let Some(mut stream) = stream.into_std().ok().filter(|_| tls.is_none()) {
                let _ = std::io::Write::write(&mut stream, FULL);
            }
            continue;
        }
        let (counted, tls, router) = (count.clone(), tls.clone(), router.clone());
        let _ = stream.set_nodelay(true);
        tokio::spawn(async move {
            match tls {
                Some(tls) => {
                    if let Ok(Ok(stream)) = timeout(limits::REQUEST_TIME, tls.accept(stream)).await
                    {
                        serve(stream, router).await;
                    }
                }
                None => serve(stream, router).await,
            }
            drop(counted);
        });
    }
}

async fn serve(stream: impl AsyncRead + AsyncWrite + Unpin + Send + 'static, router: Router) {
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
