//! What a display and its remote tell each other. The display's side never waits.

use std::sync::{
    Arc, Mutex, PoisonError,
    atomic::{AtomicBool, AtomicU32, AtomicUsize, Ordering::Relaxed},
};

use crossbeam_queue::ArrayQueue;

use super::Pointed;
use crate::scene::Canvas;

/// Frames whose times are kept.
const FRAMES: usize = 128;

/// Someone else's pointer.
#[derive(Clone)]
pub struct Guest {
    pub panel: usize,
    /// As shares of the accordions.
    pub at: [f64; 2],
    pub hovered: Option<Arc<Pointed>>,
}

impl PartialEq for Guest {
    fn eq(&self, other: &Guest) -> bool {
        let parts = |guest: &Guest| (guest.panel, guest.at, guest.hovered.as_ref().map(Arc::as_ptr));
        parts(self) == parts(other)
    }
}

pub struct Shared {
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
            quit: false.into(),
            guests: ArrayQueue::new(1),
            canvas: canvas.into(),
            times: [const { AtomicU32::new(0) }; FRAMES],
            frames: 0.into(),
        }
    }

    pub fn record(&self, canvas: Canvas, time: std::time::Duration) {
        self.times[self.frames.fetch_add(1, Relaxed) % FRAMES].store((time.as_secs_f32() * 1e3).to_bits(), Relaxed);
        if let Ok(mut kept) = self.canvas.try_lock() {
            *kept = canvas;
        }
    }

    /// That of the display's last frame.
    pub fn canvas(&self) -> Canvas {
        *self.canvas.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Of the last frames, in milliseconds, from the shortest.
    pub fn frame_times(&self) -> Vec<f32> {
        let mut times: Vec<f32> =
            self.times.iter().take(self.frames.load(Relaxed)).map(|bits| f32::from_bits(bits.load(Relaxed))).collect();
        times.sort_by(f32::total_cmp);
        times
    }
}
