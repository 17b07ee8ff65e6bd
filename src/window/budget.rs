//! How much of a frame goes to the scene.
//!
//! Painting cannot be cut short, so the scene gets what the last frames' painting has left. A fixed half would show
//! coarse frames on a machine that has the time for exact ones.

use std::time::Duration;

/// The scene's least and greatest share of a frame.
const LEAST: f64 = 0.5;
const MOST: f64 = 0.75;
/// A scene ends before its budget does: a stage takes its results at four fifths, and then puts the frame together.
const USED: f64 = 0.9;

/// Remembers what the last few frames took besides their scenes.
#[derive(Default)]
pub struct SceneBudget {
    /// The newest first.
    other_work: [Duration; 4],
}

impl SceneBudget {
    pub fn record(&mut self, other_work: Duration) {
        self.other_work.rotate_right(1);
        self.other_work[0] = other_work;
    }

    pub fn within(&self, frame: Duration) -> Duration {
        let other_work = self.other_work.into_iter().max().unwrap_or_default();
        frame
            .saturating_sub(other_work)
            .div_f64(USED)
            .clamp(frame.mul_f64(LEAST), frame.mul_f64(MOST))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_scene_gets_what_painting_leaves_and_never_less_than_half() {
        let frame = Duration::from_millis(20);
        let mut budget = SceneBudget::default();
        let mut after = |painting: u64| {
            budget.record(Duration::from_millis(painting));
            (budget.within(frame).as_secs_f64() * 1e3).round()
        };
        assert_eq!([1, 8, 50].map(&mut after), [15.0, 13.0, 10.0]);
        assert_eq!(
            [1, 1, 1, 1].map(&mut after),
            [10.0, 10.0, 10.0, 15.0],
            "one slow frame is soon forgotten"
        );
    }
}
