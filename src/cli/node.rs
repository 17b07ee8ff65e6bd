//! `treewall node`: draws the tiles of one node of a wall.

use std::{io::Write, net::SocketAddr, path::PathBuf, time::Duration};

use anyhow::{Context, Result, bail};

use super::options::UsageError;
use crate::{
    base::{
        host_name,
        text::{number_within, plain},
    },
    wall::{
        file::{DEFAULT_LINGER_SECONDS, HostAndPort, host_and_port},
        node,
        secret::Secret,
    },
};

// The arguments of `treewall node`.
#[derive(clap::Args)]
pub struct Node {
    /// Where the coordinator listens
    #[arg(long, value_name = "HOST:PORT")]
    coordinator: String,
    /// The node's name in the wall file [default: this host's name]
    #[arg(long)]
    name: Option<String>,
    /// A copy of the coordinator's secret; - is standard input [default:
    /// ~/.local/state/treewall/wall-secret]
    #[arg(long, value_name = "FILE")]
    secret_file: Option<PathBuf>,
    /// How long to wait for a coordinator, at the start or when it is lost
    #[arg(long, value_name = "SECONDS", default_value_t = DEFAULT_LINGER_SECONDS, value_parser = number_within(1.0..=86_400.0))]
    linger: f64,
    // The coordinator passes this to a node that it starts, and sends the secret on standard input.
    #[arg(long, hide = true, conflicts_with = "secret_file")]
    launched: bool,
}

impl Node {
    pub fn run(self) -> Result<()> {
        let coordinator = self.coordinator_address()?;
        let secret_path = self.secret_path()?;
        let name = self
            .name
            .or_else(host_name)
            .context("give the node's name with --name")?;
        let options = node::Options {
            coordinator_address: coordinator,
            name,
            secret: Secret::read(&secret_path)?,
            linger: Duration::from_secs_f64(self.linger),
            launched: self.launched,
        };
        node::run(options, log)
    }

    /// `--coordinator`, in which an empty host stands for the one that ssh came from.
    fn coordinator_address(&self) -> Result<String> {
        let address = &self.coordinator;
        let Some(HostAndPort { host, port }) = host_and_port(address) else {
            bail!(UsageError(format!(
                "--coordinator {address}: expected HOST:PORT"
            )));
        };
        if !host.is_empty() {
            return Ok(address.clone());
        }
        let ssh_client = ssh_client_address()
            .context("ssh does not say where it came from; set `address` in the wall file")?;
        Ok(SocketAddr::new(ssh_client, port).to_string())
    }

    fn secret_path(&self) -> Result<PathBuf> {
        if self.launched {
            return Ok("-".into());
        }
        match &self.secret_file {
            Some(path) => Ok(path.clone()),
            None => Secret::default_path(),
        }
    }
}

fn ssh_client_address() -> Option<std::net::IpAddr> {
    let connection = std::env::var("SSH_CONNECTION").ok()?;
    connection.split(' ').next()?.parse().ok()
}

/// Unlike `eprintln!`, this does not panic when no one reads standard error any more.
fn log(message: &str) {
    let _ = writeln!(std::io::stderr(), "{}", plain(message));
}
