//! Output that appears whole or not at all: written beside its target, then renamed.

use std::{
    fs::{self, File},
    io::{BufWriter, Write},
    path::{Path, PathBuf},
    sync::{Mutex, MutexGuard},
};

use anyhow::{Context, Result, bail, ensure};

pub const PARTIAL_PREFIX: &str = ".treewall-partial-";

static UNFINISHED: Mutex<Vec<PathBuf>> = Mutex::new(Vec::new());

fn unfinished() -> MutexGuard<'static, Vec<PathBuf>> {
    super::locked(&UNFINISHED)
}

/// Removes every file that is still being written, and ends the process.
pub fn abandon_and_exit(status: i32) -> ! {
    // The lock is held to the end, so that no other thread starts a new file.
    let paths = unfinished();
    for path in paths.iter() {
        let _ = fs::remove_file(path);
    }
    // Not `exit`, which would run the libraries' handlers under threads that still use a driver.
    signal_hook::low_level::exit(status)
}

/// Runs `write`, and only if it succeeds puts its output at `target`.
pub fn write_file<T>(
    target: &Path,
    write: impl FnOnce(&mut BufWriter<&File>) -> Result<T>,
) -> Result<T> {
    let failed = || format!("cannot write {}", target.display());
    let fill = |file: &File| -> Result<T> {
        let mut out = BufWriter::with_capacity(1 << 18, file);
        // Only a bare I/O error is the output's own; any other already names its cause and place.
        let value = write(&mut out).map_err(|e| {
            if e.chain().count() == 1 && e.is::<std::io::Error>() {
                e.context(failed())
            } else {
                e
            }
        })?;
        out.flush().with_context(failed)?;
        Ok(value)
    };
    let real = fs::canonicalize(target).unwrap_or_else(|_| target.to_owned());
    let existing = fs::metadata(target).ok();
    match &existing {
        Some(found) if found.is_dir() => bail!("{}: it is a folder", failed()),
        // A device or a pipe cannot be replaced.
        Some(found) if !found.is_file() => {
            return fill(
                &File::options()
                    .write(true)
                    .open(target)
                    .with_context(failed)?,
            );
        }
        _ => {}
    }
    let folder = folder_of(&real);
    let partial = {
        let mut paths = unfinished();
        // `make_in` leaves the permissions to the umask, as for any new file.
        let create = |path: &Path| {
            File::options()
                .read(true)
                .write(true)
                .create_new(true)
                .open(path)
        };
        let partial = tempfile::Builder::new()
            .prefix(PARTIAL_PREFIX)
            .make_in(folder, create)
            .with_context(failed)?;
        paths.push(partial.path().to_owned());
        partial
    };
    let path = partial.path().to_owned();
    let result = fill(partial.as_file()).and_then(|value| {
        if let Some(found) = existing {
            partial
                .as_file()
                .set_permissions(found.permissions())
                .with_context(failed)?;
        }
        partial
            .persist(&real)
            .map_err(|e| e.error)
            .with_context(failed)?;
        Ok(value)
    });
    unfinished().retain(|p| *p != path);
    result
}

/// Fails where [`write_file`] could not even begin.
pub fn check(target: &Path) -> Result<()> {
    ensure!(
        !target.is_dir(),
        "cannot write {}: it is a folder",
        target.display()
    );
    if !target.exists() {
        tempfile::tempfile_in(folder_of(target))
            .with_context(|| format!("cannot write {}", target.display()))?;
    }
    Ok(())
}

pub fn folder_of(path: &Path) -> &Path {
    path.parent()
        .filter(|folder| *folder != "")
        .unwrap_or(Path::new("."))
}

/// As [`write_file`], where `-` is standard output.
pub fn write(target: &Path, fill: impl FnOnce(&mut dyn Write) -> Result<()>) -> Result<()> {
    if is_standard_stream(target) {
        fill(&mut std::io::stdout().lock())
    } else {
        write_file(target, |out| fill(out))
    }
}

pub fn is_standard_stream(path: &Path) -> bool {
    path == Path::new("-")
}

/// Whether both paths lead to one file that exists.
pub fn same_file(a: &Path, b: &Path) -> bool {
    a.canonicalize()
        .is_ok_and(|a| b.canonicalize().is_ok_and(|b| a == b))
}

/// Where treewall keeps what must outlast a process.
pub fn state_folder() -> Option<PathBuf> {
    Some(
        dirs::state_dir()
            .or_else(dirs::data_local_dir)?
            .join("treewall"),
    )
}

/// The extensions of pictures.
pub const PICTURES: [&str; 3] = ["png", "svg", "pdf"];

/// The extension in lower case, or nothing.
pub fn extension(path: &Path) -> String {
    path.extension()
        .map(|e| e.to_string_lossy().to_lowercase())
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
        let error = write_file(&target, |out| -> Result<()> {
            out.write_all(&vec![0; 1 << 20])?;
            Err(std::io::Error::from(std::io::ErrorKind::StorageFull).into())
        });
        assert!(format!("{:#}", error.unwrap_err()).starts_with("cannot write"));
        assert_eq!(fs::read(&target).unwrap(), b"old");
        assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 1);
    }
}
