//! TLS under Zenoh. Zenoh speaks to a socket in a folder that only this user can enter, and one thread carries that to
//! the network. Both ends show the certificate of the wall's secret, and trust no other.
//!
//! Zenoh's own TLS is not used. In 1.10 it reads and writes one stream from two threads with no common lock, which can
//! crash the process, and its client trusts the web's authorities too.

use std::{
    fs::Permissions,
    net::{TcpListener, TcpStream, ToSocketAddrs},
    os::unix::fs::PermissionsExt,
    path::{Path, PathBuf},
    sync::Arc,
    time::Duration,
};

use anyhow::{Context, Result, bail};
use tokio::{
    io::{AsyncRead, AsyncWrite, BufReader, copy_buf, split},
    net::{UnixListener, UnixStream},
    runtime::{Builder, Runtime},
    sync::oneshot,
    time::{sleep, timeout},
};
use tokio_rustls::{
    TlsAcceptor, TlsConnector,
    rustls::{self, ClientConfig, RootCertStore, ServerConfig, server::WebPkiClientVerifier},
};

use super::{
    secret::{SUBJECT, Secret},
    spawn,
};
use crate::remote::tls::provider;

/// How long a node waits to connect, and then to shake hands. The coordinator waits twice as long.
const PATIENCE: Duration = Duration::from_millis(1500);

#[derive(Debug, thiserror::Error)]
#[error(
    "the coordinator at {0} holds another secret; give this node a copy of its secret with --secret-file"
)]
pub struct WrongSecret(String);

/// Dropping it ends every link.
pub struct Tunnel {
    folder: tempfile::TempDir,
    _open: oneshot::Sender<()>,
}

impl Tunnel {
    /// Whoever shakes hands at `address` is put through to [`Tunnel::endpoint`], at which Zenoh must listen.
    pub fn listen(address: &str, secret: &Secret) -> Result<Tunnel> {
        let ((certificate, key), folder) = (secret.identity()?, private_folder()?);
        let verifier =
            WebPkiClientVerifier::builder_with_provider(only(&certificate)?, provider()).build()?;
        let config = ServerConfig::builder_with_provider(provider())
            .with_safe_default_protocol_versions()?;
        let config = config
            .with_client_cert_verifier(verifier)
            .with_single_cert(vec![certificate], key)?;
        let (acceptor, socket) = (TlsAcceptor::from(Arc::new(config)), socket(folder.path()));
        let (listener, runtime) = (TcpListener::bind(address)?, runtime()?);
        listener.set_nonblocking(true)?;
        let listener = runtime.block_on(async { tokio::net::TcpListener::from_std(listener) })?;
        Tunnel::run(folder, runtime, async move {
            loop {
                let Ok((stream, _)) = listener.accept().await else {
                    // Out of descriptors, until some link ends.
                    sleep(Duration::from_millis(50)).await;
                    continue;
                };
                let (acceptor, socket) = (acceptor.clone(), socket.clone());
                tokio::spawn(async move {
                    stream.set_nodelay(true)?;
                    let outer = timeout(2 * PATIENCE, acceptor.accept(stream)).await??;
                    carry(outer, UnixStream::connect(socket).await?).await
                });
            }
        })
    }

    /// Shakes hands with the coordinator. Zenoh must then connect to [`Tunnel::endpoint`], once.
    pub fn connect(address: &str, secret: &Secret) -> Result<Tunnel> {
        let (certificate, key) = secret.identity()?;
        let config = ClientConfig::builder_with_provider(provider())
            .with_safe_default_protocol_versions()?;
        let config = config
            .with_root_certificates(only(&certificate)?)
            .with_client_auth_cert(vec![certificate], key)?;
        let mut stream = Err(std::io::ErrorKind::NotFound.into());
        for place in address.to_socket_addrs()? {
            stream = stream.or_else(|_| TcpStream::connect_timeout(&place, PATIENCE));
        }
        let (stream, runtime) = (stream?, runtime()?);
        stream.set_nonblocking(true).and(stream.set_nodelay(true))?;
        let (outer, folder, listener) = runtime.block_on(async {
            let (connector, stream) = (
                TlsConnector::from(Arc::new(config)),
                tokio::net::TcpStream::from_std(stream)?,
            );
            let outer = match timeout(PATIENCE, connector.connect(SUBJECT.try_into()?, stream))
                .await
            {
                Ok(Ok(outer)) => outer,
                Ok(Err(error)) => match error.get_ref().and_then(|inner| inner.downcast_ref()) {
                    Some(rustls::Error::InvalidCertificate(_)) => {
                        bail!(WrongSecret(address.into()))
                    }
                    _ => bail!("it does not answer as a coordinator would ({error})"),
                },
                Err(_) => bail!("it does not answer"),
            };
            let folder = private_folder()?;
            let listener = UnixListener::bind(socket(folder.path()))?;
            Ok((outer, folder, listener))
        })?;
        Tunnel::run(folder, runtime, async move {
            carry(outer, listener.accept().await?.0).await
        })
    }

    fn run(
        folder: tempfile::TempDir,
        runtime: Runtime,
        work: impl Future<Output = Result<()>> + Send + 'static,
    ) -> Result<Tunnel> {
        let (_open, closed) = oneshot::channel();
        // A link that breaks is noticed by its silence.
        runtime.spawn(work);
        spawn("tunnel", move || drop(runtime.block_on(closed)))?;
        Ok(Tunnel { folder, _open })
    }

    pub fn endpoint(&self) -> String {
        format!("unixsock-stream/{}", socket(self.folder.path()).display())
    }

    /// Takes no more links, and leaves nothing behind even if the process is killed. Those that are open go on.
    pub fn seal(&self) {
        let _ = std::fs::remove_dir_all(self.folder.path());
    }
}

/// Until either side ends.
async fn carry(outer: impl AsyncRead + AsyncWrite, inner: UnixStream) -> Result<()> {
    let ((from_outer, mut to_outer), (from_inner, mut to_inner)) =
        (split(outer), inner.into_split());
    let (mut from_outer, mut from_inner) = (
        BufReader::with_capacity(1 << 16, from_outer),
        BufReader::with_capacity(1 << 16, from_inner),
    );
    tokio::select! {
        inward = copy_buf(&mut from_outer, &mut to_inner) => inward?,
        outward = copy_buf(&mut from_inner, &mut to_outer) => outward?,
    };
    Ok(())
}

fn only(certificate: &rustls::pki_types::CertificateDer) -> Result<Arc<RootCertStore>> {
    let mut roots = RootCertStore::empty();
    roots.add(certificate.clone())?;
    Ok(Arc::new(roots))
}

fn runtime() -> Result<Runtime> {
    Ok(Builder::new_current_thread().enable_all().build()?)
}

/// `/tmp` comes first, since a socket's path must be short.
fn private_folder() -> Result<tempfile::TempDir> {
    let mut builder = tempfile::Builder::new();
    builder
        .prefix("treewall-")
        .permissions(Permissions::from_mode(0o700));
    builder
        .tempdir_in("/tmp")
        .or_else(|_| builder.tempdir())
        .context("cannot make a temporary folder")
}

fn socket(folder: &Path) -> PathBuf {
    folder.join("wall")
}
