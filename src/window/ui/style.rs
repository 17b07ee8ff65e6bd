//! The fonts, spacing and colours of the panels. The colours come from the picture's palette.

use std::{num::NonZeroUsize, sync::Arc};

use egui::{
    Color32, Context, FontData, FontDefinitions, FontFamily, RichText, Style, TextStyle, Visuals,
    style::ScrollStyle, vec2,
};

use crate::{base::Color, scene::Palette, view::Theme};

/// In points.
const SMALL_FONT_SIZE: f32 = 11.0;
const HEADING_FONT_SIZE: f32 = 15.0;

/// An egui context with the panels' fonts and spacing. [`set_theme`] gives it its colours.
pub fn new_context() -> Context {
    let context = Context::default();
    context.set_fonts(font_definitions());
    // One pass for each frame, so that no input is acted on twice.
    context.options_mut(|options| options.max_passes = NonZeroUsize::MIN);
    context.all_styles_mut(adjust_style);
    context
}

/// Noto Sans in two weights, with egui's own fonts behind it for the symbols that it lacks.
fn font_definitions() -> FontDefinitions {
    let mut fonts = FontDefinitions::default();
    let default_fonts = fonts.families.get(&FontFamily::Proportional);
    let fallbacks = default_fonts.cloned().unwrap_or_default();
    let mut add_family = |family: FontFamily, name: &str, bytes: &'static [u8]| {
        let data = Arc::new(FontData::from_static(bytes));
        fonts.font_data.insert(name.into(), data);
        let mut names = vec![name.to_owned()];
        names.extend_from_slice(&fallbacks);
        fonts.families.insert(family, names);
    };
    add_family(FontFamily::Proportional, "regular", notosans::REGULAR_TTF);
    add_family(bold_family(), "bold", notosans::BOLD_TTF);
    fonts
}

fn adjust_style(style: &mut Style) {
    style.spacing.item_spacing = vec2(6.0, 5.0);
    style.spacing.button_padding = vec2(6.0, 2.0);
    // A bar that is always seen says that there is more, and needs no fade.
    style.spacing.scroll = ScrollStyle::solid();
    style.spacing.scroll.fade.strength = 0.0;
    style.interaction.selectable_labels = false;
    if let Some(font) = style.text_styles.get_mut(&TextStyle::Small) {
        font.size = SMALL_FONT_SIZE;
    }
    if let Some(font) = style.text_styles.get_mut(&TextStyle::Heading) {
        font.size = HEADING_FONT_SIZE;
    }
}

fn bold_family() -> FontFamily {
    FontFamily::Name("bold".into())
}

pub fn bold(text: impl Into<String>) -> RichText {
    RichText::new(text).family(bold_family())
}

pub fn set_theme(context: &Context, theme: Theme) {
    let egui_theme = match theme {
        Theme::Light => egui::Theme::Light,
        Theme::Dark => egui::Theme::Dark,
    };
    context.set_theme(egui_theme);
    context.set_visuals(visuals(theme));
}

fn visuals(theme: Theme) -> Visuals {
    let palette = Palette::of(theme);
    let mut visuals = match theme {
        Theme::Light => Visuals::light(),
        Theme::Dark => Visuals::dark(),
    };
    let warning_color = match theme {
        Theme::Light => Color::hex(0x8a5200),
        Theme::Dark => Color::hex(0xffc266),
    };
    visuals.panel_fill = opaque(palette.background.mix(palette.faint, 0.6));
    visuals.window_fill = visuals.panel_fill;
    visuals.widgets.noninteractive.fg_stroke.color = opaque(palette.ink);
    visuals.widgets.inactive.fg_stroke.color = opaque(palette.ink);
    visuals.weak_text_color = Some(opaque(palette.muted));
    visuals.error_fg_color = opaque(palette.alarm);
    visuals.warn_fg_color = opaque(warning_color);
    // A blinking cursor would keep an idle window drawing.
    visuals.text_cursor.blink = false;
    visuals
}

fn opaque(color: Color) -> Color32 {
    let Color([red, green, blue, _]) = color;
    Color32::from_rgb(red, green, blue)
}
