//! The links of a tanglegram: bands, strays and marks.

use proptest::prelude::*;

use super::picture::{MAGENTA, assert_tiles_match, exact_pixels};
use crate::{
    base::{Color, Rect, Size},
    scene::{Canvas, Plan, Ribbon, SceneBuilder},
    store::LeafRank,
    testing::{TestSession, property::for_all, ragged_newick},
    view::PanelIndex,
};

fn canvas() -> Canvas {
    Canvas::new(Size::new(700, 500))
}

fn tanglegram_of(left: &str, right: &str) -> TestSession {
    let mut session = TestSession::new(&[left, right]);
    session.run("layout tanglegram");
    session
}

fn ribbons_of(session: &TestSession) -> Vec<Ribbon> {
    let mut scene = SceneBuilder::new().unwrap();
    let list = scene.build_exact(session.snapshot(), canvas()).unwrap();
    list.ribbons.clone()
}

/// A tree of twenty clades of a hundred leaves each, in this order.
fn clades(order: impl Iterator<Item = u32>) -> String {
    let clade =
        |number: u32| star(100 * number..100 * (number + 1)).replace(';', &format!("c{number}"));
    format!("({});", order.map(clade).collect::<Vec<_>>().join(","))
}

fn with_one_clade_moved() -> TestSession {
    tanglegram_of(&clades(0..20), &clades((1..20).chain([0])))
}

/// A tree in Newick whose leaves all hang from the root, in this order.
fn star(leaves: impl Iterator<Item = u32>) -> String {
    let names: Vec<String> = leaves.map(|leaf| format!("t{leaf}")).collect();
    format!("({});", names.join(","))
}

#[test]
fn a_tanglegram_shows_one_moved_leaf_and_can_be_cut_into_tiles() {
    let in_order = star(0..50_000);
    let with_one_moved = star((0..50_000).filter(|&leaf| leaf != 777).chain([777]));
    let mut session = TestSession::new(&[&in_order, &with_one_moved]);
    let mut scene = SceneBuilder::new().unwrap();
    let canvas = Canvas::new(Size::new(700, 500));

    session.run("layout tanglegram");
    let ribbons = &scene
        .build_exact(session.snapshot(), canvas)
        .unwrap()
        .ribbons;
    let steep_ribbons = ribbons.iter().filter(|ribbon| {
        let [[left_top, _], [right_top, _]] = ribbon.ends;
        right_top - left_top > 300.0
    });
    assert!(ribbons.len() < 20, "{} ribbons", ribbons.len());
    assert_eq!(steep_ribbons.count(), 1);

    session.run("focus t777");
    let mut rng = fastrand::Rng::with_seed(6);
    assert_tiles_match(&session, &mut scene, canvas, &mut rng);
}

#[test]
fn bands_part_between_clades_and_one_that_crosses_is_the_strongest() {
    let mut session = with_one_clade_moved();
    let plan = Plan::new(session.snapshot(), &[], canvas());
    let left = plan.panel(PanelIndex::FIRST);
    let mut ribbons = ribbons_of(&session);
    ribbons.sort_by(|one, other| one.ends[0][0].total_cmp(&other.ends[0][0]));
    for pair in ribbons.windows(2) {
        let bottom = pair[0].ends[0][1];
        let top = pair[1].ends[0][0];
        assert!(top - bottom >= 1.0);
        let top_of_clade = |clade: u32| {
            let room = left.rows.room(LeafRank(100 * clade).alone());
            (left.areas.tree.top + room.start) as f32
        };
        assert!((1..20).any(|clade| (bottom..top).contains(&top_of_clade(clade))));
    }
    let crossing_alpha = ribbons[0].color.alpha();
    assert!(
        ribbons[1..]
            .iter()
            .all(|level| level.color.alpha() < crossing_alpha / 2)
    );

    session.run("focus t750");
    let is_line = |ribbon: &&Ribbon| ribbon.ends.iter().all(|[top, bottom]| bottom - top == 1.0);
    assert!(ribbons_of(&session).iter().filter(is_line).count() >= 30);
}

#[test]
fn a_marked_clade_is_a_ribbon_under_the_line_of_a_higher_group() {
    let mut session = with_one_clade_moved();
    session.run_all(&[
        "mark c10 --color #00ff00",
        "mark t1050 --color #ff00ff --group top",
    ]);
    let mut scene = SceneBuilder::new().unwrap();
    let gap = Plan::new(session.snapshot(), &[], canvas()).page.gap;
    let column = Canvas {
        clip: Rect {
            left: gap.left + 9,
            right: gap.left + 10,
            ..gap
        },
        ..canvas()
    };
    let is_green = |Color([red, green, _, _]): &&Color| *green > red.saturating_add(60);
    let pixels = exact_pixels(&session, &mut scene, column);
    assert!(pixels.iter().filter(is_green).count() > 12);
    assert!(pixels.contains(&MAGENTA));
    assert_tiles_match(
        &session,
        &mut scene,
        canvas(),
        &mut fastrand::Rng::with_seed(2),
    );

    let bare = Canvas {
        bare: true,
        ..column
    };
    assert!(!exact_pixels(&session, &mut scene, bare).contains(&MAGENTA));
    session.run("group top hide");
    assert!(!exact_pixels(&session, &mut scene, column).contains(&MAGENTA));
}

#[test]
fn the_link_of_every_marked_leaf_is_coloured_at_both_ends() {
    for_all(10, (any::<u64>(), 2..3000u32), |(seed, leaf_count)| {
        let mut rng = fastrand::Rng::with_seed(seed);
        let mut shuffled: Vec<u32> = (0..leaf_count + 50).collect();
        rng.shuffle(&mut shuffled);
        let left = ragged_newick(&mut rng, 0..leaf_count);
        let mut session = tanglegram_of(&left, &ragged_newick(&mut rng, shuffled));
        session.run("search ^t(1|.*77)$ --regex --color #ff00ff");
        session.run("stretch 2#t0 0.5");
        let pixels = exact_pixels(&session, &mut SceneBuilder::new().unwrap(), canvas());
        let plan = Plan::new(session.snapshot(), &[], canvas());
        let gap = plan.page.gap;
        for (side, x) in [
            (PanelIndex::FIRST, gap.left),
            (PanelIndex::SECOND, gap.right - 1),
        ] {
            let panel = plan.panel(side);
            let tree = &panel.source.tree;
            for &leaf in &panel.source.marks[0].set.singles {
                if tree.name(leaf)[1..].parse::<u32>().unwrap() >= leaf_count {
                    continue;
                }
                let y = panel.areas.tree.top + panel.rows.pixel_of(tree.node(leaf).unwrap().y);
                let is_tinted = |y: i32| {
                    let [red, green, _, _] = pixels[(y * canvas().size.width + x) as usize].0;
                    red > green.saturating_add(60)
                };
                assert!((y - 3..=y + 3).any(is_tinted), "{}", tree.name(leaf));
            }
        }
    });
}
