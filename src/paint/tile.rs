//! Rectangles in a tile's own pixels.
//!
//! A tile is any rectangle of the picture that has pixels of its own: a window, a wall's monitor, a
//! page, a strip of rows, or a quad's mask. Its pixels are counted from its top left corner, while
//! a [`Rect`] is counted from the picture's. The two agree whenever the tile lies at the picture's
//! corner, as it mostly does, so a mix-up would seldom show. They have different types, so that it
//! does not compile.

use bytemuck::{Pod, Zeroable};

use crate::base::{Rect, Size};

/// The pixels `left..right` by `top..bottom`, counted from the top left corner of a tile.
///
/// It may reach beyond the tile. `shaders/interface.wgsl` reads this layout.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Pod, Zeroable)]
#[repr(C)]
pub struct TileRect {
    pub left: i32,
    pub top: i32,
    pub right: i32,
    pub bottom: i32,
}

impl TileRect {
    pub const fn new(left: i32, top: i32, right: i32, bottom: i32) -> TileRect {
        TileRect {
            left,
            top,
            right,
            bottom,
        }
    }

    /// All of a tile of that size.
    pub const fn whole(size: Size) -> TileRect {
        TileRect::new(0, 0, size.width, size.height)
    }

    /// Where a rectangle of the picture lies in `tile`. It is not clipped.
    #[inline]
    pub const fn from_picture(rect: Rect, tile: Rect) -> TileRect {
        TileRect::typed(rect.shift(-tile.left, -tile.top))
    }

    /// The part of a rectangle of the picture that `tile` shows. It may be empty.
    #[inline]
    pub fn visible_part(rect: Rect, tile: Rect) -> TileRect {
        TileRect::from_picture(rect.intersect(tile), tile)
    }

    /// Where this part of `tile` lies in the picture.
    pub const fn to_picture(self, tile: Rect) -> Rect {
        self.untyped().shift(tile.left, tile.top)
    }

    /// The index of its top left pixel among the tile's, whose rows are `stride` pixels apart. That
    /// pixel must be inside the tile.
    #[inline]
    pub const fn first_pixel_index(self, stride: usize) -> usize {
        self.top as usize * stride + self.left as usize
    }

    #[inline]
    pub const fn width(self) -> i32 {
        self.untyped().width()
    }

    #[inline]
    pub const fn height(self) -> i32 {
        self.untyped().height()
    }

    #[inline]
    pub const fn is_empty(self) -> bool {
        self.untyped().is_empty()
    }

    pub fn area(self) -> usize {
        self.untyped().area()
    }

    pub fn intersect(self, other: TileRect) -> TileRect {
        TileRect::typed(self.untyped().intersect(other.untyped()))
    }

    /// The smallest rectangle that holds both.
    pub fn union(self, other: TileRect) -> TileRect {
        TileRect::typed(self.untyped().union(other.untyped()))
    }

    pub fn overlaps(self, other: TileRect) -> bool {
        self.untyped().overlaps(other.untyped())
    }

    pub fn encloses(self, other: TileRect) -> bool {
        self.untyped().encloses(other.untyped())
    }

    // These two borrow `Rect`'s arithmetic. They move nothing, and so must stay private.

    #[inline]
    const fn untyped(self) -> Rect {
        Rect::new(self.left, self.top, self.right, self.bottom)
    }

    #[inline]
    const fn typed(rect: Rect) -> TileRect {
        TileRect::new(rect.left, rect.top, rect.right, rect.bottom)
    }
}

/// The size of a rectangle of the picture, which is the same in both spaces.
pub const fn size_of_tile(tile: Rect) -> Size {
    Size::new(tile.width(), tile.height())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_rectangle_goes_into_a_tile_and_back() {
        let tile = Rect::at(100, -30, 50, 40);
        let rect = Rect::at(90, -20, 20, 5);
        let in_tile = TileRect::from_picture(rect, tile);
        assert_eq!(in_tile, TileRect::new(-10, 10, 10, 15));
        assert_eq!(in_tile.to_picture(tile), rect);
        assert_eq!(
            TileRect::visible_part(rect, tile),
            TileRect::new(0, 10, 10, 15)
        );
    }
}
