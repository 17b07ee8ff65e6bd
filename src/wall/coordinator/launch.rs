//! Starting a node, here or over ssh, and starting it again when it ends.
//!
//! A node gets the secret as the first line of its standard input. A second line ends it. If the
//! pipe closes without one, the coordinator has died, and the node waits for another. What the
//! node writes to its standard error is passed on to the operator.

use std::{
    io::{BufRead, BufReader, Read, Write},
    process::{Child, ChildStderr, ExitStatus, Stdio},
    time::{Duration, Instant},
};

use anyhow::{Context, Result};
use crossbeam_channel::{Receiver, Sender};

use super::{Coordinator, Event, node_command::node_command};
use crate::{
    base::{locked, spawn, text::plain},
    wall::{
        file::{NodeConfig, NodeIndex},
        node::PLACE_TAKEN_STATUS,
    },
};

/// Nodes that outlived a coordinator come back within this time, and need not be started. It is
/// also the least time between two starts of a node.
const REJOIN_TIME: Duration = Duration::from_millis(500);
const MAX_RESTART_DELAY: Duration = Duration::from_secs(10);
const POLL_INTERVAL: Duration = Duration::from_millis(25);
/// A node that ends within this time of writing a line has given the cause in that line.
const LAST_LINE_WAIT: Duration = Duration::from_millis(100);
/// How long a node may take to end when it is told to, before it is killed.
const QUIT_TIMEOUT: Duration = Duration::from_secs(2);

/// A longer line of a node's standard error is split.
const MAX_LINE_BYTES: u64 = 2000;
const MAX_QUEUED_LINES: usize = 64;
/// No more lines are passed on from a node that keeps failing.
const MAX_LOGGED_LINES: usize = 100;
/// The exit status of a shell, or of `env`, that cannot find the program.
const COMMAND_NOT_FOUND: i32 = 127;

/// How a node's process ended.
enum Exit {
    /// It was told to, or another process has its place.
    Expected,
    Failed(String),
}

/// Keeps a node running until the wall quits.
pub fn supervise(coordinator: &Coordinator, node: NodeIndex) {
    let mut supervisor = Supervisor {
        coordinator,
        node,
        config: coordinator.wall.node(node),
        restart_delay: REJOIN_TIME,
        next_start: Instant::now() + REJOIN_TIME,
        logged_lines: Vec::new(),
    };
    while !coordinator.is_quitting() {
        if Instant::now() < supervisor.next_start || supervisor.node_is_alive() {
            std::thread::sleep(POLL_INTERVAL);
            continue;
        }
        let started_at = Instant::now();
        match supervisor.run_process() {
            Ok(Exit::Expected) => supervisor.next_start = Instant::now() + REJOIN_TIME,
            Ok(Exit::Failed(cause)) => supervisor.handle_failure(cause, started_at),
            Err(error) => supervisor.handle_failure(format!("{error:#}"), started_at),
        }
    }
}

struct Supervisor<'a> {
    coordinator: &'a Coordinator,
    node: NodeIndex,
    config: &'a NodeConfig,
    /// The delay that followed the last failure.
    restart_delay: Duration,
    next_start: Instant,
    /// The lines that were passed on since the node last worked. A node that cannot start would
    /// otherwise repeat them with every attempt.
    logged_lines: Vec<String>,
}

impl Supervisor<'_> {
    fn node_is_alive(&self) -> bool {
        let roster = locked(&self.coordinator.roster);
        roster.record(self.node).is_alive()
    }

    /// A node that worked is started again at once, and one that cannot start ever more seldom.
    fn handle_failure(&mut self, cause: String, started_at: Instant) {
        let mut roster = locked(&self.coordinator.roster);
        let record = roster.record(self.node);
        let was_working = record.has_shown_a_frame() && record.failure.is_none();
        if was_working {
            self.restart_delay = REJOIN_TIME.saturating_sub(started_at.elapsed());
            self.logged_lines.clear();
        } else {
            self.restart_delay = (2 * self.restart_delay).clamp(REJOIN_TIME, MAX_RESTART_DELAY);
        }
        self.next_start = Instant::now() + self.restart_delay;
        roster.mark_failed(self.node, cause);
        drop(roster);
        self.coordinator.wake();
    }

    /// Starts the node, and returns when it has ended.
    fn run_process(&mut self) -> Result<Exit> {
        let mut command = node_command(&self.coordinator.wall, self.config)?;
        command
            .stdin(Stdio::piped())
            .stdout(Stdio::null())
            .stderr(Stdio::piped());
        let mut child = command
            .spawn()
            .with_context(|| format!("cannot run {}", command.get_program().display()))?;
        let mut stdin = child.stdin.take().context("a pipe is missing")?;
        let stderr = child.stderr.take().context("a pipe is missing")?;
        let _ = writeln!(stdin, "{}", self.coordinator.secret.text());
        let (line_sender, lines) = crossbeam_channel::bounded(MAX_QUEUED_LINES);
        spawn("node's errors", move || send_lines(stderr, &line_sender))?;

        if let Some(exit) = self.watch(&mut child, &lines)? {
            return Ok(exit);
        }
        let _ = writeln!(stdin, "quit");
        wait_or_kill(child)?;
        Ok(Exit::Expected)
    }

    /// Passes the node's lines on until it has ended. Gives none if the wall quits first.
    fn watch(&mut self, child: &mut Child, lines: &Receiver<String>) -> Result<Option<Exit>> {
        let mut last_line = None;
        let mut exit_status = None;
        while !self.coordinator.is_quitting() {
            match lines.recv_timeout(POLL_INTERVAL) {
                Ok(line) if line.is_empty() => {}
                Ok(line) => {
                    let line = line.trim_start_matches("treewall: ").to_owned();
                    self.log_unless_last(&line, child, lines)?;
                    last_line = Some(line);
                }
                Err(no_line) => {
                    // The status is from the round before, so all of the node's lines have come.
                    if let Some(status) = exit_status {
                        return Ok(Some(classify_exit(status, last_line)));
                    }
                    if no_line.is_disconnected() {
                        std::thread::sleep(POLL_INTERVAL);
                    }
                    exit_status = child.try_wait()?;
                }
            }
        }
        Ok(None)
    }

    /// A node's last line is the cause of its failure, which the frame loop announces.
    fn log_unless_last(
        &mut self,
        line: &String,
        child: &mut Child,
        later_lines: &Receiver<String>,
    ) -> Result<()> {
        let may_log =
            !self.logged_lines.contains(line) && self.logged_lines.len() < MAX_LOGGED_LINES;
        if may_log && later_lines.is_empty() {
            std::thread::sleep(LAST_LINE_WAIT);
        }
        let is_last = child.try_wait()?.is_some() && later_lines.is_empty();
        if may_log && !is_last {
            let text = format!("{}: {line}", self.config.title());
            self.coordinator.send_event(Event::Log(text));
            self.logged_lines.push(line.clone());
        }
        Ok(())
    }
}

/// Sends each line, made safe for a terminal, until the pipe closes.
fn send_lines(stderr: ChildStderr, lines: &Sender<String>) {
    let mut reader = BufReader::new(stderr);
    loop {
        let mut bytes = Vec::new();
        let mut limited = reader.by_ref().take(MAX_LINE_BYTES);
        if let Ok(0) | Err(_) = limited.read_until(b'\n', &mut bytes) {
            return;
        }
        let line = String::from_utf8_lossy(&bytes);
        let _ = lines.send(plain(line.trim()).into_owned());
    }
}

fn classify_exit(status: ExitStatus, last_line: Option<String>) -> Exit {
    match (status.code(), last_line) {
        (Some(code), _) if code == i32::from(PLACE_TAKEN_STATUS) => Exit::Expected,
        (Some(COMMAND_NOT_FOUND), last_line) => Exit::Failed(format!(
            "{}; install treewall there, or set `program`",
            last_line.unwrap_or_default()
        )),
        (Some(1..), Some(last_line)) => Exit::Failed(last_line),
        _ => Exit::Failed(format!("it ended ({status})")),
    }
}

fn wait_or_kill(mut child: Child) -> Result<()> {
    let start = Instant::now();
    while child.try_wait()?.is_none() && start.elapsed() < QUIT_TIMEOUT {
        std::thread::sleep(POLL_INTERVAL);
    }
    child.kill()?;
    child.wait()?;
    Ok(())
}
