use std::time::Duration;

use super::picture::{MAGENTA, assert_tiles_match};
use crate::{
    base::{Color, Rect, Size},
    formats::generate::Shape,
    scene::{Canvas, DrawList, Plan, Request, SceneBuilder, pick},
    testing::{Opened, paint, ragged},
    view::PanelIndex,
};

fn bare(width: i32, height: i32) -> Canvas {
    Canvas {
        bare: true,
        ..Canvas::new(Size::new(width, height))
    }
}

#[test]
fn every_layout_can_be_cut_into_tiles_shows_its_mark_and_gives_it_to_the_pointer() {
    let (mut rng, mut stage, canvas) = (
        fastrand::Rng::with_seed(1),
        SceneBuilder::new().unwrap(),
        Canvas::new(Size::new(700, 500)),
    );
    Opened::in_every_layout(|opened, layout| {
        assert_tiles_match(opened, &mut stage, canvas, &mut rng);
        let (pixels, plan) = (
            paint(
                stage.finish(opened.snapshot(), canvas).unwrap(),
                canvas.clip,
            ),
            Plan::new(opened.snapshot(), &[], canvas),
        );
        let tinted = |pixel: Color| pixel.0[0].min(pixel.0[2]) > pixel.0[1].saturating_add(60);
        let mut picked = (0..)
            .zip(pixels)
            .filter(|pixel| tinted(pixel.1))
            .filter_map(|(at, _)| pick(&plan, at % 700, at / 700));
        assert!(
            picked.any(|at| opened.snapshot().panels[at.panel].tree.name(at.node) == "t377"),
            "{layout}"
        );
        opened.run("focus t377");
        assert_tiles_match(opened, &mut stage, canvas, &mut rng);
        opened.run("reset");
    });
}

#[test]
fn the_cost_of_a_layout_follows_the_screen_on_any_shape() {
    let (mut stage, canvas) = (
        SceneBuilder::new().unwrap(),
        Canvas::new(Size::new(600, 400)),
    );
    for shape in [Shape::Yule, Shape::Star, Shape::Ladder, Shape::Zigzag] {
        let mut opened = Opened::generated(shape, 20_000);
        for layout in ["icicle", "dag", "stack", "barrel"] {
            opened.run(&format!("layout {layout}"));
            let quads = stage.finish(opened.snapshot(), canvas).unwrap().quads.len();
            assert!((10..9000).contains(&quads), "{shape:?}, {layout}: {quads}");
        }
    }
}

#[test]
fn a_line_covers_as_much_as_it_is_long_and_wide() {
    let (mut rng, tile) = (fastrand::Rng::with_seed(2), Rect::at(0, 0, 300, 300));
    for _ in 0..50 {
        let (mut list, ends) = (
            DrawList {
                background: Color::BLACK,
                ..DrawList::default()
            },
            [(); 4].map(|()| 9.0 + rng.f32() * 280.0),
        );
        list.line(
            [ends[0], ends[1]],
            [ends[2], ends[3]],
            2.0,
            Color::WHITE,
            tile,
        );
        let covered: f32 = paint(&list, tile)
            .iter()
            .map(|pixel| f32::from(pixel.0[0]) / 255.0)
            .sum();
        let area = 2.0 * (ends[2] - ends[0]).hypot(ends[3] - ends[1]);
        assert!(
            (covered - area).abs() < 0.08 * area + 3.0,
            "{covered} of {area}"
        );
    }
}

#[test]
fn a_squeezed_block_shows_its_commonest_symbol_and_a_sample_becomes_exact() {
    let (mut rng, mut stage) = (fastrand::Rng::with_seed(3), SceneBuilder::new().unwrap());
    const PROTEIN: &str = "ACDEFGHIKLMNPQRSTVWY";
    for (letters, rows, columns, [high, wide]) in [
        ("ACGTacgt-N", 24, 60, [2, 3]),
        ("AAAAAAAACCCCCCCG", 70, 216, [7, 36]),
        (PROTEIN, 25, 60, [5, 3]),
        (PROTEIN, 600, 90, [300, 9]),
    ] {
        let cells: Vec<u8> = (0..rows * columns)
            .map(|_| letters.as_bytes()[rng.usize(..letters.len())])
            .collect();
        let row = |(at, row)| format!(">s{at}\n{}\n", str::from_utf8(row).unwrap());
        let opened = Opened::new(&[&cells
            .chunks(columns)
            .enumerate()
            .map(row)
            .collect::<String>()]);
        let [full, small] =
            [[1, 1], [wide, high]].map(|[x, y]| bare((columns / x) as i32, (rows / y) as i32));
        let colors = paint(stage.finish(opened.snapshot(), full).unwrap(), full.clip);
        let request = Request {
            budget: Some(Duration::from_secs(60)),
            ..Request::exact(opened.snapshot(), small)
        };
        assert!(!stage.build(&request).exact && stage.build(&request).exact);
        let all = |letter: u8| {
            cells
                .iter()
                .filter(|cell| cell.eq_ignore_ascii_case(&letter))
                .count()
        };
        let totals: std::collections::HashMap<u8, usize> = letters
            .bytes()
            .map(|letter| (letter, all(letter)))
            .collect();
        for (at, pixel) in paint(&stage.list, small.clip).into_iter().enumerate() {
            let (top, left) = (at / (columns / wide) * high, at % (columns / wide) * wide);
            let block = Vec::from_iter(
                (top..top + high).flat_map(|y| (left..left + wide).map(move |x| y * columns + x)),
            );
            let count = |letter: u8| {
                block
                    .iter()
                    .filter(|&&at| cells[at].eq_ignore_ascii_case(&letter))
                    .count()
            };
            let key = |letter: &u8| {
                (
                    count(*letter),
                    totals[letter],
                    std::cmp::Reverse(letter.to_ascii_uppercase()),
                )
            };
            let best = letters.bytes().max_by_key(key).unwrap();
            assert_eq!(
                pixel,
                colors[cells.iter().position(|&cell| cell == best).unwrap()],
                "{letters}, {at}"
            );
        }
    }
}

#[test]
fn one_changed_base_is_seen_and_grown() {
    let (plain, mut stage, canvas) = (
        "ACGT".repeat(1500),
        SceneBuilder::new().unwrap(),
        Canvas::new(Size::new(500, 400)),
    );
    let changed = format!("{}T{}", &plain[..4000], &plain[4001..]);
    let fasta: String = (0..900)
        .map(|row| format!(">s{row}\n{}\n", if row == 555 { &changed } else { &plain }))
        .collect();
    let mut opened = Opened::new(&[&fasta]);
    assert_eq!(
        opened.run("differences --color #ff00ff").notes,
        ["1 cell differs, in 1 row"]
    );
    let plan = Plan::new(opened.snapshot(), &[], canvas);
    let area = plan.panel(PanelIndex::FIRST).areas.cells;
    let at = paint(stage.finish(opened.snapshot(), canvas).unwrap(), area)
        .iter()
        .position(|&pixel| pixel == MAGENTA)
        .unwrap() as i32;
    let picked = pick(
        &plan,
        area.left + at % area.width(),
        area.top + at / area.width(),
    )
    .unwrap();
    assert_eq!((picked.node.0, picked.column), (556, Some(4000)));
    opened.run("grow --group differing");
    let list = stage
        .finish(opened.snapshot(), Canvas::new(Size::new(1200, 400)))
        .unwrap();
    assert!(list.strings.contains("ACGTTCGTACGT"), "{}", list.strings);
}

/// In the commands, N stands for a node and F for a share. `TREEWALL_TEST_STEPS` makes it longer.
#[test]
fn no_sequence_of_commands_breaks_a_layout() {
    const LINES: &str = include_str!("../../../tests/random-commands.txt");
    let steps = std::env::var("TREEWALL_TEST_STEPS").map_or(1200, |steps| steps.parse().unwrap());
    let (mut rng, mut stage, lines) = (
        fastrand::Rng::with_seed(4),
        SceneBuilder::new().unwrap(),
        Vec::from_iter(LINES.lines()),
    );
    let set = [0..300, 5..280, 0..2]
        .map(|leaves| ragged(&mut rng, leaves))
        .concat()
        + "t1;";
    let table = "id,parent,rank,name\n1,,genus,G\n2,1,order,t1\n3,2,,t2\n4,1,odd,t2\n";
    let fasta: String = (0..90)
        .map(|row| format!(">t{row}\n{}\n", &"ACGT-".repeat(30)[row % 5..][..99]))
        .collect();
    let (mut opened, mut done) = (Opened::new(&[&set, table, &fasta]), 0);
    for _ in 0..steps {
        let shown = &opened.snapshot().panels[rng.usize(..opened.snapshot().panels.len())];
        let node = format!("{}#{}", shown.number, rng.u32(..shown.tree.summary().nodes));
        let line = lines[rng.usize(..lines.len())]
            .replace('N', &node)
            .replace('F', &rng.f64().to_string());
        done += usize::from(opened.try_run(&line).is_ok());
        let size = Size::new(
            [1, 40, 150, 700][rng.usize(..4)],
            [1, 70, 130, 500][rng.usize(..4)],
        );
        let canvas = Canvas {
            bare: rng.u8(..5) == 0,
            ..Canvas::new(size)
        };
        paint(
            stage
                .finish(opened.snapshot(), canvas)
                .unwrap_or_else(|error| panic!("{line}: {error}")),
            canvas.clip,
        );
        let picked = pick(
            stage.plan().unwrap(),
            rng.i32(0..size.width),
            rng.i32(0..size.height),
        );
        let lit = picked.map(|picked| opened.snapshot().node(picked.panel, picked.node).unwrap());
        if let Some(node) = lit {
            crate::view::comparing::correspondences(opened.snapshot(), node);
        }
        stage.overlay(&crate::scene::Overlay {
            lit: Vec::from_iter(lit),
            ..Default::default()
        });
    }
    assert!(done > steps / 2, "{done}");
}
