//! Finds the hybrids of a network in extended Newick.
//!
//! A hybrid is written once under each parent, with a tag such as `#H1` at the end of its label.
//! One of these has its children, and the others are leaves that only stand for it. They are kept,
//! since they hold their edges' lengths and inheritance, and the user is told of them.

use std::collections::HashMap;

use crate::store::{Draft, NodeId};

/// What stands between `#` and the number: hybridisation, lateral transfer or recombination.
const EVENT_TYPES: [&[u8]; 3] = [b"H", b"LGT", b"R"];

/// Whether the text has what looks like a hybrid's tag.
pub fn has_tag(text: &[u8]) -> bool {
    memchr::memchr_iter(b'#', text).any(|index| {
        let rest = &text[index + 1..];
        let number = without_event_type(rest).unwrap_or(rest);
        number.first().is_some_and(u8::is_ascii_digit)
    })
}

fn without_event_type(tag: &[u8]) -> Option<&[u8]> {
    EVENT_TYPES
        .iter()
        .find_map(|event| tag.strip_prefix(*event))
}

/// A node whose label ends with a tag.
struct Occurrence<'a> {
    node: NodeId,
    /// The label before the `#`.
    name: &'a [u8],
}

/// The leaves that only stand for a hybrid, in preorder. A tree has none.
pub fn placeholders(draft: &Draft) -> Vec<NodeId> {
    let mut by_tag: HashMap<&[u8], Vec<Occurrence>> = HashMap::new();
    for node in draft.ids() {
        let label = draft.label(node);
        let Some(index) = memchr::memrchr(b'#', label) else {
            continue;
        };
        let name = &label[..index];
        let tag = &label[index + 1..];
        let event_number = without_event_type(tag);
        let number = event_number.unwrap_or(tag);
        // A bare number after a name is a sequencing lane, or PAML's class of branches.
        let may_be_hybrid = event_number.is_some() || name.is_empty();
        if may_be_hybrid && !number.is_empty() && number.iter().all(u8::is_ascii_digit) {
            by_tag
                .entry(tag)
                .or_default()
                .push(Occurrence { node, name });
        }
    }
    let mut placeholders = Vec::new();
    for occurrences in by_tag.values() {
        let inner = occurrences.iter().find(|one| !draft.is_leaf(one.node));
        let named = occurrences.iter().find(|one| !one.name.is_empty());
        let Some(hybrid) = inner.or(named) else {
            continue;
        };
        let stands_for_it = |other: &&Occurrence| {
            other.node != hybrid.node
                && draft.is_leaf(other.node)
                && (other.name.is_empty() || other.name == hybrid.name)
        };
        placeholders.extend(occurrences.iter().filter(stands_for_it).map(|one| one.node));
    }
    placeholders.sort_unstable();
    placeholders
}
