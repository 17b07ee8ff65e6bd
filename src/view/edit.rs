//! What each command does to the view.

use std::path::PathBuf;

use anyhow::{Context, Result, ensure};

use super::{
    Command, Effect, Opening, Reply, SEARCH, Session, Snapshot, View,
    command::{Differences, Matching, Motif, Search, Setting},
    comparing, follow, groups,
    layouts::{self, alignment, graph, icicle, sets, stack},
    navigate::{self, Target},
    opening::show,
    saved,
    state::{PanelState, Root, Untangle},
};
use crate::{
    analysis::{
        cells::CellQuery,
        compare::{MatchBy, root_like},
        find,
        reshape::{Order, Rooting, first_fork},
    },
    base::text::plain,
    formats::source::{self, Reading},
    store::LeafRange,
};

impl Session {
    pub(super) fn edit(
        &mut self,
        view: &mut View,
        command: &Command,
        reply: &mut Reply,
    ) -> Result<()> {
        let now = &*self.snapshot.clone();
        let mut targets = |name: &str| navigate::targets(now, name, reply);
        match command {
            Command::Mark { name, color, group } => {
                let targets = targets(name)?;
                // While trees are compared, the mark crosses over by best matches and not by name.
                let linked = now
                    .banner
                    .as_ref()
                    .is_some_and(|verdict| verdict.warnings.is_empty());
                groups::mark(
                    view,
                    now,
                    if linked { &targets[..1] } else { &targets },
                    *color,
                    group.as_deref(),
                )?
            }
            Command::Unmark {
                name: Some(name), ..
            } => groups::unmark(view, now, &targets(name)?, reply),
            Command::Unmark { name: None, .. } => view.groups.clear(),
            Command::Search(
                search @ Search {
                    file: Some(path), ..
                },
            ) => {
                let reading = Reading::new(&self.progress);
                let text = source::read_text(path, &reading, true)?;
                ensure!(
                    !text.trim().is_empty(),
                    "{}: the list has no name",
                    source::display(path)
                );
                reply.warnings.extend(
                    reading
                        .take_warnings()
                        .iter()
                        .map(|text| format!("{}: {text}", source::display(path))),
                );
                groups::search(
                    view,
                    &Search {
                        text,
                        list: true,
                        ..search.clone()
                    },
                )?
            }
            Command::Search(search) => groups::search(view, search)?,
            Command::Group { name, change } => groups::change(view, name, change)?,
            Command::Next { group } => {
                navigate::step(view, now, group.as_deref().unwrap_or(SEARCH), true)?
            }
            Command::Previous { group } => {
                navigate::step(view, now, group.as_deref().unwrap_or(SEARCH), false)?
            }
            Command::Select {
                name: Some(name),
                reveal,
            } => navigate::select(view, now, targets(name)?[0], *reveal),
            Command::Select { name: None, .. } => view.selection = None,
            Command::Go { direction } => navigate::go(view, now, *direction)?,
            Command::Stretch { name, share } => {
                navigate::stretch(view, now, &targets(name)?, |_| *share)?
            }
            Command::Grow {
                name: Some(name), ..
            } => navigate::stretch(view, now, &targets(name)?, navigate::grown)?,
            Command::Shrink { name } => navigate::stretch(view, now, &targets(name)?, |share| {
                share / (4.0 - 3.0 * share)
            })?,
            Command::Focus { name } => navigate::focus(view, now, &targets(name)?)?,
            Command::Grow {
                name: None,
                group,
                share,
            } => navigate::grow(view, now, group.as_deref().unwrap_or(SEARCH), *share)?,
            Command::Zoom {
                factor,
                at,
                sideways,
            } => navigate::zoom(view, now, *factor, *at, *sideways),
            Command::Accordion {
                tree,
                x,
                y,
                columns,
            } => {
                let panel = view.panel_of(*tree).map(|at| &mut view.panels[at])?;
                for (axis, new) in [
                    (&mut panel.x, x),
                    (&mut panel.y, y),
                    (&mut panel.columns, columns),
                ] {
                    new.iter().for_each(|new| axis.clone_from(new));
                }
            }
            Command::Reset => {
                view.panels.iter_mut().for_each(PanelState::reset);
                view.taxon = None;
            }
            Command::Reroot {
                name: Some(name), ..
            } => targets(name)?
                .iter()
                .try_for_each(|&target| reroot(view, now, target))?,
            Command::Reroot {
                name: None,
                midpoint,
                ..
            } => {
                for (panel, shown) in view.panels.iter_mut().zip(&now.panels) {
                    let at = midpoint
                        .then(|| Rooting::midpoint(&shown.original))
                        .flatten();
                    panel.root = at.map(|at| Root {
                        at,
                        name: find::describe(&shown.original, at.node),
                    });
                    panel.reset();
                }
            }
            Command::Ladderize => sort(view, Order::SmallFirst),
            Command::Sort { order } => sort(view, *order),
            Command::Set(setting) => set(view, *setting),
            Command::Metadata { path } => {
                view.metadata = self.table(path, reply)?;
                self.drop_unknown_fields(view, reply)?;
            }
            Command::Color { column: Some(name) }
                if name == "score" && now.comparison.is_some() && !now.fields.contains(name) =>
            {
                view.compare.scores = true
            }
            Command::Color { column } => view.color_by.clone_from(column),
            Command::Strip { column, remove } => {
                view.strips
                    .retain(|strip| !strip.eq_ignore_ascii_case(column));
                view.strips.extend((!remove).then(|| column.clone()));
            }
            Command::Open {
                paths,
                add,
                columns,
            } => {
                let opening = Opening {
                    paths: paths.clone(),
                    columns: columns.clone().unwrap_or_default(),
                    ..Opening::default()
                };
                if *add {
                    self.add(view, &opening, reply)?
                } else {
                    self.load(view, &opening, reply)?
                }
            }
            Command::Trees { list } => {
                show(view, list)?;
                self.drop_unknown_fields(view, reply)?;
            }
            Command::Save { path } => {
                saved::write(view, path)?;
                reply.notes.push(format!("saved {}", path.display()));
            }
            Command::Export(export) => self.export(export, reply)?,
            Command::Picture { path, size, scale } => {
                reply.effect = Some(Effect::Picture {
                    path: path.clone(),
                    size: *size,
                    scale: *scale,
                })
            }
            Command::Names { name } => {
                let Target { panel, spot } = targets(name)?[0];
                let tree = &now.panels[panel].tree;
                let leaves = &tree.leaf_nodes()[spot.leaves().indices()];
                reply.effect = Some(Effect::Text(
                    leaves
                        .iter()
                        .flat_map(|&leaf| [plain(tree.name(leaf)), "\n".into()])
                        .collect(),
                ));
            }
            Command::Compare(setting) => comparing::change(view, *setting)?,
            Command::Match(Matching { by, map, column }) => {
                view.compare.map = self.table(map, reply)?;
                (view.compare.by, view.compare.column) = (*by, column.clone());
            }
            Command::Synonyms { path } => {
                view.compare.synonyms = self.table(path, reply)?;
                if path.is_some() && !view.compare.by.uses_synonyms() {
                    view.compare.by = MatchBy::Both;
                }
            }
            Command::Untangle { fixed, reroot } => untangle(view, now, *fixed, *reroot)?,
            Command::Layout { layout } => layouts::change(view, *layout)?,
            Command::Icicle(setting) => icicle::set(view, *setting),
            Command::Dag(setting) => graph::set(view, &now.panels, setting)?,
            Command::Orbit(orbit) => stack::orbit(view, *orbit),
            Command::Planes { order } => sets::order(view, now, *order, &self.progress, reply)?,
            Command::Sample(sample) => sets::sample(view, *sample, reply)?,
            Command::Step { by } => {
                sets::step(view, *by)?;
                self.drop_unknown_fields(view, reply)?;
            }
            Command::Consensus { majority, off } => {
                sets::consensus(view, (!off).then_some(*majority))?;
                // The check matches by name, which would make another consensus.
                if view.compare.column.is_none() && view.compare.by == MatchBy::Name {
                    self.drop_unknown_fields(view, reply)?;
                }
            }
            Command::Alignment(alignment::Setting::Colors { scheme }) => {
                view.alignment.colors = *scheme
            }
            Command::Alignment(setting) => {
                view.alignment.hidden = *setting == alignment::Setting::Off
            }
            Command::Motif(Motif { text, regex, cells }) => {
                alignment::of(now)?;
                let query = (!text.is_empty()).then(|| CellQuery::Motif {
                    text: text.clone(),
                    regex: *regex,
                });
                groups::mark_cells(view, query, cells, alignment::MOTIF)?
            }
            Command::Differences(Differences {
                from,
                threshold,
                gaps,
                cells,
            }) => {
                let aligned = alignment::of(now)?;
                let from = from
                    .as_ref()
                    .map(|name| aligned.sequence(targets(name)?[0].spot))
                    .transpose()?;
                let (row, from) = from.unzip();
                let query = CellQuery::Differences {
                    from,
                    row,
                    threshold: *threshold,
                    gaps: *gaps,
                };
                groups::mark_cells(view, Some(query), cells, alignment::DIFFERING)?
            }
            Command::Columns {
                range,
                focus,
                cells,
            } => match (alignment::of(now)?, focus) {
                (aligned, true) => view.panels[0].columns = aligned.focused(aligned.check(*range)?),
                (aligned, false) => {
                    aligned.check(*range)?;
                    groups::mark_cells(
                        view,
                        Some(CellQuery::Columns { range: *range }),
                        cells,
                        alignment::COLUMNS,
                    )?
                }
            },
            Command::Undo | Command::Redo => {}
        }
        self.settle(view, command, reply)
    }

    fn table(&mut self, path: &Option<PathBuf>, reply: &mut Reply) -> Result<Option<PathBuf>> {
        path.as_ref()
            .map(|path| {
                self.library
                    .read_table(path, &self.progress, &mut reply.warnings)
            })
            .transpose()
    }

    /// What follows from a command, for the rest of the view.
    fn settle(&mut self, view: &mut View, command: &Command, reply: &mut Reply) -> Result<()> {
        let now = &*self.snapshot.clone();
        if !matches!(command, Command::Open { add: false, .. }) {
            sets::keep_consensus(view, &now.view, reply);
        }
        let same_trees = view
            .panels
            .iter()
            .map(|panel| panel.tree)
            .eq(now.panels.iter().map(|shown| shown.number));
        let stays_untangled = match command {
            Command::Open { add: false, .. } => true,
            Command::Consensus { .. } if view.layout.has_planes() => true,
            _ => same_trees,
        };
        if !stays_untangled {
            view.end_untangling();
        }
        if command.steers() {
            follow::follow(view, now)?;
        }
        let rearranges = matches!(
            command,
            Command::Layout { .. } | Command::Icicle(_) | Command::Sort { .. }
        );
        if rearranges
            && view.taxon.is_some()
            && [view.layout, now.view.layout]
                .iter()
                .any(|own| own.is_taxonomic())
        {
            let rearranged = self.resolve(view)?;
            navigate::refocus(view, &rearranged)?;
        }
        let compared = view.compare.on && view.panels.len() > 1;
        let grown_is_gone = |panel: &&mut PanelState| {
            panel.grow.as_ref().is_some_and(|grow| {
                let automatic = match &*grow.group {
                    comparing::SELECTION => view.selection.is_some(),
                    name => compared && comparing::is_reserved(name),
                };
                !automatic && view.groups.iter().all(|group| group.name != grow.group)
            })
        };
        view.panels
            .iter_mut()
            .filter(grown_is_gone)
            .for_each(PanelState::reset);
        Ok(())
    }
}

fn reroot(view: &mut View, now: &Snapshot, Target { panel, spot }: Target) -> Result<()> {
    let shown = &now.panels[panel];
    let clade = super::clade::Clade::of(shown, spot.node);
    ensure!(
        clade.node > first_fork(&shown.original),
        "that node is at the root already, and has no edge above it to root on"
    );
    view.panels[panel].root = Some(Root {
        at: Rooting {
            node: clade.node,
            share: 0.5,
        },
        name: clade.name,
    });
    view.panels[panel].reset();
    Ok(())
}

fn untangle(view: &mut View, now: &Snapshot, fixed: Option<usize>, root_alike: bool) -> Result<()> {
    ensure!(
        !view.layout.is_taxonomic(),
        "this layout has no lines to untangle; `sort` orders it"
    );
    let comparison = now
        .comparison
        .as_ref()
        .context("untangling needs at least two trees")?;
    let model = fixed.map_or(Ok(0), |tree| view.panel_of(tree))?;
    for panel in (0..now.panels.len()).filter(|&panel| root_alike && panel != model) {
        if let Some(node) = root_like(comparison.facing(panel, model)?) {
            reroot(view, now, Target::new(now, panel, node)?)?;
        }
    }
    if view.untangle.last() != Some(&Untangle { fixed }) {
        view.untangle.push(Untangle { fixed });
        view.panels
            .iter_mut()
            .filter(|panel| Some(panel.tree) != fixed)
            .for_each(|panel| panel.y = Default::default());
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
            view.panels
                .iter_mut()
                .for_each(|panel| panel.x = Default::default());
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
