//! The real window, with validation on.

use crate::{
    display::{Display, HEIGHT, WIDTH},
    sandbox::{Running, refused, wait_for},
    served::Served,
};

pub const SEARCH: [u8; 3] = [0x00, 0x72, 0xb2];
pub const HOVER: [u8; 3] = [0xd4, 0x00, 0x9c];
pub const FOCUS: &str = "search --sync --name treewall windowfocus --sync";

/// Waits until the corner of the screen is what `render` gives.
#[track_caller]
pub fn shows(display: &Display, options: &str, (width, height): (usize, usize)) {
    display.sandbox.run(&format!(
        "render a.twt --bare --painter cpu --size {width}x{height} {options} -o expected.png"
    ));
    let expected = display.sandbox.pixels("expected.png");
    wait_for(options, || {
        display
            .pixels()
            .chunks(WIDTH)
            .take(height)
            .flat_map(|row| &row[..width])
            .eq(&expected)
    });
}

#[track_caller]
pub fn quits(display: &Display, mut window: Running) {
    display.work("key ctrl+q");
    assert!(window.ends_well());
}

#[test]
fn the_window_shows_what_render_writes_and_survives_resizing_and_hiding() {
    for painter in ["cpu", "vulkan"] {
        let display = Display::new();
        display.sandbox.run("generate --leaves 50000 -o a.twt");
        let window = display.open(&format!(
            "a.twt --bare --painter {painter} --do 'focus #700'"
        ));
        shows(&display, "--do 'focus #700'", (WIDTH, HEIGHT));
        display.work(&format!("{FOCUS} key r"));
        shows(&display, "", (WIDTH, HEIGHT));
        display.work("search --name treewall windowsize 1 1 windowunmap --sync windowsize 640 333 windowmap --sync");
        shows(&display, "", (640, 333));
        display.work(FOCUS);
        quits(&display, window);
    }
}

#[test]
fn search_hover_undo_and_recovery() {
    let display = Display::new();
    display.sandbox.write("a.nwk", "(Homo:1,Pan:1,Gorilla:1);");
    let window = display.open("a.nwk");
    display.work("search --sync --name a.nwk windowfocus --sync key slash sleep 0.5 type replaced");
    display.work("sleep 0.5 mousemove 900 45 click 1 sleep 0.5 key slash sleep 0.5 type pan");
    wait_for("the hit", || display.count(SEARCH) > 1000);
    let row = display
        .pixels()
        .chunks(WIDTH)
        .rposition(|row| row[500] == SEARCH)
        .unwrap();
    assert_eq!(display.count(HOVER), 0);
    display.work(&format!("mousemove 500 {}", row + 2));
    wait_for("the hover", || display.count(HOVER) > 1000);
    display.work("mousemove 900 45 click 1");
    wait_for("the pointer to leave", || display.count(HOVER) == 0);
    display.work("sleep 1 key ctrl+z");
    wait_for("the legend of the first search alone", || {
        (1..1000).contains(&display.count(SEARCH))
    });
    display.work("key ctrl+z");
    wait_for("the second undo", || display.count(SEARCH) == 0);
    display.work("key ctrl+y sleep 0.5 key ctrl+y");
    let kept = || {
        std::fs::read_dir(display.sandbox.path("state/treewall"))
            .unwrap()
            .flatten()
            .map(|entry| std::fs::read_to_string(entry.path()).unwrap_or_default())
    };
    wait_for("the redo", || display.count(SEARCH) > 1000);
    std::thread::sleep(std::time::Duration::from_secs(1));
    wait_for("the view to be kept", || {
        kept().any(|text| text.contains("\"pan\""))
    });
    drop(window);
    wait_for("the crash", || display.count(SEARCH) == 0);
    let window = display.open("a.nwk");
    wait_for("the recovery", || display.count(SEARCH) > 1000);
    display.work(FOCUS);
    quits(&display, window);
    assert_eq!(kept().count(), 0);
}

#[test]
fn a_lost_device_is_replaced() {
    let display = Display::new();
    display.sandbox.run("generate --leaves 5000 -o a.twt");
    let source = concat!(
        env!("CARGO_MANIFEST_DIR"),
        "/tests/samples/losing_loader.rs"
    );
    let mut rustc = display.sandbox.tool("rustc");
    rustc
        .current_dir(env!("CARGO_MANIFEST_DIR"))
        .args(["--edition=2024", "--crate-type=cdylib", source, "-o"])
        .arg(display.sandbox.path("loses.so"));
    assert!(rustc.status().unwrap().success());
    let window = Running(
        display
            .command("a.twt --bare --painter vulkan")
            .env("LD_PRELOAD", display.sandbox.path("loses.so"))
            .spawn()
            .unwrap(),
    );
    shows(&display, "", (WIDTH, HEIGHT));
    display.sandbox.write("lose", "");
    display.work(&format!("{FOCUS} key Down plus"));
    wait_for("the loss", || !display.sandbox.path("lose").exists());
    display.work("key r Right m");
    shows(&display, "--do 'mark #1'", (WIDTH, HEIGHT));
    quits(&display, window);
}

#[test]
fn a_bad_file_ends_the_window_with_its_error() {
    let display = Display::new();
    display.sandbox.write("a.nwk", "(a,b));");
    refused(&mut display.command("a.nwk"), 1, "a.nwk:1:6");
}

#[test]
fn a_remote_steers_the_window_and_its_pointer_shows_there() {
    let display = Display::new();
    display.sandbox.write("a.nwk", "(Homo:1,Pan:1,Gorilla:1);");
    let mut served = Served::start(&mut display.command("a.nwk --remote 127.0.0.1:0"));
    display.sandbox.run("ctl search pan");
    wait_for("the hit", || display.count(SEARCH) > 1000);
    let mut socket = served.socket().unwrap();
    socket
        .send(r#"{"size": {"width": 500, "height": 400, "scale": 1}}"#.into())
        .unwrap();
    while !socket.read().unwrap().is_binary() {}
    socket
        .send(r#"{"input": {"move": [250, 140]}}"#.into())
        .unwrap();
    wait_for("the pointer", || display.count(HOVER) > 100);
    drop(socket);
    wait_for("the pointer to go", || display.count(HOVER) == 0);
    display.sandbox.run("ctl quit");
    assert!(served.process.ends_well());
}
