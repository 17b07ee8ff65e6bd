//! `treewall ctl`

use std::path::{Path, PathBuf};

use anyhow::{Context, Result, anyhow};
use serde::Deserialize;

use super::{Console, options::Usage};
use crate::{
    base::{Size, output, text::plain_lines},
    remote::client::Client,
    view::{Command, Reply, command::words},
};

#[derive(clap::Args)]
pub struct Ctl {
    /// The instance's address or link [default: your own running instance]
    #[arg(long, value_name = "HOST:PORT")]
    to: Option<String>,
    /// Use TLS, and trust exactly this certificate
    #[arg(long, value_name = "CERT.pem")]
    trust: Option<PathBuf>,
    /// A command, or: status, capture OUT.png [--size WxH], quit. With none, a script is read from standard input
    #[arg(
        value_name = "COMMAND",
        trailing_var_arg = true,
        allow_hyphen_values = true
    )]
    command: Vec<String>,
}

enum Step {
    Status,
    Capture(PathBuf, Option<Size>),
    Quit,
    Line(String),
}

#[derive(Deserialize)]
struct Answer {
    notes: Vec<String>,
    warnings: Vec<String>,
    text: Option<String>,
}

impl Ctl {
    pub fn run(self, console: &Console) -> Result<()> {
        let connect = || Client::new(self.to.as_deref(), self.trust.clone());
        let usage = |error: anyhow::Error| anyhow!(Usage(format!("{error:#}")));
        match &self.command[..] {
            [] => {}
            [only] if only == "-" => {}
            // A whole command in one argument, as `--do` takes it.
            [line] => {
                return words(line)
                    .and_then(Step::new)
                    .map_err(usage)?
                    .take(&mut connect()?, console);
            }
            words => {
                return Step::new(words.into())
                    .map_err(usage)?
                    .take(&mut connect()?, console);
            }
        }
        let mut client = connect()?;
        for (number, line) in (1..).zip(std::io::stdin().lines()) {
            let mut take = |line: &str| match line.trim_start_matches('\u{feff}').trim() {
                line if line.is_empty() || line.starts_with('#') => Ok(()),
                line => Step::new(words(line)?)?.take(&mut client, console),
            };
            line.map_err(anyhow::Error::from)
                .and_then(|line| take(&line))
                .with_context(|| format!("standard input:{number}"))?;
        }
        Ok(())
    }
}

impl Step {
    fn new(words: Vec<String>) -> Result<Step> {
        let is_png = |path: &str| output::extension(Path::new(path)) == "png" || path == "-";
        Ok(
            match words.iter().map(String::as_str).collect::<Vec<_>>()[..] {
                ["status"] | ["status", "--json"] => Step::Status,
                ["quit"] => Step::Quit,
                ["capture", path] if is_png(path) => Step::Capture(path.into(), None),
                ["capture", path, "--size", size] if is_png(path) => {
                    Step::Capture(path.into(), Some(size.parse().map_err(anyhow::Error::msg)?))
                }
                ["capture", ..] => anyhow::bail!("expected: capture OUT.png [--size WxH]"),
                _ => Command::from_words(words.clone())
                    .map(|_| Step::Line(shell_words::join(&words)))?,
            },
        )
    }

    fn take(self, client: &mut Client, console: &Console) -> Result<()> {
        match self {
            Step::Status => console.print_json(&serde_json::from_slice::<serde_json::Value>(
                &client.request("/status", None)?,
            )?),
            Step::Quit => client.request("/quit", Some("")).map(drop),
            Step::Capture(path, size) => {
                let bytes = client.request(
                    &size.map_or("/picture".into(), |size| format!("/picture?size={size}")),
                    None,
                )?;
                output::write(&path, |out| Ok(out.write_all(&bytes)?))
            }
            Step::Line(line) => {
                let Answer {
                    notes,
                    warnings,
                    text,
                } = serde_json::from_slice(&client.request("/command", Some(&line))?)?;
                console.report(&Reply {
                    notes,
                    warnings,
                    effect: None,
                });
                text.map_or(Ok(()), |text| console.print(&plain_lines(&text)))
            }
        }
    }
}
