//! From a wall file's text to a checked wall: the version, the top-level keys and the
//! `[coordinator]` table. Only the first mistake is reported.

use std::{net::IpAddr, ops::RangeInclusive, time::Duration};

use anyhow::Result;
use toml::Spanned;

use super::{
    DEFAULT_LINGER_SECONDS, NodeConfig, WallConfig, arrange::arrange_tiles, checks::Checks,
    grid::GridGeometry, host_and_port, nodes::NodeChecker, schema, without_user,
};
use crate::{base::rect::MAX_SIDE, formats::toml_file::TomlFile, scene::Canvas};

const FORMAT_VERSION: u32 = 1;
const DEFAULT_PORT: u16 = 7447;
const DEFAULT_FRAMES_PER_SECOND: f64 = 60.0;
const SCALE_RANGE: RangeInclusive<f64> = 0.5..=16.0;
const FRAMES_PER_SECOND_RANGE: RangeInclusive<f64> = 1.0..=MAX_FRAMES_PER_SECOND;
const LINGER_SECONDS_RANGE: RangeInclusive<f64> = 1.0..=86_400.0;

pub const MAX_FRAMES_PER_SECOND: f64 = 1000.0;

pub fn parse_wall(file: &TomlFile) -> Result<WallConfig> {
    let version = check_version(file)?;
    let written: schema::File = file.parse()?;
    let coordinator = written.coordinator;

    let mut entries = written.nodes;
    let mut checker = NodeChecker {
        file,
        grid: None,
        default_rotation: None,
        default_program: coordinator.program.as_ref(),
    };
    if let Some(grid) = &written.grid {
        let geometry = GridGeometry::new(grid.get_ref(), file)?;
        if entries.is_empty() {
            entries = geometry.node_entries(grid, file)?;
        } else if grid.get_ref().describes_nodes() {
            let cause = "with [[node]] entries, a grid gives only its sizes and `rotate`";
            return Err(file.mistake_at(grid, cause));
        }
        checker.grid = Some(geometry);
        checker.default_rotation = grid.get_ref().rotate.as_ref();
    }
    let mut nodes = checker.check_nodes(&entries)?;

    let Some(size) = arrange_tiles(&mut nodes) else {
        return Err(file.mistake_at(&version, "there is no [[node]] and no [grid]"));
    };
    file.require(
        &entries[0],
        size.width.max(size.height) <= MAX_SIDE,
        format!("the wall is {size}, and may have {MAX_SIDE} pixels a side"),
    )?;

    let listen_address = listen_address(&coordinator, &nodes, file)?;
    let scale = file.number_within(written.scale.as_ref(), "scale", SCALE_RANGE)?;
    let rate = file.number_within(written.rate.as_ref(), "rate", FRAMES_PER_SECOND_RANGE)?;
    let ssh_command = ssh_command(&coordinator, file)?;
    let linger = file.number_within(coordinator.linger.as_ref(), "linger", LINGER_SECONDS_RANGE)?;
    Ok(WallConfig {
        size,
        scale: scale.unwrap_or(Canvas::new(size).scale),
        frame_interval: Duration::from_secs_f64(rate.unwrap_or(DEFAULT_FRAMES_PER_SECOND).recip()),
        listen_address,
        public_address: coordinator.address.map(Spanned::into_inner),
        secret_file: coordinator.secret_file,
        ssh_command,
        linger_seconds: linger.unwrap_or(DEFAULT_LINGER_SECONDS),
        nodes,
    })
}

/// The version is read before all else, so that a newer file is reported as newer, and not for
/// the keys that this version does not know.
fn check_version(file: &TomlFile) -> Result<Spanned<u32>> {
    let not_a_wall_file =
        || file.error_at_offset(0, "a wall file comes first, and starts with `version = 1`");
    // A tree that was given in the wall file's place gets this hint, not an error of TOML syntax.
    if !file.text.contains("version") {
        return Err(not_a_wall_file());
    }
    let head: schema::Head = file.parse()?;
    let version = head.version.ok_or_else(not_a_wall_file)?;
    let cause = format!(
        "this treewall reads wall files of version {FORMAT_VERSION}; \
         a later version needs a newer treewall"
    );
    file.require(&version, *version.get_ref() == FORMAT_VERSION, cause)?;
    Ok(version)
}

/// Checks both of the coordinator's addresses, and gives the one to listen on. By default that is
/// loopback, unless some node may come from elsewhere.
fn listen_address(
    coordinator: &schema::Coordinator,
    nodes: &[NodeConfig],
    file: &TomlFile,
) -> Result<String> {
    for address in coordinator.listen.iter().chain(&coordinator.address) {
        file.require(
            address,
            host_of(address.get_ref()).is_some_and(|host| !host.is_empty()),
            format!("expected HOST:PORT, such as \"0.0.0.0:{DEFAULT_PORT}\""),
        )?;
    }
    let remote_node = nodes.iter().find(|node| is_on_another_host(node));
    let Some(listen) = &coordinator.listen else {
        let is_open = remote_node.is_some() || nodes.iter().any(|node| node.manual);
        let host = if is_open { "0.0.0.0" } else { "127.0.0.1" };
        return Ok(format!("{host}:{DEFAULT_PORT}"));
    };
    if let Some(node) = remote_node
        && coordinator.address.is_none()
        && host_of(listen.get_ref()).is_some_and(is_loopback)
    {
        let cause = format!(
            "node {} is on another host, and cannot reach loopback; \
             listen on \"0.0.0.0:{DEFAULT_PORT}\"",
            node.name
        );
        return Err(file.mistake_at(listen, cause));
    }
    Ok(listen.get_ref().clone())
}

fn ssh_command(coordinator: &schema::Coordinator, file: &TomlFile) -> Result<Vec<String>> {
    let Some(ssh) = &coordinator.ssh else {
        return Ok(vec!["ssh".into()]);
    };
    let words = ssh.get_ref();
    file.require(ssh, !words.is_empty(), "`ssh` is a program and its options")?;
    Ok(words.clone())
}

fn host_of(address: &str) -> Option<&str> {
    host_and_port(address).map(|parts| parts.host)
}

fn is_on_another_host(node: &NodeConfig) -> bool {
    node.host.as_deref().is_some_and(|host| !is_loopback(host))
}

fn is_loopback(host: &str) -> bool {
    let host = without_user(host).trim_matches(['[', ']']);
    host == "localhost" || host.parse().is_ok_and(|ip: IpAddr| ip.is_loopback())
}
