//! How much of the merged graph is shown, and the command `dag`, which sets that.

use anyhow::{Result, ensure};
use serde::{Deserialize, Serialize};

use super::scope::rank_order;
use crate::{
    base::text::shortened,
    layouts::LayoutCommand,
    view::{
        TreeNumber, View,
        command::Switch,
        edit::Editor,
        state::{Settings, check_range},
    },
};

/// The highest limit.
const MOST_TAXA: u32 = 20_000;

/// What the command `dag` sets.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(default, rename_all = "kebab-case")]
pub struct GraphSettings {
    /// About the most taxa that are shown.
    pub limit: u32,
    /// The lowest rank that is shown.
    pub down_to: Option<String>,
    /// The trees whose edges are switched off.
    pub hidden: Vec<TreeNumber>,
}

impl GraphSettings {
    pub fn of(view: &View) -> &GraphSettings {
        view.layout_settings.get()
    }

    pub fn shows_edges_of(&self, tree: TreeNumber) -> bool {
        !self.hidden.contains(&tree)
    }
}

impl Default for GraphSettings {
    fn default() -> Self {
        GraphSettings {
            limit: 60,
            down_to: None,
            hidden: Vec::new(),
        }
    }
}

impl Settings for GraphSettings {
    const KEY: &str = "dag";

    fn check_ranges(&self) -> Result<()> {
        check_range(
            "the graph's limit",
            self.limit.into(),
            1.0..=MOST_TAXA.into(),
        )
    }

    fn tree_numbers(&mut self) -> &mut [TreeNumber] {
        &mut self.hidden
    }
}

/// The one command of this layout.
#[derive(clap::Subcommand)]
pub enum Command {
    #[command(subcommand)]
    Dag(Change),
}

/// What follows the word `dag`.
#[derive(clap::Subcommand)]
pub enum Change {
    Limit {
        #[arg(value_parser = clap::value_parser!(u32).range(1..=i64::from(MOST_TAXA)))]
        taxa: u32,
    },
    DownTo {
        rank: Option<String>,
    },
    Edges {
        tree: TreeNumber,
        #[command(flatten)]
        switch: Switch,
    },
}

impl LayoutCommand for Command {
    fn run(self, editor: &mut Editor) -> Result<()> {
        let Command::Dag(change) = self;
        let mut settings = GraphSettings::of(editor.view).clone();
        match change {
            Change::Limit { taxa } => settings.limit = taxa,
            Change::DownTo { rank } => {
                if let Some(rank) = &rank {
                    let order = rank_order(&editor.snapshot.panels);
                    ensure!(
                        order.place_of(rank).is_some(),
                        "no taxon has the rank \"{}\"; there are: {}",
                        shortened(rank, 40),
                        order.names().join(", ")
                    );
                }
                settings.down_to = rank;
            }
            Change::Edges { tree, switch } => {
                // It must be shown.
                editor.view.panel_of(tree)?;
                settings.hidden.retain(|&hidden| hidden != tree);
                if !switch.on {
                    settings.hidden.push(tree);
                }
            }
        }
        *editor.view.layout_settings.get_mut() = settings;
        Ok(())
    }
}
