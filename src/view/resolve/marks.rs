//! The marks of each panel: the view's groups, what they come to in the other trees, and the
//! comparison's own groups.

use std::{
    hash::{Hash, Hasher},
    sync::Arc,
};

use anyhow::Result;

use super::{Resolver, comparison::KeyedComparison, trees::Panels};
use crate::{
    analysis::{
        cells::{CellQuery, CellSet},
        compare::Comparison,
        metadata::{Bound, ChosenTypes, TypedField},
        search::{Matcher, Query, QueryKind},
    },
    base::{Color, Progress},
    store::NodeId,
    view::{
        coloring::require_column,
        memo::{Key, WithKey},
        snapshot::{
            Aligned, ChosenNodes, Marks, Panel,
            comparing::{self, Direction, SELECTION, clades, leaves, taxa},
            marks::MarkSet,
        },
        state::{Counterpart, Group, PanelIndex, PerPanel, View},
    },
};

const SELECTION_COLOR: Color = Color::hex(0xd4009c);

impl Resolver<'_> {
    /// Gives the panels their marks, and gives a key that stands for the panels with them. Marks
    /// cross over from tree to tree only if there is a comparison.
    pub(super) fn mark(
        &mut self,
        shown: &mut Panels,
        comparison: Option<&KeyedComparison>,
        alignment: Option<&WithKey<Aligned>>,
    ) -> Result<Key> {
        let view = self.view;
        let trees_key = self.memo.key(&shown.keys);
        let panels = &mut shown.panels;
        for panel in panels.iter_mut() {
            panel.marks.clear();
        }
        let selection = selection_group(view);
        let mut groups = Vec::new();
        for group in view.groups.iter().chain(&selection) {
            let key = self.mark_group(group, panels, trees_key, comparison, alignment)?;
            groups.push((key, &group.name, group.color.0, group.hidden));
        }
        if view.compare.on
            && let Some(comparison) = comparison
        {
            for index in panels.panel_indices() {
                self.mark_differences(panels, index, comparison)?;
            }
        }
        let comparison_key = comparison.map(|comparison| comparison.key);
        Ok(self
            .memo
            .key((trees_key, groups, comparison_key, &view.compare)))
    }

    /// Adds one group to every panel. Its key stands for what is marked, whatever the group's name
    /// and colour.
    fn mark_group(
        &mut self,
        group: &Group,
        panels: &mut [Panel],
        trees_key: Key,
        comparison: Option<&KeyedComparison>,
        alignment: Option<&WithKey<Aligned>>,
    ) -> Result<Key> {
        let view = self.view;
        for column in group
            .queries
            .iter()
            .filter_map(|query| query.column.as_ref())
        {
            require_column(panels.iter().map(Panel::fields), column)?;
        }
        // What the group does not use stays out of its key, so that a change there does not run its
        // searches again.
        let alignment = if group.cells.is_empty() {
            None
        } else {
            alignment
        };
        let comparison = if group.clades.is_empty() {
            None
        } else {
            comparison
        };
        let cells = match alignment {
            Some(alignment) => Some(self.marked_cells(group, &panels[0], alignment)?),
            None => None,
        };
        let cells_key = cells.as_ref().map(|cells| cells.key);
        let crossing_key = comparison.map(|comparison| (comparison.key, view.layout));
        let key = self.memo.key((
            trees_key,
            &group.clades,
            &group.queries,
            &view.column_types,
            cells_key,
            crossing_key,
        ));

        let drawn = view.drawn_panels();
        for index in panels.panel_indices() {
            let find = || {
                let mut nodes = ChosenNodes::default();
                if let Some(comparison) = comparison
                    && drawn.binary_search(&index).is_ok()
                {
                    nodes =
                        crossed_over(group, panels, index, view, &comparison.value, self.progress)?;
                }
                if let (Some(alignment), Some(cells)) = (alignment, &cells) {
                    nodes.singles.extend(
                        alignment
                            .value
                            .leaves_with(&panels[index].tree, &cells.value),
                    );
                }
                with_own_nodes(nodes, group, panels, index, &view.column_types)
            };
            let set = self.memo.get((key, index), find)?;
            panels[index].marks.push(Marks {
                name: group.name.clone(),
                color: group.color,
                hidden: group.hidden,
                automatic: group.name == SELECTION,
                set,
                grades: Vec::new(),
                cells: cells.as_ref().map(|cells| cells.value.clone()),
            });
        }
        Ok(key)
    }

    fn marked_cells(
        &mut self,
        group: &Group,
        panel: &Panel,
        alignment: &WithKey<Aligned>,
    ) -> Result<WithKey<Arc<CellSet>>> {
        let key = self
            .memo
            .key((alignment.key, panel.original.fingerprint(), &group.cells));
        let Aligned {
            alignment,
            rows,
            profile,
            ..
        } = &alignment.value;
        let value = self.memo.get(key, || {
            CellSet::new(alignment, rows, &group.cells, profile, self.progress)
        })?;
        Ok(WithKey { value, key })
    }

    /// Adds the comparison's own groups to one panel.
    fn mark_differences(
        &mut self,
        panels: &mut [Panel],
        index: PanelIndex,
        comparison: &KeyedComparison,
    ) -> Result<()> {
        let view = self.view;
        let WithKey {
            value: comparison,
            key,
        } = comparison;
        let groups = match view.layout.abilities().counterpart {
            Counterpart::BestClade => {
                let settings = &view.compare;
                let against = (view.reference(), settings.all_pairs);
                let grading = (
                    settings.scores,
                    settings.threshold.to_bits(),
                    settings.unrooted,
                    settings.support.to_bits(),
                    clades::has_detail(view, comparison),
                );
                let find = || clades::difference_groups(view, comparison, index, self.progress);
                self.memo.get((key, index, against, grading), find)?
            }
            Counterpart::SameTaxon => self
                .memo
                .get((key, index), || taxa::change_groups(comparison, index))?,
            Counterpart::SameLeaves => {
                let Some(consensus) = &self.consensus else {
                    return Ok(());
                };
                if !panels[0].number.is_consensus() {
                    return Ok(());
                }
                let keyed_tree = &comparison.trees[index];
                let find = || {
                    Ok(vec![leaves::dissent_group(
                        &panels[index],
                        keyed_tree,
                        &consensus.value,
                    )?])
                };
                self.memo.get((key, index, consensus.key), find)?
            }
        };
        for marks in groups.iter() {
            let hidden = comparing::is_hidden(view, marks);
            panels[index].marks.push(Marks {
                hidden,
                ..marks.clone()
            });
        }
        Ok(())
    }
}

/// The selection as a group, in a layout that colours it.
fn selection_group(view: &View) -> Option<Group> {
    if !view.layout.abilities().colors_selection {
        return None;
    }
    let clades = vec![view.selection.clone()?];
    Some(Group {
        clades,
        ..Group::new(SELECTION, SELECTION_COLOR)
    })
}

/// What the clades that a group has in the other panels come to in panel `to`.
fn crossed_over(
    group: &Group,
    panels: &[Panel],
    to: PanelIndex,
    view: &View,
    comparison: &Comparison,
    progress: &Progress,
) -> Result<ChosenNodes> {
    let counterpart = view.layout.abilities().counterpart;
    let mut crossed = ChosenNodes::default();
    for (from, panel) in panels.indexed().filter(|&(from, _)| from != to) {
        let nodes = every_node_of_clades(group, panel);
        if !nodes.is_empty() {
            let direction = Direction {
                comparison,
                from,
                to,
            };
            crossed.append(direction.cross_over(counterpart, &nodes, progress)?);
        }
    }
    Ok(crossed)
}

/// The nodes of the clades that were marked in this panel, one by one.
fn every_node_of_clades(group: &Group, panel: &Panel) -> Vec<NodeId> {
    let mut chosen = ChosenNodes::default();
    for clade in group
        .clades
        .iter()
        .filter(|clade| clade.tree == panel.number)
    {
        panel.gather(clade, &mut chosen);
    }
    let mut nodes = chosen.singles;
    for top in chosen.tops {
        let end = panel.tree.node(top).map_or(0, |node| node.end);
        nodes.extend((top.0..end).map(NodeId));
    }
    nodes
}

/// The set of some nodes, together with the clades and the hits that a group has in this panel
/// itself.
fn with_own_nodes(
    mut nodes: ChosenNodes,
    group: &Group,
    panels: &[Panel],
    index: PanelIndex,
    chosen_types: &ChosenTypes,
) -> Result<MarkSet> {
    let panel = &panels[index];
    for (home, clade) in group
        .clades
        .iter()
        .filter_map(|clade| clade.home(panels, index))
    {
        if home == index {
            panel.gather(&clade, &mut nodes);
        }
    }
    for query in &group.queries {
        nodes.singles.extend(hits(panel, query, chosen_types)?);
    }
    MarkSet::new(&panel.tree, nodes.singles, nodes.tops)
        .map_err(|damaged| panel.tree.explain(damaged))
}

fn hits(panel: &Panel, query: &Query, chosen_types: &ChosenTypes) -> Result<Vec<NodeId>> {
    let mut matcher = Matcher::new(query)?;
    let Some(column) = &query.column else {
        return Ok(matcher.matching_nodes(&panel.tree));
    };
    let fields = panel.fields();
    let Ok(field) = fields.named(column) else {
        // Another tree has the column.
        return Ok(Vec::new());
    };
    if query.kind == QueryKind::Substring
        && Bound::may_be(&query.text)
        && let Some(typed) = TypedField::new(&[fields], column, chosen_types)
        && let Some(bound) = Bound::parse(&query.text, &typed)
    {
        matcher = Matcher::Bound(bound);
    }
    let mut scratch = String::new();
    let matches = |&id: &NodeId| {
        fields
            .value(field, id)
            .is_some_and(|value| matcher.matches(&value, &mut scratch))
    };
    Ok(panel.tree.ids().filter(matches).collect())
}

/// A threshold counts by its bits.
impl Hash for CellQuery {
    fn hash<H: Hasher>(&self, state: &mut H) {
        std::mem::discriminant(self).hash(state);
        match self {
            CellQuery::Motif { text, regex } => (text, regex).hash(state),
            CellQuery::Differences {
                from,
                row,
                threshold,
                gaps,
            } => (from, row, threshold.to_bits(), gaps).hash(state),
            CellQuery::Columns { range } => range.hash(state),
        }
    }
}
