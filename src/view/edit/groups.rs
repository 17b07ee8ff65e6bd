//! The commands that change the groups of marks.

use anyhow::{Result, anyhow, ensure};

use super::{
    Editor,
    group_colors::{ReservedColors, SEARCH_COLOR},
    group_name_or_default,
};
use crate::{
    analysis::search::{Query, QueryKind},
    base::text::with_spaces,
    base::{
        Color,
        text::{shortened, suggestion},
    },
    formats::source::{self, Accents, ReadContext},
    store::{LeafRange, LeafRank},
    view::{
        command::{GroupChange, Search},
        snapshot::{
            CladeEdge, PanelNode, Snapshot, comparing::is_comparison_group, details::title,
        },
        state::{Clade, Group, SEARCH, View},
    },
};

impl Editor<'_> {
    /// The group of that name, shown and in `color` if one is given. A new one goes on top, though
    /// under the search. It fails for a name that the user may not give to a group.
    pub fn group_to_fill(&mut self, name: &str, color: Option<Color>) -> Result<&mut Group> {
        check_name(name)?;
        Ok(self.shown_group(name, color))
    }

    fn shown_group(&mut self, name: &str, color: Option<Color>) -> &mut Group {
        let reserved = self.reserved_colors();
        let groups = &mut self.view.groups;
        let index = match groups.iter().position(|group| group.name == name) {
            Some(index) => index,
            None => {
                let has_search_on_top = groups.first().is_some_and(|group| group.name == SEARCH);
                let index = if has_search_on_top { 1 } else { 0 };
                groups.insert(index, Group::new(name, reserved.color_for(name, groups)));
                index
            }
        };
        let group = &mut groups[index];
        group.color = color.unwrap_or(group.color);
        group.hidden = false;
        group
    }

    /// A bare picture has no legend, and its marks have the same colours whatever else it shows.
    fn reserved_colors(&self) -> ReservedColors {
        if self.workspace.is_bare {
            ReservedColors::default()
        } else {
            ReservedColors::of(self.snapshot)
        }
    }

    /// With no `group`, the clade joins the group that has `color`, or else starts one named after
    /// itself.
    pub(super) fn mark(
        &mut self,
        name: &str,
        color: Option<Color>,
        group: Option<&str>,
    ) -> Result<()> {
        let snapshot = self.snapshot;
        let mut nodes = self.all_named(name)?;
        // While trees are compared, the mark crosses over by best matches and not by name.
        if snapshot
            .banner
            .as_ref()
            .is_some_and(|banner| banner.warnings.is_empty())
        {
            nodes.truncate(1);
        }
        let clades: Vec<Clade> = nodes.iter().map(|&node| snapshot.clade_of(node)).collect();
        let has_the_color = |group: &&Group| Some(group.color) == color && group.name != SEARCH;
        let group_name = if let Some(name) = group {
            check_name(name)?;
            name.into()
        } else if let Some(group) = self.view.groups.iter().find(has_the_color) {
            group.name.clone()
        } else {
            let title = title(&snapshot.panels[nodes[0].panel].tree, nodes[0].id());
            // Scripts know such a group by its name with spaces.
            let title: String = with_spaces(&title).collect();
            name_for_clade(self.view, &title, &clades[0])
        };
        let group = self.shown_group(&group_name, color);
        group.clades.retain(|clade| !clades.contains(clade));
        group.clades.extend(clades);
        Ok(())
    }

    /// Takes away the marked clades that hold the node or lie inside it.
    pub(super) fn unmark(&mut self, name: &str) -> Result<()> {
        let snapshot = self.snapshot;
        let nodes = self.all_named(name)?;
        for group in &mut self.view.groups {
            group
                .clades
                .retain(|clade| !nodes.iter().any(|&node| touches(snapshot, clade, node)));
        }
        self.view.drop_empty_groups();
        if self.view.groups == snapshot.view.groups {
            self.reply.warnings.push("no marked clade is there".into());
        }
        Ok(())
    }

    /// The search group holds one query, which each search replaces. A named group gathers them.
    pub(super) fn search(&mut self, search: &Search) -> Result<()> {
        let name = group_name_or_default(&search.group);
        let query = self.query_of(search)?;
        if query.text.is_empty() {
            return self.clear_queries(name);
        }
        let group = self.group_to_fill(name, search.color)?;
        group
            .queries
            .retain(|earlier| name != SEARCH && *earlier != query);
        group.queries.push(query);
        Ok(())
    }

    fn query_of(&mut self, search: &Search) -> Result<Query> {
        let kind = if search.regex {
            QueryKind::Regex
        } else if search.list || search.file.is_some() {
            QueryKind::List
        } else {
            QueryKind::Substring
        };
        let column = search.column.clone();
        let Some(path) = &search.file else {
            return Ok(Query {
                text: search.text.as_str().into(),
                kind,
                column,
            });
        };
        let context = ReadContext::new(&self.workspace.progress);
        let names = source::read_text(path, &context, Accents::Composed)?;
        ensure!(
            !names.trim().is_empty(),
            "{}: the list has no name",
            source::display_name(path)
        );
        for warning in context.take_warnings() {
            self.reply
                .warnings
                .push(format!("{}: {warning}", source::display_name(path)));
        }
        Ok(Query {
            text: names.as_str().into(),
            kind,
            column,
        })
    }

    /// The search group then goes, whatever else it holds.
    fn clear_queries(&mut self, name: &str) -> Result<()> {
        check_name(name)?;
        for group in self
            .view
            .groups
            .iter_mut()
            .filter(|group| group.name == name)
        {
            group.queries.clear();
        }
        if name == SEARCH {
            self.view.groups.retain(|group| group.name != SEARCH);
        }
        self.view.drop_empty_groups();
        Ok(())
    }

    pub(super) fn change_group(&mut self, name: &str, change: &GroupChange) -> Result<()> {
        check_name(name)?;
        let Some(index) = self.view.groups.iter().position(|group| group.name == name) else {
            return Err(unknown_group(self.view, name));
        };
        let reserved = self.reserved_colors();
        let groups = &mut self.view.groups;
        let last = groups.len() - 1;
        match change {
            GroupChange::Color { color } => groups[index].color = *color,
            GroupChange::Rename { name: new_name } => {
                rename(self.view, index, new_name, &reserved)?
            }
            GroupChange::Show => groups[index].hidden = false,
            GroupChange::Hide => groups[index].hidden = true,
            GroupChange::Raise => groups.swap(index, index.saturating_sub(1)),
            GroupChange::Lower => groups.swap(index, last.min(index + 1)),
            GroupChange::Delete => drop(groups.remove(index)),
        }
        Ok(())
    }
}

/// The error for a name that no group has.
pub(super) fn unknown_group(view: &View, name: &str) -> anyhow::Error {
    if name == SEARCH {
        return anyhow!("nothing has been searched for");
    }
    if is_comparison_group(name) {
        return anyhow!(
            "there is no group \"{name}\" now: no trees are being compared in a layout that has it"
        );
    }
    let names = view.groups.iter().map(|group| &*group.name);
    anyhow!(
        "no group is called \"{}\"{}",
        shortened(name, 60),
        suggestion(name, names)
    )
}

fn check_name(name: &str) -> Result<()> {
    ensure!(!name.trim().is_empty(), "a group needs a name");
    ensure!(
        !is_comparison_group(name),
        "the group \"{name}\" is the comparison's own; `compare` changes it"
    );
    Ok(())
}

/// The clade's title, with a number after it if that is the name of some other group.
fn name_for_clade(view: &View, title: &str, clade: &Clade) -> String {
    let is_taken = |name: &str| {
        name == SEARCH
            || is_comparison_group(name)
            || view
                .group(name)
                .is_some_and(|group| !group.clades.contains(clade))
    };
    let mut name = title.to_owned();
    let mut number = 1;
    while is_taken(&name) {
        number += 1;
        name = format!("{title} {number}");
    }
    name
}

fn rename(view: &mut View, index: usize, new_name: &str, reserved: &ReservedColors) -> Result<()> {
    check_name(new_name)?;
    let old_name = view.groups[index].name.clone();
    let is_free = new_name == old_name || (new_name != SEARCH && view.group(new_name).is_none());
    ensure!(is_free, "the name \"{}\" is taken", shortened(new_name, 60));
    // The next search needs its colour back.
    if old_name == SEARCH && new_name != SEARCH && view.groups[index].color == SEARCH_COLOR {
        view.groups[index].color = reserved.color_for(new_name, &view.groups);
    }
    view.groups[index].name = new_name.into();
    for grow in view
        .panels
        .iter_mut()
        .filter_map(|panel| panel.grow.as_mut())
    {
        if grow.group == old_name {
            grow.group = new_name.into();
        }
    }
    Ok(())
}

/// Whether a marked clade holds a node or lies inside it. A mark that has crossed over from another
/// tree touches what it corresponds to, and is taken away where it was made.
fn touches(snapshot: &Snapshot, clade: &Clade, node: PanelNode) -> bool {
    let Some((home, clade)) = clade.home(&snapshot.panels, node.panel) else {
        return false;
    };
    let tree = &snapshot.panels[home].tree;
    let CladeEdge {
        below: top,
        inverted,
    } = snapshot.panels[home].edge_of(&clade);
    let is_related = |other| tree.clade_contains(top, other) || tree.clade_contains(other, top);
    if home == node.panel {
        return if inverted {
            !tree.clade_contains(top, node.id())
        } else {
            is_related(node.id())
        };
    }

    let Some(comparison) = &snapshot.comparison else {
        return false;
    };
    if !snapshot.view.marks_cross() {
        return false;
    }
    if snapshot.view.layout.is_taxonomic() {
        return comparison
            .directed_pairing(node.panel.index(), home.index())
            .counterparts(node.id())
            .any(is_related);
    }
    let (Ok(directed_pair), Ok(top)) = (
        comparison.directed_pair(node.panel.index(), home.index()),
        tree.node(top),
    ) else {
        return false;
    };
    let mates = &directed_pair.mates()[node.geometry.leaves().indices()];
    mates
        .iter()
        .any(|mate| *mate != LeafRank::NONE && top.leaves().contains(mate) != inverted)
}
