//! The colours of the two themes, and the sizes of lines, marks and text on a canvas.

use super::{Canvas, text::Face};
use crate::{
    base::Color,
    view::{Display, Theme, snapshot::Strength},
};

/// The number of tones that lines are drawn in, from the faintest to the strongest.
pub const TONE_COUNT: usize = 5;
/// The tone of the canopy, which is whatever is too small to be told apart.
const CANOPY_TONE: usize = 0;

/// The least thickness of a mark, in pixels at scale 1.
const MIN_MARK_THICKNESS: f64 = 3.0;
/// A mark is thicker than a line by at least this many pixels at scale 1.
const MARK_EXTRA_THICKNESS: f64 = 1.0;
/// The size of captions, in pixels at scale 1.
const CAPTION_SIZE: f64 = 12.0;

/// The share of a fade that is applied on a dark background, where a thin line is lost sooner.
const DARK_FADE_SHARE: f32 = 0.65;
/// The share of the ink in text that has a mark's colour.
const MARK_TEXT_INK_SHARE: f32 = 0.3;
/// The share of the background in a coloured canopy.
const CANOPY_BACKGROUND_SHARE: f32 = 0.4;
/// The canopy has its densest grey from two to this power of leaves in a row, which is about a
/// million.
const DENSEST_CANOPY_LOG2: f32 = 20.0;

/// The colours of one theme.
pub struct Palette {
    pub background: Color,
    /// Ordinary text.
    pub ink: Color,
    /// Text of less importance.
    pub muted: Color,
    /// Areas that barely stand out from the background.
    pub faint: Color,
    /// What the user points at or has selected.
    pub accent: Color,
    /// The names of clades.
    pub clade_label: Color,
    /// Warnings and errors.
    pub alarm: Color,
    /// The canopy with one leaf in a row, and with a million.
    pub canopy: [Color; 2],
    /// The greys of lines, from the canopy's to the strongest.
    pub tones: [Color; TONE_COUNT],
}

const LIGHT: Palette = Palette {
    background: Color::WHITE,
    ink: Color::hex(0x14181d),
    muted: Color::hex(0x66707c),
    faint: Color::hex(0xeceff2),
    accent: Color::hex(0xd4009c),
    clade_label: Color::hex(0x26364a),
    alarm: Color::hex(0xb3261e),
    canopy: [Color::hex(0xbcc6d0), Color::hex(0xb0bfce)],
    tones: [
        Color::hex(0xbcc6d0),
        Color::hex(0x74859a),
        Color::hex(0x5b6878),
        Color::hex(0x3c4754),
        Color::hex(0x1d242c),
    ],
};

const DARK: Palette = Palette {
    background: Color::hex(0x101317),
    ink: Color::hex(0xeef1f4),
    muted: Color::hex(0x98a2ae),
    faint: Color::hex(0x21262d),
    accent: Color::hex(0xff7ad9),
    clade_label: Color::hex(0xf3dfae),
    alarm: Color::hex(0xff8a80),
    canopy: [Color::hex(0x414c59), Color::hex(0x5a6879)],
    tones: [
        Color::hex(0x414c59),
        Color::hex(0x738193),
        Color::hex(0x929fae),
        Color::hex(0xb8c2cd),
        Color::hex(0xdfe5eb),
    ],
};

impl Palette {
    pub fn of(theme: Theme) -> &'static Palette {
        match theme {
            Theme::Light => &LIGHT,
            Theme::Dark => &DARK,
        }
    }
}

/// The display settings of a view, worked out for one canvas. Lengths are in that canvas's pixels.
#[derive(Clone, Copy)]
pub struct Style {
    /// Whether the picture is bare. Then lines and marks are one pixel thick, and the trees black
    /// on white, whatever the settings say.
    pub bare: bool,
    /// Pixels for each pixel of an ordinary monitor.
    pub scale: f64,
    pub palette: &'static Palette,
    pub line_width: i32,
    /// The least thickness of a mark.
    pub mark_thickness: i32,
    /// The face of labels.
    pub label_face: Face,
    /// The face of everything that is written around the trees.
    pub caption_face: Face,
}

impl Style {
    pub fn new(display: &Display, canvas: &Canvas) -> Style {
        let pixels = |length: f64| scaled_pixels(length, canvas.scale);
        let mut style = Style {
            bare: canvas.bare,
            scale: canvas.scale,
            palette: Palette::of(Theme::Light),
            line_width: 1,
            mark_thickness: 1,
            label_face: Face::regular(pixels(display.label_size)),
            caption_face: Face::regular(pixels(CAPTION_SIZE)),
        };
        if !canvas.bare {
            style.palette = Palette::of(display.theme);
            style.line_width = pixels(display.line_width);
            style.mark_thickness =
                pixels(MIN_MARK_THICKNESS).max(style.line_width + pixels(MARK_EXTRA_THICKNESS));
        }
        style
    }

    /// Converts a length at scale 1 to pixels of the canvas. The result is at least 1.
    pub fn pixels(&self, length: i32) -> i32 {
        scaled_pixels(f64::from(length), self.scale)
    }

    /// The share of the background to mix into a colour, so that it looks faded by `fade` in either
    /// theme.
    pub fn background_share(&self, fade: f32) -> f32 {
        if self.is_dark() {
            DARK_FADE_SHARE * fade
        } else {
            fade
        }
    }

    pub fn is_dark(&self) -> bool {
        let [_, green, _, _] = self.palette.background.0;
        green < 128
    }

    /// The colour of those of a group's marks that have some strength.
    pub fn graded_color(&self, color: Color, strength: Strength) -> Color {
        let faded = |color: Color, fade: f32| color.mix(self.palette.background, fade);
        match strength {
            Strength::Unsupported => faded(color.mix(self.palette.muted, 0.75), 0.5),
            Strength::Incidental if self.is_dark() => faded(color, 0.45),
            Strength::Incidental => faded(color, 0.15),
            // On a dark background a pure colour that is dimmed still glares beside the grey lines.
            Strength::Slight if self.is_dark() => faded(color.mix(self.palette.muted, 0.25), 0.45),
            Strength::Slight => faded(color, 0.6),
            Strength::Moderate => faded(color, 0.25),
            Strength::Large => color,
        }
    }

    /// A mark's colour, with enough contrast to the background for text.
    pub fn mark_text_color(&self, mark_color: Color) -> Color {
        mark_color.mix(self.palette.ink, MARK_TEXT_INK_SHARE)
    }

    /// The colour of a line of some tone: in `color` if it has one, and otherwise in the tree's own
    /// grey.
    pub fn line_color(&self, tone: usize, color: Option<Color>) -> Color {
        if self.bare {
            return color.unwrap_or(Color::BLACK);
        }
        match color {
            Some(color) if tone == CANOPY_TONE => {
                color.mix(self.palette.background, CANOPY_BACKGROUND_SHARE)
            }
            Some(color) => color,
            None => self.palette.tones[tone],
        }
    }

    /// The grey of the canopy in a row of pixels that holds so many leaves.
    pub fn canopy_color(&self, leaves: f64) -> Color {
        if self.bare {
            return Color::BLACK;
        }
        // The logarithm is a whole number, so that neighbouring rows mostly share a colour.
        let log2_leaves = (leaves as u64).max(1).ilog2();
        let density = (log2_leaves as f32 / DENSEST_CANOPY_LOG2).min(1.0);
        let [sparse, dense] = self.palette.canopy;
        sparse.mix(dense, density)
    }
}

/// Rounds to whole pixels, but never to none.
fn scaled_pixels(length: f64, scale: f64) -> i32 {
    ((length * scale).round() as i32).max(1)
}
