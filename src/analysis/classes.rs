//! A field's values sorted into a few coloured classes, with counts for any range of leaves.

use std::{borrow::Cow, collections::HashMap, ops::Range};

use serde::{Deserialize, Serialize};

use crate::{
    base::{Color, text::rounded},
    store::{LeafRank, NodeId, Tree},
};

/// Class 0 is "no value", or for a clade "no one value".
pub const CLASSES: usize = 17;
const BLOCK: usize = 64;
const MIXED: u8 = u8::MAX;

/// Okabe and Ito's colours, then Tol's muted ones.
const CATEGORIES: [u32; CLASSES - 2] = [
    0x0072b2, 0xe69f00, 0x009e73, 0xcc79a7, 0x56b4e9, 0xd55e00, 0x6f5bd0, 0xddcc77, 0x882255,
    0x44aa99, 0x999933, 0xaa4499, 0x117733, 0xcc6677, 0x8c5a2b,
];
const OTHER: Color = Color::hex(0x7d7d7d);
/// Viridis without its two ends, which vanish on one background or the other.
pub const RAMP: [u32; 8] = [
    0x5b3a96, 0x414f9b, 0x2f6c8e, 0x23888e, 0x1fa386, 0x42bc72, 0x8ccf45, 0xdcd01f,
];

#[derive(Serialize, Deserialize)]
pub struct Class {
    pub label: String,
    pub color: Color,
}

/// How values map to classes. One legend serves all the trees that are shown.
#[derive(Serialize, Deserialize)]
pub struct Legend {
    pub title: String,
    /// Class 1 and up.
    pub classes: Vec<Class>,
    rule: Rule,
}

#[derive(Serialize, Deserialize)]
enum Rule {
    /// The smallest number of each class.
    Numbers(Vec<f64>),
    Categories(HashMap<String, u8, foldhash::fast::RandomState>),
}

impl Legend {
    /// Numbers go into classes of equal counts. Of categories, the commonest get a class and the rest share one.
    pub fn new<'a>(title: &str, values: impl Iterator<Item = Cow<'a, str>> + Clone) -> Legend {
        let numbers: Option<Vec<f64>> = values
            .clone()
            .map(|text| text.parse().ok().filter(|n: &f64| n.is_finite()))
            .collect();
        match numbers.filter(|numbers| !numbers.is_empty()) {
            Some(numbers) => Legend::of_numbers(title, numbers),
            None => Legend::of_categories(title, values),
        }
    }

    fn of_numbers(title: &str, mut numbers: Vec<f64>) -> Legend {
        numbers.sort_unstable_by(f64::total_cmp);
        let mut floors: Vec<f64> = numbers
            .chunk_by(|a, b| a == b)
            .map(|same| same[0])
            .take(RAMP.len() + 1)
            .collect();
        if floors.len() > RAMP.len() {
            floors = (0..RAMP.len())
                .map(|class| numbers[class * numbers.len() / RAMP.len()])
                .collect();
            floors.dedup();
        }
        let class = |(index, &floor): (usize, &f64)| {
            let end = floors.get(index + 1).map_or(numbers.len(), |&next| {
                numbers.partition_point(|&n| n < next)
            });
            let (low, high) = (rounded(floor), rounded(numbers[end - 1]));
            let color = Color::hex(RAMP[index * (RAMP.len() - 1) / (floors.len() - 1).max(1)]);
            Class {
                label: if low == high {
                    low
                } else {
                    format!("{low} to {high}")
                },
                color,
            }
        };
        Legend {
            title: title.into(),
            classes: floors.iter().enumerate().map(class).collect(),
            rule: Rule::Numbers(floors),
        }
    }

    fn of_categories<'a>(title: &str, values: impl Iterator<Item = Cow<'a, str>>) -> Legend {
        let mut counts: HashMap<Cow<str>, usize, foldhash::fast::RandomState> = HashMap::default();
        values.for_each(|value| *counts.entry(value).or_default() += 1);
        let mut counts: Vec<_> = counts.into_iter().collect();
        counts.sort_unstable_by(|a, b| b.1.cmp(&a.1).then_with(|| a.0.cmp(&b.0)));
        let named = counts
            .iter()
            .zip(CATEGORIES)
            .map(|((label, _), rgb)| Class {
                label: label.to_string(),
                color: Color::hex(rgb),
            });
        let mut classes: Vec<Class> = named.collect();
        let rule = Rule::Categories(
            classes
                .iter()
                .map(|class| class.label.clone())
                .zip(1..)
                .collect(),
        );
        if let Some((next, _)) = counts.get(classes.len()) {
            let rest = counts.len() - classes.len();
            classes.push(Class {
                label: if rest == 1 {
                    next.to_string()
                } else {
                    format!("{rest} others")
                },
                color: OTHER,
            });
        }
        Legend {
            title: title.into(),
            classes,
            rule,
        }
    }

    pub fn class_of(&self, value: &str) -> u8 {
        match &self.rule {
            Rule::Numbers(floors) => value.parse().map_or(0, |n: f64| {
                floors.partition_point(|&floor| floor <= n) as u8
            }),
            Rule::Categories(classes) => classes
                .get(value)
                .copied()
                .unwrap_or(self.classes.len() as u8),
        }
    }

    pub fn color(&self, class: u8) -> Option<Color> {
        self.classes
            .get(usize::from(class).checked_sub(1)?)
            .map(|class| class.color)
    }
}

/// The class of every node of one tree.
#[derive(Serialize, Deserialize)]
pub struct Classes {
    nodes: Vec<u8>,
    leaves: Vec<u8>,
    /// The counts before each block of leaves.
    before: Vec<[u32; CLASSES]>,
}

impl Classes {
    /// A clade with no class of its own takes the one that all its classed children share.
    pub fn new(tree: &Tree, own: impl Fn(NodeId) -> u8) -> Classes {
        let mut nodes = vec![0; tree.summary().nodes as usize];
        for id in tree.ids().rev() {
            let class = Some(own(id))
                .filter(|&class| class != 0)
                .unwrap_or(nodes[id.index()]);
            nodes[id.index()] = if class == MIXED { 0 } else { class };
            if let Some(above) = tree
                .parent(id)
                .filter(|_| class != 0)
                .map(|parent| &mut nodes[parent.index()])
            {
                *above = if *above == 0 || *above == class {
                    class
                } else {
                    MIXED
                };
            }
        }
        let leaves: Vec<u8> = tree
            .leaf_nodes()
            .iter()
            .map(|leaf| nodes.get(leaf.index()).copied().unwrap_or(0))
            .collect();
        let (mut before, mut counts) = (vec![[0; CLASSES]], [0; CLASSES]);
        for block in leaves.chunks(BLOCK) {
            block
                .iter()
                .for_each(|&class| counts[usize::from(class)] += 1);
            before.push(counts);
        }
        Classes {
            nodes,
            leaves,
            before,
        }
    }

    #[inline]
    pub fn of(&self, node: NodeId) -> u8 {
        self.nodes.get(node.index()).copied().unwrap_or(0)
    }

    /// How many of the leaves are in each class.
    pub fn mix(&self, leaves: Range<LeafRank>) -> [u32; CLASSES] {
        let end = leaves.end.index().min(self.leaves.len());
        let start = leaves.start.index().min(end);
        let (first, last) = (start.div_ceil(BLOCK), end / BLOCK);
        let (mut counts, ragged) = match first < last {
            true => (
                std::array::from_fn(|c| self.before[last][c] - self.before[first][c]),
                [start..first * BLOCK, last * BLOCK..end],
            ),
            false => ([0; CLASSES], [start..end, 0..0]),
        };
        ragged
            .into_iter()
            .flat_map(|range| &self.leaves[range])
            .for_each(|&class| counts[usize::from(class)] += 1);
        counts
    }

    /// The commonest class among those of the leaves that have one.
    pub fn commonest(&self, leaves: Range<LeafRank>) -> u8 {
        (0..)
            .zip(self.mix(leaves))
            .skip(1)
            .filter(|pair| pair.1 > 0)
            .max_by_key(|pair| pair.1)
            .map_or(0, |pair| pair.0)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{generated, parse};

    fn labels(values: impl Iterator<Item = String> + Clone) -> Vec<String> {
        Legend::new("", values.map(Cow::from))
            .classes
            .into_iter()
            .map(|class| class.label)
            .collect()
    }

    #[test]
    fn numbers_and_categories() {
        assert_eq!(
            labels((1..=16).map(|n| n.to_string()))[..2],
            ["1 to 2", "3 to 4"]
        );
        assert_eq!(
            labels(["2", "10", "2"].map(String::from).into_iter()),
            ["2", "10"]
        );
        assert_eq!(
            labels((0..20).chain([7]).map(|n| format!("c{n}")))[..]
                .split_at(1)
                .0,
            ["c7"]
        );
        assert_eq!(
            labels((0..20).map(|n| format!("c{n}"))).last().unwrap(),
            "5 others"
        );
    }

    #[test]
    fn a_clade_has_the_class_its_leaves_share() {
        let tree = parse("((1,1,0),(1,2));");
        let classes = Classes::new(&tree, |id| tree.name(id).parse().unwrap_or(0));
        assert_eq!(classes.nodes, [0, 1, 1, 1, 0, 0, 1, 2]);
    }

    #[test]
    fn the_mix_equals_a_count() {
        let tree = generated(crate::formats::generate::Shape::Yule, 700, 1);
        let classes = Classes::new(&tree, |id| (id.0 % 17) as u8);
        crate::testing::property::for_all(200, (0..700u32, 0..=700u32), |(one, other)| {
            let leaves = one.min(other)..one.max(other);
            let mut counts = [0; CLASSES];
            for leaf in leaves.clone() {
                counts[tree.leaf_nodes()[leaf as usize].index() % 17] += 1;
            }
            assert_eq!(
                classes.mix(LeafRank(leaves.start)..LeafRank(leaves.end)),
                counts
            );
        });
    }
}
