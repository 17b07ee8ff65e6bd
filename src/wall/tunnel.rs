//! TLS under Zenoh. Zenoh speaks to a Unix socket in a folder that only this user can enter, and
//! one thread relays between that and the network. Both ends show the certificate of the wall's
//! secret, and trust no other.
//!
//! Zenoh's own TLS is not used. In 1.10 it reads and writes one stream from two threads with no
//! common lock, which can crash the process, and its client trusts the web's authorities too.

use std::{
    fs::Permissions, io, net::ToSocketAddrs, os::unix::fs::PermissionsExt, path::PathBuf,
    sync::Arc, time::Duration,
};

use anyhow::{Context, Result, bail};
use tempfile::TempDir;
use tokio::{
    io::{AsyncRead, AsyncWrite, BufReader, copy_buf, split},
    net::{TcpListener, TcpStream, UnixListener, UnixStream},
    runtime::{Builder, Runtime},
    sync::oneshot,
    time::{sleep, timeout},
};
use tokio_rustls::{
    TlsAcceptor, TlsConnector,
    client::TlsStream,
    rustls::{
        self, ClientConfig, RootCertStore, ServerConfig, pki_types::CertificateDer,
        server::WebPkiClientVerifier,
    },
};

use super::secret::{CERTIFICATE_SUBJECT, Secret, TlsIdentity};
use crate::{base::spawn, remote::tls::crypto_provider};

/// How long a node waits to connect, and then again to shake hands.
const NODE_TIMEOUT: Duration = Duration::from_millis(1500);
/// How long the coordinator waits for a node to shake hands.
const COORDINATOR_TIMEOUT: Duration = NODE_TIMEOUT.saturating_mul(2);
const ACCEPT_RETRY_DELAY: Duration = Duration::from_millis(50);
const RELAY_BUFFER_BYTES: usize = 1 << 16;

/// The coordinator showed the certificate of another secret, so trying again is of no use.
#[derive(Debug, thiserror::Error)]
#[error(
    "the coordinator at {address} holds another secret; \
     give this node a copy of its secret with --secret-file"
)]
pub struct WrongSecret {
    address: String,
}

/// The relay between a local socket and the network. Dropping it ends every link.
pub struct Tunnel {
    socket_folder: TempDir,
    /// The relay's thread runs until this is dropped.
    _keep_running: oneshot::Sender<()>,
}

impl Tunnel {
    /// Whoever shakes hands at `address` is put through to [`Tunnel::endpoint`], at which Zenoh
    /// must listen.
    pub fn listen(address: &str, secret: &Secret) -> Result<Tunnel> {
        let identity = secret.tls_identity()?;
        let socket_folder = private_folder()?;
        let acceptor = tls_acceptor(identity)?;
        let listener = std::net::TcpListener::bind(address)?;
        let runtime = single_threaded_runtime()?;
        listener.set_nonblocking(true)?;
        let listener = runtime.block_on(async { TcpListener::from_std(listener) })?;
        let relay = accept_nodes(listener, acceptor, socket_path(&socket_folder));
        Tunnel::start(socket_folder, runtime, relay)
    }

    /// Shakes hands with the coordinator. Zenoh must then connect to [`Tunnel::endpoint`], once.
    pub fn connect(address: &str, secret: &Secret) -> Result<Tunnel> {
        let connector = tls_connector(secret.tls_identity()?)?;
        let stream = connect_tcp(address)?;
        let runtime = single_threaded_runtime()?;
        stream.set_nonblocking(true)?;
        stream.set_nodelay(true)?;
        let network = runtime.block_on(shake_hands(connector, stream, address))?;
        let socket_folder = private_folder()?;
        let listener =
            runtime.block_on(async { UnixListener::bind(socket_path(&socket_folder)) })?;
        Tunnel::start(socket_folder, runtime, async move {
            let (local, _) = listener.accept().await?;
            relay(network, local).await
        })
    }

    fn start(
        socket_folder: TempDir,
        runtime: Runtime,
        relay: impl Future<Output = Result<()>> + Send + 'static,
    ) -> Result<Tunnel> {
        let (keep_running, dropped) = oneshot::channel();
        // The result is not needed, since a link that breaks is noticed by its silence.
        runtime.spawn(relay);
        spawn("tunnel", move || {
            let _ = runtime.block_on(dropped);
        })?;
        Ok(Tunnel {
            socket_folder,
            _keep_running: keep_running,
        })
    }

    /// The local socket, as Zenoh's configuration names it.
    pub fn endpoint(&self) -> String {
        let socket = socket_path(&self.socket_folder);
        format!("unixsock-stream/{}", socket.display())
    }

    /// After this no new link can be made, and nothing is left behind even if the process is
    /// killed. The links that are open go on.
    pub fn remove_socket(&self) {
        let _ = std::fs::remove_dir_all(self.socket_folder.path());
    }
}

fn tls_acceptor(identity: TlsIdentity) -> Result<TlsAcceptor> {
    let roots = trusting_only(&identity.certificate)?;
    let verifier = WebPkiClientVerifier::builder_with_provider(roots, crypto_provider()).build()?;
    let config = ServerConfig::builder_with_provider(crypto_provider())
        .with_safe_default_protocol_versions()?
        .with_client_cert_verifier(verifier)
        .with_single_cert(vec![identity.certificate], identity.key)?;
    Ok(TlsAcceptor::from(Arc::new(config)))
}

fn tls_connector(identity: TlsIdentity) -> Result<TlsConnector> {
    let config = ClientConfig::builder_with_provider(crypto_provider())
        .with_safe_default_protocol_versions()?
        .with_root_certificates(trusting_only(&identity.certificate)?)
        .with_client_auth_cert(vec![identity.certificate], identity.key)?;
    Ok(TlsConnector::from(Arc::new(config)))
}

fn trusting_only(certificate: &CertificateDer) -> Result<Arc<RootCertStore>> {
    let mut roots = RootCertStore::empty();
    roots.add(certificate.clone())?;
    Ok(Arc::new(roots))
}

/// Gives each connection a task of its own, and never returns.
async fn accept_nodes(listener: TcpListener, acceptor: TlsAcceptor, socket: PathBuf) -> Result<()> {
    loop {
        match listener.accept().await {
            Ok((stream, _)) => {
                tokio::spawn(relay_node(stream, acceptor.clone(), socket.clone()));
            }
            // The process is out of file descriptors, until some link ends.
            Err(_) => sleep(ACCEPT_RETRY_DELAY).await,
        }
    }
}

/// Nothing reaches Zenoh before the other end has proved that it holds the secret.
async fn relay_node(stream: TcpStream, acceptor: TlsAcceptor, socket: PathBuf) -> Result<()> {
    stream.set_nodelay(true)?;
    let network = timeout(COORDINATOR_TIMEOUT, acceptor.accept(stream)).await??;
    let local = UnixStream::connect(socket).await?;
    relay(network, local).await
}

/// Tries each address that the name resolves to, and fails with the last one's error.
fn connect_tcp(address: &str) -> io::Result<std::net::TcpStream> {
    let mut last_error = io::ErrorKind::NotFound.into();
    for candidate in address.to_socket_addrs()? {
        match std::net::TcpStream::connect_timeout(&candidate, NODE_TIMEOUT) {
            Ok(stream) => return Ok(stream),
            Err(error) => last_error = error,
        }
    }
    Err(last_error)
}

async fn shake_hands(
    connector: TlsConnector,
    stream: std::net::TcpStream,
    address: &str,
) -> Result<TlsStream<TcpStream>> {
    let stream = TcpStream::from_std(stream)?;
    let handshake = connector.connect(CERTIFICATE_SUBJECT.try_into()?, stream);
    match timeout(NODE_TIMEOUT, handshake).await {
        Ok(Ok(stream)) => Ok(stream),
        Ok(Err(error)) if is_invalid_certificate(&error) => bail!(WrongSecret {
            address: address.into()
        }),
        Ok(Err(error)) => bail!("it does not answer as a coordinator would ({error})"),
        Err(_elapsed) => bail!("it does not answer"),
    }
}

fn is_invalid_certificate(error: &io::Error) -> bool {
    let tls_error = error.get_ref().and_then(|inner| inner.downcast_ref());
    matches!(tls_error, Some(rustls::Error::InvalidCertificate(_)))
}

/// Copies both ways until either side ends.
async fn relay(network: impl AsyncRead + AsyncWrite, local: UnixStream) -> Result<()> {
    let (from_network, mut to_network) = split(network);
    let (from_local, mut to_local) = local.into_split();
    let mut from_network = BufReader::with_capacity(RELAY_BUFFER_BYTES, from_network);
    let mut from_local = BufReader::with_capacity(RELAY_BUFFER_BYTES, from_local);
    tokio::select! {
        inward = copy_buf(&mut from_network, &mut to_local) => inward?,
        outward = copy_buf(&mut from_local, &mut to_network) => outward?,
    };
    Ok(())
}

fn single_threaded_runtime() -> Result<Runtime> {
    Ok(Builder::new_current_thread().enable_all().build()?)
}

/// `/tmp` is tried before the user's temporary folder, since a socket's path must be short.
fn private_folder() -> Result<TempDir> {
    let mut builder = tempfile::Builder::new();
    builder
        .prefix("treewall-")
        .permissions(Permissions::from_mode(0o700));
    builder
        .tempdir_in("/tmp")
        .or_else(|_| builder.tempdir())
        .context("cannot make a temporary folder")
}

fn socket_path(folder: &TempDir) -> PathBuf {
    folder.path().join("wall")
}
