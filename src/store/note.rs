//! A node's comments, which are kept as Newick has them, and the attributes in them.
//!
//! A comment is a text in square brackets, and a note is all the comments of one node, end to end.
//! Attributes are written as `[&key=value,...]`, or as `[&&NHX:key=value:...]`. Readers of other
//! formats write their attributes in the first form, so that one column serves all.
//!
//! Newick has no escapes, so a character that would end a value or a comment is written as in HTML:
//! `&#93;`.

use std::{borrow::Cow, fmt::Write};

use super::support::{is_score_list, is_support};
use crate::base::text::is_control;

/// The characters that are escaped in an attribute's key.
const SPECIAL_IN_KEYS: &str = "[]{}\",=&";
/// The characters that are escaped in an attribute's value. Quotes protect the other separators.
const SPECIAL_IN_VALUES: &str = "[]\"";

/// The offset after the bracket that closes the comment at the start of `text`, or none if the text
/// ends too soon to tell. Comments nest, except in a quoted value.
pub fn comment_end(text: &[u8]) -> Option<usize> {
    let mut depth = 0;
    let mut position = 0;
    loop {
        let delimiter = position + memchr::memchr3(b'[', b']', b'"', &text[position..])?;
        position = delimiter + 1;
        match text[delimiter] {
            b'[' => depth += 1,
            b']' if depth <= 1 => return Some(position),
            b']' => depth -= 1,
            _ if text.starts_with(b"[&") && text[delimiter - 1] == b'=' => {
                position = skip_quoted_value(text, position)?;
            }
            _ => {}
        }
    }
}

/// The offset after the closing quote of a value that begins at `start`. Unless that quote is on
/// the same line and ends the attribute, the opening one was a plain character, and `start` is
/// returned.
#[inline]
fn skip_quoted_value(text: &[u8], start: usize) -> Option<usize> {
    let end = start + memchr::memchr2(b'"', b'\n', &text[start..])?;
    let following = *text.get(end + 1)?;
    if text[end] == b'"' && matches!(following, b',' | b']' | b':') {
        Some(end + 1)
    } else {
        Some(start)
    }
}

/// The comments of a note, each with its brackets. What is left unclosed comes as the last.
pub fn comments(note: &str) -> impl Iterator<Item = &str> {
    let mut rest = note;
    std::iter::from_fn(move || {
        let end = comment_end(rest.as_bytes()).unwrap_or(rest.len());
        let comment = &rest[..end];
        rest = &rest[end..];
        (!comment.is_empty()).then_some(comment)
    })
}

/// Whether the text is whole comments and nothing else.
pub fn are_comments(text: &str) -> bool {
    comments(text).all(|comment| {
        comment.starts_with('[') && comment_end(comment.as_bytes()) == Some(comment.len())
    })
}

/// Follows the quotes and braces in a list of attributes, in which a separator does not separate.
#[derive(Default)]
struct Nesting {
    is_quoted: bool,
    brace_depth: i32,
}

impl Nesting {
    /// Takes in the next character, and returns whether that leaves all quotes and braces closed.
    #[inline]
    fn advance(&mut self, character: char) -> bool {
        self.is_quoted ^= character == '"';
        if !self.is_quoted {
            self.brace_depth += i32::from(character == '{') - i32::from(character == '}');
        }
        self.brace_depth <= 0 && !self.is_quoted
    }
}

/// A comment, taken apart at the separators of its kind.
struct ItemList<'a> {
    /// What stands before the first item, such as `[&`.
    opening: &'a str,
    separator: char,
    /// All from there to the closing bracket.
    items: &'a str,
}

impl<'a> ItemList<'a> {
    /// None for a comment that is no list of attributes or scores.
    fn of(comment: &'a str) -> Option<Self> {
        let (opening, separator) = if comment.starts_with("[&&NHX:") {
            ("[&&NHX:", ':')
        } else if comment.starts_with("[&") {
            ("[&", ',')
        } else if is_score_list(comment) {
            ("[", ';')
        } else {
            return None;
        };
        let items = comment[opening.len()..].strip_suffix(']')?;
        Some(ItemList {
            opening,
            separator,
            items: items.trim_end_matches(';'),
        })
    }

    fn items(&self) -> impl Iterator<Item = Item<'a>> + use<'a> {
        let separator = self.separator;
        let mut nesting = Nesting::default();
        self.items
            .split(move |character| nesting.advance(character) && character == separator)
            .map(move |text| {
                let pair = match text.split_once('=') {
                    None if separator == ';' => text.split_once(':'),
                    pair => pair,
                };
                let unquoted = |part: &'a str| part.trim().trim_matches('"');
                Item {
                    text,
                    attribute: pair.map(|(key, value)| (unquoted(key), unquoted(value))),
                }
            })
    }
}

/// What stands between two separators of a comment.
struct Item<'a> {
    text: &'a str,
    /// Its key and value, unless it is no attribute.
    attribute: Option<(&'a str, &'a str)>,
}

/// For each item of a comment, its key and value, or none if it is no attribute. A comment that is
/// just a number is a support value, as RAxML writes it.
fn items(comment: &str) -> impl Iterator<Item = Option<(&str, &str)>> {
    let list = ItemList::of(comment);
    let whole = list.is_none().then(|| {
        let content = comment.strip_prefix('[')?.strip_suffix(']')?;
        is_support(content).then_some(("support", content))
    });
    let listed = list.into_iter().flat_map(|list| list.items());
    listed.map(|item| item.attribute).chain(whole)
}

/// The comment with only the items that pass a test, each as it was written. The test gets an
/// attribute's key, or none for any other text. Where none passes, nothing is left.
pub fn filter_attributes(comment: &str, is_kept: impl Fn(Option<&str>) -> bool) -> Cow<'_, str> {
    let passes = |attribute: Option<(&str, &str)>| is_kept(attribute.map(|(key, _)| key));
    if items(comment).all(passes) {
        return comment.into();
    }
    let Some(list) = ItemList::of(comment) else {
        return "".into();
    };
    let kept = list.items().filter(|item| passes(item.attribute));
    let texts: Vec<&str> = kept.map(|item| item.text).collect();
    if texts.is_empty() {
        return "".into();
    }
    format!(
        "{}{}]",
        list.opening,
        texts.join(&list.separator.to_string())
    )
    .into()
}

/// The keys and values in a node's comments, still escaped.
pub fn attributes(note: &str) -> impl Iterator<Item = (&str, &str)> {
    comments(note).flat_map(items).flatten()
}

/// Whether [`attributes`] gives all that the comment says.
pub fn is_only_attributes(comment: &str) -> bool {
    items(comment).all(|item| item.is_some_and(|(key, _)| !key.is_empty()))
}

/// A key and its value, unescaped.
#[derive(Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Attribute<'a> {
    pub key: Cow<'a, str>,
    pub value: Cow<'a, str>,
}

/// A node's comments, split in two for a format that has a place of its own for attributes.
pub struct NoteParts<'a> {
    /// Those of the comments that say nothing else.
    pub attributes: Vec<Attribute<'a>>,
    /// The other comments, as they were written.
    pub other_comments: String,
}

pub fn split_note(note: &str) -> NoteParts<'_> {
    let mut plain_attributes = Vec::new();
    let mut other_comments = String::new();
    for comment in comments(note) {
        if is_only_attributes(comment) {
            for (key, value) in attributes(comment) {
                plain_attributes.push(Attribute {
                    key: unescaped(key),
                    value: unescaped(value),
                });
            }
        } else {
            other_comments.push_str(comment);
        }
    }
    NoteParts {
        attributes: plain_attributes,
        other_comments,
    }
}

/// The text with the `special` characters escaped, and with them any that would not be read back:
/// control characters, white space at either end, and what looks like an escape already.
pub fn escaped<'a>(text: &'a str, special: &str) -> Cow<'a, str> {
    let has_escapes = text
        .char_indices()
        .any(|(offset, character)| needs_escape(text, offset, character, special));
    if !has_escapes {
        return text.into();
    }
    let mut out = String::new();
    for (offset, character) in text.char_indices() {
        if needs_escape(text, offset, character, special) {
            let _ = write!(out, "&#{};", u32::from(character));
        } else {
            out.push(character);
        }
    }
    out.into()
}

/// `character` is the one at the byte `offset` of `text`.
#[inline]
fn needs_escape(text: &str, offset: usize, character: char, special: &str) -> bool {
    let is_at_an_end = offset == 0 || offset + character.len_utf8() == text.len();
    is_control(character)
        || special.contains(character)
        || (is_at_an_end && character.is_whitespace())
        || (character == '&' && text[offset + 1..].starts_with('#'))
}

/// The reverse of [`escaped`]. What is not a valid escape is left as it is.
pub fn unescaped(text: &str) -> Cow<'_, str> {
    let Some((before_first_escape, rest)) = text.split_once("&#") else {
        return text.into();
    };
    let mut out = String::from(before_first_escape);
    for piece in rest.split("&#") {
        if let Some((digits, after_escape)) = piece.split_once(';')
            && let Some(character) = character_with_code(digits)
        {
            out.push(character);
            out.push_str(after_escape);
        } else {
            out.push_str("&#");
            out.push_str(piece);
        }
    }
    out.into()
}

/// The character that has a decimal code. Zero is refused, since that byte ends a stored text.
fn character_with_code(digits: &str) -> Option<char> {
    if !digits.bytes().all(|byte| byte.is_ascii_digit()) {
        return None;
    }
    char::from_u32(digits.parse().ok()?).filter(|&character| character != '\0')
}

/// Adds an attribute to the comment in `note`, or starts one if `note` is empty. Nothing but this
/// function may have written to `note`.
pub fn push_attribute(note: &mut String, key: &str, value: &str) {
    let closing_bracket = note.pop();
    let lead = if closing_bracket.is_some() { "," } else { "[&" };
    let key = escaped(key, SPECIAL_IN_KEYS);
    let value = escaped(value, SPECIAL_IN_VALUES);
    let quote = if needs_quotes(&value) { "\"" } else { "" };
    let _ = write!(note, "{lead}{key}={quote}{value}{quote}]");
}

/// A word or a number goes without quotes, and so does a list of those in braces.
fn needs_quotes(value: &str) -> bool {
    let is_plain = |character: char| character.is_alphanumeric() || "+-._/#".contains(character);
    let list = value
        .strip_prefix('{')
        .and_then(|rest| rest.strip_suffix('}'));
    match list {
        Some(list) => !list
            .chars()
            .all(|character| is_plain(character) || character == ','),
        None => value.is_empty() || !value.chars().all(is_plain),
    }
}

#[cfg(test)]
mod tests {
    use proptest::{collection::vec, prelude::*, sample::select};

    use super::*;
    use crate::testing::property::for_all;

    #[test]
    fn comments_give_attributes() {
        let note = "[&h={1,2},m=\"x,]y\"][plain [a=b]][&&NHX:S=Homo:B=90][75]";
        assert_eq!(
            attributes(note).collect::<Vec<_>>(),
            [
                ("h", "{1,2}"),
                ("m", "x,]y"),
                ("S", "Homo"),
                ("B", "90"),
                ("support", "75")
            ]
        );
    }

    /// Short texts of the characters that mean something in a comment.
    fn awkward_text() -> impl Strategy<Value = String> {
        let characters: Vec<char> = "[]{}\",=&#;9 \né:".chars().collect();
        vec(select(characters), 1..7).prop_map(String::from_iter)
    }

    #[test]
    fn any_attribute_comes_back() {
        let attribute_lists = vec((awkward_text(), awkward_text()), 1..4);
        for_all(3000, attribute_lists, |written| {
            let mut note = String::new();
            for (key, value) in &written {
                push_attribute(&mut note, key, value);
            }
            let read_back: Vec<(String, String)> = attributes(&note)
                .map(|(key, value)| (unescaped(key).into(), unescaped(value).into()))
                .collect();
            assert_eq!(read_back, written, "{note}");
        });
    }
}
