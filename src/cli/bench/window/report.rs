//! The window's figures, as JSON and as text, and whether they keep the guarantee.
//!
//! The names of the fields are the keys of the JSON, in their order.

use std::{fmt, time::Duration};

use serde::Serialize;

use super::script::{GestureRecording, Recording};
use crate::{
    base::text::plain,
    cli::bench::timing::{Percentiles, milliseconds},
    window::FrameRecord,
};

/// The guaranteed median time between frames, in intervals of the monitor.
const MAX_MEDIAN_GAP_INTERVALS: f64 = 1.1;
/// The same at the 95th percentile.
const MAX_P95_GAP_INTERVALS: f64 = 1.6;
/// The guaranteed time from the end of a gesture until the picture is exact.
const MAX_UNTIL_EXACT_INTERVALS: f64 = 15.0;

/// What `bench --window` prints.
#[derive(Serialize)]
pub struct WindowReport {
    size: String,
    painter: String,
    /// The time between two refreshes of the monitor.
    interval_ms: f64,
    fill_ms: f64,
    /// From the window's opening, with reading the files.
    first_exact_ms: f64,
    /// Whether every gesture kept the guarantee.
    holds: bool,
    gestures: Vec<GestureTimes>,
}

impl WindowReport {
    /// The window's size, painter and interval are taken from `last_frame`.
    pub fn new(recording: &Recording, last_frame: &FrameRecord, fill_ms: f64) -> WindowReport {
        let gestures: Vec<_> = recording.gestures.iter().map(GestureTimes::of).collect();
        let interval_ms = milliseconds(last_frame.refresh_interval);
        let holds = gestures
            .iter()
            .all(|times| times.keeps_guarantee(interval_ms));
        WindowReport {
            size: last_frame.window_size.to_string(),
            painter: last_frame.painter.clone(),
            interval_ms,
            fill_ms,
            first_exact_ms: milliseconds(recording.until_first_exact),
            holds,
            gestures,
        }
    }
}

#[derive(Serialize)]
struct GestureTimes {
    gesture: &'static str,
    /// How many frames showed something new. The other figures are of these alone.
    frames: usize,
    coarse_frames: usize,
    between_frames_ms: Percentiles,
    /// From reading the input until the frame was handed to the display.
    frame_ms: Percentiles,
    scene_ms: Percentiles,
    gpu_ms: Option<Percentiles>,
    until_exact_ms: f64,
}

impl GestureTimes {
    fn of(recording: &GestureRecording) -> GestureTimes {
        let frames: Vec<&FrameRecord> = recording
            .frames
            .iter()
            .filter(|frame| frame.is_new)
            .collect();
        let gaps = frames
            .array_windows()
            .map(|[earlier, later]| later.end - earlier.end);
        GestureTimes {
            gesture: recording.gesture.name(),
            frames: frames.len(),
            coarse_frames: frames.iter().filter(|frame| !frame.report.exact).count(),
            between_frames_ms: Percentiles::of(samples_ms(gaps)),
            frame_ms: Percentiles::of(samples_ms(frames.iter().map(|frame| frame.frame_time))),
            scene_ms: Percentiles::of(samples_ms(frames.iter().map(|frame| frame.scene_time))),
            gpu_ms: Percentiles::of_any(samples_ms(
                frames.iter().filter_map(|frame| frame.gpu_time),
            )),
            until_exact_ms: milliseconds(recording.until_exact),
        }
    }

    fn keeps_guarantee(&self, interval_ms: f64) -> bool {
        self.frames > 1
            && self.between_frames_ms.p50 <= MAX_MEDIAN_GAP_INTERVALS * interval_ms
            && self.between_frames_ms.p95 <= MAX_P95_GAP_INTERVALS * interval_ms
            && self.until_exact_ms <= MAX_UNTIL_EXACT_INTERVALS * interval_ms
    }
}

fn samples_ms(times: impl Iterator<Item = Duration>) -> Vec<f64> {
    times.map(milliseconds).collect()
}

impl fmt::Display for WindowReport {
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
            write!(f, "\n{times}")?;
        }
        let verdict = if self.holds { "holds" } else { "does not hold" };
        writeln!(
            f,
            "\nThe guarantee {verdict}. It is {MAX_MEDIAN_GAP_INTERVALS} intervals between frames \
             in the median, {MAX_P95_GAP_INTERVALS} at the 95th"
        )?;
        writeln!(
            f,
            "percentile, and an exact picture within {MAX_UNTIL_EXACT_INTERVALS} of the hand's \
             stopping."
        )
    }
}

impl fmt::Display for GestureTimes {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        writeln!(
            f,
            "Under the {}: {} frames, {} of them coarse",
            self.gesture, self.frames, self.coarse_frames
        )?;
        writeln!(f, "  {:>9} {:>8} {:>8}", "median ms", "95th ms", "most ms")?;
        let mut write_row = |Percentiles { p50, p95, max, .. }, label: &str| {
            writeln!(f, "  {p50:9.1} {p95:8.1} {max:8.1}  {label}")
        };
        write_row(self.between_frames_ms, "between presented frames")?;
        write_row(self.frame_ms, "from reading the input to presenting")?;
        write_row(self.scene_ms, "of that, the scene")?;
        if let Some(gpu_ms) = self.gpu_ms {
            write_row(gpu_ms, "on the GPU, by its own clock")?;
        }
        writeln!(
            f,
            "  Exact {:.0} ms after the hand stopped.",
            self.until_exact_ms
        )
    }
}
