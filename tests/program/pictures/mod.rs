//! Every layout in both themes, held to the pictures in `tests/pictures`, which the CPU painter
//! owns.
//!
//! A failure leaves what was drawn and a picture of the differences in the build's folder for
//! temporary files. `tools/renew-pictures` replaces the references.

mod scenes;

use std::{
    fs::File,
    path::{Path, PathBuf},
};

use self::scenes::{SCENES, Scene};
use crate::sandbox::{Sandbox, read_png};

const WIDTH: usize = 720;
const HEIGHT: usize = 480;
const THEMES: [&str; 2] = ["light", "dark"];

/// A vector file is smoothed otherwise, so it is compared by the mean colours of blocks with this
/// side.
const BLOCK: usize = 8;
/// By how much such a mean may differ, of 255: in the worst block, and over all of them.
const WORST_BLOCK: f64 = 40.0;
const USUAL_BLOCK: f64 = 2.0;

type Pixels = Vec<[u8; 3]>;

fn render(sandbox: &Sandbox, scene: &Scene, theme: &str, output: &str) {
    let look = format!("--size {WIDTH}x{HEIGHT} --scale 1 --painter cpu --do 'set theme {theme}'");
    sandbox.run(&format!("render {} {look} -o {output}", scene.arguments()));
}

fn reference(scene: &Scene, theme: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(format!("tests/pictures/{}-{theme}.png", scene.name))
}

fn write_png(path: &Path, pixels: &Pixels) {
    let mut encoder = png::Encoder::new(File::create(path).unwrap(), WIDTH as u32, HEIGHT as u32);
    encoder.set_color(png::ColorType::Rgb);
    encoder.set_compression(png::Compression::High);
    encoder
        .write_header()
        .unwrap()
        .write_image_data(pixels.as_flattened())
        .unwrap();
}

/// Keeps what was `found`, and a pale copy of it that is red where it differs. Says where they are.
fn keep_evidence(name: &str, found: &Pixels, expected: &Pixels) -> String {
    let stem = Path::new(env!("CARGO_TARGET_TMPDIR")).join(name);
    let mark = |(found, expected): (&[u8; 3], &[u8; 3])| {
        if found == expected {
            [192 + found[1] / 4; 3]
        } else {
            [255, 0, 0]
        }
    };
    write_png(&stem.with_extension("png"), found);
    write_png(
        &stem.with_extension("diff.png"),
        &found.iter().zip(expected).map(mark).collect(),
    );
    format!("{}.png and .diff.png", stem.display())
}

#[test]
fn every_layout_is_its_reference_picture() {
    let sandbox = Sandbox::new();
    scenes::write_files(&sandbox);
    let mut changed = Vec::new();
    for scene in SCENES {
        for theme in THEMES {
            render(&sandbox, scene, theme, "out.png");
            let found = sandbox.pixels("out.png");
            if std::env::var_os("TREEWALL_TEST_RENEW").is_some() {
                write_png(&reference(scene, theme), &found);
            }
            let expected = read_png(&reference(scene, theme));
            if found != expected {
                changed.push(keep_evidence(
                    &format!("{}-{theme}", scene.name),
                    &found,
                    &expected,
                ));
            }
        }
    }
    assert!(
        changed.is_empty(),
        "pictures have changed; see\n{}",
        changed.join("\n")
    );
}

/// For each block, the largest difference between the two pictures in the mean of a channel.
fn block_differences(own: &Pixels, other: &Pixels) -> Vec<f64> {
    let mut sums = vec![[0.0; 3]; WIDTH / BLOCK * (HEIGHT / BLOCK)];
    for (at, (own, other)) in own.iter().zip(other).enumerate() {
        let sum = &mut sums[at / WIDTH / BLOCK * (WIDTH / BLOCK) + at % WIDTH / BLOCK];
        for channel in 0..3 {
            sum[channel] += f64::from(own[channel]) - f64::from(other[channel]);
        }
    }
    let largest =
        |sum: [f64; 3]| sum.into_iter().map(f64::abs).fold(0.0, f64::max) / (BLOCK * BLOCK) as f64;
    sums.into_iter().map(largest).collect()
}

/// `rasteriser` is a command line that turns `out.EXTENSION` into `raster.png`.
fn assert_vectors_look_like_the_references(extension: &str, rasteriser: &str) {
    let sandbox = Sandbox::new();
    scenes::write_files(&sandbox);
    // An SVG names its font, and does not hold it.
    std::fs::create_dir(sandbox.path("fonts")).unwrap();
    sandbox.write("fonts/regular.ttf", notosans::REGULAR_TTF);
    sandbox.write("fonts/bold.ttf", notosans::BOLD_TTF);
    sandbox.write(
        "fonts.conf",
        format!(
            "<fontconfig><dir>{}</dir></fontconfig>",
            sandbox.path("fonts").display()
        ),
    );
    let words: Vec<&str> = rasteriser.split(' ').collect();
    let mut unlike = Vec::new();
    for scene in SCENES {
        for theme in THEMES {
            render(&sandbox, scene, theme, &format!("out.{extension}"));
            let mut command = sandbox.tool(words[0]);
            let output = command
                .args(&words[1..])
                .env("FONTCONFIG_FILE", sandbox.path("fonts.conf"))
                .output();
            assert!(
                output
                    .expect("the rasteriser is installed")
                    .status
                    .success(),
                "{}",
                scene.name
            );

            let found = sandbox.pixels("raster.png");
            let expected = read_png(&reference(scene, theme));
            assert_eq!(found.len(), expected.len(), "{}", scene.name);
            let differences = block_differences(&found, &expected);
            let worst = differences.iter().copied().fold(0.0, f64::max);
            let usual = differences.iter().sum::<f64>() / differences.len() as f64;
            if worst > WORST_BLOCK || usual > USUAL_BLOCK {
                let place = keep_evidence(
                    &format!("{}-{theme}-{extension}", scene.name),
                    &found,
                    &expected,
                );
                unlike.push(format!(
                    "{place}: by {worst:.0} at worst, and {usual:.1} in the mean"
                ));
            }
        }
    }
    assert!(
        unlike.is_empty(),
        "these differ from their references:\n{}",
        unlike.join("\n")
    );
}

#[test]
fn every_svg_looks_like_its_png() {
    assert_vectors_look_like_the_references("svg", "rsvg-convert out.svg --output raster.png");
}

#[test]
fn every_pdf_looks_like_its_png() {
    assert_vectors_look_like_the_references(
        "pdf",
        "pdftocairo -png -singlefile -r 96 out.pdf raster",
    );
}
