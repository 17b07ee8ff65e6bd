//! Reading, searching and writing.

use anyhow::Result;

use crate::{
    lab::{Lab, TREEWALL, Target, median, row},
    race::TREESWIFT,
};

pub fn import(lab: &Lab) -> Result<()> {
    lab.treewall("generate --leaves 1000000 -o a.nwk")?;
    let ours = lab.median(7, TREEWALL, "import a.nwk -o a.twt")?;
    row(
        "A million leaves: import, memory",
        ours.megabytes,
        "MB",
        Target::AtMost(300.0),
    );
    let theirs: f64 = lab
        .median(3, "python3", &format!("-c '{TREESWIFT}'"))?
        .output
        .trim()
        .parse()?;
    row(
        "A million leaves: TreeSwift's reading",
        theirs / ours.seconds,
        "imports",
        Target::AtLeast(20.0),
    );
    Ok(())
}

pub fn table(lab: &Lab) -> Result<()> {
    let files = [
        lab.data("ncbi/ncbi-2024.tsv.zst")?,
        lab.data("ncbi/ncbi-2024.nwk.zst")?,
    ];
    let import = |file| anyhow::Ok(lab.treewall(&format!("import {file} -o a.twt"))?.seconds);
    let ratio = median(7, || Ok(import(files[0])? / import(files[1])?))?;
    row(
        "NCBI: importing the table",
        ratio,
        "times the Newick",
        Target::AtMost(2.0),
    );
    Ok(())
}

/// Each reader on a tree as deep as it is wide, at two sizes.
pub fn linear(lab: &Lab) -> Result<()> {
    for kind in ["nwk", "nex", "xml", "tsv"] {
        let import = |leaves: u32| {
            lab.treewall(&format!(
                "generate --shape ladder --leaves {leaves} -o a.{kind}"
            ))?;
            anyhow::Ok(
                lab.median(3, TREEWALL, &format!("import a.{kind} -o a.twt"))?
                    .seconds,
            )
        };
        row(
            &format!("Importing a ladder of 2 M leaves as .{kind}"),
            import(2_000_000)? / import(200_000)?,
            "times 200,000",
            Target::AtMost(15.0),
        );
    }
    Ok(())
}

pub fn search(lab: &Lab) -> Result<()> {
    lab.treewall(&format!(
        "import {} -o a.twt",
        lab.data("ncbi/ncbi-2024.nwk.zst")?
    ))?;
    let newick = lab.treewall("export a.twt -o -")?.output;
    lab.write(
        "names",
        newick
            .split(['(', ')', ','])
            .filter(|name| !name.is_empty())
            .collect::<Vec<_>>()
            .join("\n"),
    )?;
    for text in ["sapiens", "bacter", "qu"] {
        let search = || {
            Ok(lab.bench(&format!(
                "a.twt --do 'search {text}' --painter cpu --quick --frames 1"
            ))?("/steps/1/ms")
                / 1e3)
        };
        let ours = median(7, search)?;
        let grep = lab.median(7, "grep", &format!("-ic {text} names"))?.seconds;
        row(
            &format!("NCBI: search for \"{text}\""),
            ours / grep,
            "times `grep -ic`",
            Target::AtMost(1.0),
        );
    }
    Ok(())
}

pub fn poster(lab: &Lab) -> Result<()> {
    lab.treewall("generate --leaves 1000000 -o a.twt")?;
    let run = lab.treewall("render a.twt --size 46080x12960 -o a.png")?;
    row(
        "PNG of 46080x12960: memory",
        run.megabytes,
        "MB",
        Target::AtMost(500.0),
    );
    Ok(())
}
