//! Reads the rows of a large table on two threads.
//!
//! The calling thread unpacks and decodes the text, and finds where its cells end. A second thread
//! makes rows of that, and uses them. Lines with no quote, which are most of a table, go between
//! the two in long runs, so that no row of them is copied or allocated by itself.

use anyhow::{Result, anyhow};
use crossbeam_channel::{Receiver, Sender};

use super::{Dialect, Row, RowReader};
use crate::base::threads::run_both;

/// About how much text is handed over at once.
const BATCH_BYTES: usize = 1 << 18;
/// How many batches may wait for the second thread.
const QUEUED_BATCHES: usize = 4;

/// One or more consecutive rows, on their way to the second thread.
enum Piece {
    /// Whole lines with no quote.
    PlainLines {
        text: String,
        /// The offset of each separator and line feed.
        cell_ends: Vec<u32>,
        first_line: u64,
    },
    /// A row that has a quote, or that lies across the end of the scanner's buffer.
    Parsed(Row),
}

impl RowReader<'_> {
    /// Gives all further rows to `visit`, on another thread. A row of more than `header_length`
    /// cells is an error. Every error is told at its row.
    pub fn for_each_row(
        &mut self,
        header_length: usize,
        mut visit: impl FnMut(&Row) -> Result<()> + Send,
    ) -> Result<()> {
        let name = self.name().to_owned();
        let dialect = self.dialect();
        let check_and_visit = move |row: &Row| {
            row.check_length(header_length)
                .and_then(|()| visit(row))
                .map_err(|cause| anyhow!("{name}:{}: {cause}", row.line))
        };
        let (sender, receiver) = crossbeam_channel::bounded(QUEUED_BATCHES);
        let (sent, visited) = run_both(
            true,
            move || self.send_batches(sender),
            move || visit_batches(receiver, dialect, check_and_visit),
        );
        // The visitor is behind the reader, so its error is the earlier one in the file.
        visited.and(sent)
    }

    /// Goes on until the table ends, or until the receiver has stopped at an error of its own.
    fn send_batches(&mut self, sender: Sender<Vec<Piece>>) -> Result<()> {
        loop {
            let mut batch = Vec::new();
            let has_more = self.fill_batch(&mut batch);
            // The rows before an error are still sent, since one of them may be wrong too.
            if sender.send(batch).is_err() || !has_more? {
                return Ok(());
            }
        }
    }

    /// Returns false at the end of the table.
    fn fill_batch(&mut self, batch: &mut Vec<Piece>) -> Result<bool> {
        let separator = self.dialect().separator;
        let mut batch_bytes = 0;
        while batch_bytes < BATCH_BYTES {
            if let Some(lines) = leading_plain_lines(self.scanner.look_ahead(1)?) {
                let text = lines.to_owned();
                let cell_ends = memchr::memchr2_iter(separator, b'\n', text.as_bytes())
                    .map(|offset| offset as u32)
                    .collect();
                let first_line = self.next_line;
                self.next_line += memchr::memchr_iter(b'\n', text.as_bytes()).count() as u64;
                self.scanner.advance(text.len());
                batch_bytes += text.len();
                batch.push(Piece::PlainLines {
                    text,
                    cell_ends,
                    first_line,
                });
            } else if self.advance()? {
                batch_bytes += self.row().approximate_bytes();
                batch.push(Piece::Parsed(self.row().clone()));
            } else {
                return Ok(false);
            }
        }
        Ok(true)
    }
}

/// The whole lines of `text` before its first quote or zero byte, if there are any.
fn leading_plain_lines(text: &[u8]) -> Option<&str> {
    let plain_length = memchr::memchr2(b'"', 0, text).unwrap_or(text.len());
    let last_line_feed = memchr::memrchr(b'\n', &text[..plain_length])?;
    str::from_utf8(&text[..=last_line_feed]).ok()
}

fn visit_batches(
    batches: Receiver<Vec<Piece>>,
    dialect: Dialect,
    mut visit: impl FnMut(&Row) -> Result<()>,
) -> Result<()> {
    for piece in batches.into_iter().flatten() {
        match piece {
            Piece::PlainLines {
                text,
                cell_ends,
                first_line,
            } => Row::for_each_in_plain_lines(text, &cell_ends, first_line, dialect, &mut visit)?,
            Piece::Parsed(row) => visit(&row)?,
        }
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use proptest::{
        collection::{SizeRange, vec},
        prelude::*,
        sample::select,
    };

    use super::*;
    use crate::{formats::scanner::Scanner, testing::property::for_all};

    #[derive(PartialEq)]
    struct SeenRow {
        line: u64,
        cells: Vec<String>,
    }

    impl SeenRow {
        fn of(row: &Row) -> SeenRow {
            SeenRow {
                line: row.line,
                cells: row.cells().map(String::from).collect(),
            }
        }
    }

    /// Comma-separated text with rows of any length, whose last line has no line feed.
    fn tables(cell_count: impl Into<SizeRange>) -> impl Strategy<Value = String> {
        let cell = select(vec![
            "a",
            "é ",
            " b",
            "",
            "\n",
            "\"q,\nr\"",
            "x\"y",
            "some longer name",
        ]);
        let cell_end = select(vec![",", ",", "\n"]);
        let ended_cell = (cell, cell_end).prop_map(|(cell, end)| [cell, end].concat());
        vec(ended_cell, cell_count).prop_map(|cells| cells.concat() + "last")
    }

    fn reader(text: &str) -> RowReader<'_> {
        let scanner = Scanner::new(Box::new(text.as_bytes()), "t".into());
        RowReader::new(scanner, Some(Dialect::separated_by(b','))).unwrap()
    }

    /// Returns the rows, once two threads have given the same as one.
    fn read_both_ways(text: &str) -> Vec<SeenRow> {
        let mut on_one_thread = Vec::new();
        let mut serial = reader(text);
        while serial.advance().unwrap() {
            on_one_thread.push(SeenRow::of(serial.row()));
        }

        let mut on_two_threads = Vec::new();
        let collect = |row: &Row| {
            on_two_threads.push(SeenRow::of(row));
            Ok(())
        };
        reader(text).for_each_row(usize::MAX, collect).unwrap();
        assert!(on_two_threads == on_one_thread);
        on_one_thread
    }

    #[test]
    fn two_threads_give_the_rows_that_one_reads() {
        for_all(200, tables(0..40), |text| {
            read_both_ways(&text);
        });
    }

    #[test]
    fn rows_and_errors_keep_their_lines_over_several_batches() {
        const HEADER_LENGTH: usize = 9;
        for_all(1, tables(120_000).no_shrink(), |text| {
            let rows = read_both_ways(&text);
            let too_long = rows.iter().find(|row| row.cells.len() > HEADER_LENGTH);
            let expected = format!("t:{}: this row has", too_long.unwrap().line);
            let outcome = reader(&text).for_each_row(HEADER_LENGTH, |_| Ok(()));
            let error = outcome.unwrap_err().to_string();
            assert!(error.starts_with(&expected), "{error}");
        });
    }
}
