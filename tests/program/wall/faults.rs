use super::*;
use crate::sandbox::signal;

#[test]
fn a_killed_node_is_restarted_and_a_stopped_one_is_passed_by() {
    let (_turn, sandbox) = (turn(), Sandbox::new());
    prepare(&sandbox, PAIR);
    let wall = Wall::headless(&sandbox, "a.nwk");
    let first = wall.until(&["up"; 2]);
    signal("KILL", first[1]);
    wall.ctl("mark #5");
    wait_for("a new process", || wall.until(&["up"; 2])[1] != first[1]);
    wall.assert_shows("a.nwk --do 'mark #5'", &PAIR_TILES);

    let nodes = wall.until(&["up"; 2]);
    signal("STOP", nodes[0]);
    wall.until(&["lost", "up"]);
    let frame = |node: usize| wall.status()["nodes"][node]["frame"].as_u64().unwrap();
    let stopped_at = frame(0);
    wall.ctl("focus #700");
    wait_for("the other node to go on", || frame(1) > stopped_at + 3);
    signal("CONT", nodes[0]);
    assert_eq!(wall.until(&["up"; 2]), nodes);
    wall.assert_shows("a.nwk --do 'mark #5' --do 'focus #700'", &PAIR_TILES);
    assert!(
        wall.log().contains("node node2 failed: it ended")
            && wall.log().contains("node node1 is lost")
    );

    signal("STOP", nodes[1]);
    wall.quit(&nodes);
}

#[test]
fn nodes_outlive_a_coordinator_and_the_next_one_restores_the_view() {
    let (_turn, sandbox) = (turn(), Sandbox::new());
    prepare(&sandbox, PAIR);
    let mut wall = Wall::headless(&sandbox, "a.nwk --do 'mark #5'");
    let nodes = wall.until(&["up"; 2]);
    wall.ctl("stretch #700 0.375");
    let kept = |file: std::fs::DirEntry| {
        std::fs::read_to_string(file.path()).is_ok_and(|text| text.matches("], [").count() > 2)
    };
    wait_for("the view to be kept", || {
        sandbox
            .path("state/treewall")
            .read_dir()
            .unwrap()
            .flatten()
            .any(kept)
    });
    wall.process.signal("KILL");
    wall.process.0.wait().unwrap();
    std::thread::sleep(std::time::Duration::from_secs(2));
    assert!(nodes.iter().all(|&node| is_running(node)));

    let mut wall = Wall::headless(&sandbox, "a.nwk --do 'mark #5'");
    let now = wall.until(&["up"; 2]);
    wall.assert_shows(
        "a.nwk --do 'mark #5' --do 'stretch #700 0.375'",
        &PAIR_TILES,
    );
    wall.process.signal("INT");
    assert!(wall.process.ends_well());
    wait_for("all nodes to end", || {
        !nodes.iter().chain(&now).any(|&node| is_running(node))
    });
}

#[test]
fn a_node_in_another_network_is_dropped_in_a_partition_and_rejoins() {
    let (_turn, sandbox) = (turn(), Sandbox::new());
    if !sandbox
        .tool("unshare")
        .args(["--net", "true"])
        .stderr(Stdio::null())
        .status()
        .unwrap()
        .success()
    {
        return eprintln!("not run: this user may not make network namespaces");
    }
    let spaces = [(); 2].map(|()| {
        Running(
            sandbox
                .tool("unshare")
                .args(["--net", "sleep", "600"])
                .spawn()
                .unwrap(),
        )
    });
    let space = |process: &str| std::fs::read_link(format!("/proc/{process}/ns/net")).unwrap();
    let [near, far] = [0, 1].map(|at| spaces[at].0.id().to_string());
    wait_for("the namespaces", || {
        space(&near) != space("self") && space(&far) != space("self")
    });
    let inside = |space: &str, line: &str| {
        let mut command = sandbox.tool("nsenter");
        command
            .args(["--net", "--target", space])
            .args(line.split(' '));
        command
    };
    let ip = |space: &str, line: &str| {
        assert!(
            inside(space, &format!("ip {line}"))
                .status()
                .unwrap()
                .success(),
            "{line}"
        )
    };
    ip(
        &near,
        &format!("link add cable type veth peer name cable netns {far}"),
    );
    for (space, host) in [(&near, 1), (&far, 2)] {
        [
            "link set lo up",
            &format!("address add 192.0.2.{host}/24 dev cable"),
            "link set cable up",
        ]
        .iter()
        .for_each(|line| ip(space, line));
    }
    let tile = |x| format!("[[node.tile]]\nrect = [{x}, 0, 300, 400]\n");
    let address = prepare(
        &sandbox,
        &format!(
            "[[node]]\nname = 'near'\n{}[[node]]\nname = 'far'\nmanual = true\n{}",
            tile(0),
            tile(320)
        ),
    );
    sandbox.write(
        "wall.toml",
        String::from_utf8(sandbox.read("wall.toml"))
            .unwrap()
            .replace(&address, "0.0.0.0:7447"),
    );
    let program = env!("CARGO_BIN_EXE_treewall");
    let mut wall = Wall::start(
        &sandbox,
        inside(&near, "env")
            .arg(program)
            .args("wall wall.toml a.nwk --headless --painter cpu --remote-folder .".split(' ')),
    );
    wall.prefix = ["nsenter", "--net", "--target", &near]
        .map(String::from)
        .into();
    let mut node = inside(&far, "env");
    node.arg(program)
        .args("node --coordinator 192.0.2.1:7447 --name far".split(' '))
        .env("XDG_CACHE_HOME", sandbox.path("far"));
    let _node = Running(node.stderr(Stdio::null()).spawn().unwrap());
    let nodes = wall.until(&["up"; 2]);

    ip(&far, "link set cable down");
    wall.until(&["up", "lost"]);
    wall.ctl("open b.nwk");
    std::thread::sleep(std::time::Duration::from_secs(3));
    ip(&far, "link set cable up");
    assert_eq!(wall.until(&["up"; 2]), nodes);
    wall.assert_shows("b.nwk", &PAIR_TILES);
    wall.quit(&nodes);
}
