//! Takes in what the other threads have finished: the model's answers, and the results of queries.
//!
//! A new snapshot does not move the picture by itself. It gives each panel's animation a new
//! target, which the following frames approach.

use std::{mem, sync::Arc, time::Duration};

use super::{
    Answer, InspectedNode, MenuRequest, Viewer,
    pointer::StretchBox,
    queries::{PickPurpose, Query, QueryResult, RefreshScope},
};
use crate::view::{Axes, AxesAnimation, Command, PerPanel, Snapshot};

/// How long a command's change of the accordions takes to show.
const COMMAND_ANIMATION_DURATION: Duration = Duration::from_millis(450);

/// The most that an animation has already run in its first frame.
const MAX_HEAD_START: Duration = Duration::from_millis(16);

impl Viewer {
    /// Takes in what the other threads have finished, and says whether there was anything.
    pub fn poll(&mut self, time: Duration) -> bool {
        let mut has_news = false;
        while let Some(answer) = self.connection.receive() {
            self.apply_answer(answer, time);
            has_news = true;
        }
        while let Some(result) = self.queries.receive() {
            self.apply_query_result(result);
            has_news = true;
        }
        has_news
    }

    /// The time from which an animation runs that is asked for at `time`.
    ///
    /// An animation starts from the last frame's axes, and so from that frame's time. If it started
    /// at `time`, this frame would show none of it, and a wheel that turns in every frame would
    /// hold the picture still.
    pub(super) fn animation_start(&self, time: Duration) -> Duration {
        let earliest = time.saturating_sub(MAX_HEAD_START);
        self.last_frame_time.max(earliest).min(time)
    }

    fn apply_answer(&mut self, answer: Answer, time: Duration) {
        self.notices.extend(answer.notices);
        if answer.copied_text.is_some() {
            self.copied_text = answer.copied_text;
        }
        if self.start_failure.is_none() {
            self.start_failure = answer.start_failure;
        }

        let command_moves_picture = !answer.is_from_gesture
            && !self.is_dragging()
            && answer.snapshot.view.panels != self.snapshot.view.panels;
        if command_moves_picture {
            self.pointer.suspend_hover();
            self.hovered = None;
        }

        let duration = if answer.is_from_gesture {
            self.prediction.duration.unwrap_or(self.notch_duration)
        } else {
            COMMAND_ANIMATION_DURATION
        };
        self.replace_snapshot(answer.snapshot, self.animation_start(time), duration);
        if self.is_prediction_answered() {
            self.prediction.duration = None;
        }
    }

    fn is_prediction_answered(&self) -> bool {
        self.connection.answered_count >= self.prediction.request_number
    }

    /// Shows another snapshot, whose axes are reached in an animation of this start and duration.
    fn replace_snapshot(&mut self, snapshot: Arc<Snapshot>, start: Duration, duration: Duration) {
        let previous = mem::replace(&mut self.snapshot, snapshot);
        let panel_count = self.snapshot.panels.len();
        self.animations
            .resize_with(panel_count, AxesAnimation::default);
        self.axes.resize_with(panel_count, Axes::default);

        let has_same_trees = show_same_trees(&previous, &self.snapshot);
        if !has_same_trees || previous.view.layout != self.snapshot.view.layout {
            self.forget_pointed_nodes();
        }
        if has_same_trees {
            self.animate_to_snapshot(start, duration);
        } else {
            self.jump_to_snapshot(start);
        }

        if previous.edition != self.snapshot.edition {
            self.refresh_selection(RefreshScope::SelectionAndHits);
        } else if previous.view.selection != self.snapshot.view.selection {
            self.refresh_selection(RefreshScope::Selection);
        }
    }

    /// Drops all that refers to a node or a place of the picture that is no longer shown.
    fn forget_pointed_nodes(&mut self) {
        self.hovered = None;
        self.selected = None;
        self.menu = None;
        self.hovered_label = None;
        self.pointer.cancel();
    }

    /// Leaves out a panel that a gesture has moved further already, which would be pulled back.
    fn animate_to_snapshot(&mut self, start: Duration, duration: Duration) {
        for (index, panel) in self.snapshot.panels.indexed() {
            let is_ahead = index == self.prediction.panel && !self.is_prediction_answered();
            if !is_ahead {
                self.animations[index].set_target(&panel.axes, start, duration);
            }
        }
    }

    fn jump_to_snapshot(&mut self, start: Duration) {
        for (animation, panel) in self.animations.iter_mut().zip(&self.snapshot.panels) {
            animation.set_target(&panel.axes, start, Duration::ZERO);
        }
    }

    /// Puts the stretch box on the selection, and asks for what must be read from the tree.
    fn refresh_selection(&mut self, scope: RefreshScope) {
        self.pointer.stretch_box = StretchBox::of_selection(&self.snapshot);
        self.queries.send(Query::Refresh {
            snapshot: self.snapshot.clone(),
            scope,
        });
    }

    /// Other trees may have been opened while the query ran. Its node then counts as none.
    fn apply_query_result(&mut self, result: QueryResult) {
        match result {
            QueryResult::Refreshed { selected, hits } => {
                self.selected = selected.filter(|node| node.belongs_to(&self.snapshot));
                if let Some(hits) = hits {
                    self.hits = hits;
                }
            }
            QueryResult::Picked { purpose, node } => {
                let node = node.filter(|node| node.belongs_to(&self.snapshot));
                self.apply_pick(purpose, node);
            }
        }
    }

    fn apply_pick(&mut self, purpose: PickPurpose, node: Option<Arc<InspectedNode>>) {
        match purpose {
            PickPurpose::Hover if self.pointer.is_hovering() => self.hovered = node,
            PickPurpose::Hover => self.hovered = None,
            PickPurpose::Select => self.send(Command::Select {
                name: node.map(|node| node.details.reference.clone()),
                reveal: false,
            }),
            PickPurpose::Focus => {
                if let Some(node) = node {
                    let name = node.details.reference.clone();
                    self.send(Command::Focus { name });
                }
            }
            PickPurpose::Menu { position } => self.menu = Some(MenuRequest { position, node }),
        }
    }
}

/// Whether two snapshots have the very same tree in each panel.
fn show_same_trees(first: &Snapshot, second: &Snapshot) -> bool {
    let mut pairs = first.panels.iter().zip(&second.panels);
    first.panels.len() == second.panels.len()
        && pairs.all(|(first, second)| Arc::ptr_eq(&first.tree, &second.tree))
}
