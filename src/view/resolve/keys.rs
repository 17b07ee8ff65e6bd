//! How settings enter the keys of what is derived from them.
//!
//! A number counts by its bits. Each type is taken apart whole, so a new field does not compile until it has its place.

use std::hash::{Hash, Hasher};

use crate::{
    analysis::cells::CellQuery,
    view::{Comparing, Display, View, layouts::icicle},
};

/// The settings that change the picture, and that the keys of the trees and their marks do not cover.
pub fn looks(view: &View) -> impl Hash {
    let View {
        layout,
        display,
        color_by,
        strips,
        dag,
        alignment,
        selection,
        taxon,
        // In the keys of the trees, or of their marks.
        files: _,
        metadata: _,
        untangle: _,
        consensus: _,
        compare: _,
        groups: _,
        // In the axes, which a frame compares itself. A panel's root and order are in its tree's key.
        panels: _,
        icicle: _,
        camera: _,
        // Not drawn.
        sample: _,
        unchosen: _,
    } = view;
    let unfolded = layout.abilities().folds.then_some((taxon, selection));
    (layout, display, color_by, strips, dag, alignment, unfolded)
}

impl Hash for Display {
    fn hash<H: Hasher>(&self, state: &mut H) {
        let Display {
            theme,
            lengths,
            support,
            abbreviate,
            label_density,
            label_size,
            line_width,
            pattern,
        } = *self;
        (theme, lengths, support, abbreviate, pattern).hash(state);
        [label_density, label_size, line_width]
            .map(f64::to_bits)
            .hash(state);
    }
}

impl Hash for Comparing {
    fn hash<H: Hasher>(&self, state: &mut H) {
        let Comparing {
            on,
            reference,
            all_pairs,
            differences,
            unshared,
            scores,
            threshold,
            unrooted,
            count_unshared,
            link,
            by,
            map,
            synonyms,
            column,
        } = self;
        [
            on,
            all_pairs,
            differences,
            unshared,
            scores,
            unrooted,
            count_unshared,
            link,
        ]
        .hash(state);
        (reference, threshold.to_bits(), by, map, synonyms, column).hash(state);
    }
}

impl Hash for icicle::Look {
    fn hash<H: Hasher>(&self, state: &mut H) {
        let icicle::Look {
            width,
            focus,
            focus_by,
        } = self;
        (width, focus.to_bits(), focus_by).hash(state);
    }
}

impl Hash for CellQuery {
    fn hash<H: Hasher>(&self, state: &mut H) {
        std::mem::discriminant(self).hash(state);
        match self {
            CellQuery::Motif { text, regex } => (text, regex).hash(state),
            CellQuery::Differences {
                from,
                row,
                threshold,
                gaps,
            } => (from, row, threshold.to_bits(), gaps).hash(state),
            CellQuery::Columns { range } => range.hash(state),
        }
    }
}
