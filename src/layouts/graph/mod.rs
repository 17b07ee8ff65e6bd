//! The merged graph, after Graham and Kennedy: all classifications as one directed graph, with a
//! vertex for each taxon and, on each edge, a line for each classification that has it.
//!
//! Only a part of the taxa fits a picture, and the rest are folded away. `analysis::graph` chooses
//! and places them.

mod classifications;
mod dots;
mod drawing;
mod edges;
mod geometry;
mod key;
mod marks;
mod merged;
mod names;
mod paint;
mod pick;
mod relatives;
mod scope;
mod settings;
mod summary;

use std::sync::Arc;

use anyhow::Result;

use self::{merged::Merged, scope::NodeInPanel, settings::GraphSettings};
use super::LayoutKind;
use crate::{
    analysis::graph::{Graph, Member, TaxonId},
    view::{
        Accordion, Growth, PanelNode, PerPanel, SEARCH, Snapshot, View,
        control::{CommandWords, Control, Offer},
        details::{Fact, reference},
        memo::WithKey,
        resolve::{Derived, Sources},
        snapshot::{Handled, LayoutData, READABLE_SHARE},
        state::{Abilities, Arrangement, Counterpart, SettingsType},
    },
};

/// The layout `dag`.
pub struct Dag;

impl LayoutKind for Dag {
    const NAME: &str = "dag";
    const ABILITIES: Abilities = Abilities {
        title: "merged graph",
        arrangement: Arrangement::Joint,
        counterpart: Counterpart::SameTaxon,
        folds: true,
        ..Abilities::PLAIN
    };
    const SETTINGS: Option<SettingsType> = Some(SettingsType::of::<GraphSettings>());
    type Command = settings::Command;
    type Data = Merged;

    fn derive(sources: &mut Sources) -> Result<Derived<Merged>> {
        let WithKey { value: graph, key } = graph_with_selection(sources)?;
        let panels = &sources.shown.panels;
        let marked = sources.memo.get((key, sources.marks_key), || {
            Ok(marks::of_taxa(&graph, panels))
        })?;
        let rank_names = || Ok(scope::rank_order(panels).names().to_vec());
        let ranks = sources.memo.get(("ranks", sources.trees_key), rank_names)?;
        grow_rows(sources, &WithKey { value: &graph, key })?;
        let banner = Arc::new(summary::banner(&graph, sources.view));
        Ok(Derived {
            data: Merged {
                graph,
                marked,
                ranks,
            },
            banner: Some(banner),
        })
    }
}

/// The graph as it is without the selection, unless that would fold the selection away. So
/// selecting a taxon that is there moves nothing.
fn graph_with_selection(sources: &mut Sources) -> Result<WithKey<Arc<Graph>>> {
    let usual = graph_unfolding(sources, None)?;
    let selected = sources.panels().indexed().find_map(|(index, panel)| {
        Some(NodeInPanel {
            panel: index,
            node: panel.selection?.node,
        })
    });
    match selected {
        Some(node) if usual.value.taxon_of(node.into()).is_none() => {
            graph_unfolding(sources, selected)
        }
        _ => Ok(usual),
    }
}

fn graph_unfolding(
    sources: &mut Sources,
    selected: Option<NodeInPanel>,
) -> Result<WithKey<Arc<Graph>>> {
    let view = sources.view;
    let comparison = sources.comparison_of_any()?;
    let panels = &sources.shown.panels;
    let settings = GraphSettings::of(view);
    let searches = view.group(SEARCH).map(|group| &group.queries);
    let inputs = (
        scope::top(view, panels),
        settings.limit,
        &settings.down_to,
        searches,
        selected,
    );
    let key = sources.memo.key((comparison.key, inputs));
    let value = sources.memo.get(key, || {
        scope::build_graph(view, panels, &comparison.value, selected)
    })?;
    Ok(WithKey { value, key })
}

/// Here a group that is grown gives room to rows of the graph, and not to leaves.
fn grow_rows(sources: &mut Sources, graph: &WithKey<&Graph>) -> Result<()> {
    for (index, state) in sources.view.panels.indexed() {
        let panels = &sources.shown.panels;
        let Some(grow) = state
            .grow
            .as_ref()
            .filter(|grow| panels[index].group(&grow.group).is_some())
        else {
            continue;
        };
        let inputs = (graph.key, sources.marks_key, &grow.group);
        let rows = sources.memo.get(inputs, || {
            Ok(marks::rows_of_group(graph.value, panels, &grow.group))
        })?;
        sources.shown.panels[index].axes.growth = Growth::new(rows, graph.value.rows, grow);
    }
    Ok(())
}

impl LayoutData for Merged {
    fn controls(&self, snapshot: &Snapshot) -> Vec<Control> {
        let settings = GraphSettings::of(&snapshot.view);
        let mut controls = vec![
            Control::field("Most taxa", "dag limit", "60", settings.limit),
            self.choice_of_rank(settings),
        ];
        if let Some(top) = scope::top(&snapshot.view, &snapshot.panels) {
            let panel = &snapshot.panels[top.panel];
            let go_up = match panel.tree.parent(top.node) {
                Some(parent) => CommandWords::from("focus").and(reference(panel, parent)),
                None => CommandWords::from("reset"),
            };
            controls.push(Control::buttons([Offer::new("Up one taxon", go_up)]));
        }
        for tree in snapshot.panels.iter().map(|panel| panel.number) {
            let command = CommandWords::from("dag edges").and(tree);
            controls.push(Control::switch(
                format!("Edges of tree {tree}"),
                command,
                settings.shows_edges_of(tree),
            ));
        }
        controls
    }

    fn facts(&self, snapshot: &Snapshot, node: PanelNode) -> Vec<Fact> {
        let siblings = self
            .taxon_of(&node)
            .and_then(|taxon| summary::siblings(&self.graph, &snapshot.panels, taxon));
        siblings.into_iter().collect()
    }

    fn leaf_extent(&self, _: &Snapshot, node: PanelNode) -> Option<[f64; 2]> {
        Some(self.graph.extent(self.taxon_of(&node)?))
    }

    fn depth_extent(&self, _: PanelNode) -> Option<[f64; 2]> {
        None
    }

    /// The view's taxon becomes the top of the graph, so there is nothing to stretch.
    fn focus(&self, view: &mut View, _: &Snapshot, _: &[PanelNode]) -> Result<Handled> {
        view.panels[0].reset();
        Ok(Handled::Yes)
    }

    /// A selection that is folded away is unfolded anyway. For one outside the graph, the top moves
    /// to its parent.
    fn reveal(&self, view: &mut View, snapshot: &Snapshot, node: PanelNode) -> Handled {
        if let Some(extent) = self.leaf_extent(snapshot, node) {
            view.panels[0].y = Accordion::focused(extent, 2.0 * READABLE_SHARE);
            view.panels[0].grow = None;
            return Handled::Yes;
        }
        let panel = &snapshot.panels[node.panel];
        let is_below_top = scope::top(view, &snapshot.panels).is_none_or(|top| {
            top.panel == node.panel && panel.tree.clade_contains(top.node, node.id())
        });
        if !is_below_top {
            view.taxon = panel
                .tree
                .parent(node.id())
                .map(|parent| panel.clade_of(parent));
        }
        Handled::Yes
    }
}

impl Merged {
    /// The vertex that a node is merged into, unless it is folded away or outside the graph.
    fn taxon_of(&self, node: &PanelNode) -> Option<TaxonId> {
        self.graph.taxon_of(Member {
            tree: node.panel.index(),
            node: node.id(),
        })
    }

    fn choice_of_rank(&self, settings: &GraphSettings) -> Control {
        let mut offers = vec![Offer::new("the lowest", "dag down-to")];
        offers.extend(
            self.ranks
                .iter()
                .map(|rank| Offer::new(rank, CommandWords::from("dag down-to --").and(rank))),
        );
        let chosen_rank = self
            .ranks
            .iter()
            .position(|rank| Some(rank) == settings.down_to.as_ref());
        Control::choice("Down to", offers, chosen_rank.map_or(0, |index| index + 1))
    }
}

#[cfg(test)]
mod tests {
    use super::Merged;
    use crate::testing::TestSession;

    #[test]
    fn a_graph_goes_into_a_taxon_and_unfolds_what_is_searched_for() {
        let mut session = TestSession::new(&[
            "(((a,b,c)P,(d,e)Q)X,((f,g,h,i,j,k,l,m,n,o,p,q,r,s,t,u)S,v)Y)R;",
            "(((a,b)P,(c,d,e,w)Q)X,((f,g,h,i,j,k,l,m,n,o,p,q,r,s,t,u)S,v)Y)R;",
        ]);
        session.run("focus 1#P");
        for (command, expected_taxa) in [
            ("layout dag", "PQabc"),
            ("reset", "PQRSXYabcdefghijklmnopqrstuvw"),
            ("dag limit 4", "PQRX"),
            ("search u", "RSYu"),
            ("search", "PQRX"),
            ("select v", "RXYv"),
        ] {
            session.run(command);
            let merged: &Merged = session
                .snapshot()
                .layout_data
                .as_any()
                .downcast_ref()
                .unwrap();
            let mut names: Vec<&str> = merged.graph.taxa.iter().map(|taxon| &*taxon.name).collect();
            names.sort();
            assert_eq!(names.concat(), expected_taxa, "{command}");
        }
    }
}
