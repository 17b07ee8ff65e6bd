//! Untangling, consensus and the stack.

use anyhow::Result;

use crate::{
    comparing::shuffled,
    drawing::frame_ratio,
    lab::{Lab, TREEWALL, Target, median, row},
};

/// Prints the seconds for reading, and for the consensus, without R's own start.
const APE: &str = "library(ape); a <- system.time(t <- read.nexus(\"a.nex\"))[[3]]; \
                   b <- system.time(consensus(t, p = 0.5, rooted = TRUE))[[3]]; cat(a, b)";

pub fn untangle(lab: &Lab) -> Result<()> {
    for shape in ["random", "ladder"] {
        let measure = |leaves: usize| {
            let mut imported = 0.0;
            for (name, seed) in [("a", 1), ("b", 2)] {
                lab.write("in.nwk", shuffled(shape, leaves, seed))?;
                imported += lab
                    .median(3, TREEWALL, &format!("import in.nwk -o {name}.twt"))?
                    .seconds;
            }
            anyhow::Ok([
                median(3, || {
                    lab.step(
                        "a.twt b.twt --do 'compare off' --do 'untangle --fixed 1'",
                        2,
                    )
                })?,
                imported,
            ])
        };
        let ([small, _], [large, imported]) = (measure(100_000)?, measure(1_000_000)?);
        row(
            &format!("Untangling a million leaves, {shape}"),
            large / imported,
            "times importing both",
            Target::AtMost(10.0),
        );
        row(
            &format!("The same against 100,000, {shape}"),
            large / small,
            "times",
            Target::AtMost(14.4),
        );
    }
    Ok(())
}

pub fn consensus(lab: &Lab) -> Result<()> {
    let packed =
        std::fs::File::open(lab.path(lab.data("sets/pythonidae-beast-posterior.nex.zst")?))?;
    lab.write("a.nex", String::from_utf8(zstd::decode_all(packed)?)?)?;
    let ape = lab.median(5, "Rscript", &format!("-e '{APE}'"))?.output;
    let ape = ape
        .split(' ')
        .map(str::parse)
        .collect::<Result<Vec<f64>, _>>()?;
    let whole = lab
        .median(15, TREEWALL, "consensus a.nex -o a.nwk")?
        .seconds;
    row(
        "1,001 trees, from the file: ape's consensus",
        ape.iter().sum::<f64>() / whole,
        "times ours",
        Target::AtLeast(10.0),
    );
    let alone = median(7, || lab.step("a.nex --do consensus", 1))?;
    row(
        "The same without reading",
        ape[ape.len() - 1] / alone,
        "times ours",
        Target::AtLeast(10.0),
    );
    Ok(())
}

pub fn stack(lab: &Lab) -> Result<()> {
    lab.treewall(&format!(
        "import {} -o a.twt",
        lab.data("ncbi/ncbi-2024.nwk.zst")?
    ))?;
    lab.treewall(&format!(
        "import {} -o b.twt",
        lab.data("sets/birds-dated-sample-20.nwk.zst")?
    ))?;
    for (layout, target) in [("stack", Target::AtMost(3.0)), ("barrel", Target::None)] {
        let ratio = frame_ratio(lab, &format!("b.twt --do 'layout {layout}'"), "a.twt")?;
        row(
            &format!("Orbiting a {layout} of 20 bird trees"),
            ratio,
            "NCBI frames",
            target,
        );
    }
    Ok(())
}
