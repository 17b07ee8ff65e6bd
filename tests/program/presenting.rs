//! The ways from a frame to an X screen: with either painter, with no driver, and at each depth of
//! colour.

use std::process::Command;

use serde_json::Value;

use crate::{
    display::{Display, HEIGHT, WIDTH},
    sandbox::{ChildGuard, Rgb, assert_command_fails, wait_for},
    window::{
        FOCUS_WINDOW, SEARCH_COLOR, THREE_LEAVES, hover_over_hit, quit, wait_for_marked_edge,
        wait_for_picture,
    },
};

/// For each pixel of two pictures, the largest difference in any of its channels.
fn pixel_differences(first: &[Rgb], second: &[Rgb]) -> impl Iterator<Item = u8> {
    first.iter().zip(second).map(|(one, other)| {
        let [red, green, blue] = [0, 1, 2].map(|channel| one[channel].abs_diff(other[channel]));
        red.max(green).max(blue)
    })
}

fn command_without_driver(display: &Display, line: &str) -> Command {
    let mut command = display.command(line);
    command
        .env("VK_ICD_FILENAMES", "none.json")
        .env("VK_DRIVER_FILES", "none.json");
    command
}

#[test]
fn with_no_vulkan_driver_the_window_opens_and_then_sleeps() {
    let display = Display::new();
    display.sandbox.run("generate --leaves 5000 -o a.twt");
    let mut demanding_vulkan = command_without_driver(&display, "a.twt --painter vulkan");
    assert_command_fails(&mut demanding_vulkan, 1, "Vulkan");

    let mut with_any_painter = command_without_driver(&display, "a.twt --bare");
    let window = ChildGuard(with_any_painter.spawn().unwrap());
    wait_for_picture(&display, "");
    window.wait_until_idle();
    display.xdotool(FOCUS_WINDOW);
    quit(&display, window);
}

#[test]
fn screens_of_ten_bits_a_colour_and_of_sixteen_a_pixel_show_the_picture() {
    // A channel of five bits loses the lowest three.
    for (depth, tolerance) in [(30, 0), (16, 7)] {
        let display = Display::with_depth(depth);
        display.sandbox.run("generate --leaves 5000 -o a.twt");
        display.sandbox.run(&format!(
            "render a.twt --bare --size {WIDTH}x{HEIGHT} --do 'mark #9' -o expected.png"
        ));
        let expected = display.sandbox.pixels("expected.png");
        let window = display.open("a.twt --bare --do 'mark #9'");
        wait_for("the picture", || {
            pixel_differences(&display.pixels(), &expected)
                .max()
                .unwrap()
                <= tolerance
        });
        display.xdotool(FOCUS_WINDOW);
        quit(&display, window);
    }
}

/// Lavapipe of Mesa 22 takes frames for such a screen and shows none, from any program. So the
/// pixels are not read.
#[test]
fn vulkan_presents_to_ten_bits_a_colour_and_bench_times_the_frames() {
    let display = Display::with_depth(30);
    display.sandbox.run("generate --leaves 500 -o a.twt");
    for painter in ["vulkan", "cpu"] {
        let report = bench_window(&display, painter);
        assert_eq!(report["size"], format!("{WIDTH}x{HEIGHT}"));
        let gestures = report["gestures"].as_array().unwrap();
        for (times, gesture) in gestures.iter().zip(["drag", "wheel"]) {
            assert_eq!(times["gesture"], gesture);
            let between_frames = times["between_frames_ms"]["p50"].as_f64().unwrap();
            assert!(between_frames > 0.0, "{report}");
            let gpu_time = times["gpu_ms"]["p50"].as_f64();
            let used_gpu = gpu_time.is_some_and(|time| time > 0.0);
            assert_eq!(used_gpu, painter == "vulkan");
        }
    }
}

fn bench_window(display: &Display, painter: &str) -> Value {
    let line = format!(
        "bench --window a.twt --painter {painter} --frames 6 --meanwhile 'search a' --json"
    );
    let output = display.command(&line).output().unwrap();
    let stderr = String::from_utf8_lossy(&output.stderr);
    assert!(output.status.success(), "{stderr}");
    serde_json::from_slice(&output.stdout).unwrap()
}

#[test]
fn both_painters_draw_the_panels_and_a_tooltip_alike() {
    let on_cpu = screen_with_tooltip("cpu");
    let on_vulkan = screen_with_tooltip("vulkan");
    // An edge that runs through a pixel's very centre may fall to either side.
    let differing_pixels = pixel_differences(&on_cpu, &on_vulkan)
        .filter(|&difference| difference > 4)
        .count();
    assert!(differing_pixels < 200, "{differing_pixels} pixels differ");
}

/// The screen once a window has come to rest with the pointer over a hit.
fn screen_with_tooltip(painter: &str) -> Vec<Rgb> {
    let display = Display::new();
    display.sandbox.write("a.nwk", THREE_LEAVES);
    let window = display.open(&format!("a.nwk --painter {painter} --do 'search Pan'"));
    display.xdotool("search --sync --name a.nwk windowfocus --sync");
    wait_for_marked_edge(&display, "the hit", SEARCH_COLOR);
    window.wait_until_idle();
    hover_over_hit(&display);
    window.wait_until_idle();
    let screen = display.pixels();
    quit(&display, window);
    screen
}
