//! The progress and the warnings of one file that is being read.

use std::cell::RefCell;

use crate::base::{Progress, text::counted};

/// What the readers of one file share. Warnings are collected here, and each is shown once.
pub struct ReadContext<'a> {
    pub progress: &'a Progress,
    /// The decoder and the reader that pulls from it both warn, so they share this by reference.
    warnings: RefCell<Vec<String>>,
}

impl<'a> ReadContext<'a> {
    pub fn new(progress: &'a Progress) -> Self {
        ReadContext {
            progress,
            warnings: RefCell::default(),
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

    pub fn take_warnings(&self) -> Vec<String> {
        self.warnings.take()
    }
}
