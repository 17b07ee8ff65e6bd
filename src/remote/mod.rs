//! Steering from elsewhere: a page for browsers, and a few routes for scripts. `docs/remote.md` is the manual.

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
    net::{SocketAddr, TcpListener},
    path::PathBuf,
    sync::{Arc, Mutex},
};

use anyhow::{Context, Result};

pub use self::guard::Token;
use self::{
    guard::Folder,
    hub::Hub,
    instance::{Announcement, Instance},
    limits::Bucket,
};
use crate::{
    paint::Choice,
    scene::SceneBuilder,
    viewer::{Model, Shared, Wake},
};

/// Tried first when no address is given.
const PORT: u16 = 7878;

#[derive(Default)]
pub struct Options {
    /// With none, loopback.
    pub address: Option<String>,
    /// A certificate and its key.
    pub tls: Option<[PathBuf; 2]>,
    /// Where commands from elsewhere may read and write.
    pub folder: Option<PathBuf>,
    pub painter: Choice,
}

/// A port that is held, and not yet served.
pub struct Remote {
    listener: TcpListener,
    tls: Option<tokio_rustls::TlsAcceptor>,
    token: Token,
    folder: Folder,
    painter: Choice,
    announcement: Option<Announcement>,
    /// What to open in a browser, with the token.
    pub link: String,
    /// Others can reach it, and it is not encrypted.
    pub exposed: bool,
}

/// What every request can reach.
struct Server {
    token: Token,
    folder: Folder,
    painter: Choice,
    model: Model,
    display: Arc<Shared>,
    hub: Hub,
    wake_display: Wake,
    requests: Mutex<Bucket>,
    pages: Arc<tokio::sync::Semaphore>,
    pictures: Arc<tokio::sync::Semaphore>,
    /// For pictures, which are drawn one at a time.
    stage: Mutex<SceneBuilder>,
}

impl Remote {
    pub fn bind(options: &Options) -> Result<Remote> {
        let (token, folder) = (
            Token::of_environment()?.map_or_else(Token::random, Ok)?,
            Folder::new(options.folder.as_deref())?,
        );
        let tls = options
            .tls
            .as_ref()
            .map(|[certificate, key]| tls::acceptor(certificate, key))
            .transpose()?;
        let listener = match &options.address {
            Some(address) => {
                TcpListener::bind(address).with_context(|| format!("cannot listen on {address}"))?
            }
            None => TcpListener::bind(
                &[PORT, 0].map(|port| SocketAddr::from(([127, 0, 0, 1], port)))[..],
            )
            .context("cannot listen on loopback")?,
        };
        let (bound, scheme) = (
            listener.local_addr()?,
            if tls.is_some() { "https" } else { "http" },
        );
        let (everywhere, loopback) = (
            bound.ip().is_unspecified(),
            if bound.is_ipv4() {
                "127.0.0.1"
            } else {
                "[::1]"
            },
        );
        let local = if everywhere {
            format!("{loopback}:{}", bound.port())
        } else {
            bound.to_string()
        };
        let host = crate::base::host_name().filter(|_| everywhere);
        // A certificate is for the name that was given, not for its number.
        let given = options
            .address
            .as_ref()
            .and_then(|address| address.rsplit_once(':'))
            .filter(|_| !everywhere);
        let public = host
            .as_deref()
            .or(given.map(|parts| parts.0))
            .map_or(local.clone(), |host| format!("{}:{}", host, bound.port()));
        let certificate = options
            .tls
            .as_ref()
            .and_then(|files| std::path::absolute(&files[0]).ok());
        let announcement = Instance {
            address: local,
            token: token.text().into(),
            certificate,
        }
        .announce();
        let (link, exposed) = (
            format!("{scheme}://{public}/#{}", token.text()),
            tls.is_none() && !bound.ip().is_loopback(),
        );
        Ok(Remote {
            listener,
            tls,
            token,
            folder,
            painter: options.painter,
            announcement,
            link,
            exposed,
        })
    }

    /// Serves until the process ends. `ctl` can find it for as long as the result is kept.
    pub fn serve(
        self,
        model: Model,
        display: Arc<Shared>,
        wake_display: Wake,
    ) -> Result<Option<Announcement>> {
        let Remote {
            listener,
            tls,
            token,
            folder,
            painter,
            announcement,
            ..
        } = self;
        let hub = Hub::start(
            model.clone(),
            folder.clone(),
            display.clone(),
            wake_display.clone(),
        )?;
        let runtime = tokio::runtime::Builder::new_current_thread()
            .enable_all()
            .max_blocking_threads(2)
            .build()?;
        let (ready, started) = crossbeam_channel::bounded(1);
        let run = move || {
            crate::base::yield_to_frames();
            let start = || {
                let (requests, stage) = (
                    Bucket::new(limits::REQUESTS_A_SECOND).into(),
                    SceneBuilder::new()?.into(),
                );
                let [pages, pictures] = [limits::PAGES, limits::PICTURES]
                    .map(|count| Arc::new(tokio::sync::Semaphore::new(count)));
                let server = Server {
                    token,
                    folder,
                    painter,
                    model,
                    display,
                    hub,
                    wake_display,
                    requests,
                    pages,
                    pictures,
                    stage,
                };
                let _inside = runtime.enter();
                listener.set_nonblocking(true)?;
                anyhow::Ok((
                    tokio::net::TcpListener::from_std(listener)?,
                    routes::router(Arc::new(server)),
                ))
            };
            match start() {
                Ok((listener, router)) => runtime.block_on(async {
                    let _ = ready.send(Ok(()));
                    listen::accept(listener, tls, router).await;
                }),
                Err(error) => drop(ready.send(Err(error))),
            }
        };
        crate::base::spawn("remote", run)?;
        started.recv()?.map(|()| announcement)
    }
}

/// The link as a QR code: rows of modules, true where dark, with the quiet border.
pub fn qr_code(link: &str) -> Vec<Vec<bool>> {
    const BORDER: usize = 3;
    let Ok(code) = qrcode::QrCode::with_error_correction_level(link, qrcode::EcLevel::L) else {
        return Vec::new();
    };
    let (inside, side) = (BORDER..BORDER + code.width(), code.width() + 2 * BORDER);
    let dark = |x, y| {
        inside.contains(&x)
            && inside.contains(&y)
            && code[(x - BORDER, y - BORDER)] == qrcode::Color::Dark
    };
    (0..side)
        .map(|y| (0..side).map(|x| dark(x, y)).collect())
        .collect()
}
