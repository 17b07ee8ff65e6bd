//! What is written around the trees: titles, counts, the scale and the legend. None of it reads a tree's file.

use std::fmt::Display;

use super::{DrawList, Plan, plan::PlacedPanel, scale::Scale, style::Style, text::Typesetter};
use crate::{
    analysis::search::QueryKind,
    base::{Color, Rect, text::Count},
    store::X_ONE,
    view::SEARCH,
};

pub fn draw(plan: &Plan, setter: &mut Typesetter, list: &mut DrawList) {
    for panel in plan.panels().filter(|panel| !panel.areas.header.is_empty()) {
        plan.drawing().chrome(&panel, setter, list);
        let style = panel.style;
        for (track, lane) in super::tree::tracks::lanes(&panel) {
            let within = Rect {
                top: panel.areas.footer.top + style.px(8),
                ..lane.rect
            };
            setter.write(
                list,
                track.title(),
                style.caption.scaled(0.85),
                within,
                style.palette.muted,
            );
        }
    }
    banner(plan, setter, list);
    if let Some(shown) = plan
        .snapshot
        .panels
        .first()
        .filter(|_| !plan.page.legend.is_empty())
    {
        legend(plan, shown.legends(), setter, list);
    }
}

/// The verdict of a comparison, and under it a warning, broken after its first sentence.
fn banner(plan: &Plan, setter: &mut Typesetter, list: &mut DrawList) {
    let (style, area, Some(verdict)) = (&plan.style, plan.page.banner, &plan.snapshot.banner)
    else {
        return;
    };
    let (face, palette, warning) = (style.caption, style.palette, verdict.warnings.first());
    list.fill(
        area,
        if warning.is_some() {
            palette.background.mix(palette.alarm, 0.15)
        } else {
            palette.faint
        },
    );
    let (what, why) = warning
        .and_then(|text| text.find(". ").map(|end| (&text[..=end], &text[end + 2..])))
        .unzip();
    let warned = what
        .into_iter()
        .zip([face.bold()])
        .chain(why.zip(Some(face)))
        .map(|(text, face)| (text, face, palette.alarm));
    let mut rest = area.grow(-style.px(10), -style.px(6));
    for (text, face, color) in warned.chain(
        verdict
            .headline
            .lines()
            .map(|line| (line, face, palette.ink)),
    ) {
        if rest.top + face.tight() <= area.bottom {
            setter.write(list, text, face, rest, color);
        }
        rest.top += face.height() + style.px(2);
    }
}

/// A tree's number, title and size, and its groups of marks.
pub fn header(panel: &PlacedPanel, setter: &mut Typesetter, list: &mut DrawList) {
    let (style, shown, area, now) = (
        panel.style,
        panel.source,
        panel.areas.header,
        panel.snapshot,
    );
    let (face, palette, gap, leaves) = (
        style.caption,
        style.palette,
        style.px(14),
        shown.tree.summary().leaves,
    );
    let mut rest = Rect {
        top: area.top + style.px(3),
        ..area
    };
    if now.panels.len() > 1 && !shown.number.is_consensus() {
        rest.left = setter.write(list, shown.number, face.bold(), rest, palette.muted) + gap / 2;
    }
    rest.left = setter.write(list, &shown.title, face.bold(), rest, palette.ink) + gap;
    let size = std::fmt::from_fn(|f| {
        let nouns = if now.alignment.as_ref().is_some_and(|aligned| aligned.alone) {
            ["sequence", "sequences"]
        } else {
            ["leaf", "leaves"]
        };
        write!(
            f,
            "{} {}",
            Count(leaves.into()),
            nouns[usize::from(leaves != 1)]
        )?;
        now.alignment.as_ref().map_or(Ok(()), |aligned| {
            write!(f, ", {} columns", Count(aligned.columns.into()))
        })
    });
    if setter.shape(&size, face, i32::MAX) <= rest.width() {
        rest.left = setter.write(list, &size, face, rest, palette.muted) + 2 * gap;
    }
    if now.panels.len() > 1 && now.view.layout.is_rectangular() {
        rest = Rect {
            left: area.left,
            top: rest.top + face.height() + style.px(3),
            ..rest
        };
    }
    let automatic = shown
        .visible_marks()
        .filter(|marks| marks.automatic && marks.set.count > 0);
    for marks in automatic.chain(shown.visible_marks().filter(|marks| !marks.automatic)) {
        let unit =
            if marks.set.count > marks.set.cover.count().into() && !marks.set.clades.is_empty() {
                " nodes"
            } else {
                ""
            };
        let query = now
            .view
            .query()
            .filter(|query| marks.name == SEARCH && query.kind != QueryKind::List);
        let name = query.map_or(&*marks.name, |query| &query.text);
        let (cut, count) = (
            if name.chars().nth(28).is_some() {
                "…"
            } else {
                ""
            },
            Count(marks.count()),
        );
        entry(
            format_args!("{name:.28}{cut}  {count}{unit}"),
            marks.color,
            &mut rest,
            style,
            setter,
            list,
        );
    }
}

/// A swatch and its text at the left of `rest`, if they fit.
pub fn entry(
    text: impl Display,
    color: Color,
    rest: &mut Rect,
    style: &Style,
    setter: &mut Typesetter,
    list: &mut DrawList,
) {
    let face = style.caption;
    let width = face.size + setter.shape(text, face, i32::MAX);
    let place = setter
        .bezels
        .cleared(Rect::at(rest.left, rest.top, width, face.tight()), true);
    if place.right <= rest.right && !setter.bezels.hide(place) {
        swatch(list, place, face.size, color);
        setter.draw(
            list,
            Rect {
                left: place.left + face.size,
                ..place
            },
            style.palette.ink,
            None,
        );
        rest.left = place.right + style.px(14);
    }
}

pub fn scale(panel: &PlacedPanel, setter: &mut Typesetter, list: &mut DrawList) {
    if panel.areas.tree.width() <= 1 {
        return;
    }
    let (span, whole) = (
        panel.source.tree.summary().span,
        panel.source.tree.summary().placed_by_level == 1,
    );
    let scale = Scale {
        areas: *panel.areas,
        first: 0.0,
        span,
        whole,
        unit: if whole { "levels" } else { "distance" },
        value_at: &|column| panel.columns.start(column) as f64 / f64::from(X_ONE) * span,
        pixel_of: &|value| {
            panel
                .columns
                .pixel_of((value / span * f64::from(X_ONE)).ceil() as u64)
        },
    };
    scale.draw(panel.style, setter, list);
}

fn swatch(list: &mut DrawList, at: Rect, size: i32, color: Color) {
    list.fill(
        Rect::at(at.left, at.top + size / 6, size * 3 / 4, size * 3 / 4),
        color,
    );
}

/// Legends share the height. One that has too little lists what fits, and counts the rest.
fn legend<'a>(
    plan: &Plan,
    colorings: impl Iterator<Item = &'a crate::analysis::classes::Legend> + Clone,
    setter: &mut Typesetter,
    list: &mut DrawList,
) {
    let (style, face) = (&plan.style, plan.style.caption);
    let (mut rest, line) = (
        plan.page.legend.grow(-style.px(6), -style.px(7)),
        face.height(),
    );
    let row = |top: i32| {
        plan.canvas.bezels.below(Rect {
            top,
            bottom: top + line,
            ..plan.page.legend
        })
    };
    let (mut remaining, mut wanted) = colorings.clone().fold((0, 0), |sum, by| {
        (sum.0 + 1, sum.1 + by.classes.len() as i32 + 2)
    });
    for legend in colorings {
        wanted -= legend.classes.len() as i32 + 2;
        let lines = ((rest.height() / line / remaining).max(rest.height() / line - wanted) - 2)
            .max(0) as usize;
        remaining -= 1;
        if lines == 0 {
            continue;
        }
        rest.top = row(rest.top);
        setter.write(list, &legend.title, face.bold(), rest, style.palette.ink);
        let listed = if legend.classes.len() <= lines {
            lines
        } else {
            lines - 1
        };
        for class in legend.classes.iter().take(listed) {
            rest.top = row(rest.top + line);
            swatch(list, rest, face.size, class.color);
            setter.write(
                list,
                &class.label,
                face,
                Rect {
                    left: rest.left + face.size + style.px(2),
                    ..rest
                },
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
