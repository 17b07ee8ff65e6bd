//! What stands around the cells. Over them are the key to the colours and the chart of conservation
//! and gaps, and under them is the scale of columns.

use super::colors::{ResidueClass, SymbolPalette};
use crate::{
    analysis::cells::MeanShares,
    base::{Color, Rect},
    scene::{
        Areas, DrawList, chrome::draw_key_entry, plan::PlacedPanel, ruler::SLOT_LENGTH,
        scale::Scale, style::Style, text::Typesetter,
    },
    view::snapshot::Aligned,
};

/// One of the two shares of the sequences that the chart shows for each column.
#[derive(Clone, Copy)]
enum Series {
    /// Those that have the consensus. Its bars stand on the bottom of the chart.
    Conserved,
    /// Those that have a gap. Its bars hang from the top.
    Gaps,
}

impl Series {
    const ALL: [Series; 2] = [Series::Conserved, Series::Gaps];

    fn title(self) -> &'static str {
        match self {
            Series::Conserved => "conserved",
            Series::Gaps => "gaps",
        }
    }

    fn color(self, style: &Style) -> Color {
        match self {
            Series::Conserved => style.palette.tones[2],
            Series::Gaps => style.palette.tones[0],
        }
    }

    /// The track, cut down to the height of this series' bar.
    fn bar(self, track: Rect, shares: MeanShares) -> Rect {
        let height_of = |share: f64| (share * f64::from(track.height())).round() as i32;
        match self {
            Series::Conserved => Rect {
                top: track.bottom - height_of(shares.consensus),
                ..track
            },
            Series::Gaps => Rect {
                bottom: track.top + height_of(shares.gaps),
                ..track
            },
        }
    }
}

pub fn draw(panel: &PlacedPanel, aligned: &Aligned, setter: &mut Typesetter, list: &mut DrawList) {
    draw_key(panel, aligned, setter, list);
    for series in Series::ALL {
        draw_bars(panel, aligned, series, list);
    }
    draw_column_scale(panel, aligned, setter, list);
}

fn draw_key(panel: &PlacedPanel, aligned: &Aligned, setter: &mut Typesetter, list: &mut DrawList) {
    let style = panel.style;
    let palette = SymbolPalette::new(panel, aligned);
    let mut room = panel.areas.cells_header;
    for series in Series::ALL {
        draw_key_entry(
            series.title(),
            series.color(style),
            &mut room,
            style,
            setter,
            list,
        );
    }
    for class in ResidueClass::all_of(aligned) {
        draw_key_entry(
            class.title(),
            palette.of_class(class),
            &mut room,
            style,
            setter,
            list,
        );
    }
}

/// Each column of pixels shows the mean of its columns of cells.
fn draw_bars(panel: &PlacedPanel, aligned: &Aligned, series: Series, list: &mut DrawList) {
    let style = panel.style;
    let header = panel.areas.cells_header;
    let track = Rect {
        top: header.top + style.caption_face.line_height(),
        bottom: header.bottom - style.pixels(3),
        ..header
    };
    let visible = track.intersect(panel.canvas.clip);
    if visible.is_empty() {
        return;
    }
    let color = series.color(style);
    // A stretched column has many pixels, and is measured only for the first.
    let mut measured_columns = 0..0;
    let mut bar = series.bar(track, MeanShares::default());
    for x in visible.left..visible.right {
        let columns = panel.cells.slots_at(x - panel.areas.cells.left);
        if columns != measured_columns {
            bar = series.bar(track, aligned.profile.mean_shares(columns.clone()));
            measured_columns = columns;
        }
        fill_or_widen(Rect::new(x, bar.top, x + 1, bar.bottom), color, list);
    }
}

/// Widens the last quad if the rectangle continues it to the right, so that level bars take one
/// quad.
fn fill_or_widen(rect: Rect, color: Color, list: &mut DrawList) {
    if let Some(last) = list.quads.last_mut()
        && last.rect.right == rect.left
        && last.rect.top == rect.top
        && last.rect.bottom == rect.bottom
        && last.color == color
    {
        last.rect.right = rect.right;
    } else {
        list.fill(rect, color);
    }
}

/// The scale counts the columns from 1.
fn draw_column_scale(
    panel: &PlacedPanel,
    aligned: &Aligned,
    setter: &mut Typesetter,
    list: &mut DrawList,
) {
    let scale = Scale {
        areas: Areas {
            tree: panel.areas.cells,
            ..Areas::default()
        },
        first_value: 1.0,
        last_value: aligned.columns.into(),
        whole_numbers_only: true,
        unit: "",
        value_at: &|pixel| panel.cells.start(pixel) as f64 / SLOT_LENGTH as f64,
        pixel_of: &|column| panel.cells.centre_of((column as u32).saturating_sub(1)),
    };
    scale.draw(panel.style, setter, list);
}
