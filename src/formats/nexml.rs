//! The NeXML reader.

use std::collections::HashMap;

use anyhow::Result;

use super::{
    assemble::assemble,
    intake::{self, Intake},
    limits,
    xml::{Element, Item, Xml},
};
use crate::{
    base::text::shortened,
    store::{Draft, NONE, note::push_attribute},
};

/// An OTU, a node or an edge.
#[derive(Clone, Default)]
struct Described {
    label: String,
    note: String,
}

/// After the root element has opened.
pub fn import(xml: &mut Xml, intake: &mut Intake) -> Result<()> {
    let (mut otus, mut networks) = (HashMap::new(), 0);
    while let Some(item) = xml.next()? {
        let Item::Open(element) = item else { continue };
        match &*element.name {
            "otu" => {
                let id = element.get("id").unwrap_or("");
                let label = element
                    .get("label")
                    .filter(|label| !label.is_empty())
                    .unwrap_or(id)
                    .into();
                otus.insert(
                    id.to_owned(),
                    Described {
                        label,
                        note: metadata(xml)?,
                    },
                );
            }
            "tree" => intake.add(tree(xml, &element, &otus)?, false)?,
            "network" => networks += 1,
            _ => {}
        }
    }
    intake.reading.warn_of(
        networks,
        "network is",
        "networks are",
        "left out; only trees are read",
    );
    Ok(())
}

/// Reads to the end of the open element, and gives its `meta` children as a comment.
fn metadata(xml: &mut Xml) -> Result<String> {
    let (mut note, mut inside) = (String::new(), Vec::new());
    while let Some(item) = xml.next()? {
        match item {
            Item::Open(element) => inside.push(element),
            Item::Close(text) => {
                let Some(meta) = inside.pop() else { break };
                let value = meta
                    .get("content")
                    .or(meta.get("href"))
                    .unwrap_or(text.trim());
                if let Some(key) = meta
                    .get("property")
                    .or(meta.get("rel"))
                    .filter(|_| !value.is_empty())
                {
                    push_attribute(&mut note, key.rsplit(':').next().unwrap_or(key), value);
                }
            }
        }
    }
    Ok(note)
}

fn tree(xml: &mut Xml, element: &Element, otus: &HashMap<String, Described>) -> Result<Draft> {
    let (mut numbers, mut nodes) = (HashMap::new(), Vec::<Described>::new());
    // Each is a parent, a child and a length.
    let mut edges: Vec<(Option<usize>, usize, Option<f64>)> = Vec::new();
    while let Some(Item::Open(part)) = xml.next()? {
        let get = |key| part.get(key).unwrap_or("");
        let unknown = |kind, key| {
            format!(
                "no {kind} before this has the id \"{}\"",
                shortened(get(key), 40)
            )
        };
        let node = |key| {
            numbers
                .get(get(key))
                .copied()
                .ok_or_else(|| unknown("node", key))
        };
        let described = match &*part.name {
            "node" if nodes.len() >= *limits::NODES => Err(limits::too_many_nodes()),
            "node" => part
                .get("otu")
                .map(|otu| otus.get(otu).ok_or_else(|| unknown("OTU", "otu")))
                .transpose()
                .and_then(|otu| {
                    nodes.push(otu.cloned().unwrap_or(Described {
                        label: get("label").into(),
                        note: String::new(),
                    }));
                    let earlier = numbers.insert(get("id").to_owned(), nodes.len() - 1);
                    earlier.map_or(Ok(Some(nodes.len() - 1)), |_| {
                        Err("another node has this id".into())
                    })
                }),
            kind @ ("edge" | "rootedge") => (|| {
                let (parent, child) = (
                    (kind == "edge").then(|| node("source")).transpose()?,
                    node("target")?,
                );
                edges.push((parent, child, intake::length(get("length"))?));
                Ok(Some(child))
            })(),
            _ => Ok(None),
        };
        let (described, note) = (described.map_err(|cause| xml.error(cause))?, metadata(xml)?);
        described
            .into_iter()
            .for_each(|node| nodes[node].note += &note);
    }
    // Children are in the order of their edges, so the items are the edges, with one more for the root.
    let mut item_of = vec![NONE; nodes.len()];
    for (item, edge) in (0..).zip(&edges) {
        if std::mem::replace(&mut item_of[edge.1], item) != NONE {
            return Err(xml.error("a node of the tree that ends here has two parents"));
        }
    }
    for (node, item) in item_of
        .iter_mut()
        .enumerate()
        .filter(|pair| *pair.1 == NONE)
    {
        *item = edges.len() as u32;
        edges.push((None, node, None));
    }
    let parents: Vec<u32> = edges
        .iter()
        .map(|edge| edge.0.map_or(NONE, |parent| item_of[parent]))
        .collect();
    let roots: Vec<u32> = (0..)
        .zip(&parents)
        .filter(|pair| *pair.1 == NONE)
        .map(|pair| pair.0)
        .collect();
    let [root] = roots[..] else {
        return Err(xml.error(format!("the tree that ends here has {} roots", roots.len())));
    };
    let mut draft = Draft::default();
    element
        .get("label")
        .into_iter()
        .filter(|name| !name.is_empty())
        .for_each(|name| push_attribute(&mut draft.preamble, "name", name));
    let fill = |draft: &mut Draft, node, item: usize| {
        let (_, own, length) = edges[item];
        draft.set_length(node, length);
        draft.set_label(node, nodes[own].label.as_bytes());
        draft.add_note(node, nodes[own].note.as_bytes());
    };
    assemble(&mut draft, &parents, root, fill)
        .map_err(|_| xml.error("the edges of the tree that ends here form a cycle"))?;
    Ok(draft)
}
