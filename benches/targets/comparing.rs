//! Comparing two trees: their differences, their best matches, and drawing both.

use anyhow::Result;
use serde_json::Value;

use crate::{
    drawing::frame_time_ratio,
    inputs::{Shape, import_seconds, shuffled_tree, write_gtdb_pair},
    lab::{Lab, TREEWALL},
    peers::PHANGORN_DISTANCE,
    results::{Target, print_row},
};

/// Trees of a million leaves and more.
pub fn large_trees(lab: &Lab) -> Result<()> {
    similar_trees(lab)?;
    unrelated_trees(lab)?;
    frame_with_differences(lab)
}

fn similar_trees(lab: &Lab) -> Result<()> {
    lab.treewall("generate --leaves 1000000 -o a.nwk")?;
    lab.treewall("generate --leaves 1000000 --moved 10000 -o b.nwk")?;
    let import_both_seconds =
        import_seconds(lab, "a.nwk", "a.twt")? + import_seconds(lab, "b.nwk", "b.twt")?;

    let arguments = "render a.twt b.twt --size 1920x1200 --painter cpu -o a.png";
    let picture = lab.median_run(3, TREEWALL, arguments)?;
    print_row(
        "A million leaves, 1% moved: differences in a picture",
        picture.seconds / import_both_seconds,
        "imports of both",
        Target::AtMost(1.0),
    );

    let best_matches = lab.median_run(3, TREEWALL, "compare a.twt b.twt --table /dev/null")?;
    print_row(
        "The same: all best matches",
        best_matches.seconds / import_both_seconds,
        "imports of both",
        Target::AtMost(8.0),
    );
    print_row(
        "The same: memory",
        best_matches.peak_megabytes,
        "MB",
        Target::AtMost(1500.0),
    );
    Ok(())
}

/// Trees that share next to no clade are the worst case. Its time should be far from quadratic.
fn unrelated_trees(lab: &Lab) -> Result<()> {
    for (name, shapes) in [
        ("Unrelated trees", [Shape::Random, Shape::Random]),
        ("Shuffled ladders", [Shape::Ladder, Shape::Ladder]),
        ("A ladder and a random tree", [Shape::Ladder, Shape::Random]),
    ] {
        let large_seconds = best_matches_seconds(lab, shapes, 1_000_000)?;
        let small_seconds = best_matches_seconds(lab, shapes, 100_000)?;
        print_row(
            &format!("{name}: best matches of a million leaves"),
            large_seconds / small_seconds,
            "times 100,000",
            Target::AtMost(40.0),
        );
    }
    Ok(())
}

fn best_matches_seconds(lab: &Lab, [first, second]: [Shape; 2], leaves: usize) -> Result<f64> {
    lab.write("a.nwk", &shuffled_tree(first, leaves, 1))?;
    lab.write("b.nwk", &shuffled_tree(second, leaves, 2))?;
    let run = lab.treewall("compare a.nwk b.nwk --table /dev/null")?;
    Ok(run.seconds)
}

fn frame_with_differences(lab: &Lab) -> Result<()> {
    // Each moved leaf makes some twenty differences.
    lab.treewall("generate --leaves 2500000 -o a.twt")?;
    lab.treewall("generate --leaves 2500000 --moved 3200 -o b.twt")?;
    let report: Value = serde_json::from_str(&lab.treewall("compare a.twt b.twt --json")?.stdout)?;
    let differences = &report["pairs"][0]["rf_rooted"];
    print_row(
        &format!("Frame of two trees of 5 M nodes with {differences} differences"),
        frame_time_ratio(lab, "a.twt b.twt", "a.twt")?,
        "frames of one",
        Target::AtMost(2.0),
    );
    Ok(())
}

/// All best matches between two GTDB releases, against phangorn finding only their distance.
pub fn against_phangorn(lab: &Lab) -> Result<()> {
    write_gtdb_pair(lab)?;
    let ours = lab.median_run(7, TREEWALL, "compare a.nwk b.nwk --table table.tsv")?;
    let phangorn = lab.median_run(3, "Rscript", PHANGORN_DISTANCE)?;
    print_row(
        "GTDB pair: phangorn's distance alone",
        phangorn.printed_seconds()? / ours.seconds,
        "times `compare --table`",
        Target::AtLeast(5.0),
    );
    Ok(())
}
