//! The inputs that several benchmarks share: real data, and trees with shuffled leaves.
//!
//! The paths of real data are relative to the folder that `TREEWALL_DATA` names.

use anyhow::Result;

use crate::lab::{Lab, TREEWALL};

pub const NCBI_2024_NEWICK: &str = "ncbi/ncbi-2024.nwk.zst";
pub const NCBI_2024_TABLE: &str = "ncbi/ncbi-2024.tsv.zst";
pub const NCBI_2021_TABLE: &str = "ncbi/ncbi-2021.tsv.zst";
pub const GTDB_R202: &str = "trees/gtdb-r202-bac120.gids.nwk.zst";
pub const GTDB_R207: &str = "trees/gtdb-r207-bac120.nwk.zst";
pub const TWENTY_BIRD_TREES: &str = "sets/birds-dated-sample-20.nwk.zst";

/// Writes the two GTDB releases as plain Newick, to `a.nwk` and `b.nwk`.
pub fn write_gtdb_pair(lab: &Lab) -> Result<()> {
    for (data_path, output) in [(GTDB_R202, "a.nwk"), (GTDB_R207, "b.nwk")] {
        let input = lab.copy_data(data_path)?;
        lab.treewall(&format!("export {input} -o {output}"))?;
    }
    Ok(())
}

/// Imports a file three times, and gives the median time.
pub fn import_seconds(lab: &Lab, input: &str, output: &str) -> Result<f64> {
    let run = lab.median_run(3, TREEWALL, &format!("import {input} -o {output}"))?;
    Ok(run.seconds)
}

/// How a [`shuffled_tree`] branches.
#[derive(Clone, Copy)]
pub enum Shape {
    /// Each clade is split at a random place.
    Random,
    /// Each clade is split into one leaf and the rest.
    Ladder,
    /// All leaves hang from the root.
    Star,
}

impl Shape {
    pub fn name(self) -> &'static str {
        match self {
            Shape::Random => "random",
            Shape::Ladder => "ladder",
            Shape::Star => "star",
        }
    }
}

/// The Newick of a tree with the leaves `t0` and up, in a random order.
pub fn shuffled_tree(shape: Shape, leaf_count: usize, seed: u64) -> String {
    /// What remains to be written. It is kept on a stack, since a ladder is too deep for recursion.
    enum Pending {
        Clade { leaves: usize },
        Punctuation(char),
    }

    let mut rng = fastrand::Rng::with_seed(seed);
    let mut leaf_numbers: Vec<usize> = (0..leaf_count).collect();
    rng.shuffle(&mut leaf_numbers);

    if let Shape::Star = shape {
        let names: Vec<String> = leaf_numbers
            .iter()
            .map(|number| format!("t{number}"))
            .collect();
        return format!("({});", names.join(","));
    }

    let mut newick = String::new();
    let mut stack = vec![
        Pending::Punctuation(';'),
        Pending::Clade { leaves: leaf_count },
    ];
    while let Some(pending) = stack.pop() {
        match pending {
            Pending::Punctuation(mark) => newick.push(mark),
            Pending::Clade { leaves: 1 } => {
                if let Some(number) = leaf_numbers.pop() {
                    newick += &format!("t{number}");
                }
            }
            Pending::Clade { leaves } => {
                let left = match shape {
                    Shape::Random => rng.usize(1..leaves),
                    Shape::Ladder | Shape::Star => 1,
                };
                let right = leaves - left;
                stack.extend([
                    Pending::Punctuation(')'),
                    Pending::Clade { leaves: right },
                    Pending::Punctuation(','),
                    Pending::Clade { leaves: left },
                    Pending::Punctuation('('),
                ]);
            }
        }
    }
    newick
}
