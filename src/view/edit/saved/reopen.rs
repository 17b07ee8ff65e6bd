//! Opens the data of a saved view, which may have changed since the view was saved.
//!
//! Trees are numbered across all files, so a file with more or fewer trees shifts the numbers of
//! those after it. In a file that has changed, a node's number means nothing, and the node is found
//! again by its name. What is not found is dropped with a warning. Only the loss of a tree that the
//! view shows is an error.

use anyhow::{Context, Result, bail, ensure};

use crate::{
    analysis::find::find_again,
    base::{Progress, text::counted},
    formats::source,
    store::NodeId,
    view::{
        TreeNumber, View,
        library::{Library, TitledTree},
        state::Clade,
    },
};

/// A saved view may claim no more trees than this, since a table with an entry for each is made
/// from its counts.
const MOST_TREES: usize = 1 << 24;

/// Opens the view's files and tables, and brings its tree numbers and nodes up to date.
pub(super) fn reopen_data(
    view: &mut View,
    library: &mut Library,
    progress: &Progress,
    warnings: &mut Vec<String>,
) -> Result<()> {
    let saved_trees = reopen_files(view, library, progress, warnings)?;
    for path in view.tables() {
        *path = library
            .read_table(path, progress, warnings)
            .context("cannot open the view's table")?;
    }

    let mut relocator = Relocator::new(saved_trees, library.trees(&view.files)?);
    relocator.update_clades(view);
    relocator.update_consensus(view);
    relocator.update_panels(view)?;
    relocator.update_settings(view);
    if relocator.lost_nodes > 0 {
        let subject = counted(
            relocator.lost_nodes,
            "node of the view is",
            "nodes of the view are",
        );
        warnings.push(format!("{subject} no longer in the data"));
    }
    Ok(())
}

/// What has become of a tree since the view was saved.
#[derive(Clone, Copy)]
struct ReopenedTree {
    /// Its number now.
    number: TreeNumber,
    /// Its nodes may have other numbers, or be gone.
    has_changed: bool,
}

/// Replaces each file's entry with what it holds now. The result has an entry for each tree that
/// the files had when the view was saved, which is none if the tree is gone.
fn reopen_files(
    view: &mut View,
    library: &mut Library,
    progress: &Progress,
    warnings: &mut Vec<String>,
) -> Result<Vec<Option<ReopenedTree>>> {
    let mut saved_trees = Vec::new();
    let mut trees_in_earlier_files = 0;
    for file in &mut view.files {
        ensure!(
            saved_trees.len().saturating_add(file.trees) <= MOST_TREES,
            "a file's count of trees is out of range"
        );
        let path = file.path.as_deref();
        let reopened = library
            .open(path, &file.options, progress, warnings)
            .context("cannot open the view's data")?;
        let has_changed = reopened.fingerprint != file.fingerprint;
        if has_changed {
            let name = path.map_or("the example".into(), source::display_name);
            warnings.push(format!(
                "{name} has changed since the view was saved; nodes were found again by name"
            ));
        }
        for number_in_file in 1..=file.trees {
            let is_still_there = number_in_file <= reopened.trees;
            saved_trees.push(is_still_there.then_some(ReopenedTree {
                number: TreeNumber(trees_in_earlier_files + number_in_file),
                has_changed,
            }));
        }
        trees_in_earlier_files += reopened.trees;
        *file = reopened;
    }
    Ok(saved_trees)
}

/// Translates the tree numbers and nodes of a saved view into those of the data as it is now.
struct Relocator {
    /// By the trees' saved numbers.
    saved_trees: Vec<Option<ReopenedTree>>,
    /// By the trees' numbers now.
    current_trees: Vec<TitledTree>,
    /// The consensus of trees that have changed has other nodes.
    has_consensus_changed: bool,
    /// How many nodes were not found.
    lost_nodes: usize,
}

impl Relocator {
    fn new(saved_trees: Vec<Option<ReopenedTree>>, current_trees: Vec<TitledTree>) -> Relocator {
        let has_consensus_changed = saved_trees
            .iter()
            .any(|tree| tree.is_none_or(|tree| tree.has_changed));
        Relocator {
            saved_trees,
            current_trees,
            has_consensus_changed,
            lost_nodes: 0,
        }
    }

    /// The marked clades, the selection, and the taxon that was gone into.
    fn update_clades(&mut self, view: &mut View) {
        for group in &mut view.groups {
            group.clades.retain_mut(|clade| self.update_clade(clade));
        }
        view.selection.take_if(|clade| !self.update_clade(clade));
        view.taxon.take_if(|clade| !self.update_clade(clade));
    }

    fn update_consensus(&mut self, view: &mut View) {
        let Some(consensus) = &mut view.consensus else {
            return;
        };
        consensus.trees = consensus
            .trees
            .iter()
            .filter_map(|&tree| self.current_number(tree))
            .collect();
        consensus
            .roots
            .retain_mut(|(tree, root)| self.update_node(tree, &mut root.at.node, &root.name));
    }

    fn update_panels(&mut self, view: &mut View) -> Result<()> {
        for panel in &mut view.panels {
            let mut saved_number = panel.tree;
            let Some(number) = self.current_number(saved_number) else {
                bail!("the view shows tree {saved_number}, which its files do not hold");
            };
            panel.tree = number;
            panel.root.take_if(|root| {
                !self.update_node(&mut saved_number, &mut root.at.node, &root.name)
            });
        }
        Ok(())
    }

    /// The settings that name a tree. The number of a tree that is gone stays as it is.
    fn update_settings(&self, view: &mut View) {
        let reference = view.compare.reference.iter_mut();
        let fixed = view
            .untangle
            .iter_mut()
            .filter_map(|step| step.fixed.as_mut());
        let of_layouts = view.layout_settings.tree_numbers();
        for tree in reference.chain(fixed).chain(of_layouts) {
            if let Some(number) = self.current_number(*tree) {
                *tree = number;
            }
        }
    }

    /// Says whether the clade is still there.
    fn update_clade(&mut self, clade: &mut Clade) -> bool {
        self.update_node(&mut clade.tree, &mut clade.node, &clade.name)
    }

    /// Gives a node and its tree their numbers now, and says whether it is still there. If not, it
    /// is counted as lost.
    fn update_node(&mut self, tree: &mut TreeNumber, node: &mut NodeId, name: &str) -> bool {
        if let Some(reopened) = self.reopened(*tree)
            && let Some(current_node) = self.find_node(reopened, *node, name)
        {
            *tree = reopened.number;
            *node = current_node;
            true
        } else {
            self.lost_nodes += 1;
            false
        }
    }

    fn find_node(&self, reopened: ReopenedTree, saved: NodeId, name: &str) -> Option<NodeId> {
        let index = reopened.number.index_in_files();
        let Some(TitledTree { tree, .. }) = index.and_then(|index| self.current_trees.get(index))
        else {
            // The consensus is not made yet, so it cannot be searched.
            return (!reopened.has_changed).then_some(saved);
        };
        let node = if reopened.has_changed {
            find_again(tree, name, saved)?
        } else {
            saved
        };
        (node.0 < tree.summary().nodes).then_some(node)
    }

    fn current_number(&self, saved: TreeNumber) -> Option<TreeNumber> {
        self.reopened(saved).map(|tree| tree.number)
    }

    /// None if the tree is gone, or if the saved files never had it.
    fn reopened(&self, saved: TreeNumber) -> Option<ReopenedTree> {
        match saved.index_in_files() {
            Some(index) => *self.saved_trees.get(index)?,
            None => Some(ReopenedTree {
                number: TreeNumber::CONSENSUS,
                has_changed: self.has_consensus_changed,
            }),
        }
    }
}
