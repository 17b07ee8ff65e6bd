//! Walls of real processes. All links are on loopback, or between network namespaces that the test has made.

mod faults;
mod launch;
mod picture;

use std::{
    fs::File,
    net::TcpListener,
    process::{Command, Stdio},
    sync::{Mutex, MutexGuard},
};

use serde_json::Value;

use crate::sandbox::{Running, Sandbox, wait_for};

/// Two tiles with a bezel between them.
const PAIR: &str = "[grid]\ncolumns = 2\nrows = 1\ntile = [300, 400]\nbezel = [20, 0]\nnodes = 2\n";
const PAIR_TILES: [[usize; 4]; 2] = [[0, 0, 300, 400], [320, 0, 300, 400]];

/// One wall at a time: each is several processes, which must get the cores to stay in step.
fn turn() -> MutexGuard<'static, ()> {
    static TURN: Mutex<()> = Mutex::new(());
    TURN.lock().unwrap_or_else(|poisoned| poisoned.into_inner())
}

fn free_address() -> String {
    TcpListener::bind("127.0.0.1:0")
        .unwrap()
        .local_addr()
        .unwrap()
        .to_string()
}

/// Writes `wall.toml`, and two trees. `rest` starts inside the table of the coordinator. Gives its address.
fn prepare(sandbox: &Sandbox, rest: &str) -> String {
    let address = free_address();
    sandbox.write(
        "wall.toml",
        format!("version = 1\n[coordinator]\nlisten = '{address}'\nlinger = 20\n{rest}"),
    );
    sandbox.run("generate --leaves 3000 -o a.nwk");
    sandbox.run("generate --leaves 3000 --moved 20 -o b.nwk");
    address
}

fn is_running(process: u32) -> bool {
    std::fs::read_to_string(format!("/proc/{process}/stat"))
        .is_ok_and(|stat| !stat.contains(") Z "))
}

struct Wall<'a> {
    sandbox: &'a Sandbox,
    process: Running,
    /// What `ctl` is run inside.
    prefix: Vec<String>,
}

impl<'a> Wall<'a> {
    fn headless(sandbox: &'a Sandbox, files: &str) -> Wall<'a> {
        Wall::start(
            sandbox,
            &mut sandbox.command(&format!("wall wall.toml {files} --headless --painter cpu")),
        )
    }

    fn start(sandbox: &'a Sandbox, command: &mut Command) -> Wall<'a> {
        let (log, link) = (
            File::create(sandbox.path("log")).unwrap(),
            File::create(sandbox.path("link")).unwrap(),
        );
        let process = command
            .args(["--remote", "127.0.0.1:0"])
            .stdin(Stdio::null())
            .stdout(link)
            .stderr(log)
            .spawn();
        let wall = Wall {
            sandbox,
            process: Running(process.unwrap()),
            prefix: vec!["env".into()],
        };
        wait_for("the link", || !sandbox.read("link").is_empty());
        wall
    }

    #[track_caller]
    fn ctl(&self, line: &str) -> Vec<u8> {
        let mut command = self.sandbox.tool(&self.prefix[0]);
        let output = command
            .args(&self.prefix[1..])
            .args([env!("CARGO_BIN_EXE_treewall"), "ctl", line])
            .output()
            .unwrap();
        assert!(
            output.status.success(),
            "{line}: {}",
            String::from_utf8_lossy(&output.stderr)
        );
        output.stdout
    }

    fn status(&self) -> Value {
        serde_json::from_slice(&self.ctl("status")).unwrap()
    }

    /// Gives the nodes' process ids.
    #[track_caller]
    fn until(&self, states: &[&str]) -> Vec<u32> {
        let mut nodes = Vec::new();
        wait_for(&format!("{states:?}"), || {
            nodes = self.status()["nodes"].as_array().unwrap().clone();
            nodes.iter().map(|node| &node["state"]).eq(states)
        });
        nodes
            .iter()
            .map(|node| node["pid"].as_u64().unwrap_or(0) as u32)
            .collect()
    }

    fn log(&self) -> String {
        String::from_utf8(self.sandbox.read("log")).unwrap()
    }

    /// The nodes' pixels are those of one render with these arguments.
    #[track_caller]
    fn assert_shows(&self, arguments: &str, tiles: &[[usize; 4]]) {
        self.ctl("capture wall.png");
        self.sandbox.run(&format!(
            "render {arguments} --wall wall.toml --painter cpu -o whole.png"
        ));
        let ([shown, whole], width) = (
            ["wall.png", "whole.png"].map(|name| self.sandbox.pixels(name)),
            width(tiles),
        );
        for &tile in tiles {
            assert!(
                part(&shown, width, tile) == part(&whole, width, tile),
                "{arguments}: {tile:?}"
            );
        }
    }

    fn quit(mut self, nodes: &[u32]) {
        self.ctl("quit");
        assert!(self.process.ends_well(), "{}", self.log());
        wait_for("the nodes to end", || {
            !nodes.iter().any(|&node| is_running(node))
        });
    }
}

impl Drop for Wall<'_> {
    fn drop(&mut self) {
        if self.process.0.try_wait().unwrap().is_none() {
            self.process.signal("TERM");
            let _ = self.process.0.wait();
        }
        if std::thread::panicking() {
            eprintln!(
                "{}",
                self.log()
                    .lines()
                    .filter(|line| line.is_ascii())
                    .collect::<Vec<_>>()
                    .join("\n")
            );
        }
    }
}

fn width(tiles: &[[usize; 4]]) -> usize {
    tiles.iter().map(|tile| tile[0] + tile[2]).max().unwrap()
}

fn part(pixels: &[[u8; 3]], stride: usize, [x, y, width, height]: [usize; 4]) -> Vec<[u8; 3]> {
    pixels
        .chunks(stride)
        .skip(y)
        .take(height)
        .flat_map(|row| &row[x..x + width])
        .copied()
        .collect()
}

/// A node that is started by hand, with a cache of its own, so that it has to fetch everything.
fn node(sandbox: &Sandbox, address: &str, options: &str) -> Command {
    let mut command = sandbox.command(&format!(
        "node --coordinator {address} --linger 20 {options}"
    ));
    command.env("XDG_CACHE_HOME", sandbox.path("far"));
    command
}
