//! The lines that tell the operator how the nodes are doing.
//!
//! Each problem is announced once, and so is its end. States that pass by themselves, such as
//! being slow, are only in `status`.

use super::roster::{NodeState, Roster};
use crate::{base::text::counted, wall::file::WallConfig};

/// Remembers what the operator has been told.
pub struct Announcer {
    /// In the order of the wall's nodes.
    histories: Vec<NodeHistory>,
    has_announced_wall_up: bool,
}

#[derive(Clone, Default)]
struct NodeHistory {
    /// The last problem that was announced, until the node is up again.
    announced_problem: Option<String>,
    has_been_up: bool,
}

/// The result of one look at all nodes.
pub struct Review {
    /// What is new since the last look.
    pub lines: Vec<String>,
    /// Every node is a launched one that has failed without ever being up.
    pub no_node_can_start: bool,
}

impl Announcer {
    pub fn new(wall: &WallConfig) -> Announcer {
        Announcer {
            histories: vec![NodeHistory::default(); wall.nodes.len()],
            has_announced_wall_up: false,
        }
    }

    pub fn review(&mut self, wall: &WallConfig, roster: &Roster) -> Review {
        let mut lines = Vec::new();
        let mut all_are_up = true;
        let mut no_node_can_start = true;
        for (node, history) in wall.node_indices().zip(&mut self.histories) {
            let config = wall.node(node);
            let state = roster.state(wall, node);
            if state == NodeState::Up {
                history.has_been_up = true;
                if history.announced_problem.take().is_some() {
                    lines.push(format!("{} is up", config.title()));
                }
            } else if let Some(problem) = problem(state, roster.record(node).failure.as_deref())
                && history.announced_problem.as_ref() != Some(&problem)
            {
                lines.push(format!("{} {problem}", config.title()));
                history.announced_problem = Some(problem);
            }
            all_are_up &= state == NodeState::Up;
            no_node_can_start &=
                state == NodeState::Failed && !history.has_been_up && !config.manual;
        }
        if all_are_up && !self.has_announced_wall_up {
            self.has_announced_wall_up = true;
            lines.push(wall_is_up(wall));
        }
        Review {
            lines,
            no_node_can_start,
        }
    }
}

/// The words that follow a node's title, if its state is worth a line.
fn problem(state: NodeState, failure: Option<&str>) -> Option<String> {
    match state {
        NodeState::Failed => failure.map(|cause| format!("failed: {cause}")),
        NodeState::Lost | NodeState::Awaited => Some(format!("is {}", state.name())),
        NodeState::Starting | NodeState::Fetching | NodeState::Up | NodeState::Slow => None,
    }
}

fn wall_is_up(wall: &WallConfig) -> String {
    let nodes = counted(wall.nodes.len(), "node", "nodes");
    let tiles = counted(wall.tile_rects().len(), "tile", "tiles");
    format!("the wall is up: {}, {tiles} on {nodes}", wall.size)
}
