//! A tree of an Auspice v2 dataset.

use anyhow::Result;

use super::{Event, Json};
use crate::{
    formats::{intake, limits},
    store::{Draft, MAX_LABEL, NodeId, note::push_attribute},
};

/// After the root's object has opened. Lengths are differences of `div`, or in a tree without that, of `num_date`.
pub fn tree(json: &mut Json) -> Result<Draft> {
    let mut draft = Draft::default();
    let (mut node, mut places) = (draft.add(NodeId::ROOT), vec![[None; 2]]);
    loop {
        let in_children = match json.next()? {
            Event::Key(key) => match (&*key, json.next()?) {
                ("children", Event::Array) => true,
                ("name", Event::Value(name)) if name.len() <= MAX_LABEL && !name.contains('\0') => {
                    draft.set_label(node, name.as_bytes());
                    false
                }
                ("name", _) => {
                    return Err(json
                        .scanner
                        .error("a name is text of at most 16 MB, with no zero byte"));
                }
                (part, first) => {
                    let note = describe(json, part, first, &mut places[node.index()])?;
                    draft.add_note(node, note.as_bytes());
                    false
                }
            },
            _ if node == NodeId::ROOT => break,
            _ => {
                node = draft.parent(node);
                true
            }
        };
        if in_children {
            match json.next()? {
                Event::Object if draft.len() >= *limits::NODES => {
                    return Err(json.scanner.error(limits::too_many_nodes()));
                }
                Event::Object => {
                    node = draft.add(node);
                    places.push([None; 2]);
                }
                Event::End => {}
                _ => return Err(json.scanner.error("a child must be an object")),
            }
        }
    }
    let axis = usize::from(places.iter().all(|place| place[0].is_none()));
    for id in draft.ids().skip(1) {
        let [own, above] = [id, draft.parent(id)].map(|id| places[id.index()][axis]);
        draft.set_length(
            id,
            own.zip(above)
                .map(|(own, above): (f64, f64)| own - above)
                .filter(|length| length.is_finite()),
        );
    }
    Ok(draft)
}

/// The attributes under one key of a node, as a comment. `place` gets the divergence and the date.
fn describe(
    json: &mut Json,
    part: &str,
    first: Event,
    place: &mut [Option<f64>; 2],
) -> Result<String> {
    let (mut pairs, mut failure) = (Vec::<(String, String)>::new(), None);
    json.flatten(first, |path, value| {
        let path: Vec<&str> = path.iter().take(4).map(String::as_str).collect();
        let key = match (part, &path[..]) {
            ("node_attrs", [key] | [key, "value"]) => key.to_string(),
            ("node_attrs", [key, "confidence", ""]) => format!("{key}_confidence"),
            ("branch_attrs", ["labels", key]) => format!("{key}_label"),
            ("branch_attrs", ["mutations", gene, ""]) => format!("{gene}_mutations"),
            _ => return,
        };
        if let Some(axis) = ["div", "num_date"].iter().position(|&known| known == key) {
            intake::length(&value)
                .map_or_else(|cause| failure = Some(cause), |found| place[axis] = found);
        }
        match pairs.last_mut() {
            Some(last) if last.0 == key => last.1.extend([" ", &value]),
            _ => pairs.extend((!value.is_empty()).then_some((key, value))),
        }
    })?;
    let mut note = String::new();
    pairs
        .iter()
        .for_each(|(key, value)| push_attribute(&mut note, key, value));
    failure = failure
        .or((note.len() > MAX_LABEL).then(|| "a node's attributes may have at most 16 MB".into()));
    failure.map_or(Ok(note), |cause| Err(json.scanner.error(cause)))
}
