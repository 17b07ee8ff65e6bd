use super::*;
use crate::sandbox::refused;

#[test]
fn a_late_node_fetches_its_data_and_strangers_are_refused() {
    let (_turn, sandbox) = (turn(), Sandbox::new());
    let address = prepare(&sandbox, &format!("{PAIR}manual = true\n"));
    let start = |name| {
        Running(
            node(&sandbox, &address, &format!("--name {name}"))
                .spawn()
                .unwrap(),
        )
    };
    let wall = Wall::headless(&sandbox, "a.nwk b.nwk --do 'mark #7'");
    let _first = start("node1");
    wall.until(&["up", "awaited"]);

    sandbox.write("wrong", "a secret of some other wall\n");
    refused(
        &mut node(&sandbox, &address, "--name node2 --secret-file wrong"),
        1,
        "holds another secret",
    );
    refused(
        &mut node(&sandbox, &address, "--name node9"),
        1,
        "no node \"node9\"; choose one with --name: node1, node2",
    );
    refused(
        &mut node(&sandbox, &address, "--name node1"),
        3,
        "another process is node node1",
    );
    let (mut program, source) = (
        std::fs::read(env!("CARGO_BIN_EXE_treewall")).unwrap(),
        env!("TREEWALL_SOURCE"),
    );
    let places: Vec<usize> = memchr::memmem::find_iter(&program, source).collect();
    places.into_iter().for_each(|at| program[at] = b'x');
    sandbox.write("patched", program);
    // A file that this process has written may still be open in a child of another test, and could not be run.
    assert!(
        sandbox
            .tool("install")
            .args(["patched", "other"])
            .status()
            .unwrap()
            .success()
    );
    let mut other = sandbox.tool(sandbox.path("other").to_str().unwrap());
    refused(
        other.args(["node", "--coordinator", &address, "--name", "node2"]),
        1,
        "install the same on both",
    );
    wall.until(&["up", "failed"]);

    // A copy that has been damaged in the cache is fetched again.
    let copies = || {
        sandbox
            .path("far/treewall")
            .read_dir()
            .unwrap()
            .flatten()
            .map(|file| file.path())
    };
    assert_eq!(copies().count(), 2);
    copies().for_each(|path| {
        std::fs::remove_file(&path)
            .and_then(|()| std::fs::write(path, "cut off"))
            .unwrap()
    });
    let _second = start("node2");
    let nodes = wall.until(&["up"; 2]);
    wall.assert_shows("a.nwk b.nwk --do 'mark #7'", &PAIR_TILES);
    wall.quit(&nodes);
}

#[test]
fn a_node_is_launched_through_sshd_and_a_failure_names_its_host() {
    let (_turn, sandbox) = (turn(), Sandbox::new());
    let (folder, port) = (
        sandbox.path("").display().to_string(),
        free_address().rsplit(':').next().unwrap().to_owned(),
    );
    for key in ["host", "user"] {
        assert!(
            sandbox
                .tool("ssh-keygen")
                .args(["-q", "-t", "ed25519", "-N", "", "-f", key])
                .status()
                .unwrap()
                .success()
        );
    }
    let server = format!(
        "ListenAddress 127.0.0.1:{port}\nHostKey {folder}host\nAuthorizedKeysFile {folder}user.pub\nStrictModes no\n\
         PidFile none\nPasswordAuthentication no\nKbdInteractiveAuthentication no\nUsePAM no\n"
    );
    sandbox.write("sshd_config", server);
    sandbox.write(
        "known",
        [
            format!("[127.0.0.1]:{port} ").as_bytes(),
            &sandbox.read("host.pub"),
        ]
        .concat(),
    );
    // As root, sshd wants the folder that its service would have made.
    let _ = std::fs::create_dir_all("/run/sshd");
    let mut sshd = sandbox.tool("/usr/sbin/sshd");
    let _sshd = Running(
        sshd.args(["-D", "-f", &format!("{folder}sshd_config")])
            .spawn()
            .expect("openssh-server is installed"),
    );
    wait_for("sshd", || {
        std::net::TcpStream::connect(format!("127.0.0.1:{port}")).is_ok()
    });

    let ssh = format!(
        "ssh = ['ssh', '-Fnone', '-p{port}', '-iuser', '-oIdentityAgent=none', '-oUserKnownHostsFile=known']"
    );
    let far = format!(
        "name = \"it's $(far)\"\nhost = '127.0.0.1'\nenv = {{ XDG_CACHE_HOME = '{folder}far' }}"
    );
    let tile = |x| format!("[[node.tile]]\nrect = [{x}, 0, 300, 400]\n");
    prepare(
        &sandbox,
        &format!(
            "{ssh}\n[[node]]\nname = 'near'\n{}[[node]]\n{far}\n{}",
            tile(0),
            tile(320)
        ),
    );
    let wall = Wall::headless(&sandbox, "a.nwk");
    let nodes = wall.until(&["up"; 2]);
    wall.assert_shows("a.nwk", &PAIR_TILES);
    let secret = String::from_utf8(sandbox.read("state/treewall/wall-secret")).unwrap();
    for part in ["cmdline", "environ"]
        .map(|part| std::fs::read(format!("/proc/{}/{part}", nodes[1])).unwrap())
    {
        assert!(!String::from_utf8_lossy(&part).contains(secret.trim()));
    }
    assert_eq!(sandbox.path("far/treewall").read_dir().unwrap().count(), 1);
    wall.quit(&nodes);

    prepare(
        &sandbox,
        &format!(
            "{ssh}\nprogram = '{folder}absent'\n[[node]]\n{far}\n{}",
            tile(0)
        ),
    );
    let line = "wall wall.toml a.nwk --headless --remote 127.0.0.1:0";
    sandbox.refuses(line, 1, "node it's $(far) on 127.0.0.1 failed: env: ");
    prepare(
        &sandbox,
        &format!(
            "{}\n[[node]]\n{far}\n{}",
            ssh.replace("-iuser", "-ihost"),
            tile(0)
        ),
    );
    sandbox.refuses(line, 1, "Permission denied");
}

#[test]
fn a_wall_that_cannot_start_says_why() {
    let (_turn, sandbox) = (turn(), Sandbox::new());
    let (address, line) = (
        prepare(&sandbox, PAIR),
        "wall wall.toml a.nwk --remote 127.0.0.1:0",
    );
    sandbox.refuses(line, 1, "node node1 failed: there is no display");
    let _held = TcpListener::bind(&address).unwrap();
    sandbox.refuses(line, 1, &format!("cannot listen for nodes on {address}"));
    prepare(&sandbox, &format!("{PAIR}gpus = ['abacus']"));
    sandbox.refuses(
        &format!("{line} --headless"),
        1,
        "tile node2: the tile's gpu is \"abacus\", but there is no such GPU",
    );
    prepare(&sandbox, "[grid]\ncolumns = 'two'");
    sandbox.refuses(line, 1, "wall.toml:6: invalid type");
}
