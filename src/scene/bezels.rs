//! The gaps between a wall's tiles. Text keeps out of them, and a mark that falls into one moves to
//! its edge.
//!
//! The picture goes on behind the gaps, so that lines run straight from tile to tile. Only what
//! must not be lost is moved.

use crate::base::{Rect, Size};

/// The parts of a picture that no tile shows. The default has none, as in a window.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Bezels {
    /// Each gap is as tall as it can be, so they may overlap. The horizontal ones come first.
    ///
    /// A process shows one wall for all its life, so the list is never freed, and a canvas stays a
    /// plain value.
    gaps: &'static [Rect],
}

/// The way in which text is moved past a vertical gap, in the picture.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Sideways {
    Leftward,
    Rightward,
}

impl Bezels {
    /// Finds what the tiles leave uncovered of a picture.
    ///
    /// The picture is cut into slabs at the top and the bottom of every tile. Within a slab all
    /// rows are alike, so one sweep from left to right finds its gaps.
    #[cfg_attr(not(feature = "wall"), allow(dead_code))]
    pub fn between(tiles: &[Rect], size: Size) -> Bezels {
        let mut cuts: Vec<i32> = tiles
            .iter()
            .flat_map(|tile| [tile.top, tile.bottom])
            .collect();
        cuts.sort_unstable();
        cuts.dedup();

        let mut gaps = Vec::new();
        for pair in cuts.windows(2) {
            let slab = Rect::new(0, pair[0], size.width, pair[1]);
            for uncovered in uncovered_parts(slab, tiles) {
                let gap = extend_vertically(uncovered, tiles, size);
                if !gap.is_empty() && !gaps.contains(&gap) {
                    gaps.push(gap);
                }
            }
        }
        gaps.sort_by_key(|&gap| !is_horizontal(gap));
        Bezels { gaps: gaps.leak() }
    }

    /// Whether any of `rect` lies in a gap.
    pub fn overlaps(self, rect: Rect) -> bool {
        self.gaps.iter().any(|gap| gap.overlaps(rect))
    }

    /// The width of the widest part of an area that no upright gap runs through.
    pub fn widest_clear_span(self, area: Rect) -> i32 {
        let upright = || {
            self.gaps
                .iter()
                .filter(|&&gap| !is_horizontal(gap) && gap.overlaps(area))
        };
        let span_from = |left: i32| {
            let ends = upright().filter(|gap| gap.right > left).map(|gap| gap.left);
            ends.fold(area.right, i32::min) - left
        };
        upright()
            .map(|gap| span_from(gap.right))
            .fold(span_from(area.left), i32::max)
    }

    /// Moves the box of a line of text up or down out of a gap that it only grazes, and sideways
    /// past a vertical one.
    ///
    /// A box that lies deep in a horizontal gap stays there, so the caller must still check the
    /// result.
    pub fn move_text_clear(self, mut text_box: Rect, direction: Sideways) -> Rect {
        for &gap in self.gaps {
            if gap.overlaps(text_box) {
                text_box = move_text_out_of_gap(text_box, gap, direction);
            }
        }
        text_box
    }

    /// The first row under the horizontal gap that `text_box` overlaps, or the box's own top if it
    /// overlaps none.
    pub fn top_below_gap(self, text_box: Rect) -> i32 {
        self.gaps
            .iter()
            .find(|&&gap| is_horizontal(gap) && gap.overlaps(text_box))
            .map_or(text_box.top, |gap| gap.bottom)
    }

    /// Grows a clip to take in the gaps that touch it, since a mark in one of those may be moved
    /// into the clip.
    pub fn with_adjacent_gaps(self, clip: Rect) -> Rect {
        self.gaps
            .iter()
            .filter(|gap| gap.overlaps(clip.grow(1, 1)))
            .fold(clip, |grown, &gap| grown.union(gap))
    }

    /// Moves a mark to the nearer edge of its gap, if less than `min_visible` pixels of its
    /// thickness would show. `size` is that of the whole picture.
    pub fn move_mark_into_view(self, mark: &mut Rect, min_visible: i32, size: Size) {
        for &gap in self.gaps {
            if !gap.overlaps(*mark) {
                continue;
            }
            if is_horizontal(gap) {
                *mark = move_mark_to_edge(*mark, gap, min_visible, size.height);
            } else {
                let moved =
                    move_mark_to_edge(transpose(*mark), transpose(gap), min_visible, size.width);
                *mark = transpose(moved);
            }
        }
    }
}

fn is_horizontal(gap: Rect) -> bool {
    gap.width() > gap.height()
}

/// Swaps x and y, which makes a vertical gap horizontal.
fn transpose(rect: Rect) -> Rect {
    Rect::new(rect.top, rect.left, rect.bottom, rect.right)
}

/// The parts of a slab before, between and after its tiles. Where two tiles touch or overlap, the
/// part is empty.
fn uncovered_parts(slab: Rect, tiles: &[Rect]) -> Vec<Rect> {
    let mut row: Vec<&Rect> = tiles.iter().filter(|tile| tile.overlaps(slab)).collect();
    row.sort_unstable_by_key(|tile| tile.left);

    let mut parts = Vec::new();
    let mut covered_until = slab.left;
    for tile in row {
        parts.push(Rect::new(covered_until, slab.top, tile.left, slab.bottom));
        covered_until = covered_until.max(tile.right);
    }
    parts.push(Rect::new(covered_until, slab.top, slab.right, slab.bottom));
    parts
}

/// Extends an uncovered rectangle up and down, until it meets a tile or the edge of the picture.
fn extend_vertically(uncovered: Rect, tiles: &[Rect], size: Size) -> Rect {
    let column = Rect::new(uncovered.left, 0, uncovered.right, size.height);
    let tiles_in_column = || tiles.iter().filter(|tile| tile.overlaps(column));
    let nearest_above = tiles_in_column()
        .map(|tile| tile.bottom)
        .filter(|&bottom| bottom <= uncovered.top)
        .max();
    let nearest_below = tiles_in_column()
        .map(|tile| tile.top)
        .filter(|&top| top >= uncovered.bottom)
        .min();
    Rect {
        top: nearest_above.unwrap_or(column.top),
        bottom: nearest_below.unwrap_or(column.bottom),
        ..column
    }
}

/// One step of [`Bezels::move_text_clear`], for a gap that the box overlaps.
fn move_text_out_of_gap(text_box: Rect, gap: Rect, direction: Sideways) -> Rect {
    let distance_up = text_box.bottom - gap.top;
    let distance_down = gap.bottom - text_box.top;
    let only_grazes = distance_up.min(distance_down) <= text_box.height() / 2;
    let margin = text_box.height() / 4;
    if only_grazes && distance_up < distance_down {
        text_box.shift(0, -distance_up)
    } else if only_grazes {
        text_box.shift(0, distance_down)
    } else if is_horizontal(gap) {
        text_box
    } else if direction == Sideways::Rightward {
        text_box.shift(gap.right + margin - text_box.left, 0)
    } else {
        text_box.shift(gap.left - margin - text_box.right, 0)
    }
}

/// One step of [`Bezels::move_mark_into_view`], for a horizontal gap that the mark overlaps.
fn move_mark_to_edge(mark: Rect, gap: Rect, min_visible: i32, picture_height: i32) -> Rect {
    let visible_height = mark.height() - mark.intersect(gap).height();
    let wanted_height = mark.height().min(min_visible);
    let sticks_out_sideways = mark.left < gap.left || mark.right > gap.right;
    if visible_height >= wanted_height || sticks_out_sideways {
        return mark;
    }

    // A gap at the edge of the picture has a tile on one side only.
    let has_room_above = gap.top > 0;
    let has_room_below = gap.bottom < picture_height;
    let is_nearer_top = mark.top + mark.bottom < gap.top + gap.bottom;
    let top = if !has_room_below || (has_room_above && is_nearer_top) {
        gap.top - wanted_height
    } else {
        gap.bottom
    };
    Rect {
        top,
        bottom: top + wanted_height,
        ..mark
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn gaps_are_exactly_what_no_tile_covers_and_no_mark_stays_in_one() {
        let size = Size::new(44, 46);
        let grid = [(0, 0), (24, 0), (0, 26), (24, 26)].map(|(x, y)| Rect::at(x, y, 20, 20));
        let without_a_corner = &grid[1..];
        let diagonal = [grid[0], grid[3]];
        for tiles in [&grid[..], without_a_corner, &diagonal] {
            let is_covered = |rect| tiles.iter().any(|tile| tile.overlaps(rect));
            let bezels = Bezels::between(tiles, size);
            for y in 0..size.height {
                for x in 0..size.width {
                    let mut pixel = Rect::at(x, y, 1, 1);
                    assert_eq!(bezels.overlaps(pixel), !is_covered(pixel));
                    bezels.move_mark_into_view(&mut pixel, 3, size);
                    // Between two tiles on a diagonal, the edge of one gap may lie in another.
                    assert!(is_covered(pixel) || tiles == diagonal, "{pixel:?}");
                }
            }
        }
    }
}
