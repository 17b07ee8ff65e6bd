//! Reads the matrix of a DATA or CHARACTERS block: sequences, numbered states or both.
//!
//! Each row is a name and then cells. In an interleaved matrix a row ends with its line, and goes
//! on later under the same name. Otherwise it may wrap over many lines, and only the declared
//! number of columns tells where the next name starts.

use std::collections::HashMap;

use anyhow::Result;

use super::tokens::{Token, next_token, skip_command, skip_comments};
use crate::{
    formats::{
        alignment::{DeclaredSize, Matrix, is_residue, take_residues},
        scanner::Scanner,
    },
    store::CellKind,
};

const UNSUPPORTED_SETTINGS: [&str; 3] = ["transpose", "nolabels", "tokens"];
/// A set of states, such as `{AG}`, must close within this many bytes.
const MAX_STATE_SET_BYTES: usize = 100;
/// The IUPAC code for each set of bases. In the index, A is 1, C is 2, G is 4 and T is 8.
const IUPAC_CODES: &[u8; 16] = b"?ACMGRSVTWYHKDBN";

/// What the file's DATA and CHARACTERS blocks have held so far.
#[derive(Default)]
pub struct Characters {
    settings: Settings,
    /// The first matrix of sequences, or else the first of any kind. Its error is kept for later,
    /// since the file's trees may be all that is wanted.
    pub first_matrix: Option<Result<Rows>>,
    has_sequences: bool,
    /// The number of other matrices.
    pub skipped_matrices: usize,
}

/// A matrix that has been read.
pub struct Rows {
    pub matrix: Matrix,
    /// The cells with a set of states that has no code of its own.
    pub polymorphic_cells: u64,
}

impl Characters {
    /// Settings hold only within their block.
    pub fn begin_block(&mut self) {
        self.settings.values.clear();
    }

    /// Reads the rest of a DIMENSIONS or FORMAT command, a list of `KEY` and `KEY=VALUE`.
    pub fn read_settings(&mut self, scanner: &mut Scanner) -> Result<()> {
        let mut key = String::new();
        let mut follows_equals = false;
        loop {
            let token = next_token(scanner)?;
            if token.ends_command() {
                return Ok(());
            }
            if let Token::Word(word) = &token {
                let mut value = String::new();
                if follows_equals {
                    value = word.to_lowercase();
                } else {
                    key = word.to_lowercase();
                }
                self.settings.values.insert(key.clone(), value);
            }
            follows_equals = token == Token::Equals;
        }
    }

    /// Reads the rest of a MATRIX command.
    pub fn read_matrix(&mut self, scanner: &mut Scanner) -> Result<()> {
        let holds_sequences = self.settings.kind_of_letters().is_some();
        self.skipped_matrices += usize::from(self.first_matrix.is_some());
        if self.first_matrix.is_none() || (holds_sequences && !self.has_sequences) {
            self.first_matrix = Some(read_rows(scanner, &self.settings));
            self.has_sequences = holds_sequences;
        }
        skip_command(scanner)
    }
}

/// The current block's DIMENSIONS and FORMAT.
#[derive(Default)]
struct Settings {
    /// Keys and values are in lower case. A key that stands alone has an empty value.
    values: HashMap<String, String>,
}

impl Settings {
    fn get(&self, key: &str) -> Option<&str> {
        self.values.get(key).map(String::as_str)
    }

    fn number(&self, key: &str) -> Option<u64> {
        self.get(key)?.parse().ok()
    }

    fn is_on(&self, key: &str) -> bool {
        self.get(key).is_some_and(|value| value != "no")
    }

    fn is_mixed(&self) -> bool {
        self.get("datatype")
            .is_some_and(|datatype| datatype.starts_with("mixed"))
    }

    /// What the letters stand for, if the block says so. The parts of MrBayes's
    /// `mixed(dna:1-5,protein:6-9)` are split over several keys.
    fn kind_of_letters(&self) -> Option<CellKind> {
        if !self.is_mixed() {
            return CellKind::of_datatype(self.get("datatype")?);
        }
        let mut words = self.values.keys().chain(self.values.values());
        if words.any(|word| word.contains("protein")) {
            Some(CellKind::MixedProtein)
        } else {
            Some(CellKind::MixedNucleotide)
        }
    }

    /// Sequences may have digits only if those are among the block's own symbols.
    fn allows_digits(&self) -> bool {
        let symbols = self.get("symbols").unwrap_or("");
        self.is_mixed()
            || self.kind_of_letters().is_none()
            || symbols.bytes().any(|byte| byte.is_ascii_digit())
    }

    fn character(&self, key: &str) -> Option<u8> {
        self.get(key)?.trim_matches('"').bytes().next()
    }
}

/// Reads a matrix up to its semicolon, and leaves the cursor there.
fn read_rows(scanner: &mut Scanner, settings: &Settings) -> Result<Rows> {
    if settings.get("datatype") == Some("continuous") {
        return Err(scanner.error("a matrix of continuous characters is not read"));
    }
    if UNSUPPORTED_SETTINGS.iter().any(|key| settings.is_on(key)) {
        let cause = "a matrix that is transposed, has no labels or has tokens is not read";
        return Err(scanner.error(cause));
    }
    let mut reader = RowReader::new(settings);
    loop {
        skip_comments(scanner)?;
        if matches!(scanner.peek_past_space()?, None | Some(b';')) {
            reader.matrix.check(&scanner.name)?;
            return Ok(reader.finish());
        }
        let Token::Word(name) = next_token(scanner)? else {
            return Err(scanner.error("expected the name of a sequence"));
        };
        reader.read_row(scanner, &name)?;
    }
}

/// Fills a matrix, row by row.
struct RowReader {
    matrix: Matrix,
    is_interleaved: bool,
    allows_digits: bool,
    has_digits: bool,
    polymorphic_cells: u64,
    /// The declared number of columns, or 0 if there is none.
    columns: u64,
    /// The file's own character for a gap, in lower case.
    gap: Option<u8>,
    /// The file's own character for a missing cell, in lower case.
    missing: Option<u8>,
    /// Whether any row so far went on after a line break.
    rows_wrap: bool,
    /// The cells on their way to the matrix. It is a field so that its memory is reused.
    cells: Vec<u8>,
}

impl RowReader {
    fn new(settings: &Settings) -> Self {
        let mut matrix = Matrix::default();
        matrix.declared_size = DeclaredSize {
            rows: settings.number("ntax"),
            columns: settings.number("nchar"),
        };
        matrix.declared_kind = settings.kind_of_letters();
        matrix.match_char = settings.character("matchchar");
        // An N or an X already says that the cell is unknown, and so is kept.
        let missing = settings
            .character("missing")
            .filter(|character| !b"nx".contains(character));
        RowReader {
            matrix,
            is_interleaved: settings.is_on("interleave"),
            allows_digits: settings.allows_digits(),
            has_digits: false,
            polymorphic_cells: 0,
            columns: settings.number("nchar").unwrap_or(0),
            gap: settings.character("gap"),
            missing,
            rows_wrap: false,
            cells: Vec::new(),
        }
    }

    fn finish(mut self) -> Rows {
        if self.has_digits {
            self.matrix.declared_kind = Some(match self.matrix.declared_kind {
                None => CellKind::Standard,
                Some(kind) if kind.is_protein() => CellKind::MixedProtein,
                Some(_) => CellKind::MixedNucleotide,
            });
        }
        Rows {
            matrix: self.matrix,
            polymorphic_cells: self.polymorphic_cells,
        }
    }

    /// Reads the cells after a name.
    fn read_row(&mut self, scanner: &mut Scanner, name: &str) -> Result<()> {
        let row = if self.is_interleaved {
            // Only the declared number of rows tells where a block ends.
            if self.matrix.declared_size.rows.is_none() {
                self.matrix.end_block();
            }
            self.matrix.next_row_named(name)
        } else {
            self.matrix.add_row(name)
        };
        loop {
            let length = self.matrix.row_length(row);
            match scanner.look_ahead(1)?.first().copied() {
                None | Some(b';') => return Ok(()),
                Some(b'\n') if self.line_break_ends_row(row) => return Ok(()),
                Some(b'\n') => {
                    self.rows_wrap |= length > 0;
                    scanner.advance(1);
                }
                Some(b' ' | b'\t') if self.columns > 0 && length == self.columns => return Ok(()),
                Some(b' ' | b'\t') => scanner.advance(1),
                Some(b'[') => {
                    scanner.read_comment()?;
                }
                Some(first_byte) => {
                    self.read_cells(scanner, first_byte)?;
                    self.standardise_cells();
                    self.matrix.push(row, &self.cells)?;
                }
            }
        }
    }

    fn line_break_ends_row(&self, row: usize) -> bool {
        let length = self.matrix.row_length(row);
        if self.is_interleaved || length >= self.columns {
            return true;
        }
        // After rows that each had one line, a short row ends with its line too. It is then
        // reported as short, and does not take the next name for cells.
        length > 0 && row > 0 && !self.rows_wrap
    }

    /// Replaces `self.cells` with the next one or more cells. `first_byte` is the byte at the
    /// cursor.
    fn read_cells(&mut self, scanner: &mut Scanner, first_byte: u8) -> Result<()> {
        self.cells.clear();
        let is_declared = self.gap == Some(first_byte) || self.missing == Some(first_byte);
        if matches!(first_byte, b'{' | b'(') {
            let nucleotide_code = read_state_set(scanner)?;
            let code = match self.matrix.declared_kind {
                Some(CellKind::Protein) => b'X',
                Some(CellKind::Nucleotide | CellKind::MixedNucleotide) => nucleotide_code,
                _ => b'?',
            };
            self.polymorphic_cells += u64::from(code == b'?');
            self.cells.push(code);
        } else if self.allows_digits && first_byte.is_ascii_digit() {
            let digits = scanner
                .rest()
                .iter()
                .take_while(|byte| byte.is_ascii_digit());
            self.cells.extend(digits);
            scanner.advance(self.cells.len());
            self.has_digits = true;
        } else if is_declared && !is_residue(first_byte) {
            self.cells.push(first_byte);
            scanner.advance(1);
        } else {
            let run_length = scanner
                .rest()
                .iter()
                .take_while(|&&byte| is_residue(byte))
                .count();
            // A byte that is no residue is passed on too, to be reported.
            take_residues(scanner, run_length.max(1), &mut self.cells)?;
        }
        Ok(())
    }

    /// Replaces the file's own characters for a gap and a missing cell with the usual ones.
    fn standardise_cells(&mut self) {
        for cell in &mut self.cells {
            let character = Some(cell.to_ascii_lowercase());
            if character == self.gap {
                *cell = b'-';
            } else if character == self.missing {
                *cell = b'?';
            }
        }
    }
}

/// Moves past a set of states such as `{AG}` or `(AG)`, and returns its code as a set of bases.
fn read_state_set(scanner: &mut Scanner) -> Result<u8> {
    let text = scanner.look_ahead(MAX_STATE_SET_BYTES)?;
    let mut nearby = text.iter().take(MAX_STATE_SET_BYTES);
    let Some(closing) = nearby.position(|byte| b"})".contains(byte)) else {
        return Err(scanner.error("this set of states is never closed"));
    };
    let bases = text[..closing]
        .iter()
        .fold(0, |bases, &state| bases | bases_of(state));
    scanner.advance(closing + 1);
    Ok(IUPAC_CODES[bases])
}

/// The bases that a letter stands for, as an index of [`IUPAC_CODES`]. Any other byte has none.
fn bases_of(state: u8) -> usize {
    let code = match state.to_ascii_uppercase() {
        b'U' => b'T',
        other => other,
    };
    IUPAC_CODES
        .iter()
        .position(|&known| known == code)
        .unwrap_or(0)
}
