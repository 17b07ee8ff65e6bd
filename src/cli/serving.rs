//! The options of the remote, and showing its link.

use std::{io::IsTerminal, path::PathBuf};

use anyhow::Result;

use super::{Console, options::Usage};
use crate::{
    paint::Choice,
    remote::{self, Remote},
};

#[derive(clap::Args)]
pub struct RemoteOptions {
    /// Serve a page for browsers, and take `ctl` commands [default: on loopback]
    #[arg(long, value_name = "HOST:PORT", num_args = 0..=1)]
    pub remote: Option<Option<String>>,
    /// Let the remote open and write files in this folder
    #[arg(long, value_name = "DIR")]
    remote_folder: Option<PathBuf>,
    /// Serve the remote over TLS with this certificate
    #[arg(long, value_name = "CERT.pem", requires = "tls_key")]
    tls_cert: Option<PathBuf>,
    /// The certificate's key
    #[arg(long, value_name = "KEY.pem", requires = "tls_cert")]
    tls_key: Option<PathBuf>,
}

impl RemoteOptions {
    /// In `--remote a.nwk`, the option has taken a file for its address.
    pub fn return_file(&mut self, files: &mut Vec<PathBuf>) -> Result<()> {
        let is_address = |text: &str| {
            text.rsplit_once(':')
                .is_some_and(|parts| parts.1.parse::<u16>().is_ok())
        };
        if let Some(file) = self
            .remote
            .as_mut()
            .and_then(|address| address.take_if(|text| !is_address(text)))
        {
            anyhow::ensure!(
                std::fs::exists(&file).unwrap_or(false) || file == "-",
                Usage(format!("--remote {file}: expected HOST:PORT, or a file"))
            );
            let before: Vec<_> = std::env::args_os()
                .take_while(|word| word != "--remote")
                .collect();
            let at = files
                .iter()
                .take_while(|own| before.iter().any(|word| word == own.as_os_str()))
                .count();
            files.insert(at, file.into());
        }
        Ok(())
    }

    pub fn has_settings(&self) -> bool {
        self.remote_folder.is_some() || self.tls_cert.is_some()
    }

    pub fn bind(&self, painter: Choice, console: &Console) -> Result<Remote> {
        let (address, tls) = (
            self.remote.clone().flatten(),
            self.tls_cert
                .clone()
                .zip(self.tls_key.clone())
                .map(Into::into),
        );
        let remote = Remote::bind(&remote::Options {
            address,
            tls,
            folder: self.remote_folder.clone(),
            painter,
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
    let (rows, (start, end)) = (
        remote::qr_code(link),
        if std::io::stderr().is_terminal() {
            ("\x1b[30;107m", "\x1b[0m")
        } else {
            ("", "")
        },
    );
    let line = |pair: &[Vec<bool>]| {
        let cell = |x: usize| {
            [[' ', '▄'], ['▀', '█']][usize::from(pair[0][x])]
                [usize::from(pair.get(1).is_some_and(|row| row[x]))]
        };
        format!(
            "{start}{}{end}",
            (0..pair[0].len()).map(cell).collect::<String>()
        )
    };
    rows.chunks(2).map(line).collect::<Vec<_>>().join("\n")
}
