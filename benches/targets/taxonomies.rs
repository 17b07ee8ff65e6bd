//! Matching classifications, and their two layouts.

use std::fmt::Write;

use anyhow::Result;

use crate::{
    drawing::frame_ratio,
    lab::{Lab, Target, median, row},
};

const RELEASES: [&str; 2] = ["ncbi/ncbi-2021.tsv.zst", "ncbi/ncbi-2024.tsv.zst"];

/// As `a.twt` and `b.twt`. Gives the seconds that took.
fn import(lab: &Lab) -> Result<f64> {
    let import = |(file, name)| {
        anyhow::Ok(
            lab.treewall(&format!("import {} -o {name}.twt", lab.data(file)?))?
                .seconds,
        )
    };
    RELEASES.into_iter().zip(["a", "b"]).map(import).sum()
}

pub fn pair(lab: &Lab) -> Result<()> {
    for by in ["id", "name"] {
        let line = format!(
            "a.twt b.twt --do 'compare off' --do 'layout icicle' --do 'match {by}' --do 'compare on'"
        );
        let ratio = median(3, || {
            let imported = import(lab)?;
            Ok(lab.step(&line, 4)? / imported)
        })?;
        row(
            &format!("NCBI 2021 and 2024: matching by {by}"),
            ratio,
            "times importing them",
            Target::AtMost(1.0),
        );
    }
    let ratio = frame_ratio(lab, "a.twt b.twt --match id --do 'layout icicle'", "b.twt")?;
    row(
        "An icicle frame of both",
        ratio,
        "tree frames of one",
        Target::AtMost(2.0),
    );
    let seconds = median(3, || {
        lab.step(
            "a.twt b.twt --match id --do 'layout dag' --do 'dag limit 10000'",
            3,
        )
    })?;
    row(
        "Merging and laying out 10,000 taxa",
        seconds,
        "s",
        Target::AtMost(1.0),
    );
    Ok(())
}

/// Of a hundred species, one is renamed and one moves to another's genus.
fn revised(table: &str, rng: &mut fastrand::Rng) -> Result<String> {
    let (mut text, mut genus) = (String::new(), None);
    for line in table.lines() {
        match (&Vec::from_iter(line.split('\t'))[..], rng.u8(..100)) {
            (&[id, parent, "species", name], 0) => {
                writeln!(text, "{id}\t{parent}\tspecies\t{name} nova")?
            }
            (&[id, parent, "species", name], 1) => writeln!(
                text,
                "{id}\t{}\tspecies\t{name}",
                genus.replace(parent).unwrap_or(parent)
            )?,
            _ => writeln!(text, "{line}")?,
        }
    }
    Ok(text)
}

pub fn revisions(lab: &Lab) -> Result<()> {
    import(lab)?;
    let packed = std::fs::File::open(lab.path(lab.data(RELEASES[1])?))?;
    let (mut table, mut rng) = (
        String::from_utf8(zstd::decode_all(packed)?)?,
        fastrand::Rng::with_seed(1),
    );
    for name in ["c", "d", "e", "f", "g"] {
        table = revised(&table, &mut rng)?;
        lab.write("next.tsv", table.clone())?;
        lab.treewall(&format!("import next.tsv -o {name}.twt"))?;
    }
    let files = "a.twt b.twt c.twt d.twt e.twt f.twt g.twt";
    let run = lab.treewall(&format!(
        "render {files} --match id --do 'layout icicle' --do 'mark Primates' -o a.png"
    ))?;
    row(
        "Seven revisions as icicles, with a mark: memory",
        run.megabytes,
        "MB",
        Target::AtMost(4000.0),
    );
    Ok(())
}
