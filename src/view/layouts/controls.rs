//! The controls of the present layout, described once for the window and the page. Each stands for a command's words.

use clap::ValueEnum;
use serde::Serialize;

use super::{
    Figure, Layout,
    alignment::{DIFFERING, MOTIF},
    graph,
    sets::CONSENSUS,
    taxa::MOVED,
};
use crate::{
    analysis::{cells::CellQuery, compare::MatchBy},
    view::{Snapshot, View, details::reference},
};

type Words = Vec<String>;

#[derive(Clone, Serialize)]
#[serde(tag = "kind", rename_all = "kebab-case")]
pub enum Control {
    Choice {
        label: String,
        options: Vec<(String, Words)>,
        chosen: usize,
    },
    Buttons {
        options: Vec<(String, Words)>,
    },
    /// This and those below add their value to the words.
    Switch {
        label: String,
        on: bool,
        words: Words,
    },
    /// With the least, the most and the step.
    Slider {
        label: String,
        range: [f64; 3],
        value: f64,
        words: Words,
    },
    Field {
        label: String,
        hint: String,
        value: String,
        words: Words,
    },
}

fn words(line: &str) -> Words {
    line.split_whitespace().map(String::from).collect()
}

fn buttons(options: &[(&str, &str)]) -> Control {
    Control::Buttons { options: options.iter().map(|&(label, line)| (label.into(), words(line))).collect() }
}

/// Among the values of a command's last word, called by `names`.
fn choice<T: ValueEnum + PartialEq>(label: &str, line: &str, names: &[&str], current: T) -> Control {
    let values = T::value_variants().iter().filter_map(T::to_possible_value);
    let options = values.zip(names).map(|(value, &name)| (name.into(), words(&format!("{line} {}", value.get_name()))));
    let chosen = T::value_variants().iter().position(|value| *value == current).unwrap_or(0);
    Control::Choice { label: label.into(), options: options.collect(), chosen }
}

fn field(label: &str, hint: &str, value: impl ToString, line: &str) -> Control {
    Control::Field { label: label.into(), hint: hint.into(), value: value.to_string(), words: words(line) }
}

fn slider(label: &str, range: [f64; 3], value: f64, line: &str) -> Control {
    Control::Slider { label: label.into(), range, value, words: words(line) }
}

fn switch(label: impl Into<String>, on: bool, line: &str) -> Control {
    Control::Switch { label: label.into(), on, words: words(line) }
}

/// `ranks` are those of a graph's classifications, and `aligned` says that an alignment is open.
pub fn all(now: &Snapshot, ranks: &[String], aligned: bool) -> Vec<Control> {
    let (view, names) = (&now.view, ["tree", "tanglegram", "icicle", "merged graph", "stack", "barrel"]);
    let mut all = vec![choice("Layout", "layout", &names, view.layout)];
    if now.panels.len() > 1 && now.panels.iter().any(|shown| shown.tree.has_ids() || view.layout.is_taxonomic()) {
        let names = MatchBy::value_variants().iter().map(|by| by.in_words());
        all.push(choice("Match by", "match", &Vec::from_iter(names), view.compare.by));
    }
    match &now.figure {
        Figure::Icicles(_) => all.extend([
            choice("Width by", "icicle width", &["size", "logarithm of size"], view.icicle.width),
            slider("Focus", [0.0, 1.0, 0.02], view.icicle.focus, "icicle focus"),
            choice("Focus by", "icicle focus-by", &["count selected", "share selected"], view.icicle.focus_by),
        ]),
        Figure::Graph(_) => all.extend(of_graph(now, ranks)),
        Figure::Stack(_) => {
            all.push(buttons(&[("Oblique", "orbit oblique"), ("Top", "orbit top"), ("Front", "orbit front")]));
            let orders =
                [("Untangle", "untangle"), ("By distance", "planes distance"), ("As in the file", "planes file")];
            all.extend((now.panels.len() > 1).then(|| buttons(&orders)));
        }
        Figure::Alignment(_) => all.extend(of_alignment(view)),
        Figure::Trees => {}
    }
    if view.layout.is_taxonomic() && now.panels[0].group(MOVED).is_some() {
        all.push(buttons(&[("Previous move", "previous moved"), ("Next move", "next moved")]));
        all.push(switch("Moved, renamed, reranked", view.compare.differences, "compare differences"));
        all.push(switch("Added, removed", view.compare.unshared, "compare unshared"));
    }
    if aligned && view.layout == Layout::Tree && now.alignment().is_none_or(|aligned| !aligned.alone) {
        all.push(switch("Alignment beside the tree", !view.alignment.hidden, "alignment"));
    }
    if view.files.iter().any(|file| file.trees > 2) && !view.layout.is_taxonomic() {
        all.extend(of_set(view));
    }
    all
}

fn of_graph(now: &Snapshot, ranks: &[String]) -> Vec<Control> {
    let look = &now.view.dag;
    let rank = |rank: &String| (rank.clone(), [words("dag down-to --"), vec![rank.clone()]].concat());
    let options = std::iter::once(("the lowest".into(), words("dag down-to"))).chain(ranks.iter().map(rank)).collect();
    let chosen = ranks.iter().position(|rank| Some(rank) == look.down_to.as_ref()).map_or(0, |at| at + 1);
    let mut all = vec![
        field("Most taxa", "60", look.limit, "dag limit"),
        Control::Choice { label: "Down to".into(), options, chosen },
    ];
    if let Some((shown, top)) = graph::top(&now.view, &now.panels).map(|(panel, top)| (&now.panels[panel], top)) {
        let line =
            shown.tree.parent(top).map_or("reset".into(), |parent| format!("focus {}", reference(shown, parent)));
        all.push(buttons(&[("Up one taxon", &line)]));
    }
    let edges = |tree: usize| {
        switch(format!("Edges of tree {tree}"), !look.hidden.contains(&tree), &format!("dag edges {tree}"))
    };
    all.extend(now.panels.iter().map(|shown| edges(shown.number)));
    all
}

fn of_alignment(view: &View) -> Vec<Control> {
    let query = |group: &str| view.group(group).and_then(|group| group.cells.first());
    let motif = |wanted: bool| match query(MOTIF.0) {
        Some(CellQuery::Motif { text, regex }) if *regex == wanted => text,
        _ => "",
    };
    let mut all = vec![
        choice("Colours", "alignment colors", &["usual", "colour-blind"], view.alignment.colors),
        field("Motif", "IUPAC codes, and Enter", motif(false), "motif --"),
        field("Regex", "a pattern, and Enter", motif(true), "motif --regex --"),
        field("Go to", "columns, such as 100-250", "", "columns --focus"),
        field("Mark", "columns, such as 100-250", "", "columns"),
        buttons(&[
            ("Differences from consensus", "differences"),
            ("Differences from selection", "differences --from #"),
        ]),
    ];
    if let Some(CellQuery::Differences { from, threshold, gaps, .. }) = query(DIFFERING.0) {
        let options = from.iter().map(|from| format!("--from={from}")).chain(gaps.then(|| "--gaps".into()));
        let words = ["differences".into()].into_iter().chain(options).chain(["--threshold".into()]).collect();
        all.push(Control::Slider { label: "Conserved".into(), range: [0.0, 1.0, 0.01], value: *threshold, words });
    }
    all
}

fn of_set(view: &View) -> Vec<Control> {
    let (burnin, thin) = (view.sample.burnin, view.sample.thin);
    let shown =
        if burnin < 1.0 { format!("{}%", crate::base::text::rounded(burnin * 100.0)) } else { burnin.to_string() };
    let kinds = [
        ("none", "--off"),
        ("majority rule", ""),
        ("strict", "--threshold 1"),
        ("majority of splits", "--unrooted"),
        ("strict, of splits", "--threshold 1 --unrooted"),
    ];
    let of = view.consensus.as_ref().filter(|_| view.panels.iter().any(|panel| panel.tree == CONSENSUS));
    let chosen =
        of.map_or(0, |of| 1 + usize::from(of.majority.threshold == 1.0) + 2 * usize::from(of.majority.unrooted));
    let options = kinds.map(|(name, options)| (name.into(), words(&format!("consensus {options}")))).into();
    let steps = (!view.layout.has_planes()).then(|| buttons(&[("Previous tree", "step -1"), ("Next tree", "step")]));
    let rest = [
        field("Show", "trees, such as 3,17", "", "trees"),
        field("Burn-in", "a count, or 10%", shown, &format!("sample --thin {thin} --burnin")),
        field("Every", "Nth tree", thin, &format!("sample --burnin {burnin} --thin")),
        Control::Choice { label: "Consensus".into(), options, chosen },
    ];
    steps.into_iter().chain(rest).collect()
}
