//! Synthetic trees with names and lengths.
//!
//! A tree grows from the root, by splitting its number of leaves in two again and again, which
//! yields the nodes in preorder. A recipe always gives the same tree, so the order in which random
//! numbers are drawn must not change.

mod names;
mod rearrange;

use anyhow::{Result, ensure};
use fastrand::Rng;
pub use rearrange::Moves;

use crate::{
    base::{Phase, Progress, text::Count},
    store::{About, Draft, MAX_NODES, NodeId, Twt, TwtWriter},
};

/// A genus is a clade of at most this many leaves, or this many leaves in a row.
const GENUS_LEAVES: u32 = 24;
/// A clade above the genus gets a name if the nearest named one is at least this many times larger.
const HIGHER_TAXON_RATIO: u32 = 3;
/// Progress is reported once in this many nodes.
const PROGRESS_NODES: u32 = 1 << 17;

/// How a clade's leaves are divided among its children.
// The doc comments on the variants are help text.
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

impl Shape {
    /// How many of a clade's `leaves`, which are at least two, go to its first child.
    fn first_child_leaves(self, leaves: u32, rng: &mut Rng) -> u32 {
        let share = |fraction: f64| 1 + (fraction * f64::from(leaves - 1)) as u32;
        match self {
            Shape::Yule => share(rng.f64()),
            Shape::Skewed => share(rng.f64().powi(8)),
            Shape::Balanced => leaves / 2,
            Shape::Star | Shape::Ladder => 1,
            Shape::Zigzag if leaves.is_multiple_of(2) => 1,
            Shape::Zigzag => leaves - 1,
        }
    }
}

/// All that determines a synthetic tree. It is part of the example's key in the cache.
#[derive(Clone, Copy, Debug, serde::Serialize)]
pub struct Recipe {
    pub shape: Shape,
    pub leaves: u32,
    pub seed: u64,
}

/// What [`write_moved`] makes two similar trees from.
pub struct Example {
    pub recipe: Recipe,
    pub moves: Moves,
}

/// The built-in example.
pub const EXAMPLE: Example = Example {
    recipe: Recipe {
        shape: Shape::Yule,
        leaves: 1_000_000,
        seed: 7,
    },
    moves: Moves {
        count: 14,
        largest: 60_000,
        renamed: 4,
    },
};

/// Whether [`write_moved`] also writes the unchanged tree.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum OriginalTree {
    WrittenFirst,
    Omitted,
}

/// Writes the recipe's tree.
pub fn write(recipe: Recipe, out: &mut TwtWriter, progress: &Progress) -> Result<About> {
    let max_leaves = MAX_NODES as u32 / 2;
    ensure!(
        (1..=max_leaves).contains(&recipe.leaves),
        "a generated tree has from 1 to {} leaves",
        Count(max_leaves.into())
    );
    let draft = grow(recipe, progress);
    progress.begin(Phase::Indexing, 0);
    out.add(draft)?;
    Ok(About {
        format: "synthetic".into(),
        ..About::default()
    })
}

/// Writes the recipe's tree with some of its clades moved.
pub fn write_moved(
    recipe: Recipe,
    moves: Moves,
    original_tree: OriginalTree,
    out: &mut TwtWriter,
    progress: &Progress,
) -> Result<About> {
    let original = Twt::in_memory(|out| write(recipe, out, progress))?;
    if original_tree == OriginalTree::WrittenFirst {
        write(recipe, out, progress)?;
    }
    // Another seed keeps the moves independent of the tree's shape.
    let mut rng = Rng::with_seed(!recipe.seed);
    out.add(rearrange::rearranged(&original.trees[0], moves, &mut rng)?)?;
    Ok(original.about)
}

/// A clade that has no node yet.
#[derive(Clone, Copy)]
struct PendingClade {
    parent: NodeId,
    leaves: u32,
    /// The size of the nearest named clade above it, or else of the whole tree.
    named_ancestor_leaves: u32,
}

fn grow(recipe: Recipe, progress: &Progress) -> Draft {
    progress.begin(Phase::Generating, recipe.leaves.into());
    let is_star = recipe.shape == Shape::Star;
    // Progress counts leaves, which are half of a binary tree's nodes.
    let leaves_per_report = if is_star {
        PROGRESS_NODES
    } else {
        PROGRESS_NODES / 2
    };
    let mut draft = Draft::default();
    let mut rng = Rng::with_seed(recipe.seed);
    let mut namer = Namer::default();
    let mut stack = vec![PendingClade {
        parent: NodeId::ROOT,
        leaves: recipe.leaves,
        named_ancestor_leaves: recipe.leaves,
    }];
    while let Some(mut clade) = stack.pop() {
        // Below the root of a star, a clade stands for that many siblings. This takes the first.
        if is_star && draft.len() > 0 && clade.leaves > 1 {
            stack.push(PendingClade {
                leaves: clade.leaves - 1,
                ..clade
            });
            clade.leaves = 1;
        }
        let node = draft.add(clade.parent);
        if node != NodeId::ROOT {
            draft.set_length(node, Some(random_length(&mut rng)));
        }
        let name = namer.name(&clade);
        draft.set_label(node, name);
        if clade.leaves > 1 {
            let named_ancestor_leaves = if name.is_empty() {
                clade.named_ancestor_leaves
            } else {
                clade.leaves
            };
            let child = |leaves| PendingClade {
                parent: node,
                leaves,
                named_ancestor_leaves,
            };
            let first_leaves = recipe.shape.first_child_leaves(clade.leaves, &mut rng);
            stack.push(child(clade.leaves - first_leaves));
            stack.push(child(first_leaves));
        }
        if node.0.is_multiple_of(PROGRESS_NODES) {
            progress.advance(leaves_per_report.into());
        }
    }
    draft
}

/// A length between 0 and 1, with five decimals.
fn random_length(rng: &mut Rng) -> f64 {
    f64::from(rng.u32(1..100_000)) / 1e5
}

/// Names clades, which it must be given in preorder, as species, genera and higher taxa.
#[derive(Default)]
struct Namer {
    genus: u32,
    species_in_genus: u32,
    higher_taxa: u32,
    buffer: Vec<u8>,
}

impl Namer {
    /// The name is empty for most inner nodes.
    fn name(&mut self, clade: &PendingClade) -> &[u8] {
        self.buffer.clear();
        if clade.leaves == 1 {
            if self.species_in_genus == GENUS_LEAVES {
                self.start_genus();
            }
            names::push_species(&mut self.buffer, self.genus, self.species_in_genus);
            self.species_in_genus += 1;
        } else if clade.leaves <= GENUS_LEAVES {
            let is_inside_genus = clade.named_ancestor_leaves <= GENUS_LEAVES;
            if !is_inside_genus {
                self.start_genus();
                names::push_genus(&mut self.buffer, self.genus);
            }
        } else if clade.leaves <= clade.named_ancestor_leaves / HIGHER_TAXON_RATIO {
            self.higher_taxa += 1;
            names::push_higher_taxon(&mut self.buffer, self.higher_taxa, clade.leaves);
        }
        &self.buffer
    }

    fn start_genus(&mut self) {
        self.genus += 1;
        self.species_in_genus = 0;
    }
}
