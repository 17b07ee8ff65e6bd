//! Why a part of a picture is missing.

use std::{any::Any, sync::Arc};

use anyhow::anyhow;

use crate::store::{Damaged, Tree};

/// What ended a job before it had drawn its part.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Fault {
    DamagedFile,
    /// With the panic's message. It is a mistake in treewall, and says nothing of the file.
    Panic(Arc<str>),
}

impl Fault {
    pub fn of_panic(payload: &(dyn Any + Send)) -> Fault {
        let formatted = payload.downcast_ref::<String>().map(String::as_str);
        let message = formatted.or(payload.downcast_ref::<&str>().copied());
        Fault::Panic(message.unwrap_or("no reason was given").into())
    }

    /// For the user. `tree` is the one that was being drawn, if there was any.
    pub fn explain(&self, tree: Option<&Tree>) -> anyhow::Error {
        match self {
            Fault::DamagedFile => tree.map_or(Damaged.into(), |tree| tree.explain(Damaged)),
            Fault::Panic(message) => {
                anyhow!(
                    "a part of the picture is missing, by a fault in treewall and not in your files: {message}"
                )
            }
        }
    }
}
