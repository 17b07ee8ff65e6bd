//! Output files that appear whole or not at all, and the paths that name them.
//!
//! A file is written under a temporary name in its target's folder, and then renamed. So a failure
//! leaves the old file, and a process that has the old file mapped keeps its bytes.

use std::{
    fs::{self, File, Metadata},
    io::{self, BufWriter, Write},
    path::{Path, PathBuf},
    sync::Mutex,
};

use anyhow::{Context, Result, bail, ensure};
use tempfile::NamedTempFile;

use super::locked;

/// How the name of a file starts while it is being written.
pub const PARTIAL_PREFIX: &str = ".treewall-partial-";

/// The extensions of the formats in which a picture can be saved.
pub const PICTURE_EXTENSIONS: [&str; 3] = ["png", "svg", "pdf"];

const BUFFER_BYTES: usize = 1 << 18;

/// The files that this process is writing now, which an interrupt must remove.
static PARTIAL_FILES: Mutex<Vec<PathBuf>> = Mutex::new(Vec::new());

/// Removes every file that is still being written, and ends the process.
pub fn abandon_and_exit(status: i32) -> ! {
    // The lock is held to the end, so that no other thread starts a new file.
    let partial_files = locked(&PARTIAL_FILES);
    for path in partial_files.iter() {
        let _ = fs::remove_file(path);
    }
    // `std::process::exit` would run the libraries' exit handlers while threads still use a driver.
    signal_hook::low_level::exit(status)
}

/// Runs `fill`, and only if it succeeds puts its output at `target`.
///
/// A file that is replaced keeps its permissions, and a symbolic link to it stays a link.
pub fn write_file<T>(
    target: &Path,
    fill: impl FnOnce(&mut BufWriter<&File>) -> Result<T>,
) -> Result<T> {
    let resolved_target = fs::canonicalize(target).unwrap_or_else(|_| target.to_owned());
    let existing = fs::metadata(target).ok();
    if let Some(metadata) = &existing {
        if metadata.is_dir() {
            bail!("{}: it is a folder", cannot_write(target));
        }
        if !metadata.is_file() {
            // A device or a pipe cannot be replaced, so it is written directly.
            let device = File::options()
                .write(true)
                .open(target)
                .with_context(|| cannot_write(target))?;
            return fill_buffered(&device, target, fill);
        }
    }

    let partial =
        create_partial_file(folder_of(&resolved_target)).with_context(|| cannot_write(target))?;
    let partial_path = partial.path().to_owned();
    let result = fill_buffered(partial.as_file(), target, fill).and_then(|value| {
        move_into_place(partial, &resolved_target, existing)
            .with_context(|| cannot_write(target))?;
        Ok(value)
    });
    locked(&PARTIAL_FILES).retain(|path| *path != partial_path);
    result
}

fn cannot_write(target: &Path) -> String {
    format!("cannot write {}", target.display())
}

/// Runs `fill` on `file` and flushes it. `target` is the name that errors give.
fn fill_buffered<T>(
    file: &File,
    target: &Path,
    fill: impl FnOnce(&mut BufWriter<&File>) -> Result<T>,
) -> Result<T> {
    let mut out = BufWriter::with_capacity(BUFFER_BYTES, file);
    let value = match fill(&mut out) {
        Ok(value) => value,
        // Only a bare I/O error comes from the output. Any other already names its cause and place.
        Err(error) if error.chain().count() == 1 && error.is::<io::Error>() => {
            return Err(error.context(cannot_write(target)));
        }
        Err(error) => return Err(error),
    };
    out.flush().with_context(|| cannot_write(target))?;
    Ok(value)
}

/// Creates a temporary file and lists it in [`PARTIAL_FILES`]. One lock covers both, so that an
/// interrupt cannot come between them.
fn create_partial_file(folder: &Path) -> io::Result<NamedTempFile> {
    let mut partial_files = locked(&PARTIAL_FILES);
    let mut options = File::options();
    options.read(true).write(true).create_new(true);
    // `make_in` leaves the permissions to the umask, as for any new file.
    let partial = tempfile::Builder::new()
        .prefix(PARTIAL_PREFIX)
        .make_in(folder, |path| options.open(path))?;
    partial_files.push(partial.path().to_owned());
    Ok(partial)
}

fn move_into_place(
    partial: NamedTempFile,
    target: &Path,
    replaced: Option<Metadata>,
) -> io::Result<()> {
    if let Some(metadata) = replaced {
        partial.as_file().set_permissions(metadata.permissions())?;
    }
    partial.persist(target).map_err(|failure| failure.error)?;
    Ok(())
}

/// Fails where [`write_file`] could not even begin, so that long work need not be done in vain.
pub fn check_writable(target: &Path) -> Result<()> {
    ensure!(!target.is_dir(), "{}: it is a folder", cannot_write(target));
    if !target.exists() {
        tempfile::tempfile_in(folder_of(target)).with_context(|| cannot_write(target))?;
    }
    Ok(())
}

/// As [`write_file`], except that the target `-` is standard output.
pub fn write_file_or_stdout(
    target: &Path,
    fill: impl FnOnce(&mut dyn Write) -> Result<()>,
) -> Result<()> {
    if is_standard_stream(target) {
        fill(&mut io::stdout().lock())
    } else {
        write_file(target, |out| fill(out))
    }
}

/// The folder that holds `path`, which for a bare file name is `.`.
pub fn folder_of(path: &Path) -> &Path {
    path.parent()
        .filter(|folder| *folder != "")
        .unwrap_or(Path::new("."))
}

/// Whether the path is `-`, which stands for standard input or output.
pub fn is_standard_stream(path: &Path) -> bool {
    path == Path::new("-")
}

/// Whether both paths lead to one file that exists.
pub fn same_file(first: &Path, second: &Path) -> bool {
    let Ok(first) = first.canonicalize() else {
        return false;
    };
    second.canonicalize().is_ok_and(|second| first == second)
}

/// Where treewall keeps what must outlast a process.
pub fn state_folder() -> Option<PathBuf> {
    let user_folder = dirs::state_dir().or_else(dirs::data_local_dir)?;
    Some(user_folder.join("treewall"))
}

/// The path's extension in lower case. It is empty if there is none.
pub fn extension(path: &Path) -> String {
    path.extension()
        .map(|extension| extension.to_string_lossy().to_lowercase())
        .unwrap_or_default()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_failed_write_leaves_the_old_file_and_nothing_else() {
        let folder = tempfile::tempdir().unwrap();
        let target = folder.path().join("out");
        fs::write(&target, "old").unwrap();

        let result = write_file(&target, |out| -> Result<()> {
            out.write_all(&vec![0; 1 << 20])?;
            Err(io::Error::from(io::ErrorKind::StorageFull).into())
        });

        assert!(format!("{:#}", result.unwrap_err()).starts_with("cannot write"));
        assert_eq!(fs::read(&target).unwrap(), b"old");
        assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 1);
    }
}
