//! Starting nodes by hand and over ssh, and the messages when that fails.

use std::{net::TcpStream, path::PathBuf};

use super::*;
use crate::sandbox::assert_command_fails;

/// The exit status of a node whose place another process has.
const PLACE_TAKEN: i32 = 3;

/// A node that is started by hand. Its cache is not the coordinator's, so it must fetch everything.
fn manual_node(sandbox: &Sandbox, address: &str, options: &str) -> Command {
    let line = format!("node --coordinator {address} --linger 20 {options}");
    let mut command = sandbox.command(&line);
    command.env("XDG_CACHE_HOME", sandbox.path("far"));
    command
}

/// The files in the cache that the nodes do not share with the coordinator.
fn fetched_files(sandbox: &Sandbox) -> Vec<PathBuf> {
    let entries = sandbox.path("far/treewall").read_dir().unwrap();
    entries.map(|entry| entry.unwrap().path()).collect()
}

/// A copy of the program that takes itself for another build.
fn program_of_another_build(sandbox: &Sandbox) -> Command {
    let mut program = std::fs::read(PROGRAM).unwrap();
    let offsets: Vec<_> = memchr::memmem::find_iter(&program, env!("TREEWALL_SOURCE")).collect();
    for offset in offsets {
        program[offset] = b'x';
    }
    sandbox.write("patched", program);
    // A file that this process has written may still be open in a child of another test, and could
    // then not be run. So another process makes the copy that is run.
    assert_succeeds(sandbox.tool("install").args(["patched", "other"]));
    sandbox.tool(sandbox.path("other").to_str().unwrap())
}

#[test]
fn a_late_node_fetches_its_data_and_strangers_are_refused() {
    let _lock = one_wall_at_a_time();
    let sandbox = Sandbox::new();
    let address = write_wall_and_trees(&sandbox, &format!("{PAIR_GRID}manual = true\n"));
    let node = |options| manual_node(&sandbox, &address, options);
    let wall = RunningWall::headless(&sandbox, "a.nwk b.nwk --do 'mark #7'");
    let _first_node = ChildGuard(node("--name node1").spawn().unwrap());
    wall.wait_for_states(&["up", "awaited"]);

    sandbox.write("wrong", "a secret of some other wall\n");
    let mut with_wrong_secret = node("--name node2 --secret-file wrong");
    assert_command_fails(&mut with_wrong_secret, 1, "holds another secret");
    assert_command_fails(
        &mut node("--name node9"),
        1,
        "no node \"node9\"; choose one with --name: node1, node2",
    );
    assert_command_fails(
        &mut node("--name node1"),
        PLACE_TAKEN,
        "another process is node node1",
    );
    let mut other_build = program_of_another_build(&sandbox);
    other_build.args(["node", "--coordinator", &address, "--name", "node2"]);
    assert_command_fails(&mut other_build, 1, "install the same on both");
    wall.wait_for_states(&["up", "failed"]);

    // A copy that has been damaged in the cache is fetched again.
    let copies = fetched_files(&sandbox);
    assert_eq!(copies.len(), 2);
    for path in copies {
        // The first node has the file mapped, so it is replaced and not written over.
        std::fs::remove_file(&path).unwrap();
        std::fs::write(&path, "cut off").unwrap();
    }
    let _second_node = ChildGuard(node("--name node2").spawn().unwrap());
    let pids = wall.wait_for_states(&BOTH_UP);
    wall.assert_shows("a.nwk b.nwk --do 'mark #7'", &PAIR_TILES);
    wall.quit(&pids);
}

/// An sshd on loopback. Its own key is in the file `host`, and it lets in the key in `user`.
struct SshServer {
    port: u16,
    _process: ChildGuard,
}

impl SshServer {
    fn start(sandbox: &Sandbox) -> SshServer {
        let folder = sandbox.path("").display().to_string();
        let address = free_address();
        let port = address.port();
        for key_file in ["host", "user"] {
            let options = ["-q", "-t", "ed25519", "-N", "", "-f", key_file];
            assert_succeeds(sandbox.tool("ssh-keygen").args(options));
        }
        let config = format!(
            "ListenAddress {address}\n\
             HostKey {folder}host\n\
             AuthorizedKeysFile {folder}user.pub\n\
             StrictModes no\n\
             PidFile none\n\
             PasswordAuthentication no\n\
             KbdInteractiveAuthentication no\n\
             UsePAM no\n"
        );
        sandbox.write("sshd_config", config);
        let host_key = read_text(sandbox, "host.pub");
        sandbox.write("known", format!("[127.0.0.1]:{port} {host_key}"));

        // As root, sshd wants the folder that its service would have made.
        let _ = std::fs::create_dir_all("/run/sshd");
        let mut sshd = sandbox.tool("/usr/sbin/sshd");
        sshd.args(["-D", "-f", &format!("{folder}sshd_config")]);
        let process = ChildGuard(sshd.spawn().expect("openssh-server is installed"));
        wait_for("sshd", || TcpStream::connect(address).is_ok());
        SshServer {
            port,
            _process: process,
        }
    }

    /// The wall file's `ssh` line, for logging in with this key and none of the user's own.
    fn ssh_setting(&self, key_file: &str) -> String {
        format!(
            "ssh = ['ssh', '-Fnone', '-p{}', '-i{key_file}', '-oIdentityAgent=none', \
             '-oUserKnownHostsFile=known']\n",
            self.port
        )
    }
}

/// Neither the process's command line nor its environment may hold the secret.
#[track_caller]
fn assert_secret_is_hidden(sandbox: &Sandbox, pid: u32) {
    let secret = read_text(sandbox, "state/treewall/wall-secret");
    for name in ["cmdline", "environ"] {
        let bytes = std::fs::read(format!("/proc/{pid}/{name}")).unwrap();
        assert!(!String::from_utf8_lossy(&bytes).contains(secret.trim()));
    }
}

#[test]
fn a_node_is_launched_through_sshd_and_a_failure_names_its_host() {
    let _lock = one_wall_at_a_time();
    let sandbox = Sandbox::new();
    let folder = sandbox.path("").display().to_string();
    let server = SshServer::start(&sandbox);
    let ssh = server.ssh_setting("user");
    let [left_tile, right_tile] = PAIR_TILES.map(Region::tile_entry);
    // The name would not survive a shell unless it is quoted.
    let far_node = format!(
        "[[node]]\nname = \"it's $(far)\"\nhost = '127.0.0.1'\n\
         env = {{ XDG_CACHE_HOME = '{folder}far' }}\n"
    );

    let working = format!("{ssh}[[node]]\nname = 'near'\n{left_tile}{far_node}{right_tile}");
    write_wall_and_trees(&sandbox, &working);
    let wall = RunningWall::headless(&sandbox, "a.nwk");
    let pids = wall.wait_for_states(&BOTH_UP);
    wall.assert_shows("a.nwk", &PAIR_TILES);
    assert_secret_is_hidden(&sandbox, pids[1]);
    assert_eq!(fetched_files(&sandbox).len(), 1);
    wall.quit(&pids);

    let line = "wall wall.toml a.nwk --headless --remote 127.0.0.1:0";
    let without_program = format!("{ssh}program = '{folder}absent'\n{far_node}{left_tile}");
    write_wall_and_trees(&sandbox, &without_program);
    sandbox.assert_fails(line, 1, "node it's $(far) on 127.0.0.1 failed: env: ");

    let with_wrong_key = format!("{}{far_node}{left_tile}", server.ssh_setting("host"));
    write_wall_and_trees(&sandbox, &with_wrong_key);
    sandbox.assert_fails(line, 1, "Permission denied");
}

#[test]
fn a_wall_that_cannot_start_says_why() {
    let _lock = one_wall_at_a_time();
    let sandbox = Sandbox::new();
    let line = "wall wall.toml a.nwk --remote 127.0.0.1:0";

    let address = write_wall_and_trees(&sandbox, PAIR_GRID);
    sandbox.assert_fails(line, 1, "node node1 failed: there is no display");

    let _port_in_use = TcpListener::bind(&address).unwrap();
    sandbox.assert_fails(line, 1, &format!("cannot listen for nodes on {address}"));

    write_wall_and_trees(&sandbox, &format!("{PAIR_GRID}gpus = ['abacus']"));
    sandbox.assert_fails(
        &format!("{line} --headless"),
        1,
        "tile node2: the tile's gpu is \"abacus\", but there is no such GPU",
    );

    write_wall_and_trees(&sandbox, "[grid]\ncolumns = 'two'");
    sandbox.assert_fails(line, 1, "wall.toml:6: invalid type");
}
