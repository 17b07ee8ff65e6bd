//! Colours of eight bits a channel, as both painters read them and as users write them.

use std::{fmt, str::FromStr};

use bytemuck::{Pod, Zeroable};
use serde::{Deserialize, Serialize};

/// sRGB red, green, blue and straight alpha.
///
/// As text, and so when it is serialised, it is `#rrggbb` and loses its alpha.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Pod, Zeroable, Serialize, Deserialize)]
#[serde(try_from = "String", into = "String")]
#[repr(transparent)]
pub struct Color(pub [u8; 4]);

impl Color {
    pub const BLACK: Color = Color::hex(0x000000);
    pub const WHITE: Color = Color::hex(0xffffff);

    /// The opaque colour `0xRRGGBB`.
    pub const fn hex(rgb: u32) -> Color {
        let [_, red, green, blue] = rgb.to_be_bytes();
        Color([red, green, blue, u8::MAX])
    }

    pub const fn alpha(self) -> u8 {
        self.0[3]
    }

    pub const fn with_alpha(self, alpha: u8) -> Color {
        let [red, green, blue, _] = self.0;
        Color([red, green, blue, alpha])
    }

    /// The colour that lies a `share`, from 0 to 1, of the way to `other`. Alpha is mixed too.
    pub fn mix(self, other: Color, share: f32) -> Color {
        Color(std::array::from_fn(|channel| {
            let from = f32::from(self.0[channel]);
            let to = f32::from(other.0[channel]);
            (from * (1.0 - share) + to * share + 0.5) as u8
        }))
    }

    /// How different two colours look, from 0 to about 1 for black and white. Alpha is ignored.
    pub fn distance(self, other: Color) -> f32 {
        let pairs = self.oklab().into_iter().zip(other.oklab());
        let squares = pairs.map(|(own, others)| (own - others).powi(2));
        squares.sum::<f32>().sqrt()
    }

    /// The colour in Ottosson's Oklab, a space in which equal steps look about equal.
    fn oklab(self) -> [f32; 3] {
        const TO_CONES: [[f32; 3]; 3] = [
            [0.412_221, 0.536_333, 0.051_446],
            [0.211_903, 0.680_700, 0.107_397],
            [0.088_302, 0.281_719, 0.629_979],
        ];
        const TO_OKLAB: [[f32; 3]; 3] = [
            [0.210_454, 0.793_618, -0.004_072],
            [1.977_998, -2.428_592, 0.450_594],
            [0.025_904, 0.782_772, -0.808_676],
        ];
        let product = |matrix: [[f32; 3]; 3], vector: [f32; 3]| {
            matrix.map(|row| row[0] * vector[0] + row[1] * vector[1] + row[2] * vector[2])
        };
        let [red, green, blue, _] = self.0;
        let cones = product(TO_CONES, [red, green, blue].map(linear_light));
        product(TO_OKLAB, cones.map(f32::cbrt))
    }
}

/// The light that a channel of sRGB stands for, from 0 to 1.
fn linear_light(channel: u8) -> f32 {
    let encoded = f32::from(channel) / 255.0;
    if encoded <= 0.04045 {
        encoded / 12.92
    } else {
        ((encoded + 0.055) / 1.055).powf(2.4)
    }
}

impl fmt::Display for Color {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        let [red, green, blue, _] = self.0;
        write!(formatter, "#{red:02x}{green:02x}{blue:02x}")
    }
}

impl FromStr for Color {
    type Err = String;

    fn from_str(text: &str) -> Result<Color, String> {
        let digits = text.strip_prefix('#').unwrap_or(text);
        // `from_str_radix` alone would also take a sign.
        let is_six_digits =
            digits.len() == 6 && digits.bytes().all(|byte| byte.is_ascii_hexdigit());
        match u32::from_str_radix(digits, 16) {
            Ok(rgb) if is_six_digits => Ok(Color::hex(rgb)),
            _ => Err("expected a colour such as #d55e00".into()),
        }
    }
}

impl TryFrom<String> for Color {
    type Error = String;

    fn try_from(text: String) -> Result<Color, String> {
        text.parse()
    }
}

impl From<Color> for String {
    fn from(color: Color) -> String {
        color.to_string()
    }
}
