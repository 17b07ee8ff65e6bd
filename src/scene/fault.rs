//! Why a part of a picture is missing.

use std::{any::Any, sync::Arc};

use anyhow::anyhow;

use crate::store::{Damaged, Tree};

/// What ended a job before it had drawn its part.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Fault {
    /// The job read something from a tree's file that no sound file holds.
    DamagedFile,
    /// The job panicked with this message. That is a mistake in treewall, and says nothing of the
    /// file.
    Panic(Arc<str>),
}

impl Fault {
    /// Takes the message from what `catch_unwind` returned.
    pub fn from_panic(payload: &(dyn Any + Send)) -> Fault {
        // A panic carries a `String` if its message was formatted, and a `&str` if it was a
        // literal.
        let formatted = payload.downcast_ref::<String>().map(String::as_str);
        let literal = payload.downcast_ref::<&str>().copied();
        let message = formatted.or(literal).unwrap_or("no reason was given");
        Fault::Panic(message.into())
    }

    /// The error that the user is shown. `tree` is the one that was being drawn, if there was any.
    pub fn explain(&self, tree: Option<&Tree>) -> anyhow::Error {
        match (self, tree) {
            (Fault::DamagedFile, Some(tree)) => tree.explain(Damaged),
            (Fault::DamagedFile, None) => Damaged.into(),
            (Fault::Panic(message), _) => anyhow!(
                "a part of the picture is missing, by a fault in treewall and not in your files: {message}"
            ),
        }
    }
}
