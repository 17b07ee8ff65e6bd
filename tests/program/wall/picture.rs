//! What a wall shows, off screen and in windows, held to one render of the whole.

use super::*;
use crate::{
    display::{Display, WIDTH},
    sandbox::assert_command_fails,
};

/// Commands that lead through every layout. The picture is checked after each group.
const LAYOUT_TOUR: [&[&str]; 8] = [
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

const PATTERN_BORDER_COLOR: [u8; 3] = [0xe6, 0x9f, 0];

/// Writes `a.fa`, with a sequence for each leaf of `a.nwk`.
fn write_alignment(sandbox: &Sandbox) {
    let leaf_names = sandbox.run("render a.nwk --size 1x1 -o dot.png --do 'names #0'");
    let bases = "ACGTTGCA-A".repeat(200);
    let mut fasta = String::new();
    for (index, name) in leaf_names.lines().enumerate() {
        let sequence = &bases[index % 7..][..1900];
        fasta += &format!(">{name}\n{sequence}\n");
    }
    sandbox.write("a.fa", fasta);
}

/// Runs the commands on the wall, and gives the arguments that have `render` run them too.
fn run_commands(wall: &RunningWall, lines: &[&str]) -> String {
    let mut arguments = String::new();
    for line in lines {
        wall.ctl(line);
        arguments += &format!(" --do '{line}'");
    }
    arguments
}

#[test]
fn the_tiles_are_the_parts_of_one_render_in_every_layout() {
    let _lock = one_wall_at_a_time();
    let sandbox = Sandbox::new();
    write_wall_and_trees(
        &sandbox,
        "[grid]\ncolumns = 2\nrows = 2\ntile = [430, 290]\nbezel = [30, 25]\nnodes = 2\n",
    );
    let corners = [[0, 0], [460, 0], [0, 315], [460, 315]];
    let tiles = corners.map(|[x, y]| Region::new(x, y, 430, 290));
    let wall = RunningWall::headless(&sandbox, "a.nwk b.nwk --remote-folder .");
    let pids = wall.wait_for_states(&BOTH_UP);

    let mut arguments = String::from("a.nwk b.nwk");
    for lines in LAYOUT_TOUR {
        arguments += &run_commands(&wall, lines);
        wall.assert_shows(&arguments, &tiles);
    }

    write_alignment(&sandbox);
    wall.ctl("open a.nwk a.fa");
    let lines = ["motif GCAAAC", "focus #77", "columns 50-70 --focus"];
    let commands = run_commands(&wall, &lines);
    wall.assert_shows(&format!("a.nwk a.fa{commands}"), &tiles);

    let state_bytes = &wall.status()["wall"]["state_bytes"];
    assert!(state_bytes["p99"].as_f64().unwrap() < 4000.0);
    wall.quit(&pids);
}

/// A value for `VK_ICD_FILENAMES` that lists lavapipe and a copy of it, which makes two GPUs.
fn two_software_drivers(sandbox: &Sandbox) -> String {
    let manifest_path = std::fs::read_dir("/usr/share/vulkan/icd.d")
        .unwrap()
        .flatten()
        .find(|file| file.file_name().to_string_lossy().starts_with("lvp"))
        .expect("lavapipe is installed")
        .path();
    let manifest_bytes = std::fs::read(&manifest_path).unwrap();
    let mut manifest: Value = serde_json::from_slice(&manifest_bytes).unwrap();
    let library_path = &mut manifest["ICD"]["library_path"];
    std::fs::copy(library_path.as_str().unwrap(), sandbox.path("copy.so")).unwrap();
    *library_path = sandbox.path("copy.so").to_str().into();
    sandbox.write("copy.json", manifest.to_string());
    let copy_path = sandbox.path("copy.json");
    format!("{}:{}", manifest_path.display(), copy_path.display())
}

fn rotated_clockwise(pixels: &[[u8; 3]], width: usize) -> Vec<[u8; 3]> {
    let mut rotated = Vec::new();
    for x in 0..width {
        for row in pixels.chunks(width).rev() {
            rotated.push(row[x]);
        }
    }
    rotated
}

/// Waits until the desktop shows the tiles of `whole.png` where they lie on the wall.
fn wait_for_windows(display: &Display, upright_tiles: &[Region], rotated_tile: Region) {
    let whole = display.sandbox.pixels("whole.png");
    let whole_width = wall_width(upright_tiles);
    let rotated_pixels =
        rotated_clockwise(&rotated_tile.crop(&whole, whole_width), rotated_tile.width);
    let rotated_window = Region {
        width: rotated_tile.height,
        height: rotated_tile.width,
        ..rotated_tile
    };
    wait_for("the windows", || {
        let desktop = display.pixels();
        let is_shown = |tile: &Region| tile.crop(&desktop, WIDTH) == tile.crop(&whole, whole_width);
        upright_tiles.iter().all(is_shown) && rotated_window.crop(&desktop, WIDTH) == rotated_pixels
    });
}

/// The knots of the first panel's vertical accordion, each a share of the data and of the screen.
fn vertical_knots(wall: &RunningWall) -> Vec<[f64; 2]> {
    serde_json::from_value(wall.status()["view"]["panel"][0]["y"].clone()).unwrap()
}

#[test]
fn windows_on_two_devices_show_the_picture_and_take_the_mouse() {
    let _lock = one_wall_at_a_time();
    let display = Display::new();
    let sandbox = &display.sandbox;
    // The pointer is moved off the tiles, where it would change the picture.
    display.xdotool("mousemove 900 690");
    let tiles = [
        Region::new(0, 0, 300, 300),
        Region::new(320, 0, 300, 300),
        Region::new(0, 320, 300, 300),
        Region::new(320, 320, 300, 200),
    ];
    let [first, second, third, rotated] = tiles.map(Region::tile_entry);
    let nodes = format!(
        "[[node]]\nname = 'two'\n\
         {first}gpu = 0\n\
         {second}gpu = 1\n\
         {third}gpu = 'llvmpipe'\n\
         [[node]]\nname = 'turned'\n\
         {rotated}rotate = 90\n"
    );
    write_wall_and_trees(sandbox, &nodes);
    let mut command = sandbox.command("wall wall.toml a.nwk --painter vulkan --do 'mark #9'");
    command
        .env("DISPLAY", &display.name)
        .env("VK_ICD_FILENAMES", two_software_drivers(sandbox));
    let mut wall = RunningWall::start(sandbox, &mut command);
    let pids = wall.wait_for_states(&BOTH_UP);
    let status = wall.status();
    let painters = status["nodes"][0]["detail"].as_str().unwrap();
    assert_eq!(painters.matches("Vulkan painter").count(), 2);

    wall.assert_shows("a.nwk --do 'mark #9'", &tiles);
    wait_for_windows(&display, &tiles[..3], tiles[3]);

    // On the rotated tile, the window's right edge is the tile's top.
    display.xdotool("mousemove 500 400 sleep 0.3 click --repeat 5 4");
    wait_for("the wheel", || vertical_knots(&wall).len() > 2);
    let [zoom_end, _] = vertical_knots(&wall)
        .into_iter()
        .find(|[data, screen]| screen > data)
        .unwrap();
    assert!(zoom_end > 0.5 && zoom_end < 0.65, "{zoom_end}");

    display.xdotool("search --name turned windowfocus --sync key r");
    wait_for("the key", || vertical_knots(&wall).len() == 2);
    display.xdotool("key ctrl+q");
    assert!(wall.coordinator.exits_successfully());
    assert!(all_have_ended(&pids));
}

#[test]
fn a_first_file_is_written_from_the_monitors_and_lights_them() {
    let _lock = one_wall_at_a_time();
    let display = Display::new();
    let sandbox = &display.sandbox;
    let on_display = |line| {
        let mut command = sandbox.command(line);
        command.env("DISPLAY", &display.name);
        command
    };
    let init = "wall --init wall.toml";
    assert_succeeds(&mut on_display(init));
    assert_command_fails(&mut on_display(init), 1, "exists already");

    let mut wall_file = read_text(sandbox, "wall.toml");
    wall_file += &format!("[coordinator]\nlisten = '{}'\n", free_address());
    sandbox.write("wall.toml", wall_file);
    sandbox.write("a.nwk", "(a,b);");
    let mut command = on_display("wall wall.toml a.nwk --do 'set pattern on'");
    let wall = RunningWall::start(sandbox, &mut command);
    let pids = wall.wait_for_states(&["up"]);
    wait_for("the pattern's border", || {
        display.pixels().last() == Some(&PATTERN_BORDER_COLOR)
    });
    let before = display.pixels();
    wait_for("the counter", || display.pixels() != before);
    wall.quit(&pids);
}
