//! The PhyloXML reader.

use anyhow::Result;

use super::{COMMENT, OWN, key_of};
use crate::{
    formats::{
        intake::{self, Intake},
        limits,
        xml::{Element, Item, Xml},
    },
    store::{
        Aliases, Draft, Label, NodeId, is_support,
        note::{are_comments, push_attribute, unescaped},
    },
};

/// A clade that is being read.
#[derive(Default)]
struct Open {
    node: u32,
    /// By preference: its own, the scientific one, the taxonomy's code, and the sequence's.
    names: [String; 4],
    supports: Vec<String>,
    has_id: bool,
    note: String,
}

/// After the root element has opened.
pub fn import(xml: &mut Xml, intake: &mut Intake) -> Result<()> {
    while let Some(item) = xml.next()? {
        if let Item::Open(element) = item
            && element.name == "phylogeny"
        {
            let draft = phylogeny(xml, &element)?;
            Some(draft)
                .filter(|draft| draft.len() > 0)
                .map_or(Ok(()), |draft| intake.add(draft, false))?;
        }
    }
    Ok(())
}

fn phylogeny(xml: &mut Xml, element: &Element) -> Result<Draft> {
    // The clades from the root down, and the elements that are open inside the last of them.
    let (mut draft, mut clades, mut inside) =
        (Draft::default(), Vec::<Open>::new(), Vec::<Element>::new());
    let (mut name, mut comments) = (String::new(), String::new());
    while let Some(item) = xml.next()? {
        match item {
            Item::Open(clade) if clade.name == "clade" && inside.is_empty() => {
                if clades.is_empty() && draft.len() > 0 {
                    return Err(xml.error("this phylogeny has a second root"));
                } else if draft.len() >= *limits::NODES {
                    return Err(xml.error(limits::too_many_nodes()));
                }
                let node = draft.add(NodeId(clades.last().map_or(0, |parent| parent.node)));
                let length = intake::length(clade.get("branch_length").unwrap_or(""));
                draft.set_length(node, length.map_err(|cause| xml.error(cause))?);
                clades.push(Open {
                    node: node.0,
                    ..Open::default()
                });
            }
            Item::Open(element) => inside.push(element),
            Item::Close(text) => match (inside.pop(), clades.last_mut()) {
                (Some(element), Some(clade)) => clade
                    .take(&mut draft, &inside, &element, text.trim())
                    .map_err(|cause| xml.error(cause))?,
                (Some(element), None) if inside.is_empty() => {
                    match (&*element.name, unescaped(text.trim())) {
                        (_, text) if text.is_empty() => {}
                        ("name", text) => name = text.into(),
                        ("description", text) if are_comments(&text) => comments = text.into(),
                        _ => {}
                    }
                }
                (Some(_), None) => {}
                (None, Some(_)) => clades
                    .pop()
                    .into_iter()
                    .for_each(|clade| clade.finish(&mut draft)),
                (None, None) => break,
            },
        }
    }
    if !name.is_empty() {
        push_attribute(&mut draft.preamble, "name", &name);
    }
    let unrooted = element.get("rooted") == Some("false") && !comments.contains("[&U]");
    draft
        .preamble
        .extend([&*comments, if unrooted { "[&U]" } else { "" }]);
    Ok(draft)
}

impl Open {
    fn take(
        &mut self,
        draft: &mut Draft,
        outer: &[Element],
        element: &Element,
        raw: &str,
    ) -> Result<(), String> {
        let (node, text) = (NodeId(self.node), unescaped(raw));
        let within = match outer {
            [] => "",
            [only] => &only.name,
            _ => return Ok(()),
        };
        let key = match (within, &*element.name) {
            ("", "property") => {
                let name = element.get("ref").unwrap_or("property");
                match name.strip_prefix(OWN) {
                    Some(COMMENT) if are_comments(&text) => draft.add_note(node, text.as_bytes()),
                    Some(own)
                        if draft.set_taxon_value(
                            node,
                            own.strip_prefix("_x_").unwrap_or(""),
                            &text,
                        ) => {}
                    Some(own) => push_attribute(&mut self.note, &key_of(own), &text),
                    None => push_attribute(
                        &mut self.note,
                        name.split_once(':').map_or(name, |parts| parts.1),
                        &text,
                    ),
                }
                return Ok(());
            }
            _ if text.is_empty() => None,
            ("", "branch_length") => {
                return intake::length(&text).map(|length| draft.set_length(node, length));
            }
            ("", "confidence") => match element.get("type").unwrap_or("") {
                "" | "unknown" if is_support(&text) => {
                    self.supports.push(text.into());
                    return Ok(());
                }
                kind => Some(if kind.is_empty() { "confidence" } else { kind }),
            },
            ("taxonomy", "id") => {
                self.has_id = draft.set_taxon_value(node, "taxon_id", &text);
                None
            }
            ("taxonomy", "rank") => {
                draft.set_taxon_value(node, "rank", &text);
                None
            }
            ("taxonomy", "synonym") => {
                let alias = draft.keep_alias(&text);
                draft.add_alias(node, Aliases::Synonyms, alias);
                None
            }
            ("taxonomy", key @ ("scientific_name" | "code" | "common_name" | "authority"))
            | ("sequence", key @ ("symbol" | "accession" | "gene_name"))
            | ("events", key @ ("duplications" | "speciations" | "losses")) => Some(key),
            ("sequence", "name") => Some("sequence"),
            ("date", "value") => Some("date"),
            ("distribution", "desc") => Some("distribution"),
            _ => None,
        };
        let names = [
            ("", "name"),
            ("taxonomy", "scientific_name"),
            ("taxonomy", "code"),
            ("sequence", "name"),
        ];
        if let Some(at) = names
            .iter()
            .position(|&place| place == (within, &element.name))
        {
            self.names[at] = text.to_string();
        }
        key.into_iter()
            .for_each(|key| push_attribute(&mut self.note, key, &text));
        Ok(())
    }

    fn finish(mut self, draft: &mut Draft) {
        let (node, mut support, mut label) =
            (NodeId(self.node), self.supports.join("/"), String::new());
        // The label of a leaf or a taxon is only its name.
        if !support.is_empty() && (self.has_id || draft.is_leaf(node)) {
            push_attribute(&mut self.note, "support", &std::mem::take(&mut support));
        }
        let name = self
            .names
            .iter()
            .find(|name| !name.is_empty())
            .map_or("", |name| name);
        Label {
            name,
            support: &support,
        }
        .write(&mut label);
        draft.set_label(node, label.as_bytes());
        draft.add_note(node, self.note.as_bytes());
    }
}
