//! From a view to a snapshot.

use std::{collections::HashSet, sync::Arc};

use anyhow::{Context, Result, ensure};

use super::{
    Axes, Coloring, Marks, Shown, Snapshot, View,
    axes::Growth,
    comparing::{self, Links, Verdict},
    library::Library,
    marks::{MarkSet, Spot},
    memo::Memo,
    snapshot::Outline,
    state::{Comparing, Group, Layout, Panel},
};
use crate::{
    analysis::{
        classes::{Classes, Legend},
        compare::{Comparison, Leaves, Mapping, untangle},
        metadata::Join,
        reshape::Reshaping,
        search::{Matcher, Query},
    },
    base::{Phase, Progress, text::shortened},
    store::{NodeId, Tree},
};

pub struct Resolver<'a> {
    pub view: &'a View,
    pub library: &'a Library,
    pub memo: &'a mut Memo,
    pub progress: &'a Progress,
}

impl Resolver<'_> {
    pub fn run(mut self) -> Result<Snapshot> {
        let (view, trees) = (self.view, self.library.trees(&self.view.files)?);
        let (mut panels, mut keys): (Vec<Shown>, Vec<u64>) =
            view.panels.iter().map(|panel| self.shown(panel, &trees)).collect::<Result<_>>()?;
        let mut crossings = None;
        for step in view.untangle.iter().filter(|_| view.panels.len() > 1) {
            crossings = Some(self.untangle(step.fixed, &mut panels, &mut keys)?);
        }
        let compared = (panels.len() > 1).then(|| self.comparison(&panels, &keys)).transpose()?;
        let active = compared.as_ref().filter(|_| view.compare.on);
        self.marks(&mut panels, &keys, active)?;
        let settings = format!("{:?}", view.compare);
        let verdict =
            active.map(|(comparison, key)| self.memo.get((key, &settings), || Verdict::new(view, comparison)));
        let facing = compared.as_ref().filter(|_| view.layout == Layout::Tanglegram && panels.len() == 2);
        let links = facing.map(|(comparison, key)| {
            self.memo.get(key, || Ok([comparison.facing(0, 1)?, comparison.facing(1, 0)?].map(Links::new)))
        });
        let (verdict, links) = (verdict.transpose()?, links.transpose()?);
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
        let looks = (&view.color_by, &view.strips, view.layout, settings, format!("{:?}", view.display));
        let (comparison, matched) = compared.unzip();
        let edition = self.memo.key((&keys, matched, groups, looks));
        self.memo.sweep();
        let titles = Arc::new(trees.into_iter().map(|tree| tree.0).collect());
        Ok(Snapshot {
            view: view.clone(),
            panels,
            titles,
            fields,
            comparison,
            verdict,
            links,
            crossings,
            edition,
            ..Snapshot::default()
        })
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

    /// With a key that stands for it.
    fn comparison(&mut self, panels: &[Shown], keys: &[u64]) -> Result<(Arc<Comparison>, u64)> {
        let Comparing { map, column, count_unshared, .. } = &self.view.compare;
        column.iter().try_for_each(|column| require_field(panels, column))?;
        let table = map.as_ref().map(|path| self.library.table(path)).transpose()?;
        let key = self.memo.key((keys, table.map(|table| table.1), column, count_unshared));
        let comparison = self.memo.get(key, || {
            self.progress.begin(Phase::Comparing, 0);
            let mapping = table.map(|table| Arc::new(Mapping::new(table.0.clone())));
            let leaves = |shown: &Shown| {
                Arc::new(Leaves::new(shown.tree.clone(), shown.join.clone(), column.clone(), mapping.clone()))
            };
            Ok(Comparison::new(panels.iter().map(leaves).collect(), *count_unshared))
        })?;
        Ok((comparison, key))
    }

    /// Puts the untangled trees in the panels, and gives the crossings before and after.
    fn untangle(&mut self, fixed: Option<usize>, panels: &mut [Shown], keys: &mut [u64]) -> Result<[u64; 2]> {
        let ((comparison, tangled), fixed) =
            (self.comparison(panels, keys)?, panels.iter().position(|shown| Some(shown.number) == fixed));
        let done = self.memo.get((tangled, fixed), || untangle(&comparison, fixed, self.progress))?;
        for ((shown, key), tree) in
            panels.iter_mut().zip(keys).zip(&done.trees).filter(|(panel, tree)| !Arc::ptr_eq(&panel.0.tree, tree))
        {
            *key = self.memo.key((*key, tangled, fixed));
            (shown.tree, shown.outline) = (tree.clone(), self.memo.get(*key, || Ok(Outline::new(tree)))?);
        }
        Ok([done.before, done.after])
    }

    fn marks(&mut self, panels: &mut [Shown], keys: &[u64], compared: Option<&(Arc<Comparison>, u64)>) -> Result<()> {
        let (view, progress, all) = (self.view, self.progress, self.memo.key(keys));
        for group in &view.groups {
            group
                .queries
                .iter()
                .filter_map(|query| query.column.as_ref())
                .try_for_each(|column| require_field(panels, column))?;
            let compared = compared.filter(|_| !group.clades.is_empty());
            for (index, key) in keys.iter().enumerate() {
                let set =
                    self.memo.get((key, all, &group.clades, &group.queries, compared.map(|found| found.1)), || {
                        let crossed =
                            compared.map(|found| comparing::cross_over(&found.0, panels, group, index, progress));
                        mark_set(panels, index, group, crossed.transpose()?.unwrap_or_default())
                    })?;
                panels[index].marks.push(Marks {
                    name: group.name.clone(),
                    color: group.color,
                    hidden: group.hidden,
                    automatic: false,
                    set,
                });
            }
        }
        let Some((comparison, key)) = compared else { return Ok(()) };
        let Comparing { all_pairs, scores, threshold, unrooted, .. } = view.compare;
        for (index, shown) in panels.iter_mut().enumerate() {
            let sources = (key, index, view.reference(), all_pairs, scores, threshold.to_bits(), unrooted);
            let found = self.memo.get(sources, || comparing::differences(view, comparison, index, progress))?;
            shown
                .marks
                .extend(found.iter().map(|marks| Marks { hidden: comparing::is_hidden(view, marks), ..marks.clone() }));
        }
        Ok(())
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

fn mark_set(
    panels: &[Shown],
    panel: usize,
    group: &Group,
    [mut singles, mut tops]: [Vec<NodeId>; 2],
) -> Result<MarkSet> {
    let shown = &panels[panel];
    for (_, clade) in group.clades.iter().filter_map(|clade| clade.home(panels, panel)).filter(|home| home.0 == panel) {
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
