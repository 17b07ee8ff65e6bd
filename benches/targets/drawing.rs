//! The cost of a frame that is drawn off screen, as `treewall bench` measures it.

use anyhow::Result;

use crate::{
    inputs::NCBI_2024_NEWICK,
    lab::{Lab, MEDIAN_FRAME_MS, MEDIAN_SCENE_MS, TREEWALL},
    results::{Figures, Target, median_of_runs, print_row},
};

/// The most that a median frame may take, in fills.
#[derive(Clone, Copy)]
struct FrameLimits {
    scene: f64,
    whole_frame: f64,
}

const TYPICAL_TREE: FrameLimits = FrameLimits {
    scene: 4.0,
    whole_frame: 6.0,
};
const EXTREME_SHAPE: FrameLimits = FrameLimits {
    scene: 8.0,
    whole_frame: 12.0,
};

/// The runs against a deadline, in the order in which `treewall bench` makes them.
const DEADLINE_RUNS: [&str; 4] = [
    "3840x2400, warm",
    "7680x4320, warm",
    "3840x2400, cold",
    "7680x4320, cold",
];

/// Trees of 10 million nodes in several shapes, and the NCBI taxonomy.
pub fn frames(lab: &Lab) -> Result<()> {
    // Only this tree gets the full run, which has the other painter and the baseline.
    lab.treewall("generate --shape yule --leaves 5000000 -o a.twt")?;
    let figures = lab.bench("a.twt --size 3840x2400")?;
    print_frame_cost("yule", &figures, TYPICAL_TREE);
    print_yule_comparisons(&figures);

    let quick_run = "a.twt --painter cpu --quick";
    for (shape, leaves) in [
        ("star", 10_000_000),
        ("ladder", 5_000_000),
        ("zigzag", 5_000_000),
        ("skewed", 5_000_000),
    ] {
        lab.treewall(&format!(
            "generate --shape {shape} --leaves {leaves} -o a.twt"
        ))?;
        print_frame_cost(shape, &lab.bench(quick_run)?, EXTREME_SHAPE);
    }

    lab.import_data(NCBI_2024_NEWICK, "a.twt")?;
    print_frame_cost("NCBI", &lab.bench(quick_run)?, TYPICAL_TREE);
    Ok(())
}

fn print_frame_cost(tree: &str, figures: &Figures, limits: FrameLimits) {
    print_row(
        &format!("{tree}: scene"),
        figures.in_fills(MEDIAN_SCENE_MS),
        "fills",
        Target::AtMost(limits.scene),
    );
    print_row(
        &format!("{tree}: whole frame"),
        figures.in_fills(MEDIAN_FRAME_MS),
        "fills",
        Target::AtMost(limits.whole_frame),
    );
}

fn print_yule_comparisons(figures: &Figures) {
    print_row(
        "yule: whole frame, the other painter",
        figures.in_fills("/results/0/other_painter/frame_ms/p50"),
        "fills",
        Target::None,
    );
    let every_edge_ms = figures.number("/results/0/baseline/every_edge_list_ms");
    let walk_ms = figures.number("/results/0/baseline/walk_ms");
    print_row(
        "yule: listing every edge",
        every_edge_ms / walk_ms,
        "walks",
        Target::AtLeast(20.0),
    );
    print_row("A fill", figures.fill_ms(), "ms", Target::None);
}

/// The frame of one view, in frames of another. Each is given by its arguments to `treewall bench`.
///
/// The runs alternate, so that a change in the machine's speed falls on both.
pub fn frame_time_ratio(lab: &Lab, view: &str, reference_view: &str) -> Result<f64> {
    let frame_ms = |arguments: &str| -> Result<f64> {
        let figures = lab.bench(&format!("{arguments} --painter cpu --quick"))?;
        Ok(figures.number(MEDIAN_FRAME_MS))
    };
    median_of_runs(5, || Ok(frame_ms(view)? / frame_ms(reference_view)?))
}

/// What a million marks add to a frame, both scattered and in one clade.
pub fn marks(lab: &Lab) -> Result<()> {
    lab.treewall("generate --leaves 5000000 -o a.twt")?;
    lab.treewall("generate --leaves 500001 -o b.twt")?;
    // These are two of the eight endings of a generated species, so they match 1.25 million leaves.
    let scattered = "a.twt --do 'search _.*(nsis|cola)$ --regex'";
    print_row(
        "Frame with over a million scattered marks",
        frame_time_ratio(lab, scattered, "a.twt")?,
        "unmarked frames",
        Target::AtMost(1.5),
    );
    print_row(
        "Frame with all of a million nodes marked",
        frame_time_ratio(lab, "b.twt --do 'mark #0'", "b.twt")?,
        "unmarked frames",
        Target::AtMost(1.5),
    );
    Ok(())
}

/// Importing, opening and drawing a tree of 100 million nodes.
pub fn huge_tree(lab: &Lab) -> Result<()> {
    lab.treewall("generate --leaves 50000000 -o a.nwk")?;
    let import = lab.treewall("import a.nwk -o a.twt")?;
    std::fs::remove_file(lab.path("a.nwk"))?;
    print_row("100 M nodes: import", import.seconds, "s", Target::None);
    print_row(
        "100 M nodes: import, memory",
        import.peak_megabytes,
        "MB",
        Target::None,
    );

    lab.treewall("generate --leaves 500 -o b.twt")?;
    let open_huge = lab.median_run(21, TREEWALL, "info a.twt")?;
    let open_small = lab.median_run(21, TREEWALL, "info b.twt")?;
    print_row(
        "100 M nodes: opening the .twt",
        open_huge.seconds / open_small.seconds,
        "times 1,000 nodes",
        Target::AtMost(1.5),
    );

    let figures = lab.bench("a.twt --painter cpu --frames 300")?;
    print_row(
        "100 M nodes: whole frame",
        figures.in_fills(MEDIAN_FRAME_MS),
        "fills",
        Target::None,
    );
    print_deadline_runs(&figures);
    Ok(())
}

fn print_deadline_runs(figures: &Figures) {
    for (index, name) in DEADLINE_RUNS.into_iter().enumerate() {
        let figure = |key: &str| figures.number(&format!("/results/0/deadlines/{index}/{key}"));
        print_row(
            &format!("100 M nodes, {name}: 99th scene"),
            figure("scene_ms/p99") / figure("budget_ms"),
            "budgets",
            Target::AtMost(1.25),
        );
        print_row(
            &format!("100 M nodes, {name}: longest wait until exact"),
            figure("frames_until_exact/max"),
            "frames",
            Target::None,
        );
    }
}
