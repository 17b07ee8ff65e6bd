//! The commands that change mark groups.

use anyhow::{Result, anyhow, ensure};

use super::{
    Reply, SEARCH, Snapshot, View,
    clade::Clade,
    command::{Cells, GroupChange, Search},
    comparing::is_reserved,
    navigate::Target,
    state::Group,
};
use crate::{
    analysis::{
        cells::CellQuery,
        search::{Kind, Matcher, Query},
    },
    base::{
        Color,
        text::{counted, shortened, suggestion},
    },
    store::{LeafRange, LeafRank},
};

/// Okabe and Ito's colours, which people with any common colour blindness can tell apart. Search has the first.
pub const PALETTE: [Color; 7] = [
    Color::hex(0x0072b2),
    Color::hex(0xe69f00),
    Color::hex(0x009e73),
    Color::hex(0xcc79a7),
    Color::hex(0x56b4e9),
    Color::hex(0xd55e00),
    Color::hex(0xf0e442),
];

/// The least used of the colours that are not the search's.
fn free_color(view: &View) -> Color {
    let uses = |color: &Color| {
        view.groups
            .iter()
            .filter(|group| group.color == *color)
            .count()
    };
    PALETTE[1..]
        .iter()
        .copied()
        .min_by_key(uses)
        .unwrap_or(PALETTE[0])
}

/// A new group goes on top, though under the search.
fn group_named<'a>(view: &'a mut View, name: &str, color: Option<Color>) -> &'a mut Group {
    let index = view
        .groups
        .iter()
        .position(|group| group.name == name)
        .unwrap_or_else(|| {
            let index = usize::from(
                view.groups
                    .first()
                    .is_some_and(|group| group.name == SEARCH),
            );
            let color = if name == SEARCH {
                PALETTE[0]
            } else {
                free_color(view)
            };
            view.groups.insert(index, Group::new(name, color));
            index
        });
    let group = &mut view.groups[index];
    (group.color, group.hidden) = (color.unwrap_or(group.color), false);
    group
}

/// With no `group`, the clade joins the group that has `color`, or else starts one named after itself.
pub fn mark(
    view: &mut View,
    now: &Snapshot,
    targets: &[Target],
    color: Option<Color>,
    group: Option<&str>,
) -> Result<()> {
    group.map_or(Ok(()), check_free)?;
    let clades: Vec<Clade> = targets
        .iter()
        .map(|at| Clade::of(&now.panels[at.panel], at.spot.node))
        .collect();
    let same_color = view
        .groups
        .iter()
        .find(|group| Some(group.color) == color && group.name != SEARCH);
    let name = group
        .map(String::from)
        .or(same_color.map(|group| group.name.clone()))
        .unwrap_or_else(|| {
            let name =
                super::details::title(&now.panels[targets[0].panel].tree, targets[0].spot.node);
            let taken = |name: &String| {
                name == SEARCH
                    || is_reserved(name)
                    || view
                        .group(name)
                        .is_some_and(|group| !group.clades.contains(&clades[0]))
            };
            let numbered = (2..).map(|number| format!("{name} {number}"));
            std::iter::once(name.clone())
                .chain(numbered)
                .find(|name| !taken(name))
                .unwrap_or_default()
        });
    let group = group_named(view, &name, color);
    group.clades.retain(|clade| !clades.contains(clade));
    group.clades.extend(clades);
    Ok(())
}

fn check_free(name: &str) -> Result<()> {
    ensure!(!name.trim().is_empty(), "a group needs a name");
    ensure!(
        !is_reserved(name),
        "the group \"{name}\" is the comparison's own; `compare` changes it"
    );
    Ok(())
}

/// Takes away the marked clades that hold the node or lie inside it.
pub fn unmark(view: &mut View, now: &Snapshot, targets: &[Target], reply: &mut Reply) {
    let touches = |clade: &Clade, &Target { panel, spot }: &Target| {
        let Some((home, clade)) = clade.home(&now.panels, panel) else {
            return false;
        };
        let (tree, (top, inverted)) = (&now.panels[home].tree, clade.edge(&now.panels[home]));
        if home == panel {
            return if inverted {
                !tree.holds(top, spot.node)
            } else {
                tree.holds(top, spot.node) || tree.holds(spot.node, top)
            };
        }
        if let Some(comparison) = now
            .comparison
            .as_ref()
            .filter(|_| now.view.marks_cross() && view.layout.is_taxonomic())
        {
            return comparison
                .linked(panel, home)
                .all(spot.node)
                .any(|own| tree.holds(top, own) || tree.holds(own, top));
        }
        // A mark that has crossed over is taken away where it was made, if it has one of the node's leaves.
        let facing = now
            .comparison
            .as_ref()
            .filter(|_| now.view.marks_cross())
            .and_then(|comparison| comparison.facing(panel, home).ok());
        facing
            .zip(tree.node(top).ok())
            .is_some_and(|(facing, top)| {
                facing.mates()[spot.leaves().indices()]
                    .iter()
                    .any(|mate| *mate != LeafRank::NONE && top.leaves().contains(mate) != inverted)
            })
    };
    let touched = |clade: &Clade| targets.iter().any(|target| touches(clade, target));
    view.groups
        .iter_mut()
        .for_each(|group| group.clades.retain(|clade| !touched(clade)));
    view.groups.retain(|group| !group.is_empty());
    if view.groups == now.view.groups {
        reply.warnings.push("no marked clade is there".into());
    }
}

/// The search group holds one query, which each search replaces. A named group gathers them.
pub fn search(view: &mut View, search: &Search) -> Result<()> {
    let name = search.group.as_deref().unwrap_or(SEARCH);
    check_free(name)?;
    if search.text.is_empty() {
        view.groups
            .iter_mut()
            .filter(|group| group.name == name)
            .for_each(|group| group.queries.clear());
        view.groups
            .retain(|group| !group.is_empty() && (name != SEARCH || group.name != SEARCH));
        return Ok(());
    }
    let kind = if search.regex {
        Kind::Regex
    } else if search.list {
        Kind::List
    } else {
        Kind::Substring
    };
    let query = Query {
        text: search.text.as_str().into(),
        kind,
        column: search.column.clone(),
    };
    let group = group_named(view, name, search.color);
    group.queries.retain(|old| name != SEARCH && *old != query);
    group.queries.push(query);
    Ok(())
}

/// A motif or differences replace those of the `usual` group, and ranges of columns gather. None empties the group.
pub fn mark_cells(
    view: &mut View,
    query: Option<CellQuery>,
    cells: &Cells,
    (usual, color): (&str, Color),
) -> Result<()> {
    check_free(cells.group(usual))?;
    let first = (cells.group.is_none() && view.group(usual).is_none()).then_some(color);
    let group = group_named(view, cells.group(usual), cells.color.or(first));
    let gathers = cells.group.is_some() || matches!(query, Some(CellQuery::Columns { .. }));
    group
        .cells
        .retain(|old| gathers && query.as_ref().is_some_and(|new| new != old));
    group.cells.extend(query);
    view.groups.retain(|group| !group.is_empty());
    Ok(())
}

pub fn report_cells(now: &Snapshot, group: &str, [one, many]: [&str; 2], reply: &mut Reply) {
    let rows = now.panels[0]
        .group(group)
        .map_or(0, |marks| marks.set.count);
    reply.notes.push(format!(
        "{}, in {}",
        counted(now.count(group), one, many),
        counted(rows, "row", "rows")
    ));
}

/// Says how many hits a search had, and which listed names had none.
pub fn report(now: &Snapshot, group: &str, reply: &mut Reply) {
    let Some(query) = now.view.group(group).and_then(|group| group.queries.last()) else {
        return;
    };
    match now.count(group) {
        0 => {
            let hint = column_with(now, query).map(|name| {
                format!(
                    " among the names; the column \"{}\" has it",
                    shortened(name, 60)
                )
            });
            return reply.warnings.push(format!(
                "nothing matches \"{}\"{}",
                shortened(&query.text, 60),
                hint.unwrap_or_default()
            ));
        }
        count => reply.notes.push(counted(count, "hit", "hits")),
    }
    if query.kind == Kind::List && query.column.is_none() {
        let sets = now
            .panels
            .iter()
            .filter_map(|shown| Some((&shown.tree, &shown.group(group)?.set)));
        let found = sets.flat_map(|(tree, set)| set.singles.iter().map(|&id| tree.name(id)));
        let unused = Matcher::new(query)
            .map(|matcher| matcher.unused(found))
            .unwrap_or_default();
        if !unused.is_empty() {
            let count = counted(unused.len(), "name was", "names were");
            reply.warnings.push(format!(
                "{count} not found: {}",
                shortened(&unused[..unused.len().min(50)].join(", "), 200)
            ));
        }
    }
}

/// Of the joined table, for a search of the names.
fn column_with<'a>(now: &'a Snapshot, query: &Query) -> Option<&'a str> {
    let join = now.panels[0]
        .join
        .as_ref()
        .filter(|_| query.column.is_none())?;
    let (matcher, mut scratch) = (Matcher::new(query).ok()?, String::new());
    // A search runs at each keystroke, so only the start of a large table is looked at.
    let rows = 1_000_000 / join.table.columns.len();
    let mut columns = join.table.columns.iter();
    columns
        .find(|column| {
            column
                .cells()
                .take(rows)
                .any(|cell| matcher.matches(cell, &mut scratch))
        })
        .map(|column| &*column.name)
}

pub fn unknown(view: &View, name: &str) -> anyhow::Error {
    if name == SEARCH {
        return anyhow!("nothing has been searched for");
    } else if is_reserved(name) {
        return anyhow!(
            "there is no group \"{name}\" now: no trees are being compared in a layout that has it"
        );
    }
    anyhow!(
        "no group is called \"{}\"{}",
        shortened(name, 60),
        suggestion(name, view.groups.iter().map(|group| &*group.name))
    )
}

pub fn change(view: &mut View, name: &str, change: &GroupChange) -> Result<()> {
    check_free(name)?;
    let index = view
        .groups
        .iter()
        .position(|group| group.name == name)
        .ok_or_else(|| unknown(view, name))?;
    let last = view.groups.len() - 1;
    match change {
        GroupChange::Color { color } => view.groups[index].color = *color,
        GroupChange::Rename { name: new } => {
            check_free(new)?;
            let free = new == name || new != SEARCH && view.group(new).is_none();
            ensure!(free, "the name \"{}\" is taken", shortened(new, 60));
            // The next search needs its colour back.
            if name == SEARCH && new != SEARCH && view.groups[index].color == PALETTE[0] {
                view.groups[index].color = free_color(view);
            }
            view.groups[index].name.clone_from(new);
            let grown = view
                .panels
                .iter_mut()
                .filter_map(|panel| panel.grow.as_mut());
            grown
                .filter(|grow| grow.group == name)
                .for_each(|grow| grow.group.clone_from(new));
        }
        GroupChange::Show | GroupChange::Hide => {
            view.groups[index].hidden = *change == GroupChange::Hide
        }
        GroupChange::Raise => view.groups.swap(index, index.saturating_sub(1)),
        GroupChange::Lower => view.groups.swap(index, last.min(index + 1)),
        GroupChange::Delete => drop(view.groups.remove(index)),
    }
    Ok(())
}
