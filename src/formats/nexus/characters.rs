//! The matrix of a DATA or CHARACTERS block, if it holds sequences.

use std::collections::HashMap;

use anyhow::Result;

use super::words::{Word, skip_command, word};
use crate::{
    formats::{
        alignment::{Matrix, take_residues},
        scanner::Scanner,
    },
    store::cells::{BLANK, symbol},
};

#[derive(Default)]
pub struct Characters {
    /// Of the block's DIMENSIONS and FORMAT, in lower case.
    pub settings: HashMap<String, String>,
    /// The first of the file.
    pub matrix: Option<Result<Matrix>>,
    /// Matrices of sequences after that.
    pub further: usize,
}

impl Characters {
    pub fn read_settings(&mut self, scanner: &mut Scanner) -> Result<()> {
        let (mut key, mut assigned) = (String::new(), false);
        loop {
            match word(scanner)? {
                Word::Text(text) if std::mem::take(&mut assigned) => {
                    _ = self.settings.insert(key.clone(), text.to_lowercase())
                }
                Word::Text(text) => {
                    key = text.to_lowercase();
                    self.settings.insert(key.clone(), String::new());
                }
                other if other.ends_command() => return Ok(()),
                other => assigned = other == Word::Sign(b'='),
            }
        }
    }

    /// A mistake in it is kept, since the file's trees may be all that is wanted.
    pub fn read_matrix(&mut self, scanner: &mut Scanner) -> Result<()> {
        let kinds = ["dna", "rna", "nucleotide", "protein"];
        if self
            .settings
            .get("datatype")
            .is_some_and(|kind| kinds.contains(&&**kind))
        {
            match self.matrix {
                Some(_) => self.further += 1,
                None => self.matrix = Some(self.rows(scanner)),
            }
        }
        skip_command(scanner)
    }

    /// Up to the semicolon.
    fn rows(&self, scanner: &mut Scanner) -> Result<Matrix> {
        let number = |key: &str| {
            self.settings
                .get(key)
                .and_then(|text| text.parse::<u64>().ok())
        };
        let sign = |key: &str| {
            self.settings
                .get(key)
                .and_then(|text| text.trim_matches('"').bytes().next())
        };
        if ["transpose", "nolabels", "tokens"]
            .iter()
            .any(|key| self.settings.contains_key(*key))
        {
            return Err(scanner
                .error("a matrix that is transposed, has no labels or has tokens is not read"));
        }
        let interleaved = self
            .settings
            .get("interleave")
            .is_some_and(|value| value != "no");
        let (mut matrix, mut cells, columns) =
            (Matrix::default(), Vec::new(), number("nchar").unwrap_or(0));
        (matrix.declared, matrix.same) = ([number("ntax"), number("nchar")], sign("matchchar"));
        // An N or an X that stands for what is missing says that already.
        let missing = sign("missing").filter(|sign| !b"nx".contains(sign));
        let (renamed, mut wrapped) = ([(sign("gap"), b'-'), (missing, b'?')], false);
        loop {
            super::words::comments(scanner, &mut String::new())?;
            if matches!(scanner.peek()?, None | Some(b';')) {
                return matrix.check(&scanner.name).map(|()| matrix);
            }
            let Word::Text(name) = word(scanner)? else {
                return Err(scanner.error("expected the name of a sequence"));
            };
            let row = if interleaved {
                matrix.row_named(&name)
            } else {
                matrix.add_row(&name)
            };
            loop {
                cells.clear();
                match scanner.ahead(1)?.first().copied() {
                    None | Some(b';') => break,
                    Some(b'\n') if interleaved || matrix.length(row) >= columns => break,
                    // After a row that was on one line, a short one ends with its line too.
                    Some(b'\n') if matrix.length(row) > 0 && row > 0 && !wrapped => break,
                    Some(b'\n') => {
                        wrapped |= matrix.length(row) > 0;
                        scanner.take(1);
                    }
                    Some(b' ' | b'\t') if columns > 0 && matrix.length(row) == columns => break,
                    Some(b' ' | b'\t') => scanner.take(1),
                    Some(b'[') => drop(scanner.comment()?),
                    Some(b'{' | b'(') => {
                        cells.push(ambiguous(scanner, self.settings["datatype"] == "protein")?)
                    }
                    Some(byte)
                        if symbol(byte) == BLANK
                            && renamed.iter().any(|pair| pair.0 == Some(byte)) =>
                    {
                        cells.push(byte);
                        scanner.take(1);
                    }
                    Some(_) => {
                        let length = scanner
                            .rest()
                            .iter()
                            .take_while(|&&byte| symbol(byte) != BLANK)
                            .count();
                        take_residues(scanner, length.max(1), &mut cells)?;
                    }
                }
                for cell in &mut cells {
                    *cell = renamed
                        .iter()
                        .find(|pair| pair.0 == Some(cell.to_ascii_lowercase()))
                        .map_or(*cell, |pair| pair.1);
                }
                matrix.push(row, &cells)?;
            }
        }
    }
}

/// Takes a set of states such as `{AG}`, and gives the code for it.
fn ambiguous(scanner: &mut Scanner, protein: bool) -> Result<u8> {
    let Some(end) = scanner
        .ahead(100)?
        .iter()
        .take(100)
        .position(|byte| b"})".contains(byte))
    else {
        return Err(scanner.error("this set of states is never closed"));
    };
    // By the bits of A, C, G and T.
    const CODES: &[u8; 16] = b"?ACMGRSVTWYHKDBN";
    let code = |byte: &u8| {
        if byte.eq_ignore_ascii_case(&b'U') {
            b'T'
        } else {
            byte.to_ascii_uppercase()
        }
    };
    let bit = |byte: &u8| {
        CODES
            .iter()
            .position(|known| *known == code(byte))
            .unwrap_or(0)
    };
    let bases = scanner.rest()[..end]
        .iter()
        .map(bit)
        .fold(0, |all, bit| all | bit);
    scanner.take(end + 1);
    Ok(if protein { b'X' } else { CODES[bases] })
}
