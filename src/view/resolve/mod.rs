//! From a view to a snapshot.

mod figure;
mod keys;
mod marks;

use std::{collections::HashSet, sync::Arc};

use anyhow::{Context, Result, ensure};

use super::{
    Axes, Coloring, LayoutData, Panel, Snapshot, View,
    comparing::Links,
    layouts::{controls, graph::rank_order, sets::CONSENSUS},
    library::Library,
    marks::NodeGeometry,
    memo::Memo,
    snapshot::Outline,
    state::{Comparing, PanelState},
};
use crate::{
    analysis::{
        classes::{Classes, Legend},
        compare::{Comparison, Keyed, Mapping, MatchBy, Rule, untangle},
        metadata::Join,
        reshape::{Order, Reshaping, marked_first},
        sets::Consensus,
    },
    base::{
        Phase, Progress,
        text::{counted, shortened},
    },
    store::{NodeId, Tree},
};

/// With a key that stands for it.
type Compared = (Arc<Comparison>, u64);
/// Every tree of the files, with its title.
type Titled = [(String, Arc<Tree>)];

struct Resolver<'a> {
    view: &'a View,
    library: &'a Library,
    memo: &'a mut Memo,
    progress: &'a Progress,
    consensus: Option<(Arc<Consensus>, u64)>,
}

pub fn resolve(
    view: &View,
    library: &Library,
    memo: &mut Memo,
    progress: &Progress,
) -> Result<Snapshot> {
    Resolver {
        view,
        library,
        memo,
        progress,
        consensus: None,
    }
    .run()
}

impl Resolver<'_> {
    fn run(mut self) -> Result<Snapshot> {
        let view = self.view;
        let files = self.memo.key((
            self.library.loads,
            Vec::from_iter(
                view.files
                    .iter()
                    .map(|file| (&file.path, &file.fingerprint)),
            ),
        ));
        let trees = self.memo.get(files, || self.library.trees(&view.files))?;
        self.consensus = self.find_consensus(&trees)?;
        let (mut panels, mut keys): (Vec<Panel>, Vec<u64>) = view
            .panels
            .iter()
            .map(|panel| self.shown(panel, &trees, None))
            .collect::<Result<_>>()?;
        if view
            .panels
            .iter()
            .any(|panel| panel.order == Order::Selection)
        {
            self.put_marked_first(&mut panels, &mut keys)?;
        }
        let mut crossings = None;
        for step in view
            .untangle
            .iter()
            .filter(|_| view.panels.len() > 1 && !view.layout.is_taxonomic())
        {
            crossings = Some(self.untangle(step.fixed, &mut panels, &mut keys)?);
        }
        let (compared, aligned) = (
            self.compared(&panels, &keys)?,
            self.aligned(&panels, &keys)?,
        );
        let crossing = compared.as_ref().filter(|_| view.marks_cross());
        let (all, marked) = (
            self.memo.key(&keys),
            self.marks(&mut panels, &keys, crossing, aligned.as_ref())?,
        );
        for shown in &mut panels {
            shown.selection = selection(view, shown)?;
        }
        let (figure, verdict) = match aligned.clone() {
            Some((aligned, key)) => {
                let verdict = self
                    .memo
                    .get((key, all), || Ok(aligned.verdict().map(Arc::new)))?;
                (
                    LayoutData::Alignment(aligned),
                    Arc::unwrap_or_clone(verdict),
                )
            }
            None => self.figure(&panels, [all, marked], compared.as_ref(), crossings)?,
        };
        self.axes(&mut panels, &figure, marked)?;
        let facing = compared
            .as_ref()
            .filter(|_| view.layout.abilities().has_links && panels.len() == 2);
        let links = facing.map(|(comparison, key)| {
            self.memo
                .get(key, || Ok(Links::both(comparison.facing(0, 1)?)))
        });
        let (links, fields) = (links.transpose()?, self.color(&mut panels, &keys)?);
        let ranks = self.memo.get(("ranks", all, view.layout), || {
            Ok(if view.layout.abilities().folds {
                rank_order(&panels).names().into()
            } else {
                Vec::new()
            })
        })?;
        let edition = self.memo.key((
            marked,
            keys::looks(view),
            crossings,
            aligned.map(|(_, key)| key),
        ));
        let titles = self.memo.get(files, || {
            Ok(Vec::from_iter(trees.iter().map(|tree| tree.0.clone())))
        })?;
        self.memo.sweep();
        let comparison = compared.unzip().0;
        let (view, consensus, rest) = (view.clone(), self.consensus.unzip().0, Snapshot::default());
        let mut now = Snapshot {
            view,
            panels,
            titles,
            fields,
            comparison,
            consensus,
            banner: verdict,
            layout_data: figure,
            links,
            crossings,
            edition,
            ..rest
        };
        now.controls = controls::all(
            &now,
            &ranks,
            self.library.alignment(&now.view.files).is_some(),
        );
        Ok(now)
    }

    /// Gives the fields that could colour the trees.
    fn color(&mut self, panels: &mut [Panel], keys: &[u64]) -> Result<Arc<Vec<String>>> {
        if let Some(name) = &self.view.color_by {
            let colorings = self.colorings(panels, keys, name)?;
            panels
                .iter_mut()
                .zip(colorings)
                .for_each(|(shown, coloring)| shown.coloring = Some(coloring));
        }
        for name in &self.view.strips {
            let colorings = self.colorings(panels, keys, name)?;
            panels
                .iter_mut()
                .zip(colorings)
                .for_each(|(shown, coloring)| shown.strips.push(coloring));
        }
        self.memo.get(("fields", keys), || {
            let mut seen = HashSet::new();
            let names = panels
                .iter()
                .take(16)
                .flat_map(|shown| shown.fields().all())
                .map(|field| field.0);
            Ok(names
                .filter(|&name| seen.insert(name))
                .map(String::from)
                .collect())
        })
    }

    fn find_consensus(&mut self, trees: &Titled) -> Result<Option<(Arc<Consensus>, u64)>> {
        let is_shown = self.view.panels.iter().any(|panel| panel.tree == CONSENSUS);
        let Some(of) = self.view.consensus.as_ref().filter(|_| is_shown) else {
            return Ok(None);
        };
        ensure!(of.trees.len() > 1, "a consensus needs at least two trees");
        let root = |tree: usize| {
            of.roots
                .iter()
                .find(|root| root.0 == tree)
                .map(|root| root.1.clone())
        };
        let (mut panel, outline) = (PanelState::default(), Arc::<Outline>::default());
        let member = |&tree: &usize| {
            (panel.tree, panel.root) = (tree, root(tree));
            self.shown(&panel, trees, Some(outline.clone()))
        };
        let (members, keys): (Vec<Panel>, Vec<u64>) =
            of.trees.iter().map(member).collect::<Result<_>>()?;
        let (comparison, key) = self.comparison(&members, &keys)?;
        let key = self
            .memo
            .key((key, of.majority.threshold.to_bits(), of.majority.unrooted));
        let find = || Consensus::new(&comparison.trees, of.majority, self.progress);
        Ok(Some((self.memo.get(key, find)?, key)))
    }

    fn titled(&self, number: usize, trees: &Titled) -> Result<(String, Arc<Tree>)> {
        let consensus = self
            .consensus
            .as_ref()
            .zip(self.view.consensus.as_ref())
            .map(|((consensus, _), of)| {
                let kind = if of.majority.threshold == 1.0 {
                    "Strict"
                } else {
                    "Majority-rule"
                };
                (
                    format!(
                        "{kind} consensus of {}",
                        counted(of.trees.len(), "tree", "trees")
                    ),
                    consensus.tree.clone(),
                )
            });
        match number {
            CONSENSUS => consensus.context("there is no consensus; `consensus` makes one"),
            _ => trees
                .get(number - 1)
                .cloned()
                .with_context(|| format!("there is no tree {number}")),
        }
    }

    /// Reorders the trees by the marks that they have in the order of their files.
    fn put_marked_first(&mut self, panels: &mut [Panel], keys: &mut [u64]) -> Result<()> {
        let compared = self
            .compared(panels, keys)?
            .filter(|_| self.view.compare.on);
        let (aligned, leaves_last) = (
            self.aligned(panels, keys)?,
            self.view.layout.abilities().packs_leaves,
        );
        let marked = self.marks(panels, keys, compared.as_ref(), aligned.as_ref())?;
        for (shown, key) in panels.iter_mut().zip(keys) {
            let reordered = self.memo.get((*key, marked), || {
                let chosen = shown.chosen_leaves();
                let tree = marked_first(
                    &shown.tree,
                    |leaves| chosen.within(leaves),
                    chosen.digest(),
                    leaves_last,
                )?;
                Ok((Arc::new(Outline::new(&tree)), tree))
            })?;
            (shown.outline, shown.tree) = Arc::unwrap_or_clone(reordered);
            *key = self.memo.key((*key, shown.tree.derivation()));
        }
        Ok(())
    }

    fn compared(&mut self, panels: &[Panel], keys: &[u64]) -> Result<Option<Compared>> {
        (panels.len() > 1)
            .then(|| self.comparison(panels, keys))
            .transpose()
    }

    /// The panel's tree and table, and a key that stands for both. One that is not drawn can have any `outline`.
    fn shown(
        &mut self,
        panel: &PanelState,
        trees: &Titled,
        outline: Option<Arc<Outline>>,
    ) -> Result<(Panel, u64)> {
        let (title, original) = &self.titled(panel.tree, trees)?;
        let rooting = panel.root.as_ref().map(|root| root.at);
        // A consensus numbers its nodes by its members' order, which must not follow the layout.
        let drawn = outline.is_none();
        let (levels, leaves_last) = (
            drawn && !self.view.display.lengths,
            drawn && self.view.layout.abilities().packs_leaves,
        );
        let reshaping = Reshaping {
            root: rooting,
            order: panel.order,
            levels,
            leaves_last,
        };
        let cells = original.cells().map(|cells| cells.checksum);
        let shape = self
            .memo
            .key((original.content_hash(), cells, reshaping.key()));
        let tree = Arc::clone(
            &*self
                .memo
                .get(shape, || reshaping.apply(original, self.progress))?,
        );
        let table = self
            .view
            .metadata
            .as_ref()
            .map(|path| self.library.table(path))
            .transpose()?;
        let join = table.map(|(table, load)| {
            self.memo.get((original.content_hash(), load), || {
                Ok(Join::new(table.clone(), original))
            })
        });
        let shown = Panel {
            number: panel.tree,
            title: title.clone(),
            join: join.transpose()?,
            outline: outline
                .map_or_else(|| self.memo.get(shape, || Ok(Outline::new(&tree))), Ok)?,
            tree,
            original: original.clone(),
            rooting,
            axes: Axes::default(),
            widths: None,
            marks: Vec::new(),
            coloring: None,
            strips: Vec::new(),
            selection: None,
        };
        Ok((
            shown,
            self.memo
                .key((panel.tree, title, shape, table.map(|table| table.1))),
        ))
    }

    fn comparison(&mut self, panels: &[Panel], keys: &[u64]) -> Result<Compared> {
        let Comparing {
            by,
            map,
            synonyms,
            column,
            count_unshared,
            ..
        } = &self.view.compare;
        column
            .iter()
            .try_for_each(|column| require_field(panels, column))?;
        if let Some(shown) = panels
            .iter()
            .find(|shown| *by == MatchBy::Id && !shown.tree.has_ids())
        {
            anyhow::bail!(
                "cannot match by id: {} has no ids; `match name` matches by name",
                shown.title
            );
        }
        let [map, synonyms] = [map, synonyms].map(|path| {
            path.as_ref()
                .map(|path| self.library.table(path))
                .transpose()
        });
        let (map, synonyms) = (map?, synonyms?);
        let key = self.memo.key((
            keys,
            by,
            [map, synonyms].map(|table| table.map(|table| table.1)),
            column,
            count_unshared,
        ));
        let comparison = self.memo.get(key, || {
            self.progress.begin(Phase::Comparing, 0);
            let mapping = map.map(|table| Arc::new(Mapping::new(table.0.clone())));
            let rule = Rule {
                by: *by,
                column: column.clone(),
                mapping,
                synonyms: synonyms.map(|table| table.0.clone()),
            };
            let keyed = |shown: &Panel| {
                Arc::new(Keyed::new(
                    shown.tree.clone(),
                    shown.join.clone(),
                    rule.clone(),
                ))
            };
            Ok(Comparison::new(
                panels.iter().map(keyed).collect(),
                *count_unshared,
            ))
        })?;
        Ok((comparison, key))
    }

    /// Puts the untangled trees in the panels, and gives the crossings before and after.
    fn untangle(
        &mut self,
        fixed: Option<usize>,
        panels: &mut [Panel],
        keys: &mut [u64],
    ) -> Result<[u64; 2]> {
        let ((comparison, tangled), fixed) = (
            self.comparison(panels, keys)?,
            panels.iter().position(|shown| Some(shown.number) == fixed),
        );
        let done = self.memo.get((tangled, fixed), || {
            untangle(&comparison, fixed, self.progress)
        })?;
        for ((shown, key), tree) in panels
            .iter_mut()
            .zip(keys)
            .zip(&done.trees)
            .filter(|(panel, tree)| !Arc::ptr_eq(&panel.0.tree, tree))
        {
            *key = self.memo.key((*key, tangled, fixed));
            (shown.tree, shown.outline) = (
                tree.clone(),
                self.memo.get(*key, || Ok(Outline::new(tree)))?,
            );
        }
        Ok([done.before, done.after])
    }

    fn colorings(&mut self, panels: &[Panel], keys: &[u64], name: &str) -> Result<Vec<Coloring>> {
        require_field(panels, name)?;
        let legend = self.memo.get((keys, name), || {
            let fields: Vec<_> = panels
                .iter()
                .filter_map(|shown| Some((shown.fields(), shown.fields().named(name).ok()?)))
                .collect();
            let values = fields.iter().flat_map(|&(fields, field)| {
                (0..fields.tree.summary().nodes)
                    .filter_map(move |id| fields.value(field, NodeId(id)))
            });
            let legend = Legend::new(name, values);
            ensure!(
                !legend.classes.is_empty(),
                "no node has a value for \"{}\"",
                shortened(name, 60)
            );
            Ok(legend)
        })?;
        let coloring = |(shown, key): (&Panel, &u64)| {
            let classes = self.memo.get((keys, key, name), || {
                let (fields, field) = (shown.fields(), shown.fields().named(name).ok());
                let class = |id| {
                    field
                        .and_then(|field| fields.value(field, id))
                        .map_or(0, |value| legend.class_of(&value))
                };
                Ok(Classes::new(&shown.tree, class))
            })?;
            Ok(Coloring {
                legend: legend.clone(),
                classes,
            })
        };
        panels.iter().zip(keys).map(coloring).collect()
    }
}

fn selection(view: &View, shown: &Panel) -> Result<Option<NodeGeometry>> {
    let clade = view
        .selection
        .as_ref()
        .filter(|clade| clade.tree == shown.number);
    clade
        .map(|clade| {
            NodeGeometry::of(&shown.tree, clade.edge(shown).0).map_err(|e| shown.tree.explain(e))
        })
        .transpose()
}

/// At least one of the trees must have the field.
fn require_field(panels: &[Panel], name: &str) -> Result<()> {
    panels
        .iter()
        .map(|shown| shown.fields().named(name).map(drop))
        .reduce(|first, next| first.or_else(|e| next.or(Err(e))))
        .unwrap_or(Ok(()))
}

pub fn has_values(panels: &[Panel], name: &str) -> bool {
    let has = |shown: &Panel| {
        shown.fields().named(name).is_ok_and(|field| {
            shown
                .tree
                .ids()
                .any(|id| shown.fields().value(field, id).is_some())
        })
    };
    panels.iter().any(has)
}
