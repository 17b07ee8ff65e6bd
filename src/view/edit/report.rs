//! What a command says of its result, once the view that it left has been resolved.

use super::{Reply, group_colors, group_name_or_default};
use crate::{
    analysis::{
        attachment::rerooting_report,
        metadata::{Bound, Fields, TypedField},
        search::{Matcher, Query, QueryKind},
    },
    base::text::{Count, counted, shortened},
    layouts::list,
    view::{
        command::Command,
        snapshot::{Panel, Snapshot, comparing},
    },
};

/// A search runs at each keystroke, so only so many cells of a table are looked at for a hint.
const MOST_CELLS_FOR_A_HINT: usize = 1_000_000;
const MOST_NAMES_LISTED: usize = 50;
const MOST_REROOTING_REMARKS: usize = 6;

pub fn report(command: &Command, snapshot: &Snapshot, reply: &mut Reply) {
    match command {
        Command::Search(search) => {
            report_search(snapshot, group_name_or_default(&search.group), reply)
        }
        Command::OfLayout(command) => list::report_command(command, snapshot, reply),
        Command::Consensus { .. } => {
            if let Some(consensus) = &snapshot.consensus {
                reply.notes.push(consensus.in_words());
                reply.warnings.extend_from_slice(&consensus.warnings);
            }
        }
        Command::Metadata(_) => {
            if let Some(reading) = &snapshot.metadata_reading {
                let with_title = |guess| format!("{}: {guess}", reading.title);
                reply.notes.extend(reading.guesses.iter().map(with_title));
            }
            report_joins(snapshot, reply);
        }
        // These show trees that the table may not have been joined to before.
        Command::Trees { .. } | Command::Open { .. } => report_joins(snapshot, reply),
        Command::Step { .. } | Command::Sample(_) | Command::Layout { .. } => {
            reply.warnings.extend_from_slice(&snapshot.joins.warnings);
        }
        Command::Color {
            column: Some(column),
            ..
        }
        | Command::Strip {
            column,
            remove: false,
            ..
        } => {
            if let Some(legend) = snapshot.legend_of(column) {
                reply.notes.extend_from_slice(&legend.remarks.guesses);
                reply.warnings.extend_from_slice(&legend.remarks.warnings);
                group_colors::report_clashes(snapshot, legend, reply);
            }
        }
        Command::Next { group: Some(group) } | Command::Previous { group: Some(group) }
            if comparing::is_comparison_group(group) =>
        {
            reply.notes.extend(comparing::describe_selection(snapshot));
        }
        Command::Reroot { .. } => report_rerooting(snapshot, reply),
        Command::Untangle { reroot, .. } => {
            if *reroot {
                report_rerooting(snapshot, reply);
            }
            if let Some(crossings) = snapshot.crossings {
                let before = Count(crossings.before);
                let after = Count(crossings.after);
                reply.notes.push(format!(
                    "{before} crossings before untangling, and {after} after"
                ));
            }
        }
        _ => {}
    }
}

/// The trees of a set mostly give the same sentences, so each is said once, and only the first few.
fn report_rerooting(snapshot: &Snapshot, reply: &mut Reply) {
    let add_new = |said: &mut Vec<String>, sentences: Vec<String>| {
        for sentence in sentences {
            if said.len() < MOST_REROOTING_REMARKS && !said.contains(&sentence) {
                said.push(sentence);
            }
        }
    };
    for panel in &snapshot.panels {
        if let Some(rooting) = panel.rooting {
            let report = rerooting_report(&panel.original, rooting, &snapshot.view.attached);
            add_new(&mut reply.notes, report.notes);
            add_new(&mut reply.warnings, report.warnings);
        }
    }
}

fn report_joins(snapshot: &Snapshot, reply: &mut Reply) {
    reply.notes.extend_from_slice(&snapshot.joins.notes);
    reply.warnings.extend_from_slice(&snapshot.joins.warnings);
}

/// What is doubtful about the numbers or the dates that a limit is compared with.
fn doubts_of_bound(snapshot: &Snapshot, query: &Query) -> Vec<String> {
    let Some(column) = &query.column else {
        return Vec::new();
    };
    if query.kind != QueryKind::Substring || !Bound::may_be(&query.text) {
        return Vec::new();
    }
    let trees: Vec<Fields> = snapshot.panels.iter().map(Panel::fields).collect();
    let field = TypedField::new(&trees, column, &snapshot.view.column_types);
    field.map_or(Vec::new(), |field| field.remarks().warnings)
}

/// Says how many hits a search had, and which listed names had none.
fn report_search(snapshot: &Snapshot, group: &str, reply: &mut Reply) {
    let Some(query) = snapshot
        .view
        .group(group)
        .and_then(|group| group.queries.last())
    else {
        return;
    };
    reply.warnings.extend(doubts_of_bound(snapshot, query));
    let hits = snapshot.count(group);
    if hits == 0 {
        let mut warning = format!("nothing matches \"{}\"", shortened(&query.text, 60));
        if let Some(column) = column_with_a_hit(snapshot, query) {
            warning += &format!(
                " among the names; the column \"{}\" has it",
                shortened(column, 60)
            );
        }
        reply.warnings.push(warning);
        return;
    }
    reply.notes.push(counted(hits, "hit", "hits"));
    if query.kind == QueryKind::List && query.column.is_none() {
        reply.warnings.extend(missing_names(snapshot, group, query));
    }
}

/// A warning of the names in a list that no node has.
fn missing_names(snapshot: &Snapshot, group: &str, query: &Query) -> Option<String> {
    let marked = snapshot
        .panels
        .iter()
        .filter_map(|panel| Some((&panel.tree, &panel.group(group)?.set)));
    let names = marked.flat_map(|(tree, set)| set.singles.iter().map(|&id| tree.name(id)));
    let missing = Matcher::new(query)
        .map(|matcher| matcher.unmatched_names(names))
        .unwrap_or_default();
    if missing.is_empty() {
        return None;
    }
    let count = counted(missing.len(), "name was", "names were");
    let listed = missing[..missing.len().min(MOST_NAMES_LISTED)].join(", ");
    Some(format!("{count} not found: {}", shortened(&listed, 200)))
}

/// A column of the metadata in which a search of the names would have found something.
fn column_with_a_hit<'a>(snapshot: &'a Snapshot, query: &Query) -> Option<&'a str> {
    if query.column.is_some() {
        return None;
    }
    let mut columns = snapshot.panels[0].join.as_ref()?.metadata.columns();
    let matcher = Matcher::new(query).ok()?;
    let rows = MOST_CELLS_FOR_A_HINT / columns.clone().count();
    let mut scratch = String::new();
    let column = columns.find(|column| {
        column
            .cells()
            .take(rows)
            .any(|cell| matcher.matches(cell, &mut scratch))
    })?;
    Some(&column.name)
}
