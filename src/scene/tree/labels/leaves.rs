//! The names of leaves: of all that have room for one, and of a sample of those that are squeezed.
//!
//! Both passes go down the rows and not through the leaves, so their cost follows the screen.

use std::ops::Range;

use super::placer::Placer;
use crate::{
    base::Color,
    scene::{
        drawing,
        plan::PlacedPanel,
        projection::TreeRect,
        text::{DisplayName, Face},
    },
    store::{Damaged, LeafRank, NodeId},
};

/// From a leaf's tip to its name, in pixels at scale 1.
const NAME_GAP: i32 = 5;
/// A name is cut to so many times the size of its face.
const WIDEST_NAME_IN_EMS: i32 = 40;
/// From a name to its leader line, in pixels at scale 1.
const LEADER_GAP: i32 = 4;
/// How far a leader's colour goes from the faintest of the palette toward that of the canopy.
const LEADER_STRENGTH: f32 = 0.4;
/// How far its neighbours may reach beyond a leaf that is sampled, in pixels at scale 1.
const NEIGHBOUR_OVERSHOOT: i32 = 4;
/// The order in which the thirds of a slot are searched for a leaf to sample. The middle comes
/// first.
const THIRDS_IN_ORDER: [i32; 3] = [1, 0, 2];

/// Names each leaf that has the rows for a line of text.
pub fn label_those_with_room(placer: &mut Placer) -> Result<(), Damaged> {
    let panel = placer.panel;
    let has_leaders = drawing::of(panel.snapshot).has_leaders();
    let mut row = 0;
    while row < placer.tree_size.rows {
        let leaf = panel.rows.slots_at(row).start;
        let room = panel.rows.room(leaf.alone());
        if let Some(face) = face_that_fits(panel, leaf, room.len() as i32) {
            let id = node_of(panel, leaf)?;
            label_leaf(placer, id, face, name_color(panel, id))?;
            if has_leaders {
                draw_leader(placer, id)?;
            }
        }
        row = room.end.max(row + 1);
    }
    Ok(())
}

/// The largest face for a leaf's name. Names shrink by up to a quarter before any is left out.
fn face_that_fits(panel: &PlacedPanel, leaf: LeafRank, room_rows: i32) -> Option<Face> {
    // Rows are whole, so the room wavers by one from leaf to leaf, and the names would with it. The
    // density does not.
    let rows_per_leaf = 1.0 / panel.rows.density(panel.rows.centre_of(leaf));
    let pitch = (rows_per_leaf as i32).min(room_rows);
    let full_size = panel.style.label_face.size;
    (full_size * 3 / 4..=full_size)
        .rev()
        .map(Face::regular)
        .find(|face| face.box_height() <= pitch)
}

/// That of the first group that colours the node, or else that of plain text.
fn name_color(panel: &PlacedPanel, id: NodeId) -> Color {
    let mut groups = panel.source.visible_marks();
    match groups.find(|group| group.colors_nodes() && group.set.contains(id)) {
        Some(group) => panel.style.mark_text_color(group.color),
        None => panel.style.palette.ink,
    }
}

fn node_of(panel: &PlacedPanel, leaf: LeafRank) -> Result<NodeId, Damaged> {
    let leaf_nodes = panel.tree().leaf_nodes();
    leaf_nodes.get(leaf.index()).copied().ok_or(Damaged)
}

/// A faint line from a leaf's name, or from its tip if that was left out, to the end of the margin
/// for names. In a tanglegram it leads toward the leaf's link, and beside an alignment to its row.
fn draw_leader(placer: &mut Placer, id: NodeId) -> Result<(), Damaged> {
    let panel = placer.panel;
    let tip = placer.pixel_of(id)?;
    let start = match placer.last_label() {
        Some(label) if label.node == id => label.place.right,
        _ => tip.left,
    };
    let leader = TreeRect {
        left: start + panel.style.pixels(LEADER_GAP),
        right: placer.bounds.right,
        ..tip
    };
    let palette = panel.style.palette;
    let color = palette.faint.mix(palette.tones[0], LEADER_STRENGTH);
    panel.areas.fill(leader, color, &mut placer.list.quads);
    Ok(())
}

/// Names at most one leaf in each slot of about `slot_rows` rows. It is the deepest leaf of a third
/// of the slot.
pub fn label_sample(placer: &mut Placer, slot_rows: i32) -> Result<(), Damaged> {
    let panel = placer.panel;
    let third_rows = (slot_rows / 3).max(1);
    for slot_top in (0..placer.tree_size.rows).step_by(3 * third_rows as usize) {
        let count_before = placer.label_count();
        for third in THIRDS_IN_ORDER {
            let leaves = leaves_in_rows(panel, slot_top + third * third_rows, third_rows);
            if let Some(leaf) = placer.geometry.leaf_max_x.first_max_leaf(leaves)
                && stands_out(placer, leaf)
            {
                let id = node_of(panel, leaf)?;
                label_leaf(
                    placer,
                    id,
                    panel.style.label_face,
                    panel.style.palette.muted,
                )?;
            }
            if placer.label_count() > count_before {
                break;
            }
        }
    }
    Ok(())
}

/// Whether a leaf reaches about as far as any in the rows that its name would take, so that the
/// name covers no edge.
fn stands_out(placer: &Placer, leaf: LeafRank) -> bool {
    let panel = placer.panel;
    let name_rows = panel.style.label_face.box_height();
    let name_top = panel.rows.centre_of(leaf) - name_rows / 2;
    let neighbours = leaves_in_rows(panel, name_top, name_rows);
    let deepest_column = |leaves| {
        let max_x = placer.geometry.leaf_max_x.max_of_leaves(leaves);
        panel.columns.pixel_of(max_x)
    };
    deepest_column(neighbours)
        <= deepest_column(leaf.alone()) + panel.style.pixels(NEIGHBOUR_OVERSHOOT)
}

/// The leaves whose centres are in `height` rows from `top`.
fn leaves_in_rows(panel: &PlacedPanel, top: i32, height: i32) -> Range<LeafRank> {
    panel.rows.first_slot(top)..panel.rows.first_slot(top + height)
}

/// Puts a leaf's name after its tip, if that place is free.
pub fn label_leaf(
    placer: &mut Placer,
    id: NodeId,
    face: Face,
    color: Color,
) -> Result<(), Damaged> {
    let panel = placer.panel;
    let tip = placer.pixel_of(id)?;
    let left = tip.left + panel.style.pixels(NAME_GAP);
    let top = tip.top - face.box_height() / 2;
    let place_of_width = |width| TreeRect::at(left, top, width, face.box_height());
    // Testing the start of the place first spares reading and shaping most names that cannot be
    // shown.
    if !placer.is_vacant(place_of_width(face.size)) {
        return Ok(());
    }

    let display = &panel.snapshot.view.display;
    placer.read_name(DisplayName::new(panel.tree().name(id), display));
    // A long name slides back over its own edge, but then takes no more than two fifths of the
    // panel.
    let right = placer.bounds.right;
    let max_width = (right - left)
        .max(right * 2 / 5)
        .min(WIDEST_NAME_IN_EMS * face.size);
    let width = placer.shape_name(face, max_width);
    placer.place_shaped(id, &[place_of_width(width)], color);
    Ok(())
}
