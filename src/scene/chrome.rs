//! What is written around the trees: titles, counts, the scale and the legend. None of it reads a tree's file.

use std::fmt::{self, Display};

use super::{Areas, DrawList, Plan, plan::Panel, text::Typesetter};
use crate::{
    analysis::search::Kind,
    base::{Color, Rect, text::Count},
    store::X_ONE,
    view::{Coloring, SEARCH},
};

pub fn draw(plan: &Plan, setter: &mut Typesetter, list: &mut DrawList) {
    for panel in plan.panels().filter(|panel| !panel.areas.header.is_empty()) {
        header(&panel, setter, list);
        scale(&panel, setter, list);
        let (strips, style) = (&panel.shown.strips, panel.style);
        for (index, strip) in strips.iter().enumerate() {
            let lane = Areas::lane(panel.areas.strips, index, strips.len());
            let within = Rect { top: panel.areas.footer.top + style.px(8), ..lane };
            setter.write(list, &strip.legend.title, style.caption.scaled(0.85), within, style.palette.muted);
        }
    }
    banner(plan, setter, list);
    if let Some(shown) = plan.now.panels.first().filter(|_| !plan.page.legend.is_empty()) {
        let repeats = |strip: &&Coloring| {
            shown.coloring.as_ref().is_some_and(|by| by.legend.title.eq_ignore_ascii_case(&strip.legend.title))
        };
        legend(plan, shown.coloring.iter().chain(shown.strips.iter().filter(|strip| !repeats(strip))), setter, list);
    }
}

/// The verdict of a comparison, and under it a warning, broken after its first sentence.
fn banner(plan: &Plan, setter: &mut Typesetter, list: &mut DrawList) {
    let (style, area, Some(verdict)) = (&plan.style, plan.page.banner, &plan.now.verdict) else { return };
    let (face, palette, warning) = (style.caption, style.palette, verdict.warnings.first());
    list.fill(area, if warning.is_some() { palette.background.mix(palette.alarm, 0.15) } else { palette.faint });
    let (what, why) = warning.and_then(|text| text.find(". ").map(|end| (&text[..=end], &text[end + 2..]))).unzip();
    let lines =
        [(what, face.bold(), palette.alarm), (why, face, palette.alarm), (Some(&*verdict.headline), face, palette.ink)];
    let mut rest = area.grow(-style.px(10), -style.px(6));
    for (text, face, color) in lines.into_iter().filter_map(|(text, face, color)| Some((text?, face, color))) {
        if rest.top + face.tight() <= area.bottom {
            setter.write(list, text, face, rest, color);
        }
        rest.top += face.height() + style.px(2);
    }
}

fn header(panel: &Panel, setter: &mut Typesetter, list: &mut DrawList) {
    let (style, shown, area) = (panel.style, panel.shown, panel.areas.header);
    let (face, palette, gap, summary) = (style.caption, style.palette, style.px(14), shown.tree.summary());
    let mut rest = Rect { top: area.top + style.px(3), ..area };
    if panel.now.panels.len() > 1 {
        rest.left = setter.write(list, shown.number, face.bold(), rest, palette.muted) + gap / 2;
    }
    rest.left = setter.write(list, &shown.title, face.bold(), rest, palette.ink) + gap;
    let (leaves, noun) = (Count(summary.leaves.into()), if summary.leaves == 1 { "leaf" } else { "leaves" });
    let width = setter.shape(format_args!("{leaves} {noun}"), face, i32::MAX);
    if width <= rest.width() {
        rest.left = setter.write(list, format_args!("{leaves} {noun}"), face, rest, palette.muted) + 2 * gap;
    }
    if panel.now.panels.len() > 1 {
        rest = Rect { left: area.left, top: rest.top + face.height() + style.px(3), ..rest };
    }
    let automatic = shown.visible_marks().filter(|marks| marks.automatic && marks.set.count > 0);
    for marks in automatic.chain(shown.visible_marks().filter(|marks| !marks.automatic)) {
        let unit = if marks.set.count > marks.set.cover.count().into() && !marks.set.clades.is_empty() {
            " nodes"
        } else {
            ""
        };
        let query = panel.now.view.query().filter(|query| marks.name == SEARCH && query.kind != Kind::List);
        let name = query.map_or(&*marks.name, |query| &query.text);
        let (cut, count) = (if name.chars().nth(28).is_some() { "…" } else { "" }, Count(marks.set.count));
        let width = face.size + setter.shape(format_args!("{name:.28}{cut}  {count}{unit}"), face, i32::MAX);
        let place = setter.bezels.cleared(Rect::at(rest.left, rest.top, width, face.tight()), true);
        if place.right > rest.right {
            continue;
        }
        rest.left = place.left;
        swatch(list, rest, face.size, marks.color);
        setter.draw(
            list,
            Rect::at(rest.left + face.size, rest.top, width - face.size, face.tight()),
            palette.ink,
            None,
        );
        rest.left += width + gap;
    }
}

fn swatch(list: &mut DrawList, at: Rect, size: i32, color: Color) {
    list.fill(Rect::at(at.left, at.top + size / 6, size * 3 / 4, size * 3 / 4), color);
}

/// Ticks at round distances from the root, as close as the accordion has room for at each place.
fn scale(panel: &Panel, setter: &mut Typesetter, list: &mut DrawList) {
    let (style, areas, summary) = (panel.style, panel.areas, panel.shown.tree.summary());
    let (face, color, thin) = (style.caption.scaled(0.9), style.palette.muted, style.px(1));
    let (width, top) = (areas.tree.width(), areas.tree.height() + style.px(4));
    let value_at = |column: i32| panel.columns.start(column) as f64 / f64::from(X_ONE) * summary.span;
    let text_top = top + style.px(6);
    list.fill(areas.place(Rect::at(0, top, width, thin)), color);
    let unit = setter.shape(if summary.levels == 1 { "levels" } else { "distance" }, face, i32::MAX);
    let end =
        if unit + style.px(30) <= areas.names { width + areas.names - unit - style.px(8) } else { width + areas.names };
    let place = areas.place(Rect::at(end + style.px(2), text_top, unit, face.tight()));
    if end < width + areas.names && !setter.bezels.hide(place) {
        setter.draw(list, place, color, None);
    }
    let (spacing, mut free, mut tick) = (style.px(64), 0, Tick { steps: 0.0, step: 1.0 });
    let finest = if summary.levels == 1 { 1.0 } else { summary.span * 1e-9 };
    while tick.value() <= summary.span * (1.0 + 1e-9) {
        let column = panel.columns.cell((tick.value() / summary.span * f64::from(X_ONE)).ceil() as u64);
        let length = setter.shape(tick, face, i32::MAX);
        let left = (column - length / 2).max(0);
        let place = areas.place(Rect::at(left, text_top, length, face.tight()));
        if left >= free && left + length <= end && !setter.bezels.hide(place) {
            list.fill(areas.place(Rect::at(column.min(width - thin), top, thin, style.px(4))), color);
            setter.draw(list, place, color, None);
            free = left + length + face.size;
        }
        let least = (value_at(column + spacing) - tick.value()).max(finest);
        // Where the accordion opens out, the step that suited the squeezed part would jump over all of it.
        let (ahead, room) = (value_at(column + spacing), value_at(column + 2 * spacing) - value_at(column + spacing));
        let opens = column + 2 * spacing < width && room < 0.6 * least && least > finest;
        let next = if opens {
            Tick::at_least(ahead, (room / 2.5).max(finest))
        } else {
            Tick::at_least(tick.value() + 0.75 * least, least)
        };
        if column + spacing >= width || next.value() <= tick.value() || next.value().is_nan() {
            break;
        }
        tick = next;
    }
}

#[derive(Clone, Copy)]
struct Tick {
    steps: f64,
    step: f64,
}

impl Tick {
    /// The first multiple from `value` on, of the smallest round step that is at least `least`.
    fn at_least(value: f64, least: f64) -> Tick {
        let power = 10f64.powf(least.log10().floor());
        let step =
            [1.0, 2.0, 5.0, 10.0].map(|digit| digit * power).into_iter().find(|&step| step >= least).unwrap_or(least);
        Tick { steps: (value / step).ceil(), step }
    }

    fn value(self) -> f64 {
        self.steps * self.step
    }
}

impl Display for Tick {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let decimals = (-self.step.log10() - 1e-9).ceil();
        match self.value() {
            0.0 => write!(f, "0"),
            value if (1e-5..1e12).contains(&value) && decimals <= 0.0 => Count(value.round() as u64).fmt(f),
            value if (1e-5..1e12).contains(&value) => write!(f, "{value:.0$}", decimals as usize),
            value => write!(f, "{value:.0$e}", (value.log10().floor() + decimals).max(0.0) as usize),
        }
    }
}

/// Legends share the height. One that has too little lists what fits, and counts the rest.
fn legend<'a>(
    plan: &Plan,
    colorings: impl Iterator<Item = &'a Coloring> + Clone,
    setter: &mut Typesetter,
    list: &mut DrawList,
) {
    let (style, face) = (&plan.style, plan.style.caption);
    let (mut rest, line) = (plan.page.legend.grow(-style.px(6), -style.px(7)), face.height());
    let row = |top: i32| plan.canvas.bezels.below(Rect { top, bottom: top + line, ..plan.page.legend });
    let (mut remaining, mut wanted) =
        colorings.clone().fold((0, 0), |sum, by| (sum.0 + 1, sum.1 + by.legend.classes.len() as i32 + 2));
    for Coloring { legend, .. } in colorings {
        wanted -= legend.classes.len() as i32 + 2;
        let lines = ((rest.height() / line / remaining).max(rest.height() / line - wanted) - 2).max(0) as usize;
        remaining -= 1;
        if lines == 0 {
            continue;
        }
        rest.top = row(rest.top);
        setter.write(list, &legend.title, face.bold(), rest, style.palette.ink);
        let listed = if legend.classes.len() <= lines { lines } else { lines - 1 };
        for class in legend.classes.iter().take(listed) {
            rest.top = row(rest.top + line);
            swatch(list, rest, face.size, class.color);
            setter.write(
                list,
                &class.label,
                face,
                Rect { left: rest.left + face.size + style.px(2), ..rest },
                style.palette.ink,
            );
        }
        if legend.classes.len() > listed {
            rest.top = row(rest.top + line);
            setter.write(
                list,
                format_args!("and {} more", legend.classes.len() - listed),
                face,
                rest,
                style.palette.muted,
            );
        }
        rest.top += 2 * line;
    }
}
