//! The Newick reader.

use anyhow::Result;

use crate::{
    base::text::{counted, shortened},
    formats::{
        intake::{self, Intake},
        limits,
        scanner::Scanner,
    },
    store::{Draft, NodeId, note::push_attribute},
};

/// The bytes that end an unquoted label or a length.
static ENDS_WORD: [bool; 256] = {
    let (mut table, ends, mut i) = ([false; 256], b"(),:;[]\n\0", 0);
    while i < ends.len() {
        table[ends[i] as usize] = true;
        i += 1;
    }
    table
};

/// Reads every tree of the text.
pub fn import(mut scanner: Scanner, intake: &mut Intake) -> Result<()> {
    let mut reader = Reader::new(&mut scanner);
    intake.relayed(|relay| {
        while let Some(draft) = reader.next_tree()? {
            relay.add(draft, reader.scanner.peek()?.is_none())?;
        }
        anyhow::Ok(())
    })??;
    if reader.unterminated {
        intake.reading.warn("the last tree has no final semicolon");
    }
    Ok(())
}

/// As PHYLIP and PAML write them before their trees.
pub fn is_counts(line: &[u8]) -> bool {
    line.iter()
        .all(|byte| byte.is_ascii_digit() || b" \t".contains(byte))
}

/// How much of the current node has been read.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Seen {
    Nothing,
    Children,
    Label,
    Length,
}

pub struct Reader<'a, 'b> {
    scanner: &'a mut Scanner<'b>,
    pub unterminated: bool,
}

impl<'a, 'b> Reader<'a, 'b> {
    pub fn new(scanner: &'a mut Scanner<'b>) -> Self {
        Reader {
            scanner,
            unterminated: false,
        }
    }

    /// Passes over what stands between trees: remarks after `#`, and lines of counts.
    fn next_tree(&mut self) -> Result<Option<Draft>> {
        let mut draft = Draft::default();
        loop {
            match self.scanner.peek()? {
                None => return Ok(None),
                Some(b'[') => draft.preamble += &String::from_utf8_lossy(self.scanner.comment()?),
                Some(b';') => self.scanner.take(1),
                Some(first @ (b'#' | b'0'..=b'9')) => {
                    let length = self.scanner.line()?;
                    if first != b'#' && !is_counts(&self.scanner.rest()[..length]) {
                        break;
                    }
                    self.scanner.take(length);
                }
                Some(_) => break,
            }
        }
        self.tree(draft).map(Some)
    }

    /// Reads up to a semicolon, into a draft that has no node yet.
    pub fn tree(&mut self, mut draft: Draft) -> Result<Draft> {
        let most = *limits::NODES;
        draft.reserve();
        let (mut node, mut depth, mut seen) = (draft.add(NodeId::ROOT), 0u32, Seen::Nothing);
        loop {
            let next = self.scanner.peek()?;
            match next {
                Some(b'(' | b',') if draft.len() >= most => {
                    return Err(self.scanner.error(limits::too_many_nodes()));
                }
                Some(b'(') if seen == Seen::Nothing => (node, depth) = (draft.add(node), depth + 1),
                Some(b',') if depth > 0 => {
                    (node, seen) = (draft.add(draft.parent(node)), Seen::Nothing)
                }
                Some(b')') if depth > 0 => {
                    (node, depth, seen) = (draft.parent(node), depth - 1, Seen::Children)
                }
                Some(b';') | None if depth == 0 && (next.is_some() || draft.len() > 1) => {
                    if has_decimal_commas(&draft) {
                        return Err(self.scanner.error(
                            "this tree's lengths have decimal commas; Newick needs points",
                        ));
                    }
                    self.unterminated = next.is_none();
                    self.scanner.take(usize::from(next.is_some()));
                    return Ok(draft);
                }
                Some(b':') if seen < Seen::Length => {
                    self.scanner.take(1);
                    while self.scanner.peek()? == Some(b'[') {
                        draft.add_comment(node, self.scanner.comment()?);
                    }
                    self.length(&mut draft, node)?;
                    seen = Seen::Length;
                    continue;
                }
                Some(b'[') => {
                    draft.add_comment(node, self.scanner.comment()?);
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

    #[inline]
    fn word(&mut self) -> Result<usize> {
        let end = self
            .scanner
            .token(|rest| rest.iter().position(|&byte| ENDS_WORD[usize::from(byte)]))?;
        Ok(end.unwrap_or(self.scanner.rest().len()))
    }

    #[inline]
    fn length(&mut self, draft: &mut Draft, node: NodeId) -> Result<()> {
        let rest = self.scanner.rest();
        if let Ok((value, used)) = fast_float2::parse_partial::<f64, _>(rest)
            && value.is_finite()
            && rest
                .get(used)
                .is_some_and(|&byte| ENDS_WORD[usize::from(byte)])
        {
            self.scanner.take(used);
            draft.set_length(node, Some(value));
            return Ok(());
        }
        self.tagged_length(draft, node)
    }

    /// jplace and HyPhy put `{tag}` after a length, and PAML `#1` or `$1`.
    #[cold]
    fn tagged_length(&mut self, draft: &mut Draft, node: NodeId) -> Result<()> {
        let length = self.word()?;
        let word = String::from_utf8_lossy(&self.scanner.rest()[..length])
            .trim_end()
            .to_owned();
        let (number, tag) = word.split_at(word.find(['{', '#', '$']).unwrap_or(word.len()));
        let braced = tag.strip_prefix('{').and_then(|tag| tag.strip_suffix('}'));
        let known = tag.is_empty()
            || braced.is_some()
            || !tag.starts_with('{') && tag[1..].trim().parse::<u32>().is_ok();
        if number.is_empty() && braced.is_none() {
            return Err(self
                .scanner
                .error("expected a branch length after the colon"));
        }
        let value = intake::length(if known { number } else { &word });
        draft.set_length(node, value.map_err(|cause| self.scanner.error(cause))?);
        if !tag.is_empty() {
            let mut note = String::new();
            push_attribute(&mut note, "edge", braced.unwrap_or(tag));
            draft.add_note(node, note.as_bytes());
        }
        self.scanner.take(length);
        Ok(())
    }

    #[inline]
    fn label(&mut self, first: u8, draft: &mut Draft, node: NodeId) -> Result<()> {
        if first == b'\'' {
            return quoted(self.scanner, |label| draft.set_label(node, label));
        }
        if let Some(length) = if first == b'"' {
            double_quote_end(self.scanner.ahead(1024)?)
        } else {
            None
        } {
            draft.set_label(node, &self.scanner.rest()[1..length - 1]);
            self.scanner.take(length);
            return Ok(());
        }
        let length = self.word()?;
        draft.set_label(node, self.scanner.rest()[..length].trim_ascii_end());
        self.scanner.take(length);
        Ok(())
    }
}

/// Takes the word in single quotes at the next byte. A doubled quote stands for one, and so does one inside a word.
#[inline]
pub fn quoted(scanner: &mut Scanner, keep: impl FnOnce(&[u8])) -> Result<()> {
    let Some(length) = scanner.token(quote_end)? else {
        return Err(scanner.error("this quote is never closed"));
    };
    let inside = &scanner.rest()[1..length - 1];
    if memchr::memchr2(b'\'', 0, inside).is_none() {
        keep(inside);
    } else {
        let text = String::from_utf8_lossy(inside);
        if inside.contains(&0) {
            return Err(scanner.error("this label holds a zero byte"));
        } else if text.replace("''", "").contains('\'') && text.contains([',', ';', '\n']) {
            let found = shortened(&text, 30);
            return Err(scanner.error(format!(
                "it is unclear where \"{found}\" ends; write an apostrophe in quotes twice"
            )));
        }
        keep(text.replace("''", "'").as_bytes());
    }
    scanner.take(length);
    Ok(())
}

/// Just past the closing quote.
fn quote_end(text: &[u8]) -> Option<usize> {
    let mut at = 1;
    loop {
        at += memchr::memchr(b'\'', &text[at..])? + 1;
        match text.get(at) {
            Some(b'\'') => at += 1,
            Some(next) if next.is_ascii_alphanumeric() || !next.is_ascii() => {}
            _ => return Some(at),
        }
    }
}

/// Double quotes count only around a whole label of one line.
fn double_quote_end(text: &[u8]) -> Option<usize> {
    let end = memchr::memchr3(b'"', b'\n', 0, &text[1..text.len().min(1000)])? + 2;
    let next = text[end..text.len().min(1024)].trim_ascii_start().first();
    (text[end - 1] == b'"' && next.is_none_or(|&next| ENDS_WORD[usize::from(next)])).then_some(end)
}

/// `a:0,5` reads as a whole length, and then a leaf with digits for a name and no length.
fn has_decimal_commas(draft: &Draft) -> bool {
    let fraction = |id: NodeId| {
        draft.label(id).first().is_some_and(u8::is_ascii_digit)
            && fast_float2::parse::<f64, _>(draft.label(id)).is_ok()
    };
    let (mut whole, mut fractions) = (0, 0);
    for id in draft.ids() {
        match draft.length(id) {
            Some(length) if length.fract() == 0.0 => whole += 1,
            None if !draft.is_leaf(id) => {}
            None if fraction(id) && draft.parent(id).0 + 1 < id.0 => fractions += 1,
            _ => return false,
        }
    }
    fractions > 1 && fractions <= whole
}

fn unexpected(byte: Option<u8>, depth: u32, nodes: usize) -> String {
    let open = counted(depth, "parenthesis is", "parentheses are");
    match byte {
        Some(b';') => format!("the tree ends here, but {open} still open"),
        None if depth > 0 => {
            format!("the file ends here, but {open} still open; it may be cut off")
        }
        _ if nodes == 1 => "this is not Newick: expected a tree that starts with \"(\"".into(),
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
