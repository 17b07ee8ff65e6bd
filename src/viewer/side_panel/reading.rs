//! The section that tells how the files were read: their formats, and every guess and warning.

use crate::{
    base::text::plain,
    view::{Snapshot, control::Control},
};

pub fn controls(snapshot: &Snapshot) -> Vec<Control> {
    let mut controls = Vec::new();
    for reading in snapshot.readings.iter() {
        let heading = format!("{}: read as {}", reading.title, reading.format);
        controls.push(Control::note(plain(&heading)));
        for guess in &reading.guesses {
            controls.push(Control::note(format!("Assumed: {}", plain(guess))));
        }
        for warning in &reading.warnings {
            controls.push(Control::note(format!("Warning: {}", plain(warning))));
        }
    }
    controls
}
