//! The section that tells how the files were read: their formats, and every guess and warning.

use crate::{
    analysis::attachment::Subject,
    base::text::{plain, shortened},
    view::{
        Snapshot,
        control::{CommandWords, Control, Offer},
    },
};

const MOST_SUBJECTS_LISTED: usize = 40;
/// The most characters of a field's name beside its list.
const LABEL_LENGTH: usize = 18;

pub fn controls(snapshot: &Snapshot) -> Vec<Control> {
    let mut controls = Vec::new();
    for reading in snapshot.readings.iter().chain(&snapshot.metadata_reading) {
        let heading = format!("{}: read as {}", reading.title, reading.format);
        controls.push(Control::note(plain(&heading)));
        controls.extend(remark_notes(&reading.guesses, &reading.warnings));
    }
    if !snapshot.subjects.is_empty() {
        controls.push(Control::note("Under a new root, a value stays with:"));
    }
    for (field, subject) in snapshot.subjects.iter().take(MOST_SUBJECTS_LISTED) {
        controls.push(subject_choice(field, *subject));
    }
    controls
}

fn subject_choice(field: &str, subject: Subject) -> Control {
    let words = |subject: &str| CommandWords::from("attach --").and(field).and(subject);
    let offers = vec![
        Offer::new("its node", words("node")),
        Offer::new("its edge", words("edge")),
    ];
    let chosen = match subject {
        Subject::Node => 0,
        Subject::Edge => 1,
    };
    Control::choice(&shortened(field, LABEL_LENGTH), offers, chosen)
}

pub fn remark_notes(guesses: &[String], warnings: &[String]) -> impl Iterator<Item = Control> {
    let note = |kind: &str, text: &str| Control::note(format!("{kind}: {}", plain(text)));
    let guesses = guesses.iter().map(move |guess| note("Assumed", guess));
    guesses.chain(warnings.iter().map(move |warning| note("Warning", warning)))
}
