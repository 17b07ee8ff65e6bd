//! Telling the ids that programs give to nameless nodes from the names that people give.
//!
//! An id is one of a few known words and a serial number. A rule by shape, such as letters and then
//! digits, was rejected: `UBA6919`, `SAR11` and `ST131` have that shape, and are real names.

/// What programs write before a node's serial number, in any case.
const ID_WORDS: [&str; 16] = [
    "anc",
    "ancestor",
    "branch",
    "edge",
    "i",
    "inner",
    "innernode",
    "inode",
    "int",
    "internal",
    "internalnode",
    "mrca",
    "n",
    "nd",
    "node",
    "ott",
];

/// What may stand between the words of an id, and before its number.
const SEPARATORS: [char; 4] = ['_', ' ', '-', '#'];

/// Whether a program made the name up, as it did `N123`, `node_7` and `mrcaott123ott456`. Such a
/// name tells a reader nothing.
pub fn is_machine_id(name: &str) -> bool {
    let Some(stem) = without_final_number(name) else {
        return false;
    };
    ID_WORDS.iter().any(|word| spells(stem, word)) || is_open_tree_stem(stem)
}

/// The Open Tree of Life calls a node `mrcaott123ott456`, after two taxa that descend from it.
fn is_open_tree_stem(stem: &str) -> bool {
    stem.strip_suffix("ott")
        .and_then(without_final_number)
        .is_some_and(|start| start == "mrcaott")
}

/// What comes before the digits at the end of the text, if it ends in any.
fn without_final_number(text: &str) -> Option<&str> {
    let stem = text.trim_end_matches(|character: char| character.is_ascii_digit());
    (stem.len() < text.len()).then_some(stem)
}

/// Whether the text is the word, but for case and separators.
fn spells(text: &str, lowercase_word: &str) -> bool {
    text.chars()
        .filter(|character| !SEPARATORS.contains(character))
        .map(|character| character.to_ascii_lowercase())
        .eq(lowercase_word.chars())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_known_word_and_a_serial_number_are_an_id() {
        let ids = "mrcaott123ott456 ott93302 N123 node_7 NODE_0000015 Node12 Inner3 n5 I1 Edge7 \
                   internal_node_4 Anc0 node-3";
        for id in ids.split(' ') {
            assert!(is_machine_id(id), "{id}");
        }
        assert!(is_machine_id("node 7"));
    }

    #[test]
    fn real_names_with_digits_are_not_ids() {
        let names = "UBA6919 o__SAR86 H1N1 B.1.1.7 N.1 20A ST131 SAR11 NC10 N1a I2a1 Nodosaria2 \
                     Homo_sapiens_ott770315 NODE_1_length_500 mrcaott1 node N 12 é1";
        for name in names.split(' ') {
            assert!(!is_machine_id(name), "{name}");
        }
        assert!(!is_machine_id(""));
    }
}
