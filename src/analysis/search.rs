//! Finding the nodes whose names, or other values, match a query.
//!
//! Case is ignored, and all spaces and the underscore are alike. There is no index: a substring is
//! searched for in the column of labels as one text, and other queries test each name. A large tree
//! is shared among the cores.

use std::{
    collections::HashSet,
    ops::Range,
    sync::{Arc, LazyLock},
};

use anyhow::{Result, anyhow};
use regex::bytes::{Regex, RegexBuilder};
use serde::{Deserialize, Serialize};

use super::metadata::Bound;
use crate::{
    base::{
        gallop,
        text::{INVISIBLES, OTHER_SPACES, as_seen, shortened, underscore_to_space},
        threads::split_among_cores,
    },
    formats::table::without_text_mark,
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
    /// It depends on its column, so [`Matcher::new`] never makes one.
    Bound(Bound),
}

impl Matcher {
    /// It fails if the query is a regular expression that is invalid, or is too large.
    pub fn new(query: &Query) -> Result<Matcher> {
        let text = &*query.text;
        match query.kind {
            QueryKind::Regex => Ok(Matcher::Regex(compile(text, text)?)),
            QueryKind::List => Ok(Matcher::List(NameList::parse(text))),
            QueryKind::Substring => {
                let pattern = literal_pattern(without_text_mark(text));
                Ok(Matcher::Substring(compile(&pattern, text)?))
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
            Matcher::Substring(pattern) => {
                pattern.is_match(text.as_bytes())
                    || (!text.is_ascii() && pattern.is_match(as_seen(text).as_bytes()))
            }
            // The user's pattern may have a space where the name has an underscore.
            Matcher::Regex(pattern) => {
                let folding_matters = text.contains('_') || !text.is_ascii();
                pattern.is_match(text.as_bytes())
                    || (folding_matters && pattern.is_match(fold_into(text, scratch).as_bytes()))
            }
            Matcher::List(list) => list.folded_names.contains(fold_into(text, scratch)),
            Matcher::Bound(bound) => bound.admits(text),
        }
    }

    /// The nodes whose names match, in preorder.
    pub fn matching_nodes(&self, tree: &Tree) -> Vec<NodeId> {
        let node_count = tree.summary().nodes as usize;
        let is_large = node_count >= MIN_PARALLEL_NODES;
        // A clone of a regex has its own scratch space, which threads would otherwise queue for.
        split_among_cores(node_count, is_large, |nodes| match self {
            Matcher::Substring(pattern) => scan_visible_labels(tree, &pattern.clone(), nodes),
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

/// Drops the white space, quotes and marks that a pasted name may have around it.
fn trim_name(name: &str) -> &str {
    without_text_mark(name.trim().trim_matches(['"', '\u{feff}']))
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

/// A pattern for the text itself, in which any space or underscore matches any other, and what is
/// invisible may be missing.
pub(super) fn literal_pattern(text: &str) -> String {
    let any_space = format!("[ _{}]", String::from_iter(OTHER_SPACES));
    let has_visible = !as_seen(text).is_empty();
    let pattern_of = |character: char| {
        if matches!(character, ' ' | '_') || OTHER_SPACES.contains(&character) {
            any_space.clone()
        } else if has_visible && INVISIBLES.contains(&character) {
            format!("{character}?")
        } else {
            regex::escape(&character.to_string())
        }
    };
    text.chars().map(pattern_of).collect()
}

/// The text in lower case and with spaces for underscores, written over what `buffer` held.
fn fold_into<'a>(text: &str, buffer: &'a mut String) -> &'a str {
    buffer.clear();
    if text.is_ascii() {
        let fold = |byte: u8| char::from(underscore_to_space(byte).to_ascii_lowercase());
        buffer.extend(text.bytes().map(fold));
    } else {
        let text = as_seen(text);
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

/// As [`scan_labels`]. If that finds nothing, an invisible character may be in the way, so the
/// names that have one are tried without it.
pub(super) fn scan_visible_labels(
    tree: &Tree,
    pattern: &Regex,
    nodes: Range<usize>,
) -> Vec<NodeId> {
    static ANY_INVISIBLE: LazyLock<Option<Regex>> =
        LazyLock::new(|| Regex::new(&format!("[{}]", String::from_iter(INVISIBLES))).ok());
    let mut hits = scan_labels(tree, pattern, nodes.clone());
    if hits.is_empty()
        && let Some(any_invisible) = &*ANY_INVISIBLE
    {
        hits = scan_labels(tree, any_invisible, nodes);
        hits.retain(|&id| pattern.is_match(as_seen(tree.name(id)).as_bytes()));
    }
    hits
}

/// Those of a range of nodes whose names hold a [`literal_pattern`], in preorder.
///
/// It runs over the labels as one text, which is many times faster than a call for each.
fn scan_labels(tree: &Tree, pattern: &Regex, nodes: Range<usize>) -> Vec<NodeId> {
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
    fn odd_spaces_and_invisible_characters_match_on_either_side() {
        let tree = parse("('Mus\u{a0}musculus','Rat\u{200b}tus',Bos_taurus,007);");
        for text in [
            "mus_musculus",
            "Rattus",
            "Bos\u{202f}taurus\u{200b}",
            "'007",
        ] {
            for kind in [QueryKind::Substring, QueryKind::List] {
                let nodes = matcher(text, kind).unwrap().matching_nodes(&tree);
                assert_eq!(nodes.len(), 1, "{text}");
            }
        }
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
