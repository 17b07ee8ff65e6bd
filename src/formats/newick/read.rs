//! The Newick reader.

use std::io::Read;

use anyhow::{Result, bail};

use super::scanner::Scanner;
use crate::{
    base::{
        Phase, Progress,
        text::{Count, counted, shortened},
    },
    store::{About, Draft, MAX_LABEL, MAX_NODES, NodeId, TwtWriter},
};

/// The bytes that end an unquoted label or a length.
static ENDS_WORD: [bool; 256] = {
    let (mut table, ends, mut i) = ([false; 256], b"(),:;[]\n\r\0", 0);
    while i < ends.len() {
        table[ends[i] as usize] = true;
        i += 1;
    }
    table
};

/// Reads every tree of the stream into `out`.
pub fn import(stream: Box<dyn Read + '_>, name: &str, out: &mut TwtWriter, progress: &Progress) -> Result<About> {
    let mut reader = Reader { scanner: Scanner::new(stream, name), unterminated: false };
    let (mut trees, mut negative, mut missing) = (0, 0, 0);
    while let Some(draft) = reader.tree()? {
        if draft.len() > 1_000_000 && reader.peek()?.is_none() {
            progress.begin(Phase::Indexing, 0);
        }
        let summary = out.add(draft)?;
        trees += 1;
        negative += u64::from(summary.negative);
        missing += if summary.measured > 0 { u64::from(summary.nodes - 1 - summary.measured) } else { 0 };
    }
    if trees == 0 {
        bail!("{name}: the file holds no tree: it is empty");
    }
    let warnings = [
        (negative > 0)
            .then(|| format!("{} drawn as 0", counted(negative, "negative length is", "negative lengths are"))),
        (missing > 0).then(|| format!("{} drawn as 0", counted(missing, "missing length is", "missing lengths are"))),
        reader.unterminated.then(|| "the last tree has no final semicolon".into()),
    ];
    Ok(About { format: "newick".into(), warnings: warnings.into_iter().flatten().collect() })
}

/// How much of the current node has been read.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Seen {
    Nothing,
    Children,
    Label,
    Length,
}

struct Reader<'a> {
    scanner: Scanner<'a>,
    unterminated: bool,
}

impl Reader<'_> {
    fn tree(&mut self) -> Result<Option<Draft>> {
        let mut draft = Draft::default();
        loop {
            match self.peek()? {
                None => return Ok(None),
                Some(b'[') => self.comment(|text| draft.preamble += &String::from_utf8_lossy(text))?,
                Some(b';') => self.scanner.take(1),
                Some(_) => break,
            }
        }
        let (mut node, mut depth, mut seen) = (draft.add(NodeId::ROOT), 0u32, Seen::Nothing);
        loop {
            let next = self.peek()?;
            match next {
                Some(b'(' | b',') if draft.len() >= MAX_NODES => {
                    return Err(self
                        .scanner
                        .error(format!("a tree may have at most {} nodes", Count(MAX_NODES as u64))));
                }
                Some(b'(') if seen == Seen::Nothing => (node, depth) = (draft.add(node), depth + 1),
                Some(b',') if depth > 0 => (node, seen) = (draft.add(draft.parent(node)), Seen::Nothing),
                Some(b')') if depth > 0 => (node, depth, seen) = (draft.parent(node), depth - 1, Seen::Children),
                Some(b';') if depth == 0 => {
                    self.scanner.take(1);
                    return Ok(Some(draft));
                }
                None if depth == 0 && draft.len() > 1 => {
                    self.unterminated = true;
                    return Ok(Some(draft));
                }
                Some(b':') if seen < Seen::Length => {
                    self.scanner.take(1);
                    while self.peek()? == Some(b'[') {
                        self.comment(|text| draft.add_note(node, text))?;
                    }
                    draft.set_length(node, Some(self.length()?));
                    seen = Seen::Length;
                    continue;
                }
                Some(b'[') => {
                    self.comment(|text| draft.add_note(node, text))?;
                    continue;
                }
                Some(byte) if seen < Seen::Label && !ENDS_WORD[usize::from(byte)] => {
                    self.label(byte, &mut draft, node)?;
                    seen = Seen::Label;
                    continue;
                }
                _ => return Err(self.scanner.error(unexpected(next, depth, draft.len()))),
            }
            self.scanner.take(1);
        }
    }

    /// The next byte that is not white space.
    #[inline]
    fn peek(&mut self) -> Result<Option<u8>> {
        loop {
            match self.scanner.rest().first().copied() {
                Some(byte) if byte.is_ascii_whitespace() => self.scanner.take(1),
                Some(byte) => return Ok(Some(byte)),
                None if self.scanner.refill()? => {}
                None => return Ok(None),
            }
        }
    }

    /// The length of the token that `end` finds at the next byte; none if the stream ends first.
    #[inline]
    fn token(&mut self, end: impl Fn(&[u8]) -> Option<usize>) -> Result<Option<usize>> {
        loop {
            let rest = self.scanner.rest();
            let found = end(rest);
            if found.unwrap_or(rest.len()) > MAX_LABEL {
                return Err(self.scanner.error("this label or comment does not end within 16 MB"));
            }
            // A token that ends with the buffer may go on after it.
            if found.is_some_and(|length| length < rest.len()) || !self.scanner.refill()? {
                return Ok(found);
            }
        }
    }

    #[inline]
    fn word(&mut self) -> Result<usize> {
        let end = self.token(|rest| rest.iter().position(|&byte| ENDS_WORD[usize::from(byte)]))?;
        Ok(end.unwrap_or(self.scanner.rest().len()))
    }

    #[inline]
    fn length(&mut self) -> Result<f64> {
        let rest = self.scanner.rest();
        if let Ok((value, used)) = fast_float2::parse_partial::<f64, _>(rest)
            && value.is_finite()
            && rest.get(used).is_some_and(|&byte| ENDS_WORD[usize::from(byte)])
        {
            self.scanner.take(used);
            return Ok(value);
        }
        let length = self.word()?;
        let word = self.scanner.rest()[..length].trim_ascii_end();
        let Some(value) = fast_float2::parse::<f64, _>(word).ok().filter(|value| value.is_finite()) else {
            let found = shortened(&String::from_utf8_lossy(word), 30);
            return Err(self.scanner.error(match length {
                0 => "expected a branch length after the colon".into(),
                _ => format!("the branch length \"{found}\" is not a number"),
            }));
        };
        self.scanner.take(length);
        Ok(value)
    }

    #[inline]
    fn label(&mut self, first: u8, draft: &mut Draft, node: NodeId) -> Result<()> {
        if first != b'\'' {
            let length = self.word()?;
            draft.set_label(node, self.text(length)?.trim_ascii_end());
            self.scanner.take(length);
            return Ok(());
        }
        let Some(length) = self.token(quote_end)? else {
            return Err(self.scanner.error("this quote is never closed"));
        };
        let inside = &self.text(length)?[1..length - 1];
        if memchr::memchr2(b'\'', 0, inside).is_none() {
            draft.set_label(node, inside);
        } else if inside.contains(&0) {
            return Err(self.scanner.error("this label holds a zero byte"));
        } else {
            draft.set_label(node, String::from_utf8_lossy(inside).replace("''", "'").as_bytes());
        }
        self.scanner.take(length);
        Ok(())
    }

    fn comment(&mut self, keep: impl FnOnce(&[u8])) -> Result<()> {
        let Some(length) = self.token(comment_end)? else {
            return Err(self.scanner.error("this comment is never closed"));
        };
        keep(self.text(length)?);
        self.scanner.take(length);
        Ok(())
    }

    /// The next `length` bytes, which must be UTF-8.
    #[inline]
    fn text(&mut self, length: usize) -> Result<&[u8]> {
        let bytes = &self.scanner.rest()[..length];
        if !bytes.is_ascii()
            && let Err(error) = str::from_utf8(bytes)
        {
            self.scanner.take(error.valid_up_to());
            return Err(self.scanner.error("the text is not UTF-8; save the file as UTF-8"));
        }
        Ok(&self.scanner.rest()[..length])
    }
}

/// Just past the closing quote. A doubled quote stands for one.
fn quote_end(text: &[u8]) -> Option<usize> {
    let mut at = 1;
    loop {
        at += memchr::memchr(b'\'', &text[at..])? + 1;
        if text.get(at) != Some(&b'\'') {
            return Some(at);
        }
        at += 1;
    }
}

/// Just past the closing bracket. Comments nest.
fn comment_end(text: &[u8]) -> Option<usize> {
    let mut depth = 0;
    let closes = |&at: &usize| {
        depth += if text[at] == b'[' { 1 } else { -1 };
        depth == 0
    };
    memchr::memchr2_iter(b'[', b']', text).find(closes).map(|at| at + 1)
}

fn unexpected(byte: Option<u8>, depth: u32, nodes: usize) -> String {
    let open = counted(depth, "parenthesis is", "parentheses are");
    match byte {
        Some(b';') => format!("the tree ends here, but {open} still open"),
        None if depth > 0 => format!("the file ends here, but {open} still open; it may be cut off"),
        _ if nodes == 1 => "this is not Newick: expected a tree that starts with \"(\"".into(),
        Some(b')') => "this parenthesis closes nothing".into(),
        Some(b',') => "this comma is outside all parentheses".into(),
        Some(b'(') if depth == 0 => "expected \";\" before the next tree".into(),
        Some(b'(') => "expected \",\" before this parenthesis; a name that holds one must be in single quotes".into(),
        Some(b':') => "this node already has a length; a name that holds a colon must be in single quotes".into(),
        Some(0) => "a zero byte is not Newick".into(),
        _ => "expected \",\", \")\" or \";\"".into(),
    }
}
