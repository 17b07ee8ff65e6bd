//! Puts together the rows of an alignment that arrive in pieces, in any order.
//!
//! The pieces gather in memory. When they outgrow a fixed budget, each row's are appended to a
//! temporary file, and the row notes where. At the end the rows are read back one at a time.

use std::{
    collections::HashMap,
    fs::File,
    io::{self, BufWriter, Read, Seek, SeekFrom, Write},
};

use anyhow::{Context, Result, anyhow};

use super::row_names::{QUOTED_NAME_CHARS, RowNames};
use crate::{
    base::text::{Count, shortened},
    formats::sink::TreeSink,
};

/// The most cells that wait in memory. Tests have few, so that they reach the temporary file.
const MAX_BUFFERED_CELLS: usize = if cfg!(test) { 100 } else { 48 << 20 };

/// A piece of a row in the temporary file.
struct SpilledPiece {
    offset: u64,
    length: usize,
}

#[derive(Default)]
struct Row {
    name: String,
    /// The number of cells, spilled or not.
    length: u64,
    spilled: Vec<SpilledPiece>,
    /// The cells that follow the spilled ones.
    buffered: Vec<u8>,
}

impl Row {
    /// Appends all of the row's cells to `cells`.
    fn read_back(&self, spill_file: Option<&File>, cells: &mut Vec<u8>) -> Result<()> {
        for piece in &self.spilled {
            let mut file = spill_file.context("the temporary file is lost")?;
            file.seek(SeekFrom::Start(piece.offset))?;
            file.take(piece.length as u64).read_to_end(cells)?;
        }
        cells.extend_from_slice(&self.buffered);
        Ok(())
    }
}

/// The size that a file says its alignment has. It may give either number, or neither.
#[derive(Default)]
pub struct DeclaredSize {
    pub rows: Option<u64>,
    pub columns: Option<u64>,
}

/// An alignment that is being read. Rows are numbered from 0, in the order in which they are added.
#[derive(Default)]
pub struct Matrix {
    rows: Vec<Row>,
    /// Only the rows from [`Matrix::find_or_add_row`], with spaces for the underscores in their
    /// names.
    row_by_name: HashMap<String, usize>,
    buffered_cells: usize,
    spill_file: Option<File>,
    /// A byte that stands for the first row's cell in the same column.
    pub match_char: Option<u8>,
    pub declared_size: DeclaredSize,
}

impl Matrix {
    pub fn row_count(&self) -> usize {
        self.rows.len()
    }

    /// The number of cells that the row has so far.
    pub fn row_length(&self, row: usize) -> u64 {
        self.rows[row].length
    }

    /// Adds an empty row, even if another has that name, and returns its number.
    pub fn add_row(&mut self, name: &str) -> usize {
        self.rows.push(Row {
            name: name.into(),
            ..Row::default()
        });
        self.rows.len() - 1
    }

    /// The row of that name, which is added if it is new. Space and underscore are alike.
    pub fn find_or_add_row(&mut self, name: &str) -> usize {
        let new_row = self.rows.len();
        let key = name.replace('_', " ");
        let row = *self.row_by_name.entry(key).or_insert(new_row);
        if row == new_row {
            self.add_row(name);
        }
        row
    }

    /// Appends cells to a row.
    pub fn push(&mut self, row: usize, cells: &[u8]) -> Result<()> {
        let row = &mut self.rows[row];
        row.buffered.extend_from_slice(cells);
        row.length += cells.len() as u64;
        self.buffered_cells += cells.len();
        if self.buffered_cells > MAX_BUFFERED_CELLS {
            self.spill().context("cannot use a temporary file")?;
        }
        Ok(())
    }

    /// Moves all buffered cells to the end of the temporary file.
    fn spill(&mut self) -> io::Result<()> {
        let file = match &mut self.spill_file {
            Some(file) => file,
            None => self.spill_file.insert(tempfile::tempfile()?),
        };
        let mut offset = file.stream_position()?;
        let mut out = BufWriter::new(file);
        for row in self.rows.iter_mut().filter(|row| !row.buffered.is_empty()) {
            let cells = std::mem::take(&mut row.buffered);
            out.write_all(&cells)?;
            row.spilled.push(SpilledPiece {
                offset,
                length: cells.len(),
            });
            offset += cells.len() as u64;
        }
        self.buffered_cells = 0;
        out.flush()
    }

    /// The rows' names, if the rows agree with each other and with the declared size.
    fn checked_names(&self, file_name: &str) -> Result<RowNames> {
        let in_file = |cause: String| anyhow!("{file_name}: {cause}");
        let mut names = RowNames::default();
        for row in &self.rows {
            if let Some(columns) = self.declared_size.columns
                && columns != row.length
            {
                return Err(in_file(format!(
                    "sequence \"{}\" has {} columns, and should have {}; \
                     the file may be unaligned or cut off",
                    shortened(&row.name, QUOTED_NAME_CHARS),
                    Count(row.length),
                    Count(columns)
                )));
            }
            names.add(&row.name, row.length).map_err(in_file)?;
        }
        if let Some(rows) = self.declared_size.rows
            && rows != self.rows.len() as u64
        {
            return Err(in_file(format!(
                "there are {} sequences, and should be {}",
                self.rows.len(),
                Count(rows)
            )));
        }
        Ok(names)
    }

    /// Fails if the rows disagree with each other or with the declared size, and writes nothing.
    pub fn check(&self, file_name: &str) -> Result<()> {
        self.checked_names(file_name)?;
        Ok(())
    }

    /// Checks the rows, and hands the whole alignment to `sink`.
    pub fn finish(self, file_name: &str, sink: &mut TreeSink) -> Result<()> {
        let names = self.checked_names(file_name)?;
        let mut match_char = self.match_char;
        let mut first_row: Option<Vec<u8>> = None;
        let mut cells = Vec::new();
        for row in &self.rows {
            cells.clear();
            row.read_back(self.spill_file.as_ref(), &mut cells)?;
            if let Some(byte) = match_char {
                match &first_row {
                    Some(first_row) => expand_matches(&mut cells, byte, first_row),
                    // The first row has nothing to match, so in this file the byte is a gap.
                    None if cells.contains(&byte) => match_char = None,
                    None => first_row = Some(cells.clone()),
                }
            }
            sink.add_cells(&cells)?;
        }
        names.finish(file_name, sink)
    }
}

/// Replaces each `match_char` with the first row's cell in its column.
fn expand_matches(cells: &mut [u8], match_char: u8, first_row: &[u8]) {
    for (cell, &first_cell) in cells.iter_mut().zip(first_row) {
        if *cell == match_char {
            *cell = first_cell;
        }
    }
}
