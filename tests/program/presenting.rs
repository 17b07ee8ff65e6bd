//! The ways from a frame to an X screen.

use crate::{
    display::{Display, HEIGHT, WIDTH},
    sandbox::{Running, refused, wait_for},
    window::{FOCUS, HOVER, SEARCH, quits, shows},
};

fn largest_difference(own: &[[u8; 3]], other: &[[u8; 3]]) -> u8 {
    own.as_flattened()
        .iter()
        .zip(other.as_flattened())
        .map(|(own, other)| own.abs_diff(*other))
        .max()
        .unwrap()
}

#[test]
fn with_no_vulkan_driver_the_window_opens_and_then_sleeps() {
    let display = Display::new();
    display.sandbox.run("generate --leaves 5000 -o a.twt");
    let without_driver = |line| {
        let mut command = display.command(line);
        command
            .env("VK_ICD_FILENAMES", "none.json")
            .env("VK_DRIVER_FILES", "none.json");
        command
    };
    refused(&mut without_driver("a.twt --painter vulkan"), 1, "Vulkan");
    let window = Running(without_driver("a.twt --bare").spawn().unwrap());
    shows(&display, "", (WIDTH, HEIGHT));
    window.falls_asleep();
    display.work(FOCUS);
    quits(&display, window);
}

#[test]
fn screens_of_ten_bits_a_colour_and_of_sixteen_a_pixel_show_the_picture() {
    for (depth, tolerance) in [(30, 0), (16, 7)] {
        let display = Display::of_depth(depth);
        display.sandbox.run("generate --leaves 5000 -o a.twt");
        display.sandbox.run(&format!(
            "render a.twt --bare --size {WIDTH}x{HEIGHT} --do 'mark #9' -o expected.png"
        ));
        let expected = display.sandbox.pixels("expected.png");
        let window = display.open("a.twt --bare --do 'mark #9'");
        wait_for("the picture", || {
            largest_difference(&display.pixels(), &expected) <= tolerance
        });
        display.work(FOCUS);
        quits(&display, window);
    }
}

/// Lavapipe of Mesa 22 takes frames for such a screen and shows none, from any program. So the pixels are not read.
#[test]
fn vulkan_presents_to_ten_bits_a_colour_and_bench_times_the_frames() {
    let display = Display::of_depth(30);
    display.sandbox.run("generate --leaves 500 -o a.twt");
    for painter in ["vulkan", "cpu"] {
        let line = format!(
            "bench --window a.twt --painter {painter} --frames 6 --meanwhile 'search a' --json"
        );
        let output = display.command(&line).output().unwrap();
        assert!(
            output.status.success(),
            "{}",
            String::from_utf8_lossy(&output.stderr)
        );
        let report: serde_json::Value = serde_json::from_slice(&output.stdout).unwrap();
        assert_eq!(report["size"], format!("{WIDTH}x{HEIGHT}"));
        for (times, gesture) in report["gestures"]
            .as_array()
            .unwrap()
            .iter()
            .zip(["drag", "wheel"])
        {
            assert_eq!(times["gesture"], gesture);
            assert!(
                times["between_frames_ms"]["p50"].as_f64().unwrap() > 0.0,
                "{report}"
            );
            assert_eq!(
                times["gpu_ms"]["p50"]
                    .as_f64()
                    .is_some_and(|time| time > 0.0),
                painter == "vulkan"
            );
        }
    }
}

#[test]
fn both_painters_draw_the_panels_and_a_tooltip_alike() {
    let [on_cpu, on_vulkan] = ["cpu", "vulkan"].map(|painter| {
        let display = Display::new();
        display.sandbox.write("a.nwk", "(Homo:1,Pan:1,Gorilla:1);");
        let window = display.open(&format!("a.nwk --painter {painter} --do 'search Pan'"));
        display.work("search --sync --name a.nwk windowfocus --sync");
        wait_for("the hit", || display.count(SEARCH) > 1000);
        window.falls_asleep();
        let row = display
            .pixels()
            .chunks(WIDTH)
            .rposition(|row| row[500] == SEARCH)
            .unwrap();
        display.work(&format!("mousemove 500 {}", row + 2));
        wait_for("the hover", || display.count(HOVER) > 1000);
        window.falls_asleep();
        let pixels = display.pixels();
        quits(&display, window);
        pixels
    });
    // An edge that runs through a pixel's very centre may fall to either side.
    let unlike = on_cpu
        .iter()
        .zip(&on_vulkan)
        .filter(|(own, other)| largest_difference(&[**own], &[**other]) > 4);
    let unlike = unlike.count();
    assert!(unlike < 200, "{unlike} pixels differ");
}
