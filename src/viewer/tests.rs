//! Recorded input, replayed against the viewer.

use std::{sync::Arc, time::Duration};

use super::{Button, Input, Level, Model, Start, Turn, Viewer};
use crate::{
    base::Size,
    formats::generate::Shape,
    scene::{Canvas, SceneBuilder},
    testing::Opened,
    view::{Camera, Opening, PanelIndex, PanelNode},
};

struct Replay {
    viewer: Viewer,
    time: Duration,
    _files: Opened,
}

impl Replay {
    fn new(files: Opened) -> Replay {
        let paths = files
            .snapshot()
            .view
            .files
            .iter()
            .map(|file| file.path.clone().unwrap())
            .collect();
        let start = Start {
            opening: Opening {
                paths,
                ..Opening::default()
            },
            ..Start::default()
        };
        let canvas = Canvas::new(Size::new(1000, 800));
        let viewer = Viewer::new(
            Model::start(start, canvas, Arc::default(), Arc::new(|| {})).unwrap(),
            canvas,
            SceneBuilder::new().unwrap(),
        )
        .unwrap();
        let mut replay = Replay {
            viewer,
            time: Duration::ZERO,
            _files: files,
        };
        replay.play("wait 1000");
        replay
    }

    /// Steps are split by semicolons. One that is no input is a command.
    fn play(&mut self, recording: &str) {
        for step in recording.split(';').map(str::trim) {
            let numbers: Vec<f64> = step
                .split(' ')
                .filter_map(|word| word.parse().ok())
                .collect();
            match step.split(' ').next().unwrap() {
                "move" => self
                    .viewer
                    .input(Input::Move([numbers[0], numbers[1]]), self.time),
                "press" => self.viewer.input(Input::Press(Button::Primary), self.time),
                "shift-press" => self.viewer.input(Input::Press(Button::Shifted), self.time),
                "right-press" => self
                    .viewer
                    .input(Input::Press(Button::Secondary), self.time),
                "release" => self.viewer.input(Input::Release, self.time),
                "wheel" => self
                    .viewer
                    .input(Input::Wheel([numbers[0], numbers[1]]), self.time),
                "scroll" => self
                    .viewer
                    .input(Input::Scroll([numbers[0], numbers[1]]), self.time),
                "wait" => self.time += Duration::from_millis(numbers[0] as u64),
                _ => self.viewer.send(step.parse().unwrap()),
            }
            self.time += Duration::from_millis(10);
            let settled = (0..20_000).any(|_| {
                std::thread::sleep(Duration::from_micros(300));
                self.viewer.poll(self.time);
                self.viewer.frame(self.viewer.canvas, self.time, None);
                !self.viewer.is_busy() && self.viewer.queries.waiting == 0
            });
            assert!(settled, "{step}");
        }
    }

    /// The middle of the edge above the selection, and the rows of its clade.
    fn selection(&self) -> (String, [i32; 2]) {
        let (
            PanelNode {
                panel,
                geometry: spot,
            },
            plan,
        ) = (
            self.viewer.snapshot.selection().unwrap(),
            self.viewer.scene.plan().unwrap(),
        );
        let frame = plan.panel(panel).frame_of(&spot);
        let edge = plan
            .panel(panel)
            .frame_of(&crate::view::marks::NodeGeometry {
                max_x: spot.x,
                ..spot
            });
        (
            format!(
                "{} {}",
                edge.left.midpoint(edge.right),
                edge.top.midpoint(edge.bottom)
            ),
            [frame.top, frame.bottom],
        )
    }

    fn is_even(&self) -> bool {
        self.viewer
            .snapshot
            .view
            .panels
            .iter()
            .all(|panel| panel.x.is_even() && panel.y.is_even())
    }
}

#[test]
fn the_wheel_goes_from_the_whole_tree_to_a_marked_leaf_and_back() {
    let mut replay = Replay::new(Opened::generated(Shape::Yule, 300_000));
    let leaf = replay.viewer.snapshot.panels[0].tree.leaf_nodes()[123_456].0;
    replay.play(&format!("mark #{leaf}; select #{leaf}"));
    replay.play(&format!(
        "move {}; {} wait 1000",
        replay.selection().0,
        "wheel 0 1;".repeat(24)
    ));
    let [top, bottom] = replay.selection().1;
    assert!(bottom - top >= 15, "the leaf has {} rows", bottom - top);
    assert_eq!(
        replay.viewer.hovered.as_ref().unwrap().details.reference,
        format!("1#{leaf}")
    );
    replay.play("undo");
    assert!(
        replay.is_even() && replay.viewer.snapshot.selection().is_some(),
        "the whole turn is one step"
    );
    replay.play(&format!(
        "redo; wait 1000; {} wait 1000",
        "wheel 0 -1;".repeat(32)
    ));
    assert!(replay.is_even());
}

#[test]
fn a_notch_is_eased_about_the_hovered_node_and_a_touchpad_is_followed_at_once() {
    let mut replay = Replay::new(Opened::generated(Shape::Star, 40));
    replay.play("select #12");
    replay.play(&format!("move {}; select", replay.selection().0));
    let node = 11.5 / 40.0;
    let stretch = |replay: &Replay| replay.viewer.axes[0].y.magnification(node);

    replay.play("wheel 0 1");
    let mut stretches = vec![1.0];
    for _ in 0..20 {
        assert!(
            (replay.viewer.axes[0].y.screen(node) - node).abs() < 1e-3,
            "the node has moved"
        );
        stretches.push(stretch(&replay));
        replay.play("wait 6");
    }
    stretches.dedup();
    assert!(
        stretches.is_sorted() && (5..12).contains(&stretches.len()),
        "{stretches:?}"
    );

    let one_notch = stretch(&replay);
    replay.play("reset; wait 1000; scroll 0 1");
    assert!((stretch(&replay) - one_notch).abs() < 1e-6);
}

#[test]
fn only_whole_lines_are_notches() {
    assert_eq!(
        Input::wheel(Turn::Lines([0.0, -2.0]), false, false),
        Input::Wheel([0.0, -2.0])
    );
    assert_eq!(
        Input::wheel(Turn::Lines([0.0, 0.25]), false, false),
        Input::Scroll([0.0, 0.25])
    );
    assert_eq!(
        Input::wheel(Turn::Points([0.0, 40.0]), true, false),
        Input::Scroll([1.0, 0.0])
    );
}

#[test]
fn a_click_selects_and_the_frame_can_be_resized_and_moved() {
    let mut replay = Replay::new(Opened::generated(Shape::Star, 40));
    replay.play("select #20");
    let (at, [top, bottom]) = replay.selection();
    replay.play(&format!("select; move {at}; press; release; wait 1000"));
    assert_eq!(
        replay.viewer.selected.as_ref().unwrap().details.reference,
        "1#20"
    );
    let x = at.split(' ').next().unwrap().to_owned();
    replay.play(&format!(
        "move {x} {bottom}; press; move {x} {}; move {x} {}; release",
        bottom + 50,
        bottom + 200
    ));
    let near = |found: [i32; 2], wanted: [i32; 2]| {
        assert!(
            (0..2).all(|at| (found[at] - wanted[at]).abs() <= 1),
            "{found:?} {wanted:?}"
        )
    };
    near(replay.selection().1, [top, bottom + 200]);
    replay.play(&format!(
        "move {x} {}; press; move {x} {}; release",
        top + 100,
        top
    ));
    near(replay.selection().1, [top - 100, bottom + 100]);
    replay.play("undo; undo");
    assert!(replay.is_even());
}

#[test]
fn a_dragged_out_box_stretches_both_ways_and_a_drag_slides() {
    let mut replay = Replay::new(Opened::generated(Shape::Yule, 5000));
    replay.play("move 200 300; shift-press; move 300 350; release; move 300 350; press; move 500 600; release");
    let frame = replay.viewer.frame_to_draw().unwrap();
    assert!(
        (frame.top - 300).abs() <= 1
            && (frame.bottom - 600).abs() <= 1
            && (frame.right - 500).abs() <= 3,
        "{frame:?}"
    );
    let data_at = |replay: &Replay, y| {
        replay.viewer.snapshot.view.panels[0].y.data(
            replay
                .viewer
                .scene
                .plan()
                .unwrap()
                .panel(PanelIndex::FIRST)
                .areas
                .shares([0.0, y])[1],
        )
    };
    let grabbed = data_at(&replay, 450.0);
    replay.play("move 700 450; press; move 702 300; release");
    assert!((data_at(&replay, 300.0) - grabbed).abs() < 1e-9);
}

#[test]
fn a_double_click_focuses_in_a_step_that_can_be_interrupted() {
    let mut replay = Replay::new(Opened::generated(Shape::Star, 20_000));
    replay.play("move 100 400; press; release; press; release; wait 40");
    let magnification = |replay: &Replay| {
        replay.viewer.axes[0].y.screen(0.51) - replay.viewer.axes[0].y.screen(0.49)
    };
    let under_way = magnification(&replay);
    assert!(under_way > 0.05 && under_way < 0.7, "{under_way}");
    replay.play("reset; wait 1000");
    assert!(replay.viewer.axes[0].y.is_even());
}

#[test]
fn a_menu_names_its_node_and_a_mistake_is_a_notice() {
    let mut replay = Replay::new(Opened::new(&["((b:1,'A\x07':1):1,c:2);"]));
    replay.play("search [ --regex; search . --regex; select c");
    assert!(
        replay.viewer.notices[0].level == Level::Error
            && replay.viewer.notices[0].text.contains("unclosed")
    );
    assert_eq!(
        replay
            .viewer
            .hits
            .iter()
            .map(|hit| &*hit.title)
            .collect::<Vec<_>>(),
        ["A\u{fffd}", "b", "c"]
    );
    replay.play(&format!(
        "move {}; right-press; release",
        replay.selection().0
    ));
    assert_eq!(
        replay
            .viewer
            .menu
            .as_ref()
            .unwrap()
            .1
            .as_ref()
            .unwrap()
            .details
            .title,
        "c"
    );
}

#[test]
fn gestures_suit_the_layout() {
    let fasta: String = (0..200)
        .map(|row| format!(">t{row}\n{}\n", "ACGT".repeat(100)))
        .collect();
    let tree = crate::testing::ragged(&mut fastrand::Rng::with_seed(1), 0..200);
    let mut replay = Replay::new(Opened::new(&[&tree, &fasta]));
    replay.play("move 700 300; shift-press; move 800 400; release");
    let [rows, columns] = replay.viewer.block().unwrap();
    assert!(
        (20..40).contains(&(rows.1 - rows.0)) && (55..80).contains(&(columns.1 - columns.0)),
        "{rows:?} {columns:?}"
    );
    replay.play("move 600 600; wheel 0 3; wait 1000");
    let panel = &replay.viewer.snapshot.view.panels[0];
    assert!(panel.x.is_even() && !panel.y.is_even() && !panel.columns.is_even());
    replay.play("reset; layout icicle; wait 1000; move 900 100; wheel 0 3; wait 1000");
    assert!(replay.viewer.snapshot.view.panels[0].y.magnification(0.9) > 2.0);
    replay
        .play("layout stack; wait 1000; move 500 400; press; move 450 420; move 400 440; release");
    assert!(
        replay
            .viewer
            .snapshot
            .view
            .camera
            .is_some_and(|Camera { yaw, pitch }| yaw > 10.0 && pitch > 3.0)
            && replay.is_even()
    );
}

#[test]
fn a_pointer_at_rest_does_not_hover_on_what_a_command_brings_under_it() {
    let mut replay = Replay::new(Opened::generated(Shape::Star, 20_000));
    replay.play("move 100 400");
    assert!(replay.viewer.hovered.is_some());
    replay.play("stretch #5 0.1; wait 1000; wait 10");
    assert!(replay.viewer.hovered.is_none());
    replay.play("move 100 401");
    assert!(replay.viewer.hovered.is_some());
}
