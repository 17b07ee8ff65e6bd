//! What a page and the program say to each other. This is private to the page, and may change with any release.

use serde::Deserialize;
use serde_json::{Value, json};

use crate::{
    base::text::shortened,
    view::{Comparing, Group, SEARCH},
    viewer::{Input, Viewer},
};

/// The most trees and hits that a page lists.
const LISTED: usize = 300;

#[derive(Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Said {
    /// It has shown an update, and can take another.
    Shown,
    Size {
        width: i32,
        height: i32,
        scale: f64,
    },
    Input(Input),
    /// Commands in a row with the same `run` are one step of undo.
    Command {
        words: Vec<String>,
        run: Option<u32>,
    },
    Line(String),
}

/// What the page's panels show.
pub fn state(viewer: &Viewer) -> Value {
    let (now, view) = (&viewer.now, &viewer.now.view);
    let shown: Vec<usize> = now.panels.iter().map(|shown| shown.number).collect();
    let group = |Group { name, color, hidden, .. }: &Group| {
        let count = now.count(name);
        json!({"name": name, "color": color, "hidden": hidden, "count": count})
    };
    let finding = now.compared_pairs().iter().find(|pair| !pair.has_best()).map(|pair| &pair.progress);
    let work = viewer
        .progress
        .read()
        .or_else(|| finding?.read())
        .map(|(phase, share)| json!({"phase": phase, "percent": share.map(|share| (share * 100.0) as u32)}));
    json!({
        "titles": now.titles.iter().take(LISTED).map(|title| shortened(title, 80)).collect::<Vec<_>>(),
        "shown": shown,
        "reference": shown.get(view.reference()),
        "order": view.panels.first().map(|panel| panel.order),
        "pattern": view.display.pattern,
        "controls": now.controls,
        "layout": view.layout,
        "display": view.display,
        "compare": Comparing { map: None, synonyms: None, ..view.compare.clone() },
        "warning": now.verdict.as_ref().and_then(|verdict| verdict.warnings.first()),
        "groups": view.groups.iter().map(group).collect::<Vec<_>>(),
        "query": view.query(),
        "hitCount": now.count(SEARCH),
        "hits": viewer.hits.iter().take(LISTED).collect::<Vec<_>>(),
        "fields": now.fields,
        "colorBy": view.color_by,
        "strips": view.strips,
        "selected": viewer.selected.as_ref().map(|node| &node.details),
        "canUndo": now.can_undo,
        "canRedo": now.can_redo,
        "work": work,
    })
}
