//! The frames of the real window, with its panels open, on an X server with no GPU.

use anyhow::{Result, ensure};
use serde_json::Value;

use crate::{
    lab::{Lab, Target, median, row},
    running,
};

const T221: &str = "3840x2400";

/// What `treewall bench --window` has found.
struct Report(Value);

impl Report {
    fn measure(lab: &Lab, size: &str, line: &str) -> Result<Report> {
        let (_server, display) = running::screen(size)?;
        // Files still on their way to the disk would take a core.
        lab.run("sync", "")?;
        let line = format!("bench --window {line} --size {size} --scale 1 --painter cpu --json");
        let output = running::treewall(lab, &line)
            .env("DISPLAY", display)
            .output()?;
        ensure!(
            output.status.success(),
            "{}",
            String::from_utf8_lossy(&output.stderr).trim()
        );
        Ok(Report(serde_json::from_slice(&output.stdout)?))
    }

    fn figure(&self, pointer: &str) -> f64 {
        self.0
            .pointer(pointer)
            .and_then(Value::as_f64)
            .unwrap_or(f64::NAN)
    }

    /// Of the drag and the wheel, the one that is worse.
    fn worst(&self, pointer: &str) -> f64 {
        self.figure(&format!("/gestures/0/{pointer}"))
            .max(self.figure(&format!("/gestures/1/{pointer}")))
    }

    fn print(&self, scene: &str) {
        for (what, pointer, limit) in [
            ("between frames, median", "between_frames_ms/p50", 1.1),
            ("between frames, 95th", "between_frames_ms/p95", 1.6),
            ("until exact", "until_exact_ms", 15.0),
        ] {
            let intervals = self.worst(pointer) / self.figure("/interval_ms");
            row(
                &format!("{scene}: {what}"),
                intervals,
                "intervals",
                Target::AtMost(limit),
            );
        }
        let coarse = 100.0 * self.worst("coarse_frames") / self.worst("frames");
        row(
            &format!("{scene}: coarse frames"),
            coarse,
            "%",
            Target::None,
        );
    }
}

fn gtdb(lab: &Lab) -> Result<String> {
    let old = lab.data("trees/gtdb-r202-bac120.gids.nwk.zst")?;
    let new = lab.data("trees/gtdb-r207-bac120.nwk.zst")?;
    Ok(format!("{old} {new}"))
}

pub fn layouts(lab: &Lab) -> Result<()> {
    let ncbi = lab.data("ncbi/ncbi-2024.nwk.zst")?;
    let gtdb = gtdb(lab)?;
    let birds = lab.data("sets/birds-dated-sample-20.nwk.zst")?;
    let archaea = lab.data("alignments/archaea-16s.nwk.zst")?;
    let sequences = lab.data("alignments/archaea-16s.fasta.zst")?;
    for (scene, line) in [
        ("NCBI", ncbi.to_owned()),
        ("Two GTDB releases", gtdb.clone()),
        ("Tanglegram", format!("{gtdb} --do 'layout tanglegram'")),
        ("Icicle", format!("{ncbi} --do 'layout icicle'")),
        ("Merged graph", format!("{gtdb} --do 'layout dag'")),
        ("Stack", format!("{birds} --do 'layout stack'")),
        ("Barrel", format!("{birds} --do 'layout barrel'")),
        ("Alignment", format!("{archaea} {sequences}")),
    ] {
        Report::measure(lab, T221, &format!("{line} --frames 300"))?.print(scene);
    }
    Ok(())
}

pub fn under_load(lab: &Lab) -> Result<()> {
    let ncbi = lab.data("ncbi/ncbi-2024.nwk.zst")?;
    lab.treewall("generate --leaves 5000000 -o a.twt")?;
    let searches = "--meanwhile 'search ba.*er --regex' --meanwhile 'search sapiens'";
    let comparisons = "--meanwhile 'compare unrooted on' --meanwhile 'compare unrooted off'";
    for (scene, line) in [
        (
            "Over a million marked",
            "a.twt --do 'search _.*(nsis|cola)$ --regex'".to_owned(),
        ),
        ("While searching", format!("{ncbi} {searches}")),
        ("While comparing", format!("{} {comparisons}", gtdb(lab)?)),
    ] {
        Report::measure(lab, T221, &format!("{line} --frames 300"))?.print(scene);
    }
    Ok(())
}

pub fn larger_screen(lab: &Lab) -> Result<()> {
    let ncbi = lab.data("ncbi/ncbi-2024.nwk.zst")?;
    let fills = |size| {
        let report = Report::measure(lab, size, ncbi)?;
        anyhow::Ok(report.worst("frame_ms/p50") / report.figure("/fill_ms"))
    };
    let ratio = median(3, || Ok(fills("7680x4320")? / fills(T221)?))?;
    row(
        "A window's frame at 7680x4320, in fills",
        ratio,
        "times that at 3840x2400",
        Target::AtMost(1.0),
    );
    Ok(())
}

pub fn cold_start(lab: &Lab) -> Result<()> {
    for shape in ["yule", "skewed", "ladder"] {
        lab.treewall(&format!(
            "generate --shape {shape} --leaves 50000000 -o a.twt"
        ))?;
        let intervals = median(3, || {
            lab.run("sync", "")?;
            lab.run("dd", "if=a.twt iflag=nocache count=0")?;
            let report = Report::measure(lab, T221, "a.twt --frames 2")?;
            Ok(report.figure("/first_exact_ms") / report.figure("/interval_ms"))
        })?;
        row(
            &format!("100 M nodes, {shape}, cold: until the window is exact"),
            intervals,
            "intervals",
            Target::AtMost(60.0),
        );
    }
    Ok(())
}
