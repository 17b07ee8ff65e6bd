//! What each command does to the view.

use std::path::Path;

use anyhow::{Context, Result, bail, ensure};

use super::{
    Command, Effect, Layout, Opening, Reply, SEARCH, Session, Snapshot, View,
    command::{Matching, Search, Setting},
    comparing, follow, groups,
    navigate::{self, Target},
    opening::show,
    saved,
    state::{File, Panel, Root, Untangle},
};
use crate::{
    analysis::{
        compare::root_like,
        find,
        reshape::{Order, Rooting, first_fork},
    },
    base::{output::same_file, text::plain},
    formats::{
        save::{self, Format},
        source::{self, Reading},
    },
    store::NodeId,
};

impl Session {
    pub(super) fn edit(&mut self, view: &mut View, command: &Command, reply: &mut Reply) -> Result<()> {
        let now = &*self.now.clone();
        let mut targets = |name: &str| navigate::targets(now, name, reply);
        match command {
            Command::Mark { name, color, group } => {
                let targets = targets(name)?;
                // While trees are compared, the mark crosses over by best matches and not by name.
                let linked = now.verdict.as_ref().is_some_and(|verdict| verdict.warnings.is_empty());
                groups::mark(view, now, if linked { &targets[..1] } else { &targets }, *color, group.as_deref())?
            }
            Command::Unmark { name: Some(name), .. } => groups::unmark(view, now, &targets(name)?, reply),
            Command::Unmark { name: None, .. } => view.groups.clear(),
            Command::Search(search @ Search { file: Some(path), .. }) => {
                let reading = Reading::new(&self.progress);
                let text = source::read_text(path, &reading, true)?;
                ensure!(!text.trim().is_empty(), "{}: the list has no name", source::display(path));
                reply
                    .warnings
                    .extend(reading.take_warnings().iter().map(|text| format!("{}: {text}", source::display(path))));
                groups::search(view, &Search { text, list: true, ..search.clone() })?
            }
            Command::Search(search) => groups::search(view, search)?,
            Command::Group { name, change } => groups::change(view, name, change)?,
            Command::Next { group } => navigate::step(view, now, group.as_deref().unwrap_or(SEARCH), true)?,
            Command::Previous { group } => navigate::step(view, now, group.as_deref().unwrap_or(SEARCH), false)?,
            Command::Select { name: Some(name), reveal } => navigate::select(view, now, targets(name)?[0], *reveal),
            Command::Select { name: None, .. } => view.selection = None,
            Command::Go { direction } => navigate::go(view, now, *direction)?,
            Command::Stretch { name, share } => navigate::stretch(view, now, &targets(name)?, |_| *share),
            Command::Grow { name: Some(name), .. } => navigate::stretch(view, now, &targets(name)?, navigate::grown),
            Command::Shrink { name } => {
                navigate::stretch(view, now, &targets(name)?, |share| share / (4.0 - 3.0 * share))
            }
            Command::Focus { name } => {
                let targets = targets(name)?;
                targets.iter().for_each(|&target| navigate::focus(view, now, target));
                follow::focus_sideways(view, now, targets[0]);
            }
            Command::Grow { name: None, group, share } => {
                navigate::grow(view, now, group.as_deref().unwrap_or(SEARCH), *share)?
            }
            Command::Zoom { factor, at, sideways } => navigate::zoom(view, now, *factor, *at, *sideways),
            Command::Accordion { tree, x, y } => {
                let Some(panel) = view.panels.iter_mut().find(|panel| panel.tree == *tree) else {
                    bail!("tree {tree} is not shown")
                };
                (panel.x, panel.y) = (x.as_ref().unwrap_or(&panel.x).clone(), y.as_ref().unwrap_or(&panel.y).clone());
            }
            Command::Reset => view.panels.iter_mut().for_each(Panel::reset),
            Command::Reroot { name: Some(name), .. } => {
                targets(name)?.iter().try_for_each(|&target| reroot(view, now, target))?
            }
            Command::Reroot { name: None, midpoint, .. } => {
                for (panel, shown) in view.panels.iter_mut().zip(&now.panels) {
                    let at = midpoint.then(|| Rooting::midpoint(&shown.original)).flatten();
                    panel.root = at.map(|at| Root { at, name: find::describe(&shown.original, at.node) });
                    panel.reset();
                }
            }
            Command::Ladderize => sort(view, Order::SmallFirst),
            Command::Sort { order } => sort(view, *order),
            Command::Set(setting) => set(view, *setting),
            Command::Metadata { path } => {
                view.metadata = path
                    .as_ref()
                    .map(|path| self.library.read_table(path, &self.progress, &mut reply.warnings))
                    .transpose()?;
                self.drop_unknown_fields(view, reply)?;
            }
            Command::Color { column: Some(name) }
                if name == "score" && now.verdict.is_some() && !now.fields.contains(name) =>
            {
                view.compare.scores = true
            }
            Command::Color { column } => view.color_by.clone_from(column),
            Command::Strip { column, remove } => {
                view.strips.retain(|strip| !strip.eq_ignore_ascii_case(column));
                view.strips.extend((!remove).then(|| column.clone()));
            }
            Command::Open { paths, add, columns } => {
                let opening = Opening {
                    paths: paths.clone(),
                    columns: columns.clone().unwrap_or_default(),
                    ..Opening::default()
                };
                if *add { self.add(view, &opening, reply)? } else { self.load(view, &opening, reply)? }
            }
            Command::Trees { list } => {
                show(view, list)?;
                self.drop_unknown_fields(view, reply)?;
            }
            Command::Save { path } => {
                saved::write(view, path)?;
                reply.notes.push(format!("saved {}", path.display()));
            }
            Command::Export { path, clade, format } => {
                let format = format.map_or_else(|| Format::of(path), Ok)?;
                let newick = format == Format::Newick && view.files.iter().all(|file| self.library.is_newick(file));
                check_export(view, path, clade.is_none() && newick)?;
                let clades = match clade {
                    Some(name) => targets(name)?.iter().map(|at| (&*now.panels[at.panel].tree, at.spot.node)).collect(),
                    None => now.panels.iter().map(|shown| (&*shown.tree, NodeId::ROOT)).collect::<Vec<_>>(),
                };
                save::write_file(&clades, path, format, &self.progress)?;
                reply.notes.push(format!("wrote {}", path.display()));
            }
            Command::Picture { path, size } => reply.effect = Some(Effect::Picture { path: path.clone(), size: *size }),
            Command::Names { name } => {
                let Target { panel, spot } = targets(name)?[0];
                let tree = &now.panels[panel].tree;
                let leaves = &tree.leaf_nodes()[spot.lo as usize..spot.hi as usize];
                reply.effect =
                    Some(Effect::Text(leaves.iter().flat_map(|&leaf| [plain(tree.name(leaf)), "\n".into()]).collect()));
            }
            Command::Compare(setting) => comparing::change(view, *setting)?,
            Command::Match(Matching { map, column, .. }) => {
                view.compare.map = map
                    .as_ref()
                    .map(|path| self.library.read_table(path, &self.progress, &mut reply.warnings))
                    .transpose()?;
                view.compare.column.clone_from(column);
            }
            Command::Untangle { fixed, reroot } => untangle(view, now, *fixed, *reroot)?,
            Command::Layout { layout } => {
                ensure!(
                    *layout != Layout::Tanglegram || now.panels.len() == 2,
                    "a tanglegram is of two trees; choose them with `trees`"
                );
                view.layout = *layout;
            }
            Command::Undo | Command::Redo => {}
        }
        if !view.panels.iter().map(|panel| panel.tree).eq(now.panels.iter().map(|shown| shown.number))
            && !matches!(command, Command::Open { add: false, .. })
        {
            view.end_untangling();
        }
        if command.steers() {
            follow::follow(view, now)?;
        }
        let compared = view.compare.on && view.panels.len() > 1;
        let grown_is_gone = |panel: &&mut Panel| {
            panel.grow.as_ref().is_some_and(|grow| {
                view.groups.iter().all(|g| g.name != grow.group) && !(compared && comparing::is_reserved(&grow.group))
            })
        };
        view.panels.iter_mut().filter(grown_is_gone).for_each(Panel::reset);
        Ok(())
    }
}

/// An open file may be written over only with all that it holds, which of any format but Newick is more than trees.
fn check_export(view: &View, target: &Path, whole_trees: bool) -> Result<()> {
    let name = target.display();
    let is_all = |only: &File| only.trees == view.panels.len() && only.path.iter().any(|path| same_file(path, target));
    let replaces = whole_trees && matches!(&view.files[..], [only] if is_all(only));
    ensure!(replaces || !view.reads(target), "cannot write {name}: it is open, and some of its data would be lost");
    Ok(())
}

fn reroot(view: &mut View, now: &Snapshot, Target { panel, spot }: Target) -> Result<()> {
    let shown = &now.panels[panel];
    let clade = super::clade::Clade::of(shown, spot.node);
    ensure!(
        clade.node > first_fork(&shown.original),
        "that node is at the root already, and has no edge above it to root on"
    );
    view.panels[panel].root = Some(Root { at: Rooting { node: clade.node, share: 0.5 }, name: clade.name });
    view.panels[panel].reset();
    Ok(())
}

fn untangle(view: &mut View, now: &Snapshot, fixed: Option<usize>, root_alike: bool) -> Result<()> {
    let comparison = now.comparison.as_ref().context("untangling needs at least two trees")?;
    let model = fixed.map_or(Some(0), |tree| now.panels.iter().position(|shown| shown.number == tree));
    let model = model.with_context(|| format!("tree {} is not shown", fixed.unwrap_or(0)))?;
    for panel in (0..now.panels.len()).filter(|&panel| root_alike && panel != model) {
        if let Some(node) = root_like(comparison.facing(panel, model)?) {
            reroot(view, now, Target::new(now, panel, node)?)?;
        }
    }
    if view.untangle.last() != Some(&Untangle { fixed }) {
        view.untangle.push(Untangle { fixed });
        view.panels.iter_mut().filter(|panel| Some(panel.tree) != fixed).for_each(|panel| panel.y = Default::default());
    }
    Ok(())
}

fn sort(view: &mut View, order: Order) {
    view.end_untangling();
    for panel in view.panels.iter_mut().filter(|panel| panel.order != order) {
        (panel.order, panel.y) = (order, Default::default());
    }
}

fn set(view: &mut View, setting: Setting) {
    let display = &mut view.display;
    match setting {
        Setting::Theme { theme } => display.theme = theme,
        Setting::Lengths(switch) if switch.on != display.lengths => {
            display.lengths = switch.on;
            view.panels.iter_mut().for_each(|panel| panel.x = Default::default());
        }
        Setting::Lengths(_) => {}
        Setting::Support(switch) => display.support = switch.on,
        Setting::Abbreviate(switch) => display.abbreviate = switch.on,
        Setting::Pattern(switch) => display.pattern = switch.on,
        Setting::LabelDensity { value } => display.label_density = value,
        Setting::LabelSize { value } => display.label_size = value,
        Setting::LineWidth { value } => display.line_width = value,
    }
}
