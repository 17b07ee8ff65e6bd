//! The commands for an alignment: its settings, and the three ways to mark its cells.

use anyhow::{Context, Result, ensure};
use serde::{Deserialize, Serialize};

use crate::{
    analysis::cells::{CellQuery, Interval},
    base::{
        Color,
        text::{counted, number_within},
    },
    layouts::LayoutCommand,
    view::{
        Reply, Snapshot, View,
        control::{CommandWords, Control, Offer},
        edit::Editor,
        snapshot::Aligned,
        state::Settings,
    },
};

/// The group that marked cells go to unless another is named. Its colour is one that no symbol has.
struct UsualGroup {
    name: &'static str,
    color: Color,
}

const MOTIF: UsualGroup = UsualGroup {
    name: "motif",
    color: Color::hex(0x8a2be2),
};
const DIFFERING: UsualGroup = UsualGroup {
    name: "differing",
    color: Color::hex(0xd1002c),
};
const COLUMNS: UsualGroup = UsualGroup {
    name: "columns",
    color: Color::hex(0x0057d9),
};

/// The colours of the symbols.
#[derive(
    Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize, clap::ValueEnum,
)]
#[serde(rename_all = "kebab-case")]
pub enum Scheme {
    #[default]
    Usual,
    ColorBlind,
}

/// What the command `alignment` sets.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(default)]
pub struct AlignmentSettings {
    /// The tree is shown without its alignment.
    pub hidden: bool,
    pub colors: Scheme,
}

impl AlignmentSettings {
    pub fn of(view: &View) -> AlignmentSettings {
        *view.layout_settings.get()
    }
}

impl Settings for AlignmentSettings {
    const KEY: &str = "alignment";
}

/// The commands `alignment`, `motif`, `differences` and `columns`.
#[derive(clap::Subcommand)]
pub enum Command {
    #[command(subcommand)]
    Alignment(Change),
    Motif {
        #[arg(default_value = "")]
        text: String,
        #[arg(long)]
        regex: bool,
        #[command(flatten)]
        destination: Destination,
    },
    Differences {
        #[arg(long)]
        from: Option<String>,
        #[arg(long, default_value_t = 0.0, value_parser = number_within(0.0..=1.0))]
        threshold: f64,
        #[arg(long)]
        gaps: bool,
        #[command(flatten)]
        destination: Destination,
    },
    Columns {
        range: Interval,
        #[arg(long, conflicts_with_all = ["group", "color"])]
        focus: bool,
        #[command(flatten)]
        destination: Destination,
    },
}

/// What follows the word `alignment`.
#[derive(clap::Subcommand)]
pub enum Change {
    On,
    Off,
    Colors { scheme: Scheme },
}

/// Where marked cells go.
#[derive(clap::Args)]
pub struct Destination {
    #[arg(long)]
    group: Option<String>,
    #[arg(long)]
    color: Option<Color>,
}

impl Destination {
    fn group_or<'a>(&'a self, usual: &'a UsualGroup) -> &'a str {
        self.group.as_deref().unwrap_or(usual.name)
    }

    /// In their usual groups a motif or differences replace the last, and otherwise queries gather.
    /// With no query, the group is emptied.
    fn mark(
        &self,
        query: Option<CellQuery>,
        usual: &UsualGroup,
        editor: &mut Editor,
    ) -> Result<()> {
        let starts_usual_group = self.group.is_none() && editor.view.group(usual.name).is_none();
        let color = self.color.or(starts_usual_group.then_some(usual.color));
        let group = editor.group_to_fill(self.group_or(usual), color)?;
        match query {
            Some(query) => {
                let gathers = self.group.is_some() || matches!(query, CellQuery::Columns { .. });
                group.cells.retain(|earlier| gathers && *earlier != query);
                group.cells.push(query);
            }
            None => group.cells.clear(),
        }
        editor.view.drop_empty_groups();
        Ok(())
    }
}

impl LayoutCommand for Command {
    fn run(self, editor: &mut Editor) -> Result<()> {
        let alignment = &editor.snapshot.alignment;
        match self {
            Command::Alignment(change) => {
                let settings: &mut AlignmentSettings = editor.view.layout_settings.get_mut();
                match change {
                    Change::On => settings.hidden = false,
                    Change::Off => settings.hidden = true,
                    Change::Colors { scheme } => settings.colors = scheme,
                }
                Ok(())
            }
            Command::Motif {
                text,
                regex,
                destination,
            } => {
                Aligned::required(alignment)?;
                let query = (!text.is_empty()).then_some(CellQuery::Motif { text, regex });
                destination.mark(query, &MOTIF, editor)
            }
            Command::Differences {
                from,
                threshold,
                gaps,
                destination,
            } => {
                let aligned = Aligned::required(alignment)?;
                let row = from
                    .map(|name| row_of_leaf(&name, aligned, editor))
                    .transpose()?;
                let from = row.map(|row| aligned.name_of_row(row).into());
                destination.mark(
                    Some(CellQuery::Differences {
                        from,
                        row,
                        threshold,
                        gaps,
                    }),
                    &DIFFERING,
                    editor,
                )
            }
            Command::Columns {
                range,
                focus,
                destination,
            } => {
                let aligned = Aligned::required(alignment)?;
                let columns = aligned.column_range(range)?;
                if focus {
                    editor.view.panels[0].columns = aligned.focused_on(columns);
                    return Ok(());
                }
                destination.mark(Some(CellQuery::Columns { range }), &COLUMNS, editor)
            }
        }
    }

    fn report(self, snapshot: &Snapshot, reply: &mut Reply) {
        let mut report = |group: &str, one: &str, many: &str| {
            let cells = counted(snapshot.count(group), one, many);
            let rows = snapshot.panels[0]
                .group(group)
                .map_or(0, |marks| marks.set.count);
            reply
                .notes
                .push(format!("{cells}, in {}", counted(rows, "row", "rows")));
        };
        match self {
            Command::Motif {
                text, destination, ..
            } if !text.is_empty() => {
                report(destination.group_or(&MOTIF), "hit", "hits");
            }
            Command::Differences { destination, .. } => {
                report(
                    destination.group_or(&DIFFERING),
                    "cell differs",
                    "cells differ",
                );
            }
            _ => {}
        }
    }
}

fn row_of_leaf(name: &str, aligned: &Aligned, editor: &mut Editor) -> Result<u32> {
    const NO_SEQUENCE: &str =
        "there is no sequence to compare with: that is a clade, or a leaf with none";
    let node = editor.first_named(name)?.geometry;
    ensure!(node.leaf_count() == 1, NO_SEQUENCE);
    aligned.rows_of(node.leaves()).next().context(NO_SEQUENCE)
}

/// The rows of the side panel that send these commands.
pub fn controls(view: &View) -> Vec<Control> {
    let query_of =
        |usual: &UsualGroup| view.group(usual.name).and_then(|group| group.cells.first());
    let (motif, pattern) = match query_of(&MOTIF) {
        Some(CellQuery::Motif { text, regex: false }) => (text.as_str(), ""),
        Some(CellQuery::Motif { text, regex: true }) => ("", text.as_str()),
        _ => ("", ""),
    };
    let mut controls = vec![
        Control::choice_of(
            "Colours",
            "alignment colors",
            AlignmentSettings::of(view).colors,
            |scheme| match scheme {
                Scheme::Usual => "usual",
                Scheme::ColorBlind => "colour-blind",
            },
        ),
        Control::field("Motif", "motif --", "IUPAC codes, and Enter", motif),
        Control::field("Regex", "motif --regex --", "a pattern, and Enter", pattern),
        Control::field("Go to", "columns --focus", "columns, such as 100-250", ""),
        Control::field("Mark", "columns", "columns, such as 100-250", ""),
        Control::buttons([
            Offer::new("Differences from consensus", "differences"),
            Offer::new("Differences from selection", "differences --from #"),
        ]),
    ];
    if let Some(CellQuery::Differences {
        from,
        threshold,
        gaps,
        ..
    }) = query_of(&DIFFERING)
    {
        let mut command = CommandWords::from("differences");
        if let Some(from) = from {
            command = command.and(format!("--from={from}"));
        }
        if *gaps {
            command = command.and("--gaps");
        }
        controls.push(Control::slider(
            "Conserved",
            command.and("--threshold"),
            0.0..=1.0,
            0.01,
            *threshold,
        ));
    }
    controls
}
