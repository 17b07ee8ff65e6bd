//! Finding the nodes whose names, or other values, match a query.
//!
//! Case is ignored, and space and underscore are alike. There is no index: a substring is searched
//! for in the column of labels as one text, and other queries test each name. A large tree is
//! shared among the cores.

use std::{collections::HashSet, ops::Range, sync::Arc};

use anyhow::{Result, anyhow};
use regex::bytes::{Regex, RegexBuilder};
use serde::{Deserialize, Serialize};

use crate::{
    base::{
        gallop,
        text::{shortened, underscore_to_space},
        threads::split_among_cores,
    },
    store::{Label, NodeId, Tree},
};

/// From so many nodes on, a search pays for more threads.
const MIN_PARALLEL_NODES: usize = 100_000;
/// The most of a query that an error quotes.
const MAX_QUOTED_CHARACTERS: usize = 60;

/// How the text of a query is read.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum QueryKind {
    /// Text that may stand anywhere in a name. In a column, it may also be a bound such as `>50`.
    #[default]
    Substring,
    Regex,
    /// Whole names, split by line ends, tabs, commas or semicolons.
    List,
}

/// A search as the user gave it, and as a view stores it.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Query {
    pub text: Arc<str>,
    #[serde(default)]
    pub kind: QueryKind,
    /// The column or attribute to look in, in place of the names.
    pub column: Option<String>,
}

/// A compiled [`Query`].
#[derive(Clone)]
pub enum Matcher {
    /// The pattern is a literal, so it cannot match across two labels.
    Substring(Regex),
    Regex(Regex),
    List(NameList),
    Bound(NumericBound),
}

impl Matcher {
    /// It fails if the query is a regular expression that is invalid, or is too large.
    pub fn new(query: &Query) -> Result<Matcher> {
        let text = &*query.text;
        match query.kind {
            QueryKind::Regex => Ok(Matcher::Regex(compile(text, text)?)),
            QueryKind::List => Ok(Matcher::List(NameList::parse(text))),
            QueryKind::Substring => {
                if query.column.is_some()
                    && let Some(bound) = NumericBound::parse(text)
                {
                    return Ok(Matcher::Bound(bound));
                }
                Ok(Matcher::Substring(compile(&literal_pattern(text), text)?))
            }
        }
    }

    /// Whether a name or a value matches. An empty one never does. `scratch` is a buffer that
    /// spares an allocation for each call.
    pub fn matches(&self, text: &str, scratch: &mut String) -> bool {
        if text.is_empty() {
            return false;
        }
        match self {
            Matcher::Substring(pattern) => pattern.is_match(text.as_bytes()),
            // The user's pattern may have a space where the name has an underscore.
            Matcher::Regex(pattern) => {
                pattern.is_match(text.as_bytes())
                    || (text.contains('_') && pattern.is_match(fold_into(text, scratch).as_bytes()))
            }
            Matcher::List(list) => list.folded_names.contains(fold_into(text, scratch)),
            Matcher::Bound(bound) => text.parse().is_ok_and(|number| bound.admits(number)),
        }
    }

    /// The nodes whose names match, in preorder.
    pub fn matching_nodes(&self, tree: &Tree) -> Vec<NodeId> {
        let node_count = tree.summary().nodes as usize;
        let is_large = node_count >= MIN_PARALLEL_NODES;
        // A clone of a regex has its own scratch space, which threads would otherwise queue for.
        split_among_cores(node_count, is_large, |nodes| match self {
            Matcher::Substring(pattern) => scan_labels(tree, &pattern.clone(), nodes),
            Matcher::Regex(_) => self.clone().test_each_name(tree, nodes),
            Matcher::List(_) | Matcher::Bound(_) => self.test_each_name(tree, nodes),
        })
    }

    fn test_each_name(&self, tree: &Tree, nodes: Range<usize>) -> Vec<NodeId> {
        let mut scratch = String::new();
        nodes
            .map(|index| NodeId(index as u32))
            .filter(|&id| self.matches(tree.name(id), &mut scratch))
            .collect()
    }

    /// The names in a list that are not among `matched`, sorted. Other queries have none.
    pub fn unmatched_names<'a>(&self, matched: impl Iterator<Item = &'a str>) -> Vec<String> {
        match self {
            Matcher::List(list) => list.names_not_among(matched),
            _ => Vec::new(),
        }
    }
}

/// A list of whole names.
///
/// A name may have a comma or a semicolon of its own. So a line counts both as one name, and as the
/// names between those separators.
#[derive(Clone)]
pub struct NameList {
    folded_names: HashSet<String, foldhash::fast::RandomState>,
    /// The lines as they were given, for reporting those that matched nothing.
    lines: Vec<String>,
}

impl NameList {
    fn parse(text: &str) -> NameList {
        let lines: Vec<String> = text
            .split(['\n', '\r', '\t'])
            .map(|line| trim_name(line).into())
            .collect();
        let folded_names = lines
            .iter()
            .flat_map(|line| names_in_line(line).chain([line.as_str()]))
            .filter(|name| !name.is_empty())
            .map(folded)
            .collect();
        NameList {
            folded_names,
            lines,
        }
    }

    /// A line that matched as a whole is not split into names.
    fn names_not_among<'a>(&self, matched: impl Iterator<Item = &'a str>) -> Vec<String> {
        let matched: HashSet<String> = matched.map(folded).collect();
        let is_unmatched = |name: &&str| !name.is_empty() && !matched.contains(&folded(name));
        let mut names: Vec<String> = self
            .lines
            .iter()
            .map(String::as_str)
            .filter(is_unmatched)
            .flat_map(names_in_line)
            .filter(is_unmatched)
            .map(String::from)
            .collect();
        names.sort();
        names.dedup();
        names
    }
}

fn names_in_line(line: &str) -> impl Iterator<Item = &str> {
    line.split([',', ';']).map(trim_name)
}

/// Drops the white space, quotes and byte order mark that a pasted name may have around it.
fn trim_name(name: &str) -> &str {
    name.trim().trim_matches(['"', '\u{feff}'])
}

/// The numbers on one side of a limit, such as `>50` or `<=0.1`.
#[derive(Clone, Copy)]
pub struct NumericBound {
    limit: f64,
    side: Side,
    includes_limit: bool,
}

#[derive(Clone, Copy)]
enum Side {
    Below,
    Above,
}

impl NumericBound {
    fn parse(text: &str) -> Option<NumericBound> {
        let after_sign = text.strip_prefix(['<', '>'])?;
        let side = if text.starts_with('>') {
            Side::Above
        } else {
            Side::Below
        };
        Some(NumericBound {
            limit: after_sign.trim_start_matches('=').trim().parse().ok()?,
            side,
            includes_limit: after_sign.starts_with('='),
        })
    }

    fn admits(self, number: f64) -> bool {
        if number == self.limit {
            return self.includes_limit;
        }
        match self.side {
            Side::Below => number < self.limit,
            Side::Above => number > self.limit,
        }
    }
}

/// Compiles a pattern that ignores case. An error quotes `query_text`, which the user typed.
fn compile(pattern: &str, query_text: &str) -> Result<Regex> {
    RegexBuilder::new(pattern)
        .case_insensitive(true)
        .build()
        .map_err(|error| anyhow!(regex_error_message(query_text, &error)))
}

/// One line that says why a query could not be compiled.
pub(super) fn regex_error_message(query_text: &str, error: &regex::Error) -> String {
    // The library's message draws the pattern over several lines, and gives the cause in the last.
    let message = error.to_string();
    let last_line = message.lines().last().unwrap_or("");
    let cause = last_line.trim_start_matches("error: ");
    let quoted = shortened(query_text, MAX_QUOTED_CHARACTERS);
    format!("cannot search for \"{quoted}\": {cause}")
}

/// A pattern for the text itself, in which a space and an underscore each match both.
pub(super) fn literal_pattern(text: &str) -> String {
    let words: Vec<String> = text.split([' ', '_']).map(regex::escape).collect();
    words.join("[ _]")
}

/// The text in lower case and with spaces for underscores, written over what `buffer` held.
fn fold_into<'a>(text: &str, buffer: &'a mut String) -> &'a str {
    buffer.clear();
    if text.is_ascii() {
        let fold = |byte: u8| char::from(underscore_to_space(byte).to_ascii_lowercase());
        buffer.extend(text.bytes().map(fold));
    } else {
        let lower_case = text.chars().flat_map(char::to_lowercase);
        buffer.extend(lower_case.map(|character| if character == '_' { ' ' } else { character }));
    }
    buffer
}

fn folded(text: &str) -> String {
    let mut buffer = String::new();
    fold_into(text, &mut buffer);
    buffer
}

/// Those of a range of nodes whose names hold a [`literal_pattern`], in preorder.
///
/// It runs over the labels as one text, which is many times faster than a call for each.
pub(super) fn scan_labels(tree: &Tree, pattern: &Regex, nodes: Range<usize>) -> Vec<NodeId> {
    let column = tree.label_column();
    let label_start = |node: usize| {
        let previous_end = node
            .checked_sub(1)
            .and_then(|before| column.ends.get(before));
        previous_end.map_or(0, |&end| end as usize)
    };
    let labels = &column.text[..label_start(nodes.end).min(column.text.len())];

    let mut hits = Vec::new();
    let mut node = nodes.start;
    while node < nodes.end {
        let search_start = label_start(node);
        let Some(rest) = labels.get(search_start..) else {
            break;
        };
        let Some(end_in_rest) = pattern.shortest_match(rest) else {
            break;
        };
        let match_end = (search_start + end_in_rest) as u64;
        node += gallop(&column.ends[node..nodes.end], 0, |&end| end <= match_end);
        if node >= nodes.end {
            break;
        }

        // The match may lie in a support value, which only a label that starts like a number has.
        let id = NodeId(node as u32);
        let first_byte = labels.get(label_start(node)).copied();
        if first_byte.is_some_and(Label::is_surely_name)
            || pattern.is_match(tree.name(id).as_bytes())
        {
            hits.push(id);
        }
        node += 1;
    }
    hits
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{
        formats::generate::Shape,
        testing::{generated, parse},
    };

    fn matcher(text: &str, kind: QueryKind) -> Result<Matcher> {
        Matcher::new(&Query {
            text: text.into(),
            kind,
            column: None,
        })
    }

    /// The names that a query finds in a small tree.
    fn hits(text: &str, kind: QueryKind) -> Vec<String> {
        let tree = parse("((Homo_sapiens,'Homo erectus')'97:Homo',(Pan,Émeu)97,x97);");
        let nodes = matcher(text, kind).unwrap().matching_nodes(&tree);
        nodes.iter().map(|&id| tree.name(id).into()).collect()
    }

    #[test]
    fn a_substring_is_found_in_names_and_not_in_support_values() {
        assert_eq!(hits("O SAP", QueryKind::Substring), ["Homo_sapiens"]);
        assert_eq!(hits("97", QueryKind::Substring), ["x97"]);
        assert_eq!(hits("émeu", QueryKind::Substring), ["Émeu"]);
    }

    #[test]
    fn a_space_in_a_regex_matches_an_underscore() {
        assert_eq!(
            hits("^homo( s.*)?$", QueryKind::Regex),
            ["Homo", "Homo_sapiens"]
        );
    }

    #[test]
    fn a_list_matches_whole_names_and_reports_the_rest() {
        assert_eq!(
            hits("pan\r\n homo_erectus \r\nHom", QueryKind::List),
            ["Homo erectus", "Pan"]
        );
        assert_eq!(
            hits("x97, pan\némeu", QueryKind::List),
            ["Pan", "Émeu", "x97"]
        );
        let list = matcher("Pan, Hom", QueryKind::List).unwrap();
        assert_eq!(list.unmatched_names(["pan"].into_iter()), ["Hom"]);
    }

    #[test]
    fn a_bad_regex_gives_its_cause() {
        let error = matcher("a(b", QueryKind::Regex).err().unwrap();
        assert_eq!(
            error.to_string(),
            "cannot search for \"a(b\": unclosed group"
        );
    }

    #[test]
    fn the_scan_equals_testing_each_name() {
        let tree = generated(Shape::Yule, 60_000, 3);
        for text in ["a", "us ", "RI", "zzzz"] {
            let expected: Vec<NodeId> = tree
                .ids()
                .filter(|&id| folded(tree.name(id)).contains(&folded(text)))
                .collect();
            let scanned = matcher(text, QueryKind::Substring)
                .unwrap()
                .matching_nodes(&tree);
            assert_eq!(scanned, expected);
        }
    }
}
