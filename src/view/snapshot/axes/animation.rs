//! The animation from one set of axes to another.
//!
//! Accordions can be blended, but growths cannot. So where the growth changes, both ends of the
//! animation have theirs folded into the y accordion, which is close enough while things move. The
//! last frame has the exact target.

use std::time::Duration;

use super::Axes;
use crate::view::Accordion;

/// Into how many equal parts of the screen a growth is cut when it is folded into an accordion.
const GROWTH_SAMPLES: i32 = 2048;

/// An accordion with more knots than this is thinned before an animation starts from it.
const MOST_KNOTS: usize = 4096;

/// Axes on their way to a target. A new target takes over from wherever they are.
#[derive(Default)]
pub struct AxesAnimation {
    from: Axes,
    /// The target, with the same growth as `from`.
    to: Axes,
    /// Where the axes come to rest.
    pub target: Axes,
    /// Where they were at the last call of [`AxesAnimation::advance`].
    pub current: Axes,
    /// None while they are at rest.
    timing: Option<Timing>,
}

#[derive(Clone, Copy)]
struct Timing {
    start: Duration,
    length: Duration,
}

impl Timing {
    /// How far the axes have come at a time before the end, from 0 to 1. They start fast and slow
    /// down: a cubic ease-out.
    fn eased_progress(self, time: Duration) -> f64 {
        let elapsed = time.saturating_sub(self.start);
        let progress = elapsed.div_duration_f64(self.length);
        1.0 - (1.0 - progress).powi(3)
    }
}

impl AxesAnimation {
    /// Starts toward a target, unless it is the target already.
    pub fn set_target(&mut self, target: &Axes, start: Duration, length: Duration) {
        if *target == self.target {
            return;
        }
        self.from.clone_from(&self.current);
        self.to.clone_from(target);
        self.target.clone_from(target);
        if self.from.growth != self.to.growth {
            fold_growth_into_accordion(&mut self.from);
            fold_growth_into_accordion(&mut self.to);
        }
        limit_knots(&mut self.from.x);
        limit_knots(&mut self.from.y);
        limit_knots(&mut self.from.columns);
        self.timing = Some(Timing { start, length });
    }

    /// Brings `current` up to `time`, and says whether it has further to go.
    pub fn advance(&mut self, time: Duration) -> bool {
        let Some(timing) = self.timing else {
            return false;
        };
        if time >= timing.start + timing.length {
            self.current.clone_from(&self.target);
            self.timing = None;
            return false;
        }
        let progress = timing.eased_progress(time);
        let AxesAnimation {
            from, to, current, ..
        } = self;
        current.x.blend(&from.x, &to.x, progress);
        current.y.blend(&from.y, &to.y, progress);
        current.columns.blend(&from.columns, &to.columns, progress);
        current.camera = from.camera.toward(to.camera, progress);
        current.growth.clone_from(&to.growth);
        true
    }
}

/// Leaves the axes with no growth, and with nearly the same picture.
fn fold_growth_into_accordion(axes: &mut Axes) {
    if axes.growth.is_none() {
        return;
    }
    let knots: Vec<_> = (1..GROWTH_SAMPLES)
        .map(|sample| f64::from(sample) / f64::from(GROWTH_SAMPLES))
        .map(|screen| [axes.data_y(screen), screen])
        .collect();
    axes.y.set_inner_knots(knots);
    axes.growth = None;
}

/// A blend has the knots of both its ends, so each interrupted animation adds those of one more
/// target.
fn limit_knots(accordion: &mut Accordion) {
    if accordion.knots().len() > MOST_KNOTS {
        let every_other: Vec<_> = accordion.knots().iter().copied().step_by(2).collect();
        accordion.set_inner_knots(every_other);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The first tenth of the leaves has a share of the height.
    fn stretched(share: f64) -> Axes {
        Axes {
            y: Accordion::default().stretched([0.0, 0.1], share),
            ..Axes::default()
        }
    }

    #[test]
    fn an_interrupted_step_goes_on_from_where_it_is() {
        let millis = Duration::from_millis;
        let mut animation = AxesAnimation::default();
        animation.set_target(&stretched(0.9), millis(0), millis(100));
        assert!(animation.advance(millis(30)));
        let reached = animation.current.screen_y(0.1);
        assert!(reached > 0.1 && reached < 0.9);

        animation.set_target(&stretched(0.2), millis(30), millis(100));
        animation.advance(millis(30));
        assert!((animation.current.screen_y(0.1) - reached).abs() < 1e-12);

        assert!(!animation.advance(millis(130)));
        assert!(animation.current == stretched(0.2));
    }
}
