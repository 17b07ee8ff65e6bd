//! A `.twt` file as a list of trees. It is mapped and not loaded.

use std::{io::Cursor, path::Path, sync::Arc};

use anyhow::{Context, Result, ensure};
use serde::{Deserialize, Serialize};

use super::{
    NONE, Tree, TwtWriter,
    container::{self, Section},
    kind,
    mapping::Mapping,
};
use crate::base::{Progress, output};

/// Where a file's trees came from. It is stored as JSON.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct About {
    /// The name of the source's format.
    pub format: String,
    /// What reading the source warned of.
    pub warnings: Vec<String>,
    /// What the reader had to guess, each with the way to overrule it.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub guesses: Vec<String>,
}

/// An open `.twt` file, on disk or in memory. Its clones share the mapping.
#[derive(Clone)]
pub struct Twt {
    mapping: Arc<Mapping>,
    table: Vec<Section>,
    pub about: About,
    /// There is at least one. In a file of nothing but an alignment, it is the tree of its names.
    pub trees: Vec<Arc<Tree>>,
    /// A root with a leaf for each sequence, which has the [`Tree::cells`].
    pub alignment: Option<Arc<Tree>>,
}

impl Twt {
    /// Maps a file, which takes the same time at any size.
    pub fn open(path: &Path) -> Result<Twt> {
        let file_name = || path.display().to_string();
        let mapping = Mapping::of_file(path).with_context(file_name)?;
        Twt::new(mapping).with_context(file_name)
    }

    /// Writes a file of the trees that `fill` adds. It appears whole or not at all.
    pub fn create(path: &Path, fill: impl FnOnce(&mut TwtWriter) -> Result<About>) -> Result<()> {
        output::write_file(path, |out| TwtWriter::run(out, fill))
    }

    /// As [`Twt::create`] and then [`Twt::open`], with no file on disk.
    pub fn in_memory(fill: impl FnOnce(&mut TwtWriter) -> Result<About>) -> Result<Twt> {
        let mut bytes = Cursor::new(Vec::new());
        TwtWriter::run(&mut bytes, fill)?;
        Twt::from_bytes(bytes.get_ref())
    }

    /// Opens a copy of a file's bytes.
    pub fn from_bytes(bytes: &[u8]) -> Result<Twt> {
        Twt::new(Mapping::of_bytes(bytes)?)
    }

    pub(super) fn new(mapping: Mapping) -> Result<Twt> {
        let mapping = Arc::new(mapping);
        let table = container::read_table(&mapping.bytes)?;
        let about = read_about(&mapping.bytes, &table).unwrap_or_default();
        let mut trees = open_trees(&mapping, &table)?;
        ensure!(!trees.is_empty(), "the file holds no tree");

        let is_alignment = |tree: &Tree| tree.cells().is_some();
        let alignment = trees.iter().find(|tree| is_alignment(tree)).cloned();
        // An alignment's names count as a tree only where there is no other to show.
        if !trees.iter().all(|tree| is_alignment(tree)) {
            trees.retain(|tree| !is_alignment(tree));
        }
        Ok(Twt {
            mapping,
            table,
            about,
            trees,
            alignment,
        })
    }

    /// A hash that stands for a whole file. It reads only the table, which holds the checksum of
    /// every section.
    pub fn digest(file: &[u8]) -> u128 {
        let table = container::read_table(file).unwrap_or_default();
        xxhash_rust::xxh3::xxh3_128(bytemuck::cast_slice(&table))
    }

    pub fn bytes(&self) -> &[u8] {
        &self.mapping.bytes
    }

    /// The file that is mapped, which for a source in text is the one in the cache. None if it is
    /// only in memory.
    pub fn path(&self) -> Option<&Path> {
        self.mapping.path.as_deref()
    }

    /// Checks every byte against its checksum, which opening does not.
    pub fn verify(&self, progress: &Progress) -> Result<()> {
        container::verify(self.bytes(), &self.table, progress)
    }
}

fn read_about(file: &[u8], table: &[Section]) -> Option<About> {
    let section = table.iter().find(|section| section.kind == kind::ABOUT)?;
    serde_json::from_slice(&file[section.range()]).ok()
}

/// The sections of one tree are neighbours in the table.
fn open_trees(mapping: &Arc<Mapping>, table: &[Section]) -> Result<Vec<Arc<Tree>>> {
    table
        .chunk_by(|section, next| section.tree == next.tree)
        .filter(|sections| sections[0].tree != NONE)
        .map(|sections| Tree::new(mapping.clone(), sections).map(Arc::new))
        .collect()
}
