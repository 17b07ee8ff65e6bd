//! Processes that run while they are measured.

use std::{
    io::{BufRead, BufReader},
    process::{Child, Command, Stdio},
};

use anyhow::{Context, Result};

use crate::lab::{Lab, TREEWALL};

pub const TOKEN: &str = "for-the-benchmark";

/// A process that ends with the measurement, and the first line that it printed.
pub struct Started(pub Child, pub String);

impl Started {
    pub fn new(command: &mut Command) -> Result<Started> {
        let mut started = Started(
            command
                .stdout(Stdio::piped())
                .stderr(Stdio::null())
                .spawn()?,
            String::new(),
        );
        BufReader::new(started.0.stdout.as_mut().context("no output")?)
            .read_line(&mut started.1)?;
        Ok(started)
    }

    /// Resident, now.
    pub fn megabytes(&self) -> Result<f64> {
        let status = std::fs::read_to_string(format!("/proc/{}/status", self.0.id()))?;
        let kilobytes = status
            .split("VmRSS:")
            .nth(1)
            .and_then(|rest| rest.split_whitespace().next());
        Ok(kilobytes.context("it has ended")?.parse::<f64>()? / 1e3)
    }
}

impl Drop for Started {
    fn drop(&mut self) {
        let _ = self.0.kill();
        let _ = self.0.wait();
    }
}

/// An X server, and its name.
pub fn screen(size: &str) -> Result<(Started, String)> {
    let options = format!("-displayfd 1 -nolisten tcp -noreset -screen 0 {size}x24");
    let server = Started::new(Command::new("Xvfb").args(options.split(' ')))?;
    let name = format!(":{}", server.1.trim());
    Ok((server, name))
}

pub fn treewall(lab: &Lab, line: &str) -> Command {
    let mut command = Command::new(TREEWALL);
    command
        .args(shell_words::split(line).unwrap_or_default())
        .current_dir(lab.path(""))
        .env_remove("WAYLAND_DISPLAY")
        .env("TREEWALL_TOKEN", TOKEN)
        .env("XDG_CACHE_HOME", lab.path("cache"))
        .env("XDG_STATE_HOME", lab.path("state"));
    command
}
