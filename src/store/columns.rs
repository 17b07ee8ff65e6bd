//! Where the columns of one tree lie in its file.
//!
//! The table of sections is searched once, when the file is opened. A column that the file lacks
//! becomes an empty section, so that reading needs no special case for it.

use super::{
    MAX_NODES, Node, NodeId, Summary,
    container::{Section, SectionKind},
    kind::{self, SparseTextKinds, TextKinds},
    pyramid,
};

/// A column of texts that lie end to end.
pub struct TextColumn {
    /// The texts, each followed by a zero byte.
    pub text: Section,
    /// The offset after each text's zero byte, as a `u64`.
    pub ends: Section,
}

impl TextColumn {
    fn find(sections: &[Section], kinds: TextKinds) -> TextColumn {
        TextColumn {
            text: find_section(sections, kinds.text),
            ends: find_section(sections, kinds.ends),
        }
    }
}

/// A column in which only some nodes have a text.
pub struct SparseTextColumn {
    /// The nodes that have a text, in preorder.
    pub nodes: Section,
    /// A text for each of those.
    pub texts: TextColumn,
}

impl SparseTextColumn {
    fn find(sections: &[Section], kinds: SparseTextKinds) -> SparseTextColumn {
        SparseTextColumn {
            nodes: find_section(sections, kinds.nodes),
            texts: TextColumn::find(sections, kinds.texts),
        }
    }
}

/// The sections of one tree, each named after its constant in [`kind`].
pub struct Columns {
    pub parents: Section,
    pub lengths: Section,
    pub labels: TextColumn,
    pub notes: SparseTextColumn,
    pub preamble: Section,

    pub summary: Section,
    pub nodes: Section,
    pub leaf_nodes: Section,
    pub leaf_x_pyramid: Section,
    pub child_lists: Section,
    pub path_steps: Section,

    pub taxon_ids: TextColumn,
    pub ranks: Section,
    pub rank_names: TextColumn,
    pub synonyms: SparseTextColumn,
    pub former_ids: SparseTextColumn,

    pub cells: Section,
    pub alphabet: Section,
    pub cell_kind: Section,

    pub origin: Section,
    pub image: Section,
}

impl Columns {
    /// Picks the columns out of one tree's sections.
    pub fn find(sections: &[Section]) -> Columns {
        Columns {
            parents: find_section(sections, kind::PARENTS),
            lengths: find_section(sections, kind::LENGTHS),
            labels: TextColumn::find(sections, kind::LABELS),
            notes: SparseTextColumn::find(sections, kind::NOTES),
            preamble: find_section(sections, kind::PREAMBLE),
            summary: find_section(sections, kind::SUMMARY),
            nodes: find_section(sections, kind::NODES),
            leaf_nodes: find_section(sections, kind::LEAF_NODES),
            leaf_x_pyramid: find_section(sections, kind::LEAF_X_PYRAMID),
            child_lists: find_section(sections, kind::CHILD_LISTS),
            path_steps: find_section(sections, kind::PATH_STEPS),
            taxon_ids: TextColumn::find(sections, kind::TAXON_IDS),
            ranks: find_section(sections, kind::RANKS),
            rank_names: TextColumn::find(sections, kind::RANK_NAMES),
            synonyms: SparseTextColumn::find(sections, kind::SYNONYMS),
            former_ids: SparseTextColumn::find(sections, kind::FORMER_IDS),
            cells: find_section(sections, kind::CELLS),
            alphabet: find_section(sections, kind::ALPHABET),
            cell_kind: find_section(sections, kind::CELL_KIND),
            origin: find_section(sections, kind::ORIGIN),
            image: find_section(sections, kind::IMAGE),
        }
    }

    /// Whether the summary is possible, and the columns that every tree has are of its sizes.
    pub fn agree_with(&self, summary: &Summary) -> bool {
        let node_count = u64::from(summary.nodes);
        let leaf_count = u64::from(summary.leaves);
        let pyramid_length = pyramid::stored_length(summary.leaves as usize) as u64;
        (1..=node_count).contains(&leaf_count)
            && summary.nodes as usize <= MAX_NODES
            && summary.span > 0.0
            && summary.span.is_finite()
            && self.nodes.has_items::<Node>(node_count)
            && self.parents.has_items::<NodeId>(node_count)
            && self.labels.ends.has_items::<u64>(node_count)
            && self.leaf_nodes.has_items::<NodeId>(leaf_count)
            && self.leaf_x_pyramid.has_items::<u32>(pyramid_length)
    }
}

fn find_section(sections: &[Section], kind: SectionKind) -> Section {
    sections
        .iter()
        .find(|section| section.kind == kind)
        .copied()
        .unwrap_or_default()
}
