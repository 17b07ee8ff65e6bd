//! Painting the merged graph, from the back to the front: the ranks' columns, the edges, the dots
//! and the names.

use super::{dots, edges, geometry::GraphGeometry, merged::Merged, names, relatives::Relatives};
use crate::{
    analysis::graph::TaxonId,
    base::{Color, Rect},
    scene::{
        DrawList,
        plan::PlacedPanel,
        text::{LabelOccupancy, Typesetter},
    },
};

/// The size of a rank's name, as a share of a caption's.
const RANK_NAME_SCALE: f64 = 0.9;
/// In ems.
const WIDEST_RANK_NAME: i32 = 12;

/// `taken` is only a buffer.
pub fn draw(
    panel: &PlacedPanel,
    merged: &Merged,
    taken: &mut LabelOccupancy,
    setter: &mut Typesetter,
    list: &mut DrawList,
) {
    let style = panel.style;
    let geometry = GraphGeometry::new(panel, &merged.graph);
    let selection = panel.snapshot.selection();
    let relatives = selection
        .and_then(|node| merged.taxon_of(&node))
        .map(|taxon| Relatives::of(&merged.graph, taxon));
    let relatives = relatives.as_ref();
    let marks_of = |taxon: TaxonId| merged.marked[taxon.index()];

    taken.clear(panel.canvas.size.height);
    if !style.bare {
        draw_ranks(geometry, taken, setter, list);
    }
    edges::draw(geometry, relatives, list);

    let mut foremost_first = Vec::from_iter(merged.graph.taxon_ids());
    foremost_first
        .sort_by_key(|&taxon| Precedence::of(geometry, taxon, marks_of(taxon).own, relatives));
    for &taxon in foremost_first.iter().rev() {
        dots::draw(geometry, taxon, marks_of(taxon), relatives, list);
    }
    if style.bare {
        return;
    }
    // A name over another taxon would pass for that one's.
    if !geometry.is_crowded() {
        for &taxon in &foremost_first {
            taken.add(geometry.square(taxon, style.pixels(dots::PLAIN_RADIUS)));
        }
    }
    for &taxon in &foremost_first {
        names::draw(geometry, taxon, marks_of(taxon).own, taken, setter, list);
    }
}

/// Draws a faint line down each layer that has a rank, and the rank's name at its foot.
fn draw_ranks(
    geometry: GraphGeometry,
    taken: &mut LabelOccupancy,
    setter: &mut Typesetter,
    list: &mut DrawList,
) {
    let PlacedPanel { style, areas, .. } = geometry.panel;
    let face = style.caption_face.scaled(RANK_NAME_SCALE);
    for (layer, rank) in (0..).zip(&geometry.graph.layers) {
        if rank.is_empty() {
            continue;
        }
        let x = geometry.x_of_layer(layer).round() as i32;
        let line = Rect {
            left: x,
            right: x + 1,
            ..areas.tree
        };
        list.fill(line, style.palette.faint);
        let width = setter.shape(rank, face, WIDEST_RANK_NAME * face.size);
        let place = Rect::at(
            (x - width / 2).max(areas.footer.left),
            areas.tree.bottom + style.pixels(8),
            width,
            face.box_height(),
        );
        if let Some(place) = taken.claim(&[place], areas.frame, setter.bezels) {
            setter.draw(list, place, style.palette.muted, None);
        }
    }
}

/// The lower this is, the sooner a taxon gets its name, and the nearer the front its dot is. The
/// fields are compared in this order, and false comes first.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Precedence {
    /// The user has neither marked nor selected it.
    is_not_chosen: bool,
    /// Of the selection, in any classification.
    is_not_ancestor: bool,
    is_not_sibling: bool,
    /// A taxon with children has more places to choose from, so it can wait. But in a crowd it says
    /// more, and the others wait.
    can_wait: bool,
    /// The place of its mark's group among the visible ones. An unmarked taxon comes last.
    lane: usize,
}

impl Precedence {
    /// `mark` is the colour of a mark on the taxon, by which its group is known.
    fn of(
        geometry: GraphGeometry,
        taxon: TaxonId,
        mark: Option<Color>,
        relatives: Option<&Relatives>,
    ) -> Precedence {
        let mut groups = geometry.panel.source.visible_marks().enumerate();
        let group = groups.find(|(_, marks)| Some(marks.color) == mark);
        let has_children = geometry.graph.taxon(taxon).has_children;
        Precedence {
            is_not_chosen: group.is_none_or(|(_, marks)| !marks.is_chosen()),
            is_not_ancestor: relatives.is_none_or(|relatives| relatives.is_ancestor_in(taxon) == 0),
            is_not_sibling: relatives.is_none_or(|relatives| relatives.is_sibling_in(taxon) == 0),
            can_wait: has_children != geometry.is_crowded(),
            lane: group.map_or(usize::MAX, |(lane, _)| lane),
        }
    }
}
