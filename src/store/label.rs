//! What a label means. It is stored as it was written, and read on use.

/// An inner node's label may be a name, a support value, several (`81.5/97`), or both (`97:f__X`).
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Label<'a> {
    pub name: &'a str,
    pub support: &'a str,
}

impl<'a> Label<'a> {
    #[inline]
    pub fn parse(text: &'a str, is_leaf: bool) -> Self {
        if !is_leaf && text.starts_with(|c: char| c.is_ascii_digit() || c == '.') {
            let (support, name) = text.split_once(':').unwrap_or((text, ""));
            if is_support(support) {
                return Label { name, support };
            }
        }
        Label {
            name: text,
            support: "",
        }
    }

    pub fn write(&self, out: &mut String) {
        out.extend([
            self.support,
            if self.support.is_empty() || self.name.is_empty() {
                ""
            } else {
                ":"
            },
            self.name,
        ]);
    }
}

pub fn is_support(text: &str) -> bool {
    text.split('/')
        .all(|part| part.parse::<f64>().is_ok_and(f64::is_finite))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn inner_labels_split_into_support_and_name() {
        let parts = |text, leaf| {
            (
                Label::parse(text, leaf).support,
                Label::parse(text, leaf).name,
            )
        };
        assert_eq!(parts("81.5/97", false), ("81.5/97", ""));
        assert_eq!(parts("97:f__X; g__Y", false), ("97", "f__X; g__Y"));
        assert_eq!(parts("16S clade", false), ("", "16S clade"));
        assert_eq!(parts("97", true), ("", "97"));
    }
}
