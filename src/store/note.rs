//! A node's comments, which are kept as Newick has them, and the attributes in them.
//!
//! Newick has no escapes, so a character that would end a value or a comment is written as in HTML: `&#93;`.

use std::{borrow::Cow, fmt::Write};

use super::label::is_support;

/// Just past the bracket that closes the comment at the start of `text`. Comments nest, except in a quoted value.
pub fn comment_end(text: &[u8]) -> Option<usize> {
    let (mut depth, mut at) = (0, 0);
    loop {
        at += memchr::memchr3(b'[', b']', b'"', &text[at..])? + 1;
        match text[at - 1] {
            b'[' => depth += 1,
            b']' if depth <= 1 => return Some(at),
            b']' => depth -= 1,
            _ if text.starts_with(b"[&") && text[at - 2] == b'=' => {
                let end = at + memchr::memchr2(b'"', b'\n', &text[at..])?;
                at = if matches!([text[end], *text.get(end + 1)?], [b'"', b',' | b']' | b':']) {
                    end + 1
                } else {
                    at
                };
            }
            _ => {}
        }
    }
}

/// Each with its brackets.
pub fn comments(mut note: &str) -> impl Iterator<Item = &str> {
    std::iter::from_fn(move || {
        let comment;
        (comment, note) = note.split_at(comment_end(note.as_bytes()).unwrap_or(note.len()));
        (!comment.is_empty()).then_some(comment)
    })
}

/// Whether the text is whole comments and nothing else.
pub fn are_comments(text: &str) -> bool {
    let whole = |comment: &str| {
        comment.starts_with('[') && comment_end(comment.as_bytes()) == Some(comment.len())
    };
    comments(text).all(whole)
}

/// The parts of `[&key=value,...]` or `[&&NHX:key=value:...]`. A comment that is just a number is a support value, as
/// RAxML writes it. A part that is no attribute gives none.
fn parts(comment: &str) -> impl Iterator<Item = Option<(&str, &str)>> {
    let inside = comment
        .strip_prefix('[')
        .and_then(|rest| rest.strip_suffix(']'))
        .unwrap_or("");
    let (list, separator) = match inside.strip_prefix("&&NHX") {
        Some(list) => (list.trim_start_matches(':'), ':'),
        None => (inside.strip_prefix('&').unwrap_or(""), ','),
    };
    let (mut depth, mut quoted) = (0i32, false);
    let parts = list.split(move |c| {
        quoted ^= c == '"';
        depth += if quoted {
            0
        } else {
            i32::from(c == '{') - i32::from(c == '}')
        };
        c == separator && depth <= 0 && !quoted
    });
    parts.map(move |part| match part.split_once('=') {
        Some((key, value)) => Some((key.trim(), value.trim().trim_matches('"'))),
        None => (list.is_empty() && is_support(inside)).then_some(("support", inside)),
    })
}

/// The keys and values in a node's comments, still escaped.
pub fn attributes(note: &str) -> impl Iterator<Item = (&str, &str)> {
    comments(note).flat_map(parts).flatten()
}

/// Whether [`attributes`] gives all that the comment says.
pub fn is_only_attributes(comment: &str) -> bool {
    parts(comment).all(|part| part.is_some_and(|(key, _)| !key.is_empty()))
}

/// A key and its value.
pub type Attribute<'a> = (Cow<'a, str>, Cow<'a, str>);

/// The attributes, unescaped, of the comments that say nothing else, and the other comments whole.
pub fn sorted_out(note: &str) -> (Vec<Attribute<'_>>, String) {
    let (plain, other): (Vec<&str>, Vec<&str>) =
        comments(note).partition(|comment| is_only_attributes(comment));
    let pairs = plain
        .into_iter()
        .flat_map(attributes)
        .map(|(key, value)| (unescaped(key), unescaped(value)));
    (pairs.collect(), other.concat())
}

pub fn is_support_pair(key: &str, value: &str) -> bool {
    matches!(
        key,
        "support" | "B" | "bootstrap" | "posterior" | "prob" | "probability"
    ) && is_support(value)
}

/// The support value among a node's comments.
pub fn support_in_note(note: &str) -> Option<&str> {
    attributes(note)
        .find(|&(key, value)| is_support_pair(key, value))
        .map(|(_, value)| value)
}

/// With control characters, white space at the ends and the `special` characters escaped.
pub fn escaped<'a>(text: &'a str, special: &str) -> Cow<'a, str> {
    let needs = |(at, c): (usize, char)| {
        let outer = at == 0 || at + c.len_utf8() == text.len();
        crate::base::text::is_control(c)
            || special.contains(c)
            || outer && c.is_whitespace()
            || c == '&' && text[at + 1..].starts_with('#')
    };
    if !text.char_indices().any(needs) {
        return text.into();
    }
    let mut out = String::new();
    for (at, c) in text.char_indices() {
        let _ = if needs((at, c)) {
            write!(out, "&#{};", u32::from(c))
        } else {
            out.write_char(c)
        };
    }
    out.into()
}

pub fn unescaped(text: &str) -> Cow<'_, str> {
    let Some((first, rest)) = text.split_once("&#") else {
        return text.into();
    };
    let mut out = String::from(first);
    for piece in rest.split("&#") {
        let coded = |(code, _): &(&str, &str)| code.bytes().all(|byte| byte.is_ascii_digit());
        let decoded = piece
            .split_once(';')
            .filter(coded)
            .and_then(|(code, rest)| {
                Some((
                    char::from_u32(code.parse().ok()?).filter(|&c| c != '\0')?,
                    rest,
                ))
            });
        let _ = match decoded {
            Some((c, rest)) => write!(out, "{c}{rest}"),
            None => write!(out, "&#{piece}"),
        };
    }
    out.into()
}

/// Adds an attribute to the last comment of `note`, which only this function has written, or starts one.
pub fn push_attribute(note: &mut String, key: &str, value: &str) {
    let start = if note.pop().is_some() { "," } else { "[&" };
    let (key, value) = (escaped(key, "[]{}\",=&"), escaped(value, "[]\""));
    let list = value
        .strip_prefix('{')
        .and_then(|rest| rest.strip_suffix('}'));
    let plain = |c: char| c.is_alphanumeric() || "+-._/#".contains(c) || c == ',' && list.is_some();
    let quote = if !value.is_empty() && list.unwrap_or(&value).chars().all(plain) {
        ""
    } else {
        "\""
    };
    let _ = write!(note, "{start}{key}={quote}{value}{quote}]");
}

#[cfg(test)]
mod tests {
    use proptest::{collection::vec, prelude::*, sample::select};

    use super::*;
    use crate::testing::property::for_all;

    #[test]
    fn comments_give_attributes() {
        let found: Vec<_> =
            attributes("[&h={1,2},m=\"x,]y\"][plain [a=b]][&&NHX:S=Homo:B=90][75]").collect();
        assert_eq!(
            found,
            [
                ("h", "{1,2}"),
                ("m", "x,]y"),
                ("S", "Homo"),
                ("B", "90"),
                ("support", "75")
            ]
        );
        assert_eq!(support_in_note("[&rate=2,posterior=0.98]"), Some("0.98"));
    }

    #[test]
    fn any_attribute_comes_back() {
        let symbols = || select("[]{}\",=&#;9 \né:".chars().collect::<Vec<_>>());
        let text = || vec(symbols(), 1..7).prop_map(String::from_iter);
        for_all(3000, vec((text(), text()), 1..4), |pairs| {
            let mut note = String::new();
            for (key, value) in &pairs {
                push_attribute(&mut note, key, value);
            }
            let back = attributes(&note)
                .map(|(key, value)| (unescaped(key).into(), unescaped(value).into()));
            assert_eq!(back.collect::<Vec<(String, String)>>(), pairs, "{note}");
        });
    }
}
