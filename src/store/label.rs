//! What a label means.
//!
//! Newick has one label for a node, and programs put both names and support values there. A label
//! is stored as it was written, and is taken apart each time it is used.

use super::support::{is_score_list, is_support};

/// A label taken apart. Either part may be empty.
///
/// An inner node's label may be a name, a support value, several (`81.5/97`), a list of scores
/// (`[pp1=0.9;q1=0.8]`), or a support and a name (`97:f__X`, `Node3/97`). A leaf's is always a
/// name.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Label<'a> {
    pub name: &'a str,
    pub support: &'a str,
}

impl<'a> Label<'a> {
    /// Takes apart the label of a node that may have a support value.
    #[inline]
    pub fn parse(text: &'a str) -> Self {
        if let Some((name, support)) = text.split_once('/')
            && is_iq_tree_name(name)
            && is_support(support)
        {
            return Label { name, support };
        }
        // A list of scores may have colons of its own.
        let support_length = match text.find(']') {
            Some(bracket) if text.starts_with('[') => bracket + 1,
            _ => text.find(':').unwrap_or(text.len()),
        };
        let (support, rest) = text.split_at(support_length);
        let name = rest.strip_prefix(':');
        if (rest.is_empty() || name.is_some()) && (is_support(support) || is_score_list(support)) {
            return Label {
                name: name.unwrap_or(""),
                support,
            };
        }
        Label::from_name(text)
    }

    /// A label that is a name as a whole, even if it looks like a number.
    #[inline]
    pub fn from_name(name: &'a str) -> Self {
        Label { name, support: "" }
    }

    /// Whether a label that starts with this byte is a name as a whole, whatever its node. It is a
    /// quick test, which stops the first bytes of numbers, of `NA/80` and of lists of scores.
    #[inline]
    pub fn is_surely_name(first_byte: u8) -> bool {
        first_byte > b'?' && !matches!(first_byte, b'N' | b'n' | b'[')
    }

    /// Appends the label to `out`, in the form that [`Label::parse`] takes.
    pub fn write(&self, out: &mut String) {
        if is_iq_tree_name(self.name) && is_support(self.support) {
            out.extend([self.name, "/", self.support]);
            return;
        }
        out.push_str(self.support);
        if !self.support.is_empty() && !self.name.is_empty() {
            out.push(':');
        }
        out.push_str(self.name);
    }
}

/// IQ-TREE calls ancestors `Node1` and up, and writes their supports after a slash.
fn is_iq_tree_name(name: &str) -> bool {
    name.strip_prefix("Node")
        .is_some_and(|number| number.parse::<u32>().is_ok())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn inner_labels_split_into_support_and_name() {
        let label = |support, name| Label { name, support };
        let of_inner_node = Label::parse;
        let of_leaf = Label::from_name;
        assert_eq!(of_inner_node("81.5/97"), label("81.5/97", ""));
        assert_eq!(of_inner_node("97:f__X; g__Y"), label("97", "f__X; g__Y"));
        assert_eq!(of_inner_node("16S clade"), label("", "16S clade"));
        assert_eq!(of_inner_node("NA/80"), label("NA/80", ""));
        assert_eq!(of_inner_node("[qp-ic:1]:X"), label("[qp-ic:1]", "X"));
        assert_eq!(
            of_inner_node("[Clostridium] a"),
            label("", "[Clostridium] a")
        );
        assert_eq!(of_leaf("97"), label("", "97"));
    }
}
