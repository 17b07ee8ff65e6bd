//! From a view to a snapshot.
//!
//! Every command resolves the whole view anew, in the steps of [`Resolver::run`]. That is cheap
//! because each costly value is kept in the [`Memo`] under its inputs, so no command has to know
//! what it makes stale.

mod changes;
mod comparison;
mod controls;
mod edition;
mod marks;
mod metadata;
mod sources;
mod trees;

use std::{collections::HashSet, path::PathBuf, sync::Arc};

use anyhow::Result;

pub use self::{
    changes::USUAL_RIBBON_COUNT,
    sources::{Derived, Sources},
};
use self::{comparison::KeyedComparison, trees::Panels};
use super::{
    coloring::ColumnSources,
    library::Library,
    memo::{Memo, WithKey},
    snapshot::{Aligned, Axes, Growth, Panel, Snapshot},
    state::{Camera, Layout, PanelIndex, PerPanel, View},
    tracks,
};
use crate::{
    analysis::{
        attachment::{Attachments, Subject},
        cells::AlignmentProfile,
        metadata::Metadata,
        reshape::Order,
        sets::Consensus,
    },
    base::Progress,
    layouts::list,
    store::Tree,
};

/// Of a large set of trees, only so many are asked for the names of their attributes.
const MOST_ASKED_FOR_FIELDS: usize = 16;

/// What views are resolved with: the open files, and what was derived for the last views.
#[derive(Default)]
pub(super) struct Workspace {
    pub library: Library,
    pub progress: Arc<Progress>,
    /// Whether the views are drawn as bare pictures.
    pub is_bare: bool,
    memo: Memo,
}

impl Workspace {
    pub fn new(progress: Arc<Progress>) -> Workspace {
        Workspace {
            progress,
            ..Workspace::default()
        }
    }

    pub fn resolve(&mut self, view: &View) -> Result<Snapshot> {
        let resolver = Resolver {
            view,
            library: &self.library,
            memo: &mut self.memo,
            progress: &self.progress,
            metadata: None,
            consensus: None,
        };
        resolver.run()
    }
}

/// Empty unless a tree is rerooted, since only then do they matter.
fn subjects_of_fields(panels: &[Panel], view: &View) -> Vec<(String, Subject)> {
    let Some(panel) = panels.iter().find(|panel| panel.rooting.is_some()) else {
        return Vec::new();
    };
    let fields = Attachments::new(&panel.original, &view.attached).fields();
    fields
        .into_iter()
        .map(|(name, subject)| (name.into(), subject))
        .collect()
}

/// The resolving of one view.
struct Resolver<'a> {
    view: &'a View,
    library: &'a Library,
    memo: &'a mut Memo,
    progress: &'a Progress,
    /// The table that is joined to each tree.
    metadata: Option<WithKey<Arc<Metadata>>>,
    /// Found first, since a panel may show it.
    consensus: Option<WithKey<Arc<Consensus>>>,
}

impl<'a> Resolver<'a> {
    fn run(mut self) -> Result<Snapshot> {
        let view = self.view;
        let files: Vec<(&Option<PathBuf>, &String)> = view
            .files
            .iter()
            .map(|file| (&file.path, &file.fingerprint))
            .collect();
        let files_key = self.memo.key((self.library.loads, files));
        let open_trees = self
            .memo
            .get(files_key, || self.library.trees(&view.files))?;

        // The trees as they are shown.
        self.metadata = self.find_metadata(&open_trees)?;
        self.consensus = self.find_consensus(&open_trees)?;
        let mut shown = self.shown_panels(&open_trees)?;
        if view
            .panels
            .iter()
            .any(|panel| panel.order == Order::Selection)
        {
            self.put_marked_first(&mut shown)?;
        }
        let crossings = self.untangle(&mut shown)?;

        // What lies on them.
        let comparison = self.comparison_of_several(&shown)?;
        let layout = self.drawing_layout(&shown.panels);
        let alignment = self.alignment(layout, &shown)?;
        let crossing_by = if view.marks_cross() {
            comparison.as_ref()
        } else {
            None
        };
        let marks_key = self.mark(&mut shown, crossing_by, alignment.as_ref())?;
        self.select(&mut shown.panels)?;
        self.set_axes(&mut shown.panels);

        let (changes, ribbons) =
            match self.changes(layout, &shown.panels, comparison.as_ref(), &open_trees)? {
                Some(resolved) => (Some(resolved.shown), resolved.ribbons),
                None => (None, None),
            };

        let rogues = self.rogues(comparison.as_ref())?;

        let mut sources = Sources::new(&mut self, &mut shown, marks_key);
        sources.changes = changes.clone();
        sources.comparison = comparison.clone();
        sources.alignment = alignment.clone();
        sources.crossings = crossings;
        let derived = list::derive(layout, &mut sources)?;

        self.color(&mut shown)?;
        let fields = self
            .memo
            .get(("fields", &shown.keys), || Ok(field_names(&shown.panels)))?;
        let all_titles = || {
            Ok(open_trees
                .iter()
                .map(|tree| tree.title.clone())
                .collect::<Vec<_>>())
        };
        let titles = self.memo.get(files_key, all_titles)?;
        let readings = self
            .memo
            .get(files_key, || Ok(self.library.readings(&view.files)))?;
        let joins = self.join_report(&shown)?;
        let subjects = self
            .memo
            .get(&shown.keys, || Ok(subjects_of_fields(&shown.panels, view)))?;
        let metadata_reading = self.metadata_reading();
        let alignment_key = alignment.as_ref().map(|alignment| alignment.key);
        let edition = self.memo.key((
            marks_key,
            edition::drawn_settings(view),
            crossings,
            alignment_key,
            ribbons.as_ref().map(|ribbons| ribbons.key),
        ));
        self.memo.sweep();

        let mut snapshot = Snapshot {
            view: view.clone(),
            panels: shown.panels,
            titles,
            readings,
            metadata_reading,
            subjects,
            joins,
            fields,
            comparison: comparison.map(|comparison| comparison.value),
            consensus: self.consensus.map(|consensus| consensus.value),
            alignment: alignment.map(|alignment| alignment.value),
            changes,
            rogues,
            ribbons: ribbons.map(|ribbons| ribbons.value),
            banner: derived.banner,
            layout_data: derived.data,
            controls: Vec::new(),
            crossings,
            edition: edition.0,
            can_undo: false,
            can_redo: false,
        };
        let has_alignment = self.library.alignment(&view.files).is_some();
        snapshot.controls = controls::of_layout(&snapshot, has_alignment);
        Ok(snapshot)
    }

    /// The alignment that could be shown with a single panel: the panel's own, or else that of the
    /// files.
    fn alignment_for(&self, panels: &[Panel]) -> Option<Arc<Tree>> {
        match panels {
            [only] if only.original.cells().is_some() => Some(only.original.clone()),
            [_] => self.library.alignment(&self.view.files).cloned(),
            _ => None,
        }
    }

    /// The layout that draws the picture: the one that was chosen, unless another takes over from
    /// it.
    fn drawing_layout(&self, panels: &[Panel]) -> Layout {
        list::taking_over(self.view, panels, self.alignment_for(panels).is_some())
            .unwrap_or(self.view.layout)
    }

    /// The alignment whose cells the layout draws. Its key stands for the cells, whatever tree they
    /// are beside.
    fn alignment(&mut self, layout: Layout, shown: &Panels) -> Result<Option<WithKey<Aligned>>> {
        if !layout.abilities().has_cells {
            return Ok(None);
        }
        let Some(alignment) = self.alignment_for(&shown.panels) else {
            return Ok(None);
        };
        let Some(cells) = alignment.cells() else {
            return Ok(None);
        };
        let panel = &shown.panels[PanelIndex::FIRST];
        let key = self.memo.key((cells.checksum, alignment.fingerprint()));
        let value = Aligned {
            rows: self.memo.get((key, &shown.keys), || {
                Ok(Aligned::match_rows(panel, &alignment))
            })?,
            profile: self
                .memo
                .get(key, || Ok(AlignmentProfile::new(cells, self.progress)))?,
            columns: cells.columns,
            kind: cells.kind,
            alone: panel.original.cells().is_some(),
            alignment: alignment.clone(),
        };
        Ok(Some(WithKey { value, key }))
    }

    fn select(&self, panels: &mut [Panel]) -> Result<()> {
        let Some(clade) = &self.view.selection else {
            return Ok(());
        };
        for panel in panels.iter_mut().filter(|panel| panel.number == clade.tree) {
            panel.selection = Some(panel.geometry_of(panel.edge_of(clade).below)?);
        }
        Ok(())
    }

    /// Sets the axes as they are for rectangular trees. The layout may change their growth
    /// afterwards.
    fn set_axes(&self, panels: &mut [Panel]) {
        for ((index, state), panel) in self.view.panels.indexed().zip(panels) {
            let growth = state.grow.as_ref().and_then(|grow| {
                let set = &panel.group(&grow.group)?.set;
                let cover = if grow.shrinks {
                    &set.leaves
                } else {
                    &set.cover
                };
                Growth::new(cover.clone(), panel.tree.summary().leaves, grow)
            });
            let has_camera = self.view.layout.has_planes() && index == PanelIndex::FIRST;
            panel.axes = Axes {
                x: state.x.clone(),
                y: state.y.clone(),
                columns: state.columns.clone(),
                camera: if has_camera {
                    self.view.camera()
                } else {
                    Camera::default()
                },
                growth,
            };
        }
    }

    /// Gives the panels the colours of their branches, and their tracks.
    fn color(&mut self, shown: &mut Panels) -> Result<()> {
        let mut sources = ColumnSources {
            fields: shown.panels.iter().map(Panel::fields).collect(),
            keys: &shown.keys,
            chosen_types: &self.view.column_types,
            memo: self.memo,
        };
        let colorings = match &self.view.color_by {
            Some(column) => sources.colorings(column)?,
            None => Vec::new(),
        };
        let tracks = tracks::of_view(self.view, &mut sources)?;
        for (panel, coloring) in shown.panels.iter_mut().zip(colorings) {
            panel.coloring = Some(coloring);
        }
        for track_of_each_panel in tracks {
            for (panel, track) in shown.panels.iter_mut().zip(track_of_each_panel) {
                panel.tracks.push(track);
            }
        }
        Ok(())
    }

    fn comparison_of_several(&mut self, shown: &Panels) -> Result<Option<KeyedComparison>> {
        if shown.panels.len() < 2 {
            return Ok(None);
        }
        comparison::of(shown, self.view, self.library, self.memo, self.progress).map(Some)
    }
}

/// The columns that could colour the trees, without repeats.
fn field_names(panels: &[Panel]) -> Vec<String> {
    let mut seen = HashSet::new();
    let fields = panels
        .iter()
        .take(MOST_ASKED_FOR_FIELDS)
        .flat_map(|panel| panel.fields().names());
    fields
        .filter(|&name| seen.insert(name))
        .map(String::from)
        .collect()
}
