//! What the merged graph says in words: the banner above it, and a selected taxon's count of
//! siblings.

use super::classifications;
use crate::{
    analysis::graph::{ClassificationSet, Graph, NodeCount, TaxonId},
    base::text::{Count, counted},
    view::{Panel, View, details::Fact, snapshot::Banner},
};

/// Of the conflicts, and of the cycles, so many are named.
const MOST_FAULTS_NAMED: usize = 3;

/// The first line counts the taxa. A second names any conflicts and cycles.
pub fn banner(graph: &Graph, view: &View) -> Banner {
    let mut headline = describe_taxa(graph, view);
    for (title, taxa) in [
        ("Conflicting ranks", &graph.conflicts),
        ("Cycles", &graph.cycles),
    ] {
        if !taxa.is_empty() {
            let separator = if headline.contains('\n') { ' ' } else { '\n' };
            headline += &format!(".{separator}{title}: {}", name_some(graph, taxa));
        }
    }
    headline.push('.');
    Banner {
        notes: headline.lines().map(String::from).collect(),
        headline,
        ..Banner::default()
    }
}

/// How many taxa are shown and how many are folded, without the last full stop.
fn describe_taxa(graph: &Graph, view: &View) -> String {
    let is_comparing = view.panels.len() > 1;
    let top = match graph.taxon(TaxonId::TOP).name.as_str() {
        "" => "The root",
        name => name,
    };
    let mut text = format!("{top}: {}", counted(graph.taxa.len(), "taxon", "taxa"));
    if is_comparing {
        text += &format!(", matched by {}", view.compare.by.in_words());
    }
    let NodeCount {
        all: folded,
        differing,
    } = graph.folded_counts;
    if folded > 0 {
        text += &format!(". {} more are folded, as +N", Count(folded.into()));
        if is_comparing && differing == 0 {
            text += "; none of them differ";
        } else if is_comparing {
            text += &format!("; {} of them differ", Count(differing.into()));
        }
    }
    text
}

/// The names of the first few taxa, and the count of the rest.
fn name_some(graph: &Graph, taxa: &[TaxonId]) -> String {
    let names: Vec<&str> = taxa
        .iter()
        .take(MOST_FAULTS_NAMED)
        .map(|&taxon| graph.taxon(taxon).name.as_str())
        .collect();
    let mut text = names.join(", ");
    if taxa.len() > names.len() {
        text += &format!(" and {} more", taxa.len() - names.len());
    }
    text
}

/// How many shown siblings a taxon has in each classification, and in all that have it. None unless
/// it has a parent in at least two.
pub fn siblings(graph: &Graph, panels: &[Panel], taxon: TaxonId) -> Option<Fact> {
    let mut has_parent_in: ClassificationSet = 0;
    for parent in &graph.taxon(taxon).parents {
        has_parent_in |= parent.classifications;
    }
    let is_sibling_in = graph.siblings(taxon);
    let count_in_all_of = |wanted: ClassificationSet| {
        let with_same_parent = is_sibling_in.iter().filter(|&&set| set & wanted == wanted);
        // The taxon itself is one of them.
        with_same_parent.count() - 1
    };
    let counts: Vec<String> = classifications::each_in(has_parent_in, panels.len())
        .map(|index| {
            let count = count_in_all_of(classifications::only(index));
            format!("{count} in tree {}", panels[index].number)
        })
        .collect();
    if counts.len() < 2 {
        return None;
    }
    let count_in_all = count_in_all_of(has_parent_in);
    let text = format!("{}, {count_in_all} in all", counts.join(", "));
    Some(Fact::new("siblings shown", text))
}
