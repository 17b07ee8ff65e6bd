//! The rows of a large table on two threads: one unpacks the text and finds its cells, and the other uses them.

use anyhow::{Result, anyhow};

use super::{Dialect, Row, Rows};
use crate::base::threads::beside;

/// The bytes that are handed over at once.
const BATCH: usize = 1 << 18;

enum Piece {
    /// Whole lines with no quote, which is most of a table. `ends` has the place of each separator and line end.
    Plain {
        text: String,
        ends: Vec<u32>,
        first_line: u64,
    },
    Other(Row),
}

impl Rows<'_> {
    /// Gives all further rows to `take`. Each may have at most `columns` cells, and an error is told at its row.
    pub fn for_each(
        &mut self,
        columns: usize,
        mut take: impl FnMut(&Row) -> Result<()> + Send,
    ) -> Result<()> {
        let (name, dialect, (send, batches)) = (
            self.name().to_owned(),
            self.dialect,
            crossbeam_channel::bounded(4),
        );
        let read = move || loop {
            let mut batch = Vec::new();
            let more = self.fill(&mut batch);
            if send.send(batch).is_err() || !more? {
                return Ok(());
            }
        };
        let mut take = move |row: &Row| {
            row.check(columns)
                .and_then(|()| take(row))
                .map_err(|cause| anyhow!("{name}:{}: {cause}", row.line))
        };
        let (read, taken) = beside(true, read, move || {
            batches
                .into_iter()
                .flatten()
                .try_for_each(|piece| piece.give(dialect, &mut take))
        });
        taken.and(read)
    }

    /// False at the end of the table.
    fn fill(&mut self, batch: &mut Vec<Piece>) -> Result<bool> {
        let mut bytes = 0;
        while bytes < BATCH {
            let rest = self.scanner.ahead(1)?;
            let rest = &rest[..memchr::memchr2(b'"', 0, rest).unwrap_or(rest.len())];
            let lines =
                memchr::memrchr(b'\n', rest).and_then(|last| str::from_utf8(&rest[..=last]).ok());
            if let Some(text) = lines.map(String::from) {
                let ends = memchr::memchr2_iter(self.dialect.separator, b'\n', text.as_bytes())
                    .map(|at| at as u32);
                let (ends, first_line) = (ends.collect(), self.next_line);
                self.next_line += memchr::memchr_iter(b'\n', text.as_bytes()).count() as u64;
                self.scanner.take(text.len());
                bytes += text.len();
                batch.push(Piece::Plain {
                    text,
                    ends,
                    first_line,
                });
            } else if self.advance()? {
                bytes += self.row.text.len() + self.row.len();
                batch.push(Piece::Other(self.row.clone()));
            } else {
                return Ok(false);
            }
        }
        Ok(true)
    }
}

impl Piece {
    fn give(self, dialect: Dialect, mut take: impl FnMut(&Row) -> Result<()>) -> Result<()> {
        let (mut row, ends, mut start) = match self {
            Piece::Plain {
                text,
                ends,
                first_line,
            } => (
                Row {
                    text,
                    line: first_line,
                    ..Row::default()
                },
                ends,
                0,
            ),
            Piece::Other(row) => return take(&row),
        };
        for end in ends.into_iter().map(|end| end as usize) {
            row.push(std::mem::replace(&mut start, end + 1)..end);
            if row.text.as_bytes()[end] == b'\n' {
                row.finish(dialect);
                if row.len() > 0 {
                    take(&row)?;
                }
                row.cells.clear();
                row.line += 1;
            }
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::formats::scanner::Scanner;

    #[test]
    fn it_gives_the_rows_that_one_thread_reads() {
        let mut rng = fastrand::Rng::with_seed(1);
        let parts = [
            "a",
            "é ",
            " b",
            "",
            "\n",
            "\"q,\nr\"",
            "x\"y",
            "some longer name",
        ];
        let mut part = |_| {
            format!(
                "{}{}",
                parts[rng.usize(..parts.len())],
                [",", ",", "\n"][rng.usize(..3)]
            )
        };
        let text: String = (0..120_000).map(&mut part).chain(["last".into()]).collect();
        let dialect = Dialect {
            separator: b',',
            quoting: true,
            piped: false,
        };
        let rows = || {
            Rows::new(
                Scanner::new(Box::new(text.as_bytes()), "t".into()),
                Some(dialect),
            )
            .unwrap()
        };
        let told = |row: &Row| (row.line, Vec::from_iter(row.cells().map(String::from)));
        let (mut plain, mut expected, mut found) = (rows(), Vec::new(), Vec::new());
        while plain.advance().unwrap() {
            expected.push(told(&plain.row));
        }
        rows()
            .for_each(usize::MAX, |row| {
                found.push(told(row));
                Ok(())
            })
            .unwrap();
        assert!(found == expected);
        let long = expected.iter().find(|row| row.1.len() > 9).unwrap().0;
        assert!(
            rows()
                .for_each(9, |_| Ok(()))
                .unwrap_err()
                .to_string()
                .starts_with(&format!("t:{long}: this row has"))
        );
    }
}
