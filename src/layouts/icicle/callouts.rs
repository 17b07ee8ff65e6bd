//! Names for the taxa that moved or were found, where their own boxes are too small. Each stands at
//! the foot of the icicle, with a line up to its box.

use std::ops::Range;

use crate::{
    analysis::compare::without_rank_prefix,
    base::{Color, Rect},
    scene::{
        DrawList, Quad,
        plan::PlacedPanel,
        text::{DisplayName, Face, LabelOccupancy, Typesetter},
    },
    store::NodeId,
    view::{Marks, comparing::taxa::MOVED},
};

/// The size of a callout, and of a name in a small box, as a share of a label's.
pub const SMALL_NAME_SCALE: f64 = 0.88;
/// With more callouts than this the names would say nothing, so none is drawn.
const MOST_CALLOUTS: usize = 60;
/// A line can point at the right place only where the icicle is spread out: at a box of no more
/// than so many nodes.
const MOST_NODES_IN_BOX: usize = 32;
/// And only where no more than so many leaves share a pixel at scale 1.
const MOST_LEAVES_PER_PIXEL: f64 = 4.0;
/// The names stand in up to so many rows, which take no more than a quarter of the icicle's height.
const MOST_ROWS: usize = 4;
/// In ems.
const WIDEST_NAME: i32 = 22;

/// The callouts that an icicle's boxes have asked for.
#[derive(Default)]
pub struct Callouts(Vec<Callout>);

struct Callout {
    node: NodeId,
    /// The box that it points at.
    target: Rect,
    color: Color,
}

impl Callouts {
    pub fn clear(&mut self) {
        self.0.clear();
    }

    /// Adds one for each node of a box that moved or was found.
    pub fn add(&mut self, panel: &PlacedPanel, nodes: Range<u32>, target: Rect) {
        let x = target.left.midpoint(target.right) - panel.areas.tree.left;
        let is_spread_out = nodes.len() <= MOST_NODES_IN_BOX
            && panel.rows.density(x) * panel.style.scale <= MOST_LEAVES_PER_PIXEL;
        if !is_spread_out {
            return;
        }
        let groups = panel.source.visible_marks();
        for marks in groups.filter(|marks| is_called_out(marks)) {
            let singles = &marks.set.singles;
            let first = singles.partition_point(|node| node.0 < nodes.start);
            let in_box = singles[first..]
                .iter()
                .take_while(|node| node.0 < nodes.end);
            self.0.extend(in_box.map(|&node| Callout {
                node,
                target,
                color: marks.color,
            }));
        }
    }

    /// Draws those that find a free place.
    pub fn draw(
        &self,
        panel: &PlacedPanel,
        taken: &mut LabelOccupancy,
        setter: &mut Typesetter,
        list: &mut DrawList,
    ) {
        let style = panel.style;
        if self.0.len() > MOST_CALLOUTS || style.bare {
            return;
        }
        let face = style.label_face.scaled(SMALL_NAME_SCALE);
        let under_all_names = list.quads.len();
        for callout in &self.0 {
            let text = without_rank_prefix(panel.tree().name(callout.node));
            let name = DisplayName::new(text, &panel.snapshot.view.display);
            let width = setter.shape(name, face, WIDEST_NAME * face.size);
            let target = callout.target;
            let x = target.left.midpoint(target.right);
            let places = places_beside(panel, x, width, face);
            let Some(place) = taken.claim(&places, panel.areas.tree, setter.bezels) else {
                continue;
            };
            let line = Rect::new(
                x,
                target.bottom.min(place.top),
                x + style.pixels(1),
                place.bottom.max(target.top),
            );
            if !line.is_empty() {
                let quad = Quad::solid(line, callout.color);
                list.quads.insert(under_all_names, quad);
            }
            let halo = Some(style.palette.background);
            setter.draw(list, place, style.mark_text_color(callout.color), halo);
        }
    }
}

/// The moves get callouts, and so do the user's groups that mark only single nodes, as a search
/// does.
fn is_called_out(marks: &Marks) -> bool {
    if marks.automatic {
        marks.name == MOVED
    } else {
        marks.set.clades.is_empty()
    }
}

/// The places for a name whose line is at `x`: to its right from the foot upward, and then to its
/// left. Where there is no room for all rows, the last places are empty.
fn places_beside(panel: &PlacedPanel, x: i32, width: i32, face: Face) -> [Rect; 2 * MOST_ROWS] {
    let area = panel.areas.tree;
    let gap = panel.style.pixels(3);
    let rows = (area.height() / 4 / face.line_height()).min(MOST_ROWS as i32);
    let mut places = [Rect::default(); 2 * MOST_ROWS];
    let mut count = 0;
    for left in [x + gap, x - gap - width] {
        for row in 1..=rows {
            places[count] = Rect::at(
                left,
                area.bottom - row * face.line_height(),
                width,
                face.box_height(),
            );
            count += 1;
        }
    }
    places
}
