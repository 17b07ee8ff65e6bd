//! Starting nodes, here or over ssh, and starting them again when they end.
//!
//! A node gets the secret as the first line of its standard input. A second line ends it. If the pipe closes without
//! one, the coordinator has died, and the node waits for another.

use std::{
    io::{BufRead, BufReader, Read, Write},
    process::{Child, Command, Stdio},
    sync::Arc,
    time::{Duration, Instant},
};

use anyhow::{Context, Result};

use super::Desk;
use crate::{
    base::{locked, text::plain},
    wall::{
        file::{Node, Wall, host_and_port},
        node::TAKEN,
    },
};

/// Nodes that outlived a coordinator come back within this time, and need not be started.
const RETURN: Duration = Duration::from_millis(500);
const POLL: Duration = Duration::from_millis(25);
/// How long a node may take to end when it is told to.
const FAREWELL: Duration = Duration::from_secs(2);
/// Without `program`, the coordinator's own path is tried on the other host, and then its PATH.
const FIND_PROGRAM: &str = r#"p=$0; [ -x "$p" ] || p=treewall; exec "$p" "$@""#;

/// Keeps a node running until the wall quits.
pub fn supervise(desk: &Arc<Desk>, index: usize) {
    let (node, mut pause, mut told) = (&desk.wall.nodes[index], RETURN, Vec::new());
    let mut due = Instant::now() + pause;
    while !desk.is_quitting() {
        if Instant::now() < due || locked(&desk.roster).members[index].is_alive() {
            std::thread::sleep(POLL);
            continue;
        }
        let started = Instant::now();
        let Some(failure) =
            run(desk, node, &mut told).unwrap_or_else(|error| Some(format!("{error:#}")))
        else {
            due = Instant::now() + RETURN;
            continue;
        };
        let mut roster = locked(&desk.roster);
        // What ran is started again at once, and what cannot start is tried ever more seldom.
        let ran = roster.members[index].health.shown > 0 && roster.members[index].failure.is_none();
        pause = if ran {
            RETURN.saturating_sub(started.elapsed())
        } else {
            (2 * pause).clamp(RETURN, 20 * RETURN)
        };
        due = Instant::now() + pause;
        told.drain(..if ran { told.len() } else { 0 });
        roster.ended(index, Some(failure));
        drop(roster);
        desk.wake();
    }
}

/// Why the node ended; none if it was told to, or if another process has its place. What it says on the way is passed
/// on, unless it is among the lines `told` already.
fn run(desk: &Desk, node: &Node, told: &mut Vec<String>) -> Result<Option<String>> {
    let mut command = command(&desk.wall, node)?;
    let spawned = command
        .stdin(Stdio::piped())
        .stdout(Stdio::null())
        .stderr(Stdio::piped())
        .spawn();
    let mut child =
        spawned.with_context(|| format!("cannot run {}", command.get_program().display()))?;
    let (mut input, errors) = child
        .stdin
        .take()
        .zip(child.stderr.take())
        .context("a pipe is missing")?;
    let _ = writeln!(input, "{}", desk.secret.text);
    let (sender, lines) = crossbeam_channel::bounded(64);
    crate::wall::spawn("node's errors", move || {
        let (mut errors, mut line) = (BufReader::new(errors), Vec::new());
        while errors
            .by_ref()
            .take(2000)
            .read_until(b'\n', &mut line)
            .is_ok_and(|count| count > 0)
        {
            let _ = sender.send(
                plain(String::from_utf8_lossy(&std::mem::take(&mut line)).trim()).into_owned(),
            );
        }
    })?;
    let (mut last, mut ended) = (None, None);
    while !desk.is_quitting() {
        match (lines.recv_timeout(POLL), ended) {
            (Ok(line), _) if line.is_empty() => {}
            (Ok(line), _) => {
                let line = line.trim_start_matches("treewall: ").to_owned();
                // A last line is the cause of the failure, which the frame loop tells.
                if lines.is_empty() && !told.contains(&line) && told.len() < 100 {
                    std::thread::sleep(4 * POLL);
                }
                if (child.try_wait()?.is_none() || !lines.is_empty())
                    && !told.contains(&line)
                    && told.len() < 100
                {
                    desk.say(format!("{}: {line}", node.title()));
                    told.push(line.clone());
                }
                last = Some(line);
            }
            (Err(_), Some(status)) => return Ok(cause(status, last)),
            (Err(closed), None) => {
                std::thread::sleep(if closed.is_disconnected() {
                    POLL
                } else {
                    Duration::ZERO
                });
                ended = child.try_wait()?;
            }
        }
    }
    let _ = writeln!(input, "quit");
    end(child).map(|()| None)
}

fn cause(status: std::process::ExitStatus, last: Option<String>) -> Option<String> {
    match status.code() {
        Some(code) if code == i32::from(TAKEN) => None,
        Some(127) => Some(format!(
            "{}; install treewall there, or set `program`",
            last.unwrap_or_default()
        )),
        Some(1..) if last.is_some() => last,
        _ => Some(format!("it ended ({status})")),
    }
}

fn end(mut child: Child) -> Result<()> {
    let start = Instant::now();
    while child.try_wait()?.is_none() && start.elapsed() < FAREWELL {
        std::thread::sleep(POLL);
    }
    child.kill()?;
    Ok(child.wait().map(drop)?)
}

fn command(wall: &Wall, node: &Node) -> Result<Command> {
    let own = std::env::current_exe().context("cannot find this program's file")?;
    let (host, port) = host_and_port(&wall.listen).context("`listen` has no port")?;
    // The node calls back to where ssh came from, so ssh must use the family that is listened on.
    let family = (host == "0.0.0.0" && wall.address.is_none()).then_some("-oAddressFamily=inet");
    let address = match (&node.host, &wall.address, host) {
        (Some(_), Some(address), _) => address.clone(),
        // The node takes the address that ssh came from.
        (Some(_), None, "0.0.0.0" | "[::]") => format!(":{port}"),
        (None, _, "0.0.0.0") => format!("127.0.0.1:{port}"),
        (None, _, "[::]") => format!("[::1]:{port}"),
        _ => wall.listen.clone(),
    };
    let options = [
        ("coordinator", address),
        ("name", node.name.clone()),
        ("linger", wall.linger.to_string()),
    ];
    let words = ["node".into(), "--launched".into()]
        .into_iter()
        .chain(options.map(|(key, value)| format!("--{key}={value}")));
    let Some(host) = &node.host else {
        let mut command = Command::new(own);
        command.args(words).envs(&node.env);
        return Ok(command);
    };
    let placed = ["DISPLAY", "WAYLAND_DISPLAY"]
        .iter()
        .any(|&name| node.env.contains_key(name));
    let variables = node
        .env
        .iter()
        .map(|(key, value)| format!("{key}={value}"))
        .chain((!placed).then(|| "DISPLAY=:0".into()));
    let program = match &node.program {
        Some(program) => vec![program.clone()],
        None => vec![
            "sh".into(),
            "-c".into(),
            FIND_PROGRAM.into(),
            own.to_string_lossy().into(),
        ],
    };
    let mut command = Command::new(&wall.ssh[0]);
    // Of two settings ssh takes the first, so the wall file's own win.
    command.args(&wall.ssh[1..]).args(family).args([
        "-T",
        "-oBatchMode=yes",
        "-oConnectTimeout=10",
        "-oServerAliveInterval=2",
        "--",
        host,
    ]);
    command.arg(format!(
        "exec env {}",
        shell_words::join(variables.chain(program).chain(words))
    ));
    // Ctrl-C must not end ssh before it has carried the word to quit.
    #[cfg(unix)]
    std::os::unix::process::CommandExt::process_group(&mut command, 0);
    Ok(command)
}

impl Node {
    pub fn title(&self) -> String {
        let host = self.host.as_ref().filter(|&host| *host != self.name);
        host.map_or(format!("node {}", self.name), |host| {
            format!("node {} on {host}", self.name)
        })
    }
}
