//! Finding the nodes whose names match. Case is ignored, and space and underscore are alike.

use std::{collections::HashSet, ops::Range, sync::Arc};

use anyhow::{Result, anyhow};
use regex::bytes::{Regex, RegexBuilder};
use serde::{Deserialize, Serialize};

use crate::{
    base::{gallop, text::shortened, threads::in_parts},
    store::{NodeId, Tree},
};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Kind {
    #[default]
    Substring,
    Regex,
    /// Whole names, split by line ends, tabs, commas or semicolons.
    List,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Query {
    pub text: Arc<str>,
    #[serde(default)]
    pub kind: Kind,
    /// Look in this column or attribute instead of the names.
    pub column: Option<String>,
}

#[derive(Clone)]
pub enum Matcher {
    Substring(Regex),
    Regex(Regex),
    /// The folded names, and the lines as they were given. A line is one name, or else several.
    List(HashSet<String, foldhash::fast::RandomState>, Vec<String>),
    /// Numbers on one side of a limit: `>50`, `<=0.1`.
    Beyond {
        limit: f64,
        above: bool,
        or_equal: bool,
    },
}

impl Matcher {
    pub fn new(query: &Query) -> Result<Matcher> {
        let text = &*query.text;
        let compile = |pattern: &str| {
            RegexBuilder::new(pattern)
                .case_insensitive(true)
                .build()
                .map_err(|error| anyhow!(unusable(text, &error)))
        };
        Ok(match query.kind {
            Kind::Regex => Matcher::Regex(compile(text)?),
            Kind::List => {
                let lines: Vec<String> = text
                    .split(['\n', '\r', '\t'])
                    .map(|line| tidy(line).into())
                    .collect();
                let names = lines
                    .iter()
                    .flat_map(|line| parts(line).chain([&**line]))
                    .filter(|name| !name.is_empty());
                Matcher::List(names.map(folded).collect(), lines)
            }
            Kind::Substring => match query.column.as_ref().and_then(|_| Matcher::beyond(text)) {
                Some(matcher) => matcher,
                None => Matcher::Substring(compile(&literal(text))?),
            },
        })
    }

    fn beyond(text: &str) -> Option<Matcher> {
        let rest = text.strip_prefix(['<', '>'])?;
        let limit = rest.trim_start_matches('=').trim().parse().ok()?;
        Some(Matcher::Beyond {
            limit,
            above: text.starts_with('>'),
            or_equal: rest.starts_with('='),
        })
    }

    /// `scratch` is only a buffer.
    pub fn matches(&self, text: &str, scratch: &mut String) -> bool {
        match self {
            _ if text.is_empty() => false,
            Matcher::Substring(pattern) => pattern.is_match(text.as_bytes()),
            Matcher::Regex(pattern) => {
                pattern.is_match(text.as_bytes())
                    || text.contains('_') && pattern.is_match(fold(text, scratch).as_bytes())
            }
            Matcher::List(names, _) => names.contains(fold(text, scratch)),
            &Matcher::Beyond {
                limit,
                above,
                or_equal,
            } => text.parse::<f64>().is_ok_and(|n| {
                if n == limit {
                    or_equal
                } else if above {
                    n > limit
                } else {
                    n < limit
                }
            }),
        }
    }

    /// The nodes whose names match, in preorder.
    pub fn names(&self, tree: &Tree) -> Vec<NodeId> {
        let nodes = tree.summary().nodes;
        in_parts(nodes as usize, nodes >= 100_000, |part| {
            let (range, mut scratch) = (part.start as u32..part.end as u32, String::new());
            // A clone has its own scratch space, which the threads would otherwise queue for.
            let own = if let Matcher::List(..) = self {
                None
            } else {
                Some(self.clone())
            };
            match own.as_ref().unwrap_or(self) {
                Matcher::Substring(pattern) => scan(tree, pattern, range),
                other => range
                    .map(NodeId)
                    .filter(|&id| other.matches(tree.name(id), &mut scratch))
                    .collect(),
            }
        })
    }

    /// The listed names that are not among `found`, in alphabetical order.
    pub fn unused<'a>(&self, found: impl Iterator<Item = &'a str>) -> Vec<String> {
        let Matcher::List(_, lines) = self else {
            return Vec::new();
        };
        let found: HashSet<String> = found.map(folded).collect();
        let missing = |name: &&str| !name.is_empty() && !found.contains(&folded(name));
        let mut names: Vec<String> = lines
            .iter()
            .map(String::as_str)
            .filter(missing)
            .flat_map(parts)
            .filter(missing)
            .map(String::from)
            .collect();
        names.sort();
        names.dedup();
        names
    }
}

pub(super) fn unusable(text: &str, error: &regex::Error) -> String {
    let error = error.to_string();
    let cause = error
        .lines()
        .last()
        .unwrap_or("")
        .trim_start_matches("error: ");
    format!("cannot search for \"{}\": {cause}", shortened(text, 60))
}

fn tidy(name: &str) -> &str {
    name.trim().trim_matches(['"', '\u{feff}'])
}

fn parts(line: &str) -> impl Iterator<Item = &str> {
    line.split([',', ';']).map(tidy)
}

/// A pattern for the text itself.
pub(super) fn literal(text: &str) -> String {
    text.split([' ', '_'])
        .map(regex::escape)
        .collect::<Vec<_>>()
        .join("[ _]")
}

fn fold<'a>(text: &str, out: &'a mut String) -> &'a str {
    out.clear();
    if text.is_ascii() {
        out.extend(text.bytes().map(|byte| {
            if byte == b'_' {
                ' '
            } else {
                char::from(byte.to_ascii_lowercase())
            }
        }));
    } else {
        out.extend(
            text.chars()
                .flat_map(char::to_lowercase)
                .map(|c| if c == '_' { ' ' } else { c }),
        );
    }
    out
}

fn folded(text: &str) -> String {
    fold(text, &mut String::new()).into()
}

/// Runs over the labels as one text, which is many times faster than a call for each.
pub(super) fn scan(tree: &Tree, pattern: &Regex, nodes: Range<u32>) -> Vec<NodeId> {
    let (text, ends) = tree.label_column();
    let start_of = |node: usize| {
        node.checked_sub(1)
            .and_then(|before| ends.get(before))
            .map_or(0, |&end| end as usize)
    };
    let (mut node, last, mut hits) = (nodes.start as usize, nodes.end as usize, Vec::new());
    let text = &text[..start_of(last).min(text.len())];
    while node < last {
        let Some(end) = text
            .get(start_of(node)..)
            .and_then(|rest| pattern.shortest_match(rest))
        else {
            break;
        };
        let end = (start_of(node) + end) as u64;
        node += gallop(&ends[node..last], 0, |&label_end| label_end <= end);
        let id = NodeId(node as u32);
        // The match may lie in a support value, which only a label that starts like a number has.
        let plain = text.get(start_of(node)).is_some_and(|&first| first > b'9');
        if node < last && (plain || pattern.is_match(tree.name(id).as_bytes())) {
            hits.push(id);
        }
        node += 1;
    }
    hits
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{generated, parse};

    fn matcher(text: &str, kind: Kind) -> Result<Matcher> {
        Matcher::new(&Query {
            text: text.into(),
            kind,
            column: None,
        })
    }

    fn hits(text: &str, kind: Kind) -> Vec<String> {
        let tree = parse("((Homo_sapiens,'Homo erectus')'97:Homo',(Pan,Émeu)97,x97);");
        matcher(text, kind)
            .unwrap()
            .names(&tree)
            .iter()
            .map(|&id| tree.name(id).into())
            .collect()
    }

    #[test]
    fn each_kind_of_query() {
        assert_eq!(hits("O SAP", Kind::Substring), ["Homo_sapiens"]);
        assert_eq!(hits("97", Kind::Substring), ["x97"]);
        assert_eq!(hits("émeu", Kind::Substring), ["Émeu"]);
        assert_eq!(hits("^homo( s.*)?$", Kind::Regex), ["Homo", "Homo_sapiens"]);
        assert_eq!(
            hits("pan\r\n homo_erectus \r\nHom", Kind::List),
            ["Homo erectus", "Pan"]
        );
        assert_eq!(hits("x97, pan\némeu", Kind::List), ["Pan", "Émeu", "x97"]);
        assert_eq!(
            matcher("Pan, Hom", Kind::List)
                .unwrap()
                .unused(["pan"].into_iter()),
            ["Hom"]
        );
    }

    #[test]
    fn a_bad_regex_gives_its_cause() {
        let error = matcher("a(b", Kind::Regex).err().unwrap();
        assert_eq!(
            error.to_string(),
            "cannot search for \"a(b\": unclosed group"
        );
    }

    #[test]
    fn the_scan_equals_testing_each_name() {
        let tree = generated(crate::formats::generate::Shape::Yule, 60_000, 3);
        for text in ["a", "us ", "RI", "zzzz"] {
            let holds = |&id: &NodeId| folded(tree.name(id)).contains(&folded(text));
            assert_eq!(
                matcher(text, Kind::Substring).unwrap().names(&tree),
                tree.ids().filter(holds).collect::<Vec<_>>()
            );
        }
    }
}
