//! The graph's edges: on each, a line for every classification that has it, side by side.
//!
//! They are painted in three passes, so that what says most lies on top: the edges on which all
//! agree, those that differ, and the paths up from the selection.

use std::collections::HashSet;

use super::{
    classifications::{self, edge_color},
    geometry::GraphGeometry,
    relatives::Relatives,
};
use crate::{
    analysis::graph::{ClassificationSet, EdgeBundle, TaxonId},
    base::Color,
    scene::DrawList,
    view::PanelIndex,
};

// The widths of the three passes, in units of the style's line.
const AGREED_WIDTH: f32 = 1.0;
const DIFFERING_WIDTH: f32 = 1.3;
const SELECTED_WIDTH: f32 = 3.0;

/// How far the edges on which all agree fade toward the background.
const AGREED_FADE: f32 = 0.6;

// These are in pixels at scale 1.

/// Between the lines of one edge.
const LINE_GAP: f32 = 0.6;
/// The lines of one edge overlap if they would spread wider than this.
const WIDEST_EDGE: f32 = 14.0;
/// Where rows are closer than this, lines are told apart on a coarse grid.
const LEAST_ROW_HEIGHT: f32 = 4.0;
/// The height of a cell of that grid.
const COARSE_GRAIN: f32 = 6.0;

/// A sketch has about so many lines at most.
const MOST_SKETCHED_LINES: usize = 600;

pub fn draw(geometry: GraphGeometry, relatives: Option<&Relatives>, list: &mut DrawList) {
    let panel = geometry.panel;
    let bundles = &geometry.graph.paths;
    let shown = classifications::with_edges_shown(panel.snapshot);
    let is_comparing = panel.snapshot.panels.len() > 1;
    let is_agreed = |bundle: &EdgeBundle| is_comparing && bundle.classifications & shown == shown;
    let mut painter = EdgePainter {
        geometry,
        list,
        shown,
        grain: grain_of(geometry),
        drawn: HashSet::default(),
    };

    let pale = Stroke {
        fade: panel.style.background_share(AGREED_FADE),
        width: AGREED_WIDTH,
    };
    for bundle in bundles.iter().filter(|bundle| is_agreed(bundle)) {
        painter.paint(bundle, &bundle.children, bundle.classifications, pale);
    }

    painter.drawn.clear();
    let strong = Stroke::unfaded(DIFFERING_WIDTH);
    for bundle in bundles.iter().filter(|bundle| !is_agreed(bundle)) {
        painter.paint(bundle, &bundle.children, bundle.classifications, strong);
    }

    let Some(relatives) = relatives else { return };
    painter.drawn.clear();
    let thick = Stroke::unfaded(SELECTED_WIDTH);
    for bundle in bundles {
        for &child in &bundle.children {
            let leads_to_selection_in = bundle.classifications & relatives.is_ancestor_in(child);
            painter.paint(bundle, &[child], leads_to_selection_in, thick);
        }
    }
}

/// Draws a sample of the edges as straight lines, for when there is nothing better to show yet.
pub fn sketch(geometry: GraphGeometry, list: &mut DrawList) {
    let GraphGeometry { panel, graph } = geometry;
    let edges = graph
        .paths
        .iter()
        .flat_map(|bundle| bundle.children.iter().map(|&child| (bundle.parent, child)));
    for (parent, child) in edges.step_by(graph.taxa.len() / MOST_SKETCHED_LINES + 1) {
        list.line(
            geometry.point(parent.vertex()),
            geometry.point(child.vertex()),
            panel.style.line_width as f32,
            panel.style.palette.tones[0],
            panel.canvas.clip,
        );
    }
}

/// The height, in pixels, within which the ends of two lines count as the same.
fn grain_of(geometry: GraphGeometry) -> f32 {
    let scale = geometry.panel.style.scale as f32;
    let height_needed = geometry.graph.rows as f32 * LEAST_ROW_HEIGHT * scale;
    if height_needed > geometry.panel.areas.tree.height() as f32 {
        scale * COARSE_GRAIN
    } else {
        scale
    }
}

/// How the lines of one pass look.
#[derive(Clone, Copy)]
struct Stroke {
    /// How far their colours go toward the background, from 0 to 1.
    fade: f32,
    /// In units of the style's line.
    width: f32,
}

impl Stroke {
    fn unfaded(width: f32) -> Stroke {
        Stroke { fade: 0.0, width }
    }
}

/// One classification's line along an edge.
struct Strand {
    classification: PanelIndex,
    color: Color,
    /// In pixels.
    width: f32,
    /// How far it runs beside the middle of the edge, in pixels.
    offset: f32,
}

/// A straight piece of a strand, with the y of its ends in grains.
#[derive(PartialEq, Eq, Hash)]
struct CoarseSegment {
    ends: [[i32; 2]; 2],
    classification: PanelIndex,
}

struct EdgePainter<'a> {
    geometry: GraphGeometry<'a>,
    list: &'a mut DrawList,
    /// The classifications whose edges are switched on.
    shown: ClassificationSet,
    /// See [`grain_of`].
    grain: f32,
    /// The segments so far in this pass. Of those in nearly the same place, only the first is
    /// drawn.
    drawn: HashSet<CoarseSegment, foldhash::fast::RandomState>,
}

impl EdgePainter<'_> {
    /// Paints the strands of some classifications from a bundle's parent, through its waypoints, to
    /// some of its children.
    fn paint(
        &mut self,
        bundle: &EdgeBundle,
        children: &[TaxonId],
        wanted: ClassificationSet,
        stroke: Stroke,
    ) {
        let geometry = self.geometry;
        let count = geometry.panel.snapshot.panels.len();
        for classification in classifications::each_in(wanted & self.shown, count) {
            let strand = self.strand_of(classification, stroke);
            let mut from = geometry.point(bundle.parent.vertex());
            for &waypoint in &bundle.waypoints {
                let to = geometry.point(waypoint);
                self.paint_segment(&strand, from, to);
                from = to;
            }
            for &child in children {
                self.paint_segment(&strand, from, geometry.point(child.vertex()));
            }
        }
    }

    /// A classification has the same offset on every edge, whichever others have that edge too.
    fn strand_of(&self, classification: PanelIndex, stroke: Stroke) -> Strand {
        let panel = self.geometry.panel;
        let style = panel.style;
        let scale = style.scale as f32;
        let count = panel.snapshot.panels.len();
        let width = stroke.width * style.line_width as f32;
        let spacing = (width + LINE_GAP * scale).min(WIDEST_EDGE * scale / count as f32);
        let middle = (count - 1) as f32 / 2.0;
        Strand {
            classification,
            color: edge_color(classification).mix(style.palette.background, stroke.fade),
            width,
            offset: (classification.index() as f32 - middle) * spacing,
        }
    }

    fn paint_segment(&mut self, strand: &Strand, from: [f32; 2], to: [f32; 2]) {
        let is_new = self.drawn.insert(CoarseSegment {
            ends: [from, to].map(|[x, y]| [x as i32, (y / self.grain) as i32]),
            classification: strand.classification,
        });
        if !is_new {
            return;
        }
        let dx = to[0] - from[0];
        let dy = to[1] - from[1];
        // The segment is moved along its normal.
        let offset_per_length = strand.offset / (dx * dx + dy * dy).sqrt().max(1.0);
        let moved = |[x, y]: [f32; 2]| [x - dy * offset_per_length, y + dx * offset_per_length];
        let clip = self.geometry.panel.canvas.clip;
        self.list
            .line(moved(from), moved(to), strand.width, strand.color, clip);
    }
}
