//! What the coordinator knows of each node. The frame loop, Zenoh's threads, the supervisors and
//! the remote all share it, under one lock.
//!
//! A node's state is not stored, but follows from what it last said and how long ago that was.

use std::{
    collections::VecDeque,
    time::{Duration, Instant},
};

use serde_json::{Value, json};

use super::barrier::Barrier;
use crate::{
    base::text::plain,
    viewer::{NodeStatus, Percentiles},
    wall::{
        BUILD,
        file::{NodeIndex, WallConfig},
        message::{FrameNumber, Health, Hello, InstanceId},
    },
};

/// A node that says nothing for this long is lost.
const SILENCE_TIMEOUT: Duration = Duration::from_millis(700);
/// The number of recent frames that the statistics cover.
const MEASURED_FRAMES: usize = 256;

/// A node's state, as `docs/wall.md` lists them.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum NodeState {
    /// Someone else is to start it, and it has not joined yet.
    Awaited,
    /// It has shown no frame yet.
    Starting,
    /// It is copying data, or has failed to.
    Fetching,
    /// It shows frames, in step with the rest.
    Up,
    /// It missed a deadline, and is not waited for.
    Slow,
    /// It has fallen silent.
    Lost,
    /// It ended, or was refused.
    Failed,
}

impl NodeState {
    /// The word in `status` and in messages.
    pub fn name(self) -> &'static str {
        match self {
            NodeState::Awaited => "awaited",
            NodeState::Starting => "starting",
            NodeState::Fetching => "fetching",
            NodeState::Up => "up",
            NodeState::Slow => "slow",
            NodeState::Lost => "lost",
            NodeState::Failed => "failed",
        }
    }
}

/// Whether a process gets the place that it asks for.
pub enum Admission {
    Admitted,
    Refused(String),
    /// Another process holds the place, and is alive.
    Taken,
}

#[derive(Clone, Copy)]
struct NodeProcess {
    instance: InstanceId,
    /// Its id on its own host.
    pid: u32,
}

/// A frame that a node has reported as ready.
#[derive(Clone, Copy, Default)]
pub struct DrawnFrame {
    pub frame: FrameNumber,
    pub exact: bool,
}

/// What is known of one node.
#[derive(Default)]
pub struct NodeRecord {
    /// The process that holds the place, or last held it.
    process: Option<NodeProcess>,
    /// None before it has joined, and after it has ended.
    last_heard: Option<Instant>,
    pub health: Health,
    /// Why it last ended or was refused, until it shows a frame again.
    pub failure: Option<String>,
    pub last_drawn: DrawnFrame,
}

impl NodeRecord {
    pub fn is_alive(&self) -> bool {
        self.last_heard
            .is_some_and(|heard| heard.elapsed() < SILENCE_TIMEOUT)
    }

    pub fn has_shown_a_frame(&self) -> bool {
        self.health.shown_frame != FrameNumber::NONE
    }

    pub fn update_health(&mut self, health: Health) {
        self.health = health;
        if self.has_shown_a_frame() {
            self.failure = None;
        }
    }

    fn is_held_by(&self, instance: InstanceId) -> bool {
        self.process
            .is_some_and(|process| process.instance == instance)
    }
}

struct FrameMeasurement {
    /// From sending the state to sending the swap.
    barrier_ms: f32,
    state_bytes: f32,
}

/// The records of all nodes, and the barrier at which they meet.
pub struct Roster {
    /// In the order of the wall's nodes.
    records: Vec<NodeRecord>,
    pub barrier: Barrier,
    /// The last frame that the nodes were told to show.
    pub shown_frame: FrameNumber,
    /// The newest is first.
    measurements: VecDeque<FrameMeasurement>,
}

impl Roster {
    pub fn new(wall: &WallConfig) -> Roster {
        Roster {
            records: wall.nodes.iter().map(|_| NodeRecord::default()).collect(),
            barrier: Barrier::new(wall.nodes.len(), wall.frame_interval),
            shown_frame: FrameNumber::NONE,
            measurements: VecDeque::new(),
        }
    }

    pub fn record(&self, node: NodeIndex) -> &NodeRecord {
        &self.records[node.0]
    }

    /// Gives the place of `node` to the process that sent `hello`, if it may have it.
    pub fn admit(&mut self, node: NodeIndex, hello: &Hello) -> Admission {
        let record = &mut self.records[node.0];
        if hello.build != BUILD {
            let cause = format!(
                "the node is treewall {} and the coordinator is {BUILD}; install the same on both",
                hello.build
            );
            record.failure = Some(cause.clone());
            return Admission::Refused(cause);
        }
        if record.is_alive() && !record.is_held_by(hello.instance) {
            return Admission::Taken;
        }
        record.process = Some(NodeProcess {
            instance: hello.instance,
            pid: hello.pid,
        });
        record.last_heard = Some(Instant::now());
        record.health = Health::default();
        record.last_drawn = DrawnFrame::default();
        self.barrier.forget(node);
        Admission::Admitted
    }

    /// Notes a sign of life. Gives none if the wall has no such node, or the process does not hold
    /// its place.
    pub fn heard_from(&mut self, node: NodeIndex, instance: InstanceId) -> Option<&mut NodeRecord> {
        let record = self.records.get_mut(node.0)?;
        if !record.is_held_by(instance) {
            return None;
        }
        record.last_heard = Some(Instant::now());
        Some(record)
    }

    /// Notes that the node's process has ended, or could not start.
    pub fn mark_failed(&mut self, node: NodeIndex, cause: String) {
        let record = &mut self.records[node.0];
        record.last_heard = None;
        record.failure = Some(cause);
        self.barrier.forget(node);
    }

    pub fn stop_waiting_for_silent_nodes(&mut self) {
        for (index, record) in self.records.iter().enumerate() {
            if !record.is_alive() {
                self.barrier.forget(NodeIndex(index));
            }
        }
    }

    /// Closes the barrier, since the nodes are about to be told to swap.
    pub fn end_frame(&mut self, barrier_wait: Duration, state_bytes: usize) {
        self.barrier.end_frame();
        self.shown_frame = self.barrier.frame();
        self.measurements.truncate(MEASURED_FRAMES - 1);
        self.measurements.push_front(FrameMeasurement {
            barrier_ms: barrier_wait.as_secs_f32() * 1e3,
            state_bytes: state_bytes as f32,
        });
    }

    pub fn state(&self, wall: &WallConfig, node: NodeIndex) -> NodeState {
        let record = self.record(node);
        if record.is_alive() {
            self.state_of_live_node(node)
        } else if record.failure.is_some() {
            NodeState::Failed
        } else if record.process.is_some() {
            NodeState::Lost
        } else if wall.node(node).manual {
            NodeState::Awaited
        } else {
            NodeState::Starting
        }
    }

    fn state_of_live_node(&self, node: NodeIndex) -> NodeState {
        let record = self.record(node);
        if record.health.fetch_status.is_some() {
            NodeState::Fetching
        } else if !record.has_shown_a_frame() {
            NodeState::Starting
        } else if self.barrier.waits_for(node) || record.health.shown_frame == self.shown_frame {
            NodeState::Up
        } else {
            NodeState::Slow
        }
    }

    /// The `nodes` of `status`.
    pub fn statuses(&self, wall: &WallConfig) -> Vec<NodeStatus> {
        let nodes = wall.node_indices();
        nodes.map(|node| self.status(wall, node)).collect()
    }

    fn status(&self, wall: &WallConfig, node: NodeIndex) -> NodeStatus {
        let config = wall.node(node);
        let record = self.record(node);
        let health = &record.health;
        let state = self.state(wall, node);
        let detail = match (&record.failure, &health.fetch_status) {
            (Some(failure), _) if state == NodeState::Failed => failure,
            (_, Some(fetch_status)) => fetch_status,
            _ => &health.painter_description,
        };
        let frame = match health.shown_frame {
            FrameNumber::NONE => None,
            FrameNumber(number) => Some(number),
        };
        NodeStatus {
            name: config.name.clone(),
            state: state.name(),
            pid: record.process.map(|process| process.pid),
            frame_ms: health.frame_ms,
            host: config.host.clone(),
            frame,
            detail: plain(detail).into(),
        }
    }

    /// The `wall` of `status`.
    pub fn statistics(&self, wall: &WallConfig) -> Value {
        let barrier_ms = self.measurements.iter().map(|frame| frame.barrier_ms);
        let state_bytes = self.measurements.iter().map(|frame| frame.state_bytes);
        json!({
            "size": wall.size.to_string(),
            "frame": self.shown_frame,
            "barrier_ms": Percentiles::of(barrier_ms),
            "state_bytes": Percentiles::of(state_bytes),
        })
    }
}
