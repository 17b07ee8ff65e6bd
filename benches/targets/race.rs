//! treewall beside its peers on the same inputs, and its frames from a thousand to 100 million
//! nodes.
//!
//! Besides printing their rows, these rewrite the table in `docs/race.md` and the plot in
//! `docs/frames.svg`.

use std::{
    fmt::Write,
    fs,
    path::{Path, PathBuf},
};

use anyhow::Result;

use crate::{
    inputs::write_gtdb_pair,
    lab::{Lab, MEDIAN_FRAME_MS, Run, TREEWALL},
    peers::{ETE_READ, FIGTREE_RENDER, PHANGORN_DISTANCE, TREESWIFT_READ},
    plot::{self, Point, Series},
    results::{Target, median, print_row},
};

const SHAPES: [&str; 6] = ["yule", "balanced", "star", "skewed", "ladder", "zigzag"];
/// This line stands before and after the table in `docs/race.md`.
const TABLE_MARKER: &str = "<!-- race -->\n";
const TABLE_HEADER: &str = "\
    | Job | Peer | Its time | treewall | Ratio | Its memory | treewall | Ratio |\n\
    |---|---|---|---|---|---|---|---|\n";

/// One job that a peer has done, and that treewall is to do too.
struct Contest {
    job: &'static str,
    peer: &'static str,
    /// A peer that failed, or is not installed, gets a row that says so.
    peer_run: Result<Run>,
    treewall_arguments: &'static str,
    /// For the peer's time, in times ours.
    time_target: Target,
    /// For the peer's memory, in times ours.
    memory_target: Target,
}

/// Drawing, reading and comparing, each against the programs that are commonly used for it.
pub fn against_peers(lab: &Lab) -> Result<()> {
    let mut table = String::from(TABLE_HEADER);

    lab.treewall("generate --leaves 1000000 -o a.nwk")?;
    let drawing = Contest {
        job: "A million leaves, Newick to PNG",
        peer: "FigTree",
        peer_run: lab.run("java", FIGTREE_RENDER),
        treewall_arguments: "render a.nwk --painter cpu -o ours.png",
        time_target: Target::AtLeast(100.0),
        memory_target: Target::AtLeast(20.0),
    };
    drawing.finish(lab, &mut table)?;

    for (peer, script) in [("TreeSwift", TREESWIFT_READ), ("ETE 4", ETE_READ)] {
        let reading = Contest {
            job: "Reading a million leaves",
            peer,
            peer_run: run_self_timed(lab, "python3", script),
            treewall_arguments: "import a.nwk -o a.twt",
            time_target: Target::None,
            memory_target: Target::None,
        };
        reading.finish(lab, &mut table)?;
    }

    write_gtdb_pair(lab)?;
    let comparing = Contest {
        job: "Comparing two GTDB releases",
        peer: "phangorn",
        peer_run: run_self_timed(lab, "Rscript", PHANGORN_DISTANCE),
        treewall_arguments: "compare a.nwk b.nwk --table table.tsv",
        time_target: Target::None,
        memory_target: Target::None,
    };
    comparing.finish(lab, &mut table)?;

    replace_table_in_docs(&table)
}

/// Runs a script, and takes the time that it prints in place of the whole call's.
fn run_self_timed(lab: &Lab, program: &str, arguments: &str) -> Result<Run> {
    let run = lab.run(program, arguments)?;
    Ok(Run {
        seconds: run.printed_seconds()?,
        ..run
    })
}

impl Contest {
    /// Runs treewall's side, prints the ratios, and adds a row to the table for the docs.
    fn finish(self, lab: &Lab, table: &mut String) -> Result<()> {
        let ours = lab.median_run(7, TREEWALL, self.treewall_arguments)?;
        write!(table, "| {} | {} |", self.job, self.peer)?;
        let theirs = match self.peer_run {
            Ok(run) => run,
            Err(error) => {
                writeln!(table, " not measured: {error} | | | | | |")?;
                return Ok(());
            }
        };
        let time_ratio = theirs.seconds / ours.seconds;
        let memory_ratio = theirs.peak_megabytes / ours.peak_megabytes;
        let measure = format!("{}: {}", self.job, self.peer);
        print_row(&measure, time_ratio, "times our time", self.time_target);
        print_row(
            &measure,
            memory_ratio,
            "times our memory",
            self.memory_target,
        );
        writeln!(
            table,
            " {:.1} s | {:.2} s | {time_ratio:.0} | {:.0} MB | {:.0} MB | {memory_ratio:.1} |",
            theirs.seconds, ours.seconds, theirs.peak_megabytes, ours.peak_megabytes
        )?;
        Ok(())
    }
}

fn replace_table_in_docs(table: &str) -> Result<()> {
    let path = docs_path("race.md");
    let page = fs::read_to_string(&path)?;
    let mut sections: Vec<&str> = page.split(TABLE_MARKER).collect();
    if let Some(old_table) = sections.get_mut(1) {
        *old_table = table;
    }
    Ok(fs::write(&path, sections.join(TABLE_MARKER))?)
}

fn docs_path(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR"))
        .join("docs")
        .join(name)
}

/// Plots the frames of each shape against its size, beside drawing every edge and a plain fill.
pub fn frame_time_by_size(lab: &Lab) -> Result<()> {
    let mut all_series = Vec::new();
    let mut every_edge_points = Vec::new();
    let mut fill_times = Vec::new();
    for shape in SHAPES {
        let mut points = Vec::new();
        for nodes in (3..=8).map(|exponent| 10u32.pow(exponent)) {
            let leaves = if shape == "star" { nodes } else { nodes / 2 };
            lab.treewall(&format!(
                "generate --shape {shape} --leaves {leaves} -o a.twt"
            ))?;
            let figures = lab.bench("a.twt --painter cpu --quick --frames 60")?;
            points.push(Point {
                nodes: nodes.into(),
                ms: figures.number(MEDIAN_FRAME_MS),
            });
            fill_times.push(figures.fill_ms());
            if nodes == 10_000_000 {
                print_row(
                    &format!("{shape}, 10 M nodes: whole frame"),
                    figures.in_fills(MEDIAN_FRAME_MS),
                    "fills",
                    Target::AtMost(if shape == "yule" { 6.0 } else { 12.0 }),
                );
            }
            if shape == "yule"
                && let Some(point) = time_every_edge(lab, nodes)?
            {
                every_edge_points.push(point);
            }
        }
        all_series.push(Series {
            name: shape,
            points,
            dashed: false,
        });
    }
    all_series.push(Series {
        name: "every edge, yule",
        points: every_edge_points,
        dashed: true,
    });
    let fill_ms = median(fill_times);
    all_series.push(Series {
        name: "filling the frame",
        points: [1e3, 1e8].map(|nodes| Point { nodes, ms: fill_ms }).into(),
        dashed: true,
    });
    let svg = plot::svg("An exact frame at 3840x2400, in milliseconds", &all_series)?;
    Ok(fs::write(docs_path("frames.svg"), svg)?)
}

/// Times painting every edge of `a.twt`. `None` if treewall has left that out as too slow.
fn time_every_edge(lab: &Lab, nodes: u32) -> Result<Option<Point>> {
    let figures = lab.bench("a.twt --painter cpu --frames 1 --size 3840x2400")?;
    let ms = figures.number("/results/0/baseline/every_edge_frame_ms");
    if !ms.is_finite() {
        return Ok(None);
    }
    Ok(Some(Point {
        nodes: nodes.into(),
        ms,
    }))
}
