//! The commands that put the nodes in other places: rerooting, sorting, untangling, and changing
//! the layout.
//!
//! An accordion stretches places and not nodes, so each of these evens the axes that it makes
//! meaningless.

use anyhow::{Context, Result, ensure};

use super::{Editor, names::name_in_tree};
use crate::{
    analysis::{
        attachment::{self, Subject},
        compare::root_like,
        find,
        outgroup::{OutgroupEdge, outgroup_edge},
        reshape::{Order, Rooting, first_fork},
    },
    base::text::{counted, shortened},
    store::NodeId,
    view::{
        command::SubjectChoice,
        snapshot::PanelNode,
        state::{Accordion, Layout, PanelIndex, PerPanel, Root, TreeNumber, Untangle},
    },
};

impl Editor<'_> {
    /// Roots every tree that has the node, or all the members of the outgroup `A+B+C`.
    pub(super) fn reroot_at_named(&mut self, name: &str) -> Result<()> {
        let nodes = self.all_named(name)?;
        let unnamed_trees = self.snapshot.panels.len() - nodes.len();
        if unnamed_trees > 0 && !name.contains('#') {
            self.reply.warnings.push(format!(
                "not rerooted: {} \"{}\" or a part of it",
                counted(unnamed_trees, "tree that lacks", "trees that lack"),
                shortened(name, 60)
            ));
        }
        let mut mixed_outgroups = Vec::new();
        for node in nodes {
            let Some(edge) = self.outgroup_edge(node.panel, name)? else {
                self.reroot_above(node)?;
                continue;
            };
            if edge.further_leaves > 0 {
                mixed_outgroups.push(edge.further_leaves);
            }
            self.reroot_above(self.snapshot.node(node.panel, edge.below)?)?;
        }
        if let Some(&most) = mixed_outgroups.iter().max() {
            let leaves = counted(most, "further leaf", "further leaves");
            self.reply.warnings.push(match mixed_outgroups.len() {
                1 => format!("the outgroup's side of the root has {leaves}"),
                trees => format!("in {trees} trees the outgroup's side has up to {leaves}"),
            });
        }
        Ok(())
    }

    /// None if `name` is that of a single node.
    fn outgroup_edge(&self, panel: PanelIndex, name: &str) -> Result<Option<OutgroupEdge>> {
        if !name.contains('+') {
            return Ok(None);
        }
        let panel = &self.snapshot.panels[panel];
        let matches = find::find_each(&panel.tree, name)
            .or_else(|| find::find_each(&panel.tree, name_in_tree(name, panel.number)?))
            .unwrap_or_default();
        if matches.len() < 2 {
            return Ok(None);
        }
        let members: Vec<NodeId> = matches.iter().map(|member| member.node).collect();
        outgroup_edge(&panel.tree, &members)
            .context("the outgroup is the whole tree, which leaves no edge to root on")
            .map(Some)
    }

    /// Puts the root in the middle of the edge above a node.
    fn reroot_above(&mut self, node: PanelNode) -> Result<()> {
        let clade = self.snapshot.clade_of(node);
        ensure!(
            clade.node > first_fork(&self.snapshot.panels[node.panel].original),
            "that node is at the root already, and has no edge above it to root on"
        );
        let state = &mut self.view.panels[node.panel];
        state.root = Some(Root {
            at: Rooting {
                node: clade.node,
                share: 0.5,
            },
            name: clade.name,
        });
        state.reset();
        Ok(())
    }

    pub(super) fn reroot_at_midpoints(&mut self) {
        for (state, panel) in self.view.panels.iter_mut().zip(&self.snapshot.panels) {
            let midpoint = Rooting::midpoint(&panel.original);
            state.root = midpoint.map(|rooting| Root {
                at: rooting,
                name: find::describe(&panel.original, rooting.node),
            });
            state.reset();
        }
    }

    /// Roots every tree as its file does.
    pub(super) fn restore_roots(&mut self) {
        for state in &mut self.view.panels {
            state.root = None;
            state.reset();
        }
    }

    pub(super) fn attach(&mut self, field: &str, to: SubjectChoice) -> Result<()> {
        let subject = match to {
            SubjectChoice::Node => Subject::Node,
            SubjectChoice::Edge => Subject::Edge,
            SubjectChoice::Auto => {
                self.view.attached.remove(field);
                return Ok(());
            }
        };
        let trees = self.snapshot.panels.iter().map(|panel| &*panel.original);
        attachment::check_field(trees, field)?;
        self.view.attached.insert(field.into(), subject);
        Ok(())
    }

    pub(super) fn sort(&mut self, order: Order) {
        self.view.end_untangling();
        for state in self
            .view
            .panels
            .iter_mut()
            .filter(|state| state.order != order)
        {
            state.order = order;
            state.y = Accordion::default();
        }
    }

    /// With `root_alike`, the other trees are first rooted like the fixed one, or else like the
    /// first.
    pub(super) fn untangle(&mut self, fixed: Option<TreeNumber>, root_alike: bool) -> Result<()> {
        let snapshot = self.snapshot;
        ensure!(
            !self.view.layout.is_taxonomic(),
            "this layout has no lines to untangle; `sort` orders it"
        );
        let comparison = snapshot
            .comparison
            .as_ref()
            .context("untangling needs at least two trees")?;
        let model = match fixed {
            Some(tree) => self.view.panel_of(tree)?,
            None => PanelIndex::FIRST,
        };
        if root_alike {
            for panel in snapshot
                .panels
                .panel_indices()
                .filter(|&panel| panel != model)
            {
                if let Some(node) =
                    root_like(comparison.directed_pair(panel.index(), model.index())?)
                {
                    self.reroot_above(snapshot.node(panel, node)?)?;
                }
            }
        }
        let step = Untangle { fixed };
        if self.view.untangle.last() != Some(&step) {
            self.view.untangle.push(step);
            for state in self
                .view
                .panels
                .iter_mut()
                .filter(|state| Some(state.tree) != fixed)
            {
                state.y = Accordion::default();
            }
        }
        Ok(())
    }

    pub(super) fn change_layout(&mut self, layout: Layout) -> Result<()> {
        let previous = std::mem::replace(&mut self.view.layout, layout);
        if previous.has_planes() != layout.has_planes() {
            self.choose_trees_for_layout()?;
        }
        ensure!(
            !layout.abilities().has_links || self.view.panels.len() == 2,
            "a {} is of two trees; choose them with `trees`",
            layout.abilities().title
        );
        if previous != layout && (previous.is_taxonomic() || layout.is_taxonomic()) {
            self.view.end_untangling();
            self.view.reset_axes();
        }
        self.has_rearranged = true;
        Ok(())
    }
}
