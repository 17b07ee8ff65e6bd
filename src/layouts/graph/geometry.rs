//! Where the graph's layers and vertices lie in the picture. Each layer is a column, and the top is
//! on the left.

use crate::{
    analysis::graph::{Graph, TaxonId},
    base::Rect,
    scene::plan::PlacedPanel,
};

/// The graph in its panel. Vertices are given by their numbers in the graph.
#[derive(Clone, Copy)]
pub struct GraphGeometry<'a> {
    pub panel: &'a PlacedPanel<'a>,
    pub graph: &'a Graph,
}

impl<'a> GraphGeometry<'a> {
    pub fn new(panel: &'a PlacedPanel, graph: &'a Graph) -> Self {
        GraphGeometry { panel, graph }
    }

    pub fn x_of_layer(self, layer: u32) -> f64 {
        let area = self.panel.areas.tree;
        let last_layer = (self.graph.layers.len() - 1).max(1);
        let share = f64::from(layer) / last_layer as f64;
        f64::from(area.left) + self.panel.axes.x.to_screen(share) * f64::from(area.width())
    }

    /// The x and y of a taxon, or of a point that a path goes through, rounded to whole pixels.
    pub fn point(self, vertex: u32) -> [f32; 2] {
        let area = self.panel.areas.tree;
        let place = self.graph.places[vertex as usize];
        let x = self.x_of_layer(place.layer);
        let y = f64::from(area.top) + self.panel.axes.screen_y(place.y) * f64::from(area.height());
        [x.round() as f32, y.round() as f32]
    }

    /// The same for a taxon, as integers.
    pub fn centre(self, taxon: TaxonId) -> [i32; 2] {
        self.point(taxon.vertex())
            .map(|coordinate| coordinate as i32)
    }

    /// The square that reaches `radius` pixels to each side of a taxon.
    pub fn square(self, taxon: TaxonId, radius: i32) -> Rect {
        let [x, y] = self.centre(taxon);
        Rect::at(x, y, 0, 0).grow(radius, radius)
    }

    /// Whether there are more rows than have room for a name each.
    pub fn is_crowded(self) -> bool {
        self.graph.rows as i32 * self.panel.style.label_face.size > self.panel.areas.tree.height()
    }
}
