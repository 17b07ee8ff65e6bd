//! What a label means.
//!
//! Newick has one label for a node, and programs put both names and support values there. A label
//! is stored as it was written, and is taken apart each time it is used.

/// A label taken apart. Either part may be empty.
///
/// An inner node's label may be a name, a support value, several (`81.5/97`), or both (`97:f__X`).
/// A leaf's is always a name.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Label<'a> {
    pub name: &'a str,
    pub support: &'a str,
}

impl<'a> Label<'a> {
    /// Takes apart the label of a node that may have a support value.
    #[inline]
    pub fn parse(text: &'a str) -> Self {
        if text.starts_with(|first: char| first.is_ascii_digit() || first == '.') {
            let (support, name) = text.split_once(':').unwrap_or((text, ""));
            if is_support(support) {
                return Label { name, support };
            }
        }
        Label::from_name(text)
    }

    /// A label that is a name as a whole, even if it looks like a number.
    #[inline]
    pub fn from_name(name: &'a str) -> Self {
        Label { name, support: "" }
    }

    /// Whether a label that starts with this byte is a name as a whole, whatever its node. It is a
    /// quick test, which lets letters through and no digit or point.
    #[inline]
    pub fn is_surely_name(first_byte: u8) -> bool {
        first_byte > b'9'
    }

    /// Appends the label to `out`, in the form that [`Label::parse`] takes.
    pub fn write(&self, out: &mut String) {
        out.push_str(self.support);
        if !self.support.is_empty() && !self.name.is_empty() {
            out.push(':');
        }
        out.push_str(self.name);
    }
}

/// Whether the text is a finite number, or several with slashes between them.
pub fn is_support(text: &str) -> bool {
    text.split('/')
        .all(|value| value.parse::<f64>().is_ok_and(f64::is_finite))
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
        assert_eq!(of_leaf("97"), label("", "97"));
    }
}
