//! Synthetic trees with names and lengths.

use anyhow::{Result, ensure};

pub use super::rearrange::Moves;
use super::{names, rearrange};
use crate::{
    base::{Phase, Progress, text::Count},
    store::{About, Draft, MAX_NODES, NodeId, Twt, TwtWriter},
};

/// A genus is a clade of at most this many leaves, or this many leaves in a row.
const GENUS: u32 = 24;

#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize, clap::ValueEnum)]
pub enum Shape {
    /// Every split is equally likely
    Yule,
    /// Every split is in half
    Balanced,
    /// Every leaf is a child of the root
    Star,
    /// Every split takes off the first leaf
    Ladder,
    /// Splits take off the first and the last leaf in turn
    Zigzag,
    /// Random splits, most of them very uneven
    Skewed,
}

#[derive(Clone, Copy, Debug, serde::Serialize)]
pub struct Recipe {
    pub shape: Shape,
    pub leaves: u32,
    pub seed: u64,
}

/// The built-in example.
pub const EXAMPLE: (Recipe, Moves) = (
    Recipe {
        shape: Shape::Yule,
        leaves: 1_000_000,
        seed: 7,
    },
    Moves {
        count: 14,
        largest: 60_000,
        renamed: 4,
    },
);

pub fn write(recipe: Recipe, out: &mut TwtWriter, progress: &Progress) -> Result<About> {
    let most = MAX_NODES as u32 / 2;
    ensure!(
        (1..=most).contains(&recipe.leaves),
        "a generated tree has from 1 to {} leaves",
        Count(most.into())
    );
    let draft = draft(recipe, progress);
    progress.begin(Phase::Indexing, 0);
    out.add(draft)?;
    Ok(About {
        format: "synthetic".into(),
        warnings: Vec::new(),
    })
}

/// The recipe's tree with some of its clades moved. With `both`, the tree as it was comes first.
pub fn write_moved(
    recipe: Recipe,
    moves: Moves,
    both: bool,
    out: &mut TwtWriter,
    progress: &Progress,
) -> Result<About> {
    let first = Twt::in_memory(|out| write(recipe, out, progress))?;
    if both {
        write(recipe, out, progress)?;
    }
    out.add(rearrange::draft(
        &first.trees[0],
        moves,
        &mut fastrand::Rng::with_seed(!recipe.seed),
    )?)?;
    Ok(first.about)
}

struct Pending {
    parent: NodeId,
    leaves: u32,
    /// The size of the nearest named clade above.
    named_above: u32,
}

fn draft(
    Recipe {
        shape,
        leaves,
        seed,
    }: Recipe,
    progress: &Progress,
) -> Draft {
    progress.begin(Phase::Generating, leaves.into());
    let (mut draft, mut rng, mut name) =
        (Draft::default(), fastrand::Rng::with_seed(seed), Vec::new());
    let mut stack = vec![Pending {
        parent: NodeId::ROOT,
        leaves,
        named_above: leaves,
    }];
    let (mut genus, mut members, mut clades) = (0, 0, 0);
    while let Some(Pending {
        parent,
        leaves: mut size,
        mut named_above,
    }) = stack.pop()
    {
        if shape == Shape::Star && draft.len() > 0 && size > 1 {
            stack.push(Pending {
                parent,
                leaves: size - 1,
                named_above,
            });
            size = 1;
        }
        let node = draft.add(parent);
        draft.set_length(
            node,
            (node != NodeId::ROOT).then(|| f64::from(rng.u32(1..100_000)) / 1e5),
        );
        name.clear();
        if size == 1 {
            if members == GENUS {
                (genus, members) = (genus + 1, 0);
            }
            names::species(&mut name, genus, members);
            members += 1;
        } else if size <= GENUS && named_above > GENUS {
            (genus, members, named_above) = (genus + 1, 0, size);
            names::genus(&mut name, genus);
        } else if size > GENUS && size <= named_above / 3 {
            (clades, named_above) = (clades + 1, size);
            names::clade(&mut name, clades, size);
        }
        draft.set_label(node, &name);
        if size > 1 {
            let share = |part: f64| 1 + (part * f64::from(size - 1)) as u32;
            let first = match shape {
                Shape::Yule => share(rng.f64()),
                Shape::Skewed => share(rng.f64().powi(8)),
                Shape::Balanced => size / 2,
                Shape::Star | Shape::Ladder => 1,
                Shape::Zigzag => [1, size - 1][size as usize % 2],
            };
            stack.extend([size - first, first].map(|leaves| Pending {
                parent: node,
                leaves,
                named_above,
            }));
        }
        if node.0 % (1 << 17) == 0 {
            progress.advance(if shape == Shape::Star {
                1 << 17
            } else {
                1 << 16
            });
        }
    }
    draft
}
