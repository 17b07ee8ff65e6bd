//! The files that a session has opened. They stay open, so that undo can go back to them.

use std::{
    collections::HashMap,
    path::{Path, PathBuf},
    sync::Arc,
};

use anyhow::{Context, Result};

use super::state::File;
use crate::{
    analysis::attachment::assumptions,
    base::Progress,
    formats::{
        Dataset, ReadOptions,
        source::{self, ReadContext},
        table::Table,
    },
    store::{CellKind, Tree, Twt},
};

/// A tree of an open file, with what a panel's header calls it.
#[derive(Clone)]
pub struct TitledTree {
    pub title: String,
    pub tree: Arc<Tree>,
}

/// What a file was taken for, and what its reader guessed and warned of.
#[derive(Clone)]
pub struct Reading {
    pub title: String,
    pub format: String,
    pub guesses: Vec<String>,
    pub warnings: Vec<String>,
}

/// A table as it was read at one time.
pub struct OpenTable {
    pub table: Arc<Table>,
    /// A number that no other reading shares. It stands for the table in a key.
    pub load: usize,
    pub reading: Reading,
}

/// A file that changes and is opened again is another dataset, and an earlier view still finds the
/// earlier one.
#[derive(PartialEq, Eq, Hash)]
struct DatasetId {
    path: Option<PathBuf>,
    fingerprint: String,
}

impl DatasetId {
    fn of(file: &File) -> DatasetId {
        DatasetId {
            path: file.path.clone(),
            fingerprint: file.fingerprint.clone(),
        }
    }
}

/// The open files of trees, and the open tables.
#[derive(Default)]
pub struct Library {
    datasets: HashMap<DatasetId, Dataset>,
    tables: HashMap<PathBuf, OpenTable>,
    /// How many files and tables have been read.
    pub loads: usize,
}

/// A matrix of morphological characters is shown only from a file that has no tree. Scripts rely on
/// a file with both giving the picture of its trees alone.
fn shown_alignment(file: &Twt) -> Option<&Arc<Tree>> {
    let alignment = file.alignment.as_ref()?;
    let has_trees = file.trees[0].cells().is_none();
    let is_of_sequences = matches!(
        alignment.cells()?.kind,
        CellKind::Nucleotide | CellKind::Protein
    );
    (is_of_sequences || !has_trees).then_some(alignment)
}

/// The path as the view keeps it, whatever the working directory later is.
pub fn anchored(path: &Path) -> PathBuf {
    if source::is_standard_stream(path) {
        return path.into();
    }
    std::path::absolute(path).unwrap_or_else(|_| path.into())
}

impl Library {
    /// Opens the file anew, or with no path the built-in example.
    pub fn open(
        &mut self,
        path: Option<&Path>,
        options: &ReadOptions,
        progress: &Progress,
        warnings: &mut Vec<String>,
    ) -> Result<File> {
        let dataset = match path {
            Some(path) => Dataset::open(path, options, progress)?,
            None => Dataset::example(progress)?,
        };
        for warning in &dataset.twt.about.warnings {
            warnings.push(format!("{}: {warning}", dataset.title));
        }
        let trees = &dataset.twt.trees;
        let fingerprints: Vec<u64> = trees.iter().map(|tree| tree.fingerprint()).collect();
        let fingerprint = xxhash_rust::xxh3::xxh3_64(bytemuck::cast_slice(&fingerprints));
        let file = File {
            path: path.map(anchored),
            fingerprint: format!("{fingerprint:016x}"),
            trees: trees.len(),
            options: options.clone(),
            alignment: trees[0].cells().is_some(),
        };
        self.loads += 1;
        self.datasets.insert(DatasetId::of(&file), dataset);
        Ok(file)
    }

    fn dataset(&self, file: &File) -> Option<&Dataset> {
        self.datasets.get(&DatasetId::of(file))
    }

    /// A warning if `options` were given for the files, and say something that fits none.
    pub fn unused_options(&self, files: &[File], options: &ReadOptions) -> Option<String> {
        options.unused_warning(files.iter().filter_map(|file| self.dataset(file)))
    }

    pub fn is_newick(&self, file: &File) -> bool {
        self.dataset(file)
            .is_some_and(|dataset| dataset.format == "newick")
    }

    /// How each of the files was read.
    pub fn readings(&self, files: &[File]) -> Vec<Reading> {
        let datasets = files.iter().filter_map(|file| self.dataset(file));
        datasets
            .map(|dataset| Reading {
                title: dataset.title.clone(),
                format: dataset.format.clone(),
                guesses: assumptions(&dataset.twt),
                warnings: dataset.twt.about.warnings.clone(),
            })
            .collect()
    }

    /// The alignment of the last file that has one.
    pub fn alignment(&self, files: &[File]) -> Option<&Arc<Tree>> {
        files
            .iter()
            .rev()
            .find_map(|file| shown_alignment(&self.dataset(file)?.twt))
    }

    /// Every tree of the files, in the order of their numbers.
    pub fn trees(&self, files: &[File]) -> Result<Vec<TitledTree>> {
        let mut all = Vec::new();
        for file in files {
            let dataset = self
                .dataset(file)
                .context("a file of the view is not open")?;
            let file_title = &dataset.title;
            for (number_in_file, tree) in (1..).zip(&dataset.twt.trees) {
                let title = match tree.title() {
                    _ if dataset.twt.trees.len() == 1 => file_title.clone(),
                    Some(name) => format!("{file_title}, {name}"),
                    None => format!("{file_title}, tree {number_in_file}"),
                };
                all.push(TitledTree {
                    title,
                    tree: tree.clone(),
                });
            }
        }
        Ok(all)
    }

    /// Reads the table anew, and gives the path that it is kept under.
    pub fn read_table(
        &mut self,
        path: &Path,
        progress: &Progress,
        warnings: &mut Vec<String>,
    ) -> Result<PathBuf> {
        let reading = ReadContext::new(progress);
        let table = Arc::new(Table::read(path, &reading)?);
        let file_name = path.file_name().map_or(path, Path::new);
        let reading = Reading {
            // A page shows this, and is not told of the host's folders.
            title: source::display_name(file_name),
            format: "a table".into(),
            guesses: reading.take_guesses(),
            warnings: reading.take_warnings(),
        };
        for warning in &reading.warnings {
            warnings.push(format!("{}: {warning}", source::display_name(path)));
        }
        self.loads += 1;
        self.tables.insert(
            anchored(path),
            OpenTable {
                table,
                load: self.loads,
                reading,
            },
        );
        Ok(anchored(path))
    }

    pub fn table(&self, path: &Path) -> Result<&OpenTable> {
        self.tables
            .get(path)
            .context("the view's table is not open")
    }
}
