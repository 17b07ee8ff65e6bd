//! The progress, the warnings and the guesses of one file that is being read.

use std::cell::RefCell;

use crate::base::{Progress, text::counted};

/// What the readers of one file share. Warnings are collected here, and each is shown once.
pub struct ReadContext<'a> {
    pub progress: &'a Progress,
    /// The decoder and the reader that pulls from it both warn, so they share this by reference.
    warnings: RefCell<Vec<String>>,
    guesses: RefCell<Vec<String>>,
}

impl<'a> ReadContext<'a> {
    pub fn new(progress: &'a Progress) -> Self {
        ReadContext {
            progress,
            warnings: RefCell::default(),
            guesses: RefCell::default(),
        }
    }

    /// Adds a warning, unless the same one is there.
    pub fn warn(&self, warning: impl Into<String>) {
        let warning = warning.into();
        let mut warnings = self.warnings.borrow_mut();
        if !warnings.contains(&warning) {
            warnings.push(warning);
        }
    }

    /// Warns of a number of things, unless it is 0. For example, 3, "length is", "lengths are" and
    /// "drawn as 0" give "3 lengths are drawn as 0".
    pub fn warn_counted(
        &self,
        count: impl TryInto<u64>,
        singular: &str,
        plural: &str,
        ending: &str,
    ) {
        if let Ok(count @ 1..) = count.try_into() {
            self.warn(format!("{} {ending}", counted(count, singular, plural)));
        }
    }

    /// Records a choice that the file leaves open and that changes the result, with the option that
    /// overrules it. `info` and the side panel list these. A choice that may well be wrong is a
    /// warning instead, which every command shows.
    pub fn guess(&self, guess: impl Into<String>) {
        let guess = guess.into();
        let mut guesses = self.guesses.borrow_mut();
        if !guesses.contains(&guess) {
            guesses.push(guess);
        }
    }

    pub fn take_guesses(&self) -> Vec<String> {
        self.guesses.take()
    }

    pub fn take_warnings(&self) -> Vec<String> {
        self.warnings.take()
    }
}
