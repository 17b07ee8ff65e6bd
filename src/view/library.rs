//! The files that a session has opened. They stay open, so that undo can go back to them.

use std::{
    collections::HashMap,
    path::{Path, PathBuf},
    str::FromStr,
    sync::Arc,
};

use anyhow::{Context, Result, ensure};

use super::{layouts::sets::CONSENSUS, state::File};
use crate::{
    base::{Progress, text::counted},
    formats::{
        Columns, Dataset,
        source::{self, Reading},
        table::Table,
    },
    store::Tree,
};

/// Tree numbers, counted from 1 across the files: `1,5-8`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct TreeList(Vec<(usize, usize)>);

impl TreeList {
    pub fn of(numbers: impl Iterator<Item = usize>) -> TreeList {
        TreeList(numbers.map(|number| (number, number)).collect())
    }

    /// Without repeats.
    pub fn numbers(&self, available: usize) -> Result<Vec<usize>> {
        let (mut numbers, mut seen) = (Vec::new(), vec![false; available + 1]);
        for &(first, last) in &self.0 {
            ensure!(
                last <= available,
                "there is no tree {last}: the files hold {}",
                counted(available, "tree", "trees")
            );
            numbers.extend(
                (first..=last).filter(|&number| !std::mem::replace(&mut seen[number], true)),
            );
        }
        ensure!(!numbers.is_empty(), "at least one tree must be shown");
        Ok(numbers)
    }
}

impl FromStr for TreeList {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let range = |part: &str| {
            if part.trim() == "consensus" {
                return Some((CONSENSUS, CONSENSUS));
            }
            let (first, last) = part.split_once('-').unwrap_or((part, part));
            Some((first.trim().parse().ok()?, last.trim().parse().ok()?))
                .filter(|&(first, last)| 0 < first && first <= last)
        };
        text.split(',')
            .map(range)
            .collect::<Option<_>>()
            .map(TreeList)
            .ok_or("expected tree numbers from 1, such as 1,5-8")
    }
}

#[derive(Default)]
pub struct Library {
    datasets: HashMap<(Option<PathBuf>, String), Dataset>,
    /// Each with a number that no other load shares.
    tables: HashMap<PathBuf, (Arc<Table>, usize)>,
    /// Of files and of tables.
    pub loads: usize,
}

/// The path as the view keeps it, whatever the working directory later is.
pub fn anchored(path: &Path) -> PathBuf {
    if source::is_standard_stream(path) {
        path.into()
    } else {
        std::path::absolute(path).unwrap_or_else(|_| path.into())
    }
}

impl Library {
    /// Opens the file anew, or with no path the built-in example.
    pub fn open(
        &mut self,
        path: Option<&Path>,
        columns: &Columns,
        progress: &Progress,
        warnings: &mut Vec<String>,
    ) -> Result<File> {
        let dataset = path.map_or_else(
            || Dataset::example(progress),
            |path| Dataset::open(path, columns, progress),
        )?;
        warnings.extend(
            dataset
                .twt
                .about
                .warnings
                .iter()
                .map(|warning| format!("{}: {warning}", dataset.title)),
        );
        let prints: Vec<u64> = dataset
            .twt
            .trees
            .iter()
            .map(|tree| tree.fingerprint())
            .collect();
        let fingerprint = format!(
            "{:016x}",
            xxhash_rust::xxh3::xxh3_64(bytemuck::cast_slice(&prints))
        );
        let (columns, alignment) = (columns.clone(), dataset.twt.trees[0].cells().is_some());
        let file = File {
            path: path.map(anchored),
            fingerprint,
            trees: prints.len(),
            columns,
            alignment,
        };
        self.loads += 1;
        self.datasets
            .insert((file.path.clone(), file.fingerprint.clone()), dataset);
        Ok(file)
    }

    pub fn is_newick(&self, file: &File) -> bool {
        self.dataset(file).is_some_and(|own| own.format == "newick")
    }

    /// That of the last file that has one.
    pub fn alignment(&self, files: &[File]) -> Option<&Arc<Tree>> {
        files
            .iter()
            .rev()
            .find_map(|file| self.dataset(file)?.twt.alignment.as_ref())
    }

    fn dataset(&self, file: &File) -> Option<&Dataset> {
        self.datasets
            .get(&(file.path.clone(), file.fingerprint.clone()))
    }

    /// Every tree of the files, with its title.
    pub fn trees(&self, files: &[File]) -> Result<Vec<(String, Arc<Tree>)>> {
        let mut trees = Vec::new();
        for file in files {
            let Dataset { title, twt, .. } = self
                .dataset(file)
                .context("a file of the view is not open")?;
            let title = |number: usize, tree: &Tree| match tree.title() {
                _ if twt.trees.len() == 1 => title.clone(),
                Some(name) => format!("{title}, {name}"),
                None => format!("{title}, tree {number}"),
            };
            trees.extend(
                (1..)
                    .zip(&twt.trees)
                    .map(|(number, tree)| (title(number, tree), tree.clone())),
            );
        }
        Ok(trees)
    }

    /// Reads the table anew, and gives the path that it is kept under.
    pub fn read_table(
        &mut self,
        path: &Path,
        progress: &Progress,
        warnings: &mut Vec<String>,
    ) -> Result<PathBuf> {
        let reading = Reading::new(progress);
        let table = Table::read(path, &reading)?;
        warnings.extend(
            reading
                .take_warnings()
                .iter()
                .map(|text| format!("{}: {text}", source::display(path))),
        );
        self.loads += 1;
        self.tables
            .insert(anchored(path), (Arc::new(table), self.loads));
        Ok(anchored(path))
    }

    pub fn table(&self, path: &Path) -> Result<&(Arc<Table>, usize)> {
        self.tables
            .get(path)
            .context("the view's table is not open")
    }
}
