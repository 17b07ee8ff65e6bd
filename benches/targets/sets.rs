//! Sets of trees: untangling, the consensus and the stack.

use anyhow::{Context, Result};

use crate::{
    drawing::frame_time_ratio,
    inputs::{NCBI_2024_NEWICK, Shape, TWENTY_BIRD_TREES, import_seconds, shuffled_tree},
    lab::{Lab, TREEWALL},
    peers::APE_CONSENSUS,
    results::{Target, median_of_runs, print_row},
};

const POSTERIOR_SAMPLE: &str = "sets/pythonidae-beast-posterior.nex.zst";

struct UntangleTimes {
    untangle_seconds: f64,
    import_both_seconds: f64,
}

/// Untangling should cost a few imports, and grow little faster than the trees.
pub fn untangle(lab: &Lab) -> Result<()> {
    for shape in [Shape::Random, Shape::Ladder] {
        let small = time_untangling(lab, shape, 100_000)?;
        let large = time_untangling(lab, shape, 1_000_000)?;
        print_row(
            &format!("Untangling a million leaves, {}", shape.name()),
            large.untangle_seconds / large.import_both_seconds,
            "times importing both",
            Target::AtMost(10.0),
        );
        print_row(
            &format!("The same against 100,000, {}", shape.name()),
            large.untangle_seconds / small.untangle_seconds,
            "times",
            Target::AtMost(14.4),
        );
    }
    Ok(())
}

fn time_untangling(lab: &Lab, shape: Shape, leaves: usize) -> Result<UntangleTimes> {
    let mut import_both_seconds = 0.0;
    for (output, seed) in [("a.twt", 1), ("b.twt", 2)] {
        lab.write("in.nwk", &shuffled_tree(shape, leaves, seed))?;
        import_both_seconds += import_seconds(lab, "in.nwk", output)?;
    }
    let arguments = "a.twt b.twt --do 'compare off' --do 'untangle --fixed 1'";
    Ok(UntangleTimes {
        untangle_seconds: median_of_runs(3, || lab.step_seconds(arguments, 2))?,
        import_both_seconds,
    })
}

/// The consensus of a posterior sample against ape's, with and without reading the file.
pub fn consensus(lab: &Lab) -> Result<()> {
    lab.write("a.nex", &lab.unpack_data(POSTERIOR_SAMPLE)?)?;
    let ape = lab.median_run(5, "Rscript", APE_CONSENSUS)?;
    let (reading, consensus) = ape
        .stdout
        .split_once(' ')
        .context("ape did not print two times")?;
    let ape_reading_seconds: f64 = reading.parse()?;
    let ape_consensus_seconds: f64 = consensus.parse()?;

    let whole_call = lab.median_run(15, TREEWALL, "consensus a.nex -o a.nwk")?;
    print_row(
        "1,001 trees, from the file: ape's consensus",
        (ape_reading_seconds + ape_consensus_seconds) / whole_call.seconds,
        "times ours",
        Target::AtLeast(10.0),
    );
    let consensus_seconds = median_of_runs(7, || lab.step_seconds("a.nex --do consensus", 1))?;
    print_row(
        "The same without reading",
        ape_consensus_seconds / consensus_seconds,
        "times ours",
        Target::AtLeast(10.0),
    );
    Ok(())
}

/// The frames of the layouts with planes, against those of one large tree.
pub fn stack(lab: &Lab) -> Result<()> {
    lab.import_data(NCBI_2024_NEWICK, "a.twt")?;
    lab.import_data(TWENTY_BIRD_TREES, "b.twt")?;
    for (layout, target) in [("stack", Target::AtMost(3.0)), ("barrel", Target::None)] {
        let ratio = frame_time_ratio(lab, &format!("b.twt --do 'layout {layout}'"), "a.twt")?;
        print_row(
            &format!("Orbiting a {layout} of 20 bird trees"),
            ratio,
            "NCBI frames",
            target,
        );
    }
    Ok(())
}
