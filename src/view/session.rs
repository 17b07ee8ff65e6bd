//! A view with its open files and its history. A command changes it whole or not at all.

use std::{
    path::{Path, PathBuf},
    sync::Arc,
};

use anyhow::{Result, bail, ensure};

use super::{
    Command, SEARCH, Snapshot, TreeList, View,
    command::Setting,
    groups,
    library::Library,
    navigate::{self, Target},
    resolve::{self, Memo, Resolver},
    saved,
    state::{Panel, Root},
};
use crate::{
    analysis::{
        find,
        reshape::{Order, Rooting, first_fork},
    },
    base::{
        Progress, Size,
        text::{counted, plain},
    },
    formats::newick,
    store::NodeId,
};

/// Steps of undo.
const HISTORY: usize = 1000;
/// With more trees than this in the files, only the first of each file is shown.
const SHOWN_UNASKED: usize = 8;

/// What to open.
#[derive(Clone, Default)]
pub struct Opening {
    /// Files of trees, or one saved view. With none, the built-in example.
    pub paths: Vec<PathBuf>,
    pub trees: Option<TreeList>,
    /// With no `trees`, take every tree however many there are.
    pub every_tree: bool,
}

#[derive(Debug, Default)]
pub struct Reply {
    pub notes: Vec<String>,
    pub warnings: Vec<String>,
    pub effect: Option<Effect>,
}

/// What a command leaves to whoever holds the session.
#[derive(Debug, PartialEq)]
pub enum Effect {
    Picture {
        path: PathBuf,
        size: Option<Size>,
    },
    /// For the clipboard or standard output.
    Text(String),
}

#[derive(Default)]
pub struct Session {
    pub(super) library: Library,
    pub(super) progress: Arc<Progress>,
    memo: Memo,
    now: Arc<Snapshot>,
    past: Vec<View>,
    future: Vec<View>,
}

impl Session {
    pub fn new(progress: Arc<Progress>) -> Session {
        Session { progress, ..Session::default() }
    }

    pub fn snapshot(&self) -> &Arc<Snapshot> {
        &self.now
    }

    pub fn open(&mut self, opening: &Opening) -> Result<Reply> {
        self.change(false, |session, view, reply| session.load(view, opening, reply))
    }

    pub fn run(&mut self, line: &str) -> Result<Reply> {
        self.apply(&line.parse()?, false)
    }

    /// With `merge`, one undo takes back this command together with the one before it.
    pub fn apply(&mut self, command: &Command, merge: bool) -> Result<Reply> {
        if let Command::Undo | Command::Redo = command {
            return self.travel(*command == Command::Undo);
        }
        ensure!(!self.now.panels.is_empty() || matches!(command, Command::Open { .. }), "no tree is open");
        let mut reply = self.change(merge, |session, view, reply| session.edit(view, command, reply))?;
        match command {
            Command::Search(search) => groups::report(&self.now, search.group.as_deref().unwrap_or(SEARCH), &mut reply),
            Command::Metadata { .. } => {
                for shown in self.now.panels.iter().take(SHOWN_UNASKED) {
                    let Some(join) = &shown.join else { continue };
                    let list = if join.matched_rows == 0 { &mut reply.warnings } else { &mut reply.notes };
                    list.push(format!("{}: {}", shown.title, join.report(&shown.original)));
                }
            }
            _ => {}
        }
        Ok(reply)
    }

    pub(super) fn change(
        &mut self,
        merge: bool,
        edit: impl FnOnce(&mut Self, &mut View, &mut Reply) -> Result<()>,
    ) -> Result<Reply> {
        let (mut view, mut reply) = (self.now.view.clone(), Reply::default());
        let result = edit(self, &mut view, &mut reply).and_then(|()| self.resolve(&view));
        self.progress.end();
        let snapshot = result?;
        if view != self.now.view {
            if !self.now.panels.is_empty() && (!merge || self.past.is_empty()) {
                self.past.push(self.now.view.clone());
                self.past.drain(..self.past.len().saturating_sub(HISTORY));
            }
            self.future.clear();
        }
        self.publish(snapshot);
        Ok(reply)
    }

    fn travel(&mut self, back: bool) -> Result<Reply> {
        let Some(view) = if back { self.past.last() } else { self.future.last() }.cloned() else {
            let warning = format!("there is nothing to {}", if back { "undo" } else { "redo" });
            return Ok(Reply { warnings: vec![warning], ..Reply::default() });
        };
        let snapshot = self.resolve(&view)?;
        let (from, to) = if back { (&mut self.past, &mut self.future) } else { (&mut self.future, &mut self.past) };
        from.pop();
        to.push(self.now.view.clone());
        self.publish(snapshot);
        Ok(Reply::default())
    }

    fn resolve(&mut self, view: &View) -> Result<Snapshot> {
        Resolver { view, library: &self.library, memo: &mut self.memo, progress: &self.progress }.run()
    }

    fn publish(&mut self, snapshot: Snapshot) {
        self.now =
            Arc::new(Snapshot { can_undo: !self.past.is_empty(), can_redo: !self.future.is_empty(), ..snapshot });
    }

    fn edit(&mut self, view: &mut View, command: &Command, reply: &mut Reply) -> Result<()> {
        let now = &*self.now.clone();
        let mut targets = |name: &str| navigate::targets(now, name, reply);
        match command {
            Command::Mark { name, color, group } => groups::mark(view, now, &targets(name)?, *color, group.as_deref()),
            Command::Unmark { name: Some(name), .. } => groups::unmark(view, now, &targets(name)?, reply),
            Command::Unmark { name: None, .. } => view.groups.clear(),
            Command::Search(search) => groups::search(view, search),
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
            Command::Focus { name } => targets(name)?.iter().for_each(|&target| navigate::focus(view, now, target)),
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
                view.metadata = path.as_ref().map(|path| self.library.read_table(path, &self.progress)).transpose()?;
                self.drop_unknown_fields(view)?;
            }
            Command::Color { column } => view.color_by.clone_from(column),
            Command::Strip { column, remove } => {
                view.strips.retain(|strip| !strip.eq_ignore_ascii_case(column));
                view.strips.extend((!remove).then(|| column.clone()));
            }
            Command::Open { paths, add: false } => {
                self.load(view, &Opening { paths: paths.clone(), ..Opening::default() }, reply)?
            }
            Command::Open { paths, add: true } => {
                self.add(view, paths.iter().map(|path| Some(&**path)), false, reply)?
            }
            Command::Trees { list } => {
                show(view, list)?;
                self.drop_unknown_fields(view)?;
            }
            Command::Save { path } => {
                saved::write(view, path)?;
                reply.notes.push(format!("saved {}", path.display()));
            }
            Command::Export { path, clade } => {
                let clades = match clade {
                    Some(name) => targets(name)?.iter().map(|at| (&*now.panels[at.panel].tree, at.spot.node)).collect(),
                    None => now.panels.iter().map(|shown| (&*shown.tree, NodeId::ROOT)).collect::<Vec<_>>(),
                };
                newick::write_file(&clades, path, &self.progress)?;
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
            Command::Layout { .. } | Command::Undo | Command::Redo => {}
        }
        let grown_is_gone = |panel: &&mut Panel| {
            panel.grow.as_ref().is_some_and(|grow| view.groups.iter().all(|g| g.name != grow.group))
        };
        view.panels.iter_mut().filter(grown_is_gone).for_each(Panel::reset);
        Ok(())
    }

    fn load(&mut self, view: &mut View, opening: &Opening, reply: &mut Reply) -> Result<()> {
        match &opening.paths[..] {
            [path] if saved::is_view(path) => *view = saved::read(path, &mut self.library, &self.progress, reply)?,
            paths => {
                *view = View { display: view.display, ..View::default() };
                let example = paths.is_empty().then_some(None);
                let every_tree = opening.every_tree || opening.trees.is_some();
                self.add(view, paths.iter().map(|path| Some(&**path)).chain(example), every_tree, reply)?;
            }
        }
        opening.trees.as_ref().map_or(Ok(()), |list| show(view, list))
    }

    fn add<'a>(
        &mut self,
        view: &mut View,
        paths: impl Iterator<Item = Option<&'a Path>>,
        every_tree: bool,
        reply: &mut Reply,
    ) -> Result<()> {
        let known = view.files.len();
        for path in paths {
            if let Some(path) = path.filter(|path| saved::is_view(path)) {
                bail!("{}: a saved view opens alone, not beside other files", path.display());
            }
            view.files.push(self.library.open(path, &self.progress, &mut reply.warnings)?);
        }
        let [before, total] =
            [known, view.files.len()].map(|count| view.files[..count].iter().map(|file| file.trees).sum::<usize>());
        let (every_tree, mut first) = (every_tree || view.panels.len() + total - before <= SHOWN_UNASKED, before + 1);
        for file in &view.files[known..] {
            let numbers = first..first + if every_tree { file.trees } else { 1 };
            view.panels.extend(numbers.map(|tree| Panel { tree, ..Panel::default() }));
            first += file.trees;
        }
        if !every_tree && total - before > view.files.len() - known {
            let [shown, all] = [view.panels.len(), total].map(|count| counted(count, "tree", "trees"));
            reply.notes.push(format!("showing {shown} of {all}; choose others with --trees or in the Trees panel"));
        }
        Ok(())
    }

    /// Colours and searches that need a field go when the table or the tree that had it does.
    pub(super) fn drop_unknown_fields(&mut self, view: &mut View) -> Result<()> {
        let plain = View { color_by: None, strips: Vec::new(), groups: Vec::new(), ..view.clone() };
        let snapshot = self.resolve(&plain)?;
        let known = |name: &String| resolve::has_values(&snapshot.panels, name);
        view.color_by = view.color_by.take().filter(known);
        view.strips.retain(known);
        view.groups.iter_mut().for_each(|group| group.queries.retain(|query| query.column.as_ref().is_none_or(known)));
        view.groups.retain(|group| !group.queries.is_empty() || !group.clades.is_empty());
        Ok(())
    }
}

fn show(view: &mut View, list: &TreeList) -> Result<()> {
    let numbers = list.numbers(view.files.iter().map(|file| file.trees).sum())?;
    let panel = |tree| {
        view.panels.iter().find(|panel| panel.tree == tree).cloned().unwrap_or(Panel { tree, ..Panel::default() })
    };
    view.panels = numbers.into_iter().map(panel).collect();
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

fn sort(view: &mut View, order: Order) {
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
        Setting::LabelDensity { value } => display.label_density = value,
        Setting::LabelSize { value } => display.label_size = value,
        Setting::LineWidth { value } => display.line_width = value,
    }
}
