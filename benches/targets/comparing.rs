//! Comparing trees.

use anyhow::Result;

use crate::{
    drawing::frame_ratio,
    lab::{Lab, TREEWALL, Target, row},
};

pub const PHANGORN: &str = "suppressMessages(library(phangorn)); start <- Sys.time(); \
    a <- read.tree(\"a.nwk\"); b <- read.tree(\"b.nwk\"); both <- intersect(a$tip.label, b$tip.label); \
    rf <- suppressMessages(RF.dist(keep.tip(a, both), keep.tip(b, both))); \
    cat(as.numeric(Sys.time() - start, units = \"secs\"))";

/// Seconds to import `a.nwk` and `b.nwk`.
fn import(lab: &Lab) -> Result<f64> {
    ["a", "b"]
        .iter()
        .map(|name| {
            Ok(lab
                .median(3, TREEWALL, &format!("import {name}.nwk -o {name}.twt"))?
                .seconds)
        })
        .sum()
}

pub fn large(lab: &Lab) -> Result<()> {
    lab.treewall("generate --leaves 1000000 -o a.nwk")?;
    lab.treewall("generate --leaves 1000000 --moved 10000 -o b.nwk")?;
    let import = import(lab)?;
    let shown = lab.median(
        3,
        TREEWALL,
        "render a.twt b.twt --size 1920x1200 --painter cpu -o a.png",
    )?;
    row(
        "A million leaves, 1% moved: differences in a picture",
        shown.seconds / import,
        "imports of both",
        Target::AtMost(1.0),
    );
    let best = lab.median(3, TREEWALL, "compare a.twt b.twt --table /dev/null")?;
    row(
        "The same: all best matches",
        best.seconds / import,
        "imports of both",
        Target::AtMost(8.0),
    );
    row(
        "The same: memory",
        best.megabytes,
        "MB",
        Target::AtMost(1500.0),
    );
    for (name, first, second) in [
        ("Unrelated trees", "yule", "yule"),
        ("Shuffled ladders", "ladder", "ladder"),
        ("A ladder and a random tree", "ladder", "yule"),
    ] {
        let seconds = |leaves: usize| {
            lab.write("a.nwk", shuffled(first, leaves, 1))?;
            lab.write("b.nwk", shuffled(second, leaves, 2))?;
            anyhow::Ok(
                lab.treewall("compare a.nwk b.nwk --table /dev/null")?
                    .seconds,
            )
        };
        row(
            &format!("{name}: best matches of a million leaves"),
            seconds(1_000_000)? / seconds(100_000)?,
            "times 100,000",
            Target::AtMost(40.0),
        );
    }
    // Each moved leaf makes some twenty differences.
    lab.treewall("generate --leaves 2500000 -o a.twt")?;
    lab.treewall("generate --leaves 2500000 --moved 3200 -o b.twt")?;
    let report: serde_json::Value =
        serde_json::from_str(&lab.treewall("compare a.twt b.twt --json")?.output)?;
    let measure = format!(
        "Frame of two trees of 5 M nodes with {} differences",
        report["pairs"][0]["rf_rooted"]
    );
    row(
        &measure,
        frame_ratio(lab, "a.twt b.twt", "a.twt")?,
        "frames of one",
        Target::AtMost(2.0),
    );
    Ok(())
}

/// A tree of the leaves `t0` and up, in a random order.
pub fn shuffled(shape: &str, leaves: usize, seed: u64) -> String {
    enum Part {
        Clade(usize),
        Text(&'static str),
    }
    let (mut rng, mut names, mut text) = (
        fastrand::Rng::with_seed(seed),
        Vec::from_iter(0..leaves),
        String::new(),
    );
    rng.shuffle(&mut names);
    let mut stack = vec![Part::Text(";"), Part::Clade(leaves)];
    while let Some(part) = stack.pop() {
        match part {
            Part::Text(piece) => text += piece,
            Part::Clade(1) => text.extend(names.pop().map(|name| format!("t{name}"))),
            Part::Clade(size) => {
                let first = if shape == "ladder" {
                    1
                } else {
                    rng.usize(1..size)
                };
                stack.extend([
                    Part::Text(")"),
                    Part::Clade(size - first),
                    Part::Text(","),
                    Part::Clade(first),
                    Part::Text("("),
                ]);
            }
        }
    }
    text
}

/// As `a.nwk` and `b.nwk`.
pub fn write_gtdb(lab: &Lab) -> Result<()> {
    for (name, file) in [
        ("a", "trees/gtdb-r202-bac120.gids.nwk.zst"),
        ("b", "trees/gtdb-r207-bac120.nwk.zst"),
    ] {
        lab.treewall(&format!("export {} -o {name}.nwk", lab.data(file)?))?;
    }
    Ok(())
}

pub fn phangorn(lab: &Lab) -> Result<()> {
    write_gtdb(lab)?;
    let ours = lab
        .median(7, TREEWALL, "compare a.nwk b.nwk --table table.tsv")?
        .seconds;
    let theirs: f64 = lab
        .median(3, "Rscript", &format!("-e '{PHANGORN}'"))?
        .output
        .trim()
        .parse()?;
    row(
        "GTDB pair: phangorn's distance alone",
        theirs / ours,
        "times `compare --table`",
        Target::AtLeast(5.0),
    );
    Ok(())
}
