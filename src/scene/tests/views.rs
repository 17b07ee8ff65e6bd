//! Generated trees, and ways through them, for the properties of the picture.

use clap::ValueEnum;
use proptest::{collection::vec, prelude::*, sample::select};

use crate::{
    base::{Rect, Size},
    formats::generate::Shape,
    testing::{
        TestSession,
        property::{Topology, index_at},
    },
};

/// A tree to look at: a regular one from the generator, or an awkward one as Newick.
#[derive(Clone, Debug)]
pub enum TestTree {
    Generated { shape: Shape, leaves: u32 },
    Newick(String),
}

impl TestTree {
    pub fn any() -> impl Strategy<Value = TestTree> {
        prop_oneof![
            1 => TestTree::any_ragged(60),
            1 => TestTree::any_ragged(3000),
            4 => TestTree::any_generated(),
        ]
    }

    /// With fewer leaves than `leaf_limit`.
    fn any_ragged(leaf_limit: u32) -> impl Strategy<Value = TestTree> {
        (Topology::any(leaf_limit as usize), 1..leaf_limit)
            .prop_map(|(topology, leaves)| TestTree::Newick(topology.newick(0..leaves)))
    }

    fn any_generated() -> impl Strategy<Value = TestTree> {
        let shape = select(Shape::value_variants());
        let leaves = select(&[1, 2, 300, 20_000][..]);
        (shape, leaves).prop_map(|(shape, leaves)| TestTree::Generated { shape, leaves })
    }

    pub fn open(&self) -> TestSession {
        match self {
            &TestTree::Generated { shape, leaves } => TestSession::generated(shape, leaves),
            TestTree::Newick(text) => TestSession::new(&[text]),
        }
    }
}

/// One step of a way through a tree: a node is marked in the group `g`, and an accordion is moved.
#[derive(Clone, Debug)]
pub struct NavigationStep {
    /// The node, as a share of all nodes, so that the step suits any tree.
    node: f64,
    /// `N` stands for the node.
    command: String,
}

impl NavigationStep {
    pub fn any() -> impl Strategy<Value = NavigationStep> {
        let zoom = |option: &'static str| {
            (0.1..30.0, 0.0..1.0).prop_map(move |(factor, pointer): (f64, f64)| {
                format!("zoom {factor} --at {pointer} {option}")
            })
        };
        let command = prop_oneof![
            Just("reset".to_owned()),
            Just("focus N".to_owned()),
            (0.0..1.0f64).prop_map(|share| format!("stretch N {share}")),
            (0.0..0.9f64).prop_map(|share| format!("grow --group g --share {share}")),
            zoom(""),
            zoom("--sideways"),
        ];
        (0.0..1.0, command).prop_map(|(node, command)| NavigationStep { node, command })
    }

    pub fn apply(&self, session: &mut TestSession) {
        let node_count = session.snapshot().panels[0].tree.summary().nodes;
        let node = format!("#{}", index_at(self.node, node_count as usize));
        session.run(&format!("mark {node} --group g"));
        session.run(&self.command.replace('N', &node));
    }
}

/// A part of a picture of that size, which is not empty.
pub fn tile_of(size: Size) -> impl Strategy<Value = Rect> {
    let span = |length: i32| {
        (0..length, 0..length).prop_map(|(one, other)| one.min(other)..one.max(other) + 1)
    };
    (span(size.width), span(size.height))
        .prop_map(|(x, y)| Rect::new(x.start, y.start, x.end, y.end))
}

/// A few parts of a picture of that size, which may overlap.
pub fn tiles_of(size: Size) -> impl Strategy<Value = Vec<Rect>> {
    vec(tile_of(size), 1..12)
}
