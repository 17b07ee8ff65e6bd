//! Which inner names are shown, and what they keep off.

use crate::{
    base::{Color, Size},
    scene::{Canvas, SceneBuilder, TextRun},
    store::NodeId,
    testing::{TestSession, paint},
};

const SIZE: Size = Size::new(900, 700);
const MARK_COLOR: Color = Color::hex(0xff00ff);

/// A balanced tree of some levels. `name` gives an inner node's name by its depth and a number.
fn balanced(levels: u32, name: impl Fn(u32, u32) -> String) -> TestSession {
    let mut clades: Vec<String> = (0..1 << levels).map(|leaf| format!("t{leaf}")).collect();
    for depth in (0..levels).rev() {
        clades = (1 << depth..)
            .zip(clades.chunks(2))
            .map(|(number, pair)| format!("({}){}", pair.join(","), name(depth, number)))
            .collect();
    }
    TestSession::new(&[&format!("{};", clades[0])])
}

fn texts_starting_with(session: &TestSession, start: &str) -> Vec<TextRun> {
    let mut scene = SceneBuilder::new().unwrap();
    let list = scene
        .build_exact(session.snapshot(), Canvas::new(SIZE))
        .unwrap();
    let has_the_start = |run: &&TextRun| list.strings[run.text.clone()].starts_with(start);
    list.texts.iter().filter(has_the_start).cloned().collect()
}

fn marked_pixels(session: &TestSession) -> usize {
    let mut scene = SceneBuilder::new().unwrap();
    let list = scene
        .build_exact(session.snapshot(), Canvas::new(SIZE))
        .unwrap();
    let pixels = paint(list, SIZE.rect());
    pixels.iter().filter(|&&pixel| pixel == MARK_COLOR).count()
}

#[test]
fn names_keep_off_the_marks_and_the_major_ones_stay() {
    let mut session = balanced(9, |depth, number| match depth {
        0..3 => format!("Major_clade_{number}"),
        3..5 => format!("Minor_clade_with_a_name_that_is_very_long_{number}"),
        _ => String::new(),
    });
    // Nameless nodes get no labels of their own, which would cover marks at any density.
    for node in (5..1023).step_by(7) {
        let tree = &session.snapshot().panels[0].tree;
        if tree.name(NodeId(node)).is_empty() {
            session.run(&format!("mark #{node} --color {MARK_COLOR}"));
        }
    }
    assert_eq!(texts_starting_with(&session, "Major").len(), 7);
    assert!(!texts_starting_with(&session, "Minor").is_empty());

    let with_names = marked_pixels(&session);
    session.run("set label-density 0");
    assert_eq!(with_names, marked_pixels(&session));
}

#[test]
fn machine_ids_wait_until_few_leaves_are_in_view_and_are_never_bold() {
    let name = |depth, number| match depth {
        1 => format!("SAR{number}"),
        _ => format!("node_{number}"),
    };
    for layout in ["layout tree", "layout stack"] {
        let mut crowded = balanced(9, name);
        crowded.run(layout);
        assert_eq!(texts_starting_with(&crowded, "SAR").len(), 2, "{layout}");
        assert!(texts_starting_with(&crowded, "node").is_empty(), "{layout}");

        let mut roomy = balanced(4, |_, number| format!("node_{number}"));
        roomy.run(layout);
        let ids = texts_starting_with(&roomy, "node");
        assert!(!ids.is_empty(), "{layout}");
        assert!(ids.iter().all(|id| !id.face.bold), "{layout}");
    }
}
