//! Colours and sizes.

use super::{Canvas, text::Face};
use crate::{
    base::Color,
    view::{Display, Theme},
};

/// The tones of lines. Tone 0 is the canopy: whatever is too small to be told apart.
pub const TONES: usize = 5;

pub struct Palette {
    pub background: Color,
    pub ink: Color,
    pub muted: Color,
    pub faint: Color,
    pub accent: Color,
    pub clade: Color,
    pub alarm: Color,
    /// From one leaf in a row to a million.
    pub canopy: [Color; 2],
    pub tones: [Color; TONES],
}

const LIGHT: Palette = Palette {
    background: Color::WHITE,
    ink: Color::hex(0x14181d),
    muted: Color::hex(0x66707c),
    faint: Color::hex(0xeceff2),
    accent: Color::hex(0xd4009c),
    clade: Color::hex(0x26364a),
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
    clade: Color::hex(0xf3dfae),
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

#[derive(Clone, Copy)]
pub struct Style {
    pub bare: bool,
    pub scale: f64,
    pub palette: &'static Palette,
    /// The width of a line.
    pub line: i32,
    /// The least thickness of a mark.
    pub mark: i32,
    /// Of labels.
    pub face: Face,
    /// Of everything written around the trees.
    pub caption: Face,
}

impl Style {
    pub fn new(display: &Display, canvas: &Canvas) -> Style {
        let pixels = |length: f64| ((length * canvas.scale).round() as i32).max(1);
        let line = if canvas.bare {
            1
        } else {
            pixels(display.line_width)
        };
        Style {
            bare: canvas.bare,
            scale: canvas.scale,
            palette: Palette::of(if canvas.bare {
                Theme::Light
            } else {
                display.theme
            }),
            line,
            mark: if canvas.bare {
                1
            } else {
                pixels(3.0).max(line + pixels(1.0))
            },
            face: Face::regular(pixels(display.label_size)),
            caption: Face::regular(pixels(12.0)),
        }
    }

    /// A length at scale 1, in pixels.
    pub fn px(&self, length: i32) -> i32 {
        ((f64::from(length) * self.scale).round() as i32).max(1)
    }

    /// How far to go toward the background for so much `fade`. On a dark one a thin line is lost sooner.
    pub fn fading(&self, fade: f32) -> f32 {
        if self.palette.background.0[1] < 128 {
            0.65 * fade
        } else {
            fade
        }
    }

    /// A mark's colour, for text.
    pub fn readable(&self, mark: Color) -> Color {
        mark.mix(self.palette.ink, 0.3)
    }

    /// The colour of a line, in the tree's own grey or else in `color`.
    pub fn tone(&self, tone: usize, color: Option<Color>) -> Color {
        match color {
            _ if self.bare => color.unwrap_or(Color::BLACK),
            Some(color) => color.mix(self.palette.background, [0.4, 0.0, 0.0, 0.0, 0.0][tone]),
            None => self.palette.tones[tone],
        }
    }

    /// The grey of the canopy in a row that holds `leaves`.
    pub fn canopy(&self, leaves: f64) -> Color {
        let [sparse, dense] = self.palette.canopy;
        // In steps, so that neighbouring rows mostly share a colour.
        let depth = ((leaves as u64).max(1).ilog2() as f32 / 20.0).min(1.0);
        if self.bare {
            Color::BLACK
        } else {
            sparse.mix(dense, depth)
        }
    }
}
