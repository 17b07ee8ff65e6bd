//! The layout's own part of a snapshot, and the axes that go with it.

use std::sync::Arc;

use anyhow::Result;

use super::{Compared, Resolver};
use crate::{
    analysis::{cells::Profile, compare::Comparison, graph::Graph},
    store::NodeId,
    view::{
        Axes, Layout, LayoutData, Panel, SEARCH,
        axes::Growth,
        comparing::Banner,
        layouts::{
            alignment::{self, Aligned},
            graph::{self, Merged},
            icicle::Icicles,
            stack::{self, Stack},
            taxa,
            widths::Widths,
        },
    },
};

/// A figure, and what is said of it at the top of the picture.
type Described = (LayoutData, Option<Arc<Banner>>);

impl Resolver<'_> {
    /// With a key that stands for it.
    pub(super) fn aligned(
        &mut self,
        panels: &[Panel],
        keys: &[u64],
    ) -> Result<Option<(Aligned, u64)>> {
        let ([shown], true) = (panels, self.view.layout.is_rectangular()) else {
            return Ok(None);
        };
        let alone = shown.original.cells().is_some();
        let beside = self
            .library
            .alignment(&self.view.files)
            .filter(|_| !self.view.alignment.hidden);
        let Some(alignment) = alone.then_some(&shown.original).or(beside) else {
            return Ok(None);
        };
        let Some(cells) = alignment.cells() else {
            return Ok(None);
        };
        let key = self.memo.key((cells.checksum, alignment.fingerprint()));
        let rows = self
            .memo
            .get((key, keys), || Ok(alignment::rows(shown, alignment)))?;
        let profile = self
            .memo
            .get(key, || Ok(Profile::new(cells, self.progress)))?;
        let (columns, protein) = (cells.columns, cells.alphabet.is_protein());
        Ok(Some((
            Aligned {
                alignment: alignment.clone(),
                rows,
                profile,
                columns,
                protein,
                alone,
            },
            key,
        )))
    }

    /// `marked` stands for the panels with their marks.
    pub(super) fn figure(
        &mut self,
        panels: &[Panel],
        [trees, marked]: [u64; 2],
        compared: Option<&Compared>,
        crossings: Option<[u64; 2]>,
    ) -> Result<Described> {
        let (view, key) = (self.view, compared.map_or(trees, |found| found.1));
        let (comparison, active) = (
            compared.map(|found| &*found.0),
            compared.filter(|_| view.compare.on),
        );
        Ok(match view.layout {
            Layout::Tree | Layout::Tanglegram => {
                let sources = (key, &view.compare);
                (
                    LayoutData::Trees,
                    active
                        .map(|found| self.memo.get(sources, || Banner::new(view, &found.0)))
                        .transpose()?,
                )
            }
            Layout::Icicle => {
                let icicles = self.memo.get(trees, || Ok(Icicles::new(panels)))?;
                let verdict = active.map(|found| {
                    self.memo
                        .get((key, "taxa"), || Ok(taxa::verdict(view, &found.0)))
                });
                (
                    LayoutData::Icicles(Arc::unwrap_or_clone(icicles)),
                    verdict.transpose()?,
                )
            }
            Layout::Dag => {
                let alone = compared
                    .is_none()
                    .then(|| self.comparison(panels, &[trees]))
                    .transpose()?;
                let Some((comparison, _)) = compared.or(alone.as_ref()) else {
                    return Ok((LayoutData::Trees, None));
                };
                let (graph, key) = self.graph(panels, comparison, key)?;
                let verdict = Arc::new(graph::verdict(&graph, view));
                let marked = self
                    .memo
                    .get((key, marked), || Ok(graph::marked(&graph, panels)))?;
                (LayoutData::Graph(Merged { graph, marked }), Some(verdict))
            }
            Layout::Stack | Layout::Barrel => {
                let stack = self
                    .memo
                    .get(key, || Stack::new(panels.len(), comparison))?;
                let verdict = comparison
                    .map(|comparison| stack.verdict(view, comparison, crossings).map(Arc::new));
                (
                    LayoutData::Stack(Arc::unwrap_or_clone(stack)),
                    verdict.transpose()?,
                )
            }
        })
    }

    /// A selection that would be folded away is unfolded.
    fn graph(
        &mut self,
        panels: &[Panel],
        comparison: &Comparison,
        key: u64,
    ) -> Result<(Arc<Graph>, u64)> {
        let (view, top) = (self.view, graph::top(self.view, panels));
        let mut build = |selected: Option<(usize, NodeId)>| {
            let hits = view.group(SEARCH).map(|group| &group.queries);
            let key = self
                .memo
                .key((key, top, view.dag.limit, &view.dag.down_to, hits, selected));
            anyhow::Ok((
                self.memo
                    .get(key, || graph::build(view, panels, comparison, selected))?,
                key,
            ))
        };
        let usual = build(None)?;
        let selected = panels
            .iter()
            .enumerate()
            .find_map(|(panel, shown)| Some((panel, shown.selection?.node)));
        let folded = selected.filter(|&(panel, node)| usual.0.taxon(panel, node).is_none());
        if folded.is_some() {
            build(folded)
        } else {
            Ok(usual)
        }
    }

    pub(super) fn axes(
        &mut self,
        panels: &mut [Panel],
        figure: &LayoutData,
        marked: u64,
    ) -> Result<()> {
        let view = self.view;
        for (index, panel) in view.panels.iter().enumerate() {
            if let LayoutData::Icicles(_) = figure {
                let (shown, sources) =
                    (&panels[index], (view.icicle.focus > 0.0).then_some(marked));
                let sources = (shown.tree.content_hash(), index, sources, view.icicle);
                let widths = || {
                    Ok(
                        Widths::new(&shown.tree, &view.icicle, &shown.chosen_leaves())
                            .map(Arc::new),
                    )
                };
                panels[index].widths = Arc::unwrap_or_clone(self.memo.get(sources, widths)?);
            }
            let (shown, mut growth) = (&panels[index], None);
            if let Some((grow, marks)) = panel
                .grow
                .as_ref()
                .and_then(|grow| Some((grow, shown.group(&grow.group)?)))
            {
                growth = match figure {
                    LayoutData::Graph(Merged { graph, .. }) => {
                        let sources = (Arc::as_ptr(graph).addr(), marked, &grow.group);
                        let cover = self
                            .memo
                            .get(sources, || Ok(graph::cover(graph, panels, &grow.group)))?;
                        Growth::new(cover, graph.rows, grow.share)
                    }
                    _ => Growth::new(
                        marks.set.cover.clone(),
                        shown.tree.summary().leaves,
                        grow.share,
                    ),
                };
            }
            let (x, y, columns) = (panel.x.clone(), panel.y.clone(), panel.columns.clone());
            let camera = if view.layout.has_planes() && index == 0 {
                stack::camera(view)
            } else {
                [0.0; 2]
            };
            panels[index].axes = Axes {
                x,
                y,
                columns,
                camera,
                growth: growth.or(shown.widths.clone().map(Growth::Widths)),
            };
        }
        Ok(())
    }
}
