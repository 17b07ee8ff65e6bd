//! Tests of the view through its commands: each runs some lines, and reads the snapshot.

mod alignments;
mod changes;
mod comparing;
mod editing;
mod following;
mod metadata;
mod saving;
mod sets;
mod shrinking;
mod taxonomies;

use super::{Panel, PanelIndex, details::title};
use crate::{
    analysis::find::find,
    store::NodeId,
    testing::{TestSession, newick},
};

const APES: &str =
    "(((Homo_sapiens:1,Pan:1)90:1,Gorilla:2)Homininae:1,(Pongo:2,Hylobates:4)70:1,Macaca:5);";
const SEVEN_LEAVES: &str = "(A,(B,(C,D)),((E,F),G));";

/// The nodes that a group marks, in preorder.
fn marked_nodes<'a>(panel: &'a Panel, group: &str) -> impl Iterator<Item = NodeId> + use<'a> {
    let set = &panel.group(group).unwrap().set;
    panel.tree.ids().filter(|&node| set.contains(node))
}

/// The names of a group's leaves in the first panel, sorted.
fn marked_leaves(session: &TestSession, group: &str) -> Vec<String> {
    let panel = &session.snapshot().panels[0];
    let mut names: Vec<String> = marked_nodes(panel, group)
        .filter(|&node| panel.tree.is_leaf(node))
        .map(|leaf| panel.tree.name(leaf).into())
        .collect();
    names.sort();
    names
}

fn selected_title(session: &TestSession) -> String {
    let snapshot = session.snapshot();
    let selection = snapshot.selection().unwrap();
    title(&snapshot.panels[selection.panel].tree, selection.id())
}

/// A panel's tree as it is rooted and ordered.
fn shown_newick(session: &TestSession, panel: usize) -> String {
    newick(&session.snapshot().panels[panel].tree)
}

/// The share of the screen that a clade has along the leaves' axis.
fn screen_share(session: &TestSession, panel: usize, name: &str) -> f64 {
    let snapshot = session.snapshot();
    let index = PanelIndex(panel);
    let panel = &snapshot.panels[index];
    let id = find(&panel.tree, name).unwrap().node;
    let node = snapshot.node(index, id).unwrap();
    let [start, end] = snapshot.leaf_extent(node).unwrap();
    panel.axes.screen_y(end) - panel.axes.screen_y(start)
}

/// The message of a command that must fail, with all its causes.
#[track_caller]
fn error_of(session: &mut TestSession, line: &str) -> String {
    format!("{:#}", session.try_run(line).unwrap_err())
}
