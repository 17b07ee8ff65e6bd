//! Steering from elsewhere: a page for browsers, and a few routes for scripts. `docs/remote.md` is
//! the manual.
//!
//! [`Remote::bind`] takes the port, so that its link can be printed before any file is read, and
//! [`Remote::serve`] starts two threads. On one, `listen` takes connections, `routes` answers
//! requests and `socket` carries the pages' messages. On the other, `hub` draws for the pages.

pub mod client;
mod guard;
mod hub;
pub mod instance;
pub mod limits;
mod listen;
mod message;
mod routes;
mod socket;
pub mod tls;

use std::{
    net::{Ipv4Addr, SocketAddr, TcpListener},
    path::PathBuf,
    sync::{Arc, Mutex},
};

use anyhow::{Context, Result};
use qrcode::{EcLevel, QrCode};
use tokio::{runtime::Runtime, sync::Semaphore};
use tokio_rustls::TlsAcceptor;

pub use self::guard::Token;
use self::{
    guard::AllowedFolder,
    hub::Hub,
    instance::{Announcement, Instance},
    limits::RateLimiter,
};
use crate::{
    base::{host_name, lower_thread_priority, spawn},
    paint::PainterChoice,
    scene::SceneBuilder,
    viewer::{Model, SharedDisplay, Wake},
};

/// Tried first when no address is given.
const DEFAULT_PORT: u16 = 7878;
/// Asks the system for a port that is free.
const ANY_PORT: u16 = 0;
/// The threads on which requested pictures are drawn.
const PICTURE_THREADS: usize = 2;
/// The light border around a QR code, in modules.
const QR_BORDER: usize = 3;

/// The PEM files with which the remote is served over TLS.
pub struct TlsFiles {
    pub certificate: PathBuf,
    pub key: PathBuf,
}

/// What the command line says of the remote.
#[derive(Default)]
pub struct Options {
    /// `HOST:PORT` to listen on. With none, loopback.
    pub address: Option<String>,
    /// With none, it is not encrypted.
    pub tls: Option<TlsFiles>,
    /// Where commands from elsewhere may read and write.
    pub folder: Option<PathBuf>,
    /// For the pictures that scripts ask for.
    pub painter: PainterChoice,
}

/// A port that is held, and not yet served.
pub struct Remote {
    listener: TcpListener,
    tls: Option<TlsAcceptor>,
    token: Token,
    folder: AllowedFolder,
    painter: PainterChoice,
    announcement: Option<Announcement>,
    /// What to open in a browser, with the token.
    pub url: String,
    /// Others can reach it, and it is not encrypted.
    pub is_exposed: bool,
}

/// The running program, as the server and the hub see it.
#[derive(Clone)]
struct Host {
    model: Model,
    /// What the window, the wall or the headless loop shares with other threads.
    display: Arc<SharedDisplay>,
    /// Makes the display look at what it shares.
    wake_display: Wake,
}

/// What every request can reach.
struct Server {
    token: Token,
    folder: AllowedFolder,
    painter: PainterChoice,
    host: Host,
    hub: Hub,
    request_limiter: Mutex<RateLimiter>,
    /// Each connected page holds one.
    page_permits: Arc<Semaphore>,
    /// Each picture that is being drawn, or waits to be, holds one.
    picture_permits: Arc<Semaphore>,
    /// For pictures, which are drawn one at a time.
    scene: Mutex<SceneBuilder>,
}

impl Remote {
    /// Takes the port, and announces it to `ctl`.
    pub fn bind(options: &Options) -> Result<Remote> {
        let token = match Token::from_environment()? {
            Some(token) => token,
            None => Token::random()?,
        };
        let folder = AllowedFolder::new(options.folder.as_deref())?;
        let tls = match &options.tls {
            Some(files) => Some(tls::acceptor(&files.certificate, &files.key)?),
            None => None,
        };
        let listener = bind_listener(options.address.as_deref())?;
        let bound = listener.local_addr()?;

        let instance = Instance {
            address: local_address(bound),
            token: token.text().into(),
            certificate: match &options.tls {
                Some(files) => std::path::absolute(&files.certificate).ok(),
                None => None,
            },
        };
        let scheme = if tls.is_some() { "https" } else { "http" };
        let authority = public_address(bound, options.address.as_deref());
        Ok(Remote {
            url: format!("{scheme}://{authority}/#{}", token.text()),
            is_exposed: tls.is_none() && !bound.ip().is_loopback(),
            announcement: instance.announce(),
            listener,
            tls,
            token,
            folder,
            painter: options.painter,
        })
    }

    /// Serves until the process ends. `ctl` can find it for as long as the result is kept.
    pub fn serve(
        mut self,
        model: Model,
        display: Arc<SharedDisplay>,
        wake_display: Wake,
    ) -> Result<Option<Announcement>> {
        let announcement = self.announcement.take();
        let host = Host {
            model,
            display,
            wake_display,
        };
        let hub = Hub::start(host.clone(), self.folder.clone())?;
        let runtime = tokio::runtime::Builder::new_current_thread()
            .enable_all()
            .max_blocking_threads(PICTURE_THREADS)
            .build()?;
        let (start_sender, start_receiver) = crossbeam_channel::bounded(1);
        spawn("remote", move || {
            lower_thread_priority();
            let on_ready = || drop(start_sender.send(Ok(())));
            if let Err(error) = self.run_server(&runtime, host, hub, on_ready) {
                let _ = start_sender.send(Err(error));
            }
        })?;
        start_receiver.recv()??;
        Ok(announcement)
    }

    /// Returns only if the server cannot start. The scene builder is made on this thread, so that
    /// its workers inherit the low priority.
    fn run_server(
        self,
        runtime: &Runtime,
        host: Host,
        hub: Hub,
        on_ready: impl FnOnce(),
    ) -> Result<()> {
        let server = Server {
            token: self.token,
            folder: self.folder,
            painter: self.painter,
            host,
            hub,
            request_limiter: Mutex::new(RateLimiter::new(limits::REQUESTS_A_SECOND)),
            page_permits: Arc::new(Semaphore::new(limits::PAGES)),
            picture_permits: Arc::new(Semaphore::new(limits::PICTURES)),
            scene: Mutex::new(SceneBuilder::new()?),
        };
        self.listener.set_nonblocking(true)?;
        runtime.block_on(async {
            let listener = tokio::net::TcpListener::from_std(self.listener)?;
            let router = routes::router(Arc::new(server));
            on_ready();
            listen::accept_forever(listener, self.tls, router).await;
            Ok(())
        })
    }
}

fn bind_listener(address: Option<&str>) -> Result<TcpListener> {
    if let Some(address) = address {
        return TcpListener::bind(address).with_context(|| format!("cannot listen on {address}"));
    }
    let candidates =
        [DEFAULT_PORT, ANY_PORT].map(|port| SocketAddr::from((Ipv4Addr::LOCALHOST, port)));
    TcpListener::bind(candidates.as_slice()).context("cannot listen on loopback")
}

/// Where this machine reaches the server.
fn local_address(bound: SocketAddr) -> String {
    if !bound.ip().is_unspecified() {
        return bound.to_string();
    }
    let loopback = if bound.is_ipv4() {
        "127.0.0.1"
    } else {
        "[::1]"
    };
    format!("{loopback}:{}", bound.port())
}

/// Where a browser reaches the server, which may be on another machine.
fn public_address(bound: SocketAddr, given_address: Option<&str>) -> String {
    let host = if bound.ip().is_unspecified() {
        host_name()
    } else {
        // A certificate is for the name that was given, not for its number.
        given_address
            .and_then(|address| address.rsplit_once(':'))
            .map(|(host, _port)| host.to_owned())
    };
    match host {
        Some(host) => format!("{host}:{}", bound.port()),
        None => local_address(bound),
    }
}

/// The link as a QR code: rows of modules, true where dark, with the quiet border. A link that is
/// too long for one gives no rows.
pub fn qr_code(link: &str) -> Vec<Vec<bool>> {
    let Ok(code) = QrCode::with_error_correction_level(link, EcLevel::L) else {
        return Vec::new();
    };
    let side = code.width() + 2 * QR_BORDER;
    let mut rows = vec![vec![false; side]; side];
    for y in 0..code.width() {
        for x in 0..code.width() {
            rows[QR_BORDER + y][QR_BORDER + x] = code[(x, y)] == qrcode::Color::Dark;
        }
    }
    rows
}
