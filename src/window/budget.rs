//! How much of a frame goes to the scene.
//!
//! Painting cannot be cut short, so the scene gets what the last frames' painting has left. A fixed
//! half would show coarse frames on a machine that has the time for exact ones.

use std::time::Duration;

/// The scene's least and greatest share of a frame.
const MIN_SHARE: f64 = 0.5;
const MAX_SHARE: f64 = 0.75;
/// The share of its budget that a scene really takes. A scene builder collects its results at four
/// fifths, and then puts the frame together.
const USED_SHARE_OF_BUDGET: f64 = 0.9;
const REMEMBERED_FRAMES: usize = 4;

/// Remembers what the last few frames took besides their scenes.
#[derive(Default)]
pub struct SceneBudget {
    /// The newest comes first.
    other_work: [Duration; REMEMBERED_FRAMES],
}

impl SceneBudget {
    /// Notes the time that a frame spent on all but its scene.
    pub fn record(&mut self, other_work: Duration) {
        self.other_work.rotate_right(1);
        self.other_work[0] = other_work;
    }

    /// The scene's part of `frame_budget`.
    pub fn within(&self, frame_budget: Duration) -> Duration {
        let longest_other_work = self.other_work.into_iter().max().unwrap_or_default();
        let time_left = frame_budget.saturating_sub(longest_other_work);
        let least = frame_budget.mul_f64(MIN_SHARE);
        let most = frame_budget.mul_f64(MAX_SHARE);
        time_left.div_f64(USED_SHARE_OF_BUDGET).clamp(least, most)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Records a frame, and gives the next scene's part of a frame of 20 ms.
    fn scene_ms_after(budget: &mut SceneBudget, painting_ms: u64) -> f64 {
        budget.record(Duration::from_millis(painting_ms));
        let scene_budget = budget.within(Duration::from_millis(20));
        (scene_budget.as_secs_f64() * 1e3).round()
    }

    #[test]
    fn the_scene_gets_what_painting_leaves_and_never_less_than_half() {
        let mut budget = SceneBudget::default();
        assert_eq!(scene_ms_after(&mut budget, 1), 15.0);
        assert_eq!(scene_ms_after(&mut budget, 8), 13.0);
        assert_eq!(scene_ms_after(&mut budget, 50), 10.0);
        for expected_ms in [10.0, 10.0, 10.0, 15.0] {
            assert_eq!(
                scene_ms_after(&mut budget, 1),
                expected_ms,
                "one slow frame is soon forgotten"
            );
        }
    }
}
