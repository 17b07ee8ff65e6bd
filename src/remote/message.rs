//! What a page and the program say to each other. This is private to the page, and may change with
//! any release.
//!
//! A page sends each [`PageMessage`] as JSON text. The program sends binary updates: the length of
//! some JSON in four bytes, that JSON, and a PNG if the picture has changed. `page/types.d.ts`
//! gives the JSON's types.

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

const MAX_LISTED_HITS: usize = 300;
const MAX_TITLE_CHARS: usize = 80;

/// What a page sends. The page's scripts spell out these names, so they must change together.
#[derive(Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum PageMessage {
    /// It has shown an update, and can take another.
    Shown,
    /// The size of its picture in pixels, and the pixels for each CSS pixel.
    Size {
        width: i32,
        height: i32,
        scale: f64,
    },
    Input(Input),
    /// From a control or a key. Commands in a row with the same `run` are one step of undo.
    Command {
        words: Vec<String>,
        run: Option<u32>,
    },
    /// What was typed in the command field.
    Line(String),
}

/// An update without its PNG. The length is little-endian.
pub fn length_prefixed(json: &Value) -> Vec<u8> {
    let text = json.to_string();
    let length = (text.len() as u32).to_le_bytes();
    [&length, text.as_bytes()].concat()
}

/// What the page's panels show.
pub fn state(viewer: &Viewer) -> Value {
    let snapshot = &viewer.snapshot;
    let view = &snapshot.view;
    let first_panel = snapshot.panels.first();
    let hits: Vec<_> = viewer.hits.iter().take(MAX_LISTED_HITS).collect();
    let work = ongoing_work(viewer);
    json!({
        "title": first_panel.map(|panel| shortened(&panel.title, MAX_TITLE_CHARS)),
        "theme": view.display.theme,
        "pattern": view.display.pattern,
        "sections": side_panel::sections(viewer, FrontEnd::Page),
        "searchButtons": side_panel::search_buttons(snapshot),
        "query": view.query(),
        "hitCount": snapshot.count(SEARCH),
        "hits": hits,
        "fields": snapshot.fields,
        "selected": viewer.selected.as_ref().map(|node| &node.details.reference),
        "canUndo": snapshot.can_undo,
        "canRedo": snapshot.can_redo,
        "work": work,
    })
}

/// The progress of a command, or else of the search for the best corresponding nodes.
fn ongoing_work(viewer: &Viewer) -> Option<Value> {
    let (phase, share_done) = viewer.progress.read().or_else(|| {
        let pairs = viewer.snapshot.compared_pairs();
        let unfinished = pairs.iter().find(|pair| !pair.has_best_matches())?;
        unfinished.progress.read()
    })?;
    let percent = share_done.map(|share| (share * 100.0) as u32);
    Some(json!({"phase": phase, "percent": percent}))
}

/// The node under the page's pointer, where its tooltip may stand, and the cursor to show.
pub fn pointed(viewer: &Viewer) -> Value {
    let details = viewer.hovered.as_ref().map(|node| &node.details);
    json!({"details": details, "spaces": viewer.tooltip_spaces(), "cursor": viewer.cursor()})
}

/// The menu that the page has asked for. It is sent once, and the page closes it by itself.
pub fn take_menu(viewer: &mut Viewer) -> Option<Value> {
    let request = viewer.menu.take()?;
    let details = request.node.as_ref().map(|node| &node.details);
    let title = details.map_or("", |details| &details.title);
    let offers = side_panel::menu(&viewer.snapshot, details, FrontEnd::Page).concat();
    Some(json!({"at": request.position, "title": title, "offers": offers}))
}
