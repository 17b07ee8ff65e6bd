//! What well-known programs mean by their keys and labels.

use super::Subject;
use crate::store::support::{is_placeholder, support_key_rank};

/// A key that starts with one of these words is about the edge. All are in lower case.
const EDGE_WORDS: &[&str] = &[
    // Lengths and rates: BEAST, MrBayes, RevBayes, MEGA, PAML, HyPhy and ASTER.
    "length",
    "branch",
    "brlen",
    "blen",
    "edge",
    "rate",
    "rates",
    "dn",
    "ds",
    "omega",
    "culength",
    "sulength",
    // Supports, with their spreads: MrBayes, PhyloXML and IQ-TREE.
    "prob",
    "posterior",
    "likelihood",
    "gcf",
    "scf",
    "gdf1",
    "gdf2",
    "gdfp",
    "sdf1",
    "sdf2",
    "gn",
    "sn",
    // Quartets: ASTRAL, QuartetScores and Quartet Sampling.
    "q1",
    "q2",
    "q3",
    "f1",
    "f2",
    "f3",
    "pp2",
    "pp3",
    "qc",
    "qd",
    "qi",
    "en",
    "lq",
    "eqp",
    "ica",
    // The share of inheritance along an edge of a network.
    "gamma",
];

/// A key with one of these words anywhere is about the edge: `location.rate`, `nuc_mutations`.
const EDGE_ENDINGS: &[&str] = &["rate", "mutations", "mutation", "muts"];

/// A key that starts with one of these words is about the node.
const NODE_WORDS: &[&str] = &[
    // Times.
    "height",
    "age",
    "date",
    "num",
    "time",
    "reltime",
    "divtime",
    "ci",
    "95",
    "div",
    // Identities and taxa.
    "name",
    "id",
    "index",
    "nd",
    "size",
    "scientific",
    "common",
    "code",
    "authority",
    // Ancestral states and events.
    "state",
    "states",
    "location",
    "country",
    "region",
    "host",
    "duplications",
    "speciations",
    // FigTree's ways to draw a clade.
    "rotate",
    "collapse",
    "cartoon",
    "hilight",
];

/// A key with one of these words later on is about an ancestral state: BEAST's `host.prob` and
/// `host.set`, and RevBayes's `anc_state_1`.
const NODE_ENDINGS: &[&str] = &["prob", "set", "state"];

/// What the keys of one quantity have in common, such as `size` for `size_mean` and `size.range`.
pub fn family(key: &str) -> &str {
    key.split(['_', '.']).next().unwrap_or(key)
}

/// A name without the tag of its branch, and that tag: HyPhy's `{Foreground}` or PAML's `#1`.
pub fn split_tag(name: &str) -> (&str, &str) {
    match name.rfind(['{', '#', '$']) {
        Some(start) if is_branch_label(&name[start..]) => {
            name.split_at(name[..start].trim_end().len())
        }
        _ => (name, ""),
    }
}

/// The subject of an attribute, if its key tells.
pub fn known_subject(key: &str) -> Option<Subject> {
    match key {
        // FigTree colours the one branch.
        "!color" => return Some(Subject::Edge),
        // NHX: species, duplication, taxon, EC number, gene's name and accession.
        "S" | "D" | "T" | "E" | "GN" | "AC" | "Ev" => return Some(Subject::Node),
        // FigTree keeps names there as well as supports.
        "label" => return None,
        _ if support_key_rank(key).is_some() => return Some(Subject::Edge),
        _ => {}
    }
    let lower_case = key.to_ascii_lowercase();
    let mut words = lower_case
        .split(|character: char| !character.is_ascii_alphanumeric())
        .filter(|word| !word.is_empty());
    let first_word = words.next()?;
    // MrBayes joins its words, as in `rateIgrBrlens_mean`, and Auspice labels branches.
    let is_about_edge = EDGE_WORDS.contains(&first_word)
        || EDGE_ENDINGS.contains(&first_word)
        || words.clone().any(|word| EDGE_ENDINGS.contains(&word))
        || first_word.contains("brlens")
        || lower_case.ends_with("_label");
    if is_about_edge {
        Some(Subject::Edge)
    } else if NODE_WORDS.contains(&first_word)
        || first_word.ends_with("height")
        || words.any(|word| NODE_ENDINGS.contains(&word))
    {
        Some(Subject::Node)
    } else {
        None
    }
}

/// Whether an attribute's values say what changed from the parent to the node.
pub fn has_direction(key: &str) -> bool {
    let key = key.to_ascii_lowercase();
    key.contains("mutation") || key.ends_with("muts")
}

/// Whether an inner node's "name" is rather a branch's tag or value: PAML's `#1`, HyPhy's
/// `{Foreground}`, supports with an unusual separator such as `95|0.99`, or `bs=95`.
pub fn is_branch_label(name: &str) -> bool {
    let is_numeric = |text: &str| text.parse::<f64>().is_ok();
    if let Some(number) = name.strip_prefix(['#', '$']) {
        return is_numeric(number.trim());
    }
    if name.starts_with('{') && name.ends_with('}') {
        return true;
    }
    let is_value = |part: &str| match part.split_once('=') {
        Some((_, value)) => is_numeric(value.trim()),
        None => is_numeric(part) || is_placeholder(part),
    };
    name.contains(|character: char| character.is_ascii_digit())
        && name
            .split(['/', '|', ',', ';', '_', ' ', '(', ')'])
            .all(is_value)
}
