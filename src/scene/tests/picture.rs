//! What holds for the picture of any tree.

use std::cell::RefCell;

use proptest::{
    collection::vec,
    prelude::*,
    sample::{select, subsequence},
};

use super::views::{NavigationStep, TestTree, tile_of, tiles_of};
use crate::{
    base::{Color, Rect, Size},
    formats::generate::Shape,
    scene::{
        Bezels, Canvas, DrawList, Plan, SceneBuilder,
        projection::TreeRect,
        tree::{oracle, pick},
    },
    store::{LeafRank, NodeId},
    testing::{TestSession, paint, property::for_all, ragged_newick},
    view::{PanelIndex, marks::NodeGeometry},
};

/// No theme has this colour, so a pixel of it belongs to a mark.
pub const MAGENTA: Color = Color::hex(0xff00ff);

/// The pixels of the canvas's clip in the exact picture, row by row.
pub fn exact_pixels(session: &TestSession, scene: &mut SceneBuilder, canvas: Canvas) -> Vec<Color> {
    let list = scene.build_exact(session.snapshot(), canvas).unwrap();
    paint(list, canvas.clip)
}

/// The same for a picture in which every edge is drawn.
fn oracle_pixels(session: &TestSession, canvas: Canvas) -> Vec<Color> {
    let plan = plan_of(session, canvas);
    let mut pixels = Vec::new();
    oracle::list_every_edge(&plan, usize::MAX, &mut DrawList::default(), |list| {
        pixels = paint(list, canvas.clip);
    })
    .unwrap();
    pixels
}

fn plan_of(session: &TestSession, canvas: Canvas) -> Plan {
    Plan::new(session.snapshot(), &[], canvas)
}

/// What is picked in the first panel at a pixel of the picture.
fn pick_at(session: &TestSession, canvas: Canvas, x: i32, y: i32) -> Option<NodeId> {
    pick(&plan_of(session, canvas).panel(PanelIndex::FIRST), x, y)
}

fn random_tile(size: Size, rng: &mut fastrand::Rng) -> Rect {
    let left = rng.i32(0..size.width);
    let top = rng.i32(0..size.height);
    let right = rng.i32(left..size.width) + 1;
    let bottom = rng.i32(top..size.height) + 1;
    Rect::new(left, top, right, bottom)
}

/// Asserts that some random tiles, each drawn alone, have the pixels of the whole picture.
#[track_caller]
pub fn assert_tiles_match(
    session: &TestSession,
    scene: &mut SceneBuilder,
    canvas: Canvas,
    rng: &mut fastrand::Rng,
) {
    let tiles: [Rect; 8] = std::array::from_fn(|_| random_tile(canvas.size, rng));
    assert_parts_of_the_whole(session, scene, canvas, &tiles);
}

#[track_caller]
fn assert_parts_of_the_whole(
    session: &TestSession,
    scene: &mut SceneBuilder,
    canvas: Canvas,
    tiles: &[Rect],
) {
    let whole = exact_pixels(session, scene, canvas);
    for &clip in tiles {
        let part_of_whole = whole
            .chunks(canvas.size.width as usize)
            .take(clip.bottom as usize)
            .skip(clip.top as usize)
            .flat_map(|row| &row[clip.left as usize..clip.right as usize]);
        let tile = exact_pixels(session, scene, Canvas { clip, ..canvas });
        assert!(tile.iter().eq(part_of_whole), "{clip:?}");
    }
}

#[test]
fn the_walk_equals_drawing_every_edge() {
    let size_and_clip = (1..300, 1..300).prop_flat_map(|(width, height)| {
        let size = Size::new(width, height);
        (Just(size), prop_oneof![Just(size.rect()), tile_of(size)])
    });
    let rounds = vec((size_and_clip, NavigationStep::any()), 1..10);
    for_all(60, (TestTree::any(), rounds), |(test_tree, rounds)| {
        let mut session = test_tree.open();
        let mut scene = SceneBuilder::new().unwrap();
        for ((size, clip), step) in rounds {
            let canvas = Canvas {
                bare: true,
                clip,
                ..Canvas::new(size)
            };
            let expected = oracle_pixels(&session, canvas);
            assert!(exact_pixels(&session, &mut scene, canvas) == expected);

            step.apply(&mut session);
            // A step marks a node, and the oracle draws no marks.
            session.run("group g hide");
        }
    });
}

#[test]
fn a_tile_is_a_part_of_the_whole_picture() {
    const COMMANDS: &[&str] = &[
        "search 1",
        "color length",
        "strip length",
        "set line-width 2",
    ];
    let size = Size::new(700, 500);
    let commands = subsequence(COMMANDS, 0..=COMMANDS.len());
    let scale = select(&[1.0, 1.5][..]);
    let view = (TestTree::any(), commands, NavigationStep::any(), scale);
    for_all(36, (view, tiles_of(size)), |(view, tiles)| {
        let (test_tree, commands, step, scale) = view;
        let mut session = test_tree.open();
        for command in commands {
            // A tree of one node has no length.
            let _ = session.try_run(command);
        }
        step.apply(&mut session);

        let canvas = Canvas {
            scale,
            ..Canvas::new(size)
        };
        let mut scene = SceneBuilder::new().unwrap();
        assert_parts_of_the_whole(&session, &mut scene, canvas, &tiles);
    });
}

#[test]
fn text_keeps_out_of_bezels_and_marks_come_out_of_them() {
    let size = Size::new(960, 640);
    let tiles: Vec<Rect> = (0..6)
        .map(|index| Rect::at(index % 3 * 330, index / 3 * 340, 300, 300))
        .collect();
    let canvas = Canvas {
        bezels: Bezels::between(&tiles, size),
        ..Canvas::new(size)
    };
    let mut rng = fastrand::Rng::with_seed(8);
    let large_tree = ragged_newick(&mut rng, 0..3000);
    let small_tree = ragged_newick(&mut rng, 0..40);
    let mut session = TestSession::new(&[&large_tree, &small_tree]);
    let mut scene = SceneBuilder::new().unwrap();

    session.run("color length");
    let texts = &scene.build_exact(session.snapshot(), canvas).unwrap().texts;
    assert!(texts.len() > 40);
    for text in texts {
        assert!(tiles.iter().any(|tile| tile.encloses(text.rect)));
    }

    session.run("trees 1");
    session.run("set label-density 0");
    for leaf in (1200..1800).step_by(37) {
        session.run("unmark --all");
        session.run(&format!("mark t{leaf} --color #ff00ff"));
        // The gutter and the header show the mark's colour too, so only the tree is searched for
        // it.
        let plan = plan_of(&session, canvas);
        let tree_area = plan.panel(PanelIndex::FIRST).areas.tree.grow(4, 0);
        let shows_mark = |tile: &Rect| {
            let clip = tile.intersect(tree_area);
            !clip.is_empty()
                && exact_pixels(&session, &mut scene, Canvas { clip, ..canvas }).contains(&MAGENTA)
        };
        assert!(tiles.iter().any(shows_mark), "t{leaf}");
    }
}

#[test]
fn every_marked_node_colours_its_own_pixel() {
    let canvas = Canvas {
        bare: true,
        ..Canvas::new(Size::new(200, 150))
    };
    for_all(
        40,
        (TestTree::any(), NavigationStep::any()),
        |(test_tree, step)| {
            let mut session = test_tree.open();
            let mut scene = SceneBuilder::new().unwrap();
            step.apply(&mut session);
            session.run("search (ba|1)[a-f0-5] --regex --group g --color #ff00ff");

            let pixels = exact_pixels(&session, &mut scene, canvas);
            let plan = plan_of(&session, canvas);
            let panel = plan.panel(PanelIndex::FIRST);
            let tree = &panel.source.tree;
            let marked = &panel.source.marks[0].set;
            for id in tree.ids().filter(|&id| marked.contains(id)) {
                let node = tree.node(id).unwrap();
                let row = panel.rows.pixel_of(node.y);
                let column = panel.columns.pixel_of(node.x);
                let pixel = pixels[(row * canvas.size.width + column) as usize];
                assert_eq!(pixel, MAGENTA, "{id:?}");
            }
        },
    );
}

#[test]
fn one_mark_is_thick_and_a_thousand_are_darker() {
    let mut session = TestSession::generated(Shape::Star, 200_000);
    let mut scene = SceneBuilder::new().unwrap();
    let canvas = Canvas {
        scale: 2.0,
        ..Canvas::new(Size::new(600, 300))
    };

    session.run("mark #1000 --color #ff00ff");
    let list = scene.build_exact(session.snapshot(), canvas).unwrap();
    let magenta_quads = || list.quads.iter().filter(|quad| quad.color == MAGENTA);
    assert!(magenta_quads().all(|quad| quad.rect.height() >= 6));
    assert_eq!(
        magenta_quads().count(),
        3,
        "the mark, its bar in the gutter and its swatch"
    );

    session.run("undo");
    session.run("search . --regex --color #ff00ff");
    let pixel = exact_pixels(&session, &mut scene, canvas)[150 * 600 + 100];
    assert!(
        matches!(pixel.0, [150..=190, ..40, 150..=190, _]),
        "{pixel:?}"
    );
}

#[test]
fn labels_never_overlap_and_every_leaf_with_room_has_one() {
    const ROWS_FOR_A_NAME: usize = 16;
    let canvas = Canvas::new(Size::new(900, 700));
    let inputs = (TestTree::any(), NavigationStep::any(), 0.0..1.0f64);
    for_all(40, inputs, |(test_tree, step, density)| {
        let mut session = test_tree.open();
        let mut scene = SceneBuilder::new().unwrap();
        step.apply(&mut session);
        session.run(&format!("set label-density {density}"));

        let list = scene.build_exact(session.snapshot(), canvas).unwrap();
        for (index, run) in list.texts.iter().enumerate() {
            let text = list.text(run);
            assert!(canvas.clip.encloses(run.rect), "{text} is clipped");
            for earlier in &list.texts[..index] {
                assert!(!earlier.rect.overlaps(run.rect), "{text} overlaps");
            }
        }

        let plan = plan_of(&session, canvas);
        let panel = plan.panel(PanelIndex::FIRST);
        let tree = &panel.source.tree;
        for (rank, &leaf) in (0..).zip(tree.leaf_nodes()) {
            if panel.rows.room(LeafRank(rank).alone()).len() >= ROWS_FOR_A_NAME {
                let name = tree.name(leaf);
                let is_shown = list.texts.iter().any(|run| list.text(run) == name);
                assert!(is_shown, "leaf {rank}, {name}");
            }
        }
    });
}

#[test]
fn picking_finds_an_edge_at_the_pointer_and_prefers_a_mark() {
    let canvas = Canvas::new(Size::new(800, 600));
    let session = TestSession::generated(Shape::Yule, 100_000);
    let node_count = session.snapshot().panels[0].tree.summary().nodes;
    // The cases share the tree, which takes long to generate.
    let session = RefCell::new(session);

    for_all(40, (0..node_count).prop_map(NodeId), |id| {
        let mut session = session.borrow_mut();
        let plan = plan_of(&session, canvas);
        let panel = plan.panel(PanelIndex::FIRST);
        let geometry_of = |id| NodeGeometry::of(&panel.source.tree, id).unwrap();
        let node = geometry_of(id);
        let column = panel.columns.pixel_of(node.x);
        let row = panel.rows.pixel_of(node.y);
        let pointer = panel.areas.in_picture(TreeRect::at(column, row, 1, 1));

        let picked = pick(&panel, pointer.left, pointer.top).unwrap();
        let picked_frame = panel.frame_of_subtree(&geometry_of(picked));
        assert!(picked_frame.grow(1, 1).overlaps(pointer));

        session.run(&format!("mark #{}", id.0));
        let picked_a_row_lower = pick_at(&session, canvas, pointer.left, pointer.top + 1);
        session.run("undo");
        assert!(picked_a_row_lower.unwrap() == id || node.leaf_count() > 1);
    });

    assert_eq!(pick_at(&session.borrow(), canvas, 790, 300), None);
}

#[test]
fn any_size_and_number_of_panels_gives_a_picture() {
    let mut session = TestSession::new(&[&"(a:1,(b:1e300,c:1e-300):0);".repeat(40)]);
    let mut scene = SceneBuilder::new().unwrap();
    for command in [
        "mark b",
        "strip length",
        "trees 1-40",
        "set label-size 48",
        "trees 1-3",
    ] {
        session.run(command);
        for (width, height) in [(1, 1), (2, 900), (900, 2), (130, 130), (1000, 700)] {
            let size = Size::new(width, height);
            let pixels = exact_pixels(&session, &mut scene, Canvas::new(size));
            let has_ink = pixels.iter().any(|&pixel| pixel != Color::WHITE);
            assert!(has_ink, "{command}, {size}");
        }
    }
}
