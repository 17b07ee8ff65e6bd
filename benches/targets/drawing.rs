//! The cost of a frame.

use anyhow::Result;

use crate::lab::{Lab, TREEWALL, Target, median, row};

pub const SCENE: &str = "/results/0/scene_ms/p50";
pub const FRAME: &str = "/results/0/frame_ms/p50";

pub fn frames(lab: &Lab) -> Result<()> {
    for (shape, bar) in [
        ("yule", 4.0),
        ("star", 8.0),
        ("ladder", 8.0),
        ("zigzag", 8.0),
        ("skewed", 8.0),
        ("NCBI", 4.0),
    ] {
        lab.treewall(&match shape {
            "NCBI" => format!("import {} -o a.twt", lab.data("ncbi/ncbi-2024.nwk.zst")?),
            _ => format!(
                "generate --shape {shape} --leaves {} -o a.twt",
                if shape == "star" {
                    10_000_000
                } else {
                    5_000_000
                }
            ),
        })?;
        let figure = lab.bench(if shape == "yule" {
            "a.twt --size 3840x2400"
        } else {
            "a.twt --painter cpu --quick"
        })?;
        row(
            &format!("{shape}: scene"),
            figure(SCENE) / figure("/fill_ms"),
            "fills",
            Target::AtMost(bar),
        );
        row(
            &format!("{shape}: whole frame"),
            figure(FRAME) / figure("/fill_ms"),
            "fills",
            Target::AtMost(if bar > 4.0 { 12.0 } else { 6.0 }),
        );
        if shape == "yule" {
            let other = figure("/results/0/other_painter/frame_ms/p50");
            row(
                "yule: whole frame, the other painter",
                other / figure("/fill_ms"),
                "fills",
                Target::None,
            );
            let speedup = figure("/results/0/baseline/every_edge_list_ms")
                / figure("/results/0/baseline/walk_ms");
            row(
                "yule: listing every edge",
                speedup,
                "walks",
                Target::AtLeast(20.0),
            );
            row("A fill", figure("/fill_ms"), "ms", Target::None);
        }
    }
    Ok(())
}

/// Runs alternate, so that a change in the machine's speed falls on both.
pub fn frame_ratio(lab: &Lab, line: &str, against: &str) -> Result<f64> {
    let frame =
        |line: &str| anyhow::Ok(lab.bench(&format!("{line} --painter cpu --quick"))?(FRAME));
    median(5, || Ok(frame(line)? / frame(against)?))
}

pub fn marks(lab: &Lab) -> Result<()> {
    lab.treewall("generate --leaves 5000000 -o a.twt")?;
    lab.treewall("generate --leaves 500001 -o b.twt")?;
    // Two of the eight endings of a species: 1.25 million leaves.
    let scattered = frame_ratio(lab, "a.twt --do 'search _.*(nsis|cola)$ --regex'", "a.twt")?;
    row(
        "Frame with over a million scattered marks",
        scattered,
        "unmarked frames",
        Target::AtMost(1.5),
    );
    row(
        "Frame with all of a million nodes marked",
        frame_ratio(lab, "b.twt --do 'mark #0'", "b.twt")?,
        "unmarked frames",
        Target::AtMost(1.5),
    );
    Ok(())
}

pub fn huge(lab: &Lab) -> Result<()> {
    lab.treewall("generate --leaves 50000000 -o a.nwk")?;
    let import = lab.treewall("import a.nwk -o a.twt")?;
    std::fs::remove_file(lab.path("a.nwk"))?;
    row("100 M nodes: import", import.seconds, "s", Target::None);
    row(
        "100 M nodes: import, memory",
        import.megabytes,
        "MB",
        Target::None,
    );
    lab.treewall("generate --leaves 500 -o b.twt")?;
    let [large, small] =
        ["a", "b"].map(|name| lab.median(21, TREEWALL, &format!("info {name}.twt")));
    row(
        "100 M nodes: opening the .twt",
        large?.seconds / small?.seconds,
        "times 1,000 nodes",
        Target::AtMost(1.5),
    );
    let figure = lab.bench("a.twt --painter cpu --frames 300")?;
    row(
        "100 M nodes: whole frame",
        figure(FRAME) / figure("/fill_ms"),
        "fills",
        Target::None,
    );
    for (run, name) in [
        "3840x2400, warm",
        "7680x4320, warm",
        "3840x2400, cold",
        "7680x4320, cold",
    ]
    .into_iter()
    .enumerate()
    {
        let figure = |key: &str| figure(&format!("/results/0/deadlines/{run}/{key}"));
        row(
            &format!("100 M nodes, {name}: 99th scene"),
            figure("scene_ms/p99") / figure("budget_ms"),
            "budgets",
            Target::AtMost(1.25),
        );
        row(
            &format!("100 M nodes, {name}: longest wait until exact"),
            figure("frames_until_exact/max"),
            "frames",
            Target::None,
        );
    }
    Ok(())
}
