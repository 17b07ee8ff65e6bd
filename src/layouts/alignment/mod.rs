//! An alignment beside a tree, or alone: its cells lie on the tree's rows, with an accordion of
//! their own for the columns.
//!
//! No command chooses this layout. It takes over from a single rectangular tree whenever there is
//! an alignment to show.

mod areas;
mod cells;
mod chrome;
mod colors;
mod commands;
mod drawing;
mod late_cells;
mod letters;
mod marks;
mod pick;

use std::sync::Arc;

use anyhow::{Context, Result};
use serde::{Deserialize, Serialize};

use self::commands::AlignmentSettings;
use super::LayoutKind;
use crate::{
    base::text::{Count, counted, shortened},
    view::{
        Panel, Snapshot, View,
        control::Control,
        resolve::{Derived, Sources},
        snapshot::{Aligned, Banner, LayoutData},
        state::{Abilities, SettingsType},
    },
};

/// The layout that draws an alignment's cells.
pub struct Alignment;

impl LayoutKind for Alignment {
    const NAME: &str = "alignment";
    const ABILITIES: Abilities = Abilities {
        title: "alignment",
        has_cells: true,
        ..Abilities::PLAIN
    };
    const SETTINGS: Option<SettingsType> = Some(SettingsType::of::<AlignmentSettings>());
    const IS_A_CHOICE: bool = false;
    type Command = commands::Command;
    type Data = CellsBesideTree;

    fn derive(sources: &mut Sources) -> Result<Derived<CellsBesideTree>> {
        let aligned = sources
            .alignment
            .clone()
            .context("the alignment has no cells")?;
        let mut banner: Option<Arc<Banner>> = None;
        if !aligned.value.alone {
            let inputs = (aligned.key, sources.trees_key);
            banner = Some(
                sources
                    .memo
                    .get(inputs, || Ok(matching_in_words(&aligned.value)))?,
            );
        }
        Ok(Derived {
            data: CellsBesideTree {
                aligned: aligned.value,
            },
            banner,
        })
    }

    /// An alignment with no tree cannot be hidden, since nothing would be left.
    fn takes_over(view: &View, panels: &[Panel], has_alignment: bool) -> bool {
        let is_alone = || panels[0].original.cells().is_some();
        has_alignment
            && view.layout.is_rectangular()
            && (!AlignmentSettings::of(view).hidden || is_alone())
    }

    fn standing_control(snapshot: &Snapshot, has_alignment: bool) -> Option<Control> {
        let view = &snapshot.view;
        let is_plain_tree = view.layout.is_rectangular() && !view.layout.abilities().has_links;
        if !has_alignment || !is_plain_tree || snapshot.has_lone_alignment() {
            return None;
        }
        Some(Control::switch(
            "Alignment beside the tree",
            "alignment",
            !AlignmentSettings::of(view).hidden,
        ))
    }
}

/// The snapshot's alignment, as what draws it.
#[derive(Serialize, Deserialize)]
#[serde(transparent)]
pub struct CellsBesideTree {
    aligned: Aligned,
}

impl LayoutData for CellsBesideTree {
    fn controls(&self, snapshot: &Snapshot) -> Vec<Control> {
        commands::controls(&snapshot.view)
    }
}

/// How the names of the leaves and of the sequences matched.
fn matching_in_words(aligned: &Aligned) -> Banner {
    let mut used_rows: Vec<u32> = aligned.rows_of(aligned.all_leaves()).collect();
    let matched_leaves = used_rows.len();
    used_rows.sort_unstable();
    used_rows.dedup();
    let unmatched_leaves = aligned.rows.len() - matched_leaves;
    let unused_rows = aligned.alignment.summary().leaves as usize - used_rows.len();
    let note = format!(
        "{} with a sequence, {} with none; {} with no leaf, not shown",
        counted(matched_leaves, "leaf", "leaves"),
        Count(unmatched_leaves as u64),
        counted(unused_rows, "sequence", "sequences"),
    );
    let mut warnings = Vec::new();
    if matched_leaves == 0 {
        let example = shortened(aligned.name_of_row(0), 40);
        warnings.push(format!(
            "No leaf has the name of a sequence. The alignment has names like \"{example}\"."
        ));
    }
    Banner {
        headline: format!("{note}."),
        notes: vec![note],
        warnings,
        ..Banner::default()
    }
}
