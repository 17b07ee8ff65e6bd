//! What holds for the picture of any tree.

use proptest::{
    collection::vec,
    prelude::*,
    sample::{select, subsequence},
};

use super::views::{Step, Subject, tile_of, tiles_of};
use crate::{
    base::{Color, Rect, Size},
    formats::generate::Shape,
    scene::{
        Bezels, Canvas, DrawList, Plan, SceneBuilder,
        projection::TreeRect,
        tree::{oracle, pick},
    },
    store::{LeafRank, NodeId},
    testing::{Opened, paint, property::for_all, ragged},
    view::{PanelIndex, marks::NodeGeometry},
};

pub const MAGENTA: Color = Color::hex(0xff00ff);

fn any_node(opened: &Opened, rng: &mut fastrand::Rng) -> NodeId {
    NodeId(rng.u32(..opened.snapshot().panels[0].tree.summary().nodes))
}

fn any_tile(size: Size, rng: &mut fastrand::Rng) -> Rect {
    let (left, top) = (rng.i32(0..size.width), rng.i32(0..size.height));
    Rect::new(
        left,
        top,
        rng.i32(left..size.width) + 1,
        rng.i32(top..size.height) + 1,
    )
}

#[test]
fn the_walk_equals_drawing_every_edge() {
    let frame = (1..300, 1..300).prop_flat_map(|(width, height)| {
        let size = Size::new(width, height);
        (Just(size), prop_oneof![Just(size.rect()), tile_of(size)])
    });
    for_all(
        60,
        (Subject::any(), vec((frame, Step::any()), 1..10)),
        |(subject, rounds)| {
            let mut opened = subject.open();
            let mut stage = SceneBuilder::new().unwrap();
            for ((size, clip), step) in rounds {
                let canvas = Canvas {
                    bare: true,
                    clip,
                    ..Canvas::new(size)
                };
                let plan = Plan::new(opened.snapshot(), &[], canvas);
                let mut expected = Vec::new();
                oracle::list_every_edge(&plan, usize::MAX, &mut DrawList::default(), |list| {
                    expected = paint(list, clip)
                })
                .unwrap();
                assert!(paint(stage.finish(opened.snapshot(), canvas).unwrap(), clip) == expected);
                step.take(&mut opened);
                opened.run("group g hide");
            }
        },
    );
}

#[test]
fn a_tile_is_a_part_of_the_whole_picture() {
    let size = Size::new(700, 500);
    let looks = subsequence(
        &[
            "search 1",
            "color length",
            "strip length",
            "set line-width 2",
        ][..],
        0..=4,
    );
    let view = (Subject::any(), looks, Step::any(), select(&[1.0, 1.5][..]));
    for_all(
        36,
        (view, tiles_of(size)),
        |((subject, looks, step, scale), tiles)| {
            let mut opened = subject.open();
            for line in looks {
                // A tree of one node has no length.
                let _ = opened.try_run(line);
            }
            step.take(&mut opened);
            assert_parts_of_the_whole(
                &opened,
                &mut SceneBuilder::new().unwrap(),
                Canvas {
                    scale,
                    ..Canvas::new(size)
                },
                &tiles,
            );
        },
    );
}

#[test]
fn text_keeps_out_of_bezels_and_marks_come_out_of_them() {
    let tiles: Vec<Rect> = (0..6)
        .map(|at| Rect::at(at % 3 * 330, at / 3 * 340, 300, 300))
        .collect();
    let (size, mut stage, mut rng) = (
        Size::new(960, 640),
        SceneBuilder::new().unwrap(),
        fastrand::Rng::with_seed(8),
    );
    let canvas = Canvas {
        bezels: Bezels::between(&tiles, size),
        ..Canvas::new(size)
    };
    let mut opened = Opened::new(&[&ragged(&mut rng, 0..3000), &ragged(&mut rng, 0..40)]);
    opened.run("color length");
    let texts = &stage.finish(opened.snapshot(), canvas).unwrap().texts;
    assert!(
        texts.len() > 40
            && texts
                .iter()
                .all(|text| tiles.iter().any(|tile| tile.encloses(text.rect)))
    );
    opened.run("trees 1");
    opened.run("set label-density 0");
    for leaf in (1200..1800).step_by(37) {
        opened.run("unmark --all");
        opened.run(&format!("mark t{leaf} --color #ff00ff"));
        let tree = Plan::new(opened.snapshot(), &[], canvas)
            .panel(PanelIndex::FIRST)
            .areas
            .tree
            .grow(4, 0);
        let seen = |&tile: &Rect| {
            let clip = tile.intersect(tree);
            !clip.is_empty()
                && paint(
                    stage
                        .finish(opened.snapshot(), Canvas { clip, ..canvas })
                        .unwrap(),
                    clip,
                )
                .contains(&MAGENTA)
        };
        assert!(tiles.iter().any(seen), "t{leaf}");
    }
}

#[track_caller]
pub fn assert_tiles_match(
    opened: &Opened,
    stage: &mut SceneBuilder,
    canvas: Canvas,
    rng: &mut fastrand::Rng,
) {
    assert_parts_of_the_whole(
        opened,
        stage,
        canvas,
        &[(); 8].map(|()| any_tile(canvas.size, rng)),
    );
}

#[track_caller]
fn assert_parts_of_the_whole(
    opened: &Opened,
    stage: &mut SceneBuilder,
    canvas: Canvas,
    tiles: &[Rect],
) {
    let whole = paint(
        stage.finish(opened.snapshot(), canvas).unwrap(),
        canvas.clip,
    );
    for &clip in tiles {
        let part = whole
            .chunks(canvas.size.width as usize)
            .take(clip.bottom as usize)
            .skip(clip.top as usize)
            .flat_map(|row| &row[clip.left as usize..clip.right as usize]);
        let tile = paint(
            stage
                .finish(opened.snapshot(), Canvas { clip, ..canvas })
                .unwrap(),
            clip,
        );
        assert!(tile.iter().eq(part), "{clip:?}");
    }
}

#[test]
fn every_marked_node_colours_its_own_pixel() {
    for_all(40, (Subject::any(), Step::any()), |(subject, step)| {
        let mut opened = subject.open();
        let mut stage = SceneBuilder::new().unwrap();
        step.take(&mut opened);
        opened.run("search (ba|1)[a-f0-5] --regex --group g --color #ff00ff");
        let canvas = Canvas {
            bare: true,
            ..Canvas::new(Size::new(200, 150))
        };
        let (pixels, plan) = (
            paint(
                stage.finish(opened.snapshot(), canvas).unwrap(),
                canvas.clip,
            ),
            Plan::new(opened.snapshot(), &[], canvas),
        );
        let panel = plan.panel(PanelIndex::FIRST);
        for id in panel
            .source
            .tree
            .ids()
            .filter(|&id| panel.source.marks[0].set.holds(id))
        {
            let node = panel.source.tree.node(id).unwrap();
            assert_eq!(
                pixels
                    [(panel.rows.pixel_of(node.y) * 200 + panel.columns.pixel_of(node.x)) as usize],
                MAGENTA,
                "{id:?}"
            );
        }
    });
}

#[test]
fn one_mark_is_thick_and_a_thousand_are_darker() {
    let (mut opened, mut stage) = (
        Opened::generated(Shape::Star, 200_000),
        SceneBuilder::new().unwrap(),
    );
    let canvas = Canvas {
        scale: 2.0,
        ..Canvas::new(Size::new(600, 300))
    };
    opened.run("mark #1000 --color #ff00ff");
    let list = stage.finish(opened.snapshot(), canvas).unwrap();
    assert!(
        list.quads
            .iter()
            .filter(|quad| quad.color == MAGENTA)
            .all(|quad| quad.rect.height() >= 6)
    );
    assert_eq!(
        list.quads
            .iter()
            .filter(|quad| quad.color == MAGENTA)
            .count(),
        3,
        "the mark, its bar in the gutter and its swatch"
    );
    opened.run("undo");
    opened.run("search . --regex --color #ff00ff");
    let pixels = paint(
        stage.finish(opened.snapshot(), canvas).unwrap(),
        canvas.clip,
    );
    assert!(
        matches!(pixels[150 * 600 + 100].0, [150..=190, ..40, 150..=190, _]),
        "{:?}",
        pixels[150 * 600 + 100]
    );
}

#[test]
fn labels_never_overlap_and_every_leaf_with_room_has_one() {
    let canvas = Canvas::new(Size::new(900, 700));
    for_all(
        40,
        (Subject::any(), Step::any(), 0.0..1.0f64),
        |(subject, step, density)| {
            let mut opened = subject.open();
            let mut stage = SceneBuilder::new().unwrap();
            step.take(&mut opened);
            opened.run(&format!("set label-density {density}"));
            let (list, plan) = (
                stage.finish(opened.snapshot(), canvas).unwrap(),
                Plan::new(opened.snapshot(), &[], canvas),
            );
            for (at, run) in list.texts.iter().enumerate() {
                assert!(
                    canvas.clip.encloses(run.rect),
                    "{} is clipped",
                    list.text(run)
                );
                assert!(
                    list.texts[..at]
                        .iter()
                        .all(|other| !other.rect.overlaps(run.rect)),
                    "{} overlaps",
                    list.text(run)
                );
            }
            let panel = plan.panel(PanelIndex::FIRST);
            for (rank, &leaf) in (0..)
                .zip(panel.source.tree.leaf_nodes())
                .filter(|&(rank, _)| panel.rows.room(LeafRank(rank).alone()).len() >= 16)
            {
                let name = panel.source.tree.name(leaf).replace('_', " ");
                assert!(
                    list.texts.iter().any(|run| list.text(run) == name),
                    "leaf {rank}, {name}"
                );
            }
        },
    );
}

#[test]
fn picking_finds_an_edge_at_the_pointer_and_prefers_a_mark() {
    let (mut rng, mut opened) = (
        fastrand::Rng::with_seed(5),
        Opened::generated(Shape::Yule, 100_000),
    );
    let canvas = Canvas::new(Size::new(800, 600));
    for _ in 0..40 {
        let (id, plan) = (
            any_node(&opened, &mut rng),
            Plan::new(opened.snapshot(), &[], canvas),
        );
        let panel = plan.panel(PanelIndex::FIRST);
        let spot = |id| NodeGeometry::of(&panel.source.tree, id).unwrap();
        let at = panel.areas.in_picture(TreeRect::at(
            panel.columns.pixel_of(spot(id).x),
            panel.rows.pixel_of(spot(id).y),
            1,
            1,
        ));
        assert!(
            panel
                .frame_of(&spot(pick(&panel, at.left, at.top).unwrap()))
                .grow(1, 1)
                .overlaps(at)
        );
        opened.run(&format!("mark #{}", id.0));
        let marked = pick(
            &Plan::new(opened.snapshot(), &[], canvas).panel(PanelIndex::FIRST),
            at.left,
            at.top + 1,
        )
        .unwrap();
        assert!(marked == id || spot(id).end_leaf - spot(id).first_leaf > 1);
        opened.run("undo");
    }
    assert_eq!(
        pick(
            &Plan::new(opened.snapshot(), &[], canvas).panel(PanelIndex::FIRST),
            790,
            300
        ),
        None
    );
}

#[test]
fn any_size_and_number_of_panels_gives_a_picture() {
    let (mut opened, mut stage) = (
        Opened::new(&[&"(a:1,(b:1e300,c:1e-300):0);".repeat(40)]),
        SceneBuilder::new().unwrap(),
    );
    for line in [
        "mark b",
        "strip length",
        "trees 1-40",
        "set label-size 48",
        "trees 1-3",
    ] {
        opened.run(line);
        for size in [(1, 1), (2, 900), (900, 2), (130, 130), (1000, 700)]
            .map(|(width, height)| Size::new(width, height))
        {
            let pixels = paint(
                stage.finish(opened.snapshot(), Canvas::new(size)).unwrap(),
                size.rect(),
            );
            assert!(
                pixels.iter().any(|&pixel| pixel != Color::WHITE),
                "{line}, {size}"
            );
        }
    }
}

#[test]
fn a_tanglegram_shows_one_moved_leaf_and_can_be_cut_into_tiles() {
    let star = |leaves: Vec<u32>| {
        format!(
            "({});",
            leaves
                .iter()
                .map(|leaf| format!("t{leaf}"))
                .collect::<Vec<_>>()
                .join(",")
        )
    };
    let (straight, moved) = (
        (0..50_000).collect(),
        (0..50_000)
            .filter(|&leaf| leaf != 777)
            .chain([777])
            .collect(),
    );
    let (mut opened, mut stage, mut rng) = (
        Opened::new(&[&star(straight), &star(moved)]),
        SceneBuilder::new().unwrap(),
        fastrand::Rng::with_seed(6),
    );
    opened.run("layout tanglegram");
    let canvas = Canvas::new(Size::new(700, 500));
    let list = stage.finish(opened.snapshot(), canvas).unwrap();
    let steep = list
        .ribbons
        .iter()
        .filter(|ribbon| ribbon.ends[1][0] - ribbon.ends[0][0] > 300.0);
    assert!(
        list.ribbons.len() < 10 && steep.count() == 1,
        "{} bands",
        list.ribbons.len()
    );
    opened.run("focus t777");
    assert_tiles_match(&opened, &mut stage, canvas, &mut rng);
}
