//! What a page and the program say to each other. This is private to the page, and may change with any release.

use serde::Deserialize;
use serde_json::{Value, json};

use crate::{
    base::text::shortened,
    view::SEARCH,
    viewer::{
        Input, Viewer,
        side_panel::{self, FrontEnd},
    },
};

/// The most hits that a page lists.
const LISTED: usize = 300;

#[derive(Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Said {
    /// It has shown an update, and can take another.
    Panel,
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
    let now = &viewer.snapshot;
    let view = &now.view;
    let finding = now
        .compared_pairs()
        .iter()
        .find(|pair| !pair.has_best())
        .map(|pair| &pair.progress);
    let work = viewer
        .progress
        .read()
        .or_else(|| finding?.read())
        .map(|(phase, share)| json!({"phase": phase, "percent": share.map(|share| (share * 100.0) as u32)}));
    json!({
        "title": now.panels.first().map(|panel| shortened(&panel.title, 80)),
        "theme": view.display.theme,
        "pattern": view.display.pattern,
        "sections": side_panel::sections(viewer, FrontEnd::Page),
        "searchButtons": side_panel::search_buttons(now),
        "query": view.query(),
        "hitCount": now.count(SEARCH),
        "hits": viewer.hits.iter().take(LISTED).collect::<Vec<_>>(),
        "fields": now.fields,
        "selected": viewer.selected.as_ref().map(|node| &node.details.reference),
        "canUndo": now.can_undo,
        "canRedo": now.can_redo,
        "work": work,
    })
}

/// The menu that the page has asked for, once.
pub fn take_menu(viewer: &mut Viewer) -> Option<Value> {
    let (at, node) = viewer.menu.take()?;
    let node = node.as_ref().map(|node| &node.details);
    let offers = side_panel::menu(&viewer.snapshot, node, FrontEnd::Page).concat();
    Some(json!({"at": at, "title": node.map_or("", |node| &node.title), "offers": offers}))
}
