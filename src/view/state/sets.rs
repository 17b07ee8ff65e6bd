//! The settings for files of many trees: which of the trees count, and what their consensus is made
//! of.

use serde::{Deserialize, Serialize};

use super::{Root, TreeNumber};
use crate::analysis::sets::Majority;

/// Which trees of each file count.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, clap::Args)]
#[serde(default)]
pub struct Sample {
    /// Leave out the first trees of each file: so many, or a share such as 10%
    #[arg(long, value_name = "N", default_value = "0", value_parser = parse_burnin)]
    pub burnin: f64,
    /// Take every Nth tree after those
    #[arg(long, value_name = "N", default_value_t = 1, value_parser = clap::value_parser!(u32).range(1..))]
    pub thin: u32,
}

impl Default for Sample {
    fn default() -> Self {
        Sample {
            burnin: 0.0,
            thin: 1,
        }
    }
}

impl Sample {
    /// Whether the burn-in is a share of each file's trees, and not a count.
    pub fn burnin_is_a_share(self) -> bool {
        self.burnin < 1.0
    }

    /// How many trees the burn-in leaves out of a file.
    pub fn dropped_of(self, trees: usize) -> usize {
        if self.burnin_is_a_share() {
            // A product such as 0.29 times 100 falls just short of its whole number.
            (self.burnin * trees as f64 + 1e-9) as usize
        } else {
            self.burnin as usize
        }
    }
}

fn parse_burnin(text: &str) -> Result<f64, &'static str> {
    let percent = text
        .strip_suffix('%')
        .and_then(|percent| percent.trim().parse::<f64>().ok());
    let share = percent.map(|percent| percent / 100.0).or(text.parse().ok());
    if let Some(share) = share.filter(|share| (0.0..1.0).contains(share)) {
        return Ok(share);
    }
    let count: u32 = text
        .parse()
        .map_err(|_| "expected a count of trees, or a share below 100%")?;
    Ok(count.into())
}

/// The recipe of the consensus. It names its trees itself, since they need not be shown.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct ConsensusOf {
    #[serde(flatten)]
    pub majority: Majority,
    pub trees: Vec<TreeNumber>,
    /// The root of each tree that is rerooted. They are stored as pairs.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub roots: Vec<(TreeNumber, Root)>,
}

impl ConsensusOf {
    pub fn root_of(&self, tree: TreeNumber) -> Option<&Root> {
        let (_, root) = self.roots.iter().find(|(rerooted, _)| *rerooted == tree)?;
        Some(root)
    }
}
