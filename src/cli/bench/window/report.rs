//! The window's figures, as JSON and as text.

use std::{fmt, time::Duration};

use serde::Serialize;

use super::hand::{Gesture, Run};
use crate::{
    base::text::plain,
    cli::bench::report::{Spread, ms},
    window::FrameRecord,
};

/// The guarantee, in intervals of the monitor: between frames in the median and at the 95th percentile, and from the
/// hand's stopping until the picture is exact.
const USUAL_GAP: f64 = 1.1;
const LONG_GAP: f64 = 1.6;
const UNTIL_EXACT: f64 = 15.0;

/// What `bench --window` prints.
#[derive(Serialize)]
pub struct Results {
    size: String,
    painter: String,
    interval_ms: f64,
    fill_ms: f64,
    /// From the window's opening, with reading the files.
    first_exact_ms: f64,
    /// Whether every gesture kept the guarantee.
    holds: bool,
    gestures: Vec<GestureTimes>,
}

#[derive(Serialize)]
struct GestureTimes {
    gesture: &'static str,
    /// Those that showed something new.
    frames: usize,
    coarse_frames: usize,
    between_frames_ms: Spread,
    /// From reading the input until the frame was handed to the display.
    frame_ms: Spread,
    scene_ms: Spread,
    gpu_ms: Option<Spread>,
    until_exact_ms: f64,
}

impl GestureTimes {
    fn of(run: &Run) -> GestureTimes {
        let new: Vec<&FrameRecord> = run.moving.iter().filter(|frame| frame.is_new).collect();
        let each = |time: fn(&FrameRecord) -> Duration| {
            Spread::of(new.iter().map(|frame| ms(time(frame))).collect())
        };
        GestureTimes {
            gesture: match run.gesture {
                Gesture::Drag => "drag",
                Gesture::Wheel => "wheel",
            },
            frames: new.len(),
            coarse_frames: new.iter().filter(|frame| !frame.report.exact).count(),
            between_frames_ms: Spread::of(
                new.windows(2)
                    .map(|pair| ms(pair[1].end - pair[0].end))
                    .collect(),
            ),
            frame_ms: each(|frame| frame.whole),
            scene_ms: each(|frame| frame.scene),
            gpu_ms: Spread::of_any(new.iter().filter_map(|frame| frame.gpu).map(ms).collect()),
            until_exact_ms: ms(run.until_exact),
        }
    }

    fn holds(&self, interval_ms: f64) -> bool {
        self.frames > 1
            && self.between_frames_ms.p50 <= USUAL_GAP * interval_ms
            && self.between_frames_ms.p95 <= LONG_GAP * interval_ms
            && self.until_exact_ms <= UNTIL_EXACT * interval_ms
    }
}

impl Results {
    pub fn new(
        runs: &[Run],
        last: &FrameRecord,
        until_first_exact: Duration,
        fill_ms: f64,
    ) -> Results {
        let gestures: Vec<_> = runs.iter().map(GestureTimes::of).collect();
        let interval_ms = ms(last.interval);
        Results {
            size: last.window.to_string(),
            painter: last.painter.clone(),
            interval_ms,
            fill_ms,
            first_exact_ms: ms(until_first_exact),
            holds: gestures.iter().all(|times| times.holds(interval_ms)),
            gestures,
        }
    }
}

impl fmt::Display for Results {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        writeln!(f, "A window of {}: {}.", self.size, plain(&self.painter))?;
        writeln!(
            f,
            "The monitor's interval is {:.1} ms, and a fill takes {:.2} ms.",
            self.interval_ms, self.fill_ms
        )?;
        writeln!(
            f,
            "The first picture was exact {:.0} ms after the window opened.",
            self.first_exact_ms
        )?;
        for times in &self.gestures {
            writeln!(
                f,
                "\nUnder the {}: {} frames, {} of them coarse",
                times.gesture, times.frames, times.coarse_frames
            )?;
            writeln!(f, "  {:>9} {:>8} {:>8}", "median ms", "95th ms", "most ms")?;
            let lines = [
                (Some(times.between_frames_ms), "between presented frames"),
                (Some(times.frame_ms), "from reading the input to presenting"),
                (Some(times.scene_ms), "of that, the scene"),
                (times.gpu_ms, "on the GPU, by its own clock"),
            ];
            for (time, what) in lines {
                if let Some(Spread { p50, p95, max, .. }) = time {
                    writeln!(f, "  {p50:9.1} {p95:8.1} {max:8.1}  {what}")?;
                }
            }
            writeln!(
                f,
                "  Exact {:.0} ms after the hand stopped.",
                times.until_exact_ms
            )?;
        }
        let verdict = if self.holds { "holds" } else { "does not hold" };
        writeln!(
            f,
            "\nThe guarantee {verdict}. It is {USUAL_GAP} intervals between frames in the median, {LONG_GAP} at the 95th"
        )?;
        writeln!(
            f,
            "percentile, and an exact picture within {UNTIL_EXACT} of the hand's stopping."
        )
    }
}
