//! The gaps between a wall's tiles. Text keeps out of them, and a mark that falls into one moves to its edge.

use crate::base::{Rect, Size};

/// Each gap is as tall as it can be, so they may overlap. Those that lie across the picture come first.
///
/// A process shows one wall for all its life, so the list is never freed, and a canvas stays a plain value.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Bezels(&'static [Rect]);

impl Bezels {
    /// What the tiles leave uncovered of a picture.
    #[cfg_attr(not(feature = "wall"), allow(dead_code))]
    pub fn between(tiles: &[Rect], size: Size) -> Bezels {
        let mut cuts: Vec<i32> = tiles
            .iter()
            .flat_map(|tile| [tile.top, tile.bottom])
            .collect();
        cuts.sort_unstable();
        cuts.dedup();
        let mut gaps = Vec::new();
        for cut in cuts.windows(2) {
            let slab = Rect::new(0, cut[0], size.width, cut[1]);
            let mut row: Vec<Rect> = tiles
                .iter()
                .copied()
                .filter(|tile| tile.overlaps(slab))
                .collect();
            row.sort_unstable_by_key(|tile| tile.left);
            let mut left = 0;
            for tile in row.into_iter().chain([Rect::at(size.width, 0, 0, 0)]) {
                let column = Rect::new(left, 0, tile.left, size.height);
                let blocking = || tiles.iter().filter(|tile| tile.overlaps(column));
                let top = blocking()
                    .map(|tile| tile.bottom)
                    .filter(|&end| end <= slab.top)
                    .max()
                    .unwrap_or(0);
                let bottom = blocking()
                    .map(|tile| tile.top)
                    .filter(|&start| start >= slab.bottom)
                    .min();
                let gap = Rect {
                    top,
                    bottom: bottom.unwrap_or(size.height),
                    ..column
                };
                gaps.extend(Some(gap).filter(|gap| !gap.is_empty() && !gaps.contains(gap)));
                left = left.max(tile.right);
            }
        }
        gaps.sort_by_key(|&gap| !lies_across(gap));
        Bezels(gaps.leak())
    }

    pub fn hide(self, rect: Rect) -> bool {
        self.0.iter().any(|gap| gap.overlaps(rect))
    }

    /// A line of text, moved up or down out of a gap that it only grazes, and sideways past any other.
    pub fn cleared(self, mut line: Rect, rightward: bool) -> Rect {
        for &gap in self.0 {
            let (up, down, pad) = (
                line.bottom - gap.top,
                gap.bottom - line.top,
                line.height() / 4,
            );
            line = match gap.overlaps(line) {
                false => line,
                true if up.min(down) <= line.height() / 2 => {
                    line.shift(0, if up < down { -up } else { down })
                }
                true if lies_across(gap) => line,
                true if rightward => line.shift(gap.right + pad - line.left, 0),
                true => line.shift(gap.left - pad - line.right, 0),
            };
        }
        line
    }

    /// The line's top, or the first row under the gap that lies across it.
    pub fn below(self, line: Rect) -> i32 {
        self.0
            .iter()
            .find(|&&gap| lies_across(gap) && gap.overlaps(line))
            .map_or(line.top, |gap| gap.bottom)
    }

    /// The clip with the gaps that touch it, since marks come out of those.
    pub fn around(self, clip: Rect) -> Rect {
        self.0
            .iter()
            .filter(|gap| gap.overlaps(clip.grow(1, 1)))
            .fold(clip, |all, &gap| all.union(gap))
    }

    /// Moves a mark of which less than `least` pixels' width would show to the nearer edge of its gap.
    pub fn reveal(self, mark: &mut Rect, least: i32, size: Size) {
        let turned = |rect: Rect| Rect::new(rect.top, rect.left, rect.bottom, rect.right);
        for &gap in self.0.iter() {
            *mark = match lies_across(gap) {
                _ if !gap.overlaps(*mark) => continue,
                true => surfaced(*mark, gap, least, size.height),
                false => turned(surfaced(turned(*mark), turned(gap), least, size.width)),
            };
        }
    }
}

fn lies_across(gap: Rect) -> bool {
    gap.width() > gap.height()
}

fn surfaced(mark: Rect, gap: Rect, least: i32, end: i32) -> Rect {
    let (seen, wanted) = (
        mark.height() - mark.intersect(gap).height(),
        mark.height().min(least),
    );
    if seen >= wanted || mark.left < gap.left || mark.right > gap.right {
        return mark;
    }
    let upward = gap.bottom >= end || gap.top > 0 && mark.top + mark.bottom < gap.top + gap.bottom;
    let top = if upward { gap.top - wanted } else { gap.bottom };
    Rect {
        top,
        bottom: top + wanted,
        ..mark
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn gaps_are_exactly_what_no_tile_covers_and_no_mark_stays_in_one() {
        let grid = [(0, 0), (24, 0), (0, 26), (24, 26)].map(|(x, y)| Rect::at(x, y, 20, 20));
        for tiles in [&grid[..], &grid[1..], &[grid[0], grid[3]]] {
            let (size, covered) = (Size::new(44, 46), |rect| {
                tiles.iter().any(|tile: &Rect| tile.overlaps(rect))
            });
            let bezels = Bezels::between(tiles, size);
            for mut pixel in (0..44 * 46).map(|at| Rect::at(at % 44, at / 44, 1, 1)) {
                assert_eq!(bezels.hide(pixel), !covered(pixel));
                bezels.reveal(&mut pixel, 3, size);
                assert!(covered(pixel) || tiles.len() < 3, "{pixel:?}");
            }
        }
    }
}
