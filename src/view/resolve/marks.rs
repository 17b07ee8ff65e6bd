//! The marks of each panel: the view's groups, where they cross over, and the groups that a comparison makes.

use std::sync::Arc;

use anyhow::Result;

use super::{Compared, Resolver, require_field};
use crate::{
    analysis::{
        cells::CellSet,
        compare::Comparison,
        search::{Matcher, Query},
    },
    base::{Color, Progress},
    store::NodeId,
    view::{
        Comparing, Group, Layout, Marks, Panel,
        comparing::{self, DIFFERENCES, RED, SELECTION},
        layouts::{Counterpart, alignment::Aligned, sets::CONSENSUS, stack, taxa},
        marks::MarkSet,
    },
};

impl Resolver<'_> {
    /// `compared` is there if marks cross over. Gives a key that stands for the panels with their marks.
    pub(super) fn marks(
        &mut self,
        panels: &mut [Panel],
        keys: &[u64],
        compared: Option<&Compared>,
        aligned: Option<&(Aligned, u64)>,
    ) -> Result<u64> {
        let (view, all) = (self.view, self.memo.key(keys));
        let selected = view
            .selection
            .iter()
            .filter(|_| view.layout.abilities().colors_selection);
        let selection = selected.map(|clade| Group {
            clades: vec![clade.clone()],
            ..Group::new(SELECTION, Color::hex(0xd4009c))
        });
        let (selection, mut made) = (Vec::from_iter(selection), Vec::new());
        let drawn = if view.layout.has_planes() {
            stack::planes(panels.len())
        } else {
            Vec::from_iter(0..panels.len())
        };
        panels.iter_mut().for_each(|shown| shown.marks.clear());
        for group in view.groups.iter().chain(&selection) {
            let columns = group
                .queries
                .iter()
                .filter_map(|query| query.column.as_ref());
            columns
                .into_iter()
                .try_for_each(|column| require_field(panels, column))?;
            let aligned = aligned.filter(|_| !group.cells.is_empty());
            let queries =
                aligned.map(|found| (found.1, panels[0].original.fingerprint(), &group.cells));
            let find = |own: &Aligned| {
                CellSet::new(
                    &own.alignment,
                    &own.rows,
                    &group.cells,
                    &own.profile,
                    self.progress,
                )
            };
            let cells = aligned
                .map(|found| self.memo.get(queries, || find(&found.0)))
                .transpose()?;
            let compared = compared.filter(|_| !group.clades.is_empty());
            let key = self.memo.key((
                all,
                &group.clades,
                &group.queries,
                queries,
                compared.map(|found| (found.1, view.layout)),
            ));
            for index in 0..panels.len() {
                let set = self.memo.get((key, index), || {
                    let compared = compared.filter(|_| drawn.binary_search(&index).is_ok());
                    let crossed = compared.map(|found| {
                        cross_over(view.layout, &found.0, panels, group, index, self.progress)
                    });
                    let [mut singles, tops] = crossed.transpose()?.unwrap_or_default();
                    for ((aligned, _), cells) in aligned.into_iter().zip(&cells) {
                        singles.extend(aligned.leaves_with(&panels[index].tree, cells));
                    }
                    mark_set(panels, index, group, [singles, tops])
                })?;
                let Group {
                    name,
                    color,
                    hidden,
                    ..
                } = group.clone();
                panels[index].marks.push(Marks {
                    automatic: name == SELECTION,
                    name,
                    color,
                    hidden,
                    set,
                    cells: cells.clone(),
                });
            }
            made.push((key, &group.name, group.color.0, group.hidden));
        }
        if let Some(compared) = compared.filter(|_| view.compare.on) {
            self.differences(panels, compared)?;
        }
        Ok(self
            .memo
            .key((all, made, compared.map(|found| found.1), &view.compare)))
    }

    fn differences(&mut self, panels: &mut [Panel], (comparison, key): &Compared) -> Result<()> {
        let (view, progress) = (self.view, self.progress);
        let Comparing {
            all_pairs,
            scores,
            threshold,
            unrooted,
            ..
        } = view.compare;
        let consensus = self
            .consensus
            .clone()
            .filter(|_| panels[0].number == CONSENSUS);
        for (index, shown) in panels.iter_mut().enumerate() {
            let sources = (
                key,
                index,
                view.reference(),
                all_pairs,
                scores,
                threshold.to_bits(),
                unrooted,
            );
            let found = match (view.layout.abilities().counterpart, &consensus) {
                (Counterpart::SameTaxon, _) => self
                    .memo
                    .get((key, index), || taxa::changes(comparison, index)),
                (Counterpart::SameLeaves, None) => continue,
                (Counterpart::SameLeaves, Some((consensus, of))) => {
                    self.memo.get((key, index, of), || {
                        let dissent = shown
                            .tree
                            .ids()
                            .zip(consensus.dissent(&comparison.trees[index]));
                        let nodes = dissent
                            .filter(|node| node.1 && shown.number != CONSENSUS)
                            .map(|node| node.0)
                            .collect();
                        Ok(vec![Marks::automatic(
                            DIFFERENCES,
                            RED,
                            &shown.tree,
                            nodes,
                        )?])
                    })
                }
                (Counterpart::BestClade, _) => self.memo.get(sources, || {
                    comparing::differences(view, comparison, index, progress)
                }),
            };
            let shown_as = |marks: &Marks| Marks {
                hidden: comparing::is_hidden(view, marks),
                ..marks.clone()
            };
            shown.marks.extend(found?.iter().map(shown_as));
        }
        Ok(())
    }
}

/// What a group has marked in the other panels comes to in panel `to`: single nodes, and the tops of clades.
fn cross_over(
    layout: Layout,
    comparison: &Arc<Comparison>,
    panels: &[Panel],
    group: &Group,
    to: usize,
    progress: &Progress,
) -> Result<[Vec<NodeId>; 2]> {
    let mut all = [Vec::new(), Vec::new()];
    for (from, shown) in panels.iter().enumerate().filter(|panel| panel.0 != to) {
        let (mut nodes, mut tops) = (Vec::new(), Vec::new());
        let own = group
            .clades
            .iter()
            .filter(|clade| clade.tree == shown.number);
        own.for_each(|clade| clade.gather(shown, &mut nodes, &mut tops));
        nodes.extend(
            tops.iter().flat_map(|&top| {
                (top.0..shown.tree.node(top).map_or(0, |node| node.end)).map(NodeId)
            }),
        );
        let found = match layout.abilities().counterpart {
            _ if nodes.is_empty() => continue,
            Counterpart::BestClade => {
                comparing::cross_over(comparison.facing(from, to)?, &nodes, progress)
            }
            Counterpart::SameTaxon => taxa::cross_over(comparison, [from, to], &nodes),
            Counterpart::SameLeaves => stack::cross_over(comparison, [from, to], &nodes)?,
        };
        all.iter_mut()
            .zip(found)
            .for_each(|(all, found)| all.extend(found));
    }
    Ok(all)
}

fn mark_set(
    panels: &[Panel],
    panel: usize,
    group: &Group,
    [mut singles, mut tops]: [Vec<NodeId>; 2],
) -> Result<MarkSet> {
    let shown = &panels[panel];
    for (_, clade) in group
        .clades
        .iter()
        .filter_map(|clade| clade.home(panels, panel))
        .filter(|home| home.0 == panel)
    {
        clade.gather(shown, &mut singles, &mut tops);
    }
    for query in &group.queries {
        singles.extend(hits(shown, query)?);
    }
    MarkSet::new(&shown.tree, singles, tops).map_err(|e| shown.tree.explain(e))
}

fn hits(shown: &Panel, query: &Query) -> Result<Vec<NodeId>> {
    let (matcher, fields, mut scratch) = (Matcher::new(query)?, shown.fields(), String::new());
    let Some(column) = &query.column else {
        return Ok(matcher.names(&shown.tree));
    };
    let Ok(field) = fields.named(column) else {
        return Ok(Vec::new());
    };
    Ok(shown
        .tree
        .ids()
        .filter(|&id| {
            fields
                .value(field, id)
                .is_some_and(|value| matcher.matches(&value, &mut scratch))
        })
        .collect())
}
