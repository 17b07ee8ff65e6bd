//! The usual ways to divide a panel's frame, from which the layouts make their [`Areas`].
//!
//! All are given with the root on the left. The lengths named here are in pixels at scale 1.

use super::{Areas, style::Style, tree::tracks};
use crate::{base::Rect, view::Panel};

/// Between the frame and what is in it.
const SIDE_MARGIN: i32 = 10;
const TOP_AND_BOTTOM_MARGIN: i32 = 4;
/// Above each line of the header.
pub const HEADER_LINE_GAP: i32 = 3;
/// Between the tree and the text above or below it.
const TEXT_GAP: i32 = 6;

const GUTTER_LANE_WIDTH: i32 = 11;
/// Room for two groups is always there, so that a first search does not move the tree.
const MIN_GUTTER_LANES: usize = 2;
const MAX_GUTTER_LANES: usize = 1000;

/// The margin for names is never made for more characters than this.
const MAX_NAME_LENGTH: usize = 44;
/// The mean width of a character, as a share of the face's size.
const CHARACTER_WIDTH: f64 = 0.6;
const NAME_PADDING: i32 = 12;

/// The areas of a rectangular tree. Between the header and the footer lie the tree, its names, the
/// tracks and the gutter.
pub fn tree_areas(frame: Rect, panel: &Panel, header_lines: i32, style: &Style) -> Areas {
    let inner = frame.grow(
        -style.pixels(SIDE_MARGIN),
        -style.pixels(TOP_AND_BOTTOM_MARGIN),
    );
    let text_gap = style.pixels(TEXT_GAP);
    let line_height = style.caption_face.line_height();
    let header = Rect {
        bottom: inner.top + header_lines * (line_height + style.pixels(HEADER_LINE_GAP)) + text_gap,
        ..inner
    };
    let footer = Rect {
        top: inner.bottom - line_height - 2 * text_gap,
        ..inner
    };
    let body = Rect::new(inner.left, header.bottom, inner.right, footer.top);

    // From the right, each takes what it wants, up to a share of the width that leaves most of it
    // to the tree.
    let gutter = Rect {
        left: body.right - wanted_gutter_width(panel, style).min(body.width() / 8),
        ..body
    };
    let wanted_tracks_width = tracks::wanted_width(panel, |length| style.pixels(length));
    let tracks = Rect {
        left: gutter.left - wanted_tracks_width.min(body.width() / 4),
        right: gutter.left,
        ..body
    };
    let names = name_width(panel, style).min((tracks.left - body.left) * 3 / 10);
    let tree = Rect {
        right: tracks.left - names,
        ..body
    };
    Areas {
        frame,
        header,
        tree,
        names,
        tracks,
        gutter,
        footer,
        ..Areas::default()
    }
}

fn wanted_gutter_width(panel: &Panel, style: &Style) -> i32 {
    let group_count = panel.visible_marks().count();
    let lane_count = group_count.clamp(MIN_GUTTER_LANES, MAX_GUTTER_LANES);
    lane_count as i32 * style.pixels(GUTTER_LANE_WIDTH)
}

/// The width that most leaves' names need. It is estimated from their length, so no text is shaped.
pub fn name_width(panel: &Panel, style: &Style) -> i32 {
    let characters = panel.outline.name_length.min(MAX_NAME_LENGTH) as f64;
    (characters * CHARACTER_WIDTH * f64::from(style.label_face.size)) as i32
        + style.pixels(NAME_PADDING)
}

/// A header of one line, and all below it for a figure that has no scale, tracks or gutter.
pub fn figure_areas(frame: Rect, panel: &Panel, style: &Style) -> Areas {
    let Areas { header, footer, .. } = tree_areas(frame, panel, 1, style);
    let tree = Rect {
        top: header.bottom,
        bottom: frame.bottom - style.pixels(TOP_AND_BOTTOM_MARGIN),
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
