//! Reads a tree of an Auspice v2 dataset.
//!
//! Auspice gives each node's distance from the root, and not its branch's length. A node's keys may
//! come in any order, so the lengths are worked out only when the whole tree is read.

use anyhow::Result;

use super::events::{Event, JsonReader};
use crate::{
    formats::{branch_length, limits},
    store::{Draft, MAX_LABEL, NodeId, note::push_attribute},
};

/// A node's place along the two axes that Auspice can draw.
#[derive(Clone, Copy, Default)]
struct Position {
    /// The attribute `div`.
    divergence: Option<f64>,
    /// The attribute `num_date`.
    date: Option<f64>,
}

/// Reads a tree whose root object has just opened.
pub fn read_tree(json: &mut JsonReader) -> Result<Draft> {
    let mut draft = Draft::default();
    let mut node = draft.add(NodeId::ROOT);
    let mut positions = vec![Position::default()];
    loop {
        match json.next_event()? {
            Event::Key(key) => match (key.as_str(), json.next_event()?) {
                ("children", Event::ArrayStart) => {}
                ("name", value) => {
                    let name = checked_name(json, value)?;
                    draft.set_label(node, name.as_bytes());
                    continue;
                }
                (section, value_start) => {
                    let position = &mut positions[node.index()];
                    let note = read_attributes(json, section, value_start, position)?;
                    draft.add_note(node, note.as_bytes());
                    continue;
                }
            },
            // Anything but a key is the end of the node's object.
            _ if node == NodeId::ROOT => break,
            _ => node = draft.parent(node),
        }
        // The reader is now in the array of `node`'s children, at its start or after a child.
        match json.next_event()? {
            Event::ObjectStart if draft.len() >= *limits::MAX_IMPORTED_NODES => {
                return Err(json.error(limits::too_many_nodes()));
            }
            Event::ObjectStart => {
                node = draft.add(node);
                positions.push(Position::default());
            }
            Event::End => {}
            _ => return Err(json.error("a child must be an object")),
        }
    }
    set_lengths(&mut draft, &positions);
    Ok(draft)
}

fn checked_name(json: &mut JsonReader, value: Event) -> Result<String> {
    match value {
        Event::Scalar(name) if name.len() <= MAX_LABEL && !name.contains('\0') => Ok(name),
        _ => Err(json.error("a name is text of at most 16 MB, with no zero byte")),
    }
}

/// Lengths are differences of divergence or, in a tree that has none, of date.
fn set_lengths(draft: &mut Draft, positions: &[Position]) {
    let has_divergence = positions
        .iter()
        .any(|position| position.divergence.is_some());
    let distance_from_root = |node: NodeId| {
        let position = positions[node.index()];
        if has_divergence {
            position.divergence
        } else {
            position.date
        }
    };
    for node in draft.ids().skip(1) {
        if let Some(end) = distance_from_root(node)
            && let Some(start) = distance_from_root(draft.parent(node))
            && (end - start).is_finite()
        {
            draft.set_length(node, Some(end - start));
        }
    }
}

struct Attribute {
    key: String,
    value: String,
}

/// Reads the value of a node's key `section`, and returns the attributes in it as a comment. A
/// divergence or a date among them is also stored in `position`.
fn read_attributes(
    json: &mut JsonReader,
    section: &str,
    value_start: Event,
    position: &mut Position,
) -> Result<String> {
    let mut attributes = Vec::new();
    let mut invalid_number = None;
    json.for_each_scalar(value_start, |path, value| {
        let Some(key) = attribute_key(section, path) else {
            return;
        };
        if let Err(cause) = position.update(&key, &value) {
            invalid_number = Some(cause);
        }
        add_attribute(&mut attributes, key, value);
    })?;
    if let Some(cause) = invalid_number {
        return Err(json.error(cause));
    }
    let mut note = String::new();
    for Attribute { key, value } in &attributes {
        push_attribute(&mut note, key, value);
    }
    if note.len() > MAX_LABEL {
        return Err(json.error("a node's attributes may have at most 16 MB"));
    }
    Ok(note)
}

impl Position {
    /// Takes the attribute if it is one of the two coordinates.
    fn update(&mut self, key: &str, value: &str) -> Result<(), String> {
        match key {
            "div" => self.divergence = branch_length::parse_branch_length(value)?,
            "num_date" => self.date = branch_length::parse_branch_length(value)?,
            _ => {}
        }
        Ok(())
    }
}

/// The name of the attribute for the scalar at `path` in a node's `section`, if it is kept.
fn attribute_key(section: &str, path: &[String]) -> Option<String> {
    // No pattern has more than three keys, so a fourth is enough to rule out a deeper path.
    let path: Vec<&str> = path.iter().take(4).map(String::as_str).collect();
    match (section, path.as_slice()) {
        ("node_attrs", [key] | [key, "value"]) => Some(key.to_string()),
        ("node_attrs", [key, "confidence", ""]) => Some(format!("{key}_confidence")),
        ("branch_attrs", ["labels", key]) => Some(format!("{key}_label")),
        ("branch_attrs", ["mutations", gene, ""]) => Some(format!("{gene}_mutations")),
        _ => None,
    }
}

/// The elements of an array come one by one under the same key, and are joined with spaces.
fn add_attribute(attributes: &mut Vec<Attribute>, key: String, value: String) {
    if let Some(previous) = attributes.last_mut()
        && previous.key == key
    {
        previous.value.push(' ');
        previous.value.push_str(&value);
    } else if !value.is_empty() {
        attributes.push(Attribute { key, value });
    }
}
