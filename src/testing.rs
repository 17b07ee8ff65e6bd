//! Trees for tests.

use std::sync::Arc;

use crate::{
    base::Progress,
    formats::{
        generate::{self, Recipe, Shape},
        newick,
    },
    store::{NodeId, Tree, Twt},
};

pub fn try_parse(text: &[u8]) -> anyhow::Result<Twt> {
    Twt::in_memory(|out| newick::import(Box::new(text), "test.nwk", out, &Progress::default()))
}

pub fn parse(text: &str) -> Arc<Tree> {
    try_parse(text.as_bytes()).unwrap().trees.remove(0)
}

pub fn newick(tree: &Tree) -> String {
    let mut text = Vec::new();
    newick::write(tree, NodeId::ROOT, &mut text, &Progress::default()).unwrap();
    String::from_utf8(text).unwrap().trim_end().into()
}

pub fn generated(shape: Shape, leaves: u32, seed: u64) -> Arc<Tree> {
    let recipe = Recipe { shape, leaves, seed };
    Twt::in_memory(|out| generate::write(recipe, out, &Progress::default())).unwrap().trees.remove(0)
}
