//! The questions that `view` and `scene` put to the list of layouts. It is the one way in which
//! they depend on it.
//!
//! An [`Entry`] holds a [`LayoutKind`] with its types erased. An enum with a variant for each
//! layout would be simpler here, but every match on it would be another place that a new layout has
//! to touch.

use std::{any::Any, sync::Arc};

use anyhow::{Context, Result};
use clap::{ArgMatches, FromArgMatches, Subcommand};
use serde::de::Error as _;

use super::{ALL, LayoutCommand, LayoutKind, tree};
use crate::{
    scene::drawing::Drawing,
    view::{
        Layout, Panel, Reply, Snapshot, View,
        command::OfLayout,
        control::Control,
        edit::Editor,
        resolve::{Derived, Sources},
        snapshot::AnyLayoutData,
        state::SettingsType,
    },
};

/// One line of the list.
pub(super) struct Entry {
    layout: Layout,
    is_a_choice: bool,
    settings: Option<SettingsType>,
    add_commands: fn(clap::Command) -> clap::Command,
    has_command: fn(&str) -> bool,
    run_command: fn(&ArgMatches, &mut Editor) -> Result<()>,
    report_command: fn(&ArgMatches, &Snapshot, &mut Reply),
    takes_over: fn(&View, &[Panel], bool) -> bool,
    standing_control: fn(&Snapshot, bool) -> Option<Control>,
    derive: fn(&mut Sources) -> Result<Derived<AnyLayoutData>>,
    read_data: fn(&mut dyn erased_serde::Deserializer) -> erased_serde::Result<AnyLayoutData>,
    /// None for the data of another layout.
    drawing: fn(&dyn Any) -> Option<&dyn Drawing>,
}

impl Entry {
    pub(super) const fn of<Kind: LayoutKind>() -> Entry {
        Entry {
            layout: Layout::new(Kind::NAME, &Kind::ABILITIES),
            is_a_choice: Kind::IS_A_CHOICE,
            settings: Kind::SETTINGS,
            add_commands: Kind::Command::augment_subcommands,
            has_command: Kind::Command::has_subcommand,
            run_command: |matches, editor| Kind::Command::from_arg_matches(matches)?.run(editor),
            report_command: |matches, snapshot, reply| {
                if let Ok(command) = Kind::Command::from_arg_matches(matches) {
                    command.report(snapshot, reply);
                }
            },
            takes_over: Kind::takes_over,
            standing_control: Kind::standing_control,
            derive: |sources| {
                let Derived { data, banner } = Kind::derive(sources)?;
                Ok(Derived {
                    data: AnyLayoutData(Arc::new(data)),
                    banner,
                })
            },
            read_data: |from| {
                Ok(AnyLayoutData(Arc::new(erased_serde::deserialize::<
                    Kind::Data,
                >(from)?)))
            },
            drawing: |data| Some(data.downcast_ref::<Kind::Data>()?),
        }
    }
}

const NOT_LISTED: &str = "only an entry of the list makes a layout, its data or its commands";

/// The layouts that the command `layout` can choose.
pub fn choices() -> impl Iterator<Item = Layout> {
    ALL.iter()
        .filter(|entry| entry.is_a_choice)
        .map(|entry| entry.layout)
}

pub fn settings_types() -> impl Iterator<Item = SettingsType> {
    ALL.iter().filter_map(|entry| entry.settings)
}

/// Adds the commands of every layout to the parser.
pub fn add_commands(parser: clap::Command) -> clap::Command {
    ALL.iter()
        .fold(parser, |parser, entry| (entry.add_commands)(parser))
}

pub fn has_command(name: &str) -> bool {
    ALL.iter().any(|entry| (entry.has_command)(name))
}

fn owner_of(command: &OfLayout) -> Option<&'static Entry> {
    let name = command.matches().subcommand_name()?;
    ALL.iter().find(|entry| (entry.has_command)(name))
}

pub fn run_command(command: &OfLayout, editor: &mut Editor) -> Result<()> {
    (owner_of(command).context(NOT_LISTED)?.run_command)(command.matches(), editor)
}

pub fn report_command(command: &OfLayout, snapshot: &Snapshot, reply: &mut Reply) {
    if let Some(owner) = owner_of(command) {
        (owner.report_command)(command.matches(), snapshot, reply);
    }
}

/// See [`LayoutKind::takes_over`].
pub fn taking_over(view: &View, panels: &[Panel], has_alignment: bool) -> Option<Layout> {
    let entry = ALL
        .iter()
        .find(|entry| (entry.takes_over)(view, panels, has_alignment))?;
    Some(entry.layout)
}

/// See [`LayoutKind::standing_control`].
pub fn standing_controls(
    snapshot: &Snapshot,
    has_alignment: bool,
) -> impl Iterator<Item = Control> {
    ALL.iter()
        .filter_map(move |entry| (entry.standing_control)(snapshot, has_alignment))
}

pub fn derive(layout: Layout, sources: &mut Sources) -> Result<Derived<AnyLayoutData>> {
    let entry = ALL
        .iter()
        .find(|entry| entry.layout == layout)
        .context(NOT_LISTED)?;
    (entry.derive)(sources)
}

/// The data of a snapshot before any file is open.
pub fn data_for_no_trees() -> AnyLayoutData {
    AnyLayoutData(Arc::new(tree::Trees))
}

pub fn drawing(data: &AnyLayoutData) -> &dyn Drawing {
    ALL.iter()
        .find_map(|entry| (entry.drawing)(data.as_any()))
        .expect(NOT_LISTED)
}

/// The place of the first entry that has this type of data. A wall's processes are one build, so
/// they agree on it.
pub fn place_of(data: &AnyLayoutData) -> usize {
    ALL.iter()
        .position(|entry| (entry.drawing)(data.as_any()).is_some())
        .expect(NOT_LISTED)
}

/// Reads the type of data that the entry at a place has.
pub fn read_data(
    place: usize,
    from: &mut dyn erased_serde::Deserializer,
) -> erased_serde::Result<AnyLayoutData> {
    let entry = ALL
        .get(place)
        .ok_or_else(|| erased_serde::Error::custom("there is no such layout"))?;
    (entry.read_data)(from)
}
