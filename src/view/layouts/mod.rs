//! What each layout other than the plain tree adds to the view: its settings, its commands and its part of a snapshot.

pub mod alignment;
pub mod controls;
pub mod graph;
pub mod icicle;
pub mod sets;
pub mod stack;
pub mod taxa;
pub mod widths;

use anyhow::{Result, ensure};
use serde::{Deserialize, Serialize};

use super::{View, state::PanelState};

/// A way of drawing the shown trees.
#[derive(
    Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize, clap::ValueEnum,
)]
#[serde(rename_all = "kebab-case")]
pub enum Layout {
    #[default]
    Tree,
    /// With any number of trees but two, the same as `tree`.
    Tanglegram,
    Icicle,
    Dag,
    Stack,
    Barrel,
}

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
    /// The clade with the most like set of leaves.
    BestClade,
    /// The same taxon. Every node is matched, and not only the leaves.
    SameTaxon,
    /// Its leaves, wherever they are.
    SameLeaves,
}

/// What a layout can do. The rest of the program asks this, and not which layout is shown.
#[derive(Clone, Copy)]
pub struct Abilities {
    /// What the panels call it.
    pub title: &'static str,
    pub arrangement: Arrangement,
    pub counterpart: Counterpart,
    /// Two trees face each other, with a line between each pair of leaves.
    pub has_links: bool,
    /// The trees lie on planes, which a drag orbits.
    pub has_planes: bool,
    /// A node's leaves are packed together, after its other children.
    pub packs_leaves: bool,
    /// It shows a part of the taxa, down to a rank. What is selected or gone into decides which.
    pub folds: bool,
    /// A frame would not show a clade, so the selection is coloured like a mark.
    pub colors_selection: bool,
}

const TREE: Abilities = Abilities {
    title: "tree",
    arrangement: Arrangement::SideBySide,
    counterpart: Counterpart::BestClade,
    has_links: false,
    has_planes: false,
    packs_leaves: false,
    folds: false,
    colors_selection: false,
};

const STACK: Abilities = Abilities {
    title: "stack",
    arrangement: Arrangement::Joint,
    counterpart: Counterpart::SameLeaves,
    has_planes: true,
    colors_selection: true,
    ..TREE
};

impl Layout {
    pub fn abilities(self) -> Abilities {
        match self {
            Layout::Tree => TREE,
            Layout::Tanglegram => Abilities {
                title: "tanglegram",
                has_links: true,
                ..TREE
            },
            Layout::Icicle => Abilities {
                title: "icicle",
                arrangement: Arrangement::OneAboveAnother,
                counterpart: Counterpart::SameTaxon,
                packs_leaves: true,
                colors_selection: true,
                ..TREE
            },
            Layout::Dag => Abilities {
                title: "merged graph",
                arrangement: Arrangement::Joint,
                counterpart: Counterpart::SameTaxon,
                folds: true,
                ..TREE
            },
            Layout::Stack => STACK,
            Layout::Barrel => Abilities {
                title: "barrel",
                ..STACK
            },
        }
    }

    pub fn is_rectangular(self) -> bool {
        self.abilities().arrangement == Arrangement::SideBySide
    }

    pub fn has_root_at_top(self) -> bool {
        self.abilities().arrangement == Arrangement::OneAboveAnother
    }

    pub fn is_joint(self) -> bool {
        self.abilities().arrangement == Arrangement::Joint
    }

    pub fn is_taxonomic(self) -> bool {
        self.abilities().counterpart == Counterpart::SameTaxon
    }

    pub fn has_planes(self) -> bool {
        self.abilities().has_planes
    }
}

/// What a layout draws besides the panels' trees, or in their place.
#[derive(Clone, Default, Serialize, Deserialize)]
pub enum LayoutData {
    #[default]
    Trees,
    Icicles(icicle::Icicles),
    Graph(graph::Merged),
    Stack(stack::Stack),
    Alignment(alignment::Aligned),
}

pub(super) fn change(view: &mut View, layout: Layout) -> Result<()> {
    let old = std::mem::replace(&mut view.layout, layout);
    if old.has_planes() != layout.has_planes() {
        sets::suit_layout(view)?;
    }
    ensure!(
        !layout.abilities().has_links || view.panels.len() == 2,
        "a tanglegram is of two trees; choose them with `trees`"
    );
    if old != layout && (old.is_taxonomic() || layout.is_taxonomic()) {
        view.end_untangling();
        view.panels.iter_mut().for_each(PanelState::reset);
    }
    Ok(())
}
