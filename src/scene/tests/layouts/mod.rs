//! What holds for every layout: tiles fit, marks can be seen and picked, and the cost follows the
//! screen.

mod alignment;
mod random_commands;

use proptest::array::uniform2;

use super::picture::assert_tiles_match;
use crate::{
    base::{Color, Rect, Size},
    formats::generate::Shape,
    scene::{Canvas, DrawList, Plan, SceneBuilder, pick},
    testing::{TestSession, paint, property::for_all},
};

/// Whether magenta shows in a pixel, even if it is blended with the background.
fn is_tinted_magenta(pixel: Color) -> bool {
    let [red, green, blue, _] = pixel.0;
    red.min(blue) > green.saturating_add(60)
}

/// Whether some pixel has the mark's colour, and gives the node of that name to the pointer.
fn can_pick_mark(
    session: &TestSession,
    scene: &mut SceneBuilder,
    canvas: Canvas,
    name: &str,
) -> bool {
    let snapshot = session.snapshot();
    let pixels = paint(scene.build_exact(snapshot, canvas).unwrap(), canvas.clip);
    let plan = Plan::new(snapshot, &[], canvas);
    let width = canvas.size.width;
    (0..)
        .zip(pixels)
        .filter(|&(_, pixel)| is_tinted_magenta(pixel))
        .filter_map(|(index, _)| pick(&plan, index % width, index / width))
        .any(|picked| snapshot.panels[picked.panel].tree.name(picked.node) == name)
}

#[test]
fn every_layout_can_be_cut_into_tiles_shows_its_mark_and_gives_it_to_the_pointer() {
    let mut rng = fastrand::Rng::with_seed(1);
    let mut scene = SceneBuilder::new().unwrap();
    let canvas = Canvas::new(Size::new(700, 500));
    TestSession::in_every_layout(|session, layout| {
        assert_tiles_match(session, &mut scene, canvas, &mut rng);
        assert!(
            can_pick_mark(session, &mut scene, canvas, "t377"),
            "{layout}"
        );
        session.run("focus t377");
        assert_tiles_match(session, &mut scene, canvas, &mut rng);
        session.run("reset");
    });
}

#[test]
fn the_cost_of_a_layout_follows_the_screen_on_any_shape() {
    let mut scene = SceneBuilder::new().unwrap();
    let canvas = Canvas::new(Size::new(600, 400));
    for shape in [Shape::Yule, Shape::Star, Shape::Ladder, Shape::Zigzag] {
        let mut session = TestSession::generated(shape, 20_000);
        for layout in ["icicle", "dag", "stack", "barrel"] {
            session.run(&format!("layout {layout}"));
            let quads = scene
                .build_exact(session.snapshot(), canvas)
                .unwrap()
                .quads
                .len();
            assert!((10..9000).contains(&quads), "{shape:?}, {layout}: {quads}");
        }
    }
}

#[test]
fn a_line_covers_as_much_as_it_is_long_and_wide() {
    const LINE_WIDTH: f32 = 2.0;
    let tile = Rect::at(0, 0, 300, 300);
    // The ends keep away from the tile's edges, so that nothing is clipped.
    let end = || uniform2(9.0..289.0f32);
    for_all(50, (end(), end()), |(from, to)| {
        let mut list = DrawList {
            background: Color::BLACK,
            ..DrawList::default()
        };
        list.line(from, to, LINE_WIDTH, Color::WHITE, tile);
        let covered: f32 = paint(&list, tile)
            .iter()
            .map(|pixel| f32::from(pixel.0[0]) / 255.0)
            .sum();
        let area = LINE_WIDTH * (to[0] - from[0]).hypot(to[1] - from[1]);
        assert!(
            (covered - area).abs() < 0.08 * area + 3.0,
            "{covered} of {area}"
        );
    });
}
