//! Rows that arrive in pieces, in any order. What does not fit a bounded buffer waits in a temporary file.

use std::{
    collections::HashMap,
    fs::File,
    io::{self, BufWriter, Read, Seek, SeekFrom, Write},
};

use anyhow::{Context, Result, anyhow};

use super::Rows;
use crate::{
    base::text::{Count, shortened},
    formats::intake::Intake,
};

const BUFFERED: usize = if cfg!(test) { 100 } else { 48 << 20 };

#[derive(Default)]
struct Row {
    name: String,
    length: u64,
    /// Places and lengths in the file, and then the rest.
    spilled: Vec<(u64, usize)>,
    rest: Vec<u8>,
}

#[derive(Default)]
pub struct Matrix {
    rows: Vec<Row>,
    by_name: HashMap<String, usize>,
    buffered: usize,
    file: Option<File>,
    /// A byte that stands for the first row's cell.
    pub same: Option<u8>,
    /// The rows and the columns that the file says it has.
    pub declared: [Option<u64>; 2],
}

impl Matrix {
    pub fn count(&self) -> usize {
        self.rows.len()
    }

    pub fn length(&self, row: usize) -> u64 {
        self.rows[row].length
    }

    pub fn add_row(&mut self, name: &str) -> usize {
        self.rows.push(Row {
            name: name.into(),
            ..Row::default()
        });
        self.rows.len() - 1
    }

    /// It is added if it is new.
    pub fn row_named(&mut self, name: &str) -> usize {
        let (next, key) = (self.rows.len(), name.replace('_', " "));
        let row = *self.by_name.entry(key).or_insert(next);
        if row == next { self.add_row(name) } else { row }
    }

    pub fn push(&mut self, row: usize, cells: &[u8]) -> Result<()> {
        self.rows[row].rest.extend_from_slice(cells);
        self.rows[row].length += cells.len() as u64;
        self.buffered += cells.len();
        if self.buffered > BUFFERED {
            self.spill().context("cannot use a temporary file")
        } else {
            Ok(())
        }
    }

    fn spill(&mut self) -> io::Result<()> {
        let file = self.file.take().map_or_else(tempfile::tempfile, Ok)?;
        let file = self.file.insert(file);
        let (mut place, mut out) = (file.stream_position()?, BufWriter::new(file));
        for row in self.rows.iter_mut().filter(|row| !row.rest.is_empty()) {
            let cells = std::mem::take(&mut row.rest);
            out.write_all(&cells)?;
            row.spilled.push((place, cells.len()));
            place += cells.len() as u64;
        }
        self.buffered = 0;
        out.flush()
    }

    /// Fails with the cause alone.
    fn names(&self) -> Result<Rows, String> {
        let mut rows = Rows::default();
        for Row { name, length, .. } in &self.rows {
            if let Some(said) = self.declared[1].filter(|said| said != length) {
                let (name, [own, said]) = (shortened(name, 60), [*length, said].map(Count));
                let cause = "the file may be unaligned or cut off";
                return Err(format!(
                    "sequence \"{name}\" has {own} columns, and should have {said}; {cause}"
                ));
            }
            rows.add(name, *length)?;
        }
        match self.declared[0].filter(|&said| said != self.rows.len() as u64) {
            Some(said) => Err(format!(
                "there are {} sequences, and should be {}",
                self.rows.len(),
                Count(said)
            )),
            None => Ok(rows),
        }
    }

    pub fn check(&self, file: &str) -> Result<()> {
        self.names()
            .map(drop)
            .map_err(|cause| anyhow!("{file}: {cause}"))
    }

    pub fn finish(mut self, file: &str, intake: &mut Intake) -> Result<()> {
        let (names, mut first, mut cells) = (
            self.names().map_err(|cause| anyhow!("{file}: {cause}"))?,
            None,
            Vec::new(),
        );
        for row in &self.rows {
            cells.clear();
            for &(place, length) in &row.spilled {
                let spool = self.file.as_mut().context("the temporary file is lost")?;
                spool.seek(SeekFrom::Start(place))?;
                spool.take(length as u64).read_to_end(&mut cells)?;
            }
            cells.extend_from_slice(&row.rest);
            if let Some(same) = self.same {
                let first: &Vec<u8> = first.get_or_insert_with(|| cells.clone());
                // Where the first row has it too, it is a gap.
                self.same = self.same.filter(|_| !first.contains(&same));
                let copies = cells
                    .iter_mut()
                    .zip(first)
                    .filter(|pair| Some(*pair.0) == self.same);
                copies.for_each(|(cell, first)| *cell = *first);
            }
            intake.cells(&cells)?;
        }
        names.finish(file, intake)
    }
}
