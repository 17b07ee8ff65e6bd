//! `treewall` with no subcommand: the window, or with `--headless` only its remote.

use std::{
    io::IsTerminal,
    path::PathBuf,
    sync::{Arc, atomic::Ordering},
    time::Duration,
};

use anyhow::{Context, Result};

use super::{
    Console,
    options::{Usage, ViewOptions, milliseconds},
};
use crate::{
    formats::source,
    remote::{self, Remote},
    scene::Canvas,
    viewer::{Level, Model, Shared, Start, Wake},
    window,
};

#[derive(clap::Args)]
#[command(group = clap::ArgGroup::new("served").multiple(true))]
pub struct Show {
    #[command(flatten)]
    view: ViewOptions,
    /// The time for a frame, in milliseconds [default: the monitor's interval]
    #[arg(long, value_name = "MS", value_parser = milliseconds)]
    frame_budget: Option<Duration>,
    /// Serve a page for browsers, and take `ctl` commands [default: on loopback]
    #[arg(long, value_name = "HOST:PORT", num_args = 0..=1, group = "served")]
    remote: Option<Option<String>>,
    /// Open no window: the browser is the viewer. Implies --remote
    #[arg(long, group = "served")]
    headless: bool,
    /// Let the remote open and write files in this folder
    #[arg(long, value_name = "DIR", requires = "served")]
    remote_folder: Option<PathBuf>,
    /// Serve the remote over TLS with this certificate
    #[arg(long, value_name = "CERT.pem", requires_all = ["tls_key", "served"])]
    tls_cert: Option<PathBuf>,
    /// The certificate's key
    #[arg(long, value_name = "KEY.pem", requires = "tls_cert")]
    tls_key: Option<PathBuf>,
}

impl Show {
    pub fn run(mut self, console: &Console) -> Result<()> {
        // In `--remote a.nwk`, the option has taken a file for its address.
        let is_address = |text: &str| text.rsplit_once(':').is_some_and(|parts| parts.1.parse::<u16>().is_ok());
        if let Some(file) = self.remote.as_mut().and_then(|address| address.take_if(|text| !is_address(text))) {
            anyhow::ensure!(
                std::fs::exists(&file).unwrap_or(false) || file == "-",
                Usage(format!("--remote {file}: expected HOST:PORT, or a file"))
            );
            self.view.files.insert(0, file.into());
        }
        let view = &self.view;
        // A mistyped name or subcommand should not cost a window.
        for path in view.files.iter().chain(&view.metadata).filter(|path| !source::is_standard_stream(path)) {
            std::fs::metadata(path).with_context(|| source::display(path))?;
        }
        let start =
            Start { opening: view.opening(false), script: view.script()?, painter: view.painter, recover: true };
        let events = (!self.headless).then(window::connect).transpose()?;
        let remote = (self.headless || self.remote.is_some()).then(|| self.bind(console)).transpose()?;
        match (events, remote) {
            (None, Some(remote)) => headless(start, view.canvas(), remote, console),
            (events, remote) => {
                let options =
                    window::Options { size: view.size, scale: view.scale, bare: view.bare, budget: self.frame_budget };
                window::run(events.context("there is no display")?, start, options, remote, console.progress.clone())
            }
        }
    }

    fn bind(&self, console: &Console) -> Result<Remote> {
        let (address, tls) =
            (self.remote.clone().flatten(), self.tls_cert.clone().zip(self.tls_key.clone()).map(Into::into));
        let remote = Remote::bind(&remote::Options {
            address,
            tls,
            folder: self.remote_folder.clone(),
            painter: self.view.painter,
        })?;
        console.say(&format!(
            "Open this link in a browser. Whoever has it can see and steer the trees.\n{}",
            qr_text(&remote.link)
        ));
        console.print(&remote.link)?;
        if remote.exposed {
            console.say(
                "warning: the token and the pictures cross the network in clear text; use --tls-cert, or an ssh tunnel",
            );
        }
        Ok(remote)
    }
}

/// Two rows of modules to a line. A terminal gets black on white, whatever its own colours.
fn qr_text(link: &str) -> String {
    let (rows, (start, end)) =
        (remote::qr_code(link), if std::io::stderr().is_terminal() { ("\x1b[30;107m", "\x1b[0m") } else { ("", "") });
    let line = |pair: &[Vec<bool>]| {
        let cell = |x: usize| {
            [[' ', '▄'], ['▀', '█']][usize::from(pair[0][x])][usize::from(pair.get(1).is_some_and(|row| row[x]))]
        };
        format!("{start}{}{end}", (0..pair[0].len()).map(cell).collect::<String>())
    };
    rows.chunks(2).map(line).collect::<Vec<_>>().join("\n")
}

fn headless(start: Start, canvas: Canvas, remote: Remote, console: &Console) -> Result<()> {
    let (thread, shared) = (std::thread::current(), Arc::new(Shared::new(canvas)));
    let wake: Wake = Arc::new(move || thread.unpark());
    let mut link = Model::start(start, canvas, console.watch().clone(), wake.clone())?;
    let _announcement = remote.serve(link.model.clone(), shared.clone(), wake)?;
    while !shared.quit.load(Ordering::Acquire) {
        while let Some(answer) = link.receive() {
            answer.failure.map_or(Ok(()), Err)?;
            for notice in answer.notices {
                console.say(&format!("{}{}", if notice.level == Level::Note { "" } else { "warning: " }, notice.text));
            }
        }
        std::thread::park();
    }
    link.model.close();
    Ok(())
}
