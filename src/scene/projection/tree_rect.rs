//! Rectangles in tree space, as a type that cannot be mixed up with those of the picture.

use crate::base::Rect;

/// The columns `left..right`, counted from the root, by the rows `top..bottom`, counted from the
/// first leaf.
///
/// Its methods are those of [`Rect`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct TreeRect {
    pub left: i32,
    pub top: i32,
    pub right: i32,
    pub bottom: i32,
}

impl TreeRect {
    pub const fn new(left: i32, top: i32, right: i32, bottom: i32) -> TreeRect {
        TreeRect {
            left,
            top,
            right,
            bottom,
        }
    }

    pub const fn at(left: i32, top: i32, width: i32, height: i32) -> TreeRect {
        TreeRect::from_plain(Rect::at(left, top, width, height))
    }

    /// The same four numbers, for code that serves any space. This is not its place in the picture.
    #[inline]
    pub const fn plain(self) -> Rect {
        Rect::new(self.left, self.top, self.right, self.bottom)
    }

    #[inline]
    const fn from_plain(rect: Rect) -> TreeRect {
        TreeRect::new(rect.left, rect.top, rect.right, rect.bottom)
    }

    pub const fn width(self) -> i32 {
        self.plain().width()
    }

    pub const fn height(self) -> i32 {
        self.plain().height()
    }

    #[inline]
    pub const fn is_empty(self) -> bool {
        self.plain().is_empty()
    }

    #[inline]
    pub fn intersect(self, other: TreeRect) -> TreeRect {
        TreeRect::from_plain(self.plain().intersect(other.plain()))
    }

    pub fn overlaps(self, other: TreeRect) -> bool {
        self.plain().overlaps(other.plain())
    }

    #[inline]
    pub fn encloses(self, other: TreeRect) -> bool {
        self.plain().encloses(other.plain())
    }

    pub const fn grow(self, columns: i32, rows: i32) -> TreeRect {
        TreeRect::from_plain(self.plain().grow(columns, rows))
    }

    pub const fn shift(self, columns: i32, rows: i32) -> TreeRect {
        TreeRect::from_plain(self.plain().shift(columns, rows))
    }
}
