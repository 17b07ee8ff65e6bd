//! A wall goes on, and shows the right picture again, when a process or a link fails.

use std::{path::Path, time::Duration};

use super::*;
use crate::sandbox::signal;

#[test]
fn a_killed_node_is_restarted_and_a_stopped_one_is_passed_by() {
    let _lock = one_wall_at_a_time();
    let sandbox = Sandbox::new();
    write_wall_and_trees(&sandbox, PAIR_GRID);
    let wall = RunningWall::headless(&sandbox, "a.nwk");

    let killed_pid = wall.wait_for_states(&BOTH_UP)[1];
    signal("KILL", killed_pid);
    wall.ctl("mark #5");
    wait_for("a new process", || {
        wall.wait_for_states(&BOTH_UP)[1] != killed_pid
    });
    wall.assert_shows("a.nwk --do 'mark #5'", &PAIR_TILES);

    let pids = wall.wait_for_states(&BOTH_UP);
    signal("STOP", pids[0]);
    wall.wait_for_states(&["lost", "up"]);
    let frame_of = |node: usize| wall.status()["nodes"][node]["frame"].as_u64().unwrap();
    let stopped_at = frame_of(0);
    wall.ctl("focus #700");
    wait_for("the other node to go on", || frame_of(1) > stopped_at + 3);
    signal("CONT", pids[0]);
    assert_eq!(wall.wait_for_states(&BOTH_UP), pids);
    wall.assert_shows("a.nwk --do 'mark #5' --do 'focus #700'", &PAIR_TILES);
    assert!(wall.log().contains("node node2 failed: it ended"));
    assert!(wall.log().contains("node node1 is lost"));

    // Even a node that cannot be told to quit is ended with the wall.
    signal("STOP", pids[1]);
    wall.quit(&pids);
}

/// Whether the file is a view with more knots than the ends of its accordions.
fn is_stretched_view(path: &Path) -> bool {
    std::fs::read_to_string(path).is_ok_and(|text| text.matches("], [").count() > 2)
}

#[test]
fn nodes_outlive_a_coordinator_and_the_next_one_restores_the_view() {
    let _lock = one_wall_at_a_time();
    let sandbox = Sandbox::new();
    write_wall_and_trees(&sandbox, PAIR_GRID);
    let mut first_wall = RunningWall::headless(&sandbox, "a.nwk --do 'mark #5'");
    let first_pids = first_wall.wait_for_states(&BOTH_UP);
    first_wall.ctl("stretch #700 0.375");
    wait_for("the view to be kept", || {
        let files = sandbox.path("state/treewall").read_dir().unwrap();
        files.flatten().any(|file| is_stretched_view(&file.path()))
    });
    first_wall.coordinator.signal("KILL");
    first_wall.coordinator.0.wait().unwrap();
    // This is long enough for the nodes to notice the loss.
    std::thread::sleep(Duration::from_secs(2));
    assert!(first_pids.iter().all(|&pid| is_running(pid)));

    let mut second_wall = RunningWall::headless(&sandbox, "a.nwk --do 'mark #5'");
    let second_pids = second_wall.wait_for_states(&BOTH_UP);
    second_wall.assert_shows(
        "a.nwk --do 'mark #5' --do 'stretch #700 0.375'",
        &PAIR_TILES,
    );
    second_wall.coordinator.signal("INT");
    assert!(second_wall.coordinator.exits_successfully());
    wait_for("all nodes to end", || {
        all_have_ended(&first_pids) && all_have_ended(&second_pids)
    });
}

/// A network namespace, which lasts as long as the process that sleeps in it.
struct Namespace<'a> {
    sandbox: &'a Sandbox,
    pid: String,
    _sleeper: ChildGuard,
}

impl<'a> Namespace<'a> {
    fn is_permitted(sandbox: &Sandbox) -> bool {
        let mut unshare = sandbox.tool("unshare");
        unshare.args(["--net", "true"]).stderr(Stdio::null());
        unshare.status().unwrap().success()
    }

    /// Returns only when the process has left the test's own network, so that no command meant for
    /// the namespace can act on that.
    fn new(sandbox: &'a Sandbox) -> Namespace<'a> {
        let mut unshare = sandbox.tool("unshare");
        let sleeper = ChildGuard(unshare.args(["--net", "sleep", "600"]).spawn().unwrap());
        let pid = sleeper.0.id().to_string();
        let network_of = |pid: &str| std::fs::read_link(format!("/proc/{pid}/ns/net")).unwrap();
        wait_for("the namespace", || network_of(&pid) != network_of("self"));
        Namespace {
            sandbox,
            pid,
            _sleeper: sleeper,
        }
    }

    /// The words before a program that is to run in the namespace.
    fn wrapper(&self) -> [&str; 4] {
        ["nsenter", "--net", "--target", &self.pid]
    }

    fn command(&self, program: &str, arguments: &str) -> Command {
        let [nsenter, options @ ..] = self.wrapper();
        let mut command = self.sandbox.tool(nsenter);
        command
            .args(options)
            .arg(program)
            .args(arguments.split(' '));
        command
    }

    #[track_caller]
    fn ip(&self, arguments: &str) {
        assert_succeeds(&mut self.command("ip", arguments));
    }

    /// Brings up loopback, and this namespace's end of the cable.
    fn bring_up(&self, address: &str) {
        self.ip("link set lo up");
        self.ip(&format!("address add {address}/24 dev cable"));
        self.ip("link set cable up");
    }
}

#[test]
fn a_node_in_another_network_is_dropped_in_a_partition_and_rejoins() {
    let _lock = one_wall_at_a_time();
    let sandbox = Sandbox::new();
    if !Namespace::is_permitted(&sandbox) {
        eprintln!("not run: this user may not make network namespaces");
        return;
    }
    let near = Namespace::new(&sandbox);
    let far = Namespace::new(&sandbox);
    near.ip(&format!(
        "link add cable type veth peer name cable netns {}",
        far.pid
    ));
    near.bring_up("192.0.2.1");
    far.bring_up("192.0.2.2");

    let [near_tile, far_tile] = PAIR_TILES.map(Region::tile_entry);
    let nodes = format!(
        "[[node]]\nname = 'near'\n{near_tile}[[node]]\nname = 'far'\nmanual = true\n{far_tile}"
    );
    let loopback_address = write_wall_and_trees(&sandbox, &nodes);
    let wall_file = read_text(&sandbox, "wall.toml").replace(&loopback_address, "0.0.0.0:7447");
    sandbox.write("wall.toml", wall_file);

    let arguments = "wall wall.toml a.nwk --headless --painter cpu --remote-folder .";
    let mut wall = RunningWall::start(&sandbox, &mut near.command(PROGRAM, arguments));
    wall.ctl_wrapper = near.wrapper().map(String::from).into();
    let mut far_node = far.command(PROGRAM, "node --coordinator 192.0.2.1:7447 --name far");
    far_node
        .env("XDG_CACHE_HOME", sandbox.path("far"))
        .stderr(Stdio::null());
    let _far_node = ChildGuard(far_node.spawn().unwrap());
    let pids = wall.wait_for_states(&BOTH_UP);

    far.ip("link set cable down");
    wall.wait_for_states(&["up", "lost"]);
    wall.ctl("open b.nwk");
    // This is long enough for the node to give up its connection.
    std::thread::sleep(Duration::from_secs(3));
    far.ip("link set cable up");
    assert_eq!(wall.wait_for_states(&BOTH_UP), pids);
    wall.assert_shows("b.nwk", &PAIR_TILES);
    wall.quit(&pids);
}
