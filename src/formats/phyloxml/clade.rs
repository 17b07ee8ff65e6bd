//! Turns the elements inside a `clade` into its node's label, length, taxon and attributes.

use super::property;
use crate::{
    formats::{branch_length, xml::Element},
    store::{
        AliasKind, Draft, Label, NodeId,
        note::{are_comments, push_attribute, unescaped},
        support::is_support,
    },
};

/// A clade whose closing tag has not been read yet.
pub struct OpenClade {
    pub node: NodeId,
    names: Names,
    /// The confidences without a type, which go into the label.
    supports: Vec<String>,
    has_taxon_id: bool,
    /// The attributes so far, as a comment.
    note: String,
}

/// The texts that may serve as a clade's name. One that is absent is empty.
#[derive(Default)]
struct Names {
    clade: String,
    scientific: String,
    taxonomy_code: String,
    sequence: String,
}

impl Names {
    /// Keeps the text if it is that of an element which holds a name.
    fn offer(&mut self, parent_tag: &str, tag: &str, text: &str) {
        let name = match (parent_tag, tag) {
            (CLADE, "name") => &mut self.clade,
            ("taxonomy", "scientific_name") => &mut self.scientific,
            ("taxonomy", "code") => &mut self.taxonomy_code,
            ("sequence", "name") => &mut self.sequence,
            _ => return,
        };
        *name = text.to_owned();
    }

    fn preferred(&self) -> &str {
        let by_preference = [
            &self.clade,
            &self.scientific,
            &self.taxonomy_code,
            &self.sequence,
        ];
        let name = by_preference.into_iter().find(|name| !name.is_empty());
        name.map_or("", String::as_str)
    }
}

/// Stands for the parent's tag where an element lies directly inside the clade.
const CLADE: &str = "";

impl OpenClade {
    pub fn new(node: NodeId) -> Self {
        OpenClade {
            node,
            names: Names::default(),
            supports: Vec::new(),
            has_taxon_id: false,
            note: String::new(),
        }
    }

    /// Takes an element that has just closed. `enclosing` are the elements between the clade and
    /// it. The error is the cause alone.
    pub fn add_element(
        &mut self,
        draft: &mut Draft,
        enclosing: &[Element],
        element: &Element,
        escaped_text: &str,
    ) -> Result<(), String> {
        let parent_tag = match enclosing {
            [] => CLADE,
            [parent] => &parent.name,
            // Nothing that is kept lies deeper.
            _ => return Ok(()),
        };
        let tag = element.name.as_str();
        let text = unescaped(escaped_text);
        self.names.offer(parent_tag, tag, &text);
        match (parent_tag, tag) {
            (CLADE, "property") => self.add_property(draft, element, &text),
            _ if text.is_empty() => {}
            (CLADE, "branch_length") => {
                draft.set_length(self.node, branch_length::parse_branch_length(&text)?)
            }
            (CLADE, "confidence") => self.add_confidence(element, &text),
            ("taxonomy", "id") => {
                self.has_taxon_id = draft.set_taxon_value(self.node, "taxon_id", &text);
            }
            ("taxonomy", "rank") => {
                draft.set_taxon_value(self.node, "rank", &text);
            }
            ("taxonomy", "synonym") => {
                let synonym = draft.store_alias(&text);
                draft.add_alias(self.node, AliasKind::Synonyms, synonym);
            }
            _ => {
                if let Some(key) = attribute_key(parent_tag, tag) {
                    push_attribute(&mut self.note, key, &text);
                }
            }
        }
        Ok(())
    }

    fn add_property(&mut self, draft: &mut Draft, element: &Element, text: &str) {
        let reference = element.attribute("ref").unwrap_or("property");
        let Some(name) = reference.strip_prefix(property::NAMESPACE) else {
            // Another program's property is known by its name without the prefix.
            let key = reference.split_once(':').map_or(reference, |(_, key)| key);
            push_attribute(&mut self.note, key, text);
            return;
        };
        if name == property::COMMENT && are_comments(text) {
            draft.add_note(self.node, text.as_bytes());
            return;
        }
        if name == property::SUPPORT {
            self.supports.push(text.into());
            return;
        }
        let field = name.strip_prefix(property::TAXON_FIELD_PREFIX);
        let went_to_taxon = draft.set_taxon_value(self.node, field.unwrap_or(""), text);
        if !went_to_taxon {
            push_attribute(&mut self.note, &property::decode_key(name), text);
        }
    }

    fn add_confidence(&mut self, element: &Element, text: &str) {
        match element.attribute("type").unwrap_or("") {
            "" | "unknown" if is_support(text) => self.supports.push(text.into()),
            property::REPEATED_SUPPORT => {}
            "" => push_attribute(&mut self.note, "confidence", text),
            kind => push_attribute(&mut self.note, kind, text),
        }
    }

    /// Gives the node its label and attributes, once the clade has closed.
    pub fn finish(mut self, draft: &mut Draft) {
        let mut support = self.supports.join("/");
        // The label of a leaf or a taxon is only its name, so its support becomes an attribute.
        if !support.is_empty() && (self.has_taxon_id || draft.is_leaf(self.node)) {
            push_attribute(&mut self.note, "support", &support);
            support.clear();
        }
        let label = Label {
            name: self.names.preferred(),
            support: &support,
        };
        let mut label_text = String::new();
        label.write(&mut label_text);
        draft.set_label(self.node, label_text.as_bytes());
        draft.add_note(self.node, self.note.as_bytes());
    }
}

/// The key of the attribute that an element's text becomes, if it is kept as one.
fn attribute_key<'a>(parent_tag: &str, tag: &'a str) -> Option<&'a str> {
    match (parent_tag, tag) {
        ("taxonomy", "scientific_name" | "code" | "common_name" | "authority")
        | ("sequence", "symbol" | "accession" | "gene_name")
        | ("events", "duplications" | "speciations" | "losses") => Some(tag),
        ("sequence", "name") => Some("sequence"),
        ("date", "value") => Some("date"),
        ("distribution", "desc") => Some("distribution"),
        _ => None,
    }
}
