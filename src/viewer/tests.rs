//! Recorded input, replayed against a viewer with a real model and a made-up clock.

use std::{sync::Arc, thread, time::Duration};

use super::{Button, Input, Level, Model, StartOptions, Viewer, WheelDelta, WheelModifiers};
use crate::{
    analysis::cells::Interval,
    base::{Rect, Size},
    formats::generate::Shape,
    scene::{Canvas, SceneBuilder},
    testing::{TestSession, newick, ragged_newick},
    view::{Opening, PanelIndex, marks::NodeGeometry},
};

/// How far the clock moves with each step of a recording.
const STEP_TIME: Duration = Duration::from_millis(10);

/// A step waits for the other threads up to this many times, each for `POLL_INTERVAL` of real time.
const MAX_POLLS: usize = 20_000;
const POLL_INTERVAL: Duration = Duration::from_micros(300);

struct Replay {
    viewer: Viewer,
    time: Duration,
    /// Keeps the files on the disk.
    _files: TestSession,
}

impl Replay {
    /// Opens the same files in a model of its own, on a canvas of 1000 by 800 pixels.
    fn new(files: TestSession) -> Replay {
        let open_files = files.snapshot().view.files.iter();
        let options = StartOptions {
            opening: Opening {
                paths: open_files.map(|file| file.path.clone().unwrap()).collect(),
                ..Opening::default()
            },
            ..StartOptions::default()
        };
        let canvas = Canvas::new(Size::new(1000, 800));
        let connection = Model::start(options, canvas, Arc::default(), Arc::new(|| {})).unwrap();
        let mut replay = Replay {
            viewer: Viewer::new(connection, canvas, SceneBuilder::new().unwrap()).unwrap(),
            time: Duration::ZERO,
            _files: files,
        };
        replay.play("wait 1000");
        replay
    }

    /// Plays steps that are separated by semicolons, and lets the other threads finish after each.
    fn play(&mut self, recording: &str) {
        for step in recording.split(';').map(str::trim) {
            self.perform(step);
            self.time += STEP_TIME;
            self.draw_until_idle(step);
        }
    }

    /// A step is `wait` with milliseconds, an input, or else a command.
    fn perform(&mut self, step: &str) {
        if let Some(milliseconds) = step.strip_prefix("wait ") {
            self.time += Duration::from_millis(milliseconds.parse().unwrap());
        } else if let Some(input) = parse_input(step) {
            self.viewer.input(input, self.time);
        } else {
            self.viewer.send(step.parse().unwrap());
        }
    }

    fn open_alike(&mut self) {
        let canvas = self.viewer.canvas;
        self.viewer.connection.open_alike(canvas);
        self.draw_until_idle("opening alike");
    }

    fn draw_until_idle(&mut self, step: &str) {
        for _ in 0..MAX_POLLS {
            thread::sleep(POLL_INTERVAL);
            self.viewer.poll(self.time);
            self.viewer.frame(self.viewer.canvas, self.time, None);
            if !self.viewer.is_busy() && self.viewer.queries.pending_count == 0 {
                return;
            }
        }
        panic!("the viewer is still busy after: {step}");
    }

    /// The box around the selected clade and the edge into it.
    fn selection_rect(&self) -> Rect {
        let node = self.viewer.snapshot.selection().unwrap();
        let panel = self.viewer.scene.plan().unwrap().panel(node.panel);
        panel.frame_of_subtree(&node.geometry)
    }

    /// The pixel in the middle of the edge into the selected node.
    fn selected_edge_middle(&self) -> [i32; 2] {
        let node = self.viewer.snapshot.selection().unwrap();
        let panel = self.viewer.scene.plan().unwrap().panel(node.panel);
        let edge = panel.frame_of_subtree(&NodeGeometry {
            max_x: node.geometry.x,
            ..node.geometry
        });
        [
            edge.left.midpoint(edge.right),
            edge.top.midpoint(edge.bottom),
        ]
    }

    fn move_to_selection(&mut self) {
        let [x, y] = self.selected_edge_middle();
        self.play(&format!("move {x} {y}"));
    }

    /// The share of the leaves that the view puts at a row of the picture.
    fn leaf_share_at(&self, y: f64) -> f64 {
        let panel = self.viewer.scene.plan().unwrap().panel(PanelIndex::FIRST);
        let [_, screen_share] = panel.areas.shares([0.0, y]);
        self.viewer.snapshot.view.panels[0].y.to_data(screen_share)
    }

    fn is_unstretched(&self) -> bool {
        let mut panels = self.viewer.snapshot.view.panels.iter();
        panels.all(|panel| panel.x.is_even() && panel.y.is_even())
    }

    #[track_caller]
    fn assert_selection_spans(&self, top: i32, bottom: i32) {
        let rect = self.selection_rect();
        assert!(
            (rect.top - top).abs() <= 1 && (rect.bottom - bottom).abs() <= 1,
            "{rect:?} should span the rows from {top} to {bottom}"
        );
    }
}

fn parse_input(step: &str) -> Option<Input> {
    let words: Vec<&str> = step.split(' ').collect();
    let pair = |x: &str, y: &str| [x.parse().unwrap(), y.parse().unwrap()];
    match words[..] {
        ["move", x, y] => Some(Input::Move(pair(x, y))),
        ["press"] => Some(Input::Press(Button::Primary)),
        ["shift-press"] => Some(Input::Press(Button::Shifted)),
        ["right-press"] => Some(Input::Press(Button::Secondary)),
        ["release"] => Some(Input::Release),
        ["wheel", x, y] => Some(Input::Wheel(pair(x, y))),
        ["scroll", x, y] => Some(Input::Scroll(pair(x, y))),
        _ => None,
    }
}

#[test]
fn the_wheel_goes_from_the_whole_tree_to_a_marked_leaf_and_back() {
    let mut replay = Replay::new(TestSession::generated(Shape::Yule, 300_000));
    let leaf = replay.viewer.snapshot.panels[0].tree.leaf_nodes()[123_456].0;
    replay.play(&format!("mark #{leaf}; select #{leaf}"));
    replay.move_to_selection();
    replay.play(&format!("{} wait 1000", "wheel 0 1;".repeat(24)));
    let leaf_rows = replay.selection_rect().height();
    assert!(leaf_rows >= 15, "the leaf has {leaf_rows} rows");
    let hovered = replay.viewer.hovered.as_ref().unwrap();
    assert_eq!(hovered.details.reference, format!("1#{leaf}"));

    replay.play("undo");
    assert!(
        replay.is_unstretched() && replay.viewer.snapshot.selection().is_some(),
        "the whole turn is one step"
    );

    replay.play("redo; wait 1000");
    replay.play(&format!("{} wait 1000", "wheel 0 -1;".repeat(32)));
    assert!(replay.is_unstretched());
}

#[test]
fn a_notch_is_eased_about_the_hovered_node_and_a_touchpad_is_followed_at_once() {
    let mut replay = Replay::new(TestSession::generated(Shape::Star, 40));
    replay.play("select #12");
    replay.move_to_selection();
    replay.play("select");
    let node_share = 11.5 / 40.0;
    let magnification = |replay: &Replay| replay.viewer.axes[0].y.magnification(node_share);

    replay.play("wheel 0 1");
    let mut magnifications = vec![1.0];
    for _ in 0..20 {
        let drift = replay.viewer.axes[0].y.to_screen(node_share) - node_share;
        assert!(drift.abs() < 1e-3, "the node has moved");
        magnifications.push(magnification(&replay));
        replay.play("wait 6");
    }
    magnifications.dedup();
    assert!(magnifications.is_sorted(), "{magnifications:?}");
    assert!(
        (5..12).contains(&magnifications.len()),
        "{magnifications:?}"
    );

    let after_one_notch = magnification(&replay);
    replay.play("reset; wait 1000; scroll 0 1");
    assert!((magnification(&replay) - after_one_notch).abs() < 1e-6);
}

#[test]
fn only_whole_lines_are_notches() {
    let no_keys = WheelModifiers::default();
    let shift = WheelModifiers {
        shift: true,
        control: false,
    };
    assert_eq!(
        Input::wheel(WheelDelta::Lines([0.0, -2.0]), no_keys),
        Input::Wheel([0.0, -2.0])
    );
    assert_eq!(
        Input::wheel(WheelDelta::Lines([0.0, 0.25]), no_keys),
        Input::Scroll([0.0, 0.25])
    );
    assert_eq!(
        Input::wheel(WheelDelta::Points([0.0, 40.0]), shift),
        Input::Scroll([1.0, 0.0])
    );
}

#[test]
fn a_click_selects_and_the_frame_can_be_resized_and_moved() {
    let mut replay = Replay::new(TestSession::generated(Shape::Star, 40));
    replay.play("select #20");
    let [x, y] = replay.selected_edge_middle();
    let Rect { top, bottom, .. } = replay.selection_rect();
    replay.play(&format!("select; move {x} {y}; press; release; wait 1000"));
    let selected = replay.viewer.selected.as_ref().unwrap();
    assert_eq!(selected.details.reference, "1#20");

    // Dragging the lower side resizes the box.
    replay.play(&format!("move {x} {bottom}; press"));
    replay.play(&format!("move {x} {}", bottom + 50));
    replay.play(&format!("move {x} {}; release", bottom + 200));
    replay.assert_selection_spans(top, bottom + 200);

    // Dragging the inside moves it.
    replay.play(&format!("move {x} {}; press", top + 100));
    replay.play(&format!("move {x} {top}; release"));
    replay.assert_selection_spans(top - 100, bottom + 100);

    replay.play("undo; undo");
    assert!(replay.is_unstretched());
}

#[test]
fn a_dragged_out_box_stretches_both_ways_and_a_drag_slides() {
    let mut replay = Replay::new(TestSession::generated(Shape::Yule, 5000));
    replay.play("move 200 300; shift-press; move 300 350; release");
    replay.play("move 300 350; press; move 500 600; release");
    let rect = replay.viewer.stretch_box_rect().unwrap();
    assert!((rect.top - 300).abs() <= 1, "{rect:?}");
    assert!((rect.bottom - 600).abs() <= 1, "{rect:?}");
    assert!((rect.right - 500).abs() <= 3, "{rect:?}");

    let grabbed = replay.leaf_share_at(450.0);
    replay.play("move 700 450; press; move 702 300; release");
    assert!((replay.leaf_share_at(300.0) - grabbed).abs() < 1e-9);
}

#[test]
fn a_double_click_focuses_in_a_step_that_can_be_interrupted() {
    let mut replay = Replay::new(TestSession::generated(Shape::Star, 20_000));
    replay.play("move 100 400; press; release; press; release; wait 40");
    let accordion = &replay.viewer.axes[0].y;
    let middle_share = accordion.to_screen(0.51) - accordion.to_screen(0.49);
    assert!(middle_share > 0.05 && middle_share < 0.7, "{middle_share}");

    replay.play("reset; wait 1000");
    assert!(replay.viewer.axes[0].y.is_even());
}

#[test]
fn a_menu_names_its_node_and_a_mistake_is_a_notice() {
    let mut replay = Replay::new(TestSession::new(&["((b:1,'A\x07':1):1,c:2);"]));
    replay.play("search [ --regex; search . --regex; select c");
    let notice = &replay.viewer.notices[0];
    assert_eq!(notice.level, Level::Error);
    assert!(notice.text.contains("unclosed"));
    let hit_titles: Vec<&str> = replay.viewer.hits.iter().map(|hit| &*hit.title).collect();
    assert_eq!(hit_titles, ["A\u{fffd}", "b", "c"]);

    replay.move_to_selection();
    replay.play("right-press; release");
    let node = &replay.viewer.menu.as_ref().unwrap().node;
    assert_eq!(node.as_ref().unwrap().details.title, "c");
}

#[test]
fn gestures_suit_the_layout() {
    let fasta: String = (0..200)
        .map(|row| format!(">t{row}\n{}\n", "ACGT".repeat(100)))
        .collect();
    let tree = ragged_newick(&mut fastrand::Rng::with_seed(1), 0..200);
    let mut replay = Replay::new(TestSession::new(&[&tree, &fasta]));

    // On an alignment a box chooses cells, and the wheel stretches the rows and the columns.
    replay.play("move 700 300; shift-press; move 800 400; release");
    let block = replay.viewer.boxed_cells().unwrap();
    let span = |Interval(first, last)| last - first;
    assert!((20..40).contains(&span(block.rows)), "{:?}", block.rows);
    assert!(
        (55..80).contains(&span(block.columns)),
        "{:?}",
        block.columns
    );
    replay.play("move 600 600; wheel 0 3; wait 1000");
    let panel = &replay.viewer.snapshot.view.panels[0];
    assert!(panel.x.is_even());
    assert!(!panel.y.is_even());
    assert!(!panel.columns.is_even());

    // An icicle's leaves run from left to right.
    replay.play("reset; layout icicle; wait 1000; move 900 100; wheel 0 3; wait 1000");
    assert!(replay.viewer.snapshot.view.panels[0].y.magnification(0.9) > 2.0);

    // A drag orbits a stack, and stretches nothing.
    replay.play("layout stack; wait 1000");
    replay.play("move 500 400; press; move 450 420; move 400 440; release");
    let camera = replay.viewer.snapshot.view.camera.unwrap();
    assert!(camera.yaw > 10.0);
    assert!(camera.pitch > 3.0);
    assert!(replay.is_unstretched());
}

#[test]
fn a_pointer_at_rest_does_not_hover_on_what_a_command_brings_under_it() {
    let mut replay = Replay::new(TestSession::generated(Shape::Star, 20_000));
    replay.play("move 100 400");
    assert!(replay.viewer.hovered.is_some());
    replay.play("stretch #5 0.1; wait 1000; wait 10");
    assert!(replay.viewer.hovered.is_none());
    replay.play("move 100 401");
    assert!(replay.viewer.hovered.is_some());
}

#[test]
fn two_trees_open_alike_once_and_only_while_nothing_has_touched_them() {
    const TREES: [&str; 2] = ["((a,b),(c,d));", "((d,c),(b,a));"];
    let second_tree = |replay: &Replay| newick(&replay.viewer.snapshot.panels[1].tree);

    let mut looked_at = Replay::new(TestSession::new(&TREES));
    assert_eq!(second_tree(&looked_at), TREES[1]);
    looked_at.open_alike();
    assert_eq!(second_tree(&looked_at), TREES[0]);
    looked_at.play("undo");
    looked_at.open_alike();
    assert_eq!(second_tree(&looked_at), TREES[1]);

    let mut scripted = Replay::new(TestSession::new(&TREES));
    scripted.play("select 2#1");
    scripted.open_alike();
    assert_eq!(second_tree(&scripted), TREES[1]);
}

#[test]
fn a_tooltip_spares_the_clade_its_names_and_its_match() {
    let leaves: Vec<String> = (0..30).map(|leaf| format!("t{leaf}")).collect();
    let others = leaves.join(",");
    let first = format!("(((a,b),c)Named,({others}));");
    let second = format!("(({others}),((a,c),b));");
    let mut replay = Replay::new(TestSession::new(&[&first, &second]));
    replay.play("select Named; wait 1000");
    replay.move_to_selection();

    let viewer = &replay.viewer;
    let hovered = viewer.hovered.as_ref().unwrap();
    let plan = viewer.scene.plan().unwrap();
    let holds_a_card = |space: &Rect| space.width() >= 310 && space.height() >= 200;
    let space = viewer
        .tooltip_spaces()
        .into_iter()
        .find(holds_a_card)
        .unwrap();
    assert!(viewer.canvas.size.rect().encloses(space));
    for node in [hovered.node, hovered.counterparts[0]] {
        let frame = plan.panel(node.panel).frame_of_subtree(&node.geometry);
        assert!(!space.overlaps(frame));
        let clade = node.id().0..node.geometry.end;
        let labels = viewer.scene.labels_of(node.panel);
        let names: Vec<_> = labels
            .filter(|label| clade.contains(&label.node.0))
            .collect();
        assert!(names.len() >= 3);
        assert!(names.iter().all(|name| !space.overlaps(name.rect)));
    }
}
