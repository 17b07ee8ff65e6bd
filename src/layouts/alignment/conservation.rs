//! Over the cells: the key to the colours, and a track of conservation and gaps. Under them, the ruler.

use super::figure::{classes, palette};
use crate::{
    base::Rect,
    scene::{Areas, DrawList, chrome::entry, plan::PlacedPanel, scale::Scale, text::Typesetter},
    store::cells::symbol,
    view::snapshot::Aligned,
};

pub fn draw(panel: &PlacedPanel, aligned: &Aligned, setter: &mut Typesetter, list: &mut DrawList) {
    let (
        style,
        Areas {
            cells_header: track,
            cells,
            ..
        },
    ) = (panel.style, *panel.areas);
    let (colors, palette) = (
        [style.palette.tones[2], style.palette.tones[0]],
        palette(panel, aligned),
    );
    let symbols = classes(aligned).iter().map(|class| {
        (
            class.0.trim_end_matches('U'),
            palette[usize::from(symbol(class.0.as_bytes()[0]))],
        )
    });
    let mut rest = track;
    for (text, color) in ["conserved", "gaps"].into_iter().zip(colors).chain(symbols) {
        entry(text, color, &mut rest, style, setter, list);
    }
    let bars = Rect {
        top: track.top + style.caption.height(),
        bottom: track.bottom - style.px(3),
        ..track
    };
    let (seen, mut last) = (bars.intersect(panel.canvas.clip), (0..0, [0; 2]));
    for (side, color) in colors.into_iter().enumerate().filter(|_| !seen.is_empty()) {
        for x in seen.left..seen.right {
            let columns = panel.cells.slots_at(x - cells.left);
            if columns != last.0 {
                last = (
                    columns.clone(),
                    aligned
                        .profile
                        .mean_shares(columns)
                        .map(|share| (share * f64::from(bars.height())).round() as i32),
                );
            }
            let (top, bottom) = if side == 0 {
                (bars.bottom - last.1[0], bars.bottom)
            } else {
                (bars.top, bars.top + last.1[1])
            };
            match list.quads.last_mut().filter(|quad| {
                (quad.rect.right, quad.rect.top, quad.rect.bottom, quad.color)
                    == (x, top, bottom, color)
            }) {
                Some(quad) => quad.rect.right += 1,
                None => list.fill(Rect::new(x, top, x + 1, bottom), color),
            }
        }
    }
    let scale = Scale {
        areas: Areas {
            tree: cells,
            ..Areas::default()
        },
        span: aligned.columns.into(),
        whole: true,
        unit: "",
        value_at: &|pixel| panel.cells.start(pixel) as f64 / 2f64.powi(32),
        pixel_of: &|column| panel.cells.centre_of((column as u32).saturating_sub(1)),
        first: 1.0,
    };
    scale.draw(style, setter, list);
}
