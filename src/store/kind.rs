//! The kinds of section in a `.twt` file. `docs/twt.md` says what each holds.
//!
//! A reader skips the kinds that it does not know, so a new column needs no new format version.

use super::container::SectionKind;

/// The two sections of a column of texts.
#[derive(Clone, Copy)]
pub struct TextKinds {
    /// The texts, each followed by a zero byte.
    pub text: SectionKind,
    /// The offset after each text's zero byte.
    pub ends: SectionKind,
}

/// The three sections of a column in which only some nodes have a text.
#[derive(Clone, Copy)]
pub struct SparseTextKinds {
    /// The nodes that have a text, in preorder.
    pub nodes: SectionKind,
    pub texts: TextKinds,
}

/// It occurs once in a file. All other kinds belong to a tree.
pub const ABOUT: SectionKind = *b"ABOU";

// The tree as it was read.
pub const PARENTS: SectionKind = *b"PARE";
pub const LENGTHS: SectionKind = *b"LENG";
pub const LABELS: TextKinds = TextKinds {
    text: *b"LABL",
    ends: *b"LABE",
};
pub const NOTES: SparseTextKinds = SparseTextKinds {
    nodes: *b"NOTN",
    texts: TextKinds {
        text: *b"NOTT",
        ends: *b"NOTE",
    },
};
pub const PREAMBLE: SectionKind = *b"PREA";

// The index that is computed from it.
pub const SUMMARY: SectionKind = *b"SUMM";
pub const NODES: SectionKind = *b"NODE";
pub const LEAF_NODES: SectionKind = *b"LEAF";
pub const LEAF_X_PYRAMID: SectionKind = *b"REAC";
pub const CHILD_LISTS: SectionKind = *b"KIDS";
pub const PATH_STEPS: SectionKind = *b"STEP";

// What a taxonomy has besides.
pub const TAXON_IDS: TextKinds = TextKinds {
    text: *b"TXIT",
    ends: *b"TXIE",
};
pub const RANKS: SectionKind = *b"RANK";
pub const RANK_NAMES: TextKinds = TextKinds {
    text: *b"RANT",
    ends: *b"RANE",
};
pub const SYNONYMS: SparseTextKinds = SparseTextKinds {
    nodes: *b"SYNN",
    texts: TextKinds {
        text: *b"SYNT",
        ends: *b"SYNE",
    },
};
pub const FORMER_IDS: SparseTextKinds = SparseTextKinds {
    nodes: *b"OLDN",
    texts: TextKinds {
        text: *b"OLDT",
        ends: *b"OLDE",
    },
};

// What an alignment has besides.
pub const CELLS: SectionKind = *b"CELL";
pub const ALPHABET: SectionKind = *b"ALPH";
pub const CELL_KIND: SectionKind = *b"CKND";

// What a derived tree has besides.
pub const ORIGIN: SectionKind = *b"ORIG";
pub const IMAGE: SectionKind = *b"IMAG";
