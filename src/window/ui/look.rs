//! The fonts and colours of the panels.

use std::sync::Arc;

use egui::{Color32, Context, FontData, FontDefinitions, FontFamily, RichText, TextStyle, Visuals};

use crate::{base::Color, scene::Palette, view::Theme};

pub fn context() -> Context {
    let (context, mut fonts) = (Context::default(), FontDefinitions::default());
    let fallback = fonts
        .families
        .get(&FontFamily::Proportional)
        .cloned()
        .unwrap_or_default();
    for (name, bytes, family) in [
        ("regular", notosans::REGULAR_TTF, FontFamily::Proportional),
        ("bold", notosans::BOLD_TTF, bold_family()),
    ] {
        fonts
            .font_data
            .insert(name.into(), Arc::new(FontData::from_static(bytes)));
        fonts
            .families
            .insert(family, [vec![name.into()], fallback.clone()].concat());
    }
    context.set_fonts(fonts);
    // One pass for each frame, so that no input is acted on twice.
    context.options_mut(|options| options.max_passes = std::num::NonZero::<usize>::MIN);
    context.all_styles_mut(|style| {
        style.spacing.item_spacing = egui::vec2(6.0, 5.0);
        style.spacing.button_padding = egui::vec2(6.0, 2.0);
        // A bar that is always seen says that there is more, and needs no fade.
        style.spacing.scroll = egui::style::ScrollStyle::solid();
        style.spacing.scroll.fade.strength = 0.0;
        style.interaction.selectable_labels = false;
        style
            .text_styles
            .entry(TextStyle::Small)
            .and_modify(|font| font.size = 11.0);
        style
            .text_styles
            .entry(TextStyle::Heading)
            .and_modify(|font| font.size = 15.0);
    });
    context
}

fn bold_family() -> FontFamily {
    FontFamily::Name("bold".into())
}

pub fn bold(text: impl Into<String>) -> RichText {
    RichText::new(text).family(bold_family())
}

pub fn color(Color([r, g, b, _]): Color) -> Color32 {
    Color32::from_rgb(r, g, b)
}

pub fn set_theme(context: &Context, theme: Theme) {
    let (palette, dark) = (Palette::of(theme), theme == Theme::Dark);
    let mut visuals = if dark {
        Visuals::dark()
    } else {
        Visuals::light()
    };
    visuals.panel_fill = color(palette.background.mix(palette.faint, 0.6));
    visuals.window_fill = visuals.panel_fill;
    visuals.widgets.noninteractive.fg_stroke.color = color(palette.ink);
    visuals.widgets.inactive.fg_stroke.color = color(palette.ink);
    visuals.weak_text_color = Some(color(palette.muted));
    visuals.error_fg_color = color(palette.alarm);
    visuals.warn_fg_color = color(Color::hex(if dark { 0xffc266 } else { 0x8a5200 }));
    // A blinking cursor would keep an idle window drawing.
    visuals.text_cursor.blink = false;
    context.set_theme(if dark {
        egui::Theme::Dark
    } else {
        egui::Theme::Light
    });
    context.set_visuals(visuals);
}
