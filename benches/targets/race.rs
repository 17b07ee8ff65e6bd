//! treewall beside its peers on the same inputs, and its frames from a thousand to 100 million nodes.

use std::{fmt::Write, path::Path};

use anyhow::Result;

use crate::{
    comparing::PHANGORN,
    drawing::FRAME,
    lab::{Lab, Run, TREEWALL, Target, row},
    plot::{self, Series},
};

/// Each prints the seconds that reading takes, without Python's own start and end.
pub const TREESWIFT: &str = "import os, time, treeswift; start = time.time(); \
tree = treeswift.read_tree_newick(\"a.nwk\"); print(time.time() - start, flush=True); os._exit(0)";
const ETE: &str = "import os, time, ete4; start = time.time(); \
tree = ete4.Tree(open(\"a.nwk\"), parser=1); print(time.time() - start, flush=True); os._exit(0)";
const FIGTREE: &str = "-Xmx16g -Djava.awt.headless=true -jar /usr/share/java/figtree.jar \
-graphic PNG -width 3840 -height 2400 a.nwk theirs.png";
const SHAPES: [&str; 6] = ["yule", "balanced", "star", "skewed", "ladder", "zigzag"];
/// Around the table in `docs/race.md`.
const MARKER: &str = "<!-- race -->\n";

fn docs(name: &str) -> std::path::PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR"))
        .join("docs")
        .join(name)
}

/// With the time that it printed.
fn inside(lab: &Lab, program: &str, line: &str) -> Result<Run> {
    let run = lab.run(program, line)?;
    Ok(Run {
        seconds: run.output.trim().parse()?,
        ..run
    })
}

pub fn peers(lab: &Lab) -> Result<()> {
    lab.treewall("generate --leaves 1000000 -o a.nwk")?;
    let mut table = String::from(
        "| Job | Peer | Its time | treewall | Ratio | Its memory | treewall | Ratio |\n",
    );
    table += "|---|---|---|---|---|---|---|---|\n";
    let mut enter = |job: &str, peer: &str, theirs: Result<Run>, ours: &str| {
        let ours = lab.median(7, TREEWALL, ours)?;
        let theirs = match theirs {
            Ok(theirs) => theirs,
            Err(error) => {
                return anyhow::Ok(writeln!(
                    table,
                    "| {job} | {peer} | not measured: {error} | | | | | |"
                )?);
            }
        };
        let (time, memory) = (
            theirs.seconds / ours.seconds,
            theirs.megabytes / ours.megabytes,
        );
        let target = |least: f64| {
            if peer == "FigTree" {
                Target::AtLeast(least)
            } else {
                Target::None
            }
        };
        row(
            &format!("{job}: {peer}"),
            time,
            "times our time",
            target(100.0),
        );
        row(
            &format!("{job}: {peer}"),
            memory,
            "times our memory",
            target(20.0),
        );
        write!(
            table,
            "| {job} | {peer} | {:.1} s | {:.2} s | {time:.0} |",
            theirs.seconds, ours.seconds
        )?;
        Ok(writeln!(
            table,
            " {:.0} MB | {:.0} MB | {memory:.1} |",
            theirs.megabytes, ours.megabytes
        )?)
    };
    enter(
        "A million leaves, Newick to PNG",
        "FigTree",
        lab.run("java", FIGTREE),
        "render a.nwk --painter cpu -o ours.png",
    )?;
    for (peer, script) in [("TreeSwift", TREESWIFT), ("ETE 4", ETE)] {
        enter(
            "Reading a million leaves",
            peer,
            inside(lab, "python3", &format!("-c '{script}'")),
            "import a.nwk -o a.twt",
        )?;
    }
    crate::comparing::write_gtdb(lab)?;
    let theirs = inside(lab, "Rscript", &format!("-e '{PHANGORN}'"));
    enter(
        "Comparing two GTDB releases",
        "phangorn",
        theirs,
        "compare a.nwk b.nwk --table table.tsv",
    )?;
    let page = std::fs::read_to_string(docs("race.md"))?;
    let parts = page
        .split(MARKER)
        .enumerate()
        .map(|(at, part)| if at == 1 { &table } else { part });
    Ok(std::fs::write(
        docs("race.md"),
        Vec::from_iter(parts).join(MARKER),
    )?)
}

pub fn growth(lab: &Lab) -> Result<()> {
    let (mut all, mut edges, mut fills) = (Vec::new(), Vec::new(), Vec::new());
    for shape in SHAPES {
        let mut frames = Vec::new();
        for nodes in (3..=8).map(|power| 10u32.pow(power)) {
            let leaves = if shape == "star" { nodes } else { nodes / 2 };
            lab.treewall(&format!(
                "generate --shape {shape} --leaves {leaves} -o a.twt"
            ))?;
            let figure = lab.bench("a.twt --painter cpu --quick --frames 60")?;
            frames.push([nodes.into(), figure(FRAME)]);
            fills.push(figure("/fill_ms"));
            if nodes == 10_000_000 {
                let target = Target::AtMost(if shape == "yule" { 6.0 } else { 12.0 });
                row(
                    &format!("{shape}, 10 M nodes: whole frame"),
                    figure(FRAME) / figure("/fill_ms"),
                    "fills",
                    target,
                );
            }
            if shape == "yule" {
                let figure = lab.bench("a.twt --painter cpu --frames 1 --size 3840x2400")?;
                edges.push([
                    nodes.into(),
                    figure("/results/0/baseline/every_edge_frame_ms"),
                ]);
            }
        }
        all.push(Series {
            name: shape,
            points: frames,
            dashed: false,
        });
    }
    fills.sort_by(f64::total_cmp);
    edges.retain(|point| point[1].is_finite());
    all.push(Series {
        name: "every edge, yule",
        points: edges,
        dashed: true,
    });
    all.push(Series {
        name: "filling the frame",
        points: [1e3, 1e8]
            .map(|nodes| [nodes, fills[fills.len() / 2]])
            .into(),
        dashed: true,
    });
    Ok(std::fs::write(
        docs("frames.svg"),
        plot::draw("An exact frame at 3840x2400, in milliseconds", &all)?,
    )?)
}
