//! Matching releases of the NCBI taxonomy, and showing them as icicles and as a merged graph.

use std::fmt::Write;

use anyhow::Result;

use crate::{
    drawing::frame_time_ratio,
    inputs::{NCBI_2021_TABLE, NCBI_2024_TABLE},
    lab::Lab,
    results::{Target, median_of_runs, print_row},
};

/// Imports the two releases as `a.twt` and `b.twt`, and gives the seconds that it took.
fn import_releases(lab: &Lab) -> Result<f64> {
    let old = lab.import_data(NCBI_2021_TABLE, "a.twt")?;
    let new = lab.import_data(NCBI_2024_TABLE, "b.twt")?;
    Ok(old.seconds + new.seconds)
}

/// Matching two releases, a frame of their icicles, and laying out their merged graph.
pub fn two_releases(lab: &Lab) -> Result<()> {
    for key in ["id", "name"] {
        // Comparing is off until the last command, so that this step does all the matching.
        let arguments = format!(
            "a.twt b.twt --do 'compare off' --do 'layout icicle' --do 'match {key}' --do 'compare on'"
        );
        let ratio = median_of_runs(3, || {
            let import_seconds = import_releases(lab)?;
            Ok(lab.step_seconds(&arguments, 4)? / import_seconds)
        })?;
        print_row(
            &format!("NCBI 2021 and 2024: matching by {key}"),
            ratio,
            "times importing them",
            Target::AtMost(1.0),
        );
    }

    let icicles = "a.twt b.twt --match id --do 'layout icicle'";
    print_row(
        "An icicle frame of both",
        frame_time_ratio(lab, icicles, "b.twt")?,
        "tree frames of one",
        Target::AtMost(2.0),
    );

    // `--match` is step 1.
    let merged_graph = "a.twt b.twt --match id --do 'layout dag' --do 'dag limit 10000'";
    print_row(
        "Merging and laying out 10,000 taxa",
        median_of_runs(3, || lab.step_seconds(merged_graph, 3))?,
        "s",
        Target::AtMost(1.0),
    );
    Ok(())
}

/// The memory for the two real releases and five made-up ones that follow them.
pub fn seven_revisions(lab: &Lab) -> Result<()> {
    import_releases(lab)?;
    let mut table = lab.unpack_data(NCBI_2024_TABLE)?;
    let mut rng = fastrand::Rng::with_seed(1);
    for name in ["c", "d", "e", "f", "g"] {
        table = revise(&table, &mut rng)?;
        lab.write("next.tsv", &table)?;
        lab.treewall(&format!("import next.tsv -o {name}.twt"))?;
    }
    let files = "a.twt b.twt c.twt d.twt e.twt f.twt g.twt";
    let render = lab.treewall(&format!(
        "render {files} --match id --do 'layout icicle' --do 'mark Primates' -o a.png"
    ))?;
    print_row(
        "Seven revisions as icicles, with a mark: memory",
        render.peak_megabytes,
        "MB",
        Target::AtMost(4000.0),
    );
    Ok(())
}

/// Of a hundred species, one is renamed, and one moves to the genus that the last such species
/// left.
fn revise(table: &str, rng: &mut fastrand::Rng) -> Result<String> {
    let mut revised = String::new();
    let mut vacated_genus = None;
    for line in table.lines() {
        let cells: Vec<&str> = line.split('\t').collect();
        let roll = rng.u8(..100);
        match cells[..] {
            [id, parent, "species", name] if roll == 0 => {
                writeln!(revised, "{id}\t{parent}\tspecies\t{name} nova")?;
            }
            [id, parent, "species", name] if roll == 1 => {
                let new_parent = vacated_genus.unwrap_or(parent);
                vacated_genus = Some(parent);
                writeln!(revised, "{id}\t{new_parent}\tspecies\t{name}")?;
            }
            _ => writeln!(revised, "{line}")?,
        }
    }
    Ok(revised)
}
