//! The NeXML reader.
//!
//! NeXML lists its OTUs (the taxa) first, and then each tree as flat lists of nodes and edges that
//! refer to each other by id. So a tree is collected whole, and only then put in preorder.

use std::collections::HashMap;

use anyhow::Result;

use super::{
    assemble::assemble,
    branch_length, limits,
    sink::{PlaceInFile, TreeSink},
    xml::{Element, XmlEvent, XmlReader},
};
use crate::{
    base::text::shortened,
    store::{Draft, NONE, note::push_attribute},
};

/// What is known of an OTU or a node.
#[derive(Clone)]
struct Description {
    label: String,
    /// The `meta` elements, as comments.
    note: String,
}

/// The OTUs by their ids.
type Otus = HashMap<String, Description>;

/// Reads all trees, once the root element has opened.
pub fn import(xml: &mut XmlReader, sink: &mut TreeSink) -> Result<()> {
    let mut otus = Otus::new();
    let mut networks = 0;
    while let Some(event) = xml.next_event()? {
        let XmlEvent::Open(element) = event else {
            continue;
        };
        match element.name.as_str() {
            "otu" => {
                let id = element.attribute("id").unwrap_or("");
                let label = element.attribute("label").filter(|label| !label.is_empty());
                let description = Description {
                    label: label.unwrap_or(id).into(),
                    note: read_metadata(xml)?,
                };
                otus.insert(id.to_owned(), description);
            }
            "tree" => {
                sink.add_tree(read_tree(xml, &element, &otus)?, PlaceInFile::MoreMayFollow)?
            }
            "network" => networks += 1,
            _ => {}
        }
    }
    sink.reading.warn_counted(
        networks,
        "network is",
        "networks are",
        "left out; only trees are read",
    );
    Ok(())
}

/// Reads to the end of the element that has just opened, and returns the `meta` elements inside it
/// as a comment.
fn read_metadata(xml: &mut XmlReader) -> Result<String> {
    let mut note = String::new();
    let mut open_elements = Vec::new();
    while let Some(event) = xml.next_event()? {
        match event {
            XmlEvent::Open(element) => open_elements.push(element),
            XmlEvent::Close(text) => match open_elements.pop() {
                Some(meta) => push_meta(&mut note, &meta, &text),
                None => break,
            },
        }
    }
    Ok(note)
}

/// A literal `meta` has a `property`, with `content` or text. A link has `rel` and `href`.
fn push_meta(note: &mut String, meta: &Element, text: &str) {
    let Some(prefixed_key) = meta.attribute("property").or(meta.attribute("rel")) else {
        return;
    };
    let key = prefixed_key.rsplit(':').next().unwrap_or(prefixed_key);
    let value = meta.attribute("content").or(meta.attribute("href"));
    let value = value.unwrap_or(text.trim());
    if !value.is_empty() {
        push_attribute(note, key, value);
    }
}

/// Reads to the end of the element `tree`, which has just opened.
fn read_tree(xml: &mut XmlReader, tree: &Element, otus: &Otus) -> Result<Draft> {
    let mut graph = Graph::default();
    while let Some(XmlEvent::Open(element)) = xml.next_event()? {
        let described_node = graph
            .add(&element, otus)
            .map_err(|cause| xml.error(cause))?;
        let note = read_metadata(xml)?;
        if let Some(node) = described_node {
            graph.nodes[node].note += &note;
        }
    }
    let mut draft = graph.into_draft().map_err(|cause| xml.error(cause))?;
    if let Some(name) = tree.attribute("label")
        && !name.is_empty()
    {
        push_attribute(&mut draft.preamble, "name", name);
    }
    Ok(draft)
}

/// A tree as the file lists it. Its methods fail with the cause alone.
#[derive(Default)]
struct Graph {
    nodes: Vec<Description>,
    node_by_id: HashMap<String, usize>,
    edges: Vec<Edge>,
}

/// Both ends are indices of [`Graph::nodes`].
struct Edge {
    /// The edge above a root has none.
    parent: Option<usize>,
    child: usize,
    length: Option<f64>,
}

impl Graph {
    /// Adds a node or an edge, and returns the node that its metadata belongs to. For an edge, that
    /// is the child.
    fn add(&mut self, element: &Element, otus: &Otus) -> Result<Option<usize>, String> {
        let node = match element.name.as_str() {
            "node" => self.add_node(element, otus)?,
            "edge" => {
                let parent = self.find_node(element.attribute("source"))?;
                self.add_edge(element, Some(parent))?
            }
            "rootedge" => self.add_edge(element, None)?,
            _ => return Ok(None),
        };
        Ok(Some(node))
    }

    fn add_node(&mut self, element: &Element, otus: &Otus) -> Result<usize, String> {
        let node = self.nodes.len();
        if node >= *limits::MAX_IMPORTED_NODES {
            return Err(limits::too_many_nodes());
        }
        let description = match element.attribute("otu") {
            Some(id) => otus.get(id).ok_or_else(|| unknown_id("OTU", id))?.clone(),
            None => Description {
                label: element.attribute("label").unwrap_or("").into(),
                note: String::new(),
            },
        };
        self.nodes.push(description);
        let id = element.attribute("id").unwrap_or("");
        if self.node_by_id.insert(id.to_owned(), node).is_some() {
            return Err("another node has this id".into());
        }
        Ok(node)
    }

    /// Returns the edge's child.
    fn add_edge(&mut self, element: &Element, parent: Option<usize>) -> Result<usize, String> {
        let child = self.find_node(element.attribute("target"))?;
        let length = branch_length::parse_branch_length(element.attribute("length").unwrap_or(""))?;
        self.edges.push(Edge {
            parent,
            child,
            length,
        });
        Ok(child)
    }

    fn find_node(&self, id: Option<&str>) -> Result<usize, String> {
        let id = id.unwrap_or("");
        let node = self.node_by_id.get(id).copied();
        node.ok_or_else(|| unknown_id("node", id))
    }

    /// Children are in the order of their edges, and not of their nodes. So the items that are
    /// assembled are the edges, each of which stands for its child.
    fn into_draft(mut self) -> Result<Draft, String> {
        let edge_above = self.give_each_node_an_edge()?;
        let parent_edges: Vec<u32> = self
            .edges
            .iter()
            .map(|edge| edge.parent.map_or(NONE, |parent| edge_above[parent]))
            .collect();
        let root_edges: Vec<usize> = (0..parent_edges.len())
            .filter(|&edge| parent_edges[edge] == NONE)
            .collect();
        let [root_edge] = root_edges[..] else {
            let roots = root_edges.len();
            return Err(format!("the tree that ends here has {roots} roots"));
        };
        let describe = |draft: &mut Draft, node, edge_index: usize| {
            let edge = &self.edges[edge_index];
            let description = &self.nodes[edge.child];
            draft.set_length(node, edge.length);
            draft.set_label(node, description.label.as_bytes());
            draft.add_note(node, description.note.as_bytes());
        };
        let mut draft = Draft::default();
        assemble(&mut draft, &parent_edges, root_edge as u32, describe)
            .map_err(|_| "the edges of the tree that ends here form a cycle")?;
        Ok(draft)
    }

    /// Adds a root edge above each node that has no edge, and returns the index of every node's
    /// edge.
    fn give_each_node_an_edge(&mut self) -> Result<Vec<u32>, String> {
        let mut edge_above = vec![NONE; self.nodes.len()];
        for (edge_index, edge) in (0..).zip(&self.edges) {
            if edge_above[edge.child] != NONE {
                return Err("a node of the tree that ends here has two parents".into());
            }
            edge_above[edge.child] = edge_index;
        }
        for (node, edge_index) in edge_above.iter_mut().enumerate() {
            if *edge_index == NONE {
                *edge_index = self.edges.len() as u32;
                self.edges.push(Edge {
                    parent: None,
                    child: node,
                    length: None,
                });
            }
        }
        Ok(edge_above)
    }
}

fn unknown_id(kind: &str, id: &str) -> String {
    format!("no {kind} before this has the id \"{}\"", shortened(id, 40))
}
