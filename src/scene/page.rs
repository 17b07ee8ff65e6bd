//! Dividing the picture among the legend, the banner and the panels.
//!
//! The legend takes the right edge, the banner the top of what is left, and the panels share the
//! rest as a grid. The layout then divides each panel's frame as if the root were on the left, and
//! the page mirrors that where it is not.
//!
//! The lengths named here are in pixels at scale 1.

use super::{
    Areas, Canvas,
    areas::ChosenProjection,
    drawing,
    projection::{ROOT_AT_LEFT, ROOT_AT_RIGHT, ROOT_AT_TOP},
    style::Style,
};
use crate::{
    base::Rect,
    view::{PanelIndex, Snapshot, state::Arrangement},
};

const LEGEND_WIDTH: i32 = 190;
/// Between the lines of the banner.
pub const BANNER_LINE_GAP: i32 = 2;
/// Above and below the banner's lines, together.
const BANNER_PADDING: i32 = 8;
/// A warning is broken after its first sentence.
const LINES_PER_WARNING: usize = 2;

/// The room that the label of a move's ribbon wants.
const RIBBON_LABEL_WIDTH: i32 = 170;

/// Panels that stand side by side take another row before they get narrower than this.
const NARROWEST_PANEL: i32 = 300;
/// So many panels fit in one row, however narrow the picture is.
const PANELS_THAT_ALWAYS_FIT: i32 = 3;

/// A frame that is narrower or lower than these holds nothing but the figure.
const MIN_WIDTH_FOR_TEXT: i32 = 90;
const MIN_HEIGHT_FOR_TEXT: i32 = 110;
const MIN_HEIGHT_FOR_TEXT_WITH_ROOT_AT_TOP: i32 = 60;

/// The parts of the picture that belong to no one panel, and the grid of the panels.
#[derive(Clone, Copy, Default)]
pub struct Page {
    /// Empty unless something is coloured by its values.
    pub legend: Rect,
    /// For the snapshot's banner. Empty if it has none.
    pub banner: Rect,
    /// Between two trees that face each other, or that have ribbons between them. Otherwise empty.
    pub gap: Rect,
    has_facing_trees: bool,
    /// What the panels share, with the gap.
    grid: Rect,
    grid_columns: usize,
    grid_rows: usize,
}

impl Page {
    pub fn new(snapshot: &Snapshot, canvas: &Canvas, style: &Style) -> Page {
        let mut grid = canvas.size.rect();
        let legend = Rect {
            left: grid.right - legend_width(snapshot, grid, style),
            ..grid
        };
        grid.right = legend.left;
        let banner = Rect {
            bottom: banner_height(snapshot, style).min(grid.height() / 4),
            ..grid
        };
        grid.top = banner.bottom;

        let arrangement = snapshot.view.layout.abilities().arrangement;
        let frame_count = match arrangement {
            Arrangement::Joint => 1,
            Arrangement::OneAboveAnother | Arrangement::SideBySide => snapshot.panels.len().max(1),
        };
        let grid_rows = match arrangement {
            Arrangement::Joint => 1,
            Arrangement::OneAboveAnother => frame_count,
            Arrangement::SideBySide => rows_when_side_by_side(frame_count, grid, style),
        };
        Page {
            legend,
            banner,
            gap: gap_between_trees(snapshot, grid, canvas, style),
            has_facing_trees: snapshot.has_facing_trees(),
            grid,
            grid_columns: frame_count.div_ceil(grid_rows),
            grid_rows,
        }
    }

    /// Where a panel's parts are. Where all trees share one picture, only the first panel has any.
    pub fn panel_areas(&self, index: PanelIndex, snapshot: &Snapshot, style: &Style) -> Areas {
        let Some(frame) = self.frame(index) else {
            return Areas::default();
        };
        let has_root_at_top = snapshot.view.layout.has_root_at_top();
        let projection = ChosenProjection(if has_root_at_top {
            &ROOT_AT_TOP
        } else if self.is_mirrored(index) {
            &ROOT_AT_RIGHT
        } else {
            &ROOT_AT_LEFT
        });
        let min_height = if has_root_at_top {
            MIN_HEIGHT_FOR_TEXT_WITH_ROOT_AT_TOP
        } else {
            MIN_HEIGHT_FOR_TEXT
        };
        let is_bare = style.bare
            || frame.width() < style.pixels(MIN_WIDTH_FOR_TEXT)
            || frame.height() < style.pixels(min_height);

        let drawing = drawing::of(snapshot);
        if is_bare {
            return Areas {
                projection,
                ..drawing.bare_areas(frame)
            };
        }
        let mut areas = drawing.areas(frame, &snapshot.panels[index], snapshot, style);
        areas.projection = projection;
        if self.is_mirrored(index) {
            areas.tree = mirror_within(frame, areas.tree);
            areas.tracks = mirror_within(frame, areas.tracks);
            areas.gutter = mirror_within(frame, areas.gutter);
        }
        areas
    }

    /// Whether the panel is the right one of two that face each other.
    fn is_mirrored(&self, index: PanelIndex) -> bool {
        self.has_facing_trees && !self.gap.is_empty() && index == PanelIndex::SECOND
    }

    /// A panel's cell of the grid, which is at least one pixel each way. `None` if the grid has no
    /// cell for it.
    fn frame(&self, index: PanelIndex) -> Option<Rect> {
        let Page { grid, gap, .. } = *self;
        let column = index.index() % self.grid_columns;
        let row = index.index() / self.grid_columns;
        if row >= self.grid_rows {
            return None;
        }
        let left_of = |column| grid.left + share_of(grid.width(), column, self.grid_columns);
        let top_of = |row| grid.top + share_of(grid.height(), row, self.grid_rows);
        let across = if gap.is_empty() {
            left_of(column)..left_of(column + 1)
        } else if index == PanelIndex::SECOND {
            // It is just as wide as the first, even if that leaves a pixel over.
            gap.right..gap.right + gap.left - grid.left
        } else {
            grid.left..gap.left
        };
        let top = top_of(row);
        Some(Rect {
            left: across.start,
            top,
            right: across.end.max(across.start + 1),
            bottom: top_of(row + 1).max(top + 1),
        })
    }
}

fn legend_width(snapshot: &Snapshot, picture: Rect, style: &Style) -> i32 {
    let legends = snapshot
        .panels
        .iter()
        .take(1)
        .flat_map(|panel| panel.legends());
    let longest_label = legends.map(|legend| legend.longest_range_label()).max();
    match longest_label {
        Some(characters) if !style.bare => {
            // A digit is a little over half as wide as the face is high, and the swatch and the
            // margins take the room of about five.
            let for_ranges = (characters as i32 + 5) * style.caption_face.size * 53 / 100;
            let wanted = style.pixels(LEGEND_WIDTH).max(for_ranges);
            wanted.min(picture.width() * 3 / 10)
        }
        _ => 0,
    }
}

/// The height that the headline and the first warning need.
fn banner_height(snapshot: &Snapshot, style: &Style) -> i32 {
    let Some(banner) = &snapshot.banner else {
        return 0;
    };
    let mut line_count = banner.headline.lines().count();
    if !banner.warnings.is_empty() {
        line_count += LINES_PER_WARNING;
    }
    if style.bare || line_count == 0 {
        return 0;
    }
    let line_height = style.caption_face.line_height() + style.pixels(BANNER_LINE_GAP);
    line_count as i32 * line_height + style.pixels(BANNER_PADDING)
}

fn gap_between_trees(snapshot: &Snapshot, grid: Rect, canvas: &Canvas, style: &Style) -> Rect {
    let centred = |width: i32| {
        Rect::at(
            grid.left + (grid.width() - width) / 2,
            grid.top,
            width,
            grid.height(),
        )
    };
    let has_ribbons = snapshot.ribbons.is_some() && !style.bare;
    if !snapshot.has_facing_trees() && !has_ribbons {
        return centred(0);
    }
    let usual = centred(grid.width() / 6);
    // A bezel down the middle would leave too little room on either side for a ribbon's label.
    let room_for_labels = canvas.bezels.widest_clear_span(usual);
    if has_ribbons && room_for_labels < usual.width().min(style.pixels(RIBBON_LABEL_WIDTH)) {
        return centred(grid.width() / 4);
    }
    usual
}

/// As many rows as keep the panels wide enough, but no more rows than there are columns.
fn rows_when_side_by_side(panel_count: usize, grid: Rect, style: &Style) -> usize {
    if style.bare {
        return 1;
    }
    let most_in_a_row = (grid.width() / style.pixels(NARROWEST_PANEL)).max(PANELS_THAT_ALWAYS_FIT);
    let wanted_rows = panel_count.div_ceil(most_in_a_row as usize);
    wanted_rows.min(panel_count.isqrt())
}

/// The length of the first `parts` of `total_parts` equal parts, rounded down.
fn share_of(length: i32, parts: usize, total_parts: usize) -> i32 {
    (length as usize * parts / total_parts) as i32
}

/// A rectangle's reflection in the upright middle line of a frame.
fn mirror_within(frame: Rect, rect: Rect) -> Rect {
    Rect {
        left: frame.left + frame.right - rect.right,
        right: frame.left + frame.right - rect.left,
        ..rect
    }
}
