//! The banner across the top of the picture: the first warning, if there is any, and under it the
//! headline.

use crate::{
    base::Color,
    scene::{
        DrawList, Plan,
        page::BANNER_LINE_GAP,
        text::{Face, Typesetter},
    },
};

const SIDE_MARGIN: i32 = 10;
const TOP_MARGIN: i32 = 6;
/// How much of the alarm's colour is in the background of a banner that warns.
const WARNING_TINT: f32 = 0.15;

pub fn draw(plan: &Plan, setter: &mut Typesetter, list: &mut DrawList) {
    let Some(banner) = &plan.snapshot.banner else {
        return;
    };
    let style = &plan.style;
    let palette = style.palette;
    let area = plan.page.banner;
    let warning = banner.warnings.first();
    let background = if warning.is_some() {
        palette.background.mix(palette.alarm, WARNING_TINT)
    } else {
        palette.faint
    };
    list.fill(area, background);

    let mut room = area.grow(-style.pixels(SIDE_MARGIN), -style.pixels(TOP_MARGIN));
    let mut write_line = |text: &str, face: Face, color: Color| {
        if room.top + face.box_height() <= area.bottom {
            setter.write(list, text, face, room, color);
        }
        room.top += face.line_height() + style.pixels(BANNER_LINE_GAP);
    };
    if let Some(warning) = warning
        && let Some(full_stop) = warning.find(". ")
    {
        let first_sentence = &warning[..=full_stop];
        let explanation = &warning[full_stop + ". ".len()..];
        write_line(first_sentence, style.caption_face.bold(), palette.alarm);
        write_line(explanation, style.caption_face, palette.alarm);
    }
    for line in banner.headline.lines() {
        write_line(line, style.caption_face, palette.ink);
    }
}
