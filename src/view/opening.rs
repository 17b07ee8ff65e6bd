//! Opening files, and choosing which of their trees are shown.

use std::{
    collections::{BTreeSet, HashMap},
    path::PathBuf,
};

use anyhow::{Context, Result, bail};

use super::{
    Layout, Reply, Session, TreeList, View, resolve, saved,
    state::{Comparing, PanelState},
};
use crate::{
    analysis::compare::MatchBy,
    base::text::{counted, shortened},
    formats::Columns,
};

/// With more trees than this in the files, only the first of each file is shown.
pub(super) const SHOWN_UNASKED: usize = 8;

/// What to open.
#[derive(Clone, Default)]
pub struct Opening {
    /// Files of trees, or one saved view. With none, the built-in example.
    pub paths: Vec<PathBuf>,
    pub columns: Columns,
    pub trees: Option<TreeList>,
    /// No one will look at the trees: with no `trees`, take them all however many, and mark no differences.
    pub unseen: bool,
    /// What a script is about to ask for. Starting with these spares a comparison that no one would see.
    pub by: MatchBy,
    pub layout: Layout,
    /// The script is about to choose the trees, so there is no need to say how.
    pub choosing: bool,
}

impl Session {
    pub(super) fn load(
        &mut self,
        view: &mut View,
        opening: &Opening,
        reply: &mut Reply,
    ) -> Result<()> {
        match &opening.paths[..] {
            [path] if saved::is_view(path) => {
                *view = saved::read(path, &mut self.library, &self.progress, reply)?;
                self.drop_unknown_fields(view, reply)
                    .with_context(|| path.display().to_string())?;
            }
            _ => {
                *view = View {
                    display: view.display,
                    ..View::default()
                };
                (view.compare.on, view.compare.by, view.layout) =
                    (!opening.unseen, opening.by, opening.layout);
                self.add(view, opening, reply)?;
            }
        }
        opening
            .trees
            .as_ref()
            .map_or(Ok(()), |list| show(view, list))
    }

    pub(super) fn add(
        &mut self,
        view: &mut View,
        opening: &Opening,
        reply: &mut Reply,
    ) -> Result<()> {
        let (known, every_tree) = (view.files.len(), opening.unseen || opening.trees.is_some());
        for path in opening
            .paths
            .iter()
            .map(|path| Some(&**path))
            .chain(opening.paths.is_empty().then_some(None))
        {
            if let Some(path) = path.filter(|path| saved::is_view(path)) {
                bail!(
                    "{}: a saved view opens alone, not beside other files",
                    path.display()
                );
            }
            view.files.push(self.library.open(
                path,
                &opening.columns,
                &self.progress,
                &mut reply.warnings,
            )?);
        }
        let [before, total] = [known, view.files.len()].map(|count| {
            view.files[..count]
                .iter()
                .map(|file| file.trees)
                .sum::<usize>()
        });
        let (every_tree, mut first) = (
            every_tree || view.panels.len() + total - before <= SHOWN_UNASKED,
            before + 1,
        );
        for file in &view.files[known..] {
            let numbers = first..first + if every_tree { file.trees } else { 1 };
            view.panels.extend(numbers.map(|tree| PanelState {
                tree,
                ..PanelState::default()
            }));
            first += file.trees;
        }
        put_alignments_beside(view);
        if !every_tree && total - before > view.files.len() - known {
            view.unchosen = true;
            let (shown, all) = (view.panels.len(), counted(total, "tree", "trees"));
            let note = format!(
                "showing {shown} of {all}; --trees, `step` and `layout stack` show the others"
            );
            reply.notes.extend((!opening.choosing).then_some(note));
        }
        Ok(())
    }

    /// Colours and searches that need a field go when the table or the tree that had it does.
    pub(super) fn drop_unknown_fields(&mut self, view: &mut View, reply: &mut Reply) -> Result<()> {
        let compare = Comparing {
            on: false,
            by: Default::default(),
            column: None,
            ..view.compare.clone()
        };
        let (color_by, strips, groups, layout, untangle) = Default::default();
        let plain = View {
            compare,
            color_by,
            strips,
            groups,
            layout,
            untangle,
            ..view.clone()
        };
        let searched = view
            .groups
            .iter()
            .flat_map(|group| &group.queries)
            .flat_map(|query| &query.column);
        let used = view
            .color_by
            .iter()
            .chain(&view.strips)
            .chain(&view.compare.column)
            .chain(searched);
        if used.clone().next().is_none() {
            return Ok(());
        }
        let snapshot = self.resolve(&plain)?;
        let gone: BTreeSet<String> = used
            .filter(|name| !resolve::has_values(&snapshot.panels, name))
            .cloned()
            .collect();
        let warning = |name: &String| {
            format!(
                "no shown tree has \"{}\" now, so the colours, searches and matching that used it are off",
                shortened(name, 60)
            )
        };
        reply.warnings.extend(gone.iter().map(warning));
        let known = |name: &String| !gone.contains(name);
        view.color_by = view.color_by.take().filter(known);
        view.compare.column = view.compare.column.take().filter(known);
        view.strips.retain(known);
        view.groups.iter_mut().for_each(|group| {
            group
                .queries
                .retain(|query| query.column.as_ref().is_none_or(known))
        });
        view.groups.retain(|group| !group.is_empty());
        Ok(())
    }
}

/// An alignment goes beside a tree, and has a panel of its own only where there is none.
fn put_alignments_beside(view: &mut View) {
    let (mut number, mut alignments) = (1, Vec::new());
    for file in &view.files {
        alignments.extend(file.alignment.then_some(number));
        number += file.trees;
    }
    let last = alignments.last().copied().filter(|_| {
        view.panels
            .iter()
            .all(|panel| alignments.contains(&panel.tree))
    });
    view.panels
        .retain(|panel| !alignments.contains(&panel.tree) || Some(panel.tree) == last);
}

pub(super) fn show(view: &mut View, list: &TreeList) -> Result<()> {
    show_numbers(view, list.numbers(view.tree_count())?);
    view.unchosen = false;
    Ok(())
}

/// A tree that is shown already keeps its panel.
pub(super) fn show_numbers(view: &mut View, numbers: Vec<usize>) {
    let mut old: HashMap<usize, PanelState> = view
        .panels
        .drain(..)
        .map(|panel| (panel.tree, panel))
        .collect();
    view.panels.extend(numbers.into_iter().map(|tree| {
        old.remove(&tree).unwrap_or(PanelState {
            tree,
            ..PanelState::default()
        })
    }));
}
