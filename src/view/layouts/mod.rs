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

use super::{View, state::Panel};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize, clap::ValueEnum)]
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

impl Layout {
    /// What the panels call it.
    pub fn title(self) -> &'static str {
        match self {
            Layout::Tree => "tree",
            Layout::Tanglegram => "tanglegram",
            Layout::Icicle => "icicle",
            Layout::Dag => "merged graph",
            Layout::Stack => "stack",
            Layout::Barrel => "barrel",
        }
    }

    pub fn is_rectangular(self) -> bool {
        matches!(self, Layout::Tree | Layout::Tanglegram)
    }

    /// Every node is matched, and not only the leaves.
    pub fn is_taxonomic(self) -> bool {
        matches!(self, Layout::Icicle | Layout::Dag)
    }

    pub fn has_planes(self) -> bool {
        matches!(self, Layout::Stack | Layout::Barrel)
    }

    /// All trees are in one picture, which has the axes of the first.
    pub fn is_joint(self) -> bool {
        self == Layout::Dag || self.has_planes()
    }
}

/// What a layout draws besides the panels' trees, or in their place.
#[derive(Clone, Default, Serialize, Deserialize)]
pub enum Figure {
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
        layout != Layout::Tanglegram || view.panels.len() == 2,
        "a tanglegram is of two trees; choose them with `trees`"
    );
    if old != layout && (old.is_taxonomic() || layout.is_taxonomic()) {
        view.end_untangling();
        view.panels.iter_mut().for_each(Panel::reset);
    }
    Ok(())
}
