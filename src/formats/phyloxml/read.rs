//! The PhyloXML reader.
//!
//! Clades nest, so their opening tags come in preorder and each adds a node at once. All other
//! elements are handled when they close, since their text is known only then.

use anyhow::Result;

use super::clade::OpenClade;
use crate::{
    formats::{
        branch_length, limits,
        sink::{PlaceInFile, TreeSink},
        xml::{Element, XmlEvent, XmlReader},
    },
    store::{
        Draft, NodeId, UNROOTED_COMMENT,
        note::{are_comments, push_attribute, unescaped},
    },
};

/// Reads all trees, once the root element has opened. A phylogeny without a clade is skipped.
pub fn import(xml: &mut XmlReader, sink: &mut TreeSink) -> Result<()> {
    while let Some(event) = xml.next_event()? {
        if let XmlEvent::Open(element) = event
            && element.name == "phylogeny"
        {
            let draft = read_phylogeny(xml, &element)?;
            if draft.len() > 0 {
                sink.add_tree(draft, PlaceInFile::MoreMayFollow)?;
            }
        }
    }
    Ok(())
}

/// Reads to the end of the element `phylogeny`, which has just opened.
fn read_phylogeny(xml: &mut XmlReader, phylogeny: &Element) -> Result<Draft> {
    let mut builder = TreeBuilder::default();
    while let Some(event) = xml.next_event()? {
        let outcome = match event {
            XmlEvent::Open(element) => builder.open(element),
            XmlEvent::Close(_) if builder.is_at_top_level() => break,
            XmlEvent::Close(text) => builder.close(text.trim()),
        };
        outcome.map_err(|cause| xml.error(cause))?;
    }
    Ok(builder.finish(phylogeny))
}

/// Builds a tree from the tags inside a phylogeny. Its methods fail with the cause alone.
#[derive(Default)]
struct TreeBuilder {
    draft: Draft,
    /// The open clades, from the root down.
    clades: Vec<OpenClade>,
    /// The open elements inside the innermost clade, or inside the phylogeny if no clade is open.
    elements: Vec<Element>,
    tree_name: String,
    /// The comments that stood before the tree, which the writer puts in the `description`.
    comments: String,
}

impl TreeBuilder {
    /// Whether only the phylogeny itself is open.
    fn is_at_top_level(&self) -> bool {
        self.clades.is_empty() && self.elements.is_empty()
    }

    fn open(&mut self, element: Element) -> Result<(), String> {
        if element.name == "clade" && self.elements.is_empty() {
            return self.open_clade(&element);
        }
        self.elements.push(element);
        Ok(())
    }

    fn open_clade(&mut self, element: &Element) -> Result<(), String> {
        let parent = match self.clades.last() {
            Some(parent) => parent.node,
            None if self.draft.len() == 0 => NodeId::ROOT,
            None => return Err("this phylogeny has a second root".into()),
        };
        if self.draft.len() >= *limits::MAX_IMPORTED_NODES {
            return Err(limits::too_many_nodes());
        }
        let node = self.draft.add(parent);
        let length =
            branch_length::parse_branch_length(element.attribute("branch_length").unwrap_or(""))?;
        self.draft.set_length(node, length);
        self.clades.push(OpenClade::new(node));
        Ok(())
    }

    /// Closes the innermost open element or clade, whose text is given.
    fn close(&mut self, text: &str) -> Result<(), String> {
        if let Some(element) = self.elements.pop() {
            if let Some(clade) = self.clades.last_mut() {
                clade.add_element(&mut self.draft, &self.elements, &element, text)?;
            } else if self.elements.is_empty() {
                self.add_phylogeny_element(&element, text);
            }
        } else if let Some(clade) = self.clades.pop() {
            clade.finish(&mut self.draft);
        }
        Ok(())
    }

    fn add_phylogeny_element(&mut self, element: &Element, escaped_text: &str) {
        let text = unescaped(escaped_text);
        if text.is_empty() {
            return;
        }
        match element.name.as_str() {
            "name" => self.tree_name = text.into(),
            "description" if are_comments(&text) => self.comments = text.into(),
            _ => {}
        }
    }

    /// Puts what the phylogeny says of itself into the tree's preamble.
    fn finish(mut self, phylogeny: &Element) -> Draft {
        let preamble = &mut self.draft.preamble;
        if !self.tree_name.is_empty() {
            push_attribute(preamble, "name", &self.tree_name);
        }
        preamble.push_str(&self.comments);
        let is_unrooted = phylogeny.attribute("rooted") == Some("false");
        if is_unrooted && !self.comments.contains(UNROOTED_COMMENT) {
            preamble.push_str(UNROOTED_COMMENT);
        }
        self.draft
    }
}
