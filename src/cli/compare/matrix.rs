//! One kind of distance between every two trees, laid out as a matrix.

use super::pairs::{PairResult, panel_pairs};
use crate::base::text::rounded;

/// What stands in a matrix for a pair that has no distance.
pub const NO_DISTANCE: &str = "NA";

// A kind of distance. The variants' doc comments are the help of `--distance`.
#[derive(Clone, Copy, Default, PartialEq, clap::ValueEnum)]
pub enum Distance {
    /// Robinson-Foulds: how many edges only one tree has
    #[default]
    Rf,
    /// The sum of the differences in the edges' lengths
    WeightedRf,
    /// Kuhner-Felsenstein: the root of the sum of their squares
    BranchScore,
}

impl Distance {
    pub fn needs_lengths(self) -> bool {
        self != Distance::Rf
    }

    /// Its name, to stand before the word "distance" at the start of a sentence.
    pub fn title(self) -> &'static str {
        match self {
            Distance::Rf => "Robinson-Foulds",
            Distance::WeightedRf => "Weighted Robinson-Foulds",
            Distance::BranchScore => "Branch-score",
        }
    }

    pub fn of(self, pair: &PairResult, unrooted: bool) -> Option<f64> {
        match self {
            Distance::Rf => pair.summary.distance(unrooted).map(f64::from),
            Distance::WeightedRf => pair.lengths.as_ref()?.weighted_rf(unrooted),
            Distance::BranchScore => pair.lengths.as_ref()?.branch_score(unrooted),
        }
    }

    /// A value as a terminal shows it: a count in full, and a length rounded.
    pub fn display(self, value: f64) -> String {
        if self.needs_lengths() {
            rounded(value)
        } else {
            value.to_string()
        }
    }
}

/// The distance between every two panels.
pub struct DistanceMatrix {
    /// A row and a column for each panel. A cell is empty where the pair has no such distance.
    pub rows: Vec<Vec<Option<f64>>>,
}

impl DistanceMatrix {
    /// `pairs` must be all pairs, in the order of [`panel_pairs`].
    pub fn new(panel_count: usize, pairs: &[PairResult], measure: Measure) -> DistanceMatrix {
        let mut rows = vec![vec![Some(0.0); panel_count]; panel_count];
        for ([first, second], pair) in panel_pairs(panel_count).zip(pairs) {
            let cell = measure.of(pair);
            rows[first][second] = cell;
            rows[second][first] = cell;
        }
        DistanceMatrix { rows }
    }
}

/// The one number that stands for a pair in a matrix.
#[derive(Clone, Copy)]
pub struct Measure {
    pub distance: Distance,
    /// Whether it goes by splits, in place of clades.
    pub unrooted: bool,
}

impl Measure {
    pub fn of(self, pair: &PairResult) -> Option<f64> {
        self.distance.of(pair, self.unrooted)
    }
}
