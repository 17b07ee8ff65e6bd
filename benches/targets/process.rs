//! Processes that keep running while they are measured, and talking to them with `treewall ctl`.

use std::{
    io::{BufRead, BufReader},
    process::{Child, Command, Output, Stdio},
};

use anyhow::{Context, Result};
use serde_json::Value;

use crate::lab::{Lab, TREEWALL};

/// The token of every remote that a benchmark starts.
pub const TOKEN: &str = "for-the-benchmark";

/// A process that is killed when this is dropped.
pub struct Background {
    pub child: Child,
    /// The first line that it printed. For treewall, that is the remote's link.
    pub first_line: String,
}

impl Background {
    /// Starts the process, and waits for its first line, which shows that it is ready.
    pub fn start(command: &mut Command) -> Result<Background> {
        let child = command
            .stdout(Stdio::piped())
            .stderr(Stdio::null())
            .spawn()?;
        // It is wrapped before the read, so that a failure there kills it too.
        let mut process = Background {
            child,
            first_line: String::new(),
        };
        let stdout = process.child.stdout.as_mut().context("no output")?;
        BufReader::new(stdout).read_line(&mut process.first_line)?;
        Ok(process)
    }

    pub fn resident_megabytes(&self) -> Result<f64> {
        let status = std::fs::read_to_string(format!("/proc/{}/status", self.child.id()))?;
        let kilobytes: f64 = status
            .split_once("VmRSS:")
            .and_then(|(_, rest)| rest.split_whitespace().next())
            .context("it has ended")?
            .parse()?;
        Ok(kilobytes / 1e3)
    }
}

impl Drop for Background {
    fn drop(&mut self) {
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}

/// An Xvfb, which runs until this is dropped.
pub struct XServer {
    /// The value for `DISPLAY`.
    pub display: String,
    _process: Background,
}

impl XServer {
    /// `size` is WxH.
    pub fn start(size: &str) -> Result<XServer> {
        // With `-displayfd 1` it picks a free display, and prints its number.
        let options = format!("-displayfd 1 -nolisten tcp -noreset -screen 0 {size}x24");
        let process = Background::start(Command::new("Xvfb").args(options.split(' ')))?;
        Ok(XServer {
            display: format!(":{}", process.first_line.trim()),
            _process: process,
        })
    }
}

/// A call of treewall that keeps its cache and state in the lab, so that `ctl` finds only the lab's
/// own instance.
pub fn treewall_command(lab: &Lab, arguments: &str) -> Command {
    let mut command = Command::new(TREEWALL);
    command
        .args(shell_words::split(arguments).unwrap_or_default())
        .current_dir(lab.path(""))
        .env_remove("WAYLAND_DISPLAY")
        .env("TREEWALL_TOKEN", TOKEN)
        .env("XDG_CACHE_HOME", lab.path("cache"))
        .env("XDG_STATE_HOME", lab.path("state"));
    command
}

/// Sends a command to the lab's running instance. Whether it succeeded is left to the caller.
pub fn ctl(lab: &Lab, command: &str) -> Result<Output> {
    Ok(treewall_command(lab, &format!("ctl {command}")).output()?)
}

pub fn ctl_status(lab: &Lab) -> Result<Value> {
    Ok(serde_json::from_slice(&ctl(lab, "status")?.stdout)?)
}
