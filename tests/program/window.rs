//! The real window on an X server, with Vulkan's validation on.
//!
//! A test tells what the window shows from the pixels of the screen: by comparing them with what
//! `render` writes, or by counting those in the colour of a mark.

use std::{path::PathBuf, thread::sleep, time::Duration};

use crate::{
    display::{Display, HEIGHT, WIDTH},
    sandbox::{ChildGuard, Rgb, Sandbox, assert_command_fails, wait_for},
    served::{Served, next_update},
};

pub const SEARCH_COLOR: Rgb = [0x00, 0x72, 0xb2];
pub const HOVER_COLOR: Rgb = [0xd4, 0x00, 0x9c];
/// A marked edge of [`THREE_LEAVES`] covers more pixels than this, and its entry in the legend
/// fewer.
pub const MARKED_EDGE_PIXELS: usize = 1000;
pub const THREE_LEAVES: &str = "(Homo:1,Pan:1,Gorilla:1);";
/// The words with which xdotool gives the window the keyboard, which no window manager is there to
/// do.
pub const FOCUS_WINDOW: &str = "search --sync --name treewall windowfocus --sync";

const WHOLE_SCREEN: [usize; 2] = [WIDTH, HEIGHT];

/// Waits until the screen is what `render` gives for `a.twt`, bare and with these options.
#[track_caller]
pub fn wait_for_picture(display: &Display, options: &str) {
    wait_for_picture_of_size(display, options, WHOLE_SCREEN);
}

/// As [`wait_for_picture`], for a window in the top left corner of the screen.
#[track_caller]
fn wait_for_picture_of_size(display: &Display, options: &str, [width, height]: [usize; 2]) {
    display.sandbox.run(&format!(
        "render a.twt --bare --painter cpu --size {width}x{height} {options} -o expected.png"
    ));
    let expected = display.sandbox.pixels("expected.png");
    wait_for(options, || {
        let screen = display.pixels();
        let rows = screen.chunks(WIDTH).take(height);
        rows.flat_map(|row| &row[..width]).eq(&expected)
    });
}

/// Waits until an edge of [`THREE_LEAVES`] has the colour.
#[track_caller]
pub fn wait_for_marked_edge(display: &Display, what: &str, color: Rgb) {
    wait_for(what, || display.count_pixels(color) > MARKED_EDGE_PIXELS);
}

/// Moves the pointer to the edge that the search has marked, and waits for the window to show that.
#[track_caller]
pub fn hover_over_hit(display: &Display) {
    let x = WIDTH / 2;
    let screen = display.pixels();
    let hit_y = screen
        .chunks(WIDTH)
        .rposition(|row| row[x] == SEARCH_COLOR)
        .unwrap();
    display.xdotool(&format!("mousemove {x} {}", hit_y + 2));
    wait_for_marked_edge(display, "the hover", HOVER_COLOR);
}

/// Quits by the keyboard, which the window must have, and checks that the program ends well.
#[track_caller]
pub fn quit(display: &Display, mut window: ChildGuard) {
    display.xdotool("key ctrl+q");
    assert!(window.exits_successfully());
}

#[test]
fn the_window_shows_what_render_writes_and_survives_resizing_and_hiding() {
    for painter in ["cpu", "vulkan"] {
        let display = Display::new();
        display.sandbox.run("generate --leaves 50000 -o a.twt");
        let focus = "--do 'focus #700'";
        let window = display.open(&format!("a.twt --bare --painter {painter} {focus}"));
        wait_for_picture(&display, focus);

        display.xdotool(&format!("{FOCUS_WINDOW} key r"));
        wait_for_picture(&display, "");

        display.xdotool("search --name treewall windowsize 1 1 windowunmap --sync windowsize 640 333 windowmap --sync");
        wait_for_picture_of_size(&display, "", [640, 333]);

        display.xdotool(FOCUS_WINDOW);
        quit(&display, window);
    }
}

#[test]
fn search_hover_undo_and_recovery() {
    let display = Display::new();
    let sandbox = &display.sandbox;
    sandbox.write("a.nwk", THREE_LEAVES);
    let window = display.open("a.nwk");

    // The first search finds nothing. A click on the background leaves its field, and the second
    // replaces it.
    display
        .xdotool("search --sync --name a.nwk windowfocus --sync key slash sleep 0.5 type replaced");
    display.xdotool("sleep 0.5 mousemove 900 45 click 1 sleep 0.5 key slash sleep 0.5 type pan");
    wait_for_marked_edge(&display, "the hit", SEARCH_COLOR);

    assert_eq!(display.count_pixels(HOVER_COLOR), 0);
    hover_over_hit(&display);
    display.xdotool("mousemove 900 45 click 1");
    wait_for("the pointer to leave", || {
        display.count_pixels(HOVER_COLOR) == 0
    });

    display.xdotool("sleep 1 key ctrl+z");
    wait_for("the legend of the first search alone", || {
        (1..MARKED_EDGE_PIXELS).contains(&display.count_pixels(SEARCH_COLOR))
    });
    display.xdotool("key ctrl+z");
    wait_for("the second undo", || {
        display.count_pixels(SEARCH_COLOR) == 0
    });
    display.xdotool("key ctrl+y sleep 0.5 key ctrl+y");
    wait_for_marked_edge(&display, "the redo", SEARCH_COLOR);

    sleep(Duration::from_secs(1));
    wait_for("the view to be kept", || {
        sandbox.has_recovery_file_with("\"pan\"")
    });
    drop(window);
    wait_for("the crash", || display.count_pixels(SEARCH_COLOR) == 0);

    let window = display.open("a.nwk");
    wait_for_marked_edge(&display, "the recovery", SEARCH_COLOR);
    display.xdotool(FOCUS_WINDOW);
    quit(&display, window);
    assert!(sandbox.paths_in("state/treewall").is_empty());
}

/// Compiles the library that loses the Vulkan device when a file called `lose` appears, and returns
/// its path.
fn build_losing_loader(sandbox: &Sandbox) -> PathBuf {
    let library = sandbox.path("loses.so");
    let mut rustc = sandbox.tool("rustc");
    rustc
        .current_dir(env!("CARGO_MANIFEST_DIR"))
        .args(["--edition=2024", "--crate-type=cdylib"])
        .arg("tests/samples/losing_loader.rs")
        .arg("-o")
        .arg(&library);
    assert!(rustc.status().unwrap().success());
    library
}

#[test]
fn a_lost_device_is_replaced() {
    let display = Display::new();
    let sandbox = &display.sandbox;
    sandbox.run("generate --leaves 5000 -o a.twt");
    let mut command = display.command("a.twt --bare --painter vulkan");
    command.env("LD_PRELOAD", build_losing_loader(sandbox));
    let window = ChildGuard(command.spawn().unwrap());
    wait_for_picture(&display, "");

    // The keys cause a frame, whose submission fails.
    sandbox.write("lose", "");
    display.xdotool(&format!("{FOCUS_WINDOW} key Down plus"));
    wait_for("the loss", || !sandbox.path("lose").exists());

    display.xdotool("key r Right m");
    wait_for_picture(&display, "--do 'mark #1'");
    quit(&display, window);
}

#[test]
fn a_bad_file_ends_the_window_with_its_error() {
    let display = Display::new();
    display.sandbox.write("a.nwk", "(a,b));");
    assert_command_fails(&mut display.command("a.nwk"), 1, "a.nwk:1:6");
}

#[test]
fn a_remote_steers_the_window_and_its_pointer_shows_there() {
    let display = Display::new();
    display.sandbox.write("a.nwk", THREE_LEAVES);
    let mut served = Served::start(&mut display.command("a.nwk --remote 127.0.0.1:0"));
    display.sandbox.run("ctl search pan");
    wait_for_marked_edge(&display, "the hit", SEARCH_COLOR);

    let mut socket = served.socket().unwrap();
    let size = r#"{"size": {"width": 500, "height": 400, "scale": 1}}"#;
    socket.send(size.into()).unwrap();
    next_update(&mut socket);
    let pointer_move = r#"{"input": {"move": [250, 140]}}"#;
    socket.send(pointer_move.into()).unwrap();
    wait_for("the pointer", || display.count_pixels(HOVER_COLOR) > 100);

    drop(socket);
    wait_for("the pointer to go", || {
        display.count_pixels(HOVER_COLOR) == 0
    });
    display.sandbox.run("ctl quit");
    assert!(served.process.exits_successfully());
}
