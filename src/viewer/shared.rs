//! What a display and its remote tell each other. The display's side never waits.

use std::sync::{
    Arc, Mutex,
    atomic::{AtomicBool, AtomicU32, AtomicUsize, Ordering::Relaxed},
};

use crossbeam_queue::ArrayQueue;
use serde::{Deserialize, Serialize};

use super::Pointed;
use crate::{scene::Canvas, view::PanelIndex};

/// Frames whose times are kept.
const FRAMES: usize = 128;

/// Someone else's pointer.
#[derive(Clone)]
pub struct Guest {
    pub panel: PanelIndex,
    /// As shares of the accordions.
    pub at: [f64; 2],
    pub hovered: Option<Arc<Pointed>>,
}

impl PartialEq for Guest {
    fn eq(&self, other: &Guest) -> bool {
        let parts = |guest: &Guest| {
            (
                guest.panel,
                guest.at,
                guest.hovered.as_ref().map(Arc::as_ptr),
            )
        };
        parts(self) == parts(other)
    }
}

/// In milliseconds.
#[derive(Clone, Copy, Serialize, Deserialize)]
pub struct Spread {
    pub p50: f64,
    pub p99: f64,
}

impl Spread {
    pub fn of(times: impl Iterator<Item = f32>) -> Option<Spread> {
        let mut times: Vec<f32> = times.collect();
        times.sort_by(f32::total_cmp);
        let at = |rank: usize| {
            crate::base::percentile(&times, rank).map(|time| (f64::from(time) * 1e3).round() / 1e3)
        };
        Some(Spread {
            p50: at(50)?,
            p99: at(99)?,
        })
    }
}

/// An entry of `status`.
#[derive(Default, Serialize)]
pub struct NodeStatus {
    pub name: String,
    pub state: &'static str,
    pub pid: Option<u32>,
    pub frame_ms: Option<Spread>,
    pub host: Option<String>,
    /// The number of the frame that it shows.
    pub frame: Option<u64>,
    /// What it draws with, how far a fetch has come, or what went wrong.
    pub detail: String,
}

/// What a remote can ask of a wall.
pub trait Tiled: Send + Sync {
    fn nodes(&self) -> Vec<NodeStatus>;
    fn figures(&self) -> serde_json::Value;
    /// A PNG of the nodes' own pixels, once the picture is finished.
    fn capture(&self) -> anyhow::Result<Vec<u8>>;
}

pub struct Shared {
    pub wall: Option<Arc<dyn Tiled>>,
    pub quit: AtomicBool,
    /// Holds only the newest.
    pub guests: ArrayQueue<Vec<Guest>>,
    canvas: Mutex<Canvas>,
    /// The bits of milliseconds, round and round.
    times: [AtomicU32; FRAMES],
    frames: AtomicUsize,
}

impl Shared {
    pub fn new(canvas: Canvas) -> Shared {
        Shared {
            wall: None,
            quit: false.into(),
            guests: ArrayQueue::new(1),
            canvas: canvas.into(),
            times: [const { AtomicU32::new(0) }; FRAMES],
            frames: 0.into(),
        }
    }

    pub fn record(&self, canvas: Canvas, time: std::time::Duration) {
        self.times[self.frames.fetch_add(1, Relaxed) % FRAMES]
            .store((time.as_secs_f32() * 1e3).to_bits(), Relaxed);
        if let Ok(mut kept) = self.canvas.try_lock() {
            *kept = canvas;
        }
    }

    /// That of the display's last frame.
    pub fn canvas(&self) -> Canvas {
        *crate::base::locked(&self.canvas)
    }

    /// Of the last frames.
    pub fn frame_times(&self) -> Option<Spread> {
        Spread::of(
            self.times
                .iter()
                .take(self.frames.load(Relaxed))
                .map(|bits| f32::from_bits(bits.load(Relaxed))),
        )
    }
}
