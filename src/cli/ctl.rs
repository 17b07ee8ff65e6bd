//! `treewall ctl`: sends one request, or a script of them, to the remote of a running treewall.
//!
//! A command is parsed here before it is sent, so that a mistake in it is reported even when no
//! instance runs.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail};
use serde::Deserialize;

use super::{Console, options::UsageError};
use crate::{
    base::{Size, output, text::plain_lines},
    remote::client::Client,
    view::{Command, command},
};

const BYTE_ORDER_MARK: char = '\u{feff}';

// The arguments of `treewall ctl`.
#[derive(clap::Args)]
pub struct Ctl {
    /// The instance's address or link [default: your own running instance]
    #[arg(long, value_name = "HOST:PORT")]
    to: Option<String>,
    /// Use TLS, and trust exactly this certificate
    #[arg(long, value_name = "CERT.pem")]
    trust: Option<PathBuf>,
    /// A command, or: status, capture OUT.png [--size WxH], quit. With none, a script is read from
    /// standard input
    #[arg(
        value_name = "COMMAND",
        trailing_var_arg = true,
        allow_hyphen_values = true
    )]
    command: Vec<String>,
}

impl Ctl {
    pub fn run(self, console: &Console) -> Result<()> {
        let request = match &self.command[..] {
            [] => return self.run_script(console),
            [word] if word == "-" => return self.run_script(console),
            // This is a whole command in one argument, as `--do` takes it.
            [line] => Request::from_line(line),
            words => Request::from_words(words),
        };
        let request = request.map_err(|error| UsageError(format!("{error:#}")))?;
        request.send(&mut self.connect()?, console)
    }

    fn connect(&self) -> Result<Client> {
        Client::new(self.to.as_deref(), self.trust.clone())
    }

    /// Sends each line of standard input as it arrives, and stops at the first that fails.
    fn run_script(&self, console: &Console) -> Result<()> {
        let mut client = self.connect()?;
        for (line_number, line) in (1..).zip(std::io::stdin().lines()) {
            let location = || format!("standard input:{line_number}");
            let line = line.with_context(location)?;
            let line = line.trim_start_matches(BYTE_ORDER_MARK).trim();
            if line.is_empty() || line.starts_with('#') {
                continue;
            }
            let request = Request::from_line(line).with_context(location)?;
            request.send(&mut client, console).with_context(location)?;
        }
        Ok(())
    }
}

/// One thing to ask of the running instance.
enum Request {
    Status,
    Capture {
        path: PathBuf,
        size: Option<Size>,
    },
    Quit,
    /// A line of the command language, which is known to parse.
    Command(String),
}

impl Request {
    fn from_line(line: &str) -> Result<Request> {
        Request::from_words(&command::split_words(line)?)
    }

    fn from_words(words: &[String]) -> Result<Request> {
        let borrowed_words: Vec<&str> = words.iter().map(String::as_str).collect();
        match borrowed_words[..] {
            ["status"] | ["status", "--json"] => Ok(Request::Status),
            ["quit"] => Ok(Request::Quit),
            ["capture", path] if is_png_output(path) => Ok(Request::Capture {
                path: path.into(),
                size: None,
            }),
            ["capture", path, "--size", size] if is_png_output(path) => Ok(Request::Capture {
                path: path.into(),
                size: Some(size.parse().map_err(anyhow::Error::msg)?),
            }),
            ["capture", ..] => bail!("expected: capture OUT.png [--size WxH]"),
            _ => {
                Command::from_words(words.to_vec())?;
                Ok(Request::Command(shell_words::join(words)))
            }
        }
    }

    /// Sends the request, and prints or saves its answer.
    fn send(self, client: &mut Client, console: &Console) -> Result<()> {
        match self {
            Request::Status => print_status(client, console),
            Request::Capture { path, size } => capture(client, &path, size),
            Request::Quit => client.request("/quit", Some("")).map(drop),
            Request::Command(line) => run_command(client, &line, console),
        }
    }
}

fn is_png_output(path: &str) -> bool {
    output::extension(Path::new(path)) == "png" || path == "-"
}

fn print_status(client: &mut Client, console: &Console) -> Result<()> {
    let body = client.request("/status", None)?;
    let status: serde_json::Value = serde_json::from_slice(&body)?;
    console.print_json(&status)
}

fn capture(client: &mut Client, path: &Path, size: Option<Size>) -> Result<()> {
    let route = match size {
        Some(size) => format!("/picture?size={size}"),
        None => "/picture".into(),
    };
    let png = client.request(&route, None)?;
    output::write_file_or_stdout(path, |out| Ok(out.write_all(&png)?))
}

/// The server's answer to a command.
#[derive(Deserialize)]
struct Answer {
    notes: Vec<String>,
    warnings: Vec<String>,
    /// What the command gives for standard output.
    text: Option<String>,
}

fn run_command(client: &mut Client, line: &str, console: &Console) -> Result<()> {
    let body = client.request("/command", Some(line))?;
    let answer: Answer = serde_json::from_slice(&body)?;
    console.report_warnings(&answer.warnings);
    console.report_notes(&answer.notes);
    if let Some(text) = answer.text {
        console.print(&plain_lines(&text))?;
    }
    Ok(())
}
