//! What a command says of its result, once the view that it left has been resolved.

use super::{Reply, group_name_or_default};
use crate::{
    analysis::search::{Matcher, Query, QueryKind},
    base::text::{Count, counted, shortened},
    layouts::list,
    view::{
        command::Command,
        snapshot::{Snapshot, comparing},
    },
};

/// A search runs at each keystroke, so only so many cells of a table are looked at for a hint.
const MOST_CELLS_FOR_A_HINT: usize = 1_000_000;
const MOST_NAMES_LISTED: usize = 50;
/// Of a large set of trees, only the first so many say how the metadata matched them.
const MOST_JOINS_REPORTED: usize = 8;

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
        Command::Metadata { .. } => report_joins(snapshot, reply),
        Command::Next { group: Some(group) } | Command::Previous { group: Some(group) }
            if comparing::is_comparison_group(group) =>
        {
            reply.notes.extend(comparing::describe_selection(snapshot));
        }
        Command::Untangle { .. } => {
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

fn report_joins(snapshot: &Snapshot, reply: &mut Reply) {
    for panel in snapshot.panels.iter().take(MOST_JOINS_REPORTED) {
        let Some(join) = &panel.join else { continue };
        let text = format!("{}: {}", panel.title, join.report(&panel.original));
        if join.matched_rows == 0 {
            reply.warnings.push(text);
        } else {
            reply.notes.push(text);
        }
    }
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
    let columns = &snapshot.panels[0].join.as_ref()?.table.columns;
    let matcher = Matcher::new(query).ok()?;
    let rows = MOST_CELLS_FOR_A_HINT / columns.len();
    let mut scratch = String::new();
    let column = columns.iter().find(|column| {
        column
            .cells()
            .take(rows)
            .any(|cell| matcher.matches(cell, &mut scratch))
    })?;
    Some(&column.name)
}
