//! Newick trees that stand on lines among other text.
//!
//! OrthoFinder and others write a name before each tree, RevBayes a table with a column of trees,
//! and coalescent simulators put theirs between a command line and haplotypes. In all of them the
//! text before a tree is passed over or becomes its name, and the Newick reader does the rest.

use anyhow::{Result, ensure};

use super::{Dialects, Reader};
use crate::{
    base::text::{plain, shortened},
    formats::{
        scanner::Scanner,
        sink::{PlaceInFile, TreeSink},
        write_queue::{QueuedTree, WriteQueue},
    },
    store::{
        Draft, MAX_LABEL,
        note::{comment_end, push_attribute},
    },
};

/// A tree must start within this many bytes of its line's start, unless that is a table's row.
const NAME_LOOKAHEAD_BYTES: usize = 1 << 12;

/// The first tree must be within this many lines that are not empty.
const MAX_HEADER_LINES: usize = 10;

/// What stands around the trees.
#[derive(Clone, Copy, PartialEq)]
pub enum Surroundings {
    /// `name: tree`, `name = tree`, `name tree`, or `>name` on the line above.
    Names,
    /// Cells split by this byte, with or without a header.
    Table { separator: u8 },
    /// The output of ms, msprime, scrm and their kin.
    Simulation,
}

impl Surroundings {
    /// How the trees stand in a text that starts with `sample`, after any remarks. Returns `None`
    /// for plain Newick, and for a text without trees.
    pub fn of(sample: &[u8]) -> Option<Surroundings> {
        let first_line = line_at(sample);
        let below = sample[first_line.len()..].trim_ascii_start();
        if sample.starts_with(b"(") {
            let end = memchr::memmem::find(first_line, b";\t")?;
            let next_cell = first_line[end + 1..].trim_ascii_start();
            let is_row = !matches!(next_cell.first(), None | Some(b'(' | b'[' | b'#'));
            return is_row.then_some(Surroundings::Table { separator: b'\t' });
        }
        if super::is_counts(first_line) && below.starts_with(b"(") {
            return None;
        }
        if is_simulation(sample) {
            return Some(Surroundings::Simulation);
        }
        if sample.starts_with(b">") {
            return is_tree(below).then_some(Surroundings::Names);
        }
        // A header, titles or rows without a tree may come first.
        let mut text = sample;
        for _ in 0..MAX_HEADER_LINES {
            let line = line_at(text);
            let candidates = [
                Surroundings::Table { separator: b'\t' },
                Surroundings::Names,
                Surroundings::Table { separator: b',' },
            ];
            let above = &sample[..sample.len() - text.len()];
            let found = candidates.into_iter().find(|candidate| {
                let start = candidate.tree_start(line);
                start.is_some_and(|start| candidate.fits(above, start) && is_tree(&text[start..]))
            });
            if found.is_some() {
                return found;
            }
            text = text[line.len()..].trim_ascii_start();
        }
        None
    }

    /// Whether a first tree may stand `start` bytes into its line, below the lines `above`. A
    /// semicolon among those is of a table that is split by them, or of a damaged tree.
    fn fits(self, above: &[u8], start: usize) -> bool {
        let is_set_in = match self {
            Surroundings::Table { separator } => start > 0 || line_at(above).contains(&separator),
            _ => start > 0,
        };
        is_set_in && !above.contains(&b';')
    }

    /// Where on the line a tree starts, with any comments before it.
    fn tree_start(self, line: &[u8]) -> Option<usize> {
        let opens_tree = |&start: &usize| after_comments(&line[start..]).starts_with(b"(");
        match self {
            Surroundings::Simulation => Some(0).filter(opens_tree),
            Surroundings::Names => {
                let nearby = &line[..line.len().min(NAME_LOOKAHEAD_BYTES)];
                let start = memchr::memchr2(b'(', b'[', nearby)?;
                let is_name = !line[..start].iter().any(|byte| b",;\t".contains(byte));
                let is_set_apart = start == 0 || b" :=".contains(&line[start - 1]);
                (is_name && is_set_apart && line[start..].contains(&b'(')).then_some(start)
            }
            Surroundings::Table { separator } => {
                let cell_starts = memchr::memchr_iter(separator, line).map(|index| index + 1);
                std::iter::once(0)
                    .chain(cell_starts)
                    .map(|start| start + usize::from(line.get(start) == Some(&b'"')))
                    .filter(opens_tree)
                    .find(|&start| has_siblings(&line[start..], separator))
            }
        }
    }
}

fn line_at(text: &[u8]) -> &[u8] {
    &text[..memchr::memchr(b'\n', text).unwrap_or(text.len())]
}

/// Only short comments are skipped, so that trying each cell of a row takes linear time.
fn after_comments(text: &[u8]) -> &[u8] {
    const MAX_COMMENTS_BYTES: usize = 256;
    let mut nearby = text[..text.len().min(MAX_COMMENTS_BYTES)].trim_ascii_start();
    while nearby.starts_with(b"[")
        && let Some(length) = comment_end(nearby)
    {
        nearby = nearby[length..].trim_ascii_start();
    }
    nearby
}

/// Whether the cell that `text` starts with has a comma, as a tree has and `(none)` has not.
fn has_siblings(text: &[u8], separator: u8) -> bool {
    memchr::memchr2(b',', separator, text).is_some_and(|index| text[index] == b',')
}

/// Whether a line of `//` comes before a tree or a simulator's own lines.
fn is_simulation(sample: &[u8]) -> bool {
    let lines = sample.split(|&byte| byte == b'\n');
    let mut from_slashes = lines
        .filter(|line| !line.trim_ascii().is_empty())
        .take(MAX_HEADER_LINES)
        .skip_while(|line| !line.starts_with(b"//"));
    from_slashes.nth(1).is_some_and(|line| {
        after_comments(line).starts_with(b"(") || line.starts_with(b"segsites:")
    })
}

/// Whether `text` starts with a tree that ends its line or cell, or that outlasts the sample. An
/// author and a year in parentheses do not pass.
fn is_tree(text: &[u8]) -> bool {
    if !after_comments(text).starts_with(b"(") {
        return false;
    }
    let mut depth = 0i64;
    let mut has_comma = false;
    let mut is_quoted = false;
    for (index, &byte) in text.iter().enumerate() {
        is_quoted ^= byte == b'\'';
        match byte {
            b'\n' | b'\t' if depth == 0 => return false,
            // A tree may be wrapped and indented, but only at its punctuation.
            b'\n' | b'\t' if !b"(),\n\t ".contains(&text[index - 1]) => return false,
            b'(' if !is_quoted => depth += 1,
            b')' if !is_quoted => depth -= 1,
            b',' => has_comma = true,
            b';' if !is_quoted || text[index..].starts_with(b";\n") => {
                let next = text[index + 1..].iter().find(|&&byte| byte != b' ');
                return has_comma && matches!(next, None | Some(b'\n' | b'\t' | b'"' | b'['));
            }
            _ => {}
        }
    }
    has_comma && text.len() > NAME_LOOKAHEAD_BYTES
}

/// Reads every tree of the text.
pub fn import(mut scanner: Scanner, surroundings: Surroundings, sink: &mut TreeSink) -> Result<()> {
    let mut reader = LineReader {
        surroundings,
        dialects: Dialects::new(sink.read_as),
        first_title: None,
        name_above: String::new(),
        lines_without_tree: 0,
        rows_with_more_trees: 0,
        missed_semicolon: false,
    };
    let outcome = sink.with_write_queue(|queue| reader.read_all(&mut scanner, queue))?;
    let is_trace = reader.first_title.is_some() && sink.tree_count() > 0;
    match outcome {
        Err(_) if is_trace && scanner.ends_without(b';') => {
            sink.reading.warn(super::UNFINISHED_TREE)
        }
        other => other?,
    }
    ensure!(
        surroundings != Surroundings::Simulation || sink.tree_count() > 0,
        "{}: this simulation's output has no trees; ms writes them with -T",
        scanner.name
    );
    reader.report(sink);
    Ok(())
}

/// What is remembered from one line to the next.
struct LineReader {
    surroundings: Surroundings,
    dialects: Dialects,
    /// The first cell of a table's header.
    first_title: Option<String>,
    /// The name from a line such as `>name`, until its tree comes.
    name_above: String,
    lines_without_tree: u64,
    rows_with_more_trees: u64,
    missed_semicolon: bool,
}

impl LineReader {
    fn read_all(&mut self, scanner: &mut Scanner, queue: &mut WriteQueue) -> Result<()> {
        while let Some(first_byte) = scanner.peek_past_space()? {
            let length = self.buffer_up_to_tree(scanner)?;
            let line = &scanner.rest()[..length];
            match self.surroundings.tree_start(line) {
                Some(start) if !b"#>".contains(&first_byte) => {
                    let name = self.name_from(&String::from_utf8_lossy(&line[..start]));
                    scanner.advance(start);
                    let draft = self.read_tree(scanner, &name)?;
                    let place = PlaceInFile::MoreMayFollow;
                    queue.push(QueuedTree { draft, place })?;
                }
                _ => {
                    let length = scanner.line_length()?;
                    let line = String::from_utf8_lossy(&scanner.rest()[..length]);
                    self.pass_over(&line, queue.tree_count());
                    scanner.advance(length);
                }
            }
        }
        Ok(())
    }

    /// Buffers the line up to its end or well into its tree, which may be longer than any buffer,
    /// and returns that length.
    fn buffer_up_to_tree(&self, scanner: &mut Scanner) -> Result<usize> {
        let mut wanted = NAME_LOOKAHEAD_BYTES;
        loop {
            let text = scanner.look_ahead(wanted)?;
            let line = line_at(&text[..text.len().min(wanted)]);
            let is_enough = line.len() < wanted || self.surroundings.tree_start(line).is_some();
            if is_enough || wanted > MAX_LABEL {
                return Ok(line.len());
            }
            wanted *= 2;
        }
    }

    fn pass_over(&mut self, line: &str, trees_so_far: usize) {
        match self.surroundings {
            Surroundings::Simulation => {}
            _ if line.starts_with('#') => {}
            Surroundings::Names if line.starts_with('>') => {
                self.name_above = line[1..].trim().into();
            }
            // The header is the last line before the trees.
            Surroundings::Table { separator } if trees_so_far == 0 => {
                let earlier = self.first_title.replace(first_cell(line, separator).into());
                self.lines_without_tree += u64::from(earlier.is_some());
            }
            _ => self.lines_without_tree += 1,
        }
    }

    /// The tree's name, given the text before it on its line.
    fn name_from(&mut self, before: &str) -> String {
        if let Surroundings::Table { separator } = self.surroundings {
            let cell = first_cell(before, separator);
            return match &self.first_title {
                Some(title) if cell.parse::<u64>().is_ok() => {
                    format!("{title} {cell}").trim().into()
                }
                _ => cell.trim_end_matches(':').into(),
            };
        }
        let mut name = before.trim_end();
        if name.is_empty() {
            return std::mem::take(&mut self.name_above);
        }
        if name.ends_with('=')
            && let Some((keyword, rest)) = name.split_once(' ')
            && keyword.eq_ignore_ascii_case("tree")
        {
            name = rest;
        }
        name.trim_matches([':', '=', ' ', '\'', '"']).into()
    }

    /// Reads the tree at the cursor, and in a table the rest of its row.
    fn read_tree(&mut self, scanner: &mut Scanner, name: &str) -> Result<Draft> {
        let mut draft = Draft::default();
        if !name.is_empty() {
            push_attribute(&mut draft.preamble, "name", name);
        }
        while let Some(byte @ (b'[' | b'=')) = scanner.peek_past_space()? {
            if byte == b'=' {
                scanner.advance(1);
            } else {
                draft.preamble += &String::from_utf8_lossy(scanner.read_comment()?);
            }
        }
        let mut newick = Reader::new(scanner, &mut self.dialects);
        let draft = newick.read_tree(draft)?;
        self.missed_semicolon = newick.missed_semicolon();
        if matches!(self.surroundings, Surroundings::Table { .. }) {
            let length = scanner.line_length()?;
            let later_tree = self.surroundings.tree_start(&scanner.rest()[..length]);
            self.rows_with_more_trees += u64::from(later_tree.is_some());
            scanner.advance(length);
        }
        Ok(draft)
    }

    fn report(&self, sink: &TreeSink) {
        let reading = sink.reading;
        self.dialects.report(reading);
        if let Some(title) = &self.first_title {
            reading.guess(format!(
                "each row is a tree, named by its \"{}\"; --read-as table reads a taxonomy",
                shortened(&plain(title), 40)
            ));
        }
        let lines = self.lines_without_tree;
        reading.warn_counted(lines, "line has", "lines have", "no tree");
        let ending = "several trees, of which only the first is read";
        reading.warn_counted(self.rows_with_more_trees, "row has", "rows have", ending);
        if self.missed_semicolon {
            reading.warn(super::read::NO_FINAL_SEMICOLON);
        }
    }
}

fn first_cell(row: &str, separator: u8) -> &str {
    let cell = row.split(char::from(separator)).next().unwrap_or("");
    cell.trim_matches([' ', '"'])
}
