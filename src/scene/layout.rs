//! Where things go in the picture: the panels, and the parts of each.

use super::{Bezels, drawing, style::Style};
use crate::{
    base::{Rect, Size},
    view::{Panel, Snapshot, layouts::Arrangement},
};

/// At scale 1.
const NARROWEST_PANEL: i32 = 300;
const LEGEND: i32 = 190;
const STRIP: i32 = 52;
const GUTTER_LANE: i32 = 11;

/// The picture, and the part of it that is wanted.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Canvas {
    pub size: Size,
    pub clip: Rect,
    /// Pixels for each pixel of an ordinary monitor.
    pub scale: f64,
    pub bare: bool,
    pub bezels: Bezels,
}

impl Canvas {
    /// All of a picture, at the scale of a monitor with that many pixels: 1 up to 2560x1600, and 2 at 3840x2400.
    pub fn new(size: Size) -> Canvas {
        let scale = (f64::from(size.width) / 1920.0)
            .min(f64::from(size.height) / 1080.0)
            .clamp(1.0, 4.0);
        Canvas {
            size,
            clip: size.rect(),
            scale: (scale * 2.0).floor() / 2.0,
            bare: false,
            bezels: Bezels::default(),
        }
    }
}

/// The parts of one panel. Any but `tree` may be empty.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Areas {
    pub frame: Rect,
    pub header: Rect,
    /// What the accordions span.
    pub tree: Rect,
    /// The width of the margin for names, beyond the tree.
    pub names: i32,
    pub strips: Rect,
    pub gutter: Rect,
    pub footer: Rect,
    /// An alignment's cells, level with the tree, and the track over them.
    pub cells: Rect,
    pub track: Rect,
    /// The root is on the right.
    pub mirrored: bool,
    /// The root is at the top, and the margin for names is on the left.
    pub turned: bool,
}

impl Areas {
    /// From the tree's own columns and rows, which count from the root and the top, to the picture's.
    #[inline]
    pub fn place(&self, local: Rect) -> Rect {
        let Rect {
            left, top, right, ..
        } = self.tree;
        match self.mirrored {
            _ if self.turned => {
                Rect::new(local.top, local.left, local.bottom, local.right).shift(left, top)
            }
            true => Rect::new(
                right - local.right,
                top + local.top,
                right - local.left,
                top + local.bottom,
            ),
            false => local.shift(left, top),
        }
    }

    /// The reverse of [`Areas::place`].
    pub fn local(&self, placed: Rect) -> Rect {
        let Rect {
            left, top, right, ..
        } = self.tree;
        match self.mirrored {
            _ if self.turned => {
                Rect::new(placed.top, placed.left, placed.bottom, placed.right).shift(-top, -left)
            }
            true => Rect::new(
                right - placed.right,
                placed.top - top,
                right - placed.left,
                placed.bottom - top,
            ),
            false => placed.shift(-left, -top),
        }
    }

    /// A point of the picture as shares of the two accordions. Outside the tree they are not within 0 to 1.
    pub fn shares(&self, [x, y]: [f64; 2]) -> [f64; 2] {
        let along = if self.mirrored {
            f64::from(self.tree.right) - x
        } else {
            x - f64::from(self.tree.left)
        };
        self.oriented([
            along / f64::from(self.tree.width()),
            (y - f64::from(self.tree.top)) / f64::from(self.tree.height()),
        ])
    }

    /// The reverse of [`Areas::shares`], for the corners of a box.
    pub fn box_of(&self, shares: [[f64; 2]; 2]) -> Rect {
        let lengths = self.lengths();
        let [x, y] =
            [0, 1].map(|axis| shares[axis].map(|share| (share * f64::from(lengths[axis])) as i32));
        self.place(Rect::new(x[0], y[0], x[1], y[1]))
    }

    /// From something along the picture's x and y to the same along the two accordions.
    pub fn oriented<T>(&self, [x, y]: [T; 2]) -> [T; 2] {
        if self.turned { [y, x] } else { [x, y] }
    }

    /// Of the two accordions, in pixels.
    pub fn lengths(&self) -> [i32; 2] {
        self.oriented([self.tree.width(), self.tree.height()])
    }

    /// The `index`th of `count` lanes side by side in `area`, with a gap between them where there is room.
    pub fn lane(area: Rect, index: usize, count: usize) -> Rect {
        let edge = |index: usize| area.left + (area.width() as usize * index / count.max(1)) as i32;
        let width = (edge(index + 1) - edge(index)).max(1);
        Rect {
            left: edge(index),
            right: edge(index) + width - width / 8,
            ..area
        }
        .intersect(area)
    }
}

/// The parts of the picture that belong to no one panel.
#[derive(Clone, Copy, Default)]
pub struct Page {
    pub legend: Rect,
    /// For the comparison's verdict.
    pub banner: Rect,
    /// Between the trees of a tanglegram.
    pub links: Rect,
    grid: Rect,
    columns: usize,
    rows: usize,
}

impl Page {
    pub fn new(now: &Snapshot, canvas: &Canvas, style: &Style) -> Page {
        let (mut grid, count) = (canvas.size.rect(), now.panels.len().max(1));
        let coloured = now.view.color_by.is_some() || !now.view.strips.is_empty();
        let legend = if coloured && !style.bare {
            style.px(LEGEND).min(grid.width() * 3 / 10)
        } else {
            0
        };
        let legend = Rect {
            left: grid.right - legend,
            ..grid
        };
        grid.right = legend.left;
        let lines = now
            .banner
            .as_ref()
            .filter(|_| !style.bare)
            .map_or(0, |verdict| {
                (verdict.headline.lines().count() + 2 * verdict.warnings.len().min(1)) as i32
            });
        let banner = Rect {
            bottom: (lines * (style.caption.height() + style.px(2)) + lines.min(1) * style.px(8))
                .min(grid.height() / 4),
            ..grid
        };
        grid.top = banner.bottom;
        let gap = if now.links.is_some() {
            grid.width() / 6
        } else {
            0
        };
        let links = Rect::at(
            grid.left + (grid.width() - gap) / 2,
            grid.top,
            gap,
            grid.height(),
        );
        let widest = (grid.width() / style.px(NARROWEST_PANEL)).max(3) as usize;
        let (count, rows) = match now.view.layout.abilities().arrangement {
            Arrangement::Joint => (1, 1),
            Arrangement::OneAboveAnother => (count, count),
            Arrangement::SideBySide if style.bare => (count, 1),
            Arrangement::SideBySide => (count, count.div_ceil(widest).min(count.isqrt())),
        };
        Page {
            legend,
            banner,
            links,
            grid,
            columns: count.div_ceil(rows),
            rows,
        }
    }

    pub fn panel(&self, index: usize, now: &Snapshot, style: &Style) -> Areas {
        let cut = |start: i32, length: i32, at: usize, parts: usize| {
            start + (length as usize * at / parts) as i32
        };
        let x = |column| cut(self.grid.left, self.grid.width(), column, self.columns);
        let y = |row| cut(self.grid.top, self.grid.height(), row, self.rows);
        let (column, row, layout) = (index % self.columns, index / self.columns, now.view.layout);
        if row >= self.rows {
            return Areas::default();
        }
        let mirrored = !self.links.is_empty() && index == 1;
        let (left, right) = match self.links {
            links if links.is_empty() => (x(column), x(column + 1)),
            links if mirrored => (links.right, links.right + links.left - self.grid.left),
            links => (self.grid.left, links.left),
        };
        let frame = Rect::new(
            left,
            y(row),
            right.max(left + 1),
            y(row + 1).max(y(row) + 1),
        );
        let drawing = drawing::of(&now.layout_data);
        let turned = layout.has_root_at_top();
        if style.bare
            || frame.width() < style.px(90)
            || frame.height() < style.px(if turned { 60 } else { 110 })
        {
            return Areas {
                mirrored,
                turned,
                ..drawing.bare_areas(frame)
            };
        }
        let areas = Areas {
            turned,
            ..drawing.areas(frame, &now.panels[index], now, style)
        };
        let flip = |rect: Rect| Rect {
            left: frame.left + frame.right - rect.right,
            right: frame.left + frame.right - rect.left,
            ..rect
        };
        if mirrored {
            Areas {
                tree: flip(areas.tree),
                strips: flip(areas.strips),
                gutter: flip(areas.gutter),
                mirrored,
                ..areas
            }
        } else {
            areas
        }
    }
}

/// The areas of a rectangular tree.
pub fn tree_areas(frame: Rect, shown: &Panel, header_lines: i32, style: &Style) -> Areas {
    let (inner, gap, line) = (
        frame.grow(-style.px(10), -style.px(4)),
        style.px(6),
        style.caption.height(),
    );
    let header = Rect {
        bottom: inner.top + header_lines * (line + style.px(3)) + gap,
        ..inner
    };
    let footer = Rect {
        top: inner.bottom - line - 2 * gap,
        ..inner
    };
    let body = Rect::new(inner.left, header.bottom, inner.right, footer.top);
    // Room for two groups is always there, so that a first search does not move the tree.
    let lanes = shown.visible_marks().count().clamp(2, 1000) as i32;
    let gutter = Rect {
        left: body.right - (lanes * style.px(GUTTER_LANE)).min(body.width() / 8),
        ..body
    };
    let strips = (shown.strips.len().min(1000) as i32 * style.px(STRIP)).min(body.width() / 4);
    let strips = Rect {
        left: gutter.left - strips,
        right: gutter.left,
        ..body
    };
    let names = name_width(shown, style).min((strips.left - body.left) * 3 / 10);
    let tree = Rect {
        right: strips.left - names,
        ..body
    };
    Areas {
        frame,
        header,
        tree,
        names,
        strips,
        gutter,
        footer,
        ..Areas::default()
    }
}

/// What most leaves' names need.
pub fn name_width(shown: &Panel, style: &Style) -> i32 {
    (shown.outline.name_length.min(44) as f64 * 0.6 * f64::from(style.face.size)) as i32
        + style.px(12)
}

/// A header of one line, and all below it for a figure that has no scale, strips or gutter at its side.
pub fn figure_areas(frame: Rect, shown: &Panel, style: &Style) -> Areas {
    let Areas { header, footer, .. } = tree_areas(frame, shown, 1, style);
    let tree = Rect {
        top: header.bottom,
        bottom: frame.bottom - style.px(4),
        ..header
    };
    Areas {
        frame,
        header,
        tree,
        footer,
        ..Areas::default()
    }
}
