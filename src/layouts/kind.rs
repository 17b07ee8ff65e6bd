//! What a layout must say of itself.

use anyhow::Result;
use serde::de::DeserializeOwned;

use crate::{
    scene::drawing::Drawing,
    view::{
        Panel, Reply, Snapshot, View,
        control::Control,
        edit::Editor,
        resolve::{Derived, Sources},
        snapshot::LayoutData,
        state::{Abilities, SettingsType},
    },
};

/// A layout. It is implemented by a type with no fields, which is named in the list.
pub trait LayoutKind {
    /// What the command `layout` and a saved view call it.
    const NAME: &'static str;

    const ABILITIES: Abilities;

    /// What it keeps in the view, where it finds it again with `view.layout_settings.get`.
    const SETTINGS: Option<SettingsType> = None;

    /// Whether the command `layout` can choose it. If not, it is shown only when it [takes
    /// over](Self::takes_over).
    const IS_A_CHOICE: bool = true;

    /// The commands that it adds to the language, or [`NoCommands`]. They can be run while any
    /// layout is shown.
    type Command: LayoutCommand;

    /// What it derives from the trees. That answers for it in a snapshot, and draws it.
    type Data: LayoutData + Drawing + DeserializeOwned;

    /// Runs on the commands' thread, after every command.
    fn derive(sources: &mut Sources) -> Result<Derived<Self::Data>>;

    /// Whether it draws these panels in the place of the layout that was chosen. `has_alignment`
    /// says that there is one panel, and an alignment that could be shown with it.
    fn takes_over(_view: &View, _panels: &[Panel], _has_alignment: bool) -> bool {
        false
    }

    /// A row of the side panel that it offers even while it is not shown. `has_alignment` says that
    /// the files hold one.
    fn standing_control(_snapshot: &Snapshot, _has_alignment: bool) -> Option<Control> {
        None
    }
}

/// The commands of a layout. They name no files, since a remote's guard would not see those.
pub trait LayoutCommand: clap::Subcommand {
    fn run(self, editor: &mut Editor) -> Result<()>;

    /// Says what came of it, once the view that it left has been resolved.
    fn report(self, _snapshot: &Snapshot, _reply: &mut Reply) {}
}

/// For a layout that has none.
#[derive(clap::Subcommand)]
pub enum NoCommands {}

impl LayoutCommand for NoCommands {
    fn run(self, _: &mut Editor) -> Result<()> {
        match self {}
    }
}
