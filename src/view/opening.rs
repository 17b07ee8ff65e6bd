//! Opening files, and choosing which of their trees are shown.

use std::{collections::BTreeSet, path::PathBuf};

use anyhow::{Context, Result, bail};

use super::{
    Reply, Session, TreeList, View, resolve, saved,
    state::{Comparing, Panel},
};
use crate::{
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
}

impl Session {
    pub(super) fn load(&mut self, view: &mut View, opening: &Opening, reply: &mut Reply) -> Result<()> {
        match &opening.paths[..] {
            [path] if saved::is_view(path) => {
                *view = saved::read(path, &mut self.library, &self.progress, reply)?;
                self.drop_unknown_fields(view, reply).with_context(|| path.display().to_string())?;
            }
            _ => {
                *view = View { display: view.display, ..View::default() };
                view.compare.on = !opening.unseen;
                self.add(view, opening, reply)?;
            }
        }
        opening.trees.as_ref().map_or(Ok(()), |list| show(view, list))
    }

    pub(super) fn add(&mut self, view: &mut View, opening: &Opening, reply: &mut Reply) -> Result<()> {
        let (known, every_tree) = (view.files.len(), opening.unseen || opening.trees.is_some());
        for path in opening.paths.iter().map(|path| Some(&**path)).chain(opening.paths.is_empty().then_some(None)) {
            if let Some(path) = path.filter(|path| saved::is_view(path)) {
                bail!("{}: a saved view opens alone, not beside other files", path.display());
            }
            view.files.push(self.library.open(path, &opening.columns, &self.progress, &mut reply.warnings)?);
        }
        let [before, total] =
            [known, view.files.len()].map(|count| view.files[..count].iter().map(|file| file.trees).sum::<usize>());
        let (every_tree, mut first) = (every_tree || view.panels.len() + total - before <= SHOWN_UNASKED, before + 1);
        for file in &view.files[known..] {
            let numbers = first..first + if every_tree { file.trees } else { 1 };
            view.panels.extend(numbers.map(|tree| Panel { tree, ..Panel::default() }));
            first += file.trees;
        }
        if !every_tree && total - before > view.files.len() - known {
            let [shown, all] = [view.panels.len(), total].map(|count| counted(count, "tree", "trees"));
            reply.notes.push(format!("showing {shown} of {all}; choose others with --trees or in the Trees panel"));
        }
        Ok(())
    }

    /// Colours and searches that need a field go when the table or the tree that had it does.
    pub(super) fn drop_unknown_fields(&mut self, view: &mut View, reply: &mut Reply) -> Result<()> {
        let compare = Comparing { on: false, column: None, ..view.compare.clone() };
        let plain = View { compare, color_by: None, strips: Vec::new(), groups: Vec::new(), ..view.clone() };
        let snapshot = self.resolve(&plain)?;
        let searched = view.groups.iter().flat_map(|group| &group.queries).flat_map(|query| &query.column);
        let used = view.color_by.iter().chain(&view.strips).chain(&view.compare.column).chain(searched);
        let gone: BTreeSet<String> =
            used.filter(|name| !resolve::has_values(&snapshot.panels, name)).cloned().collect();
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
        view.groups.iter_mut().for_each(|group| group.queries.retain(|query| query.column.as_ref().is_none_or(known)));
        view.groups.retain(|group| !group.queries.is_empty() || !group.clades.is_empty());
        Ok(())
    }
}

pub(super) fn show(view: &mut View, list: &TreeList) -> Result<()> {
    let numbers = list.numbers(view.files.iter().map(|file| file.trees).sum())?;
    let panel = |tree| {
        view.panels.iter().find(|panel| panel.tree == tree).cloned().unwrap_or(Panel { tree, ..Panel::default() })
    };
    view.panels = numbers.into_iter().map(panel).collect();
    Ok(())
}
