//! The links of marked leaves, in their groups' colours.
//!
//! They are drawn on the presenting thread, so they are in every frame. A group's links are reduced
//! to [bands] and [bundles](super::bundles) as all links are, at a cost that follows
//! the rows in which it has a leaf. A mask would cost the whole gap for each group, so a ribbon is
//! a row of translucent strips between two smooth lines.

use serde::{Deserialize, Serialize};

use super::{
    bands::{self, Bands},
    bundles::{Bundle, Bundler, Bundling, LinkSource},
    clades::SharedClades,
    gap::Gap,
};
use crate::{
    analysis::compare::DirectedPair,
    base::{Color, Rect},
    scene::DrawList,
    store::{LeafRange, LeafRank},
    view::{Marks, comparing::Links, marks::LeafCover},
};

/// The most lines and ribbons of one group, besides its bands.
const MOST_BUNDLES: usize = 300;
/// Up to so many lines of a group are bold.
const MOST_BOLD_LINES: usize = 24;
/// The strips of all a group's ribbons. They get wider where that is too few.
const MOST_STRIPS: usize = 6000;
/// The alpha of a ribbon between its edges.
const FILL_ALPHA: u8 = 96;

/// The links of some of a tree's leaves.
#[derive(Serialize, Deserialize)]
struct ChosenLinks {
    /// From the top down.
    leaves: Vec<LeafRank>,
    links: Links,
}

impl ChosenLinks {
    /// The leaves are shared, and may be in any order and repeated.
    fn new(mut leaves: Vec<LeafRank>, pair: DirectedPair) -> ChosenLinks {
        leaves.sort();
        leaves.dedup();
        let mates: Vec<LeafRank> = mates_of(leaves.iter().copied(), pair).collect();
        ChosenLinks {
            leaves,
            links: Links::new(&mates),
        }
    }

    fn source(&self) -> LinkSource<'_> {
        LinkSource {
            links: &self.links,
            chosen: Some(&self.leaves),
        }
    }
}

/// The same leaves in the other tree, where it has them.
fn mates_of(
    leaves: impl Iterator<Item = LeafRank>,
    pair: DirectedPair,
) -> impl Iterator<Item = LeafRank> {
    leaves.filter_map(move |leaf| pair.mates().get(leaf.index())?.known())
}

fn leaves_of(cover: &LeafCover) -> impl Iterator<Item = LeafRank> {
    let first_run = cover.next_run(LeafRank::FIRST);
    std::iter::successors(first_run, |run| cover.next_run(run.end)).flat_map(|run| run.ranks())
}

/// The links that one group has marked, at either end.
#[derive(Serialize, Deserialize)]
pub struct MarkedLinks {
    color: Color,
    from_left: ChosenLinks,
    from_right: ChosenLinks,
    /// The runs of the left tree's leaves in which every link is marked.
    runs: LeafCover,
}

impl MarkedLinks {
    /// Takes the group as each tree has it. `pair` is directed from the left one.
    pub fn new(left: &Marks, right: &Marks, pair: DirectedPair) -> MarkedLinks {
        let back = pair.reversed();
        let on_right =
            mates_of(leaves_of(&left.set.leaves), pair).chain(leaves_of(&right.set.leaves));
        let from_left = ChosenLinks::new(mates_of(on_right, back).collect(), pair);
        let mates = mates_of(from_left.leaves.iter().copied(), pair);
        let from_right = ChosenLinks::new(mates.collect(), back);

        // An unshared leaf does not end a run.
        let shared = pair.shared_ranks();
        let up_to_next_link =
            |&leaf: &LeafRank| match shared.get(shared.partition_point(|&other| other <= leaf)) {
                Some(&next) => leaf..next,
                None => leaf.alone(),
            };
        MarkedLinks {
            color: left.color,
            runs: LeafCover::new(from_left.leaves.iter().map(up_to_next_link)),
            from_left,
            from_right,
        }
    }
}

/// What drawing the marked links keeps from frame to frame.
#[derive(Default)]
pub struct MarkedLinkBuffers {
    bands: Bands,
    bundler: Bundler,
}

impl MarkedLinkBuffers {
    pub fn draw(
        &mut self,
        group: &MarkedLinks,
        clades: &SharedClades,
        gap: &Gap,
        clip: Rect,
        list: &mut DrawList,
    ) {
        self.find_bands(group, clades, gap);
        let bundling = Bundling {
            from_left: group.from_left.source(),
            from_right: group.from_right.source(),
            bands: &self.bands,
            most_bundles: MOST_BUNDLES,
        };
        let bundles = self.bundler.bundle(&bundling, gap);
        let all = self.bands.bundles().chain(bundles);

        let style = gap.style;
        let is_ribbon = |bundle: &&Bundle| taller_end(bundle) > style.mark_thickness;
        let ribbon_count = all.clone().filter(is_ribbon).count();
        let is_bold = all.clone().count() <= MOST_BOLD_LINES;
        let pen = Pen {
            gap,
            clip,
            color: group.color,
            line_width: if is_bold {
                style.line_width + style.pixels(1)
            } else {
                style.line_width
            },
            most_strips: (MOST_STRIPS / ribbon_count.max(1)).max(1) as i32,
        };
        for bundle in all {
            if is_ribbon(&bundle) {
                pen.draw_ribbon(bundle, list);
            } else {
                pen.draw_as_line(bundle, list);
            }
        }
    }

    /// Looks at no more than one run in each row.
    fn find_bands(&mut self, group: &MarkedLinks, clades: &SharedClades, gap: &Gap) {
        let least_rows = gap.style.pixels(bands::LEAST_HEIGHT) as usize;
        self.bands.clear();
        let mut next_leaf = LeafRank::FIRST;
        while let Some(run) = group.runs.next_run(next_leaf) {
            let room = gap.left_rows.room(run.clone());
            next_leaf = run.end;
            if room.len() >= least_rows {
                self.bands.add(run, gap.area.height(), clades, gap);
            } else {
                next_leaf = next_leaf.max(gap.left_rows.first_slot(room.start + 1));
            }
        }
    }
}

fn taller_end(bundle: &Bundle) -> i32 {
    bundle.left.count().max(bundle.right.count())
}

/// Draws one group's bundles.
struct Pen<'a> {
    gap: &'a Gap<'a>,
    clip: Rect,
    color: Color,
    /// The least width of a bundle, in pixels.
    line_width: i32,
    /// For one ribbon.
    most_strips: i32,
}

impl Pen<'_> {
    fn draw_as_line(&self, bundle: &Bundle, list: &mut DrawList) {
        let rows = [bundle.left.middle(), bundle.right.middle()];
        self.draw_line(rows, taller_end(bundle).max(self.line_width), list);
    }

    /// From a row on the left to one on the right.
    fn draw_line(&self, [left_row, right_row]: [i32; 2], width: i32, list: &mut DrawList) {
        let gap = self.gap;
        let from = [gap.area.left as f32, gap.y_of(left_row)];
        let to = [gap.area.right as f32, gap.y_of(right_row)];
        list.line(from, to, width as f32, self.color, self.clip);
    }

    fn draw_ribbon(&self, bundle: &Bundle, list: &mut DrawList) {
        let area = self.gap.area;
        let top = [bundle.left.first, bundle.right.first];
        let bottom = [bundle.left.last, bundle.right.last];
        // With a strip for each row that an edge falls, the lines hide the steps.
        let fall = |[left, right]: [i32; 2]| (right - left).abs();
        let wanted = fall(top).max(fall(bottom)) + 1;
        let strip_count = wanted.min(area.width()).min(self.most_strips);
        let left_of = |strip: i32| area.left + area.width() * strip / strip_count;
        for strip in 0..strip_count {
            let share = (strip as f32 + 0.5) / strip_count as f32;
            let y_on = |[left, right]: [i32; 2]| {
                (self.gap.y_of(left) + (right - left) as f32 * share).round() as i32
            };
            let rect = Rect::new(left_of(strip), y_on(top), left_of(strip + 1), y_on(bottom));
            if rect.overlaps(self.clip) {
                list.fill(rect, self.color.with_alpha(FILL_ALPHA));
            }
        }
        for edge in [top, bottom] {
            self.draw_line(edge, self.gap.style.line_width, list);
        }
    }
}
