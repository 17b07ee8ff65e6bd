//! `treewall node`

use std::{io::Write, path::PathBuf, time::Duration};

use anyhow::{Context, Result};

use super::options::Usage;
use crate::{
    base::text::within,
    base::{host_name, text::plain},
    wall::{
        file::{LINGER, host_and_port},
        node::{self, Options},
        secret::Secret,
    },
};

#[derive(clap::Args)]
pub struct Node {
    /// Where the coordinator listens
    #[arg(long, value_name = "HOST:PORT")]
    coordinator: String,
    /// The node's name in the wall file [default: this host's name]
    #[arg(long)]
    name: Option<String>,
    /// A copy of the coordinator's secret; - is standard input [default: ~/.local/state/treewall/wall-secret]
    #[arg(long, value_name = "FILE")]
    secret_file: Option<PathBuf>,
    /// How long to wait for a coordinator, at the start or when it is lost
    #[arg(long, value_name = "SECONDS", default_value_t = LINGER, value_parser = within(1.0..=86_400.0))]
    linger: f64,
    #[arg(long, hide = true, conflicts_with = "secret_file")]
    launched: bool,
}

impl Node {
    pub fn run(self) -> Result<()> {
        let wrong = || {
            Usage(format!(
                "--coordinator {}: expected HOST:PORT",
                self.coordinator
            ))
        };
        let coordinator = match host_and_port(&self.coordinator).ok_or_else(wrong)? {
            ("", port) => {
                let from = std::env::var("SSH_CONNECTION")
                    .ok()
                    .and_then(|text| text.split(' ').next()?.parse().ok());
                let from = from.context(
                    "ssh does not say where it came from; set `address` in the wall file",
                )?;
                std::net::SocketAddr::new(from, port).to_string()
            }
            _ => self.coordinator,
        };
        let path = if self.launched {
            "-".into()
        } else {
            self.secret_file.map_or_else(Secret::usual_path, Ok)?
        };
        let name = self
            .name
            .or_else(host_name)
            .context("give the node's name with --name")?;
        let (secret, linger) = (Secret::read(&path)?, Duration::from_secs_f64(self.linger));
        let say = |text: &str| _ = writeln!(std::io::stderr(), "{}", plain(text));
        node::run(
            Options {
                coordinator,
                name,
                secret,
                linger,
                launched: self.launched,
            },
            say,
        )
    }
}
