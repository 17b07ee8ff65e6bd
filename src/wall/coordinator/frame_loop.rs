//! The coordinator's frame loop: it sends the state, waits at the barrier, and tells the nodes to
//! swap.
//!
//! It runs a viewer like a window's, for gestures and animation, but with an empty clip, so that it
//! draws nothing itself. A frame whose state is the same as the last one's is not sent.

use std::{
    sync::{Arc, atomic::Ordering},
    thread::JoinHandle,
    time::{Duration, Instant},
};

use anyhow::{Result, anyhow, ensure};

use super::{
    Coordinator, Event, FrameMessages, announce::Announcer, capture::CaptureQueue, launch,
};
use crate::{
    base::{Rect, locked, spawn},
    scene::{Canvas, SceneBuilder, SystemClock},
    store::{cache::Cache, parts::SharedPart},
    view::{Axes, Snapshot},
    viewer::{ModelLink, RemotePointer, SharedDisplay, Viewer},
    wall::{
        frame_axes::FrameAxes,
        message::{CoordinatorMessage, FrameState, encode},
    },
    window::keys,
};

/// A command that takes longer has its progress shown on the wall.
const PROGRESS_NOTICE_DELAY: Duration = Duration::from_millis(600);
/// The longest wait for an event while no frame is wanted.
const IDLE_WAIT: Duration = Duration::from_secs(1);
/// No more queued events are taken at once, so that a flood of them cannot hold up a frame.
const MAX_EVENTS_AT_ONCE: usize = 1000;

/// A part that frames name by its hash. The packer serves a part only while someone holds it, and
/// nodes may still be fetching the one before, so that is held too.
#[derive(Default)]
struct ServedPart<T> {
    current: Arc<T>,
    previous: Arc<T>,
}

impl<T> ServedPart<T> {
    fn replace(&mut self, value: T) {
        self.previous = std::mem::replace(&mut self.current, Arc::new(value));
    }
}

/// The loop that turns the view into frames and keeps the nodes in step.
pub struct FrameLoop {
    coordinator: Arc<Coordinator>,
    viewer: Viewer,
    /// The state that is shared with the remote.
    shared: Arc<SharedDisplay>,
    /// The whole wall.
    canvas: Canvas,
    /// The viewer's snapshot, less what is not needed for drawing.
    snapshot: ServedPart<Snapshot>,
    /// The axes as they were when they last stood still.
    resting_axes: ServedPart<Vec<Axes>>,
    last_packed_state: Vec<u8>,
    last_frame_start: Option<Instant>,
    /// The picture may have changed since the last frame.
    frame_due: bool,
    /// Since when a command has been reporting progress.
    busy_since: Option<Instant>,
    browser_pointers: Vec<RemotePointer>,
    operator_pointer: Option<RemotePointer>,
    captures: CaptureQueue,
    announcer: Announcer,
}

impl FrameLoop {
    pub fn new(
        coordinator: &Arc<Coordinator>,
        link: ModelLink,
        shared: Arc<SharedDisplay>,
    ) -> Result<FrameLoop> {
        let canvas = shared.canvas();
        let worker_count = 1;
        let scene =
            SceneBuilder::with_clock_and_workers(Arc::new(SystemClock::default()), worker_count)?;
        Ok(FrameLoop {
            viewer: Viewer::new(link, canvas, scene)?,
            coordinator: coordinator.clone(),
            shared,
            canvas,
            snapshot: ServedPart::default(),
            resting_axes: ServedPart::default(),
            last_packed_state: Vec::new(),
            last_frame_start: None,
            frame_due: true,
            busy_since: None,
            browser_pointers: Vec::new(),
            operator_pointer: None,
            captures: CaptureQueue::default(),
            announcer: Announcer::new(&coordinator.wall),
        })
    }

    /// Starts the nodes, runs until the wall quits, and leaves none of them behind. `log` gets the
    /// lines for the operator.
    pub fn run(mut self, log: &dyn Fn(&str)) -> Result<()> {
        let supervisors = self.start_supervisors();
        let spawn_error = supervisors.iter().find_map(|thread| thread.as_ref().err());
        let result = match spawn_error {
            Some(error) => Err(anyhow!("{error:#}")),
            None => self.run_until_quit(log),
        };
        self.coordinator.quit();
        self.coordinator.tell_nodes_to_quit();
        for supervisor in supervisors.into_iter().flatten() {
            let _ = supervisor.join();
        }
        result?;
        self.viewer.connection.model.close();
        Ok(())
    }

    /// Starts a thread for each node that the coordinator is to launch.
    fn start_supervisors(&self) -> Vec<Result<JoinHandle<()>>> {
        let wall = &self.coordinator.wall;
        let mut supervisors = Vec::new();
        for node in wall.node_indices() {
            if !wall.node(node).manual {
                let coordinator = self.coordinator.clone();
                let supervise = move || launch::supervise(&coordinator, node);
                supervisors.push(spawn("launcher", supervise));
            }
        }
        supervisors
    }

    fn run_until_quit(&mut self, log: &dyn Fn(&str)) -> Result<()> {
        while !self.coordinator.is_quitting() && !self.shared.quit.load(Ordering::Acquire) {
            let next_frame_at = match self.last_frame_start {
                Some(start) => start + self.coordinator.wall.frame_interval,
                None => Instant::now(),
            };
            let wake_at = if self.wants_frame() {
                next_frame_at
            } else {
                Instant::now() + IDLE_WAIT
            };
            self.handle_events(wake_at, log);
            self.poll_for_changes(log)?;
            if Instant::now() >= next_frame_at && self.wants_frame() {
                self.run_frame(log)?;
            }
            self.serve_captures();
            self.announce_changes(log)?;
        }
        Ok(())
    }

    fn wants_frame(&self) -> bool {
        self.frame_due || self.coordinator.needs_refinement.load(Ordering::Relaxed)
    }

    /// Handles the events that are queued, or waits for one until `deadline`.
    fn handle_events(&mut self, deadline: Instant, log: &dyn Fn(&str)) {
        let coordinator = self.coordinator.clone();
        let events = &coordinator.event_receiver;
        let first = events.recv_deadline(deadline).ok();
        let time = coordinator.uptime();
        let queued = events.try_iter().take(MAX_EVENTS_AT_ONCE);
        for event in first.into_iter().chain(queued) {
            self.handle_event(event, time, log);
        }
    }

    fn handle_event(&mut self, event: Event, time: Duration, log: &dyn Fn(&str)) {
        match event {
            Event::Wake => return,
            Event::Log(line) => log(&line),
            Event::OperatorPointer(pointer) => self.operator_pointer = pointer,
            Event::Capture(reply) => self.captures.push(reply),
            Event::Input {
                input,
                hovered_label,
            } => {
                self.viewer.hovered_label = hovered_label;
                self.viewer.input(input.clamped(), time);
            }
            Event::Key { row } => keys::perform_binding(row, &mut self.viewer, time),
        }
        self.frame_due = true;
    }

    /// Takes what the commands' thread and the remote have left for the viewer.
    fn poll_for_changes(&mut self, log: &dyn Fn(&str)) -> Result<()> {
        self.frame_due |= self.viewer.poll(self.coordinator.uptime());
        if let Some(failure) = self.viewer.start_failure.take() {
            return Err(failure);
        }
        for notice in self.viewer.notices.drain(..) {
            log(&notice.terminal_line());
        }
        if let Some(pointers) = self.shared.remote_pointers.pop() {
            self.browser_pointers = pointers;
            self.frame_due = true;
        }
        if self.viewer.progress.read().is_some() {
            self.busy_since.get_or_insert_with(Instant::now);
            self.frame_due = true;
        } else if self.busy_since.is_some() {
            // One more frame takes the notice of progress down.
            self.busy_since = None;
            self.frame_due = true;
        }
        Ok(())
    }

    fn run_frame(&mut self, log: &dyn Fn(&str)) -> Result<()> {
        let start = Instant::now();
        let state = self.next_state();
        let coordinator = &self.coordinator;
        let needs_refinement = coordinator.needs_refinement.swap(false, Ordering::Relaxed);
        let packed_state = coordinator.packer.pack(&state)?;
        // The test pattern counts frames, so it changes though its state does not.
        self.frame_due |= state.shows_pattern;
        if packed_state == self.last_packed_state && !needs_refinement && !state.shows_pattern {
            // A frame that is not sent sets the pace only if another is due, or the loop would
            // spin. Otherwise the next change need not wait for it.
            if self.frame_due || self.last_frame_start.is_none() {
                self.last_frame_start = Some(start);
            }
            return Ok(());
        }
        self.last_frame_start = Some(start);
        self.last_packed_state.clone_from(&packed_state);
        self.draw_and_swap(packed_state, log);
        self.shared.record_frame(self.canvas, start.elapsed());
        Ok(())
    }

    fn draw_and_swap(&mut self, packed_state: Vec<u8>, log: &dyn Fn(&str)) {
        let coordinator = self.coordinator.clone();
        let start = Instant::now();
        let frame = locked(&coordinator.roster)
            .barrier
            .begin_frame(coordinator.uptime());
        let messages = FrameMessages {
            draw: encode(&CoordinatorMessage::Draw {
                frame,
                packed_state,
            }),
            swap: encode(&CoordinatorMessage::Swap(frame)),
        };
        coordinator.publisher.publish(messages.draw.clone());
        self.wait_at_barrier(log);
        locked(&coordinator.roster).end_frame(start.elapsed(), messages.draw.len());
        coordinator.publisher.publish(messages.swap.clone());
        *locked(&coordinator.shown_frame_messages) = Some(messages);
    }

    /// The deadline draws nearer as nodes become ready, so it is read again after every event.
    fn wait_at_barrier(&mut self, log: &dyn Fn(&str)) {
        loop {
            let roster = locked(&self.coordinator.roster);
            let is_complete = roster.barrier.is_complete();
            let deadline = self.coordinator.started_at + roster.barrier.deadline();
            drop(roster);
            if is_complete || Instant::now() >= deadline {
                return;
            }
            self.handle_events(deadline, log);
        }
    }

    /// Moves the viewer on to the present, and describes what it would draw.
    fn next_state(&mut self) -> FrameState {
        self.advance_viewer();
        self.update_snapshot();
        FrameState {
            snapshot: self.snapshot.current.clone(),
            axes: self.next_axes(),
            overlay: self.viewer.overlay.clone(),
            shows_pattern: self.shows_pattern(),
            notice: self.progress_notice(),
        }
    }

    fn advance_viewer(&mut self) {
        let pointers = self.browser_pointers.iter().chain(&self.operator_pointer);
        self.viewer.remote_pointers = pointers.cloned().collect();
        let canvas = Canvas {
            clip: Rect::default(),
            ..self.canvas
        };
        let report = self.viewer.frame(canvas, self.coordinator.uptime(), None);
        self.frame_due = !report.is_final();
        // A tile has no menu and no clipboard.
        self.viewer.menu = None;
        self.viewer.copied_text = None;
    }

    fn update_snapshot(&mut self) {
        let snapshot = &self.viewer.snapshot;
        if snapshot.edition == self.snapshot.current.edition {
            return;
        }
        // Nodes that use the same cache then find the trees there, and need not copy them.
        for panel in &snapshot.panels {
            Cache::of_user().link_by_digest(&panel.tree);
        }
        self.snapshot.replace(snapshot.for_drawing());
    }

    fn next_axes(&mut self) -> FrameAxes {
        let axes = &self.viewer.axes;
        if self.frame_due {
            return FrameAxes::moving(axes);
        }
        if *self.resting_axes.current != *axes {
            self.resting_axes.replace(axes.clone());
            // A hand that holds still is at rest, but that shows only when the next frame has the
            // same axes.
            if self.viewer.is_dragging() {
                self.frame_due = true;
                return FrameAxes::moving(axes);
            }
        }
        FrameAxes::Resting(SharedPart(self.resting_axes.current.clone()))
    }

    fn shows_pattern(&self) -> bool {
        self.viewer.snapshot.view.display.pattern
    }

    fn progress_notice(&self) -> Option<String> {
        if self.busy_since?.elapsed() > PROGRESS_NOTICE_DELAY {
            self.viewer.progress.in_words()
        } else {
            None
        }
    }

    /// No frame is sent while the pixels are gathered, so all are of the same one.
    fn serve_captures(&mut self) {
        if self.captures.is_empty() {
            return;
        }
        // With the test pattern a frame is always due, so any frame will do.
        let view_is_settled = (!self.frame_due || self.shows_pattern()) && !self.viewer.is_busy();
        self.captures.serve(&self.coordinator, view_is_settled);
    }

    /// Fails if no node could start and none is awaited.
    fn announce_changes(&mut self, log: &dyn Fn(&str)) -> Result<()> {
        let wall = &self.coordinator.wall;
        let mut roster = locked(&self.coordinator.roster);
        let review = self.announcer.review(wall, &roster);
        roster.stop_waiting_for_silent_nodes();
        drop(roster);
        for line in &review.lines {
            if !self.coordinator.is_quitting() {
                log(line);
            }
        }
        ensure!(!review.no_node_can_start, "no node of the wall could start");
        Ok(())
    }
}
