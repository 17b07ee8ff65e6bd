//! What is known of each node. The frame loop, Zenoh's threads, the launchers and the remote all come here.

use std::{
    collections::VecDeque,
    time::{Duration, Instant},
};

use serde_json::{Value, json};

use super::barrier::Barrier;
use crate::{
    base::text::plain,
    viewer::{NodeStatus, Spread},
    wall::{
        BUILD,
        file::Wall,
        message::{Health, Hello, Welcome},
    },
};

/// A node that says nothing for this long is lost.
const SILENCE: Duration = Duration::from_millis(700);
/// Frames whose figures are kept.
const FRAMES: usize = 256;

#[derive(Default)]
pub struct Member {
    /// The process that holds the place, and its id on its host.
    process: Option<(u32, u32)>,
    heard: Option<Instant>,
    pub health: Health,
    /// Why it last ended or was refused, until it shows a frame again.
    pub failure: Option<String>,
    pub was_up: bool,
    /// The last frame that it drew, and whether that was exact.
    pub drawn: (u64, bool),
}

impl Member {
    pub fn is_alive(&self) -> bool {
        self.heard.is_some_and(|heard| heard.elapsed() < SILENCE)
    }
}

pub struct Roster {
    pub members: Vec<Member>,
    pub barrier: Barrier,
    /// The frame that the wall shows.
    pub shown: u64,
    /// For the last frames: the milliseconds from sending the state to sending the swap, and the state's bytes.
    figures: VecDeque<[f32; 2]>,
}

impl Roster {
    pub fn new(wall: &Wall) -> Roster {
        let (members, barrier) = (
            wall.nodes.iter().map(|_| Member::default()),
            Barrier::new(wall.nodes.len(), wall.interval),
        );
        Roster {
            members: members.collect(),
            barrier,
            shown: 0,
            figures: VecDeque::new(),
        }
    }

    /// The node's number, or why it has no place.
    pub fn admit(&mut self, wall: &Wall, hello: &Hello) -> Result<usize, Box<Welcome>> {
        let refused = |cause| Box::new(Welcome::Refused(cause));
        let node = wall
            .nodes
            .iter()
            .position(|node| node.name == hello.name)
            .ok_or_else(|| {
                let names: Vec<&str> = wall.nodes.iter().map(|node| &*node.name).collect();
                refused(format!(
                    "the wall has no node \"{}\"; choose one with --name: {}",
                    hello.name,
                    names.join(", ")
                ))
            })?;
        let member = &mut self.members[node];
        if hello.build != BUILD {
            let cause = format!(
                "the node is treewall {} and the coordinator is {BUILD}; install the same on both",
                hello.build
            );
            member.failure = Some(cause.clone());
            return Err(refused(cause));
        } else if member.is_alive()
            && member
                .process
                .is_some_and(|process| process.0 != hello.instance)
        {
            return Err(Box::new(Welcome::Taken));
        }
        (member.process, member.heard) = (Some((hello.instance, hello.pid)), Some(Instant::now()));
        (member.health, member.drawn) = Default::default();
        self.barrier.forget(node);
        Ok(node)
    }

    /// None for a process that has lost its place.
    pub fn heard_from(&mut self, node: usize, instance: u32) -> Option<&mut Member> {
        let member = self
            .members
            .get_mut(node)
            .filter(|member| member.process.is_some_and(|own| own.0 == instance))?;
        member.heard = Some(Instant::now());
        Some(member)
    }

    /// With no `failure`, an earlier one stands.
    pub fn ended(&mut self, node: usize, failure: Option<String>) {
        let member = &mut self.members[node];
        (member.heard, member.failure) = (None, failure.or(member.failure.take()));
        self.barrier.forget(node);
    }

    pub fn swapped(&mut self, waited: Duration, bytes: usize) {
        self.barrier.end();
        self.shown = self.barrier.frame;
        self.figures.truncate(FRAMES - 1);
        self.figures
            .push_front([waited.as_secs_f32() * 1e3, bytes as f32]);
    }

    pub fn state(&self, wall: &Wall, node: usize) -> &'static str {
        let (member, health) = (&self.members[node], &self.members[node].health);
        match member.is_alive() {
            false if member.failure.is_some() => "failed",
            false if member.process.is_some() => "lost",
            false if wall.nodes[node].manual => "awaited",
            true if health.fetching.is_some() => "fetching",
            true if health.shown > 0
                && (self.barrier.is_member(node) || health.shown == self.shown) =>
            {
                "up"
            }
            true if health.shown > 0 => "slow",
            _ => "starting",
        }
    }

    pub fn statuses(&self, wall: &Wall) -> Vec<NodeStatus> {
        let status = |(
            index,
            Member {
                process,
                health,
                failure,
                ..
            },
        ): (usize, &Member)| {
            let state = self.state(wall, index);
            let detail = failure
                .as_ref()
                .filter(|_| state == "failed")
                .or(health.fetching.as_ref());
            NodeStatus {
                name: wall.nodes[index].name.clone(),
                state,
                pid: process.map(|process| process.1),
                frame_ms: health.frame_ms,
                host: wall.nodes[index].host.clone(),
                frame: Some(health.shown).filter(|&frame| frame > 0),
                detail: plain(detail.unwrap_or(&health.detail)).into(),
            }
        };
        self.members.iter().enumerate().map(status).collect()
    }

    pub fn figures(&self, wall: &Wall) -> Value {
        let [barrier_ms, state_bytes] =
            [0, 1].map(|at| Spread::of(self.figures.iter().map(|frame| frame[at])));
        let size = wall.size.to_string();
        json!({"size": size, "frame": self.shown, "barrier_ms": barrier_ms, "state_bytes": state_bytes})
    }
}
