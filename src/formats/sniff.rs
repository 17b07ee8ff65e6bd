//! Tells a text's format from its start, and hands the text to that format's reader.
//!
//! The file's name plays no part. Formats with a signature are tried first, and those that can
//! only be guessed from their punctuation last. What matches nothing goes to the Newick reader,
//! whose errors say what it expected.

use anyhow::{Result, bail};

use super::{
    ReadAs, ReadOptions,
    alignment::{
        a3m,
        blocks::{self, BlockFormat},
        fasta, mega, msf, phylip, pir,
    },
    json,
    limits::TooManyTrees,
    newick::{self, lines::Surroundings},
    nexml, nexus, phyloxml,
    scanner::Scanner,
    sink::TreeSink,
    taxonomy,
    xml::XmlReader,
};
use crate::{
    base::text::shortened,
    store::{MAX_LABEL, note::comment_end},
};

/// How much of the text is looked at, unless its lines are longer.
const SAMPLE_BYTES: usize = 1 << 16;
/// How many lines of the sample are looked at.
const SAMPLE_LINES: usize = 50;
/// A zero byte within this many bytes of the start marks a file as binary.
const BINARY_CHECK_BYTES: usize = 512;

/// What the start of a text tells. The readers of JSON, XML and tables tell the rest.
enum Syntax {
    Newick,
    /// Newick on lines that hold other text too.
    TreeLines(Surroundings),
    Nexus,
    Json,
    Xml,
    Fasta,
    Pir,
    Msf,
    Mega,
    Stockholm,
    Clustal,
    Phylip(phylip::AlignmentSize),
    Table,
}

/// Reads a text of any format into `sink`, and returns the name of the format.
pub fn import(
    mut scanner: Scanner,
    options: &ReadOptions,
    sink: &mut TreeSink,
) -> Result<&'static str> {
    sink.read_as = options.read_as;
    let name = scanner.name.clone();
    let mut sample_bytes = SAMPLE_BYTES;
    while sample_bytes <= MAX_LABEL
        && Sample::new(scanner.look_ahead(sample_bytes)?, sample_bytes).is_too_short()
    {
        sample_bytes *= 2;
    }
    let sample = Sample::new(scanner.look_ahead(sample_bytes)?, sample_bytes);
    let syntax = match sample.syntax(options) {
        Ok(syntax) => syntax,
        Err(cause) => bail!("{name}: {cause}"),
    };
    import_as(syntax, scanner, options, sink).map_err(|error| {
        // The sink, which counts the trees, does not know the file.
        if error.is::<TooManyTrees>() {
            error.context(name)
        } else {
            error
        }
    })
}

fn import_as(
    syntax: Syntax,
    scanner: Scanner,
    options: &ReadOptions,
    sink: &mut TreeSink,
) -> Result<&'static str> {
    match syntax {
        Syntax::TreeLines(surroundings) => {
            newick::lines::import(scanner, surroundings, sink).map(|()| "newick")
        }
        Syntax::Newick => newick::import(scanner, sink).map(|()| "newick"),
        Syntax::Nexus => nexus::import(scanner, sink).map(|()| "nexus"),
        Syntax::Json => json::import(scanner, sink),
        Syntax::Xml => import_xml(scanner, sink),
        Syntax::Fasta => import_fasta(scanner, sink),
        Syntax::Pir => pir::import(scanner, sink).map(|()| "pir"),
        Syntax::Msf => msf::import(scanner, sink).map(|()| "msf"),
        Syntax::Mega => mega::import(scanner, sink).map(|()| "mega"),
        Syntax::Stockholm => {
            blocks::import(scanner, BlockFormat::Stockholm, sink).map(|()| "stockholm")
        }
        Syntax::Clustal => blocks::import(scanner, BlockFormat::Clustal, sink).map(|()| "clustal"),
        Syntax::Phylip(size) => phylip::import(scanner, size, sink).map(|()| "phylip"),
        Syntax::Table => {
            taxonomy::import_table(scanner, &options.columns.clone().unwrap_or_default(), sink)
        }
    }
}

/// Chooses the reader by whether the rows have insertions.
fn import_fasta(mut scanner: Scanner, sink: &mut TreeSink) -> Result<&'static str> {
    let is_a3m = match sink.read_as {
        Some(ReadAs::A3m) => true,
        Some(ReadAs::Fasta) => false,
        _ => a3m::is_a3m(scanner.look_ahead(a3m::SAMPLE_BYTES)?),
    };
    if is_a3m {
        a3m::import(scanner, sink).map(|()| "a3m")
    } else {
        fasta::import(scanner, sink).map(|()| "fasta")
    }
}

/// Chooses the reader by the root element.
fn import_xml(scanner: Scanner, sink: &mut TreeSink) -> Result<&'static str> {
    let name = scanner.name.clone();
    let mut xml = XmlReader::new(scanner);
    match xml.read_root()?.name.to_lowercase().as_str() {
        "phyloxml" => phyloxml::import(&mut xml, sink).map(|()| "phyloxml"),
        "nexml" => nexml::import(&mut xml, sink).map(|()| "nexml"),
        "html" => bail!("{name}: this is a web page; download the file itself"),
        "archive" => bail!(
            "{name}: this describes a Darwin Core Archive; open the whole archive or its folder"
        ),
        other => bail!(
            "{name}: this XML is <{}>; treewall reads PhyloXML and NeXML",
            shortened(other, 40)
        ),
    }
}

/// The start of a text.
struct Sample<'a> {
    /// Whether the text ends within the sample.
    is_whole: bool,
    /// The sample without leading white space.
    start: &'a [u8],
    /// `start` without leading comments, remarks after `#` and lines of counts.
    content: &'a [u8],
}

impl<'a> Sample<'a> {
    fn new(buffered: &'a [u8], sample_bytes: usize) -> Self {
        let start = buffered[..buffered.len().min(sample_bytes)].trim_ascii_start();
        Sample {
            is_whole: buffered.len() < sample_bytes,
            start,
            content: skip_remarks(start),
        }
    }

    /// Whether this may be a table, of which the sample does not hold the first two rows.
    fn is_too_short(&self) -> bool {
        let is_told = matches!(self.content.first(), Some(b'(' | b'[' | b'{' | b'<' | b'>'));
        !self.is_whole && !is_told && !self.is_binary() && self.lines().nth(2).is_none()
    }

    /// The order of the checks matters, since a text may pass several. The error says why the text
    /// cannot be read.
    fn syntax(&self, options: &ReadOptions) -> Result<Syntax, &'static str> {
        let wants_table = options.read_as == Some(ReadAs::Table);
        let surroundings = Surroundings::of(self.content);
        let has_tree_column = matches!(surroundings, Some(Surroundings::Table { .. }));
        if self.is_empty_file() {
            Err("the file holds no tree: it is empty")
        } else if self.is_binary() {
            Err("this is binary data of no format that treewall reads")
        } else if self.is_nexus() {
            Ok(Syntax::Nexus)
        } else if self.start.starts_with(b"{") {
            Ok(Syntax::Json)
        } else if self.start.starts_with(b"<") {
            Ok(Syntax::Xml)
        } else if self.start.starts_with(b"version https://git-lfs") {
            Err("this only points to a file in Git LFS; fetch that")
        } else if self.is_mega() {
            Ok(Syntax::Mega)
        } else if options.read_as != Some(ReadAs::Fasta) && pir::is_pir(self.start) {
            Ok(Syntax::Pir)
        } else if self.is_fasta() && surroundings.is_none() {
            Ok(Syntax::Fasta)
        } else if starts_with_ignoring_case(self.start, b"# stockholm") {
            Ok(Syntax::Stockholm)
        } else if msf::is_msf(self.start) {
            Ok(Syntax::Msf)
        } else if has_tree_column && (wants_table || options.columns.is_some()) {
            Ok(Syntax::Table)
        } else if let Some(surroundings) = surroundings {
            Ok(Syntax::TreeLines(surroundings))
        } else if self.is_clustal() {
            Ok(Syntax::Clustal)
        } else if let Some(size) = phylip::declared_size(self.start) {
            let is_table = wants_table && first_line(self.start).contains(&b'\t');
            Ok(if is_table {
                Syntax::Table
            } else {
                Syntax::Phylip(size)
            })
        } else if self.is_newick() {
            Ok(Syntax::Newick)
        } else if self.is_lone_header() {
            Err("this table has a header, and no rows")
        } else if self.is_table() || taxonomy::has_spaced_header(self.start) {
            Ok(Syntax::Table)
        } else {
            Ok(Syntax::Newick)
        }
    }

    /// The first lines of the content.
    fn lines(&self) -> impl Iterator<Item = &'a [u8]> {
        self.content.split(|&byte| byte == b'\n').take(SAMPLE_LINES)
    }

    fn is_empty_file(&self) -> bool {
        self.start.is_empty() && self.is_whole
    }

    fn is_binary(&self) -> bool {
        self.start[..self.start.len().min(BINARY_CHECK_BYTES)].contains(&0)
    }

    fn is_nexus(&self) -> bool {
        starts_with_ignoring_case(self.start, b"#nexus")
            || starts_with_ignoring_case(self.content, b"#nexus")
            || starts_with_ignoring_case(self.content, b"begin ")
    }

    fn is_mega(&self) -> bool {
        let first_word = self.start.split(u8::is_ascii_whitespace).next();
        first_word.is_some_and(|word| word.eq_ignore_ascii_case(b"#mega"))
    }

    /// In FASTA, a line that starts with a semicolon is a comment.
    fn is_fasta(&self) -> bool {
        let first_line = self.lines().find(|line| !line.starts_with(b";"));
        first_line.is_some_and(|line| line.starts_with(b">"))
    }

    /// A table or a tree may also start with a program's name, so the empty line after the title
    /// is required too.
    fn is_clustal(&self) -> bool {
        let mut lines = self.lines();
        let (Some(title), Some(second_line)) = (lines.next(), lines.next()) else {
            return false;
        };
        let names_a_program = blocks::CLUSTAL_PROGRAMS
            .iter()
            .any(|program| starts_with_ignoring_case(self.start, program.as_bytes()));
        names_a_program && !contains_any(title, b"\t;") && second_line.trim_ascii().is_empty()
    }

    fn is_newick(&self) -> bool {
        match self.content.first() {
            Some(b'(') => return true,
            // A table's first cell may start with a bracket too.
            Some(b'[') | None => {
                let line = first_line(self.start);
                return !line.contains(&b'\t') || line.contains(&b'(');
            }
            Some(_) => {}
        }
        // Counts with a tab between them are still in the content, as they might be a table's row.
        let mut lines = self.lines();
        lines.next().is_some_and(newick::is_counts)
            && lines.next().is_some_and(|line| line.starts_with(b"("))
    }

    fn is_table(&self) -> bool {
        let rows = self.lines().filter(|line| contains_any(line, b"\t,;|"));
        // One row is enough if it has tabs, or if its header was skipped as a remark.
        let first_row = first_line(self.start);
        let has_tab = first_row.contains(&b'\t') || self.lines().any(|line| line.contains(&b'\t'));
        let least_rows = if first_row.starts_with(b"#") && first_row.contains(&b',') {
            1
        } else {
            2
        };
        has_tab || rows.count() >= least_rows
    }

    /// A row with a lineage or a number is no header.
    fn is_lone_header(&self) -> bool {
        let line = first_line(self.start);
        let is_only_line = self.is_whole && line.len() >= self.start.trim_ascii_end().len();
        let mut cells = line.split(|byte| b"\t,".contains(byte));
        let has_number = cells.any(|cell| cell.first().is_some_and(u8::is_ascii_digit));
        is_only_line && contains_any(line, b"\t,") && !contains_any(line, b"();|") && !has_number
    }
}

/// Skips comments, remarks after `#` and lines of counts.
fn skip_remarks(mut text: &[u8]) -> &[u8] {
    while let Some(length) = remark_length(text) {
        text = text[length..].trim_ascii_start();
    }
    text
}

/// The length of the comment, remark or line of counts that `text` starts with, if any.
fn remark_length(text: &[u8]) -> Option<usize> {
    let line = first_line(text);
    match text.first()? {
        b'[' => comment_end(text),
        b'#' if !starts_with_ignoring_case(text, b"#nexus") => Some(line.len()),
        _ if newick::is_counts(line) && !line.contains(&b'\t') => Some(line.len()),
        _ => None,
    }
}

fn first_line(text: &[u8]) -> &[u8] {
    text.split(|&byte| byte == b'\n').next().unwrap_or(text)
}

fn starts_with_ignoring_case(text: &[u8], prefix: &[u8]) -> bool {
    text.get(..prefix.len())
        .is_some_and(|start| start.eq_ignore_ascii_case(prefix))
}

fn contains_any(text: &[u8], bytes: &[u8]) -> bool {
    text.iter().any(|byte| bytes.contains(byte))
}
