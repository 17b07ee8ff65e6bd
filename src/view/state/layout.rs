//! A layout as the rest of the program knows it: a name, and what it can do.
//!
//! The layouts themselves are private to `crate::layouts`, so no code here can ask which one is
//! shown.

use std::{
    fmt,
    hash::{Hash, Hasher},
    sync::LazyLock,
};

use clap::{ValueEnum, builder::PossibleValue};
use serde::{Deserialize, Deserializer, Serialize, Serializer, de};

use crate::layouts::list;

/// How several trees share the picture.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Arrangement {
    /// Each is a rectangular tree with its root at the side.
    SideBySide,
    /// Each has its root at the top, and their levels are stretched alike.
    OneAboveAnother,
    /// All are in one picture, which has the axes of the first.
    Joint,
}

/// What stands for a node in another tree.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Counterpart {
    /// The clade with the most similar set of leaves.
    BestClade,
    /// The same taxon. Every node is matched, and not only the leaves.
    SameTaxon,
    /// Its leaves, wherever they are.
    SameLeaves,
}

/// What a layout can do. Commands, gestures and the side panel ask this.
#[derive(Clone, Copy)]
pub struct Abilities {
    /// What the side panel calls it.
    pub title: &'static str,
    pub arrangement: Arrangement,
    pub counterpart: Counterpart,
    /// Of more trees than this, only so many are drawn, evenly spread.
    pub most_drawn: usize,
    /// Two trees face each other across a gap, with a line between each pair of leaves.
    pub has_links: bool,
    /// The trees lie on planes, which a drag orbits. A set of trees is then shown whole.
    pub has_planes: bool,
    /// It draws the cells of an alignment, which the snapshot then holds.
    pub has_cells: bool,
    /// A node's leaves are packed together, after its other children.
    pub packs_leaves: bool,
    /// It shows a part of the taxa, down to a rank. What is selected or gone into decides which.
    pub folds: bool,
    /// A frame would not show a clade, so the selection is coloured like a mark.
    pub colors_selection: bool,
}

impl Abilities {
    /// Those of rectangular trees side by side. A layout states how it differs from these.
    pub const PLAIN: Abilities = Abilities {
        title: "tree",
        arrangement: Arrangement::SideBySide,
        counterpart: Counterpart::BestClade,
        most_drawn: usize::MAX,
        has_links: false,
        has_planes: false,
        has_cells: false,
        packs_leaves: false,
        folds: false,
        colors_selection: false,
    };
}

/// A way of drawing the shown trees. It is written as its name, in a command and in a saved view.
#[derive(Clone, Copy)]
pub struct Layout {
    name: &'static str,
    abilities: &'static Abilities,
}

/// The layouts that the command `layout` can choose. The first is the default.
static CHOICES: LazyLock<Vec<Layout>> = LazyLock::new(|| list::choices().collect());
static NAMES: LazyLock<Vec<&str>> =
    LazyLock::new(|| CHOICES.iter().map(|layout| layout.name).collect());

impl Layout {
    pub const fn new(name: &'static str, abilities: &'static Abilities) -> Layout {
        Layout { name, abilities }
    }

    pub fn abilities(self) -> &'static Abilities {
        self.abilities
    }

    pub fn is_rectangular(self) -> bool {
        self.abilities.arrangement == Arrangement::SideBySide
    }

    pub fn has_root_at_top(self) -> bool {
        self.abilities.arrangement == Arrangement::OneAboveAnother
    }

    pub fn is_joint(self) -> bool {
        self.abilities.arrangement == Arrangement::Joint
    }

    pub fn is_taxonomic(self) -> bool {
        self.abilities.counterpart == Counterpart::SameTaxon
    }

    pub fn has_planes(self) -> bool {
        self.abilities.has_planes
    }
}

impl Default for Layout {
    fn default() -> Layout {
        CHOICES[0]
    }
}

impl PartialEq for Layout {
    fn eq(&self, other: &Layout) -> bool {
        self.name == other.name
    }
}

impl Eq for Layout {}

impl Hash for Layout {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.name.hash(state);
    }
}

impl fmt::Debug for Layout {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(self.name)
    }
}

impl ValueEnum for Layout {
    fn value_variants<'a>() -> &'a [Layout] {
        &CHOICES
    }

    fn to_possible_value(&self) -> Option<PossibleValue> {
        Some(PossibleValue::new(self.name))
    }
}

impl Serialize for Layout {
    fn serialize<S: Serializer>(&self, out: S) -> Result<S::Ok, S::Error> {
        out.serialize_str(self.name)
    }
}

impl<'de> Deserialize<'de> for Layout {
    fn deserialize<D: Deserializer<'de>>(from: D) -> Result<Layout, D::Error> {
        let name = String::deserialize(from)?;
        let named = CHOICES.iter().find(|layout| layout.name == name);
        named
            .copied()
            .ok_or_else(|| de::Error::unknown_variant(&name, &NAMES))
    }
}
