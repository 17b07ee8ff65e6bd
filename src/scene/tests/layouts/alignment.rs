//! The picture of an alignment that has more cells than pixels.

use std::{cmp::Reverse, collections::HashMap, time::Duration};

use proptest::{collection::vec, prelude::*, sample::select};

use crate::{
    base::{Color, Size},
    scene::{Canvas, Plan, SceneBuilder, SceneRequest, pick, tests::picture::MAGENTA},
    store::NodeId,
    testing::{TestSession, paint, property::for_all},
    view::PanelIndex,
};

/// An alignment's size, and how it is squeezed.
#[derive(Clone, Copy)]
struct Squeeze {
    rows: usize,
    columns: usize,
    rows_per_pixel: usize,
    columns_per_pixel: usize,
}

impl Squeeze {
    fn width_in_pixels(self) -> usize {
        self.columns / self.columns_per_pixel
    }

    fn height_in_pixels(self) -> usize {
        self.rows / self.rows_per_pixel
    }

    /// The cells behind one pixel. Both the cells and the pixels are counted row by row.
    fn block(self, cells: &[u8], pixel_index: usize) -> Vec<u8> {
        let top = pixel_index / self.width_in_pixels() * self.rows_per_pixel;
        let left = pixel_index % self.width_in_pixels() * self.columns_per_pixel;
        let rows = cells
            .chunks(self.columns)
            .skip(top)
            .take(self.rows_per_pixel);
        rows.flat_map(|row| &row[left..left + self.columns_per_pixel])
            .copied()
            .collect()
    }
}

/// A canvas with nothing on it but the cells.
fn bare_canvas(width: usize, height: usize) -> Canvas {
    Canvas {
        bare: true,
        ..Canvas::new(Size::new(width as i32, height as i32))
    }
}

/// The rows are named `s0` and up.
fn fasta_of<'a>(rows: impl Iterator<Item = &'a str>) -> String {
    rows.enumerate()
        .map(|(number, row)| format!(">s{number}\n{row}\n"))
        .collect()
}

fn count_of(symbol: u8, cells: &[u8]) -> usize {
    cells
        .iter()
        .filter(|cell| cell.eq_ignore_ascii_case(&symbol))
        .count()
}

/// The colour of each cell, from a picture with one pixel for each.
fn cell_colors(session: &TestSession, scene: &mut SceneBuilder, squeeze: Squeeze) -> Vec<Color> {
    let canvas = bare_canvas(squeeze.columns, squeeze.rows);
    paint(
        scene.build_exact(session.snapshot(), canvas).unwrap(),
        canvas.clip,
    )
}

/// The squeezed picture of a live view, whose first frame is only a sample however much time it
/// has.
fn refined_pixels(session: &TestSession, scene: &mut SceneBuilder, squeeze: Squeeze) -> Vec<Color> {
    let canvas = bare_canvas(squeeze.width_in_pixels(), squeeze.height_in_pixels());
    let request = SceneRequest {
        budget: Some(Duration::from_secs(60)),
        ..SceneRequest::exact(session.snapshot(), canvas)
    };
    assert!(!scene.build(&request).exact);
    assert!(scene.build(&request).exact);
    paint(&scene.list, canvas.clip)
}

fn assert_pixels_show_commonest_symbols(symbols: &str, squeeze: Squeeze, cells: &str) {
    let row_starts = (0..cells.len()).step_by(squeeze.columns);
    let rows = row_starts.map(|start| &cells[start..start + squeeze.columns]);
    let session = TestSession::new(&[&fasta_of(rows)]);
    let mut scene = SceneBuilder::new().unwrap();
    let colors = cell_colors(&session, &mut scene, squeeze);
    let pixels = refined_pixels(&session, &mut scene, squeeze);

    let cells = cells.as_bytes();
    let totals: HashMap<u8, usize> = symbols
        .bytes()
        .map(|symbol| (symbol, count_of(symbol, cells)))
        .collect();
    for (index, pixel) in pixels.into_iter().enumerate() {
        let block = squeeze.block(cells, index);
        // A tie goes to the commoner symbol in the whole alignment, and then to the earlier in the
        // alphabet.
        let precedence = |&symbol: &u8| {
            let earliness = Reverse(symbol.to_ascii_uppercase());
            (count_of(symbol, &block), totals[&symbol], earliness)
        };
        let commonest = symbols.bytes().max_by_key(precedence).unwrap();
        let example = cells.iter().position(|&cell| cell == commonest);
        assert_eq!(pixel, colors[example.unwrap()], "{symbols}, {index}");
    }
}

#[test]
fn a_squeezed_block_shows_its_commonest_symbol_and_a_sample_becomes_exact() {
    const PROTEIN: &str = "ACDEFGHIKLMNPQRSTVWY";
    for (symbols, [rows, columns], [rows_per_pixel, columns_per_pixel]) in [
        ("ACGTacgt-N", [24, 60], [2, 3]),
        ("AAAAAAAACCCCCCCG", [70, 216], [7, 36]),
        (PROTEIN, [25, 60], [5, 3]),
        (PROTEIN, [600, 90], [300, 9]),
    ] {
        let squeeze = Squeeze {
            rows,
            columns,
            rows_per_pixel,
            columns_per_pixel,
        };
        let any_cells = vec(select(symbols.as_bytes()), rows * columns)
            .prop_map(|cells| String::from_utf8(cells).unwrap());
        // One alignment is enough, since each of its pixels is a case.
        for_all(1, any_cells, |cells| {
            assert_pixels_show_commonest_symbols(symbols, squeeze, &cells);
        });
    }
}

#[test]
fn one_changed_base_is_seen_and_grown() {
    let usual = "ACGT".repeat(1500);
    let changed = format!("{}T{}", &usual[..4000], &usual[4001..]);
    let mut rows = vec![usual.as_str(); 900];
    rows[555] = &changed;
    let mut session = TestSession::new(&[&fasta_of(rows.into_iter())]);
    let reply = session.run("differences --color #ff00ff");
    assert_eq!(reply.notes, ["1 cell differs, in 1 row"]);

    let mut scene = SceneBuilder::new().unwrap();
    let canvas = Canvas::new(Size::new(500, 400));
    let plan = Plan::new(session.snapshot(), &[], canvas);
    let area = plan.panel(PanelIndex::FIRST).areas.cells;
    let pixels = paint(scene.build_exact(session.snapshot(), canvas).unwrap(), area);
    let index = pixels.iter().position(|&pixel| pixel == MAGENTA).unwrap() as i32;
    let x = area.left + index % area.width();
    let y = area.top + index / area.width();
    let picked = pick(&plan, x, y).unwrap();
    // The root is node 0, and the rows follow it.
    assert_eq!(picked.node, NodeId(556));
    assert_eq!(picked.column, Some(4000));

    session.run("grow --group differing");
    let wide_canvas = Canvas::new(Size::new(1200, 400));
    let list = scene.build_exact(session.snapshot(), wide_canvas).unwrap();
    assert!(list.strings.contains("ACGTTCGTACGT"), "{}", list.strings);
}
