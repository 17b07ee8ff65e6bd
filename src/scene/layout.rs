//! Where things go in the picture: the panels, and the parts of each.

use super::{
    Areas, Bezels,
    areas::ChosenProjection,
    drawing,
    projection::{ROOT_AT_LEFT, ROOT_AT_RIGHT, ROOT_AT_TOP},
    style::Style,
    tree::tracks,
};
use crate::{
    base::{Rect, Size},
    view::{Panel, PanelIndex, Snapshot, state::Arrangement},
};

/// At scale 1.
const NARROWEST_PANEL: i32 = 300;
const LEGEND: i32 = 190;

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

/// The parts of the picture that belong to no one panel.
#[derive(Clone, Copy, Default)]
pub struct Page {
    pub legend: Rect,
    /// For the comparison's verdict.
    pub banner: Rect,
    /// Between two trees that face each other.
    pub gap: Rect,
    grid: Rect,
    columns: usize,
    rows: usize,
}

impl Page {
    pub fn new(now: &Snapshot, canvas: &Canvas, style: &Style) -> Page {
        let (mut grid, count) = (canvas.size.rect(), now.panels.len().max(1));
        let coloured = now
            .panels
            .first()
            .is_some_and(|panel| panel.legends().next().is_some());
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
        let gap = if now.has_facing_trees() {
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
            gap: links,
            grid,
            columns: count.div_ceil(rows),
            rows,
        }
    }

    pub fn panel(&self, PanelIndex(index): PanelIndex, now: &Snapshot, style: &Style) -> Areas {
        let cut = |start: i32, length: i32, at: usize, parts: usize| {
            start + (length as usize * at / parts) as i32
        };
        let x = |column| cut(self.grid.left, self.grid.width(), column, self.columns);
        let y = |row| cut(self.grid.top, self.grid.height(), row, self.rows);
        let (column, row, layout) = (index % self.columns, index / self.columns, now.view.layout);
        if row >= self.rows {
            return Areas::default();
        }
        let mirrored = !self.gap.is_empty() && index == 1;
        let (left, right) = match self.gap {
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
        let drawing = drawing::of(now);
        let turned = layout.has_root_at_top();
        let projection = ChosenProjection(if turned {
            &ROOT_AT_TOP
        } else if mirrored {
            &ROOT_AT_RIGHT
        } else {
            &ROOT_AT_LEFT
        });
        if style.bare
            || frame.width() < style.px(90)
            || frame.height() < style.px(if turned { 60 } else { 110 })
        {
            return Areas {
                projection,
                ..drawing.bare_areas(frame)
            };
        }
        let areas = Areas {
            projection,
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
                tracks: flip(areas.tracks),
                gutter: flip(areas.gutter),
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
    let strips = tracks::wanted_width(shown, |length| style.px(length)).min(body.width() / 4);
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
        tracks: strips,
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
