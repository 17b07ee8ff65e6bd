//! How programs write the support of an edge: in a label, in a list of scores, or as an attribute.

/// What stands in the place of a value that is missing, or too high or too low to be given.
const PLACEHOLDERS: [&str; 11] = [
    "", "NA", "NaN", "nan", "-nan", "-", "--", "*", "?", "ns", "n.s.",
];

/// Keys of support values, in lower case. Of several on one node, that of the earliest group is
/// the node's support.
const SUPPORT_KEYS: [&[&str]; 3] = [
    &["support", "bootstrap", "posterior", "prob", "probability"],
    // FigTree's name for what was a label, and ASTRAL's and IQ-TREE's main values.
    &[
        "label",
        "pp1",
        "localpp",
        "lpp",
        "pp",
        "ufboot",
        "bs",
        "tbe",
        "fbp",
        "confidence",
    ],
    // Concordance factors, quartet scores, tests of a single branch, and PhyloXML's usual types.
    &[
        "gcf",
        "scf",
        "q1",
        "qt",
        "qp-ic",
        "ic",
        "alrt",
        "sh-alrt",
        "abayes",
        "ml",
        "mp",
        "bayes",
        "bayesian",
        "likelihood",
        "jackknife",
        "bremer",
    ],
];

/// Whether the text is a finite number.
pub fn is_number(text: &str) -> bool {
    text.parse::<f64>().is_ok_and(f64::is_finite)
}

/// Whether the text is one of the usual stand-ins for a value, such as `NA`.
pub fn is_placeholder(text: &str) -> bool {
    PLACEHOLDERS.contains(&text)
}

/// Whether the text is a number, or several values with slashes between them. A number may be
/// written as `95%` or `<50`, and of several values some may be missing, as in `60/NA`.
pub fn is_support(text: &str) -> bool {
    let mut has_number = false;
    for value in text.split('/') {
        if is_number(value.trim_start_matches(['<', '>']).trim_end_matches('%')) {
            has_number = true;
        } else if !is_placeholder(value) {
            return false;
        }
    }
    has_number || (text.len() > 1 && text.contains('/'))
}

/// The keys and values of a list of scores, such as ASTRAL's `[pp1=0.95;q1=0.8]` or QuartetScores'
/// `[qp-ic:0.9;lq-ic:0.7]`. There are none if the text is anything else.
pub fn scores(text: &str) -> impl Iterator<Item = (&str, &str)> {
    let list = text
        .strip_prefix('[')
        .and_then(|rest| rest.strip_suffix(']'))
        .map(|list| list.trim_end_matches(';'))
        .filter(|list| list.split(';').all(|item| score(item).is_some()));
    list.into_iter()
        .flat_map(|list| list.split(';'))
        .filter_map(score)
}

fn score(item: &str) -> Option<(&str, &str)> {
    let (key, value) = item.split_once(['=', ':'])?;
    let is_key = key.starts_with(|first: char| first.is_ascii_alphabetic())
        && key
            .bytes()
            .all(|byte| byte.is_ascii_alphanumeric() || b"_-.".contains(&byte));
    let is_value = value.parse::<f64>().is_ok() || is_placeholder(value);
    (is_key && is_value).then_some((key, value))
}

/// Whether the text is a list of [`scores`].
pub fn is_score_list(text: &str) -> bool {
    scores(text).next().is_some()
}

/// How readily a key is taken for the support, from 0 for the most readily. None for a key that
/// means something else.
pub fn support_key_rank(key: &str) -> Option<usize> {
    // NHX's keys differ by their case.
    if key == "B" {
        return Some(0);
    }
    let is_listed = |keys: &&[&str]| keys.iter().any(|known| known.eq_ignore_ascii_case(key));
    // FigTree has the user name the values of a label, who writes "bootstrap values" or the like.
    let has_word = |word: &str| {
        let mut pieces = key.as_bytes().windows(word.len());
        pieces.any(|piece| piece.eq_ignore_ascii_case(word.as_bytes()))
    };
    SUPPORT_KEYS
        .iter()
        .position(is_listed)
        .or_else(|| (has_word("boot") || has_word("support")).then_some(1))
}

/// A support value, and the key that it was found under.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct KeyedSupport<'a> {
    pub key: &'a str,
    pub value: &'a str,
}

/// The attribute that counts as the support, if any does.
pub fn support_among<'a>(
    attributes: impl Iterator<Item = (&'a str, &'a str)>,
) -> Option<KeyedSupport<'a>> {
    attributes
        .filter_map(|(key, value)| Some((support_key_rank(key)?, KeyedSupport { key, value })))
        .filter(|(_, support)| is_support(support.value))
        .min_by_key(|&(rank, _)| rank)
        .map(|(_, support)| support)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn supports_are_told_from_names() {
        for text in [
            "95", "-0.2", "1e-3", "60/NA", "-/80", "NA/NA", "*/0.99", "95%", "<50/1", "/7",
        ] {
            assert!(is_support(text), "{text}");
        }
        for text in ["", "NA", "-", "/", "inf", "16S", "A/H1N1", "1/a", "1.2.3"] {
            assert!(!is_support(text), "{text}");
        }
    }

    #[test]
    fn the_main_score_is_the_support() {
        let support = |text| support_among(scores(text)).map(|support| support.value);
        assert_eq!(support("[q1=0.8;f1=12.0;pp1=0.95;EN=NaN;]"), Some("0.95"));
        assert_eq!(support("[q1=0.8;q2=0.1]"), Some("0.8"));
        assert_eq!(support("[lq-ic:0.1;qp-ic:-0.3]"), Some("-0.3"));
        assert_eq!(support("[pp1=high]"), None);
        assert_eq!(support("[height=2]"), None);
    }
}
