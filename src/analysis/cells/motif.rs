//! Finding a motif in a sequence, whatever gaps lie in it.
//!
//! A motif of IUPAC codes becomes a regex with a class for each code. That is run on a copy of the
//! row without its gaps, and each hit's residues are then counted back into columns.

use std::ops::Range;

use anyhow::{Result, anyhow, bail};
use regex::bytes::{Regex, RegexBuilder};

use crate::{
    analysis::search::regex_error_message,
    base::text::shortened,
    store::{
        CellKind,
        cells::{GAP, symbol},
    },
};

/// Each code, and the residues and narrower codes that it matches besides itself.
const NUCLEOTIDE_CODES: &[(char, &str)] = &[
    ('A', "A"),
    ('C', "C"),
    ('G', "G"),
    ('T', "TU"),
    ('U', "TU"),
    ('R', "AG"),
    ('Y', "CTU"),
    ('S', "CG"),
    ('W', "ATU"),
    ('K', "GTU"),
    ('M', "AC"),
    ('B', "CGTUYSK"),
    ('D', "AGTURWK"),
    ('H', "ACTUYWM"),
    ('V', "ACGRSM"),
];
const AMINO_ACID_CODES: &[(char, &str)] = &[('B', "DN"), ('Z', "EQ"), ('J', "IL")];
/// The length to which a motif is shortened in an error.
const QUOTED_LENGTH: usize = 60;

/// A pattern of residues, with a buffer for searching. Each thread needs its own.
#[derive(Clone)]
pub(super) struct Motif {
    pattern: Regex,
    /// Whether hits may overlap. Those of a user's regex do not, since finding them all could take
    /// quadratic time.
    overlapping: bool,
    /// The present row without its gaps.
    residues: Vec<u8>,
}

impl Motif {
    /// A motif of IUPAC codes, in either case. Spaces and hyphens in it are ignored.
    pub fn from_codes(text: &str, kind: CellKind) -> Result<Motif> {
        let is_protein = kind.is_protein();
        let mut pattern = String::new();
        for character in text.chars() {
            if character.is_whitespace() || character == '-' {
                continue;
            }
            let code = character.to_ascii_uppercase();
            let class = if is_protein {
                amino_acid_class(code)
            } else {
                nucleotide_class(code)
            };
            let Some(class) = class else {
                bail!(
                    "cannot search for \"{}\": {code:?} is no IUPAC code; try --regex",
                    shortened(text, QUOTED_LENGTH)
                );
            };
            pattern.push_str(&class);
        }
        Ok(Motif {
            pattern: compile(&pattern, text)?,
            overlapping: true,
            residues: Vec::new(),
        })
    }

    pub fn from_regex(text: &str) -> Result<Motif> {
        Ok(Motif {
            pattern: compile(text, text)?,
            overlapping: false,
            residues: Vec::new(),
        })
    }

    /// Calls `on_hit` with the columns of each hit, from its first residue to its last.
    pub fn find(&mut self, row: &[u8], mut on_hit: impl FnMut(Range<usize>)) {
        let has_gaps = memchr::memchr3(b'-', b'.', b'~', row).is_some();
        if !has_gaps {
            self.find_in_residues(row, on_hit);
            return;
        }
        self.copy_residues(row);
        // The hits' starts only rise, and so do their ends. So each has a cursor, which passes over
        // the row once.
        let mut starts = ColumnCursor::new(row);
        let mut ends = ColumnCursor::new(row);
        self.find_in_residues(&self.residues, |hit| {
            on_hit(starts.column_of(hit.start)..ends.column_of(hit.end - 1) + 1);
        });
    }

    /// Every cell is written and a gap is then overwritten, which needs no branch.
    fn copy_residues(&mut self, row: &[u8]) {
        self.residues.resize(row.len(), 0);
        let mut count = 0;
        for &cell in row {
            self.residues[count] = cell;
            count += usize::from(symbol(cell) != GAP);
        }
        self.residues.truncate(count);
    }

    /// Empty hits are passed over.
    fn find_in_residues(&self, residues: &[u8], mut on_hit: impl FnMut(Range<usize>)) {
        let mut from = 0;
        while from < residues.len()
            && let Some(hit) = self.pattern.find_at(residues, from)
        {
            if !hit.is_empty() {
                on_hit(hit.range());
            }
            from = if self.overlapping || hit.is_empty() {
                hit.start() + 1
            } else {
                hit.end()
            };
        }
    }
}

/// The regex for one code in upper case. None if it is no code.
fn nucleotide_class(code: char) -> Option<String> {
    match code {
        'X' | 'N' => Some(".".into()),
        _ => listed_class(NUCLEOTIDE_CODES, code),
    }
}

fn amino_acid_class(code: char) -> Option<String> {
    match code {
        'X' => Some(".".into()),
        'A'..='Z' | '*' => {
            listed_class(AMINO_ACID_CODES, code).or_else(|| Some(format!("[{code}]")))
        }
        _ => None,
    }
}

fn listed_class(codes: &[(char, &str)], code: char) -> Option<String> {
    let (_, matched) = codes.iter().find(|&&(listed, _)| listed == code)?;
    Some(format!("[{code}{matched}]"))
}

/// An error quotes `text`, which is what the user wrote.
fn compile(pattern: &str, text: &str) -> Result<Regex> {
    let regex = RegexBuilder::new(pattern)
        .case_insensitive(true)
        .unicode(false)
        .build();
    regex.map_err(|error| anyhow!(regex_error_message(text, &error)))
}

/// Finds the columns of a row's residues, going only forward.
struct ColumnCursor<'a> {
    row: &'a [u8],
    column: usize,
    /// How many residues lie before `column`.
    residues_passed: usize,
}

impl<'a> ColumnCursor<'a> {
    fn new(row: &'a [u8]) -> Self {
        ColumnCursor {
            row,
            column: 0,
            residues_passed: 0,
        }
    }

    /// The column of a residue, counted from 0. It must not be before the one that was last asked
    /// for.
    #[inline]
    fn column_of(&mut self, residue: usize) -> usize {
        while let Some(&cell) = self.row.get(self.column) {
            let is_residue = symbol(cell) != GAP;
            if self.residues_passed >= residue && is_residue {
                break;
            }
            self.residues_passed += usize::from(is_residue);
            self.column += 1;
        }
        self.column
    }
}
