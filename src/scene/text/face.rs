//! The size and weight of text, and the measures of a line that follow from them.

/// The size and weight in which a line is set.
///
/// Its measures are whole pixels and depend on the size alone, so a layout can be made before any
/// text is shaped.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Face {
    /// The size of the em, in pixels.
    pub size: i32,
    pub bold: bool,
}

impl Face {
    pub const fn regular(size: i32) -> Face {
        Face { size, bold: false }
    }

    pub const fn bold(self) -> Face {
        Face { bold: true, ..self }
    }

    /// The size is rounded, and is never less than one pixel.
    pub fn scaled(self, factor: f64) -> Face {
        let size = (f64::from(self.size) * factor).round() as i32;
        Face {
            size: size.max(1),
            ..self
        }
    }

    /// The height of a line with its leading, which is the distance from one line to the next.
    pub const fn line_height(self) -> i32 {
        self.size * 4 / 3
    }

    /// The height of a line's box, from the ascenders to the descenders.
    pub const fn box_height(self) -> i32 {
        self.size + self.size / 10
    }

    /// The distance from the top of a line's box down to its baseline.
    pub const fn baseline(self) -> i32 {
        let descent = (self.size + 2) / 4;
        self.box_height() - descent
    }

    /// How far the halo reaches. The halo is a border in a contrasting colour, which keeps text
    /// legible over lines.
    pub const fn halo_radius(self) -> i32 {
        1 + self.size / 11
    }
}
