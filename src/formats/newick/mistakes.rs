//! Finds and words the mistakes for which a Newick tree is refused.

use crate::{
    base::text::counted,
    store::{Draft, NodeId},
};

/// Whether the tree looks as if its lengths were written like `a:0,5`. That is valid Newick, but
/// for another tree: a whole length, and then a sibling leaf with digits for a name and no length.
pub fn has_decimal_commas(draft: &Draft) -> bool {
    let may_be_fraction = |leaf: NodeId| {
        let label = draft.label(leaf);
        let is_first_child = draft.parent(leaf).0 + 1 >= leaf.0;
        !is_first_child
            && label.first().is_some_and(u8::is_ascii_digit)
            && fast_float2::parse::<f64, _>(label).is_ok()
    };
    let mut whole_lengths = 0;
    let mut fractions = 0;
    for node in draft.ids() {
        match draft.length(node) {
            Some(length) if length.fract() == 0.0 => whole_lengths += 1,
            None if !draft.is_leaf(node) => {}
            None if may_be_fraction(node) => fractions += 1,
            // An ordinary tree gets here within its first few nodes.
            _ => return false,
        }
    }
    fractions > 1 && fractions <= whole_lengths
}

/// Says what is wrong with a byte, or the end of the text, that cannot come next. `depth` is the
/// number of open parentheses, and `node_count` that of the nodes so far.
pub fn explain_unexpected(byte: Option<u8>, depth: u32, node_count: usize) -> String {
    let open = counted(depth, "parenthesis is", "parentheses are");
    match byte {
        Some(b';') => format!("the tree ends here, but {open} still open"),
        None if depth > 0 => {
            format!("the file ends here, but {open} still open; it may be cut off")
        }
        _ if node_count == 1 => "this is not Newick: expected a tree that starts with \"(\"".into(),
        Some(b')') => "this parenthesis closes nothing".into(),
        Some(b',') => "this comma is outside all parentheses".into(),
        Some(b'(') if depth == 0 => "expected \";\" before the next tree".into(),
        Some(b'(') => {
            "expected \",\" before this parenthesis; a name that holds one must be in single quotes"
                .into()
        }
        Some(b':') => {
            "this node already has a length; a name that holds a colon must be in single quotes"
                .into()
        }
        Some(0) => "a zero byte is not Newick".into(),
        _ => "expected \",\", \")\" or \";\"".into(),
    }
}
