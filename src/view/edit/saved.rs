//! Saved views: the view as TOML, with its files' paths relative to itself. `docs/views.md` gives the format.

use std::{
    io::{Read, Write},
    path::{Path, PathBuf},
};

use anyhow::{Context, Result, bail, ensure};
use serde::Deserialize;

use super::Reply;
use crate::{
    analysis::{find::find_again, sets::Majority},
    base::{Progress, output, text::counted},
    formats::{settings::TomlFile, source},
    store::NodeId,
    view::{
        Display, TreeNumber, View,
        library::{Library, TitledTree, anchored},
        state::{Camera, Clade, LayoutSettings, check_range},
    },
};

const KEY: &str = "treewall-view";
const VERSION: u32 = 1;

/// By its first line that is no comment, or else by its extension.
pub fn is_view(path: &Path) -> bool {
    let mut head = Vec::new();
    // Reading from a pipe would take the bytes away from the reader of trees.
    if path.is_file() {
        let _ = std::fs::File::open(path).and_then(|file| file.take(4096).read_to_end(&mut head));
    }
    let head = String::from_utf8_lossy(&head);
    let first = head
        .trim_start_matches('\u{feff}')
        .lines()
        .map(str::trim)
        .find(|line| !line.is_empty() && !line.starts_with('#'));
    first.is_some_and(|line| line.starts_with(KEY)) || output::extension(path) == "twv"
}

fn paths(
    View {
        files,
        metadata,
        compare,
        ..
    }: &mut View,
) -> impl Iterator<Item = &mut PathBuf> {
    files
        .iter_mut()
        .map(|file| &mut file.path)
        .chain([metadata, &mut compare.map, &mut compare.synonyms])
        .flatten()
}

/// The path with the links among its folders followed, so that `..` means the same to every reader.
fn real(path: &Path) -> PathBuf {
    let path = anchored(path);
    path.parent()
        .and_then(|folder| Some(folder.canonicalize().ok()?.join(path.file_name()?)))
        .unwrap_or(path)
}

pub fn write(view: &View, target: &Path) -> Result<()> {
    ensure!(
        !view.reads(target),
        "cannot write {}: the view's own data is there",
        target.display()
    );
    let (mut view, here) = (view.clone(), real(target));
    for path in paths(&mut view) {
        ensure!(
            !source::is_standard_stream(path),
            "a view of standard input cannot be saved; open the data from a file"
        );
        *path = here
            .parent()
            .and_then(|folder| pathdiff::diff_paths(real(path), folder))
            .unwrap_or(path.clone());
    }
    let text =
        toml::to_string(&view).with_context(|| format!("cannot write {}", target.display()))?;
    output::write_file(target, |out| Ok(write!(out, "{KEY} = {VERSION}\n{text}")?))
}

pub(super) fn read(
    path: &Path,
    library: &mut Library,
    progress: &Progress,
    reply: &mut Reply,
) -> Result<View> {
    #[derive(Deserialize)]
    struct Head {
        #[serde(rename = "treewall-view")]
        version: u32,
    }
    let file = TomlFile::read(path, progress)?;
    let name = &file.name;
    let Head { version } = file.parse()?;
    ensure!(
        version <= VERSION,
        "{name}: this view has version {version}, and this treewall reads up to {VERSION}; upgrade treewall"
    );
    LayoutSettings::check_file(&file)?;
    let mut view: View = file.parse()?;
    let folder = real(path).parent().map(Path::to_owned).unwrap_or_default();
    paths(&mut view).for_each(|path| *path = real(&folder.join(&*path)));
    reopen(&mut view, library, progress, reply).with_context(|| name.clone())?;
    Ok(view)
}

fn reopen(
    view: &mut View,
    library: &mut Library,
    progress: &Progress,
    reply: &mut Reply,
) -> Result<()> {
    // For each tree as it was saved: its number now, and whether its file has changed.
    let (mut moved, mut before): (Vec<Option<(TreeNumber, bool)>>, usize) = (Vec::new(), 0);
    for file in &mut view.files {
        ensure!(
            moved.len().saturating_add(file.trees) <= 1 << 24,
            "a file's count of trees is out of range"
        );
        let found = library
            .open(
                file.path.as_deref(),
                &file.columns,
                progress,
                &mut reply.warnings,
            )
            .context("cannot open the view's data")?;
        let changed = found.fingerprint != file.fingerprint;
        if changed {
            let name = file
                .path
                .as_deref()
                .map_or("the example".into(), source::display_name);
            reply.warnings.push(format!(
                "{name} has changed since the view was saved; nodes were found again by name"
            ));
        }
        moved.extend((1..=file.trees).map(|number| {
            (number <= found.trees).then_some((TreeNumber(before + number), changed))
        }));
        before += found.trees;
        *file = found;
    }
    for path in view.tables() {
        *path = library
            .read_table(path, progress, &mut reply.warnings)
            .context("cannot open the view's table")?;
    }
    let (trees, mut lost) = (library.trees(&view.files)?, 0);
    let any_changed = moved.iter().any(|tree| tree.is_none_or(|tree| tree.1));
    let place = |tree: TreeNumber| {
        tree.index_in_files()
            .map_or(Some((TreeNumber::CONSENSUS, any_changed)), |at| {
                *moved.get(at)?
            })
    };
    let mut follow = |tree: TreeNumber, node: &mut NodeId, name: &str| {
        let found = place(tree).and_then(|(number, changed)| {
            // The consensus of trees that have changed has other nodes.
            let Some(TitledTree { tree, .. }) =
                number.index_in_files().and_then(|index| trees.get(index))
            else {
                return (!changed).then_some(number);
            };
            *node = if changed {
                find_again(tree, name, *node)?
            } else {
                *node
            };
            (node.0 < tree.summary().nodes).then_some(number)
        });
        lost += usize::from(found.is_none());
        found
    };
    let mut keep = |clade: &mut Clade| {
        follow(clade.tree, &mut clade.node, &clade.name)
            .map(|number| clade.tree = number)
            .is_some()
    };
    view.groups
        .iter_mut()
        .for_each(|group| group.clades.retain_mut(&mut keep));
    view.selection.take_if(|clade| !keep(clade));
    view.taxon.take_if(|clade| !keep(clade));
    if let Some(of) = &mut view.consensus {
        of.trees = of
            .trees
            .iter()
            .filter_map(|&tree| Some(place(tree)?.0))
            .collect();
        of.roots.retain_mut(|(tree, root)| {
            follow(*tree, &mut root.at.node, &root.name)
                .map(|new| *tree = new)
                .is_some()
        });
    }
    for panel in &mut view.panels {
        let Some((number, _)) = place(panel.tree) else {
            bail!(
                "the view shows tree {}, which its files do not hold",
                panel.tree
            )
        };
        panel
            .root
            .take_if(|root| follow(panel.tree, &mut root.at.node, &root.name).is_none());
        panel.tree = number;
    }
    let fixed = view
        .untangle
        .iter_mut()
        .flat_map(|untangle| &mut untangle.fixed);
    for tree in view
        .compare
        .reference
        .iter_mut()
        .chain(fixed)
        .chain(view.layout_settings.tree_numbers())
    {
        *tree = place(*tree).map_or(*tree, |found| found.0);
    }
    if lost > 0 {
        reply.warnings.push(format!(
            "{} no longer in the data",
            counted(lost, "node of the view is", "nodes of the view are")
        ));
    }
    check_ranges(view)
}

fn check_ranges(view: &View) -> Result<()> {
    ensure!(!view.panels.is_empty(), "the view shows no tree");
    let display = [
        (
            "label-density",
            view.display.label_density,
            Display::LABEL_DENSITY,
        ),
        ("label-size", view.display.label_size, Display::LABEL_SIZE),
        ("threshold", view.compare.threshold, 0.0..=1.0),
        ("line-width", view.display.line_width, Display::LINE_WIDTH),
    ];
    let roots = view
        .panels
        .iter()
        .filter_map(|panel| Some(("a root's share", panel.root.as_ref()?.at.share, 0.0..=1.0)));
    let grown = view
        .panels
        .iter()
        .filter_map(|panel| Some(("a grown share", panel.grow.as_ref()?.share, 0.0..=0.99)));
    let Camera { yaw, pitch } = view.camera.unwrap_or_default();
    let layouts = [
        ("the camera's yaw", yaw, Camera::YAW),
        ("the camera's pitch", pitch, Camera::PITCH),
        ("burnin", view.sample.burnin, 0.0..=u32::MAX.into()),
        (
            "the consensus's threshold",
            view.consensus
                .as_ref()
                .map_or(1.0, |of| of.majority.threshold),
            Majority::THRESHOLD_RANGE,
        ),
    ];
    for (name, value, range) in display.into_iter().chain(roots).chain(grown).chain(layouts) {
        check_range(name, value, range)?;
    }
    view.layout_settings.check_ranges()
}
