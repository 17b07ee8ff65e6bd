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
    store::CellKind,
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
    note: String,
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

/// The rows that have one name. Programs that cut names short often write several.
#[derive(Default)]
struct Namesakes {
    rows: Vec<usize>,
    /// The last block in which the name came, and how often it has come there.
    block: u64,
    times_in_block: usize,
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
    /// Only the rows from [`Matrix::next_row_named`], with spaces for the underscores in their
    /// names.
    rows_by_name: HashMap<String, Namesakes>,
    /// The number of the current block, and how many names have come in it.
    block: u64,
    names_in_block: u64,
    buffered_cells: usize,
    spill_file: Option<File>,
    /// A byte that stands for the first row's cell in the same column.
    pub match_char: Option<u8>,
    pub declared_size: DeclaredSize,
    pub declared_kind: Option<CellKind>,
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

    /// The row that a name in the current block stands for, which is added if it is new. A name's
    /// second coming in a block is its second row. Space and underscore are alike.
    pub fn next_row_named(&mut self, name: &str) -> usize {
        if self.declared_size.rows == Some(self.names_in_block) {
            self.end_block();
        }
        self.names_in_block += 1;
        let namesakes = self.rows_by_name.entry(name.replace('_', " ")).or_default();
        if namesakes.block != self.block {
            namesakes.block = self.block;
            namesakes.times_in_block = 0;
        }
        namesakes.times_in_block += 1;
        if let Some(&row) = namesakes.rows.get(namesakes.times_in_block - 1) {
            return row;
        }
        namesakes.rows.push(self.rows.len());
        self.add_row(name)
    }

    /// After this, names stand for their first rows again. A block also ends by itself when it has
    /// the declared number of rows.
    pub fn end_block(&mut self) {
        self.block += 1;
        self.names_in_block = 0;
    }

    /// Replaces the comments of the row's name.
    pub fn set_note(&mut self, row: usize, note: String) {
        self.rows[row].note = note;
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
            names.annotate_last(&row.note);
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
        names.finish(file_name, self.declared_kind, sink)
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
