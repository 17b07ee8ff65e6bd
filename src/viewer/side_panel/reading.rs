//! The section that tells how the files were read: their formats, and every guess and warning.

use crate::{
    base::text::plain,
    view::{Snapshot, control::Control},
};

pub fn controls(snapshot: &Snapshot) -> Vec<Control> {
    let mut controls = Vec::new();
    for reading in snapshot.readings.iter().chain(&snapshot.metadata_reading) {
        let heading = format!("{}: read as {}", reading.title, reading.format);
        controls.push(Control::note(plain(&heading)));
        controls.extend(remark_notes(&reading.guesses, &reading.warnings));
    }
    controls
}

pub fn remark_notes(guesses: &[String], warnings: &[String]) -> impl Iterator<Item = Control> {
    let note = |kind: &str, text: &str| Control::note(format!("{kind}: {}", plain(text)));
    let guesses = guesses.iter().map(move |guess| note("Assumed", guess));
    guesses.chain(warnings.iter().map(move |warning| note("Warning", warning)))
}
