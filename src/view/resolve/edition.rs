//! Which settings make a new edition of the picture, so that it is drawn again.

use std::hash::Hash;

use crate::view::state::View;

/// The settings that change the picture, and that the keys of the trees and their marks do not
/// cover.
///
/// The view is taken apart whole, so a new field does not compile until it has its place here.
pub fn drawn_settings(view: &View) -> impl Hash {
    let View {
        layout,
        layout_settings,
        display,
        color_by,
        strips,
        column_types,
        selection,
        taxon,
        // These are in the keys of the trees, or of their marks.
        files: _,
        metadata: _,
        metadata_key: _,
        metadata_header: _,
        attached: _,
        untangle: _,
        consensus: _,
        compare: _,
        groups: _,
        // These are in the axes, which a frame compares itself. A panel's root and order are in its
        // tree's key.
        panels: _,
        camera: _,
        // These are not drawn.
        sample: _,
        unchosen: _,
    } = view;
    let unfolded = layout.abilities().folds.then_some((taxon, selection));
    (
        layout,
        layout_settings,
        display,
        color_by,
        strips,
        column_types,
        unfolded,
    )
}
