//! The options of the remote, and showing its link as text and as a QR code.

use std::{io::IsTerminal, path::PathBuf};

use anyhow::{Result, ensure};

use super::UsageError;
use crate::{
    cli::Console,
    paint::PainterChoice,
    remote::{self, Remote, TlsFiles},
};

const ANSI_BLACK_ON_WHITE: &str = "\x1b[30;107m";
const ANSI_RESET: &str = "\x1b[0m";

// Whether and how to serve the remote. A bare `--remote` gives `Some(None)`.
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
    /// Gives `files` back the one that clap has taken for an address, as in `--remote a.nwk`.
    pub fn restore_file_argument(&mut self, files: &mut Vec<PathBuf>) -> Result<()> {
        let Some(value) = &mut self.remote else {
            return Ok(());
        };
        let Some(file) = value.take_if(|text| !is_address(text)) else {
            return Ok(());
        };
        ensure!(
            std::fs::exists(&file).unwrap_or(false) || file == "-",
            UsageError(format!("--remote {file}: expected HOST:PORT, or a file"))
        );
        // Trees are numbered in the order of their files, so it must go back to where it stood.
        let position = count_files_before_remote(files);
        files.insert(position, file.into());
        Ok(())
    }

    /// Whether an option was given that means nothing unless the remote is served.
    pub fn has_settings(&self) -> bool {
        self.remote_folder.is_some() || self.tls_cert.is_some()
    }

    /// Binds the remote's address, and prints its link. It does not serve yet.
    pub fn bind(&self, painter: PainterChoice, console: &Console) -> Result<Remote> {
        let certificate_and_key = self.tls_cert.clone().zip(self.tls_key.clone());
        let remote = Remote::bind(&remote::Options {
            address: self.remote.clone().flatten(),
            tls: certificate_and_key.map(|(certificate, key)| TlsFiles { certificate, key }),
            folder: self.remote_folder.clone(),
            painter,
        })?;
        console.eprint(&format!(
            "Open this link in a browser. Whoever has it can see and steer the trees.\n{}",
            qr_code_text(&remote.url)
        ));
        console.print(&remote.url)?;
        if remote.is_exposed {
            console.eprint(
                "warning: the token and the pictures cross the network in clear text; use --tls-cert, or an ssh tunnel",
            );
        }
        Ok(remote)
    }
}

fn is_address(text: &str) -> bool {
    text.rsplit_once(':')
        .is_some_and(|(_host, port)| port.parse::<u16>().is_ok())
}

/// How many of `files` come before `--remote` on the command line.
fn count_files_before_remote(files: &[PathBuf]) -> usize {
    let earlier_words: Vec<_> = std::env::args_os()
        .take_while(|word| word != "--remote")
        .collect();
    files
        .iter()
        .take_while(|file| earlier_words.iter().any(|word| word == file.as_os_str()))
        .count()
}

/// The link as a QR code, with two rows of modules to a line.
///
/// A terminal gets black on white, whatever its own colours.
fn qr_code_text(link: &str) -> String {
    let is_terminal = std::io::stderr().is_terminal();
    let mut lines = Vec::new();
    for rows in remote::qr_code(link).chunks(2) {
        let line = half_block_line(&rows[0], rows.get(1).map(Vec::as_slice));
        if is_terminal {
            lines.push(format!("{ANSI_BLACK_ON_WHITE}{line}{ANSI_RESET}"));
        } else {
            lines.push(line);
        }
    }
    lines.join("\n")
}

/// Two rows of modules, which are true where dark. The last line has no lower row.
fn half_block_line(upper_row: &[bool], lower_row: Option<&[bool]>) -> String {
    let mut line = String::new();
    for (x, &upper_is_dark) in upper_row.iter().enumerate() {
        let lower_is_dark = lower_row.is_some_and(|row| row[x]);
        line.push(match (upper_is_dark, lower_is_dark) {
            (false, false) => ' ',
            (false, true) => '▄',
            (true, false) => '▀',
            (true, true) => '█',
        });
    }
    line
}
