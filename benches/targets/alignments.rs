//! Square alignments of 40 million and of a billion cells.

use std::{
    fs::File,
    io::{BufWriter, Write},
    path::Path,
};

use anyhow::Result;

use crate::{
    lab::Lab,
    results::{Target, print_row},
};

const BASES: &[u8] = b"ACGT";
const BASES_AND_GAP: &[u8] = b"ACGT-";
const FASTA_LINE_LENGTH: usize = 80;

/// The memory and the file of an import, and the frames while the view moves and when it stops.
pub fn import_and_draw(lab: &Lab) -> Result<()> {
    for side in [6400, 32_000] {
        let name = format!("{side} x {side}");
        write_fasta(&lab.path("a.fa"), side)?;
        let import = lab.treewall("import a.fa -o a.twt")?;
        let file_bytes = std::fs::metadata(lab.path("a.twt"))?.len();
        print_row(
            &format!("{name}: import, memory"),
            import.peak_megabytes,
            "MB",
            Target::AtMost(100.0),
        );
        print_row(
            &format!("{name}: the file"),
            file_bytes as f64 / (side * side) as f64,
            "bytes a cell",
            Target::AtMost(1.5),
        );

        let figures = lab.bench("a.twt --painter cpu --quick --frames 90")?;
        print_row(
            &format!("{name}: a moving frame"),
            figures.in_fills("/results/0/cells/moving_frame_ms/p50"),
            "fills",
            Target::AtMost(16.0),
        );
        let until_exact_ms = figures.number("/results/0/cells/until_exact_ms/p50");
        let counting_pass_ms = figures.number("/results/0/cells/counting_pass_ms/p50");
        print_row(
            &format!("{name}: until exact"),
            until_exact_ms / counting_pass_ms,
            "counting passes",
            Target::AtMost(1.0),
        );
    }
    Ok(())
}

/// Writes `side` sequences of `side` cells. Each differs from their ancestor in about a tenth of
/// them.
fn write_fasta(path: &Path, side: usize) -> Result<()> {
    let mut rng = fastrand::Rng::with_seed(1);
    let mut out = BufWriter::new(File::create(path)?);
    let ancestor: Vec<u8> = (0..side).map(|_| BASES[rng.usize(..BASES.len())]).collect();
    for number in 0..side {
        let mut sequence = ancestor.clone();
        for _ in 0..side / 8 {
            let replacement = BASES_AND_GAP[rng.usize(..BASES_AND_GAP.len())];
            let column = rng.usize(..side);
            sequence[column] = replacement;
        }
        writeln!(out, ">s{number}")?;
        for line in sequence.chunks(FASTA_LINE_LENGTH) {
            out.write_all(line)?;
            out.write_all(b"\n")?;
        }
    }
    Ok(out.flush()?)
}
