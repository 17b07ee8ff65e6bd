use super::*;
use crate::display::{Display, WIDTH};

#[test]
fn the_tiles_are_the_parts_of_one_render_in_every_layout() {
    let (_turn, sandbox) = (turn(), Sandbox::new());
    prepare(
        &sandbox,
        "[grid]\ncolumns = 2\nrows = 2\ntile = [430, 290]\nbezel = [30, 25]\nnodes = 2\n",
    );
    let tiles = [[0, 0], [460, 0], [0, 315], [460, 315]].map(|[x, y]| [x, y, 430, 290]);
    let (wall, mut arguments) = (
        Wall::headless(&sandbox, "a.nwk b.nwk --remote-folder ."),
        String::from("a.nwk b.nwk"),
    );
    let nodes = wall.until(&["up"; 2]);
    let steps: [&[&str]; 8] = [
        &["mark #40", "stretch #900 0.4"],
        &["search ab", "grow", "color length", "strip length"],
        &["layout tanglegram", "untangle", "set theme dark"],
        &[
            "set theme light",
            "layout icicle",
            "icicle width log",
            "icicle focus 0.3",
        ],
        &["layout dag", "select #9"],
        &["layout stack", "orbit --yaw 30 --pitch -20"],
        &["layout barrel", "consensus"],
        &["layout tree", "trees 2", "reroot #77", "focus #300"],
    ];
    for lines in steps {
        for line in lines {
            wall.ctl(line);
            arguments += &format!(" --do '{line}'");
        }
        wall.assert_shows(&arguments, &tiles);
    }
    let leaves = sandbox.run("render a.nwk --size 1x1 -o dot.png --do 'names #0'");
    let row = |(at, name): (usize, &str)| {
        format!(">{name}\n{}\n", &"ACGTTGCA-A".repeat(200)[at % 7..][..1900])
    };
    sandbox.write(
        "a.fa",
        leaves.lines().enumerate().map(row).collect::<String>(),
    );
    [
        "open a.nwk a.fa",
        "motif GCAAAC",
        "focus #77",
        "columns 50-70 --focus",
    ]
    .iter()
    .for_each(|line| drop(wall.ctl(line)));
    wall.assert_shows(
        "a.nwk a.fa --do 'motif GCAAAC' --do 'focus #77' --do 'columns 50-70 --focus'",
        &tiles,
    );
    assert!(
        wall.status()["wall"]["state_bytes"]["p99"]
            .as_f64()
            .unwrap()
            < 4000.0
    );
    wall.quit(&nodes);
}

#[test]
fn windows_on_two_devices_show_the_picture_and_take_the_mouse() {
    let (_turn, display) = (turn(), Display::new());
    let sandbox = &display.sandbox;
    display.work("mousemove 900 690");
    // The same driver, listed twice, is two GPUs.
    let mut drivers = std::fs::read_dir("/usr/share/vulkan/icd.d")
        .unwrap()
        .flatten();
    let lavapipe = drivers
        .find(|file| file.file_name().to_string_lossy().starts_with("lvp"))
        .expect("lavapipe is installed");
    let library: Value = serde_json::from_slice(&std::fs::read(lavapipe.path()).unwrap()).unwrap();
    std::fs::copy(
        library["ICD"]["library_path"].as_str().unwrap(),
        sandbox.path("copy.so"),
    )
    .unwrap();
    let mut copy = library.clone();
    copy["ICD"]["library_path"] = sandbox.path("copy.so").to_str().into();
    sandbox.write("copy.json", copy.to_string());
    let drivers = format!(
        "{}:{}",
        lavapipe.path().display(),
        sandbox.path("copy.json").display()
    );
    let tile = |rect, more| format!("[[node.tile]]\nrect = {rect:?}\n{more}\n");
    let tiles = [
        [0, 0, 300, 300],
        [320, 0, 300, 300],
        [0, 320, 300, 300],
        [320, 320, 300, 200],
    ];
    let [a, b, c, d] = [0, 1, 2, 3].map(|at| {
        tile(
            tiles[at],
            ["gpu = 0", "gpu = 1", "gpu = 'llvmpipe'", "rotate = 90"][at],
        )
    });
    prepare(
        sandbox,
        &format!("[[node]]\nname = 'two'\n{a}{b}{c}[[node]]\nname = 'turned'\n{d}"),
    );
    let mut command = sandbox.command("wall wall.toml a.nwk --painter vulkan --do 'mark #9'");
    let mut wall = Wall::start(
        sandbox,
        command
            .env("DISPLAY", &display.name)
            .env("VK_ICD_FILENAMES", drivers),
    );
    let nodes = wall.until(&["up"; 2]);
    assert_eq!(
        wall.status()["nodes"][0]["detail"]
            .as_str()
            .unwrap()
            .matches("Vulkan painter")
            .count(),
        2
    );

    wall.assert_shows("a.nwk --do 'mark #9'", &tiles);
    let whole = sandbox.pixels("whole.png");
    let upright = part(&whole, 620, tiles[3]);
    let turned: Vec<_> = (0..300)
        .flat_map(|x| (0..200).rev().map(move |y| y * 300 + x))
        .map(|at| upright[at])
        .collect();
    wait_for("the windows", || {
        let screen = display.pixels();
        let same = |&tile: &[usize; 4]| part(&screen, WIDTH, tile) == part(&whole, 620, tile);
        tiles[..3].iter().all(same) && part(&screen, WIDTH, [320, 320, 200, 300]) == turned
    });

    // On the turned tile, the window's right edge is the tile's top.
    display.work("mousemove 500 400 sleep 0.3 click --repeat 5 4");
    let knots = || {
        wall.status()["view"]["panel"][0]["y"]
            .as_array()
            .unwrap()
            .clone()
    };
    wait_for("the wheel", || knots().len() > 2);
    let pivot = knots()
        .iter()
        .map(|knot| [0, 1].map(|axis| knot[axis].as_f64().unwrap()))
        .find(|knot| knot[1] > knot[0])
        .unwrap();
    assert!(pivot[0] > 0.5 && pivot[0] < 0.65, "{pivot:?}");
    display.work("search --name turned windowfocus --sync key r");
    wait_for("the key", || knots().len() == 2);
    display.work("key ctrl+q");
    assert!(wall.process.ends_well() && !nodes.iter().any(|&node| is_running(node)));
}

#[test]
fn a_first_file_is_written_from_the_monitors_and_lights_them() {
    let (_turn, display) = (turn(), Display::new());
    let sandbox = &display.sandbox;
    let command = |line| {
        let mut command = sandbox.command(line);
        command.env("DISPLAY", &display.name);
        command
    };
    assert!(command("wall --init wall.toml").status().unwrap().success());
    crate::sandbox::refused(&mut command("wall --init wall.toml"), 1, "exists already");
    let text = String::from_utf8(sandbox.read("wall.toml")).unwrap();
    sandbox.write(
        "wall.toml",
        format!("{text}[coordinator]\nlisten = '{}'\n", free_address()),
    );
    sandbox.write("a.nwk", "(a,b);");
    let wall = Wall::start(
        sandbox,
        &mut command("wall wall.toml a.nwk --do 'set pattern on'"),
    );
    let nodes = wall.until(&["up"]);
    wait_for("the pattern's border", || {
        display.pixels().last() == Some(&[0xe6, 0x9f, 0])
    });
    let before = display.pixels();
    wait_for("the counter", || display.pixels() != before);
    wall.quit(&nodes);
}
