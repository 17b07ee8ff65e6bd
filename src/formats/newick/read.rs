//! The Newick reader.
//!
//! It is one loop over the punctuation, with no stack: a node is added when `(` or `,` begins it,
//! which is preorder, and `)` returns to the parent that the draft has recorded. Labels and lengths
//! are read straight from the scanner's buffer. The rare dialects are kept off that path.

use anyhow::Result;

use super::{
    ends_word,
    quotes::{DOUBLE_QUOTE_LOOKAHEAD_BYTES, double_quoted_length, read_single_quoted},
};
use crate::{
    base::text::counted,
    formats::{
        branch_length, limits,
        scanner::Scanner,
        sink::{PlaceInFile, TreeSink},
        write_queue::{QueuedTree, WriteQueue},
    },
    store::{Draft, NodeId, note::push_attribute},
};

/// Reads every tree of the text.
pub fn import(mut scanner: Scanner, sink: &mut TreeSink) -> Result<()> {
    let mut reader = Reader::new(&mut scanner);
    sink.with_write_queue(|queue| reader.read_all_trees(queue))??;
    if reader.missed_semicolon() {
        sink.reading.warn("the last tree has no final semicolon");
    }
    Ok(())
}

/// Whether the line holds only whole numbers, as PHYLIP and PAML write before their trees.
pub fn is_counts(line: &[u8]) -> bool {
    line.iter()
        .all(|byte| byte.is_ascii_digit() || b" \t".contains(byte))
}

/// The last part of the current node that has been read. The parts come in this order, and each
/// may be absent.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum NodePart {
    Nothing,
    Children,
    Label,
    Length,
}

/// Reads Newick trees from a scanner, which may hold other text between them.
pub struct Reader<'a, 'b> {
    scanner: &'a mut Scanner<'b>,
    missed_semicolon: bool,
}

impl<'a, 'b> Reader<'a, 'b> {
    pub fn new(scanner: &'a mut Scanner<'b>) -> Self {
        Reader {
            scanner,
            missed_semicolon: false,
        }
    }

    /// Whether the last tree was ended by the end of the text, and not by a semicolon.
    pub fn missed_semicolon(&self) -> bool {
        self.missed_semicolon
    }

    fn read_all_trees(&mut self, queue: &mut WriteQueue) -> Result<()> {
        while let Some(draft) = self.read_next_tree()? {
            let place = match self.scanner.peek_past_space()? {
                Some(_) => PlaceInFile::MoreMayFollow,
                None => PlaceInFile::Last,
            };
            queue.push(QueuedTree { draft, place })?;
        }
        Ok(())
    }

    /// Comments before the tree become its preamble. Remarks after `#`, lines of counts and stray
    /// semicolons are skipped.
    fn read_next_tree(&mut self) -> Result<Option<Draft>> {
        let mut draft = Draft::default();
        loop {
            match self.scanner.peek_past_space()? {
                None => return Ok(None),
                Some(b'[') => {
                    let comment = self.scanner.read_comment()?;
                    draft.preamble += &String::from_utf8_lossy(comment);
                }
                Some(b';') => self.scanner.advance(1),
                Some(first @ (b'#' | b'0'..=b'9')) => {
                    let length = self.scanner.line_length()?;
                    if first != b'#' && !is_counts(&self.scanner.rest()[..length]) {
                        break;
                    }
                    self.scanner.advance(length);
                }
                Some(_) => break,
            }
        }
        self.read_tree(draft).map(Some)
    }

    /// Reads one tree and its semicolon into `draft`, which may have a preamble but no node yet.
    pub fn read_tree(&mut self, mut draft: Draft) -> Result<Draft> {
        let max_nodes = *limits::MAX_IMPORTED_NODES;
        draft.reserve_for_small_tree();
        let mut node = draft.add(NodeId::ROOT);
        let mut depth = 0u32;
        let mut last_part = NodePart::Nothing;
        loop {
            let next = self.scanner.peek_past_space()?;
            match next {
                Some(b'(' | b',') if draft.len() >= max_nodes => {
                    return Err(self.scanner.error(limits::too_many_nodes()));
                }
                Some(b'(') if last_part == NodePart::Nothing => {
                    node = draft.add(node);
                    depth += 1;
                    self.scanner.advance(1);
                }
                Some(b',') if depth > 0 => {
                    node = draft.add(draft.parent(node));
                    last_part = NodePart::Nothing;
                    self.scanner.advance(1);
                }
                Some(b')') if depth > 0 => {
                    node = draft.parent(node);
                    depth -= 1;
                    last_part = NodePart::Children;
                    self.scanner.advance(1);
                }
                Some(b';') if depth == 0 => {
                    self.refuse_decimal_commas(&draft)?;
                    self.missed_semicolon = false;
                    self.scanner.advance(1);
                    return Ok(draft);
                }
                // A lone word is a tree only with its semicolon, or else any text would be one.
                None if depth == 0 && draft.len() > 1 => {
                    self.refuse_decimal_commas(&draft)?;
                    self.missed_semicolon = true;
                    return Ok(draft);
                }
                Some(b':') if last_part < NodePart::Length => {
                    self.scanner.advance(1);
                    while self.scanner.peek_past_space()? == Some(b'[') {
                        draft.add_comment(node, self.scanner.read_comment()?);
                    }
                    self.read_length(&mut draft, node)?;
                    last_part = NodePart::Length;
                }
                Some(b'[') => draft.add_comment(node, self.scanner.read_comment()?),
                Some(byte) if last_part < NodePart::Label && !ends_word(byte) => {
                    self.read_label(byte, &mut draft, node)?;
                    last_part = NodePart::Label;
                }
                _ => {
                    let cause = explain_unexpected(next, depth, draft.len());
                    return Err(self.scanner.error(cause));
                }
            }
        }
    }

    /// Buffers the unquoted word at the cursor, and returns its length in bytes.
    #[inline]
    fn word_length(&mut self) -> Result<usize> {
        self.scanner
            .length_until(|rest| rest.iter().position(|&byte| ends_word(byte)))
    }

    /// Nearly every length is a plain number with a delimiter after it in the buffer. That is
    /// parsed in one pass, without first looking for its end.
    #[inline]
    fn read_length(&mut self, draft: &mut Draft, node: NodeId) -> Result<()> {
        let rest = self.scanner.rest();
        if let Ok((value, used_bytes)) = fast_float2::parse_partial::<f64, _>(rest)
            && value.is_finite()
            && rest.get(used_bytes).is_some_and(|&byte| ends_word(byte))
        {
            self.scanner.advance(used_bytes);
            draft.set_length(node, Some(value));
            return Ok(());
        }
        self.read_unusual_length(draft, node)
    }

    /// Reads a length that has a tag or a space after it, meets the end of the buffer, or is wrong.
    /// jplace and HyPhy put `{tag}` after a length, and PAML `#1` or `$1`. A tag becomes the
    /// attribute `edge`.
    #[cold]
    fn read_unusual_length(&mut self, draft: &mut Draft, node: NodeId) -> Result<()> {
        let word_length = self.word_length()?;
        let word = String::from_utf8_lossy(&self.scanner.rest()[..word_length])
            .trim_end()
            .to_owned();
        let tag_start = word.find(['{', '#', '$']).unwrap_or(word.len());
        let (number, tag) = word.split_at(tag_start);
        let braced_tag = tag.strip_prefix('{').and_then(|tag| tag.strip_suffix('}'));
        if number.is_empty() && braced_tag.is_none() {
            let cause = "expected a branch length after the colon";
            return Err(self.scanner.error(cause));
        }
        // With a malformed tag the whole word is parsed, so that the error shows all of it.
        let has_valid_tag = braced_tag.is_some() || is_paml_tag(tag);
        let length_text = if has_valid_tag { number } else { &word };
        let length = branch_length::parse_branch_length(length_text)
            .map_err(|cause| self.scanner.error(cause))?;
        draft.set_length(node, length);
        if !tag.is_empty() {
            let mut note = String::new();
            push_attribute(&mut note, "edge", braced_tag.unwrap_or(tag));
            draft.add_note(node, note.as_bytes());
        }
        self.scanner.advance(word_length);
        Ok(())
    }

    /// `first_byte` is the byte at the cursor.
    #[inline]
    fn read_label(&mut self, first_byte: u8, draft: &mut Draft, node: NodeId) -> Result<()> {
        if first_byte == b'\'' {
            return read_single_quoted(self.scanner, |label| draft.set_label(node, label));
        }
        if first_byte == b'"' {
            let text = self.scanner.look_ahead(DOUBLE_QUOTE_LOOKAHEAD_BYTES)?;
            if let Some(length) = double_quoted_length(text) {
                draft.set_label(node, &text[1..length - 1]);
                self.scanner.advance(length);
                return Ok(());
            }
        }
        let length = self.word_length()?;
        draft.set_label(node, self.scanner.rest()[..length].trim_ascii_end());
        self.scanner.advance(length);
        Ok(())
    }

    fn refuse_decimal_commas(&mut self, draft: &Draft) -> Result<()> {
        if has_decimal_commas(draft) {
            let cause = "this tree's lengths have decimal commas; Newick needs points";
            return Err(self.scanner.error(cause));
        }
        Ok(())
    }
}

/// Whether this is `#` or `$` and then a whole number.
fn is_paml_tag(tag: &str) -> bool {
    tag.strip_prefix(['#', '$'])
        .is_some_and(|number| number.trim().parse::<u32>().is_ok())
}

/// Whether the tree looks as if its lengths were written like `a:0,5`. That is valid Newick, but
/// for another tree: a whole length, and then a sibling leaf with digits for a name and no length.
fn has_decimal_commas(draft: &Draft) -> bool {
    let may_be_fraction = |leaf: NodeId| {
        let label = draft.label(leaf);
        let is_first_child = draft.parent(leaf).0 + 1 >= leaf.0;
        !is_first_child
            && label.first().is_some_and(u8::is_ascii_digit)
            && fast_float2::parse::<f64, _>(label).is_ok()
    };
    let mut whole_lengths = 0;
    let mut fractions = 0;
    for node in draft.ids() {
        match draft.length(node) {
            Some(length) if length.fract() == 0.0 => whole_lengths += 1,
            None if !draft.is_leaf(node) => {}
            None if may_be_fraction(node) => fractions += 1,
            // An ordinary tree gets here within its first few nodes.
            _ => return false,
        }
    }
    fractions > 1 && fractions <= whole_lengths
}

/// Says what is wrong with a byte, or the end of the text, that cannot come next. `depth` is the
/// number of open parentheses, and `node_count` that of the nodes so far.
fn explain_unexpected(byte: Option<u8>, depth: u32, node_count: usize) -> String {
    let open = counted(depth, "parenthesis is", "parentheses are");
    match byte {
        Some(b';') => format!("the tree ends here, but {open} still open"),
        None if depth > 0 => {
            format!("the file ends here, but {open} still open; it may be cut off")
        }
        _ if node_count == 1 => "this is not Newick: expected a tree that starts with \"(\"".into(),
        Some(b')') => "this parenthesis closes nothing".into(),
        Some(b',') => "this comma is outside all parentheses".into(),
        Some(b'(') if depth == 0 => "expected \";\" before the next tree".into(),
        Some(b'(') => {
            "expected \",\" before this parenthesis; a name that holds one must be in single quotes"
                .into()
        }
        Some(b':') => {
            "this node already has a length; a name that holds a colon must be in single quotes"
                .into()
        }
        Some(0) => "a zero byte is not Newick".into(),
        _ => "expected \",\", \")\" or \";\"".into(),
    }
}
