//! The names of the nodes that the user has marked, in their groups' colours.

use super::{
    clades::{Importance, label_clade},
    leaves::label_leaf,
    placer::Placer,
};
use crate::{
    scene::tree::marked_rows::{self, MarkedClades},
    store::{Damaged, NodeId},
    view::Marks,
};

/// Only the first so many groups get labels.
const MOST_LABELLED_GROUPS: usize = 64;

/// A marked node that may get a label.
struct Candidate {
    row: i32,
    node: NodeId,
}

pub fn label_groups(placer: &mut Placer) -> Result<(), Damaged> {
    let groups = placer
        .panel
        .source
        .visible_marks()
        .filter(|group| !group.automatic && group.colors_nodes());
    for group in groups.take(MOST_LABELLED_GROUPS) {
        label_group(placer, group)?;
    }
    Ok(())
}

/// Tries the group's clades and then its single nodes, at most one in each line's height. Of the
/// marks in one row, only the first is tried.
fn label_group(placer: &mut Placer, group: &Marks) -> Result<(), Damaged> {
    let panel = placer.panel;
    let set = &*group.set;
    let all_rows = 0..placer.tree_size.rows;
    let clades = marked_rows::clades(panel, set, all_rows.clone()).map(|clades| match clades {
        MarkedClades::Tall(clade) => Candidate {
            row: panel.rows.pixel_of(clade.y),
            node: clade.node,
        },
        MarkedClades::Flat(marks) => Candidate {
            row: marks.row,
            node: set.clades[marks.indices.start].node,
        },
    });
    let single_nodes = marked_rows::points(panel, set, all_rows).map(|marks| Candidate {
        row: marks.row,
        node: set.singles_by_y[marks.indices.start],
    });

    let face = panel.style.label_face;
    let line_height = face.line_height();
    let color = panel.style.mark_text_color(group.color);
    let mut last_tried_line = 0..0;
    for Candidate { row, node } in clades.chain(single_nodes) {
        if last_tried_line.contains(&row) || placer.has_label(node) {
            continue;
        }
        last_tried_line = row..row + line_height;
        if placer.geometry.node(node)?.is_leaf(node) {
            label_leaf(placer, node, face, color)?;
        } else {
            label_clade(placer, node, face.bold(), color, Importance::Major)?;
        }
    }
    Ok(())
}
