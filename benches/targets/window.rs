//! The frames of the real window, with its panels open, on an X server with no GPU.
//!
//! Times are given in intervals of the monitor, for whichever gesture did worse.

use anyhow::{Result, ensure};

use crate::{
    inputs::{GTDB_R202, GTDB_R207, NCBI_2024_NEWICK, TWENTY_BIRD_TREES},
    lab::Lab,
    process::{XServer, treewall_command},
    results::{Figures, Target, median_of_runs, print_row},
};

/// The screen of an IBM T221.
const USUAL_SCREEN: &str = "3840x2400";
const LARGE_SCREEN: &str = "7680x4320";

/// Runs `treewall bench --window` on a screen of its own, which the window fills.
fn bench_window(lab: &Lab, size: &str, arguments: &str) -> Result<Figures> {
    let server = XServer::start(size)?;
    lab.sync()?;
    let arguments =
        format!("bench --window {arguments} --size {size} --scale 1 --painter cpu --json");
    let output = treewall_command(lab, &arguments)
        .env("DISPLAY", &server.display)
        .output()?;
    ensure!(
        output.status.success(),
        "{}",
        String::from_utf8_lossy(&output.stderr).trim()
    );
    Ok(Figures(serde_json::from_slice(&output.stdout)?))
}

/// The higher of a figure's values for the drag and for the wheel.
fn worst_gesture(figures: &Figures, key: &str) -> f64 {
    let drag = figures.number(&format!("/gestures/0/{key}"));
    let wheel = figures.number(&format!("/gestures/1/{key}"));
    drag.max(wheel)
}

/// Measures one scene, and prints how it keeps the guarantee.
fn measure_scene(lab: &Lab, scene: &str, arguments: &str) -> Result<()> {
    let figures = bench_window(lab, USUAL_SCREEN, &format!("{arguments} --frames 300"))?;
    let interval_ms = figures.number("/interval_ms");
    for (measure, key, max_intervals) in [
        ("between frames, median", "between_frames_ms/p50", 1.1),
        ("between frames, 95th", "between_frames_ms/p95", 1.6),
        ("until exact", "until_exact_ms", 15.0),
    ] {
        print_row(
            &format!("{scene}: {measure}"),
            worst_gesture(&figures, key) / interval_ms,
            "intervals",
            Target::AtMost(max_intervals),
        );
    }
    print_row(
        &format!("{scene}: coarse frames"),
        100.0 * worst_gesture(&figures, "coarse_frames") / worst_gesture(&figures, "frames"),
        "%",
        Target::None,
    );
    Ok(())
}

/// Copies the two GTDB releases into the lab, and gives their names as arguments.
fn copy_gtdb_pair(lab: &Lab) -> Result<String> {
    let old = lab.copy_data(GTDB_R202)?;
    let new = lab.copy_data(GTDB_R207)?;
    Ok(format!("{old} {new}"))
}

/// Every layout, on real data.
pub fn layouts(lab: &Lab) -> Result<()> {
    let ncbi = lab.copy_data(NCBI_2024_NEWICK)?;
    let gtdb = copy_gtdb_pair(lab)?;
    let birds = lab.copy_data(TWENTY_BIRD_TREES)?;
    let archaea = lab.copy_data("alignments/archaea-16s.nwk.zst")?;
    let sequences = lab.copy_data("alignments/archaea-16s.fasta.zst")?;
    for (scene, arguments) in [
        ("NCBI", ncbi.to_owned()),
        ("Two GTDB releases", gtdb.clone()),
        ("Tanglegram", format!("{gtdb} --do 'layout tanglegram'")),
        ("Icicle", format!("{ncbi} --do 'layout icicle'")),
        ("Merged graph", format!("{gtdb} --do 'layout dag'")),
        ("Stack", format!("{birds} --do 'layout stack'")),
        ("Barrel", format!("{birds} --do 'layout barrel'")),
        ("Alignment", format!("{archaea} {sequences}")),
    ] {
        measure_scene(lab, scene, &arguments)?;
    }
    Ok(())
}

/// With very many marks, and while long commands run in the background.
pub fn under_load(lab: &Lab) -> Result<()> {
    let ncbi = lab.copy_data(NCBI_2024_NEWICK)?;
    lab.treewall("generate --leaves 5000000 -o a.twt")?;
    let gtdb = copy_gtdb_pair(lab)?;

    let marked = "a.twt --do 'search _.*(nsis|cola)$ --regex'";
    measure_scene(lab, "Over a million marked", marked)?;
    let searches = "--meanwhile 'search ba.*er --regex' --meanwhile 'search sapiens'";
    measure_scene(lab, "While searching", &format!("{ncbi} {searches}"))?;
    let comparisons = "--meanwhile 'compare unrooted on' --meanwhile 'compare unrooted off'";
    measure_scene(lab, "While comparing", &format!("{gtdb} {comparisons}"))
}

/// A frame's cost should grow no faster than its number of pixels.
pub fn larger_screen(lab: &Lab) -> Result<()> {
    let ncbi = lab.copy_data(NCBI_2024_NEWICK)?;
    let frame_in_fills = |size| -> Result<f64> {
        let figures = bench_window(lab, size, ncbi)?;
        Ok(worst_gesture(&figures, "frame_ms/p50") / figures.fill_ms())
    };
    let ratio = median_of_runs(3, || {
        Ok(frame_in_fills(LARGE_SCREEN)? / frame_in_fills(USUAL_SCREEN)?)
    })?;
    print_row(
        "A window's frame at 7680x4320, in fills",
        ratio,
        "times that at 3840x2400",
        Target::AtMost(1.0),
    );
    Ok(())
}

/// From opening the window on a huge file that is not in memory, until its picture is exact.
pub fn cold_start(lab: &Lab) -> Result<()> {
    for shape in ["yule", "skewed", "ladder"] {
        lab.treewall(&format!(
            "generate --shape {shape} --leaves 50000000 -o a.twt"
        ))?;
        print_row(
            &format!("100 M nodes, {shape}, cold: until the window is exact"),
            median_of_runs(3, || cold_start_intervals(lab))?,
            "intervals",
            Target::AtMost(60.0),
        );
    }
    Ok(())
}

fn cold_start_intervals(lab: &Lab) -> Result<f64> {
    // This drops the file's pages from memory, which works only for those that are on the disk.
    lab.sync()?;
    lab.run("dd", "if=a.twt iflag=nocache count=0")?;
    let figures = bench_window(lab, USUAL_SCREEN, "a.twt --frames 2")?;
    Ok(figures.number("/first_exact_ms") / figures.number("/interval_ms"))
}
