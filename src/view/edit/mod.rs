//! What each command does to the view.
//!
//! [`Editor::run`] hands a command to the file for its topic, and then draws the consequences for
//! the rest of the view. What can be said only of the resolved result, such as a count of hits, is
//! said afterwards by [`report()`].

mod arrange;
mod changes;
mod columns;
mod compare;
mod consequences;
mod export;
mod follow;
mod group_colors;
mod groups;
mod names;
mod navigate;
mod opening;
mod reply;
mod report;
pub mod saved;
mod sets;

use std::path::PathBuf;

use anyhow::Result;

pub use self::{
    opening::Opening,
    reply::{Effect, Reply},
    report::report,
};
use super::{
    command::{Command, Orbit, Setting, Vantage},
    resolve::Workspace,
    snapshot::Snapshot,
    state::{Accordion, Camera, SEARCH},
};
use crate::{analysis::reshape::Order, layouts::list, view::state::View};

/// One command at work on a copy of the view.
pub struct Editor<'a> {
    pub view: &'a mut View,
    /// The view as it was before the command, resolved. Names and nodes are looked up in this.
    pub snapshot: &'a Snapshot,
    pub reply: &'a mut Reply,
    /// Set by a command that puts the taxa in other places, so that the taxon that was gone into is
    /// found again.
    pub has_rearranged: bool,
    workspace: &'a mut Workspace,
}

impl<'a> Editor<'a> {
    pub(super) fn new(
        view: &'a mut View,
        snapshot: &'a Snapshot,
        reply: &'a mut Reply,
        workspace: &'a mut Workspace,
    ) -> Self {
        Editor {
            view,
            snapshot,
            reply,
            has_rearranged: false,
            workspace,
        }
    }

    pub(super) fn run(&mut self, command: &Command) -> Result<()> {
        self.apply(command)?;
        self.draw_consequences(command)
    }

    fn apply(&mut self, command: &Command) -> Result<()> {
        use navigate::Way::{Backward, Forward};
        match command {
            Command::Mark { name, color, group } => self.mark(name, *color, group.as_deref())?,
            Command::Unmark {
                name: Some(name), ..
            } => self.unmark(name)?,
            Command::Unmark { name: None, .. } => self.view.groups.clear(),
            Command::Search(search) => self.search(search)?,
            Command::Group { name, change } => self.change_group(name, change)?,

            Command::Next { group } => self.go_to_hit(group_name_or_default(group), Forward)?,
            Command::Previous { group } => {
                self.go_to_hit(group_name_or_default(group), Backward)?
            }
            Command::Select {
                name: Some(name),
                reveal,
            } => {
                let node = self.first_named(name)?;
                self.select(node);
                if *reveal {
                    self.reveal(node);
                }
            }
            Command::Select { name: None, .. } => self.view.selection = None,
            Command::Go { direction } => self.go(*direction)?,

            Command::Stretch { name, share } => self.stretch(name, |_| *share)?,
            Command::Grow {
                name: Some(name), ..
            } => self.stretch(name, navigate::grown)?,
            Command::Grow {
                name: None,
                group,
                share,
            } => self.grow_group(group_name_or_default(group), *share)?,
            Command::Shrink {
                name: Some(name), ..
            } => self.stretch(name, navigate::shrunk)?,
            Command::Shrink {
                name: None,
                group,
                share,
            } => self.shrink_group(group_name_or_default(group), *share)?,
            Command::Focus { name } => {
                let nodes = self.all_named(name)?;
                navigate::focus(self.view, self.snapshot, &nodes)?;
            }
            Command::Zoom {
                factor,
                at,
                sideways: false,
            } => self.zoom_along_leaves(*factor, *at),
            Command::Zoom {
                factor,
                at,
                sideways: true,
            } => self.zoom_sideways(*factor, *at),
            Command::Accordion {
                tree,
                x,
                y,
                columns,
            } => {
                let panel = self.view.panel_of(*tree)?;
                let panel = &mut self.view.panels[panel];
                replace_if_given(&mut panel.x, x);
                replace_if_given(&mut panel.y, y);
                replace_if_given(&mut panel.columns, columns);
            }
            Command::Orbit(orbit) => self.orbit(*orbit),
            Command::Reset => {
                self.view.reset_axes();
                self.view.taxon = None;
            }

            Command::Reroot {
                name: Some(name), ..
            } => self.reroot_at_named(name)?,
            Command::Reroot {
                name: None,
                midpoint: true,
                ..
            } => self.reroot_at_midpoints(),
            Command::Reroot {
                name: None,
                midpoint: false,
                ..
            } => self.restore_roots(),
            Command::Attach { field, to } => self.attach(field, *to)?,
            Command::Ladderize => self.sort(Order::SmallFirst),
            Command::Sort { order } => {
                self.sort(*order);
                self.has_rearranged = true;
            }
            Command::Untangle { fixed, reroot } => self.untangle(*fixed, *reroot)?,
            Command::Layout { layout } => self.change_layout(*layout)?,
            Command::OfLayout(command) => list::run_command(command, self)?,
            Command::Set(setting) => self.set(*setting),

            Command::Metadata(joining) => self.join_metadata(joining)?,
            Command::Color {
                column,
                column_type,
            } => self.color_by(column, *column_type),
            Command::Strip {
                column,
                remove: true,
                ..
            } => self.remove_strip(column),
            Command::Strip {
                column,
                column_type,
                ..
            } => self.add_strip(column, *column_type),

            Command::Compare(setting) => self.set_comparing(setting.clone())?,
            Command::Change { which } => self.go_to_change(*which)?,
            Command::Match(matching) => self.match_by(matching)?,
            Command::Synonyms { path } => self.use_synonyms(path)?,

            Command::Trees { list } => {
                opening::show(self.view, list)?;
                self.drop_unknown_columns()?;
            }
            Command::Planes { order } => self.order_planes(*order)?,
            Command::Sample(sample) => self.sample(*sample)?,
            Command::Step { by } => self.step(*by)?,
            Command::Consensus { majority, off } => self.consensus((!off).then_some(*majority))?,

            Command::Open {
                paths,
                add,
                options,
            } => {
                let opening = Opening {
                    paths: paths.clone(),
                    options: options.clone(),
                    ..Opening::default()
                };
                if *add {
                    self.add_files(&opening)?
                } else {
                    self.open(&opening)?
                }
            }
            Command::Save { path } => {
                saved::write(self.view, path)?;
                self.reply.notes.push(format!("saved {}", path.display()));
            }
            Command::Export(export) => self.export(export)?,
            Command::Picture { path, size, scale } => {
                self.reply.effect = Some(Effect::Picture {
                    path: path.clone(),
                    size: *size,
                    scale: *scale,
                });
            }
            Command::Names { name } => self.list_leaf_names(name)?,

            // The session has the history.
            Command::Undo | Command::Redo => {}
        }
        Ok(())
    }

    /// Reads a table if one is named, and gives the path that the view keeps it under.
    fn read_table(&mut self, path: &Option<PathBuf>) -> Result<Option<PathBuf>> {
        let Some(path) = path else {
            return Ok(None);
        };
        let Workspace {
            library, progress, ..
        } = self.workspace;
        library
            .read_table(path, progress, &mut self.reply.warnings)
            .map(Some)
    }

    fn orbit(&mut self, orbit: Orbit) {
        let start = match orbit.vantage {
            Some(Vantage::Oblique) => Camera::OBLIQUE,
            Some(Vantage::Top) => Camera::TOP,
            Some(Vantage::Front) => Camera::FRONT,
            None => self.view.camera(),
        };
        self.view.camera = Some(Camera {
            yaw: orbit.yaw.unwrap_or(start.yaw),
            pitch: orbit.pitch.unwrap_or(start.pitch),
        });
    }

    fn set(&mut self, setting: Setting) {
        let display = &mut self.view.display;
        match setting {
            Setting::Theme { theme } => display.theme = theme,
            Setting::Lengths(switch) => {
                if switch.on != display.lengths {
                    display.lengths = switch.on;
                    // Every node is now at another depth.
                    for panel in &mut self.view.panels {
                        panel.x = Accordion::default();
                    }
                }
            }
            Setting::Support(switch) => display.support = switch.on,
            Setting::Abbreviate(switch) => display.abbreviate = switch.on,
            Setting::Spaces(switch) => display.spaces = switch.on,
            Setting::Pattern(switch) => display.pattern = switch.on,
            Setting::LabelDensity { value } => display.label_density = value,
            Setting::LabelSize { value } => display.label_size = value,
            Setting::LineWidth { value } => display.line_width = value,
        }
    }
}

fn group_name_or_default(group: &Option<String>) -> &str {
    group.as_deref().unwrap_or(SEARCH)
}

fn replace_if_given(axis: &mut Accordion, given: &Option<Accordion>) {
    if let Some(given) = given {
        axis.clone_from(given);
    }
}
