//! Which names are shown, and where. They are placed for the whole panel whatever the clip, so that
//! tiles agree.
//!
//! Labels are placed by priority, and not in fixed slots, so that each can stand at its node. The
//! order is: leaves that have room, marked nodes, clades from the tallest down, support values, a
//! sample of the squeezed leaves, and last the ids that a program gave to inner nodes. A label takes
//! the best of its places that is free, or is left out.

mod clades;
mod coverage;
mod leaves;
mod marked;
mod obstacles;
mod placer;
mod tall;

use self::{obstacles::Obstacles, placer::Placer, tall::TallClades};
use crate::{
    base::Rect,
    scene::{
        DrawList,
        plan::PlacedPanel,
        text::{LabelOccupancy, Typesetter},
    },
    store::{Damaged, NodeId},
};

/// At a label density near 0, a clade or a sampled leaf needs so many lines of room for its name.
/// At 1 it needs one.
const SPARSEST_LINES: f64 = 8.0;
/// The greater such an exponent, the sooner that room shrinks as the density rises.
const CLADE_DENSITY_EXPONENT: f64 = 1.6;
const SAMPLE_DENSITY_EXPONENT: f64 = 3.0;

/// Where a label is in the picture, and the node that it names.
pub struct LabelBox {
    pub rect: Rect,
    pub node: NodeId,
}

/// Places and draws a panel's labels. It keeps only its memory from one run to the next.
#[derive(Default)]
pub struct LabelRenderer {
    taken: LabelOccupancy,
    obstacles: Obstacles,
    tall_clades: TallClades,
    name: String,
}

impl LabelRenderer {
    /// Draws the labels that are in or near the clip. `labels` starts empty, and gets every label
    /// of the panel.
    pub fn run(
        &mut self,
        panel: &PlacedPanel,
        typesetter: &mut Typesetter,
        list: &mut DrawList,
        labels: &mut Vec<LabelBox>,
    ) -> Result<(), Damaged> {
        let mut placer = Placer::new(
            panel,
            typesetter,
            &mut self.taken,
            &mut self.obstacles,
            &mut self.name,
            list,
            labels,
        );
        leaves::label_those_with_room(&mut placer)?;

        let density = panel.snapshot.view.display.label_density;
        if density <= 0.0 {
            return marked::label_groups(&mut placer);
        }
        let rows_for_a_label = |exponent: f64| {
            let lines = SPARSEST_LINES.powf((1.0 - density).powf(exponent));
            (f64::from(panel.style.label_face.line_height()) * lines) as i32
        };
        let least_clade_rows = rows_for_a_label(CLADE_DENSITY_EXPONENT);
        self.tall_clades.find(&mut placer, least_clade_rows)?;
        let tall_clades = &self.tall_clades.found;

        marked::label_groups(&mut placer)?;
        clades::label_named(&mut placer, tall_clades)?;
        leaves::label_sample(&mut placer, rows_for_a_label(SAMPLE_DENSITY_EXPONENT))?;
        // An id needs so much room that even a pair of leaves would be tall enough for a name.
        clades::label_ids(&mut placer, tall_clades, least_clade_rows / 2)
    }
}
