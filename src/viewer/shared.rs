//! What a display (a window or a wall) and its remote server tell each other.
//!
//! The display's side never waits. It uses atomics and a lock-free queue, and only tries the one
//! lock.

use std::{
    sync::{
        Arc, Mutex,
        atomic::{AtomicBool, AtomicU32, AtomicUsize, Ordering::Relaxed},
    },
    time::Duration,
};

use crossbeam_queue::ArrayQueue;
use serde::{Deserialize, Serialize};

use super::InspectedNode;
use crate::{
    base::{locked, percentile},
    scene::Canvas,
    view::PanelIndex,
};

/// How many of the last frames have their times kept.
const TIMED_FRAMES: usize = 128;

/// One viewer's pointer, for another viewer to show.
#[derive(Clone)]
pub struct RemotePointer {
    pub panel: PanelIndex,
    /// The position as shares of the accordions, since the two pictures may differ in size.
    pub shares: [f64; 2],
    pub hovered: Option<Arc<InspectedNode>>,
}

/// The hovered nodes are compared by identity.
impl PartialEq for RemotePointer {
    fn eq(&self, other: &Self) -> bool {
        self.panel == other.panel
            && self.shares == other.shares
            && self.hovered.as_ref().map(Arc::as_ptr) == other.hovered.as_ref().map(Arc::as_ptr)
    }
}

/// The median and the 99th percentile of some measurements, in their unit.
#[derive(Clone, Copy, Serialize, Deserialize)]
pub struct Percentiles {
    pub p50: f64,
    pub p99: f64,
}

impl Percentiles {
    /// Rounds to three decimals. None if there are no samples.
    pub fn of(samples: impl Iterator<Item = f32>) -> Option<Self> {
        let mut sorted: Vec<f32> = samples.collect();
        sorted.sort_by(f32::total_cmp);
        let rounded = |sample: f32| (f64::from(sample) * 1e3).round() / 1e3;
        Some(Self {
            p50: rounded(percentile(&sorted, 50)?),
            p99: rounded(percentile(&sorted, 99)?),
        })
    }
}

/// One process that shows the picture, as `status` lists it. The serde names must not change.
#[derive(Default, Serialize)]
pub struct NodeStatus {
    pub name: String,
    pub state: &'static str,
    pub pid: Option<u32>,
    pub frame_ms: Option<Percentiles>,
    pub host: Option<String>,
    /// The number of the frame that it shows.
    pub frame: Option<u64>,
    /// What it draws with, how far a fetch has come, or what went wrong.
    pub detail: String,
}

/// What a remote server can ask of a wall. It is a trait because `remote` may not use `wall`.
pub trait WallMonitor: Send + Sync {
    fn nodes(&self) -> Vec<NodeStatus>;

    /// Measurements of the whole wall, for `status`.
    fn statistics(&self) -> serde_json::Value;

    /// A PNG of the nodes' own pixels, once the picture is finished.
    fn capture(&self) -> anyhow::Result<Vec<u8>>;
}

/// The state that a display shares with its remote server.
pub struct SharedDisplay {
    /// None unless the display is a wall.
    pub wall: Option<Arc<dyn WallMonitor>>,
    /// Set to ask the display to close.
    pub quit: AtomicBool,
    /// The pages' pointers, for the display to take. The queue holds only the newest list.
    pub remote_pointers: ArrayQueue<Vec<RemotePointer>>,
    canvas: Mutex<Canvas>,
    /// A ring buffer of milliseconds, each as the bits of an `f32`.
    frame_ms_bits: [AtomicU32; TIMED_FRAMES],
    frame_count: AtomicUsize,
}

impl SharedDisplay {
    pub fn new(canvas: Canvas) -> Self {
        Self {
            wall: None,
            quit: AtomicBool::new(false),
            remote_pointers: ArrayQueue::new(1),
            canvas: Mutex::new(canvas),
            frame_ms_bits: [const { AtomicU32::new(0) }; TIMED_FRAMES],
            frame_count: AtomicUsize::new(0),
        }
    }

    /// Notes a frame's canvas and how long it took. If the canvas is being read, it is left for
    /// the next frame to update.
    pub fn record_frame(&self, canvas: Canvas, frame_time: Duration) {
        let slot = self.frame_count.fetch_add(1, Relaxed) % TIMED_FRAMES;
        let milliseconds = frame_time.as_secs_f32() * 1e3;
        self.frame_ms_bits[slot].store(milliseconds.to_bits(), Relaxed);
        if let Ok(mut last_canvas) = self.canvas.try_lock() {
            *last_canvas = canvas;
        }
    }

    /// The canvas of the display's last frame.
    pub fn canvas(&self) -> Canvas {
        *locked(&self.canvas)
    }

    /// How long the last frames took, in milliseconds. None before the first.
    pub fn frame_times(&self) -> Option<Percentiles> {
        let frame_count = self.frame_count.load(Relaxed);
        let filled_slots = self.frame_ms_bits.iter().take(frame_count);
        Percentiles::of(filled_slots.map(|bits| f32::from_bits(bits.load(Relaxed))))
    }
}
