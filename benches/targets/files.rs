//! Reading, searching and writing.

use anyhow::Result;

use crate::{
    inputs::{NCBI_2024_NEWICK, NCBI_2024_TABLE, import_seconds},
    lab::{Lab, TREEWALL},
    peers::TREESWIFT_READ,
    results::{Target, median_of_runs, print_row},
};

/// Importing a million leaves: its memory, and its time against TreeSwift's.
pub fn import_newick(lab: &Lab) -> Result<()> {
    lab.treewall("generate --leaves 1000000 -o a.nwk")?;
    let import = lab.median_run(7, TREEWALL, "import a.nwk -o a.twt")?;
    print_row(
        "A million leaves: import, memory",
        import.peak_megabytes,
        "MB",
        Target::AtMost(300.0),
    );
    let treeswift = lab.median_run(3, "python3", TREESWIFT_READ)?;
    print_row(
        "A million leaves: TreeSwift's reading",
        treeswift.printed_seconds()? / import.seconds,
        "imports",
        Target::AtLeast(20.0),
    );
    Ok(())
}

/// Importing a taxonomy as a table of parents, against the same as Newick.
pub fn import_table(lab: &Lab) -> Result<()> {
    let table = lab.copy_data(NCBI_2024_TABLE)?;
    let newick = lab.copy_data(NCBI_2024_NEWICK)?;
    let ratio = median_of_runs(7, || {
        let from_table = lab.treewall(&format!("import {table} -o a.twt"))?;
        let from_newick = lab.treewall(&format!("import {newick} -o a.twt"))?;
        Ok(from_table.seconds / from_newick.seconds)
    })?;
    print_row(
        "NCBI: importing the table",
        ratio,
        "times the Newick",
        Target::AtMost(2.0),
    );
    Ok(())
}

/// Each reader on a tree that is as deep as it is wide, at two sizes.
pub fn readers_scale_linearly(lab: &Lab) -> Result<()> {
    for extension in ["nwk", "nex", "xml", "tsv"] {
        let large_seconds = import_ladder_seconds(lab, extension, 2_000_000)?;
        let small_seconds = import_ladder_seconds(lab, extension, 200_000)?;
        print_row(
            &format!("Importing a ladder of 2 M leaves as .{extension}"),
            large_seconds / small_seconds,
            "times 200,000",
            Target::AtMost(15.0),
        );
    }
    Ok(())
}

fn import_ladder_seconds(lab: &Lab, extension: &str, leaves: u32) -> Result<f64> {
    let file = format!("a.{extension}");
    lab.treewall(&format!(
        "generate --shape ladder --leaves {leaves} -o {file}"
    ))?;
    import_seconds(lab, &file, "a.twt")
}

/// Searching the names of a taxonomy, against `grep` on a file of the same names.
pub fn search(lab: &Lab) -> Result<()> {
    lab.import_data(NCBI_2024_NEWICK, "a.twt")?;
    let newick = lab.treewall("export a.twt -o -")?.stdout;
    lab.write("names", &one_name_per_line(&newick))?;
    for query in ["sapiens", "bacter", "qu"] {
        let arguments = format!("a.twt --do 'search {query}' --painter cpu --quick --frames 1");
        let search_ms = median_of_runs(7, || Ok(lab.bench(&arguments)?.number("/steps/1/ms")))?;
        let grep = lab.median_run(7, "grep", &format!("-ic {query} names"))?;
        print_row(
            &format!("NCBI: search for \"{query}\""),
            search_ms / 1e3 / grep.seconds,
            "times `grep -ic`",
            Target::AtMost(1.0),
        );
    }
    Ok(())
}

fn one_name_per_line(newick: &str) -> String {
    let names: Vec<&str> = newick
        .split(['(', ')', ','])
        .filter(|name| !name.is_empty())
        .collect();
    names.join("\n")
}

/// The memory for a picture the size of a wall, whose pixels alone would take 2.4 GB.
pub fn poster(lab: &Lab) -> Result<()> {
    lab.treewall("generate --leaves 1000000 -o a.twt")?;
    let render = lab.treewall("render a.twt --size 46080x12960 -o a.png")?;
    print_row(
        "PNG of 46080x12960: memory",
        render.peak_megabytes,
        "MB",
        Target::AtMost(500.0),
    );
    Ok(())
}
