//! The side panel's section for the layout. It is made with the snapshot, so that no frame has to.

use crate::{
    base::text::rounded,
    layouts::list,
    view::{
        snapshot::{
            Snapshot,
            comparing::taxa::MOVED,
            control::{CommandWords, Control, Offer},
        },
        state::{Sample, View},
    },
};

/// `has_alignment` says whether the open files hold one, shown or not.
pub fn of_layout(snapshot: &Snapshot, has_alignment: bool) -> Vec<Control> {
    let view = &snapshot.view;
    let is_taxonomic = view.layout.is_taxonomic();
    let mut controls = vec![Control::choice_of(
        "Layout",
        "layout",
        view.layout,
        |layout| layout.abilities().title,
    )];
    let has_taxa = is_taxonomic
        || snapshot
            .panels
            .iter()
            .any(|panel| panel.tree.has_taxon_ids());
    if snapshot.panels.len() > 1 && has_taxa {
        controls.push(Control::choice_of(
            "Match by",
            "match",
            view.compare.by,
            |by| by.in_words(),
        ));
    }
    controls.extend(snapshot.layout_data.controls(snapshot));
    if is_taxonomic && snapshot.has_group(MOVED) {
        controls.extend(of_changes(view));
    }
    controls.extend(list::standing_controls(snapshot, has_alignment));
    if !is_taxonomic && view.files.iter().any(|file| file.trees > 2) {
        controls.extend(of_set(view));
    }
    controls
}

/// For the changes between classifications.
fn of_changes(view: &View) -> [Control; 3] {
    [
        Control::buttons([
            Offer::new("Previous move", "previous moved"),
            Offer::new("Next move", "next moved"),
        ]),
        Control::switch(
            "Moved, renamed, reranked",
            "compare differences",
            view.compare.differences,
        ),
        Control::switch("Added, removed", "compare unshared", view.compare.unshared),
    ]
}

/// For a file of many trees.
fn of_set(view: &View) -> Vec<Control> {
    let mut controls = Vec::new();
    if !view.layout.has_planes() {
        controls.push(Control::buttons([
            Offer::new("Previous tree", "step -1"),
            Offer::new("Next tree", "step"),
        ]));
    }
    let Sample { burnin, thin } = view.sample;
    let burnin_as_typed = if view.sample.burnin_is_a_share() {
        format!("{}%", rounded(burnin * 100.0))
    } else {
        burnin.to_string()
    };
    let set_burnin = CommandWords::from("sample --thin")
        .and(thin)
        .and("--burnin");
    let set_thinning = CommandWords::from("sample --burnin")
        .and(burnin)
        .and("--thin");
    controls.extend([
        Control::field("Show", "trees", "trees, such as 3,17", ""),
        Control::field("Burn-in", set_burnin, "a count, or 10%", burnin_as_typed),
        Control::field("Every", set_thinning, "Nth tree", thin),
        consensus_choice(view),
    ]);
    controls
}

fn consensus_choice(view: &View) -> Control {
    let offers = vec![
        Offer::new("none", "consensus --off"),
        Offer::new("majority rule", "consensus"),
        Offer::new("strict", "consensus --threshold 1"),
        Offer::new("majority of splits", "consensus --unrooted"),
        Offer::new("strict, of splits", "consensus --threshold 1 --unrooted"),
    ];
    let chosen = match &view.consensus {
        Some(recipe) if view.shows_consensus() => {
            let is_strict = recipe.majority.threshold == 1.0;
            match (recipe.majority.unrooted, is_strict) {
                (false, false) => 1,
                (false, true) => 2,
                (true, false) => 3,
                (true, true) => 4,
            }
        }
        _ => 0,
    };
    Control::choice("Consensus", offers, chosen)
}
