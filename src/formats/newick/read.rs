//! The Newick reader.
//!
//! It is one loop over the punctuation, with no stack: a node is added when `(` or `,` begins it,
//! which is preorder, and `)` returns to the parent that the draft has recorded. Labels and lengths
//! are read straight from the scanner's buffer. The rare dialects are kept off that path.

use anyhow::Result;

use super::{
    Dialects,
    brackets::{self, Brackets},
    ends_word,
    mistakes::{explain_unexpected, has_decimal_commas},
    network,
    quotes::{DOUBLE_QUOTE_LOOKAHEAD_BYTES, double_quoted_length, read_single_quoted},
};
use crate::{
    formats::{
        branch_length, limits,
        scanner::Scanner,
        sink::{PlaceInFile, TreeSink},
        write_queue::{QueuedTree, WriteQueue},
    },
    store::{Draft, MAX_LABEL, NodeId, note::push_attribute},
};

pub(super) const NO_FINAL_SEMICOLON: &str = "the last tree has no final semicolon";

/// Reads every tree of the text.
pub fn import(mut scanner: Scanner, sink: &mut TreeSink) -> Result<()> {
    let mut dialects = Dialects::new(sink.read_as);
    let mut reader = Reader::new(&mut scanner, &mut dialects);
    sink.with_write_queue(|queue| reader.read_all_trees(queue))??;
    if reader.missed_semicolon() {
        sink.reading.warn(NO_FINAL_SEMICOLON);
    }
    dialects.report(sink.reading);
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
    dialects: &'a mut Dialects,
    missed_semicolon: bool,
    /// Whether the current tree is known to be extended Newick.
    is_in_network: bool,
    /// The lengths of the current tree that are `NaN` or the like.
    uncomputed_lengths: u64,
}

impl<'a, 'b> Reader<'a, 'b> {
    pub fn new(scanner: &'a mut Scanner<'b>, dialects: &'a mut Dialects) -> Self {
        Reader {
            scanner,
            dialects,
            missed_semicolon: false,
            is_in_network: false,
            uncomputed_lengths: 0,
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
        self.is_in_network = false;
        self.uncomputed_lengths = 0;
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
                    self.inspect(&draft)?;
                    self.missed_semicolon = false;
                    self.scanner.advance(1);
                    return Ok(draft);
                }
                // A lone word is a tree only with its semicolon, or else any text would be one.
                None if depth == 0 && draft.len() > 1 => {
                    self.inspect(&draft)?;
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
                Some(b'[') if last_part < NodePart::Label && self.starts_label(last_part)? => {
                    self.read_bracketed_label(0, &mut draft, node)?;
                    last_part = NodePart::Label;
                }
                Some(b'[') => draft.add_comment(node, self.scanner.read_comment()?),
                Some(byte) if last_part < NodePart::Label && !ends_word(byte) => {
                    self.read_label(byte, &mut draft, node)?;
                    last_part = NodePart::Label;
                }
                Some(b':') if self.is_network(&draft)? => {
                    self.read_edge_fields(&mut draft, node)?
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
            if self.scanner.rest().starts_with(b":") && self.is_network(draft)? {
                return Ok(());
            }
            let cause = "expected a branch length after the colon";
            return Err(self.scanner.error(cause));
        }
        // With a malformed tag the whole word is parsed, so that the error shows all of it.
        let has_valid_tag = braced_tag.is_some() || is_paml_tag(tag);
        let length_text = if has_valid_tag { number } else { &word };
        let length = branch_length::parse_branch_length(length_text)
            .map_err(|cause| self.scanner.error(cause))?;
        draft.set_length(node, length);
        self.uncomputed_lengths += u64::from(length.is_none() && !number.is_empty());
        if has_valid_tag {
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
        let (word, after) = self.scanner.rest().split_at(length);
        if matches!(after, [b'[', ..]) && !matches!(after, [_, b'&', ..]) {
            return self.read_bracketed_label(length, draft, node);
        }
        draft.set_label(node, word.trim_ascii_end());
        self.scanner.advance(length);
        Ok(())
    }

    /// Whether the bracket at the cursor starts a label, and no comment.
    #[inline]
    fn starts_label(&mut self, last_part: NodePart) -> Result<bool> {
        if self.dialects.is_strict || self.scanner.rest().starts_with(b"[&") {
            return Ok(false);
        }
        let text = self.scanner.look_ahead(brackets::LOOKAHEAD_BYTES)?;
        let may_be_leaf = last_part == NodePart::Nothing;
        Ok(Brackets::at_start_of(text).is_some_and(|pair| pair.start_label(may_be_leaf)))
    }

    /// Reads an unquoted label that has a bracket after `word_length` bytes. If that is 0, the
    /// bracket is known to be part of it.
    #[cold]
    fn read_bracketed_label(
        &mut self,
        word_length: usize,
        draft: &mut Draft,
        node: NodeId,
    ) -> Result<()> {
        let mut length = word_length;
        while !self.dialects.is_strict && length < MAX_LABEL {
            let text = self
                .scanner
                .look_ahead(length + brackets::LOOKAHEAD_BYTES)?;
            let (before, rest) = text.split_at(length);
            match Brackets::at_start_of(rest) {
                Some(pair) if length == 0 || pair.continue_label(before) => length += pair.length(),
                _ => break,
            }
            let start = length;
            length = self.scanner.length_until(|rest| {
                Some(start + rest[start..].iter().position(|&byte| ends_word(byte))?)
            })?;
        }
        let label = self.scanner.rest()[..length].trim_ascii_end();
        if length > word_length {
            self.dialects.note_bracketed_name(label);
        }
        draft.set_label(node, label);
        self.scanner.advance(length);
        Ok(())
    }

    /// Whether the tree that is being read has a hybrid's tag, before the cursor or after it. In
    /// any other tree, a second colon is more likely to come from a name that lacks its quotes.
    #[cold]
    fn is_network(&mut self, draft: &Draft) -> Result<bool> {
        if !self.is_in_network {
            let length = self.scanner.length_until(|rest| {
                memchr::memchr(b';', rest).or((rest.len() > MAX_LABEL / 4).then_some(MAX_LABEL / 4))
            })?;
            let ahead = &self.scanner.rest()[..length];
            self.is_in_network = network::has_tag(draft.all_text()) || network::has_tag(ahead);
        }
        Ok(self.is_in_network)
    }

    /// Reads the `:support:gamma` that extended Newick has after a length. Either may be empty.
    #[cold]
    fn read_edge_fields(&mut self, draft: &mut Draft, node: NodeId) -> Result<()> {
        let mut note = String::new();
        for key in ["support", "gamma"] {
            if self.scanner.peek_past_space()? != Some(b':') {
                break;
            }
            self.scanner.advance(1);
            let length = self.word_length()?;
            let value = String::from_utf8_lossy(self.scanner.rest()[..length].trim_ascii());
            match branch_length::parse_branch_length(&value) {
                Ok(Some(_)) => push_attribute(&mut note, key, &value),
                Ok(None) => {}
                Err(_) => return Err(self.scanner.error(format!("this {key} is not a number"))),
            }
            self.scanner.advance(length);
        }
        if self.scanner.peek_past_space()? == Some(b':') {
            return Err(self
                .scanner
                .error("an edge has at most a length, a support and a gamma"));
        }
        draft.add_note(node, note.as_bytes());
        Ok(())
    }

    /// Looks over a tree that has been read whole.
    fn inspect(&mut self, draft: &Draft) -> Result<()> {
        // The sink warns of missing lengths only in a tree that has others.
        if self.uncomputed_lengths > 0 && draft.ids().all(|node| draft.length(node).is_none()) {
            self.dialects.uncomputed_lengths += self.uncomputed_lengths;
        }
        let has_hybrids = self.dialects.note_hybrids(draft);
        if self.is_in_network && !has_hybrids {
            let cause = "a node of this tree has two lengths, and the tree is no network; \
                         a name that holds a colon must be in single quotes";
            return Err(self.scanner.error(cause));
        }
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
