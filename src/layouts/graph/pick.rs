//! Which taxon of the graph is at a pixel.
//!
//! A taxon's name counts as a part of it. Names are placed by a worker, so here each is taken to
//! stand in its first choice of place, and its width is estimated from its length.

use super::{geometry::GraphGeometry, marks::members_of};
use crate::{analysis::graph::TaxonId, base::Rect, scene::Picked};

/// A taxon is picked from so far away, in pixels at scale 1.
const REACH: i32 = 7;
/// A longer name is taken to have been cut to so many bytes.
const LONGEST_NAME: usize = 40;

/// How far a taxon is from the pixel. The fields are compared in this order.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Distance {
    /// To the box around its dot and its name. Rows are close together, so a step up or down counts
    /// double.
    to_box: i32,
    to_dot: i32,
}

/// The nearest taxon within reach, as its node in the last classification that has it.
pub fn taxon_at(geometry: GraphGeometry, x: i32, y: i32) -> Option<Picked> {
    let graph = geometry.graph;
    let (_, nearest) = graph
        .taxon_ids()
        .filter_map(|taxon| Some((distance_to(geometry, taxon, x, y)?, taxon)))
        .min()?;
    let member = members_of(graph.taxon(nearest)).last()?;
    Some(Picked::node(member.panel, member.node))
}

/// None if the taxon is out of reach.
fn distance_to(geometry: GraphGeometry, id: TaxonId, x: i32, y: i32) -> Option<Distance> {
    let style = geometry.panel.style;
    let taxon = geometry.graph.taxon(id);
    let [dot_x, dot_y] = geometry.centre(id);
    let name_width = taxon.name.len().min(LONGEST_NAME) as i32 * style.label_face.size / 2;
    let bounds = if taxon.has_children {
        // The name stands above the dot.
        let top = dot_y - style.label_face.box_height();
        Rect::new(dot_x - name_width / 2, top, dot_x + name_width / 2, dot_y)
    } else {
        Rect::new(dot_x, dot_y, dot_x + name_width, dot_y)
    };
    let dx = (bounds.left - x).max(x - bounds.right).max(0);
    let dy = (bounds.top - y).max(y - bounds.bottom).max(0);
    if dx.max(dy) > style.pixels(REACH) {
        return None;
    }
    Some(Distance {
        to_box: dx + 2 * dy,
        to_dot: (x - dot_x).abs() + (y - dot_y).abs(),
    })
}
