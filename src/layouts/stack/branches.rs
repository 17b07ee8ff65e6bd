//! What is drawn on one plane: its outline, and its tree or a coarse form of that.
//!
//! The front tree is drawn in full. Those behind lie over each other, so they are thin and faded,
//! and their merged clades are thinned out and cut short. Behind a consensus they show only the
//! clades that it lacks.

use super::{
    plane::Plane,
    projection::{Segment, THIN_LINE},
    walk::{Stroke, walk},
};
use crate::{
    base::Color,
    scene::DrawList,
    store::{Damaged, Node, NodeId},
    view::{Marks, comparing::DIFFERENCES},
};

/// The tones of the palette for what is only a guide, for merged clades, and for single branches.
const GUIDE_TONE: usize = 0;
const MERGED_TONE: usize = 1;
const BRANCH_TONE: usize = 4;

/// How far each kind of line fades at least, behind the front plane. See [`Plane::faded`].
const DIFFERENCE_FADE: f32 = 0.1;
const MARK_FADE: f32 = 0.3;
const OUTLINE_FADE: f32 = 0.3;
const BRANCH_FADE: f32 = 0.4;
const SILHOUETTE_FADE: f32 = 0.5;
const CROWDED_BRANCH_FADE: f32 = 0.62;

/// A stack of more planes than this is crowded. A barrel always is.
const MOST_UNCROWDED_PLANES: usize = 6;

pub fn draw_outline(plane: &Plane, list: &mut DrawList) {
    let style = plane.stack.panel.style;
    if !style.bare {
        let color = plane.faded(style.palette.tones[GUIDE_TONE], OUTLINE_FADE);
        plane.draw_outline(THIN_LINE, color, list);
    }
}

/// `pending` is only a buffer.
pub fn draw_tree(
    plane: &Plane,
    pending: &mut Vec<NodeId>,
    list: &mut DrawList,
) -> Result<(), Damaged> {
    if plane.stack.is_edge_on() {
        return Ok(());
    }
    let grain = plane.stack.branch_grain(plane.number);
    let mut painter = BranchPainter::new(plane, grain);
    let differences = painter.differences;
    let should_open = |id: NodeId, node: &Node| {
        differences.is_none_or(|marks| marks.set.contains_any_of(id.0..node.end))
    };
    walk(plane, grain, pending, should_open, |segment, stroke| {
        painter.draw(segment, &stroke, list);
    })
}

/// The tips of the tree as short lines, in the place of a tree that is late. It reads no file.
pub fn draw_silhouette(plane: &Plane, list: &mut DrawList) {
    let stack = plane.stack;
    if stack.is_edge_on() {
        return;
    }
    let farthest_x_of = plane.source.outline.reach_of();
    let color = plane.faded(
        stack.panel.style.line_color(MERGED_TONE, None),
        SILHOUETTE_FADE,
    );
    for leaves in plane.leaf_runs(2.0 * stack.rim_grain()) {
        let along = plane.middle_of(&leaves);
        let outward = plane.outward_of_tip(farthest_x_of(leaves));
        let tip = Segment {
            from: plane.point(0.85 * outward, along),
            to: plane.point(outward, along),
        };
        stack.draw_line(tip, THIN_LINE, color, list);
    }
}

/// How a line is drawn, before it is faded for its plane.
struct LineStyle {
    color: Color,
    /// A multiple of the style's line.
    width: f32,
    least_fade: f32,
}

/// Draws the strokes of one plane's tree.
struct BranchPainter<'a> {
    plane: &'a Plane<'a>,
    /// The clades that the consensus lacks, if there is one in front of this plane.
    differences: Option<&'a Marks>,
    /// The least fade of a line with no mark.
    plain_fade: f32,
    /// Where a merged clade has been drawn.
    merged_slots: RimSlots,
}

impl<'a> BranchPainter<'a> {
    fn new(plane: &'a Plane<'a>, grain: f64) -> Self {
        let stack = plane.stack;
        let differences = if plane.source.number.is_consensus() {
            None
        } else {
            plane
                .source
                .visible_marks()
                .find(|marks| marks.name == DIFFERENCES)
        };
        let is_crowded = stack.plane_count() > MOST_UNCROWDED_PLANES || stack.is_barrel();
        BranchPainter {
            plane,
            differences,
            plain_fade: if is_crowded {
                CROWDED_BRANCH_FADE
            } else {
                BRANCH_FADE
            },
            merged_slots: RimSlots::new(stack.rim_length / grain),
        }
    }

    #[inline]
    fn draw(&mut self, mut segment: Segment, stroke: &Stroke, list: &mut DrawList) {
        let plane = self.plane;
        let stack = plane.stack;
        let line = if let Some(marked) = self.marked_style(stroke) {
            marked
        } else {
            if self.is_left_to_consensus(stroke) {
                return;
            }
            // Where many planes overlap, all merged clades at their whole length would only add up
            // to a haze.
            if let Stroke::Merged { run, .. } = stroke
                && !plane.is_front()
            {
                if !self.merged_slots.claim(plane.middle_of(&run.leaves)) {
                    return;
                }
                segment = segment.shortened_to(stack.plane_spacing());
            }
            self.plain_style(stroke)
        };
        stack.draw_line(
            segment,
            line.width,
            plane.faded(line.color, line.least_fade),
            list,
        );

        if let Stroke::Branch { id, node, .. } = *stroke
            && node.is_leaf(id)
            && !stack.is_barrel()
            && plane.is_front()
        {
            let leader = Segment {
                from: segment.to,
                to: plane.leaf_point(node.first_leaf),
            };
            stack.draw_line(
                leader,
                1.0,
                stack.panel.style.palette.tones[GUIDE_TONE],
                list,
            );
        }
    }

    /// The style of a stroke that the user has marked, or else that differs from the consensus.
    #[inline]
    fn marked_style(&self, stroke: &Stroke) -> Option<LineStyle> {
        if let Some(marks) = self
            .plane
            .chosen_marks()
            .find(|marks| is_marked(stroke, marks))
        {
            return Some(LineStyle {
                color: marks.color,
                width: if self.plane.is_front() { 2.0 } else { 1.0 },
                least_fade: MARK_FADE,
            });
        }
        let differences = self.differences.filter(|marks| is_marked(stroke, marks))?;
        Some(LineStyle {
            color: differences.color,
            width: 1.0,
            least_fade: DIFFERENCE_FADE,
        })
    }

    /// Behind a consensus, a line with no mark is drawn only if it leaves a node that differs.
    #[inline]
    fn is_left_to_consensus(&self, stroke: &Stroke) -> bool {
        let origin = match *stroke {
            Stroke::Branch { parent, .. } | Stroke::Merged { parent, .. } => parent,
            Stroke::Crossbar { id } => id,
        };
        self.differences
            .is_some_and(|marks| !marks.set.contains(origin))
    }

    #[inline]
    fn plain_style(&self, stroke: &Stroke) -> LineStyle {
        let plane = self.plane;
        let (tone, colored_as) = match stroke {
            Stroke::Branch { id, .. } | Stroke::Crossbar { id } => (BRANCH_TONE, *id),
            Stroke::Merged { run, .. } => (MERGED_TONE, NodeId(run.nodes.start)),
        };
        LineStyle {
            color: plane
                .stack
                .panel
                .style
                .line_color(tone, plane.source.color_of(colored_as)),
            width: if plane.is_front() { 1.0 } else { THIN_LINE },
            least_fade: self.plain_fade,
        }
    }
}

/// A merged line is marked if any of its nodes is.
#[inline]
fn is_marked(stroke: &Stroke, marks: &Marks) -> bool {
    match stroke {
        Stroke::Branch { id, .. } | Stroke::Crossbar { id } => marks.set.contains(*id),
        Stroke::Merged { run, .. } => marks.set.contains_any_of(run.nodes.clone()),
    }
}

/// The rim, cut into equal slots that can each be taken once.
struct RimSlots {
    count: f64,
    /// A bit for each of the first 4,096 slots. The size is fixed so that nothing is allocated.
    taken: [u64; 64],
}

impl RimSlots {
    fn new(count: f64) -> RimSlots {
        RimSlots {
            count,
            taken: [0; 64],
        }
    }

    /// Takes the slot at a share of the rim, and says whether it was free. A slot that has no bit
    /// always is.
    fn claim(&mut self, along: f64) -> bool {
        let slot = (along * self.count) as usize;
        let Some(word) = self.taken.get_mut(slot / 64) else {
            return true;
        };
        let bit = 1 << (slot % 64);
        let was_free = *word & bit == 0;
        *word |= bit;
        was_free
    }
}
