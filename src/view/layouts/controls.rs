//! The controls of the present layout.

use super::{
    Layout, LayoutData,
    alignment::{DIFFERING, MOTIF, Scheme},
    graph,
    icicle::{FocusBy, Width},
    sets::CONSENSUS,
    taxa::MOVED,
};
use crate::{
    analysis::cells::CellQuery,
    base::text::rounded,
    view::{
        Snapshot, View,
        control::{Control, Offer, Words},
        details::reference,
    },
};

/// `ranks` are those of a graph's classifications.
pub fn all(now: &Snapshot, ranks: &[String], has_alignment: bool) -> Vec<Control> {
    let view = &now.view;
    let mut controls = vec![Control::choice_of(
        "Layout",
        "layout",
        view.layout,
        |layout| layout.abilities().title,
    )];
    let has_taxa =
        view.layout.is_taxonomic() || now.panels.iter().any(|panel| panel.tree.has_ids());
    if now.panels.len() > 1 && has_taxa {
        controls.push(Control::choice_of(
            "Match by",
            "match",
            view.compare.by,
            |by| by.in_words(),
        ));
    }
    controls.extend(match &now.layout_data {
        LayoutData::Trees => Vec::new(),
        LayoutData::Icicles(_) => of_icicles(view),
        LayoutData::Graph(_) => of_graph(now, ranks),
        LayoutData::Stack(_) => of_stack(now),
        LayoutData::Alignment(_) => of_alignment(view),
    });
    if view.layout.is_taxonomic() && now.panels[0].group(MOVED).is_some() {
        controls.extend(of_changes(view));
    }
    if has_alignment
        && view.layout == Layout::Tree
        && now.alignment().is_none_or(|aligned| !aligned.alone)
    {
        controls.push(Control::switch(
            "Alignment beside the tree",
            "alignment",
            !view.alignment.hidden,
        ));
    }
    if view.files.iter().any(|file| file.trees > 2) && !view.layout.is_taxonomic() {
        controls.extend(of_set(view));
    }
    controls
}

fn of_icicles(view: &View) -> Vec<Control> {
    vec![
        Control::choice_of(
            "Width by",
            "icicle width",
            view.icicle.width,
            |width| match width {
                Width::Size => "size",
                Width::Log => "logarithm of size",
            },
        ),
        Control::slider("Focus", "icicle focus", 0.0..=1.0, 0.02, view.icicle.focus),
        Control::choice_of(
            "Focus by",
            "icicle focus-by",
            view.icicle.focus_by,
            |by| match by {
                FocusBy::Count => "count selected",
                FocusBy::Share => "share selected",
            },
        ),
    ]
}

fn of_graph(now: &Snapshot, ranks: &[String]) -> Vec<Control> {
    let look = &now.view.dag;
    let mut depths = vec![Offer::new("the lowest", "dag down-to")];
    depths.extend(
        ranks
            .iter()
            .map(|rank| Offer::new(rank, Words::from("dag down-to --").and(rank))),
    );
    let chosen = ranks
        .iter()
        .position(|rank| Some(rank) == look.down_to.as_ref())
        .map_or(0, |at| at + 1);
    let mut controls = vec![
        Control::field("Most taxa", "dag limit", "60", look.limit),
        Control::choice("Down to", depths, chosen),
    ];
    if let Some((panel, top)) = graph::top(&now.view, &now.panels) {
        let panel = &now.panels[panel];
        let up = match panel.tree.parent(top) {
            Some(parent) => Words::from("focus").and(reference(panel, parent)),
            None => Words::from("reset"),
        };
        controls.push(Control::buttons([Offer::new("Up one taxon", up)]));
    }
    for tree in now.panels.iter().map(|panel| panel.number) {
        let command = Words::from("dag edges").and(tree);
        controls.push(Control::switch(
            format!("Edges of tree {tree}"),
            command,
            !look.hidden.contains(&tree),
        ));
    }
    controls
}

/// Between classifications.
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

fn of_stack(now: &Snapshot) -> Vec<Control> {
    let mut controls = vec![Control::buttons([
        Offer::new("Oblique", "orbit oblique"),
        Offer::new("Top", "orbit top"),
        Offer::new("Front", "orbit front"),
    ])];
    if now.panels.len() > 1 {
        controls.push(Control::buttons([
            Offer::new("Untangle", "untangle"),
            Offer::new("By distance", "planes distance"),
            Offer::new("As in the file", "planes file"),
        ]));
    }
    controls
}

fn of_alignment(view: &View) -> Vec<Control> {
    let query_of = |group: &str| view.group(group).and_then(|group| group.cells.first());
    let motif = |as_regex: bool| match query_of(MOTIF.0) {
        Some(CellQuery::Motif { text, regex }) if *regex == as_regex => text,
        _ => "",
    };
    let mut controls = vec![
        Control::choice_of(
            "Colours",
            "alignment colors",
            view.alignment.colors,
            |scheme| match scheme {
                Scheme::Usual => "usual",
                Scheme::ColorBlind => "colour-blind",
            },
        ),
        Control::field("Motif", "motif --", "IUPAC codes, and Enter", motif(false)),
        Control::field(
            "Regex",
            "motif --regex --",
            "a pattern, and Enter",
            motif(true),
        ),
        Control::field("Go to", "columns --focus", "columns, such as 100-250", ""),
        Control::field("Mark", "columns", "columns, such as 100-250", ""),
        Control::buttons([
            Offer::new("Differences from consensus", "differences"),
            Offer::new("Differences from selection", "differences --from #"),
        ]),
    ];
    if let Some(CellQuery::Differences {
        from,
        threshold,
        gaps,
        ..
    }) = query_of(DIFFERING.0)
    {
        let mut command = Words::from("differences");
        if let Some(from) = from {
            command = command.and(format!("--from={from}"));
        }
        if *gaps {
            command = command.and("--gaps");
        }
        controls.push(Control::slider(
            "Conserved",
            command.and("--threshold"),
            0.0..=1.0,
            0.01,
            *threshold,
        ));
    }
    controls
}

fn of_set(view: &View) -> Vec<Control> {
    let mut controls = Vec::new();
    if !view.layout.has_planes() {
        controls.push(Control::buttons([
            Offer::new("Previous tree", "step -1"),
            Offer::new("Next tree", "step"),
        ]));
    }
    let burnin = view.sample.burnin;
    let thin = view.sample.thin;
    let burnin_as_typed = if burnin < 1.0 {
        format!("{}%", rounded(burnin * 100.0))
    } else {
        burnin.to_string()
    };
    controls.extend([
        Control::field("Show", "trees", "trees, such as 3,17", ""),
        Control::field(
            "Burn-in",
            Words::from("sample --thin").and(thin).and("--burnin"),
            "a count, or 10%",
            burnin_as_typed,
        ),
        Control::field(
            "Every",
            Words::from("sample --burnin").and(burnin).and("--thin"),
            "Nth tree",
            thin,
        ),
        consensus(view),
    ]);
    controls
}

fn consensus(view: &View) -> Control {
    let offers = vec![
        Offer::new("none", "consensus --off"),
        Offer::new("majority rule", "consensus"),
        Offer::new("strict", "consensus --threshold 1"),
        Offer::new("majority of splits", "consensus --unrooted"),
        Offer::new("strict, of splits", "consensus --threshold 1 --unrooted"),
    ];
    let chosen = match &view.consensus {
        Some(of) if view.panels.iter().any(|panel| panel.tree == CONSENSUS) => {
            let is_strict = of.majority.threshold == 1.0;
            1 + usize::from(is_strict) + 2 * usize::from(of.majority.unrooted)
        }
        _ => 0,
    };
    Control::choice("Consensus", offers, chosen)
}
