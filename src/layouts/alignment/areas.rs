//! Where an alignment's cells go in a panel, and what is left for the tree and its names.
//!
//! An alignment with no tree still has one of its names alone. That tree is given one pixel of
//! width, so that the names, tracks and gutter are laid out as they are beside any other.

use std::ops::Range;

use crate::{
    base::Rect,
    scene::{Areas, panel_areas, style::Style},
    view::{Panel, snapshot::Aligned},
};

/// The height of the conservation chart under its key, in pixels at scale 1.
const CONSERVATION_HEIGHT: i32 = 30;
/// The margin to the right of the cells, in pixels at scale 1.
const RIGHT_MARGIN: i32 = 10;

/// The tree, with its names and lanes, has two fifths of the width. With no tree, the cells get
/// what that spares.
pub fn divide(frame: Rect, source: &Panel, aligned: &Aligned, style: &Style) -> Areas {
    let tree_frame = Rect {
        right: frame.left + frame.width() * 2 / 5,
        ..frame
    };
    let plain = panel_areas::tree_areas(tree_frame, source, 1, style);
    let wanted_name_width = panel_areas::name_width(source, style).min(frame.width() / 5);
    let spared_width = if aligned.alone {
        (plain.tree.width() + plain.names - wanted_name_width - 1).max(0)
    } else {
        0
    };

    // The rows start lower than a plain tree's, under the cells' header.
    let wanted_header_height = style.caption_face.line_height() + style.pixels(CONSERVATION_HEIGHT);
    let top = plain.tree.top + wanted_header_height.min(plain.tree.height() / 4);
    let moved = |lanes: Rect| Rect {
        top,
        ..lanes.shift(-spared_width, 0)
    };
    let tracks = moved(plain.tracks);
    let gutter = moved(plain.gutter);
    let name_width = if aligned.alone {
        tracks.left - plain.tree.left - 1
    } else {
        wanted_name_width
            .min(plain.tree.width() / 2)
            .max(plain.names)
    };
    let tree = Rect {
        top,
        right: (tracks.left - name_width).max(plain.tree.left + 1),
        ..plain.tree
    };
    let right = frame.right - style.pixels(RIGHT_MARGIN);
    Areas {
        frame,
        header: Rect {
            right,
            ..plain.header
        },
        tree,
        names: name_width,
        tracks,
        gutter,
        cells_header: Rect::new(gutter.right, plain.tree.top, right, top),
        cells: Rect::new(gutter.right, top, right, tree.bottom),
        ..plain
    }
}

/// In a bare picture the tree has a third of the width, and the cells have the rest.
pub fn divide_bare(frame: Rect, aligned: &Aligned) -> Areas {
    let tree_width = if aligned.alone { 0 } else { frame.width() / 3 };
    Areas {
        frame,
        tree: Rect {
            right: frame.left + tree_width.max(1),
            ..frame
        },
        cells: Rect {
            left: frame.left + tree_width,
            ..frame
        },
        ..Areas::default()
    }
}

/// Some rows of pixels across all the cells, as a rectangle of the picture. They are counted from
/// the cells' top.
pub fn band_of_cells(areas: &Areas, rows: Range<i32>) -> Rect {
    Rect {
        top: areas.cells.top + rows.start,
        bottom: areas.cells.top + rows.end,
        ..areas.cells
    }
}
