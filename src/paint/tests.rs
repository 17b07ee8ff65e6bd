use super::{Choice, Painter, pdf, png, svg};
use crate::{
    base::{Color, Progress, Rect, Size},
    formats::generate::Shape,
    scene::{Canvas, DrawList, SceneBuilder},
    testing::{Opened, paint},
};

const AWKWARD: &str = "('<b>&amp;\u{1b}':1,('Isoëtes ]]>':1,Homo_sapiens:2):1);";

#[test]
fn both_painters_agree() {
    let (mut vulkan, mut stage) = (
        Painter::new(Choice::Vulkan).unwrap(),
        SceneBuilder::new().unwrap(),
    );
    let mut opened = Opened::generated(Shape::Yule, 30_000);
    let size = Size::new(4500, 400);
    for (line, tile) in [
        ("search ba", size.rect()),
        ("set theme dark", Rect::at(301, 7, 1999, 333)),
        ("focus #500", Rect::at(2000, 0, 2500, 400)),
    ] {
        opened.run(line);
        let (list, mut pixels) = (
            stage.finish(opened.snapshot(), Canvas::new(size)).unwrap(),
            vec![0; tile.area()],
        );
        vulkan.paint(list, tile, &mut pixels).unwrap();
        let differing = paint(list, tile)
            .iter()
            .zip(pixels)
            .filter(|(a, b)| a.0 != b.to_ne_bytes())
            .count();
        assert_eq!(differing, 0, "{line}");
    }
    let (empty, mut pixel) = (
        DrawList {
            background: Color::hex(0x123456),
            ..DrawList::default()
        },
        [0],
    );
    vulkan
        .paint(&empty, Rect::at(5, 5, 1, 1), &mut pixel)
        .unwrap();
    assert_eq!(pixel[0].to_ne_bytes(), empty.background.0);
}

#[test]
fn lines_and_images_are_the_same_from_both_painters_turned_and_as_vectors() {
    let (mut vulkan, mut stage) = (
        Painter::new(Choice::Vulkan).unwrap(),
        SceneBuilder::new().unwrap(),
    );
    Opened::in_every_layout(|opened, layout| {
        let (size, tile) = (Size::new(4300, 400), Rect::at(3, 5, 4290, 390));
        let (list, mut pixels) = (
            stage.finish(opened.snapshot(), Canvas::new(size)).unwrap(),
            vec![0; tile.area()],
        );
        vulkan.paint(list, tile, &mut pixels).unwrap();
        let upright = paint(list, tile);
        assert_eq!(
            upright
                .iter()
                .zip(pixels)
                .filter(|(a, b)| a.0 != b.to_ne_bytes())
                .count(),
            0,
            "{layout}"
        );
        #[cfg(feature = "wall")]
        {
            let turned = paint(
                super::turn::Turner::default().turn(list, tile, 1),
                Rect::at(0, 0, 390, 4290),
            );
            assert!(
                (0..tile.area())
                    .all(|at| turned[at] == upright[(389 - at % 390) * 4290 + at / 390]),
                "{layout}"
            );
        }
        let (svg, pdf) = vectors(opened);
        assert!(
            svg.len() > 5000
                && pdf.len() > 5000
                && svg.contains("<image") == layout.starts_with("trees"),
            "{layout}"
        );
    });
}

#[test]
fn a_png_of_several_slabs_holds_the_picture() {
    let (opened, mut stage, size, mut bytes) = (
        Opened::generated(Shape::Yule, 3000),
        SceneBuilder::new().unwrap(),
        Size::new(3000, 1500),
        Vec::new(),
    );
    let list = stage.finish(opened.snapshot(), Canvas::new(size)).unwrap();
    png::write(
        list,
        size.rect(),
        &mut Painter::new(Choice::Cpu).unwrap(),
        &mut bytes,
        &Progress::default(),
    )
    .unwrap();
    let mut read = vec![0; 3 * size.rect().area()];
    ::png::Decoder::new(std::io::Cursor::new(bytes))
        .read_info()
        .unwrap()
        .next_frame(&mut read)
        .unwrap();
    assert!(
        paint(list, size.rect())
            .iter()
            .zip(read.chunks(3))
            .all(|(painted, read)| painted.0[..3] == *read)
    );
}

fn vectors(opened: &Opened) -> (String, Vec<u8>) {
    let (mut stage, canvas, mut svg, mut pdf) = (
        SceneBuilder::new().unwrap(),
        Canvas::new(Size::new(800, 600)),
        Vec::new(),
        Vec::new(),
    );
    let list = stage.finish(opened.snapshot(), canvas).unwrap();
    svg::write(list, canvas.clip, &mut svg).unwrap();
    pdf::write(list, canvas.clip, &mut pdf).unwrap();
    (String::from_utf8(svg).unwrap(), pdf)
}

#[test]
fn names_stay_text_in_vector_files() {
    let (svg, pdf) = vectors(&Opened::new(&[AWKWARD]));
    for name in [
        ">&lt;b&gt;&amp;amp;\u{fffd}</text>",
        ">Isoëtes ]]&gt;</text>",
        ">Homo sapiens</text>",
    ] {
        assert!(svg.contains(name), "{name}");
    }
    assert!(pdf.starts_with(b"%PDF") && memchr::memmem::find(&pdf, b"/ToUnicode").is_some());
}

#[test]
fn a_vector_file_grows_with_the_picture_and_not_the_tree() {
    let [small, large] =
        [5_000, 500_000].map(|leaves| vectors(&Opened::generated(Shape::Yule, leaves)));
    assert!(large.0.len() < 2 * small.0.len() && large.1.len() < 2 * small.1.len());
}
