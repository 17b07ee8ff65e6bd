//! The boxes of lines that are one pixel thick. A line is given by its two end pixels, and includes
//! both.

use crate::scene::projection::TreeRect;

#[inline]
pub fn horizontal(row: i32, from: i32, to: i32) -> TreeRect {
    TreeRect::new(from, row, to + 1, row + 1)
}

#[inline]
pub fn vertical(column: i32, top: i32, bottom: i32) -> TreeRect {
    TreeRect::new(column, top, column + 1, bottom + 1)
}
