//! Writing a picture to a file, in the format that the file's name says.

use std::{io::Write, path::Path, sync::Arc};

use anyhow::{Result, bail};

use super::{Painter, PainterChoice, pdf, png, svg};
use crate::{
    base::{Progress, Rect, Size, output},
    formats::source::is_standard_stream,
    scene::{Canvas, DrawList, SceneBuilder},
    view::{Effect, Reply, Snapshot},
};

/// The size of a picture for which none is given.
pub const DEFAULT_PICTURE_SIZE: Size = Size::new(3840, 2400);

/// Fails unless a picture's format can be told from this name.
pub fn check_picture_name(target: &Path) -> Result<()> {
    if is_standard_stream(target)
        || output::PICTURE_EXTENSIONS.contains(&&*output::extension(target))
    {
        return Ok(());
    }
    bail!(
        "cannot write {}: a picture's name must end in .png, .svg or .pdf",
        target.display()
    )
}

/// Writes the `tile` of a picture in the format that its name says. `-` is PNG on standard output.
pub fn write_picture(
    list: &DrawList,
    tile: Rect,
    choice: PainterChoice,
    target: &Path,
    progress: &Progress,
) -> Result<()> {
    check_picture_name(target)?;
    let encode = |out: &mut dyn Write| match &*output::extension(target) {
        "svg" => svg::write(list, tile, out),
        "pdf" => pdf::write(list, tile, out),
        _ => png::write(list, tile, &mut Painter::new(choice)?, out, progress),
    };
    let result = output::write_file_or_stdout(target, encode);
    progress.end();
    result
}

/// Takes the effect out of a command's reply, and carries it out.
///
/// A picture is written to its file, on `canvas` unless the command named a size or a scale. A text
/// is returned, for the caller to show.
pub fn perform_effect(
    reply: &mut Reply,
    snapshot: &Arc<Snapshot>,
    mut canvas: Canvas,
    choice: PainterChoice,
    progress: &Progress,
) -> Result<Option<String>> {
    match reply.effect.take() {
        Some(Effect::Picture { path, size, scale }) => {
            if let Some(size) = size {
                canvas = Canvas {
                    bare: canvas.bare,
                    ..Canvas::new(size)
                };
            }
            if let Some(scale) = scale {
                canvas.scale = scale;
            }
            let mut scene = SceneBuilder::new()?;
            let list = scene.build_exact(snapshot, canvas)?;
            write_picture(list, canvas.clip, choice, &path, progress)?;
            reply.notes.push(format!("wrote {}", path.display()));
            Ok(None)
        }
        Some(Effect::Text(text)) => Ok(Some(text)),
        None => Ok(None),
    }
}
