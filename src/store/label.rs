//! What a label and a comment mean. Both are stored as they were written, and read on use.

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
        Label { name: text, support: "" }
    }

    pub fn write(&self, out: &mut String) {
        out.extend([self.support, if self.support.is_empty() || self.name.is_empty() { "" } else { ":" }, self.name]);
    }
}

fn is_support(text: &str) -> bool {
    text.split('/').all(|part| part.parse::<f64>().is_ok_and(f64::is_finite))
}

/// Splits at `separator` outside quotes and braces.
fn split_outside(text: &str, separator: char) -> impl Iterator<Item = &str> {
    let (mut depth, mut quoted) = (0i32, false);
    text.split(move |c| {
        quoted ^= c == '"';
        depth += if quoted { 0 } else { i32::from(c == '{') - i32::from(c == '}') };
        c == separator && depth <= 0 && !quoted
    })
}

/// The keys and values in a node's comments: `[&key=value,...]` and `[&&NHX:key=value:...]`.
/// A comment that is just a number is a support value, as RAxML writes it.
pub fn attributes(note: &str) -> impl Iterator<Item = (&str, &str)> {
    split_outside(note, ']').filter_map(|comment| comment.strip_prefix('[')).flat_map(|comment| {
        let (list, separator) = match comment.strip_prefix("&&NHX") {
            Some(list) => (list, ':'),
            None => (comment.strip_prefix('&').unwrap_or(""), ','),
        };
        let pairs = split_outside(list, separator).filter_map(|pair| pair.split_once('='));
        let pairs = pairs.map(|(key, value)| (key.trim(), value.trim().trim_matches('"')));
        is_support(comment).then_some(("support", comment)).into_iter().chain(pairs)
    })
}

/// The support value among a node's comments.
pub fn support_in_note(note: &str) -> Option<&str> {
    let is_key = |key: &str| matches!(key, "support" | "B" | "bootstrap" | "posterior" | "prob");
    attributes(note).find(|&(key, value)| is_key(key) && is_support(value)).map(|(_, value)| value)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn inner_labels_split_into_support_and_name() {
        let parts = |text, leaf| (Label::parse(text, leaf).support, Label::parse(text, leaf).name);
        assert_eq!(parts("81.5/97", false), ("81.5/97", ""));
        assert_eq!(parts("97:f__X; g__Y", false), ("97", "f__X; g__Y"));
        assert_eq!(parts("16S clade", false), ("", "16S clade"));
        assert_eq!(parts("97", true), ("", "97"));
    }

    #[test]
    fn comments_give_attributes() {
        let found: Vec<_> = attributes("[&h={1,2},m=\"x,]y\"][plain][&&NHX:S=Homo:B=90][75]").collect();
        assert_eq!(found, [("h", "{1,2}"), ("m", "x,]y"), ("S", "Homo"), ("B", "90"), ("support", "75")]);
        assert_eq!(support_in_note("[&rate=2,posterior=0.98]"), Some("0.98"));
    }
}
