//! Walls of real processes. All links are on loopback, or between network namespaces that the test
//! has made. This file holds what the tests share.

mod faults;
mod launch;
mod picture;

use std::{
    fs::File,
    net::{SocketAddr, TcpListener},
    process::{Command, Stdio},
    sync::{Mutex, MutexGuard, PoisonError},
};

use serde_json::Value;

use crate::sandbox::{ChildGuard, Sandbox, wait_for};

const PROGRAM: &str = env!("CARGO_BIN_EXE_treewall");

/// Two nodes with a tile each, and a bezel between them.
const PAIR_GRID: &str =
    "[grid]\ncolumns = 2\nrows = 1\ntile = [300, 400]\nbezel = [20, 0]\nnodes = 2\n";
const PAIR_TILES: [Region; 2] = [Region::new(0, 0, 300, 400), Region::new(320, 0, 300, 400)];
const BOTH_UP: [&str; 2] = ["up", "up"];

/// A rectangle of a picture, in pixels.
#[derive(Clone, Copy, Debug)]
struct Region {
    x: usize,
    y: usize,
    width: usize,
    height: usize,
}

impl Region {
    const fn new(x: usize, y: usize, width: usize, height: usize) -> Region {
        Region {
            x,
            y,
            width,
            height,
        }
    }

    /// The wall file's entry for a tile that shows this region.
    fn tile_entry(self) -> String {
        let rect = [self.x, self.y, self.width, self.height];
        format!("[[node.tile]]\nrect = {rect:?}\n")
    }

    fn crop(self, pixels: &[[u8; 3]], picture_width: usize) -> Vec<[u8; 3]> {
        pixels
            .chunks(picture_width)
            .skip(self.y)
            .take(self.height)
            .flat_map(|row| &row[self.x..self.x + self.width])
            .copied()
            .collect()
    }
}

fn wall_width(tiles: &[Region]) -> usize {
    tiles.iter().map(|tile| tile.x + tile.width).max().unwrap()
}

/// Each wall is several processes, which must get the cores to stay in step.
fn one_wall_at_a_time() -> MutexGuard<'static, ()> {
    static LOCK: Mutex<()> = Mutex::new(());
    LOCK.lock().unwrap_or_else(PoisonError::into_inner)
}

fn free_address() -> SocketAddr {
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    listener.local_addr().unwrap()
}

/// Writes `wall.toml`, `a.nwk` and `b.nwk`, and gives the coordinator's address. `rest` ends the
/// wall file, and starts inside its `[coordinator]` table.
fn write_wall_and_trees(sandbox: &Sandbox, rest: &str) -> String {
    let address = free_address().to_string();
    let text = format!("version = 1\n[coordinator]\nlisten = '{address}'\nlinger = 20\n{rest}");
    sandbox.write("wall.toml", text);
    sandbox.run("generate --leaves 3000 -o a.nwk");
    sandbox.run("generate --leaves 3000 --moved 20 -o b.nwk");
    address
}

fn read_text(sandbox: &Sandbox, name: &str) -> String {
    String::from_utf8(sandbox.read(name)).unwrap()
}

#[track_caller]
fn assert_succeeds(command: &mut Command) {
    assert!(command.status().unwrap().success(), "{command:?}");
}

/// A zombie has ended, and does not count.
fn is_running(pid: u32) -> bool {
    let stat = std::fs::read_to_string(format!("/proc/{pid}/stat"));
    stat.is_ok_and(|stat| !stat.contains(") Z "))
}

fn all_have_ended(pids: &[u32]) -> bool {
    !pids.iter().any(|&pid| is_running(pid))
}

/// A coordinator's process, which is ended when this is dropped.
struct RunningWall<'a> {
    sandbox: &'a Sandbox,
    coordinator: ChildGuard,
    /// The command inside which `ctl` is run, so that it can reach the coordinator.
    ctl_wrapper: Vec<String>,
}

impl<'a> RunningWall<'a> {
    fn headless(sandbox: &'a Sandbox, arguments: &str) -> RunningWall<'a> {
        let line = format!("wall wall.toml {arguments} --headless --painter cpu");
        RunningWall::start(sandbox, &mut sandbox.command(&line))
    }

    /// Returns once the coordinator has printed the link to its remote.
    fn start(sandbox: &'a Sandbox, command: &mut Command) -> RunningWall<'a> {
        let log = File::create(sandbox.path("log")).unwrap();
        let link = File::create(sandbox.path("link")).unwrap();
        command
            .args(["--remote", "127.0.0.1:0"])
            .stdin(Stdio::null())
            .stdout(link)
            .stderr(log);
        let wall = RunningWall {
            sandbox,
            coordinator: ChildGuard(command.spawn().unwrap()),
            ctl_wrapper: vec!["env".into()],
        };
        wait_for("the link", || !sandbox.read("link").is_empty());
        wall
    }

    /// Runs a command that must succeed, and gives its output.
    #[track_caller]
    fn ctl(&self, line: &str) -> Vec<u8> {
        let mut command = self.sandbox.tool(&self.ctl_wrapper[0]);
        command.args(&self.ctl_wrapper[1..]);
        let output = command.args([PROGRAM, "ctl", line]).output().unwrap();
        let errors = String::from_utf8_lossy(&output.stderr);
        assert!(output.status.success(), "{line}: {errors}");
        output.stdout
    }

    fn status(&self) -> Value {
        serde_json::from_slice(&self.ctl("status")).unwrap()
    }

    /// Gives the nodes' process ids, with 0 for a node that has none.
    #[track_caller]
    fn wait_for_states(&self, states: &[&str]) -> Vec<u32> {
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
        read_text(self.sandbox, "log")
    }

    /// Asserts that the nodes' pixels are those of one render with these arguments, which is left
    /// in `whole.png`.
    #[track_caller]
    fn assert_shows(&self, arguments: &str, tiles: &[Region]) {
        self.ctl("capture wall.png");
        self.sandbox.run(&format!(
            "render {arguments} --wall wall.toml --painter cpu -o whole.png"
        ));
        let captured = self.sandbox.pixels("wall.png");
        let rendered = self.sandbox.pixels("whole.png");
        let width = wall_width(tiles);
        for tile in tiles {
            let is_same = tile.crop(&captured, width) == tile.crop(&rendered, width);
            assert!(is_same, "{arguments}: {tile:?}");
        }
    }

    /// Asserts that the coordinator ends well, and that the nodes end too.
    fn quit(mut self, node_pids: &[u32]) {
        self.ctl("quit");
        assert!(self.coordinator.exits_successfully(), "{}", self.log());
        wait_for("the nodes to end", || all_have_ended(node_pids));
    }
}

impl Drop for RunningWall<'_> {
    fn drop(&mut self) {
        // A coordinator that is killed outright would leave its nodes lingering.
        if self.coordinator.0.try_wait().unwrap().is_none() {
            self.coordinator.signal("TERM");
            let _ = self.coordinator.0.wait();
        }
        if std::thread::panicking() {
            // Only ASCII lines are shown, which leaves out the link's QR code.
            for line in self.log().lines().filter(|line| line.is_ascii()) {
                eprintln!("{line}");
            }
        }
    }
}
