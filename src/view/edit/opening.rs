//! Opening files, and choosing which of their trees are shown.

use std::{
    collections::HashMap,
    path::{Path, PathBuf},
};

use anyhow::{Context, Result, bail};

use super::{Editor, saved};
use crate::{
    analysis::compare::MatchBy,
    base::text::counted,
    formats::ReadOptions,
    view::{
        resolve::Workspace,
        state::{Layout, PanelState, TreeList, TreeNumber, View},
    },
};

/// With more trees than this in the files, only the first of each file is shown.
pub(super) const MOST_SHOWN_UNASKED: usize = 8;

/// What to open, and how to start with it.
#[derive(Clone, Default)]
pub struct Opening {
    /// Files of trees, or one saved view. With none, the built-in example.
    pub paths: Vec<PathBuf>,
    /// How to read them, where the user has said so.
    pub options: ReadOptions,
    /// The trees to show.
    pub trees: Option<TreeList>,
    /// No one will look at the trees: with no `trees`, take them all however many, and mark no
    /// differences.
    pub unseen: bool,
    /// How a script is about to match the trees. Starting so spares a comparison that no one would
    /// see.
    pub by: MatchBy,
    /// The layout that a script is about to ask for, for the same reason.
    pub layout: Layout,
    /// The script is about to choose the trees, so there is no need to say how.
    pub choosing: bool,
}

impl Editor<'_> {
    /// Replaces the view by a saved one, or by a new one that keeps only the display's settings.
    pub(in crate::view) fn open(&mut self, opening: &Opening) -> Result<()> {
        match &opening.paths[..] {
            [path] if saved::is_view(path) => {
                let Workspace {
                    library, progress, ..
                } = self.workspace;
                *self.view = saved::read(path, library, progress, self.reply)?;
                self.drop_unknown_columns()
                    .with_context(|| path.display().to_string())?;
            }
            _ => {
                *self.view = View {
                    display: self.view.display,
                    layout: opening.layout,
                    ..View::default()
                };
                self.view.compare.on = !opening.unseen;
                self.view.compare.by = opening.by;
                self.add_files(opening)?;
            }
        }
        match &opening.trees {
            Some(list) => show(self.view, list),
            None => Ok(()),
        }
    }

    /// Opens more files, and shows their trees beside those that are there.
    pub(super) fn add_files(&mut self, opening: &Opening) -> Result<()> {
        let files_before = self.view.files.len();
        let trees_before = self.view.tree_count();
        if opening.paths.is_empty() {
            self.add_file(None, &opening.options)?;
        }
        for path in &opening.paths {
            if saved::is_view(path) {
                bail!(
                    "{}: a saved view opens alone, not beside other files",
                    path.display()
                );
            }
            self.add_file(Some(path), &opening.options)?;
        }

        let opened = &self.view.files[files_before..];
        let unused = self
            .workspace
            .library
            .unused_options(opened, &opening.options);
        self.reply.warnings.extend(unused);

        let view = &mut *self.view;
        let new_files = view.files.len() - files_before;
        let new_trees = view.tree_count() - trees_before;
        let shows_all = opening.unseen
            || opening.trees.is_some()
            || view.panels.len() + new_trees <= MOST_SHOWN_UNASKED;
        let most_of_a_file = if shows_all { usize::MAX } else { 1 };
        let files = view.numbered_files().skip(files_before);
        let numbers = files.flat_map(|(first, file)| file.tree_numbers(first).take(most_of_a_file));
        let new_panels: Vec<PanelState> = numbers.map(PanelState::new).collect();
        view.panels.extend(new_panels);
        put_alignments_beside(view);

        if !shows_all && new_trees > new_files {
            view.unchosen = true;
            if !opening.choosing {
                self.reply.notes.push(format!(
                    "showing {} of {}; --trees, `step` and `layout stack` show the others",
                    view.panels.len(),
                    counted(view.tree_count(), "tree", "trees")
                ));
            }
        }
        Ok(())
    }

    fn add_file(&mut self, path: Option<&Path>, options: &ReadOptions) -> Result<()> {
        let Workspace {
            library, progress, ..
        } = self.workspace;
        let file = library.open(path, options, progress, &mut self.reply.warnings)?;
        self.view.files.push(file);
        Ok(())
    }
}

/// An alignment goes beside a tree. Only where there is no tree does the last alignment keep a
/// panel of its own.
fn put_alignments_beside(view: &mut View) {
    let alignments: Vec<TreeNumber> = view
        .numbered_files()
        .filter(|(_, file)| file.alignment)
        .map(|(number, _)| number)
        .collect();
    let is_alignment = |panel: &PanelState| alignments.contains(&panel.tree);
    let alone = if view.panels.iter().all(is_alignment) {
        alignments.last()
    } else {
        None
    };
    view.panels
        .retain(|panel| !is_alignment(panel) || Some(&panel.tree) == alone);
}

/// Shows the trees that the user has chosen.
pub(super) fn show(view: &mut View, list: &TreeList) -> Result<()> {
    show_numbers(view, list.numbers(view.tree_count())?);
    view.unchosen = false;
    Ok(())
}

/// A tree that is shown already keeps its root, its order and its accordions.
pub(super) fn show_numbers(view: &mut View, numbers: Vec<TreeNumber>) {
    let mut earlier: HashMap<TreeNumber, PanelState> = view
        .panels
        .drain(..)
        .map(|panel| (panel.tree, panel))
        .collect();
    for tree in numbers {
        view.panels.push(
            earlier
                .remove(&tree)
                .unwrap_or_else(|| PanelState::new(tree)),
        );
    }
}
