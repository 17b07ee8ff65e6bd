//! Alignments of 40 million and of a billion cells.

use std::io::Write;

use anyhow::Result;

use crate::lab::{Lab, Target, row};

/// Each sequence differs from their ancestor in about a tenth of its cells.
fn write(lab: &Lab, side: usize) -> Result<()> {
    let (mut rng, mut out) = (
        fastrand::Rng::with_seed(1),
        std::io::BufWriter::new(std::fs::File::create(lab.path("a.fa"))?),
    );
    let ancestor: Vec<u8> = (0..side).map(|_| b"ACGT"[rng.usize(..4)]).collect();
    for number in 0..side {
        let mut cells = ancestor.clone();
        (0..side / 8).for_each(|_| cells[rng.usize(..side)] = b"ACGT-"[rng.usize(..5)]);
        writeln!(out, ">s{number}")?;
        cells
            .chunks(80)
            .try_for_each(|line| out.write_all(line).and_then(|()| out.write_all(b"\n")))?;
    }
    Ok(out.flush()?)
}

pub fn cells(lab: &Lab) -> Result<()> {
    for side in [6400, 32_000] {
        write(lab, side)?;
        let import = lab.treewall("import a.fa -o a.twt")?;
        let (name, bytes) = (
            format!("{side} x {side}"),
            std::fs::metadata(lab.path("a.twt"))?.len(),
        );
        row(
            &format!("{name}: import, memory"),
            import.megabytes,
            "MB",
            Target::AtMost(100.0),
        );
        row(
            &format!("{name}: the file"),
            bytes as f64 / (side * side) as f64,
            "bytes a cell",
            Target::AtMost(1.5),
        );
        let figure = lab.bench("a.twt --painter cpu --quick --frames 90")?;
        let cells = |key: &str| figure(&format!("/results/0/cells/{key}_ms/p50"));
        row(
            &format!("{name}: a moving frame"),
            cells("moving_frame") / figure("/fill_ms"),
            "fills",
            Target::AtMost(16.0),
        );
        row(
            &format!("{name}: until exact"),
            cells("until_exact") / cells("counting_pass"),
            "counting passes",
            Target::AtMost(1.0),
        );
    }
    Ok(())
}
