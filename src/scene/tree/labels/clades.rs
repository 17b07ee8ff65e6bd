//! The names of clades, from the tallest down, and their support values.
//!
//! A name has places all around its node, and takes the free one that costs least. Covering marks
//! costs most, and then covering the tree's lines and straying from the node. Where every place
//! covers a mark, a minor name is left out.

use super::{
    obstacles::Obstacles,
    placer::Placer,
    tall::{Naming, TallClade},
};
use crate::{
    base::Color,
    scene::{
        projection::TreeRect,
        text::{DisplayName, Face},
    },
    store::{Damaged, NodeId},
};

/// A clade that is at least so many lines tall has a bold name.
const BOLD_LINES: i32 = 12;
/// The name of a bold clade that takes at least a fifth of the panel's height is larger by this
/// factor.
const MAJOR_CLADE_SCALE: f64 = 1.2;
/// From a node to its name, in pixels at scale 1.
const NAME_GAP: i32 = 3;
/// A name is cut to so many times the size of its face.
const WIDEST_NAME_IN_EMS: i32 = 22;

/// The outermost so many levels of names are major, such as a domain, its phyla and their classes.
const MAJOR_LEVELS: u32 = 3;
/// A name strays from its node by up to so many steps, up or down, each a third of its height.
const MOST_STEPS: i32 = 7;
const MOST_STEPS_OF_A_MINOR_NAME: i32 = 3;
const STEPS_PER_HEIGHT: i32 = 3;
/// Before the node, after it and across it, each above and below it.
const PLACES_PER_STEP: usize = 6;
const MOST_PLACES: usize = PLACES_PER_STEP * (MOST_STEPS as usize + 1);
/// Costs are in pixels of lines that are covered. This is that of a pixel of a mark.
const MARK_COST: i32 = 40;
/// These two are multiplied by the height of the name, which is what one line across it costs.
const STEP_COST: i32 = 2;
const TIPWARD_COST: i32 = 3;

/// The size of a support value, relative to that of a name.
const SUPPORT_SCALE: f64 = 0.85;
/// From a node to its support value, in pixels at scale 1.
const SUPPORT_GAP: i32 = 2;
const WIDEST_SUPPORT_IN_EMS: i32 = 10;

/// How much a name matters, which says how far it may go for a place.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Importance {
    /// It is shown even over marks, if it has no other place.
    Major,
    /// It keeps near its node, and off the marks.
    Minor,
    /// It keeps off the tree's lines too.
    Negligible,
}

/// A place for a name, and how bad it is.
#[derive(Clone, Copy, Default)]
struct Candidate {
    cost: i32,
    place: TreeRect,
}

/// Shows the real names, and then the support values if those are asked for.
pub fn label_named(placer: &mut Placer, clades: &[TallClade]) -> Result<(), Damaged> {
    let panel = placer.panel;
    let color = panel.style.palette.clade_label;
    for clade in clades {
        if clade.naming != Naming::RealName {
            continue;
        }
        let face = face_for_clade(panel.style.label_face, clade.rows, placer.tree_size.rows);
        let importance = if face.bold || clade.named_ancestors < MAJOR_LEVELS {
            Importance::Major
        } else {
            Importance::Minor
        };
        label_clade(placer, clade.node, face, color, importance)?;
    }
    if panel.snapshot.view.display.support {
        for clade in clades {
            label_support(placer, clade.node)?;
        }
    }
    Ok(())
}

/// Shows the machine-made ids of the nodes around which a leaf has at least `least_leaf_rows` rows.
pub fn label_ids(
    placer: &mut Placer,
    clades: &[TallClade],
    least_leaf_rows: i32,
) -> Result<(), Damaged> {
    let panel = placer.panel;
    let style = panel.style;
    for clade in clades {
        if clade.naming != Naming::MachineId {
            continue;
        }
        let leaves_per_row = panel.rows.density(placer.pixel_of(clade.node)?.top);
        if leaves_per_row * f64::from(least_leaf_rows) <= 1.0 {
            let color = style.palette.muted;
            label_clade(
                placer,
                clade.node,
                style.label_face,
                color,
                Importance::Negligible,
            )?;
        }
    }
    Ok(())
}

fn face_for_clade(plain: Face, clade_rows: i32, tree_rows: i32) -> Face {
    if clade_rows / plain.line_height() < BOLD_LINES {
        plain
    } else if clade_rows < tree_rows / 5 {
        plain.bold()
    } else {
        plain.bold().scaled(MAJOR_CLADE_SCALE)
    }
}

/// Puts an inner node's name near it, unless it has no name or has a label already.
pub fn label_clade(
    placer: &mut Placer,
    id: NodeId,
    face: Face,
    color: Color,
    importance: Importance,
) -> Result<(), Damaged> {
    let panel = placer.panel;
    let display = &panel.snapshot.view.display;
    let name = placer.read_name(DisplayName::unabbreviated(panel.tree().name(id), display));
    if name.is_empty() || placer.has_label(id) {
        return Ok(());
    }
    let max_width = (WIDEST_NAME_IN_EMS * face.size).min(placer.bounds.right * 3 / 4);
    let width = placer.shape_name(face, max_width);
    let size = TreeRect::at(0, 0, width, face.box_height());

    placer.obstacles.find_marks(panel);
    let mut buffer = [Candidate::default(); MOST_PLACES];
    let candidates = list_candidates(placer, id, size, importance, &mut buffer)?;
    candidates.sort_by_key(|candidate| candidate.cost);
    let count = candidates.len();
    let places = buffer.map(|candidate| candidate.place);
    let is_allowed = |placer: &Placer, place| {
        let Obstacles { marks, lines, .. } = &*placer.obstacles;
        match importance {
            Importance::Major => true,
            Importance::Minor => marks.pixels_in(place) == 0,
            Importance::Negligible => marks.pixels_in(place) + lines.pixels_in(place) == 0,
        }
    };
    if let Some(place) = placer.first_free(&places[..count], is_allowed) {
        placer.erase_lines_in(place);
        placer.draw_shaped(id, place, color);
    }
    Ok(())
}

/// The vacant places for a name of some size, in the start of `buffer`. They begin at the node's
/// corners, and stray up and down as far as its clade's rows go.
fn list_candidates<'buffer>(
    placer: &Placer,
    id: NodeId,
    size: TreeRect,
    importance: Importance,
    buffer: &'buffer mut [Candidate; MOST_PLACES],
) -> Result<&'buffer mut [Candidate], Damaged> {
    let panel = placer.panel;
    let node = placer.pixel_of(id)?;
    let clade_rows = panel.rows.room(placer.geometry.node(id)?.leaves());
    let gap = panel.style.pixels(NAME_GAP);
    let height = size.height();
    let before = node.left - gap - size.width();
    let across = node.left - size.width() / 2;
    let after = node.right + gap;
    let most_steps = match importance {
        Importance::Major => MOST_STEPS,
        Importance::Minor => MOST_STEPS_OF_A_MINOR_NAME,
        Importance::Negligible => 0,
    };

    let mut count = 0;
    for step in 0..=most_steps {
        let distance = gap / 2 + step * height / STEPS_PER_HEIGHT;
        for left in [before, after, across] {
            for top in [node.top - distance - height, node.bottom + distance] {
                let place = placer.moved_into_bounds(size.shift(left, top));
                let is_level_with_clade = clade_rows.contains(&(top + height / 2));
                if (step > 0 && !is_level_with_clade) || !placer.is_vacant(place) {
                    continue;
                }
                // Toward the root a name does not cover its own clade.
                let side_cost = if left == before { 0 } else { TIPWARD_COST };
                let cost = MARK_COST * placer.obstacles.marks.pixels_in(place)
                    + placer.obstacles.lines.pixels_in(place)
                    + (STEP_COST * step + side_cost) * height;
                buffer[count] = Candidate { cost, place };
                count += 1;
            }
        }
        // Where other names are all around the node, one further off would be taken for theirs.
        if count == 0 && importance != Importance::Major {
            break;
        }
    }
    Ok(&mut buffer[..count])
}

/// Puts a node's support value, if it has one, under the end of the edge into it, or else over
/// that. The place that covers less of the marks comes first.
fn label_support(placer: &mut Placer, id: NodeId) -> Result<(), Damaged> {
    let panel = placer.panel;
    let Some(text) = panel.tree().support(id) else {
        return Ok(());
    };
    let face = panel.style.label_face.scaled(SUPPORT_SCALE);
    let max_width = WIDEST_SUPPORT_IN_EMS * face.size;
    let width = placer.typesetter.shape(text, face, max_width);
    let height = face.box_height();

    let node = placer.pixel_of(id)?;
    let gap = panel.style.pixels(SUPPORT_GAP);
    let left = node.left - gap - width;
    let mut places = [
        TreeRect::at(left, node.top + gap, width, height),
        TreeRect::at(left, node.top - gap - height, width, height),
    ];
    placer.obstacles.find_marks(panel);
    places.sort_by_key(|&place| placer.obstacles.marks.pixels_in(place));
    placer.place_shaped(id, &places, panel.style.palette.muted);
    Ok(())
}
