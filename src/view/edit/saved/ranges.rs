//! The limits of a saved view's numbers. The parser holds commands to them, but a file may have
//! been edited by hand.

use anyhow::{Result, ensure};

use crate::{
    analysis::sets::Majority,
    view::{
        Camera, Display, View,
        state::{Comparing, check_range},
    },
};

/// Fails at the first value that is out of its range.
pub(super) fn check(view: &View) -> Result<()> {
    ensure!(!view.panels.is_empty(), "the view shows no tree");

    let display = &view.display;
    check_range(
        "label-density",
        display.label_density,
        Display::LABEL_DENSITY,
    )?;
    check_range("label-size", display.label_size, Display::LABEL_SIZE)?;
    check_range("threshold", view.compare.threshold, 0.0..=1.0)?;
    check_range("support", view.compare.support, Comparing::SUPPORT)?;
    let ribbon_count = view.compare.moves.unwrap_or(0);
    check_range(
        "moves",
        ribbon_count as f64,
        0.0..=Comparing::MOST_MOVES as f64,
    )?;
    check_range("line-width", display.line_width, Display::LINE_WIDTH)?;

    for root in view.panels.iter().filter_map(|panel| panel.root.as_ref()) {
        check_range("a root's share", root.at.share, 0.0..=1.0)?;
    }
    for grow in view.panels.iter().filter_map(|panel| panel.grow.as_ref()) {
        check_range("a grown share", grow.share, 0.0..=0.99)?;
    }

    let camera = view.camera.unwrap_or_default();
    check_range("the camera's yaw", camera.yaw, Camera::YAW)?;
    check_range("the camera's pitch", camera.pitch, Camera::PITCH)?;

    check_range("burnin", view.sample.burnin, 0.0..=u32::MAX.into())?;
    if let Some(consensus) = &view.consensus {
        let threshold = consensus.majority.threshold;
        check_range(
            "the consensus's threshold",
            threshold,
            Majority::THRESHOLD_RANGE,
        )?;
    }
    view.layout_settings.check_ranges()
}
