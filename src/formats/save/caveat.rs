//! Warning of names and comments that are written correctly, but that other programs misread.
//!
//! DendroPy reads all that is written. The characters here were found by trial with Biopython 1.80
//! and ape 5.7, which do not heed quotes and comments everywhere.

use super::{Clade, Format};
use crate::{
    base::text::{counted, shortened},
    store::NodeId,
};

/// The bytes that are misread in one format.
struct Hazards {
    in_names: &'static [u8],
    in_comments: &'static [u8],
    /// The formats that would serve better.
    remedy: &'static str,
}

const NEWICK: Hazards = Hazards {
    in_names: b"'",
    in_comments: b"';",
    remedy: "PhyloXML",
};
const NEXUS: Hazards = Hazards {
    in_names: b" '=,:([",
    in_comments: b";(",
    remedy: "Newick or PhyloXML",
};

/// A warning, if any node of the clades has a text that Biopython or ape would misread.
pub fn caveat(clades: &[Clade], format: Format) -> Option<String> {
    let hazards = match format {
        Format::Newick => NEWICK,
        Format::Nexus => NEXUS,
        _ => return None,
    };
    let mut texts = clades.iter().flat_map(|&clade| hazards.texts_in(clade));
    let example = shortened(texts.next()?, 40);
    Some(format!(
        "Biopython or ape may misread {}, such as \"{example}\"; {} is safer for them",
        counted(1 + texts.count(), "name or comment", "names or comments"),
        hazards.remedy
    ))
}

impl Hazards {
    fn texts_in<'a>(&self, Clade { tree, top }: Clade<'a>) -> impl Iterator<Item = &'a str> {
        let end = tree.node(top).map_or(0, |node| node.end);
        // Most trees have no such name, which one scan of the whole column shows.
        let all_labels = tree.label_column().text;
        let names_end = if has_any(all_labels, self.in_names) {
            end
        } else {
            0
        };
        let names = (top.0..names_end).map(move |node| tree.raw_label(NodeId(node)));
        let annotated = tree.nodes_with_notes().iter();
        let notes = annotated
            .filter(move |node| (top.0..end).contains(&node.0))
            .map(move |&node| tree.note(node));
        names
            .filter(|name| has_any(name.as_bytes(), self.in_names))
            .chain(notes.filter(|note| has_any(note.as_bytes(), self.in_comments)))
    }
}

fn has_any(text: &[u8], bytes: &[u8]) -> bool {
    bytes
        .iter()
        .any(|&byte| memchr::memchr(byte, text).is_some())
}
