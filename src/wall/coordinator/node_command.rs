//! The command line that starts a node: this program for a local one, and ssh for one with a host.
//!
//! The secret is no part of it, since other users can read a command line.

use std::{path::Path, process::Command};

use anyhow::{Context, Result};

use crate::wall::file::{NodeConfig, WallConfig, host_and_port};

const ANY_IPV4: &str = "0.0.0.0";
const ANY_IPV6: &str = "[::]";

/// A script that runs `$0`, the coordinator's own path, or failing that `treewall` from the PATH.
const FIND_PROGRAM_SCRIPT: &str = r#"p=$0; [ -x "$p" ] || p=treewall; exec "$p" "$@""#;
/// With these, ssh takes no terminal, asks no question, and notices a host that is gone.
const SSH_OPTIONS: [&str; 4] = [
    "-T",
    "-oBatchMode=yes",
    "-oConnectTimeout=10",
    "-oServerAliveInterval=2",
];

pub fn node_command(wall: &WallConfig, node: &NodeConfig) -> Result<Command> {
    let this_program = std::env::current_exe().context("cannot find this program's file")?;
    let listen = host_and_port(&wall.listen_address).context("`listen` has no port")?;
    let address = coordinator_address(wall, node, listen.host, listen.port);
    let arguments = [
        "node".to_owned(),
        "--launched".to_owned(),
        format!("--coordinator={address}"),
        format!("--name={}", node.name),
        format!("--linger={}", wall.linger_seconds),
    ];
    let Some(host) = &node.host else {
        let mut command = Command::new(this_program);
        command.args(arguments).envs(&node.env);
        return Ok(command);
    };

    let mut command = Command::new(&wall.ssh_command[0]);
    // Of two settings ssh takes the first, so the wall file's own come first.
    command.args(&wall.ssh_command[1..]);
    if listen.host == ANY_IPV4 && wall.public_address.is_none() {
        // The node calls back to where ssh came from, so ssh too must use IPv4.
        command.arg("-oAddressFamily=inet");
    }
    command.args(SSH_OPTIONS).args(["--", host]);
    command.arg(remote_shell_line(node, &this_program, &arguments));
    // Ctrl-C must not end ssh before it has carried the line that tells the node to quit.
    #[cfg(unix)]
    std::os::unix::process::CommandExt::process_group(&mut command, 0);
    Ok(command)
}

/// Where the node is to connect.
fn coordinator_address(
    wall: &WallConfig,
    node: &NodeConfig,
    listen_host: &str,
    port: u16,
) -> String {
    if node.host.is_none() {
        return match listen_host {
            ANY_IPV4 => format!("127.0.0.1:{port}"),
            ANY_IPV6 => format!("[::1]:{port}"),
            _ => wall.listen_address.clone(),
        };
    }
    match (&wall.public_address, listen_host) {
        (Some(address), _) => address.clone(),
        // Given no host, the node takes the address that ssh came from.
        (None, ANY_IPV4 | ANY_IPV6) => format!(":{port}"),
        (None, _) => wall.listen_address.clone(),
    }
}

/// What ssh has the other host's shell run, with every word quoted.
fn remote_shell_line(node: &NodeConfig, this_program: &Path, arguments: &[String]) -> String {
    let mut words: Vec<String> = node
        .env
        .iter()
        .map(|(name, value)| format!("{name}={value}"))
        .collect();
    if !node.env.contains_key("DISPLAY") && !node.env.contains_key("WAYLAND_DISPLAY") {
        words.push("DISPLAY=:0".into());
    }
    match &node.program {
        Some(program) => words.push(program.clone()),
        None => {
            words.extend(["sh", "-c", FIND_PROGRAM_SCRIPT].map(String::from));
            words.push(this_program.to_string_lossy().into());
        }
    }
    words.extend_from_slice(arguments);
    format!("exec env {}", shell_words::join(words))
}
