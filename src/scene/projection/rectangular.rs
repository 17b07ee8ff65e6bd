//! The projections that keep a box a box: tree space as it is, mirrored, or with its two axes
//! swapped.

use super::{Heading, Projection, TreeQuad, TreeRect, TreeSize};
use crate::{base::Rect, scene::Quad};

pub static ROOT_AT_LEFT: Rectangular = Rectangular(Heading::Rightward);
pub static ROOT_AT_RIGHT: Rectangular = Rectangular(Heading::Leftward);
/// The first leaf is then on the left.
pub static ROOT_AT_TOP: Rectangular = Rectangular(Heading::Downward);

/// Tree space fills the area, a pixel for a pixel.
pub struct Rectangular(Heading);

impl Projection for Rectangular {
    fn size(&self, area: Rect) -> TreeSize {
        match self.0 {
            Heading::Rightward | Heading::Leftward => TreeSize {
                columns: area.width(),
                rows: area.height(),
            },
            Heading::Downward => TreeSize {
                columns: area.height(),
                rows: area.width(),
            },
        }
    }

    fn heading(&self) -> Heading {
        self.0
    }

    #[inline]
    fn bounds_in_picture(&self, area: Rect, rect: TreeRect) -> Rect {
        let TreeRect {
            left,
            top,
            right,
            bottom,
        } = rect;
        match self.0 {
            Heading::Rightward => Rect::new(left, top, right, bottom).shift(area.left, area.top),
            Heading::Leftward => Rect::new(-right, top, -left, bottom).shift(area.right, area.top),
            Heading::Downward => Rect::new(top, left, bottom, right).shift(area.left, area.top),
        }
    }

    fn bounds_in_tree(&self, area: Rect, rect: Rect) -> TreeRect {
        let Rect {
            left,
            top,
            right,
            bottom,
        } = rect.shift(-area.left, -area.top);
        match self.0 {
            Heading::Rightward => TreeRect::new(left, top, right, bottom),
            Heading::Leftward => {
                TreeRect::new(area.width() - right, top, area.width() - left, bottom)
            }
            Heading::Downward => TreeRect::new(top, left, bottom, right),
        }
    }

    fn shares(&self, area: Rect, [x, y]: [f64; 2]) -> [f64; 2] {
        let from_left = (x - f64::from(area.left)) / f64::from(area.width());
        let from_right = (f64::from(area.right) - x) / f64::from(area.width());
        let from_top = (y - f64::from(area.top)) / f64::from(area.height());
        match self.0 {
            Heading::Rightward => [from_left, from_top],
            Heading::Leftward => [from_right, from_top],
            Heading::Downward => [from_top, from_left],
        }
    }

    fn draw(&self, area: Rect, boxes: &[TreeQuad], out: &mut Vec<Quad>) {
        out.extend(
            boxes
                .iter()
                .map(|quad| Quad::solid(self.bounds_in_picture(area, quad.rect), quad.color)),
        );
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::property::for_all;

    #[test]
    fn a_pixel_comes_back_from_the_picture_and_lies_at_its_shares() {
        let area = Rect::at(30, 20, 200, 100);
        for_all(200, (-50..300, -50..300), |(column, row)| {
            for projection in [&ROOT_AT_LEFT, &ROOT_AT_RIGHT, &ROOT_AT_TOP] {
                let pixel = TreeRect::at(column, row, 1, 1);
                let placed = projection.bounds_in_picture(area, pixel);
                assert_eq!(projection.bounds_in_tree(area, placed), pixel);

                let centre = [f64::from(placed.left) + 0.5, f64::from(placed.top) + 0.5];
                let [x, y] = projection.shares(area, centre);
                let size = projection.size(area);
                assert_eq!((x * f64::from(size.columns)).floor() as i32, column);
                assert_eq!((y * f64::from(size.rows)).floor() as i32, row);
            }
        });
    }
}
