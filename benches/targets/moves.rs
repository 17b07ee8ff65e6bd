//! Finding what moved between two trees, and drawing its ribbons.

use anyhow::Result;

use crate::{
    drawing::frame_time_ratio,
    inputs::{Shape, shuffled_tree, write_gtdb_pair},
    lab::{Lab, TREEWALL},
    results::{Target, print_row},
};

const LARGE: usize = 1_000_000;
const SMALL: usize = 100_000;
/// Ten times the leaves may take this many times as long, or as much memory, and still count as
/// near-linear. A quadratic method would take a hundred.
const NEAR_LINEAR: f64 = 25.0;

/// What one call of `compare` takes.
struct Cost {
    seconds: f64,
    megabytes: f64,
}

/// How the two trees of a pair are made.
#[derive(Clone, Copy)]
enum Pair {
    /// One leaf in a hundred has moved.
    Similar,
    Unrelated([Shape; 2]),
}

pub fn finding(lab: &Lab) -> Result<()> {
    for (name, pair) in [
        ("1% moved", Pair::Similar),
        ("unrelated", Pair::Unrelated([Shape::Random; 2])),
        ("ladders", Pair::Unrelated([Shape::Ladder; 2])),
        (
            "a star and a tree",
            Pair::Unrelated([Shape::Star, Shape::Random]),
        ),
    ] {
        write_pair(lab, pair, SMALL)?;
        let small = cost(lab, "--moves -")?;
        write_pair(lab, pair, LARGE)?;
        let large = cost(lab, "--moves -")?;

        let neither = cost(lab, "--matrix -")?.seconds;
        // These trees have no named clade to list, so this finds just the best matches.
        let matches = cost(lab, "--broken -")?.seconds;
        print_row(
            &format!("A million leaves, {name}: what the moves add"),
            (large.seconds - matches) / (matches - neither),
            "of the best matches",
            Target::AtMost(0.5),
        );
        for (measure, ratio) in [
            ("time", large.seconds / small.seconds),
            ("memory", large.megabytes / small.megabytes),
        ] {
            print_row(
                &format!("The same: {measure} of `compare --moves`"),
                ratio,
                "times 100,000",
                Target::AtMost(NEAR_LINEAR),
            );
        }
    }
    Ok(())
}

/// Writes `a.twt` and `b.twt`.
fn write_pair(lab: &Lab, pair: Pair, leaves: usize) -> Result<()> {
    match pair {
        Pair::Similar => {
            let moved = leaves / 100;
            lab.treewall(&format!("generate --leaves {leaves} -o a.twt"))?;
            lab.treewall(&format!(
                "generate --leaves {leaves} --moved {moved} -o b.twt"
            ))?;
        }
        Pair::Unrelated(shapes) => {
            for (seed, (name, shape)) in (1..).zip(["a", "b"].into_iter().zip(shapes)) {
                lab.write("tree.nwk", &shuffled_tree(shape, leaves, seed))?;
                lab.treewall(&format!("import tree.nwk -o {name}.twt"))?;
            }
        }
    }
    Ok(())
}

/// The median of three runs, each with an empty cache.
fn cost(lab: &Lab, options: &str) -> Result<Cost> {
    let run = lab.median_run(3, TREEWALL, &format!("compare a.twt b.twt {options}"))?;
    Ok(Cost {
        seconds: run.seconds,
        megabytes: run.peak_megabytes,
    })
}

pub fn ribbons(lab: &Lab) -> Result<()> {
    write_gtdb_pair(lab)?;
    for layout in ["tree", "tanglegram"] {
        let view = format!("a.nwk b.nwk --do 'untangle --fixed 1' --do 'layout {layout}'");
        print_row(
            &format!("GTDB pair, layout {layout}: a frame with ribbons"),
            frame_time_ratio(lab, &view, &format!("{view} --do 'compare moves 0'"))?,
            "frames without",
            Target::AtMost(1.25),
        );
    }
    Ok(())
}
