//! The layouts. Each is one folder here, and one line in [`ALL`].
//!
//! A folder holds all that is the layout's own: its settings, commands, controls, derived data,
//! geometry, picking and coarse form. It starts with an implementation of [`LayoutKind`], which
//! names the types for the rest.
//!
//! The folders are private, so no code outside can ask which layout is shown. It asks a layout's
//! `Abilities`, its `LayoutData` or its `Drawing`, and reaches those through [`list`].

mod alignment;
mod graph;
mod icicle;
mod kind;
pub mod list;
mod stack;
mod tanglegram;
#[cfg(test)]
mod tests;
mod tree;

use self::{
    kind::{LayoutCommand, LayoutKind},
    list::Entry,
};

/// In the order of the side panel's choice. The first is the default.
const ALL: &[Entry] = &[
    Entry::of::<tree::Tree>(),
    Entry::of::<tanglegram::Tanglegram>(),
    Entry::of::<icicle::Icicle>(),
    Entry::of::<graph::Dag>(),
    Entry::of::<stack::Stack>(),
    Entry::of::<stack::Barrel>(),
    Entry::of::<alignment::Alignment>(),
];
