//! From a view to a snapshot. Whatever is costly is kept for as long as the next views need it too.

use std::{
    any::Any,
    collections::{HashMap, HashSet},
    hash::{BuildHasher, Hash},
    sync::Arc,
};

use anyhow::{Context, Result, ensure};

use super::{
    Axes, Coloring, Marks, Shown, Snapshot, View,
    axes::Growth,
    library::Library,
    marks::{MarkSet, Spot},
    snapshot::Outline,
    state::{Group, Panel},
};
use crate::{
    analysis::{
        classes::{Classes, Legend},
        metadata::Join,
        reshape::Reshaping,
        search::{Matcher, Query},
    },
    base::{Progress, text::shortened},
    store::{NodeId, Tree},
};

/// Values by the hash of what they were made from.
#[derive(Default)]
pub struct Memo {
    values: HashMap<u64, (Arc<dyn Any + Send + Sync>, u64)>,
    hasher: std::hash::RandomState,
    round: u64,
}

impl Memo {
    pub fn key(&self, sources: impl Hash) -> u64 {
        self.hasher.hash_one(sources)
    }

    pub fn get<T: Any + Send + Sync>(
        &mut self,
        sources: impl Hash,
        make: impl FnOnce() -> Result<T>,
    ) -> Result<Arc<T>> {
        let key = self.key((sources, std::any::TypeId::of::<T>()));
        let found = self.values.get(&key).and_then(|entry| entry.0.clone().downcast().ok());
        let value: Arc<T> = found.map_or_else(|| make().map(Arc::new), Ok)?;
        self.values.insert(key, (value.clone(), self.round));
        Ok(value)
    }

    /// Forgets what neither this view nor the one before it used.
    fn sweep(&mut self) {
        self.values.retain(|_, entry| entry.1 + 1 >= self.round);
        self.round += 1;
    }
}

pub struct Resolver<'a> {
    pub view: &'a View,
    pub library: &'a Library,
    pub memo: &'a mut Memo,
    pub progress: &'a Progress,
}

impl Resolver<'_> {
    pub fn run(mut self) -> Result<Snapshot> {
        let (view, trees) = (self.view, self.library.trees(&self.view.files)?);
        let (mut panels, keys): (Vec<Shown>, Vec<u64>) =
            view.panels.iter().map(|panel| self.shown(panel, &trees)).collect::<Result<_>>()?;
        for group in &view.groups {
            for column in group.queries.iter().filter_map(|query| query.column.as_ref()) {
                require_field(&panels, column)?;
            }
            for (shown, key) in panels.iter_mut().zip(&keys) {
                let set = self.memo.get((key, &group.clades, &group.queries), || mark_set(shown, group))?;
                shown.marks.push(Marks { name: group.name.clone(), color: group.color, hidden: group.hidden, set });
            }
        }
        if let Some(name) = &view.color_by {
            let colorings = self.colorings(&panels, &keys, name)?;
            panels.iter_mut().zip(colorings).for_each(|(shown, coloring)| shown.coloring = Some(coloring));
        }
        for name in &view.strips {
            let colorings = self.colorings(&panels, &keys, name)?;
            panels.iter_mut().zip(colorings).for_each(|(shown, coloring)| shown.strips.push(coloring));
        }
        let fields = self.memo.get(("fields", &keys), || {
            let mut seen = HashSet::new();
            let names = panels.iter().take(16).flat_map(|shown| shown.fields().all()).map(|field| field.0);
            Ok(names.filter(|&name| seen.insert(name)).map(String::from).collect::<Vec<_>>())
        })?;
        for (shown, panel) in panels.iter_mut().zip(&view.panels) {
            let grow =
                panel.grow.as_ref().and_then(|grow| Some((shown.group(&grow.group)?.set.cover.clone(), grow.share)));
            let growth = grow.and_then(|(cover, share)| Growth::new(cover, shown.tree.summary().leaves, share));
            shown.axes = Axes { x: panel.x.clone(), y: panel.y.clone(), growth };
            shown.selection = selection(view, shown)?;
        }
        let groups: Vec<_> =
            view.groups.iter().map(|g| (&g.name, g.color.0, g.hidden, &g.clades, &g.queries)).collect();
        let edition = self.memo.key((&keys, groups, &view.color_by, &view.strips, format!("{:?}", view.display)));
        self.memo.sweep();
        let titles = Arc::new(trees.into_iter().map(|tree| tree.0).collect());
        Ok(Snapshot { view: view.clone(), panels, titles, fields, edition, ..Snapshot::default() })
    }

    /// The panel's tree and table, and a key that stands for both.
    fn shown(&mut self, panel: &Panel, trees: &[(String, Arc<Tree>)]) -> Result<(Shown, u64)> {
        let (title, original) =
            trees.get(panel.tree.wrapping_sub(1)).with_context(|| format!("there is no tree {}", panel.tree))?;
        let rooting = panel.root.as_ref().map(|root| root.at);
        let reshaping = Reshaping { root: rooting, order: panel.order, levels: !self.view.display.lengths };
        let shape = self.memo.key((original.content_hash(), format!("{reshaping:?}")));
        let tree = Arc::clone(&*self.memo.get(shape, || reshaping.apply(original, self.progress))?);
        let table = self.view.metadata.as_ref().map(|path| self.library.table(path)).transpose()?;
        let join = table.map(|(table, load)| {
            self.memo.get((original.content_hash(), load), || Ok(Join::new(table.clone(), original)))
        });
        let shown = Shown {
            number: panel.tree,
            title: title.clone(),
            join: join.transpose()?,
            outline: self.memo.get(shape, || Ok(Outline::new(&tree)))?,
            tree,
            original: original.clone(),
            rooting,
            axes: Axes::default(),
            marks: Vec::new(),
            coloring: None,
            strips: Vec::new(),
            selection: None,
        };
        Ok((shown, self.memo.key((panel.tree, title, shape, table.map(|table| table.1)))))
    }

    fn colorings(&mut self, panels: &[Shown], keys: &[u64], name: &str) -> Result<Vec<Coloring>> {
        require_field(panels, name)?;
        let legend = self.memo.get((keys, name), || {
            let fields: Vec<_> =
                panels.iter().filter_map(|shown| Some((shown.fields(), shown.fields().named(name).ok()?))).collect();
            let values = fields.iter().flat_map(|&(fields, field)| {
                (0..fields.tree.summary().nodes).filter_map(move |id| fields.value(field, NodeId(id)))
            });
            let legend = Legend::new(name, values);
            ensure!(!legend.classes.is_empty(), "no node has a value for \"{}\"", shortened(name, 60));
            Ok(legend)
        })?;
        let coloring = |(shown, key): (&Shown, &u64)| {
            let classes = self.memo.get((keys, key, name), || {
                let (fields, field) = (shown.fields(), shown.fields().named(name).ok());
                let class =
                    |id| field.and_then(|field| fields.value(field, id)).map_or(0, |value| legend.class_of(&value));
                Ok(Classes::new(&shown.tree, class))
            })?;
            Ok(Coloring { legend: legend.clone(), classes })
        };
        panels.iter().zip(keys).map(coloring).collect()
    }
}

fn selection(view: &View, shown: &Shown) -> Result<Option<Spot>> {
    let clade = view.selection.as_ref().filter(|clade| clade.tree == shown.number);
    clade.map(|clade| Spot::of(&shown.tree, clade.edge(shown).0).map_err(|e| shown.tree.explain(e))).transpose()
}

/// At least one of the trees must have the field.
fn require_field(panels: &[Shown], name: &str) -> Result<()> {
    panels
        .iter()
        .map(|shown| shown.fields().named(name).map(drop))
        .reduce(|first, next| first.or_else(|e| next.or(Err(e))))
        .unwrap_or(Ok(()))
}

pub fn has_values(panels: &[Shown], name: &str) -> bool {
    let has = |shown: &Shown| {
        shown
            .fields()
            .named(name)
            .is_ok_and(|field| shown.tree.ids().any(|id| shown.fields().value(field, id).is_some()))
    };
    panels.iter().any(has)
}

fn mark_set(shown: &Shown, group: &Group) -> Result<MarkSet> {
    let (mut singles, mut tops) = (Vec::new(), Vec::new());
    for clade in group.clades.iter().filter(|clade| clade.tree == shown.number) {
        clade.gather(shown, &mut singles, &mut tops);
    }
    for query in &group.queries {
        singles.extend(hits(shown, query)?);
    }
    MarkSet::new(&shown.tree, singles, tops).map_err(|e| shown.tree.explain(e))
}

fn hits(shown: &Shown, query: &Query) -> Result<Vec<NodeId>> {
    let (matcher, fields, mut scratch) = (Matcher::new(query)?, shown.fields(), String::new());
    let Some(column) = &query.column else { return Ok(matcher.names(&shown.tree)) };
    let Ok(field) = fields.named(column) else { return Ok(Vec::new()) };
    Ok(shown
        .tree
        .ids()
        .filter(|&id| fields.value(field, id).is_some_and(|value| matcher.matches(&value, &mut scratch)))
        .collect())
}
