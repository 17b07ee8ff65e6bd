//! The painters are held to each other, and the files that they write to the picture.

use super::{Painter, PainterChoice, pdf, png, svg};
use crate::{
    base::{Color, Progress, Rect, Size},
    formats::generate::Shape,
    scene::{Canvas, DrawList, SceneBuilder},
    testing::{TestSession, paint},
};

/// A tree whose names hold markup, a control character and a letter beyond ASCII.
const AWKWARD_NAMES: &str = "('<b>&amp;\u{1b}':1,('Isoëtes ]]>':1,Homo_sapiens:2):1);";

/// How many of the pixels that `painter` gives for a tile are not the expected ones.
fn count_differing_pixels(
    painter: &mut Painter,
    list: &DrawList,
    tile: Rect,
    expected: &[Color],
) -> usize {
    let mut pixels = vec![0; tile.area()];
    painter.paint(list, tile, &mut pixels).unwrap();
    expected
        .iter()
        .zip(pixels)
        .filter(|(color, pixel)| color.0 != pixel.to_ne_bytes())
        .count()
}

struct VectorFiles {
    svg: String,
    pdf: Vec<u8>,
}

fn write_vector_files(session: &TestSession) -> VectorFiles {
    let mut scene = SceneBuilder::new().unwrap();
    let canvas = Canvas::new(Size::new(800, 600));
    let list = scene.build_exact(session.snapshot(), canvas).unwrap();
    let mut svg = Vec::new();
    svg::write(list, canvas.clip, &mut svg).unwrap();
    let mut pdf = Vec::new();
    pdf::write(list, canvas.clip, &mut pdf).unwrap();
    VectorFiles {
        svg: String::from_utf8(svg).unwrap(),
        pdf,
    }
}

/// Whether a tile's list, rotated by a quarter turn, paints the `upright` pixels rotated likewise.
#[cfg(feature = "wall")]
fn rotates_exactly(list: &DrawList, tile: Rect, upright: &[Color]) -> bool {
    let mut rotator = super::turn::TileRotator::default();
    let rotated_tile = Rect::at(0, 0, tile.height(), tile.width());
    let rotated = paint(rotator.rotate(list, tile, 1), rotated_tile);
    let width = tile.width() as usize;
    let height = tile.height() as usize;
    (0..tile.area()).all(|index| {
        let upright_x = index / height;
        let upright_y = height - 1 - index % height;
        rotated[index] == upright[upright_y * width + upright_x]
    })
}

#[test]
fn both_painters_agree() {
    let mut vulkan = Painter::new(PainterChoice::Vulkan).unwrap();
    let mut scene = SceneBuilder::new().unwrap();
    let mut session = TestSession::generated(Shape::Yule, 30_000);
    let size = Size::new(4500, 400);
    for (command, tile) in [
        ("search ba", size.rect()),
        ("set theme dark", Rect::at(301, 7, 1999, 333)),
        ("focus #500", Rect::at(2000, 0, 2500, 400)),
    ] {
        session.run(command);
        let list = scene
            .build_exact(session.snapshot(), Canvas::new(size))
            .unwrap();
        let differing = count_differing_pixels(&mut vulkan, list, tile, &paint(list, tile));
        assert_eq!(differing, 0, "{command}");
    }

    let empty_list = DrawList {
        background: Color::hex(0x123456),
        ..DrawList::default()
    };
    let mut pixels = [0];
    vulkan
        .paint(&empty_list, Rect::at(5, 5, 1, 1), &mut pixels)
        .unwrap();
    assert_eq!(pixels[0].to_ne_bytes(), empty_list.background.0);
}

#[test]
fn lines_and_images_are_the_same_from_both_painters_turned_and_as_vectors() {
    let mut vulkan = Painter::new(PainterChoice::Vulkan).unwrap();
    let mut scene = SceneBuilder::new().unwrap();
    let canvas = Canvas::new(Size::new(4300, 400));
    let tile = Rect::at(3, 5, 4290, 390);
    TestSession::in_every_layout(|session, layout| {
        let list = scene.build_exact(session.snapshot(), canvas).unwrap();
        let upright = paint(list, tile);
        let differing = count_differing_pixels(&mut vulkan, list, tile, &upright);
        assert_eq!(differing, 0, "{layout}");
        #[cfg(feature = "wall")]
        assert!(rotates_exactly(list, tile, &upright), "{layout}");

        let VectorFiles { svg, pdf } = write_vector_files(session);
        assert!(svg.len() > 5000, "{layout}");
        assert!(pdf.len() > 5000, "{layout}");
        assert_eq!(
            svg.contains("<image"),
            layout.starts_with("trees"),
            "{layout}"
        );
    });
}

#[test]
fn a_png_of_several_slabs_holds_the_picture() {
    let session = TestSession::generated(Shape::Yule, 3000);
    let mut scene = SceneBuilder::new().unwrap();
    let size = Size::new(3000, 1500);
    let list = scene
        .build_exact(session.snapshot(), Canvas::new(size))
        .unwrap();
    let mut painter = Painter::new(PainterChoice::Cpu).unwrap();
    let mut file = Vec::new();
    png::write(
        list,
        size.rect(),
        &mut painter,
        &mut file,
        &Progress::default(),
    )
    .unwrap();

    let mut reader = ::png::Decoder::new(std::io::Cursor::new(file))
        .read_info()
        .unwrap();
    let mut decoded = vec![0; 3 * size.rect().area()];
    reader.next_frame(&mut decoded).unwrap();
    for (painted, rgb) in paint(list, size.rect()).iter().zip(decoded.chunks(3)) {
        assert_eq!(painted.0[..3], *rgb);
    }
}

#[test]
fn names_stay_text_in_vector_files() {
    let VectorFiles { svg, pdf } = write_vector_files(&TestSession::new(&[AWKWARD_NAMES]));
    for name in [
        ">&lt;b&gt;&amp;amp;\u{fffd}</text>",
        ">Isoëtes ]]&gt;</text>",
        ">Homo_sapiens</text>",
    ] {
        assert!(svg.contains(name), "{name}");
    }
    assert!(pdf.starts_with(b"%PDF"));
    assert!(memchr::memmem::find(&pdf, b"/ToUnicode").is_some());
}

#[test]
fn a_vector_file_grows_with_the_picture_and_not_the_tree() {
    let small = write_vector_files(&TestSession::generated(Shape::Yule, 5_000));
    let large = write_vector_files(&TestSession::generated(Shape::Yule, 500_000));
    assert!(large.svg.len() < 2 * small.svg.len());
    assert!(large.pdf.len() < 2 * small.pdf.len());
}
